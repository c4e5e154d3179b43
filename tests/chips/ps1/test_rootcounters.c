/* The root counters, fact by fact. docs/ps1.md gives the sources. */
#include "testing.h"

#include <beamtick/ps1gpu.h>
#include <beamtick/rootcounters.h>

enum {
    RESET = BT_ROOTCOUNTER_RESET_AT_TARGET,
    ON_TARGET = BT_ROOTCOUNTER_IRQ_AT_TARGET,
    ON_FFFF = BT_ROOTCOUNTER_IRQ_AT_FFFF,
    REPEAT = BT_ROOTCOUNTER_REPEAT,
    TOGGLE = BT_ROOTCOUNTER_TOGGLE,
    VIDEO = BT_ROOTCOUNTER_VIDEO_SOURCE,
    BY_8 = BT_ROOTCOUNTER_DIVIDE_BY_8,
    NO_IRQ = BT_ROOTCOUNTER_NO_IRQ,
    AT_TARGET = BT_ROOTCOUNTER_REACHED_TARGET,
    AT_FFFF = BT_ROOTCOUNTER_REACHED_FFFF
};

#define SYNC(mode) (BT_ROOTCOUNTER_SYNC | (mode) << BT_ROOTCOUNTER_SYNC_MODE_SHIFT)
#define READ(now, n, reg) bt_rootcounters_read(&chip, now, BT_ROOTCOUNTER(n, reg))
#define WRITE(now, n, reg, value) bt_rootcounters_write(&chip, now, BT_ROOTCOUNTER(n, reg), value)
#define ASSERT_COUNTS(now, n, ...) \
    assert_counts(now, n, (const uint16_t[]){__VA_ARGS__}, COUNT(((const uint16_t[]){__VA_ARGS__})))

static bt_rootcounters chip;

static void start(unsigned n, uint16_t mode, uint16_t target)
{
    bt_rootcounters_init(&chip, NULL);
    WRITE(0, n, TARGET, target);
    WRITE(0, n, MODE, mode);
}

static void assert_counts(bt_time now, unsigned n, const uint16_t *counts, size_t cycles)
{
    for (size_t i = 0; i < cycles; i++)
        assert_int_equal(READ(now + i, n, COUNT), counts[i]);
}

/* An NTSC console's raster, with the picture from 600 to 3160. */
static void connect_video(uint32_t width)
{
    bt_ps1gpu gpu;
    bt_ps1gpu_init(&gpu, &(bt_ps1gpu_config){.clock = BT_PS1GPU_NTSC_CLOCK});
    bt_ps1gpu_write(&gpu, 0, BT_PS1GPU_GP1, 0x08000000 | width);
    bt_ps1gpu_write(&gpu, 0, BT_PS1GPU_GP1, 0x06000000 | 3160 << 12 | 600);
    bt_rootcounters_set_wave(&chip, 0, BT_ROOTCOUNTERS_DOT_CLOCK,
                             bt_ps1gpu_wave(&gpu, BT_PS1GPU_DOT_CLOCK));
    bt_rootcounters_set_wave(&chip, 0, BT_ROOTCOUNTERS_HBLANK,
                             bt_ps1gpu_wave(&gpu, BT_PS1GPU_HBLANK));
}

static bt_time next_request(unsigned n)
{
    for (unsigned wakes = 0; wakes < 8; wakes++) {
        bt_time at = bt_rootcounters_next_event(&chip);
        uint32_t before = bt_rootcounters_outputs(&chip);
        if (at == BT_NEVER)
            return at;
        bt_rootcounters_run(&chip, at);
        if ((bt_rootcounters_outputs(&chip) & ~before) >> n & 1)
            return at;
    }
    fail_msg("the chip wakes again and again for nothing");
    return BT_NEVER;
}

TEST(a_target_of_1_gives_the_cycle_table_of_psx_spx)
{
    start(2, RESET, 1);
    ASSERT_COUNTS(0, 2, 0, 0, 1, 0, 0, 1);
}

