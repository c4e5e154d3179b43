/* Follows each interrupt from its firing to its end, and gives each tick of its wait a cause. */
#include "analysis.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* A stack pointer that is further above a frame than this belongs to another stack. */
    MOST_UNWOUND_BYTES = 64,
    /* A handler that has dropped its frame may yet return by mistake, within this many. */
    GRACE_INSTRUCTIONS = 64
};

const char *bt_cause_name(bt_cause cause)
{
    static const char *const names[BT_CAUSES] = {"behind",      "masked",      "chip",  "stolen",
                                                 "instruction", "acknowledge", "entry", "dispatch"};
    return cause < BT_CAUSES ? names[cause] : "";
}

bt_analysis *bt_analysis_create(bt_interrupt_listener *listener, void *context)
{
    bt_analysis *analysis = calloc(1, sizeof *analysis);
    if (analysis) {
        analysis->listener = listener;
        analysis->context = context;
    }
    return analysis;
}

void bt_analysis_destroy(bt_analysis *analysis)
{
    free(analysis);
}

open_interrupt *bt_analysis_innermost(bt_analysis *analysis)
{
    for (int i = analysis->open_count - 1; i >= 0; i--)
        if (!analysis->open[i].unwound_for)
            return &analysis->open[i];
    return NULL;
}

/* ---- Time ---- */

static bt_cause waiting_cause(const bt_analysis *a, unsigned level, const open_interrupt *inner)
{
    bool masked = a->masked_levels >> level & 1;
    if (inner && (masked || inner->phase == ENTERING))
        return BT_BEHIND_HANDLER;
    if (masked)
        return BT_MASKED;
    if (!a->requests[level])
        return a->in_service[level] ? BT_BEHIND_HANDLER : BT_IN_CHIP;
    return a->now.tick < a->stolen_until ? BT_BUS_STOLEN : BT_INSTRUCTION;
}

static bt_cause entering_cause(const bt_analysis *a, const open_interrupt *open)
{
    if (a->now.tick < a->stolen_until)
        return BT_BUS_STOLEN;
    if (open->phase == DISPATCHING)
        return BT_DISPATCH;
    return a->now.tick < open->acknowledge_ends ? BT_ACKNOWLEDGE : BT_ENTRY;
}

static void pass_time(bt_analysis *a, bt_time tick)
{
    open_interrupt *inner = bt_analysis_innermost(a);
    while (a->now.tick < tick) {
        bt_time end = tick;
        if (a->stolen_until > a->now.tick)
            end = bt_earlier(end, a->stolen_until);
        if (inner && inner->acknowledge_ends > a->now.tick)
            end = bt_earlier(end, inner->acknowledge_ends);
        bt_time ticks = end - a->now.tick;
        for (unsigned level = 0; level < LEVELS; level++)
            a->totals.ticks[level][waiting_cause(a, level, inner)] += ticks;
        for (open_interrupt *open = a->open; open < a->open + a->open_count; open++)
            if (open->phase != RUNNING)
                open->record
                    .cause_ticks[open == inner ? entering_cause(a, open) : BT_BEHIND_HANDLER] +=
                    ticks;
        if (inner)
            inner->record.own_ticks += ticks;
        a->instruction.ticks +=
            a->now.tick < a->stolen_until || (inner && inner->phase == ENTERING) ? 0 : ticks;
        a->now.tick = end;
    }
}

/* ---- Interrupts ---- */

static void name_the_blamed(const bt_analysis *a, bt_interrupt *record)
{
    record->thief = record->cause_ticks[BT_BUS_STOLEN] ? a->thief : NULL;
}

/* One whose handler never started has nothing to tell. */
static void close_interrupt(bt_analysis *a, int index, bool returned)
{
    open_interrupt *open = &a->open[index];
    bt_interrupt *record = &open->record;
    if (open->phase == DISPATCHING)
        memcpy(record->cause_ticks, open->before_dispatch, sizeof record->cause_ticks);
    if (!open->unwound_for || returned)
        record->ended = a->now;
    record->returned = returned;
    if (open->phase != ENTERING && a->listener)
        a->listener(a->context, record);
    a->open_count--;
    memmove(open, open + 1, (size_t)(a->open_count - index) * sizeof *open);
}

