/* Shows that slices and observers change nothing, on any built-in machine. */
#ifndef BT_TEST_SLICING_H
#define BT_TEST_SLICING_H

#include <beamtick/machine.h>

/* Reads a file of the repository into a buffer that the next call overwrites. */
bt_file repository_file(const char *path);

/* Opens the machine that such a file is for. */
bt_board *open_program(const char *path);

/* Runs to `ticks` whole, then in seeded random slices with and without a listener and a picture.
 * The state must be the same each time, and so must the trace and the picture. Last, the run is
 * paused, and handed to and fro between two boards through saved states, one of them made from a
 * state alone.
 */
void assert_slicing_changes_nothing(const char *machine, const bt_setup *setup, bt_time ticks,
                                    uint64_t seed);

#endif
