/* The root counters against a model that ticks every system clock and every edge of the video
 * clock, under seeded random accesses. */
#include "testing.h"

#include <beamtick/rootcounters.h>

enum { SYNC = 1, RESET = 8, ON_TARGET = 0x10, ON_FFFF = 0x20, REPEAT = 0x40, TOGGLE = 0x80 };

typedef struct {
    unsigned count, mode, target;
    unsigned hold;      /* cycles, after this one, in which edges are lost */
    unsigned gate_hold; /* the same for the system clock, which a closed gate holds up */
    bool held, clear, low, spent, released;
} naive_counter;

/* Positions count the edges of the video clock from the start of a line. */
typedef struct {
    unsigned line, x1, x2, dot, dots;
} naive_raster;

typedef struct {
    naive_counter counters[3];
    naive_raster raster;
    bt_ratio video; /* to the system clock */
    uint64_t cycle, moment, fraction;
    unsigned x;
    bool vblank;
} model;

static bool in_hblank(const model *m)
{
    return m->x < m->raster.x1 || m->x >= m->raster.x2;
}

static bool in_dot(const model *m)
{
    return m->x / m->raster.dot < m->raster.dots && m->x % m->raster.dot < m->raster.dot / 2;
}

static int sync_of(const naive_counter *c)
{
    return (c->mode & SYNC) && !c->released ? (int)(c->mode >> 1 & 3) : -1;
}

static bool is_open(const model *m, unsigned n)
{
    int sync = sync_of(&m->counters[n]);
    if (n == 2)
        return sync != 0 && sync != 3;
    bool blank = n == 0 ? in_hblank(m) : m->vblank;
    return sync == 0 ? !blank : sync == 2 ? blank : sync != 3;
}

static void take_edge(naive_counter *c, bool is_system_clock)
{
    if (c->gate_hold) {
        c->gate_hold--;
        return;
    }
    if (c->held)
        return;
    c->count = (c->count + 1) & 0xFFFF;
    bool target = c->count == (c->target == 0 && (c->mode & RESET) ? 1 : c->target);
    bool ffff = c->count == 0xFFFF;
    c->mode |= (target ? 0x800 : 0) | (ffff ? 0x1000 : 0);
    if (((target && (c->mode & ON_TARGET)) || (ffff && (c->mode & ON_FFFF))) && !c->spent) {
        c->low = c->mode & TOGGLE ? !c->low : true;
        c->spent = !(c->mode & REPEAT);
    }
    if (target && (c->mode & RESET)) {
        c->count = c->target;
        c->clear = true;
        c->held = !is_system_clock;
        *(is_system_clock ? &c->gate_hold : &c->hold) = 2;
    }
}

static void load(naive_counter *c, unsigned count, unsigned hold)
{
    c->count = count;
    c->hold = hold;
    c->held = hold;
    c->gate_hold = 0;
    c->clear = false;
}

static void blank_ends(naive_counter *c)
{
    if (sync_of(c) == 3)
        c->released = true;
    else if (sync_of(c) > 0)
        load(c, 0, 0);
}

static void video_edge(model *m, unsigned n, bool was_open)
{
    if ((m->counters[n].mode & 0x100) && was_open)
        take_edge(&m->counters[n], false);
}

static void tick(model *m)
{
    m->cycle++;
    for (unsigned n = 0; n < 3; n++) {
        naive_counter *c = &m->counters[n];
        c->count = c->clear ? 0 : c->count;
        c->clear = false;
        c->low &= (c->mode & TOGGLE) != 0;
        c->held = c->hold;
        c->hold -= c->held;
        bool slow = c->mode & (n == 2 ? 0x200 : 0x100);
        if (is_open(m, n) && (!slow || (n == 2 && m->cycle % 8 == 0)))
            take_edge(c, !slow);
    }
    for (m->fraction += m->video.clocks; m->fraction >= m->video.ticks;
         m->fraction -= m->video.ticks) {
        bool was_open = is_open(m, 0);
        bool was_blank = in_hblank(m);
        bool was_dot = in_dot(m);
        m->moment++;
        m->x = m->x + 1 == m->raster.line ? 0 : m->x + 1;
        if (in_dot(m) && !was_dot)
            video_edge(m, 0, was_open);
        if (in_hblank(m) && !was_blank)
            video_edge(m, 1, is_open(m, 1));
        if (!in_hblank(m) && was_blank)
            blank_ends(&m->counters[0]);
    }
}

static unsigned model_read(model *m, unsigned reg)
{
    naive_counter *c = &m->counters[reg / 4];
    unsigned value = reg % 4 == 0   ? c->count
                     : reg % 4 == 2 ? c->target
                                    : c->mode | (c->low ? 0 : 0x400);
    if (reg % 4 == 1)
        c->mode &= 0x3FF;
    return value;
}

