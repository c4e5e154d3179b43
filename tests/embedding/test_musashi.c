/* The Musashi adapter. Clock counts are those of the M68000 user's manual, section 8. */
#include "testing.h"

#include <m68k.h>

#include <stdlib.h>
#include <string.h>

enum { RAM_BYTES = 0x10000, STACK = 0x2000, CODE = 0x400, HANDLER = 0x800, PORT = 0x4000 };
enum { NOP = 0x4E71, RESET_CLOCKS = 40 };

static uint8_t ram[RAM_BYTES];
static struct {
    unsigned count, bytes, value, ppc;
    int clock;
} port;
static void (*on_port)(void);
static unsigned calls, last_argument;

static unsigned transfer(unsigned address, unsigned bytes, bool write, unsigned value)
{
    assert_in_range(address, 0, 0xFFFFFF);
    unsigned found = 0;
    for (unsigned i = 0; i < bytes; i++) {
        uint8_t *byte = &ram[(address + i) % RAM_BYTES];
        *byte = write ? (uint8_t)(value >> 8 * (bytes - 1 - i)) : *byte;
        found = found << 8 | *byte;
    }
    if (address >= PORT && address < PORT + 4) {
        port.count++, port.bytes = bytes, port.value = found;
        port.clock = m68k_cycles_run();
        port.ppc = m68k_get_reg(NULL, M68K_REG_PPC);
        if (on_port)
            on_port();
    }
    return found;
}

#define MEMORY(bits) \
    unsigned m68k_read_memory_##bits(unsigned address) \
    { \
        return transfer(address, (bits) / 8, false, 0); \
    } \
    void m68k_write_memory_##bits(unsigned address, unsigned value) \
    { \
        transfer(address, (bits) / 8, true, value); \
    }
MEMORY(8)
MEMORY(16)
MEMORY(32)

#define REG(name) m68k_get_reg(NULL, M68K_REG_##name)
#define START(...) start((const uint16_t[]){__VA_ARGS__, 0})

/* Every vector leads to HANDLER, and NOPs follow the code. It is loaded after the reset. */
static void start(const uint16_t *code)
{
    on_port = NULL;
    for (unsigned at = 0; at < RAM_BYTES; at += 4)
        m68k_write_memory_32(at, at == 0     ? STACK
                                 : at == 4   ? CODE
                                 : at < CODE ? HANDLER
                                             : NOP * 0x10001U);
    m68k_init();
    m68k_set_irq(0);
    m68k_pulse_reset();
    for (unsigned i = 0; code[i]; i++)
        m68k_write_memory_16(CODE + 2 * i, code[i]);
    assert_int_equal(m68k_execute(1), RESET_CLOCKS);
    port.count = calls = 0;
}

TEST(the_headers_sample_runs)
{
    START(NOP);
#include "samples/musashi.inc"
    assert_int_equal(clocks, 1000);
    assert_int_equal(REG(PC), CODE + 2 * (1000 - RESET_CLOCKS) / 4);
    assert_int_equal(REG(SP), STACK);
    assert_int_equal(REG(SR) & 0xFF00, 0x2700);
}

TEST(a_run_ends_with_an_instruction)
{
    START(0x70FF, 0xC0C0); /* moveq #-1,d0; mulu d0,d0 */
    assert_int_equal(m68k_execute(5), 4 + 38 + 2 * 16);
    assert_int_equal(REG(D0), 0xFFFE0001);
    assert_int_equal(REG(PPC), CODE + 2);
    assert_int_equal(REG(IR), 0xC0C0);
    assert_int_equal(REG(PC), CODE + 4);
}

TEST(one_clock_runs_one_instruction_whatever_it_is)
{
    START(NOP);
    for (unsigned opcode = 0; opcode <= UINT16_MAX; opcode++) {
        m68k_set_reg(M68K_REG_SR, 0x2700);
        for (unsigned reg = M68K_REG_D0; reg <= M68K_REG_A7; reg++)
            m68k_set_reg((m68k_register_t)reg, STACK);
        m68k_write_memory_32(CODE, opcode << 16 | 0x2700);
        m68k_set_reg(M68K_REG_PC, CODE);
        assert_in_range(m68k_execute(1), 4, 200);
        assert_int_equal(REG(PPC), CODE);
    }
}

TEST(a_long_is_one_call_in_either_order_and_on_its_own_clock)
{
    START(0x21C0, PORT, 0x2101, 0x2410, 0x1628,
          1); /* d0 to PORT; d1 to -(a0); (a0) to d2; 1(a0) to d3 */
    m68k_set_reg(M68K_REG_D0, 0x11223344);
    m68k_set_reg(M68K_REG_D1, 0x55667788);
    m68k_set_reg(M68K_REG_A0, PORT + 4);
    assert_int_equal(m68k_execute(1), 16);
    assert_true(port.count == 1 && port.bytes == 4 && port.value == 0x11223344);
    assert_int_equal(port.clock, 8);
    assert_int_equal(m68k_execute(1), 12);
    assert_true(port.count == 2 && port.value == 0x55667788 && port.ppc == CODE + 4);
    m68k_execute(13);
    assert_int_equal(port.count, 4);
    assert_int_equal(REG(D2), 0x55667788);
    assert_int_equal(REG(D3) & 0xFF, 0x66);
}

