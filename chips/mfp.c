#include <beamtick/mfp.h>

#include "../common/compiler.h"
#include "descriptor.h"

enum { TIMER_A, TIMER_B, TIMER_C, TIMER_D, TIMERS, TIMERS_WITH_INPUT = 2 };

enum {
    CONTROL_PRESCALE = 0x07,
    CONTROL_USES_INPUT = 0x08, /* alone: event count. With a prescale: pulse width. */
    CONTROL_MODE = 0x0F,
    CONTROL_CLEAR_OUTPUT = 0x10,
    TCDCR_C_SHIFT = 4,
    VR_SOFTWARE_EOI = 0x08,
    VR_BASE = 0xF0,
    TSR_BUFFER_EMPTY = 0x80
};

static const uint8_t prescale_clocks[] = {0, 4, 10, 16, 50, 64, 100, 200};

static const uint8_t timer_channels[] = {BT_MFP_TIMER_A, BT_MFP_TIMER_B, BT_MFP_TIMER_C,
                                         BT_MFP_TIMER_D};

static const uint8_t pin_channels[] = {BT_MFP_GPIP0, BT_MFP_GPIP1, BT_MFP_GPIP2, BT_MFP_GPIP3,
                                       BT_MFP_GPIP4, BT_MFP_GPIP5, BT_MFP_GPIP6, BT_MFP_GPIP7};

/* TAI and TBI share their edge bit, and in pulse width mode their channel, with these pins. */
static const uint8_t companion_pins[TIMERS] = {BT_MFP_I4, BT_MFP_I3};

/* ---- Interrupt channels ---- */

/* A channel that is disabled does not even become pending. Probe: mask_pending. */
static void fire(bt_mfp *mfp, unsigned channel, uint64_t times)
{
    mfp->ipr = (uint16_t)bt_sources_fire(&mfp->events, mfp->ipr, mfp->ier & 1U << channel, times);
}

static int highest_channel(unsigned channels)
{
    return channels ? (int)highest_bit(channels) : -1;
}

/* The channels that could interrupt: unmasked, and above all that are in service. */
static unsigned open_channels(const bt_mfp *mfp)
{
    return mfp->imr & ~0U << (highest_channel(mfp->isr) + 1);
}

static int requesting_channel(const bt_mfp *mfp)
{
    return highest_channel(mfp->ipr & open_channels(mfp));
}

static void keep_only(bt_mfp *mfp, uint16_t *latches, unsigned kept)
{
    mfp->events.acknowledged |= *latches & ~kept;
    *latches &= (uint16_t)kept;
}

/* ---- Timers ---- */

static bool counts_events(const bt_mfp_timer *timer)
{
    return timer->control == CONTROL_USES_INPUT;
}

static bool measures_pulses(const bt_mfp_timer *timer)
{
    return timer->control > CONTROL_USES_INPUT;
}

static unsigned prescale(const bt_mfp_timer *timer)
{
    return prescale_clocks[timer->control & CONTROL_PRESCALE];
}

/* A count of 0 stands for 256. */
static unsigned steps_in(uint8_t count)
{
    return count ? count : UINT8_MAX + 1;
}

static bool active_level(const bt_mfp *mfp, unsigned t)
{
    return mfp->aer >> companion_pins[t] & 1;
}

static bool input_is_active(const bt_mfp *mfp, unsigned t)
{
    return bt_wave_level(&mfp->timer_inputs[t], mfp->now) == active_level(mfp, t);
}

/* The last XTAL edge that shows by `tick`, and the tick at which an edge shows. */
static bt_time xtal_edge_at(const bt_mfp *mfp, bt_time tick)
{
    return bt_clocks_at(mfp->config.xtal,
                        tick - tick % mfp->config.clk_ticks + mfp->config.xtal_lead_ticks);
}

static bt_time tick_of_xtal_edge(const bt_mfp *mfp, bt_time edge)
{
    if (edge == BT_NEVER)
        return BT_NEVER;
    bt_time tick = bt_tick_of(mfp->config.xtal, edge) - mfp->config.xtal_lead_ticks +
                   mfp->config.clk_ticks - 1;
    return tick - tick % mfp->config.clk_ticks;
}

