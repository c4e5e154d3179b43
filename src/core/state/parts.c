/* A board as a list of named parts, each with its fields: what is hashed, saved and restored. */
#include "state.h"

#include <stdio.h>

static const bt_field board_fields[] = {
    BT_FIELD_TO(bt_board, time, BT_LATEST),
    BT_FIELD_TO(bt_board, now, BT_LATEST),
    BT_FIELD_TO(bt_board, frame, BT_LATEST),
    BT_FIELD_TO(bt_board, frame_start, BT_LATEST),
    {"bank", offsetof(bt_board, saved_bank), sizeof(unsigned), 1, BT_BANKS - 1},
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

/* The plan has no `fields` for a part whose state is all of its `size` bytes. */
static board_part *add_part(part_list *list, const board_part *plan, size_t size)
{
    board_part *part = &list->parts[list->count++];
    *part = *plan;
    part->is_mounted = plan->board != list->parts[0].board;
    part->repeats = larger(plan->repeats, 1);
    if (!plan->fields) {
        part->whole[0] = (bt_field){"bytes", 0, 1, size, 0};
        part->fields = part->whole;
    }
    return part;
}

static void add_chip(part_list *list, bt_board *board, const board_chip *chip)
{
    board_part plan = {.kind = CHIP_PART,
                       .board = board,
                       .index = chip->id,
                       .bytes = chip->state,
                       .power_on = chip->power_on,
                       .fields = chip->type->fields};
    snprintf(plan.name, sizeof plan.name, "chip %s", chip->name);
    add_part(list, &plan, chip->type->size);
}

/* Between runs, only a wire with a delay has anything on its way. */
static void add_wire(part_list *list, bt_board *board, int index)
{
    board_wire *wire = &board->wires[index];
    const char *to = wire->to == TO_CPU     ? "cpu"
                     : wire->to == TO_BANK  ? "bank"
                     : wire->to == TO_RESET ? "reset"
                                            : board->chips[wire->to].name;
    board_part plan = {.kind = WIRE_PART,
                       .board = board,
                       .index = index,
                       .bytes = (uint8_t *)wire,
                       .fields = wire_fields};
    snprintf(plan.name, sizeof plan.name, "wire %s.%u %s.%u", board->chips[wire->from].name,
             wire->output, to, wire->to == TO_CPU ? wire->irq.level : wire->input);
    add_part(list, &plan, 0);
    if (!wire->irq.delay_ticks)
        return;
    board_part queue = {.kind = QUEUE_PART,
                        .board = board,
                        .index = index,
                        .bytes = (uint8_t *)wire->changes,
                        .fields = change_fields,
                        .repeats = WIRE_CAPACITY,
                        .stride = sizeof wire->changes[0]};
    snprintf(queue.name, sizeof queue.name, "on %.*s", (int)(sizeof plan.name - sizeof "on "),
             plan.name);
    add_part(list, &queue, 0);
}

static void add_memory(part_list *list, bt_board *board, int index)
{
    const board_memory *memory = &board->memories[index];
    board_part plan = {.kind = MEMORY_PART, .board = board, .index = index, .bytes = memory->bytes};
    if (memory->name)
        snprintf(plan.name, sizeof plan.name, "memory %s", memory->name);
    else
        snprintf(plan.name, sizeof plan.name, "memory %d", index);
    add_part(list, &plan, memory->size);
}

static void add_board_and_cpu(part_list *list, bt_board *board)
{
    add_part(list,
             &(board_part){"board", BOARD_PART, board, .bytes = (uint8_t *)board,
                           .fields = board_fields},
             0);
    add_part(list,
             &(board_part){"cpu", CPU_PART, board, .bytes = board->port,
                           .power_on = board->cpu_power_on, .fields = board->config.cpu->fields},
             0);
}

static void add_wires_and_memories(part_list *list, bt_board *board)
{
    for (int i = 0; i < board->wire_count; i++)
        add_wire(list, board, i);
    for (int i = 0; i < board->memory_count; i++)
        add_memory(list, board, i);
}

static void list_parts(part_list *list, bt_board *board)
{
    add_board_and_cpu(list, board);
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        bt_board *second = bt_core_mounted_board(chip);
        add_chip(list, board, chip);
        if (!second)
            continue;
        add_board_and_cpu(list, second);
        for (int i = 0; i < second->chip_count; i++)
            add_chip(list, second, &second->chips[i]);
        add_wires_and_memories(list, second);
    }
    add_wires_and_memories(list, board);
}

const part_list *bt_core_parts(const bt_board *board)
{
    if (board->parts->count == 0)
        list_parts(board->parts, (bt_board *)board);
    return board->parts;
}

static int most_parts_of(const bt_board *board)
{
    return 2 + board->chip_count + 2 * board->wire_count + board->memory_count;
}

bool bt_core_has_room_for_parts(const bt_board *board, const bt_board *second)
{
    int count = most_parts_of(second);
    for (const bt_board *other = board->next_mounted; other; other = other->next_mounted)
        count += most_parts_of(other);
    return count <= MOST_OWN_PARTS;
}

/* "chip fm" and "flags" give "fm.flags", and "memory ram" and its one field give "ram". */
const char *bt_core_join_names(const board_part *part, const char *name,
                               char room[FIELD_NAME_BYTES])
{
    bool has_kind = part->kind == CHIP_PART || part->kind == MEMORY_PART;
    const char *first = has_kind ? strchr(part->name, ' ') + 1 : part->name;
    if (part->kind == MEMORY_PART)
        return first;
    size_t length = strlen(first);
    size_t rest = (size_t)smaller(strlen(name), FIELD_NAME_BYTES - length - 2);
    memcpy(room, first, length + 1);
    room[length] = '.';
    memcpy(room + length + 1, name, rest);
    room[length + 1 + rest] = '\0';
    return room;
}

void bt_core_prepare_parts(bt_board *board)
{
    size_t cpu_bytes = bt_core_extent(board->config.cpu->fields);
    board->parts = bt_board_allocate(board, sizeof *board->parts);
    board->cpu_power_on = bt_board_allocate(board, cpu_bytes);
    if (board->cpu_power_on)
        memcpy(board->cpu_power_on, board->port, cpu_bytes);
}

void bt_core_forget_parts(bt_board *board)
{
    if (board->parts)
        board->parts->count = 0;
}

size_t bt_core_extent(const bt_field *fields)
{
    size_t extent = 0;
    for (const bt_field *field = fields; field->name; field++)
        extent = (size_t)larger(extent, field->offset + field->size * field->count);
    return extent;
}

static void settle_one(bt_board *board)
{
    bt_core_run_chips(board);
    board->saved_bank = board->bank;
    for (board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++)
        if (wire->irq.delay_ticks)
            memset(wire->changes + wire->in_flight, 0,
                   (size_t)(WIRE_CAPACITY - wire->in_flight) * sizeof wire->changes[0]);
}

void bt_core_settle(bt_board *board)
{
    settle_one(board);
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (bt_core_mounted_board(chip)) {
            bt_core_settle_mount(chip);
            settle_one(bt_core_mounted_board(chip));
        }
    }
}
