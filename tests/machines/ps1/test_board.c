/* The PlayStation's board: its memory map, access widths and DMA. */
#include "playstation.h"

#define I_STAT 0x1F801070
#define TARGET0 0x1F801108
#define GPUSTAT 0x1F801814
#define DPCR 0x1F8010F0
#define DICR 0x1F8010F4
#define MADR(channel) (0x1F801080 + 16 * (channel))
#define BCR(channel) (MADR(channel) + 4)
#define CHCR(channel) (MADR(channel) + 8)

enum {
    GPU = 2,
    TABLE = 6,
    BUSY = 1 << 24,
    IRQ_GPU = 1 << 1,
    IRQ_DMA = 1 << 3,
    REQUEST = 0x1F000000
};

static int open_ps1(void **state)
{
    (void)state;
    ps1_open("ps1");
    return 0;
}

TEST(ram_repeats_to_8_megabytes_in_all_three_segments)
{
    ps1_store(0x00100000, 0x12345678);
    assert_int_equal(ps1_load(0x80300000), 0x12345678);
    assert_int_equal(ps1_load(0xA0700000), 0x12345678);
}

TEST(what_is_not_modelled_answers_as_when_idle)
{
    static const uint32_t idle[][2] = {{0x1F000000, UINT32_MAX}, {0x1F802000, UINT32_MAX},
                                       {0x1FA00000, UINT32_MAX}, {0x1F801824, 0x80040000},
                                       {0x1F801800, 0x18},       {0x1F80110C, 0},
                                       {0x1F801130, 0},          {0xBFC01000, 0}};
    for (unsigned i = 0; i < COUNT(idle); i++) {
        ps1_store(idle[i][0], 0x12345678);
        assert_int_equal(ps1_load(idle[i][0]), idle[i][1]);
    }
}

TEST(the_bus_delays_and_the_like_keep_what_is_written)
{
    static const uint32_t addresses[] = {0x1F801000, 0x1F801020, 0x1F801060, 0x1F801D80,
                                         0x1F8003FC};
    assert_int_equal(ps1_load(0xFFFE0130), 0x1E988);
    for (unsigned i = 0; i < COUNT(addresses); i++) {
        ps1_store(addresses[i], 0x12345678);
        assert_int_equal(ps1_load(addresses[i]), 0x12345678);
    }
}

TEST(a_narrow_store_shifts_the_whole_register_and_a_narrow_load_gives_its_part)
{
    ps1_set(A0, TARGET0);
    ps1_set(T0, 0x12345678);
    ps1_run(WORDS(SB(T0, 1, A0), LW(T1, 0, A0), LBU(T2, 1, A0), LHU(T3, 2, A0)));
    assert_int_equal(ps1_get(T1), 0x7800);
    assert_int_equal(ps1_get(T2), 0x78);
    assert_int_equal(ps1_get(T3), 0);
    assert_int_equal(ps1_peek(TARGET0), 0x7800);
    ps1_run(WORDS(SH(T0, 2, A0)));
    assert_int_equal(ps1_peek(TARGET0), 0);
}

TEST(a_pal_console_starts_its_program_in_pal_mode)
{
    assert_int_equal(ps1_peek(GPUSTAT), 0x14802000);
    ps1_open("ps1-pal");
    assert_int_equal(ps1_peek(GPUSTAT), 0x14902000);
}

static void start_dma(unsigned channel, uint32_t address, uint32_t size, uint32_t control)
{
    ps1_store(DPCR, UINT32_C(8) << 4 * channel);
    ps1_store(DICR, UINT32_C(1) << 23 | UINT32_C(1) << (16 + channel));
    ps1_store(MADR(channel), address);
    ps1_store(BCR(channel), size);
    ps1_store(CHCR(channel), control);
}

static void assert_dma_ended(unsigned channel, uint32_t requests)
{
    assert_int_equal(ps1_peek(CHCR(channel)) & BUSY, 0);
    assert_int_equal(ps1_peek(DICR) >> 24, 0x80 | 1U << channel);
    assert_int_equal(ps1_peek(I_STAT), requests);
}

TEST(the_ordering_table_is_cleared_into_a_backward_list)
{
    start_dma(TABLE, PS1_DATA + 12, 3, 0x11000002);
    assert_dma_ended(TABLE, IRQ_DMA);
    assert_int_equal(ps1_peek(PS1_DATA + 12), 0x100008);
    assert_int_equal(ps1_peek(PS1_DATA + 8), 0x100004);
    assert_int_equal(ps1_peek(PS1_DATA + 4), 0xFFFFFF);
    assert_int_equal(ps1_peek(PS1_DATA), 0);
    ps1_store(DICR, ps1_peek(DICR));
    assert_int_equal(ps1_peek(DICR) >> 24, 0);
}

