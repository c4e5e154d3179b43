/* The VDP beside a model that ticks on every master clock, under seeded random accesses. */
#include "testing.h"

#include <beamtick/vdp.h>

#include <string.h>

typedef struct {
    bt_time entered, left; /* `left` is 0 while it waits for a slot */
    unsigned address, code, data, slots;
} word;

enum { IDLE, FROM_BUS, ARMED, FILLING, COPYING };

static struct {
    bool pal, vblank, shown_vblank, odd, loads, hl, half, has_byte, z80_pulse, z80_listens;
    bt_time now, latch_from, setting_at, grant_from, returned, busy_until;
    unsigned h, v, age, counter, interlace, pending, latched, line, dot, frame;
    unsigned address, code, setting, dma, start_dots, byte;
    uint8_t r[BT_VDP_REGISTERS], vram[BT_VDP_VRAM_BYTES];
    uint16_t cram[64], vsram[64];
    word fifo[4], fetch; /* the newest is last */
} m;

static bt_vdp vdp;
static uint8_t memory[2][0x10000];
static bt_vdp_links links;

static bool wide(void)
{
    return m.r[12] & 1;
}

static unsigned next_h(unsigned h)
{
    return h == (wide() ? 0x16CU : 0x127U) ? (wide() ? 0x1C9 : 0x1D2) : (h + 1) % 0x200;
}

static unsigned length_of(unsigned h)
{
    static const uint8_t slow[17] = {9,  10, 10, 10, 10, 10, 10, 10, 8,
                                     10, 10, 10, 10, 10, 10, 10, 9};
    return !wide() ? 10 : (m.r[12] & 0x80) && h >= 0x1CD && h <= 0x1EE ? slow[(h - 0x1CD) % 17] : 8;
}

/* At the start of a pixel: when the pixel `count` further on starts. */
static bt_time pixels_on(unsigned count)
{
    bt_time tick = m.now;
    for (unsigned h = m.h; count--; h = next_h(h))
        tick += length_of(h);
    return tick;
}

static unsigned counters(void)
{
    unsigned v = m.interlace == 6 ? (m.v << 1 & 0xFE) | (m.v >> 7 & 1)
                 : m.interlace    ? (m.v & 0xFE) | m.v >> 8
                                  : m.v & 0xFF;
    return v << 8 | m.h >> 1;
}

static void step_v(void)
{
    bool v30 = m.r[1] & 8;
    m.loads = m.vblank || m.counter == 0;
    m.pending |= !m.vblank && m.counter == 0 ? 1 << BT_VDP_HINT : 0;
    m.counter--;
    unsigned from = !m.pal ? 0xEA : (v30 ? 0x10AU : 0x102U) - (m.interlace != 0);
    unsigned to = (!m.pal ? 0x1E5U : v30 ? 0x1D2U : 0x1CAU) - m.odd;
    m.v = m.v == from && (m.pal || !v30) ? to : (m.v + 1) % 0x200;
    m.vblank = m.v == (v30 ? 240U : 224U) || (m.vblank && m.v != 0x1FF);
    m.dot = 0;
    m.line = m.v ? m.line + 1 : 0;
    m.frame += m.v == 0;
}

static bool refreshes(unsigned h)
{
    return h == 0x1F3 || h == 0x33 || h == 0x73 || h == 0xB3 || h == 0xF3 || (wide() && h == 0x133);
}

static bool slot_is_free(void)
{
    if (m.vblank || !(m.r[1] & 0x40))
        return !refreshes(m.h);
    if (m.h < 0x100)
        return m.h % 16 == 3 && !refreshes(m.h);
    return wide() ? m.h == 0x1CF || m.h == 0x103 || m.h == 0x113 || m.h == 0x123 || m.h == 0x141 ||
                        m.h == 0x143
                  : m.h == 0x121 || m.h == 0x1E5 || m.h == 0x101 || m.h == 0x103;
}

static void step_address(void)
{
    m.address = (m.address + m.r[15]) % 0x20000;
}

static void push(unsigned data, bt_time entered)
{
    memmove(m.fifo, m.fifo + 1, 3 * sizeof m.fifo[0]);
    m.fifo[3] = (word){entered, 0, m.address, m.code & 15, data, (m.code & 15) == 1 ? 2 : 1};
    step_address();
}

