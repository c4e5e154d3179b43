/* Takes an opcode apart, once for each time that it enters the cache. */
#include "core.h"

typedef enum {
    NONE,
    THREE,       /* rd, rs, rt */
    SHIFT,       /* rd, rt, amount */
    SIGNED,      /* rt, rs, constant */
    UNSIGNED,    /* rt, rs, constant with no sign */
    TWO,         /* rs, rt, constant */
    TEST,        /* rs, constant */
    JUMP,        /* target */
    COPROCESSOR, /* `constant` is the opcode */
    TRANSFER     /* rs; `constant` is the opcode */
} form;

#define AS_FORM(name, form, text) form,
static const uint8_t forms[] = {OPERATIONS(AS_FORM)};

enum { SPECIAL = 0, REGIMM = 1, JUMP_AND_LINK = 3, COPROCESSOR_COMMAND = 1 << 25 };

/* clang-format off */
static const uint8_t primary[64] = {
    [0x02] = OP_J, OP_JAL, OP_BEQ, OP_BNE, OP_BLEZ, OP_BGTZ,
    [0x08] = OP_ADDI, OP_ADDIU, OP_SLTI, OP_SLTIU, OP_ANDI, OP_ORI, OP_XORI, OP_LUI,
    [0x10] = OP_COP, OP_COP, OP_COP, OP_COP,
    [0x20] = OP_LB, OP_LH, OP_LWL, OP_LW, OP_LBU, OP_LHU, OP_LWR,
    [0x28] = OP_SB, OP_SH, OP_SWL, OP_SW, [0x2E] = OP_SWR,
    [0x30] = OP_LWC, OP_LWC, OP_LWC, OP_LWC,
    [0x38] = OP_SWC, OP_SWC, OP_SWC, OP_SWC};

static const uint8_t special[64] = {
    [0x00] = OP_SLL, [0x02] = OP_SRL, OP_SRA, OP_SLLV, [0x06] = OP_SRLV, OP_SRAV,
    [0x08] = OP_JR, OP_JALR, [0x0C] = OP_SYSCALL, OP_BREAK,
    [0x10] = OP_MFHI, OP_MTHI, OP_MFLO, OP_MTLO,
    [0x18] = OP_MULT, OP_MULTU, OP_DIV, OP_DIVU,
    [0x20] = OP_ADD, OP_ADDU, OP_SUB, OP_SUBU, OP_AND, OP_OR, OP_XOR, OP_NOR,
    [0x2A] = OP_SLT, OP_SLTU};
/* clang-format on */

uint8_t bt_r3000_operation_of(uint32_t opcode)
{
    if (opcode == 0)
        return OP_NOP;
    if (opcode >> 26 == SPECIAL)
        return special[opcode % 64];
    if (opcode >> 26 == REGIMM)
        return opcode >> 16 & 1 ? OP_BGEZ : OP_BLTZ;
    return primary[opcode >> 26];
}

/* Every REGIMM opcode is a branch, and only rt = 16 and 17 link. Vectors: BCondZ. */
static bool links(uint32_t opcode)
{
    return opcode >> 26 == JUMP_AND_LINK || (opcode >> 26 == REGIMM && (opcode >> 17 & 15) == 8);
}

static bt_r3000_decoded operands(unsigned rd, unsigned rs, unsigned rt, uint32_t constant)
{
    uint32_t uses = UINT32_C(1) << rd | UINT32_C(1) << rs | UINT32_C(1) << rt;
    return (bt_r3000_decoded){.rs = (uint8_t)rs,
                              .rt = (uint8_t)rt,
                              .rd = (uint8_t)(rd ? rd : DISCARD),
                              .constant = constant,
                              .uses = uses & ~UINT32_C(1)};
}

static bt_r3000_decoded operands_in(uint32_t opcode, form shape)
{
    unsigned rs = opcode >> 21 & 31;
    unsigned rt = opcode >> 16 & 31;
    unsigned rd = opcode >> 11 & 31;
    unsigned link = links(opcode) ? LINK_REGISTER : 0;
    uint32_t extended = (uint32_t)(int16_t)opcode;
    switch (shape) {
    case THREE:
        return operands(rd, rs, rt, 0);
    case SHIFT:
        return operands(rd, 0, rt, opcode >> 6 & 31);
    case SIGNED:
        return operands(rt, rs, rt, extended);
    case UNSIGNED:
        return operands(rt, rs, 0, (uint16_t)opcode);
    case TWO:
        return operands(0, rs, rt, extended);
    case TEST:
        return operands(link, rs, 0, extended);
    case JUMP:
        return operands(link, 0, 0, opcode << 6 >> 4);
    case COPROCESSOR:
        return operands(0, 0, opcode & COPROCESSOR_COMMAND ? 0 : rt, opcode);
    case TRANSFER:
        return operands(0, rs, 0, opcode);
    default:
        return operands(0, 0, 0, 0);
    }
}

bt_r3000_decoded bt_r3000_decode(uint32_t opcode, uint32_t address)
{
    uint8_t op = bt_r3000_operation_of(opcode);
    bt_r3000_decoded decoded = operands_in(opcode, forms[op]);
    decoded.operation = op;
    decoded.address = address;
    return decoded;
}
