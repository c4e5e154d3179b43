/* Puts a Z80 on a board: its map, its bus cycles and its pins. */
#include "../bus.h"

#include <beamtick/z80.h>

#include <stdio.h>

enum { ADDRESS_BITS = 17, NMI_ADDRESS = 0x66 };

typedef struct {
    bt_z80 cpu;
    bt_board *board;
    bt_time clock_ticks;
    bt_z80_cycle *cycle; /* that is under way, or NULL */
    bt_event taken;      /* for the trace: the entry whose acknowledge is still to come */
    uint16_t frame;
    bool awaits_acknowledge;
    bt_z80_map map;
} z80_port;

/* ---- The bus ---- */

static bt_time end_tick(const z80_port *port, const bt_z80_cycle *cycle)
{
    bt_time clocks = cycle->access == BT_Z80_READ || cycle->access == BT_Z80_WRITE ? 3 : 4;
    return (cycle->start + clocks + cycle->waits) * port->clock_ticks;
}

static void hang(const z80_port *port, bt_time tick, uint16_t address)
{
    char message[80];
    snprintf(message, sizeof message, "the Z80 hangs: its access to $%04X never ends", address);
    bt_core_advance(port->board, tick);
    bt_board_stop(port->board, BT_CRASHED, message);
}

static void carry_out(z80_port *port, bt_z80_cycle *cycle)
{
    bool is_port = cycle->access == BT_Z80_IN || cycle->access == BT_Z80_OUT;
    bool write = cycle->access == BT_Z80_WRITE || cycle->access == BT_Z80_OUT;
    const bus_route *route =
        bt_core_route(port->board, cycle->address + (is_port ? BT_IO_SPACE : 0U), 1, write, true);
    if (!route->region)
        return;
    bt_time start = cycle->start * port->clock_ticks;
    bt_time stall = bt_core_stall(port->board, route, start);
    if (stall == BT_NEVER) {
        hang(port, start, cycle->address);
        return;
    }
    cycle->waits =
        (uint32_t)first_clock_from(stall, port->clock_ticks) + route->region->range.wait_clocks;
    uint32_t data = cycle->data * 0x0101U;
    if (write)
        bt_core_write(port->board, route, data, start, end_tick(port, cycle));
    else
        data = bt_core_read(port->board, route, data, start, end_tick(port, cycle));
    cycle->data = (uint8_t)(cycle->address & 1 ? data : data >> 8);
}

static void acknowledge(z80_port *port, bt_z80_cycle *cycle)
{
    bt_board *board = port->board;
    bt_time tick = cycle->start * port->clock_ticks;
    irq_answer who = bt_core_find_requester(board, BT_LEVEL_IRQ, tick);
    int vector = who.wire ? bt_core_acknowledge(board, who.wire, tick) : -1;
    if (who.wire)
        cycle->waits = who.wire->irq.wait_clocks > 0 ? (uint32_t)who.wire->irq.wait_clocks : 0;
    if (vector >= 0 && who.wire->irq.vectored)
        cycle->data = (uint8_t)vector;
    if (port->awaits_acknowledge && bt_core_traces(board, BT_INTERRUPT_EVENTS)) {
        enum { ACKNOWLEDGE_CLOCKS = 6 };
        port->taken.source = who.source;
        port->taken.vector = cycle->data;
        port->taken.value = (uint32_t)((ACKNOWLEDGE_CLOCKS + cycle->waits) * port->clock_ticks);
        bt_core_trace_taken(board, &port->taken, port->frame);
    }
    port->awaits_acknowledge = false;
    if (who.wire && board->chips[who.wire->from].type->acknowledge)
        bt_core_chip_changed(board, &board->chips[who.wire->from], tick);
}

static void on_cycle(void *context, bt_z80_cycle *cycle)
{
    z80_port *port = context;
    port->cycle = cycle;
    (cycle->access == BT_Z80_ACKNOWLEDGE ? acknowledge : carry_out)(port, cycle);
    port->cycle = NULL;
}

