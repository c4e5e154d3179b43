/* Multiplication and division, whose time depends on the operands. */
#include "../operands.h"

/* A multiplication has 16 rounds. Each takes two more clocks if it has to add or subtract. */
INLINE void finish_product(execution *x, uint32_t product, uint32_t busy_rounds)
{
    x->regs->r[high_field(x)] = set_logic_flags(x->regs, LONG, product);
    poll_and_prefetch(x);
    idle(x, 34 + 2 * count_ones(clip(busy_rounds, WORD)));
}

INSTRUCTION(mulu)
{
    expect_long_instruction(x);
    uint32_t factor = read_operand(x);
    finish_product(x, factor * get_data_register(x, high_field(x)), factor);
}

INSTRUCTION(muls)
{
    expect_long_instruction(x);
    uint32_t factor = sign_extend(read_operand(x), WORD);
    finish_product(x, factor * sign_extend(x->regs->r[high_field(x)], WORD), factor ^ factor << 1);
}

/* A division by zero leaves the flags of the last test that the chip made before it gave up. */
INLINE void trap_zero_divide(execution *x, uint32_t tested_word)
{
    if (faults_show(x))
        set_logic_flags(x->regs, WORD, tested_word);
    idle(x, 8);
    take_trap(x, VECTOR_ZERO_DIVIDE, queued_address(x));
}

INLINE void set_quotient_overflow(execution *x)
{
    set_n_and_z(x->regs, true, false);
    x->regs->v = 1;
    x->regs->c = 0;
}

INLINE void set_quotient(execution *x, uint32_t quotient, uint32_t remainder)
{
    x->regs->r[high_field(x)] = remainder << 16 | clip(quotient, WORD);
    set_logic_flags(x->regs, WORD, quotient);
}

/* A 0 in the top 15 bits of the quotient costs two clocks, in both divisions. */
INLINE unsigned zero_digit_clocks(uint32_t quotient)
{
    return 2 * (15 - count_ones(quotient >> 1));
}

/* A round of DIVU that shifts a 1 out of the remainder skips its comparison, and two clocks. */
INLINE unsigned divu_clocks_saved(uint32_t dividend, uint32_t divisor)
{
    unsigned clocks = 0;
    if (!top_bit(divisor, WORD))
        return 0;
    for (unsigned round = 0; round < 15; round++) {
        uint64_t shifted = (uint64_t)dividend << 1;
        clocks += top_bit(dividend, LONG) ? 2 : 0;
        dividend = (uint32_t)(shifted >= divisor << 16 ? shifted - (divisor << 16) : shifted);
    }
    return clocks;
}

INSTRUCTION(divu)
{
    expect_long_instruction(x);
    uint32_t divisor = read_operand(x);
    uint32_t dividend = x->regs->r[high_field(x)];
    if (divisor == 0) {
        trap_zero_divide(x, dividend >> 16);
        return;
    }
    if (dividend >> 16 >= divisor) {
        set_quotient_overflow(x);
        idle(x, 6);
    } else {
        set_quotient(x, dividend / divisor, dividend % divisor);
        idle(x, 102 + zero_digit_clocks(dividend / divisor) - divu_clocks_saved(dividend, divisor));
    }
    poll_and_prefetch(x);
}

INLINE uint32_t negate_if(bool negative, uint32_t value)
{
    return negative ? -value : value;
}

/* DIVS divides the magnitudes, and only then finds out whether the signed quotient fits. */
INSTRUCTION(divs)
{
    expect_long_instruction(x);
    uint32_t divisor = sign_extend(read_operand(x), WORD);
    uint32_t dividend = x->regs->r[high_field(x)];
    if (divisor == 0) {
        trap_zero_divide(x, 0);
        return;
    }
    bool negative_divisor = top_bit(divisor, LONG);
    bool negative_dividend = top_bit(dividend, LONG);
    divisor = negate_if(negative_divisor, divisor);
    dividend = negate_if(negative_dividend, dividend);
    idle(x, negative_dividend ? 14 : 12);
    if (dividend >> 16 >= divisor) {
        set_quotient_overflow(x);
        poll_and_prefetch(x);
        return;
    }

    uint32_t quotient = negate_if(negative_divisor != negative_dividend, dividend / divisor);
    if (quotient == sign_extend(quotient, WORD))
        set_quotient(x, quotient, negate_if(negative_dividend, dividend % divisor));
    else
        set_quotient_overflow(x);
    idle(x, 104 + zero_digit_clocks(dividend / divisor));
    if (negative_dividend)
        idle(x, negative_divisor ? 2 : 4);
    poll_interrupts(x);
    if (negative_divisor && !negative_dividend)
        idle(x, 2);
    prefetch(x);
}
