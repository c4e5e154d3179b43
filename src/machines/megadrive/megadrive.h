/* What the files of the Mega Drive share. */
#ifndef BT_MEGADRIVE_H
#define BT_MEGADRIVE_H

#include "../maker.h"

#include <beamtick/vdp.h>

enum { MD_CPU_TICKS = 7, MD_CARTRIDGE_BYTES = 0x400000, MD_RAM_ADDRESS = 0xE00000 };

/* ---- peripherals.c ---- */

/* The I/O chip. Its config is the version byte, and its one output is 1 while it pulls HL low.
 * Its inputs are the buttons of two pads, each low while it is down. */
extern const bt_chip_type bt_md_io;
enum { MD_IO_HL };
enum { MD_PADS = 2, MD_BUTTONS = 8 * MD_PADS };
extern const char *const bt_md_button_names[MD_BUTTONS];
enum {
    MD_VERSION_TMSS = 0x01,
    MD_VERSION_NO_EXPANSION = 0x20,
    MD_VERSION_PAL = 0x40,
    MD_VERSION_OVERSEAS = 0x80
};

/* Who has the Z80's bus: the 68000, the Z80, or nobody while that is held in reset. */
extern const bt_chip_type bt_md_arbiter;
enum { MD_ARBITER_REQUEST, MD_ARBITER_RESET };
enum { MD_ARBITER_GRANTED, MD_ARBITER_Z80_RUNS, MD_ARBITER_Z80_RESET };

/* The lock on the VDP. Its one output is 1 while it holds "SEGA". */
extern const bt_chip_type bt_md_tmss;
enum { MD_TMSS_OPEN };

/* ---- serial.c ---- */

/* The I/O chip's serial ports. Its config is a bool, whether the console is PAL. Its inputs are the
 * ports' three TR pins, high at first, and its one output is 1 while it pulls HL low. */
extern const bt_chip_type bt_md_serial;
enum { MD_SERIAL_HL };

/* ---- fm.c ---- */

/* The FM chip's timers. Its one input is its reset, which is active high. */
extern const bt_chip_type bt_md_fm;
enum { MD_FM_RESET };

/* ---- sound.c ---- */

/* Mounts the Z80's board. Its inputs are active high. In states of version 1, inputs 0 to 2 had
 * other meanings. */
bt_chip_id bt_md_mount_sound(bt_board *board);
enum { MD_SOUND_HOLD = 3, MD_SOUND_RESET, MD_SOUND_INTERRUPT };

/* The Z80's address space as the 68000 reaches it, a byte in each register. */
extern const bt_chip_type bt_md_sound_bus;

typedef struct {
    bt_board *board;
    bt_chip_id sound;
} md_sound_bus_config;

/* ---- cartridge.c ---- */

typedef struct {
    const uint8_t *bytes;
    size_t size;
    enum { MD_RAW, MD_SWAPPED, MD_INTERLEAVED, MD_HALVED } layout;
} md_cartridge;

/* Bits of the header's region digit. */
enum { MD_JAPAN = 1, MD_AMERICAS = 4, MD_EUROPE = 8 };

md_cartridge bt_md_cartridge(const bt_file *file);
bool bt_md_has_header(const md_cartridge *cartridge);
unsigned bt_md_regions(const md_cartridge *cartridge);

/* Refuses a cartridge that cannot be run. */
bool bt_md_check_cartridge(machine_order *order, const md_cartridge *cartridge);

/* Fills `size` bytes of ROM, at least as many as the cartridge has. */
void bt_md_copy_cartridge(const md_cartridge *cartridge, uint8_t *rom, size_t size);

/* ---- effects.c ---- */

/* `links` are the VDP's, and must outlive the board. */
void bt_md_describe_effects(bt_board *board, bt_chip_id vdp, const bt_vdp_links *links);

#endif
