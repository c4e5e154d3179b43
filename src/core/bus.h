/* How a CPU's port carries out a bus cycle. An access to one register of a chip is done here, with
 * no call but the chip's; bus.c does the rest. */
#ifndef BT_CORE_BUS_H
#define BT_CORE_BUS_H

#include "core.h"

#define FLOATING_HIGH UINT32_MAX

/* A route's key is the access itself, and the bank. */
enum {
    KEY_WRITE = 1,
    KEY_SUPERVISOR = 4,
    KEY_BYTES_SHIFT = 3,
    KEY_BANK_SHIFT = 6,
    KEY_ADDRESS_SHIFT = 11
};

const bus_route *bt_core_find_route(bt_board *board, bus_route *route, uint64_t key);

INLINE uint64_t route_key(const bt_board *board, uint32_t address, unsigned bytes, bool write,
                          bool supervisor)
{
    return ((uint64_t)address << KEY_ADDRESS_SHIFT) +
           ((board->bank << KEY_BANK_SHIFT) + (bytes << KEY_BYTES_SHIFT) +
            (supervisor ? KEY_SUPERVISOR : 0) + (write ? KEY_WRITE : 0));
}

/* The route is good until the next call. */
INLINE const bus_route *bt_core_route(bt_board *board, uint32_t address, unsigned bytes, bool write,
                                      bool supervisor)
{
    uint64_t key = route_key(board, address, bytes, write, supervisor);
    bus_route *route = &board->map.routes[key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - ROUTE_BITS)];
    return LIKELY(route->key == key) ? route : bt_core_find_route(board, route, key);
}

/* The ticks for which a chip holds up an access that begins at `tick`. */
INLINE bt_time bt_core_stall(bt_board *board, const bus_route *route, bt_time tick)
{
    const board_chip *chip = route->chip;
    if (!route->can_stall)
        return route->region ? 0 : BT_NEVER;
    bt_time stall = chip->type->stall(chip->state, tick, route->reg, route->access.write);
    if (UNLIKELY(stall) && stall != BT_NEVER)
        bt_core_trace_theft(board, chip, tick, stall);
    return stall;
}

INLINE uint32_t bt_core_read_chip(bt_board *board, board_chip *chip, bt_time tick, unsigned reg)
{
    const bt_chip_type *type = chip->type;
    board->trace.has_read_chip = true;
    if (!type->read)
        return type->peek ? type->peek(chip->state, tick, reg) : FLOATING_HIGH;
    uint32_t value = type->read(chip->state, tick, reg);
    if (!type->reads_are_quiet)
        bt_core_chip_changed(board, chip, tick);
    return value;
}

INLINE void bt_core_write_chip(bt_board *board, board_chip *chip, bt_time tick, unsigned reg,
                               uint32_t value)
{
    const bt_chip_type *type = chip->type;
    if (UNLIKELY(!type->write))
        return;
    bool is_quiet =
        chip->is_passive || (type->write_is_quiet && type->write_is_quiet(chip->state, reg, value));
    type->write(chip->state, tick, reg, value);
    if (!is_quiet)
        bt_core_chip_reprogrammed(board, chip, tick);
    else if (chip->is_master)
        bt_core_follow_master(board, chip, tick);
}

/* For a page table: the memory that serves all of these addresses with no callback, or NULL. */
static inline uint8_t *plain_bytes(const bt_board *board, uint32_t address, uint32_t count,
                                   bool write)
{
    uint8_t *bytes;
    bus_access access = {.address = address, .write = write, .supervisor = true};
    return bt_core_plain_memory(board, &access, count, &bytes) ? bytes : NULL;
}

uint32_t bt_core_access_in_full(bt_board *board, const bus_route *route, uint32_t data,
                                bt_time start, bt_time end);

/* These carry out an access whose cycle lasts from tick `start` to tick `end`. `data` is the whole
 * bus, and so is the result. A read finds there what was last on it; a byte is written on both
 * halves. */
INLINE uint32_t bt_core_read(bt_board *board, const bus_route *route, uint32_t data, bt_time start,
                             bt_time end)
{
    uint32_t value;
    if (route->is_direct) {
        bt_core_advance(board, end);
        value = bt_core_read_chip(board, route->chip, end, route->reg);
        value = ~((~value & route->mask) << route->shift);
    } else if (route->is_plain_word) {
        value = load_big_endian(route->memory, 2);
    } else {
        value = bt_core_access_in_full(board, route, FLOATING_HIGH, start, end);
    }
    return value ^ ((value ^ data) & route->region->range.floating_bits);
}

INLINE void bt_core_write(bt_board *board, const bus_route *route, uint32_t data, bt_time start,
                          bt_time end)
{
    if (route->is_direct) {
        bt_core_advance(board, end);
        bt_core_write_chip(board, route->chip, end, route->reg, data >> route->shift & route->mask);
    } else {
        bt_core_access_in_full(board, route, data, start, end);
    }
}

#endif
