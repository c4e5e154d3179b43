/* The VIC-II, against the figures in docs/c64.md. */
#include "testing.h"

#include <beamtick/vic2.h>

#include <string.h>

enum { SCREEN = 0x0400, CHARACTERS = 0x1000, SHAPE = 0x2000, SCREEN_ON = 0x1B };

static bt_vic2 vic;
static bt_vic2_view view;
static const bt_vic2_geometry *geometry;
static uint8_t memory[0x10000];
static uint8_t colours[0x400];

static bt_time at(unsigned line, unsigned cycle)
{
    return (bt_time)line * geometry->line_cycles + cycle - 1;
}

static void put(bt_time now, unsigned reg, unsigned value)
{
    bt_vic2_write(&vic, &view, now, reg, (uint8_t)value);
}

static unsigned get(bt_time now, unsigned reg)
{
    return bt_vic2_read(&vic, &view, now, reg);
}

static unsigned peek(bt_time now, unsigned reg)
{
    return bt_vic2_peek(&vic, &view, now, reg);
}

/* A blank screen, and solid sprites. */
static void begin(bt_vic2_model model, unsigned control)
{
    const uint8_t registers[BT_VIC2_REGISTERS] = {[BT_VIC2_CONTROL_1] = (uint8_t)control,
                                                  [BT_VIC2_RASTER] = 200,
                                                  [BT_VIC2_CONTROL_2] = 0x08,
                                                  [BT_VIC2_MEMORY] = 0x14};
    memset(memory, 0, sizeof memory);
    memset(memory + SHAPE, 0xFF, 63);
    memset(memory + SCREEN + 0x3F8, SHAPE / 64, 8);
    view.colours = colours;
    for (size_t page = 0; page < 16; page++)
        view.pages[page] = memory + page * 0x1000;
    geometry = bt_vic2_geometry_of(model);
    bt_vic2_init(&vic, &(bt_vic2_config){model, .registers = registers});
}

static void place(unsigned sprites, unsigned x, unsigned y)
{
    for (unsigned i = 0; i < 8; i++) {
        put(1, BT_VIC2_SPRITE_X + 2 * i, x);
        put(1, BT_VIC2_SPRITE_Y + 2 * i, y);
    }
    put(1, BT_VIC2_SPRITE_X_HIGH, x > 255 ? 0xFF : 0);
    put(1, BT_VIC2_SPRITE_ENABLE, sprites);
}

static bool output(bt_time now, unsigned pin)
{
    bt_vic2_run(&vic, &view, now);
    return bt_vic2_outputs(&vic) >> pin & 1;
}

static unsigned stolen(bt_time from, bt_time to)
{
    unsigned count = 0;
    for (bt_time now = from; now < to; now++)
        count += output(now, BT_VIC2_BA);
    return count;
}

static void assert_ba_low(bt_time first, bt_time last)
{
    assert_false(output(first - 1, BT_VIC2_BA));
    assert_int_equal(stolen(first, last + 1), last + 1 - first);
    assert_false(output(last + 1, BT_VIC2_BA));
}

TEST(unused_bits_read_as_ones)
{
    static const uint8_t wanted[][2] = {{0x16, 0xC0}, {0x18, 1},    {0x19, 0x70}, {0x1A, 0xF0},
                                        {0x20, 0xF0}, {0x2E, 0xF0}, {0x2F, 0xFF}, {0x3F, 0xFF}};
    begin(BT_VIC2_6569, 0);
    for (size_t i = 0; i < COUNT(wanted); i++) {
        put(10, wanted[i][0], 0);
        assert_int_equal(get(10, wanted[i][0]), wanted[i][1]);
    }
}

TEST(the_last_line_is_still_read_in_cycle_1_of_line_0)
{
    static const unsigned frames[][3] = {
        {BT_VIC2_6569, 63, 312}, {BT_VIC2_6567R8, 65, 263}, {BT_VIC2_6567R56A, 64, 262}};
    for (size_t i = 0; i < COUNT(frames); i++) {
        begin((bt_vic2_model)frames[i][0], 0);
        bt_time frame = (bt_time)frames[i][1] * frames[i][2];
        assert_int_equal(get(frame, BT_VIC2_RASTER), frames[i][2] - 1 - 256);
        assert_int_equal(get(frame, BT_VIC2_CONTROL_1), 0x80);
        assert_int_equal(get(frame + 1, BT_VIC2_RASTER), 0);
    }
}

