/* The rules that find what went wrong in a run. Each must leave alone what correct programs do,
 * above all while they start. */
#include "analysis.h"

#include <stdlib.h>

enum {
    MOST_REPEATS = 8,   /* of an interrupt that is taken again without having fired again */
    FLOOD_RETURNS = 16, /* handlers that return with no instruction of the main program between */
    STUCK_FRAMES = 3,   /* for which a source must have waited at the end of the run */
    /* Some faults are told only if they happen this often, since a request that is left over from
       before the program started can cause them once or twice. */
    LEAST_OCCURRENCES = 3
};

static const bt_diagnosis_text texts[BT_DIAGNOSES] = {
    [BT_LOST_INTERRUPT] = {"lost", "It fired again while it was still waiting, so two became one.",
                           "Shorten the handler or the masked stretch that it waits behind."},
    [BT_NEVER_ACKNOWLEDGED] = {"never-acknowledged",
                               "Its handler returns without clearing it in the chip, so it is "
                               "taken again at once, or never again.",
                               "Acknowledge it in the handler."},
    [BT_FLOOD] =
        {"flood",
         "One interrupt follows another, and the main program has not run for a whole frame.",
         "Lengthen its period, or shorten its handler."},
    [BT_OVERRUN] = {"overrun",
                    "Its handler is still running when it next fires, so that one starts late.",
                    "Shorten the handler, or move the slow part to the main program."},
    [BT_REENTRY] = {"re-entry", "Its handler is entered again before it has returned.",
                    "Keep the source masked until the handler ends, or shorten the handler."},
    [BT_MASKED_FOR_GOOD] = {"masked-for-good",
                            "It is enabled and has fired, but stays masked to the end.",
                            "Unmask it in the chip and in the CPU, or disable it."},
    [BT_STUCK_IN_SERVICE] =
        {"stuck-in-service",
         "Its handler has returned with it still in service, which blocks it from then on.",
         "Clear its in-service bit before returning, or select automatic end of interrupt."},
    [BT_EMPTY_VECTOR] = {"empty-vector", "Its vector leads to no code.",
                         "Set the vector before enabling the source."},
    [BT_UNBALANCED_STACK] =
        {"unbalanced-stack",
         "Its handler returns with the stack not as it found it, and so to the wrong place.",
         "Match each push with a pull, counting those that the firmware made."},
    [BT_COLOUR_IN_PICTURE] = {"colour-in-picture",
                              "Its handler writes a colour while the beam is in the picture, which "
                              "shows as a break in the line.",
                              "Write it first in the handler, or have the interrupt come earlier."},
};

const bt_diagnosis_text *bt_describe_diagnosis(bt_diagnosis diagnosis)
{
    return diagnosis < BT_DIAGNOSES ? &texts[diagnosis] : NULL;
}

static void note(source_notes *source, bt_diagnosis diagnosis, bt_moment moment, uint32_t address,
                 uint64_t count)
{
    bt_finding *finding = &source->findings[diagnosis];
    if (finding->count == 0)
        *finding = (bt_finding){.diagnosis = diagnosis, .moment = moment, .address = address};
    finding->count += count;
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

/* A loss counts once the source is taken again, which shows that it was wanted. A source that its
 * chip has disabled loses nothing, and nor does one that the program has merely left on. */
static void on_lost(bt_analysis *a, unsigned number)
{
    const bt_source_state *state = &a->tracker.sources[number];
    source_notes *source = &a->sources[number];
    bool wanted = state->is_requested || a->tracker.in_service[state->level];
    if (source->taken < IN_USE_AFTER || !wanted)
        return;
    if (source->unconfirmed_losses++ == 0) {
        source->first_loss = a->now;
        source->address_at_loss = a->instruction.address;
    }
}

static void on_taken(bt_analysis *a, unsigned number)
{
    const bt_source_state *state = &a->tracker.sources[number];
    source_notes *source = &a->sources[number];
    source->repeats = state->is_in_service && !state->is_pending ? source->repeats + 1 : 0;
    if (source->repeats >= MOST_REPEATS)
        note(source, BT_NEVER_ACKNOWLEDGED, a->now, source->handler, 1);
    if (source->unconfirmed_losses)
        note(source, BT_LOST_INTERRUPT, source->first_loss, source->address_at_loss,
             source->unconfirmed_losses);
    source->unconfirmed_losses = 0;
    source->taken++;
    source->last_taken = a->now;
    const tracked_interrupt *outer = open_of(a, number);
    if (outer)
        a->notes[outer->slot].has_fired_again = false;
}

/* Re-entry is judged as the inner handler returns. One that drops its own stack frame instead, as
 * in a double IRQ, is therefore no fault. */
static void on_returned(bt_analysis *a, const bt_event *event, unsigned number)
{
    source_notes *source = &a->sources[number];
    const tracked_interrupt *open = open_of(a, number);
    if (!open || open->entered.tick != event->began)
        return;
    source->handler = open->handler;
    if (a->notes[open->slot].has_fired_again)
        note(source, BT_OVERRUN, open->started, source->handler, 1);
    if (open_among(a, number, (int)(open - a->tracker.open)))
        note(source, BT_REENTRY, open->started, source->handler, 1);
    if (++a->returns_since_main >= FLOOD_RETURNS && event->beam.frame > a->main_frame + 1)
        note(source, BT_FLOOD, a->now, source->handler, 1);
}

/* A return instruction must find the stack as one of the open interrupts found it. */
static void check_return(bt_analysis *a, const bt_event *event)
{
    const interrupt_tracker *t = &a->tracker;
    const tracked_interrupt *open = t->open_count ? &t->open[t->open_count - 1] : NULL;
    if (!open || !open->has_stack || open->open_traps)
        return;
    for (int i = 0; i < t->open_count; i++)
        if (t->open[i].has_stack && t->open[i].stack == event->value)
            return;
    note(&a->sources[open->source], BT_UNBALANCED_STACK, a->now, event->address, 1);
}

static void on_instruction(bt_analysis *a, const bt_event *event)
{
    const tracked_interrupt *open = innermost(&a->tracker);
    if (!open) {
        a->main_frame = event->beam.frame;
        a->returns_since_main = 0;
    } else if (event->flags & BT_IN_NOTHING) {
        note(&a->sources[open->source], BT_EMPTY_VECTOR, a->now, event->address, 1);
    }
    if (event->flags & BT_RETURNS)
        check_return(a, event);
}

/* However many colours a handler writes in the picture, each of its runs counts once. */
static void on_write(bt_analysis *a, const bt_event *event)
{
    enum { COLOUR_IN_PICTURE = BT_COLOUR | BT_IN_PICTURE };
    const tracked_interrupt *open = innermost(&a->tracker);
    if (!open || a->notes[open->slot].has_broken_picture ||
        (event->flags & COLOUR_IN_PICTURE) != COLOUR_IN_PICTURE)
        return;
    a->notes[open->slot].has_broken_picture = true;
    note(&a->sources[open->source], BT_COLOUR_IN_PICTURE, a->now, a->instruction.address, 1);
}

/* A source has fired while its handler runs. The handler is to blame for that only if it has run
 * for longer than it was kept waiting. */
static void on_fired(bt_analysis *a, unsigned number)
{
    const tracked_interrupt *open = open_of(a, number);
    if (open)
        a->notes[open->slot].has_fired_again =
            open->stage != ENTERING &&
            a->now.tick - open->entered.tick + open->fired.tick > open->entered.tick;
}

void bt_diagnose_event(bt_analysis *a, const bt_event *event)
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
    else if (event->kind == BT_EVENT_FIRED)
        on_fired(a, number);
    else if (event->kind == BT_EVENT_WRITE)
        on_write(a, event);
}

