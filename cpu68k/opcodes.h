/* The opcode map. ALL_SHAPES expands to one
 *
 *     SHAPE(instruction, operation, size, mode, to, bits, high, low)
 *
 * for each combination of operation, size and addressing mode; the user defines SHAPE. `to` is the
 * destination mode of a MOVE. `high` says whether bits 11-9 of the opcode vary within the shape,
 * and `low` which of the low bits do.
 */
#ifndef BT_M68K_OPCODES_H
#define BT_M68K_OPCODES_H

/* Sizes, in bytes. */
enum { BYTE = 1, WORD = 2, LONG = 4 };

/* Addressing modes. */
enum {
    NONE,
    DATA_REGISTER,
    ADDRESS_REGISTER,
    IMMEDIATE,
    INDIRECT,
    POSTINCREMENT,
    PREDECREMENT,
    DISPLACED,
    INDEXED,
    ABSOLUTE_WORD,
    ABSOLUTE_LONG,
    PC_DISPLACED,
    PC_INDEXED
};

/* In the extension word of an indexed mode. */
enum { INDEX_IS_LONG = 0x0800, INDEX_REGISTER_SHIFT = 12 };

/* clang-format off */

/* Operations. The conditions come first, in the order of their field in an opcode. */
enum {
    T, F, HI, LS, CC, CS, NE, EQ, VC, VS, PL, MI, GE, LT, GT, LE,
    ADD, SUB, CMP, AND, OR, EOR, ADDX, SUBX, ABCD, SBCD,
    CLR, NEG, NEGX, NOT, NBCD,
    ASL, ASR, LSL, LSR, ROL, ROR, ROXL, ROXR,
    BTST, BCHG, BCLR, BSET
};

/* Sets of addressing modes, by the names that Motorola's manuals give them. */
#define REGISTER_MODE(mode, field, i, o, s, to, bits, high) \
    SHAPE(i, o, s, mode, to, (bits) | (field), high, ANY_REGISTER)
#define FIXED_MODE(mode, field, i, o, s, to, bits, high) \
    SHAPE(i, o, s, mode, to, (bits) | (field), high, EXACT)

#define DN(...)      REGISTER_MODE(DATA_REGISTER, 000, __VA_ARGS__)
#define AN(...)      REGISTER_MODE(ADDRESS_REGISTER, 010, __VA_ARGS__)
#define AN_PLUS(...) REGISTER_MODE(POSTINCREMENT, 030, __VA_ARGS__)
#define MINUS_AN(...) REGISTER_MODE(PREDECREMENT, 040, __VA_ARGS__)
#define CONSTANT(...) FIXED_MODE(IMMEDIATE, 074, __VA_ARGS__)
#define PC_RELATIVE(...) \
    FIXED_MODE(PC_DISPLACED, 072, __VA_ARGS__) \
    FIXED_MODE(PC_INDEXED, 073, __VA_ARGS__)
#define CONTROL_ALTERABLE(...) \
    REGISTER_MODE(INDIRECT, 020, __VA_ARGS__) \
    REGISTER_MODE(DISPLACED, 050, __VA_ARGS__) \
    REGISTER_MODE(INDEXED, 060, __VA_ARGS__) \
    FIXED_MODE(ABSOLUTE_WORD, 070, __VA_ARGS__) \
    FIXED_MODE(ABSOLUTE_LONG, 071, __VA_ARGS__)
#define CONTROL(...)          CONTROL_ALTERABLE(__VA_ARGS__) PC_RELATIVE(__VA_ARGS__)
#define MEMORY_ALTERABLE(...) CONTROL_ALTERABLE(__VA_ARGS__) AN_PLUS(__VA_ARGS__) MINUS_AN(__VA_ARGS__)
#define DATA_ALTERABLE(...)   DN(__VA_ARGS__) MEMORY_ALTERABLE(__VA_ARGS__)
#define DATA(...)             DATA_ALTERABLE(__VA_ARGS__) PC_RELATIVE(__VA_ARGS__) CONSTANT(__VA_ARGS__)
#define ANY_MODE(...)         DATA(__VA_ARGS__) AN(__VA_ARGS__)
/* For instructions with no mode field, and a register in the low bits or nothing there. */
#define REGISTER(...)         REGISTER_MODE(NONE, 0, __VA_ARGS__)
#define INHERENT(...)         FIXED_MODE(NONE, 0, __VA_ARGS__)