/* floooh/chips raises none. VirtualC64 and Hoxs64 once raised it a cycle early. */
TEST(writing_the_present_line_interrupts_in_the_next_cycle)
{
    begin(BT_VIC2_6569, 0);
    put(10, BT_VIC2_IRQ_MASK, 1);
    put(at(100, 30), BT_VIC2_RASTER, 100);
    assert_false(output(at(100, 30), BT_VIC2_IRQ));
    assert_int_equal(bt_vic2_next_event(&vic), at(100, 31));
    assert_true(output(at(100, 31), BT_VIC2_IRQ));
}

/* VirtualC64 once got the music of Train Robbers wrong by this. */
TEST(only_a_change_from_unequal_to_equal_interrupts)
{
    for (unsigned cycle = 62; cycle <= 63; cycle++) {
        begin(BT_VIC2_6569, 0);
        put(at(200, 5), BT_VIC2_IRQ_FLAGS, 1);
        put(at(200, 10), BT_VIC2_RASTER, 200);
        assert_int_equal(get(at(200, 20), BT_VIC2_IRQ_FLAGS), 0x70);
        put(at(200, cycle), BT_VIC2_RASTER, 201);
        assert_int_equal(get(at(202, 1), BT_VIC2_IRQ_FLAGS), cycle == 62 ? 0x71 : 0x70);
    }
}

TEST(a_bad_line_takes_cycles_12_to_54_on_every_model)
{
    for (unsigned model = 0; model <= BT_VIC2_6567R56A; model++) {
        begin((bt_vic2_model)model, SCREEN_ON);
        assert_int_equal(bt_vic2_next_event(&vic), at(0x33, 12));
        assert_ba_low(at(0x33, 12), at(0x33, 54));
        assert_int_equal(stolen(at(0x34, 1), at(geometry->lines, 1)), 24 * 43);
    }
}

TEST(den_counts_only_in_line_48)
{
    for (unsigned line = 47; line <= 49; line++) {
        begin(BT_VIC2_6569, SCREEN_ON & ~0x10);
        put(at(line, 20), BT_VIC2_CONTROL_1, SCREEN_ON);
        put(at(line, 21), BT_VIC2_CONTROL_1, SCREEN_ON & ~0x10);
        assert_int_equal(stolen(at(50, 1), at(300, 1)), line == 48 ? 25 * 43 : 0);
    }
}

TEST(a_bad_line_made_in_mid_line_reads_ff_for_three_cycles)
{
    begin(BT_VIC2_6569, SCREEN_ON);
    memory[CHARACTERS + 0xFF * 8 + 1] = 0x5A;
    put(at(0x34, 30), BT_VIC2_CONTROL_1, SCREEN_ON + 1);
    for (unsigned cycle = 31; cycle <= 35; cycle++)
        assert_int_equal(peek(at(0x34, cycle), BT_VIC2_OPEN_BUS),
                         cycle >= 32 && cycle <= 34 ? 0x5A : 0);
    assert_ba_low(at(0x34, 31), at(0x34, 54));
}

TEST(each_sprite_takes_five_cycles_about_its_pointer_fetch)
{
    static const unsigned pointer_cycles[][9] = {{BT_VIC2_6569, 58, 60, 62, 1, 3, 5, 7, 9},
                                                 {BT_VIC2_6567R8, 59, 61, 63, 65, 2, 4, 6, 8},
                                                 {BT_VIC2_6567R56A, 59, 61, 63, 1, 3, 5, 7, 9}};
    for (size_t model = 0; model < COUNT(pointer_cycles); model++) {
        for (unsigned i = 0; i < 8; i++) {
            unsigned cycle = pointer_cycles[model][1 + i];
            begin((bt_vic2_model)pointer_cycles[model][0], 0);
            place(1U << i, 100, 100);
            bt_time fetch = at(cycle < 10 ? 101 : 100, cycle);
            assert_int_equal(peek(fetch, BT_VIC2_OPEN_BUS), SHAPE / 64);
            assert_ba_low(fetch - 3, fetch + 1);
        }
    }
}

TEST(sprites_share_their_cycles_for_21_lines_or_42_and_outlast_their_enable_bit)
{
    static const unsigned costs[][2] = {{0x01, 5}, {0x03, 7}, {0x05, 9}, {0x09, 10}, {0xFF, 19}};
    for (size_t i = 0; i < COUNT(costs); i++) {
        for (unsigned is_tall = 0; is_tall < 2; is_tall++) {
            begin(BT_VIC2_6569, 0);
            place(costs[i][0], 100, 100);
            put(10, BT_VIC2_SPRITE_Y_EXPAND, is_tall ? 0xFF : 0);
            put(at(101, 20), BT_VIC2_SPRITE_ENABLE, 0);
            assert_int_equal(stolen(at(101, 20), at(200, 1)), (is_tall ? 41 : 20) * costs[i][1]);
        }
    }
}

