/* Cartridge images: raw, with their bytes swapped, or interleaved by a Super Magic Drive or a
 * Multi Game Doctor. The contents decide which, never the file's name. */
#include "megadrive.h"

#include <string.h>

enum {
    SMD_HEADER_BYTES = 512,
    SMD_BLOCK_BYTES = 0x4000,
    SMD_MARK_AT = 8,
    SMD_MARK = 0xAABB,
    RESET_VECTOR_BYTES = 8,
    SYSTEM_NAME_AT = 0x100,
    ROM_END_AT = 0x1A4,
    REGIONS_AT = 0x1F0,
    REGION_LETTERS = 3,
    ERASED = 0xFF
};

/* A block, or a halved file as a whole, has the bytes of its odd addresses first. */
static uint8_t byte_at(const md_cartridge *cartridge, size_t address)
{
    size_t within = address % SMD_BLOCK_BYTES;
    if (cartridge->layout == MD_SWAPPED)
        address ^= 1;
    else if (cartridge->layout == MD_INTERLEAVED)
        address += within / 2 + (address & 1 ? 0 : SMD_BLOCK_BYTES / 2) - within;
    else if (cartridge->layout == MD_HALVED && address < cartridge->size)
        address = address / 2 + (address & 1 ? 0 : cartridge->size / 2);
    return address < cartridge->size ? cartridge->bytes[address] : ERASED;
}

static bool says_sega(const md_cartridge *cartridge, size_t address)
{
    for (const char *letter = "SEGA"; *letter; letter++)
        if (byte_at(cartridge, address++) != (uint8_t)*letter)
            return false;
    return true;
}

/* The header begins with "SEGA". A console also accepts that after a space. */
bool bt_md_has_header(const md_cartridge *cartridge)
{
    return says_sega(cartridge, SYSTEM_NAME_AT) ||
           (byte_at(cartridge, SYSTEM_NAME_AT) == ' ' && says_sega(cartridge, SYSTEM_NAME_AT + 1));
}

static md_cartridge find_layout(const bt_file *file)
{
    size_t header = bt_earlier(file->size, SMD_HEADER_BYTES);
    const md_cartridge layouts[] = {{file->bytes, file->size, MD_RAW},
                                    {file->bytes + header, file->size - header, MD_INTERLEAVED},
                                    {file->bytes, file->size, MD_SWAPPED},
                                    {file->bytes, file->size, MD_INTERLEAVED},
                                    {file->bytes, file->size, MD_HALVED}};
    for (size_t i = 0; i < sizeof layouts / sizeof layouts[0]; i++)
        if (bt_md_has_header(&layouts[i]))
            return layouts[i];
    return layouts[header == SMD_HEADER_BYTES &&
                   load_big_endian(file->bytes + SMD_MARK_AT, 2) == SMD_MARK];
}

static void cut_padding(md_cartridge *cartridge, size_t size)
{
    if (size < cartridge->size && bt_is_padding(cartridge->bytes, size, cartridge->size))
        cartridge->size = size;
}

/* The size of the ROM as the header gives it, which is often wrong or blank. */
static size_t stated_size(const md_cartridge *cartridge)
{
    uint32_t last = 0;
    for (size_t i = 0; i < 4; i++)
        last = last << 8 | byte_at(cartridge, ROM_END_AT + i);
    bool is_sound = bt_md_has_header(cartridge) && last % 2 && last > REGIONS_AT;
    return is_sound && last < MD_CARTRIDGE_BYTES ? last + 1 : MD_CARTRIDGE_BYTES;
}

/* Padding is dropped after the last whole block, and after the end of the ROM. */
md_cartridge bt_md_cartridge(const bt_file *file)
{
    if (!file->bytes)
        return (md_cartridge){0};
    md_cartridge cartridge = find_layout(file);
    if (cartridge.layout == MD_INTERLEAVED)
        cut_padding(&cartridge, cartridge.size - cartridge.size % SMD_BLOCK_BYTES);
    if (cartridge.layout == MD_RAW || cartridge.layout == MD_SWAPPED)
        cut_padding(&cartridge, stated_size(&cartridge));
    if (cartridge.layout != MD_HALVED)
        cut_padding(&cartridge, MD_CARTRIDGE_BYTES);
    return cartridge;
}

/* The header lists regions as letters, or as one hexadecimal digit. A lone E is taken as the
 * letter, for Europe. */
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
