/* The trace as a value change dump, for a viewer of waveforms. */
#include "writer.h"

/* A name in IEEE 1364 has only letters, digits and underscores, and no digit first. */
static void put_name(bt_writer *writer, const char *text, bool is_start)
{
    static const char allowed[] = "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    if (is_start && *text >= '0' && *text <= '9')
        put(writer, "_");
    for (; *text; text++)
        bt_writer_put_bytes(writer, strchr(allowed, *text) ? text : "_", 1);
}

static void declare_source_wire(bt_writer *writer, const char *declaration, unsigned source,
                                const char *chip, const char *name, const char *suffix)
{
    bt_writer_put_number(writer, declaration, source);
    put(writer, " ");
    put_name(writer, chip, true);
    put(writer, "_");
    put_name(writer, name ? name : "", false);
    put(writer, suffix);
}

static char value_of(bool is_high)
{
    return is_high ? '1' : '0';
}

/* A wire's code is a letter and a number: r and a level for a request, and p or h and a source for
 * whether that is pending or in its handler. */
static void set_wire(bt_writer *writer, char letter, unsigned number, char value)
{
    bt_writer_put_number(writer, (char[]){value, letter, '\0'}, number);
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
    for (unsigned i = 0; bt_board_source(board, i, &chip, &name); writer->source_count = ++i) {
        declare_source_wire(writer, "$var wire 1 p", i, chip, name, "_pending $end\n");
        declare_source_wire(writer, "$var wire 1 h", i, chip, name, "_handler $end\n");
    }
    put(writer, "$upscope $end\n$enddefinitions $end\n");
    /* Of a board that has run, only the requests are known, and no source until it does something.
     */
    for (unsigned level = 1; level < LEVELS; level++)
        writer->tracker.requests[level] = bt_board_requests(board, level);
    memset(writer->pending, bt_board_time(board) ? 'x' : '0', sizeof writer->pending);
    memcpy(writer->in_handler, writer->pending, sizeof writer->in_handler);
}

static bt_time nanoseconds_at(const bt_writer *writer, bt_time tick)
{
    return bt_clocks_at((bt_ratio){1000000000, writer->ticks_per_second}, tick);
}

static void write_moment(bt_writer *writer, bt_moment moment)
{
    bt_writer_put_number(writer, "#",
                         writer->last_nanoseconds = nanoseconds_at(writer, moment.tick));
    put(writer, "\n");
    set_integer(writer, 'f', moment.beam.frame);
    set_integer(writer, 'l', moment.beam.line);
    set_integer(writer, 'd', moment.beam.dot);
}

static void write_request(bt_writer *writer, unsigned level)
{
    set_wire(writer, 'r', level, value_of(writer->tracker.requests[level % LEVELS] > 0));
}

static void write_level(bt_writer *writer)
{
    unsigned highest = LEVELS - 1;
    while (highest && !writer->tracker.requests[highest])
        highest--;
    set_integer(writer, 'i', highest);
}

/* The dump begins with every wire as it stands at that moment. */
static void write_first_values(bt_writer *writer, bt_moment moment)
{
    writer->has_first_values = true;
    write_moment(writer, moment);
    write_level(writer);
    for (unsigned level = 1; level < LEVELS; level++)
        write_request(writer, level);
    for (unsigned i = 0; i < writer->source_count; i++) {
        set_wire(writer, 'p', i, writer->pending[i]);
        set_wire(writer, 'h', i, writer->in_handler[i]);
    }
}

/* Returns the letter of the source's wire that the event has set, or 0. */
static char follow(bt_writer *writer, const bt_event *event)
{
    unsigned number = event->source % BT_MOST_SOURCES;
    const bt_source_state *source = &writer->tracker.sources[number];
    bt_event_kind kind = event->kind;
    bool clears = kind == BT_EVENT_ACKNOWLEDGED && !source->is_in_service;
    bool proves_pending = writer->pending[number] == 'x' &&
                          (kind == BT_EVENT_LOST || (kind == BT_EVENT_REQUEST && event->value));
    bt_tracker_add(&writer->tracker, event);
    if (kind == BT_EVENT_HANDLER || kind == BT_EVENT_RETURNED) {
        writer->in_handler[number] = value_of(kind == BT_EVENT_HANDLER);
        return 'h';
    }
    if (kind != BT_EVENT_FIRED && kind != BT_EVENT_TAKEN && !clears && !proves_pending)
        return 0;
    writer->pending[number] = value_of(source->is_pending || proves_pending);
    return 'p';
}

static void pass_changes(bt_writer *writer, const bt_event *event)
{
    follow(writer, event);
}

static void write_changes(bt_writer *writer, const bt_event *event)
{
    unsigned number = event->source % BT_MOST_SOURCES;
    if (!writer->has_first_values) /* just before this event, if the start is in an earlier frame */
        write_first_values(writer, writer->latest.beam.frame < writer->first_frame
                                       ? (bt_moment){event->tick - 1, event->beam}
                                       : writer->latest);
    if (nanoseconds_at(writer, event->tick) > writer->last_nanoseconds)
        write_moment(writer, moment_of(event));
    char letter = follow(writer, event);
    if (letter)
        set_wire(writer, letter, number,
                 (letter == 'p' ? writer->pending : writer->in_handler)[number]);
    if (event->kind == BT_EVENT_REQUEST) {
        write_request(writer, event->level);
        write_level(writer);
    }
}

static void finish(bt_writer *writer)
{
    if (!writer->has_first_values)
        write_first_values(writer, writer->latest);
}

const trace_format bt_vcd_format = {begin, write_changes, "", pass_changes, finish};
