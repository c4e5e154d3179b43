/* A run from its start to its end: its frames, its resets, and what stops it. */
#include "core.h"

#include <stdio.h>

void bt_core_stop_cpu_by(bt_board *board, bt_time tick)
{
    if (tick < board->schedule.end)
        board->config.cpu->run_until(board->port, board->schedule.end = tick);
}

bt_time bt_core_frame_end(const bt_board *board)
{
    if (board->beam_chip < 0)
        return (board->frame + 1) * board->config.frame_ticks;
    const board_chip *chip = &board->chips[board->beam_chip];
    return chip->type->frame_end(chip->state, board->frame);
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
    board->frame_end = bt_core_frame_end(board);
    if (board->script.next != board->script.end) {
        board->script.floor = board->now;
        bt_core_cue_script(board);
        bt_core_reschedule(board);
        bt_core_handle_events(board, board->now);
    }
}

static void reset_board(bt_board *board)
{
    board->reset_at = BT_NEVER;
    bt_core_reset_chips(board, board->now);
    board->config.cpu->reset(board->port);
}

/* Runs the CPU until it must next stop, and then brings the rest of the board up to it. */
static void run_to_next_stop(bt_board *board, bool by_steps)
{
    board_schedule *schedule = &board->schedule;
    schedule->end = bt_earlier(bt_earlier(schedule->until, board->frame_end), board->reset_at);
    if (schedule->stopping_chips)
        schedule->end = bt_earlier(schedule->end, bt_core_next_stop(board));
    if (by_steps) {
        bt_core_step(board);
    } else {
        bt_core_tell_cpu(board);
        board->config.cpu->run(board->port, schedule->end);
    }
    bt_core_advance(board, schedule->end);
    board->time = schedule->end;
    board->has_left_power_on = true;
    if (board->time >= board->frame_end)
        begin_frame(board);
    if (board->time >= board->reset_at)
        reset_board(board);
}

bt_status bt_board_run(bt_board *board, bt_time until, uint64_t until_frame)
{
    bool may_pause = board->pauses.goal || board->pauses.breakpoint_count;
    board->is_built = true;
    board->pauses.last.why = 0;
    board->schedule.until = until;
    while (board->status == BT_RUNNING && board->time < board->schedule.until &&
           board->frame < until_frame) {
        if (may_pause && bt_core_pauses_here(board))
            break;
        board->pauses.has_paused_here = false;
        run_to_next_stop(board, may_pause || bt_core_traces(board, BT_STEP_EVENTS) ||
                                    bt_core_follows_dispatch(board));
    }
    if (board->trace.tallied_chips)
        bt_core_report_losses(board);
    if (board->drawing)
        bt_core_draw(board, board->time);
    return board->status;
}

/* ---- A new start for the clock ---- */

static bool can_restart_clock(const bt_board *board)
{
    if (board->status != BT_RUNNING || board->reset_at != BT_NEVER)
        return false;
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        if (chip->type->run && !chip->type->restart_clock)
            return false;
    bt_look next = board->config.cpu->look(board->port).next;
    return next.starts_instruction && !next.is_interrupted;
}

bool bt_board_restart_clock(bt_board *board)
{
    if (!can_restart_clock(board))
        return false;
    bt_core_run_chips(board);
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        if (chip->type->restart_clock)
            chip->type->restart_clock(chip->state, board->now);
    board->config.cpu->restart_clock(board->port);
    board->time = board->now = board->frame = board->frame_start = 0;
    board->saved_bank = board->bank;
    bt_core_resume(board, (uint32_t)((UINT64_C(1) << board->wire_count) - 1));
    board->has_left_power_on = false;
    return true;
}

/* ---- Stopping for good ---- */

void bt_board_stop(bt_board *board, bt_status status, const char *message)
{
    if (board->status != BT_RUNNING || status == BT_RUNNING)
        return;
    board->status = status;
    snprintf(board->message, sizeof board->message, "%s", message);
    for (char *at = board->message; *at; at++)
        if (*at < ' ' || *at > '~')
            *at = '?';
    board->schedule.until = board->schedule.end = board->now;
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
