/* The trace in each of its formats. docs/command.md describes them. */
#include "cli.h"

#include <inttypes.h>

enum { TRACE_FORMAT_VERSION = 1, LEVELS = 8 };

struct trace_format {
    const char *extension;
    bool (*begin)(trace_writer *writer, const char *machine);
    bool (*write)(trace_writer *writer, const bt_event *event);
    const char *end;
    const char *separator, *early_end; /* between records; and in its place, if that is the last */
};

static bool is_kind(const bt_event *event, unsigned kinds)
{
    return kinds >> event->kind & 1;
}

enum {
    IN_CPU = 1 << BT_EVENT_TAKEN | 1 << BT_EVENT_HANDLER | 1 << BT_EVENT_RETURNED,
    WITH_LEVEL = IN_CPU | 1 << BT_EVENT_REQUEST,
    WITH_ADDRESS = IN_CPU | 1 << BT_EVENT_WRITE,
    WITH_VALUE =
        1 << BT_EVENT_WRITE | 1 << BT_EVENT_OUTPUT | 1 << BT_EVENT_STOLEN | 1 << BT_EVENT_REQUEST
};

static bool write_object(FILE *stream, const char *before, json_t *object, const char *after)
{
    char text[512];
    size_t length = object ? json_dumpb(object, text, sizeof text, JSON_COMPACT) : 0;
    json_decref(object);
    return length && length <= sizeof text &&
           fprintf(stream, "%s%.*s%s", before, (int)length, text, after) > 0;
}

static json_t *header(const trace_writer *writer, const char *machine)
{
    const bt_board_config *config = bt_board_configuration(writer->board);
    return json_pack("{s:s, s:i, s:s, s:I, s:I}", "event", "header", "version",
                     TRACE_FORMAT_VERSION, "machine", machine, "ticks_per_second",
                     (json_int_t)config->ticks_per_second, "cpu_ticks",
                     (json_int_t)config->cpu_ticks);
}

/* ---- JSON Lines ---- */

static void set_number(json_t *object, const char *key, uint64_t number)
{
    json_object_set_new_nocheck(object, key, json_integer((json_int_t)number));
}

static void set_text(json_t *object, const char *key, const char *text)
{
    if (text)
        json_object_set_new_nocheck(object, key, json_string(text));
}

json_t *event_to_json(const bt_event *event)
{
    json_t *object = json_object();
    set_text(object, "event", bt_event_kind_name(event->kind));
    set_number(object, "tick", event->tick);
    set_number(object, "frame", event->beam.frame);
    set_number(object, "line", event->beam.line);
    set_number(object, "dot", event->beam.dot);
    set_text(object, "chip", event->chip);
    set_text(object, event->kind == BT_EVENT_WRITE ? "register" : "source", event->name);
    if (is_kind(event, WITH_LEVEL))
        set_number(object, "level", event->level);
    if (is_kind(event, IN_CPU)) {
        set_number(object, "vector", event->vector);
        set_number(object, "began", event->began);
    }
    if (is_kind(event, WITH_ADDRESS))
        set_number(object, "address", event->address);
    if (is_kind(event, WITH_VALUE))
        set_number(object, "value", event->value);
    if (event->flags & BT_WATCHED)
        json_object_set_new_nocheck(object, "watched", json_true());
    return object;
}

static bool begin_lines(trace_writer *writer, const char *machine)
{
    return write_object(writer->stream, "", header(writer, machine), "\n");
}

static bool write_line(trace_writer *writer, const bt_event *event)
{
    return write_object(writer->stream, "", event_to_json(event), "\n");
}

/* ---- CSV. No name comes from a file or a guest, so none needs quoting or can be a formula ---- */

static bool begin_csv(trace_writer *writer, const char *machine)
{
    const bt_board_config *config = bt_board_configuration(writer->board);
    return fprintf(writer->stream,
                   "event,tick,frame,line,dot,chip,name,level,vector,began,address,value\n"
                   "header,,,,,,version,,,,,%d\n"
                   "header,,,,,%s,ticks_per_second,,,,,%" PRIu32 "\n"
                   "header,,,,,%s,cpu_ticks,,,,,%" PRIu32 "\n",
                   TRACE_FORMAT_VERSION, machine, config->ticks_per_second, machine,
                   config->cpu_ticks) > 0;
}

