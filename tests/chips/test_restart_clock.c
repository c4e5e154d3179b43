/* A chip whose clock is restarted keeps its registers and counts, and a raster starts frame 0. */
#include "testing.h"

#include <beamtick/acia.h>
#include <beamtick/cia.h>
#include <beamtick/glue.h>
#include <beamtick/mfp.h>
#include <beamtick/port6510.h>
#include <beamtick/ps1gpu.h>
#include <beamtick/ps1irq.h>
#include <beamtick/rootcounters.h>
#include <beamtick/vic2.h>

#include <stdlib.h>

/* What is left must also be a state that the chip would take from a file. */
static void restart(const bt_chip_type *type, void *chip, bt_time now)
{
    if (type->run)
        type->run(chip, now);
    type->restart_clock(chip, now);
    assert_true(!type->resume || type->resume(chip, 0));
}

static bt_time first_rise(const bt_chip_type *type, void *chip, unsigned output)
{
    bt_time tick = 0;
    while (!(type->outputs(chip) >> output & 1) && tick < 1000000)
        type->run(chip, ++tick);
    return tick;
}

TEST(an_mfp_timer_keeps_the_time_that_it_has_left)
{
    bt_mfp mfp;
    bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = {1, 3}});
    bt_mfp_write(&mfp, 0, BT_MFP_TADR, 100);
    bt_mfp_write(&mfp, 0, BT_MFP_TACR, 2);
    bt_mfp_write(&mfp, 6000, BT_MFP_IERA, 0x20);
    bt_mfp_write(&mfp, 6000, BT_MFP_IMRA, 0x20);
    restart(&bt_mfp_type, &mfp, 6000 + 1200);
    assert_int_equal(bt_mfp_peek(&mfp, 0, BT_MFP_TADR), 60);
    assert_int_equal(first_rise(&bt_mfp_type, &mfp, BT_MFP_IRQ), 3 * 10 * 100 - 1200);
}

TEST(the_mfp_counts_no_edge_of_a_wave_twice)
{
    bt_mfp mfp;
    bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = {1, 3}});
    bt_mfp_write(&mfp, 0, BT_MFP_TBDR, 100);
    bt_mfp_write(&mfp, 0, BT_MFP_TBCR, 8);
    bt_mfp_set_wave(&mfp, 0, BT_MFP_TBI,
                    &(bt_wave){.first = 10, .period = 100, .width = 10, .count = 5});
    restart(&bt_mfp_type, &mfp, 1000);
    assert_int_equal(bt_mfp_peek(&mfp, 1000, BT_MFP_TBDR), 95);
}

TEST(glue_starts_a_frame_in_its_mode_and_keeps_its_requests)
{
    bt_glue glue;
    bt_glue_init(&glue, &(bt_glue_config){0});
    bt_glue_write(&glue, 1000, BT_GLUE_SYNC, BT_GLUE_SYNC_50HZ);
    bt_glue_write(&glue, 1000, BT_GLUE_BASE_HIGH, 7);
    bt_glue_acknowledge(&glue, 500000, BT_GLUE_VBL);
    restart(&bt_glue_type, &glue, 500001);
    assert_int_equal(bt_glue_outputs(&glue), 1 << BT_GLUE_HBL);
    assert_int_equal(bt_glue_peek(&glue, 0, BT_GLUE_COUNTER_HIGH), 7);
    assert_int_equal(bt_glue_type.frame_end(&glue, 0), 512 * 313);
    assert_int_equal(first_rise(&bt_glue_type, &glue, BT_GLUE_VBL), 64);
}

