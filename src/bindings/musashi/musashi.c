/* Musashi's callers think in whole instructions, so each run is taken on to the end of one. */
#include "callbacks.h"

#include <beamtick/m68k.h>

#include <string.h>

enum { RESET_CLOCKS = 40, RESET_SR = 0x2700, SETTABLE_REGISTERS = M68K_REG_ISP + 1 };

typedef struct {
    bt_m68k cpu;
    callback_set callbacks;
    int64_t slice_start, slice_end; /* in the CPU's clocks */
    int owed_clocks;
    bool in_core, halted, bus_error;
    bool queue_is_stale; /* PC has been set. The host may yet load what it points at. */
    unsigned lines;      /* of m68k_set_virq */
    struct {
        bt_time began;
        uint32_t address, opcode;
    } latest;
    struct {
        bool is_half_done;
        uint32_t address, value;
    } long_word;
    /* What a callback has set, to be applied between instructions. */
    uint32_t deferred, deferred_values[SETTABLE_REGISTERS];
} context;

static context the;

#define CALLBACK(name) (configured.name ? configured.name : the.callbacks.name)

static int64_t now(void)
{
    return (int64_t)the.cpu.clock;
}

/* ---- The bus ---- */

static void acknowledge(bt_m68k_cycle *cycle)
{
    unsigned vector = M68K_INT_ACK_AUTOVECTOR;
    if (CALLBACK(acknowledge))
        vector = (unsigned)CALLBACK(acknowledge)((int)(cycle->address >> 1 & M68K_IRQ_7));
    else
        m68k_set_irq(M68K_IRQ_NONE);
    cycle->data = (uint16_t)vector;
    cycle->answer = vector == M68K_INT_ACK_AUTOVECTOR ? BT_M68K_VPA
                    : vector > UINT8_MAX              ? BT_M68K_BERR
                                                      : BT_M68K_DTACK;
}

static void access_half_of_long(bt_m68k_cycle *cycle)
{
    bool is_first = !the.long_word.is_half_done;
    if (is_first) {
        the.long_word.address =
            (cycle->address - (cycle->other_half < 0 ? 2 : 0)) & BT_M68K_ADDRESS_MASK;
        the.long_word.value = cycle->write ? 0 : m68k_read_memory_32(the.long_word.address);
    }
    the.long_word.is_half_done = is_first && !the.bus_error;
    unsigned shift = cycle->address == the.long_word.address ? 16 : 0;
    if (!cycle->write) {
        cycle->data = (uint16_t)(the.long_word.value >> shift);
        return;
    }
    the.long_word.value |= (uint32_t)cycle->data << shift;
    if (!is_first)
        m68k_write_memory_32(the.long_word.address, the.long_word.value);
}

static void access_memory(bt_m68k_cycle *cycle)
{
    bool is_word = cycle->upper && cycle->lower;
    if (cycle->other_half || the.long_word.is_half_done)
        access_half_of_long(cycle);
    else if (is_word && cycle->write)
        m68k_write_memory_16(cycle->address, cycle->data);
    else if (is_word)
        cycle->data = (uint16_t)m68k_read_memory_16(cycle->address);
    else if (!cycle->write)
        cycle->data =
            (uint16_t)((uint8_t)m68k_read_memory_8(cycle->address + cycle->lower) * 0x101);
    else if (!cycle->locked || !CALLBACK(tas) || CALLBACK(tas)())
        m68k_write_memory_8(cycle->address + cycle->lower, (uint8_t)cycle->data);
}

/* PC and IR are still an instruction's own during its first bus cycle. */
static void note_instruction(void)
{
    if (the.cpu.began != the.latest.began && the.cpu.activity == BT_M68K_INSTRUCTION) {
        the.latest.began = the.cpu.began;
        the.latest.address = the.cpu.registers.fetch_address - 4;
        the.latest.opcode = the.cpu.registers.ir;
    }
}

