#include "testing.h"

#include <beamtick/ps1irq.h>

enum { VBLANK = 1 << BT_PS1IRQ_VBLANK, DMA = 1 << BT_PS1IRQ_DMA };

static bt_ps1irq raised_at(bt_time now)
{
    bt_ps1irq irq;
    bt_ps1irq_init(&irq);
    bt_ps1irq_set_pin(&irq, now, BT_PS1IRQ_VBLANK, true);
    return irq;
}

TEST(an_edge_is_latched_while_masked_and_the_output_is_a_level)
{
    bt_ps1irq irq = raised_at(5);
    bt_ps1irq_set_pin(&irq, 6, BT_PS1IRQ_VBLANK, false);
    assert_int_equal(bt_ps1irq_peek(&irq, BT_PS1IRQ_STAT), VBLANK);
    assert_int_equal(bt_ps1irq_outputs(&irq), 0);
    bt_ps1irq_write(&irq, 7, BT_PS1IRQ_MASK, 0xFFFF);
    assert_int_equal(bt_ps1irq_peek(&irq, BT_PS1IRQ_MASK), 0x7FF);
    assert_int_equal(bt_ps1irq_outputs(&irq), 1);
    bt_ps1irq_write(&irq, 8, BT_PS1IRQ_MASK, DMA);
    assert_int_equal(bt_ps1irq_outputs(&irq), 0);
}

TEST(a_source_that_is_still_active_does_not_set_its_bit_again)
{
    bt_ps1irq irq = raised_at(5);
    bt_ps1irq_set_pin(&irq, 5, BT_PS1IRQ_DMA, true);
    bt_ps1irq_write(&irq, 6, BT_PS1IRQ_STAT, (uint16_t)~VBLANK);
    bt_ps1irq_set_pin(&irq, 7, BT_PS1IRQ_VBLANK, true);
    assert_int_equal(bt_ps1irq_peek(&irq, BT_PS1IRQ_STAT), DMA);
}

TEST(an_edge_wins_over_an_acknowledge_on_its_tick)
{
    bt_ps1irq irq = raised_at(5);
    bt_ps1irq_set_pin(&irq, 9, BT_PS1IRQ_DMA, true);
    bt_ps1irq_write(&irq, 9, BT_PS1IRQ_STAT, 0);
    assert_int_equal(bt_ps1irq_peek(&irq, BT_PS1IRQ_STAT), DMA);
}

TEST(a_second_edge_before_the_acknowledge_is_lost)
{
    bt_ps1irq irq = raised_at(5);
    bt_ps1irq_set_pin(&irq, 6, BT_PS1IRQ_VBLANK, false);
    assert_int_equal(irq.events.lost, 0);
    bt_ps1irq_set_pin(&irq, 7, BT_PS1IRQ_VBLANK, true);
    assert_int_equal(irq.events.lost, VBLANK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_edge_is_latched_while_masked_and_the_output_is_a_level),
        cmocka_unit_test(a_source_that_is_still_active_does_not_set_its_bit_again),
        cmocka_unit_test(an_edge_wins_over_an_acknowledge_on_its_tick),
        cmocka_unit_test(a_second_edge_before_the_acknowledge_is_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
