#include "symbols.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef HAVE_ELF
#include <gelf.h>
#endif

enum { MOST_NAME_BYTES = 64, MOST_DISTANCE = 0x1000, LINE_BYTES = 512, MOST_SYMBOLS = 1000000 };

static bool fail(symbol_table *table, const char *problem)
{
    table->problem = problem;
    return false;
}

/* A name ends up on a terminal and in JSON, so all but printable ASCII is replaced. */
static bool add_symbol(symbol_table *table, uint64_t address, const char *name)
{
    if (table->count == MOST_SYMBOLS)
        return fail(table, "more than a million symbols");
    if (table->count == table->room) {
        size_t room = 2 * table->room + 64;
        symbol *larger = realloc(table->list, room * sizeof *larger);
        if (!larger)
            return fail(table, "out of memory");
        table->list = larger;
        table->room = room;
    }
    char *copy = strndup(name, MOST_NAME_BYTES);
    if (!copy)
        return fail(table, "out of memory");
    for (char *c = copy; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
    table->list[table->count++] = (symbol){(uint32_t)address, copy};
    return true;
}

#ifdef HAVE_ELF
static bool read_elf(symbol_table *table, const bt_file *file, uint32_t offset)
{
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory((char *)file->bytes, file->size);
    bool fine = true;
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));) {
        Elf_Data *data = gelf_getshdr(section, &header) && header.sh_type == SHT_SYMTAB
                             ? elf_getdata(section, NULL)
                             : NULL;
        GElf_Sym entry;
        for (int i = 0; fine && data && gelf_getsym(data, i, &entry); i++) {
            const char *name = elf_strptr(elf, header.sh_link, entry.st_name);
            if (name && *name && entry.st_shndx != SHN_UNDEF && entry.st_shndx != SHN_ABS &&
                GELF_ST_TYPE(entry.st_info) <= STT_FUNC)
                fine = add_symbol(table, entry.st_value + offset, name);
        }
    }
    elf_end(elf);
    return fine;
}
#else
static bool read_elf(symbol_table *table, const bt_file *file, uint32_t offset)
{
    (void)file, (void)offset;
    return fail(table, "this build has no libelf; give the output of nm instead");
}
#endif

static bool is_hex(const char *word, uint64_t *number)
{
    word += *word == '$';
    char *end;
    *number = strtoull(word, &end, 16);
    return isxdigit((unsigned char)*word) && !*end;
}

/* "al C:080d .start", "00000400 T start" or "00000400 00000010 T start". Other lines of the same
 * files, such as VICE's breakpoints or undefined symbols, say nothing. `nm`'s absolute symbols are
 * mostly constants, and so name no place. */
static bool read_line(symbol_table *table, char *line, uint32_t offset)
{
    char *words[4];
    size_t count = 0;
    char *rest;
    for (char *word = strtok_r(line, " \t", &rest); word && count < 4;
         word = strtok_r(NULL, " \t", &rest))
        words[count++] = word;
    uint64_t address;
    if (count < 3)
        return true;
    if (strcmp(words[0], "al") == 0 || strcmp(words[0], "add_label") == 0) {
        const char *colon = strchr(words[1], ':');
        return !is_hex(colon ? colon + 1 : words[1], &address) ||
               add_symbol(table, address + offset, words[2] + (*words[2] == '.'));
    }
    size_t type = count == 4 && strlen(words[1]) > 1 ? 2 : 1;
    if (!is_hex(words[0], &address) || strlen(words[type]) != 1 || strchr("aANn", *words[type]))
        return true;
    return add_symbol(table, address + offset, words[type + 1]);
}

/* The size and order of a text's code units: by its byte-order mark, or else by where the zeroes of
 * its first letter are. */
static size_t find_unit(const bt_file *file, bool *is_big_endian)
{
    uint8_t start[4] = {1, 1, 1, 1};
    memcpy(start, file->bytes, bt_earlier(file->size, sizeof start));
    bool is_marked = start[0] + start[1] == 0xFE + 0xFF;
    *is_big_endian = start[0] == 0 || start[0] == 0xFE;
    return (!start[0] && !start[1]) || (!start[2] && !start[3]) ? 4
           : is_marked || !start[0] || !start[1]                ? 2
                                                                : 1;
}

