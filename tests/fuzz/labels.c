/* The readers of label files. Every target takes any format, and starts from samples of its own. */
#include "../../src/cli/symbol_file.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

static void require_plain(const char *text)
{
    for (; *text; text++)
        REQUIRE(*text >= ' ' && *text <= '~');
}

static void look_up(const bt_symbols *symbols)
{
    const bt_symbol *last = NULL;
    for (size_t i = 0; bt_symbols_at(symbols, i); i++) {
        char place[BT_PLACE_BYTES];
        last = bt_symbols_at(symbols, i);
        bt_symbols_describe(symbols, last->address + (uint32_t)i, place);
        require_plain(place);
    }
    REQUIRE(!last || bt_symbols_find(symbols, last->name));
    const bt_source_line *line;
    for (size_t i = 0; (line = bt_symbols_line_at(symbols, i)); i++) {
        const bt_source_line *found = bt_symbols_line_of(symbols, line->address);
        REQUIRE(line->size && line->line &&
                (!found || line->address - found->address < found->size));
        require_plain(line->file);
    }
}

static void run(size_t member, fuzz_input input)
{
    (void)member;
    uint8_t *bytes = malloc(input.size + !input.size); /* libelf may write to it */
    REQUIRE(bytes);
    memcpy(bytes, input.bytes, input.size);
    bt_file file = {bytes, input.size, "labels"};
    bt_symbols *symbols = bt_symbols_create();
    REQUIRE(symbols);
    bool is_elf = find_elf_placing(&file, &(elf_placing){0});
    const char *problem = read_symbol_file(symbols, &file, 0x100);
    free(bytes);
    bool has_any = bt_symbols_at(symbols, 0) || bt_symbols_line_at(symbols, 0);
    REQUIRE(problem ? !has_any || is_elf : has_any); /* an ELF's names outlast bad DWARF */
    require_plain(problem ? problem : "");
    look_up(symbols);
    bt_symbols_destroy(symbols);
}

static const char *member_name(size_t index)
{
    static const char *const names[] = {"as",   "binutils", "elf",  "gemdos",  "kickassembler",
                                        "ld65", "lists",    "psyq", "refused", "vasm"};
    return index < COUNT(names) ? names[index] : NULL;
}

const fuzz_family label_family = {"labels", member_name, run};
