/* The last few clocks of IPL. */
#include "interrupts.h"

/* The level `back` clocks before `clock`. */
static unsigned level_before(const bt_m68k *cpu, bt_time clock, unsigned back)
{
    if (clock >= cpu->ipl.changed_at + back)
        return present_level(cpu);
    bt_time age = bt_earlier(cpu->ipl.changed_at + back - clock, HISTORY_CLOCKS - 1);
    return cpu->ipl.history >> (age * LEVEL_BITS) & NMI_LEVEL;
}

void bt_m68k_set_ipl(bt_m68k *cpu, bt_time clock, unsigned level)
{
    unsigned old = present_level(cpu);
    level &= NMI_LEVEL;
    if (level == old)
        return;
    clock = bt_later(clock, cpu->ipl.changed_at);
    unsigned shift = (unsigned)bt_earlier(clock - cpu->ipl.changed_at, HISTORY_CLOCKS) * LEVEL_BITS;
    uint64_t held = old * UINT64_C(0x11111111) & ((UINT64_C(1) << shift) - 1);
    uint64_t history = (uint64_t)cpu->ipl.history << shift | held;
    cpu->ipl.history = ((uint32_t)history & ~(uint32_t)NMI_LEVEL) | level;
    cpu->ipl.changed_at = clock;
    if (level == NMI_LEVEL)
        cpu->ipl.level7_edge = true;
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
