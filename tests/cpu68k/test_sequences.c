/* Whole bus traces of interrupts, STOP, trace and bus errors. */
#include "json_cases.h"
#include "testing.h"

#include <stdio.h>
#include <string.h>

static rig subject;

static bool is_text(const json_t *value, const char *text)
{
    return strcmp(json_string_value(value), text) == 0;
}

static bt_m68k_answer read_answer(const json_t *name)
{
    return is_text(name, "vpa")    ? BT_M68K_VPA
           : is_text(name, "berr") ? BT_M68K_BERR
                                   : BT_M68K_DTACK;
}

static rig_script read_script(const json_t *sequence)
{
    const json_t *bus_error = json_object_get(sequence, "bus_error");
    rig_script script = {.waits = number_in(sequence, "waits"),
                         .e_fall = (unsigned)number_in(sequence, "e_fall"),
                         .has_bus_error = json_is_object(bus_error),
                         .bus_error_address = (uint32_t)number_in(bus_error, "address"),
                         .bus_error_at = number_in(bus_error, "at")};
    const json_t *changes = json_object_get(sequence, "ipl");
    for (unsigned i = 0; i < json_array_size(changes); script.change_count = ++i) {
        script.changes[i].clock = number_at(json_array_get(changes, i), 0);
        script.changes[i].level = (unsigned)number_at(json_array_get(changes, i), 1);
    }
    const json_t *answers = json_object_get(sequence, "iack");
    for (size_t i = 0; i < json_array_size(answers); i++) {
        const json_t *answer = json_array_get(answers, i);
        script.acknowledges[i] =
            (rig_answer){read_answer(json_object_get(answer, "answer")), number_in(answer, "at"),
                         (uint8_t)number_in(answer, "vector")};
    }
    return script;
}

static bool same_cycle(const bt_m68k_cycle *found, unsigned length, const json_t *want)
{
    int lanes = (found->upper ? 0xFF00 : 0) | (found->lower ? 0x00FF : 0);
    return (int)found->start == number_at(want, 0) && (int)length == number_at(want, 1) &&
           found->write == is_text(json_array_get(want, 2), "w") &&
           found->function_code == number_at(want, 3) &&
           (int)found->address == number_at(want, 4) && found->upper == number_at(want, 5) &&
           found->lower == number_at(want, 6) &&
           (json_is_null(json_array_get(want, 7)) ||
            (found->data & lanes) == (number_at(want, 7) & lanes)) &&
           found->answer == read_answer(json_array_get(want, 8));
}

static bool same_cycles(const json_t *cycles)
{
    for (unsigned i = 0; i < subject.cycle_count; i++) {
        const json_t *want = json_array_get(cycles, i);
        if (!want || !same_cycle(&subject.cycles[i].bus, subject.cycles[i].length, want)) {
            printf("  cycle %u differs\n", i);
            return false;
        }
    }
    return subject.cycle_count == json_array_size(cycles);
}

/* The vectors list no start for a bus error entry, and call an illegal opcode's a "fault". */
static bool same_starts(const json_t *starts)
{
    size_t matched = 0;
    for (unsigned i = 0; i < subject.start_count; i++) {
        bt_m68k_activity activity = subject.starts[i].activity;
        if (activity == BT_M68K_FAULT)
            continue;
        const json_t *want = json_array_get(starts, matched++);
        if (!want || (int)subject.starts[i].clock != number_at(want, 0) ||
            (activity == BT_M68K_INTERRUPT) != is_text(json_array_get(want, 1), "interrupt") ||
            (activity == BT_M68K_TRACE) != is_text(json_array_get(want, 1), "trace")) {
            printf("  the start at %u differs\n", subject.starts[i].clock);
            return false;
        }
    }
    return matched == json_array_size(starts);
}

static void run_all(rig_way way)
{
    static rig_state initial;
    static rig_state final;
    json_t *sequences = json_load_file(SOURCE_DIR "/tests/cpu68k/vectors/sequences.json", 0, NULL);
    assert_int_equal(json_array_size(sequences), 76);
    unsigned failed = 0;
    for (size_t i = 0; i < json_array_size(sequences); i++) {
        const json_t *sequence = json_array_get(sequences, i);
        rig_script script = read_script(sequence);
        if (way == RIG_PAGED && (script.waits || script.has_bus_error))
            continue; /* pages have neither */
        read_json_state(json_object_get(sequence, "initial"), &initial);
        read_json_state(json_object_get(sequence, "final"), &final);
        rig_run(&subject, &initial, &script, way, (unsigned)number_in(sequence, "length"));
        if ((way != RIG_PAGED && !same_cycles(json_object_get(sequence, "transactions"))) ||
            (way == RIG_BY_CLOCK && !same_starts(json_object_get(sequence, "starts"))) ||
            !rig_ended_in(&subject, &final)) {
            printf("%s\n", json_string_value(json_object_get(sequence, "name")));
            failed++;
        }
    }
    json_decref(sequences);
    assert_int_equal(failed, 0);
}

TEST(every_sequence_matches_when_run_whole)
{
    run_all(RIG_WHOLE);
}

TEST(every_sequence_matches_when_run_one_clock_at_a_time)
{
    run_all(RIG_BY_CLOCK);
}

TEST(every_sequence_without_waits_matches_with_memory_in_pages)
{
    run_all(RIG_PAGED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sequence_matches_when_run_whole),
        cmocka_unit_test(every_sequence_matches_when_run_one_clock_at_a_time),
        cmocka_unit_test(every_sequence_without_waits_matches_with_memory_in_pages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
