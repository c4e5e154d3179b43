/* Symbols: the names that a program's author gave to its addresses.
 *
 *     bt_symbols *symbols = bt_symbols_create();
 *     const char *problem = bt_symbols_read(symbols, labels, strlen(labels), 0);
 *     char place[BT_PLACE_BYTES];
 *     bt_symbols_describe(symbols, 0x0810, place); // "$0810 (start+3)"
 *     bt_symbols_destroy(symbols);
 *
 * The library reads label files that are text. For an ELF file, or any other source of names, list
 * them with a reader of your own, such as libelf, and hand the list to bt_symbols_add.
 */
#ifndef BEAMTICK_SYMBOLS_H
#define BEAMTICK_SYMBOLS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint32_t address;
    const char *name;
} bt_symbol;

typedef struct bt_symbols bt_symbols;

/* An empty table, or NULL if there is no memory. */
bt_symbols *bt_symbols_create(void);
void bt_symbols_destroy(bt_symbols *symbols);

/* Copies `count` symbols into the table, and adds `offset` to each address. A name is cut to 64
 * bytes, and all but printable ASCII becomes '?'. There must be at least one, and a table holds a
 * million at most. Returns NULL; or a line that says what is wrong, and then the table is as it
 * was. */
const char *bt_symbols_add(bt_symbols *symbols, const bt_symbol *list, size_t count,
                           uint32_t offset);

/* The same for the contents of a label file: the output of `nm`, or VICE's labels, in any Unicode
 * encoding. Any bytes are safe to give. */
const char *bt_symbols_read(bt_symbols *symbols, const void *bytes, size_t size, uint32_t offset);

/* The symbols in order of address, from 0, and by name. NULL if there is none. These last until
 * more symbols are added. */
const bt_symbol *bt_symbols_at(const bt_symbols *symbols, size_t index);
const bt_symbol *bt_symbols_find(const bt_symbols *symbols, const char *name);

/* Writes the address, with the name of the last symbol in the 4 KB up to it: "$10144 (work+4)".
 * `symbols` may be NULL for none. */
enum { BT_PLACE_BYTES = 96 };
void bt_symbols_describe(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES]);

/* Writes that name alone: "work+4", or "" if there is none. */
void bt_symbols_name(const bt_symbols *symbols, uint32_t address, char text[BT_PLACE_BYTES]);

#ifdef __cplusplus
}
#endif

#endif
