#include "symbol_file.h"

#include "dwarf_lines.h"

#include <stdlib.h>
#include <string.h>

#define NO_SYMBOLS "no symbols"

bool means_no_symbols(const char *problem)
{
    return strncmp(problem, NO_SYMBOLS, strlen(NO_SYMBOLS)) == 0;
}

#ifdef HAVE_ELF
#include <gelf.h>

enum { MOST_SYMBOLS = 1000000 };

static bool is_elf(const bt_file *file)
{
    return file->size >= SELFMAG && memcmp(file->bytes, ELFMAG, SELFMAG) == 0;
}

static Elf *open_elf(const bt_file *file)
{
    elf_version(EV_CURRENT);
    return elf_memory((char *)file->bytes, file->size);
}

/* All zeroes if there is no such section. */
static GElf_Shdr header_of(Elf_Scn *section)
{
    GElf_Shdr header;
    return section && gelf_getshdr(section, &header) ? header : (GElf_Shdr){0};
}

static bool lies_in(const bt_file *file, uint64_t offset, uint64_t size)
{
    return offset <= file->size && size <= file->size - offset;
}

/* libelf takes a file whose sections are cut off for one that has none. */
static bool is_whole(Elf *elf, const bt_file *file, GElf_Ehdr *header)
{
    if (!elf || !gelf_getehdr(elf, header) ||
        !lies_in(file, header->e_shoff, (uint64_t)header->e_shnum * header->e_shentsize))
        return false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr part = header_of(section);
        if (part.sh_type != SHT_NOBITS && !lies_in(file, part.sh_offset, part.sh_size))
            return false;
    }
    return true;
}

/* An ELF file has one table of symbols at most. */
static Elf_Scn *find_table(Elf *elf)
{
    Elf_Scn *section = NULL;
    while ((section = elf_nextscn(elf, section)) && header_of(section).sh_type != SHT_SYMTAB)
        continue;
    return section;
}

static size_t count_code_sections(Elf *elf)
{
    size_t count = 0;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));)
        count += header_of(section).sh_flags & SHF_EXECINSTR && header_of(section).sh_size;
    return count;
}

/* Undefined symbols name no place, and nor do those of sections, files and debugging data. In an
 * object file every section starts at 0, so only the labels of its code are taken. */
static bool is_wanted(Elf *elf, const GElf_Sym *entry, bool is_object_file)
{
    uint64_t flags = header_of(elf_getscn(elf, entry->st_shndx)).sh_flags;
    return GELF_ST_TYPE(entry->st_info) <= STT_FUNC &&
           (entry->st_shndx == SHN_ABS || flags & (is_object_file ? SHF_EXECINSTR : SHF_ALLOC));
}

static const char *read_table(bt_symbols *symbols, Elf *elf, bool is_object_file, uint32_t offset,
                              bool *has_function_at_0)
{
    Elf_Scn *section = find_table(elf);
    if (!section)
        return NO_SYMBOLS ": this ELF is stripped; link it without -s";
    Elf_Data *table = elf_getdata(section, NULL);
    if (!table)
        return "damaged: the ELF's symbol table cannot be read";
    size_t most = table->d_size / gelf_fsize(elf, ELF_T_SYM, 1, EV_CURRENT);
    if (most > MOST_SYMBOLS)
        return "more than a million symbols";
    bt_symbol *list = calloc(most + 1, sizeof *list);
    if (!list)
        return "out of memory";
    size_t count = 0;
    GElf_Sym entry;
    for (size_t i = 0; i < most && gelf_getsym(table, (int)i, &entry); i++) {
        const char *name = elf_strptr(elf, header_of(section).sh_link, entry.st_name);
        if (!name || !*name || !is_wanted(elf, &entry, is_object_file))
            continue;
        list[count++] = (bt_symbol){(uint32_t)entry.st_value, name, entry.st_shndx == SHN_ABS};
        *has_function_at_0 |= entry.st_value == 0 && GELF_ST_TYPE(entry.st_info) == STT_FUNC;
    }
    const char *problem = count ? bt_symbols_add(symbols, list, count, offset)
                                : NO_SYMBOLS ": this ELF's table has no labels";
    free(list);
    return problem;
}

static const char *read_elf(bt_symbols *symbols, Elf *elf, const bt_file *file, uint32_t offset)
{
    GElf_Ehdr header;
    if (!is_whole(elf, file, &header))
        return "truncated or damaged: a part of this ELF lies beyond its end";
    bool is_object_file = header.e_type == ET_REL;
    if (is_object_file && count_code_sections(elf) > 1)
        return "this ELF is an object file with several sections of code; link it first, with ld";
    bool has_function_at_0 = false;
    const char *problem = read_table(symbols, elf, is_object_file, offset, &has_function_at_0);
    return problem || is_object_file ? problem
                                     : read_dwarf_lines(symbols, elf, offset, has_function_at_0);
}

const char *read_symbol_file(bt_symbols *symbols, const bt_file *file, uint32_t offset)
{
    if (!is_elf(file))
        return bt_symbols_read(symbols, file->bytes, file->size, offset);
    Elf *elf = open_elf(file);
    const char *problem = read_elf(symbols, elf, file, offset);
    elf_end(elf);
    return problem;
}

bool find_elf_placing(const bt_file *file, elf_placing *placing)
{
    if (!is_elf(file))
        return false;
    Elf *elf = open_elf(file);
    *placing = (elf_placing){.first_address = UINT32_MAX};
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));) {
        GElf_Shdr part = header_of(section);
        if (part.sh_flags & SHF_ALLOC && part.sh_size && part.sh_type != SHT_NOBITS &&
            part.sh_type != SHT_NOTE && part.sh_type < SHT_LOPROC &&
            part.sh_addr < placing->first_address)
            placing->first_address = (uint32_t)part.sh_addr;
        placing->can_move |= part.sh_type == SHT_RELA &&
                             header_of(elf_getscn(elf, part.sh_info)).sh_flags & SHF_ALLOC;
    }
    placing->can_move |= placing->first_address == 0;
    elf_end(elf);
    return true;
}

#else

const char *read_symbol_file(bt_symbols *symbols, const bt_file *file, uint32_t offset)
{
    return bt_symbols_read(symbols, file->bytes, file->size, offset);
}

bool find_elf_placing(const bt_file *file, elf_placing *placing)
{
    (void)file;
    (void)placing;
    return false;
}

#endif
