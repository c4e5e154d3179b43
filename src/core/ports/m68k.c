/* Puts a 68000 on a board: its page tables, bus cycles, acknowledges and IPL. */
#include "../bus.h"

#include <beamtick/m68k.h>

#include <stdio.h>

enum { AUTOVECTOR_BASE = 24, FRAME_BYTES = 6, PLAIN_CYCLE_CLOCKS = 4, BERR_CYCLE_CLOCKS = 5 };

typedef struct {
    bt_m68k cpu;
    bt_board *board;
    bt_time clock_ticks;
    int clock_shift; /* spares a division where clock_ticks is a power of two; otherwise -1 */
    bt_time lead_clocks;
    bt_time entry_began;
    uint32_t interrupted_pc;
    bt_m68k_page pages[2][BT_M68K_PAGES]; /* user, supervisor */
} m68k_port;

/* The first CPU clock that starts at or after `tick`. */
static bt_time clock_of(const m68k_port *port, bt_time tick)
{
    if (port->clock_shift >= 0)
        return (tick >> port->clock_shift) + ((tick & (port->clock_ticks - 1)) != 0);
    return first_clock_from(tick, port->clock_ticks);
}

/* The first CPU clock in which the IPL pins show what happens at `tick`. */
static bt_time pin_clock_of(const m68k_port *port, bt_time tick)
{
    return bt_later(clock_of(port, tick), port->lead_clocks) - port->lead_clocks;
}

static void on_sync(void *context, bt_time clock)
{
    m68k_port *port = context;
    bt_core_advance(port->board, (clock + port->lead_clocks) * port->clock_ticks);
}

static void hang(const m68k_port *port, const bt_m68k_cycle *cycle)
{
    char message[80];
    snprintf(message, sizeof message, "the 68000 hangs: nothing answers its %s $%06X",
             cycle->write ? "write to" : "read of", (unsigned)cycle->address + !cycle->upper);
    bt_core_advance(port->board, (cycle->start + PLAIN_CYCLE_CLOCKS) * port->clock_ticks);
    bt_board_stop(port->board, BT_CRASHED, message);
}

static OUT_OF_LINE void time_out(const m68k_port *port, bt_m68k_cycle *cycle)
{
    port->board->unanswered = (bus_access){.address = cycle->address + !cycle->upper, .bytes = 1};
    if (port->board->config.timeout_clocks == BT_NO_TIMEOUT) {
        hang(port, cycle);
        return;
    }
    cycle->answer = BT_M68K_BERR;
    cycle->waits = (int32_t)bt_later(port->board->config.timeout_clocks, BERR_CYCLE_CLOCKS) -
                   BERR_CYCLE_CLOCKS;
}

/* The chip picks its vector as the cycle begins. */
static OUT_OF_LINE void acknowledge(m68k_port *port, bt_m68k_cycle *cycle)
{
    bt_board *board = port->board;
    bt_time tick = cycle->start * port->clock_ticks;
    unsigned level = cycle->address >> 1 & (IRQ_LEVELS - 1);
    irq_answer who = bt_core_find_requester(board, level, tick);
    bool late = who.wire && who.wire->irq.acknowledged_late && !who.wire->irq.vectored;
    int vector = who.wire && !late ? bt_core_acknowledge(board, who.wire, tick) : -1;
    if (who.wire && !who.wire->irq.vectored) {
        cycle->answer = BT_M68K_VPA;
        vector = (int)(AUTOVECTOR_BASE + level);
    }
    if (who.wire && vector >= 0) {
        cycle->data = (uint8_t)vector;
        cycle->waits = who.wire->irq.wait_clocks;
    } else {
        time_out(port, cycle);
        vector = AUTOVECTOR_BASE;
    }
    if (bt_core_traces(board, BT_INTERRUPT_EVENTS))
        bt_core_trace_taken(board,
                            &(bt_event){.tick = tick,
                                        .source = who.source,
                                        .level = level,
                                        .vector = (uint8_t)vector,
                                        .address = port->interrupted_pc,
                                        .value = (uint32_t)(bt_m68k_cycle_end(&port->cpu, cycle) *
                                                                port->clock_ticks -
                                                            tick),
                                        .began = port->entry_began},
                            bt_m68k_get(&port->cpu, BT_M68K_SSP) - FRAME_BYTES);
    if (late) {
        tick = bt_m68k_cycle_end(&port->cpu, cycle) * port->clock_ticks;
        bt_core_advance(board, tick);
        bt_core_acknowledge(board, who.wire, tick);
    }
    if (who.wire && board->chips[who.wire->from].type->acknowledge)
        bt_core_chip_changed(board, &board->chips[who.wire->from], tick);
}

