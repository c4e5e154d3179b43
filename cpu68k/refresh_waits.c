/* The parts of refresh.h that are seldom needed. */
#include "refresh.h"

#include "../common/times.h"

static bool is_fitted(const bt_m68k *cpu, unsigned timer)
{
    return cpu->config.refresh[timer].period_clocks != 0;
}

void bt_m68k_init_refresh(bt_m68k *cpu)
{
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++) {
        const bt_refresh *refresh = &cpu->config.refresh[timer];
        cpu->refresh_opens[timer] = is_fitted(cpu, timer) ? refresh->period_clocks : NO_WINDOW;
        cpu->refresh.any_cycle_timers |= (uint8_t)(refresh->any_cycle << timer);
    }
    refresh_code_like(cpu, &(bt_m68k_page){0});
}

bool bt_m68k_refresh_is_sound(const bt_m68k *cpu)
{
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++)
        if (!is_fitted(cpu, timer) && cpu->refresh_opens[timer] != NO_WINDOW)
            return false;
    return true;
}

void bt_m68k_pause_refresh(bt_m68k *cpu, bt_time from, bt_time until)
{
    /* The timers must see the cycle that is under way before they stand still. */
    if (cpu->host_call == IN_CYCLE)
        refresh_wait(cpu, cpu->clock, 0);
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++) {
        if (is_fitted(cpu, timer) && cpu->config.refresh[timer].pauses) {
            pass_windows(cpu, timer, bt_later(from, cpu->clock));
            cpu->refresh_opens[timer] += until - from;
        }
    }
}

void bt_m68k_restart_refresh_clock(bt_m68k *cpu)
{
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++)
        if (is_fitted(cpu, timer))
            cpu->refresh_opens[timer] = counted_from(cpu->clock, cpu->refresh_opens[timer]);
}

unsigned bt_m68k_refresh_wait(bt_m68k *cpu, bt_time clock, unsigned timers)
{
    return refresh_wait(cpu, clock, timers);
}

/* `start` is where the cycle would start if none before it had waited. */
INLINE void add_wait_of_cycle(bt_m68k *cpu, refresh_waits *waits, bt_time start, bt_time poll,
                              unsigned timers)
{
    unsigned wait = refresh_wait(cpu, start + waits->all, timers);
    waits->all += wait;
    waits->before_poll += start < poll ? wait : 0;
}

refresh_waits bt_m68k_refresh_waits_of(bt_m68k *cpu, bt_time end, bt_time poll,
                                       packed_cycles packed)
{
    uint64_t timers = timers_of_cycles(packed, cpu->refresh.code_timers);
    refresh_waits waits = {0};
    bt_time first = end - length_of(packed), prefetch_start = end - BUS_CLOCKS;
    bt_time start = first;
    pass_all_windows(cpu, first);
    for (uint64_t rest = packed.cycles & EVEN_CLOCKS; rest; rest &= rest - 1) {
        start = first + lowest_bit(rest);
        add_wait_of_cycle(cpu, &waits, start, poll, timers >> lowest_bit(rest) & TIMER_MASK);
    }
    while (ending_of(packed) == BLOCK_THEN_PREFETCH && (start += BUS_CLOCKS) < prefetch_start)
        add_wait_of_cycle(cpu, &waits, start, poll, (unsigned)(timers >> LISTED_CLOCKS));
    if (ending_of(packed) != ALL_LISTED)
        add_wait_of_cycle(cpu, &waits, prefetch_start, poll, (unsigned)cpu->refresh.code_timers);
    return waits;
}
