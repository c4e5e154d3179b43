/* The last instructions of a run, found by stepping through its end again. */
#ifndef BT_DEBUG_HISTORY_H
#define BT_DEBUG_HISTORY_H

#include "../core/core.h"

#include <beamtick/postmortem.h>

/* How far back the program's own instructions are looked for. */
#define MOST_REPLAYED_CLOCKS (UINT64_C(1) << 22)

void bt_debug_note_registers(const bt_board *board, bt_stop *stop);

/* Adds the instruction that is about to start to the list, whose oldest may make room for it. */
void bt_debug_note_instruction(const bt_board *board, bt_stop *stop);

/* Runs `twin`, which is somewhere on the way that `board` went, into the same crash. Sets all of
 * `stop` but its message; or returns false, and changes none of it. */
bool bt_debug_replay_crash(const bt_board *board, bt_board *twin, bt_stop *stop);

static inline bt_look next_step(const bt_board *board)
{
    return board->config.cpu->look(board->port).next;
}

#endif
