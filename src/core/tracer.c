/* Makes the trace: names sources, and follows each interrupt from its entry to its return. */
#include "core.h"

#include <string.h>

const char *bt_event_kind_name(bt_event_kind kind)
{
    static const char *const names[BT_EVENT_KINDS] = {"fired",   "lost",         "taken",
                                                      "handler", "acknowledged", "returned",
                                                      "write",   "output",       "stolen"};
    return kind < BT_EVENT_KINDS ? names[kind] : "";
}

static bt_source_events take_events(const board_chip *chip)
{
    bt_source_events *kept = (void *)((char *)chip->state + chip->type->events_offset);
    bt_source_events events = *kept;
    *kept = (bt_source_events){0};
    return events;
}

void bt_board_listen(bt_board *board, unsigned kinds, bt_listener *listener, void *context)
{
    if (board->status == BT_MISBUILT)
        return;
    board->trace.kinds = listener ? kinds : 0;
    board->trace.listener = listener;
    board->trace.context = context;
    board->trace.open_count = 0;
    bt_core_run_chips(board);
    for (bt_chip_id chip = 0; chip < board->chip_count; chip++) {
        if (board->chips[chip].type->source_count) {
            take_events(&board->chips[chip]);
            bt_core_chip_changed(board, chip, board->now);
        }
    }
}

void bt_core_emit(const bt_board *board, bt_event *event)
{
    if (!bt_core_traces(board, 1U << event->kind))
        return;
    event->beam = bt_core_beam_at(board, event->tick);
    board->trace.listener(board->trace.context, event);
}

void bt_board_output(bt_board *board, bt_time now, uint8_t character)
{
    bt_core_emit(board, &(bt_event){.kind = BT_EVENT_OUTPUT, .tick = now, .value = character});
}

static void emit_for_sources(const bt_board *board, const board_chip *chip, bt_event_kind kind,
                             uint32_t sources, bt_time tick)
{
    for (; sources; sources &= sources - 1) {
        unsigned source = (unsigned)lowest_set_bit(sources);
        if (source < chip->type->source_count)
            bt_core_emit(board, &(bt_event){.kind = kind,
                                            .tick = tick,
                                            .chip = chip->name,
                                            .name = chip->type->source_names[source],
                                            .source = chip->first_source + source});
    }
}

void bt_core_trace_sources(const bt_board *board, const board_chip *chip, bt_time tick)
{
    bt_source_events events = take_events(chip);
    if (events.fired)
        emit_for_sources(board, chip, BT_EVENT_FIRED, events.fired, tick);
    if (events.lost)
        emit_for_sources(board, chip, BT_EVENT_LOST, events.lost, tick);
    if (events.acknowledged && bt_core_traces(board, 1 << BT_EVENT_ACKNOWLEDGED))
        emit_for_sources(board, chip, BT_EVENT_ACKNOWLEDGED, events.acknowledged, tick);
}

static void name_source(const bt_board *board, bt_event *event)
{
    event->chip = "cpu";
    event->name = "spurious";
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (event->source - chip->first_source < chip->type->source_count) {
            event->chip = chip->name;
            event->name = chip->type->source_names[event->source - chip->first_source];
            return;
        }
    }
}

/* A handler need never return. Its entry goes when its frame is used again, or room runs out. */
void bt_core_trace_taken(bt_board *board, bt_event *event, uint32_t frame)
{
    open_interrupt *open = board->trace.open;
    int count = board->trace.open_count;
    for (int i = 0; i < count; i++)
        if (open[i].frame == frame)
            count = i;
    if (count == MOST_NESTED_INTERRUPTS)
        memmove(open, open + 1, (size_t)--count * sizeof *open);
    event->kind = BT_EVENT_TAKEN;
    name_source(board, event);
    open[count] = (open_interrupt){.event = *event, .frame = frame};
    board->trace.open_count = count + 1;
    bt_core_emit(board, event);
}

static void emit_again(bt_board *board, open_interrupt *open, bt_event_kind kind, bt_time tick,
                       uint32_t address)
{
    bt_core_advance(board, tick);
    open->event.kind = kind;
    open->event.tick = tick;
    open->event.address = address;
    bt_core_emit(board, &open->event);
}

void bt_core_trace_handler(bt_board *board, bt_time tick, uint32_t address)
{
    if (board->trace.open_count == 0)
        return;
    open_interrupt *open = &board->trace.open[board->trace.open_count - 1];
    if (!open->started)
        emit_again(board, open, BT_EVENT_HANDLER, tick, address);
    open->started = true;
}

void bt_core_trace_return(bt_board *board, bt_time tick, uint32_t address, uint32_t frame)
{
    for (int i = board->trace.open_count - 1; i >= 0; i--) {
        if (board->trace.open[i].frame == frame) {
            board->trace.open_count = i;
            emit_again(board, &board->trace.open[i], BT_EVENT_RETURNED, tick, address);
            return;
        }
    }
}
