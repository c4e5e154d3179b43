/* The rules about requests that are lost, late or never served. */
#include "../../common/numbers.h"
#include "analysis.h"

#include <string.h>

enum {
    /* A source that the CPU has taken this often is in use. Firmware may take one before the
       program has had time to turn it off. */
    IN_USE_AFTER = 2,
    MOST_REPEATS = 8,   /* of an interrupt that is taken again without having fired again */
    FLOOD_RETURNS = 16, /* in each frame, with no instruction of the main program between */
    STUCK_FRAMES = 3,   /* for which a source must have waited at the end of the run */
    /* A source that loses more than this in one wait may be shut out on purpose. */
    MOST_LOST_BY_MISTAKE = 8,
    LOADING_FRAMES = 2,     /* a wait of so many is taken for loading */
    WAITING_LOOP_BYTES = 32 /* a main program that stays within these is only waiting */
};

static request_history *history_of(bt_analysis *a, unsigned source)
{
    return &a->requests.sources[source];
}

/* Of the first `count` open interrupts, the innermost that is this source's; or NULL. */
static const tracked_interrupt *open_among(const bt_analysis *a, unsigned source, int count)
{
    const tracked_interrupt *open = a->tracker.open;
    while (count-- > 0)
        if (open[count].is_taken && !open[count].dropped_for && open[count].source == source)
            return &open[count];
    return NULL;
}

static const tracked_interrupt *open_of(const bt_analysis *a, unsigned source)
{
    return open_among(a, source, a->tracker.open_count);
}

/* A source that only firmware has used means nothing to the program. */
static bool is_firmwares(const bt_analysis *a, unsigned source)
{
    return (a->tracker.sources[source].flags & BT_IN_FIRMWARE) &&
           !a->requests.sources[source].has_own_handler;
}

/* ---- Losses ---- */

/* A source that its chip has disabled loses nothing. Nor does one that the program has merely left
 * on, or has shut off for a while by returning without an acknowledge. */
static void on_lost(bt_analysis *a, unsigned number)
{
    const bt_source_state *state = &a->tracker.sources[number];
    request_history *source = history_of(a, number);
    const tracked_interrupt *running = innermost(&a->tracker);
    bt_beam taken = source->last_taken.beam;
    source->refired_at_once |=
        a->now.beam.frame == taken.frame && a->now.beam.line <= taken.line + 1;
    if (source->taken < IN_USE_AFTER || (!state->is_pending && !open_of(a, number)) ||
        !(state->is_requested || a->tracker.in_service[state->level]))
        return;
    source->losses_in_handlers += running != NULL;
    if (source->losses++ == 0) {
        source->first_loss = a->now;
        source->address_at_loss = a->instruction.address;
        source->source_at_loss = running && running->is_taken ? running->source : BT_MOST_SOURCES;
    }
}

/* A long run of losses is meant if a handler keeps the CPU for that long, as one does that races
 * the beam; or if masking is the only way to turn the source off, as with the ST's HBL. */
static bool is_shut_out(const bt_analysis *a, unsigned number)
{
    const request_history *source = &a->requests.sources[number];
    bool has_no_enable = a->tracker.sources[number].flags & BT_HAS_NO_ENABLE;
    return (has_no_enable ? source->losses : source->losses_in_handlers) > MOST_LOST_BY_MISTAKE;
}

/* Losses count once the source is taken again, which shows that it was wanted. */
static void judge_losses(bt_analysis *a, unsigned number)
{
    request_history *source = history_of(a, number);
    bt_beam fired = a->tracker.sources[number].fired.beam;
    bt_beam now = a->now.beam;
    bool is_loading = now.frame - (now.line < fired.line) >= fired.frame + LOADING_FRAMES;
    if (!bt_range_holds(a->frames, source->first_loss.beam.frame) ||
        (!is_loading && is_shut_out(a, number)))
        return;
    verdict kind = is_loading || is_firmwares(a, number) ? TRICK : FAULT;
    bt_finding *tally = &a->sources[number].tallies[BT_LOST_INTERRUPT][kind];
    uint64_t before = tally->count;
    if (bt_tally(a, number, BT_LOST_INTERRUPT, kind, source->first_loss, source->address_at_loss) &&
        kind == FAULT)
        source->lost_behind = source->source_at_loss;
    if (tally->count == before)
        return;
    tally->count = before + source->losses;
    if (kind == FAULT && (!before || source->last_frame_with_losses != now.frame)) {
        source->frames_with_losses++;
        source->last_frame_with_losses = now.frame;
    }
}

