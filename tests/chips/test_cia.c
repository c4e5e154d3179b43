/* The CIA, against the figures in docs/c64.md. */
#include "testing.h"

#include <beamtick/cia.h>

enum { START = 0x01, PBON = 0x02, TOGGLE = 0x04, ONE_SHOT = 0x08, LOAD = 0x10, CNT = 0x20 };
enum { CASCADE = 0x40, SERIAL_OUT = 0x40, HZ_50 = 0x80, TO_ALARM = 0x80 };

/* Timers are started by a write in cycle W. The mains pulse every 100 cycles. */
enum { W = 100, PULSE = 100 };

static bt_cia cia;

static void put(bt_time now, unsigned reg, unsigned value)
{
    bt_cia_write(&cia, now, reg, (uint8_t)value);
}

static unsigned get(bt_time now, unsigned reg)
{
    return bt_cia_read(&cia, now, reg);
}

static void begin(bt_cia_model model, unsigned latch_a, unsigned latch_b)
{
    bt_cia_init(&cia, &(bt_cia_config){model, .mains = {1, PULSE}});
    put(1, BT_CIA_TA_LO, latch_a);
    put(2, BT_CIA_TA_HI, latch_a >> 8);
    put(3, BT_CIA_TB_LO, latch_b);
    put(4, BT_CIA_TB_HI, latch_b >> 8);
}

static bool output(bt_time now, unsigned pin)
{
    bt_cia_run(&cia, now);
    return bt_cia_outputs(&cia) >> pin & 1;
}

static void assert_reads(bt_time from, unsigned reg, const uint8_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_int_equal(bt_cia_peek(&cia, from + i, reg), values[i]);
}

