/* The VDP's sprites, a line at a time. */
#include "vdp_private.h"

#include <string.h>

enum { ORIGIN = 128, SPRITE_BYTES = 8, CACHED_BYTES = 4, LINK_MASK = 0x7F, X_MASK = 0x1FF };

typedef struct {
    int top; /* in the lines of both fields, if cells are doubled */
    unsigned height, columns, link;
} sprite_shape;

static unsigned cell_lines(const bt_vdp *vdp)
{
    return is_doubled(&vdp->logic) ? 2 * CELL_PIXELS : CELL_PIXELS;
}

static sprite_shape shape_of(const bt_vdp *vdp, unsigned number)
{
    const uint8_t *cached = &vdp->sprite_cache[(size_t)number * CACHED_BYTES];
    unsigned doubled = is_doubled(&vdp->logic);
    unsigned y = ((unsigned)cached[0] << 8 | cached[1]) % ((unsigned)COUNTER_VALUES << doubled);
    return (sprite_shape){(int)y - (ORIGIN << doubled), ((cached[2] & 3U) + 1) * cell_lines(vdp),
                          (cached[2] >> 2 & 3U) + 1, cached[3] & LINK_MASK};
}

/* In the list. A line can have a quarter of them. */
static unsigned most_sprites(const bt_vdp *vdp)
{
    return picture_width(&vdp->logic) / 4;
}

void bt_vdp_cell_pixels(const bt_vdp *vdp, unsigned name, unsigned row, uint8_t *pixels)
{
    enum { ROW_BYTES = 4 };
    unsigned address = ((name & NAME_PATTERN) * cell_lines(vdp) + row) * ROW_BYTES;
    uint32_t bits = vram_word(vdp, address) << 16 | vram_word(vdp, address + 2);
    unsigned attributes = name >> NAME_PIXEL_SHIFT & ~(unsigned)PIXEL_OPAQUE;
    unsigned flip = name & NAME_FLIP_X ? CELL_PIXELS - 1 : 0;
    for (unsigned x = 0; x < CELL_PIXELS; x++, bits <<= 4)
        pixels[x ^ flip] = (uint8_t)(attributes | bits >> 28);
}

/* The first sprite in the list wins a pixel. Returns whether two have met. */
static bool draw_cell(const bt_vdp *vdp, unsigned name, unsigned row, unsigned left,
                      uint8_t *pixels)
{
    uint8_t cell[CELL_PIXELS];
    bool met = false;
    bt_vdp_cell_pixels(vdp, name, row, cell);
    for (unsigned i = 0; i < CELL_PIXELS; i++) {
        unsigned x = left + i - ORIGIN;
        if (x >= picture_width(&vdp->logic) || !(cell[i] & PIXEL_OPAQUE))
            continue;
        if (pixels[x] & PIXEL_OPAQUE)
            met = true;
        else
            pixels[x] = cell[i];
    }
    return met;
}

/* A sprite's cells run down each column in turn. */
static bool draw_columns(const bt_vdp *vdp, const sprite_shape *shape, unsigned name, unsigned row,
                         unsigned left, unsigned count, uint8_t *pixels)
{
    bool met = false;
    unsigned lines = cell_lines(vdp);
    row = name & NAME_FLIP_Y ? shape->height - 1 - row : row;
    for (unsigned i = 0; i < count; i++) {
        unsigned pattern = (name + (i * shape->height + row) / lines) & NAME_PATTERN;
        unsigned column = name & NAME_FLIP_X ? shape->columns - 1 - i : i;
        met |= draw_cell(vdp, (name & ~(unsigned)NAME_PATTERN) | pattern, row % lines,
                         left + column * CELL_PIXELS, pixels);
    }
    return met;
}

/* A sprite at x = 0 hides those after it, if one with another x has come before it. */
unsigned bt_vdp_draw_sprites(const bt_vdp *vdp, unsigned line, uint8_t *pixels, bool *ran_out)
{
    const bt_vdp_logic *logic = &vdp->logic;
    int y = (int)(is_doubled(logic) ? 2 * line + logic->odd : line);
    unsigned flags = 0;
    unsigned found = 0;
    unsigned cells_left = picture_width(logic) / CELL_PIXELS;
    bool can_mask = *ran_out;
    bool masked = false;
    memset(pixels, 0, BT_VDP_MOST_WIDTH);
    for (unsigned seen = 0, number = 0; seen < most_sprites(vdp); seen++) {
        sprite_shape shape = shape_of(vdp, number);
        unsigned row = (unsigned)(y - shape.top);
        if (row < shape.height) {
            if (found++ == most_sprites(vdp) / 4) {
                flags |= BT_VDP_STATUS_OVERFLOW;
                break;
            }
            unsigned address = sprite_table(logic) + number * SPRITE_BYTES + CACHED_BYTES;
            unsigned left = vram_word(vdp, address + 2) & X_MASK;
            unsigned count = (unsigned)bt_earlier(shape.columns, cells_left);
            masked |= left == 0 && can_mask;
            can_mask = left != 0;
            cells_left -= count;
            if (count < shape.columns)
                flags |= BT_VDP_STATUS_OVERFLOW;
            if (!masked &&
                draw_columns(vdp, &shape, vram_word(vdp, address), row, left, count, pixels))
                flags |= BT_VDP_STATUS_COLLISION;
        }
        number = shape.link;
        if (number == 0 || number >= most_sprites(vdp))
            break;
    }
    *ran_out = cells_left == 0;
    return flags;
}

static void count_crowds(bt_vdp *vdp)
{
    memset(vdp->crowds, 0, sizeof vdp->crowds);
    for (unsigned seen = 0, number = 0; seen < most_sprites(vdp); seen++) {
        sprite_shape shape = shape_of(vdp, number);
        for (int y = shape.top; y < shape.top + (int)shape.height; y++)
            if ((unsigned)y < BT_VDP_MOST_HEIGHT)
                vdp->crowds[y]++;
        number = shape.link;
        if (number == 0 || number >= most_sprites(vdp))
            break;
    }
    vdp->crowds_known = true;
}

/* Most lines have too few sprites to raise a flag that is not up already. */
void bt_vdp_check_sprites(bt_vdp *vdp)
{
    enum { MOST_COLUMNS = 4 };
    unsigned line = vdp->logic.v;
    if (line >= BT_VDP_MOST_HEIGHT)
        return;
    if (!is_doubled(&vdp->logic)) {
        if (!vdp->crowds_known)
            count_crowds(vdp);
        unsigned harmless = !(vdp->sprite_flags & BT_VDP_STATUS_COLLISION) ? 1
                            : !(vdp->sprite_flags & BT_VDP_STATUS_OVERFLOW)
                                ? picture_width(&vdp->logic) / CELL_PIXELS / MOST_COLUMNS
                                : BT_VDP_SPRITES;
        if (vdp->crowds[line] <= harmless)
            return;
    }
    uint8_t pixels[BT_VDP_MOST_WIDTH];
    unsigned flags = bt_vdp_draw_sprites(vdp, line, pixels, &(bool){false});
    if (vdp->logic.pending & 1 << BT_VDP_VINT) /* as on the TMS9918. Source: Nuked-MD. */
        flags &= ~(unsigned)BT_VDP_STATUS_OVERFLOW;
    vdp->sprite_flags |= (uint8_t)flags;
}
