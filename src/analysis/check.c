#include "../../common/compiler.h"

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

/* Interrupts are told as they end, so not always in the order in which they started. */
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

void bt_check_add(void *context, const bt_event *event)
{
    bt_check *check = context;
    pass_frames(check, event->beam.frame, event->tick);
    if (event->kind == BT_EVENT_TAKEN)
        check->taken += check->limits.sources[event->source % BT_MOST_SOURCES];
    else if (event->kind == BT_EVENT_WRITE && (event->flags & BT_WATCHED) &&
             bt_range_holds(check->limits.frames, event->beam.frame))
        check_write(check, event);
}

void bt_check_interrupt(void *context, const bt_interrupt *interrupt)
{
    bt_check *check = context;
    const bt_limits *limits = &check->limits;
    bt_moment start = interrupt->started;
    unsigned source = interrupt->source % BT_MOST_SOURCES;
    if (!limits->sources[source] || !bt_range_holds(limits->frames, start.beam.frame))
        return;
    check->interrupts++;
    uint64_t latency = (start.tick - interrupt->fired.tick) / limits->cpu_ticks;
    bt_range *seen = &check->latencies[source];
    *seen = (bt_range){bt_earlier(seen->first, latency), bt_later(seen->last, latency)};
    if (!bt_range_holds(limits->lines, start.beam.line))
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

bool bt_check_finish(bt_check *check, uint64_t frames)
{
    const bt_limits *limits = &check->limits;
    pass_frames(check, frames, BT_NEVER);
    bool needs_interrupts = limits->lines.first > 0 || limits->lines.last < UINT64_MAX ||
                            limits->most_latency_clocks < UINT64_MAX ||
                            limits->most_jitter_clocks < UINT64_MAX;
    if ((limits->count.first > 0 || limits->count.last < UINT64_MAX) &&
        frames <= limits->frames.first)
        offend(check, BT_NEVER, "no whole frame ran, so there was nothing to count");
    if (needs_interrupts && check->interrupts == 0)
        offend(check, BT_NEVER, "no interrupt was taken, so there was nothing to check");
    if ((limits->writes_in_blanking || limits->writes_on_one_dot) && check->writes == 0)
        offend(check, BT_NEVER, "no watched write was made, so there was nothing to check");
    return !check->offence[0];
}
