/* The CIA as a whole: its interrupt register, its ports, and how it gets through time. Cycles in
 * which anything is in a pipeline are ticked one by one. The rest are skipped in closed form. */
#include "../../common/numbers.h"
#include "../descriptor.h"
#include "cia_clock.h"
#include "cia_serial.h"
#include "cia_timer.h"

enum { A, B };

enum {
    ICR_TIMER_A = 0x01,
    ICR_TIMER_B = 0x02,
    ICR_ALARM = 0x04,
    ICR_SERIAL = 0x08,
    ICR_FLAG = 0x10,
    ICR_SOURCES = 0x1F,
    ICR_IRQ = 0x80,
    ICR_SET = 0x80
};

enum { CRA_SERIAL_OUT = 0x40, CRA_50_HZ = 0x80, CRB_ALARM = 0x80 };
enum { THIS_CYCLE = 1, LAST_CYCLE = 2, CYCLE_BEFORE_LAST = 4 };
enum { PB6 = BT_CIA_PB0 + 6, SWITCHES = 64 };

/* After cycles have been skipped in closed form, this many single ticks bring every pipeline back
 * to its true state. */
enum { SETTLING_CYCLES = 3 };

static bt_time cycle_at(const bt_cia *cia, bt_time tick)
{
    return cia->config.cycle_ticks == 1 ? tick : tick / cia->config.cycle_ticks;
}

static bt_time tick_of(const bt_cia *cia, bt_time cycle)
{
    return cycle == BT_NEVER ? BT_NEVER : cycle * cia->config.cycle_ticks;
}

static bool is_pulled_low(const bt_cia *cia, unsigned pin)
{
    return cia->pulled_low >> pin & 1;
}

static bool cnt_is_low(const bt_cia *cia)
{
    return is_pulled_low(cia, BT_CIA_CNT) || cia->serial.cnt_low;
}

static bt_time pulses_by(const bt_cia *cia, bt_time cycle)
{
    return bt_clocks_at(cia->config.mains, tick_of(cia, cycle));
}

static bt_time cycle_of_pulse(const bt_cia *cia, bt_time pulse)
{
    return cycle_at(cia, bt_tick_of(cia->config.mains, pulse) - 1) + 1;
}

static void find_next_pulse(bt_cia *cia)
{
    bt_ratio mains = cia->config.mains;
    cia->clock.next_pulse = BT_NEVER;
    if (cia->clock.is_running && mains.clocks && mains.ticks)
        cia->clock.next_pulse = cycle_of_pulse(cia, pulses_by(cia, cia->now) + 1);
}

/* ---- One cycle ---- */

static void set_flags(bt_cia *cia, unsigned sources, uint64_t times)
{
    cia->flags = (uint8_t)bt_sources_fire(&cia->events, cia->flags, sources, times);
}

/* The 6526 pulls IRQ one cycle after it has an unmasked flag. The 8521 pulls it at once, except
 * just after a read of ICR, when it too takes a cycle. A read just before timer B underflows costs
 * the 6526 that flag, but not the interrupt. Probe: cia_icr_race. */
static void tick_interrupts(bt_cia *cia, unsigned sources)
{
    bool is_old = cia->config.model != BT_CIA_8521;
    bool was_read = cia->icr_reads & THIS_CYCLE;
    cia->icr_reads = cia->icr_reads << 1 & (LAST_CYCLE | CYCLE_BEFORE_LAST);
    if (!was_read)
        cia->last_read = 0;
    set_flags(cia, sources, 1);
    bool is_wanted = cia->flags & cia->mask;
    cia->irq |= cia->irq_is_due || (is_wanted && !is_old && !was_read);
    cia->irq_is_due = is_wanted && !cia->irq;
    if (is_old && was_read)
        cia->flags &= (uint8_t)~ICR_TIMER_B;
}

static bool b_counts_a(const bt_cia *cia)
{
    unsigned control = cia->timers[B].control;
    return control & CR_START && control & CRB_COUNTS_A &&
           !(control & CR_COUNTS_CNT && cnt_is_low(cia));
}

