/* The page that --report writes. */
#ifndef BT_CLI_HTML_REPORT_H
#define BT_CLI_HTML_REPORT_H

#include "job.h"

#include <beamtick/analysis.h>

#include <beamtick/overlay.h>

typedef struct html_report html_report;

/* Has the job's board tell it of events from now on. Returns NULL if there is no memory. */
html_report *open_html_report(const job *j);
void close_html_report(html_report *report);

/* A bt_interrupt_listener, whose context is an html_report. */
void add_interrupt_to_report(void *context, const bt_interrupt *interrupt);

/* `picture` holds this frame, or as much of it as there will be, which is so many ticks. */
void add_frame_to_report(html_report *report, const bt_picture *picture, uint64_t number,
                         bt_time ticks);

/* The analysis must be finished. */
bool write_html_report(const html_report *report, const bt_analysis *analysis,
                       const bt_overlay *overlay, FILE *stream);

#endif
