/* Instructions that move data. */
#include "../operands.h"

/* MOVE.L tests its two words at different moments. This leaves the flags as a fault in the first
 * write finds them. */
INLINE void set_early_long_move_flags(execution *x, uint32_t value)
{
    bool simple = x->to == INDIRECT || x->to == POSTINCREMENT;
    if (is_memory(x->mode) && (simple || x->to == ABSOLUTE_LONG))
        set_logic_flags(x->regs, WORD, value);
    else if (!is_memory(x->mode) && (x->to == DISPLACED || x->to == INDEXED))
        accumulate_n_and_z(x->regs, WORD, value >> 16);
    else if (!simple)
        set_logic_flags(x->regs, LONG, value);
}

INLINE void write_moved(execution *x, uint32_t address, uint32_t value, unsigned how)
{
    if (faults_show(x) && x->size == LONG)
        set_early_long_move_flags(x, value);
    else if (faults_show(x))
        set_logic_flags(x->regs, x->size, value);
    write_data(x, address, x->size, value, how);
    set_logic_flags(x->regs, x->size, value);
}

INLINE void move_to_predecrement(execution *x, unsigned n, uint32_t value)
{
    uint32_t address = x->regs->r[A0 + n] - stride(x, n);
    poll_and_prefetch(x);
    if (x->size != LONG) {
        latch_next_opcode(x);
        step_register(x, A0 + n, -stride(x, n));
    }
    write_moved(x, address, value, LOW_WORD_FIRST);
    x->regs->r[A0 + n] = address;
}

/* After a source in memory, the write does not wait for the second address word to be replaced. */
INLINE void move_memory_to_absolute_long(execution *x, uint32_t value)
{
    uint32_t high = extension_word(x);
    latch_pc(x, queued_address(x));
    write_moved(x, high << 16 | queued_word(x), value, PLAIN);
    extension_word(x);
    poll_and_prefetch(x);
}

INSTRUCTION(move)
{
    uint32_t value = read_operand(x);
    unsigned n = high_field(x);
    if (x->to == DATA_REGISTER) {
        set_data_register(x, n, set_logic_flags(x->regs, x->size, value));
        poll_and_prefetch(x);
    } else if (x->to == PREDECREMENT) {
        move_to_predecrement(x, n, value);
    } else if (x->to == ABSOLUTE_LONG && is_memory(x->mode)) {
        move_memory_to_absolute_long(x, value);
    } else {
        bool polls_early = x->to == POSTINCREMENT ||
                           (x->size == LONG && !is_memory(x->mode) && !is_absolute(x->to));
        uint32_t address = operand_address(x, x->to, n);
        latch_pc(x, queued_address(x) + (x->to == INDIRECT || x->to == POSTINCREMENT ? 2 : 0));
        write_moved(x, address, value, polls_early ? POLL_AT_LAST_WORD : PLAIN);
        if (x->to == POSTINCREMENT)
            x->regs->r[A0 + n] = address + stride(x, n);
        if (!polls_early)
            poll_interrupts(x);
        prefetch(x);
    }
}

INSTRUCTION(movea)
{
    uint32_t value = read_operand(x);
    x->regs->r[A0 + high_field(x)] = sign_extend(value, x->size);
    poll_and_prefetch(x);
}

INSTRUCTION(moveq)
{
    x->regs->r[high_field(x)] = set_logic_flags(x->regs, LONG, sign_extend(x->opcode, BYTE));
    poll_and_prefetch(x);
}

INSTRUCTION(exg)
{
    uint32_t *a = &x->regs->r[(x->mode == ADDRESS_REGISTER ? A0 : 0) + low_field(x)];
    uint32_t *b = &x->regs->r[(x->to == ADDRESS_REGISTER ? A0 : 0) + high_field(x)];
    uint32_t kept = *a;
    *a = *b;
    *b = kept;
    poll_and_prefetch(x);
    idle(x, 2);
}

