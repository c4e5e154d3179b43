/* A job: the board that the arguments ask for, and the files and names that it was made from. */
#ifndef BT_CLI_JOB_H
#define BT_CLI_JOB_H

#include "arguments.h"

#include <beamtick/postmortem.h>
#include <beamtick/symbols.h>

typedef struct {
    run_arguments arguments;
    const bt_machine *machine;
    machine_files files;
    bt_setup setup;
    bt_symbols *symbols;
    address_range watches[MOST_NAMES];
    size_t watch_count;
    bt_board *board;
    bt_postmortem *postmortem;
    bt_time first_tick; /* these two are 0 unless a state was resumed */
    uint64_t first_frame;
} job;

/* Given its arguments and otherwise zeroes: reads the files and opens the board, or complains.
 * Close it either way. */
bool open_job(job *j);
void close_job(job *j);

/* Opens a further board, which may have other options; or complains. */
bt_board *open_board(const job *j, const bt_setup *setup);

/* Sets a flag for each source that --source names, or for all if there is none; or complains. */
bool select_sources(const job *j, bool selected[BT_MOST_SOURCES]);

/* The exit status for a run that has ended. If the guest could not go on, it says why and where. */
int guest_status(const job *j);

static inline uint64_t to_cpu_clocks(const job *j, bt_time ticks)
{
    return ticks / bt_board_configuration(j->board)->cpu_ticks;
}

#endif
