/* Breakpoints, and runs that end at a step, an interrupt or a place of the beam. */
#include "core.h"

bt_pause bt_board_paused(const bt_board *board)
{
    return board->pauses.last;
}

/* A breakpoint is a tap with this call. */
static void note_access(void *context, const bt_access *access)
{
    board_pauses *pauses = context;
    if (!pauses->hit.why)
        pauses->hit = (bt_pause){access->write ? BT_ON_WRITE : BT_ON_READ, access->address};
}

bool bt_board_set_breakpoint(bt_board *board, uint32_t address, uint32_t count, unsigned kinds)
{
    if (board->status == BT_MISBUILT)
        return false;
    board_pauses *pauses = &board->pauses;
    bt_tap tap = {address & last_address(board), count,
                  (kinds & BT_ON_EXECUTE ? TAP_EXECUTE : 0U) |
                      (kinds & BT_ON_READ ? BT_TAP_READ : 0U) |
                      (kinds & BT_ON_WRITE ? BT_TAP_WRITE : 0U),
                  .call = note_access, .context = pauses};
    pauses->hit.why = 0;
    for (bt_tap_id id = 0; id < board->taps.count; id++) {
        if (board->taps.list[id].call == note_access &&
            board->taps.list[id].address == tap.address) {
            bt_core_remove_tap(board, id);
            pauses->breakpoint_count--;
        }
    }
    if (!tap.kinds || !count)
        return true;
    if (pauses->breakpoint_count == BT_MOST_BREAKPOINTS || bt_core_add_tap(board, &tap) < 0)
        return false;
    pauses->breakpoint_count++;
    return true;
}

bool bt_core_pauses_here(bt_board *board)
{
    bt_look next = board->config.cpu->look(board->port).next;
    if (board->pauses.has_paused_here || !next.starts_instruction || next.is_interrupted ||
        next.clock * board->config.cpu_ticks != board->time)
        return false;
    bt_pause pause = {board->pauses.goal, next.address};
    if (pause.why == BT_ON_INTERRUPT && !next.starts_handler)
        pause.why = 0;
    if (board->pauses.hit.why)
        pause = board->pauses.hit;
    else if (bt_core_taps_on(board, next.address & last_address(board), 1) & TAP_EXECUTE)
        pause.why = BT_ON_EXECUTE;
    board->pauses.hit.why = 0;
    board->pauses.last = pause.why ? pause : (bt_pause){0};
    return board->pauses.has_paused_here = pause.why;
}

static bt_status run_to_goal(bt_board *board, unsigned goal, bt_time until)
{
    board->pauses.goal = goal;
    bt_board_run(board, until, BT_NEVER);
    board->pauses.goal = 0;
    return board->status;
}

bt_status bt_board_step(bt_board *board, bt_time until)
{
    board->pauses.has_paused_here = true;
    return run_to_goal(board, BT_ON_STEP, until);
}

bt_status bt_board_run_to_interrupt(bt_board *board, bt_time until)
{
    return run_to_goal(board, BT_ON_INTERRUPT, until);
}

/* ---- The beam ---- */

static bool is_before(bt_beam beam, bt_beam goal)
{
    if (beam.frame != goal.frame)
        return beam.frame < goal.frame;
    return beam.line != goal.line ? beam.line < goal.line : beam.dot < goal.dot;
}

/* When the beam will get there unless the mode changes, or else the end of the present frame. */
static bt_time forecast(const bt_board *board, bt_beam goal)
{
    bt_time early = board->time;
    bt_time late = bt_core_frame_end(board);
    while (early + 1 < late) {
        bt_time middle = early + (late - early) / 2;
        *(is_before(bt_core_beam_at(board, middle), goal) ? &early : &late) = middle;
    }
    return bt_later(late, early + 1);
}

/* A change of mode can speed the beam up, so each run covers only a part of the way that is left.
 */
bt_status bt_board_run_to_beam(bt_board *board, uint32_t line, uint32_t dot)
{
    enum { MOST_SPEED_UP = 4 };
    bt_beam goal = {board->frame, line, dot};
    board->pauses.last.why = 0;
    if (board->status == BT_RUNNING && !is_before(bt_board_beam(board), goal))
        goal.frame++;
    while (board->status == BT_RUNNING && !board->pauses.last.why &&
           is_before(bt_board_beam(board), goal)) {
        bt_time way = forecast(board, goal) - board->time;
        bt_board_run(board, board->time + bt_later(way / MOST_SPEED_UP, 1), BT_NEVER);
    }
    return board->status;
}
