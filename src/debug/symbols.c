/* The table of symbols. */
#include "symbols.h"

#include "../../common/numbers.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DISTANCE = 0x1000 };

/* What assemblers put between a scope and a name in it. */
#define SCOPE_MARKS ".:@"

bt_symbols *bt_symbols_create(void)
{
    return calloc(1, sizeof(bt_symbols));
}

static void drop_from(bt_symbols *symbols, size_t first)
{
    while (symbols->name_count > first)
        free((char *)symbols->names[--symbols->name_count].symbol.name);
}

void bt_symbols_destroy(bt_symbols *symbols)
{
    if (!symbols)
        return;
    drop_from(symbols, 0);
    bt_symbols_free_lines(symbols);
    free(symbols->names);
    free(symbols);
}

/* ---- Adding ---- */

void *bt_symbols_make_room(void *list, size_t item_bytes, size_t count, size_t *room)
{
    if (count < *room)
        return list;
    size_t more = 2 * *room + 64;
    list = realloc(list, more * item_bytes);
    if (list)
        *room = more;
    return list;
}

void bt_symbols_copy_printable(char *copy, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        copy[i] = (char)(text[i] < ' ' || text[i] > '~' ? '?' : text[i]);
    copy[length] = '\0';
}

const char *bt_symbols_append(bt_symbols *symbols, bt_symbol symbol, size_t length)
{
    if (symbols->name_count == MOST_ENTRIES)
        return "more than a million symbols";
    symbol_entry *names = bt_symbols_make_room(symbols->names, sizeof *names, symbols->name_count,
                                               &symbols->name_room);
    if (!names)
        return "out of memory";
    symbols->names = names;
    length = (size_t)smaller(length, MOST_NAME_BYTES);
    char *copy = malloc(length + 1);
    if (!copy)
        return "out of memory";
    bt_symbols_copy_printable(copy, symbol.name, length);
    symbol.name = copy;
    names[symbols->name_count++] = (symbol_entry){symbol, symbols->batch};
    return NULL;
}

/* Local labels, and those that a linker made, say less than a plain name does. */
static int obscurity(const char *name)
{
    if (!isalpha((unsigned char)name[strspn(name, "_")]) || name[strlen(name) - 1] == '_')
        return 3;
    return strpbrk(name, SCOPE_MARKS) ? 2 : *name == '_';
}

/* Of several names for one address, the last is shown. That is the plainest from the earliest
 * batch, and then the first in the alphabet. */
static int in_order(const void *left, const void *right)
{
    const symbol_entry *first = left;
    const symbol_entry *second = right;
    const bt_symbol *a = &first->symbol;
    const bt_symbol *b = &second->symbol;
    if (a->is_equate != b->is_equate)
        return a->is_equate - b->is_equate;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    if (first->batch != second->batch)
        return first->batch > second->batch ? -1 : 1;
    int difference = obscurity(b->name) - obscurity(a->name);
    return difference ? difference : strcmp(b->name, a->name);
}

static void sort_names(bt_symbols *symbols)
{
    qsort(symbols->names, symbols->name_count, sizeof *symbols->names, in_order);
    symbols->sorted_name_count = symbols->name_count;
    symbols->label_count = 0;
    for (size_t i = 0; i < symbols->name_count; i++)
        symbols->label_count += !symbols->names[i].symbol.is_equate;
}

const char *bt_symbols_end_batch(bt_symbols *symbols, const char *problem)
{
    if (problem) {
        drop_from(symbols, symbols->sorted_name_count);
        symbols->line_count = symbols->sorted_line_count;
    }
    if (symbols->name_count > symbols->sorted_name_count)
        sort_names(symbols);
    if (symbols->line_count > symbols->sorted_line_count)
        bt_symbols_sort_lines(symbols);
    symbols->batch++;
    return problem;
}

const char *bt_symbols_add(bt_symbols *symbols, const bt_symbol *list, size_t count,
                           uint32_t offset)
{
    const char *problem = NULL;
    for (size_t i = 0; !problem && i < count; i++) {
        bt_symbol symbol = list[i];
        symbol.address += symbol.is_equate ? 0 : offset;
        problem = bt_symbols_append(symbols, symbol, strlen(symbol.name));
    }
    return bt_symbols_end_batch(symbols, problem);
}

/* ---- Looking up ---- */

const bt_symbol *bt_symbols_at(const bt_symbols *symbols, size_t index)
{
    return symbols && index < symbols->name_count ? &symbols->names[index].symbol : NULL;
}

typedef enum { UNLIKE, SAME_IN_A_SCOPE, SAME_BUT_FOR_CASE, SAME } likeness;

static likeness compare_names(const char *name, const char *wanted, size_t wanted_length)
{
    size_t length = strlen(name);
    if (length < wanted_length)
        return UNLIKE;
    const char *end = name + length - wanted_length;
    for (size_t i = 0; i < wanted_length; i++)
        if (tolower((unsigned char)end[i]) != tolower((unsigned char)wanted[i]))
            return UNLIKE;
    if (end == name)
        return strncmp(name, wanted, length) == 0 ? SAME : SAME_BUT_FOR_CASE;
    return strchr(SCOPE_MARKS, end[-1]) || strchr(SCOPE_MARKS, *end) ? SAME_IN_A_SCOPE : UNLIKE;
}

const bt_symbol *bt_symbols_find(const bt_symbols *symbols, const char *name)
{
    size_t length = (size_t)smaller(strlen(name), MOST_NAME_BYTES);
    const bt_symbol *found = NULL;
    likeness best = UNLIKE;
    const bt_symbol *symbol;
    for (size_t i = 0; length && best != SAME && (symbol = bt_symbols_at(symbols, i)); i++) {
        likeness like = compare_names(symbol->name, name, length);
        if (like > best) {
            best = like;
            found = symbol;
        } else if (like == best && found && found->address != symbol->address) {
            found = NULL;
        }
    }
    return found;
}

void bt_symbols_name(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES])
{
    size_t after = 0;
    for (size_t high = symbols ? symbols->label_count : 0; after < high;) {
        size_t middle = (after + high) / 2;
        if (symbols->names[middle].symbol.address <= address)
            after = middle + 1;
        else
            high = middle;
    }
    const bt_symbol *nearest = after ? &symbols->names[after - 1].symbol : NULL;
    if (!nearest || address - nearest->address > MOST_DISTANCE)
        text[0] = '\0';
    else if (address == nearest->address)
        snprintf(text, BT_PLACE_BYTES, "%s", nearest->name);
    else
        snprintf(text, BT_PLACE_BYTES, "%s+%" PRIu32, nearest->name, address - nearest->address);
}

void bt_symbols_describe(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES])
{
    char name[BT_PLACE_BYTES];
    bt_symbols_name(symbols, address, name);
    if (*name)
        snprintf(text, BT_PLACE_BYTES, "$%04" PRIX32 " (%.80s)", address, name);
    else
        snprintf(text, BT_PLACE_BYTES, "$%04" PRIX32, address);
}