static bool has_left(const word *w, bt_time by)
{
    return !w->slots && w->left <= by;
}

/* Returns whether that was the last. */
static bool count_one(void)
{
    m.r[22] = (uint8_t)(m.r[22] + (++m.r[21] == 0));
    m.r[20] = (uint8_t)(m.r[20] - (m.r[19]-- == 0));
    if (m.r[19] || m.r[20])
        return false;
    m.dma = IDLE;
    m.code &= 0x1F;
    return true;
}

static void store_word(unsigned code, unsigned address, unsigned data)
{
    if (code == 3)
        m.cram[address / 2 % 64] = data & 0xEEE;
    if (code == 5 && address / 2 % 64 < 40)
        m.vsram[address / 2 % 64] = data & 0x7FF;
}

static unsigned load_word(const word *w)
{
    unsigned index = w->address / 2 % 64;
    if (w->code == 8)
        return m.cram[index] | (m.fifo[0].data & 0xF111);
    if (w->code == 4)
        return m.vsram[index < 40 ? index : 0] | (m.fifo[0].data & 0xF800);
    if (w->code == 12)
        return m.vram[(w->address ^ 1) & 0xFFFF] | (m.fifo[0].data & 0xFF00);
    return (unsigned)m.vram[w->address & 0xFFFE] << 8 | m.vram[(w->address | 1) & 0xFFFF];
}

static void fill_or_copy(void)
{
    if (m.dma == COPYING && !m.has_byte) {
        m.byte = m.vram[(m.r[22] << 8 | m.r[21]) ^ 1];
        m.has_byte = true;
        return;
    }
    if (m.dma == COPYING || (m.code & 15) == 1)
        m.vram[(m.address ^ 1) & 0xFFFF] =
            (uint8_t)(m.dma == COPYING ? m.byte : m.fifo[3].data >> 8);
    else
        store_word(m.code & 15, m.address, m.fifo[0].data);
    m.has_byte = false;
    step_address();
    if (count_one())
        m.busy_until = pixels_on(2);
}

static void use_slot(void)
{
    for (word *w = m.fifo; w < m.fifo + 4; w++) {
        if (!w->slots)
            continue;
        if (w->entered > m.now)
            return;
        if (w->code == 1)
            m.vram[(w->address ^ (w->slots == 2)) & 0xFFFF] =
                (uint8_t)(w->slots == 2 ? w->data : w->data >> 8);
        store_word(w->code, w->address, w->data);
        if (--w->slots == 0)
            w->left = pixels_on(3);
        return;
    }
    if (m.fetch.slots && m.dma != FROM_BUS) {
        if (--m.fetch.slots == 0) {
            m.fetch.data = load_word(&m.fetch);
            m.fetch.left = pixels_on(6);
        }
    } else if (m.dma >= FILLING) {
        fill_or_copy();
    }
}

static void read_bus(void)
{
    if (m.start_dots > 1 || !has_left(&m.fifo[0], pixels_on(1) - 1) || refreshes(m.h - 2) ||
        refreshes(m.h - 4))
        return;
    const uint8_t *bytes = &memory[m.r[22] >> 7][(m.r[22] << 9 | m.r[21] << 1) & 0xFFFF];
    push((unsigned)bytes[0] << 8 | bytes[1], pixels_on(1));
    if (count_one())
        m.returned = pixels_on(1);
}

static void begin_pixel(void)
{
    m.age = 0;
    m.h = next_h(m.h);
    m.dot++;
    m.shown_vblank = m.vblank;
    m.loads = false;
    if (m.h == (wide() ? 0x14AU : 0x10AU))
        step_v();
    if (m.h == 1 && m.v == (m.r[1] & 8 ? 240U : 224U)) {
        m.pending |= 1 << BT_VDP_VINT;
        m.z80_pulse = true;
        m.odd = (m.r[12] & 2) && !m.odd;
        m.interlace = m.r[12] & 2 ? m.r[12] & 6 : 0;
    }
    if (m.h == (wide() ? 0x143U : 0x103U))
        m.z80_pulse = false;
    if (m.now >= m.latch_from) {
        m.setting_at = m.now + length_of(m.h) / 2 - 1;
        m.latch_from = BT_NEVER;
    }
    if (m.now >= m.grant_from && m.start_dots)
        m.start_dots--;
    if (m.h % 2 && slot_is_free())
        use_slot();
    if (m.h % 2 && m.dma == FROM_BUS)
        read_bus();
}

