/* Time, and exact ratios between clocks.
 *
 * Time is a count of the ticks of one master clock, which the host chooses. Every other clock is a
 * bt_ratio of it, so no rounding ever accumulates:
 *
 *     bt_ratio timer = {.clocks = 2457600, .ticks = 32084988};
 *     bt_time edges = bt_clocks_at(timer, now);
 *     bt_time next = bt_tick_of(timer, edges + 1);
 */
#ifndef BEAMTICK_CLOCK_H
#define BEAMTICK_CLOCK_H

#include <stdint.h>

typedef uint64_t bt_time;

/* The time of something that will not happen. */
#define BT_NEVER UINT64_MAX

/* No saved state is from a later tick: 42 years of the fastest clock here. Sums of such times and
 * their products with small numbers do not wrap. */
#define BT_LATEST (UINT64_C(1) << 56)

/* A clock that makes `clocks` edges in every `ticks` ticks of another. Neither may be 0. */
typedef struct {
    uint32_t clocks;
    uint32_t ticks;
} bt_ratio;

/* The number of the last edge at or before `tick`. Edge 0 is at tick 0. */
static inline bt_time bt_clocks_at(bt_ratio ratio, bt_time tick)
{
    if (ratio.clocks == 1)
        return tick / ratio.ticks;
    return tick / ratio.ticks * ratio.clocks + tick % ratio.ticks * ratio.clocks / ratio.ticks;
}

/* The first tick at or after edge number `clock`. BT_NEVER stays BT_NEVER. */
static inline bt_time bt_tick_of(bt_ratio ratio, bt_time clock)
{
    if (clock == BT_NEVER)
        return BT_NEVER;
    if (ratio.clocks == 1)
        return clock * ratio.ticks;
    return clock / ratio.clocks * ratio.ticks +
           (clock % ratio.clocks * ratio.ticks + ratio.clocks - 1) / ratio.clocks;
}

static inline bt_time bt_earlier(bt_time a, bt_time b)
{
    return a < b ? a : b;
}

static inline bt_time bt_later(bt_time a, bt_time b)
{
    return a > b ? a : b;
}

#endif
