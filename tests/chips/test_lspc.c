/* The LSPC alone: the vectors from the die, and a model that takes every pixel in five steps. */
#include "testing.h"

#include <beamtick/lspc.h>

#include <jansson.h>
#include <string.h>

enum { PIXEL_TICKS = 4, LINE = 384, ALL_LOADS = 0xE0 };

static bt_lspc lspc;

static void power_on(bool pal, bool reset_pending)
{
    bt_lspc_init(&lspc, &(bt_lspc_config){.pixel_ticks = PIXEL_TICKS, .pal = pal});
    if (!reset_pending)
        bt_lspc_write(&lspc, 0, BT_LSPC_IRQ_ACK, 1 << BT_LSPC_RESET);
}

/* The outputs at the end of a pixel, with the chip run only when it asks to be. */
static uint32_t outputs_after(uint64_t pixel)
{
    for (bt_time next; (next = bt_lspc_next_event(&lspc)) < (pixel + 1) * PIXEL_TICKS;) {
        assert_true(next > lspc.now);
        bt_lspc_run(&lspc, next);
    }
    return bt_lspc_outputs(&lspc);
}

/* ---- The vectors ---- */

static uint64_t number_at(const json_t *list, size_t row, size_t column)
{
    const json_t *number = json_array_get(json_array_get(list, row), column);
    return number ? (uint64_t)json_integer_value(number) : BT_NEVER;
}

static unsigned register_named(const json_t *name)
{
    unsigned reg = 0;
    while (strcmp(bt_lspc_type.register_names[reg], json_string_value(name)) != 0)
        reg++;
    return reg;
}

/* `phase` is the tick within its pixel at which each access is made. */
static void run_case(const json_t *c, unsigned phase)
{
    const char *name = json_string_value(json_object_get(c, "name"));
    const json_t *writes = json_object_get(c, "writes");
    const json_t *reads = json_object_get(c, "reads");
    const json_t *levels = json_object_get(c, "ipl");
    uint64_t pixels = (uint64_t)json_integer_value(json_object_get(c, "pixels"));
    power_on(strcmp(json_string_value(json_object_get(c, "video")), "pal") == 0,
             json_is_true(json_object_get(c, "reset_irq_pending")));
    size_t written = 0, read = 0, changed = 0;
    uint64_t level = 0;
    for (uint64_t pixel = 0; pixel < pixels;) {
        bt_time now = pixel * PIXEL_TICKS + phase;
        if (number_at(writes, written, 0) == pixel) {
            bt_lspc_write(&lspc, now,
                          register_named(json_array_get(json_array_get(writes, written), 1)),
                          (uint16_t)number_at(writes, written, 2));
            written++;
        }
        if (number_at(reads, read, 0) == pixel &&
            bt_lspc_read(&lspc, now, BT_LSPC_MODE) != number_at(reads, read++, 1))
            fail_msg("%s: the read in pixel %u", name, (unsigned)pixel);
        if (number_at(levels, changed, 0) == pixel)
            level = number_at(levels, changed++, 1);
        uint32_t outputs = outputs_after(pixel);
        if ((outputs & 1 ? 3U : outputs & 2 ? 2U : outputs >> 2) != level)
            fail_msg("%s: the level in pixel %u", name, (unsigned)pixel);
        pixel = bt_earlier(
            bt_earlier(bt_lspc_next_event(&lspc) / PIXEL_TICKS, number_at(levels, changed, 0)),
            bt_earlier(number_at(writes, written, 0), number_at(reads, read, 0)));
    }
    assert_int_equal(written + read + changed,
                     json_array_size(writes) + json_array_size(reads) + json_array_size(levels));
}

static void run_file(const char *path, size_t count)
{
    json_t *cases = json_load_file(path, 0, NULL);
    assert_int_equal(json_array_size(cases), count);
    for (size_t i = 0; i < count; i++)
        for (unsigned phase = 0; phase < PIXEL_TICKS; phase++)
            run_case(json_array_get(cases, i), phase);
    json_decref(cases);
}

TEST(every_vector_matches_wherever_in_its_pixel_an_access_falls)
{
    run_file(SOURCE_DIR "/tests/chips/lspc-vectors/edge.json", 111);
    run_file(SOURCE_DIR "/tests/chips/lspc-vectors/random.json", 60);
}

/* ---- The model ---- */

typedef struct {
    bool pal, stop, running, zero, signal;
    uint64_t pixel;
    uint32_t counter, reload;
    unsigned mode, flags, pins, low_writes, raster, x, animation, divider;
} model;

static void model_sense(model *m)
{
    bool signal = m->zero && (m->mode & BT_LSPC_TIMER_ENABLE);
    if (signal && !m->signal)
        m->flags |= 1 << BT_LSPC_TIMER;
    m->signal = signal;
}

