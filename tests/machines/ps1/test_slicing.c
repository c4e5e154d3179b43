/* Any slicing of a run, and any observer, gives the same trace, picture and state. */
#include "playstation.h"
#include "slicing.h"

#include <string.h>

enum { FRAME_TICKS = 566121, HEADER_BYTES = 0x800, IMAGE_BYTES = 0x2000 };

TEST(on_programs_that_use_every_chip)
{
    static const char *const paths[] = {"tests/bench/ps1.exe", "tests/probes/ps1/irq_modes.exe",
                                        "tests/probes/ps1/sync_counter0.exe",
                                        "tests/probes/ps1/frame_ntsc.exe",
                                        "docs/examples/ps1/tick.exe"};
    for (uint64_t i = 0; i < COUNT(paths); i++)
        assert_slicing_changes_nothing(i % 2 ? "ps1-pal" : "ps1",
                                       &(bt_setup){.program = repository_file(paths[i])},
                                       UINT64_C(3) * FRAME_TICKS + 1000 * i, i);
}

static uint8_t program[HEADER_BYTES + IMAGE_BYTES];
static size_t length;

static void emit(const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < 4 * count; i++)
        program[length++] = (uint8_t)(words[i / 4] >> i % 4 * 8);
}

static void emit_store(unsigned base, uint16_t offset, uint32_t value)
{
    emit(
        WORDS(MIPS_I(0x0F, 0, T0, value >> 16), MIPS_I(0x0D, T0, T0, value), SW(T0, offset, base)));
}

static void emit_at_random(uint64_t *seed)
{
    static const uint16_t ports[] = {0x070, 0x074, 0x074, 0x100, 0x104, 0x108,
                                     0x110, 0x114, 0x118, 0x120, 0x124, 0x128};
    static const uint32_t commands[][2] = {
        {0x814, 0x02000000}, {0x810, 0x1F000000}, {0x0E8, 0x11000002}, {0x0F4, 0x7FC00000}};
    const uint32_t others[] = {LW(T1, RANDOM_OF(seed, ports), A0),
                               LW(T1, 0x814, A0),
                               SW(T1, 0, A1),
                               SW(T1, 4, A1),
                               LW(T2, 0, A1),
                               DIVU(T0, T1),
                               MFLO(T2),
                               COP(2, 0x01)};
    unsigned choice = random_below(seed, 40);
    unsigned command = random_below(seed, COUNT(commands));
    if (choice < 5)
        emit_store(A0, RANDOM_OF(seed, ports), random_below(seed, 0x400));
    else if (choice < 6)
        emit_store(A0, 0x814,
                   (6 + command % 3) << 24 |
                       random_below(seed, command == 1 ? 0x50000 : 0x1000000));
    else if (choice < 7)
        emit_store(A0, (uint16_t)commands[command][0], commands[command][1]);
    else if (choice < 10)
        emit(WORDS(BNE(T1, T2, 2), RANDOM_OF(seed, others), NOP));
    else if (choice < 12)
        emit(WORDS(ADDIU(T3, ZERO, random_below(seed, 400)), BNE(T3, ZERO, -1), ADDIU(T3, T3, -1)));
    else
        emit(&RANDOM_OF(seed, others), 1);
}

/* A loop that is larger than the cache, with a handler that acknowledges everything. */
static void write_random_program(uint64_t *seed)
{
    const uint32_t handler[] = {SW(ZERO, 0x70, A0), MFC(0, K0, COP0_EPC), NOP, JR(K0), RFE};
    memset(program, 0, sizeof program);
    length = 0;
    emit(WORDS(0x582D5350, 0x45584520, 0, 0, PS1_CODE, 0, PS1_CODE, IMAGE_BYTES));
    length = HEADER_BYTES;
    for (unsigned i = 0; i < COUNT(handler); i++)
        emit_store(ZERO, (uint16_t)(0x80 + 4 * i), handler[i]);
    emit(WORDS(MIPS_I(0x0F, 0, A0, random_below(seed, 2) ? 0x1F80 : 0xBF80), ADDIU(A0, A0, 0x1000),
               MIPS_I(0x0F, 0, A1, 0x8010)));
    emit_store(A0, 0x0F0, 0x08000000); /* the ordering table's channel */
    emit_store(A0, 0x0E0, 0x00180000);
    emit_store(A0, 0x0E4, 300);
    emit_store(A1, 0, 0x40000401);
    emit(WORDS(MTC(0, T0, COP0_SR)));
    size_t loop = length;
    while (length < sizeof program - 32)
        emit_at_random(seed);
    emit(WORDS(BEQ(ZERO, ZERO, (loop - length) / 4 - 1), NOP));
}

TEST(on_random_programs_that_end_on_any_tick)
{
    for (uint64_t round = 0; round < 12; round++) {
        uint64_t seed = round;
        write_random_program(&seed);
        assert_slicing_changes_nothing("ps1",
                                       &(bt_setup){.program = {program, sizeof program, NULL}},
                                       random_below(&seed, UINT64_C(3) * FRAME_TICKS), seed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_programs_that_use_every_chip),
        cmocka_unit_test(on_random_programs_that_end_on_any_tick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