TEST(a_wrap_stays_at_0_for_one_cycle_and_a_written_count_for_two)
{
    start(0, 0, 100);
    WRITE(10, 0, COUNT, 0xFFFD);
    ASSERT_COUNTS(10, 0, 0xFFFD, 0xFFFD, 0xFFFE, 0xFFFF, 0, 1);
}

TEST(a_count_at_or_above_the_target_wraps_before_it_meets_it)
{
    for (uint16_t count = 100; count <= 101; count++) {
        start(0, RESET | ON_TARGET, 100);
        WRITE(10, 0, COUNT, count);
        assert_int_equal(next_request(0), 11 + 0x10000 + 100 - count);
        assert_int_equal(READ(70000, 0, MODE) & (AT_TARGET | AT_FFFF), AT_TARGET | AT_FFFF);
    }
}

TEST(the_flag_and_the_pulse_come_with_the_edge_that_reaches_the_value)
{
    start(1, ON_TARGET | ON_FFFF | REPEAT, 50);
    assert_int_equal(READ(50, 1, MODE) & ~0x3FF, NO_IRQ);
    assert_int_equal(READ(51, 1, MODE) & ~0x3FF, AT_TARGET);
    assert_int_equal(READ(52, 1, MODE) & ~0x3FF, NO_IRQ);
    assert_int_equal(next_request(1), 0xFFFF + 1);
    assert_int_equal(READ(0xFFFF + 1, 1, MODE) & ~0x3FF, AT_FFFF);
}

TEST(a_mode_write_keeps_the_flags_and_drops_the_top_bits)
{
    start(2, 0, 5);
    WRITE(100, 2, MODE, 0xE000 | SYNC(0));
    assert_int_equal(READ(100, 2, MODE), NO_IRQ | AT_TARGET | SYNC(0));
    assert_int_equal(READ(100, 2, MODE), NO_IRQ | SYNC(0));
}

TEST(no_write_restarts_the_prescaler)
{
    start(2, BY_8, 100);
    WRITE(13, 2, MODE, BY_8);
    ASSERT_COUNTS(15, 2, 0, 1, 1);
}

TEST(a_one_shot_fires_for_the_earlier_condition_until_the_mode_is_written)
{
    start(0, ON_TARGET | ON_FFFF, 1000);
    assert_int_equal(next_request(0), 1001);
    assert_int_equal(next_request(0), BT_NEVER);
    WRITE(200000, 0, COUNT, 0);
    assert_int_equal(next_request(0), BT_NEVER);
    WRITE(300000, 0, MODE, ON_TARGET | ON_FFFF);
    assert_int_equal(next_request(0), 301001);
}

TEST(the_spare_offsets_and_a_fourth_counter_hold_nothing)
{
    static const unsigned spare[] = {3, 7, 11, 12, 13, 14, 1000};
    start(0, 0, 0);
    for (unsigned i = 0; i < COUNT(spare); i++) {
        bt_rootcounters_write(&chip, 10, spare[i], 0x1234);
        assert_int_equal(bt_rootcounters_read(&chip, 10, spare[i]), 0);
    }
}

/* The picture runs from cycle 378.5 to 1993.3 of a line of 2152.55. */
TEST(counter_1_counts_where_hblank_begins_and_counter_0_is_zeroed_where_it_ends)
{
    start(1, VIDEO, 100);
    connect_video(1);
    WRITE(0, 0, MODE, SYNC(1));
    ASSERT_COUNTS(378, 0, 377, 0, 1);
    ASSERT_COUNTS(1993, 1, 0, 1);
}

TEST(a_count_written_outside_the_blank_reads_0_in_sync_mode_2)
{
    start(0, SYNC(2), 0x8000);
    connect_video(1);
    WRITE(1000, 0, COUNT, 500);
    ASSERT_COUNTS(1994, 0, 0, 1, 2);
}

