/* The VIC-II against a second model, which does every fetch in its own cycle and shifts every pixel
 * of every sprite. */
#include "testing.h"

#include <beamtick/vic2.h>

#include <string.h>

/* clang-format off */
static const struct {
    unsigned cycles, lines, dma_checks[2], display_check, pointer_cycles[8];
    bool is_hmos;
} kinds[] = {
    [BT_VIC2_6569]     = {63, 312, {55, 56}, 58, {58, 60, 62,  1, 3, 5, 7, 9}, false},
    [BT_VIC2_8565]     = {63, 312, {55, 56}, 58, {58, 60, 62,  1, 3, 5, 7, 9}, true},
    [BT_VIC2_6567R8]   = {65, 263, {56, 57}, 59, {59, 61, 63, 65, 2, 4, 6, 8}, false},
    [BT_VIC2_8562]     = {65, 263, {56, 57}, 59, {59, 61, 63, 65, 2, 4, 6, 8}, true},
    [BT_VIC2_6567R56A] = {64, 262, {56, 57}, 58, {59, 61, 63,  1, 3, 5, 7, 9}, false},
};
/* clang-format on */

typedef struct {
    unsigned mc, base, pointer, bytes[3], shifter, pixel;
    bool dma, advance, displayed, armed, active, halted, x_phase, pair_phase;
} model_sprite;

typedef struct {
    unsigned bits, code, colour, scroll;
} model_cell;

static struct {
    bt_vic2_model kind;
    bt_time now;
    unsigned cycle, line, raster, bank, bus, refresh;
    uint8_t reg[64], old[64]; /* now, and in the cycle before */
    int written;
    bool clears[2], matched, pen_low, pen_fell, pen_spent;
    bool den_seen, bad, idle, ba, border, was_border, vertical, vertical_next;
    unsigned ba_cycles, vc, vc_base, rc, vmli, codes[41], colours[41];
    model_cell fetched, delayed, shown;
    unsigned shifted; /* pixels since `shown` was loaded */
    model_sprite sprites[8];
    uint8_t picture[312][65 * 8];
} m;

static uint8_t memory[0x10000];
static uint8_t colour_ram[0x400];

#define KIND (kinds[m.kind])

static unsigned fetch(unsigned address)
{
    return memory[m.bank << 14 | address];
}

static bool bit(unsigned value, unsigned index)
{
    return value >> index & 1;
}

/* Cycles since a sprite's pointer fetch. */
static unsigned since_pointer(unsigned i)
{
    return (m.cycle + KIND.cycles - KIND.pointer_cycles[i]) % KIND.cycles;
}

static unsigned x_of(unsigned cycle)
{
    unsigned x = (cycle + KIND.cycles - 15) % KIND.cycles * 8;
    return KIND.cycles == 65 && x > 0x180 ? x - 8 : x;
}

static bool is_bad(void)
{
    return m.den_seen && m.line >= 0x30 && m.line <= 0xF7 && m.line % 8 == m.reg[0x11] % 8U;
}

/* ---- Fetches ---- */

static unsigned sprite_byte(model_sprite *s)
{
    unsigned byte = fetch(s->pointer * 64 + s->mc);
    s->mc = (s->mc + 1) % 64;
    return byte;
}

static void fetch_graphics(void)
{
    unsigned mode = KIND.is_hmos ? m.old[0x11] : m.reg[0x11] | (m.old[0x11] & 0x20U);
    unsigned address = is_bad() ? (KIND.is_hmos ? 0x3807 : 0x38FF) : 0x3FFF;
    model_cell cell = {.scroll = m.reg[0x16] % 8U};
    if (!m.idle) {
        cell.code = m.codes[m.vmli];
        cell.colour = m.colours[m.vmli++];
        address = m.rc + (mode & 0x20 ? (m.reg[0x18] & 8U) * 1024 + m.vc * 8
                                      : (m.reg[0x18] & 14U) * 1024 + cell.code * 8);
        m.vc = (m.vc + 1) % 1024;
    }
    cell.bits = m.bus = fetch(mode & 0x40 ? address & 0x39FF : address);
    if (!m.vertical)
        m.fetched = cell;
}

