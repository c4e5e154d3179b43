/* The MFP against a model that looks at every clock, under seeded random accesses. */
#include "testing.h"

#include <beamtick/mfp.h>

enum { STOPPED = 0, EVENT_COUNT = 8, SOFTWARE_EOI = 8 };

typedef struct {
    bt_mfp_config config;
    bt_time now;
    uint64_t xtal_phase, xtal_edges_waiting;
    struct {
        unsigned mode, prescaled;
        uint8_t data, count;
        bool output;
    } timers[4];
    bt_wave inputs[2];
    bool input_matched[2];
    uint8_t pins, pins_matched, gpip, aer, ddr, vr;
    uint16_t ier, ipr, isr, imr;
} model;

static const unsigned timer_channels[] = {13, 8, 5, 4};
static const unsigned pin_channels[] = {0, 1, 2, 3, 6, 7, 14, 15};
static const unsigned input_bits[] = {4, 3};

static void model_fire(model *m, unsigned channel)
{
    m->ipr |= (uint16_t)(m->ier & 1U << channel);
}

static int model_request(const model *m)
{
    for (int channel = 15; channel >= 0 && !(m->isr >> channel & 1); channel--)
        if ((m->ipr & m->imr) >> channel & 1)
            return channel;
    return -1;
}

static void model_count(model *m, unsigned t)
{
    if (--m->timers[t].count != 0)
        return;
    m->timers[t].count = m->timers[t].data;
    m->timers[t].output = !m->timers[t].output;
    model_fire(m, timer_channels[t]);
}

static void model_xtal_edge(model *m)
{
    static const unsigned prescales[] = {0, 4, 10, 16, 50, 64, 100, 200};
    for (unsigned t = 0; t < 4; t++) {
        unsigned mode = m->timers[t].mode;
        if (mode % 8 == 0 || (mode > EVENT_COUNT && !m->input_matched[t % 2]))
            continue;
        if (++m->timers[t].prescaled == prescales[mode % 8]) {
            m->timers[t].prescaled = 0;
            model_count(m, t);
        }
    }
}

static void model_sense(model *m)
{
    uint8_t matched = (uint8_t) ~(m->pins ^ m->aer);
    unsigned turned = matched & ~(unsigned)m->pins_matched & ~(unsigned)m->ddr;
    m->pins_matched = matched;
    for (unsigned t = 0; t < 2; t++) {
        const bt_wave *w = &m->inputs[t];
        bool in_pulse = w->count && m->now >= w->first &&
                        (m->now - w->first) / w->period < w->count &&
                        (m->now - w->first) % w->period < w->width;
        bool matches = (in_pulse != w->rest) == (m->aer >> input_bits[t] & 1);
        if (m->timers[t].mode == EVENT_COUNT && matches && !m->input_matched[t])
            model_count(m, t);
        if (m->timers[t].mode > EVENT_COUNT) {
            turned &= ~(1U << input_bits[t]);
            if (!matches && m->input_matched[t]) {
                m->timers[t].prescaled = 0;
                model_fire(m, pin_channels[input_bits[t]]);
            }
        }
        m->input_matched[t] = matches;
    }
    for (unsigned pin = 0; pin < 8; pin++)
        if (turned >> pin & 1)
            model_fire(m, pin_channels[pin]);
}

static void model_tick(model *m)
{
    m->now++;
    for (m->xtal_phase += m->config.xtal.clocks; m->xtal_phase >= m->config.xtal.ticks;) {
        m->xtal_phase -= m->config.xtal.ticks;
        m->xtal_edges_waiting++;
    }
    for (; m->xtal_edges_waiting && m->now % m->config.clk_ticks == 0; m->xtal_edges_waiting--)
        model_xtal_edge(m);
    model_sense(m);
}

static void model_set_mode(model *m, unsigned t, unsigned mode)
{
    if (mode != m->timers[t].mode)
        m->timers[t].prescaled = 0;
    m->timers[t].mode = mode;
}

static void model_write(model *m, unsigned reg, uint8_t value)
{
    unsigned shift = reg % 2 ? 8 : 0;
    unsigned kept = ~(0xFFU << shift);
    unsigned bits = (unsigned)value << shift;
    if (reg == BT_MFP_GPIP)
        m->gpip = value;
    if (reg == BT_MFP_AER)
        m->aer = value;
    if (reg == BT_MFP_DDR)
        m->ddr = value;
    if (reg == BT_MFP_IERA || reg == BT_MFP_IERB)
        m->ipr &= m->ier = (uint16_t)((m->ier & kept) | bits);
    if (reg == BT_MFP_IPRA || reg == BT_MFP_IPRB)
        m->ipr &= (uint16_t)(kept | bits);
    if (reg == BT_MFP_ISRA || reg == BT_MFP_ISRB)
        m->isr &= (uint16_t)(kept | bits);
    if (reg == BT_MFP_IMRA || reg == BT_MFP_IMRB)
        m->imr = (uint16_t)((m->imr & kept) | bits);
    if (reg == BT_MFP_VR)
        m->vr = value & 0xF8;
    if (!(m->vr & SOFTWARE_EOI))
        m->isr = 0;
    if (reg == BT_MFP_TACR || reg == BT_MFP_TBCR) {
        model_set_mode(m, reg - BT_MFP_TACR, value & 15);
        m->timers[reg - BT_MFP_TACR].output &= !(value & 16);
    }
    if (reg == BT_MFP_TCDCR) {
        model_set_mode(m, 2, value >> 4 & 7);
        model_set_mode(m, 3, value & 7);
    }
    if (reg >= BT_MFP_TADR) {
        m->timers[reg - BT_MFP_TADR].data = value;
        if (m->timers[reg - BT_MFP_TADR].mode == STOPPED)
            m->timers[reg - BT_MFP_TADR].count = value;
    }
}

