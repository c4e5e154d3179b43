/* What a frontend or a debugger does with a board between runs: pause it, look into it, change it
 * and press its buttons. board.h has running to a time or a frame, peeking and the picture.
 *
 *     bt_board_set_breakpoint(board, 0xFF8240, 2, BT_ON_WRITE);
 *     bt_board_run(board, BT_NEVER, 50);
 *     uint32_t pc;
 *     if (bt_board_paused(board).why == BT_ON_WRITE && bt_board_get_cpu(board, "pc", &pc))
 *         printf("colour 0 was written just before $%06X\n", (unsigned)pc);
 *     bt_board_press(board, "space", true);
 *
 * Pausing changes nothing that the board goes on to do. A board pauses just before an instruction,
 * with the registers as that will find them. While it looks out for a pause it takes one step at a
 * time, which is some ten times slower.
 */
#ifndef BEAMTICK_FRONTEND_H
#define BEAMTICK_FRONTEND_H

#include <beamtick/board.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Pausing ---- */

enum {
    BT_ON_EXECUTE = 1 << 0,
    /* These pause after the instruction or entry that has made the access. A fetch counts as a
     * read, except on the R3000A. What a chip reads or writes by itself does not count. */
    BT_ON_READ = 1 << 1,
    BT_ON_WRITE = 1 << 2,
    BT_ON_STEP = 1 << 3,
    BT_ON_INTERRUPT = 1 << 4
};

typedef struct {
    unsigned why;     /* one of the above, or 0 if the last run did not pause */
    uint32_t address; /* of the access on the bus, or else of the instruction */
} bt_pause;

bt_pause bt_board_paused(const bt_board *board);

/* Has every run pause at these addresses, for any of BT_ON_EXECUTE, BT_ON_READ and BT_ON_WRITE. A
 * call replaces the last one for `address`, and `kinds` of 0 removes that. Mirrors do not count,
 * but the R3000A's segments do. Returns false if there are too many. */
enum { BT_MOST_BREAKPOINTS = 64 };
bool bt_board_set_breakpoint(bt_board *board, uint32_t address, uint32_t count, unsigned kinds);

/* Runs until another instruction is about to start, or to tick `until`. If an interrupt comes in,
 * that is its handler's first. */
bt_status bt_board_step(bt_board *board, bt_time until);

/* Runs until the first instruction at an interrupt's vector is about to start, or to `until`. */
bt_status bt_board_run_to_interrupt(bt_board *board, bt_time until);

/* Runs to the next tick on which the beam reaches that place, inside an instruction if need be. If
 * that frame has no such place, it is the first after. A breakpoint may pause it sooner. */
bt_status bt_board_run_to_beam(bt_board *board, uint32_t line, uint32_t dot);

/* ---- Registers and memory ---- */

/* The CPU's registers in turn, from 0; NULL after the last. Every CPU has a "pc". */
const char *bt_board_cpu_register(const bt_board *board, size_t index);

/* Both return false if there is no such register. Setting "pc" drops the instruction that is under
 * way. The others are best set at a pause: inside an instruction, that may yet overwrite them. */
bool bt_board_get_cpu(const bt_board *board, const char *name, uint32_t *value);
bool bt_board_set_cpu(bt_board *board, const char *name, uint32_t value);

/* What a chip's register would read as, with no side effect. All ones if it cannot be read. */
uint32_t bt_board_peek_register(const bt_board *board, bt_chip_id chip, unsigned reg);

/* Changes the memory that bt_board_peek shows, ROM too, and returns how many bytes that was. Chips
 * are passed over. As on the hardware, what is in a prefetch queue or a cache stays. */
size_t bt_board_poke(bt_board *board, uint32_t address, const uint8_t *bytes, size_t count);

/* Writes the instruction that bt_board_peek shows at `address`, as the CPU's own header describes,
 * and returns its length in bytes. Where nothing answers, it writes "?" and returns 0. A text that
 * does not fit is cut; every text fits in BT_INSTRUCTION_TEXT_BYTES. */
enum { BT_INSTRUCTION_TEXT_BYTES = 80 };
unsigned bt_board_disassemble(const bt_board *board, uint32_t address, char *text, size_t size);

/* The same for the bytes that were at `address` once, as an event's details give them. */
unsigned bt_board_disassemble_code(const bt_board *board, const uint8_t code[BT_CODE_BYTES],
                                   uint32_t address, char *text, size_t size);

/* ---- Pads and keys ---- */

/* A chip's input that is low while the button is down. */
typedef struct {
    const char *name;
    bt_chip_id chip;
    unsigned input;
} bt_button;

/* For whoever builds the board: names `count` inputs from `first_input` on. A name may be NULL for
 * none, and must outlive the board. */
enum { BT_MOST_BUTTONS = 160 };
void bt_board_add_buttons(bt_board *board, bt_chip_id chip, unsigned first_input,
                          const char *const *names, size_t count);

/* The buttons in turn, from 0, and by name. NULL if there is none. */
const bt_button *bt_board_button_at(const bt_board *board, size_t index);
const bt_button *bt_board_find_button(const bt_board *board, const char *name);

/* Holds a button from now on, or lets it go. Returns false if there is none of that name. */
bool bt_board_press(bt_board *board, const char *name, bool down);

#ifdef __cplusplus
}
#endif

#endif
