/* COP0: exceptions and interrupts, which the vectors leave out. */
#include "playstation.h"

enum { ON = 0x401, USER = 0x02, BEV = 1 << 22, CU0 = 1 << 28, CU2 = 1 << 30 };
enum { INT, ADEL = 4, ADES, IBE, DBE, SYS, BP, RI, CPU };

static int open_ps1(void **state)
{
    (void)state;
    ps1_open("ps1");
    return 0;
}

static unsigned run_to_exception(void)
{
    ps1_run_to(PS1_VECTOR);
    return ps1_get(BT_R3000_CAUSE) >> 2 & 31;
}

/* The exception that `opcode` raises in KUSEG, or else the SYSCALL after it. */
static unsigned exception_of(uint32_t opcode, uint32_t sr, uint32_t a0)
{
    ps1_open("ps1");
    ps1_put(PS1_CODE, WORDS(opcode, NOP, SYSCALL));
    ps1_set(BT_R3000_PC, PS1_CODE & 0x1FFFFFFF);
    ps1_set(BT_R3000_SR, sr);
    ps1_set(A0, a0);
    return run_to_exception();
}

/* Runs the code up to its word `index`, and interrupts there. */
static void interrupt_at(unsigned index, const uint32_t *words, size_t count)
{
    ps1_put(PS1_CODE, words, count);
    ps1_set(BT_R3000_SR, ps1_get(BT_R3000_SR) | ON);
    ps1_run_to(PS1_CODE + 4 * index);
    bt_r3000_set_interrupts(ps1_cpu(), 1);
    assert_int_equal(run_to_exception(), INT);
    bt_r3000_set_interrupts(ps1_cpu(), 0);
}

TEST(the_cpu_starts_in_the_boot_rom_with_its_vectors_there)
{
    static bt_r3000 cpu;
    bt_r3000_init(&cpu, &(bt_r3000_config){0});
    assert_int_equal(bt_r3000_get(&cpu, BT_R3000_PC), 0xBFC00000);
    assert_int_equal(bt_r3000_get(&cpu, BT_R3000_SR), BEV);
    ps1_put(PS1_CODE, WORDS(MFC(0, T0, COP0_PRID), SYSCALL));
    ps1_set(BT_R3000_SR, BEV);
    ps1_run_to(0xBFC00180);
    assert_int_equal(ps1_get(T0), 2);
}

TEST(an_interrupt_cancels_the_next_instruction_and_pushes_the_mode)
{
    ps1_set(BT_R3000_SR, 0x34);
    interrupt_at(1, WORDS(ADDIU(T0, T0, 1), ADDIU(T0, T0, 2)));
    assert_int_equal(ps1_get(T0), 1);
    assert_int_equal(ps1_get(BT_R3000_EPC), PS1_CODE + 4);
    assert_int_equal(ps1_get(BT_R3000_CAUSE), 0);
    assert_int_equal(ps1_get(BT_R3000_SR), 0x414);
}

TEST(an_interrupt_in_the_slot_of_a_taken_branch_returns_to_the_branch)
{
    interrupt_at(1, WORDS(BEQ(ZERO, ZERO, 5), ADDIU(T0, T0, 1)));
    assert_int_equal(ps1_get(T0), 0);
    assert_int_equal(ps1_get(BT_R3000_EPC), PS1_CODE);
    assert_int_equal(ps1_get(BT_R3000_CAUSE) >> 30, 3);
    assert_int_equal(ps1_get(BT_R3000_TAR), PS1_CODE + 24);
}

TEST(the_slot_of_a_branch_that_is_not_taken_is_a_slot_too)
{
    interrupt_at(1, WORDS(BNE(ZERO, ZERO, 5), NOP));
    assert_int_equal(ps1_get(BT_R3000_EPC), PS1_CODE);
    assert_int_equal(ps1_get(BT_R3000_CAUSE) >> 30, 2);
    assert_int_equal(ps1_get(BT_R3000_TAR), 0);
}

TEST(a_slot_that_is_its_branchs_target_is_no_slot_the_second_time)
{
    ps1_put(PS1_CODE, WORDS(BEQ(ZERO, ZERO, 0), ADDIU(T0, T0, 1)));
    ps1_run_to(PS1_CODE + 4);
    assert_true(bt_r3000_get_slots(ps1_cpu()).in_branch_slot);
    bt_board_run(ps1_board(), bt_r3000_clock(ps1_cpu()) + 1, BT_NEVER);
    assert_int_equal(ps1_get(BT_R3000_PC), PS1_CODE + 4);
    assert_false(bt_r3000_get_slots(ps1_cpu()).in_branch_slot);
}