static uint8_t counter(const bt_mfp *mfp, const bt_mfp_timer *timer)
{
    if (timer->due == BT_NEVER)
        return timer->count;
    return (uint8_t)((timer->due - xtal_edge_at(mfp, mfp->now) - 1) / prescale(timer) + 1);
}

/* A timer that is stopped keeps its count, and forgets how far its prescaler had got. Probe:
 * data_reload. */
static void hold(const bt_mfp *mfp, bt_mfp_timer *timer)
{
    timer->count = counter(mfp, timer);
    timer->due = BT_NEVER;
}

static void release(const bt_mfp *mfp, bt_mfp_timer *timer)
{
    timer->due = xtal_edge_at(mfp, mfp->now) + (bt_time)prescale(timer) * steps_in(timer->count);
}

static void time_out(bt_mfp *mfp, unsigned t, uint64_t times)
{
    mfp->timer_outputs ^= (uint8_t)((times & 1) << t);
    fire(mfp, timer_channels[t], times);
}

static void count_xtal(bt_mfp *mfp, unsigned t)
{
    bt_mfp_timer *timer = &mfp->timers[t];
    bt_time edge = xtal_edge_at(mfp, mfp->now);
    bt_time period = (bt_time)prescale(timer) * steps_in(timer->reload);
    if (period == 0 || edge < timer->due)
        return;
    uint64_t times = (edge - timer->due) / period + 1;
    timer->due += times * period;
    time_out(mfp, t, times);
}

static void count_events(bt_mfp *mfp, unsigned t, uint64_t events)
{
    bt_mfp_timer *timer = &mfp->timers[t];
    if (events < steps_in(timer->count)) {
        timer->count -= (uint8_t)events;
        return;
    }
    events -= steps_in(timer->count);
    uint64_t repeats = events ? events / steps_in(timer->reload) : 0;
    timer->count = (uint8_t)(timer->reload - (events - repeats * steps_in(timer->reload)));
    time_out(mfp, t, repeats + 1);
}

/* TAI or TBI has come to the level of its AER bit, or has left it. */
static void input_changed(bt_mfp *mfp, unsigned t, bool active)
{
    bt_mfp_timer *timer = &mfp->timers[t];
    if (counts_events(timer) && active) {
        count_events(mfp, t, 1);
    } else if (measures_pulses(timer) && active) {
        release(mfp, timer);
    } else if (measures_pulses(timer)) {
        hold(mfp, timer);
        fire(mfp, pin_channels[companion_pins[t]], 1);
    }
}

static void schedule_timer(bt_mfp *mfp, unsigned t)
{
    bt_mfp_timer *timer = &mfp->timers[t];
    timer->channels = (uint16_t)(1U << timer_channels[t]);
    if (counts_events(timer)) {
        const bt_wave *input = &mfp->timer_inputs[t];
        bool level = active_level(mfp, t);
        uint64_t past = bt_wave_edges(input, mfp->now, level);
        timer->wake = bt_wave_edge(input, past, level);
        timer->timeout = timer->count == 1
                             ? timer->wake
                             : bt_wave_edge(input, past + steps_in(timer->count) - 1, level);
    } else {
        timer->wake = tick_of_xtal_edge(mfp, timer->due);
        if (measures_pulses(timer)) {
            timer->wake =
                bt_earlier(timer->wake, bt_wave_next_edge(&mfp->timer_inputs[t], mfp->now));
            timer->channels |= (uint16_t)(1U << pin_channels[companion_pins[t]]);
        }
        timer->timeout = timer->wake;
    }
    mfp->wake = BT_NEVER;
    for (unsigned i = 0; i < TIMERS; i++)
        mfp->wake = bt_earlier(mfp->wake, mfp->timers[i].wake);
}

/* Runs a timer. In pulse width mode it goes from edge to edge of its input; in any other mode it
 * takes a single step. */
static void run_timer(bt_mfp *mfp, unsigned t, bt_time until)
{
    bt_mfp_timer *timer = &mfp->timers[t];
    bt_time from = mfp->now;
    if (counts_events(timer)) {
        const bt_wave *input = &mfp->timer_inputs[t];
        bool level = active_level(mfp, t);
        count_events(mfp, t,
                     bt_wave_edges(input, until, level) - bt_wave_edges(input, from, level));
    }
    while (measures_pulses(timer)) {
        mfp->now = bt_wave_next_edge(&mfp->timer_inputs[t], mfp->now);
        if (mfp->now > until)
            break;
        count_xtal(mfp, t);
        input_changed(mfp, t, input_is_active(mfp, t));
    }
    mfp->now = until;
    if (timer->due != BT_NEVER)
        count_xtal(mfp, t);
    schedule_timer(mfp, t);
    mfp->now = from;
}

