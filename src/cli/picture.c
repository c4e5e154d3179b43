/* The picture as a PNG, with a mark for each interrupt that was taken: a thin one where its source
 * fired, and a thick one where its handler started. */
#include "cli.h"

#include <png.h>
#include <stdlib.h>

static const struct {
    const char *name;
    uint32_t rgb;
} colours[] = {
    {"white", 0xFFFFFF}, {"green", 0x30FF30},  {"magenta", 0xFF40FF}, {"yellow", 0xFFF020},
    {"cyan", 0x20F0FF},  {"orange", 0xFF9020}, {"red", 0xFF3030},     {"blue", 0x6080FF},
};

typedef struct {
    uint8_t *bytes;
    uint32_t width, height;
} canvas;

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
    if (x < 0 || y < 0 || x >= c->width || y >= c->height)
        return;
    uint8_t *pixel = c->bytes + 3 * (y * c->width + x);
    pixel[0] = (uint8_t)(rgb >> 16);
    pixel[1] = (uint8_t)(rgb >> 8);
    pixel[2] = (uint8_t)rgb;
}

/* A mark starts at its dot, and fills its line. `grown` adds an outline all round. */
static void paint_mark(const canvas *c, const bt_picture *picture, const mark *m, int grown,
                       uint32_t rgb)
{
    enum { FIRED_PIXELS = 2, HANDLER_PIXELS = 6 };
    int64_t left = (int64_t)m->beam.dot * picture->dot_pixels;
    int64_t top = (int64_t)m->beam.line * picture->line_pixels;
    int width = m->is_handler ? HANDLER_PIXELS : FIRED_PIXELS;
    for (int64_t y = top - grown; y < top + picture->line_pixels + grown; y++)
        for (int64_t x = left - grown; x < left + width + grown; x++)
            put_pixel(c, x, y, rgb);
}

/* The picture shows this frame up to the beam, and the one before from there on. */
static bool is_shown(bt_beam beam, bt_beam end)
{
    bool before = beam.line < end.line || (beam.line == end.line && beam.dot < end.dot);
    return beam.frame + !before == end.frame;
}

static void paint_marks(const canvas *c, const bt_picture *picture, bt_beam end,
                        const mark_list *marks, const bt_summary *summary, bool outlines)
{
    for (size_t i = 0; i < bt_earlier(marks->count, MOST_MARKS); i++) {
        const mark *m = &marks->ring[i];
        if (is_shown(m->beam, end) && summary->sources[m->source].taken)
            paint_mark(c, picture, m, outlines,
                       outlines ? 0 : colours[colour_of(summary, m->source)].rgb);
    }
}

static canvas paint_picture(const bt_picture *picture, uint32_t line_pixels)
{
    canvas c = {.width = picture->width, .height = picture->height * line_pixels};
    c.bytes = calloc((size_t)c.width * c.height, 3);
    for (uint32_t y = 0; c.bytes && y < c.height; y++)
        for (uint32_t x = 0; x < c.width; x++)
            put_pixel(&c, x, y, picture->pixels[y / line_pixels * picture->stride + x]);
    return c;
}

static png_image image_of(const canvas *c)
{
    return (png_image){.version = PNG_IMAGE_VERSION,
                       .width = c->width,
                       .height = c->height,
                       .format = PNG_FORMAT_RGB};
}

bool write_picture(FILE *stream, const bt_picture *picture, bt_beam end, const mark_list *marks,
                   const bt_summary *summary)
{
    canvas c = paint_picture(picture, picture->line_pixels);
    if (!c.bytes)
        return false;
    paint_marks(&c, picture, end, marks, summary, true);
    paint_marks(&c, picture, end, marks, summary, false);
    png_image image = image_of(&c);
    bool written = png_image_write_to_stdio(&image, stream, 0, c.bytes, 0, NULL);
    free(c.bytes);
    return written;
}

uint8_t *picture_to_png(const bt_picture *picture, size_t *size)
{
    canvas c = paint_picture(picture, 1);
    png_image image = image_of(&c);
    png_alloc_size_t room = PNG_IMAGE_PNG_SIZE_MAX(image);
    uint8_t *png = c.bytes ? malloc(room) : NULL;
    if (png && !png_image_write_to_memory(&image, png, &room, 0, c.bytes, 0, NULL)) {
        free(png);
        png = NULL;
    }
    free(c.bytes);
    *size = room;
    return png;
}
