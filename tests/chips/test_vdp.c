/* The VDP alone. Figures are from docs/megadrive.md, or from the console test ROM testpico. */
#include "testing.h"

#include <beamtick/vdp.h>

#include <string.h>

enum { LINE = 3420, H32 = 0x00, H40 = 0x81, DISPLAY_OFF = 0x14, DISPLAY_ON = 0x54, V30 = 0x08 };
enum { VRAM = 1, CRAM = 3, VSRAM = 5, READ_VRAM = 0, READ_CRAM = 8, DMA = 0x20 };

static bt_vdp vdp;
static bt_vdp_screen screen;
static bt_vdp_links links;
static uint8_t low_page[0x10000], high_page[0x10000];
static bt_time now, origin; /* of line 0 */

static void go_to(bt_time tick)
{
    assert_true(tick >= now);
    bt_vdp_run_with(&vdp, now = tick, &links);
}

static void go_to_line(unsigned line, unsigned offset)
{
    go_to(origin + (bt_time)line * LINE + offset);
}

static void put(unsigned port, unsigned value)
{
    go_to(now + 28 + bt_vdp_stall(&vdp, now + 28, port, true));
    bt_vdp_write(&vdp, now, port, (uint16_t)value);
}

static unsigned get(unsigned port)
{
    go_to(now + 28 + bt_vdp_stall(&vdp, now + 28, port, false));
    return bt_vdp_read(&vdp, now, port);
}

static void set(unsigned number, unsigned value)
{
    put(BT_VDP_CONTROL, 0x8000 | number << 8 | value);
}

static void command(unsigned code, unsigned address)
{
    put(BT_VDP_CONTROL, (code & 3) << 14 | (address & 0x3FFF));
    put(BT_VDP_CONTROL, (code & 0x3C) << 2 | address >> 14);
}

static void store(unsigned code, unsigned address, unsigned value)
{
    command(code, address);
    put(BT_VDP_DATA, value);
}

static void next_frame(void)
{
    go_to(origin = bt_vdp_frame_end(&vdp));
}

static void start(bool pal, unsigned mode4, unsigned mode2)
{
    bt_vdp_init(&vdp, &(bt_vdp_config){.pal = pal});
    links = (bt_vdp_links){.pages = {low_page, high_page}};
    now = 1000;
    set(12, mode4);
    set(1, mode2);
    set(15, 2);
    next_frame();
}

static unsigned status(void)
{
    return bt_vdp_peek(&vdp, now, BT_VDP_CONTROL);
}

/* Goes to the first tick at which these bits have that value, and returns its place in its line. */
static bt_time until_status(unsigned bits, unsigned value)
{
    while ((bt_vdp_read(&vdp, now, BT_VDP_CONTROL) & bits) != value)
        go_to(now + 1);
    return (now - origin) % LINE;
}

static void acknowledge_all(void)
{
    go_to(now + 20);
    while (bt_vdp_outputs(&vdp))
        bt_vdp_acknowledge(&vdp, now);
}

/* Takes the next request, and returns its line. */
static unsigned next_request(void)
{
    while (!bt_vdp_outputs(&vdp))
        go_to(bt_vdp_next_event(&vdp));
    bt_vdp_acknowledge(&vdp, now);
    return bt_vdp_beam(&vdp, now).line;
}

/* ---- Counters and flags ---- */

TEST(each_flag_changes_on_its_own_master_clock)
{
    static const unsigned modes[][5] = {{H32, 10, 280, 770, 860}, {H40, 8, 224, 788, 868}};
    for (size_t i = 0; i < COUNT(modes); i++) {
        start(false, modes[i][0], DISPLAY_ON | 0x20);
        acknowledge_all();
        go_to_line(223, 1000);
        assert_int_equal(until_status(BT_VDP_STATUS_VBLANK, BT_VDP_STATUS_VBLANK), modes[i][1]);
        assert_int_equal(until_status(BT_VDP_STATUS_HBLANK, BT_VDP_STATUS_HBLANK), modes[i][2]);
        assert_int_equal(until_status(BT_VDP_STATUS_VINT, BT_VDP_STATUS_VINT), modes[i][3]);
        assert_int_equal(until_status(BT_VDP_STATUS_HBLANK, 0), modes[i][4]);
        assert_int_equal(bt_vdp_beam(&vdp, now).line, 224);
    }
}

