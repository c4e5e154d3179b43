/* What the library asks of a compiler beyond C11. One that offers none of it makes slower code. */
#ifndef BT_COMMON_COMPILER_H
#define BT_COMMON_COMPILER_H

#include <stdint.h>

/* Compiled into each caller, which leaves out what that one cannot reach. A build for debugging or
 * for a sanitizer only needs to work, and is made many times as fast without this. */
#if defined __GNUC__ && defined __OPTIMIZE__ && !defined BT_NO_FORCED_INLINE
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

/* OUT_OF_LINE is for the long way round, beside a short one that should stay lean. */
#ifdef __GNUC__
#define OUT_OF_LINE __attribute__((noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define LIKE_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#else
#define OUT_OF_LINE
#define LIKELY(condition) (condition)
#define UNLIKELY(condition) (condition)
#define LIKE_PRINTF(format_at)
#endif

/* The number of the lowest or highest bit that is set. There must be one. */
INLINE unsigned lowest_bit(uint64_t bits)
{
#ifdef __GNUC__
    return (unsigned)__builtin_ctzll(bits);
#else
    unsigned index = 0;
    while (!(bits >> index & 1))
        index++;
    return index;
#endif
}

INLINE unsigned highest_bit(uint32_t bits)
{
#ifdef __GNUC__
    return 31 - (unsigned)__builtin_clz(bits);
#else
    unsigned index = 0;
    while (bits >>= 1)
        index++;
    return index;
#endif
}

#endif