static void apply_setting(void)
{
    unsigned number = m.setting >> 8 & 31;
    unsigned changed = m.r[number] ^ (m.setting & 0xFF);
    bool was_wide = wide();
    m.r[number] = (uint8_t)m.setting;
    if (number == 0 && (changed & m.setting & 2))
        m.latched = counters();
    if (number == 12 && ((changed & 1) || (wide() && (changed & 0x80)))) {
        m.age = 0;
        m.dot += 14U * wide() - 14U * was_wide;
    }
    m.odd &= m.r[12] >> 1 & 1;
}

static void tick(void)
{
    m.now++;
    if (++m.age == length_of(m.h))
        begin_pixel();
    if (m.now == m.setting_at)
        apply_setting();
    if (m.loads)
        m.counter = m.r[10];
}

static unsigned requests(void)
{
    return m.pending & ((m.r[11] >> 3 & 1U) << BT_VDP_EXTERNAL | (m.r[0] >> 4 & 1U) << BT_VDP_HINT |
                        (m.r[1] >> 5 & 1U) << BT_VDP_VINT);
}

static unsigned outputs(void)
{
    return requests() | (m.z80_pulse && m.z80_listens ? 1U << BT_VDP_Z80_INT : 0);
}

static unsigned status(void)
{
    unsigned pixel = wide() ? 8 : 10;
    bool hblank = m.h >= (wide() ? 0x166U : 0x126U) || m.h < (wide() ? 0xBU : 0xAU);
    return (unsigned)(m.pal | (m.dma || m.now < m.busy_until) << 1 | hblank << 2 |
                      (m.shown_vblank || !(m.r[1] & 0x40)) << 3 | m.odd << 4 |
                      (m.pending >= 1 << BT_VDP_VINT) << 7 |
                      !has_left(&m.fifo[0], m.now + pixel + 2) << 8 |
                      has_left(&m.fifo[3], m.now + pixel / 2) << 9);
}

static void begin_fetch(void)
{
    m.fetch = (word){0, 0, m.address, m.code & 15, m.fetch.data, m.code & 15 ? 1 : 2};
}

static void write_control(unsigned value)
{
    if (!m.half) {
        m.code = (m.code & 0x3C) | value >> 14;
        m.address = (m.address & 0x1C000) | (value & 0x3FFF);
        m.half = value >> 14 != 2;
        if (!m.half && (value >> 8 & 31) < BT_VDP_REGISTERS) {
            m.setting = value;
            m.latch_from = m.now + 3;
        }
        return;
    }
    m.half = m.has_byte = false;
    m.code = (m.code & 3) | (value >> 2 & 0x1C) | ((m.r[1] & 0x10 ? value >> 2 : m.code) & 0x20);
    m.address = (m.address & 0x3FFF) | (value & 7) << 14;
    m.dma = !(m.code & 0x20) ? IDLE : m.r[23] < 0x80 ? FROM_BUS : m.r[23] < 0xC0 ? ARMED : COPYING;
    m.grant_from = m.now + 24;
    m.start_dots = 5;
    if (!(m.code & 0x23))
        begin_fetch();
}

/* ---- Both side by side ---- */

static bt_time promised; /* the chip's requests stand until then */
static bt_time frame_ends;
enum {
    SEEN_STALL,
    SEEN_BUS,
    SEEN_FILL,
    SEEN_COPY,
    SEEN_ODD,
    SEEN_LATCH,
    SEEN_VINT,
    SEEN_HINT,
    SEEN_Z80
};
static unsigned seen[SEEN_Z80 + 1]; /* how often each rare thing has come up */

static void tick_and_watch(void)
{
    unsigned before = outputs();
    unsigned frame = m.frame;
    tick();
    if (outputs() != before)
        assert_true(m.now >= promised);
    if (m.frame != frame && frame_ends) {
        assert_int_equal(m.now, frame_ends);
        frame_ends = 0;
    }
}

