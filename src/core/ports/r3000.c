/* Puts an R3000A on a board: its page table, bus cycles and interrupt inputs. The board's addresses
 * are the physical ones, which KUSEG, KSEG0 and KSEG1 all show. */
#include "../bus.h"

#include <beamtick/r3000.h>

enum { ADDRESS_BITS = 29, SEGMENT_PAGES = 1 << (ADDRESS_BITS - BT_R3000_PAGE_BITS) };

/* By the top three bits of an address. */
enum { KUSEG = 0, KSEG0 = 4, KSEG1 = 5, MAPPED_SEGMENTS = 1 << KUSEG | 1 << KSEG0 | 1 << KSEG1 };

enum { LEVEL_0_BIT = 9 }; /* in CAUSE and SR */

typedef struct {
    bt_r3000 cpu;
    bt_board *board;
    bt_time clock_ticks;
    bt_r3000_page pages[BT_R3000_PAGES];
} r3000_port;

static void on_sync(void *context, bt_time clock)
{
    r3000_port *port = context;
    bt_core_advance(port->board, clock * port->clock_ticks);
}

static uint32_t waits_of(const bt_region *range, unsigned bytes)
{
    unsigned more_parts = range->part_bytes ? (bytes - 1) / range->part_bytes : 0;
    return range->wait_clocks + more_parts * range->part_clocks;
}

static void on_cycle(void *context, bt_r3000_cycle *cycle)
{
    r3000_port *port = context;
    unsigned segment = cycle->address >> ADDRESS_BITS;
    const bus_route *route =
        bt_core_route(port->board, cycle->address % (UINT32_C(1) << ADDRESS_BITS), cycle->bytes,
                      cycle->write, true);
    const board_region *region = MAPPED_SEGMENTS >> segment & 1 ? route->region : NULL;
    bool answers =
        region && !((region->range.flags & BT_SCRATCHPAD) && (cycle->fetch || segment == KSEG1));
    bt_time start = cycle->start * port->clock_ticks;
    bt_time stall = answers ? bt_core_stall(port->board, route, start) : BT_NEVER;
    cycle->error = stall == BT_NEVER;
    if (cycle->error)
        return;
    cycle->waits = waits_of(&region->range, cycle->bytes) +
                   (uint32_t)first_clock_from(stall, port->clock_ticks);
    bt_time end = bt_r3000_cycle_end(cycle) * port->clock_ticks;
    if (cycle->write)
        bt_core_write(port->board, route, cycle->data, start, end);
    else
        cycle->data = bt_core_read(port->board, route, cycle->data, start, end);
}

/* The CPU acknowledges nothing, so the trace names the source behind its highest open input. */
static void trace_taken(r3000_port *port, bt_time tick, uint32_t depth)
{
    enum { HIGHEST_LEVEL = 6 };
    const bt_r3000 *cpu = &port->cpu;
    uint32_t open = bt_r3000_get(cpu, BT_R3000_CAUSE) & bt_r3000_get(cpu, BT_R3000_SR);
    unsigned level = HIGHEST_LEVEL;
    while (level && !(open >> (LEVEL_0_BIT + level) & 1))
        level--;
    bt_core_trace_entry(port->board, tick);
    bt_core_trace_taken(
        port->board,
        &(bt_event){.tick = tick,
                    .source = bt_core_find_requester(port->board, level, tick).source,
                    .level = level,
                    .address = bt_r3000_get(cpu, BT_R3000_EPC),
                    .began = tick},
        depth);
}

static void on_notice(void *context, bt_time clock, bt_r3000_notice what, uint32_t depth)
{
    r3000_port *port = context;
    if (!bt_core_traces(port->board, BT_INTERRUPT_EVENTS))
        return;
    bt_time tick = clock * port->clock_ticks;
    uint32_t pc = bt_r3000_get(&port->cpu, BT_R3000_PC);
    if (what == BT_R3000_ENTRY_BEGINS)
        trace_taken(port, tick, depth);
    else if (what == BT_R3000_HANDLER_BEGINS)
        bt_core_trace_handler(port->board, tick, pc);
    else
        bt_core_trace_return(port->board, tick, pc, depth);
}

static void port_init(void *context, bt_board *board)
{
    r3000_port *port = context;
    port->board = board;
    port->clock_ticks = board->config.cpu_ticks;
    bt_r3000_init(&port->cpu, &(bt_r3000_config){.context = port,
                                                 .cycle = on_cycle,
                                                 .pages = port->pages,
                                                 .sync = on_sync,
                                                 .notice = on_notice});
}

static bool port_resume(void *context)
{
    bt_r3000_resume(context);
    return true;
}

