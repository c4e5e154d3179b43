/* The plain lists of names and values that most assemblers can write. Hardly any of them tells a
 * label from an equate. */
#include "reader.h"

#include <ctype.h>
#include <string.h>

/* "al C:080d .start". The file is a script for VICE's monitor, so any other line may be a command,
 * such as a breakpoint. A label in another memory than C, the computer's, is a disk drive's. */
void bt_read_vice(reader *r)
{
    const field *f = r->fields;
    while (bt_labels_next(r)) {
        if (!bt_labels_match(r, "al %r") && !bt_labels_match(r, "add_label %r"))
            continue;
        const char *rest = f[0].text;
        if (bt_labels_match_text(r, rest, "%d:%r"))
            continue;
        if (bt_labels_match_text(r, rest, "C:%r"))
            rest = f[0].text;
        rest += *rest == '$';
        if (bt_labels_match_text(r, rest, "%x .%w%r") || bt_labels_match_text(r, rest, "%x %w%r"))
            bt_labels_add(r, f[1], f[0].value, LABEL_OR_EQUATE);
        else
            bt_labels_note_strange(r);
    }
}

/* ---- Lists in the form of source: acme, 64tass, KickAssembler, and the share files of AS ---- */

enum { MOST_DEPTH = 64 };

/* The names of KickAssembler's open braces, joined with dots. */
typedef struct {
    char name[MOST_NAME_BYTES];
    size_t lengths[MOST_DEPTH + 1]; /* of the name, at each depth */
    size_t depth;
} scopes;

static field name_in_scope(scopes *s, field name)
{
    return bt_labels_join(s->name, (field){s->name, s->lengths[s->depth], 0}, ".", name);
}

static bool open_scope(scopes *s, field name)
{
    if (s->depth == MOST_DEPTH)
        return false;
    size_t length = name_in_scope(s, name).length;
    s->lengths[++s->depth] = length;
    return true;
}

static bool is_comment(const char *text)
{
    text += strspn(text, " \t");
    return *text == ';' || strncmp(text, "//", 2) == 0 || strncmp(text, "/*", 2) == 0 ||
           strncmp(text, "(*", 2) == 0;
}

/* Each letter that is not ASCII has become a '?'. */
static bool is_name(field name)
{
    for (size_t i = 0; i < name.length; i++)
        if (!isalnum((unsigned char)name.text[i]) && !strchr("_.@?$", name.text[i]))
            return false;
    return !isdigit((unsigned char)*name.text);
}

/* Returns what follows the words that may come before a name. */
static const char *skip_prefix(reader *r)
{
    const field *f = r->fields;
    if (bt_labels_match(r, "%w %r") && bt_labels_is_one_of(f[0], ".label .const .var !addr"))
        return f[1].text;
    /* 64tass --dump-labels starts with "file:line:column: ". The file's name may have colons. */
    for (const char *colon = r->line; (colon = strchr(colon, ':')); colon++)
        if (bt_labels_match_text(r, colon, ":%d:%d: %r"))
            return f[2].text;
    return r->line;
}

/* Strings, fractions, lists and the like are values too, but they are no addresses. */
static bool read_assignment(reader *r, scopes *s)
{
    const field *f = r->fields;
    bool is_constant = bt_labels_match(r, ".const %r") || bt_labels_match(r, ".var %r");
    const char *text = skip_prefix(r);
    if (bt_labels_match_text(r, text, "%w~:=~%r") || bt_labels_match_text(r, text, "%w set %r"))
        is_constant = true;
    else if (!bt_labels_match_text(r, text, "%w~=~%r") &&
             !bt_labels_match_text(r, text, "%w equ %r") &&
             !bt_labels_match_text(r, text, "#define %w %r"))
        return false;
    field name = f[0];
    const char *value = f[1].text;
    name.length -= name.text[name.length - 1] == ':';
    if (!is_name(name) || !*value)
        return false;
    if (!bt_labels_match_text(r, value, "%n~%r"))
        return true;
    bool opens_scope = *f[1].text == '{';
    if (!*f[1].text || opens_scope || is_comment(f[1].text))
        bt_labels_add(r, name_in_scope(s, name), f[0].value,
                      is_constant || *value == '-' ? EQUATE : LABEL_OR_EQUATE);
    return !opens_scope || open_scope(s, name);
}

void bt_read_assignments(reader *r)
{
    scopes s = {0};
    while (bt_labels_next(r)) {
        bool is_known = true;
        if (bt_labels_match(r, "}") && s.depth)
            s.depth--;
        else if (bt_labels_match(r, ".namespace %w~{"))
            is_known = open_scope(&s, r->fields[0]);
        else if (!is_comment(r->line))
            is_known = read_assignment(r, &s);
        if (!is_known)
            bt_labels_note_strange(r);
    }
}

/* ---- Tables ---- */

/* "start, 0x0801, 0, 0x0000". With -r, lines of files and line numbers follow each label. */
void bt_read_xa(reader *r)
{
    const field *f = r->fields;
    while (bt_labels_next(r))
        if (bt_labels_match(r, "%w,~0x%x,~%d,~0x%x%r"))
            bt_labels_add(r, f[0], f[1].value, LABEL_OR_EQUATE);
        else if (!isblank((unsigned char)*r->line))
            bt_labels_note_strange(r);
}

/* "start   080d   (R )". After the value, "????" marks an unknown one, and "str" or "eqm" a text.
 */
void bt_read_dasm(reader *r)
{
    const field *f = r->fields;
    bool is_in_list = false;
    while (bt_labels_next(r)) {
        if (bt_labels_match(r, "--- End of Symbol List%r"))
            return;
        if (!is_in_list)
            is_in_list = bt_labels_match(r, "--- Symbol List%r");
        else if (bt_labels_match(r, "%w %x") || bt_labels_match(r, "%w %x (%r"))
            bt_labels_add(r, f[0], f[1].value, LABEL_OR_EQUATE);
        else if (!bt_labels_match(r, "%w %w %w%r") || !bt_labels_is_one_of(f[2], "???? str eqm"))
            bt_labels_refuse_line(r);
    }
    bt_labels_refuse_as_truncated(r);
}
