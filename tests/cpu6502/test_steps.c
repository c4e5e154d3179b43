/* Single instructions, against a simulation of the 6502's transistors. */
#include "cases.h"
#include "testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char path[4096];

TEST(every_opcode_makes_the_bus_cycles_of_the_silicon)
{
    assert_true(run_cases(path) >= 49800);
}

int main(void)
{
    const char *folder = getenv("BEAMTICK_TESTDATA");
    snprintf(path, sizeof path, "%s/vectors/m6502/steps.jsonl.gz",
             folder ? folder : SOURCE_DIR "/../shared");
    if (access(path, R_OK) != 0) {
        printf("nothing at %s\n", path);
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_opcode_makes_the_bus_cycles_of_the_silicon)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
