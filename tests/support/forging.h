/* Takes saved states apart as docs/states.md describes them, and forges others. */
#ifndef BT_TEST_FORGING_H
#define BT_TEST_FORGING_H

#include <beamtick/state.h>

enum { STATE_HEADER_BYTES = 20, STATE_CHECKSUM_BYTES = 8 };

typedef struct {
    uint8_t *start, *numbers, *end;
    char name[256];
    size_t size, count;
} state_record;

/* The record that starts at `at`, which must be whole. */
state_record record_at(uint8_t *at);

/* The fields of all parts but the memories, in turn. Returns how many there are. */
enum { MOST_STATE_FIELDS = 2048 };
size_t list_fields(uint8_t *state, size_t size, uint8_t *starts[MOST_STATE_FIELDS]);

uint64_t get_little(const uint8_t *at, size_t size);
void put_little(uint8_t *at, size_t size, uint64_t number);

/* Makes the length and the checksum right. */
void seal_state(uint8_t *state, size_t size);

#endif
