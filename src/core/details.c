/* Fills in the details of events, which only a board that reports each instruction gives. */
#include "core.h"

#include <string.h>

void bt_board_describe_effects(bt_board *board, bt_effect_finder *finder, void *context)
{
    board->effects.find = finder;
    board->effects.context = context;
}

/* Code is read through a block of plain memory that is kept from one instruction to the next. */
const bt_event_details *bt_core_detail_code(bt_board *board, uint32_t address)
{
    enum { BLOCK_BYTES = 256 };
    bt_event_details *details = &board->trace.details;
    bus_span *block = &board->map.code;
    details->follows_chip_read = board->trace.has_read_chip;
    board->trace.has_read_chip = false;
    address &= last_address(board);
    if (address - block->first >= block->count) {
        block->first = address - address % BLOCK_BYTES;
        bus_access access = {.address = block->first,
                             .supervisor = true,
                             .pages_can_wait = true,
                             .ignores_taps = true};
        block->count =
            bt_core_plain_memory(board, &access, BLOCK_BYTES, &block->bytes) ? BLOCK_BYTES : 0;
    }
    if (address - block->first + BT_CODE_BYTES <= block->count)
        memcpy(details->code, block->bytes + (address - block->first), BT_CODE_BYTES);
    else
        bt_board_peek(board, address, details->code, BT_CODE_BYTES);
    return details;
}

const bt_event_details *bt_core_detail_registers(bt_board *board)
{
    const bt_cpu_type *cpu = board->config.cpu;
    bt_event_details *details = &board->trace.details;
    details->status = cpu->get(board->port, cpu->status_register);
    details->register_count = 0;
    for (uint32_t rest = cpu->working_registers; rest; rest &= rest - 1) {
        unsigned index = lowest_bit(rest);
        details->register_names[details->register_count] = cpu->register_names[index];
        details->registers[details->register_count++] = cpu->get(board->port, index);
    }
    return details;
}

const bt_event_details *bt_core_detail_write(bt_board *board, const bt_event *write,
                                             bt_chip_id chip, unsigned reg)
{
    bt_event_details *details = &board->trace.details;
    if (!board->effects.find || !board->trace.frame_count || chip < 0)
        return NULL;
    details->effect =
        board->effects.find(board->effects.context, write->tick, chip, reg, write->value);
    return details;
}
