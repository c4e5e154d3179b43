/* The hash of a board's state, and the checksum of a saved one. */
#include "state.h"

/* ---- XXH64, as its specification gives it ---- */

#define PRIME_1 UINT64_C(0x9E3779B185EBCA87)
#define PRIME_2 UINT64_C(0xC2B2AE3D27D4EB4F)
#define PRIME_3 UINT64_C(0x165667B19E3779F9)
#define PRIME_4 UINT64_C(0x85EBCA77C2B2AE63)
#define PRIME_5 UINT64_C(0x27D4EB2F165667C5)

enum { STRIPE_BYTES = 32 };

static inline uint64_t rotated(uint64_t value, unsigned places)
{
    return value << places | value >> (64 - places);
}

/* For a given number, this is a bijection: a single difference can never cancel out. */
static inline uint64_t mix(uint64_t hash, uint64_t number)
{
    return rotated(hash + number * PRIME_2, 31) * PRIME_1;
}

static uint64_t hash_of_stripes(const uint8_t *bytes, size_t count)
{
    uint64_t a = PRIME_1 + PRIME_2;
    uint64_t b = PRIME_2;
    uint64_t c = 0;
    uint64_t d = 0 - PRIME_1;
    for (; count; count--, bytes += STRIPE_BYTES) {
        a = mix(a, load_little(bytes, 8));
        b = mix(b, load_little(bytes + 8, 8));
        c = mix(c, load_little(bytes + 16, 8));
        d = mix(d, load_little(bytes + 24, 8));
    }
    const uint64_t lanes[] = {a, b, c, d};
    uint64_t hash = rotated(a, 1) + rotated(b, 7) + rotated(c, 12) + rotated(d, 18);
    for (size_t i = 0; i < sizeof lanes / sizeof lanes[0]; i++)
        hash = (hash ^ mix(0, lanes[i])) * PRIME_1 + PRIME_4;
    return hash;
}

uint64_t bt_core_checksum(const uint8_t *bytes, size_t size)
{
    uint64_t hash = size < STRIPE_BYTES ? PRIME_5 : hash_of_stripes(bytes, size / STRIPE_BYTES);
    hash += size;
    size_t at = size - size % STRIPE_BYTES;
    for (; size - at >= 8; at += 8)
        hash = rotated(hash ^ mix(0, load_little(bytes + at, 8)), 27) * PRIME_1 + PRIME_4;
    for (; size - at >= 4; at += 4)
        hash = rotated(hash ^ load_little(bytes + at, 4) * PRIME_1, 23) * PRIME_2 + PRIME_3;
    for (; at < size; at++)
        hash = rotated(hash ^ bytes[at] * PRIME_5, 11) * PRIME_1;
    hash = (hash ^ hash >> 33) * PRIME_2;
    hash = (hash ^ hash >> 29) * PRIME_3;
    return hash ^ hash >> 32;
}

/* ---- The state's hash ---- */

static uint64_t mix_field(uint64_t hash, const uint8_t *bytes, const bt_field *field)
{
    if (field->size == 1)
        return mix(hash, bt_core_checksum(bytes, field->count));
    for (size_t i = 0; i < field->count; i++)
        hash = mix(hash, load_member(bytes + i * field->size, field->size));
    return hash;
}

uint64_t bt_board_state_hash(bt_board *board)
{
    if (board->status == BT_MISBUILT)
        return 0;
    const part_list *list = bt_core_parts(board);
    bt_core_settle(board);
    uint64_t hash = 0;
    for (const board_part *part = list->parts; part < list->parts + list->count; part++)
        for (const bt_field *field = part->fields; field->name; field++)
            for (size_t repeat = 0; repeat < part->repeats; repeat++)
                hash = mix_field(hash, field_in(part, field, repeat), field);
    return hash;
}
