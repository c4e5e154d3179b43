/* The GPU's raster, against its figures and against a model that ticks the video clock. */
#include "testing.h"

#include <beamtick/ps1gpu.h>

enum { PAL = 0x08, INTERLACED = 0x20, TALL = 0x04 };
enum { VBLANK = 1 << BT_PS1GPU_VBLANK, IRQ0 = 1 << BT_PS1GPU_IRQ0, IRQ1 = 1 << BT_PS1GPU_IRQ1 };

static const bt_ps1gpu_config ntsc = {BT_PS1GPU_NTSC_CLOCK};
static const bt_ps1gpu_config pal = {BT_PS1GPU_PAL_CLOCK};
static bt_ps1gpu gpu;
static bt_time now;

static void gp0(uint32_t word)
{
    bt_ps1gpu_write(&gpu, now, BT_PS1GPU_GP0, word);
}

static void gp1(uint32_t command, uint32_t argument)
{
    bt_ps1gpu_write(&gpu, now, BT_PS1GPU_GP1, command << 24 | argument);
}

static uint32_t status(void)
{
    return bt_ps1gpu_read(&gpu, now, BT_PS1GPU_GP1);
}

static void start(const bt_ps1gpu_config *console, uint32_t mode)
{
    now = 0;
    bt_ps1gpu_init(&gpu, console);
    gp1(8, mode);
}

/* Runs to the next rise of the pin, if there is one within three frames. */
static bool rises(uint32_t pin)
{
    for (bt_time end = now + 2000000; now < end;) {
        uint32_t before = bt_ps1gpu_outputs(&gpu);
        bt_ps1gpu_run(&gpu, now = bt_ps1gpu_next_event(&gpu));
        if (bt_ps1gpu_outputs(&gpu) & ~before & pin)
            return true;
    }
    return false;
}

TEST(ten_fields_last_as_long_as_the_consoles_clock_and_the_mode_say)
{
    static const struct {
        const bt_ps1gpu_config *console;
        uint32_t mode;
        bt_time cycles;
    } cases[] = {{&ntsc, 0, 5661208},   {&ntsc, INTERLACED, 5650446},
                 {&ntsc, PAL, 6744154}, {&ntsc, PAL | INTERLACED, 6711937},
                 {&pal, 0, 5713321},    {&pal, INTERLACED, 5702459},
                 {&pal, PAL, 6806236},  {&pal, PAL | INTERLACED, 6773722}};
    for (unsigned i = 0; i < COUNT(cases); i++) {
        start(cases[i].console, cases[i].mode);
        assert_true(rises(IRQ0));
        bt_time first = now;
        for (unsigned field = 0; field < 10; field++)
            assert_true(rises(IRQ0));
        assert_in_range(now - first, cases[i].cycles - 1, cases[i].cycles + 1);
    }
}

TEST(after_ten_years_the_beam_is_where_the_ratio_says)
{
    const uint64_t rounds = 13000; /* of 1,431,818 frames each, a whole number of cycles */
    start(&ntsc, 0);
    now = rounds * 263 * 6825 * 451584;
    bt_beam before = bt_ps1gpu_beam(&gpu, now - 1);
    bt_ps1gpu_run(&gpu, now);
    bt_beam beam = bt_ps1gpu_beam(&gpu, now);
    assert_true(beam.frame == rounds * 1431818 && beam.line == 0 && beam.dot == 0);
    assert_true(before.frame == beam.frame - 1 && before.line == 262 && before.dot == 852);
    beam = bt_ps1gpu_beam(&gpu, now - 1);
    assert_true(beam.frame == before.frame && beam.line == 262 && beam.dot == 852);
}

TEST(irq0_comes_on_entering_line_y2_and_not_at_all_beyond_the_last_line)
{
    start(&ntsc, 0);
    gp1(7, 200 << 10 | 40);
    gp1(3, 1);
    assert_true(rises(IRQ0));
    assert_int_equal(bt_ps1gpu_beam(&gpu, now - 1).line, 199);
    assert_int_equal(bt_ps1gpu_beam(&gpu, now).line, 200);
    gp1(7, 263 << 10 | 40);
    assert_false(rises(IRQ0));
    assert_true(rises(VBLANK));
}

