/* Gives a cause to each tick from an interrupt's firing to the start of its handler. */
#include "analysis.h"

#include <stdlib.h>
#include <string.h>

const char *bt_cause_name(bt_cause cause)
{
    static const char *const names[BT_CAUSES] = {"behind",      "masked",      "chip",  "stolen",
                                                 "instruction", "acknowledge", "entry", "dispatch"};
    return cause < BT_CAUSES ? names[cause] : "";
}

/* ---- Time ---- */

static bt_cause waiting_cause(const bt_analysis *a, unsigned level, const tracked_interrupt *inner)
{
    bool masked = a->masked_levels >> level & 1;
    if (inner && (masked || inner->stage == ENTERING))
        return BT_BEHIND_HANDLER;
    if (masked)
        return BT_MASKED;
    if (!a->tracker.requests[level])
        return a->tracker.in_service[level] ? BT_BEHIND_HANDLER : BT_IN_CHIP;
    return a->now.tick < a->stolen_until ? BT_BUS_STOLEN : BT_INSTRUCTION;
}

static bt_cause entering_cause(const bt_analysis *a, const tracked_interrupt *open)
{
    if (a->now.tick < a->stolen_until)
        return BT_BUS_STOLEN;
    if (open->stage == DISPATCHING)
        return BT_DISPATCH;
    return a->now.tick < a->notes[open->slot].acknowledge_ends ? BT_ACKNOWLEDGE : BT_ENTRY;
}

/* Goes up to `tick` in steps, within each of which no cause changes. */
static void pass_time(bt_analysis *a, bt_time tick)
{
    const interrupt_tracker *t = &a->tracker;
    const tracked_interrupt *inner = innermost(t);
    interrupt_notes *inner_notes = inner ? &a->notes[inner->slot] : NULL;
    if (inner && inner->is_taken && a->now.tick < tick) {
        a->behind_chip = inner_notes->record.chip;
        a->behind_name = inner_notes->record.name;
    }
    while (a->now.tick < tick) {
        bt_time end = tick;
        if (a->stolen_until > a->now.tick)
            end = bt_earlier(end, a->stolen_until);
        if (inner && inner_notes->acknowledge_ends > a->now.tick)
            end = bt_earlier(end, inner_notes->acknowledge_ends);
        bt_time ticks = end - a->now.tick;
        for (unsigned level = 0; level < LEVELS; level++)
            a->totals.ticks[level][waiting_cause(a, level, inner)] += ticks;
        for (const tracked_interrupt *open = t->open; open < t->open + t->open_count; open++) {
            if (open->stage != HANDLING) {
                bt_cause cause = open == inner ? entering_cause(a, open) : BT_BEHIND_HANDLER;
                a->notes[open->slot].record.cause_ticks[cause] += ticks;
            }
        }
        if (inner)
            inner_notes->record.own_ticks += ticks;
        if (a->now.tick < a->stolen_until)
            a->totals.thefts[a->thief] += ticks;
        a->instruction.ticks +=
            a->now.tick < a->stolen_until || (inner && inner->stage == ENTERING) ? 0 : ticks;
        a->now.tick = end;
    }
}

/* ---- Interrupts ---- */

/* The instruction for which an interrupt waited longest: the last before its entry,
 * or the one before that, which counts from the firing on. */
static const past_instruction *longest_instruction(const bt_analysis *a, bt_time fired)
{
    bt_time before = a->instruction.tick > fired
                         ? bt_earlier(a->instruction.tick - fired, a->instruction_before.ticks)
                         : 0;
    return before > a->instruction.ticks ? &a->instruction_before : &a->instruction;
}

/* Adds the time from the firing to the start of the entry, now that the source is known. */
static void add_wait(bt_analysis *a, const tracked_interrupt *open)
{
    interrupt_notes *notes = &a->notes[open->slot];
    bt_interrupt *record = &notes->record;
    const bt_source_state *source = &a->tracker.sources[open->source];
    unsigned level = source->level;
    if (open->fired.tick > open->entered.tick) { /* it took over an entry that was under way */
        memset(record->cause_ticks, 0, sizeof record->cause_ticks);
        record->cause_ticks[BT_ENTRY] = a->now.tick - open->fired.tick;
    } else if (source->was_pending) {
        for (unsigned cause = 0; cause < WAITING_CAUSES; cause++)
            record->cause_ticks[cause] += notes->at_entry.ticks[level][cause] -
                                          a->sources[open->source].at_firing.ticks[level][cause];
    }
    const wait_totals *before =
        source->was_pending ? &a->sources[open->source].at_firing : &notes->at_entry;
    memcpy(notes->thefts_at_firing, before->thefts, sizeof before->thefts);
    const past_instruction *longest = longest_instruction(a, open->fired.tick);
    record->instruction = longest->address;
    record->has_code = longest->has_code;
    memcpy(record->instruction_code, longest->code, BT_CODE_BYTES);
    memcpy(record->masker_code, a->maskers[level].code, BT_CODE_BYTES);
    record->has_masker = record->cause_ticks[BT_MASKED] && (a->known_maskers >> level & 1);
    record->masker = record->has_masker ? a->maskers[level].address : 0;
    if (record->cause_ticks[BT_BEHIND_HANDLER]) {
        record->behind_chip = a->behind_chip;
        record->behind_name = a->behind_name;
    }
}

static void on_taken(bt_analysis *a, const tracked_interrupt *open)
{
    const bt_event *event = a->event;
    interrupt_notes *notes = &a->notes[open->slot];
    notes->acknowledge_ends = event->tick + event->value;
    notes->interrupted = event->address;
    notes->record.source = event->source;
    notes->record.chip = event->chip;
    notes->record.name = event->name;
    add_wait(a, open);
    for (const tracked_interrupt *outer = a->tracker.open; outer < open; outer++) {
        if (outer->stage != HANDLING) {
            a->notes[outer->slot].record.behind_chip = event->chip;
            a->notes[outer->slot].record.behind_name = event->name;
        }
    }
    a->behind_chip = event->chip;
    a->behind_name = event->name;
}