static void port_yield_bus(void *context, bt_time from, bt_time until)
{
    z80_port *port = context;
    if (port->cycle)
        port->cycle->waits += clocks_between(from, until, port->clock_ticks);
    else
        bt_z80_yield_bus(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_remap(void *context, uint32_t first, uint32_t last)
{
    z80_port *port = context;
    for (uint32_t page = first / BT_Z80_PAGE_BYTES;
         page <= last / BT_Z80_PAGE_BYTES && page < BT_Z80_PAGES; page++) {
        uint32_t address = page * BT_Z80_PAGE_BYTES;
        port->map.read[page] = plain_bytes(port->board, address, BT_Z80_PAGE_BYTES, false);
        port->map.write[page] = plain_bytes(port->board, address, BT_Z80_PAGE_BYTES, true);
    }
    bt_z80_set_map(&port->cpu, &port->map);
}

/* ---- Interrupts ---- */

static void on_sync(void *context, bt_time clock)
{
    z80_port *port = context;
    bt_core_advance(port->board, clock * port->clock_ticks);
}

static void port_set_requests(void *context, bt_time tick, unsigned levels)
{
    z80_port *port = context;
    bt_time clock =
        bt_earlier(first_clock_from(tick, port->clock_ticks), bt_z80_look(context).clock);
    bt_z80_set_pins(&port->cpu, clock, levels >> BT_LEVEL_IRQ);
}

/* An NMI has no acknowledge, so it counts as taken at once. */
static void begin_entry(z80_port *port, bt_time tick, unsigned level, uint16_t frame)
{
    bt_core_trace_entry(port->board, tick);
    port->taken = (bt_event){
        .tick = tick, .level = level, .address = bt_z80_get(&port->cpu, BT_Z80_PC), .began = tick};
    port->frame = frame;
    port->awaits_acknowledge = level == BT_LEVEL_IRQ;
    if (level == BT_LEVEL_NMI && bt_core_traces(port->board, BT_INTERRUPT_EVENTS)) {
        port->taken.source = bt_core_find_requester(port->board, level, tick).source;
        port->taken.vector = NMI_ADDRESS;
        bt_core_trace_taken(port->board, &port->taken, frame);
    }
}

static void on_notice(void *context, bt_time clock, bt_z80_notice what, uint16_t frame)
{
    z80_port *port = context;
    bt_time tick = clock * port->clock_ticks;
    if (!bt_core_traces(port->board, BT_INTERRUPT_EVENTS | BT_STEP_EVENTS))
        return;
    uint16_t pc = bt_z80_get(&port->cpu, BT_Z80_PC);
    if (what == BT_Z80_HANDLER_BEGINS)
        bt_core_trace_handler(port->board, tick, pc);
    else if (what == BT_Z80_RETURNED)
        bt_core_trace_return(port->board, tick, pc, frame);
    else
        begin_entry(port, tick, what == BT_Z80_ENTRY_BEGINS ? BT_LEVEL_IRQ : BT_LEVEL_NMI, frame);
}

/* ---- Running ---- */

static void port_init(void *context, bt_board *board)
{
    z80_port *port = context;
    port->board = board;
    port->clock_ticks = board->config.cpu_ticks;
    bt_z80_init(
        &port->cpu,
        &(bt_z80_config){.context = port, .cycle = on_cycle, .sync = on_sync, .notice = on_notice});
}

static bool port_resume(void *context)
{
    return bt_z80_resume(context);
}

static void port_run(void *context, bt_time until)
{
    z80_port *port = context;
    bt_z80_run(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_run_until(void *context, bt_time until)
{
    z80_port *port = context;
    bt_z80_run_until(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_quiet_until(void *context, bt_time tick)
{
    z80_port *port = context;
    bt_z80_sync_at(&port->cpu, first_clock_from(tick, port->clock_ticks));
}

static void port_delay(void *context, uint32_t clocks)
{
    bt_z80_delay(context, clocks);
}

static void port_restart_clock(void *context)
{
    bt_z80_restart_clock(context);
}

static cpu_view port_look(const void *context)
{
    const z80_port *port = context;
    cpu_view view = {.next = bt_z80_look(context),
                     .stack = bt_z80_get(context, BT_Z80_SP),
                     .masked_levels = bt_z80_get(context, BT_Z80_IFF1) ? 0 : 1 << BT_LEVEL_IRQ};
    if (port->cycle)
        view.next.clock = port->cycle->start;
    return view;
}

static unsigned port_disassemble(const uint8_t *bytes, uint32_t address, char *text, size_t size)
{
    return bt_z80_disassemble(bytes, (uint16_t)address, text, size);
}

/* In the order of bt_z80_register. */
static const char *const register_names[] = {"bc",  "de",  "hl",  "af",   "ix",  "iy",
                                             "bc'", "de'", "hl'", "af'",  "sp",  "pc",
                                             "i",   "r",   "im",  "iff1", "iff2"};

static uint32_t port_get(const void *context, unsigned index)
{
    return bt_z80_get(context, (bt_z80_register)index);
}

static void port_set(void *context, unsigned index, uint32_t value)
{
    bt_z80_set(context, (bt_z80_register)index, (uint16_t)value);
}

const bt_cpu_type bt_board_z80 = {
    .name = "Z80",
    .size = sizeof(z80_port),
    .core_size = sizeof(bt_z80),
    .holding_levels = 1 << BT_LEVEL_RDY,
    .look = port_look,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .get = port_get,
    .set = port_set,
    .disassemble = port_disassemble,
    .fields = bt_z80_fields,
    .address_bits = ADDRESS_BITS,
    .init = port_init,
    .resume = port_resume,
    .run = port_run,
    .run_until = port_run_until,
    .quiet_until = port_quiet_until,
    .set_requests = port_set_requests,
    .yield_bus = port_yield_bus,
    .delay = port_delay,
    .restart_clock = port_restart_clock,
    .remap = port_remap,
};
