#include "arrears.h"

INLINE void make_cycle(bt_m68k *cpu, refresh_waits *waits, bt_time start, bt_time poll,
                       unsigned timers)
{
    unsigned wait = refresh_wait(cpu, start + waits->all, timers);
    waits->all += wait;
    waits->before_poll += start < poll ? wait : 0;
}

refresh_waits bt_m68k_wait_by_cycles(bt_m68k *cpu, bt_time end, bt_time poll, uint64_t cycles,
                                     uint64_t data)
{
    uint64_t timers = timers_of_cycles(cpu, cycles, data);
    unsigned spell = cycles >> SPELL_SHIFT & SPELL_MASK;
    refresh_waits waits = {0};
    bt_time first = end - (cycles >> LENGTH_SHIFT);
    bt_time start = first;
    for (uint64_t rest = cycles & EVEN_CLOCKS; rest; rest &= rest - 1) {
        start = first + lowest_bit(rest);
        make_cycle(cpu, &waits, start, poll, timers >> lowest_bit(rest) & TIMER_MASK);
    }
    while (spell == DATA_SPELL && (start += BUS_CLOCKS) < end - BUS_CLOCKS)
        make_cycle(cpu, &waits, start, poll, (unsigned)(data >> SPELL_SHIFT));
    if (spell != NO_SPELL)
        make_cycle(cpu, &waits, end - BUS_CLOCKS, poll, (unsigned)cpu->fast.code_refresh);
    return waits;
}
