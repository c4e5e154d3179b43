#include "../../common/compiler.h"
#include "../../common/numbers.h"
#include "../trace/tracker.h"

#include <beamtick/check.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void bt_check_init(bt_check *check, const bt_limits *limits)
{
    *check = (bt_check){.limits = *limits, .offence_tick = BT_NEVER};
    for (size_t i = 0; i < BT_MOST_SOURCES; i++)
        check->latencies[i] = (bt_range){UINT64_MAX, 0};
}

/* Keeps the earliest offence. The analysis reports interrupts as they end, which is not always the
 * order in which they started. */
LIKE_PRINTF(3) static void offend(bt_check *check, bt_time tick, const char *format, ...)
{
    if (check->offence[0] && tick >= check->offence_tick)
        return;
    check->offence_tick = tick;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(check->offence, sizeof check->offence, format, arguments);
    va_end(arguments);
}

#define PLACE "frame %" PRIu64 ", line %" PRIu32 ", dot %" PRIu32 ": "
#define PLACE_OF(beam) (beam).frame, (beam).line, (beam).dot

static void pass_frames(bt_check *check, uint64_t frame, bt_time tick)
{
    for (; check->frame < frame && !check->offence[0]; check->frame++, check->taken = 0)
        if (bt_range_holds(check->limits.frames, check->frame) &&
            !bt_range_holds(check->limits.count, check->taken))
            offend(check, tick,
                   "frame %" PRIu64 ": %" PRIu64 " interrupts were taken, which is too %s",
                   check->frame, check->taken,
                   check->taken < check->limits.count.first ? "few" : "many");
}

static void check_write(bt_check *check, const bt_event *event)
{
    bt_limits *limits = &check->limits;
    check->writes++;
    if (limits->dot == UINT64_MAX)
        limits->dot = event->beam.dot;
    if (limits->writes_in_blanking && !(event->flags & BT_IN_BLANKING))
        offend(check, event->tick, PLACE "the write to $%" PRIX32 " is not in blanking",
               PLACE_OF(event->beam), event->address);
    if (limits->writes_on_one_dot && event->beam.dot != limits->dot)
        offend(check, event->tick, PLACE "the write to $%" PRIX32 " is not on dot %" PRIu64,
               PLACE_OF(event->beam), event->address, limits->dot);
}

void bt_check_pass_time(bt_check *check, bt_time tick)
{
    check->now = bt_later(check->now, tick);
}

void bt_check_add(void *context, const bt_event *event)
{
    bt_check *check = context;
    bt_check_pass_time(check, event->tick);
    track_source(&check->states[event->source % BT_MOST_SOURCES], event);
    pass_frames(check, event->beam.frame, event->tick);
    if (event->kind == BT_EVENT_TAKEN)
        check->taken += check->limits.sources[event->source % BT_MOST_SOURCES];
    else if (event->kind == BT_EVENT_WRITE && (event->flags & BT_WATCHED) &&
             bt_range_holds(check->limits.frames, event->beam.frame))
        check_write(check, event);
}

static bool is_any_checked(const bt_limits *limits, uint64_t first_frame, uint64_t last_frame)
{
    return first_frame <= limits->frames.last && last_frame >= limits->frames.first;
}

