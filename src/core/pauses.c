/* Breakpoints, and runs that end at a step, an interrupt or a place of the beam. */
#include "core.h"

enum { ACCESS_KINDS = BT_ON_READ | BT_ON_WRITE };

bt_pause bt_board_paused(const bt_board *board)
{
    return board->pauses.last;
}

bool bt_board_set_breakpoint(bt_board *board, uint32_t address, uint32_t count, unsigned kinds)
{
    if (board->status == BT_MISBUILT)
        return false;
    address &= last_address(board);
    count = (uint32_t)bt_earlier(count, (uint64_t)last_address(board) - address + 1);
    kinds &= count ? BT_ON_EXECUTE | ACCESS_KINDS : 0;
    breakpoint *points = board->pauses.points;
    int at = 0;
    while (at < board->pauses.point_count && points[at].address != address)
        at++;
    uint32_t changed = count;
    if (at < board->pauses.point_count) {
        changed = (uint32_t)bt_later(count, points[at].count);
        points[at] = points[--board->pauses.point_count];
    }
    if (kinds && board->pauses.point_count == BT_MOST_BREAKPOINTS)
        return false;
    if (kinds)
        points[board->pauses.point_count++] = (breakpoint){address, count, kinds};
    board->pauses.hit.why = 0;
    bt_core_forget_routes(board);
    bt_core_remap(board, address, changed);
    return true;
}

bool bt_core_breaks_on(const bt_board *board, unsigned kind, uint32_t address, uint32_t count)
{
    const breakpoint *points = board->pauses.points;
    for (int i = 0; i < board->pauses.point_count; i++)
        if ((points[i].kinds & kind) &&
            ranges_overlap(points[i].address, points[i].count, address, count))
            return true;
    return false;
}

void bt_core_note_access(bt_board *board, const bus_access *access)
{
    unsigned kind = breakpoint_kind(access);
    if (!board->pauses.hit.why && bt_core_breaks_on(board, kind, access->address, access->bytes))
        board->pauses.hit = (bt_pause){kind, access->address};
}

bool bt_core_pauses_here(bt_board *board)
{
    cpu_view view = board->config.cpu->look(board->port, board);
    if (board->pauses.has_paused_here || !view.starts_instruction || view.is_interrupted ||
        view.clock * board->config.cpu_ticks != board->time)
        return false;
    bt_pause pause = {board->pauses.goal, view.address};
    if (pause.why == BT_ON_INTERRUPT && !view.starts_handler)
        pause.why = 0;
    if (board->pauses.hit.why)
        pause = board->pauses.hit;
    else if (bt_core_breaks_on(board, BT_ON_EXECUTE, view.address & last_address(board), 1))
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
