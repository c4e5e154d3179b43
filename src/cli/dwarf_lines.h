/* The lines of source that an ELF's DWARF data gives, read with libdw. */
#ifndef BT_CLI_DWARF_LINES_H
#define BT_CLI_DWARF_LINES_H

#include <beamtick/symbols.h>

struct Elf;

/* Adds them, `offset` further on. Returns NULL, also if there are none or this build has no libdw;
 * or else what is wrong. A linker leaves the lines of a function that it has dropped at address 0,
 * so a compiler's lines there are taken only if a function really is. */
const char *read_dwarf_lines(bt_symbols *symbols, struct Elf *elf, uint32_t offset,
                             bool has_function_at_0);

#endif
