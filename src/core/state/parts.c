/* A board as a list of named parts, each with its fields: what is hashed, saved and restored. */
#include "state.h"

#include <stdio.h>

static const bt_field board_fields[] = {
    BT_FIELD_TO(bt_board, time, BT_LATEST),
    BT_FIELD_TO(bt_board, now, BT_LATEST),
    BT_FIELD_TO(bt_board, frame, BT_LATEST),
    BT_FIELD_TO(bt_board, frame_start, BT_LATEST),
    BT_FIELD_TO(bt_board, bank, BT_BANKS - 1),
    BT_FIELD(bt_board, reset_at),
    BT_FIELD_TO(bt_board, status, BT_CRASHED),
    BT_FIELD(bt_board, exit_status),
    BT_ARRAY(bt_board, message),
    {0},
};

static const bt_field wire_fields[] = {
    BT_WAVE_FIELDS(board_wire, sent),
    BT_WAVE_FIELDS(board_wire, delivered),
    BT_FIELD(board_wire, level),
    BT_FIELD_TO(board_wire, in_flight, WIRE_CAPACITY),
    {0},
};

static const bt_field change_fields[] = {
    BT_FIELD(wire_change, tick),
    BT_WAVE_FIELDS(wire_change, wave),
    {0},
};

static board_part *add_part(part_list *list, const void *bytes, const bt_field *fields)
{
    board_part *part = &list->parts[list->count++];
    part->bytes = (uint8_t *)bytes;
    part->fields = fields;
    part->repeats = 1;
    part->stride = 0;
    part->is_memory = false;
    return part;
}

static board_part *add_bytes(part_list *list, const void *bytes, size_t size)
{
    board_part *part = add_part(list, bytes, NULL);
    part->whole[0] = (bt_field){"bytes", 0, 1, size, 0};
    part->whole[1] = (bt_field){0};
    part->fields = part->whole;
    return part;
}

static void add_chip(part_list *list, const board_chip *chip)
{
    board_part *part = chip->type->fields ? add_part(list, chip->state, chip->type->fields)
                                          : add_bytes(list, chip->state, chip->type->size);
    snprintf(part->name, sizeof part->name, "chip %s", chip->name);
}

/* Between runs, only a wire with a delay has anything on its way. */
static void add_wire(part_list *list, const bt_board *board, const board_wire *wire)
{
    const char *to = wire->to == TO_CPU     ? "cpu"
                     : wire->to == TO_BANK  ? "bank"
                     : wire->to == TO_RESET ? "reset"
                                            : board->chips[wire->to].name;
    board_part *part = add_part(list, wire, wire_fields);
    snprintf(part->name, sizeof part->name, "wire %s.%u %s.%u", board->chips[wire->from].name,
             wire->output, to, wire->to == TO_CPU ? wire->irq.level : wire->input);
    if (!wire->irq.delay_ticks)
        return;
    char name[sizeof part->name];
    memcpy(name, part->name, sizeof name);
    part = add_part(list, wire->changes, change_fields);
    part->repeats = WIRE_CAPACITY;
    part->stride = sizeof wire->changes[0];
    snprintf(part->name, sizeof part->name, "on %.*s", (int)(sizeof name - sizeof "on "), name);
}

void bt_core_list_parts(const bt_board *board, part_list *list)
{
    list->count = 0;
    strcpy(add_part(list, board, board_fields)->name, "board");
    strcpy(add_part(list, board->port, board->config.cpu->fields)->name, "cpu");
    for (int i = 0; i < board->chip_count; i++)
        add_chip(list, &board->chips[i]);
    for (int i = 0; i < board->wire_count; i++)
        add_wire(list, board, &board->wires[i]);
    for (int i = 0; i < board->memory_count; i++) {
        board_part *part = add_bytes(list, board->memories[i].bytes, board->memories[i].size);
        part->is_memory = true;
        snprintf(part->name, sizeof part->name, "memory %d", i);
    }
}

void bt_core_settle(bt_board *board)
{
    bt_core_run_chips(board);
    for (board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++)
        if (wire->irq.delay_ticks)
            memset(wire->changes + wire->in_flight, 0,
                   (size_t)(WIRE_CAPACITY - wire->in_flight) * sizeof wire->changes[0]);
}
