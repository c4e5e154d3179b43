/* The VDP's picture. Planes are fetched a column at a time, some 26 dots ahead of the beam; the
 * layers are merged, and CRAM is read, as each pixel leaves the chip. */
#include "vdp_private.h"

#include <string.h>

enum { PLANE_A, PLANE_B, PLANES };

enum {
    COLUMN_PIXELS = 16,
    /* A row of the screen takes over from the one before in this dot. */
    ROW_FIRST_DOT = 30,
    FIRST_PIXEL_H = 0x1A,
    LEFT_BORDER_DOTS = 13,
    /* From the slot of a write to CRAM to the pixel that shows it. */
    CRAM_DOTS = 4
};

/* ---- Fetching ---- */

static unsigned cell_shift(const bt_vdp *vdp)
{
    return is_doubled(&vdp->logic) ? 4 : 3;
}

static unsigned line_of_field(const bt_vdp *vdp, unsigned v)
{
    return is_doubled(&vdp->logic) ? 2 * v + vdp->logic.odd : v;
}

/* Two cells, whose names start at `address`. */
static void fetch_cells(const bt_vdp *vdp, unsigned address, unsigned y, uint8_t *pixels)
{
    unsigned last_row = (1U << cell_shift(vdp)) - 1;
    for (unsigned cell = 0; cell < 2; cell++, pixels += CELL_PIXELS) {
        unsigned name = vram_word(vdp, address + 2 * cell);
        bt_vdp_cell_pixels(vdp, name, (name & NAME_FLIP_Y ? ~y : y) & last_row, pixels);
    }
}

static bool is_in_window(const bt_vdp *vdp, unsigned v, int column)
{
    enum { FAR_SIDE = 0x80, EDGE = 0x1F };
    const uint8_t *registers = vdp->logic.registers;
    return (v / CELL_PIXELS >= (registers[WINDOW_Y] & EDGE)) == (registers[WINDOW_Y] >= FAR_SIDE) ||
           (column >= (registers[WINDOW_X] & EDGE)) == (registers[WINDOW_X] >= FAR_SIDE);
}

static void fetch_window(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned column)
{
    bool wide = screen->row.wide;
    unsigned table = (vdp->logic.registers[WINDOW_TABLE] & (wide ? 0x3CU : 0x3EU)) << 10;
    unsigned y = line_of_field(vdp, screen->row.v);
    fetch_cells(vdp, table + (y >> cell_shift(vdp)) * (wide ? 128 : 64) + column * 4, y,
                &screen->planes[PLANE_A][(size_t)(column + 1) * COLUMN_PIXELS]);
}

/* Column -1 is the part of one that scrolling brings in at the left. VSRAM has no entry for it, and
 * gives what is left of the last column's two. */
static unsigned vscroll_of(const bt_vdp *vdp, const bt_vdp_screen *screen, unsigned plane,
                           int column)
{
    if (!(vdp->logic.registers[MODE3] & MODE3_COLUMNS))
        return screen->row.vscroll[plane];
    if (column >= 0)
        return vdp->vsram[2 * (unsigned)column + plane];
    unsigned last = picture_width(&vdp->logic) / COLUMN_PIXELS * PLANES - PLANES;
    return vdp->vsram[last + PLANE_A] & vdp->vsram[last + PLANE_B];
}

static void fetch_plane(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned plane, int column)
{
    /* A size of 2 is not valid, and a table never has more than 8 KB. */
    static const uint8_t column_masks[] = {0x0F, 0x1F, 0x0F, 0x3F};
    static const uint16_t row_bytes[] = {64, 128, 0, 256};
    enum { TABLE_BYTES = 0x2000 };
    const uint8_t *registers = vdp->logic.registers;
    unsigned table = plane == PLANE_A ? (registers[PLANE_A_TABLE] & 0x38U) << 10
                                      : (registers[PLANE_B_TABLE] & 0x07U) << 13;
    unsigned width = registers[PLANE_SIZE] & 3;
    unsigned row_mask = (registers[PLANE_SIZE] & 0x30U) << 1 | 0x1F;
    unsigned hscroll = screen->row.hscroll[plane];
    unsigned y = line_of_field(vdp, screen->row.v) + vscroll_of(vdp, screen, plane, column);
    unsigned offset = (y >> cell_shift(vdp) & row_mask) * row_bytes[width] +
                      (((unsigned)column - hscroll / COLUMN_PIXELS) & column_masks[width]) * 4;
    fetch_cells(
        vdp, table + offset % TABLE_BYTES, y,
        &screen->planes[plane][(unsigned)(column + 1) * COLUMN_PIXELS + hscroll % COLUMN_PIXELS]);
}

static void fetch_hscroll(const bt_vdp *vdp, bt_vdp_screen *screen)
{
    static const uint8_t line_masks[] = {0x00, 0x07, 0xF8, 0xFF};
    const uint8_t *registers = vdp->logic.registers;
    unsigned address = ((registers[HSCROLL_TABLE] & 0x3FU) << 10) +
                       (screen->row.v & line_masks[registers[MODE3] & MODE3_HSCROLL]) * 4;
    for (unsigned plane = 0; plane < PLANES; plane++)
        screen->row.hscroll[plane] = (uint16_t)vram_word(vdp, address + 2 * plane);
}

