/* The VDP's picture. Planes are fetched a column at a time, some 26 dots ahead of the beam; the
 * layers are merged, and CRAM is read, as each pixel leaves the chip. */
#include "vdp_cells.h"

enum { PLANE_A, PLANE_B, PLANES };

enum {
    COLUMN_PIXELS = 16,
    COLUMN_BYTES = 4,
    /* A row of the screen takes over from the one before in this dot. */
    ROW_FIRST_DOT = 30,
    FIRST_PIXEL_H = 0x1A,
    LEFT_BORDER_DOTS = 13,
    /* From the slot of a write to CRAM to the pixel that shows it. */
    CRAM_DOTS = 4
};

/* ---- Fetching ---- */

static unsigned line_of_field(const bt_vdp *vdp, unsigned v)
{
    return is_doubled(&vdp->logic) ? 2 * v + vdp->logic.odd : v;
}

/* `count` is even. */
INLINE void read_cells(const bt_vdp *vdp, const uint8_t *names, size_t count, unsigned shift,
                       unsigned y, packed_cells *cells)
{
    for (size_t i = 0; i < count; i += 2) {
        read_cell(vdp, load_big_endian(names + 2 * i, 2), shift, y % (1U << shift), cells, i);
        read_cell(vdp, load_big_endian(names + 2 * i + 2, 2), shift, y % (1U << shift), cells,
                  i + 1);
    }
}

/* Columns of two cells, whose names follow each other from `address`. */
static void fetch_cells(const bt_vdp *vdp, unsigned address, unsigned y, unsigned columns,
                        uint8_t *pixels)
{
    const uint8_t *names = vdp->vram + address % BT_VDP_VRAM_BYTES;
    size_t count = (size_t)2 * columns;
    size_t whole = count - count % BLOCK_CELLS;
    packed_cells cells;
    clear_block(&cells, whole);
    if (is_doubled(&vdp->logic))
        read_cells(vdp, names, count, DOUBLED_CELL_SHIFT, y, &cells);
    else
        read_cells(vdp, names, count, CELL_SHIFT, y, &cells);
    for (size_t i = 0; i < whole; i += BLOCK_CELLS)
        unpack_block(&cells, i, &pixels[i * CELL_PIXELS]);
    if (whole < count) {
        uint8_t last[BLOCK_CELLS * CELL_PIXELS];
        unpack_block(&cells, whole, last);
        memcpy(&pixels[whole * CELL_PIXELS], last, COLUMN_PIXELS);
    }
}

/* Sets `*first` and `*end` to the columns in which the window takes the place of plane A. Column -1
 * goes with column 0. */
static void find_window(const bt_vdp *vdp, unsigned v, int *first, int *end)
{
    enum { FAR_SIDE = 0x80, EDGE = 0x1F };
    const uint8_t *registers = vdp->logic.registers;
    int edge = registers[WINDOW_X] & EDGE ? registers[WINDOW_X] & EDGE : -1;
    *first = -1;
    *end = EDGE;
    if ((v / CELL_PIXELS >= (registers[WINDOW_Y] & EDGE)) != (registers[WINDOW_Y] >= FAR_SIDE))
        *(registers[WINDOW_X] >= FAR_SIDE ? first : end) = edge;
}