TEST(h40_slows_down_in_sync_only_with_the_external_clock)
{
    start(false, H40, DISPLAY_ON);
    assert_int_equal(bt_vdp_beam(&vdp, origin + 312).dot, 39);
    assert_int_equal(bt_vdp_beam(&vdp, origin + 312 + 331).dot, 39 + 33);
    assert_int_equal(bt_vdp_beam(&vdp, origin + 312 + 332).dot, 39 + 34);
    start(false, 0x01, DISPLAY_ON);
    assert_int_equal(bt_vdp_frame_end(&vdp) - origin, 262 * 3360);
}

TEST(interlaced_fields_take_turns_to_be_a_line_longer)
{
    static const unsigned modes[][3] = {{false, 0, 262}, {true, 0, 312}, {true, V30, 312}};
    for (size_t i = 0; i < COUNT(modes); i++) {
        start(modes[i][0], H40 | 0x02, DISPLAY_ON | modes[i][1]);
        for (unsigned field = 0; field < 4; field++) {
            bt_time began = origin;
            next_frame();
            assert_int_equal(origin - began, (modes[i][2] + field % 2) * LINE);
            assert_int_equal(!!(status() & BT_VDP_STATUS_ODD), field % 2);
        }
    }
}

TEST(a_switch_from_v30_to_v28_between_their_ends_skips_the_vint_and_vblank)
{
    start(true, H40, DISPLAY_ON | V30 | 0x20);
    acknowledge_all();
    go_to_line(230, 0);
    set(1, DISPLAY_ON | 0x20);
    go_to_line(300, 0);
    assert_int_equal(status() & (BT_VDP_STATUS_VBLANK | BT_VDP_STATUS_VINT), 0);
    assert_int_equal(next_request(), 224);
}

TEST(ten_years_on_the_beam_is_where_the_ratio_says)
{
    start(false, H40, DISPLAY_ON);
    uint64_t frames = UINT64_C(18900000000);
    bt_vdp_run(&vdp, origin + frames * 262 * LINE + (bt_time)100 * LINE + 780);
    assert_int_equal(bt_vdp_beam(&vdp, vdp.logic.now).frame, frames + 1);
    assert_int_equal(bt_vdp_read(&vdp, 0, BT_VDP_HV), 100 << 8);
}

TEST(the_z80s_interrupt_is_a_pulse_from_the_vint_and_no_event_unless_it_is_listened_to)
{
    static const unsigned modes[][3] = {{H32, 770, 2580}, {H40, 788, 2576}};
    for (size_t i = 0; i < COUNT(modes); i++) {
        start(false, modes[i][0], DISPLAY_ON);
        assert_int_equal(bt_vdp_next_event(&vdp), BT_NEVER);
        bt_vdp_set_pin(&vdp, now, BT_VDP_Z80_LISTENS, true);
        go_to(bt_vdp_next_event(&vdp));
        assert_int_equal(now - origin, 224 * LINE + modes[i][1]);
        bt_vdp_acknowledge(&vdp, now);
        assert_int_equal(bt_vdp_outputs(&vdp), 1 << BT_VDP_Z80_INT);
        assert_int_equal(bt_vdp_next_event(&vdp) - now, modes[i][2]);
        go_to(now + modes[i][2]);
        assert_int_equal(bt_vdp_outputs(&vdp), 0);
    }
}

/* ---- The line counter ---- */

TEST(a_value_written_in_a_handler_sets_the_gap_after_next)
{
    start(false, H40, DISPLAY_ON);
    set(10, 9);
    set(0, 0x14);
    go_to_line(250, 0);
    acknowledge_all();
    assert_int_equal(next_request(), 9);
    set(10, 4);
    assert_int_equal(next_request(), 19);
    assert_int_equal(next_request(), 24);
}

TEST(a_value_written_in_the_last_line_is_too_late_for_the_first_interval)
{
    for (unsigned line = 260; line <= 261; line++) {
        start(false, H40, DISPLAY_ON);
        set(0, 0x14);
        set(10, 17);
        go_to_line(line, 0);
        acknowledge_all();
        set(10, 50);
        assert_int_equal(next_request(), line == 261 ? 17 : 50);
    }
}

/* ---- Ports ---- */