static void port_run(void *context, bt_time until)
{
    r3000_port *port = context;
    bt_r3000_run(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_step(void *context)
{
    bt_r3000_step(context);
}

static void port_run_until(void *context, bt_time until)
{
    r3000_port *port = context;
    bt_r3000_run_until(&port->cpu, first_clock_from(until, port->clock_ticks));
}

static void port_yield_bus(void *context, bt_time from, bt_time until)
{
    r3000_port *port = context;
    bt_r3000_stall(&port->cpu, clocks_between(from, until, port->clock_ticks));
}

static void port_delay(void *context, uint32_t clocks)
{
    bt_r3000_stall(context, clocks);
}

static void port_restart_clock(void *context)
{
    bt_r3000_restart_clock(context);
}

/* No frame goes on a stack, so the stack pointer is of no account. */
static cpu_view port_look(const void *context)
{
    enum { SR_IEC = 1 };
    uint32_t status = bt_r3000_get(context, BT_R3000_SR);
    return (cpu_view){.next = bt_r3000_look(context),
                      .masked_levels = ~(status & SR_IEC ? status >> LEVEL_0_BIT : 0) &
                                       ((1U << IRQ_LEVELS) - 1)};
}

static const char *const register_names[] = {
    "zero", "at", "v0", "v1", "a0", "a1", "a2", "a3", "t0", "t1", "t2",    "t3",  "t4",
    "t5",   "t6", "t7", "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7",    "t8",  "t9",
    "k0",   "k1", "gp", "sp", "fp", "ra", "hi", "lo", "pc", "sr", "cause", "epc", "badvaddr"};

static bt_r3000_register register_at(unsigned index)
{
    static const bt_r3000_register others[] = {BT_R3000_HI,         BT_R3000_LO,    BT_R3000_PC,
                                               BT_R3000_SR,         BT_R3000_CAUSE, BT_R3000_EPC,
                                               BT_R3000_BAD_ADDRESS};
    return index < BT_R3000_COP0 ? (bt_r3000_register)index : others[index - BT_R3000_COP0];
}

static uint32_t port_get(const void *context, unsigned index)
{
    return bt_r3000_get(context, register_at(index));
}

static void port_set(void *context, unsigned index, uint32_t value)
{
    bt_r3000_set(context, register_at(index), value);
}

static void port_quiet_until(void *context, bt_time tick)
{
    r3000_port *port = context;
    bt_r3000_sync_at(&port->cpu, first_clock_from(tick, port->clock_ticks));
}

static void port_set_requests(void *context, bt_time tick, unsigned levels)
{
    r3000_port *port = context;
    (void)tick; /* the board is never ahead of the CPU's next instruction */
    bt_r3000_set_interrupts(&port->cpu, levels >> 1);
}

/* A memory that is smaller than a page, such as the scratchpad, may still be the start of one. */
static bt_r3000_page find_page(const bt_board *board, uint32_t address)
{
    enum { LINE_BYTES = 16 };
    bus_access access = {
        .address = address, .supervisor = true, .pages_can_wait = true, .ignores_taps = true};
    const board_region *first = bt_core_decode(board, &access);
    if (!first || first->range.wait_clocks > UINT16_MAX)
        return (bt_r3000_page){0};
    uint32_t count = (uint32_t)smaller(first->range.last - address + 1, BT_R3000_PAGE_BYTES);
    uint8_t *bytes;
    if (count % LINE_BYTES || !bt_core_plain_memory(board, &access, count, &bytes))
        return (bt_r3000_page){0};
    uint8_t *same;
    access.ignores_taps = false;
    bool readable = bt_core_plain_memory(board, &access, count, &same);
    access.write = true;
    bool writable = bt_core_plain_memory(board, &access, count, &same) == first;
    return (bt_r3000_page){.bytes = bytes,
                           .readable = readable ? count : 0,
                           .writable = writable ? count : 0,
                           .waits = (uint16_t)first->range.wait_clocks,
                           .scratchpad = first->range.flags & BT_SCRATCHPAD,
                           .size = count};
}

static void port_remap(void *context, uint32_t first, uint32_t last)
{
    r3000_port *port = context;
    for (uint32_t index = first >> BT_R3000_PAGE_BITS;
         index <= last >> BT_R3000_PAGE_BITS && index < SEGMENT_PAGES; index++) {
        bt_r3000_page page = find_page(port->board, index << BT_R3000_PAGE_BITS);
        port->pages[KUSEG * SEGMENT_PAGES + index] = page;
        port->pages[KSEG0 * SEGMENT_PAGES + index] = page;
        port->pages[KSEG1 * SEGMENT_PAGES + index] = page.scratchpad ? (bt_r3000_page){0} : page;
    }
}

const bt_cpu_type bt_board_r3000 = {
    .name = "R3000A",
    .size = sizeof(r3000_port),
    .core_size = sizeof(bt_r3000),
    .look = port_look,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .status_register = 35,
    .working_registers = 0xF3FFFFFE, /* all but zero, k0 and k1 */
    .get = port_get,
    .set = port_set,
    .disassemble = bt_r3000_disassemble,
    .fields = bt_r3000_fields,
    .address_bits = ADDRESS_BITS,
    .long_bus = true,
    .init = port_init,
    .resume = port_resume,
    .run = port_run,
    .step = port_step,
    .run_until = port_run_until,
    .quiet_until = port_quiet_until,
    .set_requests = port_set_requests,
    .yield_bus = port_yield_bus,
    .delay = port_delay,
    .restart_clock = port_restart_clock,
    .remap = port_remap,
};
