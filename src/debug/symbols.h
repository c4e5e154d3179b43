/* Names for addresses: from an ELF, from the output of `nm`, or from a VICE label file. */
#ifndef BT_SYMBOLS_H
#define BT_SYMBOLS_H

#include <beamtick/machine.h>

typedef struct {
    uint32_t address;
    char *name; /* printable ASCII */
} symbol;

/* Start from all zeroes. */
typedef struct {
    symbol *list;
    size_t count, room;
    const char *problem;
} symbol_table;

/* Adds a file's names, `offset` further on. Returns NULL, or what is wrong. */
const char *add_symbols(symbol_table *table, const bt_file *file, uint32_t offset);
void free_symbols(symbol_table *table);

const symbol *find_symbol(const symbol_table *table, const char *name);

enum { PLACE_BYTES = 96 };

/* "$010144 (work+4)" */
void name_address(const symbol_table *table, uint32_t address, char text[PLACE_BYTES]);

#endif
