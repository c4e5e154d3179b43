/* The hash of a board's state, taken through its parts' field lists. */
#include "core.h"

#include <string.h>

static const bt_field board_fields[] = {
    BT_FIELD(bt_board, time), BT_FIELD(bt_board, now),      BT_FIELD(bt_board, frame),
    BT_FIELD(bt_board, bank), BT_FIELD(bt_board, reset_at), {0},
};

static const bt_field wire_fields[] = {
    BT_WAVE_FIELDS(board_wire, sent),
    BT_WAVE_FIELDS(board_wire, delivered),
    BT_FIELD(board_wire, level),
    BT_FIELD(board_wire, in_flight),
    {0},
};

static const bt_field change_fields[] = {
    BT_FIELD(wire_change, tick),
    BT_WAVE_FIELDS(wire_change, wave),
    {0},
};

/* For a given number, each step is a bijection: a single difference can never cancel out. */
static uint64_t mix(uint64_t hash, uint64_t number)
{
    hash = (hash ^ number) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 29;
}

static uint64_t load_number(const char *at, size_t size)
{
    union {
        uint8_t byte;
        uint16_t word;
        uint32_t half;
        uint64_t whole;
    } number = {0};
    memcpy(&number, at, size < sizeof number ? size : sizeof number);
    return size == 1   ? number.byte
           : size == 2 ? number.word
           : size == 4 ? number.half
                       : number.whole;
}

static uint64_t mix_fields(uint64_t hash, const void *part, const bt_field *field)
{
    for (; field && field->name; field++)
        for (size_t i = 0; i < field->count; i++)
            hash = mix(hash, load_number((const char *)part + field->offset + i * field->size,
                                         field->size));
    return hash;
}

static uint64_t mix_bytes(uint64_t hash, const uint8_t *bytes, size_t count)
{
    for (; count >= 8; count -= 8, bytes += 8) {
        uint64_t high = (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 |
                        (uint32_t)bytes[2] << 8 | bytes[3];
        uint64_t low = (uint32_t)bytes[4] << 24 | (uint32_t)bytes[5] << 16 |
                       (uint32_t)bytes[6] << 8 | bytes[7];
        hash = mix(hash, high << 32 | low);
    }
    for (; count; count--)
        hash = mix(hash, *bytes++);
    return hash;
}

uint64_t bt_board_state_hash(bt_board *board)
{
    if (board->status == BT_MISBUILT)
        return 0;
    bt_core_run_chips(board);
    uint64_t hash = mix_fields(mix(1, board->status), board, board_fields);
    hash = mix_fields(hash, board->port, board->config.cpu->fields);
    for (int i = 0; i < board->chip_count; i++)
        hash = mix_fields(hash, board->chips[i].state, board->chips[i].type->fields);
    for (int i = 0; i < board->wire_count; i++) {
        hash = mix_fields(hash, &board->wires[i], wire_fields);
        for (unsigned change = 0; change < board->wires[i].in_flight; change++)
            hash = mix_fields(hash, &board->wires[i].changes[change], change_fields);
    }
    for (int i = 0; i < board->memory_count; i++)
        hash = mix_bytes(hash, board->memories[i].bytes, board->memories[i].size);
    return hash;
}
