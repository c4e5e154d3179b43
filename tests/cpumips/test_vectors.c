/* The SingleStepTests/r3000 vectors: each case's final state, and every byte that crosses the bus.
 * They say nothing of time. Their accesses of three bytes come in two parts, and ours in one. */
#include "public_data.h"
#include "testing.h"

#include <beamtick/r3000.h>

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { NAME_BYTES = 51, MOST_BYTES = 32, READ = 1, WRITE = 2, FETCH = 4 };

/* The words of a state, after r0 to r31. */
enum { HI = 32, LO, EPC, TAR, CAUSE, PC, TARGET, IN_SLOT, TAKEN, LOAD, LOAD_VALUE, STATE_WORDS };

static const bt_r3000_register registers[] = {BT_R3000_HI,  BT_R3000_LO,    BT_R3000_EPC,
                                              BT_R3000_TAR, BT_R3000_CAUSE, BT_R3000_PC};

typedef struct {
    char name[NAME_BYTES + 1];
    uint32_t before[STATE_WORDS], after[STATE_WORDS];
    struct {
        uint32_t kind, address;
        uint8_t value;
        bool seen;
    } bytes[MOST_BYTES];
    unsigned byte_count;
    bool stray_access;
} vector;

static glob_t files;

static uint32_t read_word(gzFile file)
{
    uint8_t b[4];
    if (gzread(file, b, 4) != 4)
        fail_msg("a vector file is cut short");
    return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

static void read_vector(gzFile file, vector *v)
{
    *v = (vector){0};
    assert_int_equal(gzread(file, v->name, NAME_BYTES), NAME_BYTES);
    read_word(file); /* the opcode and its address, which the fetch gives again */
    read_word(file);
    for (unsigned i = 0; i < 2 * STATE_WORDS; i++)
        (i < STATE_WORDS ? v->before : v->after)[i % STATE_WORDS] = read_word(file);
    for (uint32_t accesses = read_word(file); accesses; accesses--) {
        uint32_t access[6]; /* value (two words), kind, address (two words), size */
        for (unsigned i = 0; i < COUNT(access); i++)
            access[i] = read_word(file);
        assert_in_range(access[5], 1, 4);
        assert_in_range(v->byte_count, 0, MOST_BYTES - 4);
        for (unsigned i = 0; i < access[5]; i++, v->byte_count++) {
            v->bytes[v->byte_count].kind = access[2];
            v->bytes[v->byte_count].address = access[3] + i;
            v->bytes[v->byte_count].value = (uint8_t)(access[0] >> 8 * i);
        }
    }
}

static void on_cycle(void *context, bt_r3000_cycle *cycle)
{
    vector *v = context;
    uint32_t kind = cycle->fetch ? FETCH : cycle->write ? WRITE : READ;
    for (uint32_t address = cycle->address; address - cycle->address < cycle->bytes; address++) {
        unsigned shift = address % 4 * 8;
        unsigned i = 0;
        while (i < v->byte_count && (v->bytes[i].kind != kind || v->bytes[i].address != address))
            i++;
        if (i == v->byte_count || v->bytes[i].seen) {
            v->stray_access = true;
            continue;
        }
        if (!cycle->write)
            cycle->data |= (uint32_t)v->bytes[i].value << shift;
        v->bytes[i].seen = (uint8_t)(cycle->data >> shift) == v->bytes[i].value;
    }
}

static void set_state(bt_r3000 *cpu, const uint32_t *state)
{
    bt_r3000_set(cpu, BT_R3000_SR, 0);
    for (unsigned i = 0; i < TARGET; i++)
        bt_r3000_set(cpu, i < HI ? BT_R3000_R0 + i : registers[i - HI], state[i]);
    bt_r3000_set_slots(cpu, &(bt_r3000_slots){.in_branch_slot = state[IN_SLOT],
                                              .branch_taken = state[TAKEN],
                                              .branch_target = state[TARGET],
                                              .in_load_slot = state[LOAD] != UINT32_MAX,
                                              .load_register = (uint8_t)state[LOAD],
                                              .load_value = state[LOAD_VALUE]});
}

static void get_state(const bt_r3000 *cpu, uint32_t *state)
{
    bt_r3000_slots slots = bt_r3000_get_slots(cpu);
    for (unsigned i = 0; i < TARGET; i++)
        state[i] = bt_r3000_get(cpu, i < HI ? BT_R3000_R0 + i : registers[i - HI]);
    state[TARGET] = slots.branch_target;
    state[IN_SLOT] = slots.in_branch_slot;
    state[TAKEN] = slots.branch_taken;
    state[LOAD] = slots.in_load_slot ? slots.load_register : UINT32_MAX;
    state[LOAD_VALUE] = slots.load_value;
}

static bool matches(vector *v)
{
    static bt_r3000 cpu;
    uint32_t found[STATE_WORDS];
    bt_r3000_init(&cpu, &(bt_r3000_config){.context = v, .cycle = on_cycle});
    set_state(&cpu, v->before);
    bt_r3000_run(&cpu, 1);
    get_state(&cpu, found);
    bool same = !v->stray_access;
    for (unsigned i = 0; i < v->byte_count; i++)
        same &= v->bytes[i].seen;
    if (!same)
        printf("%s: the bus differs\n", v->name + 1);
    for (unsigned i = 0; i < STATE_WORDS; i++)
        if (found[i] != v->after[i])
            printf("%s: word %u is %08X, not %08X\n", v->name + 1, i, found[i], v->after[i]);
    return same && memcmp(found, v->after, sizeof found) == 0;
}

TEST(every_case_matches)
{
    unsigned cases = 0;
    unsigned failed = 0;
    for (size_t i = 0; i < files.gl_pathc; i++) {
        gzFile file = gzopen(files.gl_pathv[i], "rb");
        assert_non_null(file);
        for (uint32_t count = read_word(file); count; count--, cases++) {
            vector v;
            read_vector(file, &v);
            failed += !matches(&v);
        }
        gzclose(file);
    }
    printf("%u of %u cases match\n", cases - failed, cases);
    assert_true(cases > 0);
    assert_int_equal(failed, 0);
}

/* An argument names another folder of vectors. */
int main(int count, char **words)
{
    char pattern[4096];
    snprintf(pattern, sizeof pattern, "%s/*.json.bin*",
             count > 1 ? words[1] : public_data_path("vectors/r3000"));
    if (glob(pattern, 0, NULL, &files) != 0) {
        printf("nothing at %s\n", pattern);
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_case_matches)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    globfree(&files);
    return failed;
}