TEST(an_acia_finishes_the_character_that_it_is_sending)
{
    enum { EIGHT_BITS_AND_TRANSMIT_IRQ_AT_16 = 0x35, BIT = 16 };
    bt_acia acia;
    bt_acia_init(&acia, &(bt_acia_config){0});
    bt_acia_write(&acia, 0, BT_ACIA_CONTROL, EIGHT_BITS_AND_TRANSMIT_IRQ_AT_16);
    bt_acia_write(&acia, 1599, BT_ACIA_DATA, 1);
    bt_acia_write(&acia, 1601, BT_ACIA_DATA, 2);
    restart(&bt_acia_type, &acia, 1600 + 3 * BIT);
    assert_int_equal(first_rise(&bt_acia_type, &acia, BT_ACIA_IRQ), 7 * BIT);
}

TEST(a_cia_goes_on_as_one_that_was_left_alone)
{
    enum { NOW = 2500, MAINS_PERIOD = 100 };
    bt_cia cia;
    bt_cia_init(&cia, &(bt_cia_config){.mains = {1, MAINS_PERIOD}});
    bt_cia_write(&cia, 1, BT_CIA_TOD_10THS, 0);
    bt_cia_write(&cia, 2, BT_CIA_ICR, 0x81);
    bt_cia_write(&cia, 3, BT_CIA_TA_HI, 0x10);
    bt_cia_write(&cia, 9, BT_CIA_CRA, 0x11);
    bt_cia alone = cia;
    restart(&bt_cia_type, &cia, NOW);
    for (bt_time tick = 0; tick < 5000; tick += 7)
        for (unsigned reg = 0; reg < BT_CIA_REGISTERS; reg++)
            assert_int_equal(bt_cia_peek(&cia, tick, reg), bt_cia_peek(&alone, NOW + tick, reg));
}

TEST(a_cia_that_is_made_like_another_goes_on_as_that_one_does)
{
    enum { NOW = 2500 };
    bt_cia first, second;
    bt_cia_init(&first, &(bt_cia_config){0});
    bt_cia_write(&first, 3, BT_CIA_TA_HI, 0x10);
    bt_cia_write(&first, 9, BT_CIA_CRA, 0x11);
    bt_cia_run(&first, NOW);
    bt_cia_init(&second, &(bt_cia_config){.like = &first});
    for (bt_time tick = 0; tick < 5000; tick += 7)
        for (unsigned reg = 0; reg < BT_CIA_REGISTERS; reg++)
            assert_int_equal(bt_cia_peek(&second, tick, reg), bt_cia_peek(&first, NOW + tick, reg));
}

TEST(the_vic_starts_a_frame_with_its_registers_and_its_bank)
{
    static const uint8_t page[0x1000];
    bt_vic2_view view = {.colours = page};
    for (size_t i = 0; i < COUNT(view.pages); i++)
        view.pages[i] = page;
    const bt_chip_type *type = &bt_vic2_type;
    void *vic = calloc(1, type->size);
    type->init(vic, &(bt_vic2_board_config){.view = &view});
    type->set_pin(vic, 100, BT_VIC2_VA15, true);
    type->write(vic, 100, BT_VIC2_RASTER, 10);
    type->write(vic, 5000, BT_VIC2_IRQ_FLAGS, 1);
    type->write(vic, 5001, BT_VIC2_IRQ_MASK, 1);
    restart(type, vic, 5555);
    bt_vic2_range fetches[2];
    bt_vic2_fetches(vic, fetches);
    assert_int_equal(fetches[0].address >> 14, 2);
    assert_int_equal(first_rise(type, vic, BT_VIC2_IRQ), 10 * 63);
    free(vic);
}

TEST(a_faded_bit_of_the_6510s_port_stays_faded)
{
    for (bt_time now = 1500; now <= 2500; now += 1000) {
        bt_port6510 port;
        bt_port6510_init(&port, &(bt_port6510_config){.fade_ticks = 1000});
        bt_port6510_write(&port, 0, BT_PORT6510_DIRECTION, 0xFF);
        bt_port6510_write(&port, 0, BT_PORT6510_DATA, 0xFF);
        bt_port6510_write(&port, 1000, BT_PORT6510_DIRECTION, 0);
        restart(&bt_port6510_type, &port, now);
        assert_int_equal(bt_port6510_peek(&port, 0, BT_PORT6510_DATA), now < 2000 ? 0xFF : 0x3F);
        assert_int_equal(bt_port6510_peek(&port, 1001, BT_PORT6510_DATA), 0x3F);
    }
}

