/* Reads the files of SingleStepTests/m68000, gzipped or not. */
#ifndef BT_TEST_PUBLIC_CASES_H
#define BT_TEST_PUBLIC_CASES_H

#include "rig.h"

#include <zlib.h>

enum { KIND_IDLE, KIND_WRITE, KIND_READ, KIND_TAS, KIND_DEAD_READ, KIND_DEAD_WRITE };

typedef struct {
    uint32_t kind, start, clocks, function_code, address, data, upper, lower;
} public_cycle;

typedef struct {
    char name[128];
    rig_state initial, final;
    uint32_t clocks;
    unsigned cycle_count;
    public_cycle cycles[RIG_MOST_CYCLES]; /* without the idle clocks */
} public_case;

gzFile open_public_file(const char *path, uint32_t *case_count);
void read_public_case(gzFile file, public_case *out);

#endif
