/* The command's readers of label files: text in any encoding, and ELF. */
#include "../../src/debug/symbols.h"
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

static void run(size_t member, fuzz_input input)
{
    (void)member;
    uint8_t *bytes = malloc(input.size + !input.size); /* libelf may write to it */
    REQUIRE(bytes);
    memcpy(bytes, input.bytes, input.size);
    symbol_table table = {0};
    const char *problem = add_symbols(&table, &(bt_file){bytes, input.size, "labels"}, 0x100);
    free(bytes);
    REQUIRE(problem || table.count);
    for (size_t i = 0; !problem && i < table.count; i++) {
        char place[PLACE_BYTES];
        name_address(&table, table.list[i].address + (uint32_t)i, place);
        for (const char *c = place; *c; c++)
            REQUIRE(*c >= ' ' && *c <= '~');
    }
    REQUIRE(!table.count || find_symbol(&table, table.list[table.count - 1].name));
    free_symbols(&table);
}

static const char *member_name(size_t index)
{
    return index == 0 ? "any" : NULL;
}

const fuzz_family label_family = {"labels", member_name, run};