TEST(an_empty_horizontal_range_is_one_long_blank)
{
    start(&ntsc, 0);
    gp1(6, 600 << 12 | 600);
    assert_true(bt_wave_level(bt_ps1gpu_wave(&gpu, BT_PS1GPU_HBLANK), 0));
    assert_int_equal(bt_wave_next_edge(bt_ps1gpu_wave(&gpu, BT_PS1GPU_HBLANK), 0), BT_NEVER);
}

TEST(a_reset_restores_the_ranges_and_the_status)
{
    start(&ntsc, 0x7F);
    gp0(0xE10007FF);
    gp0(0xE6000003);
    gp1(3, 0);
    gp1(6, 0);
    assert_int_equal(status(), 0x147F1FFF);
    gp1(0, 0);
    const bt_ps1gpu_raster *raster = bt_ps1gpu_present_raster(&gpu);
    assert_int_equal(status(), 0x14802000);
    assert_true(raster->x1 == 0x200 && raster->x2 == 0xC00 && raster->y1 == 16 &&
                raster->y2 == 256);
}

TEST(the_status_shows_the_mode_in_its_own_order)
{
    static const uint8_t bits[] = {17, 18, 19, 20, 21, 22, 16};
    for (unsigned i = 0; i < COUNT(bits); i++) {
        start(&ntsc, 1U << i);
        assert_int_equal(status() & 0x7F0000, 1U << bits[i]);
    }
}

TEST(the_dma_request_follows_the_direction)
{
    start(&ntsc, 0);
    for (uint32_t direction = 0; direction < 4; direction++) {
        gp1(4, direction);
        assert_int_equal(status() >> 29 & 3, direction);
        assert_int_equal(status() >> 25 & 1, direction == 1 || direction == 2);
    }
    gp0(0xC0000000);
    gp0(0);
    gp0(1 << 16 | 3);
    for (unsigned words = 0; words < 3; words++) {
        assert_int_equal(status() & 0x0A000000, words < 2 ? 0x0A000000 : 0);
        bt_ps1gpu_read(&gpu, now, BT_PS1GPU_GP0);
    }
}

TEST(bits_13_and_31_show_the_field_in_480i)
{
    start(&ntsc, INTERLACED | TALL);
    for (uint32_t field = 0; field < 4; field++) {
        now = field * 565045 + 100000;
        for (unsigned line = 0; line < 3; line++, now += 2153)
            assert_int_equal(status() & 0x80002000, field % 2 ? 0x80002000 : 0);
    }
}

TEST(only_a_command_requests_irq1_and_never_a_parameter)
{
    static const uint8_t commands[][2] = {{0x02, 2}, {0x20, 3},  {0x24, 6}, {0x28, 4}, {0x2C, 8},
                                          {0x30, 5}, {0x3C, 11}, {0x40, 2}, {0x50, 3}, {0x60, 2},
                                          {0x64, 3}, {0x68, 1},  {0x7C, 2}, {0x80, 3}, {0xE1, 0}};
    start(&ntsc, 0);
    for (unsigned i = 0; i < COUNT(commands); i++) {
        gp0((uint32_t)commands[i][0] << 24);
        for (unsigned word = 0; word <= commands[i][1]; word++) {
            assert_int_equal(bt_ps1gpu_outputs(&gpu) & IRQ1, 0);
            gp0(0x1F000000);
        }
        assert_true((bt_ps1gpu_outputs(&gpu) & IRQ1) && (status() >> 24 & 1));
        gp1(2, 0);
    }
}

TEST(an_image_and_a_polyline_end_where_they_should)
{
    static const uint32_t words[] = {0xA0000000, 0, 1 << 16 | 3, 0x1F000000, 0x1F000000, 0x48000000,
                                     0,          0, 0x1F000000,  0x1F000000, 0x55555555};
    start(&ntsc, 0);
    for (unsigned i = 0; i < COUNT(words); i++)
        gp0(words[i]);
    assert_int_equal(bt_ps1gpu_outputs(&gpu) & IRQ1, 0);
    gp0(0x1F000000);
    assert_int_equal(bt_ps1gpu_outputs(&gpu) & IRQ1, IRQ1);
}

/* ---- The model. It counts half video clocks. ---- */

typedef struct {
    uint32_t fraction, x, line, mode, x1, x2, y1, y2;
    uint64_t frame;
    bool vblank;
} model;

