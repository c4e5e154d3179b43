/* The Z80's pins. Clocks are those of the chapters on timing and interrupts in Zilog's Z80 CPU User
 * Manual. */
#include "rig.h"

#include <string.h>

static void start_enabled(const char *code, size_t size, uint16_t mode)
{
    start(code, size, IN_MAP);
    bt_z80_set(&rig.cpu, BT_Z80_IFF1, 1);
    bt_z80_set(&rig.cpu, BT_Z80_IFF2, 1);
    bt_z80_set(&rig.cpu, BT_Z80_IM, mode);
}

static void drive(bt_time clock, unsigned low)
{
    bt_z80_run(&rig.cpu, clock);
    bt_z80_set_pins(&rig.cpu, clock, low);
}

static const char *log_until(bt_time clock)
{
    bt_z80_run(&rig.cpu, clock);
    return rig.log + (rig.log[0] == ' ');
}

TEST(int_is_sampled_in_the_last_clock_of_an_instruction_and_in_no_other)
{
    for (bt_time clock = 1; clock < 11; clock++) {
        start_enabled(CODE("\x01\x00\x00"), 1); /* LD BC,0 takes clocks 0 to 9 */
        drive(clock, BT_Z80_INT);
        drive(clock + 1, 0);
        assert_string_equal(log_until(40), clock == 9 ? "entry10:fffd A10:3 handler23:fffd" : "");
    }
}

