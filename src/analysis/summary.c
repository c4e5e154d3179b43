#include "../trace/tracker.h"
#include "spread.h"

static void add_taken(bt_source_summary *source, const bt_event *event)
{
    track_source(&source->state, event);
    if (event->beam.frame != source->last_frame)
        source->taken_in_last_frame = 0;
    source->last_frame = event->beam.frame;
    source->taken_in_last_frame++;
    source->taken++;
}

static void add_vector(bt_source_summary *source, const bt_event *event)
{
    bool has_latency = source->state.awaits_vector;
    track_source(&source->state, event);
    if (has_latency)
        widen(&source->latency_ticks, event->tick - source->state.taken_firing.tick);
    widen(&source->dots, event->beam.dot);
    mark_line(source->lines, event->beam.line);
}

/* Each branch calls track_source for itself, so that the compiler keeps only that kind's part. */
void bt_summary_add(void *summary, const bt_event *event)
{
    if (event->source >= BT_MOST_SOURCES)
        return;
    bt_source_summary *source = &((bt_summary *)summary)->sources[event->source];
    if (event->kind == BT_EVENT_FIRED) {
        track_source(&source->state, event);
        source->fired++;
    } else if (event->kind == BT_EVENT_TAKEN) {
        add_taken(source, event);
    } else if (event->kind == BT_EVENT_HANDLER) {
        add_vector(source, event);
    } else if (event->kind == BT_EVENT_LOST || event->kind == BT_EVENT_LOSSES) {
        uint32_t count = event->kind == BT_EVENT_LOST ? 1 : event->value;
        source->fired += count;
        source->lost += count;
    } else {
        return;
    }
    source->chip = event->chip;
    source->name = event->name;
}

double bt_summary_per_frame(const bt_source_summary *source, uint64_t frames)
{
    if (frames == 0)
        return (double)source->taken;
    uint64_t beyond = source->last_frame >= frames ? source->taken_in_last_frame : 0;
    return (double)(source->taken - beyond) / (double)frames;
}

bool bt_summary_hit_line(const bt_source_summary *source, unsigned line)
{
    return line < BT_SUMMARY_LINES && (source->lines[line / 8] >> line % 8 & 1);
}
