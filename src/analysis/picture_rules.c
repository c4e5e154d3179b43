/* The rules about splits: writes that show where they should not, and compare lines that are
 * missed.
 *
 * A write in view is no fault in itself. The fault is that it jumps about from frame to frame, and
 * that some pixel lies between the places where it lands.
 */
#include "analysis.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_IDLE_FRAMES = 4, /* between two writes that are compared */
    MOST_MOVE_LINES = 16, /* in a frame, by an interrupt that an effect moves */
    /* Bounds that put places of the beam in order; no machine's raster reaches them. */
    LINE_SCALE = 1 << 20,
    FRAME_SCALE = 1 << 10
};

/* ---- Compare lines ---- */

/* The handler is late if the line lies between the one that it fired in and the beam. */
static void on_compare(bt_analysis *a, const tracked_interrupt *open, uint32_t line)
{
    bt_beam fired = open->fired.beam;
    bt_beam now = a->now.beam;
    bool is_after_firing = line > fired.line;
    bool is_before_beam = line < now.line;
    a->notes[open->slot].has_set_compare = line != fired.line;
    a->picture.compares[open->source] =
        (late_compare){.is_passed = now.frame == fired.frame ? is_after_firing && is_before_beam
                                    : now.line < fired.line  ? is_after_firing || is_before_beam
                                                             : false,
                       .may_be_moving = a->picture.last_fired[open->source][1] != fired.frame + 1 &&
                                        is_after_firing && line - fired.line <= MOST_MOVE_LINES,
                       .handler = open->handler,
                       .line = line,
                       .instruction = a->instruction.address,
                       .set = a->now};
}

/* The write has been the last word on the matter if the source now fires in that line. */
static void on_fired(bt_analysis *a, unsigned source)
{
    picture_rules *rules = &a->picture;
    late_compare *compare = &rules->compares[source];
    if (compare->is_passed && a->now.beam.line + 1 >= compare->line &&
        a->now.beam.line <= compare->line + 1)
        rules->missed[source] = *compare;
    compare->is_passed = false;
    rules->last_fired[source][1] = rules->last_fired[source][0];
    rules->last_fired[source][0] = a->now.beam.frame + 1;
}

/* Only the handler that then runs shows whether the line was meant for the next frame anyway. */
void bt_judge_compare(bt_analysis *a, const tracked_interrupt *ended)
{
    late_compare *missed = &a->picture.missed[ended->source];
    if (!missed->is_passed || ended->fired.tick < missed->set.tick)
        return;
    missed->is_passed = false;
    if ((missed->may_be_moving && missed->handler == ended->handler) ||
        !bt_range_holds(a->frames, missed->set.beam.frame))
        return;
    bt_finding *first =
        bt_tally(a, ended->source, BT_MISSED_LINE, FAULT, missed->set, missed->instruction);
    if (first)
        snprintf(first->detail, sizeof first->detail, "It asks for line %" PRIu32, missed->line);
}

/* ---- Writes that show ---- */

/* Without a machine's word on it, a colour shows at once. */
static bt_write_effect effect_of(const bt_event *event)
{
    enum { COLOUR_IN_PICTURE = BT_COLOUR | BT_IN_PICTURE };
    if (event->details)
        return event->details->effect;
    bool shows = (event->flags & COLOUR_IN_PICTURE) == COLOUR_IN_PICTURE;
    return (bt_write_effect){.kind = shows ? BT_SHOWS_IN_PICTURE : BT_NO_EFFECT,
                             .shows_at = event->beam};
}

static split_write *find_write(picture_rules *rules, uint32_t instruction, uint32_t ordinal)
{
    uint32_t hash = instruction * UINT32_C(0x9E3779B1) >> 16;
    split_write *write = &rules->writes[(hash + ordinal) % MOST_SPLIT_WRITES];
    if (write->instruction != instruction || write->ordinal != ordinal)
        *write = (split_write){.instruction = instruction, .ordinal = ordinal};
    return write;
}

/* The record of the write that the present instruction is making. */
static split_write *next_write(bt_analysis *a)
{
    split_write *first = find_write(&a->picture, a->instruction.address, 0);
    if (first->frame != a->now.beam.frame)
        first->made_in_frame = 0;
    return find_write(&a->picture, a->instruction.address, first->made_in_frame++);
}

/* A number that grows with the beam. It counts from the line of the write's interrupt, since a
 * program that moves its interrupt means to move the write. */
static int64_t place_of(const split_write *write, bt_beam beam)
{
    int64_t lines = (int64_t)(beam.frame - write->fired.frame) * FRAME_SCALE + beam.line;
    return (lines - write->fired.line) * LINE_SCALE + beam.dot;
}

/* Jitter either comes with the handler's start, or goes a little back and forth. An effect that
 * moves a split on purpose does neither. */
