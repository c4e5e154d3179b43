/* After a year in one step, each timer fires on the tick that arithmetic gives. */
#include "testing.h"

#include <beamtick/cia.h>
#include <beamtick/lspc.h>
#include <beamtick/mfp.h>
#include <beamtick/rootcounters.h>

#define YEAR_SECONDS UINT64_C(31557600)

/* The first of `first`, `first + period` and so on that is after `tick`. */
static bt_time first_after(bt_time first, bt_time period, bt_time tick)
{
    return first + ((tick - first) / period + 1) * period;
}

TEST(the_mfps_timers_with_each_prescaler)
{
    enum { HZ = 32084988, XTAL_HZ = 2457600, COUNT = 251 };
    static const unsigned prescalers[] = {4, 10, 16, 50, 64, 100, 200};
    for (unsigned mode = 1; mode <= COUNT(prescalers); mode++) {
        bt_mfp mfp;
        bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = {XTAL_HZ, HZ}});
        bt_mfp_write(&mfp, 0, BT_MFP_TADR, COUNT);
        bt_mfp_write(&mfp, 0, BT_MFP_TACR, (uint8_t)mode);
        bt_mfp_write(&mfp, 0, BT_MFP_IERA, 0x20);
        bt_mfp_write(&mfp, 0, BT_MFP_IMRA, 0x20);
        bt_mfp_write(&mfp, YEAR_SECONDS * HZ, BT_MFP_IPRA, 0);
        bt_time edges =
            first_after(0, (bt_time)prescalers[mode - 1] * COUNT, YEAR_SECONDS * XTAL_HZ) -
            YEAR_SECONDS * XTAL_HZ;
        bt_time tick = YEAR_SECONDS * HZ + (edges * HZ + XTAL_HZ - 1) / XTAL_HZ;
        bt_mfp_run(&mfp, tick - 1);
        assert_false(bt_mfp_irq(&mfp));
        bt_mfp_run(&mfp, tick);
        assert_true(bt_mfp_irq(&mfp));
    }
}

/* The chip has been set going. Other tests show when it first fires; the rest follow at `period`.
 */
static void assert_keeps_period(const bt_chip_type *type, void *chip, unsigned output,
                                bt_time period, bt_time hz, void (*acknowledge)(void *, bt_time))
{
    bt_time first = 0;
    while (!(type->outputs(chip) >> output & 1))
        type->run(chip, ++first);
    bt_time tick = first_after(first, period, YEAR_SECONDS * hz);
    acknowledge(chip, tick - period / 2);
    type->run(chip, tick - 1);
    assert_false(type->outputs(chip) >> output & 1);
    type->run(chip, tick);
    assert_true(type->outputs(chip) >> output & 1);
}

static void acknowledge_lspc(void *chip, bt_time now)
{
    bt_lspc_write(chip, now, BT_LSPC_IRQ_ACK, 7);
}

TEST(the_lspcs_timer_and_vertical_blank)
{
    static bt_lspc lspc;
    bt_lspc_init(&lspc, &(bt_lspc_config){.pixel_ticks = 4});
    bt_lspc_write(&lspc, 0, BT_LSPC_MODE,
                  BT_LSPC_TIMER_ENABLE | BT_LSPC_LOAD_ON_WRITE | BT_LSPC_LOAD_AT_ZERO);
    bt_lspc_write(&lspc, 0, BT_LSPC_TIMER_HIGH, 0);
    bt_lspc_write(&lspc, 0, BT_LSPC_TIMER_LOW, 10006);
    assert_keeps_period(&bt_lspc_type, &lspc, BT_LSPC_TIMER, UINT64_C(4) * 10007, 24000000,
                        acknowledge_lspc);
    bt_lspc_init(&lspc, &(bt_lspc_config){.pixel_ticks = 4});
    assert_keeps_period(&bt_lspc_type, &lspc, BT_LSPC_VBLANK, UINT64_C(4) * 384 * 264, 24000000,
                        acknowledge_lspc);
}