static void first_half(void)
{
    m.bus = fetch(0x3FFF);
    m.fetched.bits = 0;
    if (m.cycle >= 11 && m.cycle <= 15)
        m.bus = fetch(0x3F00 + m.refresh-- % 256);
    if (m.cycle >= 16 && m.cycle <= 55)
        fetch_graphics();
    for (unsigned i = 0; i < 8; i++) {
        model_sprite *s = &m.sprites[i];
        if (since_pointer(i) == 0)
            m.bus = s->pointer = fetch((m.reg[0x18] & 0xF0U) * 64 + 0x3F8 + i);
        if (since_pointer(i) == 1)
            m.bus = s->bytes[1] = s->dma ? sprite_byte(s) : m.bus;
    }
}

static void second_half(void)
{
    m.ba = m.bad && m.cycle >= 12 && m.cycle <= 54;
    for (unsigned i = 0; i < 8; i++)
        m.ba |= m.sprites[i].dma && (since_pointer(i) <= 1 || since_pointer(i) >= KIND.cycles - 3);
    m.ba_cycles = m.ba ? m.ba_cycles + 1 : 0;
    bool has_bus = m.ba_cycles > 3;
    if (m.bad && m.cycle >= 15 && m.cycle <= 54) {
        m.codes[m.vmli] = has_bus ? fetch((m.reg[0x18] & 0xF0U) * 64 + m.vc) : 0xFF;
        m.colours[m.vmli] = has_bus ? colour_ram[m.vc] % 16U : 15;
    }
    for (unsigned i = 0; i < 8; i++) {
        model_sprite *s = &m.sprites[i];
        if (since_pointer(i) <= 1) {
            unsigned byte = s->dma ? sprite_byte(s) : 0xFF;
            s->bytes[since_pointer(i) ? 2 : 0] = has_bus ? byte : 0xFF;
        }
    }
}

/* ---- Pixels ---- */

/* A register as pixel `i` sees it, if a write takes effect at pixel `from`. */
static unsigned seen(unsigned reg, unsigned i, unsigned from)
{
    return i >= from ? m.reg[reg] : m.old[reg];
}

static unsigned sprite_pixel(unsigned n, unsigned i)
{
    model_sprite *s = &m.sprites[n];
    unsigned mc_from = KIND.is_hmos ? 6 : 7;
    bool multicolour = bit(seen(0x1C, i, mc_from), n);
    if (i == 2 && since_pointer(n) == 2)
        s->active = false;
    if (i == 3 && since_pointer(n) == 1)
        s->halted = true;
    if (i == 4 && m.cycle == KIND.display_check + 1)
        s->armed = s->displayed;
    if (i == 4 && since_pointer(n) == 2)
        s->shifter = s->bytes[0] << 16 | s->bytes[1] << 8 | s->bytes[2];
    if (i == mc_from && multicolour != bit(m.old[0x1C], n))
        s->pair_phase = KIND.is_hmos && s->pair_phase != !s->x_phase;
    if (i == 7 && since_pointer(n) == 2)
        s->halted = false;
    if (s->armed && !s->active && !s->halted &&
        x_of(m.cycle) + i == m.old[2 * (size_t)n] + 256U * bit(m.old[0x10], n))
        s->active = s->x_phase = s->pair_phase = true;
    s->active &= s->shifter % 0x1000000 || s->pixel;
    if (!s->active)
        return s->pixel = 0;
    if (!s->halted) {
        if (s->x_phase && (!multicolour || s->pair_phase))
            s->pixel = s->shifter >> 22 & (multicolour ? 3 : 2);
        s->pair_phase ^= s->x_phase && multicolour;
        s->shifter <<= s->x_phase;
        s->x_phase = bit(seen(0x1D, i, 6), n) ? !s->x_phase : true;
    }
    return s->pixel;
}

