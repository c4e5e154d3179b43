#include "symbol_file.h"

#include <stdlib.h>
#include <string.h>

#ifdef HAVE_ELF
#include <gelf.h>

/* An ELF file has one table of symbols at most. Returns it and sets its `header`, or returns NULL.
 */
static Elf_Data *find_table(Elf *elf, GElf_Shdr *header)
{
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));)
        if (gelf_getshdr(section, header) && header->sh_type == SHT_SYMTAB)
            return elf_getdata(section, NULL);
    return NULL;
}

/* Undefined and absolute symbols name no place, and nor do those of sections and files. */
static const char *read_elf(bt_symbols *symbols, const bt_file *file, uint32_t offset)
{
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory((char *)file->bytes, file->size);
    GElf_Shdr header;
    Elf_Data *table = find_table(elf, &header);
    size_t most = table ? table->d_size / sizeof(Elf32_Sym) : 0;
    bt_symbol *list = calloc(most + 1, sizeof *list);
    size_t count = 0;
    GElf_Sym entry;
    for (size_t i = 0; list && i < most && gelf_getsym(table, (int)i, &entry); i++) {
        const char *name = elf_strptr(elf, header.sh_link, entry.st_name);
        if (name && *name && entry.st_shndx != SHN_UNDEF && entry.st_shndx != SHN_ABS &&
            GELF_ST_TYPE(entry.st_info) <= STT_FUNC)
            list[count++] = (bt_symbol){(uint32_t)entry.st_value, name};
    }
    const char *problem = list ? bt_symbols_add(symbols, list, count, offset) : "out of memory";
    free(list);
    elf_end(elf);
    return problem;
}
#endif

const char *read_symbol_file(bt_symbols *symbols, const bt_file *file, uint32_t offset)
{
#ifdef HAVE_ELF
    if (file->size >= SELFMAG && memcmp(file->bytes, ELFMAG, SELFMAG) == 0)
        return read_elf(symbols, file, offset);
#endif
    return bt_symbols_read(symbols, file->bytes, file->size, offset);
}
