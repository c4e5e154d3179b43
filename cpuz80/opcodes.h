/* Which opcode is which instruction, and how it is written. There are three tables: PLAIN_OPCODES,
 * which also serves after an index prefix; BIT_OPCODES, after $CB; and EXTENDED_OPCODES, after $ED.
 * Each calls the macro OP(opcode, text, function) that it is given, once for each opcode.
 *
 * In a text, % and a letter stand for something that depends on the opcode or on later bytes:
 *
 *   %y %z  the register that field Y or Z names       %n  a byte
 *   %Y %Z  the same, but never a half of IX or IY     %w  a word
 *   %m     (hl), (ix+d) or (iy+d)                     %e  the target of a relative jump
 *   %h     hl, ix or iy                               %c  a condition; %j one of the first four
 *   %p     a pair, with sp as the fourth; %q with af  %a  an operation on A; %s a shift
 *   %b     a bit's number; %t a restart; %i a mode
 */
#ifndef BT_Z80_OPCODES_H
#define BT_Z80_OPCODES_H

/* clang-format off */

/* Rows of opcodes, `step` apart. SEVEN is for registers: it leaves out number 6, which is (HL). */
#define TWO(OP, n, step, text, f) OP(n, text, f) OP((n) + (step), text, f)
#define FOUR(OP, n, step, text, f) TWO(OP, n, step, text, f) TWO(OP, (n) + 2 * (step), step, text, f)
#define SEVEN(OP, n, step, text, f) \
    FOUR(OP, n, step, text, f) TWO(OP, (n) + 4 * (step), step, text, f) OP((n) + 7 * (step), text, f)
#define EIGHT(OP, n, step, text, f) SEVEN(OP, n, step, text, f) OP((n) + 6 * (step), text, f)

/* Every register in field Z, with every register or every value in field Y. */
#define SEVEN_BY_SEVEN(OP, n, text, f) \
    SEVEN(OP, n, 8, text, f)       SEVEN(OP, (n) + 1, 8, text, f) SEVEN(OP, (n) + 2, 8, text, f) \
    SEVEN(OP, (n) + 3, 8, text, f) SEVEN(OP, (n) + 4, 8, text, f) SEVEN(OP, (n) + 5, 8, text, f) \
    SEVEN(OP, (n) + 7, 8, text, f)
#define EIGHT_BY_SEVEN(OP, n, text, f) SEVEN_BY_SEVEN(OP, n, text, f) SEVEN(OP, (n) + 0x30, 1, text, f)

#define PLAIN_OPCODES(OP) \
    OP(                0x00,       "nop",         nop) \
    OP(                0x08,       "ex af,af'",   ex_af) \
    OP(                0x10,       "djnz %e",     djnz) \
    OP(                0x18,       "jr %e",       jr) \
    FOUR(OP,           0x20, 8,    "jr %j,%e",    jr_if) \
    FOUR(OP,           0x01, 0x10, "ld %p,%w",    ld_rr_nn) \
    FOUR(OP,           0x09, 0x10, "add %h,%p",   add_hl) \
    TWO(OP,            0x02, 0x10, "ld (%p),a",   ld_a_indirect) \
    TWO(OP,            0x0A, 0x10, "ld a,(%p)",   ld_a_indirect) \
    OP(                0x22,       "ld (%w),%h",  ld_direct_rr) \
    OP(                0x2A,       "ld %h,(%w)",  ld_rr_direct) \
    OP(                0x32,       "ld (%w),a",   ld_a_direct) \
    OP(                0x3A,       "ld a,(%w)",   ld_a_direct) \
    FOUR(OP,           0x03, 0x10, "inc %p",      inc_dec_rr) \
    FOUR(OP,           0x0B, 0x10, "dec %p",      inc_dec_rr) \
    SEVEN(OP,          0x04, 8,    "inc %y",      inc_dec_r) \
    SEVEN(OP,          0x05, 8,    "dec %y",      inc_dec_r) \
    SEVEN(OP,          0x06, 8,    "ld %y,%n",    ld_r_n) \
    OP(                0x34,       "inc %m",      inc_dec_memory) \
    OP(                0x35,       "dec %m",      inc_dec_memory) \
    OP(                0x36,       "ld %m,%n",    ld_memory_n) \
    FOUR(OP,           0x07, 8,    "%sa",         rotate_a) \
    OP(                0x27,       "daa",         daa) \
    OP(                0x2F,       "cpl",         cpl) \
    OP(                0x37,       "scf",         scf_ccf) \
    OP(                0x3F,       "ccf",         scf_ccf) \
    SEVEN_BY_SEVEN(OP, 0x40,       "ld %y,%z",    ld_r_r) \
    SEVEN(OP,          0x46, 8,    "ld %Y,%m",    ld_r_memory) \
    SEVEN(OP,          0x70, 1,    "ld %m,%Z",    ld_memory_r) \
    OP(                0x76,       "halt",        halt) \
    EIGHT_BY_SEVEN(OP, 0x80,       "%a%z",        alu_r) \
    EIGHT(OP,          0x86, 8,    "%a%m",        alu_memory) \
    EIGHT(OP,          0xC6, 8,    "%a%n",        alu_n) \
    EIGHT(OP,          0xC0, 8,    "ret %c",      ret_if) \
    EIGHT(OP,          0xC2, 8,    "jp %c,%w",    jp_if) \
    EIGHT(OP,          0xC4, 8,    "call %c,%w",  call_if) \
    EIGHT(OP,          0xC7, 8,    "rst %t",      rst) \
    FOUR(OP,           0xC1, 0x10, "pop %q",      pop) \
    FOUR(OP,           0xC5, 0x10, "push %q",     push) \
    OP(                0xC3,       "jp %w",       jp) \
    OP(                0xC9,       "ret",         ret) \
    OP(                0xCD,       "call %w",     call) \
    OP(                0xD3,       "out (%n),a",  out_n_a) \
    OP(                0xD9,       "exx",         exx) \
    OP(                0xDB,       "in a,(%n)",   in_a_n) \
    OP(                0xE3,       "ex (sp),%h",  ex_stack_hl) \
    OP(                0xE9,       "jp (%h)",     jp_hl) \
    OP(                0xEB,       "ex de,hl",    ex_de_hl) \
    OP(                0xF3,       "di",          di) \
    OP(                0xF9,       "ld sp,%h",    ld_sp_hl) \
    OP(                0xFB,       "ei",          ei) \
    OP(                0xCB,       NULL,          take_bits_prefix) \
    OP(                0xDD,       NULL,          take_prefix) \
    OP(                0xED,       NULL,          take_prefix) \
    OP(                0xFD,       NULL,          take_prefix)

