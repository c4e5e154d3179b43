/* The built-in machines. Each is a board put together with the calls in board.h.
 *
 *     char error[BT_ERROR_BYTES];
 *     bt_board *board = bt_machine_open(bt_machine_find("atari-st"),
 *                                       &(bt_setup){.program = {bytes, size}}, error);
 *     bt_board_run(board, BT_NEVER, 50);
 *     bt_board_destroy(board);
 */
#ifndef BEAMTICK_MACHINE_H
#define BEAMTICK_MACHINE_H

#include <beamtick/media.h>
#include <beamtick/state.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_MOST_OPTIONS = 8 };

/* A key or button that is held for `frames` frames from the start of `frame`. */
typedef struct {
    const char *name; /* as the machine's page gives it */
    uint64_t frame, frames;
} bt_press;

typedef struct {
    bt_file program;  /* in any of the forms in docs/files.md, but not in an archive */
    bt_file firmware; /* in place of the stand-in */
    /* A saved state to go on from. It has all that the two above and the addresses gave, so those
     * are not looked at, except that a disk image serves as the medium again. Any option that is
     * given must be as it was. */
    bt_file state;
    bool has_load_address, has_start_address;
    uint32_t load_address, start_address;
    const char *options[BT_MOST_OPTIONS]; /* "name=value", up to the first NULL */
    const bt_press *presses;              /* needed only while the machine opens */
    size_t press_count;
    const char *member; /* which file of a disk or tape image is the program; may be NULL */
    /* The files beside the program, or NULL. It is copied, and its context must outlive the board.
     * A program that is taken from a disk image has that as its medium instead. */
    const bt_medium *medium;
} bt_setup;

typedef struct {
    const char *name;
    const char *values; /* separated by '|'; the first is the default */
    const char *about;
    bool varies; /* from one machine or power-on to the next, so that no program may rely on it */
} bt_machine_option;

typedef struct bt_machine_maker bt_machine_maker;

typedef struct bt_machine {
    const char *name;
    const char *about;
    const bt_machine_option *options; /* up to one with no name */
    const struct bt_machine *kin;     /* its family: the first machine that takes the same files */
    const bt_machine_maker *maker;    /* private */
} bt_machine;

/* The machines in turn, from 0; NULL after the last. */
const bt_machine *bt_machine_at(size_t index);

/* The machine of that name, or NULL. */
const bt_machine *bt_machine_find(const char *name);

/* The machine that a program or a saved state is for, if its contents say so; otherwise NULL. */
const bt_machine *bt_machine_for(const bt_file *program);

/* A board at the program's first clock, or as it was saved. With a state, `machine` may be NULL.
 * On failure, NULL and one line in `error`. */
bt_board *bt_machine_open(const bt_machine *machine, const bt_setup *setup,
                          char error[BT_ERROR_BYTES]);

/* Copies the program as the machine's loader would get it, for instance out of a disk image, if it
 * fits in `room` bytes. Returns its size either way; or 0 if there is none or it is refused. */
size_t bt_machine_extract(const bt_machine *machine, const bt_setup *setup, uint8_t *bytes,
                          size_t room);

/* Where the system has put the board's program, on a machine whose programs are relocated. This is
 * read from the system's own records, so it is 0 if the program has overwritten them; and it is 0
 * on any other machine. */
uint32_t bt_machine_program_address(const bt_machine *machine, const bt_board *board);

#ifdef __cplusplus
}
#endif

#endif
