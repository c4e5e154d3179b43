/* What instructions do to the registers, whatever their addressing mode. Each takes the byte that
 * was read and returns the byte to be written, where there are such. */
#ifndef BT_M6502_OPERATIONS_H
#define BT_M6502_OPERATIONS_H

#include "core.h"

typedef uint8_t operation(core *c, uint8_t value);

#define OPERATION(name) INLINE uint8_t name(core *c, uint8_t value)

/* For an operation that is one expression. */
#define SIMPLE(name, expression) \
    OPERATION(name) \
    { \
        (void)c, (void)value; \
        return (uint8_t)(expression); \
    }

INLINE uint8_t set_nz(core *c, int value)
{
    return c->n = c->z = (uint8_t)value;
}

INLINE uint8_t compare(core *c, uint8_t left, uint8_t right)
{
    c->c = left >= right;
    return set_nz(c, left - right);
}

INLINE uint8_t add_binary(core *c, uint8_t value)
{
    unsigned sum = (unsigned)c->a + value + c->c;
    c->v = ((c->a ^ sum) & (value ^ sum)) >> 7 & 1;
    c->c = (uint8_t)(sum >> 8);
    return set_nz(c, (uint8_t)sum);
}

/* In decimal mode Z comes from the binary sum, and N and V from the half-adjusted one. */
OPERATION(op_adc)
{
    if (!UNLIKELY(c->d))
        return c->a = add_binary(c, value);
    unsigned low = (c->a & 0x0FU) + (value & 0x0FU) + c->c;
    if (low > 9)
        low = ((low + 6) & 0x0F) + 0x10;
    unsigned sum = (c->a & 0xF0U) + (value & 0xF0U) + low;
    c->z = (uint8_t)(c->a + value + c->c);
    c->n = (uint8_t)sum;
    c->v = ((c->a ^ sum) & (value ^ sum)) >> 7 & 1;
    c->c = sum >= 0xA0;
    return c->a = (uint8_t)(c->c ? sum + 0x60 : sum);
}

/* In decimal mode all flags come from the binary difference. */
OPERATION(op_sbc)
{
    bool low_borrows = (c->a & 0x0F) < (value & 0x0F) + !c->c;
    unsigned difference = add_binary(c, (uint8_t)~value);
    if (UNLIKELY(c->d))
        difference = ((difference - (low_borrows ? 6 : 0)) & 0x0F) |
                     ((difference - (c->c ? 0 : 0x60)) & 0xF0);
    return c->a = (uint8_t)difference;
}

OPERATION(op_bit)
{
    c->n = value;
    c->v = !!(value & FLAG_V);
    return c->z = c->a & value;
}

INLINE uint8_t shift_left(core *c, uint8_t value, uint8_t in)
{
    c->c = value >> 7;
    return set_nz(c, value << 1 | in);
}

INLINE uint8_t shift_right(core *c, uint8_t value, uint8_t in)
{
    c->c = value & 1;
    return set_nz(c, value >> 1 | in << 7);
}

/* clang-format off */
SIMPLE(op_lda, c->a = set_nz(c, value))
SIMPLE(op_ldx, c->x = set_nz(c, value))
SIMPLE(op_ldy, c->y = set_nz(c, value))
SIMPLE(op_sta, c->a)
SIMPLE(op_stx, c->x)
SIMPLE(op_sty, c->y)
SIMPLE(op_ora, op_lda(c, c->a | value))
SIMPLE(op_and, op_lda(c, c->a & value))
SIMPLE(op_eor, op_lda(c, c->a ^ value))
SIMPLE(op_cmp, compare(c, c->a, value))
SIMPLE(op_cpx, compare(c, c->x, value))
SIMPLE(op_cpy, compare(c, c->y, value))
SIMPLE(op_asl, shift_left(c, value, 0))
SIMPLE(op_rol, shift_left(c, value, c->c))
SIMPLE(op_lsr, shift_right(c, value, 0))
SIMPLE(op_ror, shift_right(c, value, c->c))
SIMPLE(op_inc, set_nz(c, value + 1))
SIMPLE(op_dec, set_nz(c, value - 1))
SIMPLE(op_inx, c->x = op_inc(c, c->x))
SIMPLE(op_iny, c->y = op_inc(c, c->y))
SIMPLE(op_dex, c->x = op_dec(c, c->x))
SIMPLE(op_dey, c->y = op_dec(c, c->y))
SIMPLE(op_tax, op_ldx(c, c->a))
SIMPLE(op_tay, op_ldy(c, c->a))
SIMPLE(op_txa, op_lda(c, c->x))
SIMPLE(op_tya, op_lda(c, c->y))
SIMPLE(op_tsx, op_ldx(c, c->s))
SIMPLE(op_txs, c->s = c->x)
SIMPLE(op_clc, c->c = 0)
SIMPLE(op_sec, c->c = 1)
SIMPLE(op_cld, c->d = 0)
SIMPLE(op_sed, c->d = 1)
SIMPLE(op_clv, c->v = 0)
SIMPLE(op_nop, 0)
SIMPLE(op_php, status_of(c) | FLAG_B)
SIMPLE(op_plp, (set_status(c, value), 0))

/* Undocumented: two operations at once. */
SIMPLE(op_slo, (value = op_asl(c, value), op_ora(c, value), value))
SIMPLE(op_rla, (value = op_rol(c, value), op_and(c, value), value))
SIMPLE(op_sre, (value = op_lsr(c, value), op_eor(c, value), value))
SIMPLE(op_rra, (value = op_ror(c, value), op_adc(c, value), value))
SIMPLE(op_dcp, (value--, op_cmp(c, value), value))
SIMPLE(op_isc, (value++, op_sbc(c, value), value))
SIMPLE(op_lax, c->x = op_lda(c, value))
SIMPLE(op_sax, c->a & c->x)
SIMPLE(op_las, c->s = op_lax(c, c->s & value))
SIMPLE(op_tas, c->s = c->a & c->x)
SIMPLE(op_anc, c->c = op_and(c, value) >> 7)
SIMPLE(op_alr, c->a = op_lsr(c, c->a & value))
SIMPLE(op_sbx, c->x = compare(c, c->a & c->x, value))

/* The constants of ANE and LXA vary between chips. These are the ones that known programs need: see the notes to
 * VICE's tests CPU/ane and CPU/lax. */
SIMPLE(op_ane, op_lda(c, (c->a | (c->held ? 0xEE : 0xEF)) & c->x & value))
SIMPLE(op_lxa, op_lax(c, (c->a | 0xEE) & value))
/* clang-format on */

/* AND and ROR, with the adder's flags and its decimal adjustment. */
OPERATION(op_arr)
{
    uint8_t both = c->a & value;
    unsigned result = op_ror(c, both);
    c->v = (both ^ result) >> 6 & 1;
    c->c = both >> 7;
    if (c->d) {
        if ((both & 0x0F) >= 5)
            result = (result & 0xF0) | ((result + 6) & 0x0F);
        c->c = both >= 0x50;
        result += c->c ? 0x60 : 0;
    }
    return c->a = (uint8_t)result;
}

#endif
