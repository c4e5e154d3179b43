/* MIPS I. Each instruction takes one clock, and whatever its steps add. */
#ifndef BT_R3000_INSTRUCTIONS_H
#define BT_R3000_INSTRUCTIONS_H

#include "steps.h"

#define INSTRUCTION(name, work) \
    INLINE outcome do_##name(execution *s) \
    { \
        (void)s; \
        return work; \
    }

#define SIGNED(value) ((int64_t)(int32_t)(value))
#define LANE (ADDRESS % 4)
#define REGION_OF(address) ((address) >> 28 << 28)

INLINE uint32_t shift_right_signed(uint32_t value, uint32_t amount)
{
    return (uint32_t)((uint64_t)SIGNED(value) >> amount);
}

INLINE outcome set(uint32_t *reg, uint32_t value)
{
    *reg = value;
    return NO_EXCEPTION;
}

/* clang-format off */
INSTRUCTION(NOP,   NO_EXCEPTION)
INSTRUCTION(SLL,   result(s, RT << CONSTANT))
INSTRUCTION(SRL,   result(s, RT >> CONSTANT))
INSTRUCTION(SRA,   result(s, shift_right_signed(RT, CONSTANT)))
INSTRUCTION(SLLV,  result(s, RT << RS % 32))
INSTRUCTION(SRLV,  result(s, RT >> RS % 32))
INSTRUCTION(SRAV,  result(s, shift_right_signed(RT, RS % 32)))

INSTRUCTION(ADD,   result_unless_overflow(s, SIGNED(RS) + SIGNED(RT)))
INSTRUCTION(ADDI,  result_unless_overflow(s, SIGNED(RS) + SIGNED(CONSTANT)))
INSTRUCTION(SUB,   result_unless_overflow(s, SIGNED(RS) - SIGNED(RT)))
INSTRUCTION(ADDU,  result(s, RS + RT))
INSTRUCTION(ADDIU, result(s, RS + CONSTANT))
INSTRUCTION(SUBU,  result(s, RS - RT))
INSTRUCTION(SLT,   result(s, SIGNED(RS) < SIGNED(RT)))
INSTRUCTION(SLTI,  result(s, SIGNED(RS) < SIGNED(CONSTANT)))
INSTRUCTION(SLTU,  result(s, RS < RT))
INSTRUCTION(SLTIU, result(s, RS < CONSTANT))

INSTRUCTION(AND,   result(s, RS & RT))
INSTRUCTION(ANDI,  result(s, RS & CONSTANT))
INSTRUCTION(OR,    result(s, RS | RT))
INSTRUCTION(ORI,   result(s, RS | CONSTANT))
INSTRUCTION(XOR,   result(s, RS ^ RT))
INSTRUCTION(XORI,  result(s, RS ^ CONSTANT))
INSTRUCTION(NOR,   result(s, ~(RS | RT)))
INSTRUCTION(LUI,   result(s, CONSTANT << 16))

INSTRUCTION(MULT,  multiply(s, (uint64_t)(SIGNED(RS) * SIGNED(RT)), SIGNED(RS) < 0 ? ~RS : RS))
INSTRUCTION(MULTU, multiply(s, (uint64_t)RS * RT, RS))
INSTRUCTION(DIV,   divide(s, SIGNED(RS), SIGNED(RT)))
INSTRUCTION(DIVU,  divide(s, RS, RT))
INSTRUCTION(MFHI,  result_when_ready(s, s->cpu->hi))
INSTRUCTION(MFLO,  result_when_ready(s, s->cpu->lo))
INSTRUCTION(MTHI,  set(&s->cpu->hi, RS))
INSTRUCTION(MTLO,  set(&s->cpu->lo, RS))

INSTRUCTION(J,     branch_to(s, REGION_OF(next_pc(s)) | CONSTANT, true))
INSTRUCTION(JAL,   and_link(s, do_J(s)))
INSTRUCTION(JR,    branch_to(s, RS, true))
INSTRUCTION(JALR,  and_link(s, do_JR(s)))
INSTRUCTION(BEQ,   branch_if(s, RS == RT))
INSTRUCTION(BNE,   branch_if(s, RS != RT))
INSTRUCTION(BLEZ,  branch_if(s, SIGNED(RS) <= 0))
INSTRUCTION(BGTZ,  branch_if(s, SIGNED(RS) > 0))
/* BLTZAL and BGEZAL are these, decoded with a register to link to. */
INSTRUCTION(BLTZ,  and_link(s, branch_if(s, SIGNED(RS) < 0)))
INSTRUCTION(BGEZ,  and_link(s, branch_if(s, SIGNED(RS) >= 0)))

INSTRUCTION(LB,    load(s, 1, 0x80))
INSTRUCTION(LBU,   load(s, 1, 0))
INSTRUCTION(LH,    load(s, 2, 0x8000))
INSTRUCTION(LHU,   load(s, 2, 0))
INSTRUCTION(LW,    load(s, 4, 0))
INSTRUCTION(LWL,   load_part(s, ADDRESS - LANE, LANE + 1, 24 - 8 * LANE))
INSTRUCTION(LWR,   load_part(s, ADDRESS, 4 - LANE, 0))
INSTRUCTION(SB,    store(s, 1))
INSTRUCTION(SH,    store(s, 2))
INSTRUCTION(SW,    store(s, 4))
INSTRUCTION(SWL,   write_memory(s, ADDRESS - LANE, LANE + 1, RT >> (24 - 8 * LANE)))
INSTRUCTION(SWR,   write_memory(s, ADDRESS, 4 - LANE, RT))

INSTRUCTION(COP,      operate(s))
INSTRUCTION(LWC,      transfer(s, false))
INSTRUCTION(SWC,      transfer(s, true))
INSTRUCTION(SYSCALL,  SYSTEM_CALL)
INSTRUCTION(BREAK,    BREAKPOINT)
INSTRUCTION(RESERVED, RESERVED_INSTRUCTION)
INSTRUCTION(UNREADY,  NOT_READY)
/* clang-format on */

#endif
