/* Keeps a machine's picture up with the beam. Nothing here is emulated state. */
#include "core.h"

void bt_board_set_display(bt_board *board, const bt_display *display)
{
    board->display = *display;
}

void bt_core_begin_drawing(bt_board *board)
{
    board->display.begin(board->display.context, board->now);
    bt_core_draw(board, board->now);
}

const bt_picture *bt_board_draw(bt_board *board)
{
    if (board->status == BT_MISBUILT || !board->display.draw)
        return NULL;
    if (!board->drawing) {
        board->drawing = true;
        bt_core_start_picture_taps(board);
        bt_core_begin_drawing(board);
    }
    return board->display.picture;
}

void bt_core_draw(bt_board *board, bt_time tick)
{
    if (!board->drawing)
        return;
    bt_time due = bt_later(board->display.draw(board->display.context, tick), tick + 1);
    if (due != board->schedule.due[DRAW_TASK]) {
        set_due(board, DRAW_TASK, due);
        bt_core_reschedule(board);
    }
}
