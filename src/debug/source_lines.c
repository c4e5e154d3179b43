/* The part of a table of symbols that says which line of source each byte came from. */
#include "symbols.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PATH_BYTES = 1024, MOST_PATHS = 10000, PATH_SLOTS = 1 << 14 };

/* How many lines before an address are searched for one that covers it. Lines overlap only where
 * overlays do, and there a long line of data may start before many short ones. */
enum { MOST_OVERLAPS = 256 };

/* Replaces `line->file` with the table's one copy of that path. Returns NULL, or what is wrong. */
static const char *share_path(bt_symbols *symbols, bt_source_line *line, size_t length)
{
    if (length > MOST_PATH_BYTES)
        return "a source file's path is longer than 1,024 bytes";
    if (!symbols->paths && !(symbols->paths = calloc(PATH_SLOTS, sizeof *symbols->paths)))
        return "out of memory";
    char path[MOST_PATH_BYTES + 1];
    bt_symbols_copy_printable(path, line->file, length);
    size_t slot = 0;
    for (size_t i = 0; i < length; i++)
        slot = (slot * 131 + (size_t)path[i]) % PATH_SLOTS;
    while (symbols->paths[slot] && strcmp(symbols->paths[slot], path) != 0)
        slot = (slot + 1) % PATH_SLOTS;
    if (!symbols->paths[slot]) {
        if (symbols->path_count == MOST_PATHS)
            return "more than 10,000 source files";
        char *copy = malloc(length + 1);
        if (!copy)
            return "out of memory";
        symbols->paths[slot] = memcpy(copy, path, length + 1);
        symbols->path_count++;
    }
    line->file = symbols->paths[slot];
    return NULL;
}

const char *bt_symbols_append_line(bt_symbols *symbols, bt_source_line line, size_t length)
{
    if (line.size == 0 || line.line == 0)
        return NULL;
    if (symbols->line_count == MOST_ENTRIES)
        return "more than a million source lines";
    bt_source_line *lines = bt_symbols_make_room(symbols->lines, sizeof *lines, symbols->line_count,
                                                 &symbols->line_room);
    if (!lines)
        return "out of memory";
    symbols->lines = lines;
    const char *problem = share_path(symbols, &line, length);
    if (!problem)
        lines[symbols->line_count++] = line;
    return problem;
}

const char *bt_symbols_add_lines(bt_symbols *symbols, const bt_source_line *list, size_t count,
                                 uint32_t offset)
{
    const char *problem = NULL;
    for (size_t i = 0; !problem && i < count; i++) {
        bt_source_line line = list[i];
        line.address += offset;
        problem = bt_symbols_append_line(symbols, line, strlen(line.file));
    }
    return bt_symbols_end_batch(symbols, problem);
}

static int in_order(const void *left, const void *right)
{
    const bt_source_line *a = left;
    const bt_source_line *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return a->line != b->line ? (a->line < b->line ? -1 : 1) : strcmp(a->file, b->file);
}

/* A file that is read twice gives each line once. */
void bt_symbols_sort_lines(bt_symbols *symbols)
{
    bt_source_line *lines = symbols->lines;
    qsort(lines, symbols->line_count, sizeof *lines, in_order);
    size_t kept = 0;
    for (size_t i = 0; i < symbols->line_count; i++)
        if (kept == 0 || in_order(&lines[kept - 1], &lines[i]) != 0)
            lines[kept++] = lines[i];
    symbols->line_count = symbols->sorted_line_count = kept;
}

void bt_symbols_free_lines(bt_symbols *symbols)
{
    for (size_t i = 0; symbols->paths && i < PATH_SLOTS; i++)
        free(symbols->paths[i]);
    free(symbols->paths);
    free(symbols->lines);
}

const bt_source_line *bt_symbols_line_at(const bt_symbols *symbols, size_t index)
{
    return symbols && index < symbols->line_count ? &symbols->lines[index] : NULL;
}

const bt_source_line *bt_symbols_line_of(const bt_symbols *symbols, uint32_t address)
{
    size_t after = 0;
    for (size_t high = symbols ? symbols->line_count : 0; after < high;) {
        size_t middle = (after + high) / 2;
        if (symbols->lines[middle].address <= address)
            after = middle + 1;
        else
            high = middle;
    }
    const bt_source_line *found = NULL;
    for (size_t back = 1; back <= after && back <= MOST_OVERLAPS; back++) {
        const bt_source_line *line = &symbols->lines[after - back];
        if (address - line->address >= line->size)
            continue;
        if (found && (found->line != line->line || found->file != line->file))
            return NULL;
        found = line;
    }
    return found;
}
