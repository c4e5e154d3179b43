/* Puts a 6502 on a board: its map for each bank, its bus cycles and its pins. */
#include "../bus.h"

#include <beamtick/m6502.h>

#include <stdio.h>

enum { STACK_PAGE = 0x100, FRAME_BYTES = 3, NMI_VECTOR = 0xFA, IRQ_VECTOR = 0xFE, PORT_BYTES = 2 };

/* A bank's map is kept while the board is in another, so that switching costs next to nothing. */
typedef struct {
    bt_m6502_map map;
    uint64_t stale[BT_M6502_PAGES / 64]; /* a bit for each page */
} bank_map;

typedef struct {
    bt_m6502 cpu;
    bt_board *board;
    bt_time clock_ticks;
    /* For the trace. A request may be gone by the time that it is taken. */
    unsigned levels;
    unsigned last_source[BT_LEVEL_NMI + 1];
    bt_time entry_began;
    bank_map banks[BT_BANKS];
} m6502_port;

/* ---- The bus ---- */

static void hang(const m6502_port *port, bt_time tick, uint16_t address)
{
    char message[80];
    snprintf(message, sizeof message, "the 6502 hangs: its access to $%04X never ends", address);
    bt_core_advance(port->board, tick);
    bt_board_stop(port->board, BT_CRASHED, message);
}

INLINE uint8_t carry_out(m6502_port *port, bt_time clock, uint16_t address, bool write,
                         uint8_t value)
{
    const bus_route *route = bt_core_route(port->board, address, 1, write, true);
    if (!route->region)
        return value;
    bt_time tick = clock * port->clock_ticks;
    bt_time stall = bt_core_stall(port->board, route, tick);
    uint32_t wait_clocks = route->region->range.wait_clocks;
    if (stall == BT_NEVER) {
        hang(port, tick, address);
        return value;
    }
    if (stall || wait_clocks)
        bt_m6502_stretch(&port->cpu,
                         (uint32_t)first_clock_from(stall, port->clock_ticks) + wait_clocks);
    uint32_t data = value * 0x0101U;
    if (write)
        bt_core_write(port->board, route, data, tick, tick);
    else
        data = bt_core_read(port->board, route, data, tick, tick);
    return (uint8_t)(address & 1 ? data : data >> 8);
}

static uint8_t on_read(void *context, bt_time clock, uint16_t address)
{
    m6502_port *port = context;
    return carry_out(port, clock, address, false, bt_m6502_data_bus(&port->cpu));
}

static void on_write(void *context, bt_time clock, uint16_t address, uint8_t value)
{
    carry_out(context, clock, address, true, value);
}

/* Page 0 is fast even with a 6510's port at its start, if the RAM goes on beneath that. */
static void map_zero_page(const bt_board *board, bt_m6502_map *map)
{
    enum { BYTES = BT_M6502_PAGE_BYTES - PORT_BYTES };
    uint8_t *bytes = NULL;
    bus_access access = {.address = PORT_BYTES, .write = true, .supervisor = true};
    const board_region *region = bt_core_plain_memory(board, &access, BYTES, &bytes);
    bool is_ram =
        region && region->range.first == 0 && plain_bytes(board, PORT_BYTES, BYTES, false) == bytes;
    map->zero_page = is_ram ? bytes - PORT_BYTES : NULL;
    map->zero_page_bytes = is_ram ? BYTES : 0;
    if (is_ram && map->read[0] == map->zero_page && map->write[0] == map->zero_page)
        map->zero_page_bytes = BT_M6502_PAGE_BYTES;
}

static void port_switch_bank(void *context)
{
    m6502_port *port = context;
    const bt_board *board = port->board;
    bank_map *bank = &port->banks[board->bank];
    for (unsigned i = 0; i < BT_M6502_PAGES / 64; i++) {
        for (; bank->stale[i]; bank->stale[i] &= bank->stale[i] - 1) {
            unsigned page = 64 * i + lowest_bit(bank->stale[i]);
            uint32_t address = page * BT_M6502_PAGE_BYTES;
            bank->map.read[page] = plain_bytes(board, address, BT_M6502_PAGE_BYTES, false);
            bank->map.write[page] = plain_bytes(board, address, BT_M6502_PAGE_BYTES, true);
            if (page == 0)
                map_zero_page(board, &bank->map);
        }
    }
    bt_m6502_set_map(&port->cpu, &bank->map);
}

