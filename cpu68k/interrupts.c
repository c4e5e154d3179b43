/* The last few clocks of IPL. */
#include "interrupts.h"

#include "../common/times.h"

/* The level `back` clocks before `clock`. */
static unsigned level_before(const bt_m68k *cpu, bt_time clock, unsigned back)
{
    if (clock >= cpu->ipl.changed_at + back)
        return present_level(cpu);
    bt_time age = bt_earlier(cpu->ipl.changed_at + back - clock, HISTORY_CLOCKS - 1);
    return cpu->ipl.history >> (age * LEVEL_BITS) & NMI_LEVEL;
}

/* Makes `clock` the newest in the history, with `level` in it and the old level up to it. */
static void extend_history(bt_m68k *cpu, bt_time clock, unsigned level)
{
    clock = bt_later(clock, cpu->ipl.changed_at);
    unsigned shift = (unsigned)bt_earlier(clock - cpu->ipl.changed_at, HISTORY_CLOCKS) * LEVEL_BITS;
    uint64_t held = present_level(cpu) * UINT64_C(0x11111111) & ((UINT64_C(1) << shift) - 1);
    uint64_t history = (uint64_t)cpu->ipl.history << shift | held;
    cpu->ipl.history = ((uint32_t)history & ~(uint32_t)NMI_LEVEL) | level;
    cpu->ipl.changed_at = clock;
}

void bt_m68k_set_ipl(bt_m68k *cpu, bt_time clock, unsigned level)
{
    level &= NMI_LEVEL;
    if (level == present_level(cpu))
        return;
    extend_history(cpu, clock, level);
    if (level == NMI_LEVEL)
        cpu->ipl.level7_edge = true;
}

void bt_m68k_restart_ipl_clock(bt_m68k *cpu)
{
    extend_history(cpu, cpu->clock, present_level(cpu));
    cpu->ipl.changed_at -= cpu->clock;
    cpu->sync_at = counted_from(cpu->clock, cpu->sync_at);
}

void bt_m68k_sync_at(bt_m68k *cpu, bt_time clock)
{
    cpu->sync_at = cpu->config.sync ? clock : BT_NEVER;
}

unsigned bt_m68k_sampled_level(const bt_m68k *cpu, bt_time clock)
{
    unsigned level = level_before(cpu, clock, SAMPLE_CLOCKS);
    return level == level_before(cpu, clock, 1) ? level : 0;
}
