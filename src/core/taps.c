/* The one table of all who hear of an access: the host's taps, and those behind breakpoints, traced
 * writes, guards, the picture and eavesdropping regions. A page with a tap on it is left out of the
 * CPU's page tables, so that its accesses come to bus.c, which calls the taps. */
#include "taps.h"

enum { PUBLIC_KINDS = 2 * BT_TAP_FOR_PICTURE - 1, IS_PUBLIC = 1 << 15 };

unsigned bt_core_taps_on(const bt_board *board, uint32_t address, uint32_t count)
{
    unsigned kinds = 0;
    for (const bt_tap *tap = board->taps.list; tap < board->taps.list + board->taps.count; tap++)
        if (tap_hears(board, tap, address, count))
            kinds |= tap->kinds;
    return kinds;
}

/* The routes that pass taps by are those to chips, and reads of memory. */
static bool may_have_direct_route(const bt_board *board, const bt_tap *tap)
{
    if (tap->kinds & BT_TAP_READ)
        return true;
    for (uint64_t rest = board->map.chip_regions; rest; rest &= rest - 1) {
        const bt_region *range = &board->map.regions[lowest_bit(rest)].range;
        if (range->first <= tap->address + (tap->count - 1) && range->last >= tap->address)
            return true;
    }
    return false;
}

/* Follows a tap's coming or going. `tap` is a copy, if it has gone. */
static void remap_under(bt_board *board, const bt_tap *tap)
{
    if (!tap->count || ((tap->kinds & BT_TAP_FOR_PICTURE) && !board->drawing))
        return;
    if (may_have_direct_route(board, tap))
        bt_core_forget_routes(board);
    bt_core_forget_spans(board);
    board->config.cpu->remap(board->port, tap->address, tap->address + (tap->count - 1));
}

static void set_range(const bt_board *board, bt_tap *tap, uint32_t address, uint32_t count)
{
    tap->address = address & last_address(board);
    tap->count = (uint32_t)smaller(count, (uint64_t)last_address(board) - tap->address + 1);
}

bt_tap_id bt_core_add_tap(bt_board *board, const bt_tap *tap)
{
    board_taps *taps = &board->taps;
    bt_tap_id id = 0;
    while (id < taps->count && taps->list[id].kinds)
        id++;
    if (!bt_core_accept(board, id < MOST_TAPS, "too many taps"))
        return -1;
    taps->count += id == taps->count;
    taps->list[id] = *tap;
    set_range(board, &taps->list[id], tap->address, tap->count);
    remap_under(board, &taps->list[id]);
    return id;
}

void bt_core_remove_tap(bt_board *board, bt_tap_id id)
{
    board_taps *taps = &board->taps;
    bt_tap old = taps->list[id];
    taps->list[id] = (bt_tap){0};
    while (taps->count && !taps->list[taps->count - 1].kinds)
        taps->count--;
    remap_under(board, &old);
}

static void move_tap(bt_board *board, bt_tap *tap, uint32_t address, uint32_t count)
{
    if (address == tap->address && count == tap->count)
        return;
    bt_tap old = *tap;
    set_range(board, tap, address, count);
    if (tap->count && ranges_overlap(old.address, old.count, tap->address, tap->count)) {
        /* A tap that follows the beam moves on a little at a time, so once will do for both. */
        uint32_t last =
            (uint32_t)larger(old.address + (old.count - 1), tap->address + (tap->count - 1));
        old.address = (uint32_t)smaller(old.address, tap->address);
        old.count = (uint32_t)smaller((uint64_t)last - old.address + 1, UINT32_MAX);
    } else {
        remap_under(board, tap);
    }
    remap_under(board, &old);
}

void bt_core_switch_taps(bt_board *board, unsigned bank, unsigned other_bank)
{
    for (const bt_tap *tap = board->taps.list; tap < board->taps.list + board->taps.count; tap++)
        if (tap->count && (tap->banks >> bank ^ tap->banks >> other_bank) & 1)
            board->config.cpu->remap(board->port, tap->address, tap->address + (tap->count - 1));
}

void bt_core_start_picture_taps(bt_board *board)
{
    for (const bt_tap *tap = board->taps.list; tap < board->taps.list + board->taps.count; tap++)
        if (tap->kinds & BT_TAP_FOR_PICTURE)
            remap_under(board, tap);
}

/* ---- The host's taps ---- */

bt_tap_id bt_board_add_tap(bt_board *board, const bt_tap *tap)
{
    bool is_sound = (tap->kinds & (BT_TAP_READ | BT_TAP_WRITE | BT_TAP_WRITTEN)) &&
                    !(tap->kinds & ~(unsigned)PUBLIC_KINDS) &&
                    (tap->call || (tap->kinds & BT_TAP_FOR_PICTURE));
    if (!bt_core_accept(board, is_sound, "a tap needs a kind of access and a call") ||
        !bt_core_accept(board, board->taps.public_count < BT_MOST_TAPS, "too many taps"))
        return -1;
    bt_tap marked = *tap;
    marked.kinds |= IS_PUBLIC;
    bt_tap_id id = bt_core_add_tap(board, &marked);
    board->taps.public_count += id >= 0;
    return id;
}

static bool is_public_tap(bt_board *board, bt_tap_id id)
{
    return (id >= 0 && id < board->taps.count && (board->taps.list[id].kinds & IS_PUBLIC)) ||
           bt_core_accept(board, false, "no such tap");
}

bool bt_board_move_tap(bt_board *board, bt_tap_id tap, uint32_t address, uint32_t count)
{
    if (!is_public_tap(board, tap))
        return false;
    move_tap(board, &board->taps.list[tap], address, count);
    return true;
}

bool bt_board_remove_tap(bt_board *board, bt_tap_id tap)
{
    if (!is_public_tap(board, tap))
        return false;
    bt_core_remove_tap(board, tap);
    board->taps.public_count--;
    return true;
}

/* ---- Short ways to two common taps ---- */

static bool place(bt_board *board, standing_tap *standing, const bt_tap *tap)
{
    standing->board = board;
    if (standing->exists)
        move_tap(board, &board->taps.list[standing->tap], tap->address, tap->count);
    else
        standing->exists = (standing->tap = bt_core_add_tap(board, tap)) >= 0;
    return standing->exists;
}

static void run_guarded_chip(void *context, const bt_access *access)
{
    const standing_tap *guard = context;
    bt_board_catch_up(guard->board, guard->chip, access->tick);
}

bool bt_board_guard(bt_board *board, unsigned guard, bt_chip_id chip, uint32_t address,
                    uint32_t count)
{
    if (!bt_core_accept(board, guard < BT_GUARDS && bt_core_is_chip(board, chip),
                        "no such guard or chip"))
        return false;
    board->guards[guard].chip = chip;
    return place(board, &board->guards[guard],
                 &(bt_tap){address, count, BT_TAP_WRITE | BT_TAP_MASTERS, .call = run_guarded_chip,
                           .context = &board->guards[guard]});
}

void bt_board_watch(bt_board *board, uint32_t address, uint32_t count)
{
    if (board->status != BT_MISBUILT)
        place(
            board, &board->watch,
            &(bt_tap){address, count, .kinds = BT_TAP_WRITE | BT_TAP_MASTERS | BT_TAP_FOR_PICTURE});
}