static unsigned watch_cnt(bt_cia *cia)
{
    bool has_risen = cia->cnt_was_low && !cnt_is_low(cia);
    cia->cnt_was_low = cnt_is_low(cia);
    if (!has_risen)
        return 0;
    for (int i = A; i <= B; i++)
        if ((cia->timers[i].control & (CR_START | CR_COUNTS_CNT | CRB_COUNTS_A)) ==
            (CR_START | CR_COUNTS_CNT))
            cia->timers[i].stages |= STAGE_PULSE;
    bool is_input = !(cia->cra & CRA_SERIAL_OUT);
    return is_input && serial_shift_in(&cia->serial, !is_pulled_low(cia, BT_CIA_SP)) ? ICR_SERIAL
                                                                                     : 0;
}

static void tick(bt_cia *cia)
{
    unsigned sources = cia->raised;
    cia->raised = 0;
    cia->now++;
    cia->prb_accesses = cia->prb_accesses & THIS_CYCLE ? LAST_CYCLE : 0;
    sources |= timer_tick(&cia->timers[A]) ? ICR_TIMER_A : 0;
    sources |= timer_tick(&cia->timers[B]) ? ICR_TIMER_B : 0;
    if (sources & ICR_TIMER_A && b_counts_a(cia))
        cia->timers[B].stages |= STAGE_PULSE;
    sources |= watch_cnt(cia);
    if (serial_is_busy(&cia->serial) || cia->serial.edges_left)
        sources |= serial_tick(&cia->serial, sources & ICR_TIMER_A) ? ICR_SERIAL : 0;
    if (cia->now == cia->clock.next_pulse) {
        sources |= clock_pulse(&cia->clock, cia->cra & CRA_50_HZ) ? ICR_ALARM : 0;
        find_next_pulse(cia);
    }
    tick_interrupts(cia, sources);
}

/* ---- Many cycles ---- */

/* The chip is settled when its pipelines are at rest: until a timer underflows or the mains pulse,
 * nothing changes but the counters. */
static bool is_settled(const bt_cia *cia)
{
    return timer_is_settled(&cia->timers[A]) && timer_is_settled(&cia->timers[B]) && !cia->raised &&
           !cia->prb_accesses && !cia->irq_is_due && (cia->irq || !(cia->flags & cia->mask)) &&
           !serial_is_busy(&cia->serial) && cia->cnt_was_low == cnt_is_low(cia) &&
           !(cia->timers[A].stages & STAGE_PULSE) &&
           (!(cia->timers[B].stages & STAGE_PULSE) || b_counts_a(cia));
}

static bool has_pulse(const bt_cia_timer *timer)
{
    return timer->stages & STAGE_PULSE && timer->control & CR_START;
}

/* The cycle of a timer's next underflow, while the chip is settled. */
static bt_time next_underflow(const bt_cia *cia, int which)
{
    const bt_cia_timer *timer = &cia->timers[which];
    const bt_cia_timer *a = &cia->timers[A];
    bt_time pulses = timer_pulses_to_underflow(timer);
    if (timer_counts_cycles(timer))
        return cia->now + pulses;
    if (has_pulse(timer) && --pulses == 0)
        return cia->now + 1;
    if (which == A || !b_counts_a(cia) || !timer_counts_cycles(a))
        return BT_NEVER;
    return cia->now + timer_pulses_to_underflow(a) + (pulses - 1) * (a->latch + 1U) + 1;
}

/* The next underflow of one of `timers`, given as ICR bits, or of one that does more than set its
 * flag. */
static bt_time next_underflow_of(const bt_cia *cia, unsigned timers)
{
    bt_time next = BT_NEVER;
    if (cia->serial.edges_left)
        timers |= ICR_TIMER_A;
    for (int i = A; i <= B; i++)
        if (cia->timers[i].control & CR_START &&
            (timers >> i & 1 || cia->timers[i].control & CR_ONE_SHOT))
            next = bt_earlier(next, next_underflow(cia, i));
    return next;
}

