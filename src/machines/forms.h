/* The forms in which a machine's programs circulate. docs/files.md lists them. */
#ifndef BT_FORMS_H
#define BT_FORMS_H

#include "../media/elf_image.h"
#include "../media/images.h"

#include <beamtick/machine.h>

typedef struct machine_order machine_order;

/* A form that is known by its first bytes, and cannot be run. */
typedef struct {
    const char *magic;
    size_t size;
    const char *about; /* follows "this is" */
} refused_form;

#define REFUSED_FORM(magic, about) \
    { \
        magic, sizeof(magic) - 1, about \
    }

/* The forms that a machine takes beside its own. Any member may be 0. */
typedef struct {
    const image_format *images[4]; /* up to the first NULL */
    program_ranker *rank;          /* of a file on one of those images */
    /* For an ELF with no machine's header. The order's program is the ELF's image in memory, which
     * `take_elf` turns into the machine's own form. On failure, that returns bt_refuse. */
    elf_processor processor;
    bool (*take_elf)(machine_order *order, const bt_file *elf, elf_layout *layout);
    /* Whether it would be the machine's own if each pair of bytes were swapped. */
    bool (*is_swapped_program)(const bt_file *file);
    bool (*is_swapped_firmware)(const bt_file *file);
    const refused_form *refused; /* up to one with no magic */
} file_forms;

/* Brings the order's program and firmware into its machine's own form. Fails as bt_refuse does. */
bool bt_unwrap(machine_order *order);

/* For an order that resumes: takes the image that `program` is, if it is one, as its medium. */
void bt_reopen_image(machine_order *order, const bt_file *program);

/* The machine that the order's program is for. Otherwise NULL, and the order is refused. */
const bt_machine *bt_recognise(machine_order *order);

/* For a maker: the image that the program came from, or else the setup's medium, in a form that
 * lasts as long as the board. NULL if there is neither. */
const bt_medium *bt_attach_medium(machine_order *order);

/* ---- For `take_elf` ---- */

/* Puts `size` zeroed bytes before the program, and returns them; or NULL, as bt_add_buffer does. */
uint8_t *bt_add_header(machine_order *order, size_t size);

/* Has the program load and start where it was linked to, unless the setup says otherwise. */
void bt_place_as_linked(machine_order *order, const elf_layout *layout);

/* The forms of a machine that runs a 68000 cartridge from address 0. */
extern const file_forms bt_cartridge_forms;

#endif
