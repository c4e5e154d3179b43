#include "forging.h"

#include "../../src/core/state/state.h"

uint64_t get_little(const uint8_t *at, size_t size)
{
    uint64_t number = 0;
    while (size--)
        number = number << 8 | at[size];
    return number;
}

void put_little(uint8_t *at, size_t size, uint64_t number)
{
    for (; size; size--, number >>= 8)
        *at++ = (uint8_t)number;
}

state_record record_at(uint8_t *at)
{
    state_record record = {.start = at, .size = at[1 + at[0]], .numbers = at + at[0] + 6};
    memcpy(record.name, at + 1, at[0]);
    record.count = (size_t)get_little(record.numbers - 4, 4);
    record.end = record.numbers + record.size * record.count;
    return record;
}

size_t list_fields(uint8_t *state, size_t size, uint8_t *starts[MOST_STATE_FIELDS])
{
    size_t count = 0;
    state_record part = record_at(state + STATE_HEADER_BYTES);
    while (part.end < state + size - STATE_CHECKSUM_BYTES) {
        part = record_at(part.end);
        if (strncmp(part.name, "memory", strlen("memory")) == 0)
            continue;
        for (uint8_t *at = part.numbers; at < part.end && count < MOST_STATE_FIELDS;
             at = record_at(at).end)
            starts[count++] = at;
    }
    return count;
}

void seal_state(uint8_t *state, size_t size)
{
    put_little(state + 12, 8, size);
    size -= STATE_CHECKSUM_BYTES;
    put_little(state + size, STATE_CHECKSUM_BYTES, bt_core_checksum(state, size));
}
