/* The CIA against a second model, which ticks every cycle and keeps time stamps in place of
 * pipelines. */
#include "testing.h"

#include <beamtick/cia.h>

#include <string.h>

enum { MAINS_PULSES = 3, MAINS_CYCLES = 100, LONG_AGO = -100 };

typedef struct {
    unsigned counter, latch, control;
    bool toggle, armed, counting, pulse, was_one_shot, loading, underflow;
    bool load_in[3]; /* so many cycles */
} model_timer;

static struct {
    bt_cia_model kind;
    int64_t now, read_at, read_before;
    model_timer timers[2];
    unsigned port[2], direction[2], low_pins;
    unsigned flags, mask, next_flags, shown_again;
    bool irq, irq_next, cnt;
    unsigned time[4], alarm[4], frozen[4], divider;
    bool running, is_frozen;
    unsigned data, shifter, edges, bits_in;
    bool waiting, cut, cnt_low, sp_low;
    bool wrote[8], underflowed[8], finished[8], was_low[8]; /* by cycle, modulo 8 */
} m;

#define AGO(array, cycles) (array)[(m.now + 8 - (cycles)) % 8]

static bool cnt_level(void)
{
    return !(m.low_pins >> BT_CIA_CNT & 1) && !m.cnt_low;
}

static void tick_timer(model_timer *t, unsigned modes)
{
    bool started = t->control & 1;
    if (t->counting && t->counter > 0)
        t->counter--;
    t->counting = t->armed || (t->pulse && started);
    t->armed = started && !(t->control & modes);
    t->pulse = false;
    t->underflow = t->counting && t->counter == 0;
    t->toggle ^= t->underflow;
    if (t->underflow && (t->was_one_shot || t->control & 8)) {
        t->control &= ~1U;
        t->armed = false;
    }
    t->was_one_shot = t->control & 8;
    t->loading = t->underflow || t->load_in[1];
    t->load_in[1] = t->load_in[2];
    t->load_in[2] = false;
    if (t->loading) {
        t->counter = t->latch;
        t->counting = false;
    }
}

static bool step_digit(unsigned *byte, unsigned shift, unsigned bits, unsigned limit)
{
    unsigned digit = *byte >> shift & bits;
    *byte = (*byte & ~(bits << shift)) | (digit == limit ? 0 : (digit + 1) & bits) << shift;
    return digit == limit;
}

static bool rings(void)
{
    return memcmp(m.time, m.alarm, sizeof m.time) == 0;
}

static unsigned tick_clock(void)
{
    if (!m.running ||
        m.now * MAINS_PULSES / MAINS_CYCLES == (m.now - 1) * MAINS_PULSES / MAINS_CYCLES)
        return 0;
    if (m.divider != (m.timers[0].control & 0x80 ? 4U : 5U)) {
        m.divider = (m.divider + 1) % 6;
        return 0;
    }
    m.divider = 0;
    if (step_digit(&m.time[0], 0, 15, 9) && step_digit(&m.time[1], 0, 15, 9) &&
        step_digit(&m.time[1], 4, 7, 5) && step_digit(&m.time[2], 0, 15, 9) &&
        step_digit(&m.time[2], 4, 7, 5)) {
        unsigned hour = m.time[3] & 0x1F;
        step_digit(&m.time[3], 0, 15, 15);
        if (hour == 0x09 || hour == 0x12)
            m.time[3] = (m.time[3] & 0x80) | (hour == 0x09 ? 0x10 : 0x01);
        m.time[3] ^= hour == 0x11 ? 0x80 : 0;
    }
    return rings() ? 4 : 0;
}

static unsigned tick_serial(void)
{
    AGO(m.wrote, 0) = AGO(m.finished, 0) = false;
    m.waiting |= AGO(m.wrote, 2);
    if (m.waiting && m.edges <= 1) {
        m.waiting = false;
        m.shifter = m.data;
        m.edges += 16;
    }
    AGO(m.underflowed, 0) = m.timers[0].underflow && m.edges > 0;
    if (AGO(m.underflowed, 1) && !AGO(m.underflowed, 2) && m.edges > 0) {
        m.cnt_low = --m.edges % 2;
        m.sp_low = m.cnt_low ? !(m.shifter & 0x80) : m.sp_low;
        m.shifter <<= m.cnt_low;
        AGO(m.finished, 0) = m.edges == 1;
    }
    AGO(m.was_low, 0) = m.cnt_low;
    return AGO(m.finished, 3) ? 8 : 0;
}

