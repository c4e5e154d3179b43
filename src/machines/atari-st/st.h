/* What the files of the Atari ST share. */
#ifndef BT_ST_H
#define BT_ST_H

#include "../maker.h"

enum {
    ST_CYCLE_TICKS = 4, /* the CPU and GLUE run at a quarter of the master clock */
    ST_ACIA_CLOCK_TICKS = 16 * ST_CYCLE_TICKS,
    ST_SCREEN_BYTES = 0x8000,
    ST_ROM_ADDRESS = 0xFC0000,
    ST_ROM_BYTES = 0x30000,
    ST_RESET_VECTOR_BYTES = 8
};

typedef struct {
    bt_board *board;
    uint8_t *ram;
    uint32_t ram_bytes;
    bool mono, ntsc;
    bt_chip_id glue, shifter, mfp, keyboard, midi;
} st_machine;

/* peripherals.c: chips that are there only to answer. */
extern const bt_chip_type bt_st_ym2149, bt_st_latch;

/* keyboard.c: its registers and its output are those of an ACIA. */
bt_chip_id bt_st_add_keyboard(bt_board *board);

/* Whether the program has been polling ever since a command that a real keyboard would answer. */
bool bt_st_keyboard_owes_answer(const bt_board *board);

/* video.c */
void bt_st_add_display(const st_machine *st);

/* forms.c */
extern const file_forms bt_st_forms;
bool bt_st_is_in_auto_folder(const char *path);

/* program.c */
enum {
    ST_PROGRAM_MAGIC = 0x601A,
    ST_HEADER_TEXT = 2,
    ST_HEADER_DATA = 6,
    ST_HEADER_BSS = 10,
    ST_HEADER_SYMBOLS = 14,
    ST_HEADER_ABSOLUTE = 26,
    ST_HEADER_BYTES = 28,
    ST_BASEPAGE_BYTES = 0x100
};

bool bt_st_is_program(const bt_file *file);

/* Sets `*text` to the setup's load address, if it has one, which must be from `first` to `end`. */
bool bt_st_place_program(machine_order *order, uint32_t first, uint32_t end, uint32_t *text);

/* Puts the order's program in RAM between `start` and `end`, and describes it in its basepage. */
bool bt_st_load_program(machine_order *order, uint8_t *ram, uint32_t basepage, uint32_t start,
                        uint32_t end);

/* Where the running program's text starts, by its basepage; or 0 if that is gone. */
uint32_t bt_st_find_program(const bt_board *board);

/* launcher.c: for a program under a user's TOS. The first must come before the cartridge port is
 * mapped, and the second boots the finished board. */
typedef struct st_launcher st_launcher;
st_launcher *bt_st_add_launcher(machine_order *order);
bool bt_st_launch(machine_order *order, const st_machine *st, const st_launcher *launcher);

/* tos.c: the requests of host_port.s. */
void bt_st_add_host_port(bt_board *board);

/* Maps the stand-in, loads the program, and leaves everything as TOS does to start it. */
bool bt_st_start_stand_in(machine_order *order, const st_machine *st);

#endif