TEST(the_gpu_starts_a_field_in_its_mode)
{
    enum { PAL_MODE = 0x08000008, PAL_LINE_CLOCKS = 3405 };
    bt_ps1gpu gpu;
    bt_ps1gpu_init(&gpu, &(bt_ps1gpu_config){.clock = {1, 1}});
    bt_ps1gpu_write(&gpu, 1000, BT_PS1GPU_GP1, PAL_MODE);
    restart(&bt_ps1gpu_type, &gpu, 2000000);
    assert_int_equal(bt_ps1gpu_type.frame_end(&gpu, 0), 314 * PAL_LINE_CLOCKS);
    assert_int_equal(bt_wave_next_edge(bt_ps1gpu_wave(&gpu, BT_PS1GPU_HBLANK), 0), 0x200);
    assert_int_equal(first_rise(&bt_ps1gpu_type, &gpu, BT_PS1GPU_IRQ0), 256 * PAL_LINE_CLOCKS);
}

TEST(a_root_counter_goes_on_as_one_that_was_left_alone)
{
    for (bt_time now = 1000; now < 1110; now++) {
        bt_rootcounters chip;
        bt_rootcounters_init(&chip, NULL);
        bt_rootcounters_write(&chip, 1000, BT_ROOTCOUNTER(2, TARGET), 100);
        bt_rootcounters_write(&chip, 1000, BT_ROOTCOUNTER(2, MODE), 0x58);
        bt_rootcounters alone = chip;
        restart(&bt_rootcounters_type, &chip, now);
        for (bt_time tick = 0; tick < 300; tick++) {
            assert_int_equal(bt_rootcounters_read(&chip, tick, BT_ROOTCOUNTER(2, COUNT)),
                             bt_rootcounters_read(&alone, now + tick, BT_ROOTCOUNTER(2, COUNT)));
            assert_int_equal(bt_rootcounters_outputs(&chip), bt_rootcounters_outputs(&alone));
        }
    }
}

TEST(an_old_request_of_the_playstation_can_be_acknowledged_at_once)
{
    bt_ps1irq irq;
    bt_ps1irq_init(&irq);
    bt_ps1irq_set_pin(&irq, 500, BT_PS1IRQ_VBLANK, true);
    restart(&bt_ps1irq_type, &irq, 1000);
    assert_int_equal(bt_ps1irq_peek(&irq, BT_PS1IRQ_STAT), 1);
    bt_ps1irq_write(&irq, 0, BT_PS1IRQ_STAT, 0);
    assert_int_equal(bt_ps1irq_peek(&irq, BT_PS1IRQ_STAT), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_mfp_timer_keeps_the_time_that_it_has_left),
        cmocka_unit_test(the_mfp_counts_no_edge_of_a_wave_twice),
        cmocka_unit_test(glue_starts_a_frame_in_its_mode_and_keeps_its_requests),
        cmocka_unit_test(an_acia_finishes_the_character_that_it_is_sending),
        cmocka_unit_test(a_cia_goes_on_as_one_that_was_left_alone),
        cmocka_unit_test(a_cia_that_is_made_like_another_goes_on_as_that_one_does),
        cmocka_unit_test(the_vic_starts_a_frame_with_its_registers_and_its_bank),
        cmocka_unit_test(a_faded_bit_of_the_6510s_port_stays_faded),
        cmocka_unit_test(the_gpu_starts_a_field_in_its_mode),
        cmocka_unit_test(a_root_counter_goes_on_as_one_that_was_left_alone),
        cmocka_unit_test(an_old_request_of_the_playstation_can_be_acknowledged_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
