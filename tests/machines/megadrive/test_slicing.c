/* Any slicing of a run, and any observer, gives the same trace, picture and state. */
#include "slicing.h"
#include "testing.h"

#include <string.h>

enum { FRAME_TICKS = 262 * 3420 };

TEST(on_cartridges_that_stall_steal_the_bus_and_change_the_mode)
{
    static const char *const paths[] = {"tests/bench/megadrive.bin",
                                        "tests/probes/megadrive/dma_stall.bin",
                                        "tests/probes/megadrive/fifo_stall.bin",
                                        "tests/probes/megadrive/counter_jumps.bin",
                                        "tests/probes/megadrive/hv_latch.bin",
                                        "tests/probes/megadrive/wrong_ack.bin",
                                        "tests/probes/megadrive/bus_refresh.bin",
                                        "docs/examples/megadrive/stretch.bin",
                                        "docs/examples/megadrive/water.bin"};
    for (uint64_t seed = 0; seed < COUNT(paths); seed++)
        assert_slicing_changes_nothing(seed % 3 == 2 ? "megadrive-pal" : "megadrive",
                                       &(bt_setup){.program = repository_file(paths[seed])},
                                       (5 + seed % 4) * FRAME_TICKS + 100003 * seed, seed);
}

/* LEA $C00000,A5; then random words go to the control port and the data port, for ever. */
TEST(on_random_writes_to_the_ports)
{
    static uint8_t rom[0x4000] = {0, 0xFF, 0xFE, 0, 0, 0, 0x01, 0};
    for (uint64_t round = 0; round < 6; round++) {
        uint64_t seed = round;
        uint8_t *at = rom + 0x100;
        memcpy(at, (uint8_t[]){0x4B, 0xF9, 0x00, 0xC0, 0x00, 0x00}, 6);
        for (at += 6; at < rom + sizeof rom - 12; at += 6) { /* MOVE.W #word,port(A5) */
            unsigned kind = random_below(&seed, 4);
            uint32_t word =
                kind ? random_below(&seed, 0x10000) : 0x8000 + random_below(&seed, 0x1800);
            word = word >> 8 == 0x94 ? 0x9400 : word >> 8 == 0x93 ? word | 1 : word;
            memcpy(
                at,
                (uint8_t[]){0x3B, 0x7C, (uint8_t)(word >> 8), (uint8_t)word, 0, kind < 2 ? 4 : 0},
                6);
        }
        memcpy(at, (uint8_t[]){0x4E, 0xF8, 0x01, 0x00}, 4);
        assert_slicing_changes_nothing(round % 2 ? "megadrive-pal" : "megadrive",
                                       &(bt_setup){.program = {rom, sizeof rom, NULL}},
                                       UINT64_C(4) * FRAME_TICKS, seed);
    }
}

/* The Z80 is given random code, and then is held, read and let go for ever. */
TEST(on_random_code_for_the_z80)
{
    static const uint16_t code[] = {
        0x45F9, 0x00A1, 0x1100, 0x34BC, 0x0100, /* LEA $A11100,A2; MOVE.W #$100,(A2) */
        0x357C, 0x0100, 0x0100,                 /* MOVE.W #$100,$100(A2) */
        0x41F8, 0x0200, 0x43F9, 0x00A0, 0x0000, /* LEA $200,A0; LEA $A00000,A1 */
        0x303C, 0x1FFF, 0x12D8, 0x51C8, 0xFFFC, /* copy 8 KB */
        0x4252, 0x3018, 0x0240, 0x0FFF,         /* CLR.W (A2); MOVE.W (A0)+,D0; ANDI.W #$FFF,D0 */
        0x51C8, 0xFFFE, 0x34BC, 0x0100,         /* DBRA D0,*; MOVE.W #$100,(A2) */
        0xD221, 0x60EC};                        /* ADD.B -(A1),D1; BRA.S to the CLR */
    static uint8_t rom[0x10000] = {0, 0xFF, 0xFE, 0, 0, 0, 0x01, 0};
    for (size_t i = 0; i < 2 * COUNT(code); i++)
        rom[0x100 + i] = (uint8_t)(code[i / 2] >> (i % 2 ? 0 : 8));
    for (uint64_t round = 0; round < 6; round++) {
        uint64_t seed = round;
        for (size_t i = 0x200; i < sizeof rom; i++) /* with many an EI */
            rom[i] = (uint8_t)(random_below(&seed, 8) ? random_below(&seed, 256) : 0xFB);
        assert_slicing_changes_nothing("megadrive", &(bt_setup){.program = {rom, sizeof rom, NULL}},
                                       UINT64_C(6) * FRAME_TICKS, seed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_cartridges_that_stall_steal_the_bus_and_change_the_mode),
        cmocka_unit_test(on_random_writes_to_the_ports),
        cmocka_unit_test(on_random_code_for_the_z80),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