/* Moves a settled chip on in closed form. The pipelines are left right only if no timer has
 * underflowed in the last SETTLING_CYCLES. */
static void skip(bt_cia *cia, bt_time cycles)
{
    uint64_t underflows = 0;
    for (int i = A; i <= B; i++) {
        bt_cia_timer *timer = &cia->timers[i];
        bool counts_cycles = timer_counts_cycles(timer);
        uint64_t pulses =
            counts_cycles ? cycles - 1 : has_pulse(timer) + (b_counts_a(cia) ? underflows : 0);
        underflows = timer_count(timer, pulses);
        if (counts_cycles)
            underflows += timer_tick(timer);
        set_flags(cia, 1U << i, underflows);
    }
    cia->icr_reads = cycles == 2 && cia->icr_reads & THIS_CYCLE ? CYCLE_BEFORE_LAST : 0;
    cia->last_read = 0;
    cia->now += cycles;
}

static void run_to_cycle(bt_cia *cia, bt_time until)
{
    while (cia->now < until) {
        if (until - cia->now > 1 && is_settled(cia)) {
            bt_time end = bt_earlier(until, cia->clock.next_pulse - 1);
            bt_time quiet_end = next_underflow_of(cia, ICR_SOURCES) - 1;
            if (quiet_end < end) {
                /* Underflows that only set a flag that is set already are skipped too. */
                end = bt_earlier(end, next_underflow_of(cia, ~cia->flags) - 1);
                end = bt_later(quiet_end, bt_later(end, SETTLING_CYCLES) - SETTLING_CYCLES);
            }
            if (end > cia->now + 1) {
                skip(cia, end - cia->now);
                for (int i = 0; end > quiet_end && i < SETTLING_CYCLES; i++)
                    tick(cia);
                continue;
            }
        }
        tick(cia);
    }
}

/* Within two days the time-of-day clock comes to show a valid time, and any alarm rings. After
 * that, whole days change nothing and can be skipped. */
static void skip_days(bt_cia *cia, bt_time until)
{
    bt_time day = (bt_time)CLOCK_TENTHS_A_DAY * (cia->cra & CRA_50_HZ ? 5 : 6);
    bt_time pulse = pulses_by(cia, cia->now) + 2 * day;
    if (pulses_by(cia, until) <= pulse + day)
        return;
    run_to_cycle(cia, cycle_of_pulse(cia, pulse));
    bt_time days = (pulses_by(cia, until) - pulse - 1) / day;
    cia->clock.next_pulse = cycle_of_pulse(cia, pulse + days * day + 1);
}

void bt_cia_run(bt_cia *cia, bt_time until)
{
    bt_time cycle = cycle_at(cia, until);
    if (cycle > cia->now + CLOCK_TENTHS_A_DAY && cia->clock.next_pulse < cycle &&
        cia->config.mains.clocks)
        skip_days(cia, cycle);
    run_to_cycle(cia, cycle);
}

/* The first cycle in which one of `sources` may fire. */
static bt_time next_cycle_for(const bt_cia *cia, unsigned sources)
{
    if (!is_settled(cia))
        return cia->now + 1;
    return bt_earlier(next_underflow_of(cia, sources),
                      sources & ICR_ALARM ? cia->clock.next_pulse : BT_NEVER);
}

bt_time bt_cia_next_event(const bt_cia *cia)
{
    unsigned sources = cia->irq ? 0 : cia->mask;
    for (int i = A; i <= B; i++) {
        if (cia->timers[i].control & CR_PBON) {
            if (cia->timers[i].stages & STAGE_UNDERFLOW)
                return tick_of(cia, cia->now + 1);
            sources |= 1U << i;
        }
    }
    return tick_of(cia, next_cycle_for(cia, sources));
}

/* ---- Pins ---- */

