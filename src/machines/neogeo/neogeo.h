/* What the files of the Neo Geo share. */
#ifndef BT_NEOGEO_H
#define BT_NEOGEO_H

#include "../maker.h"

enum {
    NEO_CPU_TICKS = 2,
    NEO_PIXEL_TICKS = 4,
    NEO_SYSTEM_ROM = 0xC00000,
    NEO_MEGABYTE = 0x100000,
    NEO_PROGRAM_BANKS = 8 /* of a megabyte each, after the first */
};

/* parts.c: the board's small chips. */
extern const bt_chip_type bt_neo_latch, bt_neo_bank_latch, bt_neo_watchdog, bt_neo_palette;

bt_chip_id bt_neo_add_controls(bt_board *board, bool is_mvs);
enum { CONTROLS_PAD_1, CONTROLS_PAD_2, CONTROLS_STATUS, CONTROLS_COINS, CONTROLS_REGISTERS };

/* Outputs of the system latch. */
enum { LATCH_SHADOW, LATCH_CARTRIDGE_VECTORS, LATCH_BACKUP_WRITABLE = 6, LATCH_PALETTE_BANK };

/* Inputs of the palette. */
enum { PALETTE_BANK, PALETTE_SHADOW };

/* The backdrop of a palette chip, as 0xRRGGBB. */
uint32_t bt_neo_backdrop(const void *chip);

/* cd_lspc.c: the type of a CD system's LSPC. Its register NEO_CD_MASK is $FF0004. */
const bt_chip_type *bt_neo_make_cd_lspc(bt_board *board);
enum { NEO_CD_MASK = 8 };

/* video.c */
void bt_neo_add_display(bt_board *board, bt_chip_id palette, bool pal, bt_region lspc_writes);

/* roms.c */
bool bt_neo_is_cartridge(const bt_file *file);

/* These add a memory that holds the file in the 68000's byte order, and return it. On failure they
 * refuse the order, and return -1. A program goes in a RAM of `ram_bytes`, or if that is 0 in a ROM
 * of a size that can be mapped; `*bytes` is set to the size. */
bt_memory_id bt_neo_load_program(machine_order *order, uint32_t ram_bytes, uint32_t *bytes);
bt_memory_id bt_neo_load_system_rom(machine_order *order, uint32_t bytes);

/* system_rom.c: adds the stand-in's host port, and its memory, which is yet to be mapped. */
typedef enum { NEO_MVS, NEO_AES, NEO_CD } neo_system;
bt_memory_id bt_neo_add_stand_in(bt_board *board, uint32_t bytes, neo_system system, bool pal);

#endif