static uint32_t line_length(const model *m)
{
    return m->mode & PAL ? 6810 : 6825;
}

static void tick(model *m)
{
    for (m->fraction += 2 * 715909; m->fraction >= 451584; m->fraction -= 451584) {
        uint32_t lines = m->mode & PAL ? 314 : 263;
        if (m->mode & INTERLACED)
            lines = (m->mode & PAL ? 313 : 263) - (uint32_t)(m->frame % 2);
        if (++m->x < line_length(m))
            continue;
        m->x = 0;
        if (++m->line >= lines) {
            m->line = 0;
            m->frame++;
        }
        m->vblank = m->line < m->y1 || m->line >= m->y2;
    }
}

static void write_at_random(model *m, uint64_t *seed)
{
    uint32_t command = 6 + random_below(seed, 3);
    if (command == 6) {
        m->x1 = random_below(seed, 1500);
        m->x2 = random_below(seed, 4096);
        gp1(6, m->x2 << 12 | m->x1);
    } else if (command == 7) {
        m->y1 = random_below(seed, 100);
        m->y2 = random_below(seed, 330);
        gp1(7, m->y2 << 10 | m->y1);
    } else {
        m->mode = random_below(seed, 128);
        m->x = (uint32_t)bt_earlier(m->x, line_length(m) - 1);
        gp1(8, m->mode);
    }
}

static void compare(const model *m)
{
    static const uint32_t clocks[] = {10, 8, 5, 4};
    static const uint32_t dots[][5] = {{341, 426, 682, 853, 487}, {340, 426, 681, 851, 486}};
    uint32_t dot = m->mode & 0x40 ? 7 : clocks[m->mode % 4];
    bool in_dot = m->x % (2 * dot) < dot &&
                  m->x / (2 * dot) < dots[(m->mode & PAL) != 0][m->mode & 0x40 ? 4 : m->mode % 4];
    bt_beam beam = bt_ps1gpu_beam(&gpu, now);
    assert_true(beam.frame == m->frame && beam.line == m->line && beam.dot == m->x / 8);
    assert_int_equal(bt_wave_level(bt_ps1gpu_wave(&gpu, BT_PS1GPU_DOT_CLOCK), now), in_dot);
    assert_int_equal(bt_wave_level(bt_ps1gpu_wave(&gpu, BT_PS1GPU_HBLANK), now),
                     m->x < 2 * m->x1 || m->x >= 2 * m->x2);
}

TEST(the_raster_equals_its_model_under_random_writes)
{
    uint64_t seed = 1;
    model m = {.x1 = 0x200, .x2 = 0xC00, .y1 = 16, .y2 = 256, .vblank = true};
    start(&ntsc, 0);
    for (unsigned step = 0; step < 300; step++) {
        bt_time due = bt_ps1gpu_next_event(&gpu);
        for (uint32_t cycles = random_below(&seed, step % 8 ? 3000 : 800000); cycles; cycles--) {
            tick(&m);
            if (++now == due) {
                bt_ps1gpu_run(&gpu, now);
                due = bt_ps1gpu_next_event(&gpu);
            }
            if (((bt_ps1gpu_outputs(&gpu) & VBLANK) != 0) != m.vblank)
                fail_msg("vblank differs on line %u", m.line);
            if (cycles < 200 || now % 997 == 0)
                compare(&m);
        }
        write_at_random(&m, &seed);
    }
    assert_true(m.frame > 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ten_fields_last_as_long_as_the_consoles_clock_and_the_mode_say),
        cmocka_unit_test(after_ten_years_the_beam_is_where_the_ratio_says),
        cmocka_unit_test(irq0_comes_on_entering_line_y2_and_not_at_all_beyond_the_last_line),
        cmocka_unit_test(an_empty_horizontal_range_is_one_long_blank),
        cmocka_unit_test(a_reset_restores_the_ranges_and_the_status),
        cmocka_unit_test(the_status_shows_the_mode_in_its_own_order),
        cmocka_unit_test(the_dma_request_follows_the_direction),
        cmocka_unit_test(bits_13_and_31_show_the_field_in_480i),
        cmocka_unit_test(only_a_command_requests_irq1_and_never_a_parameter),
        cmocka_unit_test(an_image_and_a_polyline_end_where_they_should),
        cmocka_unit_test(the_raster_equals_its_model_under_random_writes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
