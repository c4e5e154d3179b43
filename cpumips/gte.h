/* The commands of the geometry coprocessor (GTE): each one's name, the number in the low six bits
 * of its opcode, and the clocks until its results are ready. */
#ifndef BT_R3000_GTE_H
#define BT_R3000_GTE_H

#include "coprocessors.h"

/* clang-format off */
#define GTE_COMMANDS(X) \
    X(rtps,  0x01, 15)  X(nclip, 0x06,  8)  X(op,    0x0C,  6)  X(dpcs,  0x10,  8) \
    X(intpl, 0x11,  8)  X(mvmva, 0x12,  8)  X(ncds,  0x13, 19)  X(cdp,   0x14, 13) \
    X(ncdt,  0x16, 44)  X(nccs,  0x1B, 17)  X(cc,    0x1C, 11)  X(ncs,   0x1E, 14) \
    X(nct,   0x20, 30)  X(sqr,   0x28,  5)  X(dcpl,  0x29,  8)  X(dpct,  0x2A, 17) \
    X(avsz3, 0x2D,  5)  X(avsz4, 0x2E,  6)  X(rtpt,  0x30, 23)  X(gpf,   0x3D,  5) \
    X(gpl,   0x3E,  5)  X(ncct,  0x3F, 39)
/* clang-format on */

enum { GTE_COMMAND_NUMBERS = 64 };

void bt_r3000_start_gte_command(bt_r3000 *cpu, uint32_t opcode);

/* As bt_r3000_operate, for COP2. */
outcome bt_r3000_operate_gte(bt_r3000 *cpu, uint32_t opcode, uint32_t *value, bool *loads);

#endif
