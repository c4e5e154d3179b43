/* Finds out whether a guest waits for ever on something that is not modelled. */
#ifndef BT_DEBUG_WAITS_H
#define BT_DEBUG_WAITS_H

#include <beamtick/postmortem.h>

/* Experiments on `twin`, from a saved `state` of `board`. Sets `stop` if the wait is certain. */
void bt_debug_find_wait(const bt_board *board, bt_board *twin, const void *state, size_t size,
                        bt_stop *stop);

#endif
