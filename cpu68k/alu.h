/* Results and condition codes. Operands arrive with nothing above their size. */
#ifndef BT_M68K_ALU_H
#define BT_M68K_ALU_H

#include "core.h"

INLINE unsigned bits_in(unsigned size)
{
    return size * 8;
}

INLINE uint32_t clip(uint64_t value, unsigned size)
{
    return size == BYTE ? (uint8_t)value : size == WORD ? (uint16_t)value : (uint32_t)value;
}

INLINE int32_t to_signed(uint32_t value, unsigned size)
{
    return size == BYTE ? (int8_t)value : size == WORD ? (int16_t)value : (int32_t)value;
}

INLINE uint32_t sign_extend(uint32_t value, unsigned size)
{
    return (uint32_t)to_signed(value, size);
}

INLINE bool top_bit(uint32_t value, unsigned size)
{
    return to_signed(value, size) < 0;
}

INLINE unsigned count_ones(uint32_t word)
{
    word -= word >> 1 & 0x5555;
    word = (word & 0x3333) + (word >> 2 & 0x3333);
    word = (word + (word >> 4)) & 0x0F0F;
    return (word + (word >> 8)) & 0x1F;
}

INLINE uint32_t set_logic_flags(bt_m68k_registers *regs, unsigned size, uint32_t result)
{
    regs->nz = to_signed(result, size);
    regs->v = 0;
    regs->c = 0;
    return result;
}

/* Later parts of a multi-precision result can clear Z but not set it. */
INLINE void accumulate_n_and_z(bt_m68k_registers *regs, unsigned size, uint32_t result)
{
    regs->nz = to_signed(result, size) | !flag_z(regs);
}

/* `add` and `subtract` set V and C, and leave the other flags alone. */
INLINE uint32_t add(bt_m68k_registers *regs, unsigned size, uint32_t a, uint32_t b, unsigned carry)
{
    uint64_t sum = (uint64_t)a + b + carry;
    regs->c = (uint8_t)(sum >> bits_in(size));
    regs->v = top_bit((a ^ (uint32_t)sum) & (b ^ (uint32_t)sum), size);
    return clip(sum, size);
}

INLINE uint32_t subtract(bt_m68k_registers *regs, unsigned size, uint32_t a, uint32_t b,
                         unsigned borrow)
{
    uint32_t difference = a - b - borrow;
    regs->c = a < (uint64_t)b + borrow;
    regs->v = top_bit((a ^ b) & (a ^ difference), size);
    return clip(difference, size);
}

/* Decimal sums are binary ones corrected by 6 in each digit that carried or passed 9. The
 * "undefined" V is the overflow of that correction. */
INLINE uint32_t add_decimal(bt_m68k_registers *regs, uint32_t a, uint32_t b)
{
    uint32_t binary = a + b + regs->x;
    uint32_t low_digit = (a & 0xF) + (b & 0xF) + regs->x;
    uint32_t result = binary + (low_digit > 9 ? 0x06 : 0) + (binary > 0x99 ? 0x60 : 0);
    regs->c = binary > 0x99;
    regs->v = top_bit(~binary & result, BYTE);
    return clip(result, BYTE);
}

INLINE uint32_t subtract_decimal(bt_m68k_registers *regs, uint32_t a, uint32_t b)
{
    uint32_t binary = a - b - regs->x;
    bool low_borrow = (a & 0xF) < (b & 0xF) + regs->x;
    uint32_t result = binary - (low_borrow ? 0x06 : 0) - (a < b + regs->x ? 0x60 : 0);
    regs->c = top_bit(result, LONG);
    regs->v = top_bit(binary & ~result, BYTE);
    return clip(result, BYTE);
}

/* The operations that take X in: a + b or a - b. */
INLINE uint32_t calculate_extended(bt_m68k_registers *regs, unsigned operation, unsigned size,
                                   uint32_t a, uint32_t b)
{
    uint32_t result = operation == ADDX   ? add(regs, size, a, b, regs->x)
                      : operation == SUBX ? subtract(regs, size, a, b, regs->x)
                      : operation == ABCD ? add_decimal(regs, a, b)
                                          : subtract_decimal(regs, a, b);
    regs->x = regs->c;
    accumulate_n_and_z(regs, size, result);
    return result;
}

INLINE uint32_t combine_bits(unsigned operation, uint32_t a, uint32_t b)
{
    return operation == AND ? a & b : operation == OR ? a | b : a ^ b;
}

/* ADD, SUB, CMP, AND, OR or EOR, of destination `a` and source `b`. */
INLINE uint32_t calculate(bt_m68k_registers *regs, unsigned operation, unsigned size, uint32_t a,
                          uint32_t b)
{
    if (operation == AND || operation == OR || operation == EOR)
        return set_logic_flags(regs, size, combine_bits(operation, a, b));
    uint32_t result = operation == ADD ? add(regs, size, a, b, 0) : subtract(regs, size, a, b, 0);
    if (operation != CMP)
        regs->x = regs->c;
    regs->nz = to_signed(result, size);
    return result;
}

INLINE bool condition_holds(const bt_m68k_registers *regs, unsigned condition)
{
    bool inverted = condition & 1;
    switch (condition - inverted) {
    case T:
        return !inverted;
    case HI:
        return !(regs->c | flag_z(regs)) != inverted;
    case CC:
        return !regs->c != inverted;
    case NE:
        return !flag_z(regs) != inverted;
    case VC:
        return !regs->v != inverted;
    case PL:
        return !flag_n(regs) != inverted;
    case GE:
        return (flag_n(regs) == regs->v) != inverted;
    default:
        return (flag_n(regs) == regs->v && !flag_z(regs)) != inverted;
    }
}

#endif
