/* Each format of label file. The expected addresses are counted from the programs in sources/. */
#include "testing.h"

#include <beamtick/symbols.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 1 << 16, LOADED_AT = 0x10100 };

static char bytes[MOST_BYTES];

static size_t load(const char *name)
{
    char path[1024];
    snprintf(path, sizeof path, SOURCE_DIR "/tests/fuzz/corpus/labels/%s", name);
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    size_t size = fread(bytes, 1, sizeof bytes - 1, stream);
    fclose(stream);
    bytes[size] = '\0';
    return size;
}

static bt_symbols *read_bytes(const void *content, size_t size, uint32_t offset)
{
    bt_symbols *symbols = bt_symbols_create();
    const char *problem = bt_symbols_read(symbols, content, size, offset);
    assert_string_equal(problem ? problem : "", "");
    return symbols;
}

static bt_symbols *read_sample(const char *name, uint32_t offset)
{
    return read_bytes(bytes, load(name), offset);
}

static void assert_place(const bt_symbols *symbols, uint32_t address, const char *expected)
{
    char place[BT_PLACE_BYTES];
    bt_symbols_describe(symbols, address, place);
    assert_string_equal(place, expected);
}

static void assert_value(const bt_symbols *symbols, const char *name, uint32_t value)
{
    const bt_symbol *symbol = bt_symbols_find(symbols, name);
    assert_non_null(symbol);
    assert_int_equal(symbol->address, value);
}

static void assert_refused(const void *content, size_t size, const char *cause)
{
    bt_symbols *symbols = bt_symbols_create();
    const char *problem = bt_symbols_read(symbols, content, size, 0);
    if (!problem || !strstr(problem, cause))
        fail_msg("expected '%s', got '%s'", cause, problem ? problem : "no refusal");
    assert_null(bt_symbols_at(symbols, 0));
    assert_null(bt_symbols_line_at(symbols, 0));
    bt_symbols_destroy(symbols);
}

/* The second column is the name of $0802, which only some files have a label for. */
static const char *const for_the_6502[][2] = {
    {"lists/acme.lbl", "start+1"},      {"lists/acme.vs", "start+1"},
    {"lists/64tass.lbl", "music"},      {"lists/64tass-dump.lbl", "music"},
    {"lists/64tass.vs", "music"},       {"lists/xa.lbl", "loop"},
    {"lists/dasm.sym", "1.loop"},       {"lists/kick.sym", "music"},
    {"lists/kick.vs", "loop"},          {"lists/ld65.vs", "@loop"},
    {"kickassembler/kick.dbg", "loop"}, {"ld65/ld65.map", "start+1"},
    {"ld65/ld65.dbg", "start@loop"},    {"ld65/org.dbg", "loop"}};

TEST(each_file_of_the_6502_program_names_its_handler)
{
    for (size_t i = 0; i < COUNT(for_the_6502); i++) {
        char loop[BT_PLACE_BYTES];
        bt_symbols *symbols = read_sample(for_the_6502[i][0], 0);
        snprintf(loop, sizeof loop, "$0802 (%s)", for_the_6502[i][1]);
        assert_place(symbols, 0x801, "$0801 (start)");
        assert_place(symbols, 0x802, loop);
        assert_place(symbols, 0x807, "$0807 (irq)");
        if (strcmp(for_the_6502[i][0], "lists/64tass.vs") != 0)
            assert_value(symbols, "border", 0xD020);
        bt_symbols_destroy(symbols);
    }
}

/* INSIDE is an equate whose value lies in the handler. */
TEST(each_file_of_the_68000_program_moves_its_labels_and_not_its_equates)
{
    enum { CAPITALS = 1, NO_EQUATES = 2, HAS_DATA = 4 };
    static const struct {
        const char *name;
        unsigned traits;
    } files[] = {{"as/as.lst", CAPITALS},
                 {"as/as.map", CAPITALS},
                 {"as/as.noi", CAPITALS | NO_EQUATES},
                 {"lists/as.inc", 0},
                 {"lists/as-c.inc", 0},
                 {"binutils/bsd.nm", 0},
                 {"binutils/posix.nm", 0},
                 {"binutils/sysv.nm", 0},
                 {"binutils/decimal.nm", 0},
                 {"binutils/octal.nm", 0},
                 {"binutils/ld.map", NO_EQUATES},
                 {"gemdos/vasm.prg", HAS_DATA},
                 {"gemdos/vlink.prg", HAS_DATA},
                 {"psyq/asm68k.lst", 0},
                 {"psyq/psylink.map", CAPITALS},
                 {"psyq/psylink.sym", CAPITALS},
                 {"vasm/wide.lst", HAS_DATA},
                 {"vasm/old.lst", 0},
                 {"vasm/org.lst", 0},
                 {"vasm/vlink.map", HAS_DATA},
                 {"vasm/vlink.sym", 0}};
    for (size_t i = 0; i < COUNT(files); i++) {
        unsigned traits = files[i].traits;
        bt_symbols *symbols = read_sample(files[i].name, LOADED_AT);
        assert_place(symbols, 0x10100, traits & CAPITALS ? "$10100 (START)" : "$10100 (start)");
        assert_place(symbols, 0x1010C, traits & CAPITALS ? "$1010C (VBL+2)" : "$1010C (vbl+2)");
        assert_place(symbols, 0xC, "$000C");
        if (!(traits & NO_EQUATES))
            assert_value(symbols, "COLOUR0", 0xFFFF8240);
        if (traits & HAS_DATA) {
            assert_value(symbols, "table", 0x10110);
            assert_value(symbols, "buffer", 0x10112);
        }
        bt_symbols_destroy(symbols);
    }
}

