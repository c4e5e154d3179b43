/* The life of an interrupt, worked out from the events of a trace and from nothing else.
 *
 * track_source follows one source: pending, requested, in service. An interrupt_tracker follows all
 * of a board's sources in that way, and also each interrupt that the CPU has entered and not left.
 */
#ifndef BT_TRACE_TRACKER_H
#define BT_TRACE_TRACKER_H

#include <beamtick/tracker.h>

enum { LEVELS = 8, MOST_OPEN = 32 };

static inline bt_moment moment_of(const bt_event *event)
{
    return (bt_moment){event->tick, event->beam};
}

/* `source` is the state of the event's own source. This is inline because a plain run, which keeps
 * only a summary, comes here three times for each interrupt. */
static inline void track_source(bt_source_state *source, const bt_event *event)
{
    switch (event->kind) {
    case BT_EVENT_FIRED:
        source->is_pending = source->has_fired = true;
        source->flags = event->flags;
        source->fired = moment_of(event);
        break;
    case BT_EVENT_LOST:
        if (!source->is_pending && !source->has_unanswered_loss) {
            source->has_unanswered_loss = true;
            source->unanswered_loss = moment_of(event);
        }
        break;
    case BT_EVENT_TAKEN: /* It may fire again before the entry ends, so the firing is set aside. */
        source->taken_firing = source->fired;
        source->awaits_vector = source->has_fired;
        source->was_pending = source->is_pending;
        source->is_pending = source->has_unanswered_loss = false;
        source->is_in_service = event->source != BT_SOURCE_SPURIOUS;
        source->level = event->level % LEVELS;
        break;
    case BT_EVENT_HANDLER:
        source->awaits_vector = false;
        return;
    case BT_EVENT_ACKNOWLEDGED: /* This ends the service if there is one, or else clears it. */
        source->is_pending &= source->is_in_service;
        source->is_in_service = source->has_unanswered_loss = false;
        return;
    case BT_EVENT_REQUEST:
        source->is_requested = event->value;
        return;
    default:
        return;
    }
    source->chip = event->chip;
    source->name = event->name;
}

/* Whether software has asked for this source's interrupts. That is never known of a source with no
 * enable bit, such as the ST's HBL. */
static inline bool is_enabled(const bt_source_state *source)
{
    return (source->flags & BT_WAS_ENABLED) ||
           (source->is_requested && !(source->flags & BT_HAS_NO_ENABLE));
}

/* Whether the first request that the CPU takes of a source is stale; see the public tracker.h. */
static inline bool is_stale(bt_moment fired, bt_moment started, bool may_have_been_let_in)
{
    enum { FEWEST_LINES = 200 }; /* in a frame */
    bt_beam from = fired.beam;
    bt_beam to = started.beam;
    if (to.frame == from.frame)
        return !may_have_been_let_in && to.line > from.line + 1;
    if (to.frame > from.frame + 1 || to.line > from.line ||
        (to.line == from.line && to.dot >= from.dot))
        return true;
    bt_time frame_ticks = started.tick / to.frame;
    return !may_have_been_let_in && started.tick - fired.tick > 2 * frame_ticks / FEWEST_LINES;
}

typedef enum {
    ENTERING,    /* in the CPU's entry sequence */
    DISPATCHING, /* past the vector, and not yet seen outside firmware */
    HANDLING
} interrupt_stage;

/* An interrupt that the CPU has entered and not yet left. */
typedef struct {
    unsigned slot; /* below MOST_OPEN, and its own while it is open: for a reader's notes on it */
    interrupt_stage stage;
    bool is_taken; /* if not, `source` and `fired` are not known, and it may prove to be a BRK */
    unsigned source;
    /* If the source has not fired since it was last taken, `fired` is the start of the entry. */
    bt_moment fired;
    bt_moment entered, vectored, started, ended;
    bool returned;
    bool is_stale; /* known once it has ended */
    uint32_t handler;

    bool is_first, has_fired, fired_in_handler; /* its source's first to be taken, and how */
    bool has_fetched_handler;                   /* outside firmware, while still entering */
    bool has_stack;
    uint32_t stack;       /* the stack pointer at its first instruction */
    unsigned open_traps;  /* its calls through an exception that have not yet returned */
    unsigned dropped_for; /* instructions since it dropped its stack frame; 0 while that stands */
} tracked_interrupt;

typedef enum {
    INTERRUPT_ENTERED,
    INTERRUPT_TAKEN,
    INTERRUPT_STARTED, /* at the vector, and again if it then leaves the firmware */
    INTERRUPT_ENDED
} interrupt_change;

/* Start from all zeroes. It finds open interrupts only in a trace that has BT_STEP_EVENTS. */
typedef struct {
    void (*on_change)(void *context, interrupt_change change, const tracked_interrupt *interrupt);
    void *context; /* for on_change, which may be NULL */

    bt_source_state sources[BT_MOST_SOURCES];
    unsigned requests[LEVELS], in_service[LEVELS]; /* how many wires and sources on each level */
    tracked_interrupt open[MOST_OPEN];             /* the outermost first */
    int open_count;
    uint32_t used_slots;
    bool was_ever_taken[BT_MOST_SOURCES];
    bt_time last_entry, last_return; /* of the last interrupt that returned */
} interrupt_tracker;

void bt_tracker_add(interrupt_tracker *tracker, const bt_event *event);

/* Ends the interrupts that are still open, the innermost first. */
void bt_tracker_finish(interrupt_tracker *tracker, bt_moment now);

/* The innermost interrupt whose stack frame still stands, or NULL. */
static inline const tracked_interrupt *innermost(const interrupt_tracker *tracker)
{
    for (int i = tracker->open_count - 1; i >= 0; i--)
        if (!tracker->open[i].dropped_for)
            return &tracker->open[i];
    return NULL;
}

#endif