static uint32_t slot_mask(const bt_region *range)
{
    return range->slot_clocks ? range->slot_clocks - 1 : 0;
}

/* For a cycle that must wait for a chip, a refresh or the E clock. Returns the clock on which the
 * chip sees the access. */
static OUT_OF_LINE bt_time hold_up(m68k_port *port, bt_m68k_cycle *cycle, const bt_region *range,
                                   bt_time stall)
{
    bt_time waits = (-cycle->start & slot_mask(range)) + clock_of(port, stall);
    if (range->refresh)
        waits += bt_m68k_refresh_wait(&port->cpu, cycle->start, range->refresh);
    cycle->waits = (int32_t)(waits + range->wait_clocks);
    if (!(range->flags & BT_SYNCHRONOUS))
        return cycle->start + PLAIN_CYCLE_CLOCKS + waits - range->early_clocks;
    cycle->answer = BT_M68K_VPA;
    return bt_m68k_cycle_end(&port->cpu, cycle);
}

INLINE void carry_out(m68k_port *port, bt_m68k_cycle *cycle, bool write)
{
    bt_board *board = port->board;
    const bus_route *route =
        bt_core_route(board, cycle->address + !cycle->upper, (unsigned)cycle->upper + cycle->lower,
                      write, cycle->function_code & BT_M68K_FC_SUPERVISOR);
    bt_time stall = bt_core_stall(board, route, cycle->start * port->clock_ticks);
    if (UNLIKELY(stall == BT_NEVER)) {
        time_out(port, cycle);
        return;
    }
    const bt_region *range = &route->region->range;
    bt_time end;
    if (UNLIKELY(stall || range->refresh || (range->flags & BT_SYNCHRONOUS))) {
        end = hold_up(port, cycle, range, stall);
    } else {
        uint32_t waits = (uint32_t)-cycle->start & slot_mask(range);
        cycle->waits = (int32_t)(waits + range->wait_clocks);
        end = cycle->start + PLAIN_CYCLE_CLOCKS + waits - range->early_clocks;
    }
    end *= port->clock_ticks;
    if (!write) {
        cycle->data = (uint16_t)bt_core_read(board, route, cycle->data,
                                             cycle->start * port->clock_ticks, end);
    } else if (LIKELY(!cycle->locked) || !board->config.drops_locked_writes) {
        bt_core_write(board, route, cycle->data, cycle->start * port->clock_ticks, end);
    }
}

static OUT_OF_LINE void carry_out_read(m68k_port *port, bt_m68k_cycle *cycle)
{
    carry_out(port, cycle, false);
}

static OUT_OF_LINE void carry_out_write(m68k_port *port, bt_m68k_cycle *cycle)
{
    carry_out(port, cycle, true);
}

static void on_cycle(void *context, bt_m68k_cycle *cycle)
{
    if (cycle->write)
        carry_out_write(context, cycle);
    else if (cycle->function_code == BT_M68K_FC_ACKNOWLEDGE)
        acknowledge(context, cycle);
    else
        carry_out_read(context, cycle);
}

static OUT_OF_LINE void trace_notice(m68k_port *port, bt_time tick, bt_m68k_notice what,
                                     uint32_t frame)
{
    uint32_t pc = bt_m68k_get(&port->cpu, BT_M68K_PC);
    if (what == BT_M68K_ENTRY_BEGINS) {
        port->entry_began = tick;
        port->interrupted_pc = pc;
        bt_core_trace_entry(port->board, tick);
    } else if (what == BT_M68K_HANDLER_BEGINS) {
        bt_core_trace_handler(port->board, tick, pc);
    } else {
        bt_core_trace_return(port->board, tick, pc, frame);
    }
}