TEST(a_name_in_a_scope_has_the_scope_before_it_and_is_found_without)
{
    static const struct {
        const char *file, *whole, *short_name;
        uint32_t address;
    } cases[] = {{"lists/kick.sym", "ending.done", "done", 0x809},
                 {"lists/64tass-dump.lbl", "music.loop", "loop", 0x802},
                 {"lists/64tass.vs", "music:loop", "loop", 0x802},
                 {"ld65/ld65.dbg", "irq::done", "done", 0x809},
                 {"as/as.lst", "ENDING.DONE", "done", 14},
                 {"psyq/asm68k.lst", "main@loop", "@loop", 8},
                 {"vasm/old.lst", "main.loop", ".loop", 8}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bt_symbols *symbols = read_sample(cases[i].file, 0);
        assert_value(symbols, cases[i].short_name, cases[i].address);
        assert_string_equal(bt_symbols_find(symbols, cases[i].short_name)->name, cases[i].whole);
        bt_symbols_destroy(symbols);
    }
    static const char twice[] = "a.loop = 1\nb.loop = 2\nLOOP2 = 3\nloop2 = 4";
    bt_symbols *symbols = read_bytes(twice, strlen(twice), 0);
    assert_null(bt_symbols_find(symbols, "loop"));
    assert_null(bt_symbols_find(symbols, "Loop2"));
    assert_value(symbols, "loop2", 4);
    bt_symbols_destroy(symbols);
}