static void on_cycle(void *unused, bt_m68k_cycle *cycle)
{
    (void)unused;
    note_instruction();
    the.bus_error = false;
    if (cycle->function_code == BT_M68K_FC_ACKNOWLEDGE) {
        acknowledge(cycle);
        return;
    }
    if (CALLBACK(function_code))
        CALLBACK(function_code)(cycle->function_code);
    access_memory(cycle);
    if (the.bus_error)
        cycle->answer = BT_M68K_BERR;
}

static void on_notice(void *unused, bt_time clock, bt_m68k_notice what, uint32_t frame)
{
    (void)unused, (void)clock, (void)frame;
    if (what == BT_M68K_RESET_PULSE && CALLBACK(reset)) {
        note_instruction();
        CALLBACK(reset)();
    }
}

/* Programs for older versions of Musashi never call m68k_init. */
static bt_m68k *cpu(void)
{
    if (!the.cpu.config.cycle) {
        bt_m68k_init(&the.cpu, &(bt_m68k_config){.cycle = on_cycle, .notice = on_notice});
        the.latest.began = BT_NEVER;
    }
    return &the.cpu;
}

/* ---- Registers ---- */

static bt_m68k_register register_of(unsigned reg)
{
    static const bt_m68k_register from_pc[] = {BT_M68K_PC, BT_M68K_SR, BT_M68K_A0 + 7, BT_M68K_USP,
                                               BT_M68K_SSP};
    return reg < M68K_REG_PC ? (bt_m68k_register)reg : from_pc[reg - M68K_REG_PC];
}

unsigned m68k_get_reg(void *saved, m68k_register_t reg)
{
    context copy;
    const context *c = saved ? memcpy(&copy, saved, sizeof copy) : &the;
    uint32_t pc = bt_m68k_get(&c->cpu, BT_M68K_PC);
    switch (reg) {
    case M68K_REG_PREF_ADDR:
        return pc;
    case M68K_REG_PREF_DATA:
        return bt_m68k_get(&c->cpu, BT_M68K_IR);
    case M68K_REG_PPC:
        return c->latest.address;
    case M68K_REG_IR:
        return c->latest.opcode;
    case M68K_REG_CPU_TYPE:
        return M68K_CPU_TYPE_68000;
    default:
        break;
    }
    if ((unsigned)reg >= SETTABLE_REGISTERS)
        return 0;
    if (c->deferred >> reg & 1)
        return c->deferred_values[reg];
    /* Inside an instruction, PC is past the words that have been used. */
    if (reg == M68K_REG_PC && c->in_core && c->cpu.activity == BT_M68K_INSTRUCTION)
        return pc + 2;
    return bt_m68k_get(&c->cpu, register_of(reg));
}

void m68k_set_reg(m68k_register_t reg, unsigned value)
{
    if ((unsigned)reg >= SETTABLE_REGISTERS)
        return;
    if (the.in_core) {
        the.deferred |= 1U << reg;
        the.deferred_values[reg] = value;
        bt_m68k_run_until(cpu(), 0);
        return;
    }
    bt_m68k_set(cpu(), register_of(reg), value);
    the.queue_is_stale |= reg == M68K_REG_PC;
}

unsigned m68k_context_size(void)
{
    return sizeof the;
}

unsigned m68k_get_context(void *saved)
{
    if (saved)
        memcpy(saved, &the, sizeof the);
    return sizeof the;
}

void m68k_set_context(void *saved)
{
    if (saved)
        memcpy(&the, saved, sizeof the);
}

/* ---- Running ---- */

static void announce_program_read(void)
{
    enum { SR_S = 0x2000 };
    if (CALLBACK(function_code))
        CALLBACK(function_code)
    (BT_M68K_FC_PROGRAM | (m68k_get_reg(NULL, M68K_REG_SR) & SR_S ? BT_M68K_FC_SUPERVISOR : 0));
}

static void refill_queue(void)
{
    uint32_t pc = bt_m68k_get(cpu(), BT_M68K_PC);
    the.queue_is_stale = false;
    bt_m68k_jump(cpu(), pc);
    if (pc & 1) /* the core's own fetch raises the address error */
        return;
    announce_program_read();
    bt_m68k_set(cpu(), BT_M68K_IR, m68k_read_memory_16(pc & BT_M68K_ADDRESS_MASK));
    bt_m68k_set(cpu(), BT_M68K_IRC, m68k_read_memory_16((pc + 2) & BT_M68K_ADDRESS_MASK));
    bt_m68k_restart(cpu());
}

