#include "../../common/numbers.h"

#include <beamtick/overlay.h>

#include <stdlib.h>
#include <string.h>

enum { MOST_MARKS = 16384, OUTLINE_RGB = 0x000000 };

static const struct {
    const char *name;
    uint32_t rgb;
} colours[] = {
    {"white", 0xFFFFFF}, {"green", 0x30FF30},  {"magenta", 0xFF40FF}, {"yellow", 0xFFF020},
    {"cyan", 0x20F0FF},  {"orange", 0xFF9020}, {"red", 0xFF3030},     {"blue", 0x6080FF},
};

typedef struct {
    bt_beam beam;
    uint8_t source;
    bool is_thick;
} mark;

struct bt_overlay {
    mark ring[MOST_MARKS];
    uint64_t mark_count;
    uint64_t taken[BT_MOST_SOURCES];
    bt_picture shown;
};

bt_overlay *bt_overlay_create(void)
{
    return calloc(1, sizeof(bt_overlay));
}

void bt_overlay_destroy(bt_overlay *overlay)
{
    if (overlay)
        free(overlay->shown.pixels);
    free(overlay);
}

void bt_overlay_add(void *overlay, const bt_event *event)
{
    bt_overlay *o = overlay;
    uint8_t source = event->source % BT_MOST_SOURCES;
    if (event->kind == BT_EVENT_TAKEN)
        o->taken[source]++;
    else if (BT_OVERLAY_EVENTS >> event->kind & 1)
        o->ring[o->mark_count++ % MOST_MARKS] =
            (mark){event->beam, source, event->kind == BT_EVENT_HANDLER};
}

void bt_overlay_clear(bt_overlay *overlay)
{
    overlay->mark_count = 0;
}

/* The busiest source gets the first colour. */
static size_t colour_of(const bt_overlay *overlay, unsigned source)
{
    size_t rank = 0;
    for (unsigned other = 0; other < BT_MOST_SOURCES; other++)
        rank += overlay->taken[other] + (other < source) > overlay->taken[source];
    return rank % (sizeof colours / sizeof colours[0]);
}

const char *bt_overlay_colour(const bt_overlay *overlay, unsigned source)
{
    bool is_marked = source < BT_MOST_SOURCES && overlay->taken[source];
    return is_marked ? colours[colour_of(overlay, source)].name : NULL;
}

uint32_t bt_overlay_rgb(const bt_overlay *overlay, unsigned source)
{
    return colours[colour_of(overlay, source % BT_MOST_SOURCES)].rgb;
}

/* A mark starts at its dot, and fills its line. `margin` makes it larger all round. */
static void paint_mark(const bt_picture *shown, const mark *m, int64_t line_rows, int margin,
                       uint32_t rgb)
{
    enum { THIN_PIXELS = 2, THICK_PIXELS = 6 };
    int64_t left = (int64_t)m->beam.dot * shown->dot_pixels;
    int64_t top = m->beam.line * line_rows;
    int width = m->is_thick ? THICK_PIXELS : THIN_PIXELS;
    for (int64_t y = top - margin; y < top + line_rows + margin; y++)
        for (int64_t x = left - margin; x < left + width + margin; x++)
            if (x >= 0 && y >= 0 && x < shown->width && y < shown->height)
                shown->pixels[y * shown->stride + x] = rgb;
}

/* A picture shows the beam's frame up to the beam, and the frame before from there on. */
static bool is_shown(bt_beam place, bt_beam beam)
{
    bool before = place.line < beam.line || (place.line == beam.line && place.dot < beam.dot);
    return place.frame + !before == beam.frame;
}

static void paint_marks(const bt_overlay *overlay, bt_beam beam, uint32_t line_rows, bool outlines)
{
    for (size_t i = 0; i < smaller(overlay->mark_count, MOST_MARKS); i++) {
        const mark *m = &overlay->ring[i];
        if (is_shown(m->beam, beam) && overlay->taken[m->source])
            paint_mark(&overlay->shown, m, line_rows, outlines,
                       outlines ? OUTLINE_RGB : bt_overlay_rgb(overlay, m->source));
    }
}

const bt_picture *bt_overlay_paint(bt_overlay *overlay, const bt_picture *picture, bt_beam beam)
{
    bt_picture *shown = &overlay->shown;
    uint32_t zoom = bt_overlay_zoom(picture);
    uint32_t line_rows = zoom * picture->line_pixels;
    uint32_t width = picture->width * zoom;
    uint32_t height = picture->height * line_rows;
    if (!shown->pixels || shown->width != width || shown->height != height) {
        free(shown->pixels);
        shown->pixels = calloc((size_t)width * height, sizeof *shown->pixels);
    }
    *shown = (bt_picture){shown->pixels, width, width, height, picture->dot_pixels * zoom, 1};
    if (!shown->pixels)
        return NULL;
    for (size_t y = 0; y < height; y++) {
        const uint32_t *from = picture->pixels + y / line_rows * picture->stride;
        uint32_t *to = shown->pixels + y * width;
        if (zoom == 1)
            memcpy(to, from, width * sizeof *to);
        else
            for (size_t x = 0; x < picture->width; x++)
                to[2 * x] = to[2 * x + 1] = from[x];
    }
    paint_marks(overlay, beam, line_rows, true);
    paint_marks(overlay, beam, line_rows, false);
    return shown;
}
