/* What an access does, once the map has said who answers it. */
#include "bus.h"
#include "map.h"

/* ---- Units: a register, or a byte of memory ---- */

static unsigned unit_bytes(const board_region *region)
{
    unsigned flags = region->target == TO_MEMORY ? 0 : region->range.flags;
    return flags & BT_LONGS ? 4 : flags & BT_WORDS ? 2 : 1;
}

static uint32_t low_bytes(unsigned count)
{
    return UINT32_MAX >> (32 - 8 * count);
}

/* How far up the bus the `bytes` at `address` are. */
static unsigned lane_shift(const bt_board *board, uint32_t address, unsigned bytes)
{
    if (board->config.cpu->long_bus)
        return (address & (4 - bytes)) * 8;
    return bytes == 1 && !(address & 1) ? 8 : 0;
}

/* Sets the address of each unit that an access reaches, and returns how many there are. */
static unsigned find_units(const board_region *region, const bus_access *access, uint32_t units[4])
{
    unsigned count = 0;
    uint32_t rest_of_unit = unit_bytes(region) - 1;
    uint32_t end = access->address + access->bytes;
    for (uint32_t address = access->address; address < end; address++) {
        if (holds_byte(&region->range, address)) {
            units[count++] = address;
            address |= rest_of_unit;
        }
    }
    return count;
}

static uint32_t peek_unit(const bt_board *board, const board_region *region, uint32_t address)
{
    if (region->target == TO_MEMORY)
        return *memory_at(board, region, address);
    if (region->target != TO_CHIP)
        return FLOATING_HIGH;
    return bt_board_peek_register(board, region->id, register_at(&region->range, address));
}

static uint32_t read_unit(bt_board *board, const board_region *region, uint32_t address,
                          bt_time tick)
{
    if (region->target != TO_CHIP)
        return peek_unit(board, region, address);
    return bt_core_read_chip(board, &board->chips[region->id], tick,
                             register_at(&region->range, address));
}

static void write_unit(bt_board *board, const board_region *region, uint32_t address,
                       uint32_t value, bt_time tick)
{
    unsigned reg = register_at(&region->range, address);
    if (region->target == TO_MEMORY) {
        *memory_at(board, region, address) = (uint8_t)value;
    } else if (region->target == TO_HANDLER) {
        region->handler(region->context, tick, reg, value);
    } else if (region->target == TO_CHIP) {
        if (bt_core_traces(board, 1 << BT_EVENT_WRITE))
            bt_core_trace_write(
                board,
                &(bt_event){.flags = bt_core_traces_range(board, address, unit_bytes(region)) *
                                     BT_WATCHED,
                            .tick = tick,
                            .address = address,
                            .value = value},
                region->id, reg);
        bt_core_write_chip(board, &board->chips[region->id], tick, reg, value);
    }
}

/* ---- Routes ---- */

/* A bit for each region that overhears an access. */
static uint64_t eavesdroppers_of(const bt_board *board, const bus_access *access)
{
    uint64_t found = 0;
    uint64_t rest = access->write ? regions_near(board, access->address) & board->eavesdroppers : 0;
    for (; rest; rest &= rest - 1)
        if (covers(&board->regions[lowest_bit(rest)].range, access))
            found |= rest & -rest;
    return found;
}

static void find_route(bt_board *board, bus_route *route, uint64_t key)
{
    *route = (bus_route){.key = key,
                         .access = {.address = (uint32_t)(key >> KEY_ADDRESS_SHIFT),
                                    .bytes = key >> KEY_BYTES_SHIFT & 7,
                                    .supervisor = key & KEY_SUPERVISOR,
                                    .write = key & KEY_WRITE}};
    const board_region *region = route->region = bt_core_decode(board, &route->access);
    if (!region)
        return;
    uint32_t units[4] = {0};
    unsigned count = find_units(region, &route->access, units);
    bool is_overheard = eavesdroppers_of(board, &route->access);
    if (region->target == TO_MEMORY && count == route->access.bytes && !is_overheard &&
        memory_at(board, region, units[count - 1]) ==
            memory_at(board, region, units[0]) + count - 1)
        route->memory = memory_at(board, region, units[0]);
    route->is_plain_word = route->memory && count == 2 && !board->config.cpu->long_bus &&
                           !board->pauses.point_count && !(region->range.flags & BT_SHOWN);
    if (region->target != TO_CHIP)
        return;
    route->is_direct = count == 1 && !is_overheard && !board->pauses.point_count &&
                       !(route->access.write && bt_core_traces(board, 1 << BT_EVENT_WRITE));
    route->chip = &board->chips[region->id];
    route->can_stall = route->chip->type->stall;
    route->reg = register_at(&region->range, units[0]);
    route->shift = (uint8_t)lane_shift(board, units[0], unit_bytes(region));
    route->mask = low_bytes(unit_bytes(region));
}

