/* Reads the label files that are text: the output of `nm`, and VICE's labels. */
#include "../../common/numbers.h"
#include "symbols.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_BYTES = 512, MOST_WORDS = 4 };

typedef struct {
    const uint8_t *bytes;
    size_t size;
} label_file;

static bool is_hex(const char *word, uint32_t *number)
{
    word += *word == '$';
    char *end;
    *number = (uint32_t)strtoull(word, &end, 16);
    return isxdigit((unsigned char)*word) && !*end;
}

/* Cuts the line at its spaces and tabs. Returns how many words it has found. */
static size_t split(char *line, char *words[MOST_WORDS])
{
    size_t count = 0;
    while (count < MOST_WORDS && *(line += strspn(line, " \t"))) {
        words[count++] = line;
        line += strcspn(line, " \t");
        if (*line)
            *line++ = '\0';
    }
    return count;
}

/* "al C:080d .start", "00000400 T start" or "00000400 00000010 T start". Other lines of the same
 * files, such as VICE's breakpoints or undefined symbols, say nothing. `nm`'s absolute symbols are
 * mostly constants, and so name no place. */
static const char *read_line(bt_symbols *symbols, char *line, uint32_t offset)
{
    char *words[MOST_WORDS];
    size_t count = split(line, words);
    uint32_t address;
    if (count < 3)
        return NULL;
    if (strcmp(words[0], "al") == 0 || strcmp(words[0], "add_label") == 0) {
        const char *colon = strchr(words[1], ':');
        if (!is_hex(colon ? colon + 1 : words[1], &address))
            return NULL;
        return bt_symbols_append(symbols, address + offset, words[2] + (*words[2] == '.'));
    }
    size_t type = count == 4 && strlen(words[1]) > 1 ? 2 : 1;
    if (!is_hex(words[0], &address) || strlen(words[type]) != 1 || strchr("aANn", *words[type]))
        return NULL;
    return bt_symbols_append(symbols, address + offset, words[type + 1]);
}

/* The size and order of a text's code units: by its byte-order mark, or else by where the zeroes of
 * its first letter are. */
static size_t find_unit(const label_file *file, bool *is_big_endian)
{
    uint8_t start[4] = {1, 1, 1, 1};
    for (size_t i = 0; i < smaller(file->size, sizeof start); i++)
        start[i] = file->bytes[i];
    bool is_marked = start[0] + start[1] == 0xFE + 0xFF;
    *is_big_endian = start[0] == 0 || start[0] == 0xFE;
    return (!start[0] && !start[1]) || (!start[2] && !start[3]) ? 4
           : is_marked || !start[0] || !start[1]                ? 2
                                                                : 1;
}

/* If `code` is the first byte of a UTF-8 sequence, makes it the character. Returns how many further
 * bytes that takes. Any other byte is a character of some code page. */
static size_t join_utf8(const label_file *file, size_t at, uint32_t *code)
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
static const char *read_text(bt_symbols *symbols, const label_file *file, uint32_t offset)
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
            const char *problem = read_line(symbols, line, offset);
            if (problem)
                return problem;
        } else if (code && code != MARK && length < sizeof line - 1) {
            line[length++] = (char)(code == HARD_SPACE ? ' ' : code <= '~' ? code : '?');
        }
    }
    return NULL;
}

const char *bt_symbols_read(bt_symbols *symbols, const void *bytes, size_t size, uint32_t offset)
{
    if (size >= 4 && memcmp(bytes, "\177ELF", 4) == 0)
        return "this is an ELF file, which takes libelf to read; give the output of nm instead";
    size_t before = symbols->count;
    const char *problem = read_text(symbols, &(label_file){bytes, size}, offset);
    return bt_symbols_end_batch(symbols, before, problem);
}