static void run_whole_instructions(int64_t until)
{
    the.in_core = true;
    bt_m68k_run(&the.cpu, (bt_time)until);
    while (the.cpu.cut.active)
        bt_m68k_run(&the.cpu, the.cpu.clock + 1);
    the.in_core = false;
    for (unsigned reg = 0; the.deferred; reg++, the.deferred >>= 1)
        if (the.deferred & 1)
            m68k_set_reg((m68k_register_t)reg, the.deferred_values[reg]);
}

int m68k_execute(int clocks)
{
    bt_m68k *core = cpu();
    the.slice_start = now() - the.owed_clocks;
    the.slice_end = the.slice_start + clocks;
    the.owed_clocks = 0;
    while (now() < the.slice_end) {
        if (the.queue_is_stale)
            refill_queue();
        if (the.halted || core->activity == BT_M68K_HALTED)
            return (int)(the.slice_end - the.slice_start);
        bool hooked = CALLBACK(instruction);
        if (hooked && core->activity == BT_M68K_INSTRUCTION) {
            note_instruction();
            CALLBACK(instruction)(the.latest.address);
            if (the.queue_is_stale)
                refill_queue();
        }
        run_whole_instructions(hooked ? now() + 1 : the.slice_end);
    }
    return m68k_cycles_run();
}

int m68k_cycles_run(void)
{
    return (int)(now() - the.slice_start);
}

int m68k_cycles_remaining(void)
{
    return (int)(the.slice_end - now());
}

void m68k_modify_timeslice(int clocks)
{
    the.slice_end += clocks;
    bt_m68k_run_until(cpu(), 0);
}

void m68k_end_timeslice(void)
{
    m68k_modify_timeslice(-m68k_cycles_remaining());
}

/* ---- Pins ---- */

void m68k_init(void)
{
    the.callbacks = (callback_set){0};
    cpu();
}

void m68k_set_cpu_type(unsigned type)
{
    (void)type;
}

void m68k_pulse_reset(void)
{
    the.halted = false;
    the.owed_clocks = RESET_CLOCKS;
    m68k_set_reg(M68K_REG_SR, RESET_SR);
    announce_program_read();
    m68k_set_reg(M68K_REG_ISP, m68k_read_memory_32(0));
    m68k_set_reg(M68K_REG_PC, m68k_read_memory_32(4));
}

void m68k_pulse_halt(void)
{
    the.halted = true;
    bt_m68k_run_until(cpu(), 0);
}

void m68k_pulse_bus_error(void)
{
    the.bus_error = true;
}

void m68k_set_irq(unsigned level)
{
    bt_m68k *core = cpu();
    bt_m68k_set_ipl(core, core->clock, level & M68K_IRQ_7);
}

void m68k_set_virq(unsigned level, unsigned active)
{
    unsigned bit = 1U << (level & M68K_IRQ_7);
    the.lines = active ? the.lines | bit : the.lines & ~bit;
    unsigned highest = M68K_IRQ_7;
    while (highest && !m68k_get_virq(highest))
        highest--;
    m68k_set_irq(highest);
}

unsigned m68k_get_virq(unsigned level)
{
    return the.lines >> (level & M68K_IRQ_7) & 1;
}

/* ---- Callbacks ---- */

void m68k_set_int_ack_callback(int (*callback)(int level))
{
    the.callbacks.acknowledge = callback;
}

void m68k_set_reset_instr_callback(void (*callback)(void))
{
    the.callbacks.reset = callback;
}

void m68k_set_tas_instr_callback(int (*callback)(void))
{
    the.callbacks.tas = callback;
}

void m68k_set_fc_callback(void (*callback)(unsigned function_code))
{
    the.callbacks.function_code = callback;
}

void m68k_set_instr_hook_callback(void (*callback)(unsigned pc))
{
    the.callbacks.instruction = callback;
    bt_m68k_run_until(cpu(), 0);
}
