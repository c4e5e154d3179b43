/* The files of SN Systems' tools: asm68k's listing, psylink's map, and the binary symbol file that
 * both write, as do the other PSY-Q assemblers. */
#include "reader.h"

#include "../../../common/bytes.h"

#include <ctype.h>

/* ---- asm68k's listing. A line has an address, then bytes or a value, and then the source ---- */

enum { ADDRESS_DIGITS = 8, SOURCE_COLUMN = 36 };

typedef struct {
    reader *r;
    field parent;  /* the last label that was not local */
    field section; /* the first that the source opens */
    size_t macro_depth;
} listing;

static bool is_listed(const char *line)
{
    return strspn(line, "0123456789ABCDEF") == ADDRESS_DIGITS &&
           (!line[ADDRESS_DIGITS] ||
            (line[ADDRESS_DIGITS] == ' ' &&
             strspn(line, "0123456789ABCDEF =+-M") >= SOURCE_COLUMN) ||
            !line[strspn(line, "0123456789ABCDEF +M")]);
}

/* A label starts in the first column, or else ends with a colon. Returns what follows it. */
static const char *take_label(const char *source, field *label)
{
    const char *name = source + strspn(source, " \t");
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) || (name[length] && strchr("_.@?", name[length])))
        length++;
    bool is_label = length && !isdigit((unsigned char)*name) &&
                    (name[length] == ':' || (name == source && strchr(" \t;=", name[length])));
    *label = (field){name, is_label ? length : 0, 0};
    return is_label ? name + length + strspn(name + length, ":") : source;
}

/* The addresses start from 0 in each section, and only the linker knows where that went. */
static void note_section(listing *l, const char *operands)
{
    field name = {operands, strcspn(operands, ", \t;"), 0};
    if (!l->section.text)
        l->section = name;
    if (!l->r->is_trial &&
        (name.length != l->section.length || memcmp(name.text, l->section.text, name.length) != 0))
        bt_labels_refuse(l->r,
                         "this is %s, which does not say where each of its sections lies; "
                         "give the symbol file",
                         l->r->format);
}

static void read_source(listing *l, const char *source)
{
    reader *r = l->r;
    const field *f = r->fields;
    field label;
    const char *rest = take_label(source, &label);
    field directive =
        bt_labels_match_text(r, rest, "%w~;%r") || bt_labels_match_text(r, rest, "%w~%r")
            ? f[0]
            : (field){0};
    if (bt_labels_is_one_of(directive, "macro"))
        l->macro_depth++;
    if (l->macro_depth) {
        l->macro_depth -= bt_labels_is_one_of(directive, "endm");
        return;
    }
    if (bt_labels_is_one_of(directive, "section"))
        note_section(l, f[1].text);
    if (!label.length ||
        bt_labels_is_one_of(directive, "macros equs equr reg group section substr alias"))
        return;
    char room[MOST_NAME_BYTES];
    bool is_local = *label.text == '@' || *label.text == '.';
    field name = is_local ? bt_labels_join(room, l->parent, "", label) : label;
    if (bt_labels_match(r, "%x =%x%r")) {
        bt_labels_add(r, name, f[1].value, EQUATE);
    } else if (bt_labels_match(r, "%x%r") && !bt_labels_is_one_of(directive, "equ set =")) {
        bt_labels_add(r, name, f[0].value, LABEL);
        l->parent = is_local ? l->parent : label;
    }
}

void bt_read_asm68k_listing(reader *r)
{
    listing l = {.r = r};
    while (bt_labels_next(r))
        if (!is_listed(r->line))
            bt_labels_note_strange(r);
        else if (strlen(r->line) > SOURCE_COLUMN)
            read_source(&l, r->line + SOURCE_COLUMN);
}

/* ---- psylink's map ---- */

/* The linker defines names such as _text_org and _text_size for each section. */
static bool is_made_by_linker(field name)
{
    field last = {name.text + name.length, 0, 0};
    for (; last.text > name.text && last.text[-1] != '_'; last.length++)
        last.text--;
    return *name.text == '_' && last.text > name.text + 1 &&
           (bt_labels_is_one_of(last, "obj objend org orgend size") ||
            bt_labels_holds(name, "__SN_"));
}

/* " 00000016  vbl". The same names follow a second time, in another order. */
void bt_read_psylink_map(reader *r)
{
    const field *f = r->fields;
    int heading_count = 0;
    while (heading_count < 2 && bt_labels_next(r))
        if (bt_labels_match(r, "Address Names %r"))
            heading_count++;
        else if (heading_count && bt_labels_match(r, "%x %s") && f[0].length == ADDRESS_DIGITS)
            bt_labels_add(r, f[1], f[0].value, is_made_by_linker(f[1]) ? EQUATE : LABEL_OR_EQUATE);
        else if (heading_count && !bt_labels_match(r, "Program entry point%r"))
            bt_labels_refuse_line(r);
}

/* ---- The symbol file. After its header come records: an address, a tag, and what the tag calls
 * for. Numbers are little-endian, and a text has its length in its first byte ---- */

