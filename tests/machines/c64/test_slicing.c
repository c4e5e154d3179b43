/* Any slicing of a run, and any observer, gives the same trace, picture and state. */
#include "slicing.h"
#include "testing.h"

#include <stdio.h>

enum { FRAME_TICKS = 63 * 312 };

static const bt_press presses[] = {{"restore", 1, 1}, {"space", 2, 2}, {"pen:120:40", 3, 2}};

TEST(on_programs_that_use_every_chip)
{
    static const char *const names[] = {"tests/bench/c64",
                                        "tests/probes/c64/cia_icr_race",
                                        "tests/probes/c64/cia_timers",
                                        "tests/probes/c64/dma_steal",
                                        "tests/probes/c64/lightpen",
                                        "tests/probes/c64/nmi_edge",
                                        "tests/probes/c64/tod_alarm",
                                        "docs/examples/c64/collision",
                                        "docs/examples/c64/spooler",
                                        "docs/examples/c64/stable"};
    for (uint64_t seed = 0; seed < COUNT(names); seed++) {
        char path[64];
        snprintf(path, sizeof path, "%s.prg", names[seed]);
        bt_setup setup = {
            .program = repository_file(path), .presses = presses, .press_count = COUNT(presses)};
        assert_slicing_changes_nothing("c64", &setup, (bt_time)20 * FRAME_TICKS + 777 * seed, seed);
    }
}

static uint8_t program[0x3000];
static size_t length;

static void emit(unsigned opcode, unsigned operand, size_t size)
{
    const uint8_t bytes[] = {(uint8_t)opcode, (uint8_t)operand, (uint8_t)(operand >> 8)};
    for (size_t i = 0; i < size; i++)
        program[length++] = bytes[i];
}

/* A loop at $4000 of random accesses to the chips and to what the VIC shows. Its interrupts are
 * acknowledged by a handler at the start. */
static bt_file random_program(uint64_t *seed)
{
    enum { LDA_IMMEDIATE = 0xA9, LDA = 0xAD, STA = 0x8D, INC = 0xEE, JMP = 0x4C, START = 0x4000 };
    static const uint8_t opcodes[] = {STA, STA, STA, LDA, INC};
    static const struct {
        uint16_t first, count;
    } targets[] = {{0xD000, 0x2F},  {0xD000, 0x20},   {0xD011, 16}, {0xDC00, 16},   {0xDD00, 13},
                   {0x0400, 0x400}, {0x2000, 0x2000}, {0x3FFF, 1},  {0xD800, 0x400}};
    length = 0;
    emit(0, START >> 8, 2);
    emit(JMP, START + 12, 3);
    emit(INC, 0xD019, 3);
    emit(JMP, 0xEA7E, 3);
    length += 3;
    emit(LDA_IMMEDIATE, 3, 2);
    emit(STA, 0x0314, 3);
    emit(LDA_IMMEDIATE, START >> 8, 2);
    emit(STA, 0x0315, 3);
    while (length < sizeof program - 16) {
        size_t target = random_below(seed, COUNT(targets));
        emit(LDA_IMMEDIATE, random_below(seed, 256), 2);
        emit(RANDOM_OF(seed, opcodes),
             targets[target].first + random_below(seed, targets[target].count), 3);
    }
    emit(JMP, START + 12, 3);
    return (bt_file){program, length, NULL};
}

TEST(on_random_programs)
{
    static const char *const vics[] = {"vic=6569", "vic=8565", "vic=6567r8", "vic=6567r56a"};
    for (uint64_t round = 0; round < 12; round++) {
        uint64_t seed = round;
        bt_setup setup = {.program = random_program(&seed),
                          .has_start_address = true,
                          .start_address = 0x4000,
                          .options = {vics[round % 4], round % 3 ? "cia=6526" : "cia=8521"}};
        assert_slicing_changes_nothing(round % 4 < 2 ? "c64" : "c64-ntsc", &setup,
                                       (bt_time)6 * FRAME_TICKS, seed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_programs_that_use_every_chip),
        cmocka_unit_test(on_random_programs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