/* One line of the map: in one size, or in those that bits 7-6 select. */
#define ONE(modes, i, o, s, bits, high) modes(i, o, s, NONE, bits, high)
#define W_L(modes, i, o, bits, high) \
    ONE(modes, i, o, WORD, (bits) | 0x40, high) ONE(modes, i, o, LONG, (bits) | 0x80, high)
#define B_W_L(modes, i, o, bits, high) ONE(modes, i, o, BYTE, bits, high) W_L(modes, i, o, bits, high)

#define MOVES(modes, s, bits) \
    modes(move, NONE, s, DATA_REGISTER, (bits) | 00000, ANY_HIGH) \
    modes(move, NONE, s, INDIRECT,      (bits) | 00200, ANY_HIGH) \
    modes(move, NONE, s, POSTINCREMENT, (bits) | 00300, ANY_HIGH) \
    modes(move, NONE, s, PREDECREMENT,  (bits) | 00400, ANY_HIGH) \
    modes(move, NONE, s, DISPLACED,     (bits) | 00500, ANY_HIGH) \
    modes(move, NONE, s, INDEXED,       (bits) | 00600, ANY_HIGH) \
    modes(move, NONE, s, ABSOLUTE_WORD, (bits) | 00700, FIXED) \
    modes(move, NONE, s, ABSOLUTE_LONG, (bits) | 01700, FIXED)

#define MOVEMS(s, bits) \
    ONE(CONTROL_ALTERABLE, movem_store, NONE, s, (bits), FIXED) \
    ONE(MINUS_AN,          movem_push,  NONE, s, (bits), FIXED) \
    ONE(CONTROL,           movem_load,  NONE, s, (bits) | 0x400, FIXED) \
    ONE(AN_PLUS,           movem_load,  NONE, s, (bits) | 0x400, FIXED)

#define SUMS(o, bits) \
    ONE(DATA,               to_register,         o, BYTE, bits, ANY_HIGH) \
    W_L(ANY_MODE,           to_register,         o,       bits, ANY_HIGH) \
    ONE(ANY_MODE,           to_address_register, o, WORD, (bits) | 0x0C0, ANY_HIGH) \
    ONE(ANY_MODE,           to_address_register, o, LONG, (bits) | 0x1C0, ANY_HIGH)

#define QUICKS(o, bits) \
    B_W_L(DATA_ALTERABLE, quick,         o, bits, ANY_HIGH) \
    W_L(AN,               quick_address, o, bits, ANY_HIGH)

#define STATUS_LOGIC(o, bits) \
    ONE(INHERENT, logic_to_status, o, BYTE, (bits) | 0x3C, FIXED) \
    ONE(INHERENT, logic_to_status, o, WORD, (bits) | 0x7C, FIXED)

#define BITS(o, bits) \
    ONE(DATA_ALTERABLE, bit_by_register, o, BYTE, (bits) | 0x0100, ANY_HIGH) \
    ONE(DATA_ALTERABLE, bit_by_constant, o, BYTE, (bits) | 0x0800, FIXED)

#define SHIFTS(o, kind, direction) \
    B_W_L(REGISTER,       shift_by_constant, o,       0xE000 | (kind) << 3 | (direction), ANY_HIGH) \
    B_W_L(REGISTER,       shift_by_register, o,       0xE020 | (kind) << 3 | (direction), ANY_HIGH) \
    ONE(MEMORY_ALTERABLE, shift_memory,      o, WORD, 0xE0C0 | (kind) << 9 | (direction), FIXED)

#define BRANCHES(i, o, bits) \
    SHAPE(i, o, BYTE, NONE, NONE, bits, FIXED, NONZERO_BYTE) \
    SHAPE(i, o, WORD, NONE, NONE, bits, FIXED, EXACT)
#define SET_AND_LOOP(o) \
    ONE(DATA_ALTERABLE, scc,  o, BYTE, 0x50C0 | (o) << 8, FIXED) \
    ONE(REGISTER,       dbcc, o, WORD, 0x50C8 | (o) << 8, FIXED)
#define CONDITIONAL(o) SET_AND_LOOP(o) BRANCHES(bcc, o, 0x6000 | (o) << 8)