/* Writing the mode that a timer already has leaves it undisturbed. Probe: data_reload. */
static void set_control(bt_mfp *mfp, unsigned t, unsigned control)
{
    bt_mfp_timer *timer = &mfp->timers[t];
    if (control == timer->control)
        return;
    hold(mfp, timer);
    timer->control = (uint8_t)control;
    if (prescale(timer) && (!measures_pulses(timer) || input_is_active(mfp, t)))
        release(mfp, timer);
    schedule_timer(mfp, t);
}

/* The first tick at which a timer may fire one of `channels`. */
static bt_time next_timeout(const bt_mfp *mfp, unsigned channels)
{
    bt_time next = BT_NEVER;
    for (unsigned t = 0; t < TIMERS; t++)
        if (mfp->timers[t].channels & channels)
            next = bt_earlier(next, mfp->timers[t].timeout);
    return next;
}

/* ---- I/O pins ---- */

/* An input fires when "pin equals its AER bit" turns true, so writing AER can fire one too. */
static void set_pins_and_edges(bt_mfp *mfp, uint8_t pins, uint8_t aer)
{
    unsigned turned = (mfp->pins ^ mfp->aer) & ~(pins ^ aer) & ~mfp->ddr;
    unsigned flipped = mfp->aer ^ aer;
    mfp->pins = pins;
    mfp->aer = aer;
    for (unsigned t = 0; t < TIMERS_WITH_INPUT; t++) {
        if (measures_pulses(&mfp->timers[t]))
            turned &= ~(1U << companion_pins[t]);
        if (flipped >> companion_pins[t] & 1) {
            input_changed(mfp, t, input_is_active(mfp, t));
            schedule_timer(mfp, t);
        }
    }
    for (unsigned pin = 0; pin <= BT_MFP_I7; pin++)
        if (turned >> pin & 1)
            fire(mfp, pin_channels[pin], 1);
}

static uint8_t port_levels(const bt_mfp *mfp)
{
    return (uint8_t)((mfp->gpip & mfp->ddr) | (mfp->pins & ~mfp->ddr));
}

/* ---- The chip ---- */

void bt_mfp_init(bt_mfp *mfp, const bt_mfp_config *config)
{
    *mfp = (bt_mfp){.config = *config, .pins = config->input_levels, .wake = BT_NEVER};
    if (mfp->config.clk_ticks == 0)
        mfp->config.clk_ticks = 1;
    for (unsigned t = 0; t < TIMERS; t++)
        mfp->timers[t] = (bt_mfp_timer){.due = BT_NEVER, .wake = BT_NEVER, .timeout = BT_NEVER};
}

/* The timers' data registers and the USART's data survive a reset. */
void bt_mfp_reset(bt_mfp *mfp, bt_time now)
{
    bt_mfp_run(mfp, now);
    for (unsigned t = 0; t < TIMERS; t++)
        set_control(mfp, t, 0);
    mfp->timer_outputs = 0;
    keep_only(mfp, &mfp->ipr, 0);
    keep_only(mfp, &mfp->isr, 0);
    mfp->ier = mfp->imr = 0;
    mfp->gpip = mfp->aer = mfp->ddr = mfp->vr = 0;
    for (unsigned reg = BT_MFP_SCR; reg <= BT_MFP_RSR; reg++)
        mfp->usart[reg - BT_MFP_SCR] = 0;
}

static OUT_OF_LINE void run_timers(bt_mfp *mfp, bt_time until)
{
    for (unsigned t = 0; t < TIMERS; t++)
        if (until >= mfp->timers[t].wake)
            run_timer(mfp, t, until);
}

void bt_mfp_run(bt_mfp *mfp, bt_time until)
{
    if (until >= mfp->wake)
        run_timers(mfp, until);
    mfp->now = bt_later(mfp->now, until);
}

