/* The shape of each of the 65,536 opcodes, spread out from opcodes.h by the preprocessor. */
#include "core.h"

/* clang-format off */
#define EXACT(bits, shape) [bits] = (shape),
#define ANY_2(b, s)   EXACT(b, s)   EXACT((b) | 1, s)
#define ANY_4(b, s)   ANY_2(b, s)   ANY_2((b) | 2, s)
#define ANY_8(b, s)   ANY_4(b, s)   ANY_4((b) | 4, s)
#define ANY_16(b, s)  ANY_8(b, s)   ANY_8((b) | 8, s)
#define ANY_32(b, s)  ANY_16(b, s)  ANY_16((b) | 16, s)
#define ANY_64(b, s)  ANY_32(b, s)  ANY_32((b) | 32, s)
#define ANY_128(b, s) ANY_64(b, s)  ANY_64((b) | 64, s)

#define ANY_REGISTER ANY_8
#define ANY_NIBBLE ANY_16
#define ANY_BYTE(b, s) EXACT(b, s) NONZERO_BYTE(b, s)
#define NONZERO_BYTE(b, s) \
    EXACT((b) | 1, s) ANY_2((b) | 2, s) ANY_4((b) | 4, s) ANY_8((b) | 8, s) ANY_16((b) | 16, s) \
    ANY_32((b) | 32, s) ANY_64((b) | 64, s) ANY_128((b) | 128, s)

#define FIXED(low, b, s) low(b, s)
#define ANY_HIGH(low, b, s) \
    low((b) | 00000, s) low((b) | 01000, s) low((b) | 02000, s) low((b) | 03000, s) \
    low((b) | 04000, s) low((b) | 05000, s) low((b) | 06000, s) low((b) | 07000, s)
/* clang-format on */

#define SHAPE(instruction, operation, size, mode, to, bits, high, low) \
    high(low, bits, SHAPE_NAME(SHAPE, instruction, operation, size, mode, to))

const uint16_t bt_m68k_shape_of_opcode[UINT16_MAX + 1] = {ALL_SHAPES};
