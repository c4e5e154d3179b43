/* Linked ELF files, as the images that they put in memory. */
#ifndef BT_ELF_IMAGE_H
#define BT_ELF_IMAGE_H

#include "reading.h"

typedef enum { ELF_NONE, ELF_M68K = 4, ELF_MIPS = 8 } elf_processor;

typedef struct {
    elf_processor processor;
    uint32_t address, entry;
    uint32_t zeroed_bytes; /* after the image */
    bool can_move;         /* it has kept its relocations, or is linked at 0 */
} elf_layout;

static inline bool bt_is_elf(const bt_file *file)
{
    return STARTS_WITH(file, "\177ELF");
}

/* Replaces an ELF with its image in memory, as objcopy would. */
bool bt_flatten_elf(file_reader *r, bt_file *file, elf_layout *layout);

/* For a 68000: changes the absolute addresses in the image of `elf` for a start at `address`. */
void bt_move_elf(const bt_file *elf, uint8_t *image, size_t size, elf_layout *layout,
                 uint32_t address);

#endif
