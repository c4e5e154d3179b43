/* Waits for refresh, added to an instruction after the fast path has run it without them. */
#ifndef BT_M68K_ARREARS_H
#define BT_M68K_ARREARS_H

#include "refresh.h"

/* An instruction's bus cycles come as two numbers. A cycle starts in an even clock n of the
 * instruction, and has bits n and n + 1 of each. Only cycles before a spell are there.
 *
 * `cycles` has bit n set, and bit n + 1 too for a fetch. Above those are the kind of spell, and the
 * instruction's length in clocks.
 *
 * `data` has the timers that refresh the memory of a data access, and above those the spell's. */
enum { SPELL_SHIFT = 48, SPELL_MASK = 3, LENGTH_SHIFT = 56 };
enum { A_CYCLE = 1, A_FETCH = 3, TIMER_MASK = 3 };
#define EVEN_CLOCKS UINT64_C(0x555555555555)

_Static_assert(BT_REFRESH_TIMERS == 2, "a cycle has a bit for each timer");

typedef struct {
    unsigned all, before_poll;
} refresh_waits;

/* The same as `data`, for the fetches too. */
INLINE uint64_t timers_of_cycles(const bt_m68k *cpu, uint64_t cycles, uint64_t data)
{
    return data + (cycles >> 1 & EVEN_CLOCKS) * cpu->fast.code_refresh;
}

/* Takes the timers through each cycle of an instruction that ended in `end`, and polled in `poll`.
 */
refresh_waits bt_m68k_wait_by_cycles(bt_m68k *cpu, bt_time end, bt_time poll, uint64_t cycles,
                                     uint64_t data);

/* The same, where there is no spell and only `timer` can matter. */
INLINE refresh_waits wait_for_timer(bt_m68k *cpu, unsigned timer, bt_time end, bt_time poll,
                                    uint64_t cycles, uint64_t data)
{
    uint64_t own = timers_of_cycles(cpu, cycles, data) >> timer;
    uint64_t seen = (cpu->config.refresh[timer].any_cycle ? cycles : own) & EVEN_CLOCKS;
    bt_time start = end - (cycles >> LENGTH_SHIFT);
    pass_windows(cpu, timer, start);
    bt_time too_soon = bt_later(first_counted_clock(cpu, timer), start) - start;
    if (too_soon >= SPELL_SHIFT || !(seen &= UINT64_MAX << too_soon))
        return (refresh_waits){0};
    start += lowest_bit(seen);
    unsigned wait = meet_timer(cpu, timer, start, own >> lowest_bit(seen) & 1);
    return (refresh_waits){wait, start < poll ? wait : 0};
}

#endif
