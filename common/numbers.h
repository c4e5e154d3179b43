/* The smaller and the larger of two counts, sizes or addresses. For two times, clock.h has
 * bt_earlier and bt_later. */
#ifndef BT_COMMON_NUMBERS_H
#define BT_COMMON_NUMBERS_H

#include <stdint.h>

static inline uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t larger(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

#endif
