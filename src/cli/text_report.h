/* The result of a run, for people. */
#ifndef BT_CLI_TEXT_REPORT_H
#define BT_CLI_TEXT_REPORT_H

#include "recording.h"

void print_text_report(const recording *r);
void print_dumps(const job *j);

#endif
