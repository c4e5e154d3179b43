/* Tells which format a label file has, and has it read or refuses it by name. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define UNKNOWN "no symbols: this is no label, map or debug file that Beamtick knows"
#define ONLY_GLOBALS "it lists only global labels, so give the ELF or the output of nm"

/* A format that something in the file gives away. */
typedef struct {
    const char *sign;
    const char *name;
    void (*read)(reader *r); /* NULL if it is refused */
    const char *advice;      /* for when it is refused, or has no symbols */
} signed_format;

/* These signs are a file's first bytes. */
static const signed_format binary_formats[] = {
    {"\x60\x1A", "a GEMDOS program", bt_read_gemdos, "build it with a symbol table"},
    {"MND\1", "a PSY-Q symbol file", bt_read_psyq_sym, "link with /m"},
    {"\177ELF", "an ELF file", NULL, "it takes libelf to read, so give the output of nm"},
    {"VOBJ", "an object file of vasm", NULL, "give the map that vlink -M writes"},
    {"LNK\2", "an object file of PSY-Q", NULL, "give the symbol file that psylink writes"},
    {"Uzna", "an object file of ca65", NULL, "give the file that ld65 --dbgfile writes"},
    {"PS-X EXE", "a PlayStation program", NULL, "give its ELF, or its linker's map"},
};

/* These signs are patterns for a line. The first line that fits one decides. */
static const signed_format text_formats[] = {
    {"--- Symbol List%r", "dasm's symbol file", bt_read_dasm, "the source has no labels"},
    {"version major=%r", "ld65's debug file", bt_read_ld65_debug, "assemble with -g"},
    {"Modules list:", "ld65's map", bt_read_ld65_map, "it lists only exports, so use --dbgfile"},
    {"Exports list by name:", "ld65's map", bt_read_ld65_map, "use --dbgfile"},
    {"<C64debugger%r", "KickAssembler's debug file", bt_read_kick_debug,
     "the source has no labels"},
    {"Sections:", "vasm's listing", bt_read_vasm_listing, "assemble without -Lns"},
    {"Symbols by name:", "vasm's listing", bt_read_vasm_listing, "the source has no labels"},
    {"Section mapping (numbers in hex):", "vlink's map", bt_read_vlink_map, "link without -s"},
    {"Symbols of %w:", "vlink's map", bt_read_vlink_map, "link without -s"},
    {"Address Names %r", "psylink's map", bt_read_psylink_map, "give its symbol file"},
    {"AS V%d.%r", "the listing of AS", bt_read_as_listing, "give the map that -g writes"},
    {"Symbol Table (* = unused):", "the listing of AS", bt_read_as_listing, "use -g"},
    {"Symbols in Segment %w", "the map of AS", bt_read_as_map, "the source has no labels"},
    {"*default* 0x%x 0x%x", "ld's map", bt_read_ld_map, ONLY_GLOBALS}, /* in any language */
    {"Linker script and memory map", "ld's map", bt_read_ld_map, ONLY_GLOBALS},

    {"; ******** Source: %r", "acme's report", NULL, "give the file that -l writes"},
    {"; 64tass Turbo Assembler %r", "the listing of 64tass", NULL, "give the file that -l writes"},
    {"64tass Turbo Assembler %r", "the memory map of 64tass", NULL, "give the file that -l writes"},
    {"ca65 V%d%r", "ca65's listing", NULL, "give the file that ld65 --dbgfile writes"},
    {"------- FILE %r", "dasm's listing", NULL, "give the file that -s writes"},
    {"******************************* Segment: %r", "KickAssembler's byte dump", NULL,
     "give the file that -debugdump writes"},
    {"%w GAS %r", "the listing of GNU as", NULL, "give the ELF or the output of nm"},
    {"GAS LISTING %r", "the listing of GNU as", NULL, "give the ELF or the output of nm"},
    {"%s: file format %w", "the output of objdump", NULL, "give the ELF or the output of nm"},
    {"Symbol table '%r", "the output of readelf", NULL, "give the ELF or the output of nm"},
};

