/* The result of a run, for people. */
#ifndef BT_CLI_TEXT_REPORT_H
#define BT_CLI_TEXT_REPORT_H

#include "recording.h"

void print_text_report(const recording *r);
void print_dumps(const job *j);

/* Finds the first range of lines hit at or after `*first`. Returns false if there is none. */
bool next_line_range(const bt_source_summary *source, unsigned *first, unsigned *last);

/* The mean over the whole frames of this run, which may have been resumed. */
double taken_per_frame(const job *j, const bt_source_summary *source);

#endif
