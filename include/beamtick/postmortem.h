/* Where a run went wrong: the registers and the last instructions of a guest that has crashed, or
 * that waits for ever on something that is not modelled.
 *
 *     bt_postmortem *postmortem = bt_postmortem_create(board, open_twin, context);
 *     for (uint64_t frame = 0; frame < 50; frame++) {
 *         bt_postmortem_follow(postmortem, frame == 49);
 *         bt_board_run(board, BT_NEVER, frame + 1);
 *     }
 *     const bt_stop *stop = bt_postmortem_examine(postmortem);
 *     for (size_t i = 0; stop && i < stop->instruction_count; i++)
 *         puts(stop->instructions[i].text);
 *     bt_postmortem_destroy(postmortem);
 *
 * The run is not recorded. Its end is run again on a twin of the board, from one of two states that
 * are saved some ten emulated seconds apart. Nothing changes the board itself, so one whose guest
 * waits for ever is still BT_RUNNING. docs/command.md says when a wait counts as endless.
 */
#ifndef BEAMTICK_POSTMORTEM_H
#define BEAMTICK_POSTMORTEM_H

#include <beamtick/frontend.h>
#include <beamtick/state.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_LAST_INSTRUCTIONS = 16, BT_MOST_CPU_REGISTERS = 40, BT_SOURCE_NAME_BYTES = 48 };

typedef struct {
    uint32_t address;
    char text[BT_INSTRUCTION_TEXT_BYTES]; /* as memory held it when it started */
    /* How many instructions this is the first of: all of a stay in firmware, or all of a row of
     * like ones, as when the CPU runs through empty memory. Otherwise 1. */
    uint32_t count;
    bool is_firmware;
    char interrupt[BT_SOURCE_NAME_BYTES]; /* "chip.source" if that was taken just before; or "" */
} bt_past_instruction;

typedef struct {
    bool waits; /* otherwise it has crashed */
    char message[BT_ERROR_BYTES];
    /* What the guest polls, or has crashed for want of, and at which address; or NULL. */
    const bt_unmodelled *unmodelled;
    uint32_t unmodelled_address;
    /* In the order of bt_board_cpu_register, as the last instruction outside firmware found them.
     * If no instruction is known, they are as at the end. */
    uint32_t registers[BT_MOST_CPU_REGISTERS];
    /* The oldest comes first. For a wait, they are the loop. There are none if the replay did not
     * end as the run did, as when the host changed the board after the last saved state. */
    bt_past_instruction instructions[BT_LAST_INSTRUCTIONS];
    size_t instruction_count;
} bt_stop;

/* Makes another board that is just as the first was at bt_postmortem_create, with the same script
 * and no listeners; or returns NULL. It is called only if there is something to look into, and the
 * library destroys the twin. */
typedef bt_board *bt_twin_opener(void *context);

typedef struct bt_postmortem bt_postmortem;

/* Returns NULL if there is no memory. Destroy it before the board. */
bt_postmortem *bt_postmortem_create(bt_board *board, bt_twin_opener *open_twin, void *context);
void bt_postmortem_destroy(bt_postmortem *postmortem);

/* Between runs, about once a frame. Set `ends_soon` a frame or two before the end: from then on it
 * looks out for a wait, with a tap on each thing that is not modelled. */
void bt_postmortem_follow(bt_postmortem *postmortem, bool ends_soon);

/* After the run. Returns NULL if the guest has exited, or is not known to be stuck. The result
 * is kept, and given again, until the next bt_postmortem_follow. */
const bt_stop *bt_postmortem_examine(bt_postmortem *postmortem);

#ifdef __cplusplus
}
#endif

#endif
