/* What the files of the Commodore 64 share. A tick is a CPU cycle. */
#ifndef BT_C64_H
#define BT_C64_H

#include "../maker.h"

#include <beamtick/cia.h>
#include <beamtick/vic2.h>

enum { C64_RAM_BYTES = 0x10000, C64_COLOUR_BYTES = 0x400 };

/* One memory holds the ROMs, in the order of their addresses. */
enum {
    C64_BASIC_OFFSET = 0,
    C64_CHARACTERS_OFFSET = 0x2000,
    C64_KERNAL_OFFSET = 0x3000,
    C64_ROM_BYTES = 0x5000,
    C64_LARGE_ROM_BYTES = 0x2000,
    C64_CHARACTERS_BYTES = 0x1000
};

/* A bank's number is the 6510's P2-P0. These are the banks in which each thing is seen. */
enum {
    C64_WITH_BASIC = 1 << 3 | 1 << 7,
    C64_WITH_CHARACTERS = 1 << 1 | 1 << 2 | 1 << 3,
    C64_WITH_IO = 1 << 5 | 1 << 6 | 1 << 7,
    C64_WITH_KERNAL = 1 << 2 | 1 << 3 | 1 << 6 | 1 << 7
};

typedef struct {
    bt_board *board;
    const bt_vic2_geometry *geometry;
    uint8_t *ram, *colours, *roms;
    bool has_stand_in_kernal, has_stand_in_basic;
    bt_chip_id port, vic, cia1, cia2, restore;
    bt_vic2_view view;
    bt_tap_id fetch_taps[2];
    bt_picture picture;
    uint32_t pixels[BT_VIC2_MOST_LINES * BT_VIC2_STRIDE];
} c64_machine;

/* ---- peripherals.c ---- */

extern const bt_chip_type bt_c64_sid;

/* Its input is low while the key is down, and its output pulls NMI. */
extern const bt_chip_type bt_c64_restore;

/* ---- video.c ---- */

bt_chip_id bt_c64_add_vic(c64_machine *c64, const bt_vic2_config *config);

/* ---- effects.c ---- */

void bt_c64_describe_effects(const c64_machine *c64);

/* ---- roms.c ---- */

/* Fills the ROMs: with those in the order's firmware, and the others with the stand-in's. */
bool bt_c64_fit_roms(machine_order *order, c64_machine *c64);

/* ---- forms.c ---- */

extern const file_forms bt_c64_forms;

/* ---- program.c ---- */

bool bt_c64_is_program(const bt_file *program);

/* The address in the SYS statement of a BASIC program that is at $0801, or -1. */
int32_t bt_c64_find_sys(const uint8_t *text, size_t size);

/* Boots the finished board, and leaves the order's program about to start. */
bool bt_c64_start_program(machine_order *order, const c64_machine *c64);

/* ---- keys.c ---- */

void bt_c64_add_buttons(const c64_machine *c64);
bool bt_c64_plan_pen(machine_order *order, const bt_press *press, pulse_train *train);

#endif
