/* What every C test includes: cmocka, and a seeded source of random numbers. */
#ifndef BT_TESTING_H
#define BT_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* What a test program returns to ctest when its data is not there. */
enum { EXIT_SKIPPED = 77 };

/* Knuth's 64-bit linear congruential generator. Returns a number below `limit`. */
static inline uint32_t random_below(uint64_t *seed, uint64_t limit)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*seed >> 32) * limit >> 32);
}

#define RANDOM_OF(seed, array) ((array)[random_below(seed, COUNT(array))])

#endif
