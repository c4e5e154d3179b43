/* Symbols: the names that a program's author gave to its addresses, and the lines of source that
 * its bytes came from.
 *
 *     bt_symbols *symbols = bt_symbols_create();
 *     const char *problem = bt_symbols_read(symbols, labels, strlen(labels), 0);
 *     char place[BT_PLACE_BYTES];
 *     bt_symbols_describe(symbols, 0x0810, place); // "$0810 (start+3)"
 *     bt_symbols_destroy(symbols);
 *
 * The library reads the files that docs/symbols.md lists, but for ELF. For an ELF file, or any
 * other source, use a reader of your own, such as libelf, and hand in what it finds.
 *
 * Each call that adds to a table returns NULL; or a line that says what is wrong, and then the
 * table is as it was. That line, and all that a table gives out, last until the next such call.
 */
#ifndef BEAMTICK_SYMBOLS_H
#define BEAMTICK_SYMBOLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint32_t address;
    const char *name;
    bool is_equate; /* a constant: it can be found by name, but names no code and takes no offset */
} bt_symbol;

/* The `size` bytes from `address` came from this line. A file's first line is 1. */
typedef struct {
    uint32_t address, size;
    const char *file;
    uint32_t line;
} bt_source_line;

typedef struct bt_symbols bt_symbols;

/* An empty table, or NULL if there is no memory. */
bt_symbols *bt_symbols_create(void);
void bt_symbols_destroy(bt_symbols *symbols);

/* ---- Filling a table. `offset` is how far the program was moved when it was loaded ---- */

/* Adds the symbols and lines of a label, map or debug file, or of a GEMDOS program. The contents
 * say which format it is. Any bytes are safe to give. */
const char *bt_symbols_read(bt_symbols *symbols, const void *bytes, size_t size, uint32_t offset);

/* These copy a list into the table, which holds a million of each at most. A name is cut to 64
 * bytes. In names and paths, all but printable ASCII becomes '?'. */
const char *bt_symbols_add(bt_symbols *symbols, const bt_symbol *list, size_t count,
                           uint32_t offset);
const char *bt_symbols_add_lines(bt_symbols *symbols, const bt_source_line *list, size_t count,
                                 uint32_t offset);

/* ---- Looking up. `symbols` may be NULL for none, and each gives NULL if nothing is found ---- */

/* The symbols in turn, from 0: the labels in order of address, and then the equates. */
const bt_symbol *bt_symbols_at(const bt_symbols *symbols, size_t index);

/* The symbol of that name. Failing that, the one that differs only in the case of its letters or
 * by a scope before it, as "Music.play" does from "play", unless several addresses would fit. */
const bt_symbol *bt_symbols_find(const bt_symbols *symbols, const char *name);

/* Writes the address, with the name of the last label in the 4 KB up to it: "$10144 (work+4)". */
enum { BT_PLACE_BYTES = 96 };
void bt_symbols_describe(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES]);

/* Writes that name alone: "work+4", or "" if there is none. */
void bt_symbols_name(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES]);
/* The lines in turn, from 0, in order of address. One line of source may come several times. */
const bt_source_line *bt_symbols_line_at(const bt_symbols *symbols, size_t index);

/* The line that an address came from. There is none where overlays give it two. */
const bt_source_line *bt_symbols_line_of(const bt_symbols *symbols, uint32_t address);

#ifdef __cplusplus
}
#endif

#endif
