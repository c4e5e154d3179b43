/* The VDP's ports and interrupts, and the order of its events. */
#include "vdp_private.h"

#include <string.h>

static const vdp_reach nothing = {0};

/* ---- Time ---- */

static void find_wake(bt_vdp_logic *logic)
{
    logic->wake = bt_earlier(bt_earlier(logic->raster_due, logic->setting.tick), logic->slot_due);
}

/* Finds the next event again, after an access that may have left work for the memory's slots. */
static void reschedule(bt_vdp_logic *logic)
{
    bt_vdp_find_slot(logic, dot_at(logic, logic->now) + 1);
    find_wake(logic);
}

static void apply_setting(bt_vdp_logic *logic)
{
    unsigned number = logic->setting.number;
    unsigned value = logic->setting.value;
    unsigned changed = logic->registers[number] ^ value;
    logic->registers[number] = (uint8_t)value;
    logic->setting.tick = BT_NEVER;
    if (number == MODE1 && (changed & value & MODE1_LATCH))
        logic->latched_hv = bt_vdp_counters(logic);
    /* The line counter is loaded one dot after the V step. */
    if (number == HINT_INTERVAL && logic->reloaded && logic->now < tick_of_dot(logic, 1))
        logic->line_counter = (uint8_t)value;
    if ((number == MODE2 || number == MODE4) && changed) {
        bt_vdp_retime(logic);
        /* An access slot on this very tick comes after the register write, and so sees the new
         * mode. */
        unsigned dot = dot_at(logic, logic->now);
        bt_vdp_find_slot(logic, dot + (tick_of_dot(logic, dot) != logic->now));
    }
}

/* On one tick the raster goes first, then a register write, then a slot. */
static void take_next_event(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach)
{
    logic->now = logic->wake;
    if (logic->raster_due == logic->now) {
        if (reach->screen)
            bt_vdp_begin_row(reach->vdp, reach->screen);
        if (bt_vdp_step_raster(logic)) {
            bt_vdp_find_slot(logic, 0);
            if (reach->vdp && is_drawing(logic))
                bt_vdp_check_sprites(reach->vdp);
        }
    } else if (logic->setting.tick == logic->now) {
        enum { PIPELINE_DOTS = 3 }; /* from choosing a pixel to its leaving the chip */
        if (reach->screen)
            bt_vdp_draw(reach->vdp, reach->screen, dot_at(logic, logic->now) + PIPELINE_DOTS);
        if (reach->vdp && logic->setting.number == MODE4)
            reach->vdp->crowds_known = false;
        apply_setting(logic);
    } else {
        bt_time other = bt_earlier(logic->raster_due, logic->setting.tick);
        bt_vdp_use_slots(logic, bt_earlier(until, other - 1), reach);
    }
    find_wake(logic);
}

static void advance(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach)
{
    while (logic->wake <= until)
        take_next_event(logic, until, reach);
    logic->now = bt_later(logic->now, until);
}

static bool is_idle(const bt_vdp_logic *logic)
{
    return !logic->fifo_count && !logic->fetch.slots && logic->setting.tick == BT_NEVER &&
           (logic->dma == DMA_NONE || logic->dma == DMA_ARMED);
}

enum { FAR_TICKS = 8 * BT_VDP_MOST_LINES * 3420 };

/* Passes over a long idle time in one step. Once the chip has been idle for a while, every two
 * frames repeat the two before. */
static void skip_fields(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach)
{
    enum { SETTLING_FIELDS = 3 };
    unsigned idle_fields = 0;
    bt_time pair_start = 0;
    while (idle_fields < SETTLING_FIELDS + 2) {
        if (logic->frame_end > until)
            return;
        idle_fields = is_idle(logic) ? idle_fields + 1 : 0;
        advance(logic, logic->frame_end, reach);
        if (idle_fields == SETTLING_FIELDS)
            pair_start = logic->now;
    }
    uint64_t pairs = (until - logic->now) / (logic->now - pair_start);
    bt_time ticks = pairs * (logic->now - pair_start);
    logic->frame += 2 * pairs;
    logic->now = logic->line_start = logic->frame_start = logic->now + ticks;
    bt_vdp_retime(logic);
    find_wake(logic);
}

static void run_logic(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach)
{
    if (until > logic->now && until - logic->now > FAR_TICKS && !reach->screen)
        skip_fields(logic, until, reach);
    advance(logic, until, reach);
}

void bt_vdp_take_events(bt_vdp *vdp, bt_time until, const bt_vdp_links *links)
{
    run_logic(&vdp->logic, until, &(vdp_reach){vdp, links, links ? links->screen : NULL});
}