TEST(each_mode_takes_its_clocks_and_finds_its_handler)
{
    static const struct {
        uint16_t mode, handler;
        const char *vectors, *log;
    } cases[] = {
        {0, 0x0010, "\xD7", "entry4:fffd A4:1 handler17:fffd"},
        {0, 0x4321, "\xCD\x21\x43", "entry4:fffd A4:1 A10:1 A13:1 handler23:fffd"},
        {1, 0x0038, "\xD7", "entry4:fffd A4:1 handler17:fffd"},
        {2, 0x1234, "\x41", "entry4:fffd A4:1 handler23:fffd"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_enabled(CODE(""), cases[i].mode);
        rig.vectors = cases[i].vectors;
        memcpy(rig.memory + 0x2041, "\x34\x12", 3);
        bt_z80_set(&rig.cpu, BT_Z80_I, 0x20);
        drive(1, BT_Z80_INT);
        bt_z80_run(&rig.cpu, 4);
        assert_true(bt_z80_look(&rig.cpu).is_interrupted);
        step();
        assert_true(bt_z80_look(&rig.cpu).starts_handler);
        assert_int_equal(get(BT_Z80_PC), cases[i].handler);
        assert_int_equal(rig.memory[0xFFFD], 1);
        assert_false(get(BT_Z80_IFF1) || get(BT_Z80_IFF2));
        assert_string_equal(log_until(60), cases[i].log);
    }
}

TEST(int_waits_for_the_instruction_after_ei_and_for_the_end_of_prefixes)
{
    start(CODE("\xFB\xFB\xDD\xFD\x00"), IN_MAP);
    drive(0, BT_Z80_INT);
    assert_string_equal(log_until(21), "entry20:fffd A20:5");
}

TEST(a_halt_fetches_the_next_byte_until_an_interrupt_ends_it)
{
    start(CODE("\xFB\x76"), BY_CALLBACK);
    drive(12, BT_Z80_INT);
    assert_string_equal(log_until(27), "F0:0 F4:1 F8:2 F12:2 entry16:fffd A16:2 W23:fffe W26:fffd");
    assert_int_equal(rig.memory[0xFFFD], 2);
}

TEST(nmi_is_latched_on_its_edge_and_retn_restores_iff1)
{
    start_enabled(CODE("\x01\x00\x00"), 1);
    memcpy(rig.memory + 0x66, "\xED\x45", 3);
    drive(1, BT_Z80_NMI);
    drive(2, 0);
    bt_z80_run(&rig.cpu, 21);
    assert_true(bt_z80_look(&rig.cpu).returns);
    assert_true(!get(BT_Z80_IFF1) && get(BT_Z80_IFF2));
    drive(21, BT_Z80_INT); /* which must wait for one more instruction after the RETN */
    assert_string_equal(log_until(40),
                        "nmi10:fffd handler21:fffd return35:fffd entry39:fffd A39:4");
}

TEST(an_nmi_that_stays_low_is_taken_once)
{
    start(CODE(""), IN_MAP);
    drive(4, BT_Z80_NMI);
    assert_string_equal(log_until(500), "nmi8:fffd handler19:fffd");
}

TEST(a_plain_ret_from_a_handler_is_a_return_but_one_from_its_subroutine_is_not)
{
    start_enabled(CODE(""), 1);
    memcpy(rig.memory + 0x38, "\xCD\x3C\x00\xC9\xC9", 6);
    drive(1, BT_Z80_INT);
    bt_z80_run(&rig.cpu, 34);
    assert_false(bt_z80_look(&rig.cpu).returns);
    bt_z80_run(&rig.cpu, 44);
    assert_true(bt_z80_look(&rig.cpu).returns);
    assert_string_equal(log_until(100), "entry4:fffd A4:1 handler17:fffd return54:fffd");
}

TEST(int_just_after_ld_a_i_leaves_the_parity_flag_clear)
{
    for (unsigned low = 0; low <= BT_Z80_INT; low++) {
        start_enabled(CODE("\xED\x57"), 1);
        drive(0, low);
        bt_z80_run(&rig.cpu, 10);
        assert_int_equal(get(BT_Z80_AF) & PV, low ? 0 : PV);
    }
}

TEST(wait_states_put_off_the_later_cycles_and_the_sample)
{
    start(CODE("\xFB\x7E"), BY_CALLBACK);
    rig.waits = 5000;
    drive(15010, BT_Z80_INT);
    assert_string_equal(log_until(15012), "F0:0 F5004:1 R10008:0 entry15011:fffd A15011:2");
}

/* ADD HL,HL has machine cycles of 4, 4 and 3 clocks. */
TEST(busreq_is_granted_at_the_end_of_a_machine_cycle)
{
    static const unsigned cases[][2] = {{1, 4}, {3, 4}, {4, 8}, {7, 8}, {8, 11}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bt_time granted = cases[i][1];
        start(CODE("\x29"), BY_CALLBACK);
        drive(cases[i][0], BT_Z80_BUSREQ);
        for (bt_time clock = cases[i][0]; clock < 20; clock++) {
            bt_z80_run(&rig.cpu, clock);
            assert_int_equal(bt_z80_grants_bus(&rig.cpu, clock), clock >= granted);
        }
        drive(999, 0); /* sampled in that clock, so the CPU goes on in the next */
        assert_string_equal(log_until(1000 + 11 - granted), "F0:0");
        assert_non_null(strstr(log_until(1000 + 11 - granted + 1), ":1"));
    }
}

TEST(a_bus_that_is_yielded_returns_on_the_given_clock)
{
    start(CODE("\x7E"), BY_CALLBACK);
    bt_z80_run(&rig.cpu, 2);
    bt_z80_yield_bus(&rig.cpu, 700);
    assert_string_equal(log_until(704), "F0:0 R700:0 F703:1");
}

TEST(reset_clears_the_control_registers_and_fetches_from_0_after_two_idle_clocks)
{
    start(CODE("\x3C\xED\x47\xED\x5E\xFB\x76"), BY_CALLBACK);
    drive(100, BT_Z80_RESET);
    drive(199, 0);
    for (bt_z80_register which = BT_Z80_PC; which <= BT_Z80_IFF2; which++)
        assert_int_equal(get(which), 0);
    rig.log[0] = 0;
    assert_string_equal(log_until(207), "F202:0 F206:1");
}

TEST(a_jump_to_itself_that_is_overwritten_in_its_middle_ends)
{
    start(CODE("\xC3\x00\x00"), IN_MAP);
    bt_z80_run(&rig.cpu, 1002);
    rig.memory[0] = HALT;
    bt_z80_run(&rig.cpu, 1100);
    assert_int_equal(get(BT_Z80_PC), 1);
}

TEST(a_restarted_clock_keeps_the_rest_of_a_yield)
{
    start(CODE(""), BY_CALLBACK);
    bt_z80_run(&rig.cpu, 8);
    bt_z80_yield_bus(&rig.cpu, 11);
    bt_z80_restart_clock(&rig.cpu);
    assert_string_equal(log_until(8), "F0:0 F4:1 F3:2 F7:3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(int_is_sampled_in_the_last_clock_of_an_instruction_and_in_no_other),
        cmocka_unit_test(each_mode_takes_its_clocks_and_finds_its_handler),
        cmocka_unit_test(int_waits_for_the_instruction_after_ei_and_for_the_end_of_prefixes),
        cmocka_unit_test(a_halt_fetches_the_next_byte_until_an_interrupt_ends_it),
        cmocka_unit_test(nmi_is_latched_on_its_edge_and_retn_restores_iff1),
        cmocka_unit_test(an_nmi_that_stays_low_is_taken_once),
        cmocka_unit_test(a_plain_ret_from_a_handler_is_a_return_but_one_from_its_subroutine_is_not),
        cmocka_unit_test(int_just_after_ld_a_i_leaves_the_parity_flag_clear),
        cmocka_unit_test(wait_states_put_off_the_later_cycles_and_the_sample),
        cmocka_unit_test(busreq_is_granted_at_the_end_of_a_machine_cycle),
        cmocka_unit_test(a_bus_that_is_yielded_returns_on_the_given_clock),
        cmocka_unit_test(
            reset_clears_the_control_registers_and_fetches_from_0_after_two_idle_clocks),
        cmocka_unit_test(a_jump_to_itself_that_is_overwritten_in_its_middle_ends),
        cmocka_unit_test(a_restarted_clock_keeps_the_rest_of_a_yield),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
