/* The map and the debug file of ld65, the linker of cc65. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

/* The exports stand two to a line, as "irq  000839 RLA". An E among the flags marks an equate. */
void bt_read_ld65_map(reader *r)
{
    const field *f = r->fields;
    bool is_in_list = false;
    while (bt_labels_next(r)) {
        if (!is_in_list) {
            is_in_list = bt_labels_match(r, "Exports list by name:");
            continue;
        }
        if (bt_labels_match(r, "%w list%r"))
            return;
        const char *rest = bt_labels_match(r, "---%r") ? "" : r->line;
        for (; bt_labels_match_text(r, rest, "%w %x %w%r"); rest = f[3].text)
            bt_labels_add(r, f[0], f[1].value, bt_labels_holds(f[2], "E") ? EQUATE : LABEL);
        if (*rest)
            bt_labels_refuse_line(r);
    }
    bt_labels_refuse_as_truncated(r);
}

/* ---- The debug file. A line is a record, such as: span id=3,seg=0,start=15,size=2 ---- */

typedef enum { FILES, MODULES, SEGMENTS, SPANS, SCOPES, SYMBOLS, LINES, KINDS } record_kind;

enum { LINE_OF_ASSEMBLY, LINE_OF_C, LINE_OF_A_MACRO };

#define NONE UINT32_MAX

/* What other records need to know of one. */
typedef struct {
    const char *name;
    uint32_t name_length;
    uint32_t start, size; /* of a segment or a span; a line has its number and its first span */
    uint32_t owner;       /* the id of a span's segment, a line's file, or else of the module */
    uint32_t parent;      /* the id of the scope that a scope or a symbol is in */
    bool is_compiled;     /* of a module: it has lines of C */
} record;

typedef struct {
    reader *r;
    record *records[KINDS]; /* by id */
    size_t counts[KINDS];
    uint32_t shift; /* from where the linker put the bytes to where the labels say they run */
} debug_file;

static record_kind kind_of_line(reader *r)
{
    static const char *const patterns[KINDS] = {"file %r",  "mod %r", "seg %r", "span %r",
                                                "scope %r", "sym %r", "line %r"};
    record_kind kind = 0;
    while (kind < KINDS && !bt_labels_match(r, patterns[kind]))
        kind++;
    return kind;
}

/* The value of a key in the present record, without its quotes. Its text is NULL if there is none.
 */
static field value_of(reader *r, const char *key)
{
    const field *f = r->fields;
    const char *rest = bt_labels_match(r, "%w %r") ? f[1].text : "";
    while (bt_labels_match_text(r, rest, "%w=\"%s\"%r") ||
           bt_labels_match_text(r, rest, "%w=%s,%r") || bt_labels_match_text(r, rest, "%w=%s")) {
        if (bt_labels_is_one_of(f[0], key))
            return f[1];
        rest = f[1].text + f[1].length;
        rest += strspn(rest, "\",");
    }
    return (field){0};
}

/* Of a list such as "3+4", this gives the first. */
static uint32_t number_of(reader *r, const char *key)
{
    field value = value_of(r, key);
    return value.text && bt_labels_match_text(r, value.text, "%n%r") ? (uint32_t)r->fields[0].value
                                                                     : NONE;
}

/* An id that no record has is damage. It gives a blank record, so that the caller can go on. */
static record *find(debug_file *d, record_kind kind, uint64_t id)
{
    if (id >= d->counts[kind])
        bt_labels_refuse(d->r,
                         "truncated or damaged: this is %s, and line %zu refers to a record "
                         "that is missing",
                         d->r->format, d->r->line_number);
    return &d->records[kind][id < d->counts[kind] ? id : d->counts[kind]];
}

static field name_of(const record *named)
{
    return (field){named->name, named->name_length, 0};
}

static bool index_records(debug_file *d)
{
    reader *r = d->r;
    while (bt_labels_next(r)) {
        record_kind kind = kind_of_line(r);
        if (kind < KINDS)
            d->counts[kind]++;
        if (bt_labels_match(r, "version %r") && number_of(r, "major") != 2)
            bt_labels_refuse(r, "this is %s, but not of version 2; use -Ln", r->format);
    }
    for (record_kind kind = 0; kind < KINDS && !r->problem; kind++)
        if (!(d->records[kind] = calloc(d->counts[kind] + 1, sizeof(record))))
            bt_labels_refuse(r, "out of memory");
    while (bt_labels_next(r)) {
        record_kind kind = kind_of_line(r);
        if (bt_labels_match(r, "info %r") && number_of(r, "sym") != NONE &&
            number_of(r, "sym") > d->counts[SYMBOLS])
            bt_labels_refuse_as_truncated(r);
        if (kind == KINDS)
            continue;
        field name = value_of(r, "name");
        *find(d, kind, number_of(r, "id")) =
            (record){.name = name.text,
                     .name_length = (uint32_t)name.length,
                     .start = number_of(r, kind == LINES ? "line" : "start"),
                     .size = number_of(r, kind == LINES ? "span" : "size"),
                     .owner = number_of(r, kind == SPANS   ? "seg"
                                           : kind == LINES ? "file"
                                                           : "mod"),
                     .parent = number_of(r, kind == SYMBOLS ? "scope" : "parent")};
    }
    return !r->problem;
}

static uint32_t address_of(debug_file *d, const record *span)
{
    return find(d, SEGMENTS, span->owner)->start + span->start;
}

