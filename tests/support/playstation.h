/* A PlayStation that runs MIPS code which a test spells out, for the tests of its CPU and board. */
#ifndef BT_PLAYSTATION_H
#define BT_PLAYSTATION_H

#include "testing.h"

#include <beamtick/machine.h>
#include <beamtick/r3000.h>

#define PS1_CODE UINT32_C(0x80010000)
#define PS1_DATA UINT32_C(0x80100000)
#define PS1_VECTOR UINT32_C(0x80000080)

enum { ZERO, AT, V0, V1, A0, A1, A2, A3, T0, T1, T2, T3, K0 = 26, RA = 31 };
enum { COP0_SR = 12, COP0_CAUSE, COP0_EPC, COP0_PRID };

/* clang-format off */
#define MIPS_I(op, rs, rt, constant) \
    ((uint32_t)(op) << 26 | (uint32_t)(rs) << 21 | (uint32_t)(rt) << 16 | (uint16_t)(constant))
#define MIPS_R(function, rd, rs, rt) MIPS_I(0, rs, rt, (rd) << 11 | (function))

#define NOP 0
#define ADDU(rd, rs, rt)        MIPS_R(0x21, rd, rs, rt)
#define MULT(rs, rt)            MIPS_R(0x18, 0, rs, rt)
#define MULTU(rs, rt)           MIPS_R(0x19, 0, rs, rt)
#define DIV(rs, rt)             MIPS_R(0x1A, 0, rs, rt)
#define DIVU(rs, rt)            MIPS_R(0x1B, 0, rs, rt)
#define MFHI(rd)                MIPS_R(0x10, rd, 0, 0)
#define MFLO(rd)                MIPS_R(0x12, rd, 0, 0)
#define JR(rs)                  MIPS_R(0x08, 0, rs, 0)
#define SYSCALL                 MIPS_R(0x0C, 0, 0, 0)
#define BEQ(rs, rt, words)      MIPS_I(0x04, rs, rt, words)
#define BNE(rs, rt, words)      MIPS_I(0x05, rs, rt, words)
#define ADDIU(rt, rs, constant) MIPS_I(0x09, rs, rt, constant)
#define ANDI(rt, rs, constant)  MIPS_I(0x0C, rs, rt, constant)
#define LBU(rt, offset, rs)     MIPS_I(0x24, rs, rt, offset)
#define LHU(rt, offset, rs)     MIPS_I(0x25, rs, rt, offset)
#define LW(rt, offset, rs)      MIPS_I(0x23, rs, rt, offset)
#define SB(rt, offset, rs)      MIPS_I(0x28, rs, rt, offset)
#define SH(rt, offset, rs)      MIPS_I(0x29, rs, rt, offset)
#define SW(rt, offset, rs)      MIPS_I(0x2B, rs, rt, offset)
#define MFC(z, rt, rd)          MIPS_I(0x10 + (z), 0, rt, (rd) << 11)
#define CFC(z, rt, rd)          MIPS_I(0x10 + (z), 2, rt, (rd) << 11)
#define MTC(z, rt, rd)          MIPS_I(0x10 + (z), 4, rt, (rd) << 11)
#define CTC(z, rt, rd)          MIPS_I(0x10 + (z), 6, rt, (rd) << 11)
#define COP(z, command)         MIPS_I(0x10 + (z), 16, 0, command)
#define LWC(z, rt, offset, rs)  MIPS_I(0x30 + (z), rs, rt, offset)
#define SWC(z, rt, offset, rs)  MIPS_I(0x38 + (z), rs, rt, offset)
#define RFE                     COP(0, 0x10)
#define HANG                    BEQ(0, 0, -1), NOP

#define WORDS(...) (const uint32_t[]){__VA_ARGS__}, COUNT(((const uint32_t[]){__VA_ARGS__}))
/* clang-format on */

/* The machine has empty RAM but for the stand-in BIOS, and is about to run from PS1_CODE. */
bt_board *ps1_open(const char *machine);

/* The one that was opened last. Opening another destroys it. */
bt_board *ps1_board(void);
bt_r3000 *ps1_cpu(void);
int ps1_close(void **state);

void ps1_put(uint32_t address, const uint32_t *words, size_t count);
uint32_t ps1_peek(uint32_t address);
uint32_t ps1_get(unsigned which);
void ps1_set(unsigned which, uint32_t value);

/* Runs clock by clock until the instruction at `address` is next. Returns the clocks taken. */
bt_time ps1_run_to(uint32_t address);

/* Puts the code at PS1_CODE and runs it to its end. */
bt_time ps1_run(const uint32_t *words, size_t count);

/* The clocks that the code takes once it is in the cache. It runs twice. */
bt_time ps1_time(const uint32_t *words, size_t count);

/* A store and a load by the CPU, through A0 and V0. */
void ps1_store(uint32_t address, uint32_t value);
uint32_t ps1_load(uint32_t address);

#endif
