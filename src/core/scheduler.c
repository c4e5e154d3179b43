/* The scheduler. The CPU runs ahead, and calls bt_core_advance before it touches a chip or looks at
 * its interrupt inputs. Chips and wires each name the tick at which they next need attention. */
#include "core.h"

static inline void attend_to_chip(bt_board *board, board_chip *chip, bt_time tick)
{
    const bt_chip_type *type = chip->type;
    bt_time due = type->next_event ? type->next_event(chip->state) : BT_NEVER;
    if (bt_core_traces(board, BT_INTERRUPT_EVENTS) && type->source_count)
        due = bt_earlier(due, bt_core_trace_sources(board, chip, tick));
    set_due(board, FIRST_CHIP_TASK + (unsigned)chip->id,
            bt_later(due, tick + 1)); /* no chip can hold time still */
    uint32_t levels = output_levels(chip) & chip->wired_levels;
    if (levels != chip->levels)
        bt_core_drive_levels(board, chip, levels, tick);
    if (chip->wave_wires)
        bt_core_drive_waves(board, chip, tick);
    if (!chip->stops_cpu)
        return;
    if (chip->is_master)
        bt_core_follow_master(board, chip, tick);
    bt_core_find_chips_stop(board, chip, tick);
}

static inline void find_next_event(bt_board *board)
{
    bt_time next = BT_NEVER;
    unsigned next_task = 0;
    for (uint64_t rest = board->schedule.due_tasks; rest; rest &= rest - 1) {
        unsigned task = lowest_bit(rest);
        if (board->schedule.due[task] < next) {
            next = board->schedule.due[task];
            next_task = task;
        }
    }
    board->schedule.next = next;
    board->schedule.next_task = next_task;
}

void bt_core_reschedule(bt_board *board)
{
    find_next_event(board);
    bt_core_tell_cpu(board);
}

/* Returns the chip that may have changed, or NULL. */
static inline board_chip *do_task(bt_board *board, unsigned task, bt_time tick)
{
    if (LIKELY(task >= FIRST_CHIP_TASK && task < SCRIPT_TASK)) {
        board_chip *chip = &board->chips[task - FIRST_CHIP_TASK];
        if (chip->type->run)
            chip->type->run(chip->state, tick);
        return chip;
    }
    if (task == DRAW_TASK) {
        bt_core_draw(board, tick);
        return NULL;
    }
    bt_chip_id id = task == SCRIPT_TASK
                        ? bt_core_play_script(board, tick)
                        : bt_core_deliver(board, &board->wires[task - FIRST_WIRE_TASK], tick);
    return id < 0 ? NULL : &board->chips[id];
}

/* What a master's access sets off waits until the master has returned, so no chip is re-entered. */
void bt_core_handle_events(bt_board *board, bt_time tick)
{
    while (board->schedule.next <= tick && !board->is_in_master) {
        bt_time due = board->schedule.next;
        board_chip *changed = do_task(board, board->schedule.next_task, due);
        if (changed)
            attend_to_chip(board, changed, due);
        find_next_event(board);
    }
    bt_core_tell_cpu(board);
}

void bt_core_chip_changed(bt_board *board, board_chip *chip, bt_time tick)
{
    attend_to_chip(board, chip, tick);
    find_next_event(board);
    board->now = bt_later(board->now, tick);
    if (board->schedule.next <= tick)
        bt_core_handle_events(board, tick);
    else
        bt_core_tell_cpu(board);
}

void bt_core_resume(bt_board *board, uint32_t new_wires)
{
    board->is_built = board->has_left_power_on = true;
    bt_board_select_bank(board, board->saved_bank);
    board->pauses.has_paused_here = false;
    board->pauses.hit = board->pauses.last = (bt_pause){0};
    bt_core_wind_script(board);
    set_due(board, DRAW_TASK, BT_NEVER);
    bt_core_restart_trace(board);
    bt_core_resume_wires(board, new_wires);
    for (board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (chip->is_master) /* the CPU's own fields say that it is stalled */
            chip->held_until = chip->type->holds_bus(chip->state);
        attend_to_chip(board, chip, board->now);
    }
    board->schedule.until = board->schedule.end = board->time;
    board->frame_end = bt_core_frame_end(board);
    find_next_event(board);
    board->config.cpu->quiet_until(board->port, board->schedule.told = board->time);
    if (new_wires)
        bt_core_advance(board, board->now);
    if (board->drawing)
        bt_core_begin_drawing(board);
}

void bt_core_chip_reprogrammed(bt_board *board, board_chip *chip, bt_time tick)
{
    if (chip->id == board->beam_chip &&
        chip->type->frame_end(chip->state, board->frame) != board->frame_end)
        bt_core_stop_cpu_by(board, board->frame_end = bt_core_frame_end(board));
    bt_core_chip_changed(board, chip, tick);
}

void bt_core_reset_chips(bt_board *board, bt_time tick)
{
    bt_core_advance(board, tick);
    for (bt_chip_id chip = 0; chip < board->chip_count; chip++) {
        if (board->chips[chip].type->reset) {
            board->chips[chip].type->reset(board->chips[chip].state, tick);
            bt_core_chip_reprogrammed(board, &board->chips[chip], tick);
        }
    }
    bt_core_draw(board, tick);
}

void bt_core_run_chips(bt_board *board)
{
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        if (chip->type->run)
            chip->type->run(chip->state, board->now);
}

bool bt_board_catch_up(bt_board *board, bt_chip_id chip, bt_time now)
{
    if (!bt_core_is_chip(board, chip))
        return bt_core_accept(board, false, "no such chip");
    if (board->chips[chip].type->run)
        board->chips[chip].type->run(board->chips[chip].state, now);
    return true;
}