void bt_vdp_run_with(bt_vdp *vdp, bt_time until, const bt_vdp_links *links)
{
    bt_vdp_take_events(vdp, until, links);
    if (links && links->screen)
        bt_vdp_draw(vdp, links->screen, dot_at(&vdp->logic, vdp->logic.now));
}

void bt_vdp_run(bt_vdp *vdp, bt_time until)
{
    if (until < vdp->logic.wake)
        vdp->logic.now = bt_later(vdp->logic.now, until);
    else
        bt_vdp_run_with(vdp, until, NULL);
}

static bt_vdp_logic logic_at(const bt_vdp *vdp, bt_time tick)
{
    bt_vdp_logic logic = vdp->logic;
    run_logic(&logic, tick, &nothing);
    return logic;
}

void bt_vdp_init(bt_vdp *vdp, const bt_vdp_config *config)
{
    memset(vdp, 0, sizeof *vdp);
    bt_vdp_logic *logic = &vdp->logic;
    logic->pal = config->pal;
    logic->hl = true;
    logic->setting.tick = BT_NEVER;
    bt_vdp_retime(logic);
    reschedule(logic);
}

/* For a restored state: a word in the FIFO still needs a slot if, and only if, it has not left. */
static bool entry_is_sound(const bt_vdp_entry *entry, bool is_waiting, bt_time soon)
{
    return entry->entered <= soon && (entry->slots > 0) == is_waiting &&
           (is_waiting ? entry->left == BT_NEVER : entry->left <= soon);
}

bool bt_vdp_resume(bt_vdp *vdp, bt_time now)
{
    enum { MOST_LEAD_TICKS = 256 }; /* the furthest that any of its times lies ahead */
    bt_vdp_logic *logic = &vdp->logic;
    bt_time soon = now + MOST_LEAD_TICKS;
    bool sound = logic->now == now && logic->frame_start <= now && logic->line_start <= now &&
                 logic->line <= logic->v && logic->dma_from <= soon && logic->setting.tick > now &&
                 (logic->setting.tick <= soon || logic->setting.tick == BT_NEVER) &&
                 entry_is_sound(&logic->fetch, logic->fetch.slots, soon);
    for (unsigned age = 1; age <= BT_VDP_FIFO_WORDS; age++)
        sound &= entry_is_sound(&logic->fifo[(logic->fifo_next - age) % BT_VDP_FIFO_WORDS],
                                age <= logic->fifo_count, soon);
    vdp->crowds_known = false;
    logic->geometry.dots = 0;
    bt_vdp_retime(logic);
    if (!sound || now >= line_end(logic))
        return false;
    reschedule(logic);
    return true;
}

/* `tick` may lie up to a line in the past. */
static bt_beam beam_of(const bt_vdp_logic *logic, bt_time tick)
{
    bt_time before = logic->line_start - tick;
    if (before == 0 || before > INT64_MAX)
        return (bt_beam){logic->frame, logic->line, dot_at(logic, tick)};
    unsigned ticks = logic->geometry.ticks;
    return (bt_beam){logic->frame - (logic->line == 0),
                     (logic->line ? logic->line : logic->last_frame_lines) - 1U,
                     dot_at(logic, logic->line_start + ticks - bt_earlier(before, ticks))};
}

bt_beam bt_vdp_beam(const bt_vdp *vdp, bt_time now)
{
    if (now < bt_earlier(vdp->logic.raster_due, vdp->logic.setting.tick))
        return beam_of(&vdp->logic, now);
    bt_vdp_logic logic = logic_at(vdp, now);
    return beam_of(&logic, now);
}

/* A register write that has yet to act may change the length of the frame. */
bt_time bt_vdp_frame_end(const bt_vdp *vdp)
{
    const bt_vdp_logic *logic = &vdp->logic;
    bool retimes = logic->setting.number == MODE2 || logic->setting.number == MODE4;
    if (logic->setting.tick >= logic->frame_end || !retimes)
        return logic->frame_end;
    return logic_at(vdp, logic->setting.tick).frame_end;
}

/* ---- Interrupts ---- */

static unsigned enabled_sources(const bt_vdp_logic *logic)
{
    return (logic->registers[MODE3] & MODE3_EXTERNAL ? 1U << BT_VDP_EXTERNAL : 0) |
           (logic->registers[MODE1] & MODE1_HINT ? 1U << BT_VDP_HINT : 0) |
           (logic->registers[MODE2] & MODE2_VINT ? 1U << BT_VDP_VINT : 0);
}

