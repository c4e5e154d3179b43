/* The refresh timers. Each is the clock at which its next window opens, or did open: a window that
 * has passed unmet is noticed only when it matters. */
#ifndef BT_M68K_REFRESH_H
#define BT_M68K_REFRESH_H

#include "core.h"

/* When the window of a timer that is not there opens. Small sums with it do not wrap. */
#define NO_WINDOW (BT_NEVER / 2)

/* Leaves a timer at the first window that has not closed by `clock`. */
INLINE void pass_windows(bt_m68k *cpu, unsigned timer, bt_time clock)
{
    const bt_refresh *refresh = &cpu->config.refresh[timer];
    bt_time *opens = &cpu->refresh_opens[timer];
    if (!UNLIKELY(clock >= *opens + refresh->window_clocks))
        return;
    bt_time late = clock - *opens - refresh->window_clocks;
    if (UNLIKELY(late >= refresh->period_clocks))
        *opens += late - late % refresh->period_clocks;
    *opens += refresh->period_clocks;
}

INLINE bt_time first_counted_clock(const bt_m68k *cpu, unsigned timer)
{
    bt_time opens = cpu->refresh_opens[timer];
    return opens + (opens & cpu->config.refresh[timer].opens_evenly);
}

/* The wait of a cycle that starts in `clock` and that the timer sees. */
INLINE unsigned meet_timer(bt_m68k *cpu, unsigned timer, bt_time clock, bool is_own)
{
    const bt_refresh *refresh = &cpu->config.refresh[timer];
    bt_time *opens = &cpu->refresh_opens[timer];
    pass_windows(cpu, timer, clock);
    if (UNLIKELY(clock < first_counted_clock(cpu, timer)))
        return 0;
    unsigned left = (unsigned)(*opens + refresh->window_clocks - clock);
    bool forced = left <= refresh->forced_clocks;
    bool restarts = refresh->restart_clocks && is_own && !forced;
    *opens = restarts ? clock + refresh->restart_clocks : *opens + refresh->period_clocks;
    return is_own * (forced ? left : refresh->wait_clocks);
}

/* The wait of a cycle that starts in `clock`, to memory that `timers` refresh. */
INLINE unsigned refresh_wait(bt_m68k *cpu, bt_time clock, unsigned timers)
{
    unsigned wait = 0;
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++)
        if (clock >= cpu->refresh_opens[timer] && ((timers | cpu->watching_timers) >> timer & 1))
            wait += meet_timer(cpu, timer, clock, timers >> timer & 1);
    return wait;
}

/* These timers refresh the code that the fast path runs. */
INLINE void set_code_refresh(bt_m68k *cpu, uintptr_t timers)
{
    cpu->fast.code_refresh = timers;
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++)
        cpu->fast.blind[timer] = (timers | cpu->watching_timers) >> timer & 1 ? 0 : NO_WINDOW;
}

INLINE bt_time next_window(const bt_m68k *cpu)
{
    return bt_earlier(cpu->refresh_opens[0], cpu->refresh_opens[1]);
}

/* A cycle before plain_until needs no second look. That may be set too low, but not too high. */
INLINE void find_plain_until(bt_m68k *cpu)
{
    cpu->plain_until = cpu->bus_returns ? 0 : bt_earlier(cpu->until, next_window(cpu));
}

#endif
