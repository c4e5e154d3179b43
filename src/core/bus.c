/* What an access does, once the map has said who answers it. */
#include "bus.h"
#include "map.h"
#include "taps.h"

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

/* A unit is a byte of a memory or a register of a chip. Sets the address of each that an access
 * reaches, and returns how many there are. */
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
        if (bt_core_traces(board, 1 << BT_EVENT_WRITE) && !board->is_in_master)
            bt_core_trace_register_write(
                board, &(bt_event){.tick = tick, .address = address, .value = value},
                unit_bytes(region), region->id, reg);
        bt_core_write_chip(board, &board->chips[region->id], tick, reg, value);
    }
}

/* ---- Routes ---- */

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
    const bus_access *access = &route->access;
    bool is_tapped = bt_core_taps_on(board, access->address, access->bytes) & tap_kinds_for(access);
    if (region->target == TO_MEMORY && count == access->bytes &&
        memory_at(board, region, units[count - 1]) ==
            memory_at(board, region, units[0]) + count - 1)
        route->memory = memory_at(board, region, units[0]);
    route->is_plain_word = route->memory && count == 2 && !board->config.cpu->long_bus &&
                           !is_tapped && !(region->range.flags & BT_SHOWN);
    if (region->target != TO_CHIP)
        return;
    route->is_one_register =
        count == 1 && !(access->write && bt_core_traces(board, 1 << BT_EVENT_WRITE));
    route->is_direct = route->is_one_register && !is_tapped;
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

static inline uint32_t carry_out(bt_board *board, const bus_route *route, uint32_t data,
                                 bt_time tick)
{
    if (route->memory)
        return access_memory(board, route, data);
    if (!route->chip || !route->is_one_register || !route->access.write)
        return access_units(board, route->region, &route->access, data, tick);
    bt_core_write_chip(board, route->chip, tick, route->reg, data >> route->shift & route->mask);
    return data;
}

/* ---- Taps ---- */

typedef struct {
    uint8_t ids[MOST_TAPS];
    unsigned count, kinds;
} tap_list;

/* The taps that an access must call. They need all of `also` among their kinds. */
static inline void find_taps(const bt_board *board, const bus_access *access, unsigned also,
                             tap_list *found)
{
    found->count = found->kinds = 0;
    for (int id = 0; id < board->taps.count; id++) {
        const bt_tap *tap = &board->taps.list[id];
        if (tap_hears(board, tap, access->address, access->bytes) &&
            (tap->kinds & tap_kinds_for(access)) && (tap->kinds & also) == also) {
            found->ids[found->count++] = (uint8_t)id;
            found->kinds |= tap->kinds;
        }
    }
}

/* How far up the bus an access's own bytes are. */
static unsigned value_shift(const bt_board *board, const bus_access *access)
{
    return lane_shift(board, access->address, board->config.cpu->long_bus ? 1 : access->bytes);
}

static void call_taps(const tap_list *taps, unsigned kinds, tapped_access *tapped, bt_time tick)
{
    bt_board *board = tapped->board;
    const bus_access *access = &tapped->route->access;
    tapped->told.tick = tick;
    tapped->told.value = tapped->data >> value_shift(board, access) & low_bytes(access->bytes);
    for (unsigned i = 0; i < taps->count; i++) {
        const bt_tap *tap = &board->taps.list[taps->ids[i]];
        if ((tap->kinds & kinds) && tap->call)
            tap->call(tap->context, &tapped->told);
        else if (tap->kinds & kinds)
            bt_core_draw(board, tick);
    }
}

void bt_core_overhear(void *context, const bt_access *access)
{
    const board_region *region = context;
    const tapped_access *whole = (const tapped_access *)access;
    if (covers(&region->range, &whole->route->access))
        access_units(whole->board, region, &whole->route->access, whole->data, access->tick);
}

/* Plain memory does not care when it is reached, so an access to it brings the board up to date
 * only for a tap, and then only to the cycle's start. That is never beyond the end of the run, so a
 * tap changes no state. */
static bool is_timed(const bus_route *route)
{
    return route->region->target != TO_MEMORY || (route->region->range.flags & BT_SHOWN);
}

static OUT_OF_LINE uint32_t access_with_taps(const tap_list *taps, tapped_access *tapped,
                                             bt_time start, bt_time end)
{
    bt_board *board = tapped->board;
    const bus_route *route = tapped->route;
    bool write = route->access.write;
    if (write && (taps->kinds & BT_TAP_WRITE)) {
        bt_core_advance(board, route->chip ? end : start);
        call_taps(taps, BT_TAP_WRITE, tapped, route->chip ? end : start);
    }
    bt_time tick = is_timed(route) ? end : start;
    bt_core_advance(board, tick);
    if (write && (taps->kinds & TAP_OVERHEAR))
        call_taps(taps, TAP_OVERHEAR, tapped, end);
    tapped->data = carry_out(board, route, tapped->data, end);
    unsigned afterwards = write ? BT_TAP_WRITTEN : BT_TAP_READ;
    if (taps->kinds & afterwards)
        call_taps(taps, afterwards, tapped, tick);
    return tapped->data;
}