TEST(a_sprite_above_line_56_starts_twice_in_a_pal_frame)
{
    for (unsigned y = 55; y <= 56; y++) {
        begin(BT_VIC2_6569, 0);
        place(1, 100, y);
        assert_int_equal(stolen(at(312, 1), at(624, 1)), (y == 55 ? 2 : 1) * 21 * 5);
    }
}

/* MC 3 and MCBASE 0 give 1. From there it takes 42 rows to reach 63, once round the counter. */
TEST(a_crunch_in_cycle_15_makes_a_sprite_longer)
{
    for (unsigned cycle = 14; cycle <= 15; cycle++) {
        begin(BT_VIC2_6569, 0);
        place(1, 100, 100);
        put(10, BT_VIC2_SPRITE_Y_EXPAND, 1);
        put(at(101, cycle), BT_VIC2_SPRITE_Y_EXPAND, 0);
        assert_int_equal(stolen(at(101, 20), at(200, 1)), (cycle == 15 ? 42 : 20) * 5);
    }
}

TEST(the_first_half_of_a_cycle_fetches_refresh_graphics_or_idle_bytes)
{
    begin(BT_VIC2_6569, 0x40);
    for (unsigned i = 0; i < 256; i++)
        memory[0x3F00 + i] = (uint8_t)i;
    memory[0x39FF] = 0x39;
    assert_int_equal(get(at(0, 12), BT_VIC2_OPEN_BUS), 0xFE);
    assert_int_equal(get(at(2, 15), BT_VIC2_OPEN_BUS), 0xFF - 14);
    assert_int_equal(get(at(2, 16), BT_VIC2_OPEN_BUS), 0x39);
    assert_int_equal(get(at(2, 55), BT_VIC2_OPEN_BUS), 0x39);
    assert_int_equal(get(at(2, 56), BT_VIC2_OPEN_BUS), 0xFF);
}

TEST(sprites_collide_in_cycle_15_plus_x_over_8_of_the_line_after_y_even_in_the_border)
{
    static const unsigned xs[] = {0, 7, 8, 100, 343};
    for (size_t i = 0; i < COUNT(xs); i++) {
        begin(BT_VIC2_6569, 0);
        place(0x81, xs[i], 20);
        put(10, BT_VIC2_IRQ_MASK, 4);
        while (!(bt_vic2_outputs(&vic) >> BT_VIC2_IRQ & 1))
            bt_vic2_run(&vic, &view, bt_vic2_next_event(&vic));
        assert_int_equal(vic.now, at(21, 15 + xs[i] / 8));
        assert_int_equal(get(vic.now, BT_VIC2_HIT_SPRITE), 0x81);
    }
}

TEST(a_hit_in_the_cycle_after_a_read_is_lost)
{
    for (unsigned early = 1; early <= 2; early++) {
        begin(BT_VIC2_6569, 0);
        memset(memory + SHAPE + 1, 0, 62);
        place(3, 80, 100);
        get(at(101, 25) - early, BT_VIC2_HIT_SPRITE);
        assert_int_equal(get(at(150, 1), BT_VIC2_HIT_SPRITE), early == 1 ? 0 : 3);
    }
}

TEST(there_is_no_second_collision_interrupt_until_the_register_is_read)
{
    begin(BT_VIC2_6569, 0);
    place(3, 80, 100);
    put(at(105, 1), BT_VIC2_IRQ_FLAGS, 4);
    assert_int_equal(get(at(110, 1), BT_VIC2_IRQ_FLAGS), 0x70);
    get(at(110, 2), BT_VIC2_HIT_SPRITE);
    assert_int_equal(get(at(111, 1), BT_VIC2_IRQ_FLAGS), 0x74);
}

TEST(foreground_is_a_one_or_a_pair_of_10_or_11_whatever_the_priority)
{
    static const struct {
        uint8_t bits, control_2, hits;
    } cases[] = {{0, 0x08, 0}, {0x55, 0x08, 1}, {0x55, 0x18, 0}, {0xAA, 0x18, 1}, {0xFF, 0x18, 1}};
    memset(colours, 8, sizeof colours);
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        begin(BT_VIC2_6569, SCREEN_ON);
        memset(memory + CHARACTERS, cases[i / 2].bits, 8);
        place(1, 100, 100);
        put(10, BT_VIC2_CONTROL_2, cases[i / 2].control_2);
        put(11, BT_VIC2_SPRITE_BEHIND, i % 2);
        assert_int_equal(get(at(150, 1), BT_VIC2_HIT_BACKGROUND), cases[i / 2].hits);
        assert_int_equal(get(at(150, 2), BT_VIC2_IRQ_FLAGS), 0x70 | cases[i / 2].hits << 1);
    }
}

