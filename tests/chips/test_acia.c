/* The 6850, by its data sheet. A tick is one of its clocks. */
#include "testing.h"

#include <beamtick/acia.h>

enum { MASTER_RESET = 0x03, BY_64_8N1 = 0x16, TRANSMIT_IRQ = 0x20, RECEIVE_IRQ = 0x80 };

static bt_acia open_acia(uint8_t control)
{
    bt_acia acia;
    bt_acia_init(&acia, &(bt_acia_config){0});
    bt_acia_write(&acia, 0, BT_ACIA_CONTROL, control);
    return acia;
}

TEST(a_second_character_waits_ten_bit_times_for_the_first)
{
    bt_acia acia = open_acia(BY_64_8N1 | TRANSMIT_IRQ);
    bt_acia_write(&acia, 10, BT_ACIA_DATA, 1);
    assert_int_equal(bt_acia_peek(&acia, 63, BT_ACIA_CONTROL), 0);
    assert_int_equal(bt_acia_read(&acia, 64, BT_ACIA_CONTROL), 0x82);
    bt_acia_write(&acia, 70, BT_ACIA_DATA, 2);
    assert_int_equal(bt_acia_outputs(&acia), 0);
    assert_int_equal(bt_acia_next_event(&acia), 64 + 640);
}

TEST(a_received_character_interrupts_until_it_is_read_and_another_overruns)
{
    bt_acia acia = open_acia(BY_64_8N1 | RECEIVE_IRQ);
    bt_acia_receive(&acia, 5, 0x39);
    assert_int_equal(bt_acia_read(&acia, 5, BT_ACIA_CONTROL), 0x83);
    bt_acia_receive(&acia, 700, 0xB9);
    assert_int_equal(bt_acia_read(&acia, 700, BT_ACIA_CONTROL), 0xA3);
    assert_int_equal(bt_acia_read(&acia, 700, BT_ACIA_DATA), 0x39);
    assert_int_equal(bt_acia_outputs(&acia), 0);
}

TEST(a_master_reset_clears_the_status_and_holds_it_clear)
{
    bt_acia acia = open_acia(BY_64_8N1);
    bt_acia_receive(&acia, 5, 1);
    bt_acia_write(&acia, 6, BT_ACIA_CONTROL, MASTER_RESET);
    bt_acia_receive(&acia, 7, 2);
    assert_int_equal(bt_acia_read(&acia, 8, BT_ACIA_CONTROL), 0);
    bt_acia_write(&acia, 9, BT_ACIA_CONTROL, BY_64_8N1);
    assert_int_equal(bt_acia_read(&acia, 9, BT_ACIA_CONTROL), 0x02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_second_character_waits_ten_bit_times_for_the_first),
        cmocka_unit_test(a_received_character_interrupts_until_it_is_read_and_another_overruns),
        cmocka_unit_test(a_master_reset_clears_the_status_and_holds_it_clear),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