static void acknowledge_cia(void *chip, bt_time now)
{
    bt_cia_read(chip, now, BT_CIA_ICR);
}

TEST(the_cias_timers)
{
    enum { LATCH = 10006, LOAD_AND_START = 0x11 };
    for (unsigned timer = 0; timer < 2; timer++) {
        bt_cia cia;
        bt_cia_init(&cia, &(bt_cia_config){.model = BT_CIA_6526});
        bt_cia_write(&cia, 0, BT_CIA_TA_LO + 2 * timer, LATCH & 0xFF);
        bt_cia_write(&cia, 0, BT_CIA_TA_HI + 2 * timer, LATCH >> 8);
        bt_cia_write(&cia, 0, BT_CIA_ICR, (uint8_t)(0x80 | 1 << timer));
        bt_cia_write(&cia, 0, BT_CIA_CRA + timer, LOAD_AND_START);
        assert_keeps_period(&bt_cia_type, &cia, BT_CIA_IRQ, LATCH + 1, 985248, acknowledge_cia);
    }
}

/* A year is 365 days and 6 hours. The alarm rings a tenth later, on the fifth pulse of the mains.
 */
TEST(the_cias_clock)
{
    enum { HZ = 985248, MAINS_50_HZ = 0x80, SETS_ALARM = 0x80, ALARM = 0x04 };
    bt_cia cia;
    bt_cia_init(&cia, &(bt_cia_config){.model = BT_CIA_8521, .mains = {50, HZ}});
    bt_cia_write(&cia, 0, BT_CIA_CRA, MAINS_50_HZ);
    bt_cia_write(&cia, 0, BT_CIA_TOD_10THS, 0); /* from 1 o'clock */
    bt_cia_write(&cia, 0, BT_CIA_CRB, SETS_ALARM);
    bt_cia_write(&cia, 0, BT_CIA_TOD_HR, 7);
    bt_cia_write(&cia, 0, BT_CIA_TOD_10THS, 1);
    bt_cia_write(&cia, 0, BT_CIA_ICR, 0x80 | ALARM);
    assert_int_equal(bt_cia_read(&cia, YEAR_SECONDS * HZ, BT_CIA_ICR), 0x80 | ALARM);
    bt_time tick = YEAR_SECONDS * HZ + (HZ + 9) / 10;
    bt_cia_run(&cia, tick - 1);
    assert_false(bt_cia_irq(&cia));
    bt_cia_run(&cia, tick);
    assert_true(bt_cia_irq(&cia));
}

/* The period is the target plus 2 on the system clock, and the target on a slower one. */
TEST(the_root_counters)
{
    enum {
        TARGET = 10007,
        MODE = BT_ROOTCOUNTER_RESET_AT_TARGET | BT_ROOTCOUNTER_IRQ_AT_TARGET | BT_ROOTCOUNTER_REPEAT
    };
    for (unsigned number = 0; number < 3; number++) {
        bt_rootcounters chip;
        bt_rootcounters_init(&chip, NULL);
        bt_rootcounters_write(&chip, 0, BT_ROOTCOUNTER(number, TARGET), TARGET);
        bt_rootcounters_write(&chip, 0, BT_ROOTCOUNTER(number, MODE),
                              number == 2 ? MODE | BT_ROOTCOUNTER_DIVIDE_BY_8 : MODE);
        assert_keeps_period(&bt_rootcounters_type, &chip, number,
                            number == 2 ? 8 * TARGET : TARGET + 2, 33868800,
                            bt_rootcounters_type.run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_mfps_timers_with_each_prescaler),
        cmocka_unit_test(the_lspcs_timer_and_vertical_blank),
        cmocka_unit_test(the_cias_timers),
        cmocka_unit_test(the_cias_clock),
        cmocka_unit_test(the_root_counters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
