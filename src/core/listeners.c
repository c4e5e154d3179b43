/* Hands each event to the listeners that want it. No listener's events depend on the others'. */
#include "core.h"

static void tell_each_listener(void *context, const bt_event *event)
{
    const board_trace *trace = context;
    const board_listener *listener = trace->listeners;
    for (; listener < trace->listeners + trace->listener_count; listener++)
        if (listener->kinds >> event->kind & 1)
            listener->hear(listener->context, event);
}

/* Most kinds have only one listener, which can then be called with no search. */
static void find_hearers(board_trace *trace)
{
    for (unsigned kind = 0; kind < BT_EVENT_KINDS; kind++) {
        int count = 0;
        for (int i = 0; i < trace->listener_count; i++) {
            if (trace->listeners[i].kinds >> kind & 1) {
                trace->hearers[kind] = trace->listeners[i];
                count++;
            }
        }
        if (count != 1)
            trace->hearers[kind] = (board_listener){0, tell_each_listener, trace};
    }
}

void bt_core_tell_listeners(const bt_board *board, const bt_event *event)
{
    const board_listener *hearer = &board->trace.hearers[event->kind];
    hearer->hear(hearer->context, event);
}

void bt_core_emit(bt_board *board, bt_event *event)
{
    if (!bt_core_traces(board, 1U << event->kind))
        return;
    if (UNLIKELY(board->trace.holds_instruction) && event->tick > board->trace.instruction.tick)
        bt_core_release_instruction(board);
    const board_chip *chip = board->beam_chip >= 0 ? &board->chips[board->beam_chip] : NULL;
    event->beam =
        chip ? chip->type->beam(chip->state, event->tick) : bt_core_beam_at(board, event->tick);
    bt_core_tell_listeners(board, event);
}

void bt_core_restart_trace(bt_board *board)
{
    board->trace.frame_count = 0;
    board->trace.awaits_handler = false;
    if (board->config.cpu->resume_trace)
        board->config.cpu->resume_trace(board->port);
    for (bt_chip_id chip = 0; chip < board->chip_count; chip++)
        bt_core_forget_source_events(&board->chips[chip]);
}

static unsigned kinds_of_all(const board_trace *trace)
{
    unsigned kinds = 0;
    for (int i = 0; i < trace->listener_count; i++)
        kinds |= trace->listeners[i].kinds;
    return kinds;
}

/* Chips are woken for their sources only while somebody listens, so each is asked again. */
static void set_listener(bt_board *board, int id, board_listener listener)
{
    board_trace *trace = &board->trace;
    trace->listeners[id] = (board_listener){0};
    find_hearers(trace);
    bool others_follow_interrupts = kinds_of_all(trace) & BT_INTERRUPT_EVENTS;
    bt_core_run_chips(board);
    if (others_follow_interrupts)
        bt_core_flush_source_events(board);
    else
        bt_core_restart_trace(board);

    if (listener.kinds >> BT_EVENT_LOST & 1)
        listener.kinds &= ~(1U << BT_EVENT_LOSSES);
    trace->listeners[id] = listener.hear ? listener : (board_listener){0};
    trace->listener_count = BT_MOST_LISTENERS + 1;
    while (trace->listener_count && !trace->listeners[trace->listener_count - 1].hear)
        trace->listener_count--;
    trace->kinds = kinds_of_all(trace);
    find_hearers(trace);
    bt_core_forget_routes(board);
    bool tallies =
        bt_core_traces(board, BT_INTERRUPT_EVENTS) && !bt_core_traces(board, 1 << BT_EVENT_LOST);
    trace->tallied_chips = 0;
    for (board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        trace->tallied_chips |= (uint32_t)(tallies && chip->type->next_rare_fire) << chip->id;
        if (chip->type->source_count)
            bt_core_chip_changed(board, chip, board->now);
    }
}

void bt_board_listen(bt_board *board, unsigned kinds, bt_listener *listener, void *context)
{
    if (board->status != BT_MISBUILT)
        set_listener(board, 0, (board_listener){kinds, listener, context});
}

bt_listener_id bt_board_add_listener(bt_board *board, unsigned kinds, bt_listener *listener,
                                     void *context)
{
    int id = 1;
    while (id <= BT_MOST_LISTENERS && board->trace.listeners[id].hear)
        id++;
    if (board->status == BT_MISBUILT || !listener || id > BT_MOST_LISTENERS)
        return -1;
    set_listener(board, id, (board_listener){kinds, listener, context});
    return id;
}

bool bt_board_remove_listener(bt_board *board, bt_listener_id listener)
{
    if (listener < 1 || listener > BT_MOST_LISTENERS || !board->trace.listeners[listener].hear)
        return false;
    set_listener(board, listener, (board_listener){0});
    return true;
}