/* If `code` is the first byte of a UTF-8 sequence, makes it the character. Returns how many further
 * bytes that takes. Any other byte is a character of some code page. */
static size_t join_utf8(const bt_file *file, size_t at, uint32_t *code)
{
    size_t more = *code >= 0xF0 ? 3 : *code >= 0xE0 ? 2 : *code >= 0xC2 ? 1 : 0;
    uint32_t joined = *code & 0x3FU >> more;
    for (size_t i = 1; i <= more; i++) {
        if (at + i >= file->size || file->bytes[at + i] >> 6 != 2)
            return 0;
        joined = joined << 6 | (file->bytes[at + i] & 0x3F);
    }
    *code = more ? joined : *code;
    return more;
}

/* What is not ASCII gives one '?' for each character, so that a name is the same in any encoding.
 */
static bool read_text(symbol_table *table, const bt_file *file, uint32_t offset)
{
    enum { MARK = 0xFEFF, HARD_SPACE = 0xA0, END_OF_TEXT = 0x1A };
    char line[LINE_BYTES];
    size_t length = 0;
    bool is_big_endian;
    size_t unit = find_unit(file, &is_big_endian);
    for (size_t at = 0; at <= file->size; at += unit) {
        uint32_t code = at + unit <= file->size ? 0 : '\n';
        for (size_t i = 0; at + unit <= file->size && i < unit; i++)
            code = code << 8 | file->bytes[at + (is_big_endian ? i : unit - 1 - i)];
        if (unit == 1)
            at += join_utf8(file, at, &code);
        if (code == '\n' || code == '\r' || code == END_OF_TEXT) {
            line[length] = '\0';
            length = 0;
            if (!read_line(table, line, offset))
                return false;
        } else if (code && code != MARK && length < sizeof line - 1) {
            line[length++] = (char)(code == HARD_SPACE ? ' ' : code <= '~' ? code : '?');
        }
    }
    return true;
}

static int by_address(const void *left, const void *right)
{
    const symbol *a = left;
    const symbol *b = right;
    return a->address != b->address ? (a->address < b->address ? -1 : 1) : strcmp(b->name, a->name);
}

const char *add_symbols(symbol_table *table, const bt_file *file, uint32_t offset)
{
    size_t before = table->count;
    bool is_elf = file->size >= 4 && memcmp(file->bytes, "\177ELF", 4) == 0;
    if (!(is_elf ? read_elf : read_text)(table, file, offset))
        return table->problem;
    if (table->count == before)
        return "no symbols; give an ELF that is not stripped, the output of nm, or VICE labels";
    qsort(table->list, table->count, sizeof *table->list, by_address);
    return NULL;
}

void free_symbols(symbol_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        free(table->list[i].name);
    free(table->list);
}

const symbol *find_symbol(const symbol_table *table, const char *name)
{
    for (size_t i = 0; i < table->count; i++)
        if (strcmp(table->list[i].name, name) == 0)
            return &table->list[i];
    return NULL;
}

void name_address(const symbol_table *table, uint32_t address, char text[PLACE_BYTES])
{
    size_t after = 0;
    for (size_t high = table->count; after < high;) {
        size_t middle = (after + high) / 2;
        if (table->list[middle].address <= address)
            after = middle + 1;
        else
            high = middle;
    }
    const symbol *near = after ? &table->list[after - 1] : NULL;
    if (!near || address - near->address > MOST_DISTANCE)
        snprintf(text, PLACE_BYTES, "$%04" PRIX32, address);
    else if (address == near->address)
        snprintf(text, PLACE_BYTES, "$%04" PRIX32 " (%s)", address, near->name);
    else
        snprintf(text, PLACE_BYTES, "$%04" PRIX32 " (%s+%" PRIu32 ")", address, near->name,
                 address - near->address);
}
