/* Pages and the write queue, which the quick loads and stores share with the general ones. */
#ifndef BT_R3000_BUS_H
#define BT_R3000_BUS_H

#include "core.h"

/* How long an access keeps the bus. Two of a load's waits are the pipeline's, as the overlap of
 * two instructions with it shows. */
static inline uint32_t bus_clocks(uint32_t waits)
{
    return waits > 2 ? waits - 2 : 0;
}

static inline bt_time queue_has_room_at(const bt_r3000 *cpu)
{
    return cpu->queue.done[cpu->queue.oldest];
}

static inline void enqueue(bt_r3000 *cpu, bt_time clock, uint32_t address, uint32_t waits)
{
    unsigned entry = cpu->queue.oldest;
    cpu->queue.empty_at = bt_later(cpu->queue.empty_at, clock + 1) + bus_clocks(waits);
    cpu->queue.done[entry] = cpu->queue.empty_at;
    cpu->queue.addresses[entry] = physical(address) / 4;
    cpu->queue.oldest = (uint8_t)((entry + 1) % BT_R3000_QUEUE_ENTRIES);
}

static inline bool is_queued(const bt_r3000 *cpu, bt_time clock, uint32_t address)
{
    if (cpu->queue.empty_at <= clock)
        return false;
    for (unsigned i = 0; i < BT_R3000_QUEUE_ENTRIES; i++)
        if (UNLIKELY(cpu->queue.addresses[i] == physical(address) / 4) &&
            cpu->queue.done[i] > clock)
            return true;
    return false;
}

#endif
