/* The files that --symbols names. The library reads those that are text, and libelf the others. */
#ifndef BT_CLI_SYMBOL_FILE_H
#define BT_CLI_SYMBOL_FILE_H

#include <beamtick/machine.h>
#include <beamtick/symbols.h>

/* Adds a file's names, `offset` further on. Returns NULL, or what is wrong. */
const char *read_symbol_file(bt_symbols *symbols, const bt_file *file, uint32_t offset);

#endif