TEST(the_word_after_a_first_half_is_a_second_half_whatever_it_looks_like)
{
    start(false, H40, DISPLAY_ON);
    put(BT_VDP_CONTROL, 0x4000);
    get(BT_VDP_HV);
    put(BT_VDP_CONTROL, 0x8102); /* would turn the display off */
    put(BT_VDP_DATA, 0x1234);
    go_to_line(2, 0);
    assert_int_equal(vdp.vram[0x8001], 0x34);
    assert_false(status() & BT_VDP_STATUS_VBLANK);

    put(BT_VDP_CONTROL, 0x4000);
    get(BT_VDP_CONTROL);
    put(BT_VDP_CONTROL, 0x8102);
    assert_true(get(BT_VDP_CONTROL) & BT_VDP_STATUS_VBLANK);
}

TEST(a_register_write_spoils_the_command)
{
    start(false, H40, DISPLAY_OFF);
    set(15, 0);
    store(VRAM, 0x100, 0x0304);
    set(1, DISPLAY_OFF);
    put(BT_VDP_DATA, 0x0708);
    command(READ_VRAM, 0x100);
    assert_int_equal(get(BT_VDP_DATA), 0x0304);
}

TEST(reading_data_after_a_write_command_and_writing_the_counter_both_hang)
{
    start(false, H40, DISPLAY_OFF);
    command(CRAM, 0);
    assert_int_equal(bt_vdp_stall(&vdp, now + 28, BT_VDP_DATA, false), BT_NEVER);
    assert_int_equal(bt_vdp_stall(&vdp, now + 28, BT_VDP_HV, true), BT_NEVER);
}

TEST(a_drawing_line_has_its_slots_at_these_values_of_h)
{
#define PICTURE 0x003, 0x013, 0x023, 0x043, 0x053, 0x063, 0x083, 0x093, 0x0A3, 0x0C3, 0x0D3, 0x0E3
    static const unsigned slots[2][19] = {{0x121, 0x1E5, PICTURE, 0x101, 0x103},
                                          {0x1CF, PICTURE, 0x103, 0x113, 0x123, 0x141, 0x143}};
    for (unsigned wide = 0; wide < 2; wide++) {
        start(false, wide ? H40 : H32, DISPLAY_ON);
        go_to(origin + LINE - 50);
        set(15, 0);
        command(CRAM, 0);
        for (unsigned i = 0; slots[wide][i]; i++) {
            bt_vdp_write(&vdp, now, BT_VDP_DATA, (uint16_t)(i % 2 ? 0x222 : 0x444));
            for (uint16_t before = vdp.cram[0]; vdp.cram[0] == before;)
                go_to(now + 1);
            assert_int_equal(bt_vdp_read(&vdp, now, BT_VDP_HV) & 0xFF, slots[wide][i] / 2);
        }
    }
}

/* ---- DMA ---- */

static void set_dma(unsigned length, unsigned source, unsigned mode)
{
    set(19, length & 0xFF);
    set(20, length >> 8 & 0xFF);
    set(21, source & 0xFF);
    set(22, source >> 8);
    set(23, mode);
}

TEST(the_bus_is_held_for_a_line_for_every_so_many_words)
{
    static const unsigned rates[][4] = {
        {H32, DISPLAY_ON, CRAM, 16},  {H32, DISPLAY_OFF, VSRAM, 161}, {H32, DISPLAY_ON, VRAM, 8},
        {H32, DISPLAY_OFF, VRAM, 83}, {H40, DISPLAY_ON, VSRAM, 18},   {H40, DISPLAY_OFF, CRAM, 198},
        {H40, DISPLAY_ON, VRAM, 9},   {H40, DISPLAY_OFF, VRAM, 102}};
    for (size_t i = 0; i < COUNT(rates); i++) {
        bt_time ends[2];
        for (unsigned longer = 0; longer < 2; longer++) {
            start(false, rates[i][0], rates[i][1]);
            set_dma((2 + 100 * longer) * rates[i][3], 0, 0);
            command(rates[i][2] | DMA, 0);
            ends[longer] = bt_vdp_bus_free(&vdp);
        }
        assert_int_equal(ends[1] - ends[0], 100 * LINE);
    }
}

