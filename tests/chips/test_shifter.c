/* Bit planes into pixels. */
#include "testing.h"

#include <beamtick/shifter.h>

enum { RED = 0xFF0000, GREEN = 0x00FF00, BLUE = 0x0000FF, WHITE = 0xFFFFFF, FIRST_CYCLE = 2 };

/* Words $8001, $4001, $0001, $0001. */
static const uint8_t planes[] = {0x80, 0x01, 0x40, 0x01, 0x00, 0x01, 0x00, 0x01};
static uint32_t row[96];

/* Returns the bitmap's first pixel. */
static const uint32_t *draw(uint16_t resolution, uint16_t colour0, unsigned cycle_pixels)
{
    bt_shifter shifter = {0};
    bt_shifter_write(&shifter, 0, colour0);
    bt_shifter_write(&shifter, 1, 0x700);
    bt_shifter_write(&shifter, 2, 0x070);
    bt_shifter_write(&shifter, 3, 0x770);
    bt_shifter_write(&shifter, 15, 0x777);
    bt_shifter_write(&shifter, BT_SHIFTER_RESOLUTION, (uint16_t)(resolution << 8));
    bt_shifter_line line = {planes, 4, FIRST_CYCLE, cycle_pixels};
    bt_shifter_draw(&shifter, &line, 0, 7, row);
    bt_shifter_draw(&shifter, &line, 7, 24, row);
    return row + (size_t)FIRST_CYCLE * cycle_pixels;
}

TEST(low_resolution_makes_one_pixel_a_cycle_of_four_planes)
{
    const uint32_t *pixels = draw(0, 0x007, 2);
    const uint32_t start[] = {BLUE, RED, RED, GREEN, GREEN, BLUE};
    const uint32_t end[] = {BLUE, WHITE, WHITE, BLUE};
    assert_memory_equal(pixels - 1, start, sizeof start);
    assert_memory_equal(pixels + 29, end, sizeof end);
}

TEST(medium_resolution_makes_two_pixels_a_cycle_of_two_planes)
{
    const uint32_t *pixels = draw(1, 0x007, 2);
    const uint32_t start[] = {RED, GREEN, BLUE};
    assert_memory_equal(pixels, start, sizeof start);
    assert_int_equal(pixels[15], RED | GREEN);
    assert_int_equal(pixels[31], RED | GREEN);
}

TEST(high_resolution_makes_four_pixels_a_cycle_and_bit_0_of_colour_0_inverts_them)
{
    const uint32_t plain[] = {0, WHITE, 0};
    const uint32_t inverted[] = {0, 0, WHITE};
    assert_memory_equal(draw(2, 0, 4) - 1, plain, sizeof plain);
    assert_memory_equal(draw(2, 1, 4) - 1, inverted, sizeof inverted);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(low_resolution_makes_one_pixel_a_cycle_of_four_planes),
        cmocka_unit_test(medium_resolution_makes_two_pixels_a_cycle_of_two_planes),
        cmocka_unit_test(
            high_resolution_makes_four_pixels_a_cycle_and_bit_0_of_colour_0_inverts_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
