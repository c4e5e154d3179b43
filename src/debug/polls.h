/* A first look, cheap enough for every run, at whether the guest polls something that is not
 * modelled. Only if it does is the twin opened for the experiments of waits.c. */
#ifndef BT_DEBUG_POLLS_H
#define BT_DEBUG_POLLS_H

#include <beamtick/board.h>

enum { RECENT_READS = 4 };

typedef struct {
    bt_board *board; /* NULL until it looks */
    bool has_found;
    bt_tap_id taps[BT_MOST_TAPS];
    size_t tap_count;
    unsigned reads, repeats;
    struct {
        uint64_t registers; /* a hash of the CPU's */
        bt_time tick;
    } recent[RECENT_READS];
} poll_finder;

/* `finder` starts zeroed. It listens to the first few hundred such reads from now on. */
void bt_debug_find_polls(poll_finder *finder, bt_board *board);
void bt_debug_stop_finding_polls(poll_finder *finder);

#endif