static void on_notice(void *context, bt_time clock, bt_m68k_notice what, uint32_t frame)
{
    m68k_port *port = context;
    if (what == BT_M68K_RESET_PULSE)
        bt_core_reset_chips(port->board, (clock + port->lead_clocks) * port->clock_ticks);
    else if (bt_core_traces(port->board, BT_INTERRUPT_EVENTS | BT_STEP_EVENTS))
        trace_notice(port, clock * port->clock_ticks, what, frame);
}

static const char *port_check(const bt_board_config *config)
{
    enum { MOST_IRQ_LEAD_CLOCKS = 6 };
    if (config->irq_lead_clocks > MOST_IRQ_LEAD_CLOCKS)
        return "irq_lead_clocks is above 6";
    if (!bt_refresh_is_valid(&config->refresh[0]) || !bt_refresh_is_valid(&config->refresh[1]))
        return "a refresh timer waits too long, or comes too often";
    return NULL;
}

static const char *port_check_region(const bt_board_config *config, const bt_region *region)
{
    if (region->early_clocks > 3)
        return "early_clocks is above 3";
    if (region->slot_clocks > 4 || region->slot_clocks == 3)
        return "slot_clocks is neither 2 nor 4";
    if (region->refresh >> BT_REFRESH_TIMERS)
        return "no such refresh timer";
    if (region->slot_clocks &&
        (config->refresh[0].period_clocks || config->refresh[1].period_clocks))
        return "a board cannot have both slots and refresh";
    return NULL;
}

static void port_init(void *context, bt_board *board)
{
    /* E falls in an odd clock, so that a synchronous cycle ends on an even one like all others. */
    enum { E_FALL = 9, E_PERIOD = 10 };
    m68k_port *port = context;
    port->board = board;
    port->clock_ticks = board->config.cpu_ticks;
    port->clock_shift =
        port->clock_ticks & (port->clock_ticks - 1) ? -1 : (int)lowest_bit(port->clock_ticks);
    port->lead_clocks = board->config.irq_lead_clocks;
    bt_m68k_init(&port->cpu,
                 &(bt_m68k_config){.context = port,
                                   .cycle = on_cycle,
                                   .user_pages = port->pages[0],
                                   .supervisor_pages = port->pages[1],
                                   .sync = on_sync,
                                   .notice = on_notice,
                                   .e_fall = (E_FALL + board->config.e_phase_clocks) % E_PERIOD,
                                   .refresh = {board->config.refresh[0], board->config.refresh[1]},
                                   .drops_locked_writes = board->config.drops_locked_writes});
}

static bool port_resume(void *context)
{
    return bt_m68k_resume(context);
}

/* While an entry is under way, PC is still that of the instruction that must wait. */
static void port_resume_trace(void *context)
{
    m68k_port *port = context;
    bt_time began;
    bt_m68k_doing(&port->cpu, &began);
    port->entry_began = began * port->clock_ticks;
    port->interrupted_pc = bt_m68k_get(&port->cpu, BT_M68K_PC);
}

static void port_run(void *context, bt_time until)
{
    m68k_port *port = context;
    bt_m68k_run(&port->cpu, clock_of(port, until));
    bt_time clock;
    if (bt_m68k_doing(&port->cpu, &clock) != BT_M68K_HALTED)
        return;
    char message[80];
    snprintf(message, sizeof message, "double fault: the 68000 has halted on an access to $%06X",
             (unsigned)(bt_m68k_get(&port->cpu, BT_M68K_FAULT_ADDRESS) & BT_M68K_ADDRESS_MASK));
    on_sync(port, clock);
    bt_board_stop(port->board, BT_CRASHED, message);
}

static void port_run_until(void *context, bt_time until)
{
    m68k_port *port = context;
    bt_m68k_run_until(&port->cpu, clock_of(port, until));
}

static void port_reset(void *context)
{
    bt_m68k_reset(context);
}

