/* A Musashi program that was linked with version 0.1.0. Each number is what that version gave. */
#include "testing.h"

#include "m68k.h"

#include <stdio.h>
#include <stdlib.h>

enum { DEVICE = 0xFF00, CODE = 0xE000, HANDLER = 0xE100, VECTOR = 0x40 };

static unsigned char ram[0x10000];
static int acknowledged_level, resets, hooked, device_clock = -1;

unsigned m68k_read_memory_8(unsigned address)
{
    return ram[address & 0xFFFF];
}

unsigned m68k_read_memory_16(unsigned address)
{
    return m68k_read_memory_8(address) << 8 | m68k_read_memory_8(address + 1);
}

unsigned m68k_read_memory_32(unsigned address)
{
    return m68k_read_memory_16(address) << 16 | m68k_read_memory_16(address + 2);
}

void m68k_write_memory_8(unsigned address, unsigned value)
{
    ram[address & 0xFFFF] = (unsigned char)value;
}

void m68k_write_memory_16(unsigned address, unsigned value)
{
    if ((address & 0xFFFF) == DEVICE) {
        device_clock = m68k_cycles_run();
        m68k_end_timeslice();
    }
    m68k_write_memory_8(address, value >> 8);
    m68k_write_memory_8(address + 1, value);
}

void m68k_write_memory_32(unsigned address, unsigned value)
{
    m68k_write_memory_16(address, value >> 16);
    m68k_write_memory_16(address + 2, value);
}

static int on_acknowledge(int level)
{
    acknowledged_level = level;
    m68k_set_irq(0);
    return VECTOR;
}

static void on_reset(void)
{
    resets++;
}

static void on_instruction(unsigned pc)
{
    hooked += pc >= CODE;
}

static void run_the_workload(void)
{
    FILE *stream = fopen(SOURCE_DIR "/tests/bench/mix68k.bin", "rb");
    assert_non_null(stream);
    assert_true(fread(ram, 1, sizeof ram, stream) > 0);
    fclose(stream);
    m68k_init();
    m68k_set_cpu_type(M68K_CPU_TYPE_68000);
    m68k_pulse_reset();
    for (long clocks = 0; clocks < 10000000;)
        clocks += m68k_execute(488);
    assert_int_equal(m68k_read_memory_32(0xF00), 37);
    assert_int_equal(m68k_read_memory_16(0xF04), 0x63D8);
}

/* nop; move.w d0,DEVICE.w; reset; stop #$2000; bra *. The handler is moveq #7,d1; rte. */
static void run_to_the_devices_write(void)
{
    static const unsigned code[] = {0x4E71, 0x31C0, DEVICE, 0x4E70, 0x4E72, 0x2000, 0x60FE};
    for (unsigned i = 0; i < COUNT(code); i++)
        m68k_write_memory_16(CODE + 2 * i, code[i]);
    m68k_write_memory_32(HANDLER, 0x72074E73);
    m68k_write_memory_32(4 * VECTOR, HANDLER);
    m68k_set_int_ack_callback(on_acknowledge);
    m68k_set_reset_instr_callback(on_reset);
    m68k_set_reg(M68K_REG_SR, 0x2700);
    m68k_set_reg(M68K_REG_A7, 0xF000);
    m68k_set_reg(M68K_REG_D0, 0xBEEF);
    m68k_set_reg(M68K_REG_D1, 0);
    m68k_set_reg(M68K_REG_PC, CODE);
    assert_int_equal(m68k_execute(1000), 16);
    assert_int_equal(device_clock, 8);
    assert_int_equal(m68k_read_memory_16(DEVICE), 0xBEEF);
}

static void take_an_interrupt_from(void *context, bool with_hook)
{
    int resets_before = resets;
    m68k_set_context(context);
    assert_int_equal(m68k_get_reg(context, M68K_REG_PC), CODE + 6);
    assert_int_equal(m68k_get_reg(NULL, M68K_REG_D1), 0);
    m68k_set_instr_hook_callback(with_hook ? on_instruction : NULL);
    m68k_execute(500);
    assert_int_equal(resets, resets_before + 1);
    assert_int_equal(hooked, with_hook ? 2 : 0);
    m68k_set_irq(M68K_IRQ_5);
    m68k_execute(500);
    assert_int_equal(acknowledged_level, 5);
    assert_int_equal(m68k_get_reg(NULL, M68K_REG_D1), 7);
    assert_int_equal(m68k_get_reg(NULL, M68K_REG_PC), CODE + 12);
    assert_int_equal(m68k_get_reg(NULL, M68K_REG_SR), 0x2000);
}

TEST(a_host_runs_a_workload_ends_a_timeslice_and_goes_on_twice_from_a_context)
{
    run_the_workload();
    run_to_the_devices_write();
    assert_int_equal(resets, 0);
    void *context = malloc(m68k_context_size());
    assert_non_null(context);
    m68k_get_context(context);
    take_an_interrupt_from(context, false);
    take_an_interrupt_from(context, true);
    free(context);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_host_runs_a_workload_ends_a_timeslice_and_goes_on_twice_from_a_context),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
