/* COP0 with its exceptions, and the way to the other coprocessors. COP2 is in gte.c; the
 * PlayStation has no COP1 or COP3. */
#include "gte.h"

#define BOOT_VECTOR UINT32_C(0xBFC00180)
#define VECTOR UINT32_C(0x80000080)
#define SR_WRITABLE UINT32_C(0xF27FFF3F)

enum {
    COP0_PRESENT = 0xFBE8, /* a bit for each register; reading another is a reserved instruction */
    COP0_PLAIN = 0x0AA8,   /* the breakpoint registers, which only hold their values */
    /* Never measured on a console: the two instructions behind the cancelled one are dropped. */
    ENTRY_CLOCKS = 2
};

static bool is_enabled(const bt_r3000 *cpu, unsigned coprocessor)
{
    return cpu->cop0[SR] >> coprocessor & SR_COP0_USABLE;
}

/* ---- COP0 ---- */

void bt_r3000_set_status(bt_r3000 *cpu, uint32_t value)
{
    if (value & ~cpu->cop0[SR] & SR_USER_MODE)
        bt_r3000_forget_decoded(cpu); /* what the kernel could run, a user may not */
    cpu->cop0[SR] = value & SR_WRITABLE;
    bool plain = cpu->config.pages && !(value & (SR_USER_MODE | SR_ISOLATE_CACHE));
    cpu->quick_limit = plain ? KSEG1 : 0;
    end_chain_soon(cpu);
}

void bt_r3000_enter(bt_r3000 *cpu, outcome exception, uint32_t opcode)
{
    /* A GTE command at EPC has already run, and handlers skip it. */
    if (exception == INTERRUPT && is_command(bt_r3000_cached_opcode(cpu), GTE) &&
        is_enabled(cpu, GTE))
        bt_r3000_start_gte_command(cpu, bt_r3000_cached_opcode(cpu));
    if (cpu->load.shadow & SHADOW_DELAY_SLOT)
        cpu->r[cpu->load.target ? cpu->load.target : DISCARD] = cpu->load.value;
    cpu->load.shadow = 0;

    /* The coprocessor's number is copied from any opcode. Vectors: LW, SW. */
    uint32_t cause = (cpu->cop0[CAUSE] & CAUSE_REQUESTS) | (uint32_t)exception << 2 |
                     coprocessor_of(opcode) << 28;
    cpu->cop0[EPC] = cpu->pc;
    if (in_branch_slot(cpu)) {
        cpu->cop0[EPC] -= 4;
        cause |= CAUSE_BRANCH_DELAY | (cpu->branch.taken ? CAUSE_BRANCH_TAKEN : 0);
        if (cpu->branch.taken)
            cpu->cop0[TAR] = cpu->branch.target;
    }
    cpu->cop0[CAUSE] = cause;
    uint32_t sr = cpu->cop0[SR];
    bt_r3000_set_status(cpu, (sr & ~(uint32_t)SR_MODE_STACK) | (sr << 2 & SR_MODE_STACK));
    bt_r3000_set(cpu, BT_R3000_PC, sr & SR_BOOT_VECTORS ? BOOT_VECTOR : VECTOR);
    cpu->clock += ENTRY_CLOCKS;
    cpu->depth++;
}

static void write_cop0(bt_r3000 *cpu, unsigned reg, uint32_t value)
{
    if (reg == SR) {
        bt_r3000_set_status(cpu, value);
    } else if (reg == CAUSE) {
        cpu->cop0[CAUSE] ^= (cpu->cop0[CAUSE] ^ value) & CAUSE_SOFTWARE;
        end_chain_soon(cpu);
    } else if (COP0_PLAIN >> reg & 1) {
        cpu->cop0[reg] = value;
    }
}

static outcome operate_cop0(bt_r3000 *cpu, uint32_t opcode, uint32_t *value, bool *loads)
{
    enum { CURRENT_AND_PREVIOUS = 0x0F, TLB_COMMANDS = 1 << 1 | 1 << 2 | 1 << 6 | 1 << 8 };
    unsigned reg = opcode >> 11 & 31;
    unsigned function = opcode % 32;
    uint32_t sr = cpu->cop0[SR];
    if (kind_of(opcode) == MOVE_FROM) {
        if (reg <= PRID && !(COP0_PRESENT >> reg & 1))
            return RESERVED_INSTRUCTION;
        *value = reg <= PRID ? cpu->cop0[reg] : 0;
        *loads = true;
    } else if (kind_of(opcode) == MOVE_TO) {
        write_cop0(cpu, reg, *value);
    } else if (is_rfe(opcode)) {
        bt_r3000_set_status(cpu, sr ^ ((sr ^ sr >> 2) & CURRENT_AND_PREVIOUS));
        cpu->notices |= 1 << BT_R3000_RETURNED;
    } else if (kind_of(opcode) >= COMMAND && (TLB_COMMANDS >> function & 1)) {
        return RESERVED_INSTRUCTION;
    }
    return NO_EXCEPTION;
}

/* ---- Any coprocessor ---- */

/* A coprocessor that is enabled but absent does nothing, and raises nothing. ps1-tests: cpu/cop. */
outcome bt_r3000_operate(bt_r3000 *cpu, uint32_t opcode, uint32_t *value, bool *loads)
{
    unsigned coprocessor = coprocessor_of(opcode);
    bool privileged = coprocessor == SYSTEM && !(cpu->cop0[SR] & SR_USER_MODE);
    if (!privileged && !is_enabled(cpu, coprocessor))
        return COPROCESSOR_UNUSABLE;
    if (coprocessor == SYSTEM)
        return operate_cop0(cpu, opcode, value, loads);
    return coprocessor == GTE ? bt_r3000_operate_gte(cpu, opcode, value, loads) : NO_EXCEPTION;
}

/* Even the kernel needs COP0's enable bit for LWC0 and SWC0. ps1-tests: cpu/cop. */
outcome bt_r3000_transfer(bt_r3000 *cpu, uint32_t opcode, bt_r3000_cycle *cycle)
{
    bool is_gte = coprocessor_of(opcode) == GTE;
    uint32_t *reg = &cpu->gte[opcode >> 16 & 31];
    if (!is_enabled(cpu, coprocessor_of(opcode)))
        return COPROCESSOR_UNUSABLE;
    if (cycle->address % 4) {
        cpu->cop0[BAD_ADDRESS] = cycle->address;
        return cycle->write ? STORE_ADDRESS_ERROR : LOAD_ADDRESS_ERROR;
    }
    if (is_gte && cycle->write && waits_until(cpu, cpu->gte_ready))
        return MUST_WAIT;
    cycle->data = is_gte ? *reg : 0;
    outcome result = bt_r3000_access(cpu, cycle);
    if (result == NO_EXCEPTION && is_gte && !cycle->write)
        *reg = cycle->data;
    return result;
}
