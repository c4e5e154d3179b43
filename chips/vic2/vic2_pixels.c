/* The eight pixels of a cycle: graphics, sprites, their collisions, and the border over them. Sets
 * of pixels have bit 7 for the leftmost. */
#include "vic2.h"

enum {
    PIXELS = 8,
    ALL_PIXELS = 0xFF,
    BLACK = 0,
    MULTICOLOUR_CHARACTER = 8,
    SHIFTER_BITS = 0xFFFFFF
};

/* Colours as Philip Timmermann measured them. */
static const uint32_t palette[16] = {0x000000, 0xFFFFFF, 0x68372B, 0x70A4B2, 0x6F3D86, 0x588D43,
                                     0x352879, 0xB8C76F, 0x6F4F25, 0x433900, 0x9A6759, 0x444444,
                                     0x6C6C6C, 0x9AD284, 0x6C5EB5, 0x959595};

/* A pixel's colour is a number below 16, or that of a colour register. Those are all above 16. */
typedef uint8_t ink;

/* The two bits of each pixel's number. */
typedef struct {
    unsigned high, low;
} planes;

static unsigned pixels_from(unsigned first)
{
    return ALL_PIXELS >> first;
}

static unsigned number_at(planes p, unsigned pixel)
{
    return (p.high << pixel >> 6 & 2) | (p.low << pixel >> 7 & 1);
}

/* ---- Graphics ---- */

typedef struct {
    unsigned mode;  /* ECM, BMM and MCM, for the colours */
    bool has_pairs; /* MCM, for the shifter */
} graphics_mode;

static planes decode(bt_vic2_cell cell, graphics_mode m)
{
    unsigned high = cell.bits & 0xAAU;
    unsigned low = cell.bits & 0x55U;
    if (m.has_pairs && (m.mode & BMM || cell.colour & MULTICOLOUR_CHARACTER))
        return (planes){high | high >> 1, low | low << 1};
    return (planes){cell.bits, cell.bits};
}

static void find_inks(bt_vic2_cell cell, unsigned mode, ink inks[4])
{
    ink upper = cell.code >> 4;
    ink lower = cell.code & 0x0F;
    inks[0] = BT_VIC2_BACKGROUND;
    inks[1] = BT_VIC2_BACKGROUND + 1;
    inks[2] = BT_VIC2_BACKGROUND + 2;
    inks[3] = mode == MCM ? cell.colour & 7 : cell.colour;
    if (mode == (BMM | MCM)) {
        inks[1] = upper;
        inks[2] = lower;
    } else if (mode == BMM) {
        inks[0] = inks[1] = lower;
        inks[2] = inks[3] = upper;
    } else if (mode == 0 || mode == ECM) {
        inks[0] = inks[1] = (ink)(BT_VIC2_BACKGROUND + (mode ? cell.code >> 6 : 0));
        inks[2] = cell.colour;
    } else if (mode != MCM) {
        inks[0] = inks[1] = inks[2] = inks[3] = BLACK;
    }
}

/* A cell starts to show two cycles after its fetch, as many pixels in as XSCROLL was in between.
 * Until then the one before runs out. Returns the foreground among pixels `from` to `to` - 1, and
 * fills those in if `inks` is not NULL. */
static inline unsigned shift_graphics(const bt_vic2 *vic, graphics_mode m, unsigned from,
                                      unsigned to, ink *inks)
{
    bt_vic2_cell older = vic->cells[(vic->now - 3) % 4];
    bt_vic2_cell newer = vic->cells[(vic->now - 2) % 4];
    unsigned scroll = vic->cells[(vic->now - 1) % 4].scroll;
    planes rest = decode(older, m);
    planes start = decode(newer, m);
    unsigned shown = PIXELS - newer.scroll;
    unsigned before = ALL_PIXELS ^ pixels_from(scroll);
    planes p = {(rest.high << shown & before) | start.high >> scroll,
                (rest.low << shown & before) | start.low >> scroll};
    if (inks) {
        ink choices[2][4];
        find_inks(newer, m.mode, choices[0]);
        if (scroll)
            find_inks(older, m.mode, choices[1]);
        for (unsigned i = from; i < to; i++)
            inks[i] = choices[i < scroll][number_at(p, i)];
    }
    return p.high & (pixels_from(from) ^ pixels_from(to));
}

/* A change of MCM reaches the colours at pixel 4, and the shifter after pixel 7. On the NMOS chips,
 * ECM and BMM rise at pixel 4 and fall at pixel 6; on the later ones they change after pixel 7. */
