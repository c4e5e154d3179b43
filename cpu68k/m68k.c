/* The 68000's run loop, and its registers as a host sees them. */
#include "../common/times.h"
#include "interrupts.h"
#include "refresh.h"

#include <string.h>

enum { E_PERIOD_CLOCKS = 10, STOP_POLL_CLOCKS = 4 };

const bt_field bt_m68k_fields[] = {
    BT_ARRAY(bt_m68k, registers.r),
    BT_FIELD(bt_m68k, registers.other_sp),
    BT_FIELD(bt_m68k, registers.sr),
    BT_FIELD(bt_m68k, registers.fetch_address),
    BT_FIELD(bt_m68k, registers.ir),
    BT_FIELD(bt_m68k, registers.irc),
    BT_FIELD_TO(bt_m68k, clock, BT_LATEST),
    BT_FIELD(bt_m68k, began),
    BT_FIELD_TO(bt_m68k, activity, BT_M68K_HALTED),
    BT_FIELD_TO(bt_m68k, polled_level, NMI_LEVEL),
    BT_FIELD_TO(bt_m68k, entry_level, NMI_LEVEL),
    BT_FIELD(bt_m68k, handler_is_next),
    BT_FIELD(bt_m68k, has_returned),
    BT_FIELD(bt_m68k, return_frame),
    BT_FIELD(bt_m68k, cut.active),
    BT_FIELD_TO(bt_m68k, cut.steps, BT_M68K_MAX_STEPS),
    BT_ARRAY(bt_m68k, cut.log),
    BT_FIELD_TO(bt_m68k, ipl.changed_at, BT_LATEST),
    BT_FIELD(bt_m68k, ipl.history),
    BT_FIELD(bt_m68k, ipl.level7_edge),
    BT_FIELD(bt_m68k, fault.address),
    BT_FIELD(bt_m68k, fault.pc),
    BT_FIELD(bt_m68k, fault.status),
    BT_FIELD(bt_m68k, fault.opcode),
    BT_FIELD(bt_m68k, fault.vector),
    BT_FIELD_TO(bt_m68k, bus_returns, BT_LATEST),
    BT_ARRAY_TO(bt_m68k, refresh_opens, NO_WINDOW),
    BT_FIELD(bt_m68k, coming_master.from),
    BT_FIELD_TO(bt_m68k, coming_master.until, BT_LATEST),
    BT_FIELD_TO(bt_m68k, cycle_ends, BT_LATEST),
    {0},
};

void bt_m68k_init(bt_m68k *cpu, const bt_m68k_config *config)
{
    *cpu = (bt_m68k){.activity = BT_M68K_RESET,
                     .sync_at = BT_NEVER,
                     .bus_sync_at = BT_NEVER,
                     .master_stop = BT_NEVER,
                     .config = *config};
    bt_m68k_set(cpu, BT_M68K_SR, SR_S | SR_MASK);
    bt_m68k_init_refresh(cpu);
}

bool bt_m68k_resume(bt_m68k *cpu)
{
    set_ccr(&cpu->registers, cpu->registers.sr);
    bt_m68k_find_master_stop(cpu);
    return cpu->began <= cpu->clock && cpu->cycle_ends <= cpu->clock &&
           cpu->has_returned <= cpu->handler_is_next && bt_m68k_refresh_is_sound(cpu);
}

/* A stopped CPU polls every four clocks; the polls that cannot see anything are skipped. */
static void wait_in_stop(bt_m68k *cpu)
{
    bool supervisor = cpu->registers.sr & SR_S;
    bt_time quiet = bt_earlier(quiet_until(cpu), cpu->until - 1);
    if (supervisor && quiet > cpu->clock)
        cpu->clock += (quiet - cpu->clock) / STOP_POLL_CLOCKS * STOP_POLL_CLOCKS;
    poll_at(cpu, cpu->clock);
    cpu->clock += STOP_POLL_CLOCKS;
    if (cpu->polled_level)
        cpu->activity = BT_M68K_INTERRUPT;
    else if (!supervisor)
        cpu->activity = BT_M68K_PRIVILEGE;
}

static void announce_return(bt_m68k *cpu)
{
    if (cpu->has_returned)
        notify(cpu, BT_M68K_RETURNED, cpu->return_frame);
    cpu->has_returned = false;
}

