/* What instructions cost. docs/r3000.md gives the source of each figure. */
#include "playstation.h"

#define COUNTER UINT32_C(0x1F801100)
#define UNCACHED UINT32_C(0x20000000)

static int open_ps1(void **state)
{
    (void)state;
    ps1_open("ps1");
    ps1_set(A0, PS1_DATA);
    ps1_set(A1, COUNTER);
    return 0;
}

TEST(a_cached_instruction_takes_one_clock_even_if_it_branches)
{
    assert_int_equal(
        ps1_time(WORDS(ADDIU(T0, ZERO, 250), NOP, ADDIU(T0, T0, -1), BNE(T0, ZERO, -3), NOP)),
        1001);
}

/* The MFC0 is a load too, and so ends the overlap. */
TEST(a_slow_load_hides_the_third_and_fourth_instruction_after_it)
{
    static const bt_time expected[] = {5, 6, 7, 7, 7, 8, 9, 10};
    for (unsigned others = 0; others < COUNT(expected); others++) {
        uint32_t code[COUNT(expected) + 1] = {LW(T0, 0, A1)};
        code[others + 1] = MFC(0, T1, COP0_SR);
        assert_int_equal(ps1_time(code, others + 2) - 1, expected[others]);
    }
}

TEST(using_the_loaded_register_ends_the_overlap)
{
    static const bt_time expected[] = {13, 13, 12, 11};
    for (unsigned i = 0; i < COUNT(expected); i++) {
        uint32_t code[9] = {LW(T0, 0, A1)};
        code[i + 2] = ADDU(T1, T0, ZERO);
        assert_int_equal(ps1_time(code, COUNT(code)), expected[i]);
    }
}

TEST(a_load_takes_as_long_as_its_memory_and_width_say)
{
    static const struct {
        uint32_t address;
        bt_time clocks[3];
    } places[] = {{0x1F800000, {1, 1, 1}}, {0x1F801070, {5, 5, 5}}, {0xBF801814, {5, 5, 5}},
                  {0x80100000, {7, 7, 7}}, {0xA0100000, {7, 7, 7}}, {0xBFC00000, {9, 15, 27}}};
    static const uint32_t loads[] = {LBU(T0, 0, A0), LHU(T0, 0, A0), LW(T0, 0, A0)};
    for (unsigned i = 0; i < COUNT(places); i++) {
        ps1_set(A0, places[i].address);
        for (unsigned width = 0; width < 3; width++)
            assert_int_equal(ps1_time(WORDS(loads[width], NOP, ADDU(T1, T0, T0))) - 2,
                             places[i].clocks[width]);
    }
}

TEST(a_store_takes_one_clock_while_the_queue_has_room)
{
    const uint32_t store = SW(T0, 0, A0);
    assert_int_equal(ps1_time(WORDS(store, store, store, store)), 4);
    assert_true(ps1_time(WORDS(store, store, store, store, store, store)) > 6);
    ps1_set(A0, 0x1F800000);
    assert_int_equal(ps1_time(WORDS(store, store, store, store, store, store)), 6);
}

TEST(a_load_waits_for_the_queue_only_in_kseg1_or_for_a_queued_address)
{
    const uint32_t store = SW(T0, 0, A0);
    const uint32_t use = ADDU(T2, T1, T1);
    ps1_set(A1, PS1_DATA + UNCACHED);
    assert_int_equal(ps1_time(WORDS(store, store, LW(T1, 4, A0), NOP, use)), 11);
    bt_time drained = ps1_time(WORDS(store, store, LW(T1, 0, A0), NOP, use));
    assert_true(drained > 11);
    assert_int_equal(ps1_time(WORDS(store, store, LW(T1, 4, A1), NOP, use)), drained);
}

TEST(a_product_is_ready_sooner_the_smaller_rs_is)
{
    static const uint32_t cases[][3] = {
        /* rs, MULTU, MULT */
        {0x7FF, 6, 6},       {0x800, 9, 9},       {0xFFFFF, 9, 9},     {0x100000, 13, 13},
        {0xFFFFF800, 13, 6}, {0xFFFFF7FF, 13, 9}, {0xFFF00000, 13, 9}, {0xFFEFFFFF, 13, 13}};
    ps1_set(T1, 0x7FFFFFFF);
    for (unsigned i = 0; i < COUNT(cases); i++) {
        ps1_set(T0, cases[i][0]);
        assert_int_equal(ps1_time(WORDS(MULTU(T0, T1), MFLO(T2))), cases[i][1] + 2);
        assert_int_equal(ps1_time(WORDS(MULT(T0, T1), MFHI(T2))), cases[i][2] + 2);
    }
}

TEST(only_reading_a_quotient_waits_for_it)
{
    assert_int_equal(ps1_time(WORDS(DIV(T0, T1), DIVU(T0, T1), NOP)), 3);
    assert_int_equal(ps1_time(WORDS(DIV(T0, T1), MFLO(T2))), 38);
    assert_int_equal(ps1_time(WORDS(DIVU(T0, T1), NOP, NOP, NOP, MFHI(T2))), 38);
}

