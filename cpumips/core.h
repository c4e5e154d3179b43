/* What the files of the R3000A share. */
#ifndef BT_R3000_CORE_H
#define BT_R3000_CORE_H

#include "../common/bytes.h"
#include "operations.h"

#include <beamtick/r3000.h>

#define KSEG0 UINT32_C(0x80000000)
#define KSEG1 UINT32_C(0xA0000000)
#define CAUSE_BRANCH_DELAY UINT32_C(0x80000000)

enum { SEGMENT_BYTES = 0x20000000, LINK_REGISTER = 31, DISCARD = 32 };

enum { TAR = 6, BAD_ADDRESS = 8, SR = 12, CAUSE, EPC, PRID };

enum {
    SR_INTERRUPTS_ON = 1 << 0,
    SR_USER_MODE = 1 << 1,
    SR_MODE_STACK = 0x3F,
    SR_ISOLATE_CACHE = 1 << 16,
    SR_BOOT_VECTORS = 1 << 22,
    SR_COP0_USABLE = 1 << 28, /* and the next three for COP1 to COP3 */
    CAUSE_SOFTWARE = 0x0300,
    CAUSE_INPUTS = 0xFC00,
    CAUSE_INPUTS_SHIFT = 10,
    CAUSE_REQUESTS = CAUSE_SOFTWARE | CAUSE_INPUTS, /* SR has their masks in the same bits */
    CAUSE_BRANCH_TAKEN = 1 << 30
};

typedef enum {
    INTERRUPT = 0,
    LOAD_ADDRESS_ERROR = 4,
    STORE_ADDRESS_ERROR,
    FETCH_BUS_ERROR,
    DATA_BUS_ERROR,
    SYSTEM_CALL,
    BREAKPOINT,
    RESERVED_INSTRUCTION,
    COPROCESSOR_UNUSABLE,
    OVERFLOW,
    NO_EXCEPTION,
    /* The outcomes from here on are not exceptions. */
    MUST_WAIT,     /* the clock has moved on, and the work is still to do */
    NOT_READY,     /* the instruction has yet to be fetched, or decoded */
    NEEDS_MORE,    /* it needs a call, which a handler may not make; nothing has changed */
    LOADED,        /* it is a load, whose value comes after the delay slot */
    LOADED_SLOWLY, /* it is a load with waits, so later instructions may overlap with it */
    BRANCHED       /* it is a branch, and is taken */
} outcome;

/* A load's shadow is its effect on the instructions after it. The next one is its delay slot, and
 * still sees the register's old value. If the load is slow, the third and fourth overlap with it
 * and take no time. load.shadow has a bit for each of these, and the overlap's bits move down by
 * one with each instruction. */
enum { SHADOW_FREE = 0x01, SHADOW_OVERLAP = 0x0C, SHADOW_DELAY_SLOT = 0x80 };

static inline uint32_t physical(uint32_t address)
{
    return address % SEGMENT_BYTES;
}

static inline unsigned word_index(uint32_t address)
{
    return address / 4 % BT_R3000_CACHE_WORDS;
}

static inline bool in_kseg1(uint32_t address)
{
    return address - KSEG1 < SEGMENT_BYTES;
}

static inline bool in_branch_slot(const bt_r3000 *cpu)
{
    return cpu->pc == cpu->branch.slot && cpu->next_pc == cpu->branch.after;
}

/* Ends the chain of handlers after this instruction, so that interrupts and notices are looked at.
 */
static inline void end_chain_soon(bt_r3000 *cpu)
{
    cpu->deadline = 0;
}

/* Whether the clock had to move on to reach `clock`. */
static inline bool waits_until(bt_r3000 *cpu, bt_time clock)
{
    if (cpu->clock >= clock)
        return false;
    cpu->clock = clock;
    return true;
}

/* ---- decode.c ---- */

uint8_t bt_r3000_operation_of(uint32_t opcode);
bt_r3000_decoded bt_r3000_decode(uint32_t opcode, uint32_t address);

/* ---- execute.c ---- */

/* Runs `first`, which is the instruction at PC and is followed by an entry for the next address.
 * Goes on until the deadline, or until an instruction is not ready in `decoded`. If one must wait
 * or raises an exception, says so and leaves PC at it. */
outcome bt_r3000_execute(bt_r3000 *cpu, const bt_r3000_decoded *first);

/* ---- memory.c ---- */

/* Sets `opcode` to the instruction at PC, and adds the time that takes. */
outcome bt_r3000_fetch(bt_r3000 *cpu);

/* The instruction at PC if the cache holds it, or else 0. */
uint32_t bt_r3000_cached_opcode(const bt_r3000 *cpu);

/* The instruction that a fetch from PC would find, or 0 if only the host could tell. */
uint32_t bt_r3000_peek_opcode(const bt_r3000 *cpu);

/* Any load or store that begins at `cpu->clock`, of `cycle->bytes` at `cycle->address`. Leaves in
 * `cycle->waits` how many clocks the instruction takes beyond its own. */
outcome bt_r3000_access(bt_r3000 *cpu, bt_r3000_cycle *cycle);

void bt_r3000_set_cache_control(bt_r3000 *cpu, uint32_t value);
void bt_r3000_forget_decoded(bt_r3000 *cpu);

/* ---- coprocessors.c ---- */

void bt_r3000_set_status(bt_r3000 *cpu, uint32_t value);

/* Enters an exception in place of the instruction at PC, which is `opcode` if it was fetched. */
void bt_r3000_enter(bt_r3000 *cpu, outcome exception, uint32_t opcode);

/* COPz, whose rt holds `*value`. Sets `*loads` if it leaves a new value there for rt. */
outcome bt_r3000_operate(bt_r3000 *cpu, uint32_t opcode, uint32_t *value, bool *loads);

/* LWCz and SWCz, at `cycle->address`; otherwise as bt_r3000_access. */
outcome bt_r3000_transfer(bt_r3000 *cpu, uint32_t opcode, bt_r3000_cycle *cycle);

#endif
