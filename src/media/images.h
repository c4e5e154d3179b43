/* The forms in which programs circulate. docs/files.md lists them. Contents decide, never names. */
#ifndef BT_FILES_H
#define BT_FILES_H

#include "../machines/maker.h"

#include <string.h>

#define STARTS_WITH(file, text) \
    ((file)->size >= sizeof(text) - 1 && memcmp((file)->bytes, text, sizeof(text) - 1) == 0)

/* ---- forms.c ---- */

enum { MOST_BUFFERS = 4 };

/* An order whose files are being turned into those that its machine's loader takes. */
typedef struct {
    machine_order *order;
    bt_setup setup;
    uint8_t *buffers[MOST_BUFFERS];
    size_t buffer_count;
} unwrapping;

/* Sets `u->setup` from the order's. On failure, returns bt_refuse. Free it either way. */
bool bt_unwrap(unwrapping *u);
void bt_free_unwrapping(unwrapping *u);

/* Zeroed bytes that last as long as `u`. On failure, NULL, and the order is refused. */
uint8_t *bt_unwrap_buffer(unwrapping *u, size_t size);

/* The machine that the order's program is for. Otherwise NULL, and the order is refused. */
const bt_machine *bt_recognise(machine_order *order);

/* ---- members.c ---- */

/* Whether `wanted` names this file of an image, in any case of letters and with either slash. */
bool bt_is_member(const char *name, const char *wanted);

/* The names of an image's files, as far as they fit in an error. Start from all zeroes. */
typedef struct {
    char text[64];
    size_t count;
    bool is_full;
} member_list;

void bt_list_member(member_list *list, const char *name);

/* Refuses an image that lacks the member asked for, or that has no one program. */
bool bt_refuse_members(unwrapping *u, const member_list *list);

/* ---- commodore.c, atari_disk.c ---- */

/* `open` replaces the program with the one inside it. On failure, it returns bt_refuse. */
typedef struct {
    const bt_machine *machine;
    bool (*recognises)(const bt_file *file);
    bool (*open)(unwrapping *u);
} image_format;

extern const image_format bt_p00_format, bt_t64_format, bt_d64_format, bt_st_format, bt_msa_format;

/* ---- elf.c ---- */

typedef struct {
    enum { ELF_M68K = 4, ELF_MIPS = 8 } processor;
    uint32_t address, entry;
    uint32_t zeroed_bytes; /* after the image */
    bool can_move;         /* it has kept its relocations, or is linked at 0 */
} elf_layout;

/* Replaces an ELF with its image in memory, as objcopy would, after `header_bytes` spare bytes. */
bool bt_flatten_elf(unwrapping *u, bt_file *file, size_t header_bytes, elf_layout *layout);

/* For a 68000: changes the absolute addresses in the image of `elf` for a start at `address`. */
void bt_move_elf(const bt_file *elf, uint8_t *image, size_t size, elf_layout *layout,
                 uint32_t address);

#endif
