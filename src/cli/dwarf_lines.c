#include "dwarf_lines.h"

#if defined(HAVE_ELF) && defined(HAVE_DW)
#include <dwarf.h>
#include <elfutils/libdw.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>

#define DAMAGED "damaged: the ELF's DWARF lines cannot be read; strip them with objcopy -g"

enum { MOST_LINES = 1000000, MOST_UNPACKED_BYTES = 64 << 20 };

typedef struct {
    bt_source_line *lines; /* room for MOST_LINES */
    size_t count;
    bool has_function_at_0;
} line_list;

/* Whether the ELF has a table of lines. Adds up what its compressed sections would unpack to. */
static bool has_lines(Elf *elf, uint64_t *unpacked_bytes)
{
    size_t names;
    bool found = false;
    if (elf_getshdrstrndx(elf, &names) != 0)
        return false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        GElf_Chdr packing;
        const char *name =
            gelf_getshdr(section, &header) ? elf_strptr(elf, names, header.sh_name) : NULL;
        found |= name && strcmp(name, ".debug_line") == 0 && header.sh_size;
        if (gelf_getchdr(section, &packing))
            *unpacked_bytes += packing.ch_size < UINT32_MAX ? packing.ch_size : UINT32_MAX;
    }
    return found;
}

/* Where the unit's code that starts at address 0 ends; or 0 if it has none. */
static Dwarf_Addr end_of_code_at_0(Dwarf_Die *unit)
{
    Dwarf_Addr base;
    Dwarf_Addr start;
    Dwarf_Addr end;
    Dwarf_Addr last = 0;
    for (ptrdiff_t at = 0; (at = dwarf_ranges(unit, at, &base, &start, &end)) > 0;)
        last = start == 0 && end > last ? end : last;
    return last;
}

/* Each row of the table holds up to the next one's address. libdw sorts the rows by address, so
 * those of dropped functions are mixed with any real ones there, and all of these are left out. */
static const char *read_unit(line_list *list, Dwarf_Die *unit)
{
    Dwarf_Lines *rows;
    size_t count;
    if (!dwarf_hasattr(unit, DW_AT_stmt_list))
        return NULL;
    if (dwarf_getsrclines(unit, &rows, &count) != 0)
        return DAMAGED;
    bool is_real_at_0 = list->has_function_at_0 || dwarf_srclang(unit) == DW_LANG_Mips_Assembler;
    Dwarf_Addr first = is_real_at_0 ? 0 : end_of_code_at_0(unit);
    for (size_t i = 0; i + 1 < count; i++) {
        Dwarf_Line *row = dwarf_onesrcline(rows, i);
        Dwarf_Addr address;
        Dwarf_Addr end;
        bool is_end;
        int number;
        if (dwarf_lineaddr(row, &address) || dwarf_lineaddr(dwarf_onesrcline(rows, i + 1), &end) ||
            dwarf_lineendsequence(row, &is_end) || dwarf_lineno(row, &number))
            return DAMAGED;
        const char *file = dwarf_linesrc(row, NULL, NULL);
        if (is_end || !file || end <= address || address < first || number <= 0 ||
            !dwarf_haspc(unit, address))
            continue;
        if (list->count == MOST_LINES)
            return "more than a million source lines";
        list->lines[list->count++] =
            (bt_source_line){(uint32_t)address, (uint32_t)(end - address), file, (uint32_t)number};
    }
    return NULL;
}

static const char *read_units(line_list *list, Dwarf *dwarf)
{
    const char *problem = NULL;
    for (Dwarf_Off at = 0, next; !problem; at = next) {
        size_t header_bytes;
        Dwarf_Die unit;
        int status = dwarf_nextcu(dwarf, at, &next, &header_bytes, NULL, NULL, NULL);
        if (status > 0)
            break;
        if (status < 0 || !dwarf_offdie(dwarf, at + header_bytes, &unit))
            return DAMAGED;
        problem = read_unit(list, &unit);
    }
    return problem;
}

const char *read_dwarf_lines(bt_symbols *symbols, struct Elf *elf, uint32_t offset,
                             bool has_function_at_0)
{
    uint64_t unpacked_bytes = 0;
    if (!has_lines(elf, &unpacked_bytes))
        return NULL;
    if (unpacked_bytes > MOST_UNPACKED_BYTES)
        return "the ELF's DWARF data unpacks to more than 64 MB; strip it with objcopy -g";
    Dwarf *dwarf = dwarf_begin_elf(elf, DWARF_C_READ, NULL);
    if (!dwarf)
        return DAMAGED;
    line_list list = {malloc(MOST_LINES * sizeof *list.lines), 0, has_function_at_0};
    const char *problem = list.lines ? read_units(&list, dwarf) : "out of memory";
    if (!problem)
        problem = bt_symbols_add_lines(symbols, list.lines, list.count, offset);
    free(list.lines);
    dwarf_end(dwarf);
    return problem;
}

#else

const char *read_dwarf_lines(bt_symbols *symbols, struct Elf *elf, uint32_t offset,
                             bool has_function_at_0)
{
    (void)symbols;
    (void)elf;
    (void)offset;
    (void)has_function_at_0;
    return NULL;
}

#endif