static unsigned colour_register(unsigned reg, unsigned i)
{
    return i == 0 && KIND.is_hmos && m.written == (int)reg ? 15 : seen(reg, i, 1) % 16;
}

static unsigned graphics_colour(unsigned number, unsigned i)
{
    unsigned control = KIND.is_hmos ? m.old[0x11] : seen(0x11, i, 4) | seen(0x11, i, 6);
    unsigned mode = ((control & 0x60) | (seen(0x16, i, 4) & 0x10)) >> 4;
    unsigned code = m.shown.code;
    unsigned colour = m.shown.colour;
    switch (mode) {
    case 0:
        return number >= 2 ? colour : colour_register(0x21, i);
    case 1:
        return number == 3 ? colour % 8 : colour_register(0x21 + number, i);
    case 2:
        return number >= 2 ? code / 16 : code % 16;
    case 3:
        return (unsigned[]){colour_register(0x21, i), code / 16, code % 16, colour}[number];
    case 4:
        return number >= 2 ? colour : colour_register(0x21 + code / 64, i);
    default:
        return 0;
    }
}

static unsigned graphics_number(unsigned i)
{
    unsigned control = KIND.is_hmos ? m.old[0x11] : seen(0x11, i, 4) | seen(0x11, i, 6);
    unsigned at = m.shifted++;
    if (at >= 8)
        return 0;
    if (m.old[0x16] & 0x10 && (control & 0x20 || m.shown.colour & 8))
        return m.shown.bits >> (6 - at / 2 * 2) & 3;
    return bit(m.shown.bits, 7 - at) ? 3 : 0;
}

static void shift_pixels(model_cell last_fetched)
{
    unsigned hits[2] = {m.reg[0x1E], m.reg[0x1F]};
    for (unsigned i = 0; i < 8; i++) {
        if (i == last_fetched.scroll) {
            m.shown = m.delayed;
            m.shifted = 0;
        }
        unsigned number = graphics_number(i);
        unsigned colour = graphics_colour(number, i);
        unsigned opaque = 0;
        for (unsigned n = 0; n < 8; n++) {
            unsigned pixel = sprite_pixel(n, i);
            if (pixel && !opaque && !(number >= 2 && bit(seen(0x1B, i, 6), n)))
                colour = colour_register(pixel == 2 ? 0x27 + n : 0x25 + pixel / 2, i);
            opaque |= pixel ? 1U << n : 0;
        }
        hits[0] |= opaque & (opaque - 1) ? opaque : 0;
        hits[1] |= number >= 2 ? opaque : 0;
        if (i == 7 && !(m.reg[0x16] & 8) ? m.border : m.was_border)
            colour = colour_register(0x20, i);
        m.picture[m.line][(m.cycle - 1) * 8 + i] = (uint8_t)colour;
    }
    m.delayed = last_fetched;
    for (unsigned i = 0; i < 2; i++) {
        hits[i] = m.clears[i] ? 0 : hits[i];
        m.reg[0x19] |= (uint8_t)(hits[i] && !m.reg[0x1E + i] ? 4 >> i : 0);
        m.reg[0x1E + i] = (uint8_t)hits[i];
        m.clears[i] = false;
    }
}

/* ---- Control ---- */

static void latch_pen(unsigned x)
{
    if (!m.pen_spent && (m.raster != KIND.lines - 1 || m.cycle == 1)) {
        m.reg[0x13] = (uint8_t)x;
        m.reg[0x14] = (uint8_t)m.raster;
        m.reg[0x19] |= 8;
    }
    m.pen_spent = true;
}

static void control_sprite(unsigned i)
{
    model_sprite *s = &m.sprites[i];
    bool is_wanted = bit(m.reg[0x15], i) && m.reg[1 + 2 * i] == m.line % 256;
    if (m.cycle == 16 && s->advance) {
        s->base = s->mc;
        s->dma &= s->base != 63;
    }
    if ((m.cycle == KIND.dma_checks[0] || m.cycle == KIND.dma_checks[1]) && is_wanted && !s->dma) {
        s->dma = s->advance = true;
        s->base = 0;
    }
    s->advance ^= m.cycle == 56 && s->dma && bit(m.reg[0x17], i);
    if (m.cycle == KIND.display_check) {
        s->mc = s->base;
        s->displayed = s->dma && (s->displayed || is_wanted);
    }
}

