/* The address map: which region answers an access, and what the access then does. */
#include "core.h"

enum { BYTE_LANES = BT_EVEN_BYTES | BT_ODD_BYTES, FLOATING_HIGH = 0xFFFF };

static unsigned bucket_of(const bt_board *board, uint32_t address)
{
    return address >> (board->config.cpu->address_bits - BUCKET_BITS);
}

/* A bit for each region of the present bank that may hold `address`. */
static uint64_t regions_near(const bt_board *board, uint32_t address)
{
    return board->buckets[bucket_of(board, address)] & ~board->absent[board->bank];
}

static bool has_refresh(const bt_board *board)
{
    return board->config.refresh[0].period_clocks || board->config.refresh[1].period_clocks;
}

static void add_region(bt_board *board, const board_region *region)
{
    const bt_region *range = &region->range;
    if (!bt_core_require(board, board->region_count < MOST_REGIONS, "too many regions") ||
        !bt_core_require(board, range->first <= range->last && range->last <= last_address(board),
                         "a region is empty, or outside the address space") ||
        !bt_core_require(board, range->early_clocks <= 3, "early_clocks is above 3") ||
        !bt_core_require(board, range->slot_clocks <= 4 && range->slot_clocks != 3,
                         "slot_clocks is neither 2 nor 4") ||
        !bt_core_require(board, !(range->refresh >> BT_REFRESH_TIMERS), "no such refresh timer") ||
        !bt_core_require(board, !range->slot_clocks || !has_refresh(board),
                         "a board cannot have both slots and refresh") ||
        !bt_core_require(board, board->config.cpu->long_bus || !(range->flags & BT_LONGS),
                         "BT_LONGS needs a CPU with a 32-bit bus"))
        return;
    for (unsigned i = bucket_of(board, range->first); i <= bucket_of(board, range->last); i++)
        board->buckets[i] |= UINT64_C(1) << board->region_count;
    if (range->flags & BT_EAVESDROPS)
        board->eavesdroppers |= UINT64_C(1) << board->region_count;
    for (unsigned bank = 0; bank < BT_BANKS; bank++)
        if (range->banks && !(range->banks >> bank & 1))
            board->absent[bank] |= UINT64_C(1) << board->region_count;
    board->regions[board->region_count++] = *region;
    board->config.cpu->remap(board->port, range->first, range->last);
}

void bt_board_map_memory(bt_board *board, bt_memory_id memory, const bt_region *region)
{
    uint64_t reach = region->period ? region->period : (uint64_t)region->last - region->first + 1;
    if (bt_core_require(board,
                        bt_board_memory(board, memory) &&
                            region->offset + reach <= board->memories[memory].size,
                        "a region is larger than its memory"))
        add_region(board, &(board_region){.range = *region, .target = TO_MEMORY, .id = memory});
}

void bt_board_map_chip(bt_board *board, bt_chip_id chip, const bt_region *region)
{
    if (bt_core_require(board, bt_core_is_chip(board, chip), "no such chip"))
        add_region(board, &(board_region){.range = *region,
                                          .target = TO_CHIP,
                                          .id = chip,
                                          .stalls = board->chips[chip].type->stall});
}

void bt_board_map_nothing(bt_board *board, const bt_region *region)
{
    add_region(board, &(board_region){.range = *region, .target = TO_NOTHING});
}

void bt_board_map_hole(bt_board *board, const bt_region *region)
{
    add_region(board, &(board_region){.range = *region, .target = TO_HOLE});
}

void bt_board_map_handler(bt_board *board, bt_write_handler *handler, void *context,
                          const bt_region *region)
{
    add_region(board,
               &(board_region){
                   .range = *region, .target = TO_HANDLER, .handler = handler, .context = context});
}

void bt_board_select_bank(bt_board *board, unsigned bank)
{
    if (!bt_core_require(board, bank < BT_BANKS, "no such bank") || bank == board->bank)
        return;
    const bt_cpu_type *cpu = board->config.cpu;
    uint64_t changed = board->absent[board->bank] ^ board->absent[bank];
    board->bank = bank;
    if (cpu->switch_bank) {
        cpu->switch_bank(board->port);
        return;
    }
    for (; changed; changed &= changed - 1) {
        const bt_region *range = &board->regions[lowest_set_bit(changed)].range;
        cpu->remap(board->port, range->first, range->last);
    }
}

