/* The R3000A from outside: what happens between instructions, and its registers. */
#include "../common/times.h"
#include "coprocessors.h"

#define RESET_VECTOR UINT32_C(0xBFC00000)

enum { REVISION = 2 };

/* Handlers return this often, so the stack stays small where tail calls are not optimised. */
enum { CHAIN_CLOCKS = 1024 };

void bt_r3000_init(bt_r3000 *cpu, const bt_r3000_config *config)
{
    *cpu = (bt_r3000){.config = *config, .sync_at = BT_NEVER, .cop0[PRID] = REVISION};
    bt_r3000_forget_decoded(cpu);
    bt_r3000_set_status(cpu, SR_BOOT_VECTORS);
    bt_r3000_set(cpu, BT_R3000_PC, RESET_VECTOR);
}

void bt_r3000_resume(bt_r3000 *cpu)
{
    bt_r3000_forget_decoded(cpu);
    bt_r3000_set_status(cpu, cpu->cop0[SR]);
}

/* ---- Running ---- */

static void notify(const bt_r3000 *cpu, bt_time clock, bt_r3000_notice what)
{
    if (cpu->config.notice)
        cpu->config.notice(cpu->config.context, clock, what, cpu->depth);
}

static void give_notices(bt_r3000 *cpu)
{
    if (cpu->notices >> BT_R3000_HANDLER_BEGINS & 1) {
        notify(cpu, cpu->clock, BT_R3000_HANDLER_BEGINS);
    } else {
        notify(cpu, cpu->clock, BT_R3000_RETURNED);
        cpu->depth--;
    }
    cpu->notices = 0;
}

static bool is_interrupted(const bt_r3000 *cpu)
{
    return (cpu->cop0[SR] & SR_INTERRUPTS_ON) &&
           (cpu->cop0[SR] & cpu->cop0[CAUSE] & CAUSE_REQUESTS);
}

static void take_interrupt(bt_r3000 *cpu)
{
    bt_time began = cpu->clock;
    bt_r3000_enter(cpu, INTERRUPT, 0);
    notify(cpu, began, BT_R3000_ENTRY_BEGINS);
    cpu->notices = 1 << BT_R3000_HANDLER_BEGINS;
}

/* The instruction at PC has not run to its end. */
static void break_off(bt_r3000 *cpu, outcome why, uint32_t opcode)
{
    if (why == MUST_WAIT) {
        cpu->fetched = true;
        cpu->opcode = opcode;
    } else {
        bt_r3000_enter(cpu, why, opcode);
    }
}

static void finish_instruction(bt_r3000 *cpu)
{
    uint32_t opcode = cpu->opcode;
    const bt_r3000_decoded decoded[] = {bt_r3000_decode(opcode, cpu->pc), {.address = cpu->pc + 4}};
    cpu->fetched = false;
    cpu->opcode = 0;
    end_chain_soon(cpu);
    outcome done = bt_r3000_execute(cpu, decoded);
    if (done != NO_EXCEPTION)
        break_off(cpu, done, opcode);
}

static void begin_instructions(bt_r3000 *cpu)
{
    const bt_r3000_decoded *first = &cpu->decoded[word_index(cpu->pc)];
    if (first->address == cpu->pc && first->operation != OP_UNREADY) {
        cpu->deadline = bt_earlier(bt_earlier(cpu->until, cpu->sync_at), cpu->clock + CHAIN_CLOCKS);
        outcome done = bt_r3000_execute(cpu, first);
        if (done != NO_EXCEPTION)
            break_off(cpu, done, cpu->cache.words[word_index(cpu->pc)]);
        return;
    }
    outcome done = bt_r3000_fetch(cpu);
    cpu->fetched = true;
    if (done != NO_EXCEPTION)
        bt_r3000_enter(cpu, done, 0);
}

/* Returns false if the host has stalled the CPU, and so may have more to report by the new clock.
 */
