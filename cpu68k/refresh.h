/* Waits for the refresh of dynamic memory. This header is all that the rest of the core knows of
 * them. There are two ways to use it, which give the same clocks:
 *
 * - A path that makes one bus cycle at a time asks refresh_wait before each cycle.
 * - A path that runs whole instructions runs them as if there were no refresh, and keeps a list of
 *   each one's cycles (cycle_list.h). If an instruction ends at or after refresh_deadline, the path
 *   hands the list to bt_m68k_refresh_waits_of and adds what that returns to its clock.
 *
 * On a board with no refresh, the deadline never comes.
 */
#ifndef BT_M68K_REFRESH_H
#define BT_M68K_REFRESH_H

#include "cycle_list.h"
#include "refresh_timers.h"

/* ---- Keeping the timers ---- */

void bt_m68k_init_refresh(bt_m68k *cpu);

/* Whether the timers of a saved state suit the configuration. */
bool bt_m68k_refresh_is_sound(const bt_m68k *cpu);

/* Another master has the bus from one clock to the other. */
void bt_m68k_pause_refresh(bt_m68k *cpu, bt_time from, bt_time until);

/* For bt_m68k_restart_clock: counts the timers' clocks from the present one. */
void bt_m68k_restart_refresh_clock(bt_m68k *cpu);

/* Brings the timers up to the present clock, so that a saved state is the same after any path. */
INLINE void settle_refresh(bt_m68k *cpu)
{
    pass_all_windows(cpu, cpu->clock);
}

/* No cycle that starts before this clock has anything to do with refresh. */
INLINE bt_time next_refresh(const bt_m68k *cpu)
{
    return bt_earlier(cpu->refresh_opens[0], cpu->refresh_opens[1]);
}

/* ---- One cycle at a time ---- */

/* The wait of a cycle that starts in `clock`, to memory that `timers` refresh. A cycle to other
 * memory must be reported too, with `timers` 0, since it may close a window. */
INLINE unsigned refresh_wait(bt_m68k *cpu, bt_time clock, unsigned timers)
{
    unsigned wait = 0;
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++) {
        if (clock < cpu->refresh_opens[timer] ||
            !((timers | cpu->refresh.any_cycle_timers) >> timer & 1))
            continue;
        pass_windows(cpu, timer, clock);
        if (LIKELY(clock >= first_counted_clock(cpu, timer)))
            wait += close_window(cpu, timer, clock, timers >> timer & 1);
    }
    return wait;
}

/* ---- Whole instructions ---- */

/* The most that refresh adds to an instruction that is shorter than the time between windows. */
enum { MOST_REFRESH_CLOCKS = BT_REFRESH_TIMERS * BT_REFRESH_MOST_WAIT };

/* A cycle list does not say where its fetches went. They all go to memory that is refreshed like
 * the page that was last named here. */
INLINE void refresh_code_like(bt_m68k *cpu, const bt_m68k_page *page)
{
    unsigned seen_by = (unsigned)page->refresh | cpu->refresh.any_cycle_timers;
    cpu->refresh.code_timers = page->refresh;
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++)
        cpu->refresh.ignores_fetches[timer] = seen_by >> timer & 1 ? 0 : NO_WINDOW;
}

INLINE bool is_refreshed_like_code(const bt_m68k *cpu, const bt_m68k_page *page)
{
    return page->refresh == cpu->refresh.code_timers;
}

/* An instruction whose last clock is before this one has met no refresh. One that only fetches need
 * not look out for the timers of other memory, so its deadline may be later. */
INLINE bt_time refresh_deadline(const bt_m68k *cpu, bool has_data)
{
    bt_time for_fetches = bt_earlier(cpu->refresh_opens[0] | cpu->refresh.ignores_fetches[0],
                                     cpu->refresh_opens[1] | cpu->refresh.ignores_fetches[1]);
    return (has_data ? next_refresh(cpu) : for_fetches) + (BUS_CLOCKS - 1);
}

/* The clocks by which refresh puts off the end of an instruction, and its interrupt poll. */
typedef struct {
    unsigned all, before_poll;
} refresh_waits;

/* Moves the timers past an instruction, and returns its waits. Without them, the instruction would
 * have polled in clock `poll`, and the next would start in clock `end`. */
refresh_waits bt_m68k_refresh_waits_of(bt_m68k *cpu, bt_time end, bt_time poll,
                                       packed_cycles packed);

/* For find_usual_waits, where every cycle is listed and only one window of `timer` can matter. */
INLINE refresh_waits waits_for_window(bt_m68k *cpu, unsigned timer, bt_time end, bt_time poll,
                                      packed_cycles packed)
{
    uint64_t own = timers_of_cycles(packed, cpu->refresh.code_timers) >> timer;
    uint64_t seen = (cpu->config.refresh[timer].any_cycle ? packed.cycles : own) & EVEN_CLOCKS;
    bt_time start = end - length_of(packed);
    bt_time opens = first_counted_clock(cpu, timer);
    if (opens > start)
        seen = opens - start < LISTED_CLOCKS ? seen & UINT64_MAX << (opens - start) : 0;
    start = seen ? start + lowest_bit(seen) : end;
    if (UNLIKELY(start >= window_end(cpu, timer))) { /* it has closed with no cycle in it */
        cpu->refresh_opens[timer] += cpu->config.refresh[timer].period_clocks;
        return (refresh_waits){0};
    }
    if (!seen)
        return (refresh_waits){0};
    unsigned wait = close_window(cpu, timer, start, own >> lowest_bit(seen) & 1);
    return (refresh_waits){wait, start < poll ? wait : 0};
}

/* A short cut for bt_m68k_refresh_waits_of, which serves most instructions. If it returns false, it
 * has changed nothing, and that function must be called. */
INLINE bool find_usual_waits(bt_m68k *cpu, bt_time end, bt_time poll, packed_cycles packed,
                             refresh_waits *waits)
{
    /* A wait for one timer may push the last cycle into the other's window. */
    bt_time last_start = end - BUS_CLOCKS + BT_REFRESH_MOST_WAIT;
    const bt_time *opens = cpu->refresh_opens;
    if (ending_of(packed) != ALL_LISTED)
        return false;
    if (opens[1] > last_start || (cpu->refresh.ignores_fetches[1] && !packed.data_timers)) {
        if (opens[0] + BT_REFRESH_LEAST_PERIOD <= last_start)
            return false;
        *waits = waits_for_window(cpu, 0, end, poll, packed);
        return true;
    }
    if (opens[0] <= last_start || opens[1] + BT_REFRESH_LEAST_PERIOD <= last_start)
        return false;
    *waits = waits_for_window(cpu, 1, end, poll, packed);
    return true;
}

#endif
