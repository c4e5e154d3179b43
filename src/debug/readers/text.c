/* Label files as text: their encodings, their lines, and the fields of a line. */
#include "reader.h"

#include "../../../common/numbers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"

/* ---- Encodings ---- */

/* The size and order of a text's code units: by its byte-order mark, or else by where the zeroes of
 * its first letter are. */
static size_t find_unit(const reader *r, bool *is_big_endian)
{
    uint8_t start[4] = {1, 1, 1, 1};
    for (size_t i = 0; i < smaller(r->size, sizeof start); i++)
        start[i] = r->bytes[i];
    bool is_marked = start[0] + start[1] == 0xFE + 0xFF;
    *is_big_endian = start[0] == 0 || start[0] == 0xFE;
    return (!start[0] && !start[1]) || (!start[2] && !start[3]) ? 4
           : is_marked || !start[0] || !start[1]                ? 2
                                                                : 1;
}

/* If `code` is the first byte of a UTF-8 sequence, makes it the character. Returns how many further
 * bytes that takes. Any other byte is a character of some code page. */
static size_t join_utf8(const reader *r, size_t at, uint32_t *code)
{
    size_t more = *code >= 0xF0 ? 3 : *code >= 0xE0 ? 2 : *code >= 0xC2 ? 1 : 0;
    uint32_t joined = *code & 0x3FU >> more;
    for (size_t i = 1; i <= more; i++) {
        if (at + i >= r->size || r->bytes[at + i] >> 6 != 2)
            return 0;
        joined = joined << 6 | (r->bytes[at + i] & 0x3F);
    }
    *code = more ? joined : *code;
    return more;
}

/* `end` follows an 'm'. If that ends a terminal's code for a colour, returns where the code starts.
 */
static char *drop_colour(const char *text, char *end)
{
    char *start = end - 1;
    while (start > text && (isdigit((unsigned char)start[-1]) || start[-1] == ';'))
        start--;
    return start - text >= 2 && memcmp(start - 2, "\x1B[", 2) == 0 ? start - 2 : end;
}

static char *end_line(const char *text, char *end)
{
    while (end > text && (end[-1] == ' ' || end[-1] == '\t'))
        end--;
    *end = '\0';
    return end + 1;
}

/* What is not ASCII gives one '?' for each character, so that a name is the same in any encoding.
 */
char *bt_labels_decode(reader *r)
{
    enum { MARK = 0xFEFF, HARD_SPACE = 0xA0, END_OF_TEXT = 0x1A };
    bool is_big_endian;
    size_t unit = find_unit(r, &is_big_endian);
    char *text = malloc(r->size / unit + 1);
    if (!text)
        return NULL;
    char *end = text;
    uint32_t last = 0;
    for (size_t at = 0; at + unit <= r->size; at += unit) {
        uint32_t code = 0;
        for (size_t i = 0; i < unit; i++)
            code = code << 8 | r->bytes[at + (is_big_endian ? i : unit - 1 - i)];
        if (unit == 1)
            at += join_utf8(r, at, &code);
        if (code == '\r' || code == END_OF_TEXT || (code == '\n' && last != '\r'))
            end = end_line(text, end);
        else if (code && code != MARK && code != '\n' && code != '\f')
            *end++ = (char)(code == HARD_SPACE ? ' ' : code <= '~' ? code : '?');
        if (code == 'm')
            end = drop_colour(text, end);
        last = code;
    }
    r->text = text;
    r->text_end = end_line(text, end);
    return text;
}

bool bt_labels_next(reader *r)
{
    do {
        r->line_number = r->line ? r->line_number + 1 : 1;
        r->line = r->line ? r->line + strlen(r->line) + 1 : r->text;
        if (r->problem || r->line == r->text_end)
            r->line = NULL;
    } while (r->line && !*r->line);
    return r->line;
}

/* ---- Fields ---- */

static bool is_same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Returns how many digits there are; or 0 if their value has more than 64 bits. */
static size_t scan_digits(const char *text, unsigned base, uint64_t *value)
{
    size_t count = 0;
    for (*value = 0; isxdigit((unsigned char)text[count]); count++) {
        int c = tolower((unsigned char)text[count]);
        unsigned digit = (unsigned)(c <= '9' ? c - '0' : c - 'a' + 10);
        if (digit >= base)
            break;
        if (*value > (UINT64_MAX - digit) / base)
            return 0;
        *value = *value * base + digit;
    }
    return count;
}

static size_t scan_number(const char *text, uint64_t *value)
{
    bool is_negative = *text == '-';
    const char *at = text + is_negative;
    size_t prefix = *at == '$' || *at == '%' ? 1 : *at == '0' && is_same_letter(at[1], 'x') ? 2 : 0;
    size_t digits = scan_digits(at + prefix, *at == '%' ? 2 : 16, value);
    size_t suffix = !prefix && isdigit((unsigned char)*at) && is_same_letter(at[digits], 'h');
    if (!prefix && !suffix)
        digits = scan_digits(at, 10, value);
    *value = is_negative ? 0 - *value : *value;
    return digits ? is_negative + prefix + digits + suffix : 0;
}

/* `after` is the rest of the pattern. Returns false if there is no such field at `text`. */
static bool scan_field(const char *text, char kind, const char *after, field *f)
{
    char next = after[*after == '~'];
    const char word_ends[] = {' ', '\t', (char)(next == '%' ? '\0' : next), '\0'};
    *f = (field){.text = text};
    switch (kind) {
    case 'x':
    case 'd':
        return (f->length = scan_digits(text, kind == 'x' ? 16 : 10, &f->value));
    case 'n':
        return (f->length = scan_number(text, &f->value));
    case 'w':
        return (f->length = strcspn(text, word_ends));
    case 's':
        f->length = strcspn(text, word_ends + 2);
        return true;
    default: /* The rest is not measured, so that a long line can be taken apart piece by piece. */
        return true;
    }
}

bool bt_labels_match_text(reader *r, const char *text, const char *pattern)
{
    field *f = r->fields;
    text += strspn(text, BLANKS);
    for (; *pattern; pattern++) {
        if (*pattern == ' ' || *pattern == '~') {
            size_t blanks = strspn(text, BLANKS);
            if (*pattern == ' ' && !blanks)
                return false;
            text += blanks;
        } else if (*pattern == '%') {
            pattern++;
            if (!scan_field(text, *pattern, pattern + 1, f))
                return false;
            if (*pattern == 'r')
                return true;
            text += f++->length;
        } else if (!is_same_letter(*text++, *pattern)) {
            return false;
        }
    }
    return !*text;
}

bool bt_labels_match(reader *r, const char *pattern)
{
    return bt_labels_match_text(r, r->line, pattern);
}

static bool starts_alike(const char *a, const char *b, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (!is_same_letter(a[i], b[i]))
            return false;
    return true;
}

bool bt_labels_is_one_of(field f, const char *words)
{
    for (size_t length; *words; words += length + (words[length] == ' ')) {
        length = strcspn(words, " ");
        if (length == f.length && starts_alike(f.text, words, length))
            return true;
    }
    return false;
}

bool bt_labels_holds(field f, const char *part)
{
    size_t length = strlen(part);
    for (size_t at = 0; at + length <= f.length; at++)
        if (starts_alike(f.text + at, part, length))
            return true;
    return false;
}
