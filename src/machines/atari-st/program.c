/* Loads a GEMDOS executable: header, text, data, symbols, relocation table. */
#include "st.h"

#include <string.h>

enum {
    RELOCATION_END = 0,
    RELOCATION_SKIP = 1,
    RELOCATION_SKIP_BYTES = 254,
    BASEPAGE_SEGMENTS = 8,
    LEAST_STACK_BYTES = 0x100
};

bool bt_st_is_program(const bt_file *file)
{
    return file->size >= 2 && load_big_endian(file->bytes, 2) == ST_PROGRAM_MAGIC;
}

/* `image` holds `size` bytes of text and data, which belong at `address`. */
static bool relocate(machine_order *order, size_t at, uint8_t *image, uint32_t size,
                     uint32_t address)
{
    const bt_file *file = &order->setup->program;
    if (file->size - at < 4)
        return bt_refuse(order, file, "truncated: the relocation table is missing");
    uint64_t offset = load_big_endian(file->bytes + at, 4);
    at += 4;
    for (unsigned step = offset != 0 ? 2 : RELOCATION_END; step != RELOCATION_END;) {
        if (step != RELOCATION_SKIP) {
            if (offset % 2 || offset + 4 > size)
                return bt_refuse(
                    order, file,
                    "damaged: a relocation at offset %llu is odd or outside the program",
                    (unsigned long long)offset);
            store_big_endian(image + offset, 4, load_big_endian(image + offset, 4) + address);
        }
        if (at == file->size)
            return bt_refuse(order, file, "truncated: the relocation table has no end");
        step = file->bytes[at++];
        offset += step == RELOCATION_SKIP ? RELOCATION_SKIP_BYTES : step;
    }
    return true;
}

bool bt_st_place_program(machine_order *order, uint32_t first, uint32_t end, uint32_t *text)
{
    if (order->setup->has_load_address)
        *text = order->setup->load_address;
    return (*text % 2 == 0 && *text >= first && *text < end) ||
           bt_refuse(order, NULL, "a program loads at an even address from $%X to $%X",
                     (unsigned)first, (unsigned)end - 2);
}

bool bt_st_load_program(machine_order *order, uint8_t *ram, uint32_t basepage, uint32_t start,
                        uint32_t end)
{
    const bt_file *file = &order->setup->program;
    if (file->size >= 2 && !bt_st_is_program(file))
        return bt_refuse(order, file, "not an Atari ST program, which would start with $601A");
    if (file->size < ST_HEADER_BYTES)
        return bt_refuse(order, file, "truncated: %zu bytes, and a program's header alone has %d",
                         file->size, ST_HEADER_BYTES);
    uint32_t text = load_big_endian(file->bytes + ST_HEADER_TEXT, 4);
    uint32_t data = load_big_endian(file->bytes + ST_HEADER_DATA, 4);
    uint32_t bss = load_big_endian(file->bytes + ST_HEADER_BSS, 4);
    unsigned long long table =
        0ULL + ST_HEADER_BYTES + text + data + load_big_endian(file->bytes + ST_HEADER_SYMBOLS, 4);
    if (table > file->size)
        return bt_refuse(order, file, "truncated: its header promises %llu bytes, and it has %zu",
                         table, file->size);
    if (text == 0)
        return bt_refuse(order, file, "the program has no code");
    unsigned long long needed = 0ULL + text + data + bss + LEAST_STACK_BYTES;
    if (needed > end - start)
        return bt_refuse(order, file,
                         "needs %llu bytes of memory, and %u are free; see the memory option",
                         needed, (unsigned)(end - start));

    const uint32_t segments[] = {start, text, start + text, data, start + text + data, bss};
    for (size_t i = 0; i < sizeof segments / sizeof segments[0]; i++)
        store_big_endian(ram + basepage + BASEPAGE_SEGMENTS + 4 * i, 4, segments[i]);
    memcpy(ram + start, file->bytes + ST_HEADER_BYTES, text + data);
    return load_big_endian(file->bytes + ST_HEADER_ABSOLUTE, 2) ||
           relocate(order, (size_t)table, ram + start, text + data, start);
}

static uint32_t peek_long(const bt_board *board, uint32_t address)
{
    uint8_t bytes[4];
    bt_board_peek(board, address, bytes, sizeof bytes);
    return load_big_endian(bytes, 4);
}

/* The ROM's header points to the variable that holds the present basepage, except in TOS 1.00. A
 * basepage starts with its own address. The program may have started others, so this goes up to
 * the first whose code is in RAM. */
uint32_t bt_st_find_program(const bt_board *board)
{
    enum { RESET_PC = 4, ROM_MASK = 0xFF0000, OS_RUN = 0x28, RUN_IN_TOS_1_00 = 0x602C };
    enum { BASEPAGE_END = 4, BASEPAGE_TEXT_BYTES = 12, BASEPAGE_PARENT = 0x24, MOST_PARENTS = 8 };
    uint32_t rom = peek_long(board, RESET_PC) & ROM_MASK;
    bool is_tos_1_00 = (peek_long(board, rom) & 0xFFFF) == 0x0100;
    uint32_t basepage =
        peek_long(board, is_tos_1_00 ? RUN_IN_TOS_1_00 : peek_long(board, rom + OS_RUN));
    uint32_t found = 0;
    for (int i = 0; i < MOST_PARENTS && basepage && peek_long(board, basepage) == basepage; i++) {
        uint32_t text = peek_long(board, basepage + BASEPAGE_SEGMENTS);
        if (text > basepage && text < peek_long(board, basepage + BASEPAGE_END) &&
            peek_long(board, basepage + BASEPAGE_TEXT_BYTES))
            found = text;
        basepage = peek_long(board, basepage + BASEPAGE_PARENT);
    }
    return found;
}
