/* The CPU's and the chips' registers, and the CPU's instructions, as a host sees them. */
#include "bus.h"

#include <stdio.h>
#include <string.h>

const char *bt_board_cpu_register(const bt_board *board, size_t index)
{
    const bt_cpu_type *cpu = board->config.cpu;
    return board->port && index < cpu->register_count ? cpu->register_names[index] : NULL;
}

static int find_register(const bt_board *board, const char *name)
{
    for (size_t i = 0; bt_board_cpu_register(board, i); i++)
        if (strcmp(board->config.cpu->register_names[i], name) == 0)
            return (int)i;
    return -1;
}

bool bt_board_get_cpu(const bt_board *board, const char *name, uint32_t *value)
{
    int index = find_register(board, name);
    if (index >= 0)
        *value = board->config.cpu->get(board->port, (unsigned)index);
    return index >= 0;
}

bool bt_board_set_cpu(bt_board *board, const char *name, uint32_t value)
{
    int index = find_register(board, name);
    if (index >= 0)
        board->config.cpu->set(board->port, (unsigned)index, value);
    return index >= 0;
}

unsigned bt_board_disassemble(const bt_board *board, uint32_t address, char *text, size_t size)
{
    uint8_t bytes[BT_CODE_BYTES];
    if (!bt_board_peek(board, address, bytes, 1)) {
        snprintf(text, size, "?");
        return 0;
    }
    bt_board_peek(board, address, bytes, sizeof bytes);
    return bt_board_disassemble_code(board, bytes, address, text, size);
}

unsigned bt_board_disassemble_code(const bt_board *board, const uint8_t code[BT_CODE_BYTES],
                                   uint32_t address, char *text, size_t size)
{
    return board->config.cpu->disassemble(code, address, text, size);
}

uint32_t bt_board_peek_register(const bt_board *board, bt_chip_id chip, unsigned reg)
{
    if (!bt_core_is_chip(board, chip) || !board->chips[chip].type->peek)
        return UINT32_MAX;
    return board->chips[chip].type->peek(board->chips[chip].state, board->now, reg);
}

bool bt_board_write_register(bt_board *board, bt_chip_id chip, unsigned reg, uint32_t value)
{
    if (!bt_core_accept(board, bt_core_is_chip(board, chip), "no such chip"))
        return false;
    bt_core_write_chip(board, &board->chips[chip], board->now, reg, value);
    bt_core_draw(board, board->now);
    return true;
}
