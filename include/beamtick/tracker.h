/* The life of an interrupt, as the summary, the analysis, the check and the trace writers all see
 * it.
 *
 * A source fires, and is then pending. Its chip requests an interrupt, and the CPU begins an entry
 * and takes the source. The CPU then runs the instruction at the vector, which may be firmware that
 * leads on to the program's own handler. So there are two latencies, and both count from the
 * firing. The vector latency ends as the first instruction at the vector starts. The handler
 * latency ends as the first instruction outside firmware starts. Where the program owns the vector,
 * they are equal.
 *
 * A request is stale if it was pending before the program ever let its source in. Its latency tells
 * of the start-up, and not of the effect. A trace shows it as the first request of a source to be
 * taken, after a wait through a whole line. If it fired during a handler, or if the firmware alone
 * handles it, the source may well have been let in already, and the wait must be a whole frame.
 */
#ifndef BEAMTICK_TRACKER_H
#define BEAMTICK_TRACKER_H

#include <beamtick/trace.h>

typedef struct {
    bt_time tick;
    bt_beam beam;
} bt_moment;

/* From `first` to `last`, inclusive. */
typedef struct {
    uint64_t first, last;
} bt_range;

static inline bool bt_range_holds(bt_range range, uint64_t number)
{
    return number >= range.first && number <= range.last;
}

/* Private. Where one source stands, as far as a trace has shown. It starts from all zeroes. */
typedef struct {
    const char *chip, *name; /* NULL until the source has fired, been lost or been taken */
    bt_moment fired;         /* when it last became pending */
    bt_moment taken_firing;  /* the firing for which it was last taken */
    bt_moment unanswered_loss;
    unsigned flags; /* of its last FIRED event */
    unsigned level; /* on which it was last taken */
    bool has_fired;
    bool is_pending;          /* it has fired, and has been neither taken nor cleared */
    bool is_requested;        /* it has raised a request that still stands at the CPU */
    bool was_pending;         /* when it was last taken; if not, one firing was taken twice */
    bool awaits_vector;       /* it has been taken, and the CPU's entry is still under way */
    bool is_in_service;       /* it has been taken, and not yet acknowledged */
    bool has_unanswered_loss; /* it has been lost while not pending, for want of an acknowledge */
} bt_source_state;

#endif