/* ---- Handlers that forget the acknowledge, or are too long ---- */

/* In a chain, the next handler may make the acknowledge that one forgot, and so runs too early. */
static void judge_repeat(bt_analysis *a, unsigned number)
{
    request_history *source = history_of(a, number);
    uint64_t frame = a->now.beam.frame;
    bool is_new = source->was_left_standing && bt_range_holds(a->frames, frame) &&
                  (!source->frames_with_repeats || frame != source->last_frame_with_repeats);
    if (is_new) {
        source->frames_with_repeats++;
        source->last_frame_with_repeats = frame;
    }
    if (source->repeats >= MOST_REPEATS || (is_new && source->frames_with_repeats >= STUCK_FRAMES))
        bt_tally(a, number, BT_NEVER_ACKNOWLEDGED, FAULT, a->now, source->handler);
}

/* A handler that is always too long, and unmasks, breaks into itself again and again and never
 * returns. A 6502's stack wraps in its page, so there a program may do that on purpose. */
static void judge_depth(bt_analysis *a, unsigned number)
{
    enum { DEEP = 4, SMALL_STACK_END = 0x200, MOST_FRAME_BYTES = 256 };
    const tracked_interrupt *inner = open_of(a, number);
    const tracked_interrupt *open = inner;
    for (int depth = 1; depth < DEEP; depth++) {
        const tracked_interrupt *outer =
            open ? open_among(a, number, (int)(open - a->tracker.open)) : NULL;
        if (!outer || outer->handler != open->handler ||
            outer->stack - open->stack - 1 >= MOST_FRAME_BYTES)
            return;
        open = outer;
    }
    if (inner->stack >= SMALL_STACK_END || history_of(a, number)->handler == inner->handler)
        bt_tally(a, number, BT_REENTRY, FAULT, inner->started, inner->handler);
}

static void on_taken(bt_analysis *a, unsigned number)
{
    const bt_source_state *state = &a->tracker.sources[number];
    request_history *source = history_of(a, number);
    source->repeats = state->is_in_service && !state->is_pending ? source->repeats + 1 : 0;
    if (source->repeats)
        judge_repeat(a, number);
    source->was_left_standing = false;
    judge_depth(a, number);
    if (source->losses && a->now.tick > source->overrun_deadline)
        judge_losses(a, number);
    source->losses = source->losses_in_handlers = 0;
    source->taken++;
    source->last_taken = a->now;
    source->refired_at_once = false;
    const tracked_interrupt *outer = open_of(a, number);
    if (outer)
        a->notes[outer->slot].period = 0;
}

static void on_fired(bt_analysis *a, unsigned number)
{
    request_history *source = history_of(a, number);
    if (a->now.tick < source->overrun_deadline)
        bt_tally(a, number, BT_OVERRUN, FAULT, source->overrun, source->overrun_handler);
    source->overrun_deadline = 0;
    const tracked_interrupt *open = open_of(a, number);
    if (open && open->stage != ENTERING && !a->notes[open->slot].period)
        a->notes[open->slot].period = a->now.tick - open->fired.tick;
}

/* A handler that lets requests go by may be the last of its frame, with the source about to be
 * stopped. So that is a fault only once the source has fired again in its old rhythm. */
static void on_overrun(bt_analysis *a, const tracked_interrupt *open, bt_time period)
{
    request_history *source = history_of(a, open->source);
    if (!source->losses) {
        bt_tally(a, open->source, BT_OVERRUN, FAULT, open->started, open->handler);
        return;
    }
    source->overrun = open->started;
    source->overrun_handler = open->handler;
    source->overrun_deadline = a->now.tick + 2 * period;
}

