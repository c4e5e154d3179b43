/* The trace as JSON Lines. docs/command.md gives the format. */
#include "cli.h"

enum { TRACE_FORMAT_VERSION = 1 };

static bool write_line(FILE *stream, json_t *object)
{
    char line[512];
    size_t length = object ? json_dumpb(object, line, sizeof line - 1, JSON_COMPACT) : 0;
    json_decref(object);
    if (length == 0 || length >= sizeof line)
        return false;
    line[length++] = '\n';
    return fwrite(line, 1, length, stream) == length;
}

bool write_trace_header(FILE *stream, const char *machine, const bt_board_config *config)
{
    return write_line(stream, json_pack("{s:s, s:i, s:s, s:I, s:I}", "event", "header", "version",
                                        TRACE_FORMAT_VERSION, "machine", machine,
                                        "ticks_per_second", (json_int_t)config->ticks_per_second,
                                        "cpu_ticks", (json_int_t)config->cpu_ticks));
}

static void set_number(json_t *object, const char *key, uint64_t number)
{
    json_object_set_new_nocheck(object, key, json_integer((json_int_t)number));
}

static void set_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new_nocheck(object, key, json_string(text));
}

bool write_trace_event(FILE *stream, const bt_event *event)
{
    enum { IN_CPU = 1 << BT_EVENT_TAKEN | 1 << BT_EVENT_HANDLER | 1 << BT_EVENT_RETURNED };
    bool in_cpu = IN_CPU >> event->kind & 1;
    bool is_write = event->kind == BT_EVENT_WRITE;
    json_t *object = json_object();
    set_text(object, "event", bt_event_kind_name(event->kind));
    set_number(object, "tick", event->tick);
    set_number(object, "frame", event->beam.frame);
    set_number(object, "line", event->beam.line);
    set_number(object, "dot", event->beam.dot);
    if (event->chip)
        set_text(object, "chip", event->chip);
    if (event->name)
        set_text(object, is_write ? "register" : "source", event->name);
    if (in_cpu) {
        set_number(object, "level", event->level);
        set_number(object, "vector", event->vector);
        set_number(object, "began", event->began);
    }
    if (in_cpu || is_write)
        set_number(object, "address", event->address);
    if (is_write || event->kind == BT_EVENT_OUTPUT)
        set_number(object, "value", event->value);
    if (event->kind == BT_EVENT_STOLEN)
        set_number(object, "ticks", event->value);
    return write_line(stream, object);
}