static void model_pixel(model *m)
{
    m->pixel++;
    if (++m->x == LINE) {
        m->x = 0;
        m->raster = m->raster < 0x1FF ? m->raster + 1 : m->pal ? 0x0C8 : 0x0F8;
        if (m->raster == 0x100 && m->divider-- == 0) {
            m->divider = m->mode >> 8;
            m->animation = (m->animation + 1) % 8;
        }
    }
    bool vblank_line = m->raster == (m->pal ? 0x0C8U : 0x1F0U);
    m->low_writes <<= 1;
    m->zero = m->running && m->counter == 0;
    if ((m->zero && (m->mode & BT_LSPC_LOAD_AT_ZERO)) ||
        (vblank_line && m->x == 272 && (m->mode & BT_LSPC_LOAD_AT_VBLANK)) ||
        ((m->low_writes & 4) && (m->mode & BT_LSPC_LOAD_ON_WRITE)))
        m->counter = m->reload;
    else
        m->counter -= m->running;
    model_sense(m);
    if (vblank_line && m->x == 0)
        m->flags |= 1 << BT_LSPC_VBLANK;
    m->pins = m->flags;
    m->running = !(m->pal && m->stop && m->raster >= 0x0D0 && m->raster <= 0x0FF);
}

static void write_to_both(model *m, uint64_t *seed)
{
    static const unsigned limits[] = {2, 8, 400, 0x10000};
    unsigned reg = BT_LSPC_MODE + random_below(seed, 5);
    unsigned value = random_below(seed, reg == BT_LSPC_MODE        ? 0x400
                                        : reg == BT_LSPC_TIMER_LOW ? RANDOM_OF(seed, limits)
                                                                   : 8);
    if (reg == BT_LSPC_TIMER_HIGH) {
        value /= 7;
        m->reload = value << 16 | m->reload % 0x10000;
    } else if (reg == BT_LSPC_TIMER_LOW) {
        m->reload = (m->reload & 0xFFFF0000) | value;
        m->low_writes |= 1;
    } else if (reg == BT_LSPC_IRQ_ACK) {
        m->pins = m->flags &= ~value;
    } else if (reg == BT_LSPC_MODE) {
        m->mode = value;
    } else {
        m->stop = value & 1;
    }
    model_sense(m);
    bt_lspc_write(&lspc, m->pixel * PIXEL_TICKS + random_below(seed, PIXEL_TICKS), reg,
                  (uint16_t)value);
}

TEST(the_chip_equals_a_model_that_takes_every_pixel)
{
    static const unsigned pauses[] = {1, 1, 3, 3, 10, 10, 10, 500, 500, 3000, 3000, 20000};
    for (uint64_t round = 0; round < 8; round++) {
        uint64_t seed = round;
        model m = {.pal = round % 2,
                   .running = true,
                   .counter = UINT32_MAX,
                   .reload = UINT32_MAX,
                   .raster = 0x100};
        power_on(m.pal, false);
        for (unsigned step = 0; step < 3000; step++) {
            bool watched = random_below(&seed, 2);
            unsigned pause = step % 500 ? RANDOM_OF(&seed, pauses) : 900000;
            for (unsigned pixels = 1 + random_below(&seed, pause); pixels; pixels--) {
                model_pixel(&m);
                if (watched && pixels > 1 && outputs_after(m.pixel) != m.pins)
                    fail_msg("seed %u: the outputs in pixel %u", (unsigned)round,
                             (unsigned)m.pixel);
            }
            assert_int_equal(bt_lspc_peek(&lspc, m.pixel * PIXEL_TICKS, BT_LSPC_MODE),
                             m.raster << 7 | (unsigned)m.pal << 3 | m.animation);
            write_to_both(&m, &seed);
            assert_int_equal(outputs_after(m.pixel), m.pins);
            assert_int_equal(lspc.counter, m.counter);
        }
    }
}

/* ---- What neither shows ---- */

TEST(a_load_of_ffffffff_fires_after_2_to_the_32_pixels_with_no_event_between)
{
    power_on(false, false);
    bt_lspc_write(&lspc, 0, BT_LSPC_MODE, BT_LSPC_TIMER_ENABLE | BT_LSPC_LOAD_ON_WRITE);
    bt_lspc_write(&lspc, UINT64_C(100) * PIXEL_TICKS, BT_LSPC_TIMER_LOW, 0xFFFF);
    assert_int_equal(outputs_after(200000), 1 << BT_LSPC_VBLANK);
    uint64_t pixel = 100 + UINT64_C(0xFFFFFFFF) + 3;
    for (unsigned wraps = 0; wraps < 2; wraps++, pixel += UINT64_C(1) << 32) {
        assert_int_equal(bt_lspc_next_event(&lspc), pixel * PIXEL_TICKS + 2);
        assert_true(outputs_after(pixel) & 1 << BT_LSPC_TIMER);
        bt_lspc_write(&lspc, (pixel + 9) * PIXEL_TICKS, BT_LSPC_IRQ_ACK, 1 << BT_LSPC_TIMER);
        outputs_after(pixel + 9);
    }
}