static bool write_row(trace_writer *writer, const bt_event *event)
{
    const uint64_t cells[][2] = {{WITH_LEVEL, event->level},
                                 {IN_CPU, event->vector},
                                 {IN_CPU, event->began},
                                 {WITH_ADDRESS, event->address},
                                 {WITH_VALUE, event->value}};
    fprintf(writer->stream, "%s,%" PRIu64 ",%" PRIu64 ",%" PRIu32 ",%" PRIu32 ",%s,%s",
            bt_event_kind_name(event->kind), event->tick, event->beam.frame, event->beam.line,
            event->beam.dot, event->chip ? event->chip : "", event->name ? event->name : "");
    for (size_t i = 0; i < sizeof cells / sizeof cells[0]; i++) {
        fputc(',', writer->stream);
        if (is_kind(event, (unsigned)cells[i][0]))
            fprintf(writer->stream, "%" PRIu64, cells[i][1]);
    }
    return fputc('\n', writer->stream) != EOF && !ferror(writer->stream);
}

/* ---- VCD ---- */

static bool begin_vcd(trace_writer *writer, const char *machine)
{
    FILE *stream = writer->stream;
    const char *chip;
    const char *name;
    fprintf(stream,
            "$version beamtick trace version %d, %s $end\n$timescale 1 ns $end\n"
            "$scope module beam $end\n$var integer 64 f frame $end\n$var integer 32 l line $end\n"
            "$var integer 32 d dot $end\n$upscope $end\n"
            "$scope module cpu $end\n$var integer 3 i level $end\n",
            TRACE_FORMAT_VERSION, machine);
    for (unsigned level = 1; level < LEVELS; level++)
        fprintf(stream, "$var wire 1 r%u request%u $end\n", level, level);
    fputs("$upscope $end\n$scope module sources $end\n", stream);
    for (unsigned i = 0; bt_board_source(writer->board, i, &chip, &name); i++)
        fprintf(stream, "$var wire 1 p%u %s_%s_pending $end\n$var wire 1 h%u %s_%s_handler $end\n",
                i, chip, name, i, chip, name);
    fputs("$upscope $end\n$enddefinitions $end\n#0\nb0 i\n", stream);
    for (unsigned level = 1; level < LEVELS; level++)
        fprintf(stream, "0r%u\n", level);
    for (unsigned i = 0; bt_board_source(writer->board, i, &chip, &name); i++)
        fprintf(stream, "0p%u\n0h%u\n", i, i);
    return !ferror(stream);
}

static void write_vcd_number(FILE *stream, uint64_t number, char signal)
{
    int bit = 0;
    while (number >> bit > 1)
        bit++;
    for (fputc('b', stream); bit >= 0; bit--)
        fputc('0' + (int)(number >> bit & 1), stream);
    fprintf(stream, " %c\n", signal);
}

static void write_vcd_request(trace_writer *writer, const bt_event *event)
{
    unsigned *requests = &writer->requests[event->level % LEVELS];
    *requests = event->value ? *requests + 1 : *requests - (*requests > 0);
    fprintf(writer->stream, "%dr%u\n", *requests > 0, event->level);
    unsigned highest = LEVELS - 1;
    while (highest && !writer->requests[highest])
        highest--;
    write_vcd_number(writer->stream, highest, 'i');
}

/* `in_service` keeps a late acknowledge from clearing a source that has fired again. */
static bool write_vcd_change(trace_writer *writer, const bt_event *event)
{
    FILE *stream = writer->stream;
    bt_ratio nanoseconds = {1000000000, bt_board_configuration(writer->board)->ticks_per_second};
    bt_time time = bt_clocks_at(nanoseconds, event->tick);
    bool *in_service = &writer->in_service[event->source % BT_MOST_SOURCES];
    if (time > writer->last_time) {
        fprintf(stream, "#%" PRIu64 "\n", writer->last_time = time);
        write_vcd_number(stream, event->beam.frame, 'f');
        write_vcd_number(stream, event->beam.line, 'l');
        write_vcd_number(stream, event->beam.dot, 'd');
    }
    if (event->kind == BT_EVENT_REQUEST)
        write_vcd_request(writer, event);
    else if (event->kind == BT_EVENT_HANDLER || event->kind == BT_EVENT_RETURNED)
        fprintf(stream, "%dh%u\n", event->kind == BT_EVENT_HANDLER, event->source);
    else if (event->kind == BT_EVENT_FIRED || event->kind == BT_EVENT_TAKEN ||
             (event->kind == BT_EVENT_ACKNOWLEDGED && !*in_service))
        fprintf(stream, "%dp%u\n", event->kind == BT_EVENT_FIRED, event->source);
    if (event->kind == BT_EVENT_TAKEN || event->kind == BT_EVENT_ACKNOWLEDGED)
        *in_service = event->kind == BT_EVENT_TAKEN;
    return !ferror(stream);
}