static unsigned run_graphics(const bt_vic2 *vic, ink *inks)
{
    unsigned old = register_before(vic, BT_VIC2_CONTROL_1) & (ECM | BMM);
    unsigned old_mcm = register_before(vic, BT_VIC2_CONTROL_2) & MCM;
    graphics_mode m = {old | old_mcm, old_mcm};
    if (vic->written != BT_VIC2_CONTROL_1 && vic->written != BT_VIC2_CONTROL_2)
        return shift_graphics(vic, m, 0, PIXELS, inks);
    unsigned new = vic->geometry.is_hmos ? old : vic->reg[BT_VIC2_CONTROL_1] & (ECM | BMM);
    unsigned mcm = vic->reg[BT_VIC2_CONTROL_2] & MCM;
    return shift_graphics(vic, m, 0, 4, inks) |
           shift_graphics(vic, (graphics_mode){old | new | mcm, old_mcm}, 4, 6, inks) |
           shift_graphics(vic, (graphics_mode){new | mcm, old_mcm}, 6, PIXELS, inks);
}

/* ---- Sprites. Tests: VICE's spritex, spritegap and spritescan. ---- */

/* The pixels in which a sprite's bit of a register is set, if a write shows from pixel `change`. */
static unsigned pixels_with(const bt_vic2 *vic, unsigned reg, unsigned sprite, unsigned change)
{
    return (register_before(vic, reg) >> sprite & 1 ? ALL_PIXELS ^ pixels_from(change) : 0) |
           (vic->reg[reg] >> sprite & 1 ? pixels_from(change) : 0);
}

typedef struct {
    uint32_t bits;
    unsigned number;
    bool is_shifting, x_phase, pair_phase;
} shifter;

static void shift(shifter *s, bool is_multicolour, bool is_expanded)
{
    if (s->x_phase) {
        if (!is_multicolour)
            s->number = s->bits >> 22 & 2;
        else if (s->pair_phase)
            s->number = s->bits >> 22 & 3;
        s->pair_phase ^= is_multicolour;
        s->bits = s->bits << 1 & SHIFTER_BITS;
    }
    s->x_phase = !is_expanded || !s->x_phase;
}

/* What `shift` comes to in the last `count` pixels of a cycle, if the sprite is not expanded. */
static planes shift_at_once(shifter *s, unsigned count, bool is_multicolour)
{
    /* From the top: the last pixel of the cycle before, then those to come. */
    uint32_t high = (s->bits & SHIFTER_BITS) << 7;
    uint32_t low = 0;
    if (is_multicolour) {
        uint32_t firsts = s->pair_phase ? 0x55555555 : 0x2AAAAAAA;
        low = high << 1 & firsts;
        high &= firsts;
        high |= high >> 1 | (s->pair_phase ? 0 : (s->number & 2) << 29);
        low |= low >> 1 | (s->pair_phase ? 0 : (s->number & 1) << 30);
        s->pair_phase ^= count & 1;
    }
    planes p = {(high | (s->number & 2) << 30) >> (31 - count),
                (low | (s->number & 1) << 31) >> (31 - count)};
    s->is_shifting = (s->bits << (count - 1) & SHIFTER_BITS) || (p.high | p.low) & 2;
    s->number = (p.high & 1) << 1 | (p.low & 1);
    s->bits = s->bits << count & SHIFTER_BITS;
    return (planes){p.high & pixels_from(PIXELS - count), p.low & pixels_from(PIXELS - count)};
}

static void set_bit(uint8_t *set, unsigned index, bool value)
{
    *set = (uint8_t)((*set & ~(1U << index)) | (unsigned)value << index);
}

/* While its own bytes are fetched, a sprite cannot start. One that has started repeats its pixel,
 * and is then cut off. */
