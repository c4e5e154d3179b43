/* Any slicing of a run, and any observer, gives the same trace, picture and state. */
#include "slicing.h"
#include "testing.h"

enum { FRAME_TICKS = 202752 * 2 };

TEST(on_system_roms_that_use_the_timer_in_every_way)
{
    static const char *const paths[] = {"tests/bench/neogeo.bin", "tests/probes/neogeo/flood.bin",
                                        "tests/probes/neogeo/reload_write.bin",
                                        "tests/probes/neogeo/cold_boot.bin"};
    static const char *const machines[] = {"neogeo", "neogeo-pal", "neogeo-cd"};
    for (uint64_t seed = 0; seed < COUNT(paths) * COUNT(machines); seed++)
        assert_slicing_changes_nothing(
            machines[seed % COUNT(machines)],
            &(bt_setup){.firmware = repository_file(paths[seed % COUNT(paths)])},
            UINT64_C(5) * FRAME_TICKS + 1001 * seed, seed);
}

TEST(on_a_cartridge)
{
    bt_setup setup = {.program = repository_file("docs/examples/neogeo/ground.bin")};
    assert_slicing_changes_nothing("neogeo", &setup, UINT64_C(3) * FRAME_TICKS + 77777, 1);
}

TEST(across_resets_by_the_watchdog)
{
    /* ADDQ.L #1,$100000; MULU D0,D0; MOVE.W D0,$3C0002; BRA back */
    static const uint8_t rom[] = {0x00, 0x10, 0xF3, 0x00, 0x00, 0xC0, 0x00, 0x08,
                                  0x52, 0xB9, 0x00, 0x10, 0x00, 0x00, 0xC0, 0xC0,
                                  0x33, 0xC0, 0x00, 0x3C, 0x00, 0x02, 0x60, 0xF0};
    for (uint64_t seed = 0; seed < 4; seed++)
        assert_slicing_changes_nothing("neogeo", &(bt_setup){.firmware = {rom, sizeof rom, NULL}},
                                       seed ? UINT64_C(9) * FRAME_TICKS * seed : 3244030, seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_system_roms_that_use_the_timer_in_every_way),
        cmocka_unit_test(on_a_cartridge),
        cmocka_unit_test(across_resets_by_the_watchdog),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
