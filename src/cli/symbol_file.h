/* One file of symbols. The library reads most formats; for an ELF, libelf and libdw do. */
#ifndef BT_CLI_SYMBOL_FILE_H
#define BT_CLI_SYMBOL_FILE_H

#include <beamtick/machine.h>
#include <beamtick/symbols.h>

/* Adds a file's names and lines, `offset` further on. Returns NULL, or what is wrong. */
const char *read_symbol_file(bt_symbols *symbols, const bt_file *file, uint32_t offset);

/* Whether that problem is only that the file has no symbols, as a stripped program has none. */
bool means_no_symbols(const char *problem);

typedef struct {
    uint32_t first_address;
    bool can_move; /* it has kept its relocations, or is linked at 0 */
} elf_placing;

/* Returns false if the file is no ELF, or this build cannot read one. */
bool find_elf_placing(const bt_file *file, elf_placing *placing);

#endif