#define BIT_OPCODES(OP) \
    EIGHT_BY_SEVEN(OP, 0x00,       "%s %Z",       bits_r) \
    EIGHT_BY_SEVEN(OP, 0x40,       "bit %b,%Z",   bits_r) \
    EIGHT_BY_SEVEN(OP, 0x80,       "res %b,%Z",   bits_r) \
    EIGHT_BY_SEVEN(OP, 0xC0,       "set %b,%Z",   bits_r) \
    EIGHT(OP,          0x06, 8,    "%s %m",       bits_memory) \
    EIGHT(OP,          0x46, 8,    "bit %b,%m",   bits_memory) \
    EIGHT(OP,          0x86, 8,    "res %b,%m",   bits_memory) \
    EIGHT(OP,          0xC6, 8,    "set %b,%m",   bits_memory)

/* The opcodes that are not here do nothing. */
#define EXTENDED_OPCODES(OP) \
    SEVEN(OP,          0x40, 8,    "in %Y,(c)",   in_r_c) \
    OP(                0x70,       "in f,(c)",    in_r_c) \
    SEVEN(OP,          0x41, 8,    "out (c),%Y",  out_c_r) \
    OP(                0x71,       "out (c),0",   out_c_r) \
    FOUR(OP,           0x42, 0x10, "sbc hl,%p",   sbc_adc_hl) \
    FOUR(OP,           0x4A, 0x10, "adc hl,%p",   sbc_adc_hl) \
    FOUR(OP,           0x43, 0x10, "ld (%w),%p",  ld_direct_rr) \
    FOUR(OP,           0x4B, 0x10, "ld %p,(%w)",  ld_rr_direct) \
    EIGHT(OP,          0x44, 8,    "neg",         neg) \
    FOUR(OP,           0x45, 0x10, "retn",        retn_reti) \
    FOUR(OP,           0x4D, 0x10, "reti",        retn_reti) \
    EIGHT(OP,          0x46, 8,    "im %i",       im) \
    OP(                0x47,       "ld i,a",      ld_ir_a) \
    OP(                0x4F,       "ld r,a",      ld_ir_a) \
    OP(                0x57,       "ld a,i",      ld_a_ir) \
    OP(                0x5F,       "ld a,r",      ld_a_ir) \
    OP(                0x67,       "rrd",         rrd_rld) \
    OP(                0x6F,       "rld",         rrd_rld) \
    OP(                0xA0,       "ldi",         block_load) \
    OP(                0xA8,       "ldd",         block_load) \
    OP(                0xB0,       "ldir",        block_load) \
    OP(                0xB8,       "lddr",        block_load) \
    OP(                0xA1,       "cpi",         block_compare) \
    OP(                0xA9,       "cpd",         block_compare) \
    OP(                0xB1,       "cpir",        block_compare) \
    OP(                0xB9,       "cpdr",        block_compare) \
    OP(                0xA2,       "ini",         block_in) \
    OP(                0xAA,       "ind",         block_in) \
    OP(                0xB2,       "inir",        block_in) \
    OP(                0xBA,       "indr",        block_in) \
    OP(                0xA3,       "outi",        block_out) \
    OP(                0xAB,       "outd",        block_out) \
    OP(                0xB3,       "otir",        block_out) \
    OP(                0xBB,       "otdr",        block_out)

/* clang-format on */

#endif
