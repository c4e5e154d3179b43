/* Whole instructions in plain memory, with the registers in locals and no look at the pins. */
#include "core.h"

/* Carries out a step if the map covers it. If not, it is left for careful.c. */
INLINE bool take_step(core *c, const bt_m6502_map *map, unsigned cycle, uint16_t address,
                      uint8_t value)
{
    bool in_zero_page = cycle & IN_ZERO_PAGE;
    uint8_t *target = in_zero_page ? map->zero_page : map->write[address >> 8];
    const uint8_t *source = in_zero_page ? map->zero_page : map->read[address >> 8];
    c->data = value;
    if (UNLIKELY(in_zero_page     ? address + map->zero_page_bytes < BT_M6502_PAGE_BYTES
                 : cycle & WRITES ? !target
                                  : !source)) {
        c->cycle = (uint8_t)cycle;
        c->bus_address = address;
        return false;
    }
    if (cycle & WRITES)
        target[address & 0xFF] = value;
    else
        c->data = source[address & 0xFF];
    c->step++;
    return true;
}

#define STEPS
#define STEPS_AFTER(done) (void)(done);
#define STEP(n, cycle, address, value) \
    if (!take_step(c, map, cycle, (uint16_t)(address), (uint8_t)(value))) \
    return false

#include "instructions.h"

enum { OPCODE_PLP = 0x28, OPCODE_CLI = 0x58 };

/* NOLINTNEXTLINE(readability-function-size): the opcodes share one frame, and so its registers */
void bt_m6502_run_fast(bt_m6502 *cpu, bt_time deadline)
{
    enum { MOST_CYCLES = 1 << 30 };
    const bt_m6502_map *map = cpu->map;
    core registers = cpu->core;
    core *c = &registers;
    /* The clocks left before the deadline is too near for another instruction to begin. */
    int64_t spare =
        (int64_t)bt_earlier(deadline - cpu->clock - LONGEST_INSTRUCTION_CYCLES, MOST_CYCLES);
    cpu->clock += (bt_time)spare;
    const uint8_t *page; /* clang pays in each instruction for a jump out of its scope */
    do {
        begin_instruction(c);
        page = map->read[c->pc >> 8];
        if (UNLIKELY(!page))
            break;
        c->step = 1;
        switch (page[c->pc & 0xFF]) {
#define OPCODE(number, call) \
    case number: \
        c->pc++; \
        if (!(call)) { \
            c->opcode = number; \
            goto hand_over; \
        } \
        spare -= c->step; \
        if (((number) == OPCODE_CLI || (number) == OPCODE_PLP) && cpu->signals & BT_M6502_IRQ) \
            break; \
        continue;
#include "opcodes.h"
        default:
            break;
        }
        break;
    } while (spare > 0);
    begin_instruction(c);
hand_over:
    cpu->clock += c->step - (bt_time)spare;
    cpu->core = registers;
}