bt_time bt_mfp_next_event(const bt_mfp *mfp)
{
    unsigned open = open_channels(mfp);
    unsigned channels = mfp->ipr & open ? 0 : mfp->ier & open;
    for (unsigned t = 0; t < TIMERS && mfp->config.used_timer_outputs >> t; t++)
        channels |= (mfp->config.used_timer_outputs >> t & 1U) << timer_channels[t];
    return channels ? next_timeout(mfp, channels) : BT_NEVER;
}

/* The A registers hold channels 15-8, and the B registers 7-0. */
static unsigned shift_of_half(unsigned reg)
{
    return (reg - BT_MFP_IERA) % 2 ? 0 : 8;
}

uint8_t bt_mfp_read(bt_mfp *mfp, bt_time now, unsigned reg)
{
    bt_mfp_run(mfp, now);
    if (reg >= BT_MFP_IERA && reg <= BT_MFP_IMRB) {
        const uint16_t pairs[] = {mfp->ier, mfp->ipr, mfp->isr, mfp->imr};
        return (uint8_t)(pairs[(reg - BT_MFP_IERA) / 2] >> shift_of_half(reg));
    }
    if (reg >= BT_MFP_TADR && reg <= BT_MFP_TDDR)
        return counter(mfp, &mfp->timers[reg - BT_MFP_TADR]);
    if (reg >= BT_MFP_SCR && reg <= BT_MFP_UDR)
        return mfp->usart[reg - BT_MFP_SCR] | (reg == BT_MFP_TSR ? TSR_BUFFER_EMPTY : 0);
    switch (reg) {
    case BT_MFP_GPIP:
        return port_levels(mfp);
    case BT_MFP_AER:
        return mfp->aer;
    case BT_MFP_DDR:
        return mfp->ddr;
    case BT_MFP_VR:
        return mfp->vr;
    case BT_MFP_TACR:
    case BT_MFP_TBCR:
        return mfp->timers[reg - BT_MFP_TACR].control;
    case BT_MFP_TCDCR:
        return (uint8_t)(mfp->timers[TIMER_C].control << TCDCR_C_SHIFT |
                         mfp->timers[TIMER_D].control);
    default:
        return UINT8_MAX;
    }
}

uint8_t bt_mfp_peek(const bt_mfp *mfp, bt_time now, unsigned reg)
{
    bt_mfp copy = *mfp;
    return bt_mfp_read(&copy, now, reg);
}

static void write_channel_register(bt_mfp *mfp, unsigned reg, uint8_t value)
{
    unsigned written = (unsigned)value << shift_of_half(reg);
    unsigned other_half = ~((unsigned)UINT8_MAX << shift_of_half(reg));
    if (reg <= BT_MFP_IERB) {
        mfp->ier = (uint16_t)((mfp->ier & other_half) | written);
        keep_only(mfp, &mfp->ipr, mfp->ier);
    } else if (reg <= BT_MFP_ISRB) {
        keep_only(mfp, reg <= BT_MFP_IPRB ? &mfp->ipr : &mfp->isr, other_half | written);
    } else {
        mfp->imr = (uint16_t)((mfp->imr & other_half) | written);
    }
}

/* A write to a running timer's data register changes only the next reload. Probe: data_reload. */
static void write_timer_data(bt_mfp_timer *timer, uint8_t value)
{
    timer->reload = value;
    if (timer->control == 0)
        timer->count = value;
}