void bt_board_guard(bt_board *board, unsigned guard, bt_chip_id chip, uint32_t address,
                    uint32_t count)
{
    if (!bt_core_require(board, guard < BT_GUARDS && bt_core_is_chip(board, chip),
                         "no such guard or chip"))
        return;
    uint32_t old_address = board->guards[guard].address;
    uint32_t old_count = board->guards[guard].count;
    board->guards[guard].chip = chip;
    board->guards[guard].address = address;
    board->guards[guard].count = count;
    if (address != old_address || count != old_count) {
        bt_core_remap(board, old_address, old_count);
        bt_core_remap(board, address, count);
    }
}

void bt_core_remap(bt_board *board, uint32_t address, uint32_t count)
{
    if (count)
        board->config.cpu->remap(board->port, address, address + (count - 1));
}

/* A bit for each guard that covers any of these addresses. */
static unsigned guards_of(const bt_board *board, uint32_t address, uint32_t count)
{
    unsigned found = 0;
    for (unsigned i = 0; i < BT_GUARDS; i++)
        if (ranges_overlap(board->guards[i].address, board->guards[i].count, address, count))
            found |= 1U << i;
    return found;
}

static bool admits(const bt_region *range, const bus_access *access)
{
    return !(range->flags & (access->write ? BT_READ_ONLY : BT_WRITE_ONLY)) &&
           (access->supervisor || !(range->flags & BT_SUPERVISOR_ONLY));
}

static bool holds_byte(const bt_region *range, uint32_t address)
{
    return address >= range->first && address <= range->last &&
           !(range->flags & (address & 1 ? BT_EVEN_BYTES : BT_ODD_BYTES));
}

static bool covers(const bt_region *range, const bus_access *access)
{
    return (holds_byte(range, access->address) ||
            (access->bytes == 2 && holds_byte(range, access->address + 1))) &&
           admits(range, access);
}

const board_region *bt_core_decode(const bt_board *board, const bus_access *access)
{
    for (uint64_t rest = regions_near(board, access->address); rest; rest &= rest - 1) {
        const board_region *region = &board->regions[lowest_set_bit(rest)];
        if (covers(&region->range, access) && !(region->range.flags & BT_EAVESDROPS))
            return region->target == TO_HOLE ? NULL : region;
    }
    return NULL;
}

static uint32_t offset_in(const bt_region *range, uint32_t address)
{
    uint32_t offset = address - range->first;
    return range->period ? offset % range->period : offset;
}

static unsigned register_at(const bt_region *range, uint32_t address)
{
    uint32_t offset = offset_in(range, address);
    if (range->flags & BT_LONGS)
        return range->offset + offset / 4;
    return range->offset + (range->flags & (BYTE_LANES | BT_WORDS) ? offset / 2 : offset);
}

static uint8_t *memory_at(const bt_board *board, const board_region *region, uint32_t address)
{
    return board->memories[region->id].bytes + region->range.offset +
           offset_in(&region->range, address);
}

static bool has_watchers(const bt_board *board, const bus_access *access, uint32_t count)
{
    uint32_t first = access->address;
    return bt_core_breaks_on(board, breakpoint_kind(access), first, count) ||
           (access->write &&
            (bt_core_is_watched(board, first, count) || guards_of(board, first, count) ||
             bt_core_traces_range(board, first, count)));
}

const board_region *bt_core_plain_memory(const bt_board *board, const bus_access *access,
                                         uint32_t count, uint8_t **bytes)
{
    uint32_t first = access->address;
    uint32_t last = first + (count - 1);
    if (!access->ignores_watchers && has_watchers(board, access, count))
        return NULL;
    uint64_t rest = 0;
    for (unsigned i = bucket_of(board, first); i <= bucket_of(board, last); i++)
        rest |= board->buckets[i];
    for (rest &= ~board->absent[board->bank]; rest; rest &= rest - 1) {
        const board_region *region = &board->regions[lowest_set_bit(rest)];
        const bt_region *range = &region->range;
        if (range->first > last || range->last < first || !admits(range, access))
            continue;
        unsigned fussy =
            BYTE_LANES | BT_SYNCHRONOUS | BT_EAVESDROPS | (access->write ? BT_SHOWN : 0);
        if (region->target != TO_MEMORY || range->first > first || range->last < last ||
            (range->flags & fussy) || (range->wait_clocks && !access->pages_can_wait) ||
            range->floating_bits || range->part_bytes ||
            offset_in(range, last) - offset_in(range, first) != count - 1)
            return NULL;
        *bytes = memory_at(board, region, first);
        return region;
    }
    return NULL;
}