const bus_route *bt_core_find_route(bt_board *board, bus_route *route, uint64_t key)
{
    find_route(board, route, key);
    return route;
}

/* ---- Accesses ---- */

static uint32_t access_units(bt_board *board, const board_region *region, const bus_access *access,
                             uint32_t data, bt_time tick)
{
    uint32_t units[4];
    unsigned count = find_units(region, access, units);
    unsigned size = unit_bytes(region);
    for (unsigned i = 0; i < count; i++) {
        unsigned shift = lane_shift(board, units[i], size);
        if (access->write)
            write_unit(board, region, units[i], data >> shift & low_bytes(size), tick);
        else
            data ^= (~read_unit(board, region, units[i], tick) & low_bytes(size)) << shift;
    }
    return data;
}

static inline uint32_t access_memory(const bt_board *board, const bus_route *route, uint32_t data)
{
    const bus_access *access = &route->access;
    for (unsigned i = 0; i < access->bytes; i++) {
        unsigned shift = lane_shift(board, access->address + i, 1);
        if (access->write)
            route->memory[i] = (uint8_t)(data >> shift);
        else
            data ^= (uint32_t)(uint8_t)~route->memory[i] << shift;
    }
    return data;
}

static void catch_up(bt_board *board, const board_region *region, const bus_access *access,
                     bt_time start, bt_time end)
{
    /* A write to watched memory is dated by its start, which is never beyond the end of the run. So
     * drawing takes the board no further than it would have gone. */
    if (region->target != TO_MEMORY || (region->range.flags & BT_SHOWN)) {
        bt_core_advance(board, end);
    } else if (access->write && bt_core_is_watched(board, access->address, access->bytes)) {
        bt_core_advance(board, start);
        bt_core_draw(board, start);
    }
    if (!access->write)
        return;
    for (unsigned rest = guards_of(board, access->address, access->bytes); rest; rest &= rest - 1) {
        bt_core_advance(board, start);
        bt_board_catch_up(board, board->guards[lowest_bit(rest)].chip, start);
    }
}

/* Like a write to watched memory, this is dated by its start. */
static void trace_memory_write(bt_board *board, const bus_route *route, uint32_t data,
                               bt_time start)
{
    const bus_access *access = &route->access;
    if (route->chip || !bt_core_traces_range(board, access->address, access->bytes))
        return;
    bt_core_advance(board, start);
    data >>= lane_shift(board, access->address, board->config.cpu->long_bus ? 1 : access->bytes);
    bt_core_trace_write(board,
                        &(bt_event){.flags = BT_WATCHED,
                                    .tick = start,
                                    .address = access->address,
                                    .value = data & low_bytes(access->bytes)},
                        -1, 0);
}

uint32_t bt_core_access_in_full(bt_board *board, const bus_route *route, uint32_t data,
                                bt_time start, bt_time end)
{
    const bus_access *access = &route->access;
    if (board->pauses.point_count)
        bt_core_note_access(board, access);
    if (access->write && board->trace.range_count)
        trace_memory_write(board, route, data, start);
    catch_up(board, route->region, access, start, end);
    if (route->memory)
        return access_memory(board, route, data);
    for (uint64_t rest = eavesdroppers_of(board, access); rest; rest &= rest - 1)
        access_units(board, &board->regions[lowest_bit(rest)], access, data, end);
    return access_units(board, route->region, access, data, end);
}

/* ---- For the host ---- */

size_t bt_board_peek(const bt_board *board, uint32_t address, uint8_t *bytes, size_t count)
{
    size_t answered = 0;
    for (size_t i = 0; i < count; i++, address++) {
        address &= board->port ? last_address(board) : 0;
        bus_access access = {.address = address, .bytes = 1, .supervisor = true};
        const board_region *region = board->port ? bt_core_decode(board, &access) : NULL;
        bytes[i] = UINT8_MAX;
        if (!region)
            continue;
        uint32_t bus = peek_unit(board, region, address)
                       << lane_shift(board, address, unit_bytes(region));
        bytes[i] = (uint8_t)(bus >> lane_shift(board, address, 1));
        answered++;
    }
    return answered;
}

/* Memory that can only be written, such as the C64's colours, counts too. */
size_t bt_board_poke(bt_board *board, uint32_t address, const uint8_t *bytes, size_t count)
{
    if (board->status == BT_MISBUILT)
        return 0;
    size_t changed = 0;
    bt_core_run_chips(board);
    for (size_t i = 0; i < count; i++, address++) {
        bus_access access = {
            .address = address & last_address(board), .bytes = 1, .supervisor = true};
        const board_region *region = bt_core_decode(board, &access);
        access.write = true;
        if (!region || region->target != TO_MEMORY)
            region = bt_core_decode(board, &access);
        if (region && region->target == TO_MEMORY) {
            *memory_at(board, region, access.address) = bytes[i];
            changed++;
        }
    }
    return changed;
}
