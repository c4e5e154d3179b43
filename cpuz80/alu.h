/* Results and flags. The undocumented ones are as in Sean Young's "The Undocumented Z80
 * Documented", with the later findings that docs/z80.md names. */
#ifndef BT_Z80_ALU_H
#define BT_Z80_ALU_H

#include "core.h"

/* The operations on A, as an opcode's field Y numbers them. */
enum { ALU_ADD, ALU_ADC, ALU_SUB, ALU_SBC, ALU_AND, ALU_XOR, ALU_OR, ALU_CP };

INLINE unsigned flags_of(const bt_z80 *cpu)
{
    return cpu->registers[REG_F];
}

/* The flags in `kept` stay as they are. */
INLINE void set_flags(bt_z80 *cpu, unsigned kept, unsigned flags)
{
    cpu->q = cpu->registers[REG_F] = (uint8_t)((flags_of(cpu) & kept) | (flags & ~kept));
}

/* NZ, Z, NC, C, PO, PE, P and M. */
INLINE bool condition_holds(const bt_z80 *cpu, unsigned condition)
{
    static const uint8_t tested[] = {FLAG_Z, FLAG_C, FLAG_PV, FLAG_S};
    return ((flags_of(cpu) & tested[condition / 2]) != 0) == condition % 2;
}

/* S, Z, X and Y. */
INLINE unsigned flags_for(uint8_t result)
{
    return (result & (FLAG_S | FLAGS_XY)) | (result ? 0 : FLAG_Z);
}

INLINE unsigned parity_flag(unsigned byte)
{
    enum { EVEN_NIBBLES = 0x9669 };
    return (EVEN_NIBBLES >> ((byte ^ byte >> 4) & 0xF) & 1) * FLAG_PV;
}

INLINE unsigned logic_flags(uint8_t result)
{
    return flags_for(result) | parity_flag(result);
}

/* ADD, ADC, SUB, SBC or CP in 8 or 16 bits. */
INLINE unsigned sum(bt_z80 *cpu, unsigned operation, unsigned a, unsigned b, unsigned bits,
                    unsigned kept)
{
    unsigned carry = operation == ALU_ADC || operation == ALU_SBC ? flags_of(cpu) & FLAG_C : 0;
    unsigned whole = operation >= ALU_SUB ? a - b - carry : a + b + carry;
    unsigned result = whole & ((1U << bits) - 1);
    unsigned top = result >> (bits - 8);
    unsigned carries = (a ^ b ^ whole) >> (bits - 8); /* into each bit of the top byte, and out */
    set_flags(cpu, kept,
              (top & FLAG_S) | (result ? 0 : FLAG_Z) |
                  ((operation == ALU_CP ? b : top) & FLAGS_XY) | (carries & FLAG_H) |
                  ((carries >> 7 ^ carries >> 8) & 1) * FLAG_PV |
                  (operation >= ALU_SUB ? FLAG_N : 0) | (carries >> 8 & FLAG_C));
    return result;
}

INLINE void accumulate(bt_z80 *cpu, unsigned operation, uint8_t value)
{
    uint8_t *a = &cpu->registers[REG_A];
    if (operation == ALU_CP) {
        sum(cpu, ALU_CP, *a, value, 8, 0);
    } else if (operation < ALU_AND) {
        *a = (uint8_t)sum(cpu, operation, *a, value, 8, 0);
    } else {
        *a = operation == ALU_AND ? *a & value : operation == ALU_XOR ? *a ^ value : *a | value;
        set_flags(cpu, 0, logic_flags(*a) | (operation == ALU_AND ? FLAG_H : 0));
    }
}

/* INC or DEC of a byte. */
INLINE uint8_t counted(bt_z80 *cpu, bool down, uint8_t value)
{
    return (uint8_t)sum(cpu, down ? ALU_SUB : ALU_ADD, value, 1, 8, FLAG_C);
}

/* RLC, RRC, RL, RR, SLA, SRA, SLL and SRL. The odd kinds go right. */
INLINE uint8_t shifted(bt_z80 *cpu, unsigned kind, unsigned value, unsigned kept)
{
    enum { RL = 2, SLA = 4, SRA, SLL };
    bool right = kind % 2;
    unsigned out = right ? value & 1 : value >> 7;
    unsigned in = kind < RL     ? out
                  : kind < SLA  ? flags_of(cpu) & FLAG_C
                  : kind == SRA ? value >> 7
                                : kind == SLL;
    uint8_t result = (uint8_t)(right ? value >> 1 | in << 7 : value << 1 | in);
    set_flags(cpu, kept, logic_flags(result) | out);
    return result;
}

/* The four operations after the prefix $CB, by the top two bits of their opcode. */
enum { BITS_SHIFT, BITS_TEST, BITS_RESET, BITS_SET };

/* Returns the new value. BIT leaves it as it is, and copies X and Y from `xy`. */
INLINE uint8_t operate_on_bits(bt_z80 *cpu, unsigned opcode, uint8_t value, unsigned xy)
{
    uint8_t bit = (uint8_t)(1U << y_of(opcode));
    switch (opcode >> 6) {
    case BITS_SHIFT:
        return shifted(cpu, y_of(opcode), value, 0);
    case BITS_TEST:
        set_flags(cpu, FLAG_C,
                  (value & bit ? bit & FLAG_S : FLAG_Z | FLAG_PV) | FLAG_H | (xy & FLAGS_XY));
        return value;
    case BITS_RESET:
        return value & (uint8_t)~bit;
    default:
        return value | bit;
    }
}

INLINE uint8_t decimal_adjusted(bt_z80 *cpu, uint8_t value)
{
    unsigned flags = flags_of(cpu);
    bool carry = (flags & FLAG_C) || value > 0x99;
    unsigned correction = ((flags & FLAG_H) || (value & 0xF) > 9 ? 0x06U : 0) | (carry ? 0x60U : 0);
    uint8_t result = (uint8_t)(flags & FLAG_N ? value - correction : value + correction);
    set_flags(cpu, FLAG_N, logic_flags(result) | ((value ^ result) & FLAG_H) | carry);
    return result;
}

/* LDI and CPI copy X from bit 3 of a sum that they make on the side, and Y from its bit 1. */
INLINE unsigned block_xy(unsigned side_sum)
{
    return (side_sum & FLAG_X) | (side_sum << 4 & FLAG_Y);
}

/* INI and OUTI add the byte that they move to `addend`, for the flags alone. */
INLINE void set_block_io_flags(bt_z80 *cpu, uint8_t moved, uint8_t addend)
{
    unsigned side_sum = (unsigned)moved + addend;
    uint8_t b = cpu->registers[REG_B];
    set_flags(cpu, 0,
              flags_for(b) | (moved & FLAG_S ? FLAG_N : 0) | parity_flag((side_sum & 7) ^ b) |
                  (side_sum > UINT8_MAX ? FLAG_H | FLAG_C : 0));
}

/* When INIR or OTIR repeats, B passes through the adder once more, and that changes H and P/V. */
INLINE void set_repeated_io_flags(bt_z80 *cpu)
{
    unsigned flags = flags_of(cpu);
    unsigned b = cpu->registers[REG_B];
    unsigned side_sum = !(flags & FLAG_C) ? b : flags & FLAG_N ? b - 1 : b + 1;
    set_flags(cpu, ~(unsigned)(FLAG_H | FLAG_PV),
              ((b ^ side_sum) & FLAG_H) |
                  ((flags ^ parity_flag(side_sum & 7) ^ FLAG_PV) & FLAG_PV));
}

#endif
