/* What the readers of label files share. docs/symbols.md lists the formats. */
#ifndef BT_DEBUG_READER_H
#define BT_DEBUG_READER_H

#include "../../../common/compiler.h"
#include "../symbols.h"

/* A piece of a line. `value` is set if it was matched as a number. */
typedef struct {
    const char *text;
    size_t length;
    uint64_t value;
} field;

enum { MOST_FIELDS = 6 };

/* Many formats do not say which of the first two a symbol is. */
typedef enum { LABEL, EQUATE, LABEL_OR_EQUATE } symbol_kind;

typedef struct {
    bt_symbols *symbols;
    uint32_t offset;
    const char *format; /* its name, for messages */
    const char *problem;

    const uint8_t *bytes;
    size_t size;

    /* The same as ASCII text. Each line ends with a NUL, and has no blanks before that. */
    const char *text, *text_end;
    const char *line; /* the present one; NULL before the first */
    size_t line_number;
    field fields[MOST_FIELDS]; /* of the last match */

    /* A trial counts what a format makes of the file, and adds nothing to the table. */
    bool is_trial;
    size_t symbol_count;
    size_t strange_count; /* of lines that the format does not have */
    size_t strange_line;  /* the number of the first such line that follows a symbol, or 0 */
} reader;

/* ---- text.c ---- */

/* Sets the text from the bytes, which may be in any Unicode encoding or a code page. Returns it,
 * for the caller to free; or NULL if there is no memory. */
char *bt_labels_decode(reader *r);

/* Moves to the next line that is not blank. At the end, or once there is a problem, it returns
 * false and goes back to before the first line. */
bool bt_labels_next(reader *r);

/* Whether all of `text`, after any blanks, fits the pattern. Letters fit in either case. A space
 * stands for one or more blanks, and ~ for any number. These fill `r->fields` in turn:
 *   %x  hexadecimal digits
 *   %d  decimal digits
 *   %n  a number as assemblers write one: 12, -12, $C, 0xC, 0Ch or %1100
 *   %w  a word, up to a blank or the pattern's next character
 *   %s  any text up to the pattern's next character, or none
 *   %r  the rest, or nothing; this field has only its `text`, which ends with the line */
bool bt_labels_match_text(reader *r, const char *text, const char *pattern);

/* The same for the present line. */
bool bt_labels_match(reader *r, const char *pattern);

/* Whether the field is one of the `words`, which have a space between them, in either case. */
bool bt_labels_is_one_of(field f, const char *words);

/* Whether the field has `part` in it, in either case. */
bool bt_labels_holds(field f, const char *part);

/* ---- reader.c ---- */

/* Adds a symbol, unless its value is no 32-bit address. */
void bt_labels_add(reader *r, field name, uint64_t value, symbol_kind kind);

/* Returns `scope`, `mark` and `name` as one name in `room`, where `scope` may already be. With an
 * empty scope there is no mark. */
field bt_labels_join(char room[MOST_NAME_BYTES], field scope, const char *mark, field name);

void bt_labels_add_line(reader *r, uint64_t address, uint64_t size, field file, uint64_t line);

/* Notes that the present line is not of the format that is on trial. */
void bt_labels_note_strange(reader *r);

/* These set the problem, unless there is one already. */
LIKE_PRINTF(2) void bt_labels_refuse(reader *r, const char *format, ...);
void bt_labels_refuse_line(reader *r);
void bt_labels_refuse_as_truncated(reader *r);

/* ---- The formats, by file ---- */

/* as.c */
void bt_read_as_listing(reader *r);
void bt_read_as_map(reader *r);
void bt_read_noice(reader *r);
/* binutils.c */
void bt_read_nm(reader *r);
void bt_read_ld_map(reader *r);
/* gemdos.c */
void bt_read_gemdos(reader *r);
/* kickassembler.c */
void bt_read_kick_debug(reader *r);
/* ld65.c */
void bt_read_ld65_map(reader *r);
void bt_read_ld65_debug(reader *r);
/* lists.c */
void bt_read_vice(reader *r);
void bt_read_assignments(reader *r);
void bt_read_xa(reader *r);
void bt_read_dasm(reader *r);
/* psyq.c */
void bt_read_asm68k_listing(reader *r);
void bt_read_psylink_map(reader *r);
void bt_read_psyq_sym(reader *r);
/* vasm.c */
void bt_read_vasm_listing(reader *r);
void bt_read_vlink_map(reader *r);
void bt_read_vlink_symbols(reader *r);

#endif