static void tick(void)
{
    model_timer *a = &m.timers[0];
    model_timer *b = &m.timers[1];
    m.now++;
    tick_timer(a, 0x20);
    tick_timer(b, 0x60);
    unsigned fired = m.next_flags | a->underflow | (unsigned)b->underflow << 1 | tick_clock();
    bool cnt_rises = cnt_level() && !m.cnt;
    m.cnt = cnt_level();
    a->pulse = (a->control & 0x21) == 0x21 && cnt_rises;
    b->pulse = ((b->control & 0x61) == 0x21 && cnt_rises) ||
               ((b->control & 0x61) == 0x41 && a->underflow) ||
               ((b->control & 0x61) == 0x61 && a->underflow && m.cnt);
    if (cnt_rises && !(a->control & 0x40)) {
        m.shifter = m.shifter << 1 | !(m.low_pins >> BT_CIA_SP & 1);
        if (++m.bits_in % 8 == 0) {
            m.data = m.shifter & 0xFF;
            fired |= 8;
        }
    }
    m.flags |= fired | tick_serial();
    m.next_flags = 0;
    bool just_read = m.read_at == m.now - 1;
    m.irq |= m.irq_next || (m.kind == BT_CIA_8521 && !just_read && m.flags & m.mask);
    m.irq_next = !m.irq && m.flags & m.mask;
    if (m.kind != BT_CIA_8521 && just_read)
        m.flags &= ~2U;
}

static unsigned port_level(unsigned port)
{
    unsigned level = (m.port[port] | ~m.direction[port]) & 0xFF;
    for (unsigned i = 0; i < 2; i++) {
        const model_timer *t = &m.timers[i];
        if (port == 1 && t->control & 2)
            level = (level & ~(0x40U << i)) |
                    ((t->control & 4 ? t->toggle : t->underflow) ? 0x40U << i : 0);
    }
    return level & ~(m.low_pins >> 8 * port);
}

static uint32_t outputs(void)
{
    return port_level(0) | port_level(1) << 8 | (uint32_t)!m.cnt_low << BT_CIA_CNT |
           (uint32_t)!m.sp_low << BT_CIA_SP | (uint32_t)m.irq << BT_CIA_IRQ | 1U << BT_CIA_PC;
}

static unsigned read_icr(void)
{
    bool is_new = m.kind == BT_CIA_8521;
    unsigned value = m.flags | (m.irq || (is_new && m.irq_next) ? 0x80 : 0) |
                     (m.read_at == m.now - 1 ? m.shown_again : 0);
    m.shown_again = (m.irq || m.irq_next ? 0x80 : 0) | (is_new ? m.flags : 0);
    m.flags = m.irq = m.irq_next = false;
    m.read_before = m.read_at;
    m.read_at = m.now;
    return value;
}

static unsigned read_register(unsigned reg)
{
    if (reg < 4)
        return reg < 2 ? port_level(reg) : m.direction[reg - 2];
    if (reg < 8)
        return m.timers[reg / 2 - 2].counter >> 8 * (reg % 2) & 0xFF;
    if (reg >= 12)
        return reg == 12 ? m.data : reg == 13 ? read_icr() : m.timers[reg - 14].control;
    if (!m.is_frozen)
        memcpy(m.frozen, m.time, sizeof m.time);
    m.is_frozen = reg == 11 || (m.is_frozen && reg != 8);
    return m.frozen[reg - 8];
}

static void write_clock(unsigned index, unsigned value)
{
    bool rang = rings();
    value &= index == 0 ? 0x0FU : index == 3 ? 0x9FU : 0x7FU;
    if (m.timers[1].control & 0x80) {
        m.alarm[index] = value;
    } else {
        m.time[index] = index == 3 && (value & 0x1F) == 0x12 ? value ^ 0x80 : value;
        m.divider = m.running ? m.divider : 0;
        m.running = index == 0 || (m.running && index != 3);
    }
    m.next_flags |= rings() && !rang ? 4 : 0;
}

static void turn_serial(bool to_output)
{
    bool cut = AGO(m.was_low, 2) || AGO(m.was_low, 3) ||
               (m.kind == BT_CIA_6526_4485 && AGO(m.was_low, 1)) ||
               (AGO(m.was_low, 0) && !AGO(m.was_low, 1) && m.edges != 1);
    AGO(m.finished, 0) |= to_output && m.cut;
    m.cut = cut && !to_output;
    m.edges = m.bits_in = m.shifter = m.waiting = m.cnt_low = m.sp_low = false;
    for (int i = 0; i < 8; i++)
        m.wrote[i] = m.underflowed[i] = m.was_low[i] = false;
    m.cnt = cnt_level();
}

static void write_register(unsigned reg, unsigned value)
{
    if (reg < 4) {
        (reg < 2 ? m.port : m.direction)[reg % 2] = value;
    } else if (reg < 8) {
        model_timer *t = &m.timers[reg / 2 - 2];
        t->latch = reg % 2 ? t->latch % 256 + value * 256 : t->latch / 256 * 256 + value;
        t->counter = t->loading ? t->latch : t->counter;
        t->load_in[2] |= reg % 2 && !t->loading && !(t->control & 1);
    } else if (reg < 12) {
        write_clock(reg - 8, value);
    } else if (reg == 12) {
        m.data = value;
        AGO(m.wrote, 0) = m.timers[0].control & 0x40;
    } else if (reg == 13) {
        m.mask = value & 0x80 ? (m.mask | value) & 0x1F : m.mask & ~value;
        if ((m.read_at == m.now - 2 || m.read_before == m.now - 2) && !(m.flags & m.mask))
            m.irq_next = false;
    } else {
        model_timer *t = &m.timers[reg - 14];
        if (reg == 14 && (value ^ t->control) & 0x40)
            turn_serial(value & 0x40);
        t->toggle |= value & 1 && !(t->control & 1);
        t->load_in[2] |= !!(value & 0x10);
        t->control = value & ~0x10U;
    }
}