TEST(what_is_no_address_gives_no_symbol)
{
    static const char *const cases[][2] = {
        {"lists/acme.lbl", "fraction"}, {"lists/64tass.lbl", "text"}, {"lists/64tass.lbl", "list"},
        {"lists/dasm.sym", "text"},     {"lists/dasm.sym", "sum"},    {"as/as.lst", "text"},
        {"psyq/asm68k.lst", "unused"},  {"psyq/asm68k.lst", "leave"}, {"psyq/asm68k.lst", "saved"},
        {"psyq/asm68k.lst", "Each"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bt_symbols *symbols = read_sample(cases[i][0], 0);
        assert_null(bt_symbols_find(symbols, cases[i][1]));
        bt_symbols_destroy(symbols);
    }
}

TEST(a_debug_file_gives_the_line_that_the_user_wrote)
{
    static const struct {
        const char *sample, *file;
        uint32_t address, line;
    } cases[] = {{"ld65/ld65.dbg", "ca65.s", 0x804, 8},
                 {"ld65/ld65.dbg", "ca65.s", 0x807, 11}, /* the call of a macro */
                 {"ld65/org.dbg", "ca65-org.s", 0x807, 9},
                 {"ld65/cc65.dbg", "tick.c", 0x1005, 5},
                 {"kickassembler/kick.dbg", "kick.asm", 0x808, 8},
                 {"psyq/psylink.sym", "ASM68K.ASM", 10, 12}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bt_symbols *symbols = read_sample(cases[i].sample, LOADED_AT);
        const bt_source_line *line = bt_symbols_line_of(symbols, LOADED_AT + cases[i].address);
        assert_non_null(line);
        assert_string_equal(line->file, cases[i].file);
        assert_int_equal(line->line, cases[i].line);
        assert_null(bt_symbols_line_of(symbols, LOADED_AT + 0x2000));
        bt_symbols_destroy(symbols);
    }
}

TEST(an_address_that_two_overlays_share_has_no_line)
{
    const bt_source_line lines[] = {{0, 8, "a.s", 1}, {4, 2, "b.s", 1}, {0, 8, "a.s", 1}};
    bt_symbols *symbols = bt_symbols_create();
    assert_null(bt_symbols_add_lines(symbols, lines, COUNT(lines), 0));
    assert_null(bt_symbols_line_of(symbols, 5));
    assert_string_equal(bt_symbols_line_of(symbols, 6)->file, "a.s");
    assert_null(bt_symbols_line_at(symbols, 2));
    bt_symbols_destroy(symbols);
}

TEST(utf_16_and_other_line_ends_give_the_same_names)
{
    static char wide[4 * MOST_BYTES];
    for (size_t i = 0; i < COUNT(for_the_6502); i++) {
        size_t size = load(for_the_6502[i][0]);
        size_t used = (size_t)sprintf(wide, "\xFF\xFE");
        for (size_t at = 0; at < size; at++)
            used += (size_t)(bytes[at] == '\n' ? sprintf(wide + used, "\r%c\n%c", 0, 0)
                                               : sprintf(wide + used, "%c%c", bytes[at], 0));
        bt_symbols *symbols = read_bytes(wide, used, 0);
        assert_place(symbols, 0x807, "$0807 (irq)");
        bt_symbols_destroy(symbols);
    }
}

TEST(a_listing_that_has_no_table_is_refused_by_name)
{
    assert_refused(bytes, load("refused/acme.report"), "acme's report");
    assert_refused(bytes, load("refused/ca65.lst"), "ca65's listing");
    assert_refused(bytes, load("refused/dasm.lst"), "dasm's listing");
    assert_refused(bytes, load("refused/gas.lst"), "listing of GNU as");
}

TEST(a_file_that_has_lost_its_end_is_refused)
{
    static const char *const cuts[][2] = {{"lists/dasm.sym", "--- End"},
                                          {"ld65/ld65.map", "start  "},
                                          {"ld65/ld65.dbg", "sym\tid=2"},
                                          {"kickassembler/kick.dbg", "<Labels"},
                                          {"as/as.lst", " VBL"}};
    for (size_t i = 0; i < COUNT(cuts); i++) {
        load(cuts[i][0]);
        assert_refused(bytes, (size_t)(strstr(bytes, cuts[i][1]) - bytes), "truncated");
    }
    assert_refused(bytes, load("psyq/psylink.sym") - 1, "truncated");
    assert_refused(bytes, load("gemdos/vasm.prg") - 8, "truncated");
}

TEST(what_could_be_misread_is_refused)
{
    static const char *const cases[][2] = {
        {"", "empty"},
        {"00007fff00000a00 T host\n", "32 bits"},
        {"border = $d020\nstart sei\n", "line 2 does not belong"},
        {"al C:0801 .start\nal C:08x1 .irq\n", "line 2 does not belong"},
        {"--- Symbol List (sorted by symbol)\n--- End of Symbol List.\n", "no symbols"},
        {"Linker script and memory map\n 0x0000201c  _end = .\n", "only global labels"},
        {"Symbols by name:\na 00:00000000\nb 01:00000000\n", "each of its sections"},
        {"version\tmajor=1,minor=2\n", "not of version 2"},
        {"Symbol Table (* = unused):\n*VERSION :  5167 - |\n 1 symbol\n", "not in hexadecimal"},
        {"00000000                             section one\n"
         "00000000 4E71                       first: nop\n"
         "00000000                             section two\n",
         "each of its sections"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
}

TEST(many_values_of_nm_without_a_letter_are_not_hexadecimal)
{
    size_t decimal = 0;
    for (unsigned i = 0; i < 40; i++)
        decimal += (size_t)sprintf(bytes + decimal, "%08u T label%u\n", 6 * i, i);
    bt_symbols *symbols = read_bytes(bytes, decimal, 0);
    assert_value(symbols, "label39", 6 * 39);
    bt_symbols_destroy(symbols);
    size_t octal = 0;
    for (unsigned i = 0; i < 40; i++)
        octal += (size_t)sprintf(bytes + octal, "%08o T label%u\n", 6 * i, i);
    assert_refused(bytes, octal, "without -t");
}

TEST(rarer_layouts_are_read)
{
    static const char *const texts[] = {
        "al 8:0700 .drive\nbreak 0810\nadd_label $0810 .irq\n",
        "# for Hatari\n0x810 T irq\n",
        "main.o:\n         U other\nffffffff80000000 B high\n0000000000000810 t irq\n",
        "add t a\nirq t 810\n",
        "!addr\tirq\t= $810\n",
        "C:\\demo\\a.asm:3:1: irq = 2064\n",
        "irq equ 0810H\n",
        "*default* 0x0 0xffffffff\nLinkerskript und Speicherabbild\n 0x810 irq\n",
        "__CODE_RUN__ = $810\n_begin = $810\nirq = $810\na.end = $810\n",
        "\x1B[1;32mirq\x1B[0m = $810\n",
        "Symbols of .text:\n  irq: local reloc, value 0x810, size 0\n",
        "Linker script and memory map\n 0x800 start\n 0x810 PROVIDE (irq = .)\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bt_symbols *symbols = read_bytes(texts[i], strlen(texts[i]), 0);
        assert_place(symbols, 0x810, "$0810 (irq)");
        assert_null(bt_symbols_find(symbols, "drive"));
        bt_symbols_destroy(symbols);
    }
}

TEST(the_records_that_a_psyq_compiler_adds_are_read_or_passed_over)
{
    /* A structure's member with one dimension, a static variable, a mangled name, a function with
     * floating-point registers, its end, and a label. */
    static const char file[] = "MND\1\0\0\0\0"
                               "\0\0\0\0\x96\x08\0TTSSSS\1\0DDDD\1t\1m"
                               "\0\x20\1\x80\x94\3\0TTSSSS\1v"
                               "\0\0\0\0\x9E\1x\1y"
                               "\0\x10\1\x80\x9Cppssssrrmmmmoooommmmoooollll\3x.c\1g"
                               "\0\x11\1\x80\x8Ellll"
                               "\0\0\1\x80\2\1l";
    bt_symbols *symbols = read_bytes(file, sizeof file - 1, 0);
    assert_value(symbols, "l", 0x80010000);
    assert_value(symbols, "g", 0x80011000);
    assert_value(symbols, "v", 0x80012000);
    assert_null(bt_symbols_at(symbols, 3));
    bt_symbols_destroy(symbols);
}

/* A program with 4 bytes of text and 2 of data, and one label in each of data and bss. */
TEST(a_dri_table_may_count_from_the_text_or_from_each_section)
{
    for (uint8_t from_text = 0; from_text < 2; from_text++) {
        uint8_t program[28 + 6 + 28] = {
            0x60,      0x1A,       [5] = 4,     [9] = 2,    [13] = 8,
            [17] = 28, [34] = 'd', [42] = 0x84, [48] = 'b', [56] = 0x81};
        program[47] = from_text ? 4 : 0;
        program[61] = from_text ? 8 : 2;
        bt_symbols *symbols = read_bytes(program, sizeof program, LOADED_AT);
        assert_value(symbols, "d", LOADED_AT + 4);
        assert_value(symbols, "b", LOADED_AT + 8);
        bt_symbols_destroy(symbols);
    }
}

/* 228 bytes of text, which are the second header; one entry of 12 bytes; and the names. */
TEST(a_mint_program_has_an_a_out_table)
{
    uint8_t program[256 + 12 + 8] = {0x60,        0x1A,      [5] = 228, [17] = 20,   'M',
                                     'i',         'N',       'T',       [28] = 0x20, 0x3A,
                                     0,           0x1A,      0x4E,      0xFB,        8,
                                     0xFA,        [55] = 12, [259] = 4, [260] = 5,   [267] = 0xE4,
                                     [272] = 'v', 'b',       'l'};
    bt_symbols *symbols = read_bytes(program, sizeof program, LOADED_AT);
    assert_value(symbols, "vbl", LOADED_AT + 0xE4);
    bt_symbols_destroy(symbols);
}

TEST(a_table_holds_a_million_symbols_and_a_file_three_million_lines)
{
    const size_t line_bytes = strlen("a=1\n");
    const size_t size = 3000001 * line_bytes;
    char *text = malloc(size);
    assert_non_null(text);
    for (size_t i = 0; i < size; i++)
        text[i] = "a=1\n"[i % line_bytes];
    assert_refused(text, 1000001 * line_bytes, "more than a million symbols");
    assert_refused(text, size, "more than three million lines");
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_file_of_the_6502_program_names_its_handler),
        cmocka_unit_test(each_file_of_the_68000_program_moves_its_labels_and_not_its_equates),
        cmocka_unit_test(a_name_in_a_scope_has_the_scope_before_it_and_is_found_without),
        cmocka_unit_test(what_is_no_address_gives_no_symbol),
        cmocka_unit_test(a_debug_file_gives_the_line_that_the_user_wrote),
        cmocka_unit_test(an_address_that_two_overlays_share_has_no_line),
        cmocka_unit_test(utf_16_and_other_line_ends_give_the_same_names),
        cmocka_unit_test(a_listing_that_has_no_table_is_refused_by_name),
        cmocka_unit_test(a_file_that_has_lost_its_end_is_refused),
        cmocka_unit_test(what_could_be_misread_is_refused),
        cmocka_unit_test(many_values_of_nm_without_a_letter_are_not_hexadecimal),
        cmocka_unit_test(rarer_layouts_are_read),
        cmocka_unit_test(the_records_that_a_psyq_compiler_adds_are_read_or_passed_over),
        cmocka_unit_test(a_dri_table_may_count_from_the_text_or_from_each_section),
        cmocka_unit_test(a_mint_program_has_an_a_out_table),
        cmocka_unit_test(a_table_holds_a_million_symbols_and_a_file_three_million_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
