/* Shifts and rotations. The chip moves one bit every two clocks; here any count is one step. */
#include "../operands.h"

/* Rotates the low `width` bits (at most 33) to the left by 0 to `width` places. */
INLINE uint64_t rotate_left(uint64_t value, unsigned width, unsigned count)
{
    return (value << count | value >> (width - count)) & ((UINT64_C(1) << width) - 1);
}

/* ASL sets V if the top bit changed at any time: shifting back must then give another number. */
INLINE bool overflows_left(uint32_t value, uint32_t result, unsigned size, unsigned count)
{
    return (int64_t)to_signed(result, size) >> count != to_signed(value, size);
}

/* `count` is from 1 to 63. */
INLINE uint32_t shift(bt_m68k_registers *regs, unsigned operation, unsigned size, uint32_t value,
                      unsigned count)
{
    unsigned width = bits_in(size);
    uint64_t wide;
    bool carry;
    if (operation == ASL || operation == LSL) {
        wide = (uint64_t)value << count;
        carry = wide >> width & 1;
    } else if (operation == ASR || operation == LSR) {
        int64_t extended = operation == ASR ? (int64_t)to_signed(value, size) : (int64_t)value;
        wide = (uint64_t)(extended >> count);
        carry = extended >> (count - 1) & 1;
    } else if (operation == ROL || operation == ROR) {
        wide = rotate_left(value, width, operation == ROL ? count % width : width - count % width);
        carry = operation == ROL ? wide & 1 : top_bit((uint32_t)wide, size);
    } else {
        unsigned places = count % (width + 1);
        wide = rotate_left((uint64_t)regs->x << width | value, width + 1,
                           operation == ROXL ? places : width + 1 - places);
        carry = wide >> width;
    }
    uint32_t result = clip(wide, size);
    regs->nz = to_signed(result, size);
    regs->v = operation == ASL && overflows_left(value, result, size, count);
    regs->c = carry;
    if (operation != ROL && operation != ROR)
        regs->x = carry;
    return result;
}

INLINE void shift_register(execution *x, unsigned count)
{
    uint32_t value = get_data_register(x, low_field(x));
    if (count) {
        set_data_register(x, low_field(x), shift(x->regs, x->operation, x->size, value, count));
    } else {
        set_logic_flags(x->regs, x->size, value);
        if (x->operation == ROXL || x->operation == ROXR)
            x->regs->c = x->regs->x;
    }
    poll_and_prefetch(x);
    idle(x, (x->size == LONG ? 4 : 2) + 2 * count);
}

INSTRUCTION(shift_by_constant)
{
    shift_register(x, quick_value(x));
}

INSTRUCTION(shift_by_register)
{
    expect_long_instruction(x);
    shift_register(x, x->regs->r[high_field(x)] % 64);
}

INSTRUCTION(shift_memory)
{
    operand target = load_operand(x, TO_MODIFY);
    store_operand(x, target, shift(x->regs, x->operation, WORD, target.value, 1), 0);
}
