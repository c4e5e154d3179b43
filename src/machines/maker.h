/* What a built-in machine supplies, and the helpers that all of them use. */
#ifndef BT_MAKER_H
#define BT_MAKER_H

#include "forms.h"
#include "host_calls.h"

/* All that is known while a machine is being opened. */
struct machine_order {
    const bt_machine *machine;
    bt_setup *setup; /* a copy of the user's, whose files change as they are unwrapped */
    unsigned choices[BT_MOST_OPTIONS]; /* for each option, which of its values, from 0 */
    bt_board *board;                   /* once there is one */
    /* A state is to be restored to the board. There is no program, and any firmware is blank. */
    bool resumes;
    /* The size of a memory that depends on the program: its cartridge, or the launcher that starts
     * it under a user's ROM. A maker sets it, or is given it to resume. */
    uint32_t cartridge_bytes;
    disk_image image;  /* that the program came from; otherwise it has no format */
    image_file member; /* the program, on that image */
    file_reader reader;
};

/* A pin goes down and up again, in each of so many frames in a row. */
typedef struct {
    bt_pin_change down, up;
    uint64_t pulses;
} pulse_train;

struct bt_machine_maker {
    bool (*recognises)(const bt_file *program); /* may be NULL */
    const file_forms *forms; /* may be NULL; a machine has those of the first of its family */
    /* Makes order->board. On failure, returns bt_refuse. */
    bool (*make)(machine_order *order);
    /* For a press that names no button. May be NULL. On failure, returns bt_refuse. */
    bool (*plan_press)(machine_order *order, const bt_press *press, pulse_train *train);
    /* As bt_machine_program_address. May be NULL. */
    uint32_t (*find_program)(const bt_board *board);
};

extern const bt_machine bt_atari_st, bt_ps1, bt_ps1_pal, bt_bare68k, bt_bare6502;
extern const bt_machine bt_c64, bt_c64_ntsc;
extern const bt_machine bt_megadrive, bt_megadrive_pal;
extern const bt_machine bt_neogeo, bt_neogeo_pal, bt_neogeo_cd;

/* For a 68000 board: the choice is its e_phase_clocks. */
#define BT_E_PHASE_OPTION \
    { \
        "e-phase", "0|1|2|3|4|5|6|7|8|9", "CPU clocks by which the E clock is late", true \
    }

/* Sets the error, after the name of `file` if that is not NULL. Returns false. */
#define bt_refuse(order, file, ...) bt_refuse_file(&(order)->reader, file, __VA_ARGS__)

/* presses.c. `others` is "", or further names that the machine takes, each after a comma. */
bool bt_script_presses(machine_order *order);
bool bt_refuse_press(machine_order *order, const bt_press *press, const char *others);

/* boot.c, for firmware that boots unseen. Runs until the instruction at `address` is about to
 * start. Returns false if the board stops first, or `seconds` of its time pass. */
bool bt_run_to_address(bt_board *board, uint32_t address, unsigned seconds);

/* Refuses the firmware: with the board's message if that has stopped, or else with `reason`. */
bool bt_refuse_boot(machine_order *order, const char *reason);

/* The program's first instruction is next, and time counts from here. Fails as bt_refuse does. */
bool bt_end_boot(machine_order *order);

/* Whether the bytes from `first` on are all 0, all $FF, or all the $1A of a file transfer. */
bool bt_is_padding(const uint8_t *bytes, size_t first, size_t size);

/* A picture shows the colour in blanking too, at half brightness. */
static inline uint32_t bt_dimmed(uint32_t rgb)
{
    return rgb >> 1 & 0x7F7F7F;
}

#endif