static void port_remap(void *context, uint32_t first, uint32_t last)
{
    m6502_port *port = context;
    uint64_t stale[BT_M6502_PAGES / 64] = {0};
    for (uint32_t page = first / BT_M6502_PAGE_BYTES;
         page <= last / BT_M6502_PAGE_BYTES && page < BT_M6502_PAGES; page++)
        stale[page / 64] |= UINT64_C(1) << page % 64;
    for (bank_map *bank = port->banks; bank < port->banks + BT_BANKS; bank++)
        for (unsigned i = 0; i < BT_M6502_PAGES / 64; i++)
            bank->stale[i] |= stale[i];
    port_switch_bank(port);
}

/* ---- Interrupts ---- */

static void on_sync(void *context, bt_time clock)
{
    m6502_port *port = context;
    bt_core_advance(port->board, clock * port->clock_ticks);
}

static void port_set_requests(void *context, bt_time tick, unsigned levels)
{
    m6502_port *port = context;
    bt_board *board = port->board;
    unsigned risen = levels & ~port->levels;
    (void)tick; /* the board is never ahead of the CPU's next cycle */
    port->levels = levels;
    bt_m6502_set_pins(&port->cpu, levels >> BT_LEVEL_IRQ);
    for (uint32_t rest = risen ? board->requests.asserted_wires : 0; rest; rest &= rest - 1) {
        const board_wire *wire = &board->wires[lowest_bit(rest)];
        unsigned level = wire->irq.level;
        if (risen >> level & 1 && level <= BT_LEVEL_NMI)
            port->last_source[level] = bt_core_source_behind(board, wire);
    }
}

static void trace_taken(m6502_port *port, bt_time tick, unsigned level)
{
    bt_m6502_registers registers = bt_m6502_get(&port->cpu);
    unsigned source = port->last_source[level];
    if (level == BT_LEVEL_IRQ && port->levels >> level & 1)
        source = bt_core_find_requester(port->board, level, tick).source;
    bt_core_trace_taken(port->board,
                        &(bt_event){.tick = tick,
                                    .source = source,
                                    .level = level,
                                    .vector = level == BT_LEVEL_NMI ? NMI_VECTOR : IRQ_VECTOR,
                                    .address = registers.pc,
                                    .began = port->entry_began},
                        STACK_PAGE | registers.s);
}

static void stop_at_jam(m6502_port *port, bt_time tick)
{
    char message[80];
    snprintf(message, sizeof message, "JAM: the 6502 has halted on opcode $%02X at $%04X",
             bt_m6502_opcode(&port->cpu), (uint16_t)(bt_m6502_get(&port->cpu).pc - 1));
    bt_core_advance(port->board, tick);
    bt_board_stop(port->board, BT_CRASHED, message);
}

static void on_notice(void *context, bt_time clock, bt_m6502_notice what)
{
    m6502_port *port = context;
    bt_time tick = clock * port->clock_ticks;
    if (what == BT_M6502_ENTRY_BEGINS)
        bt_core_trace_entry(port->board, port->entry_began = tick);
    else if (what == BT_M6502_JAMMED)
        stop_at_jam(port, tick);
    else if (!bt_core_traces(port->board, BT_INTERRUPT_EVENTS))
        return;
    else if (what == BT_M6502_HANDLER_BEGINS)
        bt_core_trace_handler(port->board, tick, bt_m6502_get(&port->cpu).pc);
    else if (what == BT_M6502_RETURNED)
        bt_core_trace_return(port->board, tick, bt_m6502_get(&port->cpu).pc,
                             STACK_PAGE | (uint8_t)(bt_m6502_get(&port->cpu).s - FRAME_BYTES));
    else
        trace_taken(port, tick, what == BT_M6502_TAKES_NMI ? BT_LEVEL_NMI : BT_LEVEL_IRQ);
}

/* ---- Running ---- */

static void port_init(void *context, bt_board *board)
{
    m6502_port *port = context;
    port->board = board;
    port->clock_ticks = board->config.cpu_ticks;
    bt_m6502_init(&port->cpu, &(bt_m6502_config){.context = port,
                                                 .read = on_read,
                                                 .write = on_write,
                                                 .sync = on_sync,
                                                 .notice = on_notice});
}

