/* The address map: which region answers an access. */
#include "map.h"

static bool has_refresh(const bt_board *board)
{
    return board->config.refresh[0].period_clocks || board->config.refresh[1].period_clocks;
}

void bt_core_forget_routes(bt_board *board)
{
    for (size_t i = 0; i < sizeof board->routes / sizeof board->routes[0]; i++)
        board->routes[i].key = 0;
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
    bt_core_forget_routes(board);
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
        add_region(board, &(board_region){.range = *region, .target = TO_CHIP, .id = chip});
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

bool bt_core_is_rom(const bt_board *board, bt_memory_id memory)
{
    bool is_mapped = false;
    for (const board_region *r = board->regions; r < board->regions + board->region_count; r++) {
        if (r->target != TO_MEMORY || r->id != memory)
            continue;
        if (!(r->range.flags & BT_READ_ONLY))
            return false;
        is_mapped = true;
    }
    return is_mapped;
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
        const bt_region *range = &board->regions[lowest_bit(changed)].range;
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

const board_region *bt_core_decode(const bt_board *board, const bus_access *access)
{
    for (uint64_t rest = regions_near(board, access->address); rest; rest &= rest - 1) {
        const board_region *region = &board->regions[lowest_bit(rest)];
        if (covers(&region->range, access) && !(region->range.flags & BT_EAVESDROPS))
            return region->target == TO_HOLE ? NULL : region;
    }
    return NULL;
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
        const board_region *region = &board->regions[lowest_bit(rest)];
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