TEST(a_fill_has_every_slot_and_a_copy_needs_two_for_a_byte)
{
    static const unsigned rates[][3] = {{H32, DISPLAY_ON, 16},
                                        {H32, DISPLAY_OFF, 166},
                                        {H40, DISPLAY_ON, 18},
                                        {H40, DISPLAY_OFF, 204}};
    for (size_t i = 0; i < 2 * COUNT(rates); i++) {
        bool copies = i % 2;
        start(false, rates[i / 2][0], rates[i / 2][1]);
        set_dma(rates[i / 2][2] * (copies ? 25 : 50), 0, copies ? 0xC0 : 0x80);
        command(VRAM | DMA, 0);
        if (!copies)
            put(BT_VDP_DATA, 0);
        assert_int_equal(bt_vdp_bus_free(&vdp), 0);
        until_status(BT_VDP_STATUS_DMA, 0);
        assert_in_range(now - origin, 50 * LINE - 500, 50 * LINE + 1200);
    }
}

TEST(the_bus_is_free_while_the_last_words_still_wait)
{
    start(false, H40, DISPLAY_ON);
    set_dma(8, 0, 0);
    command(CRAM | DMA, 0);
    go_to(bt_vdp_bus_free(&vdp));
    assert_int_equal(status() & (BT_VDP_STATUS_FULL | BT_VDP_STATUS_DMA), BT_VDP_STATUS_FULL);
}

TEST(a_length_of_0_is_65536_and_the_source_wraps_within_128_kb)
{
    start(false, H40, DISPLAY_OFF);
    low_page[1] = 0x22;
    high_page[0xFFFF] = 0x44;
    set_dma(0, 0xFFFF, 0);
    command(VRAM | DMA, 0);
    assert_int_equal((bt_vdp_bus_free(&vdp) - now) / LINE, 65536 / 102);
    go_to(now + 1000);
    assert_memory_equal(vdp.vram, ((uint8_t[]){0, 0x44, 0, 0x22}), 4);
}

TEST(a_dma_run_in_one_go_equals_one_run_clock_by_clock_wherever_it_is_stopped)
{
    static bt_vdp stepped;
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof low_page; i++)
        low_page[i] = (uint8_t)random_below(&seed, 256);
    for (unsigned round = 0; round < 1000; round++) {
        start(false, round % 2 ? H40 : H32, round % 3 ? DISPLAY_OFF : DISPLAY_ON);
        go_to_line(222, random_below(&seed, LINE));
        set(15, random_below(&seed, 5));
        set(19, random_below(&seed, 256));
        set(20, random_below(&seed, 2));
        for (unsigned words = random_below(&seed, 4); words; words--)
            store(VRAM, 0x100, words);
        command(VRAM | DMA, random_below(&seed, 0x400));
        stepped = vdp;
        bt_time tick = now;
        for (unsigned stop = 0; stop < 3; stop++) {
            go_to(now + random_below(&seed, (uint64_t)3 * LINE));
            while (tick < now)
                bt_vdp_run_with(&stepped, ++tick, &links);
            assert_int_equal(bt_vdp_bus_free(&vdp), bt_vdp_bus_free(&stepped));
            for (const bt_field *field = bt_vdp_type.fields; field->name; field++)
                assert_true(memcmp((char *)&vdp + field->offset, (char *)&stepped + field->offset,
                                   field->size * field->count) == 0);
        }
    }
}

TEST(no_dma_starts_unless_it_is_enabled)
{
    start(false, H40, 0x04);
    set_dma(100, 0, 0);
    command(VRAM | DMA, 0);
    assert_int_equal(bt_vdp_bus_free(&vdp), 0);
}

TEST(a_fill_writes_its_word_and_then_the_high_byte_beside_each_address)
{
    static const uint8_t expected[2][12] = {{0x11, 0x22, 0x11, 0, 0, 0, 0, 0x11, 0x11},
                                            {0x22, 0x11, 0, 0, 0, 0x11, 0x11, 0, 0, 0, 0, 0x11}};
    for (unsigned odd = 0; odd < 2; odd++) {
        start(false, H40, DISPLAY_ON);
        set(15, 3);
        set_dma(3, 0, 0x80);
        store(VRAM | DMA, 0x100 + odd, 0x1122);
        until_status(BT_VDP_STATUS_DMA, 0);
        assert_memory_equal(&vdp.vram[0x100], expected[odd], sizeof expected[0]);
    }
}

