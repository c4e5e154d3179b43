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

bool write_picture(FILE *stream, const bt_picture *picture, bt_beam end, const mark_list *marks,
                   const bt_summary *summary)
{
    canvas c = {0};
    if (!paint_picture(&c, picture, true))
        return false;
    paint_marks(&c, picture, end, marks, summary);
    png_image image = pack(&c);
    bool written = png_image_write_to_stdio(&image, stream, 0, c.pixels, 0, NULL);
    free(c.pixels);
    return written;
}

uint8_t *picture_to_png(const bt_picture *picture, size_t *size)
{
    canvas c = {0};
    if (!paint_picture(&c, picture, false))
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
