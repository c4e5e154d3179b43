/* Checks that the fields of a restored state agree, so that the board is safe to run. */
#include "state.h"

static bool is_close_after(bt_time later, bt_time earlier)
{
    return later - earlier <= UINT32_MAX;
}

/* A board that has stopped never runs again, so its CPU may be anywhere. */
static bool clocks_agree(const bt_board *board)
{
    const bt_cpu_type *cpu = board->config.cpu;
    bt_time clock = cpu_clock(board);
    return is_close_after(board->now, board->time) &&
           (board->status != BT_RUNNING || (clock <= 2 * BT_LATEST / board->config.cpu_ticks &&
                                            clock * board->config.cpu_ticks >= board->time)) &&
           (board->reset_at == BT_NEVER || (cpu->reset && board->reset_at > board->time));
}

static bool frames_agree(const bt_board *board)
{
    if (board->frame_start > board->time)
        return false;
    if (board->beam_chip < 0)
        return board->frame == board->time / board->config.frame_ticks;
    return bt_core_beam_at(board, board->now).frame - board->frame <= 1 &&
           (board->status != BT_RUNNING || bt_core_frame_end(board) > board->time);
}

static bool wire_is_sound(const bt_board *board, const board_wire *wire)
{
    bool sound = bt_wave_is_valid(&wire->sent) && bt_wave_is_valid(&wire->delivered) &&
                 (wire->irq.delay_ticks || !wire->in_flight);
    for (unsigned i = 0; wire->irq.delay_ticks && i < WIRE_CAPACITY; i++)
        sound &= bt_wave_is_valid(&wire->changes[i].wave) &&
                 (i >= wire->in_flight || wire->changes[i].tick > board->time);
    return sound;
}

static bool has_plain_message(const bt_board *board)
{
    const char *end = memchr(board->message, '\0', sizeof board->message);
    return end && bt_core_is_printable(board->message, (size_t)(end - board->message));
}

static bool resume_part(const board_part *part, char *error)
{
    const bt_board *board = part->board;
    const bt_cpu_type *cpu = board->config.cpu;
    const char *faulty = NULL;
    if (part->kind == BOARD_PART && !has_plain_message(board))
        return bt_core_refuse_state(error, "the state is damaged: its message is no text");
    if (part->kind == BOARD_PART && !clocks_agree(board))
        return bt_core_refuse_state(error, "the state is damaged: its clocks disagree");
    if (part->kind == WIRE_PART && !wire_is_sound(board, &board->wires[part->index]))
        return bt_core_refuse_state(error,
                                    "the state is damaged: no wire from %s can be as it says",
                                    board->chips[board->wires[part->index].from].name);
    if (part->kind == CPU_PART && cpu->resume && !cpu->resume(board->port))
        faulty = "cpu";
    const board_chip *chip = part->kind == CHIP_PART ? &board->chips[part->index] : NULL;
    if (chip && chip->type->resume && !chip->type->resume(chip->state, board->now))
        faulty = chip->name;
    return !faulty ||
           bt_core_refuse_state(error, "the state is damaged: no %s can be as it says", faulty);
}

bool bt_core_resume_parts(const part_list *list, const bool *is_missing, char *error)
{
    for (size_t i = 0; i < list->count; i++)
        if (!(is_missing && is_missing[i]) && !resume_part(&list->parts[i], error))
            return false;
    for (const bt_board *board = list->parts[0].board; board; board = board->next_mounted)
        if (!frames_agree(board))
            return bt_core_refuse_state(error, "the state is damaged: its frames disagree");
    return true;
}