static void fetch_window(const bt_vdp *vdp, bt_vdp_screen *screen, int first, int end)
{
    bool wide = screen->row.wide;
    unsigned table = (vdp->logic.registers[WINDOW_TABLE] & (wide ? 0x3CU : 0x3EU)) << 10;
    unsigned y = line_of_field(vdp, screen->row.v);
    unsigned column = first < 0 ? 0 : (unsigned)first;
    if ((int)column < end)
        fetch_cells(vdp, table + (y >> cell_shift(vdp)) * (wide ? 128 : 64) + column * COLUMN_BYTES,
                    y, (unsigned)end - column,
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

static void fetch_plane(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned plane, int column,
                        int end)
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
    uint8_t *pixels = &screen->planes[plane][hscroll % COLUMN_PIXELS];
    while (column < end) {
        unsigned y = line_of_field(vdp, screen->row.v) + vscroll_of(vdp, screen, plane, column);
        unsigned place = ((unsigned)column - hscroll / COLUMN_PIXELS) & column_masks[width];
        unsigned offset =
            (y >> cell_shift(vdp) & row_mask) * row_bytes[width] + place * COLUMN_BYTES;
        unsigned count =
            registers[MODE3] & MODE3_COLUMNS
                ? 1
                : (unsigned)bt_earlier((unsigned)(end - column), column_masks[width] + 1U - place);
        fetch_cells(vdp, table + offset % TABLE_BYTES, y, count,
                    pixels + (size_t)(column + 1) * COLUMN_PIXELS);
        column += (int)count;
    }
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

static int clamp(int value, int least, int most)
{
    return value < least ? least : value > most ? most : value;
}

/* Fetches `from` to `to` - 1. Each column has one for plane A or the window, and 8 dots later one
 * for plane B. */
static void fetch(const bt_vdp *vdp, bt_vdp_screen *screen, int from, int to)
{
    if (from == 0)
        fetch_hscroll(vdp, screen);
    int first = (from + 1) / PLANES - 1;
    int end = (to + 1) / PLANES - 1;
    int window_first;
    int window_end;
    find_window(vdp, screen->row.v, &window_first, &window_end);
    window_first = clamp(window_first, first, end);
    window_end = clamp(window_end, first, end);
    if (first < window_first)
        fetch_plane(vdp, screen, PLANE_A, first, window_first);
    fetch_window(vdp, screen, window_first, window_end);
    if (window_end < end)
        fetch_plane(vdp, screen, PLANE_A, window_end, end);
    fetch_plane(vdp, screen, PLANE_B, from / PLANES - 1, to / PLANES - 1);
}

/* ---- Pixels ---- */

/* An ink stands for a pixel's colour. Its low bits are a place in CRAM, and its high bits one of
 * these brightnesses. */
enum { NORMAL, SHADOW, HIGHLIGHT, LIGHTS, INK_LIGHT_SHIFT = 6 };

static uint32_t to_rgb(unsigned colour, unsigned light)
{
    static const uint8_t levels[][8] = {[SHADOW] = {0, 18, 36, 55, 73, 91, 109, 128},
                                        [NORMAL] = {0, 36, 73, 109, 146, 182, 219, 255},
                                        [HIGHLIGHT] = {128, 146, 164, 182, 200, 219, 237, 255}};
    const uint8_t *level = levels[light];
    return (uint32_t)level[colour >> 1 & 7] << 16 | (uint32_t)level[colour >> 5 & 7] << 8 |
           level[colour >> 9 & 7];
}

static void mix_ink(bt_vdp_screen *screen, unsigned index, unsigned colour)
{
    screen->cram[index] = (uint16_t)colour;
    for (unsigned light = 0; light < LIGHTS; light++)
        screen->inks[light << INK_LIGHT_SHIFT | index] = to_rgb(colour, light);
}

/* Brings the screen's colours up to date with CRAM, which may have changed while nothing was drawn.
 */
static void follow_cram(const bt_vdp *vdp, bt_vdp_screen *screen)
{
    if (!screen->row.begun || memcmp(screen->cram, vdp->cram, sizeof vdp->cram) != 0)
        for (unsigned index = 0; index < BT_VDP_COLOURS; index++)
            mix_ink(screen, index, vdp->cram[index]);
}

static uint8_t backdrop(const bt_vdp *vdp)
{
    return vdp->logic.registers[BACKDROP] & PIXEL_COLOUR;
}

static uint8_t covers(uint8_t pixel, uint8_t below)
{
    return is_opaque(pixel) & when((uint8_t)(below & ~pixel & PIXEL_PRIORITY) == 0);
}

static uint8_t over(uint8_t pixel, uint8_t below)
{
    return choose(covers(pixel, below), pixel, below);
}

static uint8_t lit_ink(uint8_t a, uint8_t b, uint8_t sprite, uint8_t behind)
{
    enum { BRIGHTENS = 0x3E, DARKENS = 0x3F, NEVER_SHADOWED = 0x0E };
    uint8_t top = over(a, over(b, behind));
    uint8_t seen = covers(sprite, top);
    uint8_t brightens = seen & when((uint8_t)(sprite & PIXEL_COLOUR) == BRIGHTENS);
    uint8_t darkens = seen & when((uint8_t)(sprite & PIXEL_COLOUR) == DARKENS);
    uint8_t shadowed = when((uint8_t)((a | b | (seen & sprite)) & PIXEL_PRIORITY) == 0) &
                       when((uint8_t)(seen & sprite & PIXEL_OPAQUE) != NEVER_SHADOWED);
    uint8_t highlighted = brightens & when((uint8_t)((a | b) & PIXEL_PRIORITY) != 0);
    return (choose(choose(brightens | darkens, 0, seen), sprite, top) & PIXEL_COLOUR) |
           ((shadowed | darkens) & SHADOW << INK_LIGHT_SHIFT) |
           (highlighted & HIGHLIGHT << INK_LIGHT_SHIFT);
}

/* Finds the inks of the whole columns in which pixels `from` to `to` - 1 lie. */
static void merge_layers(const bt_vdp *vdp, bt_vdp_screen *screen, size_t from, size_t to)
{
    const uint8_t *a = &screen->planes[PLANE_A][COLUMN_PIXELS];
    const uint8_t *b = &screen->planes[PLANE_B][COLUMN_PIXELS];
    uint8_t behind = backdrop(vdp);
    from -= from % COLUMN_PIXELS;
    to += -to % COLUMN_PIXELS;
    if (vdp->logic.registers[MODE4] & MODE4_SHADOW)
        for (size_t x = from; x < to; x++)
            screen->merged[x] = lit_ink(a[x], b[x], screen->sprites[x], behind);
    else if (screen->row.has_sprites)
        for (size_t x = from; x < to; x++)
            screen->merged[x] =
                over(screen->sprites[x], over(a[x], over(b[x], behind))) & PIXEL_COLOUR;
    else
        for (size_t x = from; x < to; x++)
            screen->merged[x] = over(a[x], over(b[x], behind)) & PIXEL_COLOUR;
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

unsigned bt_vdp_picture_lines(const bt_vdp *vdp)
{
    return picture_height(&vdp->logic);
}

static uint32_t *pixels_at(bt_vdp_screen *screen, size_t dot)
{
    return &screen->pixels[screen->row.number][dot];
}

static uint32_t dimmed(uint32_t rgb)
{
    enum { HALF_BRIGHT = 0x7F7F7F };
    return rgb >> 1 & HALF_BRIGHT;
}

static inline void repeat(uint32_t *pixels, int count, uint32_t rgb)
{
    const uint32_t block[CELL_PIXELS] = {rgb, rgb, rgb, rgb, rgb, rgb, rgb, rgb};
    if (count < CELL_PIXELS) {
        for (int i = 0; i < count && i < CELL_PIXELS; i++)
            pixels[i] = rgb;
        return;
    }
    for (int i = 0; i < count - CELL_PIXELS; i += CELL_PIXELS)
        memcpy(pixels + i, block, sizeof block);
    memcpy(pixels + count - CELL_PIXELS, block, sizeof block);
}

/* Dots `from` to `to` - 1 in one colour, at half brightness where they are blanked. */
static inline void fill(const bt_vdp *vdp, bt_vdp_screen *screen, int from, int to, uint32_t rgb)
{
    int lit =
        screen->row.blanked ? to : clamp((int)first_pixel_dot(vdp) - LEFT_BORDER_DOTS, from, to);
    repeat(pixels_at(screen, (size_t)from), lit - from, dimmed(rgb));
    repeat(pixels_at(screen, (size_t)lit), to - lit, rgb);
}

static inline void look_up(const uint32_t *restrict inks, const uint8_t *restrict merged,
                           uint32_t *restrict row)
{
    for (size_t i = 0; i < COLUMN_PIXELS; i++)
        row[i] = inks[merged[i]];
}

/* Pixels `from` to `to` - 1 of the 256 or 320. */
static void draw_layers(const bt_vdp *vdp, bt_vdp_screen *screen, size_t from, size_t to)
{
    uint32_t *row = pixels_at(screen, first_pixel_dot(vdp));
    merge_layers(vdp, screen, from, to);
    size_t x = from;
    for (; x + COLUMN_PIXELS <= to; x += COLUMN_PIXELS)
        look_up(screen->inks, &screen->merged[x], &row[x]);
    for (; x < to; x++)
        row[x] = screen->inks[screen->merged[x]];
    if (screen->row.blanked)
        for (x = from; x < to; x++)
            row[x] = dimmed(row[x]);
}

static void draw_pixels(const bt_vdp *vdp, bt_vdp_screen *screen, int from, int to)
{
    const uint8_t *registers = vdp->logic.registers;
    uint32_t border = screen->inks[backdrop(vdp)];
    if (screen->row.shown && (registers[MODE2] & MODE2_DISPLAY)) {
        int left = (int)first_pixel_dot(vdp);
        int first =
            clamp(registers[MODE1] & MODE1_BLANK_COLUMN ? left + CELL_PIXELS : left, from, to);
        int end = clamp(left + (int)picture_width(&vdp->logic), from, to);
        if (first < end) {
            fill(vdp, screen, from, first, border);
            draw_layers(vdp, screen, (size_t)(first - left), (size_t)(end - left));
            from = end;
        }
    }
    fill(vdp, screen, from, to, border);
}

/* ---- Rows ---- */

/* It is quicker to make all of a row's fetches at once. That holds until something other than CRAM
 * changes; then those that were not yet due are made again. */
static void fetch_up_to(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned end, bool goes_ahead)
{
    unsigned first_dot = vdp->logic.geometry.zero_dot - COLUMN_PIXELS;
    if (screen->row.shown && end > first_dot) {
        unsigned all = picture_width(&vdp->logic) / CELL_PIXELS + PLANES;
        unsigned due = (unsigned)bt_earlier((end - first_dot - 1) / CELL_PIXELS + 1, all);
        if (due > screen->row.fetches && !screen->row.is_fetched_ahead) {
            fetch(vdp, screen, (int)screen->row.fetches, (int)(goes_ahead ? all : due));
            screen->row.is_fetched_ahead = true;
        }
        screen->row.fetches = (unsigned)bt_later(screen->row.fetches, due);
    }
    screen->row.is_fetched_ahead &= goes_ahead;
}

/* Draws the row up to `end`, with each fetch as on its dot. */
static void draw_row(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned end, bool goes_ahead)
{
    fetch_up_to(vdp, screen, end, goes_ahead);

    /* VSRAM is latched just before the V counter steps, so an H-int handler's write to it waits a
     * line. Plane B's latch is too early for a write in either of the last two slots of a drawing
     * line. */
    static const unsigned latch_leads[PLANES] = {[PLANE_A] = 1, [PLANE_B] = 9};
    for (unsigned plane = 0; plane < PLANES; plane++)
        if (screen->row.fetch_dot + latch_leads[plane] <= vdp->logic.geometry.dots)
            screen->next_vscroll[plane] = vdp->vsram[plane];
    screen->row.fetch_dot = (unsigned)bt_later(screen->row.fetch_dot, end);
    if (end > screen->row.dot) {
        draw_pixels(vdp, screen, (int)screen->row.dot, (int)end);
        screen->row.dot = end;
    }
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
    bool had_sprites = screen->row.has_sprites || !screen->row.begun;
    if (logic->line == 0) {
        screen->height = logic->last_frame_lines;
        screen->width = screen->frame_width;
        screen->frame_width = 0;
    }
    follow_cram(vdp, screen);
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
    bool draws = screen->row.shown && is_drawing(logic);
    screen->row.has_sprites = draws && bt_vdp_may_have_sprites(vdp, logic->v);
    if (screen->row.has_sprites)
        bt_vdp_draw_sprites(vdp, logic->v, screen->sprites, &ran_out);
    else if (had_sprites)
        memset(screen->sprites, 0, sizeof screen->sprites);
    screen->row.sprites_ran_out = screen->row.shown && ran_out && draws == screen->row.has_sprites;

    unsigned width = row_dots(vdp);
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
        draw_row(vdp, screen, row_dots(vdp), false);
    begin_row(vdp, screen);
    return dot;
}

void bt_vdp_begin_row(const bt_vdp *vdp, bt_vdp_screen *screen)
{
    enter_row(vdp, screen, ROW_FIRST_DOT);
}

void bt_vdp_draw(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot)
{
    draw_row(vdp, screen, enter_row(vdp, screen, dot), false);
}

/* The pixel that is leaving the chip takes the colour being written, whichever entry that is. */
void bt_vdp_draw_cram_dot(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot, unsigned index,
                          unsigned colour)
{
    dot = enter_row(vdp, screen, dot + CRAM_DOTS);
    if (!screen->row.begun)
        return;
    draw_row(vdp, screen, dot + 1, true);
    mix_ink(screen, index, colour);
    fill(vdp, screen, (int)dot, (int)dot + 1, screen->inks[index]);
}