static inline bool sync_with_host(bt_r3000 *cpu)
{
    bt_time clock = cpu->clock;
    if (clock < cpu->sync_at || !cpu->config.sync)
        return true;
    cpu->config.sync(cpu->config.context, clock);
    return cpu->clock == clock;
}

static inline void take_steps(bt_r3000 *cpu)
{
    if (!sync_with_host(cpu))
        return;
    if (cpu->fetched) {
        finish_instruction(cpu);
        return;
    }
    if (cpu->notices)
        give_notices(cpu);
    if (is_interrupted(cpu))
        take_interrupt(cpu);
    else
        begin_instructions(cpu);
}

void bt_r3000_run(bt_r3000 *cpu, bt_time until)
{
    cpu->until = until;
    while (cpu->clock < cpu->until)
        take_steps(cpu);
}

void bt_r3000_step(bt_r3000 *cpu)
{
    cpu->until = 0;
    take_steps(cpu);
}

void bt_r3000_run_until(bt_r3000 *cpu, bt_time until)
{
    cpu->until = until;
    end_chain_soon(cpu);
}

bt_time bt_r3000_clock(const bt_r3000 *cpu)
{
    return cpu->clock;
}

void bt_r3000_set_interrupts(bt_r3000 *cpu, unsigned inputs)
{
    cpu->cop0[CAUSE] ^= (cpu->cop0[CAUSE] ^ inputs << CAUSE_INPUTS_SHIFT) & CAUSE_INPUTS;
    if (is_interrupted(cpu))
        end_chain_soon(cpu);
}

void bt_r3000_sync_at(bt_r3000 *cpu, bt_time clock)
{
    cpu->sync_at = clock;
    cpu->deadline = bt_earlier(cpu->deadline, clock);
}

void bt_r3000_stall(bt_r3000 *cpu, uint32_t clocks)
{
    cpu->clock += clocks;
}

void bt_r3000_restart_clock(bt_r3000 *cpu)
{
    bt_time origin = cpu->clock;
    cpu->clock = 0;
    cpu->sync_at = counted_from(origin, cpu->sync_at);
    cpu->product_ready = counted_from(origin, cpu->product_ready);
    cpu->gte_ready = counted_from(origin, cpu->gte_ready);
    cpu->queue.empty_at = counted_from(origin, cpu->queue.empty_at);
    for (unsigned i = 0; i < BT_R3000_QUEUE_ENTRIES; i++)
        cpu->queue.done[i] = counted_from(origin, cpu->queue.done[i]);
}

bt_look bt_r3000_look(const bt_r3000 *cpu)
{
    uint32_t opcode = bt_r3000_peek_opcode(cpu);
    uint8_t next = bt_r3000_operation_of(opcode);
    return (bt_look){.clock = cpu->clock,
                     .address = cpu->pc,
                     .starts_instruction = !cpu->fetched,
                     .is_interrupted = is_interrupted(cpu),
                     .starts_handler = cpu->notices >> BT_R3000_HANDLER_BEGINS & 1,
                     .returns = is_rfe(opcode),
                     .traps = next == OP_SYSCALL || next == OP_BREAK};
}

/* ---- Registers ---- */

uint32_t bt_r3000_get(const bt_r3000 *cpu, bt_r3000_register which)
{
    switch (which) {
    case BT_R3000_HI:
        return cpu->hi;
    case BT_R3000_LO:
        return cpu->lo;
    case BT_R3000_PC:
        return cpu->pc;
    case BT_R3000_CACHE_CONTROL:
        return cpu->cache.control;
    default:
        if ((unsigned)which < BT_R3000_COP0)
            return cpu->r[which];
        return (unsigned)which <= BT_R3000_PRID ? cpu->cop0[which - BT_R3000_COP0] : 0;
    }
}