static void model_write(model *m, unsigned reg, unsigned value)
{
    naive_counter *c = &m->counters[reg / 4];
    if (reg % 4 == 0) {
        load(c, reg < 8 && sync_of(c) == 2 && !is_open(m, reg / 4) ? 0 : value, 1);
    } else if (reg % 4 == 1) {
        c->mode = (c->mode & 0x1800) | (value & 0x3FF);
        c->low = c->spent = c->released = false;
        load(c, 0, 1);
    } else {
        c->target = value;
    }
}

static uint32_t model_outputs(const model *m)
{
    return (uint32_t)(m->counters[0].low | m->counters[1].low << 1 | m->counters[2].low << 2);
}

/* ---- The two side by side ---- */

typedef struct {
    model model;
    bt_rootcounters chip;
    uint32_t cycle_ticks;
    uint64_t seed;
    uint64_t pin_changes;
} pair;

static bt_time now(const pair *p)
{
    return p->model.cycle * p->cycle_ticks;
}

static void hand_over(pair *p, bt_rootcounters_pin pin, const naive_raster *raster)
{
    model *m = &p->model;
    bt_wave wave = {.first = m->moment - m->x,
                    .count = BT_ENDLESS,
                    .clock = {m->video.clocks, m->video.ticks * p->cycle_ticks}};
    bool was_dot = in_dot(m);
    bool was_blank = in_hblank(m);
    if (pin == BT_ROOTCOUNTERS_DOT_CLOCK) {
        wave.period = m->raster.dot = raster->dot;
        wave.burst = m->raster.dots = raster->dots;
        wave.width = raster->dot / 2;
        wave.burst_period = raster->line;
    } else {
        wave.first += m->raster.x1 = raster->x1;
        wave.width = (m->raster.x2 = raster->x2) - raster->x1;
        wave.period = raster->line;
        wave.rest = true;
    }
    if (in_dot(m) && !was_dot)
        video_edge(m, 0, is_open(m, 0));
    if (in_hblank(m) && !was_blank)
        video_edge(m, 1, is_open(m, 1));
    if (!in_hblank(m) && was_blank)
        blank_ends(&m->counters[0]);
    bt_rootcounters_set_wave(&p->chip, now(p), pin, &wave);
}

/* Lines that are short put more of the corners into each cycle. */
static void change_raster(pair *p)
{
    static const uint8_t dots[] = {8, 10, 14, 16, 20};
    naive_raster raster = {.line = p->model.raster.line, .dot = RANDOM_OF(&p->seed, dots)};
    raster.dots = raster.line / raster.dot;
    raster.x1 = 4 + random_below(&p->seed, raster.line / 3);
    raster.x2 = raster.x1 + 4 + random_below(&p->seed, raster.line - raster.x1 - 4);
    hand_over(p, BT_ROOTCOUNTERS_DOT_CLOCK, &raster);
    /* Two edges in one cycle are more than the chip is made for. */
    tick(&p->model);
    hand_over(p, BT_ROOTCOUNTERS_HBLANK, &raster);
}

/* The chip is either woken at its events, which must catch every change, or left asleep. */
static void pass_time(pair *p, uint64_t cycles, bool watching)
{
    for (; cycles; cycles--) {
        uint32_t before = model_outputs(&p->model);
        tick(&p->model);
        p->pin_changes += before != model_outputs(&p->model);
        if (watching && bt_rootcounters_next_event(&p->chip) <= now(p)) {
            bt_rootcounters_run(&p->chip, now(p));
            assert_true(bt_rootcounters_next_event(&p->chip) > now(p));
        }
        if (watching && bt_rootcounters_outputs(&p->chip) != model_outputs(&p->model))
            fail_msg("the requests differ in cycle %llu", (unsigned long long)p->model.cycle);
    }
}

static uint16_t random_number(pair *p)
{
    static const uint32_t limits[] = {3, 12, 60, 500, 3000, 0x10000};
    uint32_t number = random_below(&p->seed, RANDOM_OF(&p->seed, limits));
    return (uint16_t)(random_below(&p->seed, 5) ? number : ~number);
}

static void access_at_random(pair *p)
{
    unsigned reg = 4 * (random_below(&p->seed, 4) % 3) + random_below(&p->seed, 3);
    unsigned choice = random_below(&p->seed, 20);
    if (choice < 7) {
        uint16_t value =
            reg % 4 == 1 ? (uint16_t)random_below(&p->seed, 0x10000) : random_number(p);
        model_write(&p->model, reg, value);
        bt_rootcounters_write(&p->chip, now(p), reg, value);
    } else if (choice == 7) {
        change_raster(p);
    } else if (choice < 10) {
        p->model.vblank = !p->model.vblank;
        if (!p->model.vblank)
            blank_ends(&p->model.counters[1]);
        bt_rootcounters_set_pin(&p->chip, now(p), BT_ROOTCOUNTERS_VBLANK, p->model.vblank);
    } else {
        assert_int_equal(bt_rootcounters_read(&p->chip, now(p), reg), model_read(&p->model, reg));
    }
}

