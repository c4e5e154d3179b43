/* The host's view of the Z80, apart from running it. */
#include "../common/times.h"
#include "alu.h"

static const bt_z80_map no_map;

void bt_z80_init(bt_z80 *cpu, const bt_z80_config *config)
{
    *cpu = (bt_z80){.sync_at = BT_NEVER, .map = &no_map, .config = *config};
    reset_registers(cpu);
}

void bt_z80_set_map(bt_z80 *cpu, const bt_z80_map *map)
{
    cpu->map = map ? map : &no_map;
    ask_for_attention(cpu);
}

/* ---- Time and pins ---- */

void bt_z80_run_until(bt_z80 *cpu, bt_time until)
{
    cpu->until = until;
    cpu->deadline = bt_earlier(cpu->deadline, until);
}

void bt_z80_sync_at(bt_z80 *cpu, bt_time clock)
{
    cpu->sync_at = cpu->config.sync ? clock : BT_NEVER;
    cpu->deadline = bt_earlier(cpu->deadline, cpu->sync_at);
}

/* The last machine cycle has been carried out already, though its last clock may be still to come.
 * A change that comes in time for that clock goes into its sample. */
void bt_z80_set_pins(bt_z80 *cpu, bt_time clock, unsigned low)
{
    unsigned changed = (cpu->pins ^ low) & INPUTS;
    if (!changed)
        return;
    unsigned fallen = changed & low;
    cpu->pins = (uint8_t)((cpu->pins ^ changed) | (fallen & BT_Z80_NMI ? NMI_FELL : 0) |
                          (fallen & BT_Z80_RESET ? RESET_FELL : 0));
    if (clock < cpu->clock || clock == 0)
        cpu->sampled = cpu->pins;
    ask_for_attention(cpu);
}

void bt_z80_delay(bt_z80 *cpu, uint32_t clocks)
{
    cpu->clock += clocks;
}

void bt_z80_yield_bus(bt_z80 *cpu, bt_time until)
{
    cpu->bus_returns = bt_later(cpu->bus_returns, until);
    ask_for_attention(cpu);
}

bool bt_z80_grants_bus(const bt_z80 *cpu, bt_time clock)
{
    return (cpu->sampled & (BT_Z80_BUSREQ | BT_Z80_RESET)) == BT_Z80_BUSREQ && clock >= cpu->clock;
}

void bt_z80_restart_clock(bt_z80 *cpu)
{
    cpu->bus_returns = counted_from(cpu->clock, cpu->bus_returns);
    cpu->sync_at = counted_from(cpu->clock, cpu->sync_at);
    cpu->clock = 0;
}

/* ---- Registers ---- */

/* Where the high byte of one of the pairs up to AF' is, counted from the start of its set. */
static unsigned high_place(bt_z80_register pair)
{
    unsigned number = pair < BT_Z80_OTHER_BC ? pair : pair - BT_Z80_OTHER_BC;
    return number == BT_Z80_AF ? REG_A : 2 * number;
}

/* The low byte follows the high one, except that F comes before A. */
static unsigned low_place(bt_z80_register pair)
{
    return high_place(pair) ^ 1;
}

uint16_t bt_z80_get(const bt_z80 *cpu, bt_z80_register which)
{
    if ((unsigned)which < BT_Z80_SP) {
        const uint8_t *set = which < BT_Z80_OTHER_BC ? cpu->registers : cpu->alternates;
        return word_of(set[high_place(which)], set[low_place(which)]);
    }
    const uint16_t others[] = {[BT_Z80_SP] = cpu->sp,
                               [BT_Z80_PC] = cpu->pc,
                               [BT_Z80_I] = cpu->i,
                               [BT_Z80_R] = cpu->r,
                               [BT_Z80_IM] = cpu->mode,
                               [BT_Z80_IFF1] = cpu->iff1,
                               [BT_Z80_IFF2] = cpu->iff2,
                               [BT_Z80_WZ] = cpu->wz,
                               [BT_Z80_Q] = cpu->q,
                               [BT_Z80_AFTER_EI] = cpu->just_enabled,
                               [BT_Z80_AFTER_LD_A_IR] = cpu->just_read_iff2};
    return (unsigned)which < sizeof others / sizeof others[0] ? others[which] : 0;
}

enum { HIGHEST_MODE = 2 };

