/* The table of sources and handlers, for people. */
#ifndef BT_CLI_TEXT_TABLE_H
#define BT_CLI_TEXT_TABLE_H

#include "job.h"

#include <beamtick/table.h>

void print_table(const job *j, const bt_table *table);

/* Says where the pattern of interrupts changes, if it does. */
void print_parts(const bt_table *table);

/* In a set of BT_SUMMARY_LINES bits, finds the first range of lines at or after `*first`. Returns
 * false if there is none. */
bool next_line_range(const uint8_t *lines, unsigned *first, unsigned *last);

#endif