#define ALL_SHAPES \
    B_W_L(DATA_ALTERABLE,   immediate,        OR,         0x0000, FIXED) \
    B_W_L(DATA_ALTERABLE,   immediate,        AND,        0x0200, FIXED) \
    B_W_L(DATA_ALTERABLE,   immediate,        SUB,        0x0400, FIXED) \
    B_W_L(DATA_ALTERABLE,   immediate,        ADD,        0x0600, FIXED) \
    B_W_L(DATA_ALTERABLE,   immediate,        EOR,        0x0A00, FIXED) \
    B_W_L(DATA_ALTERABLE,   cmpi,             CMP,        0x0C00, FIXED) \
    STATUS_LOGIC(OR, 0x0000) STATUS_LOGIC(AND, 0x0200) STATUS_LOGIC(EOR, 0x0A00) \
    BITS(BTST, 0x00) BITS(BCHG, 0x40) BITS(BCLR, 0x80) BITS(BSET, 0xC0) \
    ONE(PC_RELATIVE,        bit_by_register,  BTST, BYTE, 0x0100, ANY_HIGH) \
    ONE(CONSTANT,           bit_by_register,  BTST, BYTE, 0x0100, ANY_HIGH) \
    ONE(PC_RELATIVE,        bit_by_constant,  BTST, BYTE, 0x0800, FIXED) \
    ONE(REGISTER,           movep_load,       NONE, WORD, 0x0108, ANY_HIGH) \
    ONE(REGISTER,           movep_load,       NONE, LONG, 0x0148, ANY_HIGH) \
    ONE(REGISTER,           movep_store,      NONE, WORD, 0x0188, ANY_HIGH) \
    ONE(REGISTER,           movep_store,      NONE, LONG, 0x01C8, ANY_HIGH) \
    MOVES(DATA, BYTE, 0x1000) MOVES(ANY_MODE, LONG, 0x2000) MOVES(ANY_MODE, WORD, 0x3000) \
    ONE(ANY_MODE,           movea,            NONE, LONG, 0x2040, ANY_HIGH) \
    ONE(ANY_MODE,           movea,            NONE, WORD, 0x3040, ANY_HIGH) \
    B_W_L(DATA_ALTERABLE,   unary,            NEGX,       0x4000, FIXED) \
    B_W_L(DATA_ALTERABLE,   unary,            CLR,        0x4200, FIXED) \
    B_W_L(DATA_ALTERABLE,   unary,            NEG,        0x4400, FIXED) \
    B_W_L(DATA_ALTERABLE,   unary,            NOT,        0x4600, FIXED) \
    ONE(DATA_ALTERABLE,     unary,            NBCD, BYTE, 0x4800, FIXED) \
    ONE(DATA_ALTERABLE,     move_from_sr,     NONE, WORD, 0x40C0, FIXED) \
    ONE(DATA,               chk,              NONE, WORD, 0x4180, ANY_HIGH) \
    ONE(CONTROL,            lea,              NONE, LONG, 0x41C0, ANY_HIGH) \
    ONE(DATA,               move_to_ccr,      NONE, WORD, 0x44C0, FIXED) \
    ONE(DATA,               move_to_sr,       NONE, WORD, 0x46C0, FIXED) \
    ONE(REGISTER,           swap,             NONE, LONG, 0x4840, FIXED) \
    ONE(CONTROL,            pea,              NONE, LONG, 0x4840, FIXED) \
    ONE(REGISTER,           ext,              NONE, WORD, 0x4880, FIXED) \
    ONE(REGISTER,           ext,              NONE, LONG, 0x48C0, FIXED) \
    MOVEMS(WORD, 0x4880) MOVEMS(LONG, 0x48C0) \
    B_W_L(DATA_ALTERABLE,   tst,              NONE,       0x4A00, FIXED) \
    ONE(DATA_ALTERABLE,     tas,              NONE, BYTE, 0x4AC0, FIXED) \
    SHAPE(trap, NONE, WORD, NONE, NONE, 0x4E40, FIXED, ANY_NIBBLE) \
    ONE(REGISTER,           link_frame,       NONE, WORD, 0x4E50, FIXED) \
    ONE(REGISTER,           unlink_frame,     NONE, WORD, 0x4E58, FIXED) \
    ONE(REGISTER,           move_to_usp,      NONE, LONG, 0x4E60, FIXED) \
    ONE(REGISTER,           move_from_usp,    NONE, LONG, 0x4E68, FIXED) \
    ONE(INHERENT,           reset,            NONE, WORD, 0x4E70, FIXED) \
    ONE(INHERENT,           nop,              NONE, WORD, 0x4E71, FIXED) \
    ONE(INHERENT,           stop,             NONE, WORD, 0x4E72, FIXED) \
    ONE(INHERENT,           rte,              NONE, WORD, 0x4E73, FIXED) \
    ONE(INHERENT,           rts,              NONE, WORD, 0x4E75, FIXED) \
    ONE(INHERENT,           trapv,            NONE, WORD, 0x4E76, FIXED) \
    ONE(INHERENT,           rtr,              NONE, WORD, 0x4E77, FIXED) \
    ONE(CONTROL,            jsr,              NONE, WORD, 0x4E80, FIXED) \
    ONE(CONTROL,            jmp,              NONE, WORD, 0x4EC0, FIXED) \
    QUICKS(ADD, 0x5000) QUICKS(SUB, 0x5100) \
    CONDITIONAL(T)  SET_AND_LOOP(F) CONDITIONAL(HI) CONDITIONAL(LS) \
    CONDITIONAL(CC) CONDITIONAL(CS) CONDITIONAL(NE) CONDITIONAL(EQ) \
    CONDITIONAL(VC) CONDITIONAL(VS) CONDITIONAL(PL) CONDITIONAL(MI) \
    CONDITIONAL(GE) CONDITIONAL(LT) CONDITIONAL(GT) CONDITIONAL(LE) \
    BRANCHES(bsr, NONE, 0x6100) \
    SHAPE(moveq, NONE, LONG, NONE, NONE, 0x7000, ANY_HIGH, ANY_BYTE) \
    B_W_L(DATA,             to_register,      OR,         0x8000, ANY_HIGH) \
    B_W_L(MEMORY_ALTERABLE, from_register,    OR,         0x8100, ANY_HIGH) \
    ONE(REGISTER,           extend_registers, SBCD, BYTE, 0x8100, ANY_HIGH) \
    ONE(REGISTER,           extend_memory,    SBCD, BYTE, 0x8108, ANY_HIGH) \
    ONE(DATA,               divu,             NONE, WORD, 0x80C0, ANY_HIGH) \
    ONE(DATA,               divs,             NONE, WORD, 0x81C0, ANY_HIGH) \
    SUMS(SUB, 0x9000) \
    B_W_L(MEMORY_ALTERABLE, from_register,    SUB,        0x9100, ANY_HIGH) \
    B_W_L(REGISTER,         extend_registers, SUBX,       0x9100, ANY_HIGH) \
    B_W_L(REGISTER,         extend_memory,    SUBX,       0x9108, ANY_HIGH) \
    SUMS(CMP, 0xB000) \
    B_W_L(DATA_ALTERABLE,   from_register,    EOR,        0xB100, ANY_HIGH) \
    B_W_L(REGISTER,         cmpm,             CMP,        0xB108, ANY_HIGH) \
    B_W_L(DATA,             to_register,      AND,        0xC000, ANY_HIGH) \
    B_W_L(MEMORY_ALTERABLE, from_register,    AND,        0xC100, ANY_HIGH) \
    ONE(REGISTER,           extend_registers, ABCD, BYTE, 0xC100, ANY_HIGH) \
    ONE(REGISTER,           extend_memory,    ABCD, BYTE, 0xC108, ANY_HIGH) \
    ONE(DATA,               mulu,             NONE, WORD, 0xC0C0, ANY_HIGH) \
    ONE(DATA,               muls,             NONE, WORD, 0xC1C0, ANY_HIGH) \
    DN(exg, NONE, LONG, DATA_REGISTER,    0xC140, ANY_HIGH) \
    AN(exg, NONE, LONG, ADDRESS_REGISTER, 0xC140, ANY_HIGH) \
    AN(exg, NONE, LONG, DATA_REGISTER,    0xC180, ANY_HIGH) \
    SUMS(ADD, 0xD000) \
    B_W_L(MEMORY_ALTERABLE, from_register,    ADD,        0xD100, ANY_HIGH) \
    B_W_L(REGISTER,         extend_registers, ADDX,       0xD100, ANY_HIGH) \
    B_W_L(REGISTER,         extend_memory,    ADDX,       0xD108, ANY_HIGH) \
    SHIFTS(ASR, 0, 0x000) SHIFTS(LSR, 1, 0x000) SHIFTS(ROXR, 2, 0x000) SHIFTS(ROR, 3, 0x000) \
    SHIFTS(ASL, 0, 0x100) SHIFTS(LSL, 1, 0x100) SHIFTS(ROXL, 2, 0x100) SHIFTS(ROL, 3, 0x100)

/* clang-format on */

#endif
