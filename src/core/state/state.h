/* What the files that hash, save and restore a board share. docs/states.md has the format. */
#ifndef BT_CORE_STATE_H
#define BT_CORE_STATE_H

#include "../core.h"

#include <string.h>

#define STATE_MAGIC "BTSTATE\x1A"
#define LABEL_NAME "label"

enum { STATE_VERSION = 2 };

/* Offsets in a state, and sizes. */
enum { VERSION_AT = 8, LENGTH_AT = 12, HEADER_BYTES = 20, CHECKSUM_BYTES = 8 };

/* A record is its name's length, the name, the size of a number, their count, and the numbers. */
enum { COUNT_BYTES = 4, RECORD_OVERHEAD_BYTES = 2 + COUNT_BYTES };

/* ---- parts.c ---- */

typedef enum { BOARD_PART, CPU_PART, CHIP_PART, WIRE_PART, QUEUE_PART, MEMORY_PART } part_kind;

/* A struct or a memory, and which of its bytes are emulated state. */
typedef struct {
    char name[PART_NAME_BYTES];
    part_kind kind;
    bt_board *board;
    int index; /* among that board's chips, wires or memories */
    uint8_t *bytes;
    const uint8_t *power_on; /* what `bytes` held at first; NULL for zeros */
    const bt_field *fields;
    size_t repeats, stride; /* it is an array of so many structs, so far apart */
    bt_field whole[2];      /* the fields of a part that is only bytes */
    /* It is of a second board. Its fields are in the record of that board's mount, which is listed
     * before it, and have its name in front of theirs. */
    bool is_mounted;
} board_part;

/* The second boards together may have as many as the main one. */
enum {
    MOST_OWN_PARTS = 2 + MOST_CHIPS + 2 * MOST_WIRES + MOST_MEMORIES,
    MOST_PARTS = 2 * MOST_OWN_PARTS
};

struct part_list {
    size_t count; /* 0 if the board has gained a part since they were listed */
    board_part parts[MOST_PARTS];
};

const part_list *bt_core_parts(const bt_board *board);

/* The name of a field's record, which may be written in `room`. */
enum { FIELD_NAME_BYTES = 256 };
const char *bt_core_join_names(const board_part *part, const char *name,
                               char room[FIELD_NAME_BYTES]);

static inline const char *saved_name(const board_part *part, const char *name,
                                     char room[FIELD_NAME_BYTES])
{
    return part->is_mounted ? bt_core_join_names(part, name, room) : name;
}

/* Brings every field up to the board's `now`, and clears those that mean nothing. */
void bt_core_settle(bt_board *board);

/* From a struct's start to the end of its last field. */
size_t bt_core_extent(const bt_field *fields);

static inline uint8_t *field_in(const board_part *part, const bt_field *field, size_t repeat)
{
    return part->bytes + repeat * part->stride + field->offset;
}

/* ---- records.c ---- */

typedef struct {
    const uint8_t *name, *numbers;
    size_t name_length, size, count;
} saved_record;

enum { MOST_RECORDS = 1024 };

/* Records that are known to be whole. */
typedef struct {
    const uint8_t *first, *next, *end;
    size_t count, next_index;
    uint8_t found[MOST_RECORDS / 8]; /* a bit for each that has been asked for */
} record_list;

/* Returns false if a record is not whole, or there are too many. */
bool bt_core_open_records(const uint8_t *bytes, size_t size, record_list *list);
bool bt_core_find_record(record_list *list, const char *name, saved_record *found);

/* Finds the records that nobody has asked for, one in each call. */
bool bt_core_find_other_record(record_list *list, saved_record *found);

/* Checks a state's header and checksum, and finds its label and its parts. */
bool bt_core_open_state(const uint8_t *bytes, size_t size, record_list *parts, char *label,
                        char *error);

/* Writes one line of BT_ERROR_BYTES at most, and returns false. */
LIKE_PRINTF(2) bool bt_core_refuse_state(char *error, const char *format, ...);

bool bt_core_is_printable(const char *text, size_t length);

/* ---- soundness.c ---- */

/* The fields of these parts have been set. Has each work out what follows from them, and checks
 * that all agree. `is_missing` has a flag for each part that is to be passed over, or is NULL. */
bool bt_core_resume_parts(const part_list *list, const bool *is_missing, char *error);

/* ---- hash.c ---- */

/* XXH64, with a seed of 0. */
uint64_t bt_core_checksum(const uint8_t *bytes, size_t size);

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
