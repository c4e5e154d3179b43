/* Each instruction as its bus steps, numbered as in a data sheet: the opcode's fetch is the first.
 * A function returns whether the instruction has ended. The including file defines:
 *
 *   STEPS, STEPS_AFTER(done)          open the steps; the second numbers them from 1 after `done`
 *   STEP(n, cycle, address, value)    one bus cycle; a read leaves its byte in c->data
 */
#ifndef BT_M6502_INSTRUCTIONS_H
#define BT_M6502_INSTRUCTIONS_H

#include "operations.h"

#define READ(n, cycle, address) STEP(n, cycle, address, c->data)
#define WRITE(n, cycle, address, value) STEP(n, (cycle) | WRITES, address, value)
#define PULL(n, cycle) READ(n, cycle, STACK_PAGE | ++c->s)
#define PUSH(n, cycle, value) WRITE(n, cycle, STACK_PAGE | c->s--, value)

#define INSTRUCTION(name, ...) INLINE bool name(core *c, const bt_m6502_map *map, __VA_ARGS__)

/* What is done with an operand in memory. STORE_HIGH is for SHA, SHX, SHY and TAS. */
typedef enum { LOAD, STORE, STORE_HIGH, MODIFY } usage;

INLINE uint16_t word_of(unsigned low, unsigned high)
{
    return (uint16_t)((low & 0xFF) | high << 8);
}

/* ---- The operand, once c->address is known ---- */

INSTRUCTION(operand, int done, unsigned where, usage use, operation *op)
{
    STEPS_AFTER(done)
    {
        STEP(1, where | (use == MODIFY ? 0 : POLLS) | (use == STORE ? WRITES : 0), c->address,
             use == STORE ? op(c, 0) : c->data);
        if (use == LOAD)
            op(c, c->data);
        if (use != MODIFY)
            return true;
        WRITE(2, where, c->address, c->data);
        WRITE(3, where | POLLS, c->address, op(c, c->data));
    }
    return true;
}

/* SHA, SHX, SHY and TAS AND their value with the base's high byte + 1, unless RDY held the step
 * before. When the index carries, that AND is also the address's high byte. */
INSTRUCTION(store_high, int done, uint8_t index, operation *op)
{
    STEPS_AFTER(done)
    {
        uint16_t unfixed = word_of(c->address + index, c->address >> 8);
        c->address += index;
        if (c->address != unfixed)
            c->address = word_of(unfixed, op(c, 0) & c->address >> 8);
        READ(1, REPEATS_AT_ADDRESS, unfixed);
        bool carried = (c->address & 0xFF) < index;
        unsigned high = (c->address >> 8) + !carried;
        WRITE(2, POLLS, c->address, op(c, 0) & (c->held ? 0xFF : high));
    }
    return true;
}

/* The first read is made before the index has carried into the high byte. A load that needs no
 * carry ends with it. */
INSTRUCTION(indexed, int done, uint8_t index, usage use, operation *op)
{
    if (use == STORE_HIGH)
        return store_high(c, map, done, index, op);
    STEPS_AFTER(done)
    {
        uint16_t unfixed = word_of(c->address + index, c->address >> 8);
        c->address += index;
        READ(1, use == LOAD && unfixed == c->address ? POLLS : REPEATS_AT_ADDRESS, unfixed);
        if (use == LOAD && (c->address & 0xFF) >= index) {
            op(c, c->data);
            return true;
        }
    }
    return operand(c, map, done + 1, 0, use, op);
}

/* ---- Addressing modes ---- */

INSTRUCTION(implied, operation *op)
{
    STEPS
    {
        READ(2, POLLS, c->pc);
        op(c, 0);
    }
    return true;
}

INSTRUCTION(accumulator, operation *op)
{
    STEPS
    {
        READ(2, POLLS, c->pc);
        c->a = op(c, c->a);
    }
    return true;
}

INSTRUCTION(immediate, operation *op)
{
    STEPS
    {
        READ(2, POLLS, c->pc++);
        op(c, c->data);
    }
    return true;
}

INSTRUCTION(zero_page, usage use, operation *op)
{
    STEPS
    {
        READ(2, 0, c->pc++);
        c->address = c->data;
    }
    return operand(c, map, 2, IN_ZERO_PAGE, use, op);
}

INSTRUCTION(zero_page_indexed, uint8_t index, usage use, operation *op)
{
    STEPS
    {
        READ(2, 0, c->pc++);
        c->address = (uint8_t)(c->data + index);
        READ(3, IN_ZERO_PAGE, c->data);
    }
    return operand(c, map, 3, IN_ZERO_PAGE, use, op);
}

