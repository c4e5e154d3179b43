/* The fields of a coprocessor's instruction. */
#ifndef BT_R3000_COPROCESSORS_H
#define BT_R3000_COPROCESSORS_H

#include "core.h"

/* The primary opcode of COP0. Those of COP1 to COP3 follow it. */
enum { COP_OPCODE = 0x10 };

enum { SYSTEM = 0, GTE = 2 };

/* The rs field of a COPz. */
enum { MOVE_FROM = 0, CONTROL_FROM = 2, MOVE_TO = 4, CONTROL_TO = 6, COMMAND = 16 };

static inline unsigned coprocessor_of(uint32_t opcode)
{
    return opcode >> 26 & 3;
}

static inline unsigned kind_of(uint32_t opcode)
{
    return opcode >> 21 & 31;
}

static inline bool is_command(uint32_t opcode, unsigned coprocessor)
{
    return opcode >> 26 == COP_OPCODE + coprocessor && kind_of(opcode) >= COMMAND;
}

static inline bool is_rfe(uint32_t opcode)
{
    enum { RFE = 0x10 };
    return is_command(opcode, SYSTEM) && opcode % 32 == RFE;
}

#endif
