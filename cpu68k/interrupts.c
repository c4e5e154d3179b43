/* The IPL inputs, and what a poll makes of them. */
#include "core.h"

enum { HISTORY_CLOCKS = 8, LEVEL_BITS = 4 };

/* A poll looks at the two clocks before it. */
enum { SAMPLE_CLOCKS = 2 };

static unsigned present_level(const bt_m68k *cpu)
{
    return cpu->ipl.history & NMI_LEVEL;
}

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

static bool gets_in(const bt_m68k *cpu, unsigned level, unsigned mask)
{
    return level > mask || (level == NMI_LEVEL && cpu->ipl.level7_edge);
}

unsigned bt_m68k_poll(bt_m68k *cpu, bt_time clock, unsigned mask)
{
    if (clock > cpu->sync_at)
        cpu->config.sync(cpu->config.context, clock - 1);
    unsigned level = level_before(cpu, clock, SAMPLE_CLOCKS);
    return gets_in(cpu, level, mask) && level == level_before(cpu, clock, 1) ? level : 0;
}

void bt_m68k_end_level7_request(bt_m68k *cpu)
{
    if (cpu->clock >= cpu->sync_at)
        cpu->config.sync(cpu->config.context, cpu->clock);
    cpu->ipl.level7_edge = false;
}

bt_time bt_m68k_quiet_until(const bt_m68k *cpu)
{
    bool settled = cpu->clock >= cpu->ipl.changed_at + SAMPLE_CLOCKS;
    if (!settled || gets_in(cpu, present_level(cpu), interrupt_mask(&cpu->registers)))
        return 0;
    return cpu->sync_at;
}