TEST(in_128_kb_mode_the_low_bytes_of_words_land_side_by_side)
{
    start(false, H40, DISPLAY_OFF | 0x80);
    store(VRAM, 0x100, 0x5A11);
    put(BT_VDP_DATA, 0x5A22);
    put(BT_VDP_DATA, 0x5A33);
    go_to_line(1, 0);
    assert_memory_equal(&vdp.vram[0x100], ((uint8_t[]){0x22, 0x11, 0, 0, 0, 0x33}), 6);
}

/* ---- Sprites and the picture ---- */

enum { SPRITES = 0xF000, RED = 0xFF0000, GREEN = 0x00FF00, BLUE = 0x0000FF };

/* Cell 1 has colour 1, which is red. Colour 0 is blue. */
static void start_drawing(unsigned mode4)
{
    start(false, mode4, DISPLAY_OFF | 0x20);
    memset(&screen, 0, sizeof screen);
    links.screen = &screen;
    set(2, 0x30);
    set(4, 0x07);
    set(5, SPRITES >> 9);
    set(13, 0x3F);
    for (unsigned i = 0; i < 16; i++)
        store(VRAM, 32 + 2 * i, 0x1111);
    store(CRAM, 0, 0xE00);
    put(BT_VDP_DATA, 0x00E);
    set(1, DISPLAY_ON | 0x20);
}

static uint32_t pixel(unsigned mode4, unsigned x, unsigned line)
{
    return screen.pixels[line][(mode4 == H40 ? 116 : 102) + x];
}

static unsigned flags_of_sprites(unsigned count, unsigned spacing)
{
    start_drawing(H40);
    for (unsigned i = 0; i < count; i++) {
        store(VRAM, SPRITES + 8 * i, 128 + 100);
        put(BT_VDP_DATA, (i + 1) % count);
        put(BT_VDP_DATA, 1);
        put(BT_VDP_DATA, 128 + i * spacing);
    }
    acknowledge_all();
    go_to_line(99, 0);
    assert_int_equal(get(BT_VDP_CONTROL) & 0x60, 0);
    go_to_line(120, 0);
    unsigned flags = get(BT_VDP_CONTROL) & 0x60;
    assert_int_equal(get(BT_VDP_CONTROL) & 0x60, 0);
    return flags;
}

TEST(sprites_raise_flags_that_a_read_clears)
{
    assert_int_equal(flags_of_sprites(20, 8), 0);
    assert_int_equal(flags_of_sprites(21, 8), BT_VDP_STATUS_OVERFLOW);
    assert_int_equal(flags_of_sprites(2, 7), BT_VDP_STATUS_COLLISION);
}

TEST(a_write_to_cram_shows_from_h_less_0x16_and_makes_a_dot_there)
{
    for (unsigned mode4 = H32; mode4 <= H40; mode4 += H40) {
        start_drawing(mode4);
        go_to_line(50, 1150);
        store(CRAM, 2 * 63, 0x0E0); /* in the slot at H = $043 */
        put(BT_VDP_DATA, 0x00E);    /* the backdrop, at $053 */
        go_to_line(52, 0);
        for (unsigned x = 0; x < 256; x++)
            assert_int_equal(pixel(mode4, x, 50), x == 0x43 - 0x16  ? GREEN
                                                  : x < 0x53 - 0x16 ? BLUE
                                                                    : RED);
    }
}

TEST(dots_show_in_the_border_and_with_the_display_off)
{
    for (unsigned shown = 0; shown < 2; shown++) {
        start_drawing(H40);
        set(1, shown ? DISPLAY_ON : DISPLAY_OFF);
        command(CRAM, 2 * 63);
        go_to_line(50, shown ? 860 : 2000); /* for the slot at H = $013, or one in mid-line */
        put(BT_VDP_DATA, 0x0E0);
        go_to_line(52, 0);
        unsigned dots = 0;
        for (unsigned x = 0U - 13; x != 320; x++)
            dots += pixel(H40, x, 50) == GREEN;
        assert_int_equal(dots, 1);
        assert_int_equal(pixel(H40, 0x13U - 0x16, 50), shown ? GREEN : BLUE);
    }
}

