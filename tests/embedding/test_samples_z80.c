/* The samples at the top of z80.h and look.h, with the names that they take for granted. */
#include "testing.h"

#include <beamtick/z80.h>

/* Memory is all EI, but for a NOP at the end of each 256 bytes. */
static void host_cycle(void *context, bt_z80_cycle *cycle)
{
    if (cycle->access == BT_Z80_ACKNOWLEDGE && !*(bt_time *)context)
        *(bt_time *)context = cycle->start;
    else if (cycle->access == BT_Z80_FETCH)
        cycle->data = cycle->address % 256 == 255 ? 0x00 : 0xFB;
}

TEST(z80_and_look_sample)
{
    bt_time acknowledged = 0;
    void *host = &acknowledged;
#include "samples/z80.inc"
    assert_int_equal(acknowledged, 256 * 4);
#include "samples/look.inc"
    assert_int_equal(bt_z80_look(&cpu).clock, 1024 + 13 + (256 - 0x38) * 4 + 13 + 39 * 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(z80_and_look_sample)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
