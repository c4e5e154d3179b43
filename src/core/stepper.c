/* Runs a CPU one step at a time, to report each instruction or to pause. Since slices change
 * nothing, neither does this. */
#include "core.h"

void bt_board_mark_firmware(bt_board *board, const bt_region *region)
{
    if (bt_core_require(board, board->firmware.count < MOST_FIRMWARE_REGIONS,
                        "too many regions of firmware"))
        board->firmware.regions[board->firmware.count++] = *region;
}

void bt_board_mark_firmware_source(bt_board *board, bt_chip_id chip, unsigned source)
{
    if (bt_core_require(
            board, bt_core_is_chip(board, chip) && source < board->chips[chip].type->source_count,
            "no such source"))
        board->chips[chip].firmware_sources |= UINT32_C(1) << source;
}

void bt_board_test_firmware(bt_board *board, bt_firmware_test *test, void *context)
{
    board->firmware.test = test;
    board->firmware.context = context;
}

bool bt_core_is_firmware(const bt_board *board, uint32_t address)
{
    address &= last_address(board);
    for (int i = 0; i < board->firmware.count; i++) {
        const bt_region *region = &board->firmware.regions[i];
        if (address >= region->first && address <= region->last &&
            (!region->banks || (region->banks >> board->bank & 1)))
            return !board->firmware.test || board->firmware.test(board->firmware.context, address);
    }
    return false;
}

/* Address 0 is where a vector that was never set leads. */
static bool is_nothing(const bt_board *board, uint32_t address)
{
    uint8_t bytes[16];
    unsigned any = 0;
    unsigned all = UINT8_MAX;
    bt_board_peek(board, address, bytes, sizeof bytes);
    for (size_t i = 0; i < sizeof bytes; i++) {
        any |= bytes[i];
        all &= bytes[i];
    }
    return address == 0 || any == 0 || all == UINT8_MAX;
}

/* Firmware may stand between the vector and the handler. */
void bt_core_release_instruction(bt_board *board)
{
    bt_event *event = &board->trace.instruction;
    board->trace.holds_instruction = false;
    if (bt_core_follows_dispatch(board))
        bt_core_trace_dispatch(board, event->tick, event->address);
    if (!bt_core_traces(board, BT_STEP_EVENTS))
        return;
    if (bt_core_is_firmware(board, event->address))
        event->flags |= BT_IN_FIRMWARE;
    else if (board->trace.awaits_handler && is_nothing(board, event->address))
        event->flags |= BT_IN_NOTHING;
    board->trace.awaits_handler &= (event->flags & (BT_IN_FIRMWARE | BT_RETURNS)) == BT_IN_FIRMWARE;
    bt_core_tell_listeners(board, event);
}

void bt_core_step(bt_board *board)
{
    const bt_cpu_type *cpu = board->config.cpu;
    cpu_view view = cpu->look(board->port);
    bt_time tick = view.next.clock * board->config.cpu_ticks;
    bool is_due = tick == board->time && board->schedule.end > tick;
    bool is_told = bt_core_traces(board, BT_STEP_EVENTS);
    if (is_due && view.next.starts_instruction && (is_told || bt_core_follows_dispatch(board))) {
        board->trace.instruction =
            (bt_event){.kind = BT_EVENT_INSTRUCTION,
                       .flags = view.next.returns * BT_RETURNS | view.next.traps * BT_TRAPS,
                       .tick = tick,
                       .beam = is_told ? bt_core_beam_at(board, tick) : (bt_beam){0},
                       .level = view.masked_levels,
                       .address = view.next.address,
                       .value = view.stack,
                       .details = is_told ? bt_core_detail_code(board, view.next.address) : NULL};
        board->trace.holds_instruction = true;
    }
    board->schedule.end = bt_earlier(board->schedule.end, bt_later(tick, board->time + 1));
    bt_core_reschedule(board);
    if (is_due && cpu->step) {
        cpu->step(board->port);
        if (board->status == BT_RUNNING && cpu_clock(board) == view.next.clock)
            board->schedule.end = board->time;
    } else {
        cpu->run(board->port, board->schedule.end);
    }
    if (board->trace.holds_instruction)
        bt_core_release_instruction(board);
}