/* Steps 2 and 3 of an instruction with an address in it. */
#define FETCH_ADDRESS(last_cycle) \
    READ(2, 0, c->pc++); \
    c->address = c->data; \
    READ(3, last_cycle, c->pc++); \
    c->address = word_of(c->address, c->data)

INSTRUCTION(absolute, usage use, operation *op)
{
    STEPS
    {
        FETCH_ADDRESS(0);
    }
    return operand(c, map, 3, 0, use, op);
}

INSTRUCTION(absolute_indexed, uint8_t index, usage use, operation *op)
{
    STEPS
    {
        FETCH_ADDRESS(0);
    }
    return indexed(c, map, 3, index, use, op);
}

/* Two steps that replace c->address with the word there. The pointer stays in its page. */
#define FOLLOW_POINTER(n, where, last_cycle) \
    READ(n, where, c->address); \
    pointer = word_of(c->address + 1U, c->address >> 8); \
    c->address = c->data; \
    READ((n) + 1, (where) | (last_cycle), pointer); \
    c->address = word_of(c->address, c->data)

INSTRUCTION(indirect_x, usage use, operation *op)
{
    uint16_t pointer;
    STEPS
    {
        READ(2, 0, c->pc++);
        c->address = (uint8_t)(c->data + c->x);
        READ(3, IN_ZERO_PAGE, c->data);
        FOLLOW_POINTER(4, IN_ZERO_PAGE, 0);
    }
    return operand(c, map, 5, 0, use, op);
}

INSTRUCTION(indirect_y, usage use, operation *op)
{
    uint16_t pointer;
    STEPS
    {
        READ(2, 0, c->pc++);
        c->address = c->data;
        FOLLOW_POINTER(3, IN_ZERO_PAGE, 0);
    }
    return indexed(c, map, 4, c->y, use, op);
}

/* ---- The stack and the flow of control ---- */

INSTRUCTION(push, operation *op)
{
    STEPS
    {
        READ(2, 0, c->pc);
        PUSH(3, POLLS, op(c, 0));
    }
    return true;
}

INSTRUCTION(pull, operation *op)
{
    STEPS
    {
        READ(2, 0, c->pc);
        READ(3, 0, STACK_PAGE | c->s);
        PULL(4, POLLS);
        op(c, c->data);
    }
    return true;
}

/* CLI and SEI. I changes after the first poll, even if RDY holds the step. */
INSTRUCTION(mask, bool masked)
{
    STEPS
    {
        READ(2, POLLS | (masked ? REPEATS_WITH_I_SET : REPEATS_WITH_I_CLEAR), c->pc);
        c->i = masked;
    }
    return true;
}

/* A taken branch does not poll in its third step. If RDY repeats its fourth, a carry has reached
 * the high byte of the address by then, but a borrow has not. */
INSTRUCTION(branch, bool taken)
{
    STEPS
    {
        READ(2, POLLS, c->pc++);
        if (!taken)
            return true;
        c->address = (uint16_t)(c->pc + (c->data ^ 0x80) - 0x80);
        READ(3, 0, c->pc);
        if (UNLIKELY((c->address ^ c->pc) >> 8)) {
            bool forward = (uint16_t)(c->address - c->pc) < 0x80;
            READ(4, POLLS | (forward ? REPEATS_AT_ADDRESS : 0), word_of(c->address, c->pc >> 8));
        }
        c->pc = c->address;
    }
    return true;
}

INSTRUCTION(jump, bool indirect)
{
    uint16_t pointer;
    STEPS
    {
        FETCH_ADDRESS(indirect ? 0 : POLLS);
        if (indirect) {
            FOLLOW_POINTER(4, 0, POLLS);
        }
        c->pc = c->address;
    }
    return true;
}

INLINE bool jsr(core *c, const bt_m6502_map *map)
{
    STEPS
    {
        READ(2, 0, c->pc++);
        c->address = c->data;
        READ(3, 0, STACK_PAGE | c->s);
        PUSH(4, 0, c->pc >> 8);
        PUSH(5, 0, c->pc);
        READ(6, POLLS, c->pc);
        c->pc = word_of(c->address, c->data);
    }
    return true;
}

INLINE bool rts(core *c, const bt_m6502_map *map)
{
    STEPS
    {
        READ(2, 0, c->pc);
        READ(3, 0, STACK_PAGE | c->s);
        PULL(4, 0);
        c->address = c->data;
        PULL(5, 0);
        c->pc = word_of(c->address, c->data);
        READ(6, POLLS, c->pc++);
    }
    return true;
}

#endif
