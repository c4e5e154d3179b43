/* Refusals and buffers, for the readers of files. */
#include "reading.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool bt_refuse_file(file_reader *r, const bt_file *file, const char *format, ...)
{
    enum { MOST_NAME_BYTES = 70 }; /* of a long path, the end says most */
    int used = 0;
    if (file && file->name) {
        size_t length = strlen(file->name);
        size_t cut = length > MOST_NAME_BYTES ? length - MOST_NAME_BYTES : 0;
        used = snprintf(r->error, BT_ERROR_BYTES, "%s%s: ", cut ? "..." : "", file->name + cut);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(r->error + used, (size_t)(BT_ERROR_BYTES - used), format, arguments);
    va_end(arguments);
    return false;
}

uint8_t *bt_add_buffer(file_reader *r, size_t size)
{
    uint8_t *bytes = r->buffer_count < MOST_BUFFERS ? calloc(size ? size : 1, 1) : NULL;
    if (bytes)
        r->buffers[r->buffer_count++] = bytes;
    else
        bt_refuse_file(r, NULL, "out of memory");
    return bytes;
}

void bt_free_buffers(file_reader *r)
{
    while (r->buffer_count)
        free(r->buffers[--r->buffer_count]);
}
