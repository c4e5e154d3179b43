/* What the table of taps and the accesses that call them share. */
#ifndef BT_CORE_TAPS_H
#define BT_CORE_TAPS_H

#include "core.h"

/* The kinds of tap that keep such an access out of the CPU's pages and off a direct route. */
static inline unsigned tap_kinds_for(const bus_access *access)
{
    return access->write ? BT_TAP_WRITE | BT_TAP_WRITTEN | TAP_OVERHEAR : BT_TAP_READ;
}

static inline bool tap_hears(const bt_board *board, const bt_tap *tap, uint32_t address,
                             uint32_t count)
{
    return ranges_overlap(tap->address, tap->count, address, count) &&
           (!tap->banks || (tap->banks >> board->bank & 1)) &&
           (board->drawing || !(tap->kinds & BT_TAP_FOR_PICTURE));
}

/* What a tap is called with. The core's own taps may look past the public part. */
typedef struct {
    bt_access told;
    bt_board *board;
    const bus_route *route;
    uint32_t data; /* the whole bus */
} tapped_access;

/* From a tap on a read: the CPU gets these bits of the bus inverted. */
static inline void bt_core_invert_read(const bt_access *access, uint32_t bits)
{
    ((tapped_access *)access)->data ^= bits;
}

/* bus.c: the call of a TAP_OVERHEAR, whose context is a board_region. */
bt_tap_call bt_core_overhear;

#endif
