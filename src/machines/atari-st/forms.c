/* The forms in which ST programs circulate. */
#include "st.h"

enum { BRA = 0x60 };

/* TOS would start what is in the AUTO folder by itself. */
static program_rank rank(const disk_image *image, const image_file *file)
{
    uint8_t start[2];
    if (file->size < sizeof start ||
        image->format->read(&image->file, file, 0, start, sizeof start) ||
        !bt_st_is_program(&(bt_file){start, sizeof start, NULL}))
        return NO_PROGRAM;
    return bt_st_is_in_auto_folder(file->path) ? PREFERRED_PROGRAM : ANY_PROGRAM;
}

bool bt_st_is_in_auto_folder(const char *path)
{
    static const char folder[] = "AUTO/";
    return strncmp(path, folder, strlen(folder)) == 0 && !strchr(path + strlen(folder), '/');
}

/* It becomes a program with no relocations, which must be loaded where it was linked or moved to.
 */
static bool take_elf(machine_order *order, const bt_file *elf, elf_layout *layout)
{
    enum { USUAL_ADDRESS = 0x10100 };
    const bt_setup *setup = order->setup;
    size_t size = setup->program.size;
    uint8_t *header = bt_add_header(order, ST_HEADER_BYTES);
    if (!header)
        return false;
    store_big_endian(header, 2, ST_PROGRAM_MAGIC);
    store_big_endian(header + ST_HEADER_TEXT, 4, (uint32_t)size);
    store_big_endian(header + ST_HEADER_BSS, 4, layout->zeroed_bytes);
    store_big_endian(header + ST_HEADER_ABSOLUTE, 2, 1);
    if (layout->can_move)
        bt_move_elf(elf, header + ST_HEADER_BYTES, size, layout,
                    setup->has_load_address ? setup->load_address : USUAL_ADDRESS);
    bt_place_as_linked(order, layout);
    return true;
}

static bool is_swapped_program(const bt_file *file)
{
    return file->size >= 2 && load_little_endian(file->bytes, 2) == ST_PROGRAM_MAGIC;
}

/* A TOS begins with a short branch. */
static bool is_swapped_firmware(const bt_file *file)
{
    return file->size >= 2 && file->bytes[0] != BRA && file->bytes[1] == BRA;
}

const file_forms bt_st_forms = {
    .images = {&bt_msa_format, &bt_st_format},
    .rank = rank,
    .processor = ELF_M68K,
    .take_elf = take_elf,
    .is_swapped_program = is_swapped_program,
    .is_swapped_firmware = is_swapped_firmware,
    .refused =
        (const refused_form[]){
            REFUSED_FORM("RSY\0",
                         "a .stx image, which needs a drive; give a .st, a .msa or the program"),
            {0}},
};
