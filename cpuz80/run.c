/* Running the Z80: the loop, the pins and interrupts.
 *
 * Before each machine cycle, an instruction tests one thing: whether the clock has reached
 * `deadline`. That is the end of the run, or the host's next `sync`. While the pins could do
 * anything it is one clock away, so that bt_z80_run looks at them after every cycle. */
#include "instructions.h"
#include "opcodes.h"

/* ---- Instructions ---- */

/* The common case is an opcode that starts afresh. Each then has its own copy of its function, with
 * the opcode's fields as constants. These return whether the instruction has ended. */
#define CASE(number, text, function) \
    case number: \
        return function(cpu, (progress){.opcode = (number), .h = h, .q = q});

INLINE bool start_plain_opcode(bt_z80 *cpu, uint8_t h)
{
    uint8_t q = cpu->q;
    switch (cpu->opcode = fetch(cpu, cpu->pc++)) {
        PLAIN_OPCODES(CASE)
    }
    return true;
}

INLINE bool start_prefixed_opcode(bt_z80 *cpu)
{
    const uint8_t h = REG_H, q = 0;
    if (cpu->prefix == PREFIX_BITS) {
        switch (cpu->opcode = fetch(cpu, cpu->pc++)) {
            BIT_OPCODES(CASE)
        }
    } else if (cpu->prefix == PREFIX_EXTENDED) {
        switch (cpu->opcode = fetch(cpu, cpu->pc++)) {
            EXTENDED_OPCODES(CASE)
        }
    } else {
        return start_plain_opcode(cpu, cpu->prefix == PREFIX_IX ? REG_IX : REG_IY);
    }
    return true;
}

/* Entries, and instructions that have paused, share one general copy of each function. */
typedef bool instruction(bt_z80 *cpu, progress now);

#define FUNCTION(number, text, function) [number] = (function),
static instruction *const plain_functions[256] = {PLAIN_OPCODES(FUNCTION)};
static instruction *const bit_functions[256] = {BIT_OPCODES(FUNCTION)};
static instruction *const extended_functions[256] = {EXTENDED_OPCODES(FUNCTION)};

static instruction *function_in_hand(const bt_z80 *cpu)
{
    if (cpu->entry && cpu->entry != ENTRY_MODE_0)
        return cpu->entry == ENTRY_MODE_2 ? enter_by_vector : enter_at_fixed_address;
    if (cpu->prefix == PREFIX_EXTENDED)
        return extended_functions[cpu->opcode] ? extended_functions[cpu->opcode] : nop;
    return (cpu->prefix == PREFIX_BITS ? bit_functions : plain_functions)[cpu->opcode];
}

static void end_entry(bt_z80 *cpu)
{
    cpu->entry = NO_ENTRY;
    cpu->frame = cpu->sp;
    cpu->has_frame = cpu->handler_is_next = true;
    ask_for_attention(cpu);
}

static OUT_OF_LINE void enter_or_go_on(bt_z80 *cpu)
{
    uint8_t q = cpu->q;
    if (!cpu->step)
        cpu->opcode = cpu->entry == ENTRY_NMI ? fetch(cpu, cpu->pc) : acknowledge(cpu);
    progress now = {.opcode = cpu->opcode,
                    .done = cpu->step,
                    .h = cpu->prefix == PREFIX_IX   ? REG_IX
                         : cpu->prefix == PREFIX_IY ? REG_IY
                                                    : REG_H,
                    .q = q,
                    .is_entry = cpu->entry};
    if (!function_in_hand(cpu)(cpu, now))
        return;
    cpu->step = cpu->prefix = 0;
    if (cpu->entry)
        end_entry(cpu);
}

/* Carries out at least one machine cycle. If an opcode leaves its instruction unfinished before
 * the deadline, it was a prefix. */
static OUT_OF_LINE void run_to_deadline(bt_z80 *cpu)
{
    while (cpu->step || cpu->entry) {
        enter_or_go_on(cpu);
        if (cpu->clock >= cpu->deadline)
            return;
    }
    do {
        if (!cpu->prefix) {
            while (start_plain_opcode(cpu, REG_H))
                if (cpu->clock >= cpu->deadline)
                    return;
            if (cpu->clock >= cpu->deadline)
                return;
        }
        if (start_prefixed_opcode(cpu))
            cpu->prefix = 0;
    } while (cpu->clock < cpu->deadline);
}

