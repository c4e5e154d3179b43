#include "writer.h"

#include <stdlib.h>

static void hand_over(bt_writer *writer, const char *text, size_t length)
{
    if (length && !writer->has_failed)
        writer->has_failed = !writer->sink(writer->context, text, length);
}

static void flush(bt_writer *writer)
{
    hand_over(writer, writer->buffer, writer->length);
    writer->length = 0;
}

void bt_writer_put_bytes(bt_writer *writer, const char *text, size_t length)
{
    if (length > sizeof writer->buffer - writer->length) {
        flush(writer);
        hand_over(writer, text, length);
    } else {
        memcpy(writer->buffer + writer->length, text, length);
        writer->length += length;
    }
}

void bt_writer_put_number(bt_writer *writer, const char *before, uint64_t number)
{
    char digits[20];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    put(writer, before);
    bt_writer_put_bytes(writer, digits + first, sizeof digits - first);
}

void bt_writer_list_fields(const bt_event *event, event_field fields[EVENT_FIELDS])
{
    enum {
        IN_CPU = 1 << BT_EVENT_TAKEN | 1 << BT_EVENT_HANDLER | 1 << BT_EVENT_RETURNED,
        WITH_LEVEL = IN_CPU | 1 << BT_EVENT_REQUEST,
        WITH_ADDRESS = IN_CPU | 1 << BT_EVENT_WRITE,
        WITH_VALUE = 1 << BT_EVENT_WRITE | 1 << BT_EVENT_OUTPUT | 1 << BT_EVENT_STOLEN |
                     1 << BT_EVENT_REQUEST
    };
    unsigned kind = 1U << event->kind;
    fields[0] = (event_field){"level", kind & WITH_LEVEL, event->level};
    fields[1] = (event_field){"vector", kind & IN_CPU, event->vector};
    fields[2] = (event_field){"began", kind & IN_CPU, event->began};
    fields[3] = (event_field){"address", kind & WITH_ADDRESS, event->address};
    fields[4] = (event_field){"value", kind & WITH_VALUE, event->value};
}

bt_writer *bt_writer_open(const bt_board *board, const char *machine, bt_trace_format format,
                          bt_text_sink *sink, void *context)
{
    static const trace_format *const formats[] = {[BT_JSON_LINES] = &bt_json_lines_format,
                                                  [BT_CSV] = &bt_csv_format,
                                                  [BT_VCD] = &bt_vcd_format,
                                                  [BT_PERFETTO] = &bt_perfetto_format};
    bt_writer *writer = (unsigned)format <= BT_PERFETTO ? calloc(1, sizeof *writer) : NULL;
    if (!writer)
        return NULL;
    writer->format = formats[format];
    writer->sink = sink;
    writer->context = context;
    writer->ticks_per_second = bt_board_configuration(board)->ticks_per_second;
    writer->cpu_ticks = bt_board_configuration(board)->cpu_ticks;
    writer->last_frame = UINT64_MAX;
    writer->latest = (bt_moment){bt_board_time(board), bt_board_beam(board)};
    writer->format->begin(writer, board, machine);
    flush(writer);
    return writer;
}

void bt_writer_keep_to(bt_writer *writer, uint64_t first_frame, uint64_t last_frame)
{
    writer->first_frame = first_frame;
    writer->last_frame = last_frame;
}

void bt_writer_add(void *writer, const bt_event *event)
{
    bt_writer *w = writer;
    if (w->has_failed || !(BT_ALL_EVENTS >> event->kind & 1) || event->beam.frame > w->last_frame)
        return;
    if (event->beam.frame >= w->first_frame)
        w->format->write(w, event);
    else if (w->format->pass)
        w->format->pass(w, event);
    w->latest = moment_of(event);
    flush(w);
}

bool bt_writer_close(bt_writer *writer)
{
    if (!writer)
        return false;
    if (writer->format->finish)
        writer->format->finish(writer);
    put(writer, writer->format->end);
    flush(writer);
    bool is_whole = !writer->has_failed;
    free(writer);
    return is_whole;
}
