/* One run of a job's board, and all that was noted of it. */
#ifndef BT_CLI_RECORDING_H
#define BT_CLI_RECORDING_H

#include "html_report.h"
#include "trace_file.h"

#include <beamtick/explain.h>
#include <beamtick/overlay.h>
#include <beamtick/table.h>

enum { MOST_CONSOLE_BYTES = 1 << 20 };

typedef struct {
    const job *j;
    char console[MOST_CONSOLE_BYTES + 1]; /* what the guest printed, if that is wanted as JSON */
    /* Each of these is NULL unless it is needed. */
    bt_table *table;
    bt_analysis *analysis;
    bt_overlay *overlay;

    /* For recording.c alone. */
    bt_check *check;
    bt_explainer *explainer;
    html_report *report;
    const bt_picture *picture;
    trace_file trace;
    output_file picture_file, report_file, state_file;
    size_t console_length;
    bool console_line_is_open;
    int console_error;
} recording;

/* Runs the board for as long as the arguments say, and writes the files that they ask for. A check
 * and an explainer hear the run, unless they are NULL. On failure it complains and returns NULL.
 * The board must not be run again. */
recording *record_run(const job *j, bt_check *check, bt_explainer *explainer);
void close_recording(recording *r);

#endif
