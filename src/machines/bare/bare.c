/* Two machines that are a CPU, and RAM at every address. */
#include "../maker.h"

#include <beamtick/m6502.h>
#include <beamtick/m68k.h>

#include <string.h>

enum { M68K_HZ = 8000000, M68K_BYTES = BT_M68K_ADDRESS_MASK + 1, RESET_VECTOR_BYTES = 8 };
enum { M6502_HZ = 1000000, M6502_BYTES = 0x10000, RESET_VECTOR = 0xFFFC };
enum { S_AFTER_RESET = 0xFD, P_AFTER_RESET = 0x24 };

/* An image at 0 brings its own reset vectors. Any other starts at its first byte, with the stack
 * at the top of memory. */
static bool load_for_68k(machine_order *order, uint8_t *ram)
{
    const bt_setup *setup = order->setup;
    const bt_file *image = &setup->program;
    uint32_t address = setup->has_load_address ? setup->load_address : 0;
    if (address > M68K_BYTES || image->size > M68K_BYTES - address)
        return bt_refuse(order, image, "%zu bytes at $%X do not fit in the 68000's 16 MB",
                         image->size, (unsigned)address);
    if (address == 0 && !setup->has_start_address && image->size < RESET_VECTOR_BYTES)
        return bt_refuse(order, image,
                         "truncated: an image for address 0 starts with 8 bytes of reset vectors");
    memcpy(ram + address, image->bytes, image->size);
    if (address != 0 || setup->has_start_address) {
        bt_m68k *cpu = bt_board_cpu(order->board);
        bool has_vectors = address == 0 && setup->start_address >= RESET_VECTOR_BYTES;
        bt_m68k_set(cpu, BT_M68K_SSP, has_vectors ? load_big_endian(ram, 4) : M68K_BYTES);
        bt_m68k_jump(cpu, setup->has_start_address ? setup->start_address : address);
    }
    return true;
}

/* An image that covers the reset vector starts with a reset. Any other starts at its first byte. */
static bool load_for_6502(machine_order *order, uint8_t *ram)
{
    const bt_setup *setup = order->setup;
    const bt_file *image = &setup->program;
    uint32_t address = setup->has_load_address ? setup->load_address : 0;
    uint32_t start = setup->has_start_address ? setup->start_address : address;
    if (address >= M6502_BYTES || image->size > M6502_BYTES - address)
        return bt_refuse(order, image, "%zu bytes at $%X do not fit in the 6502's 64 KB",
                         image->size, (unsigned)address);
    if (start >= M6502_BYTES)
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

static bool make(machine_order *order, const bt_cpu_type *cpu, uint32_t hz, uint32_t ram_bytes,
                 bool (*load)(machine_order *order, uint8_t *ram))
{
    if (order->setup->firmware.bytes)
        return bt_refuse(order, &order->setup->firmware,
                         "%s has no ROM; give the image as the program", order->machine->name);
    bt_board *board = order->board =
        bt_board_create(&(bt_board_config){.cpu = cpu, .ticks_per_second = hz, .cpu_ticks = 1});
    if (!board)
        return false;
    bt_memory_id ram = bt_board_add_named_memory(board, "ram", ram_bytes);
    bt_board_map_memory(board, ram, &(bt_region){.first = 0, .last = ram_bytes - 1});
    return bt_board_status(board) == BT_RUNNING &&
           (order->resumes || load(order, bt_board_memory(board, ram)));
}

static bool make_68k(machine_order *order)
{
    return make(order, &bt_board_m68k, M68K_HZ, M68K_BYTES, load_for_68k);
}

static bool make_6502(machine_order *order)
{
    return make(order, &bt_board_m6502, M6502_HZ, M6502_BYTES, load_for_6502);
}

/* An ELF at 0 starts by its reset vectors, and any other at its entry. */
static bool take_elf(machine_order *order, const bt_file *elf, elf_layout *layout)
{
    (void)elf;
    if (layout->address)
        bt_place_as_linked(order, layout);
    return true;
}

static const file_forms forms_for_68k = {.processor = ELF_M68K, .take_elf = take_elf};

const bt_machine bt_bare68k = {
    .name = "bare68k",
    .about = "a 68000 at 8 MHz with 16 MB of RAM; runs a flat image",
    .options = (const bt_machine_option[]){{0}},
    .kin = &bt_bare68k,
    .maker = &(const bt_machine_maker){.forms = &forms_for_68k, .make = make_68k},
};

const bt_machine bt_bare6502 = {
    .name = "bare6502",
    .about = "a 6502 at 1 MHz with 64 KB of RAM; runs a flat image",
    .options = (const bt_machine_option[]){{0}},
    .kin = &bt_bare6502,
    .maker = &(const bt_machine_maker){.make = make_6502},
};