static void control(bool at_bottom)
{
    bool den = m.reg[0x11] & 0x10;
    bool matches = m.raster == m.reg[0x12] + (m.reg[0x11] & 0x80U) * 2;
    m.reg[0x19] |= matches && !m.matched;
    m.matched = matches;
    if (den && m.line == (m.reg[0x11] & 8 ? 51U : 55U))
        m.vertical = m.vertical_next = false;
    m.vertical_next |= at_bottom;
    m.vertical = m.cycle == 1 ? m.vertical_next : m.vertical;
    m.den_seen |= den && (m.line == 0x30 || (m.line == 0x31 && m.cycle == 1));
    m.bad = is_bad();
    m.idle &= !m.bad;
    if (m.cycle == 14) {
        m.vc = m.vc_base;
        m.vmli = 0;
        m.rc = m.bad ? 0 : m.rc;
    }
    if (m.cycle == 58) {
        m.vc_base = m.rc == 7 ? m.vc : m.vc_base;
        m.idle = (m.idle || m.rc == 7) && !m.bad;
        m.rc = m.idle ? m.rc : (m.rc + 1) % 8;
    }
    for (unsigned i = 0; i < 8; i++)
        control_sprite(i);
}

static void tick(void)
{
    m.now++;
    m.cycle = (unsigned)(m.now % KIND.cycles) + 1;
    m.line = (unsigned)(m.now / KIND.cycles % KIND.lines);
    m.raster = m.line > 0 || m.cycle > 1 ? m.line : m.raster;
    if (m.line == 0 && m.cycle == 2) {
        m.vc = m.vc_base = m.den_seen = m.pen_spent = false;
        m.refresh = 0xFF;
        if (m.pen_low)
            latch_pen(KIND.cycles == 65 ? 0xD5 : 0xD1);
    }
    bool at_bottom = m.line == (m.reg[0x11] & 8 ? 251U : 247U);
    m.was_border = m.border;
    if (m.cycle == (m.reg[0x16] & 8 ? 17U : 18U)) {
        m.vertical = m.vertical_next |= at_bottom;
        m.border &= m.vertical;
    }
    m.border |= m.cycle == (m.reg[0x16] & 8 ? 57U : 56U);
    model_cell last_fetched = m.fetched;
    first_half();
    shift_pixels(last_fetched);
    control(at_bottom);
    second_half();
    if (m.pen_fell)
        latch_pen(x_of(m.cycle + 1) / 2 + (KIND.is_hmos ? 1 : 2));
    m.pen_fell = false;
    m.written = -1;
    memcpy(m.old, m.reg, sizeof m.reg);
}

static uint32_t outputs(void)
{
    return (m.reg[0x19] & m.reg[0x1A] ? 1U << BT_VIC2_IRQ : 0) | (m.ba ? 1U << BT_VIC2_BA : 0);
}

static unsigned put_on_bus(unsigned value)
{
    for (unsigned i = 0; i < 8; i++)
        if (since_pointer(i) <= 1 && !m.sprites[i].dma)
            m.sprites[i].bytes[since_pointer(i) ? 2 : 0] = value;
    return value;
}

static unsigned read_register(unsigned reg)
{
    static const uint8_t ones[0x20] = {[0x16] = 0xC0, [0x18] = 1, [0x19] = 0x70, [0x1A] = 0xF0};
    unsigned value = m.reg[reg] | (reg < 0x20 ? ones[reg] : reg < 0x2F ? 0xF0U : 0xFFU);
    if (reg == 0x11 || reg == 0x12)
        value = reg == 0x12 ? m.raster % 256 : value % 128 + m.raster / 256 * 128;
    if (reg == 0x1E || reg == 0x1F)
        m.clears[reg - 0x1E] = true;
    return put_on_bus(reg == 0x19 && bit(outputs(), BT_VIC2_IRQ) ? value | 0x80 : value);
}