/* A handler is to blame for the next request's wait only if it would have been too long even had it
 * started on time. One that waits for the beam can follow itself for ever and fall no further
 * behind, so in a run of such handlers only those count that make the wait longer. */
static void judge_length(bt_analysis *a, const tracked_interrupt *open)
{
    enum { LEEWAY = 32 };
    request_history *source = history_of(a, open->source);
    bt_time period = a->notes[open->slot].period;
    if (!period || !a->tracker.sources[open->source].is_pending) {
        source->longest_overrun = 0;
        return;
    }
    bt_time wait = a->now.tick - open->fired.tick - period;
    if (a->now.tick - open->entered.tick > period + period / LEEWAY &&
        !is_shut_out(a, open->source) &&
        (source->losses || wait > source->longest_overrun + period / LEEWAY))
        on_overrun(a, open, period);
    source->longest_overrun = source->losses ? 0 : bt_later(source->longest_overrun, wait);
}

/* Handlers may nest. It is a fault only if one breaks into itself, and a handler that has set the
 * line of its next interrupt has asked for that. */
static bool has_broken_into_itself(const bt_analysis *a, const tracked_interrupt *inner)
{
    const tracked_interrupt *outer = open_among(a, inner->source, (int)(inner - a->tracker.open));
    return outer && outer->handler == inner->handler && !a->notes[outer->slot].has_set_compare;
}

/* The source whose handlers have had the most time since the main program last ran. */
static unsigned find_flooder(const bt_analysis *a)
{
    const request_history *sources = a->requests.sources;
    unsigned most = 0;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        most = sources[i].flood_ticks > sources[most].flood_ticks ? i : most;
    return most;
}

/* Re-entry is judged as the inner handler returns. One that drops its own stack frame instead, as
 * in a double IRQ, is therefore no fault. */
static void on_returned(bt_analysis *a, const bt_event *event, unsigned number)
{
    request_rules *rules = &a->requests;
    request_history *source = history_of(a, number);
    const tracked_interrupt *open = open_of(a, number);
    if (!open || open->entered.tick != event->began)
        return;
    source->handler = open->handler;
    source->was_left_standing = rules->last_acknowledge < open->entered.tick;
    source->handler_is_empty = a->instruction.address == open->handler;
    source->has_own_handler |= open->stage == HANDLING;
    judge_length(a, open);
    if (has_broken_into_itself(a, open))
        bt_tally(a, number, BT_REENTRY, FAULT, open->started, source->handler);
    if (open != a->tracker.open) /* it returns to a handler, which does the main program's work */
        return;
    if (rules->returns_since_main++ == 0)
        for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
            rules->sources[i].flood_ticks = 0;
    source->flood_ticks += a->notes[open->slot].record.own_ticks;
    uint64_t frames = event->beam.frame - rules->main_frame;
    if (frames > 1 && rules->returns_since_main >= FLOOD_RETURNS * (frames - 1)) {
        unsigned flooder = find_flooder(a);
        bt_tally(a, flooder, BT_FLOOD, FAULT, a->now, history_of(a, flooder)->handler);
    }
}

/* ---- What the main program does ---- */

/* A handler that has run for frames on end has become the main program. */
static void note_chip_access(bt_analysis *a)
{
    const tracked_interrupt *open = innermost(&a->tracker);
    if (!open || open->entered.beam.frame + 1 < a->now.beam.frame)
        a->last_chip_frame = a->now.beam.frame + 1;
}

static void on_instruction(bt_analysis *a, const bt_event *event)
{
    request_rules *rules = &a->requests;
    if (event->details && event->details->follows_chip_read)
        note_chip_access(a);
    if (innermost(&a->tracker))
        return;
    bt_range *addresses = &rules->main_addresses[event->beam.frame % 2];
    if (event->beam.frame != rules->main_frame)
        *addresses = (bt_range){event->address, event->address};
    *addresses = (bt_range){smaller(addresses->first, event->address),
                            larger(addresses->last, event->address)};
    rules->main_frame = event->beam.frame;
    rules->returns_since_main = 0;
}

