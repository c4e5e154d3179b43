/* GLUE's geometry, by the figures in docs/atari-st.md. A tick is a cycle. */
#include "testing.h"

#include <beamtick/glue.h>

static bt_glue open_glue(uint8_t sync, uint8_t resolution)
{
    bt_glue glue;
    bt_glue_init(&glue, &(bt_glue_config){.sync = sync, .resolution = resolution, .base = 0x10000});
    return glue;
}

static void assert_geometry(bt_glue glue, bt_time line, bt_time frame, bt_time first_line,
                            bt_time on, bt_time off, unsigned count)
{
    const bt_wave *de = bt_glue_display_enable(&glue);
    assert_int_equal(de->first, first_line * line + on + 1);
    assert_int_equal(de->width, off - on);
    assert_int_equal(de->period, line);
    assert_int_equal(de->count, count);

    uint64_t ten_years = UINT64_C(3650) * 86400 * 50;
    bt_glue_acknowledge(&glue, ten_years * frame + 63, BT_GLUE_VBL);
    assert_int_equal(bt_glue_next_event(&glue), ten_years * frame + 64);
    bt_beam beam = bt_glue_beam(&glue, (ten_years + 1) * frame - 1);
    assert_int_equal(beam.frame, ten_years);
    assert_int_equal(beam.line, frame / line - 1);
    assert_int_equal(beam.dot, line - 1);
}

TEST(the_three_modes_have_their_geometry_and_keep_it_for_ten_years)
{
    assert_geometry(open_glue(2, 0), 512, 160256, 63, 56, 376, 200);
    assert_geometry(open_glue(0, 0), 508, 133604, 34, 52, 372, 200);
    assert_geometry(open_glue(2, 2), 224, 112224, 34, 4, 164, 400);
}

static void switch_to_60hz(bt_glue *glue, bt_time line, bt_time from, bt_time to)
{
    bt_glue_write(glue, line * 512 + from, BT_GLUE_SYNC, 0);
    bt_glue_write(glue, line * 512 + to, BT_GLUE_SYNC, 2);
}

TEST(a_line_without_display_enable_has_no_edge)
{
    bt_glue glue = open_glue(2, 0);
    switch_to_60hz(&glue, 100, 56, 64);
    assert_int_equal(bt_glue_display_enable(&glue)->count, 0);
    assert_int_equal(bt_glue_next_event(&glue), 101 * 512);
}

TEST(an_open_right_border_puts_the_falling_edge_at_462)
{
    bt_glue glue = open_glue(2, 0);
    switch_to_60hz(&glue, 100, 376, 388);
    assert_int_equal(bt_wave_edge(bt_glue_display_enable(&glue), 0, false), 100 * 512 + 462 + 1);
}

TEST(an_open_left_border_puts_the_rising_edge_at_4)
{
    bt_glue glue = open_glue(2, 0);
    bt_glue_write(&glue, 51200 + 4, BT_GLUE_RESOLUTION, 2);
    bt_glue_write(&glue, 51200 + 12, BT_GLUE_RESOLUTION, 0);
    assert_int_equal(bt_wave_edge(bt_glue_display_enable(&glue), 0, true), 51200 + 4 + 1);
}

TEST(a_line_is_508_cycles_long_if_the_mode_is_60_hz_at_its_cycle_54)
{
    bt_glue glue = open_glue(2, 0);
    switch_to_60hz(&glue, 10, 40, 54);
    assert_int_equal(bt_glue_present_line(&glue)->cycles, 512);
    switch_to_60hz(&glue, 11, 54, 56);
    assert_int_equal(bt_glue_present_line(&glue)->cycles, 508);
}

TEST(the_counter_is_reloaded_at_cycle_56_of_line_310_or_260)
{
    bt_glue pal = open_glue(2, 0);
    assert_int_equal(bt_glue_read(&pal, 310 * 512 + 55, BT_GLUE_COUNTER_MIDDLE), 32000 >> 8);
    assert_int_equal(bt_glue_read(&pal, 310 * 512 + 56, BT_GLUE_COUNTER_MIDDLE), 0);
    bt_glue ntsc = open_glue(0, 0);
    assert_int_equal(bt_glue_read(&ntsc, 260 * 508 + 55, BT_GLUE_COUNTER_MIDDLE), 32000 >> 8);
    assert_int_equal(bt_glue_read(&ntsc, 260 * 508 + 56, BT_GLUE_COUNTER_MIDDLE), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_three_modes_have_their_geometry_and_keep_it_for_ten_years),
        cmocka_unit_test(a_line_without_display_enable_has_no_edge),
        cmocka_unit_test(an_open_right_border_puts_the_falling_edge_at_462),
        cmocka_unit_test(an_open_left_border_puts_the_rising_edge_at_4),
        cmocka_unit_test(a_line_is_508_cycles_long_if_the_mode_is_60_hz_at_its_cycle_54),
        cmocka_unit_test(the_counter_is_reloaded_at_cycle_56_of_line_310_or_260),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
