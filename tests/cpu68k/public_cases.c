#include "public_cases.h"

#include "testing.h"

#include <stdio.h>
#include <stdlib.h>

static uint32_t read_number(gzFile file, unsigned size)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++) {
        int byte = gzgetc(file);
        if (byte < 0)
            fail_msg("a vector file is cut short");
        value |= (uint32_t)byte << 8 * i;
    }
    return value;
}

static void begin_part(gzFile file, uint32_t magic)
{
    read_number(file, 4);
    assert_int_equal(read_number(file, 4), magic);
}

static void read_state(gzFile file, rig_state *state)
{
    begin_part(file, 0x01234567);
    for (unsigned i = 0; i < STATE_REGISTERS; i++)
        state->registers[i] = read_number(file, 4);
    uint32_t words = read_number(file, 4);
    assert_in_range(words, 0, RIG_MOST_WORDS);
    for (state->byte_count = 0; words; words--) {
        uint32_t address = read_number(file, 4);
        rig_add_word(state, address, (uint16_t)read_number(file, 2));
    }
}

static void read_cycles(gzFile file, public_case *out)
{
    begin_part(file, 0x456789AB);
    out->clocks = read_number(file, 4);
    out->cycle_count = 0;
    uint32_t count = read_number(file, 4);
    assert_in_range(count, 0, RIG_MOST_CYCLES);
    for (uint32_t clock = 0; count; count--) {
        public_cycle cycle = {.kind = read_number(file, 1), .start = clock};
        clock += cycle.clocks = read_number(file, 4);
        if (cycle.kind == KIND_IDLE)
            continue;
        cycle.function_code = read_number(file, 4);
        cycle.address = read_number(file, 4);
        cycle.data = read_number(file, 4);
        cycle.upper = read_number(file, 4);
        cycle.lower = read_number(file, 4);
        out->cycles[out->cycle_count++] = cycle;
    }
}

gzFile open_public_file(const char *path, uint32_t *case_count)
{
    gzFile file = gzopen(path, "rb");
    if (!file)
        fail_msg("cannot open %s", path);
    assert_int_equal(read_number(file, 4), 0x1A3F5D71);
    *case_count = read_number(file, 4);
    return file;
}

void read_public_case(gzFile file, public_case *out)
{
    begin_part(file, 0xABC12367);
    begin_part(file, 0x89ABCDEF);
    uint32_t length = read_number(file, 4);
    assert_in_range(length, 0, sizeof out->name - 1);
    assert_int_equal(gzread(file, out->name, length), length);
    out->name[length] = '\0';
    read_state(file, &out->initial);
    read_state(file, &out->final);
    read_cycles(file, out);
}
