#include "trace_file.h"

#include <errno.h>

/* A trace that was cut short is mended at the last `separator` between its records, which is
 * replaced with `early_end`. */
typedef struct {
    const char *extension;
    bt_trace_format format;
    const char *separator, *early_end;
} file_form;

static const file_form *find_form(const char *path)
{
    static const file_form forms[] = {{".jsonl", BT_JSON_LINES, "\n", "\n"},
                                      {".csv", BT_CSV, "\n", "\n"},
                                      {".vcd", BT_VCD, "\n#", "\n"},
                                      {".json", BT_PERFETTO, ",\n", "\n]}\n"}};
    for (size_t i = 0; i < sizeof forms / sizeof forms[0]; i++)
        if (has_extension(path, forms[i].extension))
            return &forms[i];
    return NULL;
}

bool is_trace_name(const char *path)
{
    return find_form(path);
}

static bool write_text(void *context, const char *text, size_t length)
{
    trace_file *trace = context;
    if (fwrite(text, 1, length, trace->file.stream) != length || ferror(trace->file.stream))
        trace->error = errno ? errno : EIO;
    return !trace->error;
}

static void on_event(void *context, const bt_event *event)
{
    trace_file *trace = context;
    if (trace->writer)
        bt_writer_add(trace->writer, event);
}

bool begin_trace(trace_file *trace, const job *j)
{
    trace->writer = bt_writer_open(j->board, j->machine->name, find_form(trace->file.path)->format,
                                   write_text, trace);
    if (trace->writer)
        bt_writer_keep_to(trace->writer, j->arguments.during.first, j->arguments.during.last);
    return trace->writer && bt_board_add_listener(j->board, BT_ALL_EVENTS, on_event, trace) >= 0;
}

void end_trace(trace_file *trace)
{
    if (trace->writer && bt_writer_close(trace->writer) && fflush(trace->file.stream) != 0)
        trace->error = errno;
    trace->writer = NULL;
}

bool keep_partial_trace(trace_file *trace, char kept[PATH_BYTES])
{
    const file_form *form = trace->file.stream ? find_form(trace->file.path) : NULL;
    return form && keep_part(&trace->file, !trace->error, form->separator, form->early_end, kept);
}
