/* Cartridge images: raw, with their bytes swapped, or interleaved by a Super Magic Drive. The
 * contents decide which, never the file's name. */
#include "megadrive.h"

#include <string.h>

enum {
    SMD_HEADER_BYTES = 512,
    SMD_BLOCK_BYTES = 0x4000,
    SMD_MARK_AT = 8,
    SMD_MARK = 0xAABB,
    RESET_VECTOR_BYTES = 8,
    SYSTEM_NAME_AT = 0x100,
    REGIONS_AT = 0x1F0,
    REGION_LETTERS = 3,
    ERASED = 0xFF
};

/* A block has the bytes of its odd addresses first. */
static uint8_t byte_at(const md_cartridge *cartridge, size_t address)
{
    size_t within = address % SMD_BLOCK_BYTES;
    if (cartridge->layout == MD_SWAPPED)
        address ^= 1;
    else if (cartridge->layout == MD_INTERLEAVED)
        address += within / 2 + (address & 1 ? 0 : SMD_BLOCK_BYTES / 2) - within;
    return address < cartridge->size ? cartridge->bytes[address] : ERASED;
}

static bool says_sega(const md_cartridge *cartridge, size_t address)
{
    for (const char *letter = "SEGA"; *letter; letter++)
        if (byte_at(cartridge, address++) != (uint8_t)*letter)
            return false;
    return true;
}

/* A console also accepts the name after a space. */
bool bt_md_has_header(const md_cartridge *cartridge)
{
    return says_sega(cartridge, SYSTEM_NAME_AT) ||
           (byte_at(cartridge, SYSTEM_NAME_AT) == ' ' && says_sega(cartridge, SYSTEM_NAME_AT + 1));
}

md_cartridge bt_md_cartridge(const bt_file *file)
{
    md_cartridge raw = {file->bytes, file->size, MD_RAW};
    md_cartridge swapped = {file->bytes, file->size, MD_SWAPPED};
    if (bt_md_has_header(&raw))
        return raw;
    if (bt_md_has_header(&swapped))
        return swapped;
    if (file->size < SMD_HEADER_BYTES)
        return raw;
    md_cartridge interleaved = {file->bytes + SMD_HEADER_BYTES, file->size - SMD_HEADER_BYTES,
                                MD_INTERLEAVED};
    bool marked = load_big_endian(file->bytes + SMD_MARK_AT, 2) == SMD_MARK;
    return marked || bt_md_has_header(&interleaved) ? interleaved : raw;
}

/* Either letters or one hexadecimal digit. A lone E is the letter. */
unsigned bt_md_regions(const md_cartridge *cartridge)
{
    static const char digits[] = "0123456789ABCDEF";
    unsigned regions = 0;
    for (size_t i = 0; i < REGION_LETTERS; i++) {
        uint8_t letter = byte_at(cartridge, REGIONS_AT + i);
        regions |= letter == 'J'   ? MD_JAPAN
                   : letter == 'U' ? MD_AMERICAS
                   : letter == 'E' ? MD_EUROPE
                                   : 0;
    }
    const char *digit = memchr(digits, byte_at(cartridge, REGIONS_AT), sizeof digits - 1);
    return regions || !digit ? regions : (unsigned)(digit - digits);
}

bool bt_md_check_cartridge(machine_order *order, const md_cartridge *cartridge)
{
    const bt_file *file = &order->setup->program;
    if (cartridge->layout == MD_INTERLEAVED && cartridge->size % SMD_BLOCK_BYTES)
        return bt_refuse(
            order, file,
            "truncated: an .smd file has 512 bytes of header, then whole blocks of 16 KB");
    if (cartridge->size < RESET_VECTOR_BYTES)
        return bt_refuse(order, file,
                         "truncated: a cartridge starts with 8 bytes of reset vectors");
    if (cartridge->size > MD_CARTRIDGE_BYTES)
        return bt_refuse(order, file,
                         "%zu bytes need a bank switch, which is not modelled; a plain cartridge "
                         "has 4 MB at most",
                         cartridge->size);
    return true;
}

void bt_md_copy_cartridge(const md_cartridge *cartridge, uint8_t *rom, size_t size)
{
    for (size_t address = 0; address < size; address++)
        rom[address] = byte_at(cartridge, address);
}
