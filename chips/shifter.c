#include <beamtick/shifter.h>

#include "../common/numbers.h"

#include <string.h>

enum {
    COLOUR_BITS = 0x0777,
    RESOLUTION_BITS = 0x03,
    RESOLUTION_SHIFT = 8,
    RESOLUTION_LOW = 0,
    RESOLUTION_MEDIUM = 1,
    WORD_CYCLES = 4,
    WORD_PIXELS = 16,
    WHITE = 0xFFFFFF
};

uint16_t bt_shifter_peek(const bt_shifter *shifter, unsigned reg)
{
    if (reg < BT_SHIFTER_COLOURS)
        return shifter->palette[reg];
    if (reg == BT_SHIFTER_RESOLUTION)
        return (uint16_t)((unsigned)shifter->resolution << RESOLUTION_SHIFT |
                          ~((unsigned)RESOLUTION_BITS << RESOLUTION_SHIFT));
    return UINT16_MAX;
}

void bt_shifter_write(bt_shifter *shifter, unsigned reg, uint16_t value)
{
    if (reg < BT_SHIFTER_COLOURS)
        shifter->palette[reg] = value & COLOUR_BITS;
    else if (reg == BT_SHIFTER_RESOLUTION)
        shifter->resolution = value >> RESOLUTION_SHIFT & RESOLUTION_BITS;
}

/* A colour register has three bits each for red, green and blue. They are repeated to fill
 * eight. */
static uint32_t to_rgb(uint32_t colour)
{
    uint32_t guns = (colour & 0x700) << 8 | (colour & 0x070) << 4 | (colour & 0x007);
    return guns << 5 | guns << 2 | (guns >> 1 & 0x030303);
}

/* The colour numbers of eight pixels, as the bytes of one number with the first lowest. `bytes` is
 * their byte of the first plane. */
static inline uint64_t merge_planes(const uint8_t *bytes, unsigned planes)
{
    const uint64_t every_ninth_bit = UINT64_C(0x8040201008040201);
    const uint64_t top_bits = UINT64_C(0x8080808080808080);
    uint64_t numbers = 0;
    for (unsigned plane = 0; plane < planes; plane++, bytes += 2)
        numbers |= (*bytes * every_ninth_bit & top_bits) >> (7 - plane);
    return numbers;
}

static void fill(uint32_t *row, unsigned from, unsigned to, uint32_t colour)
{
    for (size_t x = from; x < to; x++)
        row[x] = colour;
}

/* A colour, as one or two pixels of the picture. */
typedef struct {
    uint32_t rgb[2];
} ink;

/* A whole group of planes, each of whose pixels is `width` wide. */
static inline void draw_group(const uint8_t *bytes, unsigned planes, size_t width, const ink *inks,
                              uint32_t *row)
{
    for (unsigned half = 0; half < 2; half++) {
        uint64_t numbers = merge_planes(bytes + half, planes);
        for (unsigned i = 0; i < WORD_PIXELS / 2; i++, row += width)
            memcpy(row, &inks[(uint8_t)(numbers >> 8 * i)], width * sizeof *row);
    }
}

/* Draws pixels `from` to `to` - 1 of the bitmap, whose first is at `row`. A group of planes is
 * 2^group_shift pixels wide. */
static void draw_bitmap(const uint8_t *bytes, unsigned planes, unsigned group_shift,
                        const ink *inks, unsigned from, unsigned to, uint32_t *row)
{
    for (unsigned x = from, end; x < to; x = end) {
        const uint8_t *group = bytes + (size_t)2 * planes * (x >> group_shift);
        end = (unsigned)smaller(to, ((x >> group_shift) + 1) << group_shift);
        if (planes == 4 && group_shift == 5 && end - x == 2 * WORD_PIXELS) {
            draw_group(group, 4, 2, inks, row + x);
        } else if (group_shift == 4 && end - x == WORD_PIXELS) {
            draw_group(group, planes, 1, inks, row + x);
        } else {
            const uint64_t numbers[] = {merge_planes(group, planes),
                                        merge_planes(group + 1, planes)};
            for (; x < end; x++) {
                unsigned pixel = (x * WORD_PIXELS >> group_shift) % WORD_PIXELS;
                row[x] = inks[(uint8_t)(numbers[pixel / 8] >> pixel % 8 * 8)].rgb[0];
            }
        }
    }
}

void bt_shifter_draw(const bt_shifter *shifter, const bt_shifter_line *line, unsigned from,
                     unsigned to, uint32_t *row)
{
    unsigned planes = shifter->resolution == RESOLUTION_LOW      ? 4
                      : shifter->resolution == RESOLUTION_MEDIUM ? 2
                                                                 : 1;
    unsigned scale = line->cycle_pixels;
    unsigned last_cycle = line->first_cycle + line->words / planes * planes * WORD_CYCLES;
    unsigned left = (unsigned)smaller(larger(from, line->first_cycle), to);
    unsigned right = (unsigned)larger(smaller(to, last_cycle), left);
    uint32_t border = planes > 1 ? to_rgb(shifter->palette[0]) : 0;
    fill(row, from * scale, left * scale, border);
    fill(row, right * scale, to * scale, border);
    if (left == right)
        return;
    ink inks[BT_SHIFTER_COLOURS];
    for (unsigned i = 0; i < BT_SHIFTER_COLOURS; i++)
        inks[i].rgb[0] = inks[i].rgb[1] = to_rgb(shifter->palette[i]);
    for (unsigned i = 0; planes == 1 && i < 2; i++) /* in mono, bit 0 inverts */
        inks[i].rgb[0] = inks[i].rgb[1] = ((shifter->palette[0] ^ i) & 1) * WHITE;
    unsigned group_shift = 0;
    while (1U << group_shift < planes * WORD_CYCLES * scale)
        group_shift++;
    draw_bitmap(line->bytes, planes, group_shift, inks, (left - line->first_cycle) * scale,
                (right - line->first_cycle) * scale, row + (size_t)line->first_cycle * scale);
}

/* ---- The descriptor ---- */

static void type_reset(void *chip, bt_time now)
{
    (void)now;
    bt_shifter_write(chip, BT_SHIFTER_RESOLUTION, 0);
}

static uint32_t type_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now;
    return bt_shifter_peek(chip, reg);
}

static void type_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    bt_shifter_write(chip, reg, (uint16_t)value);
}

static const bt_field fields[] = {
    BT_ARRAY(bt_shifter, palette),
    BT_FIELD(bt_shifter, resolution),
    {0},
};

static const char *const register_names[] = {
    "COLOUR0",  "COLOUR1",  "COLOUR2",  "COLOUR3",  "COLOUR4",   "COLOUR5",
    "COLOUR6",  "COLOUR7",  "COLOUR8",  "COLOUR9",  "COLOUR10",  "COLOUR11",
    "COLOUR12", "COLOUR13", "COLOUR14", "COLOUR15", "RESOLUTION"};

const bt_chip_type bt_shifter_type = {
    .name = "shifter",
    .size = sizeof(bt_shifter),
    .fields = fields,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .reset = type_reset,
    .peek = type_peek,
    .write = type_write,
};