static planes shift_each_pixel(const bt_vic2 *vic, unsigned i, unsigned starts,
                               unsigned since_fetch, shifter *state)
{
    bool is_hmos = vic->geometry.is_hmos;
    unsigned halted = since_fetch == 1 ? pixels_from(3) : since_fetch == 2 ? ALL_PIXELS ^ 1 : 0;
    unsigned cut = since_fetch == 2 ? 0x80 >> 2 : 0;
    unsigned expanded = pixels_with(vic, BT_VIC2_SPRITE_X_EXPAND, i, 6);
    unsigned multicolour = pixels_with(vic, BT_VIC2_SPRITE_MULTICOLOUR, i, is_hmos ? 6 : 7);
    unsigned switched = (multicolour ^ multicolour >> 1) & pixels_from(1);
    shifter s = *state;
    planes p = {0, 0};
    for (unsigned pixel = 0x80; pixel; pixel >>= 1) {
        if (pixel & switched)
            s.pair_phase = is_hmos && s.pair_phase == s.x_phase;
        if (pixel & starts & ~halted && !s.is_shifting)
            s.is_shifting = s.x_phase = s.pair_phase = true;
        s.is_shifting &= (s.bits || s.number) && !(pixel & cut);
        if (!s.is_shifting)
            continue;
        if (!(pixel & halted))
            shift(&s, pixel & multicolour, pixel & expanded);
        p.high |= s.number & 2 ? pixel : 0;
        p.low |= s.number & 1 ? pixel : 0;
    }
    *state = s;
    return p;
}

/* Shifts out one sprite for a cycle. `starts` has the bit of the pixel that is at the sprite's X,
 * if the sprite is armed by then. */
static planes run_sprite(bt_vic2 *vic, unsigned i, unsigned starts)
{
    bt_vic2_sprites *sprites = &vic->sprites;
    unsigned since_fetch = late_cycle(vic, vic->cycle) - vic->geometry.sprite_cycle - 2 * i;
    shifter s = {sprites->shifter[i], sprites->pixel[i], sprites->shifting >> i & 1,
                 sprites->x_phase >> i & 1, sprites->pair_phase >> i & 1};
    planes p;
    if (since_fetch <= 2 || vic->written != NOT_WRITTEN ||
        vic->reg[BT_VIC2_SPRITE_X_EXPAND] >> i & 1 || s.is_shifting != s.x_phase) {
        p = shift_each_pixel(vic, i, starts, since_fetch, &s);
    } else {
        unsigned count = s.is_shifting ? PIXELS : lowest_bit(starts) + 1;
        s.pair_phase |= !s.is_shifting;
        s.x_phase = true;
        p = shift_at_once(&s, count, vic->reg[BT_VIC2_SPRITE_MULTICOLOUR] >> i & 1);
    }
    /* A sprite that is not shifting is skipped in most cycles, so nothing of it may linger. */
    sprites->shifter[i] = s.bits;
    sprites->pixel[i] = (uint8_t)(s.is_shifting ? s.number : 0);
    set_bit(&sprites->shifting, i, s.is_shifting);
    set_bit(&sprites->x_phase, i, s.is_shifting && s.x_phase);
    set_bit(&sprites->pair_phase, i, s.is_shifting && s.pair_phase);
    return p;
}

/* Returns the sprites that have opaque pixels. They are armed, or not, at pixel 4. */
static unsigned run_sprites(bt_vic2 *vic, planes shapes[BT_VIC2_SPRITES])
{
    bt_vic2_sprites *sprites = &vic->sprites;
    unsigned was_armed = sprites->armed;
    if (vic->cycle == vic->geometry.display_cycle + 1)
        sprites->armed = sprites->displayed;
    unsigned visible = 0;
    unsigned group = x_group(vic, vic->cycle);
    for (unsigned rest = was_armed | sprites->armed | sprites->shifting; rest; rest &= rest - 1) {
        unsigned i = lowest_bit(rest);
        unsigned x = sprite_x(vic, i);
        unsigned armed = x % PIXELS < 4 ? was_armed : sprites->armed;
        unsigned starts = x / PIXELS == group && armed >> i & 1 ? 0x80U >> x % PIXELS : 0;
        if (starts || sprites->shifting >> i & 1) {
            shapes[i] = run_sprite(vic, i, starts);
            visible |= shapes[i].high | shapes[i].low ? 1U << i : 0;
        }
    }
    return visible;
}

/* Notes collisions. A read clears a collision register after the next cycle's pixels. The interrupt
 * flag is set only when the register leaves zero. Probe: collisions. */
static void record_hits(bt_vic2 *vic, unsigned reg, unsigned flag, unsigned sprites)
{
    if (vic->clearing & flag) {
        vic->reg[reg] = 0;
    } else if (sprites) {
        if (!vic->reg[reg])
            set_flag(vic, flag);
        vic->reg[reg] |= (uint8_t)sprites;
    }
}

