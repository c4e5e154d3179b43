/* How a reader hands in what it has found, or says what is wrong. */
#include "reader.h"

#include "../../../common/numbers.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Tools on 64-bit hosts extend the sign of an address such as $FFFF8240. */
static bool is_address(uint64_t value)
{
    return value >> 32 == 0 || value >> 32 == UINT32_MAX;
}

/* The top 64 KB of a 68000's addresses, with 24 bits or with 32. No program is loaded there, so a
 * symbol there that may be an equate is one, and stays put when the program moves. */
static bool is_at_the_top(uint32_t address)
{
    return address >> 16 == 0xFF || address >> 16 == 0xFFFF;
}

void bt_labels_add(reader *r, field name, uint64_t value, symbol_kind kind)
{
    if (r->problem || name.length == 0 || !is_address(value))
        return;
    r->symbol_count++;
    bt_symbol symbol = {(uint32_t)value, name.text, kind == EQUATE};
    if (kind == LABEL || (kind == LABEL_OR_EQUATE && !is_at_the_top(symbol.address)))
        symbol.address += r->offset;
    if (!r->is_trial)
        r->problem = bt_symbols_append(r->symbols, symbol, name.length);
}

field bt_labels_join(char room[MOST_NAME_BYTES], field scope, const char *mark, field name)
{
    const field parts[] = {scope, {mark, scope.length ? strlen(mark) : 0, 0}, name};
    size_t used = 0;
    for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) {
        size_t length = (size_t)smaller(parts[i].length, MOST_NAME_BYTES - used);
        if (length)
            memmove(room + used, parts[i].text, length);
        used += length;
    }
    return (field){room, used, 0};
}

void bt_labels_add_line(reader *r, uint64_t address, uint64_t size, field file, uint64_t line)
{
    bt_source_line source = {(uint32_t)address + r->offset, (uint32_t)size, file.text,
                             (uint32_t)line};
    if (!r->problem)
        r->problem = bt_symbols_append_line(r->symbols, source, file.length);
}

void bt_labels_note_strange(reader *r)
{
    r->strange_count++;
    if (r->symbol_count && !r->strange_line)
        r->strange_line = r->line_number;
}

void bt_labels_refuse(reader *r, const char *format, ...)
{
    if (r->problem)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(r->symbols->problem, sizeof r->symbols->problem, format, arguments);
    va_end(arguments);
    r->problem = r->symbols->problem;
}

void bt_labels_refuse_line(reader *r)
{
    bt_labels_refuse(r, "this looks like %s, but line %zu is not understood", r->format,
                     r->line_number);
}

void bt_labels_refuse_as_truncated(reader *r)
{
    bt_labels_refuse(r, "truncated: this is %s, and its end is missing", r->format);
}