void bt_r3000_set(bt_r3000 *cpu, bt_r3000_register which, uint32_t value)
{
    switch (which) {
    case BT_R3000_HI:
        cpu->hi = value;
        break;
    case BT_R3000_LO:
        cpu->lo = value;
        break;
    case BT_R3000_PC:
        cpu->pc = value;
        cpu->next_pc = value + 4;
        cpu->branch.slot = cpu->branch.after = 0;
        cpu->fetched = false;
        cpu->opcode = 0;
        break;
    case BT_R3000_CACHE_CONTROL:
        bt_r3000_set_cache_control(cpu, value);
        break;
    case BT_R3000_SR:
        bt_r3000_set_status(cpu, value);
        break;
    default:
        if ((unsigned)which < BT_R3000_COP0)
            cpu->r[which ? which : DISCARD] = value;
        else if ((unsigned)which < BT_R3000_PRID)
            cpu->cop0[which - BT_R3000_COP0] = value;
    }
}

bt_r3000_slots bt_r3000_get_slots(const bt_r3000 *cpu)
{
    bool branch = in_branch_slot(cpu);
    bool load = cpu->load.shadow & SHADOW_DELAY_SLOT;
    return (bt_r3000_slots){.in_branch_slot = branch,
                            .branch_taken = branch && cpu->branch.taken,
                            .branch_target = branch ? cpu->branch.target : 0,
                            .in_load_slot = load,
                            .load_register = load ? cpu->load.target : 0,
                            .load_value = load ? cpu->load.value : 0};
}

void bt_r3000_set_slots(bt_r3000 *cpu, const bt_r3000_slots *slots)
{
    bool branch = slots->in_branch_slot;
    cpu->next_pc = branch && slots->branch_taken ? slots->branch_target : cpu->pc + 4;
    cpu->branch.slot = branch ? cpu->pc : 0;
    cpu->branch.after = branch ? cpu->next_pc : 0;
    cpu->branch.target = slots->branch_target;
    cpu->branch.taken = slots->branch_taken;
    cpu->load.shadow = slots->in_load_slot ? SHADOW_DELAY_SLOT : 0;
    cpu->load.target = slots->load_register % 32;
    cpu->load.value = slots->load_value;
}

const bt_field bt_r3000_fields[] = {
    {"r", offsetof(bt_r3000, r), sizeof(uint32_t), DISCARD, 0},
    BT_FIELD(bt_r3000, pc),
    BT_FIELD(bt_r3000, next_pc),
    BT_FIELD(bt_r3000, hi),
    BT_FIELD(bt_r3000, lo),
    BT_ARRAY(bt_r3000, cop0),
    BT_ARRAY(bt_r3000, gte),
    BT_FIELD_TO(bt_r3000, clock, BT_LATEST),
    BT_FIELD_TO(bt_r3000, product_ready, BT_LATEST),
    BT_FIELD_TO(bt_r3000, gte_ready, BT_LATEST),
    BT_FIELD(bt_r3000, branch.slot),
    BT_FIELD(bt_r3000, branch.after),
    BT_FIELD(bt_r3000, branch.target),
    BT_FIELD(bt_r3000, branch.taken),
    BT_FIELD(bt_r3000, load.value),
    BT_FIELD_TO(bt_r3000, load.target, DISCARD - 1),
    BT_FIELD(bt_r3000, load.shadow),
    BT_ARRAY_TO(bt_r3000, queue.done, BT_LATEST),
    BT_FIELD_TO(bt_r3000, queue.empty_at, BT_LATEST),
    BT_ARRAY(bt_r3000, queue.addresses),
    BT_FIELD_TO(bt_r3000, queue.oldest, BT_R3000_QUEUE_ENTRIES - 1),
    BT_FIELD(bt_r3000, cache.control),
    BT_ARRAY(bt_r3000, cache.tags),
    BT_ARRAY(bt_r3000, cache.words),
    BT_FIELD(bt_r3000, fetched),
    BT_FIELD(bt_r3000, opcode),
    BT_FIELD(bt_r3000, depth),
    BT_FIELD(bt_r3000, notices),
    {0},
};
