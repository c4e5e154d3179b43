/* The output of nm, which is also SGDK's symbol.txt and what Hatari reads; and the map of GNU ld.
 */
#include "reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* ---- nm ---- */

typedef struct {
    field name, digits;
    char type;
} nm_line;

static bool is_type(field f)
{
    return f.length == 1 && (isalpha((unsigned char)*f.text) || strchr("?-", *f.text));
}

/* A C++ name may have spaces. With -l, a tab and the place in the source follow the name. */
static field name_at(const char *text)
{
    size_t length = strcspn(text, " \t");
    return (field){text, memchr(text, '(', length) ? strcspn(text, "\t") : length, 0};
}

/* "00000016 T vbl", with the size after the address if -S was given. */
static bool parse_bsd(reader *r, const char *text, nm_line *line)
{
    const field *f = r->fields;
    text += bt_labels_match_text(r, text, "$%r") || bt_labels_match_text(r, text, "0x%r")
                ? (size_t)(f[0].text - text)
                : 0;
    if (bt_labels_match_text(r, text, "%x %w %r") && is_type(f[1]))
        *line = (nm_line){name_at(f[2].text), f[0], *f[1].text};
    else if (bt_labels_match_text(r, text, "%x %x %w %r") && is_type(f[2]))
        *line = (nm_line){name_at(f[3].text), f[0], *f[2].text};
    else
        return false;
    return !isdigit((unsigned char)*line->name.text) || line->digits.length >= 8;
}

/* With -P, "vbl T 16" and perhaps a size. With -f sysv, "vbl |00000016| T |" and more. */
static bool parse_name_first(reader *r, const char *text, nm_line *line)
{
    const field *f = r->fields;
    if (bt_labels_match_text(r, text, "%w~|%x|~%w~|%r") && is_type(f[2]))
        *line = (nm_line){f[0], f[1], *f[2].text};
    else if ((bt_labels_match_text(r, text, "%w %w %x") ||
              bt_labels_match_text(r, text, "%w %w %x %r")) &&
             is_type(f[1]))
        *line = (nm_line){f[0], f[2], *f[1].text};
    else
        return false;
    return !isdigit((unsigned char)*line->name.text);
}

/* A line such as "add t a" fits both orders, so the caller says which the file has. With -A, the
 * file's name and a colon come first. */
static bool parse_nm(reader *r, bool has_names_first, nm_line *line)
{
    bool (*parse)(reader *, const char *, nm_line *) =
        has_names_first ? parse_name_first : parse_bsd;
    if (parse(r, r->line, line))
        return true;
    if (!bt_labels_match(r, "%w%r"))
        return false;
    size_t length = r->fields[0].length;
    while (length && r->fields[0].text[length - 1] != ':')
        length--;
    return length && parse(r, r->fields[0].text + length, line);
}

/* Undefined symbols, headings, and the comments that Hatari allows. */
static bool is_nm_filler(reader *r)
{
    static const char *const patterns[] = {"#%r",
                                           "*%r",
                                           ";%r",
                                           "%s:",
                                           "U %r",
                                           "w %r",
                                           "v %r",
                                           "%w U",
                                           "%w w",
                                           "%w~| |%r",
                                           "Name Value Class %r"};
    for (size_t i = 0; i < sizeof patterns / sizeof patterns[0]; i++)
        if (bt_labels_match(r, patterns[i]))
            return true;
    return false;
}

static bool has_names_first(reader *r)
{
    ptrdiff_t votes = 0;
    nm_line line;
    while (bt_labels_next(r))
        votes += parse_nm(r, true, &line) - parse_nm(r, false, &line);
    return votes > 0;
}

/* nm does not say if -t gave it another base than 16. A value that is too large for hexadecimal
 * does, and so do many values without one letter among them. Returns 0 if it could be 8 or 10. */
static int find_base(reader *r, bool names_first)
{
    enum { ENOUGH_VALUES = 16 };
    uint64_t largest = 0;
    uint64_t last = 0;
    size_t uneven_count = 0;
    bool has_8_or_9 = false;
    nm_line line;
    while (bt_labels_next(r)) {
        if (!parse_nm(r, names_first, &line))
            continue;
        uint64_t value = line.digits.value;
        if (strspn(line.digits.text, "0123456789") < line.digits.length) {
            r->line = NULL;
            return 16;
        }
        has_8_or_9 |= strspn(line.digits.text, "01234567") < line.digits.length;
        uneven_count += value % 16 && value != last;
        largest = value > largest ? value : largest;
        last = value;
    }
    if (largest <= UINT32_MAX && uneven_count < ENOUGH_VALUES)
        return 16;
    /* No 32-bit value has 11 decimal digits, which were read here as 44 bits. */
    return has_8_or_9 ? 10 : largest >> 40 ? 8 : largest >> 36 ? 10 : 0;
}

void bt_read_nm(reader *r)
{
    bool names_first = has_names_first(r);
    int base = r->is_trial ? 16 : find_base(r, names_first);
    if (base == 0)
        bt_labels_refuse(r, "this is the output of nm in decimal or octal; run nm without -t");
    nm_line line;
    while (bt_labels_next(r)) {
        if (!parse_nm(r, names_first, &line)) {
            if (!is_nm_filler(r))
                bt_labels_note_strange(r);
        } else if (!strchr("CNnU-", line.type)) { /* common, debugging and undefined symbols */
            bt_labels_add(r, line.name, r->is_trial ? 0 : strtoull(line.digits.text, NULL, base),
                          line.type == 'a' || line.type == 'A' ? EQUATE : LABEL);
        }
    }
}

/* ---- ld -Map ---- */

/* A line of the script, such as "_end = ." or "PROVIDE (stack = 0x8000)". Only a symbol that is set
 * to the present address is a label. */
static void read_ld_assignment(reader *r, const char *text, uint64_t value)
{
    const field *f = r->fields;
    if (bt_labels_match_text(r, text, "%w (%r") &&
        bt_labels_is_one_of(f[0], "PROVIDE PROVIDE_HIDDEN HIDDEN"))
        text = f[1].text;
    if (bt_labels_match_text(r, text, "%w = %r") && !bt_labels_is_one_of(f[0], "."))
        bt_labels_add(r, f[0], value,
                      strcmp(f[1].text, ".") == 0 || strcmp(f[1].text, ".)") == 0 ? LABEL : EQUATE);
}

/* Symbols are the lines that have an address and then a name. A section has its size there. */
void bt_read_ld_map(reader *r)
{
    const field *f = r->fields;
    bool is_in_map = false; /* Before it come the sections that were dropped, and the memories. */
    bool has_labels = false;
    while (bt_labels_next(r)) {
        is_in_map |= bt_labels_match(r, "*default* %r") || bt_labels_match(r, "Linker script %r");
        if (!is_in_map || !bt_labels_match(r, "0x%x %r"))
            continue;
        uint64_t value = f[0].value;
        const char *text = f[1].text;
        field name = name_at(text);
        if (!text[name.length] && !isdigit((unsigned char)*text) && *text != '(') {
            bt_labels_add(r, name, value, LABEL);
            has_labels = true;
        } else {
            read_ld_assignment(r, text, value);
        }
    }
    if (!has_labels) /* The script's own symbols would name nothing of the user's. */
        r->symbol_count = 0;
}
