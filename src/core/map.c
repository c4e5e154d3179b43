/* The address map: which region answers an access. */
#include "map.h"
#include "taps.h"

void bt_core_forget_routes(bt_board *board)
{
    for (size_t i = 0; i < sizeof board->map.routes / sizeof board->map.routes[0]; i++)
        board->map.routes[i].key = 0;
    board->map.master_routes[0].key = board->map.master_routes[1].key = 0;
    bt_core_forget_spans(board);
}

/* What is wrong with a region, or NULL. */
static const char *check_region(const bt_board *board, const bt_region *range)
{
    const bt_cpu_type *cpu = board->config.cpu;
    if (board->map.region_count == MOST_REGIONS)
        return "too many regions";
    if (range->first > range->last || range->last > last_address(board))
        return "a region is empty, or outside the address space";
    if ((range->flags & BT_LONGS) && !cpu->long_bus)
        return "BT_LONGS needs a CPU with a 32-bit bus";
    return cpu->check_region ? cpu->check_region(&board->config, range) : NULL;
}

static void tap_region(bt_board *board, const bt_region *range, bt_tap tap)
{
    tap.address = range->first;
    tap.count = range->last - range->first + 1;
    tap.banks = range->banks;
    bt_core_require(board, bt_core_add_tap(board, &tap) >= 0, "too many taps");
}

static void add_region(bt_board *board, const board_region *plan)
{
    board_map *map = &board->map;
    const bt_region *range = &plan->range;
    if (board->status == BT_MISBUILT ||
        !bt_core_require(board, !check_region(board, range), check_region(board, range)))
        return;
    uint64_t bit = UINT64_C(1) << map->region_count;
    board_region *region = &map->regions[map->region_count++];
    *region = *plan;
    if (range->flags & BT_EAVESDROPS) {
        tap_region(board, range,
                   (bt_tap){.kinds = TAP_OVERHEAR | BT_TAP_MASTERS,
                            .call = bt_core_overhear,
                            .context = region});
        return;
    }
    for (unsigned i = bucket_of(board, range->first); i <= bucket_of(board, range->last); i++)
        map->buckets[i] |= bit;
    for (unsigned bank = 0; bank < BT_BANKS; bank++)
        if (range->banks && !(range->banks >> bank & 1))
            map->absent[bank] |= bit;
    if (region->target == TO_CHIP)
        map->chip_regions |= bit;
    if (range->flags & BT_SHOWN)
        tap_region(board, range,
                   (bt_tap){.kinds = BT_TAP_WRITTEN | BT_TAP_MASTERS | BT_TAP_FOR_PICTURE});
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
    for (const board_region *r = board->map.regions;
         r < board->map.regions + board->map.region_count; r++) {
        if (r->target != TO_MEMORY || r->id != memory)
            continue;
        if (!(r->range.flags & BT_READ_ONLY))
            return false;
        is_mapped = true;
    }
    return is_mapped;
}

bool bt_board_select_bank(bt_board *board, unsigned bank)
{
    if (!bt_core_accept(board, bank < BT_BANKS, "no such bank"))
        return false;
    const bt_cpu_type *cpu = board->config.cpu;
    unsigned old_bank = board->bank;
    if (bank == old_bank)
        return true;
    board->bank = bank;
    bt_core_forget_spans(board);
    if (cpu->switch_bank) {
        cpu->switch_bank(board->port);
        return true;
    }
    for (uint64_t rest = board->map.absent[old_bank] ^ board->map.absent[bank]; rest;
         rest &= rest - 1) {
        const bt_region *range = &board->map.regions[lowest_bit(rest)].range;
        cpu->remap(board->port, range->first, range->last);
    }
    bt_core_switch_taps(board, bank, old_bank);
    return true;
}

const board_region *bt_core_decode(const bt_board *board, const bus_access *access)
{
    for (uint64_t rest = regions_near(board, access->address); rest; rest &= rest - 1) {
        const board_region *region = &board->map.regions[lowest_bit(rest)];
        if (covers(&region->range, access))
            return region->target == TO_HOLE ? NULL : region;
    }
    return NULL;
}

const board_region *bt_core_plain_memory(const bt_board *board, const bus_access *access,
                                         uint32_t count, uint8_t **bytes)
{
    uint32_t first = access->address;
    uint32_t last = first + (count - 1);
    if (!access->ignores_taps && (bt_core_taps_on(board, first, count) & tap_kinds_for(access)))
        return NULL;
    uint64_t rest = 0;
    for (unsigned i = bucket_of(board, first); i <= bucket_of(board, last); i++)
        rest |= board->map.buckets[i];
    for (rest &= ~board->map.absent[board->bank]; rest; rest &= rest - 1) {
        const board_region *region = &board->map.regions[lowest_bit(rest)];
        const bt_region *range = &region->range;
        if (range->first > last || range->last < first || !admits(range, access))
            continue;
        unsigned fussy = BYTE_LANES | BT_SYNCHRONOUS | (access->write ? BT_SHOWN : 0);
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
