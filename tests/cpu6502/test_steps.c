/* Single instructions, against a simulation of the 6502's transistors. */
#include "cases.h"
#include "testing.h"

TEST(every_opcode_makes_the_bus_cycles_of_the_silicon)
{
    assert_int_equal(run_cases(SOURCE_DIR "/tests/cpu6502/vectors/steps.jsonl.gz"), 49800);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_opcode_makes_the_bus_cycles_of_the_silicon)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