INSTRUCTION(swap)
{
    uint32_t value = x->regs->r[low_field(x)];
    x->regs->r[low_field(x)] = set_logic_flags(x->regs, LONG, value << 16 | value >> 16);
    poll_and_prefetch(x);
}

INSTRUCTION(ext)
{
    uint32_t value = sign_extend(x->regs->r[low_field(x)], x->size / 2);
    set_data_register(x, low_field(x), set_logic_flags(x->regs, x->size, value));
    poll_and_prefetch(x);
}

INSTRUCTION(lea)
{
    uint32_t address = operand_address(x, x->mode, low_field(x));
    x->regs->r[A0 + high_field(x)] = address;
    if (is_indexed(x->mode))
        idle(x, 2);
    poll_and_prefetch(x);
}

INSTRUCTION(pea)
{
    uint32_t address = operand_address(x, x->mode, low_field(x));
    if (is_absolute(x->mode)) {
        latch_pc(x, queued_address(x));
        push_long(x, address);
        poll_and_prefetch(x);
        return;
    }
    poll_interrupts(x);
    if (is_indexed(x->mode))
        idle(x, 2);
    prefetch(x);
    push_long(x, address);
}

INSTRUCTION(movep_load)
{
    uint32_t address = operand_address(x, DISPLACED, low_field(x));
    uint32_t value = 0;
    for (unsigned i = 0; i < x->size; i++) {
        unsigned how = i == x->size - 1 ? POLL_AT_LAST_WORD : PLAIN;
        value = value << 8 | read_data(x, address + 2 * i, BYTE, how);
    }
    set_data_register(x, high_field(x), value);
    prefetch(x);
}

INSTRUCTION(movep_store)
{
    uint32_t address = operand_address(x, DISPLACED, low_field(x));
    uint32_t value = x->regs->r[high_field(x)];
    for (unsigned i = 0; i < x->size; i++)
        write_data(x, address + 2 * i, BYTE, value >> bits_in(x->size - 1 - i), PLAIN);
    poll_and_prefetch(x);
}

typedef struct {
    uint32_t list; /* a bit for each register */
    uint32_t address;
} register_block;

INLINE register_block begin_movem(execution *x)
{
    expect_long_instruction(x);
    uint32_t list = extension_word(x);
    uint32_t address = operand_address(x, x->mode, low_field(x));
    latch_pc(x, queued_address(x) + 2);
    return (register_block){list, address};
}

INSTRUCTION(movem_load)
{
    register_block block = begin_movem(x);
    unsigned how = space_of(x->mode) | IN_BLOCK;
    expect_reads(x, block.address, count_ones(block.list) * x->size + WORD);
    if (x->mode == POSTINCREMENT)
        poll_interrupts(x);
    for (; block.list; block.list &= block.list - 1, block.address += x->size) {
        uint32_t value = read_data(x, block.address, x->size, how);
        x->regs->r[lowest_bit(block.list)] = sign_extend(value, x->size);
    }
    read_data(x, block.address, WORD, how); /* the chip reads one word too many */
    if (x->mode == POSTINCREMENT)
        x->regs->r[A0 + low_field(x)] = block.address;
    else
        poll_interrupts(x);
    prefetch(x);
}

INSTRUCTION(movem_store)
{
    register_block block = begin_movem(x);
    for (; block.list; block.list &= block.list - 1, block.address += x->size)
        write_data(x, block.address, x->size, x->regs->r[lowest_bit(block.list)], IN_BLOCK);
    poll_and_prefetch(x);
}

/* With -(An) the list runs from A7 down to D0. */
INSTRUCTION(movem_push)
{
    register_block block = begin_movem(x);
    for (; block.list; block.list &= block.list - 1) {
        uint32_t value = x->regs->r[SP - lowest_bit(block.list)];
        block.address -= x->size;
        write_data(x, block.address, x->size, value, IN_BLOCK | LOW_WORD_FIRST);
    }
    x->regs->r[A0 + low_field(x)] = block.address;
    poll_and_prefetch(x);
}
