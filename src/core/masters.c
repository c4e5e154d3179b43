/* Bus masters: chips that take the bus from the CPU.
 *
 * A chip takes it by naming, in `holds_bus`, the tick at which it gives it back. The board asks
 * whenever the chip may have changed, has the CPU's port stall the CPU, and reports the theft.
 *
 * The CPU usually runs ahead of the chips, but a stall cannot be made good afterwards. So the CPU
 * stops on each tick on which a master might take the bus: at the master's events, and at those of
 * any chip whose outputs lead to it. The outputs that lead to the reset line are treated alike. */
#include "core.h"

/* A chip that is wired to an input such as RDY stalls the CPU through that. */
static bool stalls_by_wire(const bt_board *board, bt_chip_id chip)
{
    for (const board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++)
        if (wire->from == chip && wire->to == TO_CPU &&
            (board->config.cpu->holding_levels >> wire->irq.level & 1))
            return true;
    return false;
}

/* Follows the wires back by one step. Returns whether that found a further output. */
static bool find_stopping_outputs(bt_board *board)
{
    bool found = false;
    for (const board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++) {
        if (wire->to != TO_RESET && !(wire->to >= 0 && board->chips[wire->to].stops_cpu))
            continue;
        board_chip *from = &board->chips[wire->from];
        found |= !(from->stopping_outputs >> wire->output & 1);
        from->stopping_outputs |= UINT32_C(1) << wire->output;
        from->stops_cpu = true;
        if (wire->irq.delay_ticks || (from->wave_wires & wire->bit))
            board->schedule.stopping_tasks |= (uint64_t)wire->bit << FIRST_WIRE_TASK;
    }
    return found;
}

void bt_core_find_masters(bt_board *board)
{
    board->schedule.stopping_chips = 0;
    board->schedule.stopping_tasks = 0;
    for (board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        chip->is_master = chip->type->holds_bus && !stalls_by_wire(board, chip->id);
        chip->stops_cpu = chip->is_master;
        chip->stopping_outputs = 0;
    }
    while (find_stopping_outputs(board))
        continue;
    for (board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++) {
        if (!chip->stops_cpu)
            continue;
        board->schedule.stopping_chips |= UINT32_C(1) << chip->id;
        board->schedule.stopping_tasks |= UINT64_C(1) << SCRIPT_TASK;
        bt_core_find_chips_stop(board, chip, board->now);
    }
}

static bt_time next_stopping_task(const bt_board *board)
{
    const board_schedule *schedule = &board->schedule;
    bt_time stop = BT_NEVER;
    for (uint64_t rest = schedule->stopping_tasks & schedule->due_tasks; rest; rest &= rest - 1)
        stop = bt_earlier(stop, schedule->due[lowest_bit(rest)]);
    return stop;
}

void bt_core_find_chips_stop(bt_board *board, board_chip *chip, bt_time tick)
{
    const bt_chip_type *type = chip->type;
    chip->next_stop =
        type->next_change
            ? bt_later(type->next_change(chip->state, chip->stopping_outputs), tick + 1)
            : board->schedule.due[FIRST_CHIP_TASK + chip->id];
    bt_time stop = bt_earlier(chip->next_stop, next_stopping_task(board));
    if (stop < board->schedule.end)
        bt_core_stop_cpu_by(board, bt_later(stop, tick + 1));
}

bt_time bt_core_next_stop(const bt_board *board)
{
    bt_time stop = next_stopping_task(board);
    for (uint32_t rest = board->schedule.stopping_chips; rest; rest &= rest - 1)
        stop = bt_earlier(stop, board->chips[lowest_bit(rest)].next_stop);
    return stop;
}

bt_time bt_core_bus_free(const bt_board *board)
{
    bt_time free = 0;
    for (uint32_t rest = board->schedule.stopping_chips; rest; rest &= rest - 1)
        free = bt_later(free, board->chips[lowest_bit(rest)].held_until);
    return free;
}

void bt_core_yield_to_master(bt_board *board, board_chip *chip, bt_time tick, bt_time until)
{
    bt_time from = bt_later(tick, bt_core_bus_free(board));
    bool takes_bus = until > bt_later(tick, chip->held_until);
    chip->held_until = until;
    until = bt_earlier(until, tick + UINT32_MAX);
    if (until > from)
        board->config.cpu->yield_bus(board->port, from, until);
    if (takes_bus)
        bt_core_trace_theft(board, chip, tick, until - tick);
}