/* ---- Perfetto: the Trace Event Format ---- */

enum { HANDLER_TRACK = 1, SOURCE_TRACK, STOLEN_TRACK, WRITE_TRACK };

static bool begin_perfetto(trace_writer *writer, const char *machine)
{
    static const char *const tracks[] = {"handlers", "sources", "bus stolen", "writes"};
    bool written = write_object(writer->stream, "{\"displayTimeUnit\":\"ns\",\"otherData\":",
                                header(writer, machine), ",\"traceEvents\":[");
    for (int track = HANDLER_TRACK; track <= WRITE_TRACK; track++)
        written &= write_object(writer->stream, track == HANDLER_TRACK ? "\n" : ",\n",
                                json_pack("{s:s, s:s, s:i, s:i, s:{s:s}}", "ph", "M", "name",
                                          "thread_name", "pid", 1, "tid", track, "args", "name",
                                          tracks[track - HANDLER_TRACK]),
                                "");
    return written;
}

/* A handler's slice is written when it returns, so one that never does leaves none open. */
static bool write_perfetto_event(trace_writer *writer, const bt_event *event)
{
    enum {
        INSTANTS =
            1 << BT_EVENT_FIRED | 1 << BT_EVENT_LOST | 1 << BT_EVENT_TAKEN | 1 << BT_EVENT_WRITE
    };
    bool is_return = event->kind == BT_EVENT_RETURNED;
    bool is_slice = is_return || event->kind == BT_EVENT_STOLEN;
    if (!is_slice && !is_kind(event, INSTANTS))
        return true;
    double tick_microseconds = 1e6 / bt_board_configuration(writer->board)->ticks_per_second;
    bt_time start = is_return ? event->began : event->tick;
    int track = is_return                       ? HANDLER_TRACK
                : is_slice                      ? STOLEN_TRACK
                : event->kind == BT_EVENT_WRITE ? WRITE_TRACK
                                                : SOURCE_TRACK;
    json_t *name = json_sprintf("%s%s%s%s%s", event->chip, event->name ? "." : "",
                                event->name ? event->name : "", track == SOURCE_TRACK ? " " : "",
                                track == SOURCE_TRACK ? bt_event_kind_name(event->kind) : "");
    json_t *object = json_pack("{s:s, s:o, s:i, s:i, s:f, s:o}", "ph", is_slice ? "X" : "i", "name",
                               name, "pid", 1, "tid", track, "ts",
                               (double)start * tick_microseconds, "args", event_to_json(event));
    if (is_slice)
        json_object_set_new(object, "dur",
                            json_real((double)(is_return ? event->tick - start : event->value) *
                                      tick_microseconds));
    return write_object(writer->stream, ",\n", object, "");
}

const trace_format *find_trace_format(const char *path)
{
    static const trace_format formats[] = {
        {".jsonl", begin_lines, write_line, "", "\n", "\n"},
        {".csv", begin_csv, write_row, "", "\n", "\n"},
        {".vcd", begin_vcd, write_vcd_change, "", "\n#", "\n"},
        {".json", begin_perfetto, write_perfetto_event, "\n]}\n", ",\n", "\n]}\n"}};
    for (size_t i = 0; i < sizeof formats / sizeof formats[0]; i++)
        if (has_extension(path, formats[i].extension))
            return &formats[i];
    return NULL;
}

bool begin_trace(trace_writer *writer, const char *machine)
{
    return writer->format->begin(writer, machine);
}

bool write_trace_event(trace_writer *writer, const bt_event *event)
{
    return writer->format->write(writer, event);
}

bool end_trace(trace_writer *writer)
{
    return fputs(writer->format->end, writer->stream) != EOF && fflush(writer->stream) == 0;
}

bool keep_partial_trace(const trace_writer *writer, output_file *file, bool is_whole,
                        char kept[PATH_BYTES])
{
    return keep_part(file, is_whole, writer->format->separator, writer->format->early_end, kept);
}
