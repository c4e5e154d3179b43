/* The scheduler. The CPU runs ahead, and calls bt_core_advance before it touches a chip or looks at
 * its interrupt inputs. Chips and wires each name the tick at which they next need attention. */
#include "core.h"

#include <stdio.h>

static void attend_to_chip(bt_board *board, board_chip *chip, bt_time tick)
{
    const bt_chip_type *type = chip->type;
    chip->due = type->next_event ? type->next_event(chip->state) : BT_NEVER;
    if (type->source_count && bt_core_traces(board, BT_INTERRUPT_EVENTS)) {
        bt_core_trace_sources(board, chip, tick);
        if (type->next_fire)
            chip->due = bt_earlier(chip->due, type->next_fire(chip->state));
    }
    chip->due = bt_later(chip->due, tick + 1); /* so that no chip can hold time still */
    if (chip->wires)
        bt_core_drive_wires(board, chip, tick);
}

static void find_next_event(bt_board *board)
{
    bt_time next = board->draw_due;
    for (int i = 0; i < board->wire_count; i++)
        next = bt_earlier(next, board->wires[i].due);
    for (int i = 0; i < board->chip_count; i++)
        next = bt_earlier(next, board->chips[i].due);
    board->next = next;
}

/* The end of the run counts as an event. The board's `now` then comes out the same whether or not
 * an observer has added events of its own. */
static void tell_cpu(bt_board *board)
{
    board->config.cpu->quiet_until(board->port, bt_earlier(board->next, board->end));
}

void bt_core_reschedule(bt_board *board)
{
    find_next_event(board);
    tell_cpu(board);
}

static void handle_next_event(bt_board *board)
{
    bt_time tick = board->next;
    for (board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++) {
        if (wire->due == tick) {
            bt_chip_id changed = bt_core_deliver(board, wire, tick);
            if (changed >= 0)
                attend_to_chip(board, &board->chips[changed], tick);
            return;
        }
    }
    for (board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (chip->due == tick) {
            if (chip->type->run)
                chip->type->run(chip->state, tick);
            attend_to_chip(board, chip, tick);
            return;
        }
    }
    bt_core_draw(board, tick);
}

void bt_core_advance(bt_board *board, bt_time tick)
{
    board->now = bt_later(board->now, tick);
    if (board->next > tick)
        return;
    do {
        handle_next_event(board);
        find_next_event(board);
    } while (board->next <= tick);
    tell_cpu(board);
}

void bt_core_chip_changed(bt_board *board, bt_chip_id chip, bt_time tick)
{
    attend_to_chip(board, &board->chips[chip], tick);
    bt_core_reschedule(board);
    bt_core_advance(board, tick);
}

static void find_frame_end(bt_board *board)
{
    if (board->beam_chip < 0) {
        board->frame_end = (board->frame + 1) * board->config.frame_ticks;
    } else {
        const board_chip *chip = &board->chips[board->beam_chip];
        board->frame_end = chip->type->frame_end(chip->state, board->frame);
    }
    board->end = bt_earlier(board->until, board->frame_end);
}

/* The CPU may have changed a chip, and so perhaps the length of the frame. */
static void chip_reprogrammed(bt_board *board, bt_chip_id chip, bt_time tick)
{
    const bt_chip_type *type = board->chips[chip].type;
    if (chip == board->beam_chip) {
        find_frame_end(board);
        board->config.cpu->run_until(board->port, board->end);
    }
    if (type->next_event || type->source_count || board->chips[chip].wires ||
        chip == board->beam_chip)
        bt_core_chip_changed(board, chip, tick);
}

void bt_core_write_chip(bt_board *board, bt_chip_id chip, bt_time tick, unsigned reg,
                        uint32_t value)
{
    const bt_chip_type *type = board->chips[chip].type;
    if (!type->write)
        return;
    type->write(board->chips[chip].state, tick, reg, value);
    chip_reprogrammed(board, chip, tick);
}

void bt_core_reset_chips(bt_board *board, bt_time tick)
{
    bt_core_advance(board, tick);
    for (bt_chip_id chip = 0; chip < board->chip_count; chip++) {
        if (board->chips[chip].type->reset) {
            board->chips[chip].type->reset(board->chips[chip].state, tick);
            chip_reprogrammed(board, chip, tick);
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
    if (board->beam_chip >= 0 && board->chips[board->beam_chip].type->run) {
        const board_chip *chip = &board->chips[board->beam_chip];
        chip->type->run(chip->state, board->time);
    }
    find_frame_end(board);
}

bt_status bt_board_run(bt_board *board, bt_time until, uint64_t until_frame)
{
    board->until = until;
    while (board->status == BT_RUNNING && board->time < until && board->frame < until_frame) {
        board->end = bt_earlier(until, board->frame_end);
        tell_cpu(board);
        board->config.cpu->run(board->port, board->end);
        bt_core_advance(board, board->end);
        board->time = board->end;
        if (board->time >= board->frame_end)
            begin_frame(board);
    }
    bt_core_draw(board, board->time);
    return board->status;
}

void bt_board_stop(bt_board *board, bt_status status, const char *message)
{
    if (board->status != BT_RUNNING || status == BT_RUNNING)
        return;
    board->status = status;
    snprintf(board->message, sizeof board->message, "%s", message);
    board->until = board->end = board->now;
    if (board->port)
        board->config.cpu->run_until(board->port, 0);
}