void bt_check_interrupt(void *context, const bt_interrupt *interrupt)
{
    bt_check *check = context;
    const bt_limits *limits = &check->limits;
    bt_moment start = interrupt->started;
    unsigned source = interrupt->source % BT_MOST_SOURCES;
    if (!limits->sources[source] ||
        !is_any_checked(limits, interrupt->fired.beam.frame, start.beam.frame))
        return;
    bool starts_in_frames = bt_range_holds(limits->frames, start.beam.frame);
    check->interrupts += starts_in_frames;
    uint64_t latency = bt_handler_latency(interrupt) / limits->cpu_ticks;
    bt_range *seen = &check->latencies[source];
    *seen = (bt_range){smaller(seen->first, latency), larger(seen->last, latency)};
    if (starts_in_frames && !bt_range_holds(limits->lines, start.beam.line))
        offend(check, start.tick, PLACE "%s.%s starts outside lines %" PRIu64 "-%" PRIu64,
               PLACE_OF(start.beam), interrupt->chip, interrupt->name, limits->lines.first,
               limits->lines.last);
    if (latency > limits->most_latency_clocks)
        offend(check, start.tick,
               PLACE "%s.%s is %" PRIu64 " clocks late, and the limit is %" PRIu64,
               PLACE_OF(start.beam), interrupt->chip, interrupt->name, latency,
               limits->most_latency_clocks);
    if (seen->last - seen->first > limits->most_jitter_clocks)
        offend(check, start.tick,
               PLACE "%s.%s has now been %" PRIu64 " to %" PRIu64
                     " clocks late, and the limit on jitter is %" PRIu64,
               PLACE_OF(start.beam), interrupt->chip, interrupt->name, seen->first, seen->last,
               limits->most_jitter_clocks);
}

/* The firing for which a source still awaits its handler, or NULL. Programs leave two kinds of
 * source waiting on purpose: one that has no enable bit, such as the ST's HBL, and one that they
 * never acknowledge, as in a C64's NMI lock. Those count only if the source is in use. */
static const bt_moment *unanswered_firing(const bt_source_state *state, bool is_in_use)
{
    if (state->awaits_vector && state->was_pending)
        return &state->taken_firing;
    if (state->is_pending)
        return is_enabled(state) || (is_in_use && (state->flags & BT_HAS_NO_ENABLE)) ? &state->fired
                                                                                     : NULL;
    return state->has_unanswered_loss && is_enabled(state) && is_in_use ? &state->unanswered_loss
                                                                        : NULL;
}

/* The latency of an interrupt that is still waiting is at least its wait so far. */
static void check_waiting(bt_check *check, unsigned source, uint64_t frames)
{
    const bt_limits *limits = &check->limits;
    const bt_source_state *state = &check->states[source];
    uint64_t least = check->latencies[source].first; /* UINT64_MAX if none has been handled */
    const bt_moment *fired = unanswered_firing(state, least < UINT64_MAX);
    if (!fired || !is_any_checked(limits, fired->beam.frame, frames))
        return;
    uint64_t waited = (check->now - fired->tick) / limits->cpu_ticks;
    bool is_late = waited > limits->most_latency_clocks;
    if (is_late || (waited > least && waited - least > limits->most_jitter_clocks))
        offend(check, fired->tick,
               PLACE "%s.%s fires and is still waiting after %" PRIu64
                     " clocks, and the limit%s is %" PRIu64,
               PLACE_OF(fired->beam), state->chip, state->name, waited, is_late ? "" : " on jitter",
               is_late ? limits->most_latency_clocks : limits->most_jitter_clocks);
}

bool bt_check_finish(bt_check *check, uint64_t frames)
{
    const bt_limits *limits = &check->limits;
    pass_frames(check, frames, BT_NEVER);
    bool has_latency_limit =
        limits->most_latency_clocks < UINT64_MAX || limits->most_jitter_clocks < UINT64_MAX;
    for (unsigned source = 0; has_latency_limit && source < BT_MOST_SOURCES; source++)
        if (limits->sources[source])
            check_waiting(check, source, frames);
    bool needs_interrupts =
        limits->lines.first > 0 || limits->lines.last < UINT64_MAX || has_latency_limit;
    if ((limits->count.first > 0 || limits->count.last < UINT64_MAX) &&
        frames <= limits->frames.first)
        offend(check, BT_NEVER, "no whole frame ran, so there was nothing to count");
    if (needs_interrupts && check->interrupts == 0)
        offend(check, BT_NEVER, "no interrupt was taken, so there was nothing to check");
    if ((limits->writes_in_blanking || limits->writes_on_one_dot) && check->writes == 0)
        offend(check, BT_NEVER, "no watched write was made, so there was nothing to check");
    return !check->offence[0];
}
