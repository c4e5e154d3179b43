/* A 68000 at 8 MHz, and RAM at every address. */
#include "../maker.h"

#include <beamtick/m68k.h>

#include <string.h>

enum { CPU_HZ = 8000000, RAM_BYTES = BT_M68K_ADDRESS_MASK + 1, RESET_VECTOR_BYTES = 8 };

/* An image at 0 brings its own reset vectors. Any other starts at its first byte, with the stack
 * at the top of memory. */
static bool load_image(machine_order *order, uint8_t *ram)
{
    const bt_setup *setup = order->setup;
    const bt_file *image = &setup->program;
    uint32_t address = setup->has_load_address ? setup->load_address : 0;
    if (address > RAM_BYTES || image->size > RAM_BYTES - address)
        return bt_refuse(order, image, "%zu bytes at $%X do not fit in the 68000's 16 MB",
                         image->size, (unsigned)address);
    if (address == 0 && !setup->has_start_address && image->size < RESET_VECTOR_BYTES)
        return bt_refuse(order, image,
                         "truncated: an image for address 0 starts with 8 bytes of reset vectors");
    memcpy(ram + address, image->bytes, image->size);
    if (address != 0 || setup->has_start_address) {
        bt_m68k *cpu = bt_board_cpu(order->board);
        bool has_vectors = address == 0 && setup->start_address >= RESET_VECTOR_BYTES;
        bt_m68k_set(cpu, BT_M68K_SSP, has_vectors ? load_big_endian(ram, 4) : RAM_BYTES);
        bt_m68k_jump(cpu, setup->has_start_address ? setup->start_address : address);
    }
    return true;
}

static bool make(machine_order *order)
{
    if (order->setup->firmware.bytes)
        return bt_refuse(order, &order->setup->firmware,
                         "bare68k has no ROM; give the image as the program");
    bt_board *board = order->board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_m68k, .ticks_per_second = CPU_HZ, .cpu_ticks = 1});
    if (!board)
        return false;
    bt_memory_id ram = bt_board_add_memory(board, RAM_BYTES);
    bt_board_map_memory(board, ram, &(bt_region){.first = 0, .last = RAM_BYTES - 1});
    return bt_board_status(board) == BT_RUNNING &&
           (order->resumes || load_image(order, bt_board_memory(board, ram)));
}

const bt_machine bt_bare68k = {
    .name = "bare68k",
    .about = "a 68000 at 8 MHz with 16 MB of RAM; runs a flat image",
    .options = (const bt_machine_option[]){{0}},
    .maker = &(const bt_machine_maker){.make = make},
};