/* Returns whether the source is stuck, which explains why others on its chip are too. */
static bool check_stuck(bt_analysis *a, unsigned number, uint64_t frames)
{
    const bt_source_state *state = &a->tracker.sources[number];
    source_notes *source = &a->sources[number];
    if (!state->is_in_service || source->last_taken.beam.frame + STUCK_FRAMES > frames ||
        open_of(a, number) || !(state->is_pending || state->has_unanswered_loss))
        return false;
    note(source, state->is_pending ? BT_STUCK_IN_SERVICE : BT_NEVER_ACKNOWLEDGED,
         source->last_taken, source->handler, 1);
    return true;
}

static void check_masked(bt_analysis *a, unsigned number, uint64_t frames)
{
    const bt_source_state *state = &a->tracker.sources[number];
    if (state->is_pending && is_enabled(state) && state->fired.beam.frame + STUCK_FRAMES <= frames)
        note(&a->sources[number], BT_MASKED_FOR_GOOD, state->fired, a->instruction.address, 1);
}

/* A fault that merely follows from another is not told. A source that is never acknowledged floods
 * the CPU and is lost; and a flood, or a source that is stuck, keeps other sources waiting. */
static bool is_worth_telling(const source_notes *source, bt_diagnosis diagnosis,
                             bool has_root_cause)
{
    uint64_t count = source->findings[diagnosis].count;
    if (diagnosis == BT_FLOOD || diagnosis == BT_LOST_INTERRUPT)
        return count && !source->findings[BT_NEVER_ACKNOWLEDGED].count;
    if (diagnosis == BT_MASKED_FOR_GOOD)
        return count && !has_root_cause;
    if (diagnosis == BT_OVERRUN || diagnosis == BT_REENTRY || diagnosis == BT_COLOUR_IN_PICTURE)
        return count >= LEAST_OCCURRENCES;
    return count;
}

static int by_time(const void *left, const void *right)
{
    const bt_finding *a = *(const bt_finding *const *)left;
    const bt_finding *b = *(const bt_finding *const *)right;
    if (a->moment.tick != b->moment.tick)
        return a->moment.tick < b->moment.tick ? -1 : 1;
    return a < b ? -1 : a > b;
}

void bt_diagnose_end(bt_analysis *a, uint64_t frames, bool crashed)
{
    const tracked_interrupt *open = innermost(&a->tracker);
    if (crashed && open && open->is_taken && open->stage != HANDLING)
        note(&a->sources[open->source], BT_EMPTY_VECTOR, open->entered, open->handler, 1);
    bool has_root_cause = false;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        const bt_finding *findings = a->sources[i].findings;
        has_root_cause |= check_stuck(a, i, frames) || findings[BT_NEVER_ACKNOWLEDGED].count ||
                          findings[BT_FLOOD].count;
        check_masked(a, i, frames);
    }
    a->finding_count = 0;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        source_notes *source = &a->sources[i];
        for (bt_diagnosis diagnosis = 0; diagnosis < BT_DIAGNOSES; diagnosis++) {
            if (!is_worth_telling(source, diagnosis, has_root_cause))
                continue;
            bt_finding *finding = &source->findings[diagnosis];
            finding->source = i;
            finding->chip = a->tracker.sources[i].chip;
            finding->name = a->tracker.sources[i].name;
            a->findings[a->finding_count++] = finding;
        }
    }
    qsort(a->findings, a->finding_count, sizeof(const bt_finding *), by_time);
}

const bt_finding *bt_analysis_finding(const bt_analysis *analysis, size_t index)
{
    return index < analysis->finding_count ? analysis->findings[index] : NULL;
}
