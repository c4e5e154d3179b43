/* Instructions that test and set single bits. */
#include "../operands.h"

INLINE uint32_t test_and_change_bit(execution *x, uint32_t value, unsigned number)
{
    uint32_t bit = UINT32_C(1) << number;
    set_n_and_z(x->regs, flag_n(x->regs), !(value & bit));
    return x->operation == BCHG   ? value ^ bit
           : x->operation == BCLR ? value & ~bit
           : x->operation == BSET ? value | bit
                                  : value;
}

/* BTST, BCHG, BCLR, BSET: on all 32 bits of a register, or on a byte elsewhere. */
INLINE void operate_on_bit(execution *x, uint32_t number)
{
    if (x->mode == DATA_REGISTER) {
        uint32_t *target = &x->regs->r[low_field(x)];
        bool changes_high_word = x->operation != BTST && number % 32 >= 16;
        *target = test_and_change_bit(x, *target, number % 32);
        poll_and_prefetch(x);
        idle(x, (x->operation == BCLR ? 4U : 2U) + (changes_high_word ? 2U : 0U));
    } else if (x->operation == BTST) {
        test_and_change_bit(x, read_operand(x), number % 8);
        poll_and_prefetch(x);
        if (x->mode == IMMEDIATE)
            idle(x, 2);
    } else {
        operand target = load_operand(x, TO_MODIFY);
        store_operand(x, target, test_and_change_bit(x, target.value, number % 8), 0);
    }
}

INSTRUCTION(bit_by_register)
{
    operate_on_bit(x, x->regs->r[high_field(x)]);
}

INSTRUCTION(bit_by_constant)
{
    operate_on_bit(x, read_immediate(x, BYTE));
}

INSTRUCTION(tas)
{
    enum { TAS_BIT = 0x80 };
    operand target = load_operand(x, TO_MODIFY | LOCKED);
    set_logic_flags(x->regs, BYTE, target.value);
    if (is_memory(x->mode)) {
        idle(x, 2);
        write_data(x, target.address, BYTE, target.value | TAS_BIT, LOCKED);
    } else {
        set_data_register(x, low_field(x), target.value | TAS_BIT);
    }
    poll_and_prefetch(x);
}

INSTRUCTION(scc)
{
    operand target = load_operand(x, TO_MODIFY);
    bool holds = condition_holds(x->regs, x->operation);
    store_operand(x, target, holds ? UINT8_MAX : 0, holds ? 2 : 0);
}
