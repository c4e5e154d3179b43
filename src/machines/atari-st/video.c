/* The ST's picture. It follows the beam with its own copies of GLUE and the Shifter, which keep the
 * registers as they were before the write that it is catching up with. */
#include "st.h"

#include <beamtick/glue.h>
#include <beamtick/shifter.h>

#include <limits.h>
#include <string.h>

enum {
    STRIDE_PIXELS = 1024,
    MOST_LINES = 501,
    MOST_LINE_BYTES = 232,
    /* From DE to the first pixel: four words must reach the Shifter. Matches Hatari 2.4.1. */
    PIXEL_DELAY_CYCLES = 26,
    /* Writes to memory are tapped this far ahead, and the picture drawn before the beam is halfway
       there. */
    TAPPED_BYTES = 1024,
    DRAW_EVERY_TICKS = 1024 * ST_CYCLE_TICKS
};

/* What a monitor would show of a frame. The rest is blanking, and is drawn at half brightness. */
typedef struct {
    unsigned frame_lines, line_cycles, cycle_pixels, line_pixels;
    unsigned first_line, end_line, first_cycle, end_cycle;
} raster;

static const raster rasters[] = {
    {313, 512, 2, 2, 25, 308, 28, 450},
    {263, 508, 2, 2, 16, 258, 24, 450},
    {501, 224, 4, 1, 0, 501, 0, 224},
};

typedef struct {
    st_machine st;
    bt_tap_id screen_tap;
    bt_glue glue;
    bt_shifter shifter;
    bt_time drawn, due;
    unsigned fetched_words;
    uint8_t line_bytes[MOST_LINE_BYTES];
    bt_picture picture;
    uint32_t pixels[MOST_LINES][STRIDE_PIXELS];
} video;

static const raster *raster_of(const bt_glue_line *line)
{
    const raster *found = rasters;
    while (found->frame_lines != line->frame_lines)
        found++;
    return found;
}

static void fetch(video *v, const bt_glue_line *line, unsigned cycle)
{
    unsigned words = bt_glue_words_fetched(line, cycle);
    unsigned from = 2 * v->fetched_words;
    if (line->address + 2 * words > v->st.ram_bytes)
        for (unsigned i = from; i < 2 * words; i++)
            v->line_bytes[i] =
                line->address + i < v->st.ram_bytes ? v->st.ram[line->address + i] : 0;
    else if (from < 2 * words)
        memcpy(&v->line_bytes[from], &v->st.ram[line->address + from], 2 * words - from);
    v->fetched_words = words;
}

static void dim(uint32_t *row, unsigned from, unsigned to)
{
    for (unsigned x = from; x < to; x++)
        row[x] = bt_dimmed(row[x]);
}

static void draw_cycles(video *v, const bt_glue_line *line, unsigned from, unsigned to)
{
    const raster *r = raster_of(line);
    unsigned scale = r->cycle_pixels;
    uint32_t *row = v->pixels[line->number];
    fetch(v, line, to);
    if (to == line->cycles)
        to = r->line_cycles; /* a short line is filled up */
    to = (unsigned)smaller(to, r->line_cycles);
    if (from >= to)
        return;
    bt_shifter_line bitmap = {v->line_bytes, v->fetched_words, line->on + PIXEL_DELAY_CYCLES,
                              scale};
    bt_shifter_draw(&v->shifter, &bitmap, from, to, row);

    if (line->number < r->first_line || line->number >= r->end_line) {
        dim(row, from * scale, to * scale);
    } else {
        dim(row, from * scale, (unsigned)smaller(to, r->first_cycle) * scale);
        dim(row, (unsigned)larger(from, r->end_cycle) * scale, to * scale);
    }
    if (line->number > 0) { /* only then is the kind of frame settled */
        v->picture.width = r->line_cycles * scale;
        v->picture.height = r->frame_lines;
        v->picture.dot_pixels = scale;
        v->picture.line_pixels = r->line_pixels;
    }
}

static void draw_up_to(video *v, bt_time now)
{
    while (v->drawn < now) {
        const bt_glue_line *line = bt_glue_present_line(&v->glue);
        bt_time line_end = line->start + (bt_time)line->cycles * ST_CYCLE_TICKS;
        bt_time end = bt_earlier(now, line_end);
        draw_cycles(v, line, (unsigned)(v->drawn - line->start) / ST_CYCLE_TICKS,
                    (unsigned)(end - line->start) / ST_CYCLE_TICKS);
        if (end == line_end)
            v->fetched_words = 0;
        bt_glue_run(&v->glue, v->drawn = end);
    }
}

/* The board's GLUE may be behind the picture. It is ahead of it only after a read, and then the
 * copy in hand is as good. */
static void copy_chips(video *v)
{
    const bt_glue *glue = bt_board_chip(v->st.board, v->st.glue);
    if (glue->now <= v->drawn) {
        v->glue = *glue;
        bt_glue_run(&v->glue, v->drawn);
    }
    v->shifter = *(const bt_shifter *)bt_board_chip(v->st.board, v->st.shifter);
}

static bt_time draw(void *context, bt_time now)
{
    video *v = context;
    draw_up_to(v, now);
    copy_chips(v);
    if (now >= v->due) {
        bt_board_move_tap(v->st.board, v->screen_tap, bt_glue_present_line(&v->glue)->address,
                          TAPPED_BYTES);
        v->due = (now / DRAW_EVERY_TICKS + 1) * DRAW_EVERY_TICKS;
    }
    return v->due;
}

static void begin(void *context, bt_time now)
{
    video *v = context;
    v->drawn = v->due = now;
    v->fetched_words = 0;
    copy_chips(v);
    const raster *r = raster_of(bt_glue_present_line(&v->glue));
    v->picture = (bt_picture){&v->pixels[0][0], STRIDE_PIXELS,   r->line_cycles * r->cycle_pixels,
                              r->frame_lines,   r->cycle_pixels, r->line_pixels};
}

