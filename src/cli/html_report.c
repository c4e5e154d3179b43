/* One self-contained page: report.html, with report.js and the last frames' data put into it. */
#include "html_report.h"

#include "json_report.h"
#include "picture.h"

#include <stdlib.h>
#include <string.h>

enum { KEPT_FRAMES = 8, MOST_IN_A_FRAME = 8192, LATENCY_BINS = 4096 };

static const char page[] = {
#include "report.html.inc"
    0};

static const char script[] = {
#include "report.js.inc"
    0};

/* Two more frames are kept than are shown, since events run a little into the next frame. */
enum { SLOTS = KEPT_FRAMES + 2 };

/* An array that grows, up to MOST_IN_A_FRAME items. */
typedef struct {
    void *items;
    size_t count, room;
} item_list;

typedef struct {
    uint64_t number;
    item_list events, explanations;
    bt_picture picture; /* its own copy, once the frame has ended */
} kept_frame;

struct html_report {
    const job *j;
    kept_frame frames[SLOTS];
    uint64_t last_frame;
    bt_time frame_ticks;
    /* For each source, how often it had each handler latency. The last bin has all beyond it. */
    uint32_t *latencies[BT_MOST_SOURCES];
};

/* ---- Gathering ---- */

/* Returns the place for one more item, or NULL. */
static void *add_item(item_list *list, size_t size)
{
    if (list->count == list->room) {
        size_t room = list->room ? 2 * list->room : 64;
        void *items = room <= MOST_IN_A_FRAME ? realloc(list->items, room * size) : NULL;
        if (!items)
            return NULL;
        list->items = items;
        list->room = room;
    }
    return (char *)list->items + size * list->count++;
}

/* NULL for a frame that is too old, or that --during leaves out. */
static kept_frame *frame_slot(html_report *report, uint64_t number)
{
    kept_frame *frame = &report->frames[number % SLOTS];
    if (frame->number > number || !bt_range_holds(report->j->arguments.during, number))
        return NULL;
    if (frame->number < number) {
        free(frame->picture.pixels);
        frame->picture.pixels = NULL;
        frame->events.count = frame->explanations.count = 0;
        frame->number = number;
    }
    return frame;
}

/* The losses of a source that has had no handler would only clutter the picture. */
static void add_event(void *context, const bt_event *event)
{
    html_report *report = context;
    if (event->kind == BT_EVENT_LOST && !report->latencies[event->source])
        return;
    kept_frame *frame = frame_slot(report, event->beam.frame);
    bt_event *kept = frame ? add_item(&frame->events, sizeof *kept) : NULL;
    if (kept)
        *kept = *event;
}

html_report *open_html_report(const job *j)
{
    enum { SHOWN = 1 << BT_EVENT_LOST | 1 << BT_EVENT_WRITE | 1 << BT_EVENT_STOLEN };
    html_report *report = calloc(1, sizeof *report);
    if (report) {
        report->j = j;
        bt_board_add_listener(j->board, SHOWN, add_event, report);
    }
    return report;
}

void close_html_report(html_report *report)
{
    for (size_t i = 0; report && i < SLOTS; i++) {
        free(report->frames[i].events.items);
        free(report->frames[i].explanations.items);
        free(report->frames[i].picture.pixels);
    }
    for (size_t i = 0; report && i < BT_MOST_SOURCES; i++)
        free(report->latencies[i]);
    free(report);
}

void add_interrupt_to_report(void *context, const bt_interrupt *interrupt)
{
    html_report *report = context;
    const job *j = report->j;
    if (!bt_range_holds(j->arguments.during, interrupt->started.beam.frame))
        return;
    uint32_t **bins = &report->latencies[interrupt->source];
    if (!interrupt->is_stale && (*bins || (*bins = calloc(LATENCY_BINS, sizeof **bins))))
        (*bins)[smaller(to_cpu_clocks(j, bt_handler_latency(interrupt)), LATENCY_BINS - 1)]++;
    kept_frame *frame = frame_slot(report, interrupt->started.beam.frame);
    bt_explanation *kept = frame ? add_item(&frame->explanations, sizeof *kept) : NULL;
    if (kept)
        bt_explain(j->board, j->symbols, interrupt, kept);
}

void add_frame_to_report(html_report *report, const bt_picture *picture, uint64_t number,
                         bt_time ticks)
{
    kept_frame *frame = frame_slot(report, number);
    size_t size = (size_t)picture->stride * picture->height * sizeof *picture->pixels;
    if (!frame || frame->picture.pixels)
        return;
    frame->picture = *picture;
    frame->picture.pixels = malloc(size);
    if (frame->picture.pixels)
        memcpy(frame->picture.pixels, picture->pixels, size);
    report->last_frame = number;
    report->frame_ticks = bt_later(report->frame_ticks, ticks);
}

/* ---- Writing ---- */

static json_t *to_base64(const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t length = (size + 2) / 3 * 4;
    char *text = bytes ? malloc(length + 1) : NULL;
    if (!text)
        return NULL;
    for (size_t i = 0; i < length; i++) {
        size_t at = i * 6 / 8;
        unsigned pair =
            at < size ? (unsigned)bytes[at] << 8 | (at + 1 < size ? bytes[at + 1] : 0U) : 0;
        text[i] = (char)(at < size ? digits[pair >> (10 - i * 6 % 8) & 63] : '=');
    }
    json_t *string = json_stringn(text, length);
    free(text);
    return string;
}

