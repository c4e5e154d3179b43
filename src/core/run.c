/* A run from its start to its end: its frames, its resets, and what stops it. */
#include "core.h"

#include <stdio.h>

/* The CPU must not run past a reset, so it stops wherever a chip might ask for one. */
static void find_end(bt_board *board)
{
    board->end = bt_earlier(bt_earlier(board->until, board->frame_end), board->reset_at);
    for (uint32_t rest = board->reset_chips; rest; rest &= rest - 1)
        board->end = bt_earlier(board->end, board->due[FIRST_CHIP_TASK + lowest_bit(rest)]);
}

void bt_core_request_reset(bt_board *board, bt_time tick)
{
    board->reset_at = bt_earlier(board->reset_at, tick);
    board->end = bt_earlier(board->end, tick);
    board->config.cpu->run_until(board->port, board->end);
}

bt_time bt_core_frame_end(const bt_board *board)
{
    if (board->beam_chip < 0)
        return (board->frame + 1) * board->config.frame_ticks;
    const board_chip *chip = &board->chips[board->beam_chip];
    return chip->type->frame_end(chip->state, board->frame);
}

void bt_core_find_frame_end(bt_board *board)
{
    board->frame_end = bt_core_frame_end(board);
    find_end(board);
}

bt_beam bt_core_beam_at(const bt_board *board, bt_time tick)
{
    if (board->beam_chip >= 0) {
        const board_chip *chip = &board->chips[board->beam_chip];
        return chip->type->beam(chip->state, tick);
    }
    bt_time frame_ticks = board->config.frame_ticks;
    return (bt_beam){tick / frame_ticks, 0,
                     (uint32_t)(tick % frame_ticks / board->config.cpu_ticks)};
}

bt_beam bt_board_beam(const bt_board *board)
{
    return bt_core_beam_at(board, board->time);
}

/* The beam chip may have slept through the frame, and must know that the next has begun. */
static void begin_frame(bt_board *board)
{
    board->frame++;
    board->frame_start = board->time;
    if (board->beam_chip >= 0 && board->chips[board->beam_chip].type->run) {
        const board_chip *chip = &board->chips[board->beam_chip];
        chip->type->run(chip->state, board->time);
    }
    bt_core_find_frame_end(board);
    if (board->script_next != board->script_end) {
        board->script_floor = board->now;
        bt_core_cue_script(board);
        bt_core_reschedule(board);
        bt_core_handle_events(board, board->now);
    }
}

bt_status bt_board_run(bt_board *board, bt_time until, uint64_t until_frame)
{
    bool may_pause = board->pauses.goal || board->pauses.point_count;
    board->pauses.last.why = 0;
    board->until = until;
    while (board->status == BT_RUNNING && board->time < until && board->frame < until_frame) {
        if (may_pause && bt_core_pauses_here(board))
            break;
        board->pauses.has_paused_here = false;
        board->has_left_power_on = true;
        find_end(board);
        if (may_pause || bt_core_traces(board, BT_STEP_EVENTS)) {
            bt_core_step(board);
        } else {
            bt_core_tell_cpu(board);
            board->config.cpu->run(board->port, board->end);
        }
        bt_core_advance(board, board->end);
        board->time = board->end;
        if (board->time >= board->frame_end)
            begin_frame(board);
        if (board->time >= board->reset_at) {
            board->reset_at = BT_NEVER;
            bt_core_reset_chips(board, board->now);
            board->config.cpu->reset(board->port);
        }
    }
    if (board->trace.tallied_chips)
        bt_core_report_losses(board);
    if (board->drawing)
        bt_core_draw(board, board->time);
    return board->status;
}

void bt_board_stop(bt_board *board, bt_status status, const char *message)
{
    if (board->status != BT_RUNNING || status == BT_RUNNING)
        return;
    board->status = status;
    snprintf(board->message, sizeof board->message, "%s", message);
    for (char *at = board->message; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    board->until = board->end = board->now;
    if (board->port)
        board->config.cpu->run_until(board->port, 0);
}

void bt_board_exit(bt_board *board, uint8_t exit_status, const char *message)
{
    if (board->status == BT_RUNNING)
        board->exit_status = exit_status;
    bt_board_stop(board, BT_EXITED, message);
}

uint8_t bt_board_exit_status(const bt_board *board)
{
    return board->exit_status;
}
