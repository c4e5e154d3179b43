/* How a refresh timer behaves: beamtick/refresh.h describes it. Only refresh.h and refresh_waits.c
 * use this file.
 *
 * A timer's whole state is the clock at which its next window opens, in `refresh_opens`. That may
 * lie in the past: a window that closed with no bus cycle in it is noticed only when it matters. */
#ifndef BT_M68K_REFRESH_TIMERS_H
#define BT_M68K_REFRESH_TIMERS_H

#include "core.h"

/* When the window of a timer that is not there opens. Small sums with it do not wrap. */
#define NO_WINDOW (BT_NEVER / 2)

INLINE bt_time window_end(const bt_m68k *cpu, unsigned timer)
{
    return cpu->refresh_opens[timer] + cpu->config.refresh[timer].window_clocks;
}

/* Leaves a timer at the first window that has not closed by `clock`. */
INLINE void pass_windows(bt_m68k *cpu, unsigned timer, bt_time clock)
{
    const bt_refresh *refresh = &cpu->config.refresh[timer];
    bt_time *opens = &cpu->refresh_opens[timer];
    if (!UNLIKELY(clock >= window_end(cpu, timer)))
        return;
    bt_time late = clock - window_end(cpu, timer);
    if (UNLIKELY(late >= refresh->period_clocks))
        *opens += late - late % refresh->period_clocks;
    *opens += refresh->period_clocks;
}

INLINE void pass_all_windows(bt_m68k *cpu, bt_time clock)
{
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++)
        pass_windows(cpu, timer, clock);
}

/* The first clock in which a bus cycle would meet the timer's next window. */
INLINE bt_time first_counted_clock(const bt_m68k *cpu, unsigned timer)
{
    bt_time opens = cpu->refresh_opens[timer];
    return opens + (opens & cpu->config.refresh[timer].opens_evenly);
}

/* A bus cycle that starts in `clock` closes the timer's window, which is open. Returns the cycle's
 * wait. `is_own` says whether it goes to memory that this timer refreshes. */
INLINE unsigned close_window(bt_m68k *cpu, unsigned timer, bt_time clock, bool is_own)
{
    const bt_refresh *refresh = &cpu->config.refresh[timer];
    bt_time *opens = &cpu->refresh_opens[timer];
    unsigned left = (unsigned)(window_end(cpu, timer) - clock);
    bool forced = left <= refresh->forced_clocks;
    bool restarts = refresh->restart_clocks && is_own && !forced;
    *opens = restarts ? clock + refresh->restart_clocks : *opens + refresh->period_clocks;
    return is_own * (forced ? left : refresh->wait_clocks);
}

#endif