static void lengthen(void)
{
    assert_int_equal(m68k_cycles_remaining(), 100 - 4);
    m68k_modify_timeslice(100);
}

static void redirect(void)
{
    m68k_set_reg(M68K_REG_D5, 55);
    m68k_set_reg(M68K_REG_PC, HANDLER);
    assert_int_equal(REG(D5), 55);
}

static int run_with(void (*action)(void), int clocks)
{
    START(0x31C0, PORT); /* move.w d0,PORT */
    on_port = action;
    return m68k_execute(clocks);
}

TEST(a_callback_steers_the_run)
{
    assert_int_equal(run_with(m68k_end_timeslice, 100), 12);
    assert_int_equal(run_with(lengthen, 100), 200);
    assert_int_equal(run_with(redirect, 16), 16);
    assert_true(REG(D5) == 55 && REG(PC) == HANDLER + 2);
    assert_int_equal(run_with(m68k_pulse_halt, 100), 100);
    assert_int_equal(REG(PC), CODE + 4);
    run_with(m68k_pulse_reset, 1);
    assert_int_equal(REG(PC), CODE);
    run_with(m68k_pulse_bus_error, 20);
    assert_true(REG(PC) == HANDLER && REG(SP) == STACK - 14);
    assert_int_equal(m68k_read_memory_32(STACK - 12), PORT);
}

static int give_vector(int level)
{
    last_argument = (unsigned)level;
    return 0x40;
}

TEST(an_interrupt_is_acknowledged)
{
    START(0x4E72, 0x2000); /* stop #$2000 */
    m68k_write_memory_32(4 * 0x40, HANDLER + 0x100);
    m68k_set_int_ack_callback(give_vector);
    assert_int_equal(m68k_execute(1000), 1000);
    m68k_set_virq(2, 1);
    m68k_set_virq(5, 1);
    m68k_execute(40);
    assert_true(last_argument == 5 && REG(PC) == HANDLER + 0x100 && (REG(SR) & 0x700) == 0x500);
    assert_int_equal(m68k_read_memory_32(STACK - 4), CODE + 4);
    m68k_set_virq(5, 0);
    m68k_execute(8);
    m68k_set_reg(M68K_REG_SR, 0x2000);
    m68k_execute(40);
    assert_true(last_argument == 2 && m68k_get_virq(2) && !m68k_get_virq(5));
}

TEST(without_a_callback_an_interrupt_is_autovectored_once)
{
    START(NOP);
    m68k_write_memory_32(4 * (24 + 3), HANDLER + 0x100);
    m68k_set_irq(3);
    m68k_execute(8);
    m68k_set_reg(M68K_REG_SR, 0x2000);
    m68k_execute(20);
    assert_int_equal(REG(PC), HANDLER + 0x100);
    m68k_set_reg(M68K_REG_SR, 0x2000);
    m68k_execute(100);
    assert_int_equal(REG(SP), STACK - 6);
}

static void count(void)
{
    calls++;
}

static void note(unsigned argument)
{
    calls++, last_argument = argument;
}

static int refuse(void)
{
    return 0;
}

TEST(the_other_callbacks_are_called)
{
    START(0x4E70, 0x4AF8, PORT); /* reset; tas PORT */
    m68k_set_reset_instr_callback(count);
    m68k_set_tas_instr_callback(refuse);
    assert_int_equal(m68k_execute(133), 132 + 18);
    assert_true(calls == 1 && ram[PORT] == NOP >> 8);
    m68k_set_instr_hook_callback(note);
    m68k_execute(40);
    assert_true(calls == 11 && last_argument == CODE + 6 + 18);
    m68k_init();
    m68k_set_fc_callback(note);
    m68k_execute(4);
    assert_true(calls == 12 && last_argument == 6);
}

TEST(contexts_are_separate_cpus)
{
    START(0x5280, 0x60FC); /* addq.l #1,d0; bra *-2 */
    m68k_set_reg(M68K_REG_D0, 0);
    m68k_execute(18);
    void *saved = malloc(m68k_context_size());
    assert_int_equal(m68k_get_context(saved), m68k_context_size());
    m68k_execute(18 * 9);
    assert_true(REG(D0) == 10 && m68k_get_reg(saved, M68K_REG_D0) == 1);
    m68k_set_context(saved);
    free(saved);
    m68k_execute(18);
    assert_int_equal(REG(D0), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_headers_sample_runs),
        cmocka_unit_test(a_run_ends_with_an_instruction),
        cmocka_unit_test(one_clock_runs_one_instruction_whatever_it_is),
        cmocka_unit_test(a_long_is_one_call_in_either_order_and_on_its_own_clock),
        cmocka_unit_test(a_callback_steers_the_run),
        cmocka_unit_test(an_interrupt_is_acknowledged),
        cmocka_unit_test(without_a_callback_an_interrupt_is_autovectored_once),
        cmocka_unit_test(the_other_callbacks_are_called),
        cmocka_unit_test(contexts_are_separate_cpus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