/* A halted CPU fetches the byte after the HALT again and again, and ignores it. */
static void stay_halted(bt_z80 *cpu)
{
    bool is_in_map = cpu->map->read[cpu->pc / BT_Z80_PAGE_BYTES];
    fetch(cpu, cpu->pc);
    if (is_in_map)
        skip_turns(cpu, 1, FETCH_CLOCKS);
}

/* ---- Pins ---- */

static void clear_latches(bt_z80 *cpu, unsigned latches)
{
    cpu->pins &= (uint8_t)~latches;
    cpu->sampled &= (uint8_t)~latches;
}

/* The next clock at which the host has a say, and at least one clock away. */
static bt_time next_stop(const bt_z80 *cpu)
{
    return bt_later(bt_earlier(cpu->until, cpu->sync_at), cpu->clock + 1);
}

/* A CPU that is off the bus samples its pins in every clock. */
static void stay_held(bt_z80 *cpu)
{
    enum { CLOCKS_AFTER_RESET = 2 }; /* Zilog's Z8400 data sheet, "Reset Cycle" */
    bool resets = cpu->sampled & (BT_Z80_RESET | RESET_FELL);
    bool is_settled = cpu->sampled == cpu->pins;
    bt_time end = cpu->sampled & (BT_Z80_BUSREQ | BT_Z80_RESET) ? BT_NEVER : cpu->bus_returns;
    cpu->clock = is_settled && !(cpu->sampled & RESET_FELL) ? bt_earlier(end, next_stop(cpu))
                                                            : cpu->clock + 1;
    cpu->sampled = cpu->pins;
    if (resets) {
        reset_registers(cpu);
        clear_latches(cpu, NMI_FELL | RESET_FELL);
        cpu->bus_returns = bt_later(cpu->bus_returns, cpu->clock + CLOCKS_AFTER_RESET);
    }
}

/* Whether the pins can do nothing for as long as they and IFF1 stay as they are. */
static bool pins_are_calm(const bt_z80 *cpu)
{
    unsigned harmless = BT_Z80_NMI | (cpu->iff1 ? 0 : BT_Z80_INT);
    return !(cpu->pins & ~harmless);
}

/* ---- Interrupts ---- */

static void notify(const bt_z80 *cpu, bt_z80_notice what, unsigned frame)
{
    if (cpu->config.notice)
        cpu->config.notice(cpu->config.context, cpu->clock, what, (uint16_t)frame);
}

static void give_notice(bt_z80 *cpu)
{
    if (cpu->has_returned) {
        cpu->has_returned = false;
        notify(cpu, BT_Z80_RETURNED, cpu->sp - 2U);
    } else {
        notify(cpu, BT_Z80_HANDLER_BEGINS, cpu->sp);
        cpu->handler_is_next = false;
    }
}

/* INT clears IFF2 so early that an LD A,I or LD A,R just before it copies the 0. Zilog owns up to
 * this in the questions and answers of its Z80 Family Data Book. */
static void begin_entry(bt_z80 *cpu, unsigned entry)
{
    cpu->entry = (uint8_t)entry;
    cpu->iff1 = cpu->halted = false;
    if (entry == ENTRY_NMI) {
        clear_latches(cpu, NMI_FELL);
    } else {
        cpu->iff2 = false;
        if (cpu->just_read_iff2)
            cpu->registers[REG_F] &= (uint8_t)~FLAG_PV;
    }
    notify(cpu, entry == ENTRY_NMI ? BT_Z80_NMI_ENTRY_BEGINS : BT_Z80_ENTRY_BEGINS, cpu->sp - 2U);
}

/* Carries out one machine cycle, and as many more as need no look at the pins. */
static void run_cycles(bt_z80 *cpu)
{
    unsigned entry = is_between_instructions(cpu) ? entry_that_is_due(cpu) : NO_ENTRY;
    if (entry)
        begin_entry(cpu, entry);
    cpu->sampled = cpu->pins;
    cpu->deadline = pins_are_calm(cpu) && !entry ? next_stop(cpu) : cpu->clock + 1;
    if (cpu->halted)
        stay_halted(cpu);
    else
        run_to_deadline(cpu);
}

void bt_z80_run(bt_z80 *cpu, bt_time until)
{
    cpu->until = until;
    while (cpu->clock < cpu->until) {
        if (cpu->clock >= cpu->sync_at) {
            cpu->sync_at = BT_NEVER;
            cpu->config.sync(cpu->config.context, cpu->clock);
            if (cpu->clock >= cpu->until)
                break;
        }
        if (is_held(cpu))
            stay_held(cpu);
        else if (cpu->has_returned || cpu->handler_is_next)
            give_notice(cpu);
        else
            run_cycles(cpu);
    }
}