static void on_entry(bt_analysis *a)
{
    for (int i = a->open_count - 1; i >= 0; i--)
        if (a->open[i].unwound_for)
            close_interrupt(a, i, false);
    if (a->open_count == MOST_OPEN)
        close_interrupt(a, 0, false);
    open_interrupt *open = &a->open[a->open_count++];
    *open = (open_interrupt){.record = {.entered = a->now}, .at_entry = a->totals};
}

/* The instruction before the last counts if it was still running when the source fired. */
static uint32_t longest_instruction(const bt_analysis *a, bt_time fired)
{
    bt_time before = a->instruction.tick > fired
                         ? bt_earlier(a->instruction.tick - fired, a->instruction_before.ticks)
                         : 0;
    return before > a->instruction.ticks ? a->instruction_before.address : a->instruction.address;
}

static void add_wait(const bt_analysis *a, open_interrupt *open, const source_state *source,
                     unsigned level)
{
    bt_interrupt *record = &open->record;
    record->fired = source->is_pending ? source->fired : record->entered;
    if (record->fired.tick > record->entered.tick) { /* it took over an entry that was under way */
        memset(record->cause_ticks, 0, sizeof record->cause_ticks);
        record->cause_ticks[BT_ENTRY] = a->now.tick - record->fired.tick;
    } else if (source->is_pending) {
        for (unsigned cause = 0; cause < WAITING_CAUSES; cause++)
            record->cause_ticks[cause] +=
                open->at_entry.ticks[level][cause] - source->at_firing.ticks[level][cause];
    }
    record->instruction = longest_instruction(a, record->fired.tick);
    record->has_masker = record->cause_ticks[BT_MASKED] && (a->known_maskers >> level & 1);
    record->masker = record->has_masker ? a->maskers[level] : 0;
    if (record->cause_ticks[BT_BEHIND_HANDLER]) {
        record->behind_chip = a->behind_chip;
        record->behind_name = a->behind_name;
    }
}

static void set_in_service(bt_analysis *a, source_state *source, bool in_service)
{
    a->in_service[source->level] += (unsigned)in_service - source->is_in_service;
    source->is_in_service = in_service;
}

static void on_taken(bt_analysis *a, const bt_event *event, source_state *source)
{
    open_interrupt *open = bt_analysis_innermost(a);
    if (!open || open->is_taken)
        return;
    open->is_taken = true;
    open->acknowledge_ends = event->tick + event->value;
    open->record.source = event->source;
    open->record.chip = event->chip;
    open->record.name = event->name;
    add_wait(a, open, source, event->level % LEVELS);
    for (open_interrupt *outer = a->open; outer < open; outer++) {
        if (outer->phase != RUNNING) {
            outer->record.behind_chip = event->chip;
            outer->record.behind_name = event->name;
        }
    }
    a->behind_chip = event->chip;
    a->behind_name = event->name;
    source->is_pending = false;
    set_in_service(a, source, false);
    source->level = event->level % LEVELS;
    set_in_service(a, source, event->source != BT_SOURCE_SPURIOUS);
}

static int find_open(const bt_analysis *a, bt_time began)
{
    int index = a->open_count - 1;
    while (index >= 0 && a->open[index].record.entered.tick != began)
        index--;
    return index;
}

static void start_handler(const bt_analysis *a, open_interrupt *open, uint32_t address,
                          interrupt_phase phase)
{
    open->phase = phase;
    open->record.started = a->now;
    open->record.handler = address;
    name_the_blamed(a, &open->record);
    memcpy(open->before_dispatch, open->record.cause_ticks, sizeof open->before_dispatch);
}

static void on_returned(bt_analysis *a, const bt_event *event)
{
    int index = find_open(a, event->began);
    while (index >= 0 && a->open_count > index)
        close_interrupt(a, a->open_count - 1, a->open_count - 1 == index);
}

/* ---- Instructions ---- */

