/* The listing of vasm, in its wide and its old layout; and the map and symbol file of vlink. */
#include "reader.h"

#include <string.h>

/* ---- The listing. It counts a label from the start of its section, and does not say where that
 * went. vasm puts the code first, and then the data and the bss, so one of each can be placed ----
 */

enum { MOST_SECTIONS = 256 };

typedef enum { CODE, DATA, BSS, AT_AN_ORG } section_kind;

typedef struct {
    field name;
    section_kind kind;
    uint64_t size;
} section;

typedef struct {
    reader *r;
    section sections[MOST_SECTIONS]; /* by number */
    bool has_sizes;                  /* the old layout has none */
    const section *seen[AT_AN_ORG];  /* the one of each kind that has had labels */
} listing;

static section_kind kind_of(reader *r, field name)
{
    if (bt_labels_match_text(r, name.text, "org%d:%r") ||
        (bt_labels_match_text(r, name.text, "seg%x%r") && r->fields[0].length + 3 == name.length))
        return AT_AN_ORG;
    return bt_labels_holds(name, "bss") ? BSS : bt_labels_holds(name, "data") ? DATA : CODE;
}

/* 00: "text" (0-12), or in the old layout: S01  text */
static void read_section(listing *l)
{
    reader *r = l->r;
    const field *f = r->fields;
    bool is_wide = bt_labels_match(r, "%x: \"%s\" (%x-%x)");
    if (!is_wide && !bt_labels_match(r, "S%d %s"))
        return;
    l->has_sizes = is_wide;
    if (f[0].value >= MOST_SECTIONS) {
        bt_labels_refuse(r, "more than 255 sections; give the map that vlink -M writes");
        return;
    }
    section *s = &l->sections[f[0].value];
    *s = (section){.name = f[1], .size = is_wide ? f[3].value - f[2].value : 0};
    s->kind = kind_of(r, s->name);
}

/* Returns false if the listing does not tell where the section starts. */
static bool find_start(listing *l, const section *s, uint64_t *start)
{
    *start = 0;
    if (s->kind == AT_AN_ORG)
        return true;
    bool is_alone = !l->seen[s->kind] || l->seen[s->kind] == s;
    l->seen[s->kind] = s;
    for (const section *other = l->sections; other < l->sections + MOST_SECTIONS; other++) {
        is_alone &= other == s || other->kind != s->kind || other->size == 0;
        if (other->kind < s->kind)
            *start += other->size + other->size % 2;
    }
    if (!is_alone && s->kind == CODE)
        bt_labels_refuse(l->r,
                         "this is %s, which does not say where each of its sections lies; "
                         "give the program, or the map that vlink -M writes",
                         l->r->format);
    return is_alone && (s->kind == CODE || l->has_sizes);
}

static void add_in_section(listing *l, field name, uint64_t value, const section *s)
{
    uint64_t start;
    if (find_start(l, s, &start))
        bt_labels_add(l->r, name, start + value, LABEL);
}

/* "vbl  00:00000016". In place of a section, A marks a label at an ORG, and E or S an equate. */
static bool read_wide_symbol(listing *l)
{
    reader *r = l->r;
    const field *f = r->fields;
    if (bt_labels_match(r, "%w %x:%x%r") && f[1].length == 2)
        add_in_section(l, f[0], f[2].value, &l->sections[f[1].value]);
    else if (!bt_labels_match(r, "%w %w:%x%r"))
        return bt_labels_match(r, "%w external%r") || bt_labels_match(r, "%w COM %r");
    else if (!bt_labels_is_one_of(f[1], "R")) /* a list of registers */
        bt_labels_add(r, f[0], f[2].value, bt_labels_is_one_of(f[1], "A") ? LABEL : EQUATE);
    return true;
}

/* "LAB (0x10) sec=text", "EXPR(1024=0x400) ABS" or "IMP". Returns false if it is none of them. */
static bool read_old_value(listing *l, field name, const char *text)
{
    reader *r = l->r;
    const field *f = r->fields;
    const char *section_name = strstr(text, " sec=");
    if (bt_labels_match_text(r, text, "LAB (%n)%r") && section_name) {
        const section *s = l->sections;
        while (s < l->sections + MOST_SECTIONS - 1 &&
               !(s->name.text && strcmp(s->name.text, section_name + strlen(" sec=")) == 0))
            s++;
        add_in_section(l, name, f[0].value, s);
    } else if (bt_labels_match_text(r, text, "EXPR(%n=%n)%r") ||
               bt_labels_match_text(r, text, "EXPR(%n)%r")) {
        if (!strstr(text, " INTERNAL"))
            bt_labels_add(r, name, f[0].value, strstr(text, " ABS") ? LABEL : EQUATE);
    } else {
        return bt_labels_match_text(r, text, "EXPR(%r") || bt_labels_match_text(r, text, "IMP") ||
               bt_labels_match_text(r, text, "IMP %r");
    }
    return true;
}

/* A local label has two words for its name, as in "main .loop". */
static bool read_old_symbol(listing *l)
{
    reader *r = l->r;
    const field *f = r->fields;
    char room[MOST_NAME_BYTES];
    if (bt_labels_match(r, "%w %r") && read_old_value(l, f[0], f[1].text))
        return true;
    return bt_labels_match(r, "%w %w %r") &&
           read_old_value(l, bt_labels_join(room, f[0], *f[1].text == '.' ? "" : ".", f[1]),
                          f[2].text);
}

void bt_read_vasm_listing(reader *r)
{
    listing l = {.r = r};
    bool is_in_symbols = false;
    while (bt_labels_next(r)) {
        if (bt_labels_match(r, "Symbols:") || bt_labels_match(r, "Symbols by name:"))
            is_in_symbols = true;
        else if (!is_in_symbols)
            read_section(&l);
        else if (bt_labels_match(r, "%w by %w:") || bt_labels_match(r, "There have been %r"))
            return;
        else if (!read_wide_symbol(&l) && !read_old_symbol(&l))
            bt_labels_refuse_line(r);
    }
}

/* ---- vlink ---- */

/* "0x0000000c vbl: local reloc, size 0", or in older maps "vbl: local reloc, value 0xc, size 0".
 * An equate has "abs" in place of "reloc". */
void bt_read_vlink_map(reader *r)
{
    const field *f = r->fields;
    while (bt_labels_next(r))
        if (bt_labels_match(r, "0x%x %w: %s, size %r"))
            bt_labels_add(r, f[1], f[0].value, bt_labels_holds(f[2], "abs") ? EQUATE : LABEL);
        else if (bt_labels_match(r, "%w: %s, value 0x%x,%r"))
            bt_labels_add(r, f[0], f[2].value, bt_labels_holds(f[1], "abs") ? EQUATE : LABEL);
}

/* "0x0000000c:vbl" */
void bt_read_vlink_symbols(reader *r)
{
    while (bt_labels_next(r))
        if (bt_labels_match(r, "0x%x:%w"))
            bt_labels_add(r, r->fields[1], r->fields[0].value, LABEL_OR_EQUATE);
        else
            bt_labels_note_strange(r);
}