void bt_mfp_write(bt_mfp *mfp, bt_time now, unsigned reg, uint8_t value)
{
    bt_mfp_run(mfp, now);
    if (reg >= BT_MFP_IERA && reg <= BT_MFP_IMRB) {
        write_channel_register(mfp, reg, value);
    } else if (reg >= BT_MFP_TADR && reg <= BT_MFP_TDDR) {
        write_timer_data(&mfp->timers[reg - BT_MFP_TADR], value);
    } else if (reg >= BT_MFP_SCR && reg <= BT_MFP_UDR) {
        mfp->usart[reg - BT_MFP_SCR] = value;
    } else if (reg == BT_MFP_GPIP) {
        mfp->gpip = value;
    } else if (reg == BT_MFP_AER) {
        set_pins_and_edges(mfp, mfp->pins, value);
    } else if (reg == BT_MFP_DDR) {
        mfp->ddr = value;
    } else if (reg == BT_MFP_VR) {
        mfp->vr = value & (VR_BASE | VR_SOFTWARE_EOI);
        if (!(value & VR_SOFTWARE_EOI)) /* Probe: eoi_modes. */
            keep_only(mfp, &mfp->isr, 0);
    } else if (reg == BT_MFP_TCDCR) {
        set_control(mfp, TIMER_C, value >> TCDCR_C_SHIFT & CONTROL_PRESCALE);
        set_control(mfp, TIMER_D, value & CONTROL_PRESCALE);
    } else if (reg == BT_MFP_TACR || reg == BT_MFP_TBCR) {
        set_control(mfp, reg - BT_MFP_TACR, value & CONTROL_MODE);
        if (value & CONTROL_CLEAR_OUTPUT)
            mfp->timer_outputs &= (uint8_t) ~(1U << (reg - BT_MFP_TACR));
    }
}

void bt_mfp_set_wave(bt_mfp *mfp, bt_time now, bt_mfp_pin pin, const bt_wave *wave)
{
    bt_mfp_run(mfp, now);
    if (pin != BT_MFP_TAI && pin != BT_MFP_TBI)
        return;
    unsigned t = pin - BT_MFP_TAI;
    bool was_active = input_is_active(mfp, t);
    mfp->timer_inputs[t] = *wave;
    if (input_is_active(mfp, t) != was_active)
        input_changed(mfp, t, !was_active);
    schedule_timer(mfp, t);
}

void bt_mfp_set_pin(bt_mfp *mfp, bt_time now, bt_mfp_pin pin, bool level)
{
    bt_wave steady = bt_wave_steady(level);
    bt_mfp_set_wave(mfp, now, pin, &steady);
    if (pin <= BT_MFP_I7)
        set_pins_and_edges(mfp, (uint8_t)((mfp->pins & ~(1U << pin)) | (unsigned)level << pin),
                           mfp->aer);
}

void bt_mfp_raise(bt_mfp *mfp, bt_time now, bt_mfp_channel channel)
{
    bt_mfp_run(mfp, now);
    if (channel < BT_MFP_CHANNELS)
        fire(mfp, channel, 1);
}

bool bt_mfp_irq(const bt_mfp *mfp)
{
    return mfp->ipr & open_channels(mfp);
}

uint32_t bt_mfp_outputs(const bt_mfp *mfp)
{
    return port_levels(mfp) | (uint32_t)mfp->timer_outputs << BT_MFP_TAO |
           (uint32_t)bt_mfp_irq(mfp) << BT_MFP_IRQ;
}

/* One acknowledge serves one channel, the highest that asks by then. Probe: priorities. */
int bt_mfp_acknowledge(bt_mfp *mfp, bt_time now)
{
    bt_mfp_run(mfp, now);
    int channel = requesting_channel(mfp);
    if (channel < 0)
        return -1;
    uint16_t bit = (uint16_t)(1U << channel);
    mfp->ipr &= (uint16_t)~bit;
    if (mfp->vr & VR_SOFTWARE_EOI)
        mfp->isr |= bit;
    else
        mfp->events.acknowledged |= bit;
    return (mfp->vr & VR_BASE) | channel;
}

/* ---- The descriptor ---- */

ADAPT_CHIP(mfp, uint8_t)

static void type_reset(void *chip, bt_time now)
{
    bt_mfp_reset(chip, now);
}

static bool type_resume(void *chip, bt_time now)
{
    bt_mfp *mfp = chip;
    if (mfp->now != now || !bt_wave_is_valid(&mfp->timer_inputs[0]) ||
        !bt_wave_is_valid(&mfp->timer_inputs[1]))
        return false;
    for (unsigned t = 0; t < TIMERS; t++) {
        const bt_mfp_timer *timer = &mfp->timers[t];
        bt_time longest = (bt_time)prescale(timer) * steps_in(0);
        if (timer->control > (t < TIMERS_WITH_INPUT ? CONTROL_MODE : CONTROL_PRESCALE) ||
            (timer->due != BT_NEVER && timer->due - xtal_edge_at(mfp, now) - 1 >= longest))
            return false;
        schedule_timer(mfp, t);
    }
    return true;
}

