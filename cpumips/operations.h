/* Every operation of the R3000A: its name, the form in which decode.c takes its operands apart, and
 * how disassemble.c writes them. In that text each letter stands for an operand:
 *
 *   d s t  the registers rd, rs and rt     i  a constant with a sign     b  a branch's target
 *   a      the amount of a shift           u  a constant with none       j  a jump's target
 *   m      an address in memory            c k  the codes of SYSCALL and BREAK, if they are not 0
 *   0      the register $zero              D T  the coprocessor's registers that rd and rt name
 */
#ifndef BT_R3000_OPERATIONS_H
#define BT_R3000_OPERATIONS_H

/* clang-format off */
#define OPERATIONS(X) \
    X(RESERVED, NONE, "") X(UNREADY, NONE, "") X(NOP, NONE, "") \
    X(SLL,   SHIFT,    "d, t, a")  X(SRL,   SHIFT,    "d, t, a")  X(SRA,  SHIFT,    "d, t, a") \
    X(SLLV,  THREE,    "d, t, s")  X(SRLV,  THREE,    "d, t, s")  X(SRAV, THREE,    "d, t, s") \
    X(ADD,   THREE,    "d, s, t")  X(ADDU,  THREE,    "d, s, t") \
    X(SUB,   THREE,    "d, s, t")  X(SUBU,  THREE,    "d, s, t") \
    X(SLT,   THREE,    "d, s, t")  X(SLTU,  THREE,    "d, s, t") \
    X(AND,   THREE,    "d, s, t")  X(OR,    THREE,    "d, s, t") \
    X(XOR,   THREE,    "d, s, t")  X(NOR,   THREE,    "d, s, t") \
    X(ADDI,  SIGNED,   "t, s, i")  X(ADDIU, SIGNED,   "t, s, i") \
    X(SLTI,  SIGNED,   "t, s, i")  X(SLTIU, SIGNED,   "t, s, i") \
    X(ANDI,  UNSIGNED, "t, s, u")  X(ORI,   UNSIGNED, "t, s, u")  X(XORI, UNSIGNED, "t, s, u") \
    X(LUI,   UNSIGNED, "t, u") \
    X(MULT,  TWO,      "s, t")     X(MULTU, TWO,      "s, t") \
    X(DIV,   TWO,      "0, s, t")  X(DIVU,  TWO,      "0, s, t") \
    X(MFHI,  THREE,    "d")        X(MFLO,  THREE,    "d") \
    X(MTHI,  TWO,      "s")        X(MTLO,  TWO,      "s") \
    X(J,     JUMP,     "j")        X(JAL,   JUMP,     "j") \
    X(JR,    TWO,      "s")        X(JALR,  THREE,    "d, s") \
    X(BEQ,   TWO,      "s, t, b")  X(BNE,   TWO,      "s, t, b") \
    X(BLEZ,  TEST,     "s, b")     X(BGTZ,  TEST,     "s, b") \
    X(BLTZ,  TEST,     "s, b")     X(BGEZ,  TEST,     "s, b") \
    X(LB,    SIGNED,   "t, m")     X(LBU,   SIGNED,   "t, m") \
    X(LH,    SIGNED,   "t, m")     X(LHU,   SIGNED,   "t, m")     X(LW,   SIGNED,   "t, m") \
    X(LWL,   SIGNED,   "t, m")     X(LWR,   SIGNED,   "t, m") \
    X(SB,    TWO,      "t, m")     X(SH,    TWO,      "t, m")     X(SW,   TWO,      "t, m") \
    X(SWL,   TWO,      "t, m")     X(SWR,   TWO,      "t, m") \
    X(SYSCALL, NONE,   "c")        X(BREAK, NONE,     "k") \
    X(COP, COPROCESSOR, "")        X(LWC,   TRANSFER, "T, m")     X(SWC,  TRANSFER, "T, m")
/* clang-format on */

#define AS_ENUMERATOR(name, form, text) OP_##name,
typedef enum { OPERATIONS(AS_ENUMERATOR) OPERATION_COUNT } operation;

#endif
