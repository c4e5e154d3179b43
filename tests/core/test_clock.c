/* Ratios between clocks. */
#include "testing.h"

#include <beamtick/clock.h>

TEST(edges_are_where_counting_every_tick_puts_them)
{
    static const bt_ratio ratios[] = {{1, 1}, {1, 7}, {3, 7}, {11, 7}, {2457600, 8021247}};
    for (size_t i = 0; i < COUNT(ratios); i++) {
        uint64_t phase = 0;
        bt_time edges = 0;
        for (bt_time tick = 1; tick < 5000; tick++) {
            for (phase += ratios[i].clocks; phase >= ratios[i].ticks; phase -= ratios[i].ticks)
                assert_int_equal(bt_tick_of(ratios[i], ++edges), tick);
            assert_int_equal(bt_clocks_at(ratios[i], tick), edges);
        }
    }
}

TEST(nothing_overflows_or_drifts_in_a_century)
{
    bt_ratio ratio = {4000000007U, 4000000009U};
    bt_time seconds = UINT64_C(36500) * 86400;
    assert_int_equal(bt_clocks_at(ratio, seconds * ratio.ticks), seconds * ratio.clocks);
    assert_int_equal(bt_clocks_at(ratio, seconds * ratio.ticks - 1), seconds * ratio.clocks - 1);
    assert_int_equal(bt_tick_of(ratio, seconds * ratio.clocks), seconds * ratio.ticks);
    assert_int_equal(bt_tick_of(ratio, BT_NEVER), BT_NEVER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_are_where_counting_every_tick_puts_them),
        cmocka_unit_test(nothing_overflows_or_drifts_in_a_century),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
