/* Loads P-ROMs, .neo files and system ROMs. Dumps have the bytes of each word swapped. */
#include "neogeo.h"

#include <string.h>

enum {
    SIGNATURE_OFFSET = 0x100,
    SIGNATURE_BYTES = 6,
    HEADER_END = 0x128, /* of the jump to USER */
    RESET_PC_OFFSET = 4,
    NEO_HEADER_BYTES = 4096,
    NEO_SIZES_OFFSET = 4,
    NEO_ROMS = 6,
    LEAST_ROM_BYTES = 0x10000
};

typedef struct {
    const uint8_t *bytes;
    size_t size;
    bool swapped;
    bool halves_exchanged; /* many 2 MB ROMs have their first megabyte second */
} rom_image;

static bool has_text(const uint8_t *bytes, size_t size, size_t at, const char *text, size_t length)
{
    return size >= at + length && memcmp(bytes + at, text, length) == 0;
}

static bool is_neo_file(const bt_file *file)
{
    return has_text(file->bytes, file->size, 0, "NEO\1", 4);
}

/* Sets how the ROM is laid out, if it has a cartridge's header. */
static bool find_header(rom_image *rom)
{
    for (unsigned layout = 0; layout < (rom->size == (size_t)2 * NEO_MEGABYTE ? 4U : 2U);
         layout++) {
        if (has_text(rom->bytes, rom->size, SIGNATURE_OFFSET + layout / 2 * NEO_MEGABYTE,
                     layout % 2 ? "EN-OEG" : "NEO-GE", SIGNATURE_BYTES)) {
            rom->swapped = layout % 2;
            rom->halves_exchanged = layout / 2;
            return true;
        }
    }
    return false;
}

/* The reset vector of any ROM points into the system ROM. */
static bool has_swapped_reset_vector(const rom_image *rom)
{
    return has_text(rom->bytes, rom->size, RESET_PC_OFFSET, "\xC0\0", 2);
}

bool bt_neo_is_cartridge(const bt_file *file)
{
    return is_neo_file(file) || find_header(&(rom_image){.bytes = file->bytes, .size = file->size});
}

static bt_memory_id add_rom(bt_board *board, const char *name, const rom_image *rom, uint32_t bytes,
                            uint8_t filler)
{
    bt_memory_id memory = bt_board_add_named_memory(board, name, bytes);
    uint8_t *target = bt_board_memory(board, memory);
    if (!target)
        return -1;
    size_t flip = (rom->swapped ? 1U : 0U) | (rom->halves_exchanged ? (unsigned)NEO_MEGABYTE : 0U);
    memset(target, filler, bytes);
    for (size_t i = 0; i < rom->size; i++)
        target[i ^ flip] = rom->bytes[i];
    return memory;
}

/* The P-ROM comes first, and is all that is needed; but the sizes show whether the file is whole.
 */
static bool open_neo_file(machine_order *order, rom_image *rom)
{
    unsigned long long whole = NEO_HEADER_BYTES;
    size_t program_size = 0;
    for (unsigned i = NEO_ROMS; i-- > 0 && rom->size >= NEO_HEADER_BYTES;) {
        const uint8_t *size = rom->bytes + NEO_SIZES_OFFSET + (size_t)4 * i;
        program_size = load_little_endian(size, 4);
        whole += program_size;
    }
    if (whole > rom->size)
        return bt_refuse(order, &order->setup->program,
                         "truncated: its header promises %llu bytes, and it has %zu", whole,
                         rom->size);
    *rom = (rom_image){rom->bytes + NEO_HEADER_BYTES, program_size, true, false};
    return true;
}

static bool open_program(machine_order *order, rom_image *rom, uint32_t most_bytes)
{
    const bt_file *file = &order->setup->program;
    rom->swapped = has_swapped_reset_vector(rom);
    if (is_neo_file(file) && !open_neo_file(order, rom))
        return false;
    if (bt_is_padding(rom->bytes, most_bytes, rom->size))
        rom->size = smaller(rom->size, most_bytes);
    if (rom->size > most_bytes)
        return bt_refuse(order, file, "%zu bytes of program, and this machine takes at most %u MB",
                         rom->size, (unsigned)most_bytes / NEO_MEGABYTE);
    bool has_header = find_header(rom);
    if (order->setup->firmware.bytes)
        return true;
    if (rom->size < HEADER_END)
        return bt_refuse(order, file, "truncated: %zu bytes, and a cartridge's header alone has %d",
                         rom->size, HEADER_END);
    return has_header ||
           bt_refuse(
               order, file,
               "no \"NEO-GEO\" at $100, so not a cartridge; a system ROM goes after --firmware");
}

bt_memory_id bt_neo_load_program(machine_order *order, uint32_t ram_bytes, uint32_t *bytes)
{
    rom_image rom = {.bytes = order->setup->program.bytes, .size = order->setup->program.size};
    if (rom.bytes &&
        !open_program(order, &rom, ram_bytes ? ram_bytes : (1 + NEO_PROGRAM_BANKS) * NEO_MEGABYTE))
        return -1;
    for (*bytes = ram_bytes ? ram_bytes : LEAST_ROM_BYTES;
         *bytes < larger(rom.size, order->cartridge_bytes);)
        *bytes += (uint32_t)smaller(*bytes, NEO_MEGABYTE);
    return add_rom(order->board, "program", &rom, *bytes, ram_bytes ? 0 : UINT8_MAX);
}

bt_memory_id bt_neo_load_system_rom(machine_order *order, uint32_t bytes)
{
    const bt_file *file = &order->setup->firmware;
    rom_image rom = {.bytes = file->bytes, .size = file->size};
    rom.swapped = has_swapped_reset_vector(&rom);
    if (rom.size >= RESET_PC_OFFSET + 4 && rom.size <= bytes)
        return add_rom(order->board, "system", &rom, bytes, UINT8_MAX);
    bt_refuse(order, file, "%s: a system ROM has from 8 to %u bytes, not %zu",
              rom.size > bytes ? "too large" : "truncated", (unsigned)bytes, rom.size);
    return -1;
}
