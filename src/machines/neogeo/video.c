/* The Neo Geo's picture: the backdrop colour, and a mark at each write to VRAM. */
#include "neogeo.h"

#include <beamtick/frontend.h>
#include <beamtick/lspc.h>

enum {
    LINE = BT_LSPC_LINE_PIXELS,
    DOT_PIXELS = 2,
    STRIDE = LINE * DOT_PIXELS,
    NTSC_LINES = 264,
    PAL_LINES = 312,
    FIRST_DOT = 14,
    END_DOT = 334,
    MARK_DOTS = 2,
    MARK_RGB = 0xFF9020
};

typedef struct {
    bt_board *board;
    bt_chip_id palette;
    unsigned first_line, end_line;
    bt_region lspc_writes;
    uint32_t backdrop;
    uint64_t drawn, mark_end; /* dots since tick 0 */
    bt_picture picture;
    uint32_t pixels[PAL_LINES * STRIDE];
} video;

static void fill(uint32_t *row, unsigned from, unsigned to, uint32_t colour)
{
    for (unsigned x = from * DOT_PIXELS; x < to * DOT_PIXELS; x++)
        row[x] = colour;
}

static void draw_up_to(video *v, bt_time now)
{
    for (uint64_t end = now / NEO_PIXEL_TICKS; v->drawn < end;) {
        unsigned line = (unsigned)(v->drawn / LINE % v->picture.height);
        unsigned from = (unsigned)(v->drawn % LINE);
        unsigned to = (unsigned)smaller(from + (end - v->drawn), LINE);
        uint32_t *row = v->pixels + (size_t)line * STRIDE;
        bool shown = line >= v->first_line && line < v->end_line;
        unsigned left = shown ? (unsigned)smaller(larger(from, FIRST_DOT), to) : to;
        unsigned right = (unsigned)larger(smaller(to, END_DOT), left);
        fill(row, from, left, bt_dimmed(v->backdrop));
        fill(row, left, right, v->backdrop);
        fill(row, right, to, bt_dimmed(v->backdrop));
        if (v->mark_end > v->drawn)
            fill(row, from, (unsigned)smaller(from + (v->mark_end - v->drawn), to), MARK_RGB);
        v->drawn += to - from;
    }
}

static bt_time draw(void *context, bt_time now)
{
    video *v = context;
    draw_up_to(v, now);
    v->backdrop = bt_neo_backdrop(bt_board_chip(v->board, v->palette));
    return BT_NEVER;
}

/* The LSPC's registers are words that repeat, and it hears only writes with an upper byte. */
static void mark_vram_write(void *context, const bt_access *access)
{
    video *v = context;
    bt_time now = access->tick;
    if (access->address % v->lspc_writes.period == 2 * BT_LSPC_VRAM_DATA) {
        draw_up_to(v, now);
        v->mark_end = v->drawn + MARK_DOTS;
    }
}

static void begin(void *context, bt_time now)
{
    video *v = context;
    v->drawn = v->mark_end = now / NEO_PIXEL_TICKS;
}

/* The Neo Geo has no border, so a write is either in the picture or in blanking. */
static unsigned describe_write(void *context, bt_time now, bt_chip_id chip, unsigned reg)
{
    const video *v = context;
    uint64_t line = now / NEO_PIXEL_TICKS / LINE % v->picture.height;
    uint64_t dot = now / NEO_PIXEL_TICKS % LINE;
    bool shown = line >= v->first_line && line < v->end_line && dot >= FIRST_DOT && dot < END_DOT;
    (void)reg;
    return (chip == v->palette ? BT_COLOUR : 0U) | (shown ? BT_IN_PICTURE : BT_IN_BLANKING);
}

/* Sprites are not modelled, so any colour that changes is taken to be on show everywhere. */
static bt_write_effect find_effect(void *context, bt_time now, bt_chip_id chip, unsigned reg,
                                   uint32_t value)
{
    const video *v = context;
    if (chip != v->palette || bt_board_peek_register(v->board, chip, reg) == value)
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    uint64_t dots = now / NEO_PIXEL_TICKS;
    uint64_t lines = dots / LINE + (dots % LINE >= END_DOT);
    bt_beam place = {lines / v->picture.height, (uint32_t)(lines % v->picture.height),
                     dots % LINE >= END_DOT ? FIRST_DOT : (uint32_t)larger(dots % LINE, FIRST_DOT)};
    if (place.line < v->first_line || place.line >= v->end_line)
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    return (bt_write_effect){.kind = BT_SHOWS_IN_PICTURE, .shows_at = place};
}

void bt_neo_add_display(bt_board *board, bt_chip_id palette, bool pal, bt_region lspc_writes)
{
    video *v = bt_board_allocate(board, sizeof *v);
    if (!v)
        return;
    v->board = board;
    v->palette = palette;
    v->first_line = pal ? 0 : 16;
    v->end_line = pal ? 256 : 240;
    v->picture = (bt_picture){v->pixels,  STRIDE,    STRIDE, pal ? PAL_LINES : NTSC_LINES,
                              DOT_PIXELS, DOT_PIXELS};
    v->lspc_writes = lspc_writes;
    bt_board_add_tap(board, &(bt_tap){lspc_writes.first, lspc_writes.last - lspc_writes.first + 1,
                                      BT_TAP_WRITE | BT_TAP_FOR_PICTURE, .call = mark_vram_write,
                                      .context = v});
    bt_board_set_display(board, &(bt_display){v, begin, draw, &v->picture, describe_write});
    bt_board_describe_effects(board, find_effect, v);
}
