/* The host's view of the 6502, apart from running it. */
#include "../common/times.h"
#include "core.h"

static const bt_m6502_map no_map;

void bt_m6502_init(bt_m6502 *cpu, const bt_m6502_config *config)
{
    *cpu = (bt_m6502){
        .sync_clock = BT_NEVER, .signals = RESET_IS_NEXT, .map = &no_map, .config = *config};
    set_status(&cpu->core, FLAG_I);
}

void bt_m6502_set_map(bt_m6502 *cpu, const bt_m6502_map *map)
{
    cpu->map = map ? map : &no_map;
}

void bt_m6502_run_until(bt_m6502 *cpu, bt_time until)
{
    cpu->until = until;
}

void bt_m6502_sync_at(bt_m6502 *cpu, bt_time clock)
{
    cpu->sync_clock = cpu->config.sync ? clock : BT_NEVER;
}

void bt_m6502_set_pins(bt_m6502 *cpu, unsigned low)
{
    cpu->signals = (uint16_t)((cpu->signals & ~PINS) | (int)(low & PINS));
}

void bt_m6502_delay(bt_m6502 *cpu, uint32_t clocks)
{
    cpu->clock += clocks;
}

void bt_m6502_stretch(bt_m6502 *cpu, uint32_t clocks)
{
    cpu->waits += clocks;
    cpu->signals |= cpu->waits ? WAITING : 0;
}

bt_time bt_m6502_clock(const bt_m6502 *cpu)
{
    return cpu->clock;
}

bool bt_m6502_fetches_opcode(const bt_m6502 *cpu)
{
    return cpu->core.step == 0;
}

bt_m6502_activity bt_m6502_doing(const bt_m6502 *cpu)
{
    if (cpu->core.step || cpu->core.held || cpu->signals & WAITING)
        return BT_M6502_GOES_ON;
    if (cpu->signals & (INTERRUPTED | RESETTING | RESET_IS_NEXT))
        return BT_M6502_STARTS_ENTRY;
    return cpu->signals & HANDLER_IS_NEXT ? BT_M6502_STARTS_HANDLER : BT_M6502_STARTS_INSTRUCTION;
}

bt_look bt_m6502_look(const bt_m6502 *cpu)
{
    uint16_t pc = cpu->core.pc;
    const uint8_t *page = page_to_read(cpu->map, pc);
    bt_m6502_activity doing = bt_m6502_doing(cpu);
    return (bt_look){.clock = cpu->clock,
                     .address = pc,
                     .starts_instruction = doing != BT_M6502_GOES_ON,
                     .is_interrupted = doing == BT_M6502_STARTS_ENTRY,
                     .starts_handler = doing == BT_M6502_STARTS_HANDLER,
                     .returns = page && page[pc % BT_M6502_PAGE_BYTES] == OPCODE_RTI,
                     .traps = page && page[pc % BT_M6502_PAGE_BYTES] == OPCODE_BRK};
}

uint8_t bt_m6502_opcode(const bt_m6502 *cpu)
{
    return cpu->core.opcode;
}

unsigned bt_m6502_cycles_done(const bt_m6502 *cpu)
{
    return cpu->core.step;
}

void bt_m6502_restart_clock(bt_m6502 *cpu)
{
    cpu->sync_clock = counted_from(cpu->clock, cpu->sync_clock);
    cpu->clock = 0;
}

uint8_t bt_m6502_data_bus(const bt_m6502 *cpu)
{
    return cpu->core.data;
}

bt_m6502_registers bt_m6502_get(const bt_m6502 *cpu)
{
    const core *c = &cpu->core;
    return (bt_m6502_registers){c->pc, c->a, c->x, c->y, c->s, status_of(c)};
}

void bt_m6502_change(bt_m6502 *cpu, const bt_m6502_registers *registers)
{
    core *c = &cpu->core;
    c->a = registers->a;
    c->x = registers->x;
    c->y = registers->y;
    c->s = registers->s;
    set_status(c, registers->p);
}

void bt_m6502_set(bt_m6502 *cpu, const bt_m6502_registers *registers)
{
    bt_m6502_change(cpu, registers);
    cpu->core.pc = registers->pc;
    begin_instruction(&cpu->core);
    cpu->signals &= PINS | SEEN | NMI_PENDING;
    cpu->waits = 0;
    cpu->entry = ENTRY_BRK;
}

#define FIELD(member) BT_FIELD(bt_m6502, member)

const bt_field bt_m6502_fields[] = {
    FIELD(core.pc),
    FIELD(core.a),
    FIELD(core.x),
    FIELD(core.y),
    FIELD(core.s),
    FIELD(core.n),
    FIELD(core.z),
    BT_FIELD_TO(bt_m6502, core.c, 1),
    BT_FIELD_TO(bt_m6502, core.v, 1),
    BT_FIELD_TO(bt_m6502, core.d, 1),
    BT_FIELD_TO(bt_m6502, core.i, 1),
    FIELD(core.opcode),
    FIELD(core.step),
    FIELD(core.data),
    FIELD(core.cycle),
    FIELD(core.bus_address),
    FIELD(core.address),
    FIELD(core.held),
    BT_FIELD_TO(bt_m6502, clock, BT_LATEST),
    FIELD(waits),
    FIELD(signals),
    BT_FIELD_TO(bt_m6502, entry, ENTRY_RESET),
    {0},
};
