/* The inside of a table of symbols, for the readers of label files. */
#ifndef BT_DEBUG_SYMBOLS_H
#define BT_DEBUG_SYMBOLS_H

#include <beamtick/symbols.h>

enum { MOST_NAME_BYTES = 64, MOST_ENTRIES = 1000000, PROBLEM_BYTES = 200 };

typedef struct {
    bt_symbol symbol; /* it owns the name */
    uint32_t batch;
} symbol_entry;

/* What is added in one call is a batch. It lies after the sorted entries until the batch ends. */
struct bt_symbols {
    symbol_entry *names;
    size_t name_count, sorted_name_count, name_room;
    size_t label_count; /* the sorted labels come before the sorted equates */
    bt_source_line *lines;
    size_t line_count, sorted_line_count, line_room;
    char **paths; /* a hash table that owns the lines' file names; NULL until there is one */
    size_t path_count;
    uint32_t batch;
    char problem[PROBLEM_BYTES];
};

/* ---- symbols.c ---- */

/* Adds to the batch. The name has `length` bytes. Returns NULL, or what is wrong. */
const char *bt_symbols_append(bt_symbols *symbols, bt_symbol symbol, size_t length);

/* Sorts the batch into the table, or drops it if there is a problem. Returns the problem. */
const char *bt_symbols_end_batch(bt_symbols *symbols, const char *problem);

/* Returns `list`, or a larger copy of it, with room for more than `count` items. If there is no
 * memory it returns NULL, and `list` stands. */
void *bt_symbols_make_room(void *list, size_t item_bytes, size_t count, size_t *room);

/* Names and paths end up on a terminal and in JSON, so this replaces all but printable ASCII. */
void bt_symbols_copy_printable(char *copy, const char *text, size_t length);

/* ---- source_lines.c ---- */

/* Adds to the batch. The file's name has `length` bytes. Returns NULL, or what is wrong. */
const char *bt_symbols_append_line(bt_symbols *symbols, bt_source_line line, size_t length);

void bt_symbols_sort_lines(bt_symbols *symbols);
void bt_symbols_free_lines(bt_symbols *symbols);

#endif