TEST(a_stall_can_be_stopped_in_and_its_result_does_not_show_early)
{
    ps1_set(T0, 42);
    ps1_set(T1, 6);
    ps1_time(WORDS(DIVU(T0, T1), MFLO(T2)));
    ps1_set(T2, 0);
    ps1_set(BT_R3000_PC, PS1_CODE);
    bt_time start = bt_r3000_clock(ps1_cpu());
    bt_board_run(ps1_board(), start + 37, BT_NEVER);
    assert_int_equal(ps1_get(T2), 0);
    bt_board_run(ps1_board(), start + 38, BT_NEVER);
    assert_int_equal(ps1_get(T2), 7);
}

TEST(a_geometry_command_holds_up_the_next_read_but_not_a_write)
{
    enum { RTPS = 0x01, NCDT = 0x16 };
    ps1_set(BT_R3000_SR, 1 << 30);
    assert_int_equal(ps1_time(WORDS(COP(2, RTPS), MTC(2, T0, 0))), 2);
    assert_int_equal(ps1_time(WORDS(COP(2, RTPS), MFC(2, T0, 0))), 15 + 1);
    assert_int_equal(ps1_time(WORDS(COP(2, NCDT), COP(2, RTPS), CFC(2, T0, 0))), 44 + 15 + 1);
}

static bt_time time_nops(uint32_t address, uint32_t count)
{
    ps1_set(BT_R3000_PC, address);
    return ps1_run_to(address + 4 * count);
}

TEST(a_miss_fills_from_its_word_to_the_end_of_the_line)
{
    assert_int_equal(time_nops(PS1_CODE + 8, 2), 2 + 3 + 2);
    assert_int_equal(time_nops(PS1_CODE + 8, 2), 2);
    assert_int_equal(time_nops(PS1_CODE, 4), 4 + 3 + 4);
    assert_int_equal(time_nops(PS1_CODE, 4), 4);
}

TEST(the_cache_is_direct_mapped_by_physical_address)
{
    assert_int_equal(time_nops(PS1_CODE, 1024), 1024 + 256 * 7);
    assert_int_equal(time_nops(PS1_CODE & 0x1FFFFFFF, 1024), 1024);
    assert_int_equal(time_nops(PS1_CODE + 0x1000, 4), 4 + 7);
    assert_int_equal(time_nops(PS1_CODE, 8), 8 + 7);
}

TEST(kseg1_and_a_cache_that_is_off_fetch_each_word)
{
    time_nops(PS1_CODE, 4);
    assert_int_equal(time_nops(PS1_CODE + UNCACHED, 4), 4 * 5);
    assert_int_equal(time_nops(0xBFC01000, 4), 4 * 27);
    ps1_set(BT_R3000_CACHE_CONTROL, 0);
    assert_int_equal(time_nops(PS1_CODE, 4), 4 * 5);
}

static uint32_t run_routine(uint32_t address)
{
    ps1_set(BT_R3000_PC, address);
    ps1_run_to(address + 4);
    return ps1_get(T3);
}

TEST(a_store_leaves_the_cache_stale_until_the_isolated_cache_is_flushed)
{
    const uint32_t routine = PS1_CODE + 0x800;
    ps1_put(routine, WORDS(ADDIU(T3, ZERO, 1)));
    assert_int_equal(run_routine(routine), 1);
    ps1_store(routine, ADDIU(T3, ZERO, 2));
    assert_int_equal(run_routine(routine), 1);
    assert_int_equal(run_routine(routine + UNCACHED), 2);

    ps1_store(0xFFFE0130, 0x804);
    ps1_set(BT_R3000_SR, 1 << 16);
    ps1_store(routine, 0);
    ps1_set(BT_R3000_SR, 0);
    assert_int_equal(ps1_peek(routine), ADDIU(T3, ZERO, 2));
    ps1_set(T3, 0);
    assert_int_equal(run_routine(routine), 2);
}

#define ON_PS1(name) cmocka_unit_test_setup_teardown(name, open_ps1, ps1_close)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_PS1(a_cached_instruction_takes_one_clock_even_if_it_branches),
        ON_PS1(a_slow_load_hides_the_third_and_fourth_instruction_after_it),
        ON_PS1(using_the_loaded_register_ends_the_overlap),
        ON_PS1(a_load_takes_as_long_as_its_memory_and_width_say),
        ON_PS1(a_store_takes_one_clock_while_the_queue_has_room),
        ON_PS1(a_load_waits_for_the_queue_only_in_kseg1_or_for_a_queued_address),
        ON_PS1(a_product_is_ready_sooner_the_smaller_rs_is),
        ON_PS1(only_reading_a_quotient_waits_for_it),
        ON_PS1(a_stall_can_be_stopped_in_and_its_result_does_not_show_early),
        ON_PS1(a_geometry_command_holds_up_the_next_read_but_not_a_write),
        ON_PS1(a_miss_fills_from_its_word_to_the_end_of_the_line),
        ON_PS1(the_cache_is_direct_mapped_by_physical_address),
        ON_PS1(kseg1_and_a_cache_that_is_off_fetch_each_word),
        ON_PS1(a_store_leaves_the_cache_stale_until_the_isolated_cache_is_flushed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