/* Each column has a fetch for plane A or the window, and 8 dots later one for plane B. */
static void fetch(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned number)
{
    int column = (int)(number / PLANES) - 1;
    unsigned plane = number % PLANES;
    if (number == 0)
        fetch_hscroll(vdp, screen);
    if (plane == PLANE_B || !is_in_window(vdp, screen->row.v, column < 0 ? 0 : column))
        fetch_plane(vdp, screen, plane, column);
    else if (column >= 0)
        fetch_window(vdp, screen, (unsigned)column);
}

/* ---- Pixels ---- */

enum { SHADOW, NORMAL, HIGHLIGHT };

static uint32_t to_rgb(unsigned colour, unsigned light)
{
    static const uint8_t levels[][8] = {[SHADOW] = {0, 18, 36, 55, 73, 91, 109, 128},
                                        [NORMAL] = {0, 36, 73, 109, 146, 182, 219, 255},
                                        [HIGHLIGHT] = {128, 146, 164, 182, 200, 219, 237, 255}};
    const uint8_t *level = levels[light];
    return (uint32_t)level[colour >> 1 & 7] << 16 | (uint32_t)level[colour >> 5 & 7] << 8 |
           level[colour >> 9 & 7];
}

static bool covers(unsigned pixel, unsigned below)
{
    return (pixel & PIXEL_OPAQUE) && (pixel & PIXEL_PRIORITY) >= (below & PIXEL_PRIORITY);
}

static unsigned backdrop(const bt_vdp *vdp)
{
    return vdp->logic.registers[BACKDROP] & PIXEL_COLOUR;
}

static uint32_t merge_layers(const bt_vdp *vdp, const bt_vdp_screen *screen, unsigned x)
{
    enum { BRIGHTENS = 0x3E, DARKENS = 0x3F, NEVER_SHADOWED = 0x0E };
    unsigned a = screen->planes[PLANE_A][COLUMN_PIXELS + x];
    unsigned b = screen->planes[PLANE_B][COLUMN_PIXELS + x];
    unsigned sprite = screen->sprites[x];
    unsigned top = b & PIXEL_OPAQUE ? b : backdrop(vdp);
    top = covers(a, top) ? a : top;
    if (!(vdp->logic.registers[MODE4] & MODE4_SHADOW))
        return to_rgb(vdp->cram[(covers(sprite, top) ? sprite : top) & PIXEL_COLOUR], NORMAL);

    unsigned light = (a | b) & PIXEL_PRIORITY ? NORMAL : SHADOW;
    if (covers(sprite, top)) {
        if ((sprite & PIXEL_COLOUR) == BRIGHTENS) {
            light++;
        } else if ((sprite & PIXEL_COLOUR) == DARKENS) {
            light = SHADOW;
        } else {
            top = sprite;
            if ((sprite & PIXEL_PRIORITY) || (sprite & PIXEL_OPAQUE) == NEVER_SHADOWED)
                light = NORMAL;
        }
    }
    return to_rgb(vdp->cram[top & PIXEL_COLOUR], light);
}

static unsigned first_pixel_dot(const bt_vdp *vdp)
{
    return vdp->logic.geometry.zero_dot + FIRST_PIXEL_H;
}

bool bt_vdp_is_within_width(const bt_vdp *vdp, unsigned dot)
{
    enum { NARROW_WIDTH = 256 };
    const bt_vdp_geometry *geometry = &vdp->logic.geometry;
    return (dot + geometry->dots - first_pixel_dot(vdp)) % geometry->dots <
           (geometry->wide ? BT_VDP_MOST_WIDTH : NARROW_WIDTH);
}

static void put(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot, uint32_t rgb)
{
    enum { HALF_BRIGHT = 0x7F7F7F };
    if (screen->row.blanked || dot < first_pixel_dot(vdp) - LEFT_BORDER_DOTS)
        rgb = rgb >> 1 & HALF_BRIGHT;
    for (unsigned i = 0; i < BT_VDP_DOT_PIXELS; i++)
        screen->pixels[screen->row.number][dot * BT_VDP_DOT_PIXELS + i] = rgb;
}

static void draw_pixels(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned end)
{
    const uint8_t *registers = vdp->logic.registers;
    bool shown = screen->row.shown && (registers[MODE2] & MODE2_DISPLAY);
    unsigned left = first_pixel_dot(vdp);
    unsigned first = registers[MODE1] & MODE1_BLANK_COLUMN ? left + CELL_PIXELS : left;
    unsigned last = shown ? left + picture_width(&vdp->logic) : 0;
    uint32_t border = to_rgb(vdp->cram[backdrop(vdp)], NORMAL);
    for (unsigned dot = screen->row.dot; dot < end; dot++)
        put(vdp, screen, dot,
            dot >= first && dot < last ? merge_layers(vdp, screen, dot - left) : border);
    screen->row.dot = (unsigned)bt_later(screen->row.dot, end);
}