/* ---- The comparison ---- */

static uint8_t random_value(uint64_t *seed, unsigned reg)
{
    static const uint8_t times[] = {0, 0, 0, 1, 0x09, 0x11, 0x12, 0x59, 0x59, 0x59, 0x7F, 0x92};
    uint8_t any = (uint8_t)random_below(seed, 256);
    if (random_below(seed, 8) == 0)
        return any;
    if (reg >= 4 && reg < 8)
        return reg % 2 ? 0 : any >> random_below(seed, 8);
    if (reg >= 8 && reg < 12)
        return RANDOM_OF(seed, times);
    if (reg == BT_CIA_CRA)
        return (uint8_t)((any & 0x96) | (m.timers[0].control & 0x40) | 1);
    return reg == BT_CIA_CRB ? (any & 0xF6) | 1 : any;
}

static void assert_same_state(const bt_cia *a, const bt_cia *b)
{
    for (const bt_field *field = bt_cia_type.fields; field->name; field++)
        if (memcmp((const char *)a + field->offset, (const char *)b + field->offset,
                   field->size * field->count) != 0)
            fail_msg("%s depends on the slicing, in cycle %lld", field->name, (long long)m.now);
}

/* `cia` is left alone until the end. `awake` is run at the events that it names. */
static void pass_time(bt_cia *cia, bt_cia *awake, uint32_t cycles, uint32_t cycle_ticks)
{
    bt_time due = bt_cia_next_event(awake);
    for (; cycles; cycles--) {
        tick();
        if ((bt_time)m.now * cycle_ticks >= due) {
            bt_cia_run(awake, due);
            due = bt_cia_next_event(awake);
        }
        assert_int_equal(bt_cia_outputs(awake), outputs());
    }
    bt_cia_run(cia, (bt_time)m.now * cycle_ticks);
    bt_cia_run(awake, (bt_time)m.now * cycle_ticks);
    assert_same_state(cia, awake);
}

static void compare(uint64_t seed)
{
    static const uint32_t gaps[] = {1, 1, 2, 3, 4, 6, 10, 40, 300, 2000};
    uint32_t cycle_ticks = 1 + (uint32_t)(seed % 2) * 9;
    bt_cia cia;
    memset(&m, 0, sizeof m);
    m.kind = (bt_cia_model)(seed % 3);
    m.read_at = m.read_before = LONG_AGO;
    m.timers[0].counter = m.timers[0].latch = m.timers[1].counter = m.timers[1].latch = 0xFFFF;
    m.time[3] = m.cnt = true;
    bt_cia_init(&cia, &(bt_cia_config){m.kind, cycle_ticks,
                                       .mains = {MAINS_PULSES, MAINS_CYCLES * cycle_ticks}});
    for (int step = 0; step < 1000; step++) {
        bt_cia awake = cia;
        uint32_t most = RANDOM_OF(&seed, gaps);
        pass_time(&cia, &awake, 1 + random_below(&seed, most), cycle_ticks);
        bt_time now = (bt_time)m.now * cycle_ticks;
        unsigned reg = random_below(&seed, 4) ? random_below(&seed, 16) : BT_CIA_ICR;
        unsigned action = random_below(&seed, 8);
        if (action < 3) {
            unsigned wanted = read_register(reg);
            assert_int_equal(bt_cia_peek(&cia, now, reg), wanted);
            assert_int_equal(bt_cia_read(&cia, now, reg), wanted);
        } else if (action < 7) {
            uint8_t value = random_value(&seed, reg);
            write_register(reg, value);
            bt_cia_write(&cia, now, reg, value);
        } else {
            unsigned pin = reg > 8 ? BT_CIA_CNT : BT_CIA_FLAG - reg;
            m.low_pins ^= 1U << pin;
            m.next_flags |= pin == BT_CIA_FLAG && m.low_pins >> pin & 1 ? 0x10 : 0;
            bt_cia_set_pin(&cia, now, pin, !(m.low_pins >> pin & 1));
        }
        assert_int_equal(bt_cia_outputs(&cia), outputs());
    }
}

TEST(random_accesses_give_the_same_reads_and_pins)
{
    for (uint64_t seed = 0; seed < 150; seed++)
        compare(seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_accesses_give_the_same_reads_and_pins)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
