/* Addressing modes, with the clocks and fetches that each costs. */
#ifndef BT_M68K_OPERANDS_H
#define BT_M68K_OPERANDS_H

#include "alu.h"
#include "steps.h"

/* The two register fields of an opcode: bits 2-0 and bits 11-9. */
INLINE unsigned low_field(const execution *x)
{
    return x->opcode & 7;
}

INLINE unsigned high_field(const execution *x)
{
    return x->opcode >> 9 & 7;
}

/* Bits 11-9 as a number from 1 to 8. */
INLINE unsigned quick_value(const execution *x)
{
    return ((high_field(x) - 1) & 7) + 1;
}

INLINE bool is_memory(unsigned mode)
{
    return mode >= INDIRECT;
}

INLINE bool is_indexed(unsigned mode)
{
    return mode == INDEXED || mode == PC_INDEXED;
}

INLINE bool is_absolute(unsigned mode)
{
    return mode == ABSOLUTE_WORD || mode == ABSOLUTE_LONG;
}

INLINE unsigned space_of(unsigned mode)
{
    return mode == PC_DISPLACED || mode == PC_INDEXED ? IN_PROGRAM_SPACE : PLAIN;
}

INLINE uint32_t get_data_register(const execution *x, unsigned n)
{
    return clip(x->regs->r[n], x->size);
}

INLINE void set_data_register(execution *x, unsigned n, uint32_t value)
{
    x->regs->r[n] ^= clip(x->regs->r[n] ^ value, x->size);
}

/* The end of most instructions: they poll as their last prefetch begins. */
INLINE void poll_and_prefetch(execution *x)
{
    poll_interrupts(x);
    prefetch(x);
}

/* What (An)+ and -(An) move by. The stack pointer stays even. */
INLINE uint32_t stride(const execution *x, unsigned n)
{
    return x->size == BYTE && A0 + n == SP ? WORD : x->size;
}

INLINE uint32_t extension_long(execution *x)
{
    uint32_t high = extension_word(x);
    return high << 16 | extension_word(x);
}

INLINE uint32_t read_immediate(execution *x, unsigned size)
{
    uint32_t value = size == LONG ? extension_long(x) : clip(extension_word(x), size);
    latch_pc(x, queued_address(x));
    return value;
}

/* The address that a mode names when its last extension word is in IRC. Takes no time. */
INLINE uint32_t queued_operand_address(const execution *x, unsigned mode, unsigned n)
{
    uint32_t word = queued_word(x);
    uint32_t base = mode == ABSOLUTE_WORD ? 0
                    : space_of(mode)      ? queued_address(x)
                                          : x->regs->r[A0 + n];
    if (!is_indexed(mode))
        return base + sign_extend(word, WORD);
    uint32_t index = x->regs->r[word >> INDEX_REGISTER_SHIFT];
    return base + sign_extend(word, BYTE) +
           (word & INDEX_IS_LONG ? index : sign_extend(index, WORD));
}

/* Works out an address. For (An)+ and -(An) this is An as it stands. */
INLINE uint32_t operand_address(execution *x, unsigned mode, unsigned n)
{
    if (mode == INDIRECT || mode == POSTINCREMENT || mode == PREDECREMENT)
        return x->regs->r[A0 + n];
    if (mode == ABSOLUTE_LONG)
        return extension_long(x);
    if (is_indexed(mode))
        idle(x, 2);
    uint32_t address = queued_operand_address(x, mode, n);
    extension_word(x);
    return address;
}

typedef struct {
    uint32_t value;
    uint32_t address;
} operand;

/* Reads the operand that the mode field names. */
INLINE operand load_operand(execution *x, unsigned how)
{
    unsigned n = low_field(x);
    if (x->mode == IMMEDIATE)
        return (operand){read_immediate(x, x->size), 0};
    if (!is_memory(x->mode))
        return (operand){get_data_register(x, x->mode == ADDRESS_REGISTER ? A0 + n : n), 0};

    if (x->mode == PREDECREMENT) {
        idle(x, 2);
        step_register(x, A0 + n, -stride(x, n));
        if (x->size != LONG)
            latch_pc(x, queued_address(x) + 2);
    }
    uint32_t address = operand_address(x, x->mode, n);
    if (is_absolute(x->mode))
        latch_pc(x, queued_address(x));
    uint32_t value = read_data(x, address, x->size, how | space_of(x->mode));
    if (x->mode == POSTINCREMENT)
        step_register(x, A0 + n, stride(x, n));
    return (operand){value, address};
}

INLINE uint32_t read_operand(execution *x)
{
    return load_operand(x, PLAIN).value;
}

/* The end of a read-modify-write: the prefetch comes before the write. A register takes
 * `register_clocks` more. */
INLINE void store_operand(execution *x, operand place, uint32_t result, unsigned register_clocks)
{
    poll_and_prefetch(x);
    if (is_memory(x->mode)) {
        if (x->size != LONG)
            latch_next_opcode(x);
        write_data(x, place.address, x->size, result, LOW_WORD_FIRST | TO_MODIFY);
    } else {
        set_data_register(x, low_field(x), result);
        idle(x, register_clocks);
    }
}

INLINE void push_long(execution *x, uint32_t value)
{
    step_register(x, SP, -(uint32_t)LONG);
    write_data(x, x->regs->r[SP], LONG, value, PLAIN);
}

#endif