static void compare_all(const pair *p, uint64_t seed)
{
    for (unsigned reg = 0; reg < 11; reg += reg % 4 == 2 ? 2 : 1) {
        model copy = p->model;
        unsigned found = bt_rootcounters_peek(&p->chip, now(p), reg);
        if (found != model_read(&copy, reg))
            fail_msg("seed %llu, cycle %llu: register %u is %X, not %X; mode %X, target %X",
                     (unsigned long long)seed, (unsigned long long)copy.cycle, reg, found,
                     model_read(&copy, reg), copy.counters[reg / 4].mode,
                     copy.counters[reg / 4].target);
    }
}

static uint64_t run_pair(uint64_t seed, unsigned line, uint32_t longest_gap)
{
    pair p = {.seed = seed, .cycle_ticks = seed % 3 ? 1 : 3};
    p.model.video = (bt_ratio){seed % 2 ? 2 * 715909 : 2 * 709379, 451584};
    p.model.raster = (naive_raster){.line = line, .x2 = line, .dot = 8};
    bt_rootcounters_init(&p.chip, &(bt_rootcounters_config){p.cycle_ticks});
    change_raster(&p);
    for (unsigned step = 0; step < 300; step++) {
        const uint32_t gaps[] = {1, 4, 4, 40, 40, line, longest_gap};
        pass_time(&p, random_below(&p.seed, RANDOM_OF(&p.seed, gaps)), random_below(&p.seed, 2));
        compare_all(&p, seed);
        access_at_random(&p);
    }
    return p.pin_changes;
}

TEST(the_counters_equal_their_model_on_short_lines)
{
    uint64_t pin_changes = 0;
    for (unsigned seed = 1; seed <= 400; seed++)
        pin_changes += run_pair(seed, 41 + seed % 200, 1500);
    assert_true(pin_changes > 100000);
}

TEST(the_counters_equal_their_model_on_a_consoles_lines)
{
    uint64_t pin_changes = 0;
    for (unsigned seed = 1001; seed <= 1008; seed++)
        pin_changes += run_pair(seed, seed % 4 < 2 ? 6825 : 6810, 100000);
    assert_true(pin_changes > 100000);
}

/* Counter 0 on the quickest dots, with a reset at the target, is left alone for long. */
static void run_with_losses(uint64_t seed, bt_ratio video, unsigned line, uint32_t longest_gap)
{
    static const unsigned syncs[] = {0, 0, SYNC, SYNC, SYNC | 2, SYNC | 4, SYNC | 6};
    pair p = {.seed = seed, .cycle_ticks = seed % 3 ? 1 : 3};
    p.model.video = video;
    p.model.raster = (naive_raster){.line = line, .x2 = line, .dot = 8};
    bt_rootcounters_init(&p.chip, &(bt_rootcounters_config){p.cycle_ticks});
    naive_raster raster = {.line = line, .dot = 8, .dots = line / 8};
    raster.x1 = 4 + random_below(&p.seed, line / 3);
    raster.x2 = line - random_below(&p.seed, 2) * random_below(&p.seed, line / 3);
    hand_over(&p, BT_ROOTCOUNTERS_DOT_CLOCK, &raster);
    tick(&p.model);
    hand_over(&p, BT_ROOTCOUNTERS_HBLANK, &raster);
    for (unsigned step = 0; step < 8; step++) {
        const unsigned values[] = {
            random_below(&p.seed, 4) ? 0 : random_below(&p.seed, 0x10000),
            0x100 | RESET | RANDOM_OF(&p.seed, syncs) |
                (step % 4 ? ON_TARGET | REPEAT | TOGGLE : random_below(&p.seed, 16) << 4),
            random_below(&p.seed, step % 2 ? 5 : line / 4)};
        for (unsigned i = 1; i <= 3; i++) {
            model_write(&p.model, i % 3, values[i % 3]);
            bt_rootcounters_write(&p.chip, now(&p), i % 3, (uint16_t)values[i % 3]);
        }
        pass_time(&p, random_below(&p.seed, longest_gap), false);
        bt_rootcounters_run(&p.chip, now(&p));
        for (unsigned cycle = 0; cycle < 6; cycle++, tick(&p.model))
            compare_all(&p, seed);
    }
}

/* With these clocks the losses repeat within a few hundred lines. The last loses one or two. */
TEST(so_they_do_where_the_hold_loses_dots_and_the_losses_repeat)
{
    static const bt_ratio clocks[] = {{19, 6}, {22, 7}, {111, 35}, {67, 23}, {61, 13}};
    for (unsigned seed = 0; seed < 100; seed++)
        run_with_losses(seed, clocks[seed % COUNT(clocks)], 41 + seed, 20000);
}

TEST(and_at_640_wide_on_a_consoles_lines)
{
    for (unsigned seed = 0; seed < 4; seed++)
        run_with_losses(seed, (bt_ratio){seed % 2 ? 2 * 715909 : 2 * 709379, 451584},
                        seed < 2 ? 6825 : 6810, 600000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_counters_equal_their_model_on_short_lines),
        cmocka_unit_test(the_counters_equal_their_model_on_a_consoles_lines),
        cmocka_unit_test(so_they_do_where_the_hold_loses_dots_and_the_losses_repeat),
        cmocka_unit_test(and_at_640_wide_on_a_consoles_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