static uint32_t requests(const bt_vdp_logic *logic)
{
    return logic->pending & enabled_sources(logic);
}

/* The pulse on the Z80's interrupt ends at H = $143, or $103 in H32. */
static bt_time z80_pulse_end(const bt_vdp_logic *logic)
{
    enum { DOTS_BEFORE_LINE_END = 7 };
    return tick_of_dot(logic, logic->geometry.dots - (unsigned)DOTS_BEFORE_LINE_END);
}

static bool interrupts_z80(const bt_vdp_logic *logic)
{
    return logic->z80_listens && logic->vint_in_line && logic->now < z80_pulse_end(logic);
}

uint32_t bt_vdp_outputs(const bt_vdp *vdp)
{
    return requests(&vdp->logic) | (uint32_t)interrupts_z80(&vdp->logic) << BT_VDP_Z80_INT;
}

/* Whether a register has a say in when requests change. */
static bool is_timed(unsigned number)
{
    return (1U << MODE1 | 1U << MODE2 | 1U << HINT_INTERVAL | 1U << MODE3 | 1U << MODE4) >> number &
           1;
}

bt_time bt_vdp_next_z80_edge(const bt_vdp_logic *logic)
{
    if (!logic->z80_listens)
        return BT_NEVER;
    return interrupts_z80(logic) ? z80_pulse_end(logic) : bt_vdp_next_fire(logic, 1 << BT_VDP_VINT);
}

bt_time bt_vdp_next_event(const bt_vdp *vdp)
{
    const bt_vdp_logic *logic = &vdp->logic;
    bt_time next = bt_vdp_next_fire(logic, enabled_sources(logic) & ~(unsigned)logic->pending);
    if (logic->z80_listens)
        next = bt_earlier(next, bt_vdp_next_z80_edge(logic));
    if (logic->dma == DMA_BUS) /* so that it reads the 68000's memory while that is still held */
        next = bt_earlier(next, bt_later(logic->bus_returned, logic->now + 1));
    return is_timed(logic->setting.number) ? bt_earlier(next, logic->setting.tick) : next;
}

/* The chip does not see which level the CPU is taking. Probe: wrong_ack. */
void bt_vdp_acknowledge(bt_vdp *vdp, bt_time now)
{
    bt_vdp_run(vdp, now);
    uint32_t highest = requests(&vdp->logic);
    while (highest & (highest - 1))
        highest &= highest - 1;
    vdp->logic.pending &= (uint8_t)~highest;
    vdp->logic.events.acknowledged |= highest;
}

void bt_vdp_set_pin(bt_vdp *vdp, bt_time now, bt_vdp_pin pin, bool level)
{
    bt_vdp_logic *logic = &vdp->logic;
    bt_vdp_run(vdp, now);
    if (pin == BT_VDP_Z80_LISTENS)
        logic->z80_listens = level;
    if (pin != BT_VDP_HL)
        return;
    if (logic->hl && !level) {
        fire(logic, BT_VDP_EXTERNAL);
        logic->latched_hv = bt_vdp_counters(logic);
    }
    logic->hl = level;
}

/* ---- Ports ----
 *
 * The delays are fitted to bus traces of Nuked-MD. */

enum {
    /* From an access's `now` until the chip can latch it, on its next clock edge. */
    LATCH_TICKS = 3,
    /* From a command until the 68000 has granted the bus, and from there to the first word. */
    GRANT_TICKS = 24,
    FIRST_WORD_DOTS = 4,
    /* From the last word until the 68000 can use the bus. */
    RETURN_TICKS = 8
};

/* The dot that begins `ticks` from now, or else the first after. */
static unsigned dot_after(const bt_vdp_logic *logic, unsigned ticks)
{
    return dot_at(logic, logic->now + ticks - 1) + 1;
}

static unsigned half_dot_ticks(const bt_vdp_logic *logic)
{
    return logic->geometry.dot_ticks / 2U;
}

static bool is_data(unsigned port)
{
    return port < BT_VDP_CONTROL;
}

static bool is_control(unsigned port)
{
    return port >= BT_VDP_CONTROL && port < BT_VDP_HV;
}

static bool is_set_to_read(const bt_vdp_logic *logic)
{
    return !(logic->code & 3);
}

static bool dma_is_busy(const bt_vdp_logic *logic)
{
    return logic->dma != DMA_NONE || logic->now < logic->busy_until;
}

static unsigned bit_if(bool condition, unsigned bit)
{
    return condition ? bit : 0;
}

