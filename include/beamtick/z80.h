/* A Z80 that runs whole instructions, each in its documented number of clocks.
 *
 *     bt_z80_reset(&cpu);
 *     bt_z80_run(&cpu, &bus, until_clock, interrupt_is_asserted);
 *
 * Nothing drives the data bus in an acknowledge or on an I/O port, so both read $FF. Not modelled:
 * NMI, wait states, bits 3 and 5 of F, and the flags that the manual calls unknown.
 */
#ifndef BT_Z80_H
#define BT_Z80_H

#include <beamtick/clock.h>
#include <beamtick/field.h>

#include <stdbool.h>

/* Numbered as in an opcode, but for F, which stands where (HL) does. */
enum { Z80_B, Z80_C, Z80_D, Z80_E, Z80_H, Z80_L, Z80_F, Z80_A, Z80_IX, Z80_IY = Z80_IX + 2 };

typedef struct {
    bt_time clock; /* on which the next instruction begins */
    uint8_t registers[Z80_IY + 2], alternates[Z80_IX];
    uint16_t sp, pc;
    uint8_t i, r, mode;
    uint8_t prefix; /* $DD or $FD if that has just been fetched, or else 0 */
    bool iff1, iff2, just_enabled, halted;
} bt_z80;

/* NOLINTBEGIN(bugprone-macro-parentheses): `cpu` is a member's name */
#define BT_Z80_FIELDS(type, cpu) \
    BT_FIELD(type, cpu.clock), BT_ARRAY(type, cpu.registers), BT_ARRAY(type, cpu.alternates), \
        BT_FIELD(type, cpu.sp), BT_FIELD(type, cpu.pc), BT_FIELD(type, cpu.i), \
        BT_FIELD(type, cpu.r), BT_FIELD_TO(type, cpu.mode, 2), BT_FIELD(type, cpu.prefix), \
        BT_FIELD(type, cpu.iff1), BT_FIELD(type, cpu.iff2), BT_FIELD(type, cpu.just_enabled), \
        BT_FIELD(type, cpu.halted)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Addresses below `ram_bytes` reach `ram`, and the rest the two functions. */
typedef struct {
    uint8_t *ram;
    uint32_t ram_bytes;
    void *context;
    uint8_t (*read)(void *context, bt_time clock, unsigned address);
    void (*write)(void *context, bt_time clock, unsigned address, uint8_t value);
} bt_z80_bus;

/* Leaves the clock and the general registers alone. */
void bt_z80_reset(bt_z80 *cpu);

/* Runs the instructions that begin before clock `until`, with INT as `interrupt` says. */
void bt_z80_run(bt_z80 *cpu, const bt_z80_bus *bus, bt_time until, bool interrupt);

#endif
