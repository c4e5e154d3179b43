/* One self-contained page: report.html, with report.js and the last frames' data put into it. */
#include "cli.h"

#include <stdlib.h>
#include <string.h>

enum { KEPT_FRAMES = 8, MOST_IN_A_FRAME = 8192, LATENCY_BINS = 4096 };

static const char page[] = {
#include "report.html.inc"
    0};

static const char script[] = {
#include "report.js.inc"
    0};

typedef struct {
    uint64_t number;
    json_t *events, *interrupts;
    bt_picture picture; /* its own copy, once the frame has ended */
} kept_frame;

/* Two more slots than are shown: events run a little into the next frame. */
struct html_report {
    const job *j;
    kept_frame frames[KEPT_FRAMES + 2];
    uint64_t last_frame;
    bt_time frame_ticks;
    uint32_t *latencies[BT_MOST_SOURCES]; /* counts by clocks; the last bin has all beyond */
};

enum { SLOTS = KEPT_FRAMES + 2 };

html_report *open_html_report(const job *j)
{
    html_report *report = calloc(1, sizeof *report);
    if (report)
        report->j = j;
    return report;
}

static void clear_frame(kept_frame *frame)
{
    json_decref(frame->events);
    json_decref(frame->interrupts);
    free(frame->picture.pixels);
    *frame = (kept_frame){0};
}

void close_html_report(html_report *report)
{
    for (size_t i = 0; report && i < SLOTS; i++)
        clear_frame(&report->frames[i]);
    for (size_t i = 0; report && i < BT_MOST_SOURCES; i++)
        free(report->latencies[i]);
    free(report);
}

/* NULL for a frame that is too old. */
static kept_frame *frame_slot(html_report *report, uint64_t number)
{
    kept_frame *frame = &report->frames[number % SLOTS];
    if (frame->events && frame->number > number)
        return NULL;
    if (!frame->events || frame->number < number) {
        clear_frame(frame);
        *frame = (kept_frame){.number = number, .events = json_array(), .interrupts = json_array()};
    }
    return frame;
}

void add_event_to_report(html_report *report, const bt_event *event)
{
    enum { SHOWN = 1 << BT_EVENT_LOST | 1 << BT_EVENT_WRITE | 1 << BT_EVENT_STOLEN };
    bool is_idle_source = event->kind == BT_EVENT_LOST && !report->latencies[event->source];
    kept_frame *frame =
        SHOWN >> event->kind & 1 && !is_idle_source ? frame_slot(report, event->beam.frame) : NULL;
    if (frame && json_array_size(frame->events) < MOST_IN_A_FRAME)
        json_array_append_new(frame->events, event_to_json(event));
}

void add_interrupt_to_report(html_report *report, const bt_interrupt *interrupt)
{
    uint32_t **bins = &report->latencies[interrupt->source];
    if (*bins || (*bins = calloc(LATENCY_BINS, sizeof **bins)))
        (*bins)[bt_earlier(
            to_cpu_clocks(report->j, interrupt->started.tick - interrupt->fired.tick),
            LATENCY_BINS - 1)]++;
    kept_frame *frame = frame_slot(report, interrupt->started.beam.frame);
    if (frame && json_array_size(frame->interrupts) < MOST_IN_A_FRAME)
        json_array_append_new(frame->interrupts, explain_interrupt(report->j, interrupt));
}

void add_frame_to_report(html_report *report, uint64_t number, bt_time ticks)
{
    const bt_picture *picture = report->j->picture;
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

static json_t *frame_to_json(const kept_frame *frame)
{
    size_t size;
    uint8_t *png = picture_to_png(&frame->picture, &size);
    int zoom = (int)zoom_of(&frame->picture);
    json_t *object =
        json_pack("{s:I, s:o, s:i, s:i, s:i, s:i, s:O, s:O}", "number", (json_int_t)frame->number,
                  "png", to_base64(png, size), "width", zoom * (int)frame->picture.width, "lines",
                  (int)frame->picture.height, "dotPixels", zoom * (int)frame->picture.dot_pixels,
                  "linePixels", zoom * (int)frame->picture.line_pixels, "interrupts",
                  frame->interrupts, "events", frame->events);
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

/* A file's name need not be UTF-8. */
static json_t *file_name(const run_arguments *a)
{
    const char *path = a->program ? a->program : a->firmware ? a->firmware : a->resume;
    json_t *name = json_string(strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    return name ? name : json_string("(a file)");
}

static json_t *report_to_json(const html_report *report)
{
    const job *j = report->j;
    json_t *frames = json_array();
    for (uint64_t back = bt_earlier(KEPT_FRAMES, report->last_frame + 1); back-- > 0;) {
        const kept_frame *frame = &report->frames[(report->last_frame - back) % SLOTS];
        if (frame->picture.pixels && frame->number == report->last_frame - back)
            json_array_append_new(frames, frame_to_json(frame));
    }
    return json_pack("{s:o, s:s, s:s, s:I, s:I, s:i, s:o, s:o, s:o}", "file",
                     file_name(&j->arguments), "machine", j->machine->name, "message",
                     bt_board_message(j->board), "frameTicks", (json_int_t)report->frame_ticks,
                     "cpuTicks", (json_int_t)bt_board_configuration(j->board)->cpu_ticks, "lastBin",
                     LATENCY_BINS - 1, "sources", latencies_to_json(report), "diagnoses",
                     explain_findings(j), "frames", frames);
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

bool write_html_report(html_report *report, FILE *stream)
{
    static const char marker[] = "<!-- data and script -->";
    const char *place = strstr(page, marker);
    json_t *data = report_to_json(report);
    fprintf(stream, "%.*s<script id=\"data\" type=\"application/json\">", (int)(place - page),
            page);
    bool written = data && json_dump_callback(data, write_escaped, stream, JSON_COMPACT) == 0;
    fprintf(stream, "</script>\n<script>\n%s</script>%s", script, place + strlen(marker));
    json_decref(data);
    return written;
}