void bt_z80_set(bt_z80 *cpu, bt_z80_register which, uint16_t value)
{
    switch (which) {
    case BT_Z80_SP:
        cpu->sp = value;
        break;
    case BT_Z80_PC:
        drop_instruction(cpu);
        cpu->pc = value;
        break;
    case BT_Z80_I:
        cpu->i = (uint8_t)value;
        break;
    case BT_Z80_R:
        cpu->r = (uint8_t)value;
        break;
    case BT_Z80_IM:
        cpu->mode = value < HIGHEST_MODE ? (uint8_t)value : HIGHEST_MODE;
        break;
    case BT_Z80_IFF1:
        cpu->iff1 = value;
        break;
    case BT_Z80_IFF2:
        cpu->iff2 = value;
        break;
    case BT_Z80_WZ:
        cpu->wz = value;
        break;
    case BT_Z80_Q:
        cpu->q = (uint8_t)value;
        break;
    case BT_Z80_AFTER_EI:
        cpu->just_enabled = value;
        break;
    case BT_Z80_AFTER_LD_A_IR:
        cpu->just_read_iff2 = value;
        break;
    default:
        if ((unsigned)which < BT_Z80_SP) {
            uint8_t *set = which < BT_Z80_OTHER_BC ? cpu->registers : cpu->alternates;
            set[high_place(which)] = (uint8_t)(value >> 8);
            set[low_place(which)] = (uint8_t)value;
        }
    }
}

/* ---- Looking ---- */

/* A byte that the map does not cover reads as NOP. */
static uint8_t peek_code(const bt_z80 *cpu, unsigned offset)
{
    uint16_t address = (uint16_t)(cpu->pc + offset);
    const uint8_t *page = cpu->map->read[address / BT_Z80_PAGE_BYTES];
    return page ? page[address % BT_Z80_PAGE_BYTES] : 0;
}

static bool return_is_next(const bt_z80 *cpu)
{
    enum { RET = 0xC9, RET_IF = 0xC0, RETN_OR_RETI = 0x45, ALL_BUT_Y = 0xC7 };
    uint8_t opcode = peek_code(cpu, 0);
    if (opcode == PREFIX_EXTENDED)
        return (peek_code(cpu, 1) & ALL_BUT_Y) == RETN_OR_RETI;
    return cpu->has_frame && cpu->sp == cpu->frame &&
           (opcode == RET ||
            ((opcode & ALL_BUT_Y) == RET_IF && condition_holds(cpu, y_of(opcode))));
}

bt_look bt_z80_look(const bt_z80 *cpu)
{
    bt_look look = {.clock = cpu->clock, .address = cpu->pc};
    if (is_between_instructions(cpu) && !is_held(cpu)) {
        look.is_interrupted = entry_that_is_due(cpu);
        look.starts_instruction = !cpu->halted || look.is_interrupted;
        look.starts_handler = cpu->handler_is_next;
        look.returns = return_is_next(cpu);
    }
    return look;
}

/* ---- Saved states ---- */

bool bt_z80_resume(bt_z80 *cpu)
{
    uint8_t prefix = cpu->prefix;
    return (!prefix || prefix == PREFIX_BITS || prefix == PREFIX_IX || prefix == PREFIX_EXTENDED ||
            prefix == PREFIX_IY) &&
           (!cpu->halted || is_between_instructions(cpu));
}

enum { MOST_STEPS = 5 };

#define FIELD(member) BT_FIELD(bt_z80, member)

const bt_field bt_z80_fields[] = {
    BT_FIELD_TO(bt_z80, clock, BT_LATEST),
    BT_ARRAY(bt_z80, registers),
    BT_ARRAY(bt_z80, alternates),
    FIELD(sp),
    FIELD(pc),
    FIELD(i),
    FIELD(r),
    BT_FIELD_TO(bt_z80, mode, HIGHEST_MODE),
    FIELD(prefix),
    FIELD(iff1),
    FIELD(iff2),
    FIELD(just_enabled),
    FIELD(halted),
    FIELD(wz),
    FIELD(q),
    FIELD(just_restored),
    FIELD(just_read_iff2),
    FIELD(opcode),
    BT_FIELD_TO(bt_z80, step, MOST_STEPS),
    FIELD(data),
    FIELD(operand),
    BT_FIELD_TO(bt_z80, entry, ENTRY_MODE_2),
    BT_FIELD_TO(bt_z80, pins, INPUTS_AND_LATCHES),
    BT_FIELD_TO(bt_z80, sampled, INPUTS_AND_LATCHES),
    FIELD(bus_returns),
    FIELD(handler_is_next),
    FIELD(has_returned),
    FIELD(has_frame),
    FIELD(frame),
    {0},
};