/* Runs the entry of an exception, or the rest of an instruction that was cut. */
static void run_other_activity(bt_m68k *cpu)
{
    if (!cpu->cut.active) {
        announce_return(cpu);
        if (cpu->activity == BT_M68K_INTERRUPT) {
            notify(cpu, BT_M68K_ENTRY_BEGINS, 0);
            cpu->entry_level = cpu->polled_level;
            cpu->handler_is_next = true;
        }
    }
    bt_m68k_run_careful(cpu);
}

static uint32_t *device_hint(bt_m68k *cpu)
{
    enum { HINTS = sizeof cpu->fast.device_code / sizeof cpu->fast.device_code[0] };
    return &cpu->fast.device_code[cpu->registers.fetch_address / 2 % HINTS];
}

/* An instruction that went to a device last time is not offered to the fast path, which would only
 * abandon it again. */
static void run_instructions(bt_m68k *cpu)
{
    if (cpu->handler_is_next) {
        announce_return(cpu);
        notify(cpu, BT_M68K_HANDLER_BEGINS, 0);
        cpu->handler_is_next = false;
    }
    if (*device_hint(cpu) != cpu->registers.fetch_address && bt_m68k_run_fast(cpu))
        return;
    uint32_t *hint = device_hint(cpu);
    uint32_t address = cpu->registers.fetch_address;
    cpu->host_call = NO_CYCLE_YET;
    bt_m68k_run_careful(cpu);
    *hint = cpu->host_call == AFTER_CYCLE ? address : 0;
}

/* Leaves nothing in the saved fields that depends on whether the fast or the careful path ran. */
static void tidy_state(bt_m68k *cpu)
{
    cpu->registers.sr = get_sr(&cpu->registers);
    memset(cpu->cut.log + cpu->cut.steps, 0,
           sizeof cpu->cut.log - cpu->cut.steps * sizeof cpu->cut.log[0]);
    if (!cpu->cut.active)
        cpu->began = cpu->clock;
    if (cpu->cycle_ends <= cpu->run_ends)
        cpu->cycle_ends = 0;
    settle_refresh(cpu);
}

INLINE void run_to_next_stop(bt_m68k *cpu)
{
    set_plain_until(cpu, next_refresh(cpu));
    while (cpu->clock < cpu->until) {
        if (LIKELY(cpu->activity == BT_M68K_INSTRUCTION && !cpu->cut.active))
            run_instructions(cpu);
        else if (cpu->activity == BT_M68K_STOPPED)
            wait_in_stop(cpu);
        else if (cpu->activity != BT_M68K_HALTED)
            run_other_activity(cpu);
        else
            break;
    }
}

void bt_m68k_run(bt_m68k *cpu, bt_time until)
{
    cpu->run_ends = until;
    cpu->until = bt_earlier(until, cpu->master_stop);
    set_ccr(&cpu->registers, cpu->registers.sr);
    do
        run_to_next_stop(cpu);
    while (UNLIKELY(cpu->clock >= cpu->master_stop) && bt_m68k_attend_to_masters(cpu));
    tidy_state(cpu);
}

void bt_m68k_run_until(bt_m68k *cpu, bt_time until)
{
    cpu->run_ends = until;
    cpu->until = bt_earlier(until, cpu->master_stop);
    cpu->plain_until = bt_earlier(cpu->plain_until, cpu->until);
}

void bt_m68k_delay(bt_m68k *cpu, uint32_t clocks)
{
    cpu->clock += clocks;
}

void bt_m68k_restart_clock(bt_m68k *cpu)
{
    bt_time origin = cpu->clock;
    bt_m68k_restart_ipl_clock(cpu);
    bt_m68k_restart_refresh_clock(cpu);
    cpu->clock = cpu->began = cpu->cycle_ends = 0;
    cpu->bus_returns = counted_from(origin, cpu->bus_returns);
    cpu->coming_master.from = counted_from(origin, cpu->coming_master.from);
    cpu->coming_master.until = counted_from(origin, cpu->coming_master.until);
    bt_m68k_sync_bus_at(cpu, counted_from(origin, cpu->bus_sync_at));
}