TEST(a_dot_that_falls_into_the_hold_is_lost)
{
    static const bt_wave every_2 = {.first = 2, .period = 2, .width = 1, .count = BT_ENDLESS};
    start(0, VIDEO | RESET, 2);
    bt_rootcounters_set_wave(&chip, 0, BT_ROOTCOUNTERS_DOT_CLOCK, &every_2);
    ASSERT_COUNTS(2, 0, 1, 1, 2, 0, 0, 0, 1);
}

/* ---- Faults that other emulators have had ---- */

/* PCSX-Redux. */
TEST(toggling_inverts_bit_10_and_a_mode_write_sets_it)
{
    start(2, RESET | ON_TARGET | REPEAT | TOGGLE, 98);
    for (unsigned events = 0; events < 4; events++)
        assert_int_equal(READ(50 + 100 * events, 2, MODE) & NO_IRQ, events % 2 ? 0 : NO_IRQ);
    WRITE(351, 2, MODE, RESET | ON_TARGET | REPEAT | TOGGLE);
    assert_int_equal(READ(351, 2, MODE) & NO_IRQ, NO_IRQ);
}

/* PCSX-Redux. */
TEST(only_sync_modes_0_and_3_stop_counter_2)
{
    for (uint16_t mode = 0; mode < 4; mode++) {
        start(2, (uint16_t)SYNC(mode), 0x8000);
        assert_int_equal(READ(1001, 2, COUNT), mode == 0 || mode == 3 ? 0 : 1000);
    }
}

/* PCSX-Redux had one rate, and DuckStation and PSX_MiSTer none. */
TEST(counter_0_counts_dots_through_the_blank_at_the_rate_of_the_width)
{
    static const uint16_t widths[][2] = {{0x00, 341}, {0x01, 426}, {0x40, 487},
                                         {0x43, 487}, {0x02, 682}, {0x03, 853}};
    for (unsigned i = 0; i < COUNT(widths); i++) {
        start(0, VIDEO, 0x8000);
        connect_video(widths[i][0]);
        assert_int_equal(READ(21526, 0, COUNT), 10 * widths[i][1]);
    }
}

/* Mednafen. */
TEST(a_return_to_0_at_the_target_is_no_overflow)
{
    start(2, RESET | ON_FFFF | REPEAT, 10);
    assert_int_equal(next_request(2), BT_NEVER);
    assert_int_equal(READ(1000000, 2, MODE) & (AT_TARGET | AT_FFFF), AT_TARGET);
}

/* PSX_MiSTer. */
TEST(sync_mode_2_counts_through_the_blank_and_reads_0_in_the_picture)
{
    start(0, SYNC(2), 0x8000);
    connect_video(1);
    ASSERT_COUNTS(2531, 0, 537, 0, 0);
    assert_int_equal(READ(4000, 0, COUNT), 0);
}

/* DuckStation. */
TEST(a_target_of_0_interrupts_without_waiting_for_a_wrap)
{
    start(2, RESET | ON_TARGET | REPEAT, 0);
    assert_int_equal(next_request(2), 2);
    ASSERT_COUNTS(2, 2, 0, 0, 0, 0, 0);
}

/* ---- Closed forms. Were one missing, these would not end. ---- */

/* The phase of the lines against the cycles repeats after this many of each. */
#define ROUND_LINES (UINT64_C(2) * 715909)
#define ROUND_CYCLES (UINT64_C(6825) * 451584)
#define ROUNDS 3500001 /* some ten years */

TEST(ten_years_pass_at_once_in_every_mode)
{
    static const struct {
        unsigned counter;
        uint16_t mode;
        uint64_t edges; /* that count, in a round */
    } modes[] = {{0, 0, ROUND_CYCLES},
                 {2, BY_8, ROUND_CYCLES / 8},
                 {1, VIDEO, ROUND_LINES},
                 {0, VIDEO, ROUND_LINES * 426},
                 {0, VIDEO | SYNC(0), ROUND_LINES * 320},
                 {0, SYNC(0), UINT64_C(5120) * 451584},
                 {0, SYNC(3), ROUND_CYCLES},
                 {0, SYNC(1), 0},
                 {0, SYNC(2), 0},
                 {0, VIDEO | SYNC(1), 0},
                 {0, VIDEO | SYNC(2), 0}};
    for (unsigned i = 0; i < COUNT(modes); i++) {
        unsigned n = modes[i].counter;
        uint64_t period = 997 + (modes[i].mode & (VIDEO | BY_8) ? 0 : 2);
        start(n, modes[i].mode | RESET, 997);
        connect_video(1);
        uint64_t before = READ(2400, n, COUNT);
        uint64_t after = READ(2400 + ROUNDS * ROUND_CYCLES, n, COUNT);
        assert_int_equal(after, (before + ROUNDS * modes[i].edges) % period);
    }
}