#define READS(from, reg, ...) \
    assert_reads(from, reg, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

TEST(reset_leaves_full_timers_a_stopped_clock_and_high_ports)
{
    static const uint8_t wanted[] = {255, 255, 0, 0, 255, 255, 255, 255, 0, 0, 0, 1, 0, 0, 0, 0};
    begin(BT_CIA_6526, 5, 5);
    for (unsigned reg = 0; reg < BT_CIA_REGISTERS; reg++)
        put(10 + reg, reg, 0x81);
    bt_cia_reset(&cia, 50);
    for (unsigned reg = 0; reg < BT_CIA_REGISTERS; reg++)
        assert_int_equal(get(1000000, reg), wanted[reg]);
}

TEST(a_timer_starts_and_stops_two_cycles_late_and_never_shows_zero)
{
    begin(BT_CIA_6526, 3, 0);
    put(W, BT_CIA_CRA, START);
    READS(W + 1, BT_CIA_TA_LO, 3, 3, 2, 1, 3, 3, 2, 1, 3);
    put(W + 6, BT_CIA_CRA, 0);
    READS(W + 7, BT_CIA_TA_LO, 2, 1, 1, 1);
}

TEST(force_load_costs_a_cycle_and_reads_as_zero)
{
    begin(BT_CIA_6526, 3, 0);
    put(10, BT_CIA_TA_LO, 9);
    put(W, BT_CIA_CRA, START | LOAD);
    READS(W + 1, BT_CIA_TA_LO, 3, 9, 9, 8);
    assert_int_equal(get(W + 4, BT_CIA_CRA), START);
}

TEST(a_latch_reaches_a_running_counter_only_in_a_reload_cycle)
{
    begin(BT_CIA_6526, 3, 0);
    put(W, BT_CIA_CRA, START);
    put(W + 3, BT_CIA_TA_HI, 0);
    READS(W + 4, BT_CIA_TA_LO, 1, 3);
    put(W + 5, BT_CIA_TA_LO, 50);
    READS(W + 6, BT_CIA_TA_LO, 50, 49);
}

TEST(one_shot_can_be_set_one_cycle_before_the_underflow_and_cleared_two_before)
{
    enum { U = W + 2 + 9 };
    for (unsigned early = 0; early < 3; early++) {
        for (unsigned first = 0; first <= ONE_SHOT; first += ONE_SHOT) {
            begin(BT_CIA_6526, 9, 0);
            put(W, BT_CIA_CRA, START | first);
            put(U - 1 - early, BT_CIA_CRA, START | (first ^ ONE_SHOT));
            assert_int_equal(get(U, BT_CIA_CRA) & START, first && early >= 1);
        }
    }
}

TEST(timer_b_rests_at_zero_when_it_counts_a)
{
    begin(BT_CIA_6526, 3, 1);
    put(10, BT_CIA_CRB, START | CASCADE);
    put(W, BT_CIA_CRA, START);
    READS(W + 5, BT_CIA_TB_LO, 1, 1, 0, 0, 0, 1, 1, 1, 1, 1, 0);
}

TEST(a_cascade_is_exact_after_ten_years)
{
    const bt_time period = (bt_time)1000 * 50000;
    const bt_time underflow = W + 2 + period + period * 6000000;
    begin(BT_CIA_6526, 999, 49999);
    put(10, BT_CIA_CRB, START | CASCADE);
    put(W, BT_CIA_CRA, START);
    get(underflow - 5000, BT_CIA_ICR);
    READS(underflow - 2, BT_CIA_ICR, 1, 1, 3);
}

TEST(timers_count_rising_edges_of_cnt_and_cnt_gates_the_cascade)
{
    begin(BT_CIA_6526, 100, 100);
    put(10, BT_CIA_CRA, START | CNT);
    for (unsigned edge = 0; edge < 9; edge++)
        bt_cia_set_pin(&cia, W + 10 * edge, BT_CIA_CNT, edge % 2);
    assert_int_equal(get(200, BT_CIA_TA_LO), 96);
    put(200, BT_CIA_CRB, START | CASCADE | CNT);
    put(201, BT_CIA_CRA, START);
    assert_int_equal(get(1000, BT_CIA_TB_LO), 100);
    bt_cia_set_pin(&cia, 1000, BT_CIA_CNT, true);
    assert_int_equal(get(1000 + 5 * 101, BT_CIA_TB_LO), 95);
}

TEST(pb6_pulses_and_pb7_toggles_whatever_the_port_says)
{
    begin(BT_CIA_6526, 2, 2);
    put(10, BT_CIA_DDRB, 0x7F);
    put(W, BT_CIA_CRA, START | PBON);
    put(W, BT_CIA_CRB, START | PBON | TOGGLE);
    READS(W + 1, BT_CIA_PRB, 0x80, 0x80, 0x80, 0x40, 0, 0, 0xC0, 0x80);
}

TEST(the_8521_interrupts_a_cycle_before_the_6526)
{
    for (unsigned is_new = 0; is_new < 2; is_new++) {
        bt_time late = !is_new;
        begin(is_new ? BT_CIA_8521 : BT_CIA_6526, 9, 0);
        put(10, BT_CIA_ICR, 0x81);
        put(W, BT_CIA_CRA, START | ONE_SHOT);
        assert_false(output(W + 10 + late, BT_CIA_IRQ));
        assert_true(output(W + 11 + late, BT_CIA_IRQ));
        put(200, BT_CIA_ICR, 0x01);
        assert_true(output(300, BT_CIA_IRQ));
        assert_int_equal(get(300, BT_CIA_ICR), 0x81);
        assert_int_equal(get(301, BT_CIA_ICR), is_new ? 0x81 : 0x80);

        put(400, BT_CIA_CRA, START | ONE_SHOT);
        put(500, BT_CIA_ICR, 0x81);
        assert_false(output(500 + late, BT_CIA_IRQ));
        assert_true(output(501 + late, BT_CIA_IRQ));
    }
}

/* VirtualC64 once lost it on both chips, and floooh/chips loses the interrupt too. */
TEST(a_read_just_before_timer_b_underflows_loses_its_flag_on_the_6526_alone)
{
    for (unsigned is_new = 0; is_new < 2; is_new++) {
        begin(is_new ? BT_CIA_8521 : BT_CIA_6526, 0, 9);
        put(10, BT_CIA_ICR, 0x82);
        put(W, BT_CIA_CRB, START | ONE_SHOT);
        assert_int_equal(get(W + 10, BT_CIA_ICR), 0);
        assert_false(output(W + 11, BT_CIA_IRQ));
        assert_true(output(W + 12, BT_CIA_IRQ));
        assert_int_equal(get(200, BT_CIA_ICR), is_new ? 0x82 : 0x80);
    }
}

TEST(flag_takes_falling_edges_only)
{
    begin(BT_CIA_6526, 0, 0);
    bt_cia_set_pin(&cia, 10, BT_CIA_FLAG, false);
    assert_int_equal(get(20, BT_CIA_ICR), 0x10);
    bt_cia_set_pin(&cia, 30, BT_CIA_FLAG, false);
    bt_cia_set_pin(&cia, 40, BT_CIA_FLAG, true);
    assert_int_equal(get(50, BT_CIA_ICR), 0);
}

/* Times are written as 0xHHMMSSTT. */
static void set_time(bt_time now, uint32_t time)
{
    for (unsigned i = 4; i-- > 0;)
        put(now, BT_CIA_TOD_10THS + i, time >> 8 * i);
}

static uint32_t time_at(bt_time now)
{
    uint32_t time = 0;
    for (unsigned i = 4; i-- > 0;)
        time = time << 8 | get(now, BT_CIA_TOD_10THS + i);
    return time;
}

TEST(a_tenth_takes_five_pulses_or_six)
{
    for (unsigned pulses = 5; pulses <= 6; pulses++) {
        begin(BT_CIA_6526, 0, 0);
        put(10, BT_CIA_CRA, pulses == 5 ? HZ_50 : 0);
        set_time(10, 0x01000000);
        READS((bt_time)pulses * PULSE - 1, BT_CIA_TOD_10THS, 0, 1);
    }
}

TEST(digits_carry_at_their_exact_limits_and_noon_flips_pm)
{
    static const uint32_t steps[][2] = {
        {0x09595909, 0x10000000}, {0x11595909, 0x92000000},
        {0x91595909, 0x12000000}, {0x12595909, 0x81000000} /* written as 12 AM, it is 12 PM */,
        {0x0100000A, 0x0100000B}, {0x0100000F, 0x01000000},
        {0x01000F09, 0x01000000}, {0x01007909, 0x01000000},
        {0x1F595909, 0x10000000}};
    for (size_t i = 0; i < COUNT(steps); i++) {
        begin(BT_CIA_6526, 0, 0);
        set_time(10, steps[i][0]);
        assert_int_equal(time_at((bt_time)6 * PULSE), steps[i][1]);
    }
}

TEST(reading_the_hours_freezes_what_is_shown_but_not_the_clock)
{
    begin(BT_CIA_6526, 0, 0);
    set_time(10, 0x01000000);
    get(20, BT_CIA_TOD_HR);
    assert_int_equal(time_at((bt_time)66 * PULSE), 0x01000000);
    assert_int_equal(time_at((bt_time)66 * PULSE), 0x01000101);
}

TEST(a_write_that_makes_alarm_and_time_equal_rings_even_while_stopped)
{
    begin(BT_CIA_6526, 0, 0);
    put(10, BT_CIA_CRB, TO_ALARM);
    set_time(20, 0x01000000);
    assert_int_equal(get(30, BT_CIA_ICR), 4);
    set_time(40, 0x01000000);
    assert_int_equal(get(100000, BT_CIA_ICR), 0);
    assert_int_equal(time_at(100000), 0x01000000);
}

TEST(bytes_go_out_top_bit_first_with_no_gap_and_flag_after_the_15th_underflow)
{
    enum { PERIOD = 10, FIRST = W + 11 };
    begin(BT_CIA_6526, PERIOD - 1, 0);
    put(W, BT_CIA_CRA, START | SERIAL_OUT);
    put(W + 4, BT_CIA_SDR, 0xA5);
    put(W + 8, BT_CIA_SDR, 0x3C);
    READS(FIRST + 14 * PERIOD + 3, BT_CIA_ICR, 1, 9);
    unsigned sent = 0;
    for (unsigned edge = 0; edge < 34; edge++) {
        bool cnt = output(FIRST + edge * PERIOD + 5, BT_CIA_CNT);
        assert_int_equal(cnt, edge % 2 || edge >= 32);
        sent = cnt ? sent : sent << 1 | (bt_cia_outputs(&cia) >> BT_CIA_SP & 1);
    }
    assert_int_equal(sent, 0xA53C);
}

TEST(eight_rising_edges_of_cnt_bring_a_byte_in)
{
    begin(BT_CIA_6526, 0, 0);
    for (unsigned bit = 0; bit < 8; bit++) {
        assert_int_equal(get(W + 10 * bit, BT_CIA_ICR), 0);
        bt_cia_set_pin(&cia, W + 10 * bit, BT_CIA_SP, 0xC5 << bit & 0x80);
        bt_cia_set_pin(&cia, W + 10 * bit, BT_CIA_CNT, false);
        bt_cia_set_pin(&cia, W + 10 * bit + 5, BT_CIA_CNT, true);
    }
    assert_int_equal(get(200, BT_CIA_ICR), 8);
    assert_int_equal(get(201, BT_CIA_SDR), 0xC5);
}

TEST(three_closed_switches_make_a_ghost_of_the_fourth)
{
    begin(BT_CIA_6526, 0, 0);
    put(10, BT_CIA_DDRA, 0x01);
    bt_cia_set_pin(&cia, 10, BT_CIA_SWITCH + 8 * 0 + 2, false);
    bt_cia_set_pin(&cia, 10, BT_CIA_SWITCH + 8 * 3 + 5, false);
    assert_int_equal(get(11, BT_CIA_PRB), 0xFB);
    bt_cia_set_pin(&cia, 12, BT_CIA_SWITCH + 8 * 3 + 2, false);
    assert_int_equal(get(13, BT_CIA_PRB), 0xDB);
}

TEST(pc_is_low_for_the_cycle_after_an_access_to_port_b)
{
    bt_cia_init(&cia, &(bt_cia_config){.has_pc = true});
    get(W, BT_CIA_PRB);
    assert_int_equal(bt_cia_next_event(&cia), W + 1);
    assert_true(output(W, BT_CIA_PC) && !output(W + 1, BT_CIA_PC) && output(W + 2, BT_CIA_PC));
    put(200, BT_CIA_PRB, 0);
    assert_true(!output(201, BT_CIA_PC) && output(300, BT_CIA_PC));
    put(300, BT_CIA_PRA, 0);
    assert_true(output(301, BT_CIA_PC));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reset_leaves_full_timers_a_stopped_clock_and_high_ports),
        cmocka_unit_test(a_timer_starts_and_stops_two_cycles_late_and_never_shows_zero),
        cmocka_unit_test(force_load_costs_a_cycle_and_reads_as_zero),
        cmocka_unit_test(a_latch_reaches_a_running_counter_only_in_a_reload_cycle),
        cmocka_unit_test(one_shot_can_be_set_one_cycle_before_the_underflow_and_cleared_two_before),
        cmocka_unit_test(timer_b_rests_at_zero_when_it_counts_a),
        cmocka_unit_test(a_cascade_is_exact_after_ten_years),
        cmocka_unit_test(timers_count_rising_edges_of_cnt_and_cnt_gates_the_cascade),
        cmocka_unit_test(pb6_pulses_and_pb7_toggles_whatever_the_port_says),
        cmocka_unit_test(the_8521_interrupts_a_cycle_before_the_6526),
        cmocka_unit_test(a_read_just_before_timer_b_underflows_loses_its_flag_on_the_6526_alone),
        cmocka_unit_test(flag_takes_falling_edges_only),
        cmocka_unit_test(a_tenth_takes_five_pulses_or_six),
        cmocka_unit_test(digits_carry_at_their_exact_limits_and_noon_flips_pm),
        cmocka_unit_test(reading_the_hours_freezes_what_is_shown_but_not_the_clock),
        cmocka_unit_test(a_write_that_makes_alarm_and_time_equal_rings_even_while_stopped),
        cmocka_unit_test(bytes_go_out_top_bit_first_with_no_gap_and_flag_after_the_15th_underflow),
        cmocka_unit_test(eight_rising_edges_of_cnt_bring_a_byte_in),
        cmocka_unit_test(three_closed_switches_make_a_ghost_of_the_fourth),
        cmocka_unit_test(pc_is_low_for_the_cycle_after_an_access_to_port_b),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