/* A closed switch passes a low either way, and on through other closed switches. */
static unsigned through_switches(uint64_t switches, unsigned lows)
{
    for (unsigned before = 0; lows != before;) {
        before = lows;
        for (unsigned a = 0; a < 8; a++) {
            unsigned joined = (unsigned)(switches >> 8 * a & 0xFF) << BT_CIA_PB0 | 1U << a;
            lows |= lows & joined ? joined : 0;
        }
    }
    return lows;
}

static uint16_t port_levels(const bt_cia *cia)
{
    unsigned lows = cia->direction & ~(unsigned)cia->port;
    for (int i = A; i <= B; i++)
        if (cia->timers[i].control & CR_PBON)
            lows = (lows & ~(1U << (PB6 + i))) | (unsigned)!timer_output(&cia->timers[i])
                                                     << (PB6 + i);
    lows |= cia->pulled_low & UINT16_MAX;
    return (uint16_t) ~(cia->switches ? through_switches(cia->switches, lows) : lows);
}

uint32_t bt_cia_outputs(const bt_cia *cia)
{
    return port_levels(cia) | (uint32_t)!cia->serial.cnt_low << BT_CIA_CNT |
           (uint32_t)!cia->serial.sp_low << BT_CIA_SP | (uint32_t)cia->irq << BT_CIA_IRQ |
           (uint32_t) !(cia->prb_accesses & LAST_CYCLE) << BT_CIA_PC;
}

bool bt_cia_irq(const bt_cia *cia)
{
    return cia->irq;
}

void bt_cia_set_pin(bt_cia *cia, bt_time now, unsigned pin, bool level)
{
    bt_cia_run(cia, now);
    if (pin == BT_CIA_FLAG && !level && !is_pulled_low(cia, pin))
        cia->raised |= ICR_FLAG;
    if (pin <= BT_CIA_FLAG) {
        cia->pulled_low = (cia->pulled_low & ~(UINT32_C(1) << pin)) | (uint32_t)!level << pin;
    } else if (pin - BT_CIA_SWITCH < SWITCHES) {
        uint64_t bit = UINT64_C(1) << (pin - BT_CIA_SWITCH);
        cia->switches = level ? cia->switches & ~bit : cia->switches | bit;
    }
}

/* ---- Registers ---- */

static uint8_t register_value(const bt_cia *cia, unsigned reg)
{
    unsigned shift = reg & 1 ? 8 : 0;
    switch (reg) {
    case BT_CIA_PRA:
    case BT_CIA_PRB:
        return (uint8_t)(port_levels(cia) >> shift);
    case BT_CIA_DDRA:
    case BT_CIA_DDRB:
        return (uint8_t)(cia->direction >> shift);
    case BT_CIA_TA_LO:
    case BT_CIA_TA_HI:
    case BT_CIA_TB_LO:
    case BT_CIA_TB_HI:
        return (uint8_t)(cia->timers[reg >= BT_CIA_TB_LO].counter >> shift);
    case BT_CIA_SDR:
        return cia->serial.data;
    case BT_CIA_ICR:
        return cia->flags | cia->last_read |
               (cia->irq || (cia->irq_is_due && cia->config.model == BT_CIA_8521) ? ICR_IRQ : 0);
    case BT_CIA_CRA:
        return cia->timers[A].control | cia->cra;
    case BT_CIA_CRB:
        return cia->timers[B].control;
    default:
        return clock_peek(&cia->clock, reg - BT_CIA_TOD_10THS);
    }
}

uint8_t bt_cia_peek(const bt_cia *cia, bt_time now, unsigned reg)
{
    bt_cia copy = *cia;
    return bt_cia_read(&copy, now, reg);
}

/* A read of ICR clears it. For one more cycle the 6526 still shows bit 7, even if that was only
 * about to be set, and the 8521 shows its flags too. */
static void acknowledge(bt_cia *cia)
{
    cia->last_read = (cia->irq || cia->irq_is_due ? ICR_IRQ : 0) |
                     (cia->config.model == BT_CIA_8521 ? cia->flags : 0);
    cia->events.acknowledged |= cia->flags;
    cia->icr_reads |= THIS_CYCLE;
    cia->flags = 0;
    cia->irq = cia->irq_is_due = false;
}

