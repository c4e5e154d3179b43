/* What the files of the 68000 core share.
 *
 * Each instruction is written once, in instructions/, as a sequence of steps (steps.h). That text
 * is compiled twice:
 *
 * - careful.c carries out one step at a time and logs what it reads. It can call the host, fault,
 *   and be cut at any step; it resumes by replaying the instruction from the log.
 * - fast.c makes one handler for each shape: an instruction with its size and addressing modes,
 *   as opcodes.h lists them. Handlers touch plain memory only, and abandon to careful.c any
 *   instruction that needs more.
 */
#ifndef BT_M68K_CORE_H
#define BT_M68K_CORE_H

#include "opcodes.h"
#include "registers.h"

#define SHAPE_NAME(prefix, instruction, operation, size, mode, to) \
    prefix##_##instruction##_##operation##_##size##_##mode##_##to

enum {
    SHAPE_UNDEFINED,
#define SHAPE(instruction, operation, size, mode, to, bits, high, low) \
    SHAPE_NAME(SHAPE, instruction, operation, size, mode, to),
    ALL_SHAPES
#undef SHAPE
        SHAPE_COUNT
};

extern const uint16_t bt_m68k_shape_of_opcode[UINT16_MAX + 1];

enum { BUS_CLOCKS = 4, NMI_LEVEL = 7, PAGE_OFFSET_MASK = BT_M68K_PAGE_BYTES - 1 };

/* bt_m68k.host_call: whether the instruction in hand has needed the `cycle` callback. */
enum { NO_CYCLE_YET, IN_CYCLE, AFTER_CYCLE };

/* Sets master_stop, the next clock at which another master may take the bus, and so `until`. */
void bt_m68k_find_master_stop(bt_m68k *cpu);

/* The CPU has stopped at or after master_stop. Returns false if nothing was to be done yet. */
bool bt_m68k_attend_to_masters(bt_m68k *cpu);

/* Begins or resumes the present activity, and takes it to its end or to the end of the run. */
void bt_m68k_run_careful(bt_m68k *cpu);

/* Runs whole instructions for a while. Returns false if the careful path must take the next. */
bool bt_m68k_run_fast(bt_m68k *cpu);

INLINE void notify(const bt_m68k *cpu, bt_m68k_notice what, uint32_t frame)
{
    if (cpu->config.notice)
        cpu->config.notice(cpu->config.context, cpu->clock, what, frame);
}

/* A bus cycle that starts before `plain_until` is spared all tests: it meets neither the end of the
 * run, nor another master, nor a refresh. That clock may be set too early, but never too late. */
INLINE void set_plain_until(bt_m68k *cpu, bt_time refresh)
{
    cpu->plain_until = cpu->bus_returns ? 0 : bt_earlier(cpu->until, refresh);
}

INLINE void set_returned(bt_m68k *cpu, uint32_t frame)
{
    cpu->handler_is_next = true;
    cpu->has_returned = true;
    cpu->return_frame = frame;
}

/* The page table for the present privilege, or NULL. */
INLINE const bt_m68k_page *pages_in_use(const bt_m68k *cpu)
{
    return cpu->registers.sr & SR_S ? cpu->config.supervisor_pages : cpu->config.user_pages;
}

INLINE const bt_m68k_page *page_of(const bt_m68k_page *pages, uint32_t address)
{
    /* This is an index into `pages`, in the form that compiles to the least code. */
    size_t offset = (address & (BT_M68K_ADDRESS_MASK - PAGE_OFFSET_MASK)) /
                    (BT_M68K_PAGE_BYTES / sizeof *pages);
    return (const void *)((const char *)pages + offset);
}

INLINE uint16_t load_word(const uint8_t *bytes)
{
    return (uint16_t)load_big_endian(bytes, 2);
}

#endif