/* The lowest sprite at a pixel wins it, even if it is then hidden behind the foreground. */
static void paint_sprite(unsigned i, planes shape, unsigned pixels, ink *inks)
{
    const ink choices[4] = {0, BT_VIC2_SHARED_COLOUR, (ink)(BT_VIC2_SPRITE_COLOUR + i),
                            BT_VIC2_SHARED_COLOUR + 1};
    for (; pixels; pixels &= pixels - 1) {
        unsigned pixel = PIXELS - 1 - lowest_bit(pixels);
        inks[pixel] = choices[number_at(shape, pixel)];
    }
}

static void merge_sprites(bt_vic2 *vic, const planes *shapes, unsigned visible, unsigned foreground,
                          ink *inks)
{
    unsigned taken = 0;
    unsigned shared = 0;
    for (unsigned rest = visible; rest; rest &= rest - 1) {
        unsigned i = lowest_bit(rest);
        unsigned opaque = shapes[i].high | shapes[i].low;
        if (inks) {
            unsigned hidden = taken | (foreground & pixels_with(vic, BT_VIC2_SPRITE_BEHIND, i, 6));
            paint_sprite(i, shapes[i], opaque & ~hidden, inks);
        }
        shared |= taken & opaque;
        taken |= opaque;
    }
    unsigned hit_sprite = 0;
    unsigned hit_background = 0;
    for (unsigned rest = visible; rest; rest &= rest - 1) {
        unsigned opaque = shapes[lowest_bit(rest)].high | shapes[lowest_bit(rest)].low;
        hit_sprite |= opaque & shared ? rest & -rest : 0;
        hit_background |= opaque & foreground ? rest & -rest : 0;
    }
    record_hits(vic, BT_VIC2_HIT_BACKGROUND, FLAG_HIT_BACKGROUND, hit_background);
    record_hits(vic, BT_VIC2_HIT_SPRITE, FLAG_HIT_SPRITE, hit_sprite);
}

/* ---- The picture ---- */

static uint32_t *pixels_of(const bt_vic2 *vic, const bt_vic2_view *view, unsigned cycle)
{
    return view->pixels + (size_t)vic->line * BT_VIC2_STRIDE + (size_t)(cycle - 1) * PIXELS;
}

void bt_vic2_draw_border(const bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to)
{
    uint32_t colour = palette[vic->reg[BT_VIC2_BORDER] & 0x0F];
    for (unsigned cycle = from; cycle <= to; cycle++) {
        uint32_t *pixels = pixels_of(vic, view, cycle);
        for (unsigned i = 0; i < PIXELS; i++)
            pixels[i] = colour;
    }
}

/* With 38 columns the border changes a pixel early. A colour that has just been written shows from
 * pixel 1; in pixel 0 the later chips show light grey. */
static void draw(const bt_vic2 *vic, const bt_vic2_view *view, ink *inks, bool was_border)
{
    enum { LIGHT_GREY = 15 };
    uint32_t *pixels = pixels_of(vic, view, vic->cycle);
    for (unsigned i = 0; was_border && i < PIXELS - 1; i++)
        inks[i] = BT_VIC2_BORDER;
    if (vic->reg[BT_VIC2_CONTROL_2] & CSEL ? was_border : vic->main_border)
        inks[PIXELS - 1] = BT_VIC2_BORDER;
    if (inks[0] == vic->written && inks[0] >= BT_VIC2_BORDER)
        inks[0] = vic->geometry.is_hmos ? LIGHT_GREY : vic->overwritten & 0x0F;
    for (unsigned i = 0; i < PIXELS; i++)
        pixels[i] = palette[inks[i] < BT_VIC2_BORDER ? inks[i] : vic->reg[inks[i]] & 0x0F];
}

static OUT_OF_LINE void mix_pixels(bt_vic2 *vic, const bt_vic2_view *view, const planes *shapes,
                                   unsigned visible, bool was_border)
{
    ink room[PIXELS];
    ink *inks = view->pixels ? room : NULL;
    unsigned foreground = run_graphics(vic, inks);
    if (visible || vic->clearing)
        merge_sprites(vic, shapes, visible, foreground, inks);
    if (inks)
        draw(vic, view, inks, was_border);
}

void bt_vic2_shift_pixels(bt_vic2 *vic, const bt_vic2_view *view, bool was_border)
{
    planes shapes[BT_VIC2_SPRITES];
    const bt_vic2_sprites *sprites = &vic->sprites;
    unsigned visible =
        sprites->armed | sprites->displayed | sprites->shifting ? run_sprites(vic, shapes) : 0;
    if (view->pixels || may_hit_anew(vic, visible))
        mix_pixels(vic, view, shapes, visible, was_border);
}
