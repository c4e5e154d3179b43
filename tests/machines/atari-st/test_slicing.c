/* Any slicing of a run, and any observer, gives the same trace, picture and state. */
#include "slicing.h"
#include "testing.h"

#include <stdio.h>
#include <string.h>

enum { FRAME_TICKS = 160256 * 4 };

TEST(on_programs_that_use_every_chip)
{
    static const char *const names[] = {"bench/atari-st",
                                        "probes/atari-st/borders",
                                        "probes/atari-st/bus",
                                        "probes/atari-st/priorities",
                                        "probes/atari-st/stop",
                                        "probes/atari-st/prescalers",
                                        "probes/atari-st/memory_map",
                                        "probes/atari-st/waits",
                                        "probes/atari-st/frame_60hz"};
    for (uint64_t round = 0; round < 2 * COUNT(names); round++) {
        char path[64];
        snprintf(path, sizeof path, "tests/%s.prg", names[round % COUNT(names)]);
        uint64_t seed = round;
        bt_time ticks = 4 * FRAME_TICKS + random_below(&seed, UINT64_C(8) * FRAME_TICKS);
        assert_slicing_changes_nothing("atari-st", &(bt_setup){.program = repository_file(path)},
                                       ticks, seed);
    }
}

static uint8_t program[4096];
static size_t length;

static void emit(const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++)
        program[length++] = (uint8_t)(i % 2 ? words[i / 2] : words[i / 2] >> 8);
}

#define EMIT(...) emit((const uint16_t[]){__VA_ARGS__}, COUNT(((const uint16_t[]){__VA_ARGS__})))

/* A loop of random writes to the chips and the screen, changes of mask, and delays. */
static void write_random_program(uint64_t *seed)
{
    enum { TEXT_BYTES = 0x800, MOVE_BYTE_TO = 0x11FC };
    static const uint16_t registers[] = {0x820A, 0x820A, 0x8260, 0x8203, 0x8240, 0x8800, 0xFC02,
                                         0xFC00, 0xFA03, 0xFA07, 0xFA09, 0xFA0B, 0xFA0F, 0xFA13,
                                         0xFA15, 0xFA19, 0xFA1B, 0xFA1D, 0xFA1F, 0xFA21, 0xFA23};
    static const uint16_t values[] = {0, 0, 1, 2, 8, 8, 9, 0x21, 0x77, 0xB6, 0xFF, 0xFF};
    memset(program, 0, sizeof program);
    length = 0;
    EMIT(0x601A, 0, TEXT_BYTES, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1);
    EMIT(0x42A7, 0x3F3C, 0x0020, 0x4E41);                            /* Super(0) */
    EMIT(0x31FC, 0x4E73, 0x0600);                                    /* an RTE at $600 ... */
    EMIT(0x41F8, 0x0060, 0x7037, 0x20FC, 0, 0x0600, 0x51C8, 0xFFF8); /* ... for all interrupts */
    EMIT(MOVE_BYTE_TO, 0x40, 0xFA17, 0x43F9, 0x000F, 0x8000); /* automatic EOI; A1 at the screen */
    size_t loop = length;
    while (length < TEXT_BYTES - 32) {
        uint16_t number = (uint16_t)random_below(seed, 0x10000);
        unsigned choice = random_below(seed, 10);
        if (choice < 4)
            EMIT(MOVE_BYTE_TO, RANDOM_OF(seed, values), RANDOM_OF(seed, registers));
        else if (choice < 5)
            EMIT(0xD238, RANDOM_OF(seed, registers)); /* ADD.B register,D1 */
        else if (choice < 6)
            EMIT(number % 8 ? 0x46FC : 0x4E72,
                 0x2000 | (number & (number % 8 ? 0x700 : 0x100))); /* to SR, STOP */
        else if (choice < 8)
            EMIT(0xC2FC, number, 0x5241, 0x2341, number & 0x3FFE); /* MULU, ADDQ, MOVE.L D1,d(A1) */
        else
            EMIT(0x7000 | number % 64, 0x51C8, 0xFFFE); /* a DBRA loop */
    }
    EMIT(0x6000, (uint16_t)(loop - length - 2));
}

TEST(on_random_programs_that_end_on_any_tick)
{
    for (uint64_t round = 0; round < 60; round++) {
        uint64_t seed = round;
        write_random_program(&seed);
        bt_setup setup = {.program = {program, sizeof program, NULL},
                          .options = {round % 5 ? NULL : "monitor=mono"}};
        assert_slicing_changes_nothing("atari-st", &setup,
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
