/* What a CPU is about to do, in terms that every core shares. Each core has a `look` function that
 * fills this in and changes nothing. A debugger steps with it:
 *
 *     do
 *         bt_z80_run(&cpu, bt_z80_look(&cpu).clock + 1);
 *     while (!bt_z80_look(&cpu).starts_instruction);
 *
 * All of it holds between runs. In a callback the CPU may be in the middle of a step, and only what
 * that core's header names can be relied on.
 */
#ifndef BEAMTICK_LOOK_H
#define BEAMTICK_LOOK_H

#include <beamtick/clock.h>

#include <stdbool.h>

typedef struct {
    bt_time clock;           /* the first of the CPU's next step, in its own clocks */
    uint32_t address;        /* the program counter */
    bool starts_instruction; /* the CPU is between two instructions, and is not stopped */
    /* The rest mean something only if `starts_instruction` is set. */
    bool
        is_interrupted; /* as the inputs stand, an interrupt's entry comes before the instruction */
    bool starts_handler; /* the instruction is the first after an interrupt's entry */
    /* These two are false if it would take a callback to read the instruction. */
    bool returns; /* it is a return from an interrupt or an exception */
    bool traps;   /* it is a call of the system, which enters an exception on purpose */
} bt_look;

#endif