/* A format with no sign but the shape of its lines. Lines of other shapes may come before the first
 * symbol, as a title does. `strangers` says how many it may have in all, for each symbol. */
typedef struct {
    const char *name;
    void (*read)(reader *r);
    enum { ONLY_A_TITLE, ONE_FOR_EACH_SYMBOL } strangers;
} list_format;

static const list_format list_formats[] = {
    {"a file of VICE labels", bt_read_vice, ONLY_A_TITLE},
    {"the output of nm", bt_read_nm, ONE_FOR_EACH_SYMBOL},
    {"a list of labels and their values", bt_read_assignments, ONLY_A_TITLE},
    {"xa's label list", bt_read_xa, ONLY_A_TITLE},
    {"vlink's symbol file", bt_read_vlink_symbols, ONLY_A_TITLE},
    {"a NoICE command file", bt_read_noice, ONLY_A_TITLE},
    {"asm68k's listing", bt_read_asm68k_listing, ONE_FOR_EACH_SYMBOL},
};

static void read_signed(reader *r, const signed_format *format)
{
    r->format = format->name;
    r->line = NULL;
    if (format->read)
        format->read(r);
    if (r->symbol_count == 0 && r->symbols->line_count == r->symbols->sorted_line_count)
        bt_labels_refuse(r, "no symbols: this is %s; %s", format->name, format->advice);
}

/* Tries every format, and takes the one that finds most symbols. */
static void read_list(reader *r)
{
    enum { MOST_TITLE_LINES = 3 };
    enum { BY_CHANCE = 100 }; /* In any file, one line in so many may look like a symbol. */
    const list_format *format = NULL;
    reader best = *r;
    for (size_t i = 0; i < COUNT(list_formats); i++) {
        reader trial = *r;
        trial.is_trial = true;
        list_formats[i].read(&trial);
        if (trial.symbol_count > best.symbol_count) {
            best = trial;
            format = &list_formats[i];
        }
    }
    bool has_only_a_title = !best.strange_line && best.strange_count <= MOST_TITLE_LINES;
    if (format && (has_only_a_title || (format->strangers == ONE_FOR_EACH_SYMBOL &&
                                        best.strange_count <= best.symbol_count))) {
        r->format = format->name;
        format->read(r);
        if (r->symbol_count == 0)
            bt_labels_refuse(r, "no symbols: this is %s, but no value in it has 32 bits or fewer",
                             format->name);
    } else if (format && best.strange_line && best.strange_count / BY_CHANCE < best.symbol_count) {
        bt_labels_refuse(r,
                         "this is no label file, or a damaged one: line %zu does not belong in %s",
                         best.strange_line, format->name);
    } else {
        bt_labels_refuse(r, UNKNOWN);
    }
}

static void read_text(reader *r)
{
    enum { MOST_LINES = 3000000 };
    for (size_t count = 0; bt_labels_next(r);)
        if (++count > MOST_LINES)
            bt_labels_refuse(r, "more than three million lines");
    while (bt_labels_next(r))
        for (size_t i = 0; i < COUNT(text_formats); i++)
            if (bt_labels_match(r, text_formats[i].sign)) {
                read_signed(r, &text_formats[i]);
                return;
            }
    read_list(r);
}

const char *bt_symbols_read(bt_symbols *symbols, const void *bytes, size_t size, uint32_t offset)
{
    reader r = {.symbols = symbols, .offset = offset, .bytes = bytes, .size = size};
    for (size_t i = 0; i < COUNT(binary_formats); i++) {
        size_t length = strlen(binary_formats[i].sign);
        if (size >= length && memcmp(bytes, binary_formats[i].sign, length) == 0) {
            read_signed(&r, &binary_formats[i]);
            return bt_symbols_end_batch(symbols, r.problem);
        }
    }
    if (size == 0)
        return "no symbols: the file is empty";
    char *text = bt_labels_decode(&r);
    if (!text)
        return "out of memory";
    read_text(&r);
    free(text);
    return bt_symbols_end_batch(symbols, r.problem);
}
