/* What the files of the Z80 share: the names of its registers and flags, and an opcode's fields.
 *
 *   cycles.h        one machine cycle of each kind
 *   alu.h           results and flags
 *   instructions.h  each instruction, as its machine cycles
 *   opcodes.h       which opcode is which instruction, and how it is written
 *   run.c           the loop, the pins and interrupts
 */
#ifndef BT_Z80_CORE_H
#define BT_Z80_CORE_H

#include "../common/compiler.h"

#include <beamtick/z80.h>

/* Places in bt_z80.registers. They are numbered as in an opcode, which has (HL) in F's place. */
enum { REG_B, REG_C, REG_D, REG_E, REG_H, REG_L, REG_F, REG_A, REG_IX, REG_IY = REG_IX + 2 };
enum { IN_MEMORY = REG_F };

/* Pairs, as an opcode numbers them. */
enum { PAIR_BC, PAIR_DE, PAIR_HL, PAIR_SP_OR_AF };

enum {
    FLAG_C = 0x01,
    FLAG_N = 0x02,
    FLAG_PV = 0x04,
    FLAG_X = 0x08, /* undocumented: most often a copy of that bit of the result */
    FLAG_H = 0x10,
    FLAG_Y = 0x20, /* undocumented, like X */
    FLAG_Z = 0x40,
    FLAG_S = 0x80,
    FLAGS_XY = FLAG_X | FLAG_Y,
    FLAGS_SZP = FLAG_S | FLAG_Z | FLAG_PV
};

enum { PREFIX_BITS = 0xCB, PREFIX_IX = 0xDD, PREFIX_EXTENDED = 0xED, PREFIX_IY = 0xFD };

/* bt_z80.entry. Saved states hold these numbers. */
enum { NO_ENTRY, ENTRY_NMI, ENTRY_MODE_0, ENTRY_MODE_1, ENTRY_MODE_2 };

/* bt_z80.pins and bt_z80.sampled hold the four inputs, and two latches for falling edges. */
enum { INPUTS = 0x0F, NMI_FELL = 0x10, RESET_FELL = 0x20, INPUTS_AND_LATCHES = 0x3F };

/* An opcode's bits are xxyyyzzz. Y and Z name registers or operations, and Y's upper two bits a
 * pair. */
INLINE unsigned y_of(unsigned opcode)
{
    return opcode >> 3 & 7;
}

INLINE unsigned z_of(unsigned opcode)
{
    return opcode & 7;
}

INLINE unsigned pair_of(unsigned opcode)
{
    return opcode >> 4 & 3;
}

/* IM has eight opcodes, for the modes 0, 0, 1 and 2, twice over. */
INLINE uint8_t interrupt_mode_of(unsigned opcode)
{
    return (uint8_t)(y_of(opcode) % 4 ? y_of(opcode) % 4 - 1 : 0);
}

INLINE uint16_t word_of(unsigned high, unsigned low)
{
    return (uint16_t)(high << 8 | (low & UINT8_MAX));
}

INLINE uint16_t displaced(unsigned address, uint8_t displacement)
{
    return (uint16_t)(address + (unsigned)(int8_t)displacement);
}

/* The pair whose high byte is at `place`. */
INLINE uint16_t pair_at(const bt_z80 *cpu, unsigned place)
{
    return word_of(cpu->registers[place], cpu->registers[place + 1]);
}

INLINE void set_pair_at(bt_z80 *cpu, unsigned place, unsigned value)
{
    cpu->registers[place] = (uint8_t)(value >> 8);
    cpu->registers[place + 1] = (uint8_t)value;
}

/* Ends the run of instructions after this machine cycle, so that run.c looks at the pins and at
 * everything else that the instructions do not test. */
INLINE void ask_for_attention(bt_z80 *cpu)
{
    cpu->deadline = 0;
}

INLINE bool is_between_instructions(const bt_z80 *cpu)
{
    return !cpu->step && !cpu->prefix && !cpu->entry;
}

/* Whether the CPU starts no machine cycle in its next clock. */
INLINE bool is_held(const bt_z80 *cpu)
{
    return cpu->sampled & (BT_Z80_BUSREQ | BT_Z80_RESET | RESET_FELL) ||
           cpu->clock < cpu->bus_returns;
}

/* Between instructions: which interrupt the last sample has let in. */
INLINE unsigned entry_that_is_due(const bt_z80 *cpu)
{
    if (cpu->sampled & NMI_FELL)
        return ENTRY_NMI;
    if (cpu->sampled & BT_Z80_INT && cpu->iff1 && !cpu->just_enabled && !cpu->just_restored)
        return ENTRY_MODE_0 + cpu->mode;
    return NO_ENTRY;
}

INLINE void drop_instruction(bt_z80 *cpu)
{
    cpu->step = cpu->prefix = cpu->entry = 0;
    cpu->halted = cpu->handler_is_next = cpu->has_returned = false;
}

/* Zilog leaves AF and SP undefined. Sean Young's "The Undocumented Z80 Documented" has $FFFF. */
INLINE void reset_registers(bt_z80 *cpu)
{
    drop_instruction(cpu);
    cpu->pc = cpu->wz = cpu->i = cpu->r = cpu->mode = cpu->q = 0;
    cpu->iff1 = cpu->iff2 = cpu->has_frame = false;
    cpu->just_enabled = cpu->just_restored = cpu->just_read_iff2 = false;
    cpu->sp = UINT16_MAX;
    cpu->registers[REG_A] = cpu->registers[REG_F] = UINT8_MAX;
}

#endif