/* Each timer keeps the edges of XTAL that it has left. A wave's times mean nothing any longer, so
 * an input stays at its level until it is described again. */
static void type_restart_clock(void *chip, bt_time now)
{
    bt_mfp *mfp = chip;
    bt_time edges = xtal_edge_at(mfp, now) - xtal_edge_at(mfp, 0);
    mfp->now = 0;
    for (unsigned t = 0; t < TIMERS_WITH_INPUT; t++)
        mfp->timer_inputs[t] = bt_wave_steady(bt_wave_level(&mfp->timer_inputs[t], now));
    for (unsigned t = 0; t < TIMERS; t++) {
        if (mfp->timers[t].due != BT_NEVER)
            mfp->timers[t].due -= edges;
        schedule_timer(mfp, t);
    }
}

static void type_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    bt_mfp_set_pin(chip, now, (bt_mfp_pin)pin, level);
}

static void type_set_wave(void *chip, bt_time now, unsigned pin, const bt_wave *wave)
{
    bt_mfp_set_wave(chip, now, (bt_mfp_pin)pin, wave);
}

static int type_acknowledge(void *chip, bt_time now, unsigned pin)
{
    (void)pin;
    return bt_mfp_acknowledge(chip, now);
}

static int type_requester(const void *chip, unsigned pin)
{
    (void)pin;
    return requesting_channel(chip);
}

static bt_time type_next_fire(const void *chip)
{
    return next_timeout(chip, ((const bt_mfp *)chip)->ier);
}

#define TIMER_FIELDS(t) \
    BT_FIELD(bt_mfp, timers[t].control), BT_FIELD(bt_mfp, timers[t].reload), \
        BT_FIELD(bt_mfp, timers[t].count), BT_FIELD(bt_mfp, timers[t].due)

static const bt_field fields[] = {
    BT_FIELD(bt_mfp, now),
    TIMER_FIELDS(0),
    TIMER_FIELDS(1),
    TIMER_FIELDS(2),
    TIMER_FIELDS(3),
    BT_WAVE_FIELDS(bt_mfp, timer_inputs[0]),
    BT_WAVE_FIELDS(bt_mfp, timer_inputs[1]),
    BT_FIELD(bt_mfp, timer_outputs),
    BT_FIELD(bt_mfp, ier),
    BT_FIELD(bt_mfp, ipr),
    BT_FIELD(bt_mfp, isr),
    BT_FIELD(bt_mfp, imr),
    BT_FIELD(bt_mfp, pins),
    BT_FIELD(bt_mfp, gpip),
    BT_FIELD(bt_mfp, aer),
    BT_FIELD(bt_mfp, ddr),
    BT_FIELD(bt_mfp, vr),
    BT_ARRAY(bt_mfp, usart),
    {0},
};

static const char *const register_names[BT_MFP_REGISTERS] = {
    "GPIP", "AER",  "DDR",   "IERA", "IERB", "IPRA", "IPRB", "ISRA", "ISRB", "IMRA", "IMRB", "VR",
    "TACR", "TBCR", "TCDCR", "TADR", "TBDR", "TCDR", "TDDR", "SCR",  "UCR",  "RSR",  "TSR",  "UDR"};

static const char *const source_names[BT_MFP_CHANNELS] = {
    "gpip0",        "gpip1",   "gpip2",   "gpip3",          "timer_d",        "timer_c",
    "gpip4",        "gpip5",   "timer_b", "transmit_error", "transmit_empty", "receive_error",
    "receive_full", "timer_a", "gpip6",   "gpip7"};

const bt_chip_type bt_mfp_type = {
    ADAPTED_CHIP(mfp),
    .source_names = source_names,
    .source_count = BT_MFP_CHANNELS,
    .enabled_sources = UINT16_MAX,
    .reset = type_reset,
    .resume = type_resume,
    .restart_clock = type_restart_clock,
    .reads_are_quiet = true,
    .set_pin = type_set_pin,
    .set_wave = type_set_wave,
    .wave_inputs = 1 << BT_MFP_TAI | 1 << BT_MFP_TBI,
    .acknowledge = type_acknowledge,
    .requester = type_requester,
    .next_fire = type_next_fire,
    .events_offset = offsetof(bt_mfp, events),
};