static void pass(bt_time ticks)
{
    while (ticks--)
        tick_and_watch();
    bt_beam beam = bt_vdp_beam(&vdp, m.now);
    assert_int_equal(beam.frame, m.frame);
    assert_int_equal(beam.line, m.line);
    assert_int_equal(beam.dot, m.dot);
    bt_vdp_run_with(&vdp, m.now, &links);
    assert_int_equal(bt_vdp_outputs(&vdp), outputs());
    seen[SEEN_Z80] += outputs() >> BT_VDP_Z80_INT;
}

static void take_promises(void)
{
    promised = bt_vdp_next_event(&vdp);
    frame_ends = bt_vdp_frame_end(&vdp);
    assert_true(promised > m.now);
}

static void wait_for(const word *w, unsigned port, bool write)
{
    for (unsigned i = 0; i < 28; i++)
        tick_and_watch();
    bt_time due = m.now;
    bt_time stall = bt_vdp_stall(&vdp, due, port, write);
    while (w && !has_left(w, m.now + 1))
        tick_and_watch();
    assert_int_equal(stall, m.now - due);
    seen[SEEN_STALL] += stall != 0;
    pass(0);
}

static void control(unsigned value)
{
    wait_for(m.half ? &m.fetch : NULL, BT_VDP_CONTROL, true);
    write_control(value);
    bt_vdp_write(&vdp, m.now, BT_VDP_CONTROL, (uint16_t)value);
    take_promises();
    seen[SEEN_COPY] += m.dma == COPYING;
    if (m.dma != FROM_BUS)
        return;
    seen[SEEN_BUS]++;
    while (m.dma == FROM_BUS)
        tick_and_watch();
    assert_int_equal(bt_vdp_bus_free(&vdp), m.returned + 8);
    pass(20);
}

static void write_data(unsigned value)
{
    wait_for(&m.fifo[0], BT_VDP_DATA, true);
    m.half = false;
    push(value, m.now + (wide() ? 7 : 8));
    seen[SEEN_FILL] += m.dma == ARMED;
    m.dma = m.dma == ARMED ? FILLING : m.dma;
    bt_vdp_write(&vdp, m.now, BT_VDP_DATA, (uint16_t)value);
}

static void read_data(void)
{
    if (m.code & 3) {
        assert_int_equal(bt_vdp_stall(&vdp, m.now + 28, BT_VDP_DATA, false), BT_NEVER);
        return;
    }
    wait_for(&m.fetch, BT_VDP_DATA, false);
    assert_int_equal(bt_vdp_read(&vdp, m.now, BT_VDP_DATA), m.fetch.data);
    m.half = false;
    step_address();
    begin_fetch();
}

static void read_status(void)
{
    enum { SPRITE_FLAGS = BT_VDP_STATUS_COLLISION | BT_VDP_STATUS_OVERFLOW };
    wait_for(NULL, BT_VDP_CONTROL, false);
    assert_int_equal(bt_vdp_read(&vdp, m.now, BT_VDP_CONTROL) & ~SPRITE_FLAGS, status());
    assert_int_equal(bt_vdp_read(&vdp, m.now, BT_VDP_HV), m.r[0] & 2 ? m.latched : counters());
    m.half = false;
    seen[SEEN_ODD] += m.odd;
    seen[SEEN_LATCH] += m.r[0] >> 1 & 1;
}

/* The chip's header says where a change of width is not exact. */
static void set_mode4(unsigned value)
{
    read_status();
    while (m.h >= 0xF0 || m.h < 8 || m.dma >= FILLING || !has_left(&m.fifo[3], m.now) ||
           !has_left(&m.fetch, m.now) || m.now < m.busy_until)
        pass(50);
    control(0x8C00 | value);
    pass(30);
}

static void set_register(uint64_t *seed)
{
    static const uint8_t numbers[] = {0, 1, 1, 10, 10, 11, 15, 21, 22, 7, 29};
    unsigned number = RANDOM_OF(seed, numbers);
    unsigned value = random_below(seed, 256);
    if (number == 1) /* not 128 KB, and seldom another height */
        value = (value & 0x77) | ((m.r[1] & 8) ^ (random_below(seed, 16) ? 0 : 8));
    if (number == 10 || number == 15)
        value >>= random_below(seed, 9);
    read_status();
    control(0x8000 | number << 8 | value);
}

