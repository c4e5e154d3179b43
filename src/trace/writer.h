/* The inside of a trace writer: writer.c gathers text for the sink, and each format has a file. */
#ifndef BT_TRACE_WRITER_H
#define BT_TRACE_WRITER_H

#include "tracker.h"

#include <beamtick/writer.h>

#include <string.h>

enum { TRACE_FORMAT_VERSION = 1, WRITER_BUFFER_BYTES = 1024 };

typedef struct {
    void (*begin)(bt_writer *writer, const bt_board *board, const char *machine);
    void (*write)(bt_writer *writer, const bt_event *event);
    const char *end;
    /* For an event before the frames that are written, and for the trace's end. Either may be NULL.
     */
    void (*pass)(bt_writer *writer, const bt_event *event);
    void (*finish)(bt_writer *writer);
} trace_format;

extern const trace_format bt_json_lines_format, bt_csv_format, bt_vcd_format, bt_perfetto_format;

struct bt_writer {
    const trace_format *format;
    bt_text_sink *sink;
    void *context;
    bool has_failed;
    uint32_t ticks_per_second, cpu_ticks;
    size_t length;
    char buffer[WRITER_BUFFER_BYTES];

    uint64_t first_frame, last_frame;
    bt_moment latest; /* the last event that was written or passed, or else the trace's start */

    /* For vcd.c. */
    interrupt_tracker tracker;
    unsigned source_count;
    char pending[BT_MOST_SOURCES], in_handler[BT_MOST_SOURCES]; /* '0', '1', or 'x' if not known */
    bool has_first_values;
    bt_time last_nanoseconds;

    /* For Perfetto: the HANDLER event of each that has not returned, the outermost first. */
    bt_event open[MOST_OPEN];
    size_t open_count;
};

void bt_writer_put_bytes(bt_writer *writer, const char *text, size_t length);

static inline void put(bt_writer *writer, const char *text)
{
    bt_writer_put_bytes(writer, text, strlen(text));
}

/* Writes `before`, and then the number in decimal. */
void bt_writer_put_number(bt_writer *writer, const char *before, uint64_t number);

/* The fields of an event that only some kinds have, in the order in which they are written. */
enum { EVENT_FIELDS = 5 };

typedef struct {
    const char *name;
    bool is_present;
    uint64_t value;
} event_field;

void bt_writer_list_fields(const bt_event *event, event_field fields[EVENT_FIELDS]);

#endif