/* Probes: status_flags, fifo_stall. */
static uint16_t status_of(const bt_vdp *vdp)
{
    const bt_vdp_logic *logic = &vdp->logic;
    const bt_vdp_geometry *geometry = &logic->geometry;
    unsigned dot = dot_at(logic, logic->now);
    bool vblank = (dot == 0 ? logic->was_vblank : logic->vblank) ||
                  !(logic->registers[MODE2] & MODE2_DISPLAY);
    /* The FIFO's status flags change a little before a CPU that waits for the FIFO is let go. */
    const bt_vdp_entry *oldest = &logic->fifo[logic->fifo_next];
    const bt_vdp_entry *newest = &logic->fifo[(logic->fifo_next - 1U) % BT_VDP_FIFO_WORDS];
    bool full = oldest->left > logic->now + geometry->dot_ticks + 2;
    bool empty = newest->left <= logic->now + half_dot_ticks(logic);
    return (uint16_t)(bit_if(logic->pal, BT_VDP_STATUS_PAL) |
                      bit_if(dma_is_busy(logic), BT_VDP_STATUS_DMA) |
                      bit_if(dot >= geometry->hblank_on && dot < geometry->hblank_off,
                             BT_VDP_STATUS_HBLANK) |
                      bit_if(vblank, BT_VDP_STATUS_VBLANK) | bit_if(logic->odd, BT_VDP_STATUS_ODD) |
                      vdp->sprite_flags |
                      bit_if(logic->pending & 1 << BT_VDP_VINT, BT_VDP_STATUS_VINT) |
                      bit_if(full, BT_VDP_STATUS_FULL) | bit_if(empty, BT_VDP_STATUS_EMPTY));
}

static uint16_t port_value(const bt_vdp *vdp, unsigned port)
{
    const bt_vdp_logic *logic = &vdp->logic;
    if (is_data(port))
        return logic->fetch.data;
    if (is_control(port))
        return status_of(vdp);
    if (port >= BT_VDP_PORTS)
        return UINT16_MAX;
    return logic->registers[MODE1] & MODE1_LATCH ? logic->latched_hv : bt_vdp_counters(logic);
}

uint16_t bt_vdp_peek(const bt_vdp *vdp, bt_time now, unsigned port)
{
    bt_vdp copy = *vdp;
    bt_vdp_run(&copy, now);
    return port_value(&copy, port);
}

bool bt_vdp_writes_colour(const bt_vdp *vdp, unsigned port)
{
    return is_data(port) && (vdp->logic.code & CODE_TARGET) == CODE_WRITE_CRAM;
}

bool bt_vdp_writes_scroll(const bt_vdp *vdp, unsigned port)
{
    return is_data(port) && (vdp->logic.code & CODE_TARGET) == CODE_WRITE_VSRAM;
}

static void begin_fetch(bt_vdp_logic *logic)
{
    uint8_t code = logic->code & CODE_TARGET;
    logic->fetch = (bt_vdp_entry){.left = BT_NEVER,
                                  .address = logic->address,
                                  .data = logic->fetch.data,
                                  .code = code,
                                  .slots = code == CODE_READ_VRAM ? 2 : 1};
    reschedule(logic);
}

uint16_t bt_vdp_read(bt_vdp *vdp, bt_time now, unsigned port)
{
    bt_vdp_logic *logic = &vdp->logic;
    bt_vdp_run(vdp, now);
    uint16_t value = port_value(vdp, port);
    if (port < BT_VDP_HV)
        logic->half_written = false;
    if (is_control(port))
        vdp->sprite_flags = 0;
    if (is_data(port) && is_set_to_read(logic)) {
        step_address(logic);
        begin_fetch(logic);
    }
    return value;
}

/* The 68000 is held until the last word has entered the FIFO, and nothing can change that time. */
static void take_bus(bt_vdp_logic *logic)
{
    logic->dma = DMA_BUS;
    logic->dma_from = tick_of_dot(logic, dot_after(logic, GRANT_TICKS) + FIRST_WORD_DOTS);
    reschedule(logic);
    bt_vdp_logic ahead = *logic;
    while (ahead.dma == DMA_BUS)
        take_next_event(&ahead, ahead.raster_due, &nothing);
    logic->bus_returned = ahead.bus_returned;
}

/* The fields of the two kinds of control word. */
enum { LOW_CODE = 0x03, SET_REGISTER = 2, REGISTER_MASK = 0x1F, CODE_SHIFT = 2 };