static void note_access(bt_cia *cia, unsigned reg)
{
    if (reg == BT_CIA_PRB && cia->config.has_pc)
        cia->prb_accesses |= THIS_CYCLE;
}

uint8_t bt_cia_read(bt_cia *cia, bt_time now, unsigned reg)
{
    bt_cia_run(cia, now);
    reg %= BT_CIA_REGISTERS;
    note_access(cia, reg);
    uint8_t value = register_value(cia, reg);
    if (reg == BT_CIA_ICR)
        acknowledge(cia);
    else if (reg >= BT_CIA_TOD_10THS && reg <= BT_CIA_TOD_HR)
        clock_note_read(&cia->clock, reg - BT_CIA_TOD_10THS);
    return value;
}

static void write_half(uint16_t *pair, unsigned reg, uint8_t value)
{
    *pair = (uint16_t)(reg & 1 ? (*pair & 0x00FF) | value << 8 : (*pair & 0xFF00) | value);
}

/* A write that masks a source cannot stop an interrupt that is already due, unless it is the second
 * write of a read-modify-write instruction. Test: VICE's dd0dtest. */
static void write_mask(bt_cia *cia, uint8_t value)
{
    cia->mask = (value & ICR_SET ? cia->mask | value : cia->mask & ~value) & ICR_SOURCES;
    if (cia->icr_reads & CYCLE_BEFORE_LAST && !(cia->flags & cia->mask))
        cia->irq_is_due = false;
}

static void write_cra(bt_cia *cia, uint8_t value)
{
    if ((value ^ cia->cra) & CRA_SERIAL_OUT) {
        serial_turn(&cia->serial, value & CRA_SERIAL_OUT, cia->config.model);
        cia->cnt_was_low = cnt_is_low(cia);
    }
    cia->cra = value & (CRA_SERIAL_OUT | CRA_50_HZ);
    timer_write_control(&cia->timers[A], value ^ cia->cra);
}

void bt_cia_write(bt_cia *cia, bt_time now, unsigned reg, uint8_t value)
{
    bt_cia_run(cia, now);
    reg %= BT_CIA_REGISTERS;
    note_access(cia, reg);
    if (reg <= BT_CIA_DDRB) {
        write_half(reg <= BT_CIA_PRB ? &cia->port : &cia->direction, reg, value);
    } else if (reg <= BT_CIA_TB_HI) {
        timer_write_latch(&cia->timers[reg >= BT_CIA_TB_LO], reg & 1, value);
    } else if (reg <= BT_CIA_TOD_HR) {
        if (clock_write(&cia->clock, cia->timers[B].control & CRB_ALARM, reg - BT_CIA_TOD_10THS,
                        value))
            cia->raised |= ICR_ALARM;
        find_next_pulse(cia);
    } else if (reg == BT_CIA_SDR) {
        cia->serial.data = value;
        cia->serial.writes |= !!(cia->cra & CRA_SERIAL_OUT);
    } else if (reg == BT_CIA_ICR) {
        write_mask(cia, value);
    } else if (reg == BT_CIA_CRA) {
        write_cra(cia, value);
    } else {
        timer_write_control(&cia->timers[B], value);
    }
}

void bt_cia_reset(bt_cia *cia, bt_time now)
{
    const bt_cia_timer stopped = {.counter = UINT16_MAX, .latch = UINT16_MAX};
    bt_cia_run(cia, now);
    *cia = (bt_cia){.config = cia->config,
                    .now = cia->now,
                    .timers = {stopped, stopped},
                    .clock = {.time = CLOCK_AFTER_RESET, .next_pulse = BT_NEVER},
                    .cnt_was_low = is_pulled_low(cia, BT_CIA_CNT),
                    .pulled_low = cia->pulled_low,
                    .switches = cia->switches,
                    .events = cia->events};
}