/* Reports an interrupt to the listener, unless the CPU never reached its vector. */
static void on_ended(bt_analysis *a, const tracked_interrupt *open)
{
    interrupt_notes *notes = &a->notes[open->slot];
    bt_interrupt *record = &notes->record;
    if (open->stage == ENTERING)
        return;
    bt_diagnose_interrupt(a, open);
    if (!a->listener)
        return;
    if (open->stage == DISPATCHING)
        memcpy(record->cause_ticks, notes->ticks_at_vector, sizeof record->cause_ticks);
    record->fired = open->fired;
    record->entered = open->entered;
    record->vectored = open->vectored;
    record->started = open->started;
    record->ended = open->ended;
    record->returned = open->returned;
    record->is_stale = open->is_stale;
    record->handler = open->handler;
    a->listener(a->context, record);
}

static void find_thief(const bt_analysis *a, interrupt_notes *notes)
{
    bt_time most = 0;
    unsigned count = 0;
    for (unsigned i = 0; notes->record.cause_ticks[BT_BUS_STOLEN] && i < MOST_THIEVES; i++) {
        bt_time ticks = a->totals.thefts[i] - notes->thefts_at_firing[i];
        count += ticks > 0;
        if (ticks > most) {
            most = ticks;
            notes->record.thief = a->thieves[i];
        }
    }
    notes->record.has_other_thieves = count > 1;
}

static void on_change(void *analysis, interrupt_change change, const tracked_interrupt *open)
{
    bt_analysis *a = analysis;
    interrupt_notes *notes = &a->notes[open->slot];
    if (change == INTERRUPT_ENTERED) {
        *notes = (interrupt_notes){.at_entry = a->totals};
    } else if (change == INTERRUPT_TAKEN) {
        on_taken(a, open);
    } else if (change == INTERRUPT_STARTED) {
        find_thief(a, notes);
        memcpy(notes->ticks_at_vector, notes->record.cause_ticks, sizeof notes->ticks_at_vector);
    } else {
        on_ended(a, open);
    }
}

/* ---- Events ---- */

/* An instruction that finds a level newly masked shows that the one before it set the mask. */
static void follow_main_program(bt_analysis *a, const bt_event *event)
{
    unsigned raised = a->has_main_instruction ? event->level & ~a->main_masked_levels : 0;
    for (unsigned level = 0; raised >> level; level++)
        if (raised >> level & 1)
            a->maskers[level % LEVELS] = a->main_instruction;
    a->known_maskers |= raised;
    a->has_main_instruction = true;
    a->main_masked_levels = event->level;
    a->main_instruction = a->instruction;
}

static void on_instruction(bt_analysis *a, const bt_event *event)
{
    a->masked_levels = event->level;
    a->instruction_before = a->instruction;
    a->instruction = (past_instruction){
        .tick = event->tick, .address = event->address, .has_code = event->details != NULL};
    if (event->details)
        memcpy(a->instruction.code, event->details->code, BT_CODE_BYTES);
    if (!innermost(&a->tracker))
        follow_main_program(a, event);
}

/* Where two thefts overlap, the time goes to the one that lasts longer. */
static void on_stolen(bt_analysis *a, const bt_event *event)
{
    if (event->tick + event->value <= a->stolen_until)
        return;
    a->stolen_until = event->tick + event->value;
    a->thief = 0;
    while (a->thief < MOST_THIEVES - 1 && a->thieves[a->thief] &&
           a->thieves[a->thief] != event->chip)
        a->thief++;
    a->thieves[a->thief] = event->chip;
}

void bt_analysis_add(void *analysis, const bt_event *event)
{
    bt_analysis *a = analysis;
    pass_time(a, event->tick);
    a->now.beam = event->beam;
    a->event = event;
    bt_diagnose_event(a, event);
    bt_tracker_add(&a->tracker, event);
    if (event->kind == BT_EVENT_INSTRUCTION) {
        on_instruction(a, event);
    } else if (event->kind == BT_EVENT_FIRED) {
        a->sources[event->source % BT_MOST_SOURCES].at_firing = a->totals;
    } else if (event->kind == BT_EVENT_REQUEST) {
        a->sources[event->source % BT_MOST_SOURCES].request_level = event->level % LEVELS;
    } else if (event->kind == BT_EVENT_STOLEN) {
        on_stolen(a, event);
    }
}

bt_analysis *bt_analysis_create(bt_interrupt_listener *listener, void *context)
{
    bt_analysis *analysis = calloc(1, sizeof *analysis);
    if (analysis) {
        analysis->listener = listener;
        analysis->context = context;
        analysis->tracker.on_change = on_change;
        analysis->tracker.context = analysis;
        bt_analysis_look_at(analysis, NULL, NULL);
    }
    return analysis;
}

void bt_analysis_look_at(bt_analysis *analysis, const bt_range *frames, const bool *sources)
{
    analysis->frames = frames ? *frames : (bt_range){0, UINT64_MAX};
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        analysis->is_looked_at[i] = !sources || sources[i];
}

void bt_analysis_finish(bt_analysis *analysis, bt_time tick, uint64_t frames, bool crashed)
{
    pass_time(analysis, tick);
    bt_diagnose_end(analysis, frames, crashed);
    bt_tracker_finish(&analysis->tracker, analysis->now);
}

void bt_analysis_destroy(bt_analysis *analysis)
{
    free(analysis);
}
