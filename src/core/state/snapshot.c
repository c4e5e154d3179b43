/* A snapshot is a plain copy of all that a run changes in a board. It is many times quicker to take
 * and to go back to than a saved state, and means nothing to any other board. */
#include "state.h"

typedef struct {
    void *at;
    size_t size;
} area;

struct board_snapshot {
    bt_board *board;
    unsigned bank;
    area areas[3 + MOST_CHIPS + MOST_WIRES + MOST_MEMORIES];
    size_t area_count;
    uint8_t *copy;
};

static size_t add_area(board_snapshot *snapshot, void *at, size_t size)
{
    snapshot->areas[snapshot->area_count++] = (area){at, size};
    return size;
}

board_snapshot *bt_core_prepare_snapshot(bt_board *board)
{
    board_snapshot *s = bt_board_allocate(board, sizeof *s);
    if (!s)
        return NULL;
    s->board = board;
    size_t size = add_area(s, (char *)board + offsetof(bt_board, time),
                           offsetof(bt_board, trace) - offsetof(bt_board, time));
    size += add_area(s, board->port, board->config.cpu->core_size);
    size += add_area(s, board->chips, (size_t)board->chip_count * sizeof board->chips[0]);
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        size += add_area(s, chip->state, chip->type->size);
    for (board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++)
        size +=
            add_area(s, wire, wire->irq.delay_ticks ? sizeof *wire : offsetof(board_wire, changes));
    for (bt_memory_id id = 0; id < board->memory_count; id++)
        if (!bt_core_is_rom(board, id))
            size += add_area(s, board->memories[id].bytes, board->memories[id].size);
    s->copy = bt_board_allocate(board, size);
    return s->copy ? s : NULL;
}

void bt_core_take_snapshot(board_snapshot *snapshot)
{
    uint8_t *copy = snapshot->copy;
    snapshot->bank = snapshot->board->bank;
    for (const area *a = snapshot->areas; a < snapshot->areas + snapshot->area_count;
         copy += a++->size)
        memcpy(copy, a->at, a->size);
}

void bt_core_return_to_snapshot(const board_snapshot *snapshot)
{
    const uint8_t *copy = snapshot->copy;
    bt_board_select_bank(snapshot->board, snapshot->bank);
    for (const area *a = snapshot->areas; a < snapshot->areas + snapshot->area_count;
         copy += a++->size)
        memcpy(a->at, copy, a->size);
}
