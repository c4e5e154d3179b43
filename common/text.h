/* Text that is written in pieces into a caller's buffer, and cut where that ends. */
#ifndef BT_COMMON_TEXT_H
#define BT_COMMON_TEXT_H

#include "compiler.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct {
    char *end; /* of what has been written */
    size_t room;
} text_buffer;

static inline text_buffer open_text(char *text, size_t size)
{
    if (size)
        *text = '\0';
    return (text_buffer){text, size};
}

LIKE_PRINTF(2) static inline void add_text(text_buffer *text, const char *format, ...)
{
    if (!text->room)
        return;
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(text->end, text->room, format, arguments);
    va_end(arguments);
    length = length < text->room ? length : text->room - 1;
    text->end += length;
    text->room -= length;
}

#endif
