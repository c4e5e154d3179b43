/* Every case of SingleStepTests/m68000: the final state, and each bus cycle. */
#include "public_cases.h"
#include "public_data.h"
#include "testing.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>

enum { SR_T = 0x8000, SR_S = 0x2000, OPCODE_TRAPV = 0x4E76 };

static glob_t files;
static public_case expected;
static rig subject;

static struct {
    unsigned cases, failed, fast, trapv_amended, postincrement_amended;
} tally;

/* The vectors were recorded on MAME. In two things fx68k, which runs the chip's microcode, says
 * otherwise, and we follow it: see docs/accuracy.md. These functions amend what a case expects. */

/* The prefetch of a TRAPV that traps is still made in user mode. */
static void amend_trapv(public_case *c)
{
    if (c->initial.registers[STATE_IR] == OPCODE_TRAPV && c->cycle_count > 1 &&
        !(c->initial.registers[STATE_SR] & SR_S)) {
        c->cycles[0].function_code = BT_M68K_FC_PROGRAM;
        tally.trapv_amended++;
    }
}

/* An (An)+ register does not move when its read ends in an address error. */
static void amend_postincrement(public_case *c)
{
    unsigned dead = 0;
    while (dead < c->cycle_count && c->cycles[dead].kind != KIND_DEAD_READ)
        dead++;
    if (dead == c->cycle_count || !(c->cycles[dead].function_code & BT_M68K_FC_DATA))
        return;
    uint32_t opcode = c->initial.registers[STATE_IR];
    bool is_cmpm = (opcode & 0xF138) == 0xB108 && (opcode & 0xC0) != 0xC0;
    if ((opcode & 070) != 030 && !is_cmpm)
        return;
    unsigned n = 8 + (opcode & 7); /* A7 stands where USP does; SSP is never odd here */
    if (c->final.registers[n] == c->initial.registers[n] + 2 && (c->initial.registers[n] & 1)) {
        c->final.registers[n] -= 2;
        tally.postincrement_amended++;
    }
}

/* A traced instruction never takes the fast path. Where T plays no other part, it is cleared. */
static void clear_trace(public_case *c)
{
    bool uses_sr = strstr(c->name, "SR ") || strstr(c->name, "RTE") || strstr(c->name, "STOP");
    if (!uses_sr && (c->final.registers[STATE_SR] & SR_T)) {
        c->initial.registers[STATE_SR] &= ~(uint32_t)SR_T;
        c->final.registers[STATE_SR] &= ~(uint32_t)SR_T;
    }
}

static bool same_cycle(const bt_m68k_cycle *found, unsigned length, const public_cycle *want)
{
    uint32_t lanes = (found->upper ? 0xFF00 : 0) | (found->lower ? 0x00FF : 0);
    return found->start == want->start && length == want->clocks &&
           found->write == (want->kind == KIND_WRITE) &&
           found->function_code == want->function_code && found->address == want->address &&
           found->upper == want->upper && found->lower == want->lower &&
           (found->data & lanes) == (want->data & lanes);
}

/* A dead cycle never reaches the bus. It shows in the times of the others, and in the frame. */
static bool same_cycles(const rig *r, const public_case *c)
{
    unsigned made = 0;
    for (const public_cycle *want = c->cycles; want < c->cycles + c->cycle_count; want++) {
        if (want->kind == KIND_DEAD_READ || want->kind == KIND_DEAD_WRITE)
            continue;
        const bt_m68k_cycle *found = &r->cycles[made].bus;
        if (made == r->cycle_count || !same_cycle(found, r->cycles[made].length, want)) {
            printf("  cycle %u at %u is fc %u %X=%X; wanted at %u, fc %u %X=%X\n", made,
                   (unsigned)found->start, found->function_code, found->address, found->data,
                   want->start, want->function_code, want->address, want->data);
            return false;
        }
        made++;
    }
    return made == r->cycle_count;
}

static void run_case(const char *path, rig_way way)
{
    amend_trapv(&expected);
    amend_postincrement(&expected);
    if (way == RIG_PAGED)
        clear_trace(&expected);
    rig_clear(&expected.final);
    rig_run(&subject, &expected.initial, &(rig_script){0}, way, expected.clocks);
    tally.cases++;
    tally.fast += subject.ran_fast;
    if ((way != RIG_PAGED && !same_cycles(&subject, &expected)) ||
        !rig_ended_in(&subject, &expected.final)) {
        printf("%s: %s\n", strrchr(path, '/') + 1, expected.name);
        tally.failed++;
    }
}

static void run_all(rig_way way)
{
    memset(&tally, 0, sizeof tally);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        uint32_t count;
        gzFile file = open_public_file(files.gl_pathv[i], &count);
        for (; count; count--) {
            read_public_case(file, &expected);
            run_case(files.gl_pathv[i], way);
        }
        gzclose(file);
    }
    printf("%u cases, %u on the fast path; amended: %u TRAPV, %u (An)+\n", tally.cases, tally.fast,
           tally.trapv_amended, tally.postincrement_amended);
    assert_int_not_equal(tally.cases, 0);
    assert_int_equal(tally.failed, 0);
}

TEST(every_case_matches_when_run_whole)
{
    run_all(RIG_WHOLE);
}

TEST(every_case_matches_when_run_one_clock_at_a_time)
{
    run_all(RIG_BY_CLOCK);
}

TEST(every_case_matches_on_the_fast_path)
{
    run_all(RIG_PAGED);
    assert_true(tally.fast > tally.cases / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_case_matches_when_run_whole),
        cmocka_unit_test(every_case_matches_when_run_one_clock_at_a_time),
        cmocka_unit_test(every_case_matches_on_the_fast_path),
    };
    if (glob(public_data_path("vectors/m68000/*.json.bin*"), 0, NULL, &files) != 0) {
        printf("nothing at %s\n", public_data_path("vectors/m68000"));
        return EXIT_SKIPPED;
    }
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    globfree(&files);
    return failed;
}
