/* The picture as a PNG. */
#include "cli.h"

#include <png.h>
#include <stdlib.h>

/* Packs the canvas's pixels, where they are, into the three bytes each that libpng takes. */
static png_image pack(const canvas *c)
{
    uint8_t *bytes = (uint8_t *)c->pixels;
    for (size_t i = 0; i < (size_t)c->width * c->height; i++) {
        uint32_t rgb = c->pixels[i];
        *bytes++ = (uint8_t)(rgb >> 16);
        *bytes++ = (uint8_t)(rgb >> 8);
        *bytes++ = (uint8_t)rgb;
    }
    return (png_image){.version = PNG_IMAGE_VERSION,
                       .width = c->width,
                       .height = c->height,
                       .format = PNG_FORMAT_RGB};
}

/* A copy of twice the width, to be shown at twice the height. The caller frees its pixels. */
static bt_picture enlarged(const bt_picture *small)
{
    bt_picture large = {malloc(sizeof *small->pixels * 2 * small->width * small->height),
                        2 * small->width,
                        2 * small->width,
                        small->height,
                        2 * small->dot_pixels,
                        2 * small->line_pixels};
    for (size_t y = 0; large.pixels && y < large.height; y++)
        for (size_t x = 0; x < large.width; x++)
            large.pixels[y * large.stride + x] = small->pixels[y * small->stride + x / 2];
    return large;
}

static bool write_marked(FILE *stream, const bt_picture *picture, bt_beam end,
                         const mark_list *marks, const bt_summary *summary)
{
    canvas c = {0};
    if (!paint_picture(&c, picture, picture->line_pixels))
        return false;
    paint_marks(&c, picture, end, marks, summary);
    png_image image = pack(&c);
    bool written = png_image_write_to_stdio(&image, stream, 0, c.pixels, 0, NULL);
    free(c.pixels);
    return written;
}

/* Where a dot is a single pixel, the marks would hide too much. */
bool write_picture(FILE *stream, const bt_picture *picture, bt_beam end, const mark_list *marks,
                   const bt_summary *summary)
{
    if (!is_small(picture))
        return write_marked(stream, picture, end, marks, summary);
    bt_picture large = enlarged(picture);
    bool written = large.pixels && write_marked(stream, &large, end, marks, summary);
    free(large.pixels);
    return written;
}

uint8_t *picture_to_png(const bt_picture *picture, size_t *size)
{
    canvas c = {0};
    if (!paint_picture(&c, picture, 1))
        return NULL;
    png_image image = pack(&c);
    png_alloc_size_t room = PNG_IMAGE_PNG_SIZE_MAX(image);
    uint8_t *png = malloc(room);
    if (png && !png_image_write_to_memory(&image, png, &room, 0, c.pixels, 0, NULL)) {
        free(png);
        png = NULL;
    }
    free(c.pixels);
    *size = room;
    return png;
}