/* `master` is -1 for the CPU. */
static inline uint32_t access_by(bt_board *board, bt_chip_id master, const bus_route *route,
                                 uint32_t data, bt_time start, bt_time end)
{
    const bus_access *access = &route->access;
    tap_list taps;
    find_taps(board, access, master < 0 ? 0 : BT_TAP_MASTERS, &taps);
    if (taps.count) {
        bt_access told = {0, access->address, 0, access->bytes, access->write, master};
        return access_with_taps(&taps, &(tapped_access){told, board, route, data}, start, end);
    }
    if (is_timed(route))
        bt_core_advance(board, end);
    return carry_out(board, route, data, end);
}

uint32_t bt_core_access_in_full(bt_board *board, const bus_route *route, uint32_t data,
                                bt_time start, bt_time end)
{
    return access_by(board, -1, route, data, start, end);
}

/* ---- A master's accesses ---- */

static uint32_t load_value(const bt_board *board, const uint8_t *bytes, unsigned count)
{
    return board->config.cpu->long_bus ? load_little_endian(bytes, count)
                                       : load_big_endian(bytes, count);
}

static void store_value(const bt_board *board, uint8_t *bytes, unsigned count, uint32_t value)
{
    if (board->config.cpu->long_bus)
        store_little_endian(bytes, count, value);
    else
        store_big_endian(bytes, count, value);
}

/* A transfer's next word is likely to be near, so the memory round about is kept at hand. */
static void find_span(bt_board *board, const bus_access *access)
{
    enum { LEAST_SPAN_BYTES = 256 };
    uint32_t count = (uint32_t)larger((last_address(board) >> BUCKET_BITS) + 1, LEAST_SPAN_BYTES);
    bus_access all = {.address = access->address & ~(count - 1),
                      .write = access->write,
                      .supervisor = true,
                      .pages_can_wait = true};
    uint8_t *bytes;
    if (bt_core_plain_memory(board, &all, count, &bytes))
        board->map.spans[access->write] = (bus_span){all.address, count, bytes};
}

static OUT_OF_LINE uint32_t access_as_master(bt_board *board, bt_chip_id master, bt_time now,
                                             const bus_access *access, uint32_t value)
{
    uint64_t key = route_key(board, access->address, access->bytes, access->write, true);
    bus_route *route = &board->map.master_routes[access->write];
    if (route->key != key)
        find_route(board, route, key);
    if (!route->region)
        return low_bytes(access->bytes);
    if (route->memory)
        find_span(board, access);
    unsigned shift = value_shift(board, access);
    uint32_t data = !access->write                                     ? FLOATING_HIGH
                    : access->bytes > 1 || board->config.cpu->long_bus ? value << shift
                                                                       : (uint8_t)value * 0x0101U;
    board->is_in_master = true;
    data = access_by(board, master, route, data, now, now);
    board->is_in_master = false;
    return data >> shift & low_bytes(access->bytes);
}

static bool is_master_access(const bt_board *board, bt_chip_id master, uint32_t address,
                             unsigned bytes)
{
    return (bytes == 1 || bytes == 2 || (bytes == 4 && board->config.cpu->long_bus)) &&
           !(address & (bytes - 1)) && address <= last_address(board) && master >= 0 &&
           !board->is_in_master;
}

uint32_t bt_board_master_read(bt_board *board, bt_chip_id master, bt_time now, uint32_t address,
                              unsigned bytes)
{
    const bus_span *span = &board->map.spans[false];
    if (board->status == BT_MISBUILT || !is_master_access(board, master, address, bytes))
        return FLOATING_HIGH;
    if (address - span->first < span->count)
        return load_value(board, span->bytes + (address - span->first), bytes);
    return access_as_master(board, master, now, &(bus_access){.address = address, .bytes = bytes},
                            0);
}

void bt_board_master_write(bt_board *board, bt_chip_id master, bt_time now, uint32_t address,
                           unsigned bytes, uint32_t value)
{
    const bus_span *span = &board->map.spans[true];
    if (board->status == BT_MISBUILT || !is_master_access(board, master, address, bytes))
        return;
    if (address - span->first < span->count)
        store_value(board, span->bytes + (address - span->first), bytes, value);
    else
        access_as_master(board, master, now,
                         &(bus_access){.address = address, .bytes = bytes, .write = true}, value);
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