TEST(the_lower_border_has_no_foreground_unless_it_is_opened)
{
    for (unsigned opened = 0; opened < 2; opened++) {
        begin(BT_VIC2_6569, SCREEN_ON);
        memory[0x3FFF] = 0xFF;
        place(1, 100, 252);
        put(at(249, 1), BT_VIC2_CONTROL_1, opened ? SCREEN_ON & ~0x08 : SCREEN_ON);
        assert_int_equal(get(at(300, 1), BT_VIC2_HIT_BACKGROUND), opened);
    }
}

TEST(the_pen_latches_one_less_on_the_8565_and_d5_if_held_on_the_r8)
{
    for (unsigned is_new = 0; is_new < 2; is_new++) {
        begin(is_new ? BT_VIC2_8565 : BT_VIC2_6569, 0);
        bt_vic2_set_pin(&vic, &view, at(100, 30), BT_VIC2_LP, false);
        assert_int_equal(get(at(100, 31), BT_VIC2_PEN_X), 70 - is_new);
    }
    begin(BT_VIC2_6567R8, 0);
    bt_vic2_set_pin(&vic, &view, at(100, 30), BT_VIC2_LP, false);
    assert_int_equal(get(at(263, 2), BT_VIC2_PEN_X), 0xD5);
}

TEST(the_6569r1_flags_the_pen_only_if_it_is_held_into_the_next_frame)
{
    begin(BT_VIC2_6569R1, 0);
    bt_vic2_set_pin(&vic, &view, at(100, 30), BT_VIC2_LP, false);
    assert_int_equal(get(at(101, 1), BT_VIC2_PEN_X), 70);
    assert_int_equal(get(at(312, 1), BT_VIC2_IRQ_FLAGS) & 8, 0);
    assert_int_equal(get(at(312, 2), BT_VIC2_IRQ_FLAGS) & 8, 8);
}

/* At X = $188 they start in cycle 1, and fetch their last row later in line 121. */
TEST(sprites_that_fetch_after_showing_are_over_in_line_y_plus_22)
{
    begin(BT_VIC2_6569, 0);
    place(0xC0, 0x188, 100);
    assert_int_equal(get(at(121, 61), BT_VIC2_HIT_SPRITE), 0xC0);
    assert_int_equal(get(at(124, 1), BT_VIC2_HIT_SPRITE), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unused_bits_read_as_ones),
        cmocka_unit_test(the_last_line_is_still_read_in_cycle_1_of_line_0),
        cmocka_unit_test(writing_the_present_line_interrupts_in_the_next_cycle),
        cmocka_unit_test(only_a_change_from_unequal_to_equal_interrupts),
        cmocka_unit_test(a_bad_line_takes_cycles_12_to_54_on_every_model),
        cmocka_unit_test(den_counts_only_in_line_48),
        cmocka_unit_test(a_bad_line_made_in_mid_line_reads_ff_for_three_cycles),
        cmocka_unit_test(each_sprite_takes_five_cycles_about_its_pointer_fetch),
        cmocka_unit_test(
            sprites_share_their_cycles_for_21_lines_or_42_and_outlast_their_enable_bit),
        cmocka_unit_test(a_sprite_above_line_56_starts_twice_in_a_pal_frame),
        cmocka_unit_test(sprites_that_fetch_after_showing_are_over_in_line_y_plus_22),
        cmocka_unit_test(a_crunch_in_cycle_15_makes_a_sprite_longer),
        cmocka_unit_test(the_first_half_of_a_cycle_fetches_refresh_graphics_or_idle_bytes),
        cmocka_unit_test(
            sprites_collide_in_cycle_15_plus_x_over_8_of_the_line_after_y_even_in_the_border),
        cmocka_unit_test(a_hit_in_the_cycle_after_a_read_is_lost),
        cmocka_unit_test(there_is_no_second_collision_interrupt_until_the_register_is_read),
        cmocka_unit_test(foreground_is_a_one_or_a_pair_of_10_or_11_whatever_the_priority),
        cmocka_unit_test(the_lower_border_has_no_foreground_unless_it_is_opened),
        cmocka_unit_test(the_pen_latches_one_less_on_the_8565_and_d5_if_held_on_the_r8),
        cmocka_unit_test(the_6569r1_flags_the_pen_only_if_it_is_held_into_the_next_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
