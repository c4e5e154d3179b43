#include "arrears.h"

INLINE void make_cycle(bt_m68k *cpu, refresh_waits *waits, bt_time start, bt_time poll,
                       unsigned timers)
{
    unsigned wait = refresh_wait(cpu, start + waits->all, timers);
    waits->all += wait;
    waits->before_poll += start < poll ? wait : 0;
}

refresh_waits bt_m68k_wait_by_cycles(bt_m68k *cpu, bt_time end, bt_time poll, uint64_t starts,
                                     unsigned summary)
{
    unsigned fetch_timers = (unsigned)cpu->fast.code_refresh;
    unsigned later_timers = summary >> BT_REFRESH_TIMERS & TIMER_MASK;
    unsigned spell = summary >> SUMMARY_SPELL_SHIFT & SPELL_MASK;
    refresh_waits waits = {0};
    bt_time first = end - (summary >> SUMMARY_CLOCKS_SHIFT);
    bt_time start = first;
    for (uint32_t rest = all_cycles(starts); rest; rest &= rest - 1) {
        unsigned bit = lowest_bit(rest);
        start = first + (bt_time)2 * bit;
        make_cycle(cpu, &waits, start, poll,
                   lane_of(starts, LANE_FIRST) >> bit & 1   ? summary & TIMER_MASK
                   : lane_of(starts, LANE_LATER) >> bit & 1 ? later_timers
                                                            : fetch_timers);
    }
    while (spell == DATA_SPELL && (start += BUS_CLOCKS) < end - BUS_CLOCKS)
        make_cycle(cpu, &waits, start, poll, later_timers);
    if (spell != NO_SPELL)
        make_cycle(cpu, &waits, end - BUS_CLOCKS, poll, fetch_timers);
    return waits;
}
