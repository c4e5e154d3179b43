/* The 6510's port alone. The C64's tests have it in place. */
#include "testing.h"

#include <beamtick/port6510.h>

enum { FADE_TICKS = 1000 };

static bt_port6510 port;

static void drive_all_high(void)
{
    bt_port6510_init(&port, &(bt_port6510_config){
                                .pulled_up = 0x17, .pulled_down = 0x20, .fade_ticks = FADE_TICKS});
    bt_port6510_write(&port, 1, BT_PORT6510_DATA, 0xFF);
    bt_port6510_write(&port, 2, BT_PORT6510_DIRECTION, 0xFF);
}

TEST(bits_6_and_7_keep_their_charge_for_just_the_fade_time)
{
    drive_all_high();
    bt_port6510_write(&port, 50, BT_PORT6510_DIRECTION, 0);
    assert_int_equal(bt_port6510_peek(&port, 50 + FADE_TICKS, BT_PORT6510_DATA), 0xDF);
    assert_int_equal(bt_port6510_peek(&port, 51 + FADE_TICKS, BT_PORT6510_DATA), 0x1F);
}

TEST(a_reset_makes_every_line_an_input)
{
    drive_all_high();
    assert_int_equal(bt_port6510_outputs(&port), 0x3F);
    bt_port6510_type.reset(&port, 50);
    assert_int_equal(bt_port6510_peek(&port, 50, BT_PORT6510_DIRECTION), 0);
    assert_int_equal(bt_port6510_outputs(&port), 0x1F);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bits_6_and_7_keep_their_charge_for_just_the_fade_time),
        cmocka_unit_test(a_reset_makes_every_line_an_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