TEST(a_load_in_its_delay_slot_completes_and_a_division_goes_on)
{
    ps1_put(PS1_DATA, WORDS(77));
    ps1_put(PS1_VECTOR, WORDS(MFLO(T1)));
    ps1_set(A0, PS1_DATA);
    ps1_set(A1, 0x10000);
    interrupt_at(2, WORDS(DIVU(A0, A1), LW(T0, 0, A0), NOP));
    assert_int_equal(ps1_get(T0), 77);
    assert_int_equal(ps1_run_to(PS1_VECTOR + 4), 36 - 7 - 2 + 1);
    assert_int_equal(ps1_get(T1), 0x8010);
}

TEST(a_stall_finishes_before_an_interrupt)
{
    ps1_put(PS1_CODE, WORDS(DIVU(A0, A0), MFLO(T0)));
    ps1_set(BT_R3000_SR, ON);
    bt_board_run(ps1_board(), 20, BT_NEVER);
    bt_r3000_set_interrupts(ps1_cpu(), 1);
    run_to_exception();
    assert_int_equal(ps1_get(BT_R3000_EPC), PS1_CODE + 8);
    assert_int_equal(ps1_get(T0), 1);
}

TEST(a_geometry_command_at_epc_has_already_begun)
{
    enum { NCDT = 0x16 };
    ps1_put(PS1_VECTOR, WORDS(MFC(2, T0, 0)));
    ps1_set(BT_R3000_SR, CU2);
    interrupt_at(1, WORDS(NOP, COP(2, NCDT)));
    assert_int_equal(ps1_get(BT_R3000_EPC), PS1_CODE + 4);
    assert_int_equal(ps1_run_to(PS1_VECTOR + 4), 44 - 2 + 1);
}

TEST(rfe_pops_the_mode_and_keeps_the_oldest)
{
    ps1_set(BT_R3000_SR, 0x24);
    ps1_run(WORDS(RFE));
    assert_int_equal(ps1_get(BT_R3000_SR), 0x29);
}

TEST(mfc0_has_a_load_delay)
{
    ps1_run(WORDS(MFC(0, T0, COP0_PRID), ADDU(T1, T0, ZERO), ADDU(T2, T0, ZERO)));
    assert_int_equal(ps1_get(T1), 0);
    assert_int_equal(ps1_get(T2), 2);
}

TEST(only_the_software_requests_of_cause_can_be_written)
{
    ps1_set(T0, UINT32_MAX);
    ps1_run(WORDS(MTC(0, T0, COP0_CAUSE), MTC(0, T0, COP0_EPC)));
    assert_int_equal(ps1_get(BT_R3000_CAUSE), 0x300);
    assert_int_equal(ps1_get(BT_R3000_EPC), 0);
    ps1_set(BT_R3000_SR, 0x201);
    assert_int_equal(run_to_exception(), INT);
}

TEST(an_address_error_names_the_address)
{
    assert_int_equal(exception_of(LW(T0, 2, A0), 0, 0x1000), ADEL);
    assert_int_equal(ps1_get(BT_R3000_BAD_ADDRESS), 0x1002);
    assert_int_equal(exception_of(SH(T0, 1, A0), 0, 0x1000), ADES);
    assert_int_equal(ps1_get(BT_R3000_BAD_ADDRESS), 0x1001);
    assert_int_equal(exception_of(JR(A0), 0, 0x1002), ADEL);
    assert_int_equal(ps1_get(BT_R3000_BAD_ADDRESS), 0x1002);
    assert_int_equal(ps1_get(BT_R3000_EPC), 0x1002);
}

TEST(a_user_cannot_reach_the_kernels_segments_even_through_the_cache)
{
    assert_int_equal(exception_of(LW(T0, 0, A0), USER, 0x1000), SYS);
    assert_int_equal(exception_of(LW(T0, 0, A0), USER, PS1_DATA), ADEL);
    assert_int_equal(exception_of(SW(T0, 0, A0), USER, PS1_DATA), ADES);
    ps1_run(WORDS(NOP));
    ps1_set(BT_R3000_SR, USER);
    ps1_set(BT_R3000_PC, PS1_CODE);
    assert_int_equal(run_to_exception(), ADEL);
    assert_int_equal(ps1_get(BT_R3000_EPC), PS1_CODE);
}

TEST(where_nothing_answers_there_is_a_bus_error)
{
    assert_int_equal(exception_of(LW(T0, 0, A0), 0, 0x00800000), DBE);
    assert_int_equal(exception_of(SW(T0, 0, A0), 0, 0x20000000), DBE);
    assert_int_equal(exception_of(LW(T0, 0, A0), 0, 0xC0000000), DBE);
    assert_int_equal(exception_of(JR(A0), 0, 0x00800000), IBE);
}

TEST(the_scratchpad_is_not_in_kseg1_and_not_executable)
{
    assert_int_equal(exception_of(LW(T0, 0x3FC, A0), 0, 0x9F800000), SYS);
    assert_int_equal(exception_of(LW(T0, 0x400, A0), 0, 0x9F800000), DBE);
    assert_int_equal(exception_of(LW(T0, 0, A0), 0, 0xBF800000), DBE);
    assert_int_equal(exception_of(JR(A0), 0, 0x1F800000), IBE);
}