static void port_yield_bus(void *context, bt_time from, bt_time until)
{
    m68k_port *port = context;
    bt_m68k_yield_bus(&port->cpu, clock_of(port, from), clock_of(port, until));
}

static bt_time port_cycle_end(const void *context)
{
    const m68k_port *port = context;
    return bt_m68k_bus_free(&port->cpu) * port->clock_ticks;
}

static void port_delay(void *context, uint32_t clocks)
{
    bt_m68k_delay(context, clocks);
}

static void port_restart_clock(void *context)
{
    bt_m68k_restart_clock(context);
}

static cpu_view port_look(const void *context)
{
    enum { NMI_LEVEL = 7 };
    uint32_t mask = bt_m68k_get(context, BT_M68K_SR) >> 8 & NMI_LEVEL;
    return (cpu_view){.next = bt_m68k_look(context),
                      .stack = bt_m68k_get(context, BT_M68K_SSP),
                      .masked_levels = ((2U << mask) - 1) & ~(1U << NMI_LEVEL)};
}

/* In the order of bt_m68k_register. */
static const char *const register_names[] = {"d0", "d1", "d2",  "d3",  "d4", "d5", "d6",
                                             "d7", "a0", "a1",  "a2",  "a3", "a4", "a5",
                                             "a6", "a7", "usp", "ssp", "sr", "pc"};

static uint32_t port_get(const void *context, unsigned index)
{
    return bt_m68k_get(context, (bt_m68k_register)index);
}

static void port_set(void *context, unsigned index, uint32_t value)
{
    if (index == BT_M68K_PC)
        bt_m68k_jump(context, value);
    else
        bt_m68k_set(context, (bt_m68k_register)index, value);
}

static void port_quiet_until(void *context, bt_time tick)
{
    m68k_port *port = context;
    bt_m68k_sync_at(&port->cpu, pin_clock_of(port, tick));
}

static void port_set_requests(void *context, bt_time tick, unsigned levels)
{
    m68k_port *port = context;
    bt_m68k_set_ipl(&port->cpu, pin_clock_of(port, tick), highest_bit(levels | 1));
}

static bt_m68k_page find_page(const bt_board *board, uint32_t address, bool supervisor)
{
    bus_access access = {.address = address, .supervisor = supervisor};
    uint8_t *read;
    uint8_t *write;
    const board_region *reader = bt_core_plain_memory(board, &access, BT_M68K_PAGE_BYTES, &read);
    if (!reader)
        return (bt_m68k_page){0};
    access.write = true;
    bool writable = bt_core_plain_memory(board, &access, BT_M68K_PAGE_BYTES, &write) == reader;
    return (bt_m68k_page){read, writable ? write : NULL, slot_mask(&reader->range),
                          reader->range.refresh};
}

static void port_remap(void *context, uint32_t first, uint32_t last)
{
    m68k_port *port = context;
    for (uint32_t page = first >> BT_M68K_PAGE_BITS;
         page <= last >> BT_M68K_PAGE_BITS && page < BT_M68K_PAGES; page++)
        for (int supervisor = 0; supervisor < 2; supervisor++)
            port->pages[supervisor][page] =
                find_page(port->board, page << BT_M68K_PAGE_BITS, supervisor);
}

const bt_cpu_type bt_board_m68k = {
    .name = "68000",
    .size = sizeof(m68k_port),
    .core_size = sizeof(bt_m68k),
    .look = port_look,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .status_register = BT_M68K_SR,
    .working_registers = 0x7FFF, /* D0 to A6 */
    .get = port_get,
    .set = port_set,
    .disassemble = bt_m68k_disassemble,
    .fields = bt_m68k_fields,
    .address_bits = 24,
    .check = port_check,
    .check_region = port_check_region,
    .init = port_init,
    .resume = port_resume,
    .resume_trace = port_resume_trace,
    .run = port_run,
    .run_until = port_run_until,
    .quiet_until = port_quiet_until,
    .set_requests = port_set_requests,
    .yield_bus = port_yield_bus,
    .cycle_end = port_cycle_end,
    .delay = port_delay,
    .restart_clock = port_restart_clock,
    .remap = port_remap,
    .reset = port_reset,
};
