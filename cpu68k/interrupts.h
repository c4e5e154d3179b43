/* The IPL inputs, and what a poll makes of them. */
#ifndef BT_M68K_INTERRUPTS_H
#define BT_M68K_INTERRUPTS_H

#include "core.h"

enum { HISTORY_CLOCKS = 8, LEVEL_BITS = 4 };

/* A poll looks at the two clocks before it. */
enum { SAMPLE_CLOCKS = 2 };

INLINE unsigned present_level(const bt_m68k *cpu)
{
    return cpu->ipl.history & NMI_LEVEL;
}

INLINE bool has_settled(const bt_m68k *cpu, bt_time clock)
{
    return clock >= cpu->ipl.changed_at + SAMPLE_CLOCKS;
}

INLINE bool gets_in(const bt_m68k *cpu, unsigned level, unsigned mask)
{
    return level > mask || (level == NMI_LEVEL && cpu->ipl.level7_edge);
}

/* The level that IPL had in both clocks before `clock`, or 0. */
unsigned bt_m68k_sampled_level(const bt_m68k *cpu, bt_time clock);

/* For bt_m68k_restart_clock: counts the times that have to do with IPL from the present clock. */
void bt_m68k_restart_ipl_clock(bt_m68k *cpu);

/* Makes a poll in `clock`, and sets polled_level to what it lets in. */
INLINE void poll_at(bt_m68k *cpu, bt_time clock)
{
    if (clock > cpu->sync_at)
        cpu->config.sync(cpu->config.context, clock - 1);
    unsigned level =
        has_settled(cpu, clock) ? present_level(cpu) : bt_m68k_sampled_level(cpu, clock);
    cpu->polled_level = (uint8_t)(gets_in(cpu, level, interrupt_mask(&cpu->registers)) ? level : 0);
}

/* No poll from now until the returned clock can let anything in under the present mask. */
INLINE bt_time quiet_until(const bt_m68k *cpu)
{
    if (!has_settled(cpu, cpu->clock) ||
        gets_in(cpu, present_level(cpu), interrupt_mask(&cpu->registers)))
        return 0;
    return cpu->sync_at;
}

/* Level 7 is being acknowledged, so every edge up to now has been served. */
INLINE void end_level7_request(bt_m68k *cpu)
{
    if (cpu->clock >= cpu->sync_at)
        cpu->config.sync(cpu->config.context, cpu->clock);
    cpu->ipl.level7_edge = false;
}

#endif
