/* What the vectors leave out: the opcodes that depend on analogue effects, and a few of the pins.
 */
#include "testing.h"

#include <beamtick/m6502.h>

#include <string.h>

enum { START = 0x0400, C = 0x01, Z = 0x02, I = 0x04, D = 0x08, V = 0x40, N = 0x80, ALWAYS = 0x20 };

static bt_m6502 cpu;
static uint8_t ram[0x10000];
static uint16_t addresses[16];

static uint8_t on_read(void *context, bt_time clock, uint16_t address)
{
    (void)context;
    addresses[clock % COUNT(addresses)] = address;
    return ram[address];
}

static void on_write(void *context, bt_time clock, uint16_t address, uint8_t value)
{
    on_read(context, clock, address);
    ram[address] = value;
}

static void begin(const uint8_t code[3], bt_m6502_registers registers)
{
    memset(ram, 0xEA, sizeof ram);
    memcpy(ram + START, code, 3);
    registers.pc = START;
    bt_m6502_init(&cpu, &(bt_m6502_config){.read = on_read, .write = on_write});
    bt_m6502_set(&cpu, &registers);
}

/* Worked out from the rules that Lorenz's tests check on real machines. */
TEST(the_undocumented_immediates_give_their_known_results)
{
    static const struct {
        uint8_t code[3], a, x, p, then_a, then_x, then_p;
    } cases[] = {
        {{0x0B, 0xF0}, 0x8F, 0, 0, 0x80, 0, N | C},     /* ANC */
        {{0x2B, 0x70}, 0x8F, 0, C, 0x00, 0, Z},         /* ANC */
        {{0x4B, 0x0F}, 0xF3, 0, N, 0x01, 0, C},         /* ALR */
        {{0x6B, 0xC0}, 0xFF, 0, C, 0xE0, 0, N | C},     /* ARR */
        {{0x6B, 0x40}, 0xFF, 0, 0, 0x20, 0, V},         /* ARR */
        {{0x6B, 0x55}, 0xFF, 0, D, 0x80, 0, D | V | C}, /* ARR: $2A, both digits adjusted */
        {{0x8B, 0xFF}, 0x00, 0xFF, 0, 0xEF, 0xFF, N},   /* ANE */
        {{0xAB, 0x7F}, 0x01, 0, 0, 0x6F, 0x6F, 0},      /* LXA */
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        begin(cases[i].code,
              (bt_m6502_registers){.a = cases[i].a, .x = cases[i].x, .p = cases[i].p});
        bt_m6502_run(&cpu, 2);
        bt_m6502_registers r = bt_m6502_get(&cpu);
        assert_int_equal(r.a, cases[i].then_a);
        assert_int_equal(r.x, cases[i].then_x);
        assert_int_equal(r.p, cases[i].then_p | ALWAYS);
    }
}

TEST(las_ands_memory_with_s_into_three_registers)
{
    begin((const uint8_t[]){0xBB, 0xFF, 0x20}, (bt_m6502_registers){.y = 1, .s = 0x8F});
    bt_m6502_run(&cpu, 5);
    bt_m6502_registers r = bt_m6502_get(&cpu);
    assert_true(r.a == 0x8A && r.x == 0x8A && r.s == 0x8A && bt_m6502_fetches_opcode(&cpu));
}

TEST(ane_loses_bit_0_of_its_constant_when_rdy_holds_it)
{
    begin((const uint8_t[]){0x8B, 0xFF, 0}, (bt_m6502_registers){.x = 0xFF});
    bt_m6502_run(&cpu, 1);
    bt_m6502_set_pins(&cpu, BT_M6502_RDY);
    bt_m6502_run(&cpu, 40);
    bt_m6502_set_pins(&cpu, 0);
    bt_m6502_run(&cpu, 41);
    assert_int_equal(bt_m6502_get(&cpu).a, 0xEE);
}

