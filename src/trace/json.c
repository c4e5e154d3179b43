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

const trace_format bt_json_lines_format = {begin_lines, write_line, .end = ""};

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

/* `more` follows the name. A slice goes from `start` to `end`, and an instant has BT_NEVER there.
 */
static void put_perfetto_event(bt_writer *writer, const bt_event *event, track on, const char *more,
                               bt_time start, bt_time end)
{
    double tick_microseconds = 1e6 / writer->ticks_per_second;
    put(writer, end != BT_NEVER ? ",\n{\"ph\":\"X\",\"name\":\"" : ",\n{\"ph\":\"i\",\"name\":\"");
    put_escaped(writer, event->chip);
    put(writer, event->name ? "." : "");
    put_escaped(writer, event->name);
    put(writer, *more ? " " : "");
    put(writer, more);
    bt_writer_put_number(writer, "\",\"pid\":1,\"tid\":", on);
    put_real(writer, ",\"ts\":", (double)start * tick_microseconds);
    put(writer, ",\"args\":");
    put_event(writer, event);
    if (end != BT_NEVER)
        put_real(writer, ",\"dur\":", (double)(end - start) * tick_microseconds);
    put(writer, "}");
}

/* Nothing says when a handler that never returns has ended. Its slice goes on to the start of the
 * next such handler, or else to `end`. Writes those of the open handlers from `first` to `last`. */
static void put_unreturned(bt_writer *writer, size_t first, size_t last, bt_time end)
{
    for (size_t i = first; i < last; i++) {
        const bt_event *handler = &writer->open[i];
        bt_time until = i + 1 < writer->open_count ? handler[1].began : end;
        if (handler->beam.frame >= writer->first_frame || i + 1 == writer->open_count)
            put_perfetto_event(writer, handler, HANDLER_TRACK, "(no return)", handler->began,
                               bt_later(until, handler->began));
    }
}

/* `writes` is false for an event before the frames that are written. */
static void follow_handlers(bt_writer *writer, const bt_event *event, bool writes)
{
    if (event->kind == BT_EVENT_HANDLER) {
        if (writer->open_count == MOST_OPEN) {
            put_unreturned(writer, 0, writes, event->began);
            memmove(writer->open, writer->open + 1, --writer->open_count * sizeof *event);
        }
        writer->open[writer->open_count++] = *event;
    } else if (event->kind == BT_EVENT_RETURNED) {
        size_t inner = writer->open_count;
        while (inner && writer->open[inner - 1].began > event->began)
            inner--;
        if (writes)
            put_unreturned(writer, inner, writer->open_count, event->tick);
        writer->open_count = inner - (inner && writer->open[inner - 1].began == event->began);
    }
}

static void write_perfetto_event(bt_writer *writer, const bt_event *event)
{
    bt_event_kind kind = event->kind;
    follow_handlers(writer, event, true);
    if (kind == BT_EVENT_FIRED || kind == BT_EVENT_LOST || kind == BT_EVENT_TAKEN)
        put_perfetto_event(writer, event, SOURCE_TRACK, bt_event_kind_name(kind), event->tick,
                           BT_NEVER);
    else if (kind == BT_EVENT_RETURNED)
        put_perfetto_event(writer, event, HANDLER_TRACK, "", event->began, event->tick);
    else if (kind == BT_EVENT_STOLEN)
        put_perfetto_event(writer, event, STOLEN_TRACK, "", event->tick,
                           event->tick + event->value);
    else if (kind == BT_EVENT_WRITE)
        put_perfetto_event(writer, event, WRITE_TRACK, "", event->tick, BT_NEVER);
}

static void pass_perfetto_event(bt_writer *writer, const bt_event *event)
{
    follow_handlers(writer, event, false);
}

static void finish_perfetto(bt_writer *writer)
{
    if (writer->latest.beam.frame >= writer->first_frame)
        put_unreturned(writer, 0, writer->open_count, writer->latest.tick);
}

const trace_format bt_perfetto_format = {begin_perfetto, write_perfetto_event, "\n]}\n",
                                         pass_perfetto_event, finish_perfetto};