static void write_register(unsigned reg, uint8_t value)
{
    put_on_bus(value);
    for (unsigned i = 0; reg == 0x17 && i < 8; i++) {
        model_sprite *s = &m.sprites[i];
        if (!bit(value, i) && !s->advance && m.cycle == 15)
            s->mc = (s->mc & s->base & 0x2A) | ((s->mc | s->base) & 0x15);
        s->advance |= !bit(value, i);
    }
    m.written = (int)reg;
    if (reg == 0x19)
        m.reg[reg] &= (uint8_t)~value;
    else if (reg != 0x13 && reg != 0x14 && reg != 0x1E && reg != 0x1F)
        m.reg[reg] = reg == 0x1A ? value % 16 : value;
}

/* ---- The comparison ---- */

/* The first is run only when it must be. The second draws, and the third follows every cycle. */
enum { LAZY, DRAWING, EAGER, CHIPS };

static bt_vic2 chips[CHIPS];
static bt_vic2_view views[CHIPS];
static uint32_t pixels[BT_VIC2_MOST_LINES][BT_VIC2_STRIDE];

static void begin(uint64_t *seed, bt_vic2_model kind)
{
    memset(&m, 0, sizeof m);
    m.kind = kind;
    m.cycle = 1;
    m.raster = KIND.lines - 1;
    m.written = -1;
    m.idle = m.border = m.vertical = m.vertical_next = true;
    for (size_t i = 0; i < sizeof memory; i++) {
        uint32_t bits = random_below(seed, 0x10000);
        memory[i] = colour_ram[i % 0x400] = (uint8_t)(bits & bits >> 8);
    }
    for (int i = 0; i < 8; i++)
        m.sprites[i].advance = true;
    for (int i = 0; i < CHIPS; i++) {
        bt_vic2_init(&chips[i], &(bt_vic2_config){.model = kind});
        views[i] = (bt_vic2_view){.colours = colour_ram, .pixels = i == DRAWING ? *pixels : NULL};
        for (size_t page = 0; page < 16; page++)
            views[i].pages[page] = memory + 0x1000 * page;
    }
}

static void pass_time(uint32_t cycles)
{
    for (int i = LAZY; i <= DRAWING; i++)
        assert_int_equal(bt_vic2_outputs(&chips[i]), outputs());
    bt_time due[] = {bt_vic2_next_event(&chips[LAZY]), bt_vic2_next_event(&chips[DRAWING])};
    bt_time fire_due = bt_vic2_type.next_fire(&chips[EAGER]);
    for (; cycles || m.ba; cycles -= cycles > 0) { /* the CPU stays off the bus while BA is low */
        unsigned flags = m.reg[0x19];
        tick();
        bt_vic2_run(&chips[EAGER], &views[EAGER], m.now);
        assert_true(m.reg[0x19] == flags || m.now >= fire_due);
        if (m.now >= fire_due)
            fire_due = bt_vic2_type.next_fire(&chips[EAGER]);
        for (int i = LAZY; i <= DRAWING; i++) {
            if (m.now >= due[i]) {
                bt_vic2_run(&chips[i], &views[i], m.now);
                due[i] = bt_vic2_next_event(&chips[i]);
            }
            assert_int_equal(bt_vic2_outputs(&chips[i]), outputs());
        }
    }
}

static void write_memory(uint64_t *seed)
{
    bt_vic2_range ranges[2];
    bt_vic2_fetches(&chips[EAGER], ranges);
    bt_vic2_range near = RANDOM_OF(seed, ranges);
    uint32_t address = random_below(seed, 2) ? near.address + random_below(seed, near.count)
                                             : m.bank << 14 | random_below(seed, 0x4000);
    for (int i = 0; i < CHIPS; i++)
        for (size_t r = 0; r < 2; r++)
            if (address - ranges[r].address < ranges[r].count)
                bt_vic2_run(&chips[i], &views[i], m.now);
    memory[address] = (uint8_t)random_below(seed, 256);
}

