/* The file that --trace writes. */
#ifndef BT_CLI_TRACE_FILE_H
#define BT_CLI_TRACE_FILE_H

#include "job.h"
#include "output.h"

#include <beamtick/writer.h>

/* Start from all zeroes. */
typedef struct {
    output_file file;
    bt_writer *writer;
    int error; /* the errno of the first write that failed, or 0 */
} trace_file;

/* Whether a file's name says which format it is to have. */
bool is_trace_name(const char *path);

/* Once `file` is open: has the job's board write its trace there. False if there is no memory. */
bool begin_trace(trace_file *trace, const job *j);

/* Call it when the board has stopped running. */
void end_trace(trace_file *trace);

/* Keeps the trace of a run that was cut short: see keep_part. */
bool keep_partial_trace(trace_file *trace, char kept[PATH_BYTES]);

#endif
