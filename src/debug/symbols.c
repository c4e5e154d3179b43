/* The table of symbols. */
#include "symbols.h"

#include "../../common/numbers.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAME_BYTES = 64, MOST_DISTANCE = 0x1000, MOST_SYMBOLS = 1000000 };

bt_symbols *bt_symbols_create(void)
{
    return calloc(1, sizeof(bt_symbols));
}

static void drop_from(bt_symbols *symbols, size_t first)
{
    while (symbols->count > first)
        free((char *)symbols->list[--symbols->count].name);
}

void bt_symbols_destroy(bt_symbols *symbols)
{
    if (!symbols)
        return;
    drop_from(symbols, 0);
    free(symbols->list);
    free(symbols);
}

/* A name ends up on a terminal and in JSON, so all but printable ASCII is replaced. */
static char *printable_copy(const char *name)
{
    size_t length = (size_t)smaller(strlen(name), MOST_NAME_BYTES);
    char *copy = calloc(length + 1, 1);
    for (size_t i = 0; copy && i < length; i++)
        copy[i] = (char)(name[i] < ' ' || name[i] > '~' ? '?' : name[i]);
    return copy;
}

const char *bt_symbols_append(bt_symbols *symbols, uint32_t address, const char *name)
{
    if (symbols->count == MOST_SYMBOLS)
        return "more than a million symbols";
    if (symbols->count == symbols->room) {
        size_t room = 2 * symbols->room + 64;
        bt_symbol *list = realloc(symbols->list, room * sizeof *list);
        if (!list)
            return "out of memory";
        symbols->list = list;
        symbols->room = room;
    }
    char *copy = printable_copy(name);
    if (!copy)
        return "out of memory";
    symbols->list[symbols->count++] = (bt_symbol){address, copy};
    return NULL;
}

/* Of several names for one address, the first in the alphabet comes last, and so is the one shown.
 */
static int by_address(const void *left, const void *right)
{
    const bt_symbol *a = left;
    const bt_symbol *b = right;
    return a->address != b->address ? (a->address < b->address ? -1 : 1) : strcmp(b->name, a->name);
}

const char *bt_symbols_end_batch(bt_symbols *symbols, size_t before, const char *problem)
{
    if (!problem && symbols->count == before)
        problem = "no symbols; give an ELF that is not stripped, the output of nm, or VICE labels";
    if (problem)
        drop_from(symbols, before);
    else
        qsort(symbols->list, symbols->count, sizeof *symbols->list, by_address);
    return problem;
}

const char *bt_symbols_add(bt_symbols *symbols, const bt_symbol *list, size_t count,
                           uint32_t offset)
{
    size_t before = symbols->count;
    const char *problem = NULL;
    for (size_t i = 0; !problem && i < count; i++)
        problem = bt_symbols_append(symbols, list[i].address + offset, list[i].name);
    return bt_symbols_end_batch(symbols, before, problem);
}

const bt_symbol *bt_symbols_at(const bt_symbols *symbols, size_t index)
{
    return index < symbols->count ? &symbols->list[index] : NULL;
}

const bt_symbol *bt_symbols_find(const bt_symbols *symbols, const char *name)
{
    for (size_t i = 0; i < symbols->count; i++)
        if (strcmp(symbols->list[i].name, name) == 0)
            return &symbols->list[i];
    return NULL;
}

void bt_symbols_name(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES])
{
    size_t after = 0;
    for (size_t high = symbols ? symbols->count : 0; after < high;) {
        size_t middle = (after + high) / 2;
        if (symbols->list[middle].address <= address)
            after = middle + 1;
        else
            high = middle;
    }
    const bt_symbol *nearest = after ? &symbols->list[after - 1] : NULL;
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
