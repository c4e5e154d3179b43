/* Saved states: all of a board, on any tick, as bytes that mean the same on every host and in every
 * later release. docs/states.md has the format.
 *
 *     size_t size = bt_board_state_size(board);
 *     void *state = malloc(size);
 *     bt_board_save(board, state, size);
 *     bt_board_run(board, BT_NEVER, 100);
 *     if (!bt_board_restore(board, state, size, error))
 *         puts(error);
 *
 * A state holds the CPU, the chips, the wires and every memory, ROMs too. It holds nothing of the
 * host's: no listener, picture, breakpoint or script. To make a built-in machine from a state
 * alone, see machine.h.
 */
#ifndef BEAMTICK_STATE_H
#define BEAMTICK_STATE_H

#include <beamtick/board.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_ERROR_BYTES = 200, BT_LABEL_BYTES = 160 };

/* For whoever builds a board: says what kind it is, in printable ASCII, which is copied. A state is
 * restored only to a board with the same label. It is "" at first. */
void bt_board_set_label(bt_board *board, const char *label);

/* Copies a state's label. If the bytes are no whole state, returns false with a line in `error`. */
bool bt_state_label(const void *bytes, size_t size, char label[BT_LABEL_BYTES],
                    char error[BT_ERROR_BYTES]);

/* The same for as long as the board lives, once it is built. 0 if it is misbuilt. */
size_t bt_board_state_size(const bt_board *board);

/* Between runs. Writes bt_board_state_size bytes, or returns false if `size` is less. */
bool bt_board_save(bt_board *board, void *buffer, size_t size);

/* Between runs. Any bytes are safe to give. If they are no whole state of such a board, returns
 * false with one line in `error`, and the board is as it was.
 *
 * The board may have chips, fields, wires and memories that the state lacks: those take their
 * power-on values. A state with a chip, a field or a memory that the board lacks is refused. */
bool bt_board_restore(bt_board *board, const void *bytes, size_t size, char error[BT_ERROR_BYTES]);

#ifdef __cplusplus
}
#endif

#endif