static uint32_t model_outputs(const model *m)
{
    uint32_t levels = (uint8_t)((m->gpip & m->ddr) | (m->pins & ~m->ddr));
    for (unsigned t = 0; t < 4; t++)
        levels |= (uint32_t)m->timers[t].output << (BT_MFP_TAO + t);
    return levels | (uint32_t)(model_request(m) >= 0) << BT_MFP_IRQ;
}

static void assert_same_registers(const model *m, const bt_mfp *mfp)
{
    const unsigned values[] = {model_outputs(m),
                               m->aer,
                               m->ddr,
                               m->ier / 256U,
                               m->ier,
                               m->ipr / 256U,
                               m->ipr,
                               m->isr / 256U,
                               m->isr,
                               m->imr / 256U,
                               m->imr,
                               m->vr,
                               m->timers[0].mode,
                               m->timers[1].mode,
                               m->timers[2].mode << 4 | m->timers[3].mode,
                               m->timers[0].count,
                               m->timers[1].count,
                               m->timers[2].count,
                               m->timers[3].count};
    for (unsigned reg = 0; reg < COUNT(values); reg++)
        assert_int_equal(bt_mfp_peek(mfp, m->now, reg), (uint8_t)values[reg]);
}

/* The chip is run only when it asks to be, and its outputs must be right on every tick. */
static unsigned run_both(model *m, bt_mfp *mfp, bt_time ticks)
{
    uint32_t announced =
        0xFFU | 1U << BT_MFP_IRQ | (uint32_t)m->config.used_timer_outputs << BT_MFP_TAO;
    unsigned wakes = 0;
    for (bt_time next = bt_mfp_next_event(mfp); ticks; ticks--) {
        model_tick(m);
        assert_true(next >= m->now);
        if (next == m->now) {
            bt_mfp_run(mfp, next);
            next = bt_mfp_next_event(mfp);
            wakes++;
        }
        assert_int_equal(bt_mfp_outputs(mfp) & announced, model_outputs(m) & announced);
    }
    return wakes;
}

static void change_an_input(model *m, bt_mfp *mfp, uint64_t *seed)
{
    unsigned pin = random_below(seed, 14);
    bool level = random_below(seed, 2);
    if (pin < 8) {
        m->pins = (uint8_t)((m->pins & ~(1U << pin)) | (unsigned)level << pin);
        bt_mfp_set_pin(mfp, m->now, (bt_mfp_pin)pin, level);
    } else if (pin < 10) {
        m->inputs[pin % 2] = bt_wave_steady(level);
        bt_mfp_set_pin(mfp, m->now, (bt_mfp_pin)pin, level);
    } else {
        bt_wave wave = {.first = bt_later(m->now + random_below(seed, 600), 300) - 300,
                        .period = 2 + random_below(seed, 500),
                        .count = random_below(seed, 3) ? BT_ENDLESS : random_below(seed, 30),
                        .rest = level};
        wave.width = 1 + random_below(seed, wave.period - 1);
        m->inputs[pin % 2] = wave;
        bt_mfp_set_wave(mfp, m->now, (bt_mfp_pin)(BT_MFP_TAI + pin % 2), &wave);
    }
}

static void do_something(model *m, bt_mfp *mfp, uint64_t *seed)
{
    static const uint8_t likely[] = {0, 1, 1, 2, 3, 8, 8, 9, 10, 0x11, 0x48, 0xFF, 0xFF};
    unsigned choice = random_below(seed, 10);
    if (choice < 6) {
        unsigned reg = random_below(seed, BT_MFP_TDDR + 1);
        uint8_t value = choice < 4 ? RANDOM_OF(seed, likely) : (uint8_t)random_below(seed, 256);
        model_write(m, reg, value);
        bt_mfp_write(mfp, m->now, reg, value);
    } else if (choice < 7) {
        change_an_input(m, mfp, seed);
    } else {
        int channel = model_request(m);
        assert_int_equal(bt_mfp_acknowledge(mfp, m->now),
                         channel < 0 ? -1 : (m->vr & 0xF0) + channel);
        uint16_t bit = (uint16_t)(channel < 0 ? 0 : 1U << channel);
        m->ipr ^= bit;
        m->isr |= m->vr & SOFTWARE_EOI ? bit : 0;
    }
    model_sense(m);
}

TEST(the_chip_equals_a_model_that_looks_at_every_clock)
{
    static const bt_mfp_config configs[] = {
        {.xtal = {2457600, 8021247}, .clk_ticks = 2, .input_levels = 0xFE},
        {.xtal = {1, 1}, .clk_ticks = 1, .used_timer_outputs = 0xF},
        {.xtal = {7, 3}, .clk_ticks = 5, .used_timer_outputs = 0x4}};
    static const unsigned pauses[] = {1, 5, 40, 40, 300, 300, 5000};
    unsigned wakes = 0;
    for (uint64_t round = 0; round < 30; round++) {
        uint64_t seed = round;
        const bt_mfp_config *config = &configs[round % COUNT(configs)];
        model m = {.config = *config, .pins = config->input_levels};
        bt_mfp mfp;
        bt_mfp_init(&mfp, config);
        model_sense(&m);
        for (unsigned step = 0; step < 1000; step++) {
            wakes += run_both(&m, &mfp, random_below(&seed, RANDOM_OF(&seed, pauses)));
            assert_same_registers(&m, &mfp);
            do_something(&m, &mfp, &seed);
            assert_int_equal(bt_mfp_outputs(&mfp), model_outputs(&m));
        }
    }
    assert_true(wakes > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_chip_equals_a_model_that_looks_at_every_clock)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
