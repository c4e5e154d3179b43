/* What the files that hash, save and restore a board share. docs/states.md has the format. */
#ifndef BT_CORE_STATE_H
#define BT_CORE_STATE_H

#include "../core.h"

#include <string.h>

#define STATE_MAGIC "BTSTATE\x1A"
#define LABEL_NAME "label"

enum { STATE_VERSION = 1 };

/* Offsets in a state, and sizes. */
enum { VERSION_AT = 8, LENGTH_AT = 12, HEADER_BYTES = 20, CHECKSUM_BYTES = 8 };

/* A record is its name's length, the name, the size of a number, their count, and the numbers. */
enum { COUNT_BYTES = 4, RECORD_OVERHEAD_BYTES = 2 + COUNT_BYTES };

typedef struct {
    char name[80];
    uint8_t *bytes;
    const bt_field *fields;
    size_t repeats, stride; /* it is an array of so many structs, so far apart */
    bool is_memory;
    bt_field whole[2]; /* the fields of a part that is only bytes */
} board_part;

enum { MOST_PARTS = 2 + MOST_CHIPS + 2 * MOST_WIRES + MOST_MEMORIES };

typedef struct {
    board_part parts[MOST_PARTS];
    size_t count;
} part_list;

void bt_core_list_parts(const bt_board *board, part_list *list);

/* Brings every field up to the board's `now`, and clears those that mean nothing. */
void bt_core_settle(bt_board *board);

bool bt_core_is_printable(const char *text, size_t length);

/* XXH64, with a seed of 0. */
uint64_t bt_core_checksum(const uint8_t *bytes, size_t size);

static inline uint8_t *field_in(const board_part *part, const bt_field *field, size_t repeat)
{
    return part->bytes + repeat * part->stride + field->offset;
}

static inline uint64_t load_little(const uint8_t *at, size_t size)
{
    if (size == 8)
        return load_little_endian(at, 4) | (uint64_t)load_little_endian(at + 4, 4) << 32;
    return size == 4 ? load_little_endian(at, 4) : size == 2 ? load_little_endian(at, 2) : at[0];
}

/* A member of a struct, in the host's byte order. */
static inline uint64_t load_member(const uint8_t *at, size_t size)
{
    switch (size) {
    case 2:
        return *(const uint16_t *)(const void *)at;
    case 4:
        return *(const uint32_t *)(const void *)at;
    case 8:
        return *(const uint64_t *)(const void *)at;
    default:
        return *at;
    }
}

#endif
