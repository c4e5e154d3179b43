/* Follows a run at next to no cost, and afterwards has its end looked into on a twin. */
#include "history.h"
#include "polls.h"
#include "waits.h"

#include <stdio.h>
#include <stdlib.h>

/* Saving costs about one host instruction a byte, and a CPU clock several, so at this distance the
 * states add under 0.25% to a run. */
enum { CLOCKS_BETWEEN_STATES_PER_BYTE = 128 };

typedef struct {
    void *bytes; /* or NULL */
    bt_time tick;
} saved_state;

struct bt_postmortem {
    bt_board *board;
    bt_twin_opener *open_twin;
    void *context;
    size_t state_bytes;
    saved_state older, newer;
    bt_time next_save, ticks_between_saves;
    poll_finder polls;
    bool is_examined;
    bt_stop stop;
};

bt_postmortem *bt_postmortem_create(bt_board *board, bt_twin_opener *open_twin, void *context)
{
    bt_postmortem *p = malloc(sizeof *p);
    if (!p)
        return NULL;
    *p = (bt_postmortem){board, open_twin, context, .state_bytes = bt_board_state_size(board)};
    p->ticks_between_saves =
        larger((uint64_t)p->state_bytes * CLOCKS_BETWEEN_STATES_PER_BYTE, MOST_REPLAYED_CLOCKS) *
        board->config.cpu_ticks;
    p->next_save = board->time + p->ticks_between_saves;
    return p;
}

void bt_postmortem_destroy(bt_postmortem *p)
{
    if (!p)
        return;
    bt_debug_stop_finding_polls(&p->polls);
    free(p->older.bytes);
    free(p->newer.bytes);
    free(p);
}

/* ---- During the run ---- */

/* Replaces the older state. Returns false if there is no memory for it. */
static bool save(bt_postmortem *p)
{
    void *bytes = p->older.bytes ? p->older.bytes : malloc(p->state_bytes);
    if (!bytes)
        return false;
    p->older = p->newer;
    p->newer = (saved_state){bytes, p->board->time};
    p->next_save = p->board->time + p->ticks_between_saves;
    return bt_board_save(p->board, bytes, p->state_bytes);
}

void bt_postmortem_follow(bt_postmortem *p, bool ends_soon)
{
    if (p->board->status != BT_RUNNING)
        return;
    p->is_examined = false;
    if (p->board->time >= p->next_save)
        save(p);
    if (ends_soon && !p->polls.board)
        bt_debug_find_polls(&p->polls, p->board);
}

/* ---- After it ---- */

static void examine_crash(bt_postmortem *p, bt_board *twin)
{
    const bt_board *board = p->board;
    char error[BT_ERROR_BYTES];
    bool is_too_new = board->time - p->newer.tick < MOST_REPLAYED_CLOCKS * board->config.cpu_ticks;
    const saved_state *from = is_too_new ? &p->older : &p->newer;
    if (!twin || (from->bytes && !bt_board_restore(twin, from->bytes, p->state_bytes, error)) ||
        !bt_debug_replay_crash(board, twin, &p->stop))
        bt_debug_note_registers(board, &p->stop);
    snprintf(p->stop.message, sizeof p->stop.message, "%s", board->message);
}

static void examine(bt_postmortem *p)
{
    bt_board *twin = p->open_twin(p->context);
    p->stop = (bt_stop){0};
    p->is_examined = true;
    if (p->board->status == BT_CRASHED)
        examine_crash(p, twin);
    else if (twin && save(p))
        bt_debug_find_wait(p->board, twin, p->newer.bytes, p->state_bytes, &p->stop);
    bt_board_destroy(twin);
}

const bt_stop *bt_postmortem_examine(bt_postmortem *p)
{
    bool has_crashed = p->board->status == BT_CRASHED;
    if (!has_crashed && (p->board->status != BT_RUNNING || !p->polls.has_found))
        return NULL;
    if (!p->is_examined)
        examine(p);
    return has_crashed || p->stop.waits ? &p->stop : NULL;
}
