/* GLUE against a model that looks at every cycle, under seeded random accesses. */
#include "testing.h"

#include <beamtick/glue.h>

enum { CYCLE_TICKS = 3 };

typedef struct {
    bt_time now;
    uint64_t frame;
    unsigned line, cycle, line_cycles, frame_lines;
    bool horizontal, vertical, began_mono;
    unsigned sync, resolution, requests;
    uint32_t base, counter;
    unsigned display_history; /* DE in the last cycles, the latest in bit 0 */
} model;

static void model_compare_horizontal(model *m, unsigned moment, unsigned hz)
{
    if (moment == 4)
        m->began_mono = hz == 71;
    if (moment == (hz == 71 ? 4 : hz == 60 ? 52 : 56))
        m->horizontal = true;
    if (moment == 54)
        m->line_cycles = hz == 71 && m->began_mono ? 224 : m->sync & 2 ? 512 : 508;
    if (moment == (hz == 71 ? 164 : hz == 60 ? 372 : 376) || moment == m->line_cycles - 50)
        m->horizontal = false;
}

static void model_compare_vertical(model *m, unsigned moment, unsigned hz)
{
    if (m->line == 0 && moment <= 64)
        m->frame_lines = hz == 71 ? 501 : hz == 60 ? 263 : 313;
    if (moment != (m->line_cycles == 224 ? 222 : 502))
        return;
    if (m->line + 1 == (hz == 50 ? 63 : 34))
        m->vertical = true;
    if (m->line + 1 == (hz == 71 ? 434 : hz == 60 ? 234 : 263) || m->line + 4 >= m->frame_lines)
        m->vertical = false;
}

/* A comparison sees the writes of its own cycle, and acts in the next. */
static void model_tick(model *m)
{
    unsigned hz = m->resolution & 2 ? 71 : m->sync & 2 ? 50 : 60;
    model_compare_horizontal(m, m->cycle, hz);
    model_compare_vertical(m, m->cycle, hz);
    m->now += CYCLE_TICKS;
    if (++m->cycle == m->line_cycles) {
        m->cycle = 0;
        m->requests |= 1 << BT_GLUE_HBL;
        if (++m->line == m->frame_lines) {
            m->line = 0;
            m->frame++;
        }
    }
    m->display_history = m->display_history << 1 | (m->horizontal && m->vertical);
    if (m->cycle % 4 == 0 && (m->display_history >> 10 & 1))
        m->counter = (m->counter + 2) & 0x3FFFFF;
    bool vbl = m->line == 0 && m->cycle == 64;
    if (vbl)
        m->requests |= 1 << BT_GLUE_VBL;
    if (m->frame_lines == 501 ? vbl : m->line + 3 == m->frame_lines && m->cycle == 56)
        m->counter = m->base;
}

/* The chip is run only when it asks to be, and its pins must be right in every cycle. */
static void run_both(model *m, bt_glue *glue, unsigned cycles)
{
    for (bt_time next = bt_glue_next_event(glue); cycles; cycles--) {
        model_tick(m);
        assert_true(next >= m->now);
        if (next == m->now) {
            bt_glue_run(glue, next);
            next = bt_glue_next_event(glue);
        }
        if (bt_glue_outputs(glue) != m->requests ||
            bt_wave_level(bt_glue_display_enable(glue), m->now) != (m->display_history & 1))
            fail_msg("pins differ in line %u, cycle %u", m->line, m->cycle);
    }
}

static void assert_same_position(const model *m, const bt_glue *glue)
{
    bt_beam beam = bt_glue_beam(glue, m->now);
    assert_int_equal(beam.frame, m->frame);
    assert_int_equal(beam.line, m->line);
    assert_int_equal(beam.dot, m->cycle);
    for (unsigned i = 0; i < 3; i++)
        assert_int_equal(bt_glue_peek(glue, m->now, BT_GLUE_COUNTER_LOW - 2 * i),
                         (uint8_t)(m->counter >> 8 * i));
}

static void do_something(model *m, bt_glue *glue, uint64_t *seed)
{
    uint8_t value = (uint8_t)random_below(seed, 256);
    unsigned choice = random_below(seed, 10);
    if (choice < 4) {
        bt_glue_write(glue, m->now, BT_GLUE_SYNC, value);
        m->sync = value;
    } else if (choice < 7) {
        m->resolution = choice == 4 ? value : 0;
        bt_glue_write(glue, m->now, BT_GLUE_RESOLUTION, (uint8_t)m->resolution);
    } else if (choice < 8) {
        bt_glue_write(glue, m->now, BT_GLUE_BASE_HIGH, value);
        bt_glue_write(glue, m->now, BT_GLUE_BASE_MIDDLE, value);
        m->base = value * 0x10100U & 0x3FFFFF;
    } else {
        bt_glue_acknowledge(glue, m->now, (bt_glue_pin)(choice - 8));
        m->requests &= ~(1U << (choice - 8));
    }
}

/* Half the time, goes to where a switch matters. */
static void wait_at_random(model *m, bt_glue *glue, uint64_t *seed)
{
    static const unsigned pauses[] = {4, 20, 20, 600, 600, 20000};
    static const unsigned moments[] = {4, 52, 54, 56, 64, 164, 174, 222, 372, 376, 460, 502};
    static const unsigned lines[] = {0, 33, 62, 233, 259, 262, 309, 433};
    unsigned choice = random_below(seed, 40);
    if (choice < 20) {
        run_both(m, glue, random_below(seed, RANDOM_OF(seed, pauses)));
        return;
    }
    for (unsigned line = RANDOM_OF(seed, lines); choice == 20 && m->line != line % m->frame_lines;)
        run_both(m, glue, 200);
    unsigned cycle = RANDOM_OF(seed, moments) - 2 + random_below(seed, 5);
    run_both(m, glue, (cycle + m->line_cycles - m->cycle) % m->line_cycles);
}

TEST(the_chip_equals_a_model_that_looks_at_every_cycle)
{
    for (uint64_t round = 0; round < 6; round++) {
        uint64_t seed = round;
        model m = {.line_cycles = 508, .frame_lines = 263};
        bt_glue glue;
        bt_glue_init(&glue, &(bt_glue_config){.cycle_ticks = CYCLE_TICKS});
        for (unsigned step = 0; step < 2000; step++) {
            wait_at_random(&m, &glue, &seed);
            assert_same_position(&m, &glue);
            do_something(&m, &glue, &seed);
        }
    }
}

TEST(a_chip_left_alone_for_frames_catches_up_with_the_model)
{
    uint64_t seed = 1;
    model m = {.line_cycles = 508, .frame_lines = 263};
    bt_glue glue;
    bt_glue_init(&glue, &(bt_glue_config){.cycle_ticks = CYCLE_TICKS});
    for (unsigned step = 0; step < 80; step++) {
        for (unsigned cycles = random_below(&seed, 700000); cycles; cycles--)
            model_tick(&m);
        assert_same_position(&m, &glue);
        do_something(&m, &glue, &seed);
        run_both(&m, &glue, 3000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_chip_equals_a_model_that_looks_at_every_cycle),
        cmocka_unit_test(a_chip_left_alone_for_frames_catches_up_with_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
