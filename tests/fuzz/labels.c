/* The readers of label files: text in any encoding, and ELF. */
#include "../../src/cli/symbol_file.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

static void run(size_t member, fuzz_input input)
{
    (void)member;
    uint8_t *bytes = malloc(input.size + !input.size); /* libelf may write to it */
    REQUIRE(bytes);
    memcpy(bytes, input.bytes, input.size);
    bt_symbols *symbols = bt_symbols_create();
    REQUIRE(symbols);
    const char *problem = read_symbol_file(symbols, &(bt_file){bytes, input.size, "labels"}, 0x100);
    free(bytes);
    REQUIRE(!problem != !bt_symbols_at(symbols, 0));
    const bt_symbol *last = NULL;
    for (size_t i = 0; bt_symbols_at(symbols, i); i++) {
        char place[BT_PLACE_BYTES];
        last = bt_symbols_at(symbols, i);
        bt_symbols_describe(symbols, last->address + (uint32_t)i, place);
        for (const char *c = place; *c; c++)
            REQUIRE(*c >= ' ' && *c <= '~');
    }
    REQUIRE(!last || bt_symbols_find(symbols, last->name));
    bt_symbols_destroy(symbols);
}

static const char *member_name(size_t index)
{
    return index == 0 ? "any" : NULL;
}

const fuzz_family label_family = {"labels", member_name, run};
