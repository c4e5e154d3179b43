/* The status register and the condition codes. */
#ifndef BT_M68K_REGISTERS_H
#define BT_M68K_REGISTERS_H

#include "../common/bytes.h"

#include <beamtick/m68k.h>

enum { A0 = 8, SP = 15 };

enum {
    SR_C = 0x0001,
    SR_V = 0x0002,
    SR_Z = 0x0004,
    SR_N = 0x0008,
    SR_X = 0x0010,
    SR_FLAGS = 0x001F,
    SR_MASK_SHIFT = 8,
    SR_MASK = 0x0700,
    SR_S = 0x2000,
    SR_T = 0x8000,
    SR_SYSTEM = SR_T | SR_S | SR_MASK
};

INLINE bool flag_n(const bt_m68k_registers *regs)
{
    return regs->nz < 0;
}

INLINE bool flag_z(const bt_m68k_registers *regs)
{
    return (uint32_t)regs->nz == 0;
}

INLINE void set_n_and_z(bt_m68k_registers *regs, bool n, bool z)
{
    regs->nz = (n ? INT64_MIN : 0) + !z;
}

INLINE uint16_t get_sr(const bt_m68k_registers *regs)
{
    return (uint16_t)((regs->sr & SR_SYSTEM) | regs->x * SR_X | flag_n(regs) * SR_N |
                      flag_z(regs) * SR_Z | regs->v * SR_V | regs->c * SR_C);
}

INLINE void set_ccr(bt_m68k_registers *regs, uint32_t value)
{
    set_n_and_z(regs, value & SR_N, value & SR_Z);
    regs->x = (value & SR_X) != 0;
    regs->v = (value & SR_V) != 0;
    regs->c = (value & SR_C) != 0;
}

/* Sets T, S and the mask, and brings in the stack pointer that goes with S. */
INLINE void set_system_byte(bt_m68k_registers *regs, uint32_t value)
{
    if ((regs->sr ^ value) & SR_S) {
        uint32_t sp = regs->r[SP];
        regs->r[SP] = regs->other_sp;
        regs->other_sp = sp;
    }
    regs->sr = (uint16_t)(value & SR_SYSTEM);
}

INLINE void set_sr(bt_m68k_registers *regs, uint32_t value)
{
    set_system_byte(regs, value);
    set_ccr(regs, value);
}

INLINE unsigned interrupt_mask(const bt_m68k_registers *regs)
{
    return (regs->sr & SR_MASK) >> SR_MASK_SHIFT;
}

#endif