static unsigned describe_write(void *context, bt_time now, bt_chip_id chip, unsigned reg)
{
    const video *v = context;
    bt_glue glue = *(const bt_glue *)bt_board_chip(v->st.board, v->st.glue);
    bt_glue_run(&glue, now);
    bt_beam beam = bt_glue_beam(&glue, now);
    const bt_glue_line *line = bt_glue_present_line(&glue);
    const raster *r = raster_of(line);
    unsigned flags = chip == v->st.shifter && reg < BT_SHIFTER_COLOURS ? BT_COLOUR : 0;
    if (beam.line < r->first_line || beam.line >= r->end_line || beam.dot < r->first_cycle ||
        beam.dot >= r->end_cycle)
        return flags | BT_IN_BLANKING;
    bool in_picture = line->displayed && beam.dot > line->on + (unsigned)PIXEL_DELAY_CYCLES &&
                      beam.dot < line->off + (unsigned)PIXEL_DELAY_CYCLES;
    return flags | in_picture * BT_IN_PICTURE;
}

/* The first cycle, from `from` on, in which a line's bitmap shows a colour; or UINT_MAX. */
static unsigned find_in_bitmap(const video *v, const bt_glue_line *line, unsigned planes,
                               unsigned colour, unsigned from)
{
    enum { WORD_CYCLES = 4, WORD_PIXELS = 16 };
    unsigned group_cycles = planes * WORD_CYCLES;
    unsigned words = bt_glue_words_fetched(line, line->cycles);
    if (line->address + 2 * words > v->st.ram_bytes)
        return UINT_MAX;
    for (unsigned word = 0; word + planes <= words; word += planes) {
        unsigned start = line->on + PIXEL_DELAY_CYCLES + word * WORD_CYCLES;
        unsigned pixels = start + group_cycles > from ? UINT16_MAX : 0;
        for (unsigned plane = 0; pixels && plane < planes; plane++) {
            const uint8_t *bytes = &v->st.ram[line->address + 2 * (word + plane)];
            unsigned bits = (unsigned)bytes[0] << 8 | bytes[1];
            pixels &= colour >> plane & 1 ? bits : ~bits;
        }
        for (unsigned x = 0; pixels && x < WORD_PIXELS; x++) {
            unsigned cycle = start + x * group_cycles / WORD_PIXELS;
            if (cycle >= from && pixels << x & 0x8000)
                return cycle;
        }
    }
    return UINT_MAX;
}

/* Where a line next shows a colour. Colour 0 is also that of the border, of which an ordinary
 * monitor shows 24 cycles on each side. */
static bt_write_effect find_colour(const video *v, const bt_glue_line *line, unsigned planes,
                                   unsigned colour, bt_beam from)
{
    enum { FIRST_SEEN_CYCLE = 58, END_SEEN_CYCLE = 426 };
    const raster *r = raster_of(line);
    unsigned first = (unsigned)larger(from.dot, FIRST_SEEN_CYCLE);
    unsigned words = bt_glue_words_fetched(line, line->cycles);
    unsigned left = line->on + PIXEL_DELAY_CYCLES;
    unsigned in_border = words && first >= left ? (unsigned)larger(first, left + 4 * words) : first;
    unsigned in_bitmap = find_in_bitmap(v, line, planes, colour, first);
    bool is_border = colour == 0 && in_border < in_bitmap;
    from.dot = is_border ? in_border : in_bitmap;
    if (from.dot >= END_SEEN_CYCLE || line->number < r->first_line || line->number >= r->end_line)
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    return (bt_write_effect){.kind = is_border ? BT_SHOWS_IN_BORDER : BT_SHOWS_IN_PICTURE,
                             .shows_at = from};
}

/* A monochrome monitor has no colours to split. */
static bt_write_effect find_effect(void *context, bt_time now, bt_chip_id chip, unsigned reg,
                                   uint32_t value)
{
    enum { COLOUR_BITS = 0x777, MEDIUM = 1, HIGH = 2 };
    const video *v = context;
    const bt_shifter *shifter = bt_board_chip(v->st.board, v->st.shifter);
    unsigned resolution = bt_shifter_peek(shifter, BT_SHIFTER_RESOLUTION) >> 8 & (MEDIUM | HIGH);
    unsigned planes = resolution == MEDIUM ? 2 : 4;
    if (chip != v->st.shifter || resolution >= HIGH || reg >> planes ||
        !((bt_shifter_peek(shifter, reg) ^ value) & COLOUR_BITS))
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    bt_glue glue = *(const bt_glue *)bt_board_chip(v->st.board, v->st.glue);
    bt_write_effect effect = {.kind = BT_NO_EFFECT};
    for (int lines = 0; lines < 2 && effect.kind == BT_NO_EFFECT; lines++) {
        bt_glue_run(&glue, now);
        const bt_glue_line *line = bt_glue_present_line(&glue);
        effect = find_colour(v, line, planes, reg, bt_glue_beam(&glue, now));
        now = line->start + (bt_time)line->cycles * ST_CYCLE_TICKS;
    }
    return effect;
}

void bt_st_add_display(const st_machine *st)
{
    video *v = bt_board_allocate(st->board, sizeof *v);
    if (!v)
        return;
    v->st = *st;
    v->screen_tap = bt_board_add_tap(
        st->board, &(bt_tap){.kinds = BT_TAP_WRITE | BT_TAP_MASTERS | BT_TAP_FOR_PICTURE});
    bt_board_set_display(st->board, &(bt_display){v, begin, draw, &v->picture, describe_write});
    bt_board_describe_effects(st->board, find_effect, v);
}
