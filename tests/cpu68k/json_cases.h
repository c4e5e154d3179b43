/* Reads the JSON of the interrupt vectors: see vectors/README.md. */
#ifndef BT_TEST_JSON_CASES_H
#define BT_TEST_JSON_CASES_H

#include "rig.h"

#include <jansson.h>

int number_in(const json_t *object, const char *key);
int number_at(const json_t *array, size_t index);
void read_json_state(const json_t *object, rig_state *state);

#endif
