/* What the files of the 6502 share.
 *
 * instructions.h has each instruction once, as its bus steps, and is compiled twice. careful.c
 * takes one cycle at a time, with the pins and the callbacks. fast.c takes whole instructions in
 * plain memory while the pins are at rest, and hands over at the first step that needs more.
 */
#ifndef BT_M6502_CORE_H
#define BT_M6502_CORE_H

#include "../common/compiler.h"

#include <beamtick/m6502.h>

typedef bt_m6502_core core;

enum { STACK_PAGE = 0x100, LONGEST_INSTRUCTION_CYCLES = 8 };
enum { OPCODE_BRK = 0x00, OPCODE_RTI = 0x40 };

enum {
    FLAG_C = 0x01,
    FLAG_Z = 0x02,
    FLAG_I = 0x04,
    FLAG_D = 0x08,
    FLAG_B = 0x10,
    FLAG_ALWAYS = 0x20,
    FLAG_V = 0x40,
    FLAG_N = 0x80
};

/* What a bus step does besides reading, in core.cycle. */
enum {
    WRITES = 1 << 0,
    POLLS = 1 << 1,
    IN_ZERO_PAGE = 1 << 2,
    /* The flags from here on matter only if RDY makes the CPU repeat the step. */
    REPEATS_POLL = 1 << 3,
    REPEATS_AT_ADDRESS = 1 << 4, /* the carry has reached the high byte by then */
    REPEATS_WITH_I_CLEAR = 1 << 5,
    REPEATS_WITH_I_SET = 1 << 6
};

/* bt_m6502.signals: the pins, and all that follows from them. It is 0 while nothing goes on. */
enum {
    PINS = 0xF,
    SEEN_SHIFT = 4, /* the pins in the cycle before */
    SEEN_IRQ = BT_M6502_IRQ << SEEN_SHIFT,
    SEEN_NMI = BT_M6502_NMI << SEEN_SHIFT,
    SEEN_RES = BT_M6502_RES << SEEN_SHIFT,
    SEEN = PINS << SEEN_SHIFT,
    RESETTING = 1 << 8, /* RES was low two cycles before */
    NMI_PENDING = 1 << 9,
    INTERRUPTED = 1 << 10, /* a poll has succeeded */
    HANDLER_IS_NEXT = 1 << 11,
    HAS_RETURNED = 1 << 12,
    WAITING = 1 << 13, /* bt_m6502_stretch has added clocks that are still to pass */
    RESET_IS_NEXT = 1 << 14
};

/* What began the BRK sequence that is in progress. */
enum { ENTRY_BRK, ENTRY_INTERRUPT, ENTRY_RESET };

INLINE uint8_t status_of(const core *c)
{
    return (uint8_t)((c->n & FLAG_N) | c->v * FLAG_V | FLAG_ALWAYS | c->d * FLAG_D | c->i * FLAG_I |
                     !c->z * FLAG_Z | c->c);
}

INLINE void set_status(core *c, uint8_t p)
{
    c->n = p;
    c->v = !!(p & FLAG_V);
    c->d = !!(p & FLAG_D);
    c->i = !!(p & FLAG_I);
    c->z = !(p & FLAG_Z);
    c->c = p & FLAG_C;
}

static inline uint8_t *ram_in_zero_page(const bt_m6502_map *map, uint16_t address)
{
    return address < BT_M6502_PAGE_BYTES && address + map->zero_page_bytes >= BT_M6502_PAGE_BYTES
               ? map->zero_page
               : NULL;
}

/* The first byte of the page from which the map serves a read, or NULL. */
INLINE const uint8_t *page_to_read(const bt_m6502_map *map, uint16_t address)
{
    const uint8_t *page = map->read[address >> 8];
    return LIKELY(page) ? page : ram_in_zero_page(map, address);
}

/* Nothing is left of the last instruction, so the state is the same whichever way it was run. */
INLINE void begin_instruction(core *c)
{
    c->opcode = c->step = c->data = c->cycle = 0;
    c->bus_address = c->pc;
    c->address = 0;
    c->held = false;
}

/* Runs whole instructions, from an opcode's fetch. Stops before `deadline`, which must be more than
 * the longest instruction away. */
void bt_m6502_run_fast(bt_m6502 *cpu, bt_time deadline);

#endif
