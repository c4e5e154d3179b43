/* What every reader of a file needs: a way to refuse it, and room for what it unpacks. */
#ifndef BT_READING_H
#define BT_READING_H

#include "../../common/bytes.h"
#include "../../common/compiler.h"
#include "../../common/numbers.h"

#include <beamtick/media.h>
#include <beamtick/state.h>

#include <string.h>

#define STARTS_WITH(file, text) \
    ((file)->size >= sizeof(text) - 1 && memcmp((file)->bytes, text, sizeof(text) - 1) == 0)

enum { MOST_BUFFERS = 4 };

/* Set `error`, which has BT_ERROR_BYTES, and zero the rest. */
typedef struct {
    char *error;
    uint8_t *buffers[MOST_BUFFERS];
    size_t buffer_count;
} file_reader;

/* Sets the error, after the name of `file` if that is not NULL. Returns false. */
LIKE_PRINTF(3) bool bt_refuse_file(file_reader *r, const bt_file *file, const char *format, ...);

/* Zeroed bytes that last until bt_free_buffers. On failure, NULL, and the error is set. */
uint8_t *bt_add_buffer(file_reader *r, size_t size);
void bt_free_buffers(file_reader *r);

#endif
