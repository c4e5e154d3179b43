/* The VDP's sprites, a line at a time. */
#include "vdp_cells.h"

enum { ORIGIN = 128, SPRITE_BYTES = 8, CACHED_BYTES = 4, LINK_MASK = 0x7F, X_MASK = 0x1FF };
enum { MOST_COLUMNS = 4 };

typedef struct {
    int top; /* in the lines of both fields, if cells are doubled */
    unsigned height, columns, link;
} sprite_shape;

static sprite_shape shape_of(const bt_vdp *vdp, unsigned number)
{
    const uint8_t *cached = &vdp->sprite_cache[(size_t)number * CACHED_BYTES];
    unsigned doubled = is_doubled(&vdp->logic);
    unsigned y = ((unsigned)cached[0] << 8 | cached[1]) % ((unsigned)COUNTER_VALUES << doubled);
    return (sprite_shape){(int)y - (ORIGIN << doubled), ((cached[2] & 3U) + 1) << cell_shift(vdp),
                          (cached[2] >> 2 & 3U) + 1, cached[3] & LINK_MASK};
}

/* How many sprites the list can have. One line can show a quarter as many. */
static unsigned most_sprites(const bt_vdp *vdp)
{
    return picture_width(&vdp->logic) / 4;
}

/* The first sprite in the list wins a pixel. Returns whether two have met. */
static bool lay_under(const uint8_t *restrict sprite, size_t count, uint8_t *restrict pixels)
{
    uint8_t met = 0;
    for (size_t x = 0; x < count; x++) {
        met |= is_opaque(pixels[x]) & is_opaque(sprite[x]);
        pixels[x] = choose(is_opaque(pixels[x]), pixels[x], sprite[x] & is_opaque(sprite[x]));
    }
    return met;
}

/* The first `count` columns of a sprite, whose cells run down each column in turn. */
static bool draw_columns(const bt_vdp *vdp, const sprite_shape *shape, unsigned name, unsigned row,
                         unsigned left, unsigned count, uint8_t *pixels)
{
    unsigned shift = cell_shift(vdp);
    packed_cells cells;
    clear_block(&cells, 0);
    row = name & NAME_FLIP_Y ? shape->height - 1 - row : row;
    for (unsigned i = 0; i < count; i++) {
        unsigned pattern = (name + ((i * shape->height + row) >> shift)) & NAME_PATTERN;
        read_cell(vdp, (name & ~(unsigned)(NAME_PATTERN | NAME_FLIP_Y)) | pattern, shift,
                  row % (1U << shift), &cells, name & NAME_FLIP_X ? count - 1 - i : i);
    }
    uint8_t sprite[BLOCK_CELLS * CELL_PIXELS];
    unpack_block(&cells, 0, sprite);
    left += name & NAME_FLIP_X ? (shape->columns - count) * CELL_PIXELS : 0;
    size_t first = bt_later(left, ORIGIN);
    size_t end = bt_earlier(left + count * CELL_PIXELS, ORIGIN + picture_width(&vdp->logic));
    return first < end && lay_under(&sprite[first - left], end - first, &pixels[first - ORIGIN]);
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

/* A line's sprites are drawn for the status flags only if there are enough of them to raise a flag
 * that is still down. */
void bt_vdp_check_sprites(bt_vdp *vdp)
{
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
