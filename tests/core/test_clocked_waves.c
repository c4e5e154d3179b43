/* Waves that have a clock of their own, or come in bursts. */
#include "testing.h"

#include <beamtick/board.h>

/* Three edges in every seven ticks; bursts of three pulses, the last of them cut short. */
static const bt_wave bursts = {.first = 5,
                               .period = 4,
                               .width = 2,
                               .count = 31,
                               .clock = {3, 7},
                               .burst = 3,
                               .burst_period = 11};

static bool naive_level(bt_time tick)
{
    bt_time edge = tick * 3 / 7;
    if (edge < 5)
        return false;
    bt_time within = (edge - 5) % 11;
    return (edge - 5) / 11 * 3 + within / 4 < 31 && within % 4 < 2;
}

TEST(edges_and_levels_are_those_of_the_signal_taken_tick_by_tick)
{
    uint64_t edges[2] = {0, 0};
    for (bt_time tick = 1; tick < 400; tick++) {
        bool level = naive_level(tick);
        if (level != naive_level(tick - 1)) {
            assert_int_equal(bt_wave_edge(&bursts, edges[level]++, level), tick);
            assert_int_equal(bt_wave_next_edge(&bursts, tick - 1), tick);
        }
        assert_int_equal(bt_wave_level(&bursts, tick), level);
        assert_int_equal(bt_wave_edges(&bursts, tick, true), edges[true]);
    }
    assert_int_equal(edges[false], 31);
}

static const bt_wave *give_wave(const void *chip, unsigned pin)
{
    (void)chip, (void)pin;
    return &bursts;
}

static void note_rise(void *chip, bt_time now, unsigned pin, bool level)
{
    (void)pin;
    if (level)
        *(bt_time *)chip = now;
}

TEST(a_wire_delays_a_wave_by_edges_of_its_clock)
{
    static const bt_chip_type source = {.name = "source", .wave = give_wave, .wave_outputs = 1};
    static const bt_chip_type sink = {
        .name = "sink", .size = sizeof(bt_time), .set_pin = note_rise};
    bt_board *board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_m68k, .ticks_per_second = 1000000, .cpu_ticks = 1});
    bt_board_map_nothing(board, &(bt_region){.last = 0xFFFFFF, .flags = BT_WRITE_ONLY});
    bt_board_map_memory(board, bt_board_add_memory(board, 0x1000), &(bt_region){.last = 0xFFF});
    bt_chip_id from = bt_board_add_chip(board, "source", &source, NULL);
    bt_chip_id to = bt_board_add_chip(board, "sink", &sink, NULL);
    bt_board_wire(board, from, 0, to, 0, &(bt_wire){.delay_ticks = 7});
    assert_int_equal(bt_board_run(board, 400, BT_NEVER), BT_RUNNING);
    /* The last pulse starts the 11th burst, at edge 115: tick 268 and a third. */
    assert_int_equal(*(const bt_time *)bt_board_chip(board, to), 269 + 7);
    bt_board_destroy(board);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_and_levels_are_those_of_the_signal_taken_tick_by_tick),
        cmocka_unit_test(a_wire_delays_a_wave_by_edges_of_its_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