TEST(opcodes_beyond_mips_1_are_reserved)
{
    static const uint32_t opcodes[] = {
        MIPS_I(0x14, 0, 0, 0), MIPS_I(0x27, 0, 0, 0), MIPS_I(0x3F, 0, 0, 0), MIPS_R(0x01, 0, 0, 0),
        MIPS_R(0x34, 0, 0, 0), COP(0, 0x02),          MFC(0, T0, 0)};
    for (unsigned i = 0; i < COUNT(opcodes); i++)
        assert_int_equal(exception_of(opcodes[i], 0, 0), RI);
}

/* ps1-tests: cpu/cop. */
TEST(a_coprocessor_is_unusable_until_it_is_enabled_even_if_it_is_absent)
{
    for (uint32_t z = 0; z < 4; z++) {
        assert_int_equal(exception_of(MFC(z, T0, COP0_PRID), 0, 0), z ? CPU : SYS);
        assert_int_equal(exception_of(MFC(z, T0, COP0_PRID), USER, 0), CPU);
        assert_int_equal(ps1_get(BT_R3000_CAUSE) >> 28, z);
        assert_int_equal(exception_of(MFC(z, T0, COP0_PRID), USER | (uint32_t)CU0 << z, 0), SYS);
        assert_int_equal(exception_of(SWC(z, 1, 0, A0), 0, PS1_DATA), CPU);
        assert_int_equal(exception_of(SWC(z, 1, 0, A0), (uint32_t)CU0 << z, PS1_DATA), SYS);
    }
}

TEST(the_geometry_registers_hold_their_values)
{
    ps1_set(BT_R3000_SR, CU2);
    ps1_set(A0, PS1_DATA);
    ps1_set(T0, 11);
    ps1_set(T1, 22);
    ps1_put(PS1_DATA, WORDS(33));
    ps1_run(WORDS(MTC(2, T0, 2), CTC(2, T1, 2), LWC(2, 4, 0, A0), COP(2, 0x01), MFC(2, T2, 2),
                  CFC(2, T3, 2), SWC(2, 4, 4, A0)));
    assert_int_equal(ps1_get(T2), 11);
    assert_int_equal(ps1_get(T3), 22);
    assert_int_equal(ps1_peek(PS1_DATA + 4), 33);
}

TEST(division_by_zero_and_the_one_that_overflows_do_not_trap)
{
    static const uint32_t cases[][4] = {/* rs, rt, hi, lo */
                                        {5, 0, 5, UINT32_MAX},
                                        {0xFFFFFFFB, 0, 0xFFFFFFFB, 1},
                                        {0x80000000, UINT32_MAX, 0, 0x80000000}};
    for (unsigned i = 0; i < COUNT(cases); i++) {
        ps1_set(T0, cases[i][0]);
        ps1_set(T1, cases[i][1]);
        ps1_run(WORDS(DIV(T0, T1)));
        assert_int_equal(ps1_get(BT_R3000_HI), cases[i][2]);
        assert_int_equal(ps1_get(BT_R3000_LO), cases[i][3]);
    }
}

#define ON_PS1(name) cmocka_unit_test_setup_teardown(name, open_ps1, ps1_close)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_PS1(the_cpu_starts_in_the_boot_rom_with_its_vectors_there),
        ON_PS1(an_interrupt_cancels_the_next_instruction_and_pushes_the_mode),
        ON_PS1(an_interrupt_in_the_slot_of_a_taken_branch_returns_to_the_branch),
        ON_PS1(the_slot_of_a_branch_that_is_not_taken_is_a_slot_too),
        ON_PS1(a_slot_that_is_its_branchs_target_is_no_slot_the_second_time),
        ON_PS1(a_load_in_its_delay_slot_completes_and_a_division_goes_on),
        ON_PS1(a_stall_finishes_before_an_interrupt),
        ON_PS1(a_geometry_command_at_epc_has_already_begun),
        ON_PS1(rfe_pops_the_mode_and_keeps_the_oldest),
        ON_PS1(mfc0_has_a_load_delay),
        ON_PS1(only_the_software_requests_of_cause_can_be_written),
        ON_PS1(an_address_error_names_the_address),
        ON_PS1(a_user_cannot_reach_the_kernels_segments_even_through_the_cache),
        ON_PS1(where_nothing_answers_there_is_a_bus_error),
        ON_PS1(the_scratchpad_is_not_in_kseg1_and_not_executable),
        ON_PS1(opcodes_beyond_mips_1_are_reserved),
        ON_PS1(a_coprocessor_is_unusable_until_it_is_enabled_even_if_it_is_absent),
        ON_PS1(the_geometry_registers_hold_their_values),
        ON_PS1(division_by_zero_and_the_one_that_overflows_do_not_trap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