/* ---- Rows ---- */

/* Draws the row up to `end`, with each fetch on its dot. */
static void draw_row(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned end)
{
    unsigned count = screen->row.shown ? picture_width(&vdp->logic) / CELL_PIXELS + PLANES : 0;
    unsigned first_dot = vdp->logic.geometry.zero_dot - COLUMN_PIXELS;
    for (; screen->row.fetches < count && first_dot + screen->row.fetches * CELL_PIXELS < end;
         screen->row.fetches++)
        fetch(vdp, screen, screen->row.fetches);

    /* Just before the V step, so an H-int handler's write to VSRAM waits a line. Plane B's
     * latch is too early for a write in either of the last two slots of a drawing line. */
    static const unsigned latch_leads[PLANES] = {[PLANE_A] = 1, [PLANE_B] = 9};
    for (unsigned plane = 0; plane < PLANES; plane++)
        if (screen->row.fetch_dot + latch_leads[plane] <= vdp->logic.geometry.dots)
            screen->next_vscroll[plane] = vdp->vsram[plane];
    screen->row.fetch_dot = (unsigned)bt_later(screen->row.fetch_dot, end);
    draw_pixels(vdp, screen, end);
}

/* The lines above and below the borders. */
static bool is_blanked(const bt_vdp_logic *logic)
{
    static const struct {
        unsigned bottom_end, top;
    } borders[2][2] = {{{0x0E8, 0x1F5}, {0x0F0, 0x1FD}}, {{0x100, 0x1DA}, {0x108, 0x1E2}}};
    bool tall = picture_height(logic) == BT_VDP_MOST_HEIGHT;
    return logic->v >= borders[logic->pal][tall].bottom_end &&
           logic->v < borders[logic->pal][tall].top;
}

static unsigned row_dots(const bt_vdp *vdp)
{
    return vdp->logic.geometry.dots + ROW_FIRST_DOT;
}

static void begin_row(const bt_vdp *vdp, bt_vdp_screen *screen)
{
    const bt_vdp_logic *logic = &vdp->logic;
    bool ran_out = screen->row.sprites_ran_out;
    if (logic->line == 0) {
        screen->height = logic->last_frame_lines;
        screen->width = screen->frame_width;
        screen->frame_width = 0;
    }
    if (screen->row.frame != logic->frame - (logic->line == 0) || !screen->row.begun)
        memcpy(screen->next_vscroll, vdp->vsram, sizeof screen->next_vscroll);
    screen->row = (bt_vdp_row){.begun = true,
                               .frame = logic->frame,
                               .number = logic->line,
                               .v = logic->v,
                               .dot = ROW_FIRST_DOT,
                               .wide = is_wide(logic),
                               .shown = !logic->vblank && logic->v < BT_VDP_MOST_HEIGHT,
                               .blanked = is_blanked(logic),
                               .vscroll = {screen->next_vscroll[0], screen->next_vscroll[1]}};
    if (screen->row.shown && is_drawing(logic))
        bt_vdp_draw_sprites(vdp, logic->v, screen->sprites, &ran_out);
    else
        memset(screen->sprites, 0, sizeof screen->sprites);
    screen->row.sprites_ran_out = screen->row.shown && ran_out;

    unsigned width = row_dots(vdp) * BT_VDP_DOT_PIXELS;
    memset(&screen->pixels[logic->line][width], 0,
           sizeof screen->pixels[0] - width * sizeof screen->pixels[0][0]);
    screen->frame_width = (uint32_t)bt_later(screen->frame_width, width);
    screen->width = (uint32_t)bt_later(screen->width, width);
    screen->height = (uint32_t)bt_later(screen->height, logic->line + 1U);
}

static bool is_in_row(const bt_vdp *vdp, const bt_vdp_screen *screen)
{
    return screen->row.begun && screen->row.frame == vdp->logic.frame &&
           screen->row.number == vdp->logic.line;
}

/* Returns the dot of the present row that stands for `dot` of the line. */
static unsigned enter_row(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot)
{
    if (is_in_row(vdp, screen))
        return dot;
    if (dot < ROW_FIRST_DOT)
        return screen->row.begun ? dot + vdp->logic.geometry.dots : 0;
    if (screen->row.begun)
        draw_row(vdp, screen, row_dots(vdp));
    begin_row(vdp, screen);
    return dot;
}

void bt_vdp_draw(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot)
{
    draw_row(vdp, screen, enter_row(vdp, screen, dot));
}

/* The pixel that is leaving the chip takes the colour being written, whichever entry that is. */
void bt_vdp_draw_cram_dot(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot, unsigned colour)
{
    dot = enter_row(vdp, screen, dot + CRAM_DOTS);
    if (!screen->row.begun)
        return;
    draw_row(vdp, screen, dot + 1);
    put(vdp, screen, dot, to_rgb(colour, NORMAL));
}
