/* The last clock at which each instruction notices an interrupt.
 *
 * With no argument this runs the cases that have their own initial states. With `public`, it runs
 * those that take theirs from the public vectors.
 */
#include "json_cases.h"
#include "public_cases.h"
#include "public_data.h"
#include "testing.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { EARLIEST_CLOCK = -5 };

static const char *list_path;
static public_case start;
static rig subject;

static void load_start(const json_t *entry)
{
    const char *name = json_string_value(json_object_get(entry, "file"));
    if (!name) {
        read_json_state(json_object_get(entry, "initial"), &start.initial);
    } else {
        char relative[256];
        snprintf(relative, sizeof relative, "vectors/m68000/%s", name);
        if (access(public_data_path(relative), R_OK) != 0)
            snprintf(relative, sizeof relative, "vectors/m68000/%s.gz", name);
        uint32_t count;
        gzFile file = open_public_file(public_data_path(relative), &count);
        for (int i = 0; i <= number_in(entry, "index"); i++)
            read_public_case(file, &start);
        gzclose(file);
    }
    start.initial.registers[STATE_SR] = (uint32_t)number_in(entry, "sr");
}

/* Tries every clock: the level must get in if and only if it rose by `last`. */
static bool is_sampled_as(const json_t *timing, unsigned level, int waits, rig_way way)
{
    int length = number_in(timing, "length");
    bool ever = !json_is_null(json_object_get(timing, "last"));
    for (int rise = EARLIEST_CLOCK; rise <= length; rise++) {
        rig_script script = {.waits = waits, .change_count = 1, .changes = {{rise, level}}};
        rig_run(&subject, &start.initial, &script, way, (unsigned)length);
        int next = rig_next_activity(&subject);
        if (next < 0 ||
            (next == BT_M68K_INTERRUPT) != (ever && rise <= number_in(timing, "last"))) {
            printf("  way %d, %d waits, raised at %d: next comes %d\n", way, waits, rise, next);
            return false;
        }
    }
    return true;
}

TEST(each_instruction_polls_on_its_own_clock)
{
    FILE *list = fopen(list_path, "r");
    assert_non_null(list);
    unsigned cases = 0;
    unsigned failed = 0;
    for (json_t *entry; (entry = json_loadf(list, JSON_DISABLE_EOF_CHECK, NULL)); cases++) {
        const json_t *no_waits = json_object_get(entry, "waits0");
        const json_t *two_waits = json_object_get(entry, "waits2");
        unsigned level = (unsigned)number_in(entry, "level");
        load_start(entry);
        if (!is_sampled_as(no_waits, level, 0, RIG_WHOLE) ||
            !is_sampled_as(no_waits, level, 0, RIG_BY_CLOCK) ||
            !is_sampled_as(no_waits, level, 0, RIG_PAGED) ||
            !is_sampled_as(two_waits, level, 2, RIG_WHOLE) ||
            !is_sampled_as(two_waits, level, 2, RIG_BY_CLOCK)) {
            printf("%s\n", json_string_value(json_object_get(entry, "shape")));
            failed++;
        }
        json_decref(entry);
    }
    assert_true(feof(list));
    fclose(list);
    printf("%u cases\n", cases);
    assert_int_not_equal(cases, 0);
    assert_int_equal(failed, 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_instruction_polls_on_its_own_clock)};
    bool public = argc > 1 && strcmp(argv[1], "public") == 0;
    list_path = public ? SOURCE_DIR "/tests/cpu68k/vectors/sampling.jsonl"
                       : SOURCE_DIR "/tests/cpu68k/vectors/sampling-extra.jsonl";
    if (public && access(public_data_path("vectors/m68000"), R_OK) != 0) {
        printf("nothing at %s\n", public_data_path("vectors/m68000"));
        return EXIT_SKIPPED;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
