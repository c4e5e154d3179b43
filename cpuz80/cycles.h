/* One machine cycle of each kind. Each moves the clock to its own end. */
#ifndef BT_Z80_CYCLES_H
#define BT_Z80_CYCLES_H

#include "core.h"

enum { FETCH_CLOCKS = 4, MEMORY_CLOCKS = 3, IO_CLOCKS = 4, ACKNOWLEDGE_CLOCKS = 6 };
enum { OPEN_BUS = 0xFF };

/* Clocks with no use of the bus: a machine cycle of their own, or the end of a longer one. */
INLINE void idle(bt_z80 *cpu, unsigned clocks)
{
    cpu->clock += clocks;
}

static OUT_OF_LINE uint8_t call_host(bt_z80 *cpu, bt_z80_access access, unsigned clocks,
                                     uint16_t address, uint8_t data)
{
    bt_z80_cycle cycle = {.start = cpu->clock, .access = access, .address = address, .data = data};
    cpu->clock += clocks;
    cpu->config.cycle(cpu->config.context, &cycle);
    cpu->clock += cycle.waits;
    if (cycle.waits) /* whatever the host has reported came before the cycle's new end */
        cpu->sampled = cpu->pins;
    return cycle.data;
}

INLINE uint8_t read_memory(bt_z80 *cpu, bt_z80_access access, unsigned clocks, size_t address)
{
    const uint8_t *page = cpu->map->read[address / BT_Z80_PAGE_BYTES];
    if (UNLIKELY(!page))
        return call_host(cpu, access, clocks, (uint16_t)address, OPEN_BUS);
    cpu->clock += clocks;
    return page[address % BT_Z80_PAGE_BYTES];
}

INLINE uint8_t load(bt_z80 *cpu, unsigned address)
{
    return read_memory(cpu, BT_Z80_READ, MEMORY_CLOCKS, (uint16_t)address);
}

INLINE void store(bt_z80 *cpu, unsigned address, unsigned value)
{
    uint8_t *page = cpu->map->write[(uint16_t)address / BT_Z80_PAGE_BYTES];
    if (UNLIKELY(!page)) {
        call_host(cpu, BT_Z80_WRITE, MEMORY_CLOCKS, (uint16_t)address, (uint8_t)value);
        return;
    }
    cpu->clock += MEMORY_CLOCKS;
    page[address % BT_Z80_PAGE_BYTES] = (uint8_t)value;
}

INLINE uint8_t input(bt_z80 *cpu, uint16_t address)
{
    return call_host(cpu, BT_Z80_IN, IO_CLOCKS, address, OPEN_BUS);
}

INLINE void output(bt_z80 *cpu, uint16_t address, uint8_t value)
{
    call_host(cpu, BT_Z80_OUT, IO_CLOCKS, address, value);
}

/* R counts M1 cycles in its low seven bits. */
INLINE void count_refreshes(bt_z80 *cpu, uint64_t count)
{
    enum { COUNTER = 0x7F };
    cpu->r ^= (uint8_t)((cpu->r ^ (cpu->r + count)) & COUNTER);
}

/* Every M1 cycle refreshes memory, and forgets what kind of instruction came before it. */
INLINE uint8_t end_m1(bt_z80 *cpu, uint8_t opcode)
{
    count_refreshes(cpu, 1);
    cpu->q = 0;
    cpu->just_enabled = cpu->just_restored = cpu->just_read_iff2 = false;
    return opcode;
}

INLINE uint8_t fetch(bt_z80 *cpu, uint16_t address)
{
    return end_m1(cpu, read_memory(cpu, BT_Z80_FETCH, FETCH_CLOCKS, address));
}

INLINE uint8_t acknowledge(bt_z80 *cpu)
{
    return end_m1(cpu, call_host(cpu, BT_Z80_ACKNOWLEDGE, ACKNOWLEDGE_CLOCKS, cpu->pc, OPEN_BUS));
}

#endif
