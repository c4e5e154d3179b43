/* Branches, jumps, subroutines and their stack frames. */
#include "../operands.h"

INLINE void go_to(execution *x, uint32_t target)
{
    jump(x, target);
    poll_and_prefetch(x);
}

INLINE int32_t displacement(const execution *x)
{
    return to_signed(x->size == BYTE ? x->opcode : queued_word(x), x->size);
}

INLINE void fall_through(execution *x)
{
    if (x->size == WORD)
        extension_word(x);
    poll_and_prefetch(x);
}

INSTRUCTION(nop)
{
    poll_and_prefetch(x);
}

INSTRUCTION(bcc)
{
    if (condition_holds(x->regs, x->operation)) {
        idle(x, 2);
        jump_by(x, displacement(x));
        poll_and_prefetch(x);
    } else {
        idle(x, 4);
        fall_through(x);
    }
}

INSTRUCTION(bsr)
{
    int32_t bytes = displacement(x);
    idle(x, 2);
    push_long(x, queued_address(x) + (x->size == WORD ? 2 : 0));
    latch_pc(x, queued_address(x) + (uint32_t)bytes);
    jump_by(x, bytes);
    poll_and_prefetch(x);
}

/* The chip fetches from the target before it knows whether the count has run out. */
INSTRUCTION(dbcc)
{
    if (condition_holds(x->regs, x->operation)) {
        idle(x, 4);
        fall_through(x);
        return;
    }
    int32_t bytes = displacement(x);
    uint32_t count = get_data_register(x, low_field(x));
    idle(x, 2);
    latch_pc(x, queued_address(x) + 2);
    jump_by(x, bytes);
    if (is_given_up(x))
        return;
    if (UNLIKELY(count == 0))
        jump_by(x, 2 - bytes);
    set_data_register(x, low_field(x), count - 1);
    poll_and_prefetch(x);
}

/* JMP and JSR do not replace their last extension word, and idle while they add. */
INLINE uint32_t jump_target(execution *x)
{
    if (x->mode == INDIRECT)
        return x->regs->r[A0 + low_field(x)];
    if (x->mode == ABSOLUTE_LONG) {
        uint32_t high = extension_word(x);
        return high << 16 | queued_word(x);
    }
    idle(x, is_indexed(x->mode) ? 6 : 2);
    return queued_operand_address(x, x->mode, low_field(x));
}

INSTRUCTION(jmp)
{
    go_to(x, jump_target(x));
}

INSTRUCTION(jsr)
{
    uint32_t target = jump_target(x);
    uint32_t next = queued_address(x) + (x->mode == INDIRECT ? 0 : 2);
    latch_pc(x, next);
    jump(x, target);
    push_long(x, next);
    poll_and_prefetch(x);
}

INSTRUCTION(rts)
{
    uint32_t target = read_data(x, x->regs->r[SP], LONG, PLAIN);
    step_register(x, SP, LONG);
    go_to(x, target);
}

INSTRUCTION(link_frame)
{
    uint32_t room = sign_extend(read_immediate(x, WORD), WORD);
    uint32_t saved = x->regs->r[A0 + low_field(x)];
    poll_interrupts(x);
    push_long(x, saved);
    x->regs->r[A0 + low_field(x)] = x->regs->r[SP];
    x->regs->r[SP] += room;
    prefetch(x);
}

INSTRUCTION(unlink_frame)
{
    uint32_t frame = x->regs->r[A0 + low_field(x)];
    latch_pc(x, queued_address(x) + 2);
    uint32_t saved = read_data(x, frame, LONG, POLL_AT_LAST_WORD);
    x->regs->r[SP] = frame + LONG;
    x->regs->r[A0 + low_field(x)] = saved;
    prefetch(x);
}
