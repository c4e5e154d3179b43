/* The steps that instructions are written in. careful.c and fast.c each define them.
 *
 * Both also define `struct execution`, with at least:
 *
 *     bt_m68k_registers *regs;            read it afresh after each step: once an instruction has
 *                                         been cut, abandoned or has faulted, it points to a spare
 *                                         set of registers that is thrown away
 *     unsigned opcode;
 *     unsigned operation, size, mode, to; the shape
 *
 * The fast path starts an abandoned instruction again. So up to its last read_data, write_data or
 * jump, an instruction may change registers only by step_register, and memory and flags only in
 * ways that can be done twice.
 */
#ifndef BT_M68K_STEPS_H
#define BT_M68K_STEPS_H

#include "core.h"

typedef struct execution execution;

#define INSTRUCTION(name) INLINE void name(execution *x)

/* How a data access is made. */
enum {
    PLAIN = 0,
    IN_PROGRAM_SPACE = 1 << 0,
    TO_MODIFY = 1 << 1, /* a read of what the instruction will write, or that write */
    LOW_WORD_FIRST = 1 << 2,
    POLL_AT_LAST_WORD = 1 << 3,
    LOCKED = 1 << 4,
    FIRST_OF_LONG = 1 << 5, /* added by read_data and write_data */
    IN_BLOCK = 1 << 6 /* one of MOVEM's, which follow each other with no gap up to the prefetch */
};

INLINE bool is_dropped(const bt_m68k *cpu, unsigned how)
{
    return (how & LOCKED) && cpu->config.drops_locked_writes;
}

enum {
    VECTOR_BUS_ERROR = 2,
    VECTOR_ADDRESS_ERROR = 3,
    VECTOR_ILLEGAL = 4,
    VECTOR_ZERO_DIVIDE = 5,
    VECTOR_CHK = 6,
    VECTOR_TRAPV = 7,
    VECTOR_PRIVILEGE = 8,
    VECTOR_TRACE = 9,
    VECTOR_LINE_A = 10,
    VECTOR_LINE_F = 11,
    VECTOR_SPURIOUS = 24, /* the autovectors follow it */
    VECTOR_TRAP = 32
};

/* Clocks with no bus cycle. */
INLINE void idle(execution *x, unsigned clocks);

/* Decides whether an interrupt follows this instruction. */
INLINE void poll_interrupts(execution *x);

/* The word in IRC, and the address that it came from. */
INLINE uint16_t queued_word(const execution *x);
INLINE uint32_t queued_address(const execution *x);

/* Takes the word in IRC and fetches the next. */
INLINE uint16_t extension_word(execution *x);

/* Moves IRC to IR and fetches the next word: an instruction's last read of program space. */
INLINE void prefetch(execution *x);

/* Fetches the word at `target` into IRC. */
INLINE void jump(execution *x, uint32_t target);

/* As `jump`, to a target that is `bytes` away from queued_address. */
INLINE void jump_by(execution *x, int32_t bytes);

INLINE uint32_t read_data(execution *x, uint32_t address, unsigned size, unsigned how);
INLINE void write_data(execution *x, uint32_t address, unsigned size, uint32_t value, unsigned how);

/* Adds to a register. At most twice in an instruction. */
INLINE void step_register(execution *x, unsigned index, uint32_t amount);

/* Announces an instruction that takes longer than any with fixed timing. */
INLINE void expect_long_instruction(execution *x);

/* Must come before reads with IN_BLOCK, and names the range of all of them. The fast path will not
 * abandon the instruction halfway through those, so each may change a register at once. */
INLINE void expect_reads(execution *x, uint32_t address, uint32_t bytes);

/* Announces that T, S and the interrupt mask are about to be set from `status`. */
INLINE void expect_system_byte(execution *x, uint32_t status);

/* Whether the rest of the instruction would have no effect. To stop there is quicker. */
INLINE bool is_given_up(const execution *x);

/* Whether a step can fault, and so show an instruction half done. */
INLINE bool faults_show(const execution *x);

/* Sets the PC that a fault would stack. The chip updates its PC at other moments than it fetches.
 */
INLINE void latch_pc(execution *x, uint32_t pc);

/* Makes the prefetched opcode the one that a fault would stack, as it is in a final write. */
INLINE void latch_next_opcode(execution *x);

/* Ends the instruction in an exception. */
INLINE void take_trap(execution *x, unsigned vector, uint32_t return_address);

/* Whether the CPU is in supervisor mode. If not, the instruction has ended in an exception. */
INLINE bool require_supervisor(execution *x);

/* For RESET, STOP and RTE. Each comes only after require_supervisor. */
INLINE void pulse_reset(execution *x);
INLINE void stop_after_this(execution *x);
INLINE void note_return(execution *x, uint32_t frame);

#endif
