#include "overlay.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    uint32_t rgb;
} colours[] = {
    {"white", 0xFFFFFF}, {"green", 0x30FF30},  {"magenta", 0xFF40FF}, {"yellow", 0xFFF020},
    {"cyan", 0x20F0FF},  {"orange", 0xFF9020}, {"red", 0xFF3030},     {"blue", 0x6080FF},
};

void add_mark(mark_list *marks, const bt_event *event)
{
    if (MARK_EVENTS >> event->kind & 1)
        marks->ring[marks->count++ % MOST_MARKS] =
            (mark){event->beam, (uint8_t)event->source, event->kind == BT_EVENT_HANDLER};
}

/* The busiest source gets the first colour. */
static size_t colour_of(const bt_summary *summary, unsigned source)
{
    size_t rank = 0;
    for (unsigned other = 0; other < BT_MOST_SOURCES; other++)
        rank += summary->sources[other].taken + (other < source) > summary->sources[source].taken;
    return rank % (sizeof colours / sizeof colours[0]);
}

const char *mark_colour_name(const bt_summary *summary, unsigned source)
{
    return colours[colour_of(summary, source)].name;
}

static void put_pixel(const canvas *c, int64_t x, int64_t y, uint32_t rgb)
{
    if (x >= 0 && y >= 0 && x < c->width && y < c->height)
        c->pixels[y * c->width + x] = rgb;
}

/* A mark starts at its dot, and fills its line. `grown` adds an outline all round. */
static void paint_mark(const canvas *c, const bt_picture *picture, const mark *m, int grown,
                       uint32_t rgb)
{
    enum { FIRED_PIXELS = 2, HANDLER_PIXELS = 6 };
    int64_t height = (int64_t)picture->line_pixels * zoom_of(picture);
    int64_t left = (int64_t)m->beam.dot * picture->dot_pixels * zoom_of(picture);
    int64_t top = m->beam.line * height;
    int width = m->is_handler ? HANDLER_PIXELS : FIRED_PIXELS;
    for (int64_t y = top - grown; y < top + height + grown; y++)
        for (int64_t x = left - grown; x < left + width + grown; x++)
            put_pixel(c, x, y, rgb);
}

/* The picture shows this frame up to the beam, and the one before from there on. */
static bool is_shown(bt_beam beam, bt_beam end)
{
    bool before = beam.line < end.line || (beam.line == end.line && beam.dot < end.dot);
    return beam.frame + !before == end.frame;
}

static void paint_layer(const canvas *c, const bt_picture *picture, bt_beam end,
                        const mark_list *marks, const bt_summary *summary, bool outlines)
{
    for (size_t i = 0; i < bt_earlier(marks->count, MOST_MARKS); i++) {
        const mark *m = &marks->ring[i];
        if (is_shown(m->beam, end) && summary->sources[m->source].taken)
            paint_mark(c, picture, m, outlines,
                       outlines ? 0 : colours[colour_of(summary, m->source)].rgb);
    }
}

void paint_marks(const canvas *c, const bt_picture *picture, bt_beam end, const mark_list *marks,
                 const bt_summary *summary)
{
    paint_layer(c, picture, end, marks, summary, true);
    paint_layer(c, picture, end, marks, summary, false);
}

bool paint_picture(canvas *c, const bt_picture *picture, bool as_shown)
{
    uint32_t across = as_shown ? zoom_of(picture) : 1;
    uint32_t down = as_shown ? across * picture->line_pixels : 1;
    uint32_t width = picture->width * across;
    uint32_t height = picture->height * down;
    if (!c->pixels || c->width != width || c->height != height) {
        free(c->pixels);
        *c = (canvas){calloc((size_t)width * height, sizeof *c->pixels), width, height};
    }
    for (size_t y = 0; c->pixels && y < height; y++) {
        const uint32_t *from = picture->pixels + y / down * picture->stride;
        uint32_t *to = c->pixels + y * width;
        if (across == 1)
            memcpy(to, from, width * sizeof *to);
        else
            for (size_t x = 0; x < picture->width; x++)
                to[2 * x] = to[2 * x + 1] = from[x];
    }
    return c->pixels;
}
