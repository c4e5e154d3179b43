/* A 6502 at 1 MHz, and RAM at every address. */
#include "../maker.h"

#include <beamtick/m6502.h>

#include <string.h>

enum { CPU_HZ = 1000000, RAM_BYTES = 0x10000, RESET_VECTOR = 0xFFFC };
enum { S_AFTER_RESET = 0xFD, P_AFTER_RESET = 0x24 };

/* An image that covers the reset vector starts with a reset. Any other starts at its first byte. */
static bool load_image(machine_order *order, uint8_t *ram)
{
    const bt_setup *setup = order->setup;
    const bt_file *image = &setup->program;
    uint32_t address = setup->has_load_address ? setup->load_address : 0;
    uint32_t start = setup->has_start_address ? setup->start_address : address;
    if (address >= RAM_BYTES || image->size > RAM_BYTES - address)
        return bt_refuse(order, image, "%zu bytes at $%X do not fit in the 6502's 64 KB",
                         image->size, (unsigned)address);
    if (start >= RAM_BYTES)
        return bt_refuse(order, NULL, "the start, $%X, is outside the 6502's 64 KB",
                         (unsigned)start);
    memcpy(ram + address, image->bytes, image->size);
    bool has_vector = address <= RESET_VECTOR && address + image->size >= RESET_VECTOR + 2;
    if (setup->has_start_address || !has_vector)
        bt_m6502_set(
            bt_board_cpu(order->board),
            &(bt_m6502_registers){.pc = (uint16_t)start, .s = S_AFTER_RESET, .p = P_AFTER_RESET});
    return true;
}

static bool make(machine_order *order)
{
    if (order->setup->firmware.bytes)
        return bt_refuse(order, &order->setup->firmware,
                         "bare6502 has no ROM; give the image as the program");
    bt_board *board = order->board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_m6502, .ticks_per_second = CPU_HZ, .cpu_ticks = 1});
    if (!board)
        return false;
    bt_memory_id ram = bt_board_add_memory(board, RAM_BYTES);
    bt_board_map_memory(board, ram, &(bt_region){.first = 0, .last = RAM_BYTES - 1});
    return bt_board_status(board) == BT_RUNNING &&
           (order->resumes || load_image(order, bt_board_memory(board, ram)));
}

const bt_machine bt_bare6502 = {
    .name = "bare6502",
    .about = "a 6502 at 1 MHz with 64 KB of RAM; runs a flat image",
    .options = (const bt_machine_option[]){{0}},
    .maker = &(const bt_machine_maker){.make = make},
};