void bt_cia_init(bt_cia *cia, const bt_cia_config *config)
{
    *cia = config->like ? *config->like : (bt_cia){0};
    cia->config = *config;
    cia->config.cycle_ticks = (uint32_t)larger(config->cycle_ticks, 1);
    cia->config.like = NULL;
    cia->now = 0;
    if (!config->like)
        bt_cia_reset(cia, 0);
    find_next_pulse(cia);
}

/* ---- The descriptor ---- */

ADAPT_CHIP(cia, uint8_t)

static void type_reset(void *chip, bt_time now)
{
    bt_cia_reset(chip, now);
}

static bool type_resume(void *chip, bt_time now)
{
    const bt_cia *cia = chip;
    return cia->now == cycle_at(cia, now) && cia->clock.next_pulse > cia->now;
}

/* The mains start a new period at tick 0. */
static void type_restart_clock(void *chip, bt_time now)
{
    bt_cia *cia = chip;
    (void)now;
    cia->now = 0;
    find_next_pulse(cia);
}

static void type_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    bt_cia_set_pin(chip, now, pin, level);
}

/* The source behind IRQ is an unmasked flag. If there is none, the source has been masked since it
 * fired, or is timer B, whose flag a read can lose. */
static int type_requester(const void *chip, unsigned pin)
{
    const bt_cia *cia = chip;
    unsigned flags = cia->flags & cia->mask ? cia->flags & cia->mask
                     : cia->flags           ? cia->flags
                                            : ICR_TIMER_B;
    int source = 0;
    while (!(flags >> source & 1))
        source++;
    return pin == BT_CIA_IRQ ? source : -1;
}

static bt_time type_next_fire(const void *chip)
{
    return tick_of(chip, next_cycle_for(chip, ICR_SOURCES));
}

#define FIELD(member) BT_FIELD(bt_cia, member)
#define TIMER_FIELDS(i) \
    FIELD(timers[i].counter), FIELD(timers[i].latch), FIELD(timers[i].control), \
        FIELD(timers[i].stages), FIELD(timers[i].toggle)

/* clang-format off */
static const bt_field fields[] = {
    FIELD(now), TIMER_FIELDS(0), TIMER_FIELDS(1), FIELD(cra),
    FIELD(clock.time), FIELD(clock.alarm), FIELD(clock.frozen_time), FIELD(clock.divider),
    FIELD(clock.is_running), FIELD(clock.is_frozen), FIELD(clock.next_pulse),
    FIELD(serial.data), FIELD(serial.shifter), FIELD(serial.edges_left), FIELD(serial.bits_in),
    FIELD(serial.writes), FIELD(serial.underflows), FIELD(serial.finishes), FIELD(serial.cnt_lows),
    FIELD(serial.is_waiting), FIELD(serial.was_cut), FIELD(serial.cnt_low), FIELD(serial.sp_low),
    FIELD(flags), FIELD(mask), FIELD(raised), FIELD(icr_reads), FIELD(last_read), FIELD(irq_is_due),
    FIELD(irq), FIELD(cnt_was_low), FIELD(port), FIELD(direction), FIELD(pulled_low),
    FIELD(switches), FIELD(prb_accesses), {0},
};
/* clang-format on */

static const char *const register_names[] = {
    "PRA",       "PRB",     "DDRA",    "DDRB",   "TA_LO", "TA_HI", "TB_LO", "TB_HI",
    "TOD_10THS", "TOD_SEC", "TOD_MIN", "TOD_HR", "SDR",   "ICR",   "CRA",   "CRB"};

static const char *const source_names[] = {"timer-a", "timer-b", "alarm", "serial", "flag"};

const bt_chip_type bt_cia_type = {
    ADAPTED_CHIP(cia),
    .source_names = source_names,
    .source_count = sizeof source_names / sizeof source_names[0],
    .reset = type_reset,
    .resume = type_resume,
    .restart_clock = type_restart_clock,
    .set_pin = type_set_pin,
    .requester = type_requester,
    .next_fire = type_next_fire,
    .events_offset = offsetof(bt_cia, events),
};
