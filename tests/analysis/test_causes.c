/* On every probe and example, each interrupt's causes add up to its latency, and looking at each
 * instruction changes nothing. */
#include "slicing.h"
#include "testing.h"

#include <beamtick/analysis.h>
#include <beamtick/machine.h>

#include <glob.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>

/* Long enough for most probes to end; the rest repeat themselves from there on. */
enum { MOST_CLOCKS = 4000000, MOST_FRAMES = 40 };

static uint64_t interrupts;

static void add_up(void *name, const bt_interrupt *interrupt)
{
    bt_time sum = 0;
    for (bt_cause cause = 0; cause < BT_CAUSES; cause++)
        sum += interrupt->cause_ticks[cause];
    if (sum != interrupt->started.tick - interrupt->fired.tick)
        fail_msg("%s: the causes of %s at tick %llu add up to %llu", (const char *)name,
                 interrupt->name, (unsigned long long)interrupt->fired.tick,
                 (unsigned long long)sum);
    interrupts++;
}

static uint64_t run(const bt_machine *machine, const bt_setup *setup, bt_analysis *analysis)
{
    char error[BT_ERROR_BYTES];
    bt_board *board = bt_machine_open(machine, setup, error);
    assert_string_equal(error, "");
    if (analysis) {
        bt_board_listen(board, BT_ANALYSIS_EVENTS, bt_analysis_add, analysis);
        bt_board_trace_writes(board, 0x100, 0x100);
    }
    bt_status status = bt_board_run(
        board, (bt_time)MOST_CLOCKS * bt_board_configuration(board)->cpu_ticks, MOST_FRAMES);
    if (analysis)
        bt_analysis_finish(analysis, bt_board_time(board), bt_board_frames(board),
                           status == BT_CRASHED);
    uint64_t hash = bt_board_state_hash(board);
    bt_board_destroy(board);
    return hash;
}

/* Returns the name of the first diagnosis, or "". */
static const char *analyse(const bt_machine *machine, const bt_setup *setup, const char *path)
{
    bt_analysis *analysis = bt_analysis_create(add_up, (void *)path);
    if (run(machine, setup, analysis) != run(machine, setup, NULL))
        fail_msg("%s: the analysis has changed the state", path);
    const bt_finding *finding = bt_analysis_finding(analysis, 0);
    const char *name = finding ? bt_describe_diagnosis(finding->diagnosis)->name : "";
    bt_analysis_destroy(analysis);
    return name;
}

static const char *within_repository(const char *path)
{
    return path + strlen(SOURCE_DIR "/");
}

TEST(on_every_probe)
{
    glob_t found;
    assert_int_equal(glob(SOURCE_DIR "/tests/probes/*/*.json", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        json_t *probe = json_load_file(found.gl_pathv[i], 0, NULL);
        const json_t *firmware = json_object_get(probe, "firmware");
        const char *folder = within_repository(found.gl_pathv[i]);
        char path[256];
        snprintf(path, sizeof path, "%.*s/%s", (int)(strrchr(folder, '/') - folder), folder,
                 json_string_value(firmware ? firmware : json_object_get(probe, "program")));
        bt_setup setup = {0};
        *(firmware ? &setup.firmware : &setup.program) = repository_file(path);
        analyse(bt_machine_find(json_string_value(json_object_get(probe, "machine"))), &setup,
                path);
        json_decref(probe);
    }
    globfree(&found);
    assert_true(interrupts > 10000);
}

TEST(on_every_example_and_none_draws_a_warning)
{
    glob_t found;
    assert_int_equal(glob(SOURCE_DIR "/docs/examples/*/*.prg", 0, NULL, &found), 0);
    assert_int_equal(glob(SOURCE_DIR "/docs/examples/*/*.bin", GLOB_APPEND, NULL, &found), 0);
    assert_int_equal(glob(SOURCE_DIR "/docs/examples/*/*.exe", GLOB_APPEND, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = within_repository(found.gl_pathv[i]);
        bt_setup setup = {.program = repository_file(path)};
        const char *diagnosis = analyse(bt_machine_for(&setup.program), &setup, path);
        if (*diagnosis)
            fail_msg("%s: %s", path, diagnosis);
    }
    globfree(&found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_every_probe),
        cmocka_unit_test(on_every_example_and_none_draws_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