bt_time bt_m68k_cycle_end(const bt_m68k *cpu, const bt_m68k_cycle *cycle)
{
    enum { ANSWER_CLOCK = 2, BERR_CLOCKS = 3, VPA_LEAD_CLOCKS = 7 };
    bt_time answered =
        cycle->start + (bt_time)(ANSWER_CLOCK + (cycle->waits < 0 ? -1 : cycle->waits));
    if (cycle->answer == BT_M68K_DTACK)
        return bt_later(answered + (BUS_CLOCKS - ANSWER_CLOCK), cycle->start + BUS_CLOCKS);
    if (cycle->answer == BT_M68K_BERR)
        return answered + BERR_CLOCKS;
    /* A VPA cycle ends with the first fall of E that leaves the device time enough. */
    bt_time earliest = answered + VPA_LEAD_CLOCKS;
    return earliest + E_PERIOD_CLOCKS -
           (earliest + E_PERIOD_CLOCKS - 1 - cpu->config.e_fall) % E_PERIOD_CLOCKS;
}

static bool is_stack_in_use(const bt_m68k *cpu, bt_m68k_register which)
{
    return (which == BT_M68K_SSP) == ((cpu->registers.sr & SR_S) != 0);
}

uint32_t bt_m68k_get(const bt_m68k *cpu, bt_m68k_register which)
{
    const bt_m68k_registers *regs = &cpu->registers;
    switch (which) {
    case BT_M68K_USP:
    case BT_M68K_SSP:
        return is_stack_in_use(cpu, which) ? regs->r[SP] : regs->other_sp;
    case BT_M68K_SR:
        return get_sr(regs);
    case BT_M68K_PC:
        return regs->fetch_address - 4;
    case BT_M68K_IR:
        return regs->ir;
    case BT_M68K_IRC:
        return regs->irc;
    case BT_M68K_FAULT_ADDRESS:
        return cpu->fault.address;
    default:
        return regs->r[which & SP];
    }
}

void bt_m68k_set(bt_m68k *cpu, bt_m68k_register which, uint32_t value)
{
    bt_m68k_registers *regs = &cpu->registers;
    switch (which) {
    case BT_M68K_USP:
    case BT_M68K_SSP:
        *(is_stack_in_use(cpu, which) ? &regs->r[SP] : &regs->other_sp) = value;
        break;
    case BT_M68K_SR:
        set_sr(regs, value);
        regs->sr = get_sr(regs);
        break;
    case BT_M68K_PC:
        regs->fetch_address = value + 4;
        break;
    case BT_M68K_IR:
        regs->ir = (uint16_t)value;
        break;
    case BT_M68K_IRC:
        regs->irc = (uint16_t)value;
        break;
    case BT_M68K_FAULT_ADDRESS:
        cpu->fault.address = value;
        break;
    default:
        regs->r[which & SP] = value;
    }
}

void bt_m68k_restart(bt_m68k *cpu)
{
    cpu->activity = BT_M68K_INSTRUCTION;
    cpu->polled_level = 0;
    cpu->cut.active = false;
    cpu->cut.steps = 0;
    cpu->began = cpu->clock;
}

void bt_m68k_jump(bt_m68k *cpu, uint32_t address)
{
    bt_m68k_set(cpu, BT_M68K_PC, address);
    bt_m68k_restart(cpu);
    cpu->activity = BT_M68K_JUMP;
}

void bt_m68k_reset(bt_m68k *cpu)
{
    bt_m68k_restart(cpu);
    cpu->activity = BT_M68K_RESET;
}

bt_m68k_activity bt_m68k_doing(const bt_m68k *cpu, bt_time *start)
{
    *start = cpu->began;
    return (bt_m68k_activity)cpu->activity;
}

bt_look bt_m68k_look(const bt_m68k *cpu)
{
    enum { RTE = 0x4E73, TRAP = 0x4E40, TRAP_NUMBER = 0x000F, LINE_A = 0xA };
    unsigned opcode = cpu->registers.ir;
    bool is_interrupted = cpu->activity == BT_M68K_INTERRUPT;
    return (bt_look){.clock = cpu->clock,
                     .address = bt_m68k_get(cpu, BT_M68K_PC),
                     .starts_instruction = !cpu->cut.active &&
                                           (is_interrupted || cpu->activity == BT_M68K_INSTRUCTION),
                     .is_interrupted = is_interrupted,
                     .starts_handler = cpu->handler_is_next && !cpu->has_returned,
                     .returns = opcode == RTE,
                     .traps = (opcode & ~(unsigned)TRAP_NUMBER) == TRAP || opcode >> 12 == LINE_A};
}