static void access(uint64_t *seed)
{
    static const uint8_t busy[] = {0x11, 0x11, 0x12, 0x15, 0x16, 0x17,
                                   0x19, 0x19, 0x1C, 0x1E, 0x1F};
    unsigned reg = random_below(seed, 2) ? RANDOM_OF(seed, busy) : random_below(seed, 0x30);
    unsigned action = random_below(seed, 16);
    uint8_t value = (uint8_t)random_below(seed, 256);
    if (((reg < 16 && reg % 2) || reg == 0x12) && value % 2)
        value = (uint8_t)(m.line + value / 128);
    if (reg == 0x11 && value % 5)
        value = (value & 0x2F) | 0x10;
    if (action < 3) {
        write_memory(seed);
    } else if (action < 6) {
        unsigned wanted = action == 3 ? m.bus : read_register(reg);
        for (int i = 0; i < CHIPS; i++)
            assert_int_equal(
                bt_vic2_read(&chips[i], &views[i], m.now, action == 3 ? BT_VIC2_OPEN_BUS : reg),
                wanted);
    } else if (action < 15) {
        write_register(reg, value);
        for (int i = 0; i < CHIPS; i++)
            bt_vic2_write(&chips[i], &views[i], m.now, reg, value);
    } else if (reg % 2) {
        unsigned line = value % 2;
        m.bank ^= 1U << line;
        for (int i = 0; i < CHIPS; i++)
            bt_vic2_set_pin(&chips[i], &views[i], m.now, BT_VIC2_VA14 + line, bit(m.bank, line));
    } else {
        m.pen_fell = m.pen_low = !m.pen_low;
        for (int i = 0; i < CHIPS; i++)
            bt_vic2_set_pin(&chips[i], &views[i], m.now, BT_VIC2_LP, !m.pen_low);
    }
}

static void assert_same_state(void)
{
    for (int i = 0; i < CHIPS; i++)
        bt_vic2_run(&chips[i], &views[i], m.now);
    for (const bt_field *field = bt_vic2_type.fields; field->name; field++)
        for (int i = 0; i < EAGER; i++)
            if (memcmp((char *)&chips[i] + field->offset, (char *)&chips[EAGER] + field->offset,
                       field->size * field->count) != 0)
                fail_msg("%s depends on the slicing, at %u:%u", field->name, m.line, m.cycle);
}

/* Each of the 16 colours must always be drawn the same, and unlike the others. */
static void assert_same_picture(void)
{
    static uint32_t palette[16];
    static bool is_known[16];
    for (unsigned y = 0; y < KIND.lines; y++) {
        for (unsigned x = 0; x < KIND.cycles * 8; x++) {
            unsigned colour = m.picture[y][x];
            for (unsigned other = 0; !is_known[colour] && other < 16; other++)
                assert_false(is_known[other] && palette[other] == pixels[y][x]);
            if (is_known[colour] && palette[colour] != pixels[y][x])
                fail_msg("pixel %u of line %u differs", x, y);
            is_known[colour] = true;
            palette[colour] = pixels[y][x];
        }
    }
}

TEST(random_accesses_give_the_same_reads_pins_and_pixels)
{
    static const uint32_t longest_gaps[] = {8, 40, 300, 4000};
    for (uint64_t round = 0; round < 10; round++) {
        uint64_t seed = round;
        begin(&seed, (bt_vic2_model)(round % COUNT(kinds)));
        for (bt_time frame = 2; frame < 7; frame++) {
            while (m.now < frame * KIND.cycles * KIND.lines) {
                pass_time(1 + random_below(&seed, longest_gaps[round % COUNT(longest_gaps)]));
                access(&seed);
                if (random_below(&seed, 20) == 0)
                    assert_same_state();
            }
            assert_same_state();
            assert_same_picture();
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_accesses_give_the_same_reads_pins_and_pixels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
