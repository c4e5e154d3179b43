/* The geometry coprocessor: its registers, and how long it keeps the CPU waiting. Its arithmetic is
 * not modelled. */
#include "gte.h"

enum { FIRST_CONTROL_REGISTER = 32 };

#define AS_CLOCKS(name, number, clocks) [number] = (clocks),
static const uint8_t command_clocks[GTE_COMMAND_NUMBERS] = {GTE_COMMANDS(AS_CLOCKS)};

void bt_r3000_start_gte_command(bt_r3000 *cpu, uint32_t opcode)
{
    cpu->gte_ready =
        bt_later(cpu->gte_ready, cpu->clock) + command_clocks[opcode % GTE_COMMAND_NUMBERS];
}

outcome bt_r3000_operate_gte(bt_r3000 *cpu, uint32_t opcode, uint32_t *value, bool *loads)
{
    unsigned kind = kind_of(opcode);
    unsigned reg = (opcode >> 11 & 31) + (kind & CONTROL_FROM ? FIRST_CONTROL_REGISTER : 0);
    *loads = kind == MOVE_FROM || kind == CONTROL_FROM;
    if ((*loads || kind >= COMMAND) && waits_until(cpu, cpu->gte_ready))
        return MUST_WAIT;
    if (*loads)
        *value = cpu->gte[reg];
    else if (kind == MOVE_TO || kind == CONTROL_TO)
        cpu->gte[reg] = *value;
    else if (kind >= COMMAND)
        bt_r3000_start_gte_command(cpu, opcode);
    return NO_EXCEPTION;
}
