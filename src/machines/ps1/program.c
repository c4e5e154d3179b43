/* Loads and starts a PS-EXE. */
#include "ps1.h"

#include <beamtick/ps1gpu.h>
#include <beamtick/r3000.h>

#include <string.h>

#define MAGIC "PS-X EXE"
#define DEFAULT_STACK UINT32_C(0x801FFF00)

enum {
    HEADER_PC = 0x10,
    HEADER_GP = 0x14,
    HEADER_IMAGE = 0x18, /* each of these three is followed by a size or an offset */
    HEADER_ZEROED = 0x28,
    HEADER_STACK = 0x30,
    HEADER_TEXT = 0x4C,
    HEADER_BYTES = 0x800
};

static bool is_program(const bt_file *file)
{
    return STARTS_WITH(file, MAGIC);
}

/* The header's text ends "for Japan area", "for North America area" or "for Europe area". */
static bool is_for_europe(const bt_file *file)
{
    static const char area[] = "Europe";
    for (size_t at = HEADER_TEXT; at + sizeof area < smaller(file->size, HEADER_BYTES); at++)
        if (memcmp(file->bytes + at, area, strlen(area)) == 0)
            return true;
    return false;
}

bool bt_ps1_is_ntsc_program(const bt_file *file)
{
    return is_program(file) && !is_for_europe(file);
}

bool bt_ps1_is_pal_program(const bt_file *file)
{
    return is_program(file) && is_for_europe(file);
}

static bool take_elf(machine_order *order, const bt_file *elf, elf_layout *layout)
{
    size_t size = order->setup->program.size;
    uint8_t *header = bt_add_header(order, HEADER_BYTES);
    (void)elf;
    if (!header)
        return false;
    memcpy(header, MAGIC, sizeof MAGIC);
    store_word(header + HEADER_IMAGE + 4, (uint32_t)size);
    bt_place_as_linked(order, layout);
    return true;
}

const file_forms bt_ps1_forms = {.processor = ELF_MIPS, .take_elf = take_elf};

/* A user's kernel may be overwritten, as on a console. The stand-in has no copy in ROM to fall back
 * on, so it may not. */
static uint32_t first_free_byte(const machine_order *order)
{
    return order->setup->firmware.bytes ? 0 : PS1_KERNEL_BYTES;
}

/* The place of a range in RAM, through any segment and any of its four images; or NULL. */
static uint8_t *place_in_ram(const machine_order *order, const ps1_machine *ps1, uint32_t address,
                             uint32_t size)
{
    enum { SEGMENTS = 1 << 0 | 1 << 4 | 1 << 5, SEGMENT_BITS = 29 };
    uint32_t offset = address % PS1_RAM_BYTES;
    bool is_ram = (SEGMENTS >> (address >> SEGMENT_BITS) & 1) &&
                  address % (1 << SEGMENT_BITS) < 4 * PS1_RAM_BYTES;
    return is_ram && offset >= first_free_byte(order) && size <= PS1_RAM_BYTES - offset
               ? ps1->ram + offset
               : NULL;
}

static bool refuse_range(machine_order *order, const char *what, uint32_t address, uint32_t size)
{
    return bt_refuse(order, &order->setup->program,
                     "%s of %u bytes at $%08X is outside the free RAM, $80%06X to $801FFFFF", what,
                     (unsigned)size, (unsigned)address, (unsigned)first_free_byte(order));
}

static bool load(machine_order *order, const ps1_machine *ps1)
{
    const bt_setup *setup = order->setup;
    const bt_file *file = &setup->program;
    const uint8_t *header = file->bytes;
    if (!is_program(file))
        return bt_refuse(order, file, "this is no PS-EXE: it does not begin with 'PS-X EXE'");
    if (file->size < HEADER_BYTES)
        return bt_refuse(order, file, "the file ends inside its header, of 2048 bytes");
    uint32_t address =
        setup->has_load_address ? setup->load_address : load_word(header + HEADER_IMAGE);
    uint32_t size = load_word(header + HEADER_IMAGE + 4);
    if (size > file->size - HEADER_BYTES)
        return bt_refuse(order, file,
                         "the header promises an image of %u bytes, but only %zu follow",
                         (unsigned)size, file->size - HEADER_BYTES);
    uint8_t *image = place_in_ram(order, ps1, address, size);
    if (!image)
        return refuse_range(order, "an image", address, size);
    uint32_t zeroed_address = load_word(header + HEADER_ZEROED);
    uint32_t zeroed_size = load_word(header + HEADER_ZEROED + 4);
    uint8_t *zeroed = place_in_ram(order, ps1, zeroed_address, zeroed_size);
    if (zeroed_size && !zeroed)
        return refuse_range(order, "a zeroed area", zeroed_address, zeroed_size);
    memcpy(image, header + HEADER_BYTES, size);
    if (zeroed)
        memset(zeroed, 0, zeroed_size);

    bt_r3000 *cpu = bt_board_cpu(ps1->board);
    uint32_t base = load_word(header + HEADER_STACK);
    uint32_t stack = base ? base + load_word(header + HEADER_STACK + 4) : DEFAULT_STACK;
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_SP, stack);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_FP, stack);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_GP, load_word(header + HEADER_GP));
    bt_r3000_set(cpu, BT_R3000_PC,
                 setup->has_start_address ? setup->start_address : load_word(header + HEADER_PC));
    return true;
}

bool bt_ps1_start_program(machine_order *order, const ps1_machine *ps1, uint32_t return_address)
{
    enum { GP1_PAL_MODE = 0x08000008, GP1_PAL_LINES = 0x07000000 | 307 << 10 | 19 };
    memcpy(ps1->kernel, ps1->ram, PS1_KERNEL_BYTES);
    /* Libraries tell a PAL console by the mode that its shell leaves. */
    if (order->machine == &bt_ps1_pal) {
        bt_board_write_register(ps1->board, ps1->gpu, BT_PS1GPU_GP1, GP1_PAL_MODE);
        bt_board_write_register(ps1->board, ps1->gpu, BT_PS1GPU_GP1, GP1_PAL_LINES);
    }
    bt_r3000 *cpu = bt_board_cpu(ps1->board);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_A0, 1);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_A1, 0);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_RA, return_address);
    return load(order, ps1);
}

/* A NOP is a word of 0, like much of the kernel's space, so it goes with the instruction that is
 * before it. A run of them that starts a program's code counts as firmware all the same. */
bool bt_ps1_is_firmware(void *context, uint32_t address)
{
    enum { MOST_NOPS = 8 };
    const ps1_machine *ps1 = context;
    if (address >= PS1_KERNEL_BYTES)
        return true;
    address &= ~UINT32_C(3);
    for (int nops = 0; nops < MOST_NOPS && address; nops++, address -= 4)
        if (load_word(ps1->ram + address) | load_word(ps1->kernel + address))
            break;
    return load_word(ps1->ram + address) == load_word(ps1->kernel + address);
}
