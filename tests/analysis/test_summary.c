/* The summary of a trace that is written by hand. */
#include "testing.h"

#include <beamtick/summary.h>

static bt_summary summary;

static void add(bt_event_kind kind, bt_time tick, uint64_t frame, uint32_t line)
{
    bt_summary_add(&summary, &(bt_event){.kind = kind,
                                         .tick = tick,
                                         .beam = {frame, line, 7 * line},
                                         .chip = "chip",
                                         .name = "source",
                                         .source = 3});
}

TEST(latency_counts_from_the_firing_that_was_taken_and_a_partial_frame_is_left_out_of_the_mean)
{
    add(BT_EVENT_FIRED, 100, 0, 1);
    add(BT_EVENT_LOST, 120, 0, 1);
    add(BT_EVENT_TAKEN, 130, 0, 1);
    add(BT_EVENT_FIRED, 140, 0, 1);
    add(BT_EVENT_HANDLER, 160, 0, 2);
    add(BT_EVENT_TAKEN, 900, 2, 8);
    add(BT_EVENT_HANDLER, 940, 2, 9);

    const bt_source_summary *source = &summary.sources[3];
    assert_int_equal(source->fired, 3);
    assert_int_equal(source->lost, 1);
    assert_int_equal(source->taken, 2);
    assert_int_equal(source->latency_ticks.least, 60);
    assert_int_equal(source->latency_ticks.most, 800);
    assert_int_equal(source->dots.most, 63);
    assert_true(bt_summary_hit_line(source, 2) && bt_summary_hit_line(source, 9));
    assert_false(bt_summary_hit_line(source, 1));
    assert_true(bt_summary_per_frame(source, 2) == 0.5);
    assert_null(summary.sources[2].name);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            latency_counts_from_the_firing_that_was_taken_and_a_partial_frame_is_left_out_of_the_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