static void on_write(bt_analysis *a, const bt_event *event)
{
    if (strcmp(event->chip, "memory") != 0)
        note_chip_access(a);
    /* A line that matched on the way to another, as in an increment, was never wanted. */
    const tracked_interrupt *open = innermost(&a->tracker);
    if (open && open->is_taken && event->details && event->details->effect.compared_source &&
        !a->tracker.sources[open->source].is_pending)
        history_of(a, open->source)->losses = history_of(a, open->source)->losses_in_handlers = 0;
}

void bt_judge_requests(bt_analysis *a, const bt_event *event)
{
    unsigned number = event->source % BT_MOST_SOURCES;
    if (event->kind == BT_EVENT_INSTRUCTION)
        on_instruction(a, event);
    else if (event->kind == BT_EVENT_LOST)
        on_lost(a, number);
    else if (event->kind == BT_EVENT_TAKEN)
        on_taken(a, number);
    else if (event->kind == BT_EVENT_RETURNED)
        on_returned(a, event, number);
    else if (event->kind == BT_EVENT_ACKNOWLEDGED)
        a->requests.last_acknowledge = event->tick;
    else if (event->kind == BT_EVENT_FIRED)
        on_fired(a, number);
    else if (event->kind == BT_EVENT_WRITE)
        on_write(a, event);
}

/* ---- Sources that are still waiting at the end ---- */

/* A C64's NMI lock is taken once and never acknowledged. Either its timer is too fast to serve, or
 * its handler is empty in a program that has other handlers. */
static bool is_locked(const bt_analysis *a, unsigned number)
{
    const request_history *source = &a->requests.sources[number];
    bool has_others = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        has_others |= i != number && a->requests.sources[i].has_own_handler;
    return !a->tracker.sources[number].is_pending && source->taken == 1 &&
           (source->refired_at_once || (source->handler_is_empty && has_others));
}

static bool judge_stuck(bt_analysis *a, unsigned number, uint64_t frames)
{
    const bt_source_state *state = &a->tracker.sources[number];
    const request_history *source = history_of(a, number);
    if (!state->is_in_service || source->last_taken.beam.frame + STUCK_FRAMES > frames ||
        open_of(a, number) || !(state->is_pending || state->has_unanswered_loss))
        return false;
    bt_tally(a, number, state->is_pending ? BT_STUCK_IN_SERVICE : BT_NEVER_ACKNOWLEDGED,
             is_locked(a, number) ? TRICK : FAULT, source->last_taken, source->handler);
    return true;
}

/* A program that goes on using the chips with a source masked is polling. One that has used the
 * source and is now busy elsewhere may be loading; if it only jumps to itself, it has ended. */
static bool is_masked_on_purpose(const bt_analysis *a, unsigned number, uint64_t frames)
{
    const request_rules *rules = &a->requests;
    const request_history *source = &rules->sources[number];
    bt_range addresses = rules->main_addresses[(frames - 1) % 2];
    uint64_t bytes = addresses.last - addresses.first;
    bool is_waiting = bytes > 0 && bytes < WAITING_LOOP_BYTES;
    return is_firmwares(a, number) ||
           (a->last_chip_frame && a->last_chip_frame + STUCK_FRAMES > frames + 1) ||
           (source->taken && !is_waiting);
}

static void judge_masked(bt_analysis *a, unsigned number, uint64_t frames)
{
    const bt_source_state *state = &a->tracker.sources[number];
    if (!state->is_pending || !is_enabled(state) || state->fired.beam.frame + STUCK_FRAMES > frames)
        return;
    unsigned level = a->sources[number].request_level;
    bool has_masker =
        state->is_requested && (a->known_maskers & a->main_masked_levels) >> level & 1;
    bt_tally(a, number, BT_MASKED_FOR_GOOD, is_masked_on_purpose(a, number, frames) ? TRICK : FAULT,
             state->fired, has_masker ? a->maskers[level].address : a->instruction.address);
}

void bt_judge_waiting_requests(bt_analysis *a, uint64_t frames)
{
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        if (!judge_stuck(a, i, frames))
            judge_masked(a, i, frames);
}
