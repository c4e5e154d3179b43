/* Facts about the MFP that no probe shows. Figures are the data sheet's; a tick is an XTAL clock.
 */
#include "testing.h"

#include <beamtick/mfp.h>

enum { TIMER_A_BIT = 0x20, TIMER_B_BIT = 0x01, EVENT_COUNT = 8, PULSE_WIDTH_4 = 9, BY_4 = 1 };

static bt_mfp open_mfp(bt_ratio xtal)
{
    bt_mfp mfp;
    bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = xtal, .input_levels = 0xFF});
    const unsigned opened[] = {BT_MFP_IERA, BT_MFP_IERB, BT_MFP_IMRA, BT_MFP_IMRB};
    for (size_t i = 0; i < COUNT(opened); i++)
        bt_mfp_write(&mfp, 0, opened[i], 0xFF);
    bt_mfp_write(&mfp, 0, BT_MFP_VR, 0x40);
    return mfp;
}

static bt_mfp start_timer_a(uint8_t control, uint8_t data)
{
    bt_mfp mfp = open_mfp((bt_ratio){1, 1});
    bt_mfp_write(&mfp, 0, BT_MFP_TADR, data);
    bt_mfp_write(&mfp, 0, BT_MFP_TACR, control);
    return mfp;
}

TEST(sixteen_channels_answer_from_the_highest_down)
{
    bt_mfp mfp = open_mfp((bt_ratio){1, 1});
    for (unsigned channel = 0; channel < 16; channel++)
        bt_mfp_raise(&mfp, 0, (bt_mfp_channel)channel);
    for (int vector = 0x4F; vector >= 0x40; vector--)
        assert_int_equal(bt_mfp_acknowledge(&mfp, 0), vector);
    assert_false(bt_mfp_irq(&mfp));
}

TEST(each_pin_has_its_channel_and_fires_on_the_edge_that_aer_selects)
{
    static const int channels[] = {0, 1, 2, 3, 6, 7, 14, 15};
    bt_mfp mfp = open_mfp((bt_ratio){1, 1});
    for (unsigned pin = 0; pin < 8; pin++) {
        bt_mfp_set_pin(&mfp, 0, (bt_mfp_pin)pin, false);
        assert_int_equal(bt_mfp_acknowledge(&mfp, 0), 0x40 + channels[pin]);
    }
    bt_mfp_write(&mfp, 0, BT_MFP_AER, 0xFF);
    assert_false(bt_mfp_irq(&mfp));
    bt_mfp_set_pin(&mfp, 0, BT_MFP_I6, true);
    assert_int_equal(bt_mfp_acknowledge(&mfp, 0), 0x4E);
}

TEST(an_output_pin_reads_its_latch_and_does_not_fire)
{
    bt_mfp mfp = open_mfp((bt_ratio){1, 1});
    bt_mfp_write(&mfp, 0, BT_MFP_GPIP, 0x05);
    bt_mfp_write(&mfp, 0, BT_MFP_DDR, 0x0F);
    bt_mfp_set_pin(&mfp, 0, BT_MFP_I0, false);
    assert_int_equal(bt_mfp_read(&mfp, 0, BT_MFP_GPIP), 0xF5);
    assert_false(bt_mfp_irq(&mfp));
}

TEST(a_chip_whose_request_was_masked_does_not_answer)
{
    bt_mfp mfp = start_timer_a(BY_4, 1);
    bt_mfp_write(&mfp, 4, BT_MFP_IMRA, 0);
    assert_int_equal(bt_mfp_acknowledge(&mfp, 5), -1);
    assert_int_equal(bt_mfp_read(&mfp, 5, BT_MFP_IPRA), TIMER_A_BIT);
}

TEST(an_event_between_the_read_and_the_write_of_a_bclr_on_ipr_is_wiped_out)
{
    bt_mfp mfp = start_timer_a(BY_4, 10);
    uint8_t pending = bt_mfp_read(&mfp, 39, BT_MFP_IPRA);
    assert_int_equal(bt_mfp_peek(&mfp, 40, BT_MFP_IPRA), TIMER_A_BIT);
    bt_mfp_write(&mfp, 41, BT_MFP_IPRA, pending & (uint8_t)~TIMER_B_BIT);
    assert_false(bt_mfp_irq(&mfp));
}

TEST(a_timer_stopped_at_1_stays_at_1)
{
    bt_mfp mfp = start_timer_a(BY_4, 3);
    bt_mfp_write(&mfp, 9, BT_MFP_TACR, 0);
    assert_int_equal(bt_mfp_read(&mfp, 100, BT_MFP_TADR), 1);
}

TEST(a_new_prescaler_keeps_the_counter_and_counts_within_200_clocks)
{
    bt_mfp mfp = start_timer_a(BY_4, 100);
    bt_mfp_write(&mfp, 42, BT_MFP_TACR, 7);
    assert_int_equal(bt_mfp_peek(&mfp, 42, BT_MFP_TADR), 90);
    assert_int_equal(bt_mfp_peek(&mfp, 242, BT_MFP_TADR), 89);
}

TEST(the_output_toggles_at_each_time_out_and_bit_4_clears_it_but_not_the_count)
{
    bt_mfp mfp = start_timer_a(BY_4, 10);
    bt_mfp_run(&mfp, 44);
    assert_true(bt_mfp_outputs(&mfp) >> BT_MFP_TAO & 1);
    bt_mfp_write(&mfp, 44, BT_MFP_TACR, 0x10 | BY_4);
    assert_false(bt_mfp_outputs(&mfp) >> BT_MFP_TAO & 1);
    assert_int_equal(bt_mfp_peek(&mfp, 48, BT_MFP_TADR), 8);
}