enum {
    GLOBAL_EQUATE = 0x01,
    GLOBAL_LABEL = 0x02,
    LOCAL_EQUATE = 0x05,
    LOCAL_LABEL = 0x06,
    REGISTER_WIDTHS = 0x08, /* of a 65816 */
    NEXT_LINE = 0x80,
    ADD_BYTE_TO_LINE = 0x82,
    ADD_WORD_TO_LINE = 0x84,
    SET_LINE = 0x86,
    SET_LINE_AND_FILE = 0x88,
    END_OF_LINES = 0x8A,
    FUNCTION_START = 0x8C,
    FUNCTION_END = 0x8E,
    BLOCK_START = 0x90,
    BLOCK_END = 0x92,
    DEFINITION = 0x94,
    DEFINITION_WITH_DIMENSIONS = 0x96,
    OVERLAY = 0x98,
    SET_OVERLAY = 0x9A,
    FUNCTION_WITH_FLOATS_START = 0x9C,
    MANGLED_NAME = 0x9E
};
enum { HEADER_BYTES = 8, FUNCTION_FRAME_BYTES = 20, FLOAT_FRAME_BYTES = 8, CLASS_STATIC = 3 };

typedef struct {
    reader *r;
    size_t at;
    /* The line that the bytes from `line_address` on came from. There is none without a file. */
    field file;
    uint32_t line, line_address;
} symbol_file;

static field take(symbol_file *s, size_t length)
{
    if (length > s->r->size - s->at) {
        bt_labels_refuse_as_truncated(s->r);
        return (field){0};
    }
    const uint8_t *bytes = s->r->bytes + s->at;
    s->at += length;
    return (field){(const char *)bytes, length,
                   length && length <= 4 ? load_little_endian(bytes, (unsigned)length) : 0};
}

static field take_text(symbol_file *s)
{
    return take(s, (size_t)take(s, 1).value);
}

static void read_line_record(symbol_file *s, uint32_t address, unsigned tag)
{
    if (s->file.length && address > s->line_address)
        bt_labels_add_line(s->r, s->line_address, address - s->line_address, s->file, s->line);
    s->line_address = address;
    if (tag == NEXT_LINE)
        s->line++;
    else if (tag == ADD_BYTE_TO_LINE || tag == ADD_WORD_TO_LINE)
        s->line += (uint32_t)take(s, tag == ADD_BYTE_TO_LINE ? 1 : 2).value;
    else if (tag != END_OF_LINES)
        s->line = (uint32_t)take(s, 4).value;
    if (tag == SET_LINE_AND_FILE || tag == END_OF_LINES)
        s->file = tag == END_OF_LINES ? (field){0} : take_text(s);
}

/* Of C's types, members and variables, only a static variable has an address and no label. */
static void read_definition(symbol_file *s, uint32_t address, unsigned tag)
{
    enum { TYPE_AND_SIZE_BYTES = 6 };
    bool is_static = take(s, 2).value == CLASS_STATIC;
    take(s, TYPE_AND_SIZE_BYTES);
    if (tag == DEFINITION_WITH_DIMENSIONS) {
        take(s, 4 * (size_t)take(s, 2).value);
        take_text(s); /* the name of its structure */
    }
    field name = take_text(s);
    if (is_static)
        bt_labels_add(s->r, name, address, LABEL);
}

static void read_record(symbol_file *s)
{
    uint32_t address = (uint32_t)take(s, 4).value;
    unsigned tag = (unsigned)take(s, 1).value;
    switch (tag) {
    case GLOBAL_EQUATE:
    case LOCAL_EQUATE:
        bt_labels_add(s->r, take_text(s), address, EQUATE);
        break;
    case FUNCTION_START:
    case FUNCTION_WITH_FLOATS_START:
        take(s, FUNCTION_FRAME_BYTES + (tag == FUNCTION_START ? 0 : FLOAT_FRAME_BYTES));
        take_text(s); /* its file */
        bt_labels_add(s->r, take_text(s), address, LABEL);
        break;
    case GLOBAL_LABEL:
    case LOCAL_LABEL:
        bt_labels_add(s->r, take_text(s), address, LABEL);
        break;
    case NEXT_LINE:
    case ADD_BYTE_TO_LINE:
    case ADD_WORD_TO_LINE:
    case SET_LINE:
    case SET_LINE_AND_FILE:
    case END_OF_LINES:
        read_line_record(s, address, tag);
        break;
    case DEFINITION:
    case DEFINITION_WITH_DIMENSIONS:
        read_definition(s, address, tag);
        break;
    case FUNCTION_END:
    case BLOCK_START:
    case BLOCK_END:
    case OVERLAY:
        take(s, tag == OVERLAY ? 8 : 4);
        break;
    case MANGLED_NAME:
        take_text(s);
        take_text(s);
        break;
    case REGISTER_WIDTHS:
        take(s, 1);
        break;
    case SET_OVERLAY:
        break;
    default:
        bt_labels_refuse(s->r,
                         "this is %s, but its record of kind $%02X is not understood; give "
                         "the linker's map",
                         s->r->format, tag);
    }
}

void bt_read_psyq_sym(reader *r)
{
    symbol_file s = {.r = r};
    take(&s, HEADER_BYTES);
    while (!r->problem && s.at < r->size)
        read_record(&s);
}
