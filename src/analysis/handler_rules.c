/* The rules about what a handler does to the code that it interrupts. */
#include "../../common/numbers.h"
#include "analysis.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { OFTEN = 3 };

/* A return instruction must find the stack as one of the open interrupts found it. */
static void judge_stack(bt_analysis *a, const bt_event *event)
{
    const interrupt_tracker *t = &a->tracker;
    const tracked_interrupt *open = t->open_count ? &t->open[t->open_count - 1] : NULL;
    if (!open || !open->has_stack || open->open_traps)
        return;
    for (int i = 0; i < t->open_count; i++)
        if (t->open[i].has_stack && t->open[i].stack == event->value)
            return;
    bt_tally(a, open->source, BT_UNBALANCED_STACK, FAULT, a->now, event->address);
}

static void on_instruction(bt_analysis *a, const bt_event *event)
{
    const tracked_interrupt *open = innermost(&a->tracker);
    a->handlers.instructions++;
    if (open && (event->flags & BT_IN_NOTHING)) {
        a->notes[open->slot].blank_since = a->handlers.instructions;
        bt_tally(a, open->source, BT_EMPTY_VECTOR, FAULT, a->now, event->address);
    }
    if (event->flags & BT_RETURNS)
        judge_stack(a, event);
}

/* A handler that soon returns was real after all: zeroes are also instructions that pass time. */
void bt_judge_vector(bt_analysis *a, const tracked_interrupt *ended)
{
    enum { SOON_INSTRUCTIONS = 256 };
    uint64_t since = a->notes[ended->slot].blank_since;
    bt_finding *tally = &a->sources[ended->source].tallies[BT_EMPTY_VECTOR][FAULT];
    if (since && ended->returned && a->handlers.instructions - since < SOON_INSTRUCTIONS)
        tally->count -= tally->count > 0;
}

/* ---- Registers ---- */

static const tracked_interrupt *find_open(const bt_analysis *a, const bt_event *event)
{
    for (int i = a->tracker.open_count - 1; i >= 0; i--)
        if (a->tracker.open[i].entered.tick == event->began)
            return &a->tracker.open[i];
    return NULL;
}

/* Whether the main program was in the same tiny loop as at the last interrupt, and has been
 * elsewhere in the last two frames. It then waits there for the handler. */
static bool has_ended_a_wait(const bt_analysis *a, const tracked_interrupt *open)
{
    enum { LOOP_BYTES = 8 };
    uint32_t address = a->notes[open->slot].interrupted;
    const bt_range *frames = a->requests.main_addresses;
    bt_range visited = {smaller(frames[0].first, frames[1].first),
                        larger(frames[0].last, frames[1].last)};
    return address - a->handlers.last_interrupted + LOOP_BYTES <= 2 * LOOP_BYTES &&
           visited.last - visited.first > UINT64_C(2) * LOOP_BYTES;
}

static void on_changed_register(bt_analysis *a, const tracked_interrupt *open,
                                register_history *history, bool is_reused, uint32_t left)
{
    history->has_been_left = true;
    history->left = left;
    if (!bt_range_holds(a->frames, a->now.beam.frame))
        return;
    history->spoilt_at_work += !is_reused && !has_ended_a_wait(a, open);
    if (is_reused) {
        history->reused++;
    } else if (history->spoilt++ == 0) {
        history->source = open->source;
        history->moment = a->now;
        history->handler = open->handler;
        history->work_before = a->handlers.work;
    }
}

/* A handler that returns to another place has switched tasks, and the registers are that task's. */
static void on_returned(bt_analysis *a, const tracked_interrupt *open, const bt_event *event)
{
    const interrupt_notes *notes = &a->notes[open->slot];
    if (open == a->tracker.open)
        memcpy(a->handlers.left, event->details->registers, sizeof a->handlers.left);
    if (!notes->has_registers || event->address != notes->interrupted)
        return;
    for (unsigned i = 0; i < event->details->register_count; i++) {
        register_history *history = &a->handlers.registers[i];
        history->name = event->details->register_names[i];
        if (history->spoilt && open->handler == history->handler) {
            history->runs_since++;
            history->is_in_use |= !(notes->left_by_handlers >> i & 1);
        }
        if (event->details->registers[i] != notes->registers[i])
            on_changed_register(a, open, history, notes->left_by_handlers >> i & 1,
                                event->details->registers[i]);
    }
    a->handlers.register_count = event->details->register_count;
    if (open == a->tracker.open)
        a->handlers.last_interrupted = notes->interrupted;
}

