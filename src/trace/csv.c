/* The trace as CSV: a row for each event. */
#include "writer.h"

/* Writes a comma and the cell, which may be NULL. A board's builder may give a chip any name. */
static void put_cell(bt_writer *writer, const char *text)
{
    put(writer, ",");
    if (!text || !strpbrk(text, ",\"\r\n")) {
        put(writer, text ? text : "");
        return;
    }
    put(writer, "\"");
    for (; *text; text++)
        bt_writer_put_bytes(writer, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    put(writer, "\"");
}

static void put_header_row(bt_writer *writer, const char *machine, const char *name, uint32_t value)
{
    put(writer, "header,,,,");
    put_cell(writer, machine);
    put_cell(writer, name);
    bt_writer_put_number(writer, ",,,,,", value);
    put(writer, "\n");
}

static void begin(bt_writer *writer, const bt_board *board, const char *machine)
{
    (void)board;
    put(writer, "event,tick,frame,line,dot,chip,name,level,vector,began,address,value\n");
    put_header_row(writer, NULL, "version", TRACE_FORMAT_VERSION);
    put_header_row(writer, machine, "ticks_per_second", writer->ticks_per_second);
    put_header_row(writer, machine, "cpu_ticks", writer->cpu_ticks);
}

static void write_row(bt_writer *writer, const bt_event *event)
{
    put(writer, bt_event_kind_name(event->kind));
    bt_writer_put_number(writer, ",", event->tick);
    bt_writer_put_number(writer, ",", event->beam.frame);
    bt_writer_put_number(writer, ",", event->beam.line);
    bt_writer_put_number(writer, ",", event->beam.dot);
    put_cell(writer, event->chip);
    put_cell(writer, event->name);
    event_field fields[EVENT_FIELDS];
    bt_writer_list_fields(event, fields);
    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        if (fields[i].is_present)
            bt_writer_put_number(writer, ",", fields[i].value);
        else
            put(writer, ",");
    }
    put(writer, "\n");
}

const trace_format bt_csv_format = {begin, write_row, .end = ""};
