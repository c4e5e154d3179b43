/* A job's names: the symbols of its label files and of the program itself, moved to where the
 * program lies; and the addresses that --watch means. */
#ifndef BT_CLI_NAMES_H
#define BT_CLI_NAMES_H

#include "job.h"

/* Sets the symbols and the watches of a job whose board is open; or complains. */
bool read_names(job *j);

#endif