TEST(a_jam_ignores_irq_and_nmi_and_ends_with_a_reset)
{
    begin((const uint8_t[]){0x02, 0, 0}, (bt_m6502_registers){.s = 0xFF});
    bt_m6502_run(&cpu, 10);
    bt_m6502_set_pins(&cpu, BT_M6502_IRQ | BT_M6502_NMI);
    bt_m6502_run(&cpu, 1000);
    assert_int_equal(bt_m6502_get(&cpu).s, 0xFF);
    assert_int_equal(addresses[999 % COUNT(addresses)], 0xFFFF);
    bt_m6502_set_pins(&cpu, BT_M6502_RES);
    bt_m6502_run(&cpu, 1002);
    bt_m6502_set_pins(&cpu, 0);
    bt_m6502_run(&cpu, 1002 + 9);
    assert_int_equal(bt_m6502_get(&cpu).pc, 0xEAEA);
}

TEST(power_on_is_a_reset_of_seven_cycles)
{
    begin((const uint8_t[]){0, 0, 0}, (bt_m6502_registers){0});
    bt_m6502_init(&cpu, &(bt_m6502_config){.read = on_read, .write = on_write});
    bt_m6502_run(&cpu, 7);
    bt_m6502_registers r = bt_m6502_get(&cpu);
    assert_true(r.pc == 0xEAEA && r.s == 0xFD && r.p & I && addresses[5] == 0xFFFC);
}

/* libsidplayfp once had this wrong. Any read of a CIA's ICR acknowledges it, so it matters. */
TEST(an_interrupt_reads_pc_twice_where_brk_reads_on)
{
    begin((const uint8_t[]){0xEA, 0, 0}, (bt_m6502_registers){0});
    bt_m6502_run(&cpu, 4);
    assert_true(addresses[2] == START + 1 && addresses[3] == START + 2);
    begin((const uint8_t[]){0xEA, 0, 0}, (bt_m6502_registers){0});
    bt_m6502_set_pins(&cpu, BT_M6502_IRQ);
    bt_m6502_run(&cpu, 4);
    assert_true(addresses[2] == START + 1 && addresses[3] == START + 1);
}

TEST(a_look_tells_an_rti_and_a_brk_in_the_map_and_a_restarted_clock_goes_on)
{
    static const bt_m6502_map map = {.read[START >> 8] = ram + START};
    begin((const uint8_t[]){0xA5, 0x10, 0x40}, (bt_m6502_registers){0}); /* LDA $10; RTI */
    bt_m6502_run(&cpu, 2);
    assert_false(bt_m6502_look(&cpu).starts_instruction);
    assert_true(bt_m6502_opcode(&cpu) == 0xA5 && bt_m6502_cycles_done(&cpu) == 2);
    bt_m6502_restart_clock(&cpu);
    bt_m6502_run(&cpu, 1);
    bt_look look = bt_m6502_look(&cpu);
    assert_true(look.clock == 1 && look.address == START + 2 && look.starts_instruction);
    assert_false(look.returns);
    bt_m6502_set_map(&cpu, &map);
    assert_true(bt_m6502_look(&cpu).returns && !bt_m6502_look(&cpu).traps);
    ram[START + 2] = 0x00;
    assert_true(bt_m6502_look(&cpu).traps && !bt_m6502_look(&cpu).returns);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_look_tells_an_rti_and_a_brk_in_the_map_and_a_restarted_clock_goes_on),
        cmocka_unit_test(the_undocumented_immediates_give_their_known_results),
        cmocka_unit_test(las_ands_memory_with_s_into_three_registers),
        cmocka_unit_test(ane_loses_bit_0_of_its_constant_when_rdy_holds_it),
        cmocka_unit_test(a_jam_ignores_irq_and_nmi_and_ends_with_a_reset),
        cmocka_unit_test(power_on_is_a_reset_of_seven_cycles),
        cmocka_unit_test(an_interrupt_reads_pc_twice_where_brk_reads_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
