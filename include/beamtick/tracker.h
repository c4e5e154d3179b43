/* Where each interrupt source stands, as far as a trace shows. The summary, the analysis, the check
 * and the trace writers all learn it from here.
 *
 *     static bt_source_state sources[BT_MOST_SOURCES];
 *     bt_board_listen(board, BT_ALL_EVENTS, bt_track_sources, sources);
 *     bt_board_run(board, BT_NEVER, 50);
 *     for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
 *         if (sources[i].is_pending)
 *             show(sources[i].name, sources[i].fired);
 *
 * A source fires and is pending. Its chip requests an interrupt, and the CPU enters one and takes
 * the source. The CPU then runs the instruction at the vector, which may be firmware that leads on
 * to the program's own handler. So there are two latencies, and both count from the firing: the
 * vector latency ends at the first instruction at the vector, and the handler latency ends at the
 * first instruction outside firmware.
 */
#ifndef BEAMTICK_TRACKER_H
#define BEAMTICK_TRACKER_H

#include <beamtick/trace.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    bt_time tick;
    bt_beam beam;
} bt_moment;

/* Start from all zeroes. */
typedef struct {
    const char *chip, *name; /* NULL until the source has fired, been lost or been taken */
    bt_moment fired;         /* when it last became pending */
    bool is_pending;         /* it has fired, and has been neither taken nor cleared */
    bool is_in_service;      /* it has been taken, and not yet acknowledged */
    bool is_requested;       /* it raised a request that still stands at the CPU */

    /* Private. */
    bool has_fired;
    bool awaits_vector;       /* it has been taken for `taken_firing`, and the entry is under way */
    bool was_pending;         /* when it was last taken; if not, one firing was taken twice */
    bool has_unanswered_loss; /* it has been lost while not pending, for want of an acknowledge */
    unsigned flags;           /* of its last FIRED event */
    unsigned level;           /* on which it was last taken */
    bt_moment taken_firing, unanswered_loss;
    bt_time request_rose, request_fell;
} bt_source_state;

/* A bt_listener, whose context is an array of BT_MOST_SOURCES states. */
void bt_track_sources(void *states, const bt_event *event);

#ifdef __cplusplus
}
#endif

#endif
