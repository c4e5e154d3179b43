/* Pictures as PNG files. */
#ifndef BT_CLI_PICTURE_H
#define BT_CLI_PICTURE_H

#include <beamtick/board.h>

#include <stdio.h>

bool write_png(FILE *stream, const bt_picture *picture);

/* The PNG's bytes, which the caller frees; or NULL. */
uint8_t *picture_to_png(const bt_picture *picture, size_t *size);

#endif
