/* Inputs from the host: buttons by name, and scripts of pin changes. */
#include "core.h"

#include <string.h>

static bool has_inputs(const bt_board *board, bt_chip_id chip)
{
    return bt_core_is_chip(board, chip) && board->chips[chip].type->set_pin;
}

bool bt_board_set_pin(bt_board *board, bt_chip_id chip, unsigned input, bool level)
{
    if (!bt_core_accept(board, has_inputs(board, chip), "no such chip, or it has no inputs"))
        return false;
    board->chips[chip].type->set_pin(board->chips[chip].state, board->now, input, level);
    bt_core_chip_changed(board, &board->chips[chip], board->now);
    return true;
}

/* ---- Buttons ---- */

void bt_board_add_buttons(bt_board *board, bt_chip_id chip, unsigned first_input,
                          const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (names[i] &&
            bt_core_require(board, has_inputs(board, chip) && board->button_count < BT_MOST_BUTTONS,
                            "too many buttons, or their chip has no inputs"))
            board->buttons[board->button_count++] =
                (bt_button){names[i], chip, first_input + (unsigned)i};
}

const bt_button *bt_board_button_at(const bt_board *board, size_t index)
{
    return index < board->button_count ? &board->buttons[index] : NULL;
}

const bt_button *bt_board_find_button(const bt_board *board, const char *name)
{
    for (size_t i = 0; i < board->button_count; i++)
        if (strcmp(board->buttons[i].name, name) == 0)
            return &board->buttons[i];
    return NULL;
}

bool bt_board_press(bt_board *board, const char *name, bool down)
{
    const bt_button *button = bt_board_find_button(board, name);
    if (button)
        bt_board_set_pin(board, button->chip, button->input, !down);
    return button;
}

/* ---- The script ---- */

/* When a change of the script is due, or BT_NEVER until its frame has begun. */
static bt_time tick_of_change(const bt_board *board, const bt_pin_change *change)
{
    if (change == board->script.end || change->frame > board->frame)
        return BT_NEVER;
    return board->frame_start +
           (change->frame == board->frame ? bt_earlier(change->tick, BT_LATEST) : 0);
}

void bt_core_cue_script(bt_board *board)
{
    set_due(board, SCRIPT_TASK,
            bt_later(tick_of_change(board, board->script.next), board->script.floor));
}

void bt_core_wind_script(bt_board *board)
{
    board->script.next = board->script.first;
    board->script.floor = 0;
    while (tick_of_change(board, board->script.next) <= board->now)
        board->script.next++;
    bt_core_cue_script(board);
}

bt_chip_id bt_core_play_script(bt_board *board, bt_time tick)
{
    const bt_pin_change *change = board->script.next++;
    const board_chip *chip = &board->chips[change->chip];
    bt_core_cue_script(board);
    chip->type->set_pin(chip->state, tick, change->input, change->level);
    return change->chip;
}

bool bt_board_script(bt_board *board, const bt_pin_change *changes, size_t count)
{
    if (board->status == BT_MISBUILT)
        return false;
    bt_pin_change last = {.frame = board->frame, .tick = board->now - board->frame_start};
    for (size_t i = 0; i < count; last = changes[i++]) {
        bool is_in_order = changes[i].frame == last.frame ? changes[i].tick >= last.tick
                                                          : changes[i].frame > last.frame;
        if (!bt_core_accept(board, is_in_order && has_inputs(board, changes[i].chip),
                            "a script is out of order, or names no chip with inputs"))
            return false;
    }
    board->script.first = board->script.next = changes;
    board->script.end = count ? changes + count : changes;
    bt_core_cue_script(board);
    bt_core_reschedule(board);
    bt_core_advance(board, board->now);
    return true;
}
