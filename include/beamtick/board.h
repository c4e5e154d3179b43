/* Running and observing a board. machine.h opens a built-in one, and build.h makes your own.
 *
 *     bt_board_listen(board, BT_INTERRUPT_EVENTS, on_event, context);
 *     if (bt_board_run(board, BT_NEVER, 50) != BT_RUNNING)
 *         puts(bt_board_message(board));
 *     uint8_t bytes[4];
 *     bt_board_peek(board, 0x1000, bytes, sizeof bytes);
 *
 * A call that returns false has changed nothing, and the board runs on. Only while a board is still
 * being built does it become BT_MISBUILT instead.
 */
#ifndef BEAMTICK_BOARD_H
#define BEAMTICK_BOARD_H

#include <beamtick/build.h>
#include <beamtick/trace.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Running ---- */

typedef enum {
    BT_RUNNING,
    BT_EXITED,  /* the guest's program has ended */
    BT_CRASHED, /* the guest cannot go on */
    BT_MISBUILT
} bt_status;

/* Runs to tick `until` or to the start of frame `until_frame`, whichever is first; either may be
 * BT_NEVER. A board that has stopped stays where it is. frontend.h has other ends for a run. */
bt_status bt_board_run(bt_board *board, bt_time until, uint64_t until_frame);

bt_status bt_board_status(const bt_board *board);

/* One line that says why the board has stopped, or "". */
const char *bt_board_message(const bt_board *board);

/* For a machine's handlers: ends the run with this bus cycle. The message, in ASCII, is copied. */
void bt_board_stop(bt_board *board, bt_status status, const char *message);

/* Likewise, with BT_EXITED and a status for the host's process. That is otherwise 0. */
void bt_board_exit(bt_board *board, uint8_t exit_status, const char *message);
uint8_t bt_board_exit_status(const bt_board *board);

/* The tick that the board has run to, and the number of whole frames before it. */
bt_time bt_board_time(const bt_board *board);
uint64_t bt_board_frames(const bt_board *board);

/* The position of the beam at the board's time. */
bt_beam bt_board_beam(const bt_board *board);

const bt_board_config *bt_board_configuration(const bt_board *board);
void *bt_board_cpu(bt_board *board);

/* "68000", "6502", "R3000A" or "Z80". */
const char *bt_board_cpu_name(const bt_board *board);

/* Before a run: the CPU starts, or goes on, this many of its clocks late, while the chips do not.
 */
bool bt_board_delay_cpu(bt_board *board, uint32_t clocks);

/* Copies what the CPU would read, in supervisor mode and with no side effect. Returns how many of
 * the addresses answer; the others give 0xFF. */
size_t bt_board_peek(const bt_board *board, uint32_t address, uint8_t *bytes, size_t count);

/* Between runs, or from a machine's handler: acts on a chip at the board's time. */
bool bt_board_write_register(bt_board *board, bt_chip_id chip, unsigned reg, uint32_t value);
bool bt_board_set_pin(bt_board *board, bt_chip_id chip, unsigned input, bool level);

typedef struct {
    uint64_t frame;
    bt_time tick; /* from that frame's start. If the frame is shorter, it counts as its end. */
    bt_chip_id chip;
    unsigned input;
    bool level;
} bt_pin_change;

/* Has the board set these pins, each after the chips' events of its tick. They must be in order of
 * time, none in the past, and last as long as the board. A call replaces the one before. A change
 * waits for any bus cycle that is under way as its frame begins. */
bool bt_board_script(bt_board *board, const bt_pin_change *changes, size_t count);

/* Covers all emulated state, and nothing of how the run was sliced or observed. */
uint64_t bt_board_state_hash(bt_board *board);

/* ---- Observing ---- */

/* Between runs: adds a listener for a set of kinds of event. It may peek at the board, but must not
 * change it. Listeners hear an event in the order of their ids. Returns -1 if there are too many.
 */
typedef int bt_listener_id;
enum { BT_MOST_LISTENERS = 15 };
bt_listener_id bt_board_add_listener(bt_board *board, unsigned kinds, bt_listener *listener,
                                     void *context);
bool bt_board_remove_listener(bt_board *board, bt_listener_id listener);

/* Sets one further listener, in place of the last that was set so. `kinds` may be 0 for none. */
void bt_board_listen(bt_board *board, unsigned kinds, bt_listener *listener, void *context);

/* Has writes to these addresses traced, with BT_WATCHED, even if they are to memory. Such writes
 * are slow, and the event of one to memory has the tick on which its cycle starts. At most 8
 * ranges. */
enum { BT_MOST_TRACED_RANGES = 8 };
bool bt_board_trace_writes(bt_board *board, uint32_t address, uint32_t count);

/* Sets the names of a source. Returns false if the board has no source of that number. */
bool bt_board_source(const bt_board *board, unsigned source, const char **chip, const char **name);

/* How many wires request this level of the CPU, as far as the board has run. */
unsigned bt_board_requests(const bt_board *board, unsigned level);

/* Draws from now on, and returns the picture; or NULL if the board has no display. */
const bt_picture *bt_board_draw(bt_board *board);

#ifdef __cplusplus
}
#endif

#endif