TEST(timer_a_counts_falling_edges_of_tai_or_rising_ones_with_aer_bit_4)
{
    bt_mfp mfp = start_timer_a(EVENT_COUNT, 9);
    bt_mfp_set_pin(&mfp, 10, BT_MFP_TAI, true);
    assert_int_equal(bt_mfp_peek(&mfp, 10, BT_MFP_TADR), 9);
    bt_mfp_set_pin(&mfp, 20, BT_MFP_TAI, false);
    assert_int_equal(bt_mfp_peek(&mfp, 20, BT_MFP_TADR), 8);
    bt_mfp_write(&mfp, 30, BT_MFP_AER, 0x10);
    bt_mfp_set_pin(&mfp, 40, BT_MFP_TAI, true);
    assert_int_equal(bt_mfp_peek(&mfp, 40, BT_MFP_TADR), 7);
}

TEST(pulse_width_mode_times_the_pulse_and_fires_channel_6_at_its_end_in_place_of_gpip4)
{
    bt_mfp mfp = start_timer_a(0, 200);
    bt_mfp_write(&mfp, 0, BT_MFP_TACR, PULSE_WIDTH_4);
    bt_mfp_set_pin(&mfp, 0, BT_MFP_I4, false);
    bt_mfp_run(&mfp, 399);
    assert_false(bt_mfp_irq(&mfp));
    bt_mfp_set_pin(&mfp, 400, BT_MFP_TAI, true); /* AER is 0, so the pulse was the low level */
    assert_int_equal(bt_mfp_acknowledge(&mfp, 400), 0x46);
    assert_int_equal(bt_mfp_read(&mfp, 9000, BT_MFP_TADR), 100);
}

TEST(reset_stops_the_timers_and_clears_all_but_their_data)
{
    bt_mfp mfp = start_timer_a(BY_4, 10);
    bt_mfp_write(&mfp, 0, BT_MFP_DDR, 0xFF);
    bt_mfp_reset(&mfp, 48);
    for (unsigned reg = BT_MFP_AER; reg <= BT_MFP_TCDCR; reg++)
        assert_int_equal(bt_mfp_read(&mfp, 48, reg), 0);
    assert_int_equal(bt_mfp_read(&mfp, 1000, BT_MFP_TADR), 8);
}

TEST(the_usart_keeps_its_registers_and_is_always_ready_to_send)
{
    bt_mfp mfp = open_mfp((bt_ratio){1, 1});
    bt_mfp_write(&mfp, 0, BT_MFP_UCR, 0x88);
    bt_mfp_write(&mfp, 0, BT_MFP_TSR, 0x01);
    bt_mfp_write(&mfp, 0, BT_MFP_UDR, 'A');
    assert_int_equal(bt_mfp_read(&mfp, 0, BT_MFP_UCR), 0x88);
    assert_int_equal(bt_mfp_read(&mfp, 0, BT_MFP_TSR), 0x81);
    assert_int_equal(bt_mfp_read(&mfp, 0, BT_MFP_REGISTERS), 0xFF);
}

TEST(a_200_hz_timer_is_still_on_the_second_after_ten_years_on_both_crystals)
{
    static const uint32_t cpu_hz[] = {8021247, 8010600};
    for (size_t i = 0; i < COUNT(cpu_hz); i++) {
        bt_mfp mfp = open_mfp((bt_ratio){2457600, cpu_hz[i]});
        bt_mfp_write(&mfp, 0, BT_MFP_TCDR, 192);
        bt_mfp_write(&mfp, 0, BT_MFP_TCDCR, 0x50);
        bt_time ten_years = UINT64_C(3650) * 86400 * cpu_hz[i];
        assert_int_equal(bt_mfp_acknowledge(&mfp, ten_years - 1), 0x45);
        assert_int_equal(bt_mfp_next_event(&mfp), ten_years);
    }
}

TEST(a_timer_that_cannot_interrupt_asks_for_no_attention)
{
    bt_mfp mfp = start_timer_a(BY_4, 1);
    bt_mfp_write(&mfp, 0, BT_MFP_IMRA, 0);
    assert_int_equal(bt_mfp_next_event(&mfp), BT_NEVER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sixteen_channels_answer_from_the_highest_down),
        cmocka_unit_test(each_pin_has_its_channel_and_fires_on_the_edge_that_aer_selects),
        cmocka_unit_test(an_output_pin_reads_its_latch_and_does_not_fire),
        cmocka_unit_test(a_chip_whose_request_was_masked_does_not_answer),
        cmocka_unit_test(an_event_between_the_read_and_the_write_of_a_bclr_on_ipr_is_wiped_out),
        cmocka_unit_test(a_timer_stopped_at_1_stays_at_1),
        cmocka_unit_test(a_new_prescaler_keeps_the_counter_and_counts_within_200_clocks),
        cmocka_unit_test(the_output_toggles_at_each_time_out_and_bit_4_clears_it_but_not_the_count),
        cmocka_unit_test(timer_a_counts_falling_edges_of_tai_or_rising_ones_with_aer_bit_4),
        cmocka_unit_test(
            pulse_width_mode_times_the_pulse_and_fires_channel_6_at_its_end_in_place_of_gpip4),
        cmocka_unit_test(reset_stops_the_timers_and_clears_all_but_their_data),
        cmocka_unit_test(the_usart_keeps_its_registers_and_is_always_ready_to_send),
        cmocka_unit_test(a_200_hz_timer_is_still_on_the_second_after_ten_years_on_both_crystals),
        cmocka_unit_test(a_timer_that_cannot_interrupt_asks_for_no_attention),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
