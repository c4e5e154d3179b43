/* The two formats that are JSON: JSON Lines, and the Trace Event Format that Perfetto reads. */
#include "writer.h"

#include <stdio.h>

/* Writes text inside a string. A board's builder may give a chip any name in UTF-8. */
static void put_escaped(bt_writer *writer, const char *text)
{
    while (text && *text) {
        size_t plain = 0;
        while ((unsigned char)text[plain] >= ' ' && text[plain] != '"' && text[plain] != '\\')
            plain++;
        bt_writer_put_bytes(writer, text, plain);
        text += plain;
        if (*text) {
            char escape[8];
            snprintf(escape, sizeof escape, "\\u%04X", (unsigned char)*text++);
            put(writer, escape);
        }
    }
}

/* Writes `key` and a string, or nothing if `text` is NULL. */
static void put_string(bt_writer *writer, const char *key, const char *text)
{
    if (!text)
        return;
    put(writer, key);
    put(writer, "\"");
    put_escaped(writer, text);
    put(writer, "\"");
}

/* printf writes the locale's decimal point, which may be a comma or several bytes, so the number is
 * put together again from its parts. It must not be negative. */
static void put_real(bt_writer *writer, const char *key, double number)
{
    static const char digits[] = "0123456789";
    char text[48];
    snprintf(text, sizeof text, "%.17g", number);
    size_t whole = strspn(text, digits);
    const char *fraction = text + whole + strcspn(text + whole, "0123456789e");
    const char *exponent = fraction + strspn(fraction, digits);
    put(writer, key);
    bt_writer_put_bytes(writer, text, whole);
    if (exponent > fraction) {
        put(writer, ".");
        bt_writer_put_bytes(writer, fraction, (size_t)(exponent - fraction));
    } else if (!*exponent) {
        put(writer, ".0");
    }
    put(writer, exponent);
}

static void put_header(bt_writer *writer, const char *machine)
{
    bt_writer_put_number(writer, "{\"event\":\"header\",\"version\":", TRACE_FORMAT_VERSION);
    put_string(writer, ",\"machine\":", machine);
    bt_writer_put_number(writer, ",\"ticks_per_second\":", writer->ticks_per_second);
    bt_writer_put_number(writer, ",\"cpu_ticks\":", writer->cpu_ticks);
    put(writer, "}");
}

static void put_event(bt_writer *writer, const bt_event *event)
{
    put_string(writer, "{\"event\":", bt_event_kind_name(event->kind));
    bt_writer_put_number(writer, ",\"tick\":", event->tick);
    bt_writer_put_number(writer, ",\"frame\":", event->beam.frame);
    bt_writer_put_number(writer, ",\"line\":", event->beam.line);
    bt_writer_put_number(writer, ",\"dot\":", event->beam.dot);
    put_string(writer, ",\"chip\":", event->chip);
    put_string(writer,
               event->kind == BT_EVENT_WRITE ? ",\"register\":" : ",\"source\":", event->name);
    event_field fields[EVENT_FIELDS];
    bt_writer_list_fields(event, fields);
    for (size_t i = 0; i < EVENT_FIELDS; i++) {
        if (fields[i].is_present) {
            put_string(writer, ",", fields[i].name);
            bt_writer_put_number(writer, ":", fields[i].value);
        }
    }
    put(writer, event->flags & BT_WATCHED ? ",\"watched\":true}" : "}");
}

/* ---- JSON Lines ---- */

static void begin_lines(bt_writer *writer, const bt_board *board, const char *machine)
{
    (void)board;
    put_header(writer, machine);
    put(writer, "\n");
}

static void write_line(bt_writer *writer, const bt_event *event)
{
    put_event(writer, event);
    put(writer, "\n");
}

const trace_format bt_json_lines_format = {begin_lines, write_line, ""};

/* ---- Perfetto ---- */

typedef enum { NO_TRACK, HANDLER_TRACK, SOURCE_TRACK, STOLEN_TRACK, WRITE_TRACK } track;

static void begin_perfetto(bt_writer *writer, const bt_board *board, const char *machine)
{
    static const char *const names[] = {[HANDLER_TRACK] = "handlers",
                                        [SOURCE_TRACK] = "sources",
                                        [STOLEN_TRACK] = "bus stolen",
                                        [WRITE_TRACK] = "writes"};
    (void)board;
    put(writer, "{\"displayTimeUnit\":\"ns\",\"otherData\":");
    put_header(writer, machine);
    put(writer, ",\"traceEvents\":[");
    for (track each = HANDLER_TRACK; each <= WRITE_TRACK; each++) {
        put(writer, each == HANDLER_TRACK ? "\n" : ",\n");
        bt_writer_put_number(writer,
                             "{\"ph\":\"M\",\"name\":\"thread_name\",\"pid\":1,\"tid\":", each);
        put_string(writer, ",\"args\":{\"name\":", names[each]);
        put(writer, "}}");
    }
}

/* A handler's slice is written when it returns, so a handler that never does leaves none open. */
static void write_perfetto_event(bt_writer *writer, const bt_event *event)
{
    static const track tracks[BT_EVENT_KINDS] = {
        [BT_EVENT_FIRED] = SOURCE_TRACK,  [BT_EVENT_LOST] = SOURCE_TRACK,
        [BT_EVENT_TAKEN] = SOURCE_TRACK,  [BT_EVENT_RETURNED] = HANDLER_TRACK,
        [BT_EVENT_STOLEN] = STOLEN_TRACK, [BT_EVENT_WRITE] = WRITE_TRACK};
    track on = tracks[event->kind];
    if (on == NO_TRACK)
        return;
    bool is_slice = on == HANDLER_TRACK || on == STOLEN_TRACK;
    double tick_microseconds = 1e6 / writer->ticks_per_second;
    bt_time start = on == HANDLER_TRACK ? event->began : event->tick;
    put(writer, is_slice ? ",\n{\"ph\":\"X\",\"name\":\"" : ",\n{\"ph\":\"i\",\"name\":\"");
    put_escaped(writer, event->chip);
    put(writer, event->name ? "." : "");
    put_escaped(writer, event->name);
    if (on == SOURCE_TRACK) {
        put(writer, " ");
        put(writer, bt_event_kind_name(event->kind));
    }
    bt_writer_put_number(writer, "\",\"pid\":1,\"tid\":", on);
    put_real(writer, ",\"ts\":", (double)start * tick_microseconds);
    put(writer, ",\"args\":");
    put_event(writer, event);
    if (is_slice) {
        bt_time ticks = on == HANDLER_TRACK ? event->tick - start : event->value;
        put_real(writer, ",\"dur\":", (double)ticks * tick_microseconds);
    }
    put(writer, "}");
}

const trace_format bt_perfetto_format = {begin_perfetto, write_perfetto_event, "\n]}\n"};
