/* The listing, the map and the NoICE file of the Macro Assembler AS. lists.c reads its share files.
 */
#include "reader.h"

#include <string.h>

/* Reads a cell of the listing's table: "*INNER :  [SECTION]  20E C |". The star marks an unused
 * symbol, and the last letter is its segment, C for code. Returns what follows, or NULL. */
static const char *read_cell(reader *r, const char *text)
{
    enum { VERSION_1_4 = 0x14, VERSION_1_5 = 0x15 };
    const field *f = r->fields;
    if (!bt_labels_match_text(r, text, "*%w~:~%r") && !bt_labels_match_text(r, text, "%w~:~%r"))
        return NULL;
    char room[MOST_NAME_BYTES];
    field name = f[0];
    text = f[1].text;
    if (bt_labels_match_text(r, text, "[%s]~%r")) {
        name = bt_labels_join(room, f[0], ".", name);
        text = f[1].text;
    }
    if (!bt_labels_match_text(r, text, "%x %w |%r")) { /* a string, a fraction or a register */
        const char *end = strstr(text, *text == '"' ? "\" - |" : " |");
        return end ? strchr(end, '|') + 1 : "";
    }
    /* AS defines VERSION itself, as $142F or the like. That shows the base of the numbers. */
    if (bt_labels_is_one_of(name, "VERSION") && f[0].length == 4 &&
        f[0].value >> 8 != VERSION_1_4 && f[0].value >> 8 != VERSION_1_5 &&
        bt_labels_is_one_of(f[1], "-"))
        bt_labels_refuse(r, "this is %s, but not in hexadecimal; leave out -listradix", r->format);
    bt_labels_add(r, name, f[0].value, bt_labels_is_one_of(f[1], "C") ? LABEL : EQUATE);
    return f[2].text;
}

/* The headings of pages interrupt the table, and a count of the symbols ends it. */
void bt_read_as_listing(reader *r)
{
    bool is_in_table = false;
    while (bt_labels_next(r)) {
        if (!is_in_table) {
            is_in_table =
                bt_labels_match(r, "Symbol Table (%r") || bt_labels_match(r, "Symboltabelle%r");
        } else if (bt_labels_match(r, "%d symbol%r")) {
            return;
        } else if (r->line[strlen(r->line) - 1] == '|') {
            for (const char *rest = r->line; rest && *rest;)
                rest = read_cell(r, rest);
        }
    }
    if (is_in_table)
        bt_labels_refuse_as_truncated(r);
}

/* "MAIN  Int  204  -1  1 0", under a heading that names the segment. A name that is local to a
 * section has the section's number after it, in brackets. */
void bt_read_as_map(reader *r)
{
    const field *f = r->fields;
    bool is_code = false;
    while (bt_labels_next(r))
        if (bt_labels_match(r, "Symbols in Segment %w"))
            is_code = bt_labels_is_one_of(f[0], "CODE");
        else if (bt_labels_match(r, "%w[%d] Int %x %r"))
            bt_labels_add(r, f[0], f[2].value, is_code ? LABEL : EQUATE);
        else if (bt_labels_match(r, "%w Int %x %r"))
            bt_labels_add(r, f[0], f[1].value, is_code ? LABEL : EQUATE);
}

/* "DEFINE MAIN 0x204", among other commands for the NoICE debugger. */
void bt_read_noice(reader *r)
{
    const field *f = r->fields;
    while (bt_labels_next(r))
        if (bt_labels_match(r, "DEFINE %w 0x%x"))
            bt_labels_add(r, f[0], f[1].value, LABEL);
        else if (!bt_labels_match(r, "%w %r") ||
                 !bt_labels_is_one_of(f[0], "CASE FILE LINE ENDFILE FUNCTION }FUNC"))
            bt_labels_note_strange(r);
}
