#include "tracker.h"

#include "../../common/compiler.h"

#include <string.h>

enum {
    /* A stack pointer that is further above a stack frame than this belongs to another stack. */
    MOST_DROPPED_BYTES = 64,
    /* A handler that has dropped its stack frame is followed for this many more instructions, since
       it may yet return by mistake. */
    GRACE_INSTRUCTIONS = 64
};

static void tell(const interrupt_tracker *t, interrupt_change change, const tracked_interrupt *open)
{
    if (t->on_change)
        t->on_change(t->context, change, open);
}

static void end_interrupt(interrupt_tracker *t, int index, bt_moment now, bool returned)
{
    tracked_interrupt *open = &t->open[index];
    if (!open->dropped_for || returned)
        open->ended = now;
    open->returned = returned;
    open->is_stale =
        open->is_first && open->stage != ENTERING &&
        (!open->has_fired ||
         is_stale(open->fired, open->started, open->fired_in_handler || open->stage != HANDLING));
    if (returned) {
        t->last_entry = open->entered.tick;
        t->last_return = now.tick;
    }
    tell(t, INTERRUPT_ENDED, open);
    t->used_slots &= ~(UINT32_C(1) << open->slot);
    t->open_count--;
    memmove(open, open + 1, (size_t)(t->open_count - index) * sizeof *open);
}

/* A new entry overwrites any stack frame that has been dropped, and so ends that interrupt. */
static void on_entry(interrupt_tracker *t, bt_moment now)
{
    for (int i = t->open_count - 1; i >= 0; i--)
        if (t->open[i].dropped_for)
            end_interrupt(t, i, now, false);
    if (t->open_count == MOST_OPEN)
        end_interrupt(t, 0, now, false);
    tracked_interrupt *open = &t->open[t->open_count++];
    *open = (tracked_interrupt){.slot = lowest_bit(~t->used_slots), .entered = now};
    t->used_slots |= UINT32_C(1) << open->slot;
    tell(t, INTERRUPT_ENTERED, open);
}

/* Names the source of the entry that is under way. There is none if the trace began inside it. */
static void on_taken(interrupt_tracker *t, unsigned number)
{
    tracked_interrupt *open = (tracked_interrupt *)innermost(t);
    if (!open || open->is_taken)
        return;
    const bt_source_state *source = &t->sources[number];
    open->is_taken = true;
    open->source = number;
    open->fired = source->was_pending ? source->taken_firing : open->entered;
    open->is_first = !t->was_ever_taken[number] && number != BT_SOURCE_SPURIOUS;
    open->has_fired = source->was_pending;
    open->fired_in_handler = open->fired.tick >= t->last_entry && open->fired.tick < t->last_return;
    t->was_ever_taken[number] = true;
    tell(t, INTERRUPT_TAKEN, open);
}

static void start_handler(const interrupt_tracker *t, tracked_interrupt *open,
                          const bt_event *event, interrupt_stage stage)
{
    open->stage = stage;
    open->started = moment_of(event);
    open->handler = event->address;
    tell(t, INTERRUPT_STARTED, open);
}

/* HANDLER and RETURNED events name their interrupt by the tick at which its entry began. */
static int find_open(const interrupt_tracker *t, const bt_event *event)
{
    int index = t->open_count - 1;
    while (index >= 0 && t->open[index].entered.tick != event->began)
        index--;
    return index;
}

static void on_vector(interrupt_tracker *t, const bt_event *event)
{
    int index = find_open(t, event);
    if (index < 0)
        return;
    tracked_interrupt *open = &t->open[index];
    open->vectored = moment_of(event);
    start_handler(t, open, event, open->has_fetched_handler ? HANDLING : DISPATCHING);
}

/* Interrupts that were entered later than the one that returns end with it. */
static void on_returned(interrupt_tracker *t, const bt_event *event)
{
    int index = find_open(t, event);
    while (index >= 0 && t->open_count > index)
        end_interrupt(t, t->open_count - 1, moment_of(event), t->open_count - 1 == index);
}

/* Ends the interrupts whose handlers have left without a return, by dropping their stack frames. */
static void follow_stack(interrupt_tracker *t, const bt_event *instruction)
{
    for (int i = t->open_count - 1; i >= 0; i--) {
        tracked_interrupt *open = &t->open[i];
        uint32_t above = instruction->value - open->stack;
        if (!open->is_taken) { /* the entry was a BRK's */
            end_interrupt(t, i, moment_of(instruction), false);
        } else if (open->dropped_for) {
            if (++open->dropped_for > GRACE_INSTRUCTIONS)
                end_interrupt(t, i, moment_of(instruction), false);
        } else if (open->has_stack && above > 0 && above <= MOST_DROPPED_BYTES) {
            open->dropped_for = 1;
            open->ended = moment_of(instruction);
        }
    }
}

static void on_instruction(interrupt_tracker *t, const bt_event *event)
{
    follow_stack(t, event);
    tracked_interrupt *open = (tracked_interrupt *)innermost(t);
    if (!open)
        return;
    if (!open->has_stack) {
        open->has_stack = true;
        open->stack = event->value;
    }
    if (open->stage == ENTERING) /* the first fetch is held up, as by a 6502's RDY */
        open->has_fetched_handler = !(event->flags & BT_IN_FIRMWARE);
    else if (open->stage == DISPATCHING && !(event->flags & BT_IN_FIRMWARE))
        start_handler(t, open, event, HANDLING);
    if (event->flags & BT_TRAPS)
        open->open_traps++;
    else if ((event->flags & BT_RETURNS) && open->open_traps)
        open->open_traps--;
}

static void on_source_event(interrupt_tracker *t, const bt_event *event)
{
    unsigned number = event->source % BT_MOST_SOURCES;
    bt_source_state *source = &t->sources[number];
    t->in_service[source->level] -= source->is_in_service;
    track_source(source, event);
    t->in_service[source->level] += source->is_in_service;
    if (event->kind == BT_EVENT_REQUEST) {
        unsigned *requests = &t->requests[event->level % LEVELS];
        *requests = event->value ? *requests + 1 : *requests - (*requests > 0);
    } else if (event->kind == BT_EVENT_TAKEN) {
        on_taken(t, number);
    } else if (event->kind == BT_EVENT_HANDLER) {
        on_vector(t, event);
    } else if (event->kind == BT_EVENT_RETURNED) {
        on_returned(t, event);
    }
}

void bt_tracker_add(interrupt_tracker *tracker, const bt_event *event)
{
    if (event->kind == BT_EVENT_INSTRUCTION)
        on_instruction(tracker, event);
    else if (event->kind == BT_EVENT_ENTRY)
        on_entry(tracker, moment_of(event));
    else
        on_source_event(tracker, event);
}

void bt_tracker_finish(interrupt_tracker *tracker, bt_moment now)
{
    while (tracker->open_count)
        end_interrupt(tracker, tracker->open_count - 1, now, false);
}