static const board_chip *chip_in(const bt_board *board, const board_region *region)
{
    return region->target == TO_CHIP ? &board->chips[region->id] : NULL;
}

bool bt_core_is_bare_register(const bt_board *board, const board_region *region, uint32_t address,
                              unsigned *reg)
{
    const bt_region *range = &region->range;
    if (region->target != TO_CHIP ||
        (range->flags & (BT_WORDS | BT_SYNCHRONOUS | BT_SHOWN)) != BT_WORDS || range->slot_clocks ||
        range->wait_clocks || range->early_clocks || range->refresh ||
        (regions_near(board, address) & board->eavesdroppers) || guards_of(board, address, 2) ||
        bt_core_breaks_on(board, BT_ON_WRITE, address, 2))
        return false;
    *reg = register_at(range, address);
    return true;
}

bt_time bt_core_stall(bt_board *board, const board_region *region, const bus_access *access,
                      bt_time tick)
{
    const board_chip *chip = chip_in(board, region);
    bt_time stall = chip->type->stall(chip->state, tick,
                                      register_at(&region->range, access->address), access->write);
    if (stall && stall != BT_NEVER && bt_core_traces(board, 1 << BT_EVENT_STOLEN)) {
        bt_core_advance(board, tick);
        bt_core_emit(board, &(bt_event){.kind = BT_EVENT_STOLEN,
                                        .tick = tick,
                                        .chip = chip->name,
                                        .value = (uint32_t)stall});
    }
    return stall;
}

static uint32_t peek_unit(const bt_board *board, const board_region *region, uint32_t address,
                          bt_time tick)
{
    if (region->target == TO_MEMORY)
        return *memory_at(board, region, address);
    const board_chip *chip = chip_in(board, region);
    if (!chip || !chip->type->peek)
        return FLOATING_HIGH;
    return chip->type->peek(chip->state, tick, register_at(&region->range, address));
}

/* A unit is a register, or a byte of memory. */
static uint32_t read_unit(bt_board *board, const board_region *region, uint32_t address,
                          bt_time tick)
{
    const board_chip *chip = chip_in(board, region);
    if (!chip || !chip->type->read)
        return peek_unit(board, region, address, tick);
    uint32_t value = chip->type->read(chip->state, tick, register_at(&region->range, address));
    if (!chip->type->reads_are_quiet)
        bt_core_chip_changed(board, region->id, tick);
    return value;
}

static bool has_word_units(const board_region *region)
{
    return region->target != TO_MEMORY && (region->range.flags & BT_WORDS);
}

static unsigned unit_bytes(const board_region *region)
{
    if (region->target != TO_MEMORY && (region->range.flags & BT_LONGS))
        return 4;
    return has_word_units(region) ? 2 : 1;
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
        bt_core_write_chip(board, region->id, tick, reg, value);
    }
}

/* How far up the data word the byte at `address` is. */
static unsigned lane_shift(uint32_t address)
{
    return address & 1 ? 0 : 8;
}

static void write_region(bt_board *board, const board_region *region, const bus_access *access,
                         bt_time tick)
{
    if (has_word_units(region)) {
        write_unit(board, region, access->address, access->data, tick);
        return;
    }
    for (uint32_t address = access->address; address - access->address < access->bytes; address++)
        if (holds_byte(&region->range, address))
            write_unit(board, region, address, (uint8_t)(access->data >> lane_shift(address)),
                       tick);
}

static uint16_t read_region(bt_board *board, const board_region *region, const bus_access *access,
                            bt_time tick)
{
    if (has_word_units(region))
        return (uint16_t)read_unit(board, region, access->address, tick);
    uint32_t data = FLOATING_HIGH;
    for (uint32_t address = access->address; address - access->address < access->bytes; address++)
        if (holds_byte(&region->range, address))
            data ^= (uint32_t)(uint8_t)~read_unit(board, region, address, tick)
                    << lane_shift(address);
    return (uint16_t)data;
}