static void send_command(uint64_t *seed)
{
    static const uint8_t codes[] = {0, 1, 1, 3, 4, 5, 8, 12, 2, 0x21, 0x21, 0x23, 0x25};
    static const uint8_t dma_modes[] = {0, 0, 0x80, 0xC0};
    unsigned code = RANDOM_OF(seed, codes);
    unsigned address = random_below(seed, 2) ? random_below(seed, 64) : random_below(seed, 0x20000);
    read_status();
    while (m.dma >= FILLING) /* so that the length stays short */
        pass(100);
    control(0x9300 + 1 + random_below(seed, 40));
    control(0x9400 + !random_below(seed, 10));
    control(0x9700U + RANDOM_OF(seed, dma_modes));
    control((code & 3) << 14 | (address & 0x3FFF) * (code != 2));
    if (random_below(seed, 20))
        control((code & 0x3C) << 2 | address >> 14);
}

static void act(uint64_t *seed)
{
    static const uint8_t modes[] = {0x00, 0x81, 0x81, 0x01, 0x83, 0x87, 0x02, 0x85};
    unsigned choice = random_below(seed, 100);
    if (choice < 25) {
        for (unsigned count = 1 + random_below(seed, 6); count--;)
            write_data(random_below(seed, 0x10000));
    } else if (choice < 35) {
        read_data();
    } else if (choice < 45) {
        send_command(seed);
    } else if (choice < 58) {
        set_register(seed);
    } else if (choice < 68) {
        unsigned asking = requests();
        seen[SEEN_VINT] += asking >= 4;
        seen[SEEN_HINT] += asking / 2 == 1;
        m.pending &= ~(asking >= 4 ? 4U : asking >= 2 ? 2U : asking);
        bt_vdp_acknowledge(&vdp, m.now);
    } else if (choice < 71) {
        m.hl = !m.hl;
        m.pending |= m.hl ? 0U : 1U << BT_VDP_EXTERNAL;
        m.latched = m.hl ? m.latched : counters();
        bt_vdp_set_pin(&vdp, m.now, BT_VDP_HL, m.hl);
    } else if (choice == 71 && !random_below(seed, 8)) {
        set_mode4(RANDOM_OF(seed, modes));
    } else if (choice == 72) {
        m.z80_listens = random_below(seed, 4);
        bt_vdp_set_pin(&vdp, m.now, BT_VDP_Z80_LISTENS, m.z80_listens);
    } else {
        read_status();
    }
    take_promises();
}

static void start(bool pal, uint64_t *seed)
{
    memset(&m, 0, sizeof m);
    m.pal = pal;
    m.hl = true;
    m.h = 0x10A;
    m.latch_from = BT_NEVER;
    for (unsigned i = 0; i < sizeof memory; i++)
        memory[i >> 16][i & 0xFFFF] = (uint8_t)random_below(seed, 256);
    links = (bt_vdp_links){.pages = {memory[0], memory[1]}};
    bt_vdp_init(&vdp, &(bt_vdp_config){.pal = pal});
    take_promises();
}

TEST(the_chip_equals_a_model_that_ticks_on_every_clock)
{
    for (uint64_t round = 0; round < 6; round++) {
        uint64_t seed = round;
        start(round % 2, &seed);
        while (m.frame < 25) {
            act(&seed);
            pass(random_below(&seed, 4) ? random_below(&seed, 60) : random_below(&seed, 3000));
        }
        assert_memory_equal(vdp.vram, m.vram, sizeof vdp.vram);
        assert_memory_equal(vdp.cram, m.cram, sizeof vdp.cram);
        assert_memory_equal(vdp.vsram, m.vsram, sizeof vdp.vsram);
    }
    for (size_t i = 0; i < COUNT(seen); i++)
        assert_true(seen[i] > 20);
}

TEST(it_does_so_after_sleeping_through_many_fields)
{
    for (uint64_t seed = 10, round = 0; round < 2; round++) {
        start(round, &seed);
        set_mode4(0x83);
        control(0x8A05);
        pass(20000000 + random_below(&seed, 2000000));
        for (unsigned i = 0; i < 500; i++)
            act(&seed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_chip_equals_a_model_that_ticks_on_every_clock),
        cmocka_unit_test(it_does_so_after_sleeping_through_many_fields),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
