/* The VIC-II's view of the C64's memory, and its picture. */
#include "c64.h"

enum { PAGE_BITS = 12, PAGES = 16, PAGE_BYTES = 1 << PAGE_BITS, CYCLE_PIXELS = 8 };

/* At $1000 and $9000 the VIC sees the character ROM. */
static bool is_rom(uint32_t address)
{
    return (address >> PAGE_BITS & 7) == 1;
}

/* The VIC fetches as it catches up, so it must do that before a write to what it fetches. */
static void move_taps(void *context, const bt_vic2 *vic)
{
    const c64_machine *c64 = context;
    bt_vic2_range ranges[2];
    bt_vic2_fetches(vic, ranges);
    for (unsigned i = 0; i < 2; i++)
        bt_board_move_tap(c64->board, c64->fetch_taps[i], ranges[i].address,
                          is_rom(ranges[i].address) ? 0 : ranges[i].count);
}

static void before_fetched_write(void *context, const bt_access *access)
{
    const c64_machine *c64 = context;
    bt_board_catch_up(c64->board, c64->vic, access->tick);
}

/* The taps keep the VIC up with memory, so it only has to be run to the end. */
static bt_time draw(void *context, bt_time now)
{
    const c64_machine *c64 = context;
    bt_board_catch_up(c64->board, c64->vic, now);
    return BT_NEVER;
}

static void begin(void *context, bt_time now)
{
    c64_machine *c64 = context;
    draw(c64, now);
    c64->view.pixels = c64->pixels;
}

/* The picture is the usual 320 by 200 window. The border's colour cannot show there. */
static unsigned describe_write(void *context, bt_time now, bt_chip_id chip, unsigned reg)
{
    enum {
        FIRST_LINE = 51,
        LAST_LINE = 250,
        FIRST_DOT = 17,
        LAST_DOT = 55,
        BACKGROUND = 0x21,
        LAST_COLOUR = 0x2E
    };
    enum { FIRST_SHOWN_DOT = 11, BLANK_DOTS_AT_END = 2, PAL_LINES = 312 };
    const c64_machine *c64 = context;
    bt_beam beam = bt_vic2_beam(bt_board_chip(c64->board, c64->vic), now);
    unsigned flags = chip == c64->vic && reg >= BACKGROUND && reg <= LAST_COLOUR ? BT_COLOUR : 0;
    bool in_vertical_blank = c64->geometry->lines == PAL_LINES ? beam.line >= 300 || beam.line <= 15
                                                               : beam.line >= 13 && beam.line <= 40;
    if (in_vertical_blank || beam.dot < FIRST_SHOWN_DOT ||
        beam.dot + BLANK_DOTS_AT_END >= c64->geometry->line_cycles)
        return flags | BT_IN_BLANKING;
    bool in_picture = beam.line >= FIRST_LINE && beam.line <= LAST_LINE && beam.dot >= FIRST_DOT &&
                      beam.dot <= LAST_DOT;
    return flags | in_picture * BT_IN_PICTURE;
}

bt_chip_id bt_c64_add_vic(c64_machine *c64, const bt_vic2_config *config)
{
    for (uint32_t address = 0; address < PAGES * PAGE_BYTES; address += PAGE_BYTES)
        c64->view.pages[address >> PAGE_BITS] =
            is_rom(address) ? c64->roms + C64_CHARACTERS_OFFSET : c64->ram + address;
    c64->view.colours = c64->colours;
    c64->picture = (bt_picture){.pixels = c64->pixels,
                                .stride = BT_VIC2_STRIDE,
                                .width = c64->geometry->line_cycles * (uint32_t)CYCLE_PIXELS,
                                .height = c64->geometry->lines,
                                .dot_pixels = CYCLE_PIXELS,
                                .line_pixels = 1};
    for (unsigned i = 0; i < 2; i++)
        c64->fetch_taps[i] =
            bt_board_add_tap(c64->board, &(bt_tap){.kinds = BT_TAP_WRITE | BT_TAP_MASTERS,
                                                   .call = before_fetched_write,
                                                   .context = c64});
    bt_board_set_display(c64->board,
                         &(bt_display){c64, begin, draw, &c64->picture, describe_write});
    bt_c64_describe_effects(c64);
    return bt_board_add_chip(c64->board, "vic", &bt_vic2_type,
                             &(bt_vic2_board_config){*config, &c64->view, move_taps, c64});
}