static bool parse_line(void *array, const char *text, size_t length)
{
    return json_array_append_new(array, json_loadb(text, length, 0, NULL)) == 0;
}

/* The page takes events in the form that a trace has, so a trace writer makes them. For the
 * built-in machines, whose names are short, the writer hands over each line in one piece. */
static json_t *events_to_json(const job *j, const item_list *list)
{
    const bt_event *events = list->items;
    json_t *lines = json_array();
    bt_writer *writer =
        bt_writer_open(j->board, j->machine->name, BT_JSON_LINES, parse_line, lines);
    json_array_clear(lines); /* of the trace's header */
    for (size_t i = 0; writer && i < list->count; i++)
        bt_writer_add(writer, &events[i]);
    if (bt_writer_close(writer))
        return lines;
    json_decref(lines);
    return NULL;
}

static json_t *frame_to_json(const job *j, const kept_frame *frame)
{
    const bt_explanation *explanations = frame->explanations.items;
    json_t *interrupts = json_array();
    for (size_t i = 0; i < frame->explanations.count; i++)
        json_array_append_new(interrupts, explanation_to_json(&explanations[i]));
    size_t size;
    uint8_t *png = picture_to_png(&frame->picture, &size);
    int zoom = (int)bt_overlay_zoom(&frame->picture);
    json_t *object =
        json_pack("{s:I, s:o, s:i, s:i, s:i, s:i, s:o, s:o}", "number", (json_int_t)frame->number,
                  "png", to_base64(png, size), "width", zoom * (int)frame->picture.width, "lines",
                  (int)frame->picture.height, "dotPixels", zoom * (int)frame->picture.dot_pixels,
                  "linePixels", zoom * (int)frame->picture.line_pixels, "interrupts", interrupts,
                  "events", events_to_json(j, &frame->events));
    free(png);
    return object;
}

static json_t *latencies_to_json(const html_report *report)
{
    json_t *sources = json_array();
    const char *chip;
    const char *name;
    for (unsigned i = 0; bt_board_source(report->j->board, i, &chip, &name); i++) {
        if (!report->latencies[i])
            continue;
        json_t *bins = json_array();
        for (int clocks = 0; clocks < LATENCY_BINS; clocks++)
            if (report->latencies[i][clocks])
                json_array_append_new(
                    bins, json_pack("[i, I]", clocks, (json_int_t)report->latencies[i][clocks]));
        json_array_append_new(
            sources,
            json_pack("{s:o, s:o}", "name", json_sprintf("%s.%s", chip, name), "latencies", bins));
    }
    return sources;
}

/* Each source that was taken, with the colour that it has in a picture too. */
static json_t *colours_to_json(const bt_board *board, const bt_overlay *overlay)
{
    json_t *colours = json_array();
    const char *chip;
    const char *name;
    for (unsigned i = 0; bt_board_source(board, i, &chip, &name); i++)
        if (bt_overlay_colour(overlay, i))
            json_array_append_new(colours,
                                  json_pack("[o, o]", json_sprintf("%s.%s", chip, name),
                                            json_sprintf("#%06x", bt_overlay_rgb(overlay, i))));
    return colours;
}

/* A file's name need not be UTF-8. */
static json_t *file_name(const run_arguments *a)
{
    const char *path = a->program ? a->program : a->firmware ? a->firmware : a->resume;
    json_t *name = json_string(strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    return name ? name : json_string("(a file)");
}

static json_t *report_to_json(const html_report *report, const bt_analysis *analysis)
{
    const job *j = report->j;
    json_t *frames = json_array();
    for (uint64_t back = smaller(KEPT_FRAMES, report->last_frame + 1); back-- > 0;) {
        const kept_frame *frame = &report->frames[(report->last_frame - back) % SLOTS];
        if (frame->picture.pixels && frame->number == report->last_frame - back)
            json_array_append_new(frames, frame_to_json(j, frame));
    }
    return json_pack("{s:o, s:s, s:s, s:I, s:I, s:i, s:o, s:o, s:o}", "file",
                     file_name(&j->arguments), "machine", j->machine->name, "message",
                     bt_board_message(j->board), "frameTicks", (json_int_t)report->frame_ticks,
                     "cpuTicks", (json_int_t)bt_board_configuration(j->board)->cpu_ticks, "lastBin",
                     LATENCY_BINS - 1, "sources", latencies_to_json(report), "diagnoses",
                     findings_to_json(analysis, j->symbols), "frames", frames);
}

/* With no '<' in it, nothing in the data can end its element. */
static int write_escaped(const char *text, size_t length, void *stream)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '<')
            fputs("\\u003c", stream);
        else
            fputc(text[i], stream);
    }
    return 0;
}

bool write_html_report(const html_report *report, const bt_analysis *analysis,
                       const bt_overlay *overlay, FILE *stream)
{
    static const char marker[] = "<!-- data and script -->";
    const char *place = strstr(page, marker);
    json_t *data = report_to_json(report, analysis);
    json_object_set_new(data, "colours", colours_to_json(report->j->board, overlay));
    fprintf(stream, "%.*s<script id=\"data\" type=\"application/json\">", (int)(place - page),
            page);
    bool written = data && json_dump_callback(data, write_escaped, stream, JSON_COMPACT) == 0;
    fprintf(stream, "</script>\n<script>\n%s</script>%s", script, place + strlen(marker));
    json_decref(data);
    return written;
}
