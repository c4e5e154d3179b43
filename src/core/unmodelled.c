/* What a machine says that it leaves out. Only src/debug asks, and only at the end of a run. */
#include "core.h"

void bt_board_mark_unmodelled(bt_board *board, const bt_unmodelled *list)
{
    if (board->status == BT_MISBUILT)
        return;
    for (const bt_unmodelled *u = list; u->part; u++)
        if (!bt_core_require(board,
                             u->name && u->first <= u->last && u->last <= last_address(board) &&
                                 (!u->bits || u->last - u->first < sizeof u->bits),
                             "something unmodelled has no name, or a range that does not fit"))
            return;
    board->unmodelled = list;
}

const bt_unmodelled *bt_core_find_unmodelled(const bt_board *board, const bus_access *access,
                                             const bt_unmodelled *last)
{
    for (const bt_unmodelled *u = last ? last + 1 : board->unmodelled; u && u->part; u++)
        if (ranges_overlap(access->address, access->bytes, u->first, u->last - u->first + 1) &&
            (!u->banks || (u->banks >> board->bank & 1)))
            return u;
    return NULL;
}

uint8_t bt_core_unmodelled_bits(const bt_board *board, const bt_unmodelled *u, uint32_t address)
{
    if (address < u->first || address > u->last)
        return 0;
    unsigned place = board->config.cpu->long_bus ? address - u->first : u->last - address;
    return u->bits ? (uint8_t)(u->bits >> 8 * place) : UINT8_MAX;
}
