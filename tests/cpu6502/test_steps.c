/* Single instructions, against a simulation of the 6502's transistors. */
#include "cases.h"
#include "public_data.h"
#include "testing.h"

#include <unistd.h>

static const char *path;

TEST(every_opcode_makes_the_bus_cycles_of_the_silicon)
{
    assert_true(run_cases(path) >= 49800);
}

int main(void)
{
    path = public_data_path("vectors/m6502/steps.jsonl.gz");
    if (access(path, R_OK) != 0) {
        printf("nothing at %s\n", path);
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_opcode_makes_the_bus_cycles_of_the_silicon)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
