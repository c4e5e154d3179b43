/* What the address map and the accesses through it share. */
#ifndef BT_CORE_MAP_H
#define BT_CORE_MAP_H

#include "core.h"

enum { BYTE_LANES = BT_EVEN_BYTES | BT_ODD_BYTES };

static inline unsigned bucket_of(const bt_board *board, uint32_t address)
{
    return address >> (board->config.cpu->address_bits - BUCKET_BITS);
}

/* A bit for each region of the present bank that may hold `address`. */
static inline uint64_t regions_near(const bt_board *board, uint32_t address)
{
    return board->map.buckets[bucket_of(board, address)] & ~board->map.absent[board->bank];
}

static inline bool admits(const bt_region *range, const bus_access *access)
{
    return !(range->flags & (access->write ? BT_READ_ONLY : BT_WRITE_ONLY)) &&
           (access->supervisor || !(range->flags & BT_SUPERVISOR_ONLY));
}

static inline bool holds_byte(const bt_region *range, uint32_t address)
{
    return address >= range->first && address <= range->last &&
           !(range->flags & (address & 1 ? BT_EVEN_BYTES : BT_ODD_BYTES));
}

static inline bool covers(const bt_region *range, const bus_access *access)
{
    return (holds_byte(range, access->address) ||
            (access->bytes == 2 && holds_byte(range, access->address + 1))) &&
           admits(range, access);
}

static inline uint32_t offset_in(const bt_region *range, uint32_t address)
{
    uint32_t offset = address - range->first;
    return range->period ? offset % range->period : offset;
}

static inline unsigned register_at(const bt_region *range, uint32_t address)
{
    uint32_t offset = offset_in(range, address);
    if (range->flags & BT_LONGS)
        return range->offset + offset / 4;
    return range->offset + (range->flags & (BYTE_LANES | BT_WORDS) ? offset / 2 : offset);
}

static inline uint8_t *memory_at(const bt_board *board, const board_region *region,
                                 uint32_t address)
{
    return board->memories[region->id].bytes + region->range.offset +
           offset_in(&region->range, address);
}

#endif
