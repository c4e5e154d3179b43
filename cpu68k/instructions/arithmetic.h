/* Sums, comparisons and logic. The ALU is 16 bits wide, so a long in a register takes longer. */
#include "../operands.h"

/* The clocks that a 32-bit result takes after the prefetch. A memory read hides two of them. */
INLINE unsigned long_result_clocks(const execution *x)
{
    return x->operation == CMP || (x->size == LONG && is_memory(x->mode)) ? 2 : 4;
}

/* ADD, SUB, CMP, AND, OR <ea>,Dn */
INSTRUCTION(to_register)
{
    uint32_t source = read_operand(x);
    uint32_t target = get_data_register(x, high_field(x));
    uint32_t result = calculate(x->regs, x->operation, x->size, target, source);
    if (x->operation != CMP)
        set_data_register(x, high_field(x), result);
    poll_and_prefetch(x);
    if (x->size == LONG)
        idle(x, long_result_clocks(x));
}

/* ADDA, SUBA, CMPA */
INSTRUCTION(to_address_register)
{
    uint32_t source = sign_extend(read_operand(x), x->size);
    uint32_t *target = &x->regs->r[A0 + high_field(x)];
    if (x->operation == CMP)
        calculate(x->regs, CMP, LONG, *target, source);
    else
        *target += x->operation == ADD ? source : -source;
    poll_and_prefetch(x);
    idle(x, long_result_clocks(x));
}

INLINE void modify_operand(execution *x, uint32_t source)
{
    operand target = load_operand(x, TO_MODIFY);
    uint32_t result = calculate(x->regs, x->operation, x->size, target.value, source);
    store_operand(x, target, result, x->size == LONG ? 4 : 0);
}

/* ADD, SUB, AND, OR, EOR Dn,<ea> */
INSTRUCTION(from_register)
{
    modify_operand(x, get_data_register(x, high_field(x)));
}

/* ADDI, SUBI, ANDI, ORI, EORI */
INSTRUCTION(immediate)
{
    modify_operand(x, read_immediate(x, x->size));
}

/* ADDQ, SUBQ */
INSTRUCTION(quick)
{
    modify_operand(x, quick_value(x));
}

INSTRUCTION(quick_address)
{
    x->regs->r[A0 + low_field(x)] += x->operation == ADD ? quick_value(x) : -quick_value(x);
    poll_and_prefetch(x);
    idle(x, 4);
}

INSTRUCTION(cmpi)
{
    uint32_t source = read_immediate(x, x->size);
    uint32_t target = read_operand(x);
    calculate(x->regs, CMP, x->size, target, source);
    poll_and_prefetch(x);
    if (x->size == LONG && !is_memory(x->mode))
        idle(x, 2);
}

INSTRUCTION(cmpm)
{
    unsigned from = low_field(x);
    unsigned to = high_field(x);
    latch_pc(x, queued_address(x) + 2);
    uint32_t source = read_data(x, x->regs->r[A0 + from], x->size, PLAIN);
    step_register(x, A0 + from, stride(x, from));
    poll_interrupts(x);
    uint32_t target = read_data(x, x->regs->r[A0 + to], x->size, PLAIN);
    step_register(x, A0 + to, stride(x, to));
    calculate(x->regs, CMP, x->size, target, source);
    prefetch(x);
}

INSTRUCTION(tst)
{
    uint32_t value = read_operand(x);
    set_logic_flags(x->regs, x->size, value);
    poll_and_prefetch(x);
}

/* CLR, NOT, NEG, NEGX, NBCD. CLR too reads its operand first. */
INSTRUCTION(unary)
{
    operand target = load_operand(x, TO_MODIFY);
    uint32_t result;
    if (x->operation == CLR || x->operation == NOT)
        result = set_logic_flags(x->regs, x->size, x->operation == NOT ? ~target.value : 0);
    else if (x->operation == NEG)
        result = calculate(x->regs, SUB, x->size, 0, target.value);
    else
        result = calculate_extended(x->regs, x->operation == NEGX ? SUBX : SBCD, x->size, 0,
                                    target.value);
    store_operand(x, target, result, x->size == LONG || x->operation == NBCD ? 2 : 0);
}

/* ADDX, SUBX, ABCD, SBCD Dy,Dx */
INSTRUCTION(extend_registers)
{
    uint32_t source = get_data_register(x, low_field(x));
    uint32_t target = get_data_register(x, high_field(x));
    set_data_register(x, high_field(x),
                      calculate_extended(x->regs, x->operation, x->size, target, source));
    poll_and_prefetch(x);
    if (x->size == LONG)
        idle(x, 4);
    else if (x->operation == ABCD || x->operation == SBCD)
        idle(x, 2);
}

/* Reads -(An) for ADDX and its like. For a long, An moves only once both words have been read. */
INLINE uint32_t read_downwards(execution *x, unsigned n, unsigned how)
{
    uint32_t address = x->regs->r[A0 + n] - stride(x, n);
    if (x->size != LONG)
        step_register(x, A0 + n, -stride(x, n));
    uint32_t value = read_data(x, address, x->size, how | LOW_WORD_FIRST);
    if (x->size == LONG)
        step_register(x, A0 + n, -stride(x, n));
    return value;
}

/* ADDX, SUBX, ABCD, SBCD -(Ay),-(Ax) */
INSTRUCTION(extend_memory)
{
    latch_pc(x, queued_address(x) + 2);
    idle(x, 2);
    uint32_t source = read_downwards(x, low_field(x), PLAIN);
    if (x->size != LONG)
        poll_interrupts(x);
    uint32_t target = read_downwards(x, high_field(x), TO_MODIFY);
    uint32_t address = x->regs->r[A0 + high_field(x)];
    uint32_t result = calculate_extended(x->regs, x->operation, x->size, target, source);
    if (x->size == LONG)
        write_data(x, address + WORD, WORD, result, POLL_AT_LAST_WORD);
    prefetch(x);
    latch_next_opcode(x);
    if (x->size == LONG)
        write_data(x, address, WORD, result >> 16, PLAIN);
    else
        write_data(x, address, x->size, result, PLAIN);
}
