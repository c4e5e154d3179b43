/* Numbers of one to four bytes, in a given order on any host. The loads are spelled out, so that a
 * compiler makes one instruction of each. */
#ifndef BT_COMMON_BYTES_H
#define BT_COMMON_BYTES_H

#include "compiler.h"

#include <string.h>

INLINE uint32_t load_little_endian(const uint8_t *bytes, unsigned size)
{
    return bytes[0] | (size > 1 ? (uint32_t)bytes[1] << 8 : 0) |
           (size > 2 ? (uint32_t)bytes[2] << 16 : 0) | (size > 3 ? (uint32_t)bytes[3] << 24 : 0);
}

INLINE uint32_t load_big_endian(const uint8_t *bytes, unsigned size)
{
    return bytes[size - 1] | (size > 1 ? (uint32_t)bytes[size - 2] << 8 : 0) |
           (size > 2 ? (uint32_t)bytes[size - 3] << 16 : 0) |
           (size > 3 ? (uint32_t)bytes[0] << 24 : 0);
}

INLINE void store_little_endian(uint8_t *bytes, unsigned size, uint32_t value)
{
    for (unsigned i = 0; i < size; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

INLINE void store_big_endian(uint8_t *bytes, unsigned size, uint32_t value)
{
    const uint8_t all[] = {(uint8_t)(value >> 24), (uint8_t)(value >> 16), (uint8_t)(value >> 8),
                           (uint8_t)value};
    const uint8_t two[] = {(uint8_t)((uint16_t)value >> 8), (uint8_t)value};
    memcpy(bytes, size == 2 ? two : all + 4 - size, size);
}

#endif
