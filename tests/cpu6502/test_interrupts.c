/* IRQ, NMI, RDY and RES on every cycle, against a simulation of the 6502's transistors. */
#include "cases.h"
#include "testing.h"

TEST(the_pins_act_as_on_the_silicon)
{
    assert_int_equal(run_cases(SOURCE_DIR "/tests/cpu6502/vectors/interrupts.jsonl.gz"), 12963);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_pins_act_as_on_the_silicon)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