static void end_command(bt_vdp_logic *logic, unsigned value)
{
    enum { HIGH_CODE = 0x3C, HIGH_ADDRESS = 0x7, COPY = 0xC0, FILL = 0x80 };
    unsigned writable = logic->registers[MODE2] & MODE2_DMA ? HIGH_CODE : HIGH_CODE & ~CODE_DMA;
    logic->code = (uint8_t)((logic->code & ~writable) | (value >> CODE_SHIFT & writable));
    logic->address = (logic->address & LOW_ADDRESS) | (value & HIGH_ADDRESS) << LOW_ADDRESS_BITS;
    logic->dma = DMA_NONE;
    unsigned mode = logic->registers[DMA_MODE];
    if (!(logic->code & CODE_DMA)) {
        if (is_set_to_read(logic))
            begin_fetch(logic);
    } else if (mode < FILL) {
        take_bus(logic);
    } else if (mode < COPY) {
        logic->dma = DMA_ARMED;
    } else {
        logic->dma = DMA_COPY_READ;
        reschedule(logic);
    }
}

/* A register write passes through the same latches as the first half of a command. */
static void write_control(bt_vdp_logic *logic, unsigned value)
{
    if (logic->half_written) {
        logic->half_written = false;
        end_command(logic, value);
        return;
    }
    unsigned code = value >> LOW_ADDRESS_BITS;
    unsigned number = value >> 8 & REGISTER_MASK;
    logic->code = (uint8_t)((logic->code & ~(unsigned)LOW_CODE) | code);
    logic->address = (logic->address & ~(uint32_t)LOW_ADDRESS) | (value & LOW_ADDRESS);
    logic->half_written = code != SET_REGISTER;
    if (code == SET_REGISTER && number < BT_VDP_REGISTERS) {
        unsigned dot = dot_after(logic, LATCH_TICKS);
        logic->setting.tick = (tick_of_dot(logic, dot) + tick_of_dot(logic, dot + 1)) / 2 - 1;
        logic->setting.number = (uint8_t)number;
        logic->setting.value = (uint8_t)value;
        find_wake(logic);
    }
}

bool bt_vdp_write_is_quiet(const bt_vdp *vdp, unsigned port, unsigned value)
{
    enum { COMMAND_DMA = CODE_DMA << CODE_SHIFT };
    if (!is_control(port))
        return true;
    if (vdp->logic.half_written)
        return !(value & COMMAND_DMA) && !(vdp->logic.code & CODE_DMA);
    return value >> LOW_ADDRESS_BITS != SET_REGISTER || !is_timed(value >> 8 & REGISTER_MASK);
}

static void write_data(bt_vdp_logic *logic, uint16_t value)
{
    logic->half_written = false;
    if (logic->fifo_count == BT_VDP_FIFO_WORDS)
        return;
    bt_vdp_enter(logic, logic->now + LATCH_TICKS + half_dot_ticks(logic), value);
    if (logic->dma == DMA_ARMED)
        logic->dma = DMA_FILL;
    reschedule(logic);
}

void bt_vdp_write(bt_vdp *vdp, bt_time now, unsigned port, uint16_t value)
{
    bt_vdp_run(vdp, now);
    /* The last register write may not have acted yet. No CPU writes so quickly, but a host can. */
    if (vdp->logic.setting.tick != BT_NEVER) {
        vdp->logic.setting.tick = vdp->logic.wake = vdp->logic.now;
        bt_vdp_run(vdp, now);
    }
    if (is_data(port))
        write_data(&vdp->logic, value);
    else if (is_control(port))
        write_control(&vdp->logic, value);
}

/* The word that an access must wait for, or NULL. */
static const bt_vdp_entry *awaited(const bt_vdp_logic *logic, unsigned port, bool write)
{
    if (is_data(port))
        return write ? &logic->fifo[logic->fifo_next] : &logic->fetch;
    return is_control(port) && write && logic->half_written ? &logic->fetch : NULL;
}

bt_time bt_vdp_stall(const bt_vdp *vdp, bt_time now, unsigned port, bool write)
{
    if (write ? port >= BT_VDP_HV : is_data(port) && !is_set_to_read(&vdp->logic))
        return BT_NEVER;
    const bt_vdp_entry *entry = awaited(&vdp->logic, port, write);
    if (!entry || entry->left <= now)
        return 0;
    bt_vdp_logic ahead = vdp->logic;
    entry = awaited(&ahead, port, write);
    while (entry->left == BT_NEVER)
        take_next_event(&ahead, ahead.wake, &nothing);
    return bt_later(entry->left - 1, now) - now;
}

bt_time bt_vdp_bus_free(const bt_vdp *vdp)
{
    return vdp->logic.bus_returned ? vdp->logic.bus_returned + RETURN_TICKS : 0;
}
