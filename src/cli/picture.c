#include "picture.h"

#include <png.h>
#include <stdlib.h>

/* The picture in the three bytes a pixel that libpng takes, which the caller frees; or NULL. */
static uint8_t *pack(const bt_picture *picture, png_image *image)
{
    *image = (png_image){.version = PNG_IMAGE_VERSION,
                         .width = picture->width,
                         .height = picture->height,
                         .format = PNG_FORMAT_RGB};
    uint8_t *bytes = malloc((size_t)3 * picture->width * picture->height);
    uint8_t *next = bytes;
    for (size_t y = 0; bytes && y < picture->height; y++) {
        const uint32_t *row = picture->pixels + y * picture->stride;
        for (size_t x = 0; x < picture->width; x++) {
            *next++ = (uint8_t)(row[x] >> 16);
            *next++ = (uint8_t)(row[x] >> 8);
            *next++ = (uint8_t)row[x];
        }
    }
    return bytes;
}

bool write_png(FILE *stream, const bt_picture *picture)
{
    png_image image;
    uint8_t *bytes = pack(picture, &image);
    bool written = bytes && png_image_write_to_stdio(&image, stream, 0, bytes, 0, NULL);
    free(bytes);
    return written;
}

uint8_t *picture_to_png(const bt_picture *picture, size_t *size)
{
    png_image image;
    uint8_t *bytes = pack(picture, &image);
    png_alloc_size_t room = PNG_IMAGE_PNG_SIZE_MAX(image);
    uint8_t *png = bytes ? malloc(room) : NULL;
    if (png && !png_image_write_to_memory(&image, png, &room, 0, bytes, 0, NULL)) {
        free(png);
        png = NULL;
    }
    free(bytes);
    *size = room;
    return png;
}
