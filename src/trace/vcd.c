/* The trace as a value change dump, for a viewer of waveforms. */
#include "writer.h"

static void declare_source_wire(bt_writer *writer, const char *declaration, unsigned source,
                                const char *chip, const char *name, const char *suffix)
{
    bt_writer_put_number(writer, declaration, source);
    put(writer, " ");
    put(writer, chip);
    put(writer, "_");
    put(writer, name ? name : "");
    put(writer, suffix);
}

/* A wire's code is a letter and a number: r and a level for a request, and p or h and a source for
 * whether that is pending or in its handler. */
static void set_wire(bt_writer *writer, char letter, unsigned number, bool is_high)
{
    bt_writer_put_number(writer, (char[]){is_high ? '1' : '0', letter, '\0'}, number);
    put(writer, "\n");
}

static void set_integer(bt_writer *writer, char code, uint64_t number)
{
    char bits[64];
    size_t first = sizeof bits;
    do
        bits[--first] = (char)('0' + (number & 1));
    while (number >>= 1);
    put(writer, "b");
    bt_writer_put_bytes(writer, bits + first, sizeof bits - first);
    put(writer, (char[]){' ', code, '\n', '\0'});
}

static void begin(bt_writer *writer, const bt_board *board, const char *machine)
{
    const char *chip;
    const char *name;
    bt_writer_put_number(writer, "$version beamtick trace version ", TRACE_FORMAT_VERSION);
    put(writer, ", ");
    put(writer, machine);
    put(writer, " $end\n$timescale 1 ns $end\n"
                "$scope module beam $end\n$var integer 64 f frame $end\n"
                "$var integer 32 l line $end\n$var integer 32 d dot $end\n$upscope $end\n"
                "$scope module cpu $end\n$var integer 3 i level $end\n");
    for (unsigned level = 1; level < LEVELS; level++) {
        bt_writer_put_number(writer, "$var wire 1 r", level);
        bt_writer_put_number(writer, " request", level);
        put(writer, " $end\n");
    }
    put(writer, "$upscope $end\n$scope module sources $end\n");
    for (unsigned i = 0; bt_board_source(board, i, &chip, &name); i++) {
        declare_source_wire(writer, "$var wire 1 p", i, chip, name, "_pending $end\n");
        declare_source_wire(writer, "$var wire 1 h", i, chip, name, "_handler $end\n");
    }
    put(writer, "$upscope $end\n$enddefinitions $end\n#0\n");
    set_integer(writer, 'i', 0);
    for (unsigned level = 1; level < LEVELS; level++)
        set_wire(writer, 'r', level, false);
    for (unsigned i = 0; bt_board_source(board, i, &chip, &name); i++) {
        set_wire(writer, 'p', i, false);
        set_wire(writer, 'h', i, false);
    }
}

static void write_time(bt_writer *writer, const bt_event *event)
{
    bt_time nanoseconds =
        bt_clocks_at((bt_ratio){1000000000, writer->ticks_per_second}, event->tick);
    if (nanoseconds <= writer->last_nanoseconds)
        return;
    writer->last_nanoseconds = nanoseconds;
    bt_writer_put_number(writer, "#", nanoseconds);
    put(writer, "\n");
    set_integer(writer, 'f', event->beam.frame);
    set_integer(writer, 'l', event->beam.line);
    set_integer(writer, 'd', event->beam.dot);
}

static void write_requests(bt_writer *writer, unsigned level)
{
    const unsigned *requests = writer->tracker.requests;
    set_wire(writer, 'r', level, requests[level % LEVELS] > 0);
    unsigned highest = LEVELS - 1;
    while (highest && !requests[highest])
        highest--;
    set_integer(writer, 'i', highest);
}

static void write_changes(bt_writer *writer, const bt_event *event)
{
    const bt_source_state *source = &writer->tracker.sources[event->source % BT_MOST_SOURCES];
    bool clears = event->kind == BT_EVENT_ACKNOWLEDGED && !source->is_in_service;
    bt_tracker_add(&writer->tracker, event);
    write_time(writer, event);
    if (event->kind == BT_EVENT_REQUEST)
        write_requests(writer, event->level);
    else if (event->kind == BT_EVENT_HANDLER || event->kind == BT_EVENT_RETURNED)
        set_wire(writer, 'h', event->source, event->kind == BT_EVENT_HANDLER);
    else if (event->kind == BT_EVENT_FIRED || event->kind == BT_EVENT_TAKEN || clears)
        set_wire(writer, 'p', event->source, source->is_pending);
}

const trace_format bt_vcd_format = {begin, write_changes, ""};