static void write_to_eavesdroppers(bt_board *board, const bus_access *access, bt_time tick)
{
    uint64_t rest = regions_near(board, access->address) & board->eavesdroppers;
    for (; rest; rest &= rest - 1) {
        const board_region *region = &board->regions[lowest_set_bit(rest)];
        if (covers(&region->range, access))
            write_region(board, region, access, tick);
    }
}

static inline void catch_up(bt_board *board, const board_region *region, const bus_access *access,
                            bt_time start, bt_time end)
{
    if (board->pauses.point_count)
        bt_core_note_access(board, access);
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
        bt_board_catch_up(board, board->guards[lowest_set_bit(rest)].chip, start);
    }
}

/* Like a write to watched memory, this is dated by its start. */
static void trace_memory_write(bt_board *board, const board_region *region,
                               const bus_access *access, uint32_t value, bt_time start)
{
    if (region->target == TO_CHIP || !bt_core_traces_range(board, access->address, access->bytes))
        return;
    bt_core_advance(board, start);
    value &= UINT32_MAX >> (32 - 8 * access->bytes);
    bt_core_trace_write(
        board,
        &(bt_event){.flags = BT_WATCHED, .tick = start, .address = access->address, .value = value},
        -1, 0);
}

void bt_core_access(bt_board *board, const board_region *region, bus_access *access, bt_time start,
                    bt_time end)
{
    if (access->write && board->trace.range_count)
        trace_memory_write(board, region, access, access->data, start);
    catch_up(board, region, access, start, end);
    if (access->write) {
        write_to_eavesdroppers(board, access, end);
        write_region(board, region, access, end);
        if (region->range.flags & BT_SHOWN)
            bt_core_draw(board, end);
    } else {
        uint16_t floating = region->range.floating_bits;
        access->data =
            (read_region(board, region, access, end) & ~floating) | (access->data & floating);
    }
}

static uint32_t access_lanes(bt_board *board, const board_region *region, const bus_access *access,
                             uint32_t data, bt_time tick)
{
    unsigned size = unit_bytes(region);
    uint32_t mask = UINT32_MAX >> (32 - 8 * size);
    uint32_t end = access->address + access->bytes;
    for (uint32_t address = access->address & ~(size - 1); address < end; address += size) {
        unsigned shift = address % 4 * 8;
        if (!holds_byte(&region->range, address))
            continue;
        if (access->write)
            write_unit(board, region, address, data >> shift & mask, tick);
        else
            data ^= (~read_unit(board, region, address, tick) & mask) << shift;
    }
    return data;
}

uint32_t bt_core_access_long(bt_board *board, const board_region *region, const bus_access *access,
                             uint32_t data, bt_time start, bt_time end)
{
    if (access->write && board->trace.range_count)
        trace_memory_write(board, region, access, data >> access->address % 4 * 8, start);
    catch_up(board, region, access, start, end);
    if (!access->write)
        return access_lanes(board, region, access, UINT32_MAX, end);
    uint64_t rest = regions_near(board, access->address) & board->eavesdroppers;
    for (; rest; rest &= rest - 1)
        if (covers(&board->regions[lowest_set_bit(rest)].range, access))
            access_lanes(board, &board->regions[lowest_set_bit(rest)], access, data, end);
    access_lanes(board, region, access, data, end);
    if (region->range.flags & BT_SHOWN)
        bt_core_draw(board, end);
    return data;
}

static uint8_t byte_of_unit(const bt_board *board, const board_region *region, uint32_t address,
                            uint32_t unit)
{
    if (board->config.cpu->long_bus)
        return (uint8_t)(unit >> address % unit_bytes(region) * 8);
    return (uint8_t)(has_word_units(region) ? unit >> lane_shift(address) : unit);
}

size_t bt_board_peek(const bt_board *board, uint32_t address, uint8_t *bytes, size_t count)
{
    size_t answered = 0;
    for (size_t i = 0; i < count; i++, address++) {
        address &= board->port ? last_address(board) : 0;
        bus_access access = {.address = address, .bytes = 1, .supervisor = true};
        const board_region *region = board->port ? bt_core_decode(board, &access) : NULL;
        uint32_t unit = region ? peek_unit(board, region, address, board->now) : FLOATING_HIGH;
        bytes[i] = region ? byte_of_unit(board, region, address, unit) : (uint8_t)unit;
        answered += region != NULL;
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