/* The first line with bytes, from a given one on in the same file; or NULL. */
static const record *find_bytes_from(const debug_file *d, const record *first)
{
    const record *found = NULL;
    for (const record *line = d->records[LINES]; line < d->records[LINES] + d->counts[LINES];
         line++)
        if (line->size != NONE && line->owner == first->owner && line->start >= first->start &&
            (!found || line->start < found->start))
            found = line;
    return found;
}

/* In a program that is all under .org, no label has a segment, and the linker's addresses may be
 * any distance from the true ones. Each label shows that distance, by the bytes that follow it.
 * Those that were set with := do not, so this takes the distance that most labels agree on. */
static uint32_t find_shift(debug_file *d)
{
    enum { MOST_WITNESSES = 64 };
    reader *r = d->r;
    uint32_t shifts[MOST_WITNESSES];
    size_t count = 0;
    size_t asked = 0;
    bool has_segments = false;
    while (bt_labels_next(r)) {
        if (kind_of_line(r) != SYMBOLS || !bt_labels_is_one_of(value_of(r, "type"), "lab"))
            continue;
        has_segments |= number_of(r, "seg") != NONE;
        if (has_segments || number_of(r, "def") == NONE || asked++ >= MOST_WITNESSES)
            continue;
        const record *line = find_bytes_from(d, find(d, LINES, number_of(r, "def")));
        if (line)
            shifts[count++] = number_of(r, "val") - address_of(d, find(d, SPANS, line->size));
    }
    uint32_t best = 0;
    size_t best_votes = 0;
    for (size_t i = 0; !has_segments && i < count; i++) {
        size_t votes = 0;
        for (size_t k = 0; k < count; k++)
            votes += shifts[k] == shifts[i];
        if (votes > best_votes) {
            best = shifts[i];
            best_votes = votes;
        }
    }
    return best;
}

static record *module_of_line(debug_file *d)
{
    return find(d, MODULES, find(d, FILES, number_of(d->r, "file"))->owner);
}

/* Bytes belong to several lines at once. The one that the user wrote is that of C if there is one,
 * and otherwise the one that calls a macro, not those of the macro. */
static void read_line_record(debug_file *d)
{
    reader *r = d->r;
    field spans = value_of(r, "span");
    uint32_t type = number_of(r, "type");
    if (!spans.text || type == LINE_OF_A_MACRO ||
        (type != LINE_OF_C && module_of_line(d)->is_compiled))
        return;
    field file = name_of(find(d, FILES, number_of(r, "file")));
    uint32_t line = number_of(r, "line");
    if (!file.text || line == NONE)
        bt_labels_refuse_line(r);
    for (const char *rest = spans.text; bt_labels_match_text(r, rest, "%d%r");) {
        rest = r->fields[1].text + (*r->fields[1].text == '+');
        const record *span = find(d, SPANS, r->fields[0].value);
        bt_labels_add_line(r, address_of(d, span) + d->shift, span->size, file, line);
    }
}

/* Writes "outer::inner::name" in `room`. */
static field full_name(debug_file *d, const record *symbol, char room[MOST_NAME_BYTES])
{
    enum { MOST_DEPTH = 32 };
    const record *chain[MOST_DEPTH] = {symbol};
    size_t depth = 1;
    for (; depth < MOST_DEPTH && chain[depth - 1]->parent != NONE; depth++)
        chain[depth] = find(d, SCOPES, chain[depth - 1]->parent);
    field name = {0};
    while (depth--)
        name = bt_labels_join(room, name, "::", name_of(chain[depth]));
    return name;
}

/* The compiler's own labels, such as L0003, would hide the names of its functions. */
static bool is_made_by_compiler(debug_file *d, const record *symbol)
{
    return symbol->name_length == 5 && symbol->parent != NONE &&
           bt_labels_match_text(d->r, symbol->name, "L%x\"%r") &&
           find(d, MODULES, find(d, SCOPES, symbol->parent)->owner)->is_compiled;
}

/* An import has no value. A cheap local label, such as @loop, has a symbol for its parent. */
static void read_symbol_record(debug_file *d)
{
    reader *r = d->r;
    const record *symbol = find(d, SYMBOLS, number_of(r, "id"));
    field type = value_of(r, "type");
    if (!bt_labels_is_one_of(type, "lab equ imp"))
        bt_labels_refuse_line(r);
    if (!value_of(r, "val").text || is_made_by_compiler(d, symbol))
        return;
    char room[MOST_NAME_BYTES];
    uint32_t parent = number_of(r, "parent");
    field name = full_name(d, parent == NONE ? symbol : find(d, SYMBOLS, parent), room);
    if (parent != NONE)
        name = bt_labels_join(room, name, "", name_of(symbol));
    bt_labels_add(r, name, number_of(r, "val"), bt_labels_is_one_of(type, "lab") ? LABEL : EQUATE);
}

void bt_read_ld65_debug(reader *r)
{
    debug_file d = {.r = r};
    if (index_records(&d)) {
        d.shift = find_shift(&d);
        while (bt_labels_next(r))
            if (bt_labels_match(r, "line %r") && number_of(r, "type") == LINE_OF_C)
                module_of_line(&d)->is_compiled = true;
        while (bt_labels_next(r))
            if (bt_labels_match(r, "line %r"))
                read_line_record(&d);
            else if (kind_of_line(r) == SYMBOLS)
                read_symbol_record(&d);
    }
    for (record_kind kind = 0; kind < KINDS; kind++)
        free(d.records[kind]);
}
