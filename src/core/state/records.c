/* Finds the records in a saved state, trusting none of its bytes. */
#include "state.h"

#include <stdarg.h>
#include <stdio.h>

bool bt_core_refuse_state(char *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error, BT_ERROR_BYTES, format, arguments);
    va_end(arguments);
    return false;
}

/* Returns the end of the record, or NULL if it is not whole. */
static const uint8_t *read_record(const uint8_t *at, const uint8_t *end, saved_record *found)
{
    if (end - at < RECORD_OVERHEAD_BYTES || end - at < RECORD_OVERHEAD_BYTES + at[0])
        return NULL;
    found->name_length = at[0];
    found->name = at + 1;
    at += 1 + found->name_length;
    size_t size = found->size = at[0];
    found->count = load_little_endian(at + 1, 4);
    found->numbers = at + 1 + COUNT_BYTES;
    bool fits = (uint64_t)found->count * size <= (uint64_t)(end - found->numbers);
    return fits && (size == 1 || size == 2 || size == 4 || size == 8)
               ? found->numbers + found->count * size
               : NULL;
}

bool bt_core_open_records(const uint8_t *bytes, size_t size, record_list *list)
{
    *list = (record_list){.first = bytes, .next = bytes, .end = bytes + size};
    saved_record found;
    for (; bytes && bytes < list->end; list->count++)
        bytes = read_record(bytes, list->end, &found);
    return bytes && list->count <= MOST_RECORDS;
}

/* Goes round the list, which must not be empty. Returns the record's index. */
static size_t next_record(record_list *list, saved_record *found)
{
    if (list->next_index == list->count) {
        list->next = list->first;
        list->next_index = 0;
    }
    list->next = read_record(list->next, list->end, found);
    return list->next_index++;
}

static bool mark_found(record_list *list, size_t index)
{
    list->found[index / 8] |= (uint8_t)(1U << index % 8);
    return true;
}

/* A search goes on from where the last ended, so records that are in order are found at once. */
bool bt_core_find_record(record_list *list, const char *name, saved_record *found)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < list->count && list->next; i++) {
        size_t index = next_record(list, found);
        if (list->next && found->name_length == length && memcmp(found->name, name, length) == 0)
            return mark_found(list, index);
    }
    return false;
}

bool bt_core_find_other_record(record_list *list, saved_record *found)
{
    for (size_t i = 0; i < list->count && list->next; i++) {
        size_t index = next_record(list, found);
        if (!(list->found[index / 8] >> index % 8 & 1))
            return mark_found(list, index);
    }
    return false;
}

/* ---- The outside of a state ---- */

bool bt_core_is_printable(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (text[i] < ' ' || text[i] > '~')
            return false;
    return true;
}

static bool check_envelope(const uint8_t *bytes, size_t size, char *error)
{
    if (size == 0 || memcmp(bytes, STATE_MAGIC, (size_t)smaller(size, VERSION_AT)) != 0)
        return bt_core_refuse_state(error,
                                    "this is no saved state: it does not begin with 'BTSTATE'");
    if (size < HEADER_BYTES + CHECKSUM_BYTES)
        return bt_core_refuse_state(error, "the state is truncated: it ends inside its header");
    unsigned long version = load_little_endian(bytes + VERSION_AT, 4);
    unsigned long long length = load_little(bytes + LENGTH_AT, 8);
    if (version > STATE_VERSION)
        return bt_core_refuse_state(
            error,
            "the state has format version %lu, and this release reads up to %d; "
            "use a newer one",
            version, STATE_VERSION);
    if (size != length)
        return bt_core_refuse_state(
            error, "the state is %s: it has %llu bytes, and its header says %llu",
            size < length ? "truncated" : "damaged", (unsigned long long)size, length);
    size -= CHECKSUM_BYTES;
    if (version == 0 || bt_core_checksum(bytes, size) != load_little(bytes + size, CHECKSUM_BYTES))
        return bt_core_refuse_state(error, "the state is damaged: its checksum is wrong");
    return true;
}

bool bt_core_open_state(const uint8_t *bytes, size_t size, record_list *parts, char *label,
                        char *error)
{
    saved_record found;
    if (!check_envelope(bytes, size, error))
        return false;
    if (!bt_core_open_records(bytes + HEADER_BYTES, size - HEADER_BYTES - CHECKSUM_BYTES, parts))
        return bt_core_refuse_state(error, "the state is damaged: a record is not whole");
    if (!bt_core_find_record(parts, LABEL_NAME, &found) || found.size != 1 ||
        found.count >= BT_LABEL_BYTES ||
        !bt_core_is_printable((const char *)found.numbers, found.count))
        return bt_core_refuse_state(error, "the state is damaged: it has no label");
    memcpy(label, found.numbers, found.count);
    label[found.count] = '\0';
    return true;
}

bool bt_state_label(const void *bytes, size_t size, char label[BT_LABEL_BYTES],
                    char error[BT_ERROR_BYTES])
{
    record_list list;
    return bt_core_open_state(bytes, size, &list, label, error);
}