static void on_vector(bt_analysis *a, const tracked_interrupt *open, const bt_event_details *found)
{
    handler_rules *rules = &a->handlers;
    interrupt_notes *notes = &a->notes[open->slot];
    notes->has_registers = true;
    memcpy(notes->registers, found->registers, sizeof notes->registers);
    for (unsigned i = 0; i < found->register_count; i++)
        if (rules->registers[i].has_been_left && rules->registers[i].left == found->registers[i])
            notes->left_by_handlers |= UINT32_C(1) << i;
    if (open != a->tracker.open)
        return;
    rules->work += memcmp(rules->left, found->registers, sizeof rules->left) != 0 ||
                   rules->status[open->source] != found->status;
    rules->status[open->source] = found->status;
}

void bt_judge_handlers(bt_analysis *a, const bt_event *event)
{
    if (event->kind == BT_EVENT_INSTRUCTION) {
        on_instruction(a, event);
        return;
    }
    bool has_registers = event->kind == BT_EVENT_HANDLER || event->kind == BT_EVENT_RETURNED;
    const tracked_interrupt *open = has_registers && event->details ? find_open(a, event) : NULL;
    if (open && event->kind == BT_EVENT_RETURNED)
        on_returned(a, open, event);
    else if (open)
        on_vector(a, open, event->details);
}

/* Programs leave registers to their handlers on purpose: all of them if the main program only
 * waits, or a few, such as a pointer into a table of colours. A handler then mostly finds in such a
 * register what a handler left there. A handler that loads a constant shows a change only once,
 * unless the main program uses that register. It then counts if the main program is computing, and
 * is not just polling a chip. */
static bool is_harmed(const bt_analysis *a, const register_history *history, bool has_reserved)
{
    enum { MOST_RUNS_FOR_EACH = 64 };
    if (history->spoilt >= OFTEN)
        return history->spoilt > history->reused &&
               history->spoilt * MOST_RUNS_FOR_EACH > history->runs_since;
    return !has_reserved && !history->is_in_use && history->runs_since >= OFTEN &&
           a->handlers.work - history->work_before >= OFTEN &&
           a->last_chip_frame <= history->moment.beam.frame + OFTEN;
}

/* A CPU with registers to spare may use one or two for a handler's news to a waiting program. */
static bool are_signals(const bt_analysis *a)
{
    const handler_rules *rules = &a->handlers;
    enum { MANY_REGISTERS = 8, MOST_SIGNALS = 2, SELDOM = 4 };
    unsigned count = 0;
    for (unsigned i = 0; i < rules->register_count; i++) {
        const register_history *history = &rules->registers[i];
        if (history->spoilt < OFTEN || !is_harmed(a, history, false))
            continue;
        if (history->spoilt_at_work * SELDOM > history->spoilt || ++count > MOST_SIGNALS)
            return false;
    }
    return count && rules->register_count >= MANY_REGISTERS;
}

static void add_name(bt_finding *finding, const char *name)
{
    size_t used = strlen(finding->detail);
    snprintf(finding->detail + used, sizeof finding->detail - used, "%s%s",
             used ? ", " : "It changes ", name);
    for (char *at = finding->detail + (used ? used : strlen("It changes")); *at; at++)
        *at = (char)toupper((unsigned char)*at);
}

void bt_judge_registers(bt_analysis *a)
{
    const handler_rules *rules = &a->handlers;
    const register_history *end = rules->registers + BT_MOST_WORKING_REGISTERS;
    bool has_reserved = false;
    for (const register_history *history = rules->registers; history < end; history++)
        has_reserved |= history->reused > history->spoilt;
    if (are_signals(a))
        return;
    for (const register_history *history = rules->registers; history < end; history++) {
        if (!history->spoilt || !is_harmed(a, history, has_reserved))
            continue;
        bt_finding *finding = &a->sources[history->source].tallies[BT_REGISTERS_CHANGED][FAULT];
        bt_tally(a, history->source, BT_REGISTERS_CHANGED, FAULT, history->moment,
                 history->handler);
        finding->count =
            finding->count - 1 > history->spoilt ? finding->count - 1 : history->spoilt;
        add_name(finding, history->name);
    }
}