static bool is_jitter(const split_write *last, const split_write *write, int64_t move)
{
    bool is_near = llabs(move) < LINE_SCALE * 3 / 2;
    bool is_async = write->fired.dot != last->fired.dot;
    return write->after_start == last->after_start || is_async ||
           (is_near && write->last_move == -last->last_move &&
            write->frame - last->last_move_frame <= 2);
}

/* Each frame counts once for each source, however many splits it has. */
static bt_finding *tally_split(bt_analysis *a, unsigned source, bt_diagnosis diagnosis,
                               verdict kind)
{
    uint64_t *last_frame = &a->picture.last_frame[source][kind];
    if (*last_frame == a->now.beam.frame + 1)
        return NULL;
    *last_frame = a->now.beam.frame + 1;
    return bt_tally(a, source, diagnosis, kind, a->now, a->instruction.address);
}

static bool shows_at_once(const split_write *write)
{
    return write->effect.kind != BT_NO_EFFECT && write->effect.shows_at.line == write->made.line &&
           write->effect.shows_at.dot <= write->made.dot;
}

/* Returns BT_DIAGNOSES if too little would show. A colour breaks a line if it is under the beam at
 * the write; if the beam is in a later line by then, a whole line changes its colour. */
static bt_diagnosis name_fault(const split_write *early, const split_write *late)
{
    bool has_moved_on_purpose = early->fired.line != late->fired.line;
    bool skips_line =
        place_of(late, late->made) - place_of(early, early->effect.shows_at) > LINE_SCALE / 2;
    if (early->effect.kind == BT_SHOWS_AS_MODE)
        return has_moved_on_purpose ? BT_DIAGNOSES : BT_TREMBLING_SPLIT;
    bool is_plain = skips_line || early->effect.kind == BT_SHOWS_IN_BORDER;
    const split_write *seen = shows_at_once(late)                ? late
                              : is_plain && shows_at_once(early) ? early
                                                                 : NULL;
    if (!seen)
        return skips_line ? BT_TREMBLING_SPLIT : BT_DIAGNOSES;
    return seen->effect.kind == BT_SHOWS_IN_BORDER ? BT_BORDER_BREAK : BT_COLOUR_IN_PICTURE;
}

static void compare_writes(bt_analysis *a, unsigned source, const split_write *last,
                           split_write *write)
{
    int64_t move = place_of(write, write->made) - place_of(last, last->made);
    if (move == 0 || (write->made.line == last->made.line && write->made.dot == last->made.dot)) {
        if (shows_at_once(write) && write->effect.kind != BT_SHOWS_AS_MODE)
            tally_split(a, source, BT_COLOUR_IN_PICTURE, TRICK);
        return;
    }
    write->last_move = move > 0 ? 1 : -1;
    write->last_move_frame = write->frame;
    const split_write *early = move > 0 ? last : write;
    const split_write *late = move > 0 ? write : last;
    if (early->effect.kind == BT_NO_EFFECT || !is_jitter(last, write, move) ||
        (late->effect.kind == BT_NO_EFFECT && late->value != early->value) ||
        place_of(early, early->effect.shows_at) >= place_of(late, late->made))
        return;
    bt_diagnosis fault = name_fault(early, late);
    bt_finding *first = fault < BT_DIAGNOSES ? tally_split(a, source, fault, FAULT) : NULL;
    if (first)
        snprintf(first->detail, sizeof first->detail,
                 "The write to $%" PRIX32 " had been in line %" PRIu32 ", dot %" PRIu32,
                 write->address, last->made.line, last->made.dot);
}

/* A timer that drifts across the screen makes no split, so its writes are not compared. */
static void on_write(bt_analysis *a, const tracked_interrupt *open, const bt_event *event)
{
    bt_write_effect effect = effect_of(event);
    if (effect.compared_source &&
        strcmp(effect.compared_source, a->tracker.sources[open->source].name) == 0)
        on_compare(a, open, effect.compare_line);
    split_write *write = next_write(a);
    split_write last = *write;
    write->is_used = true;
    write->address = event->address;
    write->value = event->value;
    write->fired = open->fired.beam;
    write->made = event->beam;
    write->frame = event->beam.frame;
    write->after_start = event->tick - open->started.tick;
    write->effect = effect;
    bool follows_beam = write->fired.dot == last.fired.dot ||
                        llabs((int64_t)write->fired.line - last.fired.line) <= 1;
    if (last.is_used && follows_beam && last.address == write->address &&
        write->frame - last.frame <= MOST_IDLE_FRAMES)
        compare_writes(a, open->source, &last, write);
}

void bt_judge_picture(bt_analysis *a, const bt_event *event)
{
    const tracked_interrupt *open = event->kind == BT_EVENT_WRITE ? innermost(&a->tracker) : NULL;
    if (open && open->is_taken)
        on_write(a, open, event);
    else if (event->kind == BT_EVENT_FIRED)
        on_fired(a, event->source % BT_MOST_SOURCES);
}
