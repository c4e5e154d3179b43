/* A sweep runs one program from each start phase, and in each variation of its machine. It shows
 * whether the program's watched writes always land on the same line and dot.
 *
 *     static bt_landings landings;
 *     bt_sweep sweep = {.phases = {0, 7}, .frames = {3, 5}};
 *     bt_sweep_plan(&sweep, NULL, NULL);
 *     for (uint64_t run = 0; run < sweep.runs; run++) {
 *         bt_board *board = open_my_board();
 *         bt_board_trace_writes(board, 0xFF8240, 2);
 *         bt_sweep_run(&sweep, run, board, &landings);
 *         bt_board_destroy(board);
 *     }
 *     bool is_stable = bt_sweep_jitter(&sweep, &landings) == 0;
 *
 * Runs are independent. To share them among threads or hosts, give each its own bt_landings, and
 * merge those afterwards.
 */
#ifndef BEAMTICK_SWEEP_H
#define BEAMTICK_SWEEP_H

#include <beamtick/check.h>
#include <beamtick/machine.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    bt_range phases; /* the CPU's delays to try, in its clocks and below 2^32 */
    bt_range frames; /* whose writes are gathered; both ends must be given */
    uint64_t length; /* the frame at which a run ends, if it is to go on beyond the last of those */
    /* May be NULL. It is asked before each frame, and true ends that run early. */
    bool (*should_stop)(void *context);
    void *context;
    uint64_t runs; /* set by bt_sweep_plan */

    /* Private. */
    bt_setup setup;
    const bt_machine_option *varied[BT_MOST_OPTIONS];
    size_t fixed_count, varied_count;
} bt_sweep;

/* Counts the runs: one for each phase and each mix of the values of the machine's options that
 * vary, except those that `setup` gives. A saved state fixes them all. What `setup` points to must
 * outlive the sweep. For a board of your own, `machine` and `setup` are NULL. */
void bt_sweep_plan(bt_sweep *sweep, const bt_machine *machine, const bt_setup *setup);

enum { BT_OPTION_BYTES = 64 };

/* What sets one run apart. Its `setup` points into it, so do not copy it. */
typedef struct {
    uint32_t delay_clocks;
    bt_setup setup; /* for bt_machine_open */
    size_t option_count;
    char options[BT_MOST_OPTIONS][BT_OPTION_BYTES]; /* those that vary, as "name=value" */
} bt_variation;

void bt_sweep_variation(const bt_sweep *sweep, uint64_t run, bt_variation *variation);

/* Takes a board that has just been opened with the run's setup and with its writes watched.
 * Delays its CPU, runs it, and adds where the writes land. Returns the board's status, or
 * BT_MISBUILT if it has no room for a listener. */
bt_status bt_sweep_run(const bt_sweep *sweep, uint64_t run, bt_board *board, bt_landings *landings);

void bt_landings_merge(bt_landings *landings, const bt_landings *more);

/* ---- The verdict. It needs only the sweep's `frames` and `runs` ---- */

/* As a jitter: a write changes its line, or is missing from some frame. */
#define BT_UNSTABLE UINT64_MAX

/* All the positions of one write of the frame. */
typedef struct {
    const bt_landing *first;
    size_t count;
    uint64_t seen, frames; /* it was made in so many, of so many frames in all the runs */
    uint64_t jitter;       /* in dots, or BT_UNSTABLE */
} bt_swept_write;

/* Goes on to the next write, or from all zeroes to the first. Returns false after the last. */
bool bt_sweep_next_write(const bt_sweep *sweep, const bt_landings *landings, bt_swept_write *write);

/* The greatest jitter of any write. BT_UNSTABLE too if there is no write, or if the landings have
 * overflowed. */
uint64_t bt_sweep_jitter(const bt_sweep *sweep, const bt_landings *landings);

#ifdef __cplusplus
}
#endif

#endif