TEST(plane_b_latches_its_scroll_at_h_0x143_and_plane_a_after_that_slot)
{
    static const unsigned cases[][3] = {{1, 0x123, RED}, {1, 0x143, BLUE}, {0, 0x143, RED}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_drawing(H40);
        store(VRAM, cases[i][0] ? 0xE000 : 0xC000, 1);
        command(VSRAM, 2 * cases[i][0]);
        go_to_line(50, 780 + 8 * cases[i][1] - 40); /* for the slot at that H */
        put(BT_VDP_DATA, 256 - 50);
        go_to_line(60, 0);
        assert_int_equal(pixel(H40, 0, 51), cases[i][2]);
        assert_int_equal(pixel(H40, 0, 52), RED);
    }
}

TEST(a_handlers_write_to_vsram_scrolls_the_next_line)
{
    start_drawing(H40);
    store(VRAM, 0xC000, 1); /* red in the top left corner */
    go_to_line(50, 400);
    store(VSRAM, 0, 256 - 50);
    go_to_line(60, 0);
    assert_int_equal(pixel(H40, 0, 50), BLUE);
    assert_int_equal(pixel(H40, 0, 51), RED);
}

TEST(in_two_cell_mode_a_write_to_vsram_scrolls_the_columns_still_to_be_fetched)
{
    start_drawing(H40);
    set(11, 0x04);
    store(VRAM, 0xC000, 1);
    store(VRAM, 0xC000 + 2 * 20, 1);
    go_to_line(50, 1150);
    store(VSRAM, 0, 256 - 50);
    store(VSRAM, 4 * 10, 256 - 50);
    go_to_line(60, 0);
    assert_int_equal(pixel(H40, 0, 50), BLUE);
    assert_int_equal(pixel(H40, 160, 50), RED);
    assert_int_equal(pixel(H40, 0, 51), RED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_flag_changes_on_its_own_master_clock),
        cmocka_unit_test(h40_slows_down_in_sync_only_with_the_external_clock),
        cmocka_unit_test(interlaced_fields_take_turns_to_be_a_line_longer),
        cmocka_unit_test(a_switch_from_v30_to_v28_between_their_ends_skips_the_vint_and_vblank),
        cmocka_unit_test(ten_years_on_the_beam_is_where_the_ratio_says),
        cmocka_unit_test(
            the_z80s_interrupt_is_a_pulse_from_the_vint_and_no_event_unless_it_is_listened_to),
        cmocka_unit_test(a_value_written_in_a_handler_sets_the_gap_after_next),
        cmocka_unit_test(a_value_written_in_the_last_line_is_too_late_for_the_first_interval),
        cmocka_unit_test(the_word_after_a_first_half_is_a_second_half_whatever_it_looks_like),
        cmocka_unit_test(a_register_write_spoils_the_command),
        cmocka_unit_test(reading_data_after_a_write_command_and_writing_the_counter_both_hang),
        cmocka_unit_test(a_drawing_line_has_its_slots_at_these_values_of_h),
        cmocka_unit_test(the_bus_is_held_for_a_line_for_every_so_many_words),
        cmocka_unit_test(a_fill_has_every_slot_and_a_copy_needs_two_for_a_byte),
        cmocka_unit_test(the_bus_is_free_while_the_last_words_still_wait),
        cmocka_unit_test(a_length_of_0_is_65536_and_the_source_wraps_within_128_kb),
        cmocka_unit_test(a_dma_run_in_one_go_equals_one_run_clock_by_clock_wherever_it_is_stopped),
        cmocka_unit_test(no_dma_starts_unless_it_is_enabled),
        cmocka_unit_test(a_fill_writes_its_word_and_then_the_high_byte_beside_each_address),
        cmocka_unit_test(in_128_kb_mode_the_low_bytes_of_words_land_side_by_side),
        cmocka_unit_test(sprites_raise_flags_that_a_read_clears),
        cmocka_unit_test(a_write_to_cram_shows_from_h_less_0x16_and_makes_a_dot_there),
        cmocka_unit_test(dots_show_in_the_border_and_with_the_display_off),
        cmocka_unit_test(plane_b_latches_its_scroll_at_h_0x143_and_plane_a_after_that_slot),
        cmocka_unit_test(a_handlers_write_to_vsram_scrolls_the_next_line),
        cmocka_unit_test(in_two_cell_mode_a_write_to_vsram_scrolls_the_columns_still_to_be_fetched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
