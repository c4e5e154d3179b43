/* Waits for refresh, added to an instruction after the fast path has run it without them. */
#ifndef BT_M68K_ARREARS_H
#define BT_M68K_ARREARS_H

#include "refresh.h"

/* An instruction's bus cycles come as two numbers.
 *
 * `starts` has three lanes: fetches, the first data access and the later ones. In each, bit n says
 * that a cycle starts in the instruction's clock 2n. Only cycles before a spell are there.
 *
 * `summary` has the timers of the two data lanes, the kind of spell, and the length in clocks. */
enum { LANE_FETCH, LANE_FIRST, LANE_LATER };
enum { LANE_BITS = 21, LANE_MASK = (1 << LANE_BITS) - 1 };
enum {
    TIMER_MASK = (1 << BT_REFRESH_TIMERS) - 1,
    SPELL_MASK = 3,
    SUMMARY_SPELL_SHIFT = 2 * BT_REFRESH_TIMERS,
    SUMMARY_CLOCKS_SHIFT = SUMMARY_SPELL_SHIFT + 2
};

typedef struct {
    unsigned all, before_poll;
} refresh_waits;

INLINE uint32_t lane_of(uint64_t starts, unsigned lane)
{
    return starts >> lane * LANE_BITS & LANE_MASK;
}

#define LANE(n) ((uint64_t)LANE_MASK << (n)*LANE_BITS)
#define EVERY_LANE (UINT64_C(1) | UINT64_C(1) << LANE_BITS | UINT64_C(1) << 2 * LANE_BITS)

/* The lanes that go to memory which `timer` refreshes. */
INLINE uint64_t lanes_of_timer(const bt_m68k *cpu, unsigned summary, unsigned timer)
{
    static const uint64_t data_lanes[] = {[1] = LANE(LANE_FIRST),
                                          [1 << BT_REFRESH_TIMERS] = LANE(LANE_LATER),
                                          [1 | 1 << BT_REFRESH_TIMERS] =
                                              LANE(LANE_FIRST) | LANE(LANE_LATER)};
    return data_lanes[summary >> timer & (1 | 1 << BT_REFRESH_TIMERS)] |
           (cpu->fast.code_refresh >> timer & 1) * LANE(LANE_FETCH);
}

INLINE uint32_t all_cycles(uint64_t starts)
{
    return (uint32_t)(starts | starts >> LANE_BITS | starts >> 2 * LANE_BITS) & LANE_MASK;
}

/* Takes the timers through every cycle of an instruction that ended in `end`, and polled in `poll`.
 */
refresh_waits bt_m68k_wait_by_cycles(bt_m68k *cpu, bt_time end, bt_time poll, uint64_t starts,
                                     unsigned summary);

/* The same, where there is no spell and only `timer` can matter. */
INLINE refresh_waits wait_for_timer(bt_m68k *cpu, unsigned timer, bt_time end, bt_time poll,
                                    uint64_t starts, unsigned summary)
{
    bt_time start = end - (summary >> SUMMARY_CLOCKS_SHIFT);
    pass_windows(cpu, timer, start);
    bt_time opens = cpu->refresh_opens[timer];
    opens += opens & cpu->config.refresh[timer].opens_evenly;
    unsigned too_soon = (unsigned)bt_earlier((bt_later(opens, start) - start + 1) / 2, LANE_BITS);
    uint64_t own = starts & lanes_of_timer(cpu, summary, timer);
    uint32_t seen = all_cycles(cpu->watching_timers >> timer & 1 ? starts : own) >> too_soon;
    if (!seen)
        return (refresh_waits){0};
    unsigned bit = lowest_bit(seen) + too_soon;
    start += (bt_time)2 * bit;
    unsigned wait = meet_timer(cpu, timer, start, own & EVERY_LANE << bit);
    return (refresh_waits){wait, start < poll ? wait : 0};
}

#endif
