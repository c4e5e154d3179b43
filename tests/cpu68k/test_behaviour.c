/* What the vectors leave out. Figures are from the M68000 User's Manual. */
#include "rig.h"
#include "testing.h"

enum { CODE = 0x1000, STACK = 0x8000, HANDLERS = 0x20000, SUPERVISOR = 0x2700 };

static rig subject;

/* Vector n leads to HANDLERS + 16 n. */
static rig_state prepare(uint16_t opcode, uint16_t extension)
{
    rig_state start = {.registers = {[STATE_SSP] = STACK,
                                     [STATE_SR] = SUPERVISOR,
                                     [STATE_PC] = CODE + 4,
                                     [STATE_IR] = opcode,
                                     [STATE_IRC] = extension}};
    rig_add_word(&start, CODE, opcode);
    rig_add_word(&start, CODE + 2, extension);
    for (uint16_t vector = 2; vector < 12; vector++) {
        rig_add_word(&start, vector * 4U, HANDLERS >> 16);
        rig_add_word(&start, vector * 4U + 2, (uint16_t)(vector * 16));
    }
    return start;
}

static uint32_t pc(void)
{
    return bt_m68k_get(&subject.cpu, BT_M68K_PC);
}

static bt_m68k_activity activity(void)
{
    bt_time start;
    return bt_m68k_doing(&subject.cpu, &start);
}

/* Musashi's disassembler knows 45,799 opcodes, and takes the 16 branches by -1 for the 68020's.
 * That leaves 11,529 besides lines A and F. */
TEST(the_illegal_opcodes_take_vector_4_in_34_clocks_and_stack_their_own_address)
{
    unsigned illegal = 0;
    for (unsigned opcode = 0; opcode <= UINT16_MAX; opcode++) {
        rig_state start = prepare((uint16_t)opcode, 0);
        rig_run(&subject, &start, &(rig_script){0}, RIG_WHOLE, 34);
        illegal += subject.cycle_count == 7 && subject.cycles[3].bus.address == 4 * 4 &&
                   pc() == HANDLERS + 16 * 4 && rig_next_activity(&subject) >= 0 &&
                   rig_peek(STACK - 4, 4) == CODE;
    }
    assert_int_equal(illegal, 11529);
}

TEST(division_by_zero_takes_vector_5_in_38_clocks_and_stacks_the_next_address)
{
    rig_state start = prepare(0x80C1, 0); /* DIVU D1,D0 */
    rig_run(&subject, &start, &(rig_script){0}, RIG_PAGED, 38);
    assert_int_equal(rig_next_activity(&subject), BT_M68K_INSTRUCTION);
    assert_int_equal(pc(), HANDLERS + 16 * 5);
    assert_int_equal(rig_peek(STACK - 4, 4), CODE + 2);
}

TEST(an_odd_stack_turns_any_exception_into_a_double_fault_which_no_interrupt_ends)
{
    rig_state start = prepare(0x4E40, 0); /* TRAP #0 */
    start.registers[STATE_SSP]++;
    rig_script script = {.change_count = 1, .changes = {{50, 7}}};
    rig_run(&subject, &start, &script, RIG_BY_CLOCK, 200);
    assert_int_equal(activity(), BT_M68K_HALTED);
    assert_int_equal(subject.cycle_count, 0);
}

TEST(a_bus_error_while_stacking_an_address_error_is_a_double_fault)
{
    rig_state start = prepare(0x3038, 0x0001); /* MOVE.W 1,D0 */
    rig_script script = {.has_bus_error = true, .bus_error_address = STACK - 8, .bus_error_at = 2};
    rig_run(&subject, &start, &script, RIG_WHOLE, 200);
    assert_int_equal(activity(), BT_M68K_HALTED);
}

TEST(an_odd_handler_for_an_illegal_opcode_is_an_address_error_outside_any_instruction)
{
    rig_state start = prepare(0x4AFC, 0);
    rig_add_word(&start, 4 * 4 + 2, 1);
    rig_run(&subject, &start, &(rig_script){0}, RIG_WHOLE, 24 + 4 + 54);
    assert_int_equal(pc(), HANDLERS + 16 * 3);
    assert_int_equal(rig_peek(STACK - 20, 2) & 0x1F, 0x1E); /* read, not instruction, FC 6 */
    assert_int_equal(rig_peek(STACK - 18, 4), HANDLERS + 1);
}

TEST(both_halves_of_tas_are_marked_as_locked)
{
    rig_state start = prepare(0x4AD7, 0); /* TAS (A7) */
    rig_run(&subject, &start, &(rig_script){0}, RIG_WHOLE, 14);
    assert_true(subject.cycles[0].bus.locked && subject.cycles[1].bus.locked);
    assert_false(subject.cycles[2].bus.locked);
}

TEST(a_run_ends_on_its_clock_inside_an_instruction)
{
    rig_state start = prepare(0x48E7, 0xFFFF); /* MOVEM.L D0-A7,-(A7) */
    for (unsigned clocks = 1; clocks <= 132; clocks++) {
        rig_run(&subject, &start, &(rig_script){0}, RIG_WHOLE, clocks);
        assert_int_equal(subject.cycle_count, (clocks + 3) / 4);
        assert_int_equal(pc(), CODE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            the_illegal_opcodes_take_vector_4_in_34_clocks_and_stack_their_own_address),
        cmocka_unit_test(division_by_zero_takes_vector_5_in_38_clocks_and_stacks_the_next_address),
        cmocka_unit_test(
            an_odd_stack_turns_any_exception_into_a_double_fault_which_no_interrupt_ends),
        cmocka_unit_test(a_bus_error_while_stacking_an_address_error_is_a_double_fault),
        cmocka_unit_test(
            an_odd_handler_for_an_illegal_opcode_is_an_address_error_outside_any_instruction),
        cmocka_unit_test(both_halves_of_tas_are_marked_as_locked),
        cmocka_unit_test(a_run_ends_on_its_clock_inside_an_instruction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