static void follow_stack(bt_analysis *a, const bt_event *event)
{
    for (int i = a->open_count - 1; i >= 0; i--) {
        open_interrupt *open = &a->open[i];
        uint32_t above = event->value - open->stack;
        if (!open->is_taken) { /* the entry was a BRK's */
            close_interrupt(a, i, false);
        } else if (open->unwound_for) {
            if (++open->unwound_for > GRACE_INSTRUCTIONS)
                close_interrupt(a, i, false);
        } else if (open->has_stack && above > 0 && above <= MOST_UNWOUND_BYTES) {
            open->unwound_for = 1;
            open->record.ended = a->now;
        }
    }
}

static void follow_main_program(bt_analysis *a, const bt_event *event)
{
    unsigned raised = a->has_main_instruction ? event->level & ~a->main_masked_levels : 0;
    for (unsigned level = 0; raised >> level; level++)
        if (raised >> level & 1)
            a->maskers[level % LEVELS] = a->main_address;
    a->known_maskers |= raised;
    a->has_main_instruction = true;
    a->main_masked_levels = event->level;
    a->main_address = event->address;
}

static void on_instruction(bt_analysis *a, const bt_event *event)
{
    follow_stack(a, event);
    a->masked_levels = event->level;
    a->instruction_before = a->instruction;
    a->instruction = (past_instruction){.tick = event->tick, .address = event->address};
    open_interrupt *open = bt_analysis_innermost(a);
    if (!open) {
        follow_main_program(a, event);
        return;
    }
    if (!open->has_stack) {
        open->has_stack = true;
        open->stack = event->value;
    }
    if (open->phase == ENTERING) /* the first fetch is held up, as by a 6502's RDY */
        open->has_fetched_handler = !(event->flags & BT_IN_FIRMWARE);
    else if (open->phase == DISPATCHING && !(event->flags & BT_IN_FIRMWARE))
        start_handler(a, open, event->address, RUNNING);
    if (event->flags & BT_TRAPS)
        open->open_traps++;
    else if ((event->flags & BT_RETURNS) && open->open_traps)
        open->open_traps--;
}

static void on_source_event(bt_analysis *a, const bt_event *event, source_state *source)
{
    if (event->kind == BT_EVENT_FIRED) {
        source->is_pending = true;
        source->flags = event->flags;
        source->fired = a->now;
        source->at_firing = a->totals;
    } else if (event->kind == BT_EVENT_ACKNOWLEDGED) {
        source->is_pending &= source->is_in_service;
        set_in_service(a, source, false);
    } else if (event->kind == BT_EVENT_TAKEN) {
        on_taken(a, event, source);
    } else if (event->kind == BT_EVENT_HANDLER && find_open(a, event->began) >= 0) {
        open_interrupt *open = &a->open[find_open(a, event->began)];
        start_handler(a, open, event->address, open->has_fetched_handler ? RUNNING : DISPATCHING);
    } else if (event->kind == BT_EVENT_RETURNED) {
        on_returned(a, event);
    }
}

void bt_analysis_add(void *analysis, const bt_event *event)
{
    bt_analysis *a = analysis;
    source_state *source = &a->sources[event->source % BT_MOST_SOURCES];
    pass_time(a, event->tick);
    a->now.beam = event->beam;
    if (BT_INTERRUPT_EVENTS >> event->kind & 1) {
        source->chip = event->chip;
        source->name = event->name;
    }
    bt_diagnose_event(a, event);
    if (event->kind == BT_EVENT_INSTRUCTION) {
        on_instruction(a, event);
    } else if (event->kind == BT_EVENT_ENTRY) {
        on_entry(a);
    } else if (event->kind == BT_EVENT_STOLEN) {
        a->stolen_until = bt_later(a->stolen_until, event->tick + event->value);
        a->thief = event->chip;
    } else if (event->kind == BT_EVENT_REQUEST) {
        unsigned *requests = &a->requests[event->level % LEVELS];
        *requests = event->value ? *requests + 1 : *requests - (*requests > 0);
        source->is_requested = event->value;
    } else {
        on_source_event(a, event, source);
    }
}

void bt_analysis_finish(bt_analysis *analysis, bt_time tick, uint64_t frames, bool crashed)
{
    pass_time(analysis, tick);
    bt_diagnose_end(analysis, frames, crashed);
    while (analysis->open_count)
        close_interrupt(analysis, analysis->open_count - 1, false);
}
