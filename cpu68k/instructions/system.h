/* The status register, traps and the privileged instructions. */
#include "../operands.h"

INLINE void set_status(execution *x, unsigned size, uint32_t status)
{
    if (size == WORD)
        set_system_byte(x->regs, status);
    set_ccr(x->regs, status);
}

/* A change to SR may change the address space, so the queue is filled again. The poll that ends
 * this sees the new mask. */
INLINE void set_status_and_go_to(execution *x, unsigned size, uint32_t status, uint32_t target)
{
    if (size == WORD)
        expect_system_byte(x, status);
    if (faults_show(x))
        set_status(x, size, status);
    if (is_given_up(x))
        return;
    jump(x, target);
    if (is_given_up(x))
        return;
    set_status(x, size, status);
    poll_and_prefetch(x);
}

INLINE void move_to_status(execution *x, unsigned size)
{
    uint32_t status = read_operand(x);
    idle(x, 4);
    set_status_and_go_to(x, size, status, queued_address(x));
}

INSTRUCTION(move_to_ccr)
{
    move_to_status(x, BYTE);
}

INSTRUCTION(move_to_sr)
{
    if (require_supervisor(x))
        move_to_status(x, WORD);
}

INSTRUCTION(move_from_sr)
{
    operand target = load_operand(x, TO_MODIFY);
    store_operand(x, target, get_sr(x->regs), 2);
}

/* ANDI, ORI, EORI to CCR or SR */
INSTRUCTION(logic_to_status)
{
    if (x->size == WORD && !require_supervisor(x))
        return;
    uint32_t source = extension_word(x);
    idle(x, 8);
    set_status_and_go_to(x, x->size, combine_bits(x->operation, get_sr(x->regs), source),
                         queued_address(x));
}

INLINE void return_with_status(execution *x, unsigned size)
{
    uint32_t frame = x->regs->r[SP];
    uint32_t status = read_data(x, frame, WORD, PLAIN);
    if (is_given_up(x))
        return;
    uint32_t target = read_data(x, frame + WORD, LONG, PLAIN);
    if (is_given_up(x))
        return;
    step_register(x, SP, WORD + LONG);
    set_status_and_go_to(x, size, status, target);
}

INSTRUCTION(rtr)
{
    return_with_status(x, BYTE);
}

INSTRUCTION(rte)
{
    if (!require_supervisor(x))
        return;
    uint32_t frame = x->regs->r[SP];
    return_with_status(x, WORD);
    note_return(x, frame);
}

INSTRUCTION(move_to_usp)
{
    if (!require_supervisor(x))
        return;
    x->regs->other_sp = x->regs->r[A0 + low_field(x)];
    poll_and_prefetch(x);
}

INSTRUCTION(move_from_usp)
{
    if (!require_supervisor(x))
        return;
    x->regs->r[A0 + low_field(x)] = x->regs->other_sp;
    poll_and_prefetch(x);
}

INSTRUCTION(reset)
{
    if (!require_supervisor(x))
        return;
    idle(x, 2);
    poll_interrupts(x);
    idle(x, 2);
    pulse_reset(x);
    idle(x, 124);
    prefetch(x);
}

/* STOP's first poll is made with the old mask. Sequence: stop-raises-mask. */
INSTRUCTION(stop)
{
    if (!require_supervisor(x))
        return;
    uint16_t status = queued_word(x);
    poll_interrupts(x);
    stop_after_this(x);
    set_sr(x->regs, status);
    idle(x, 4);
}

INSTRUCTION(trap)
{
    idle(x, 4);
    take_trap(x, VECTOR_TRAP + x->opcode % 16, queued_address(x));
}

INSTRUCTION(trapv)
{
    uint32_t next = queued_address(x);
    if (x->regs->v) {
        prefetch(x);
        take_trap(x, VECTOR_TRAPV, next);
    } else {
        poll_and_prefetch(x);
    }
}

/* CHK compares with the bound first, and then with 0. */
INSTRUCTION(chk)
{
    int32_t bound = to_signed(read_operand(x), WORD);
    int32_t value = to_signed(x->regs->r[high_field(x)], WORD);
    bool passes = value >= 0 && value <= bound;
    if (passes || faults_show(x))
        set_logic_flags(x->regs, WORD, (uint32_t)value);
    if (passes) {
        idle(x, 6);
        poll_and_prefetch(x);
        return;
    }
    bool caught_by_bound = value > bound || top_bit((uint32_t)(bound - value), WORD);
    idle(x, caught_by_bound ? 8 : 10);
    take_trap(x, VECTOR_CHK, queued_address(x));
}