TEST(vram_has_two_parts_and_the_increment_stays_within_each)
{
    power_on(false, false);
    bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_MODULO, 2);
    bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_ADDRESS, 0x7FFF);
    bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_DATA, 0x1111);
    bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_DATA, 0x2222);
    bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_ADDRESS, 0x8801);
    bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_DATA, 0x3333);
    const uint16_t expected[][2] = {{0x7FFF, 0x1111}, {0x0001, 0x2222}, {0x8001, 0x3333}};
    for (size_t i = 0; i < COUNT(expected); i++) {
        bt_lspc_write(&lspc, 0, BT_LSPC_VRAM_ADDRESS, expected[i][0]);
        assert_int_equal(bt_lspc_read(&lspc, 0, BT_LSPC_VRAM_DATA), expected[i][1]);
        assert_int_equal(bt_lspc_read(&lspc, 0, BT_LSPC_VRAM_ADDRESS), expected[i][1]);
    }
    assert_int_equal(bt_lspc_read(&lspc, 0, BT_LSPC_IRQ_ACK), 2);
}

TEST(a_reset_disables_the_timer_and_raises_its_own_request)
{
    power_on(false, false);
    bt_lspc_write(&lspc, 0, BT_LSPC_MODE, BT_LSPC_TIMER_ENABLE | ALL_LOADS);
    bt_lspc_write(&lspc, 8, BT_LSPC_TIMER_HIGH, 0);
    bt_lspc_write(&lspc, 16, BT_LSPC_TIMER_LOW, 100);
    bt_lspc_reset(&lspc, 100);
    assert_int_equal(outputs_after(300000), 1 << BT_LSPC_RESET | 1 << BT_LSPC_VBLANK);
}

TEST(enabling_while_the_zero_stands_reaches_the_pin_in_the_middle_of_the_next_pixel)
{
    enum { LOADS = BT_LSPC_LOAD_ON_WRITE | BT_LSPC_LOAD_AT_ZERO, PIN = 1 << BT_LSPC_TIMER };
    enum { MIDDLE = PIXEL_TICKS / 2 };
    for (unsigned was_pending = 0; was_pending < 2; was_pending++) {
        power_on(false, false);
        bt_lspc_write(&lspc, 0, BT_LSPC_MODE, was_pending ? LOADS | BT_LSPC_TIMER_ENABLE : LOADS);
        bt_lspc_write(&lspc, 0, BT_LSPC_TIMER_HIGH, 0);
        bt_lspc_write(&lspc, 0, BT_LSPC_TIMER_LOW, 9);
        bt_time zero = (bt_time)15 * PIXEL_TICKS;
        bt_lspc_write(&lspc, zero, BT_LSPC_MODE, LOADS);
        while (!lspc.zero)
            bt_lspc_run(&lspc, zero += PIXEL_TICKS);
        bt_lspc_write(&lspc, zero, BT_LSPC_IRQ_ACK, PIN);
        bt_lspc_write(&lspc, zero, BT_LSPC_MODE, LOADS | BT_LSPC_TIMER_ENABLE);
        for (unsigned tick = 1; tick < 2 * PIXEL_TICKS; tick++) {
            uint32_t before = bt_lspc_outputs(&lspc);
            bt_time announced = bt_lspc_next_event(&lspc);
            bt_lspc_run(&lspc, zero + tick);
            bool is_up = tick < MIDDLE ? was_pending : tick >= PIXEL_TICKS + MIDDLE;
            assert_int_equal(bt_lspc_outputs(&lspc), is_up ? PIN : 0);
            assert_true(bt_lspc_outputs(&lspc) == before || announced == zero + tick);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            enabling_while_the_zero_stands_reaches_the_pin_in_the_middle_of_the_next_pixel),
        cmocka_unit_test(every_vector_matches_wherever_in_its_pixel_an_access_falls),
        cmocka_unit_test(the_chip_equals_a_model_that_takes_every_pixel),
        cmocka_unit_test(a_load_of_ffffffff_fires_after_2_to_the_32_pixels_with_no_event_between),
        cmocka_unit_test(vram_has_two_parts_and_the_increment_stays_within_each),
        cmocka_unit_test(a_reset_disables_the_timer_and_raises_its_own_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