TEST(so_they_do_at_640_wide_where_the_hold_loses_dots)
{
    static const uint16_t cases[][2] = {
        {0, 1}, {0, 997}, {SYNC(0), 50}, {SYNC(1), 7}, {SYNC(2), 3}};
    const bt_time end = ROUNDS * ROUND_CYCLES + 12345;
    for (unsigned i = 0; i < COUNT(cases); i++) {
        start(0, cases[i][0] | VIDEO | RESET | ON_TARGET | REPEAT | TOGGLE, cases[i][1]);
        connect_video(3);
        bt_rootcounters at_once = chip;
        bt_rootcounters_run(&at_once, end);
        bt_rootcounters_run(&chip, end / 3);
        for (bt_time now = end; now < end + 3000; now++)
            for (unsigned reg = 0; reg < 2; reg++)
                assert_int_equal(bt_rootcounters_read(&at_once, now, reg),
                                 bt_rootcounters_read(&chip, now, reg));
    }
}

TEST(a_gated_counter_does_not_wake_on_each_line)
{
    start(0, SYNC(0) | ON_TARGET, 60000);
    connect_video(1);
    /* The picture is 1614.8 cycles wide, so this is 37 lines and 253 cycles into one more. */
    assert_in_range(next_request(0), 80274, 80278);
    start(0, SYNC(1) | ON_TARGET | ON_FFFF | REPEAT, 3000);
    connect_video(1);
    assert_int_equal(next_request(0), BT_NEVER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_target_of_1_gives_the_cycle_table_of_psx_spx),
        cmocka_unit_test(a_wrap_stays_at_0_for_one_cycle_and_a_written_count_for_two),
        cmocka_unit_test(a_count_at_or_above_the_target_wraps_before_it_meets_it),
        cmocka_unit_test(the_flag_and_the_pulse_come_with_the_edge_that_reaches_the_value),
        cmocka_unit_test(a_mode_write_keeps_the_flags_and_drops_the_top_bits),
        cmocka_unit_test(no_write_restarts_the_prescaler),
        cmocka_unit_test(a_one_shot_fires_for_the_earlier_condition_until_the_mode_is_written),
        cmocka_unit_test(the_spare_offsets_and_a_fourth_counter_hold_nothing),
        cmocka_unit_test(
            counter_1_counts_where_hblank_begins_and_counter_0_is_zeroed_where_it_ends),
        cmocka_unit_test(a_count_written_outside_the_blank_reads_0_in_sync_mode_2),
        cmocka_unit_test(a_dot_that_falls_into_the_hold_is_lost),
        cmocka_unit_test(toggling_inverts_bit_10_and_a_mode_write_sets_it),
        cmocka_unit_test(only_sync_modes_0_and_3_stop_counter_2),
        cmocka_unit_test(counter_0_counts_dots_through_the_blank_at_the_rate_of_the_width),
        cmocka_unit_test(a_return_to_0_at_the_target_is_no_overflow),
        cmocka_unit_test(sync_mode_2_counts_through_the_blank_and_reads_0_in_the_picture),
        cmocka_unit_test(a_target_of_0_interrupts_without_waiting_for_a_wrap),
        cmocka_unit_test(ten_years_pass_at_once_in_every_mode),
        cmocka_unit_test(so_they_do_at_640_wide_where_the_hold_loses_dots),
        cmocka_unit_test(a_gated_counter_does_not_wake_on_each_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