/* An entry that is under way is taken to have met no stall. */
static void port_resume_trace(void *context)
{
    m6502_port *port = context;
    const bt_board *board = port->board;
    bt_time clock = bt_m6502_clock(&port->cpu);
    port->entry_began =
        (clock - bt_earlier(bt_m6502_cycles_done(&port->cpu), clock)) * port->clock_ticks;
    port->levels = 0;
    for (const board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++) {
        if (wire->to != TO_CPU || !wire->level)
            continue;
        port->levels |= 1U << wire->irq.level;
        if (wire->irq.level <= BT_LEVEL_NMI)
            port->last_source[wire->irq.level] = bt_core_source_behind(board, wire);
    }
}

static void port_run(void *context, bt_time until)
{
    m6502_port *port = context;
    bt_m6502_run(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_run_until(void *context, bt_time until)
{
    m6502_port *port = context;
    bt_m6502_run_until(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_yield_bus(void *context, bt_time from, bt_time until)
{
    m6502_port *port = context;
    bt_m6502_stretch(&port->cpu, clocks_between(from, until, port->clock_ticks));
}

static void port_delay(void *context, uint32_t clocks)
{
    bt_m6502_delay(context, clocks);
}

static void port_restart_clock(void *context)
{
    bt_m6502_restart_clock(context);
}

/* The board can read an opcode that the CPU's map does not cover. */
static cpu_view port_look(const void *context)
{
    enum { BRK = 0x00, RTI = 0x40, FLAG_I = 0x04 };
    const m6502_port *port = context;
    bt_m6502_registers registers = bt_m6502_get(&port->cpu);
    cpu_view view = {.next = bt_m6502_look(&port->cpu),
                     .stack = STACK_PAGE | registers.s,
                     .masked_levels = registers.p & FLAG_I ? 1 << BT_LEVEL_IRQ : 0};
    uint8_t opcode;
    if (view.next.starts_instruction && bt_board_peek(port->board, registers.pc, &opcode, 1)) {
        view.next.returns = opcode == RTI;
        view.next.traps = opcode == BRK;
    }
    return view;
}

static const char *const register_names[] = {"pc", "a", "x", "y", "s", "p"};

static uint32_t port_get(const void *context, unsigned index)
{
    bt_m6502_registers r = bt_m6502_get(context);
    return (const uint32_t[]){r.pc, r.a, r.x, r.y, r.s, r.p}[index];
}

static void port_set(void *context, unsigned index, uint32_t value)
{
    bt_m6502_registers r = bt_m6502_get(context);
    if (index == 0) {
        r.pc = (uint16_t)value;
        bt_m6502_set(context, &r);
    } else {
        *(uint8_t *const[]){&r.a, &r.x, &r.y, &r.s, &r.p}[index - 1] = (uint8_t)value;
        bt_m6502_change(context, &r);
    }
}

static unsigned port_disassemble(const uint8_t *bytes, uint32_t address, char *text, size_t size)
{
    return bt_m6502_disassemble(bytes, (uint16_t)address, text, size);
}

static void port_quiet_until(void *context, bt_time tick)
{
    m6502_port *port = context;
    bt_m6502_sync_at(&port->cpu, first_clock_from(tick, port->clock_ticks));
}

const bt_cpu_type bt_board_m6502 = {
    .name = "6502",
    .size = sizeof(m6502_port),
    .core_size = sizeof(bt_m6502),
    .holding_levels = 1 << BT_LEVEL_RDY,
    .look = port_look,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .status_register = 5,
    .working_registers = 0xE, /* A, X and Y */
    .get = port_get,
    .set = port_set,
    .disassemble = port_disassemble,
    .fields = bt_m6502_fields,
    .address_bits = 16,
    .init = port_init,
    .resume_trace = port_resume_trace,
    .run = port_run,
    .run_until = port_run_until,
    .quiet_until = port_quiet_until,
    .set_requests = port_set_requests,
    .yield_bus = port_yield_bus,
    .delay = port_delay,
    .restart_clock = port_restart_clock,
    .remap = port_remap,
    .switch_bank = port_switch_bank,
};