TEST(a_linked_list_reaches_the_gpu)
{
    ps1_put(PS1_DATA, WORDS(0x01100010, 0xE1000123, 0, 0, 0x01FFFFFF, REQUEST));
    start_dma(GPU, PS1_DATA, 0, 0x01000401);
    assert_dma_ended(GPU, IRQ_DMA | IRQ_GPU);
    assert_int_equal(ps1_peek(GPUSTAT) & 0x7FF, 0x123);
    assert_int_equal(ps1_peek(MADR(GPU)), 0xFFFFFF);
}

TEST(blocks_reach_the_gpu_and_come_back_as_zeroes)
{
    ps1_put(PS1_DATA, WORDS(0, 0, 0, 0xE1000045, REQUEST));
    start_dma(GPU, PS1_DATA, 2 << 16 | 2, 0x01000201);
    assert_dma_ended(GPU, IRQ_DMA);
    assert_int_equal(ps1_peek(GPUSTAT) & 0x7FF, 0x45);
    assert_int_equal(ps1_peek(MADR(GPU)), 0x100010);
    start_dma(GPU, PS1_DATA, 1 << 16 | 4, 0x01000200);
    assert_int_equal(ps1_peek(PS1_DATA + 12), 0);
    assert_int_equal(ps1_peek(PS1_DATA + 16), REQUEST);
}

TEST(a_transfer_waits_until_its_channel_is_enabled)
{
    ps1_store(BCR(TABLE), 1);
    ps1_store(MADR(TABLE), PS1_DATA);
    ps1_store(CHCR(TABLE), 0x11000002);
    assert_int_equal(ps1_peek(CHCR(TABLE)), 0x11000002);
    ps1_store(DPCR, 0x08000000);
    assert_int_equal(ps1_peek(CHCR(TABLE)), 0x00000002);
    assert_int_equal(ps1_peek(I_STAT), 0);
}

TEST(a_list_that_goes_round_in_a_circle_stays_busy_and_the_cpu_goes_on)
{
    ps1_put(PS1_DATA, WORDS(0x00100000));
    start_dma(GPU, PS1_DATA, 0, 0x01000401);
    assert_int_equal(ps1_load(CHCR(GPU)) & BUSY, BUSY);
    assert_int_equal(ps1_peek(I_STAT) & IRQ_DMA, 0);
}

static bool shows_picture(const bt_picture *picture, size_t line)
{
    const uint32_t *row = picture->pixels + line * picture->stride;
    return (row[401] & 0xFF) > (row[401] >> 16); /* it is blue, and the blanks are grey */
}

TEST(the_beam_map_shows_a_new_range_from_where_it_is_written)
{
    enum { LINE_CYCLES = 2153, Y_RANGE = 0x07000000 };
    const bt_picture *picture = bt_board_draw(ps1_board());
    ps1_put(PS1_CODE, WORDS(HANG));
    bt_board_run(ps1_board(), BT_NEVER, 5);
    bt_board_run(ps1_board(), bt_board_time(ps1_board()) + (bt_time)100 * LINE_CYCLES, BT_NEVER);
    bt_board_write_register(ps1_board(), bt_board_find_chip(ps1_board(), "gpu"), 1,
                            Y_RANGE | 200 << 10 | 40);
    bt_board_run(ps1_board(), BT_NEVER, 6);
    assert_true(shows_picture(picture, 39) && !shows_picture(picture, 201));
    bt_board_run(ps1_board(), BT_NEVER, 10);
    assert_true(!shows_picture(picture, 39) && shows_picture(picture, 41));
}

#define ON_PS1(name) cmocka_unit_test_setup_teardown(name, open_ps1, ps1_close)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_PS1(ram_repeats_to_8_megabytes_in_all_three_segments),
        ON_PS1(what_is_not_modelled_answers_as_when_idle),
        ON_PS1(the_bus_delays_and_the_like_keep_what_is_written),
        ON_PS1(a_narrow_store_shifts_the_whole_register_and_a_narrow_load_gives_its_part),
        ON_PS1(a_pal_console_starts_its_program_in_pal_mode),
        ON_PS1(the_ordering_table_is_cleared_into_a_backward_list),
        ON_PS1(a_linked_list_reaches_the_gpu),
        ON_PS1(blocks_reach_the_gpu_and_come_back_as_zeroes),
        ON_PS1(a_transfer_waits_until_its_channel_is_enabled),
        ON_PS1(a_list_that_goes_round_in_a_circle_stays_busy_and_the_cpu_goes_on),
        ON_PS1(the_beam_map_shows_a_new_range_from_where_it_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
