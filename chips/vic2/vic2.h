/* What the files of the VIC-II share. Cycles of a line count from 1.
 *
 * vic2_sequencer.c does a span of one line at once: counters, fetches and borders. vic2_pixels.c
 * does one cycle's pixels. vic2_forecast.c says when anything can next happen, and vic2.c has the
 * registers and cuts time into spans.
 */
#ifndef BT_CHIPS_VIC2_H
#define BT_CHIPS_VIC2_H

#include "../../common/compiler.h"
#include "../../common/numbers.h"

#include <beamtick/vic2.h>

#include <string.h>

enum { YSCROLL = 0x07, RSEL = 0x08, DEN = 0x10, BMM = 0x20, ECM = 0x40, RST8 = 0x80 };
enum { XSCROLL = 0x07, CSEL = 0x08, MCM = 0x10 };
enum { FLAG_RASTER = 1, FLAG_HIT_BACKGROUND = 2, FLAG_HIT_SPRITE = 4, FLAG_PEN = 8, FLAGS = 0x0F };

enum {
    FIRST_REFRESH_CYCLE = 11,
    FIRST_BA_CYCLE = 12,
    ROW_START_CYCLE = 14,
    FIRST_MATRIX_CYCLE = 15,
    FIRST_GRAPHICS_CYCLE = 16,
    SPRITE_ADVANCE_CYCLE = 16,
    FIRST_OPEN_CYCLE = 17,
    LAST_OPENING_CYCLE = 18,
    LAST_MATRIX_CYCLE = 54,
    LAST_GRAPHICS_CYCLE = 55,
    SPRITE_EXPAND_CYCLE = 56,
    ROW_END_CYCLE = 58,
    X_ZERO_CYCLE = 15, /* its pixels are at X = 0 to 7 */
    BA_NOTICE_CYCLES = 3
};

enum { FIRST_BAD_LINE = 0x30, LAST_BAD_LINE = 0xF7, LAST_MC = 63, NOT_WRITTEN = 0xFF };

/* The 6567R8 has 65 cycles for 64 groups of eight X positions, and gives this group twice. */
enum { LONGEST_LINE_CYCLES = 65, X_GROUPS = 64, REPEATED_X_GROUP = 48 };

/* Runs cycles `from` to `to` of the present line, but for their pixels. The sprites in `unseen` are
 * shifted out in that time. */
void bt_vic2_sequence(bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to,
                      unsigned unseen);

/* As bt_vic2_sequence, for one cycle. */
void bt_vic2_sequence_cycle(bt_vic2 *vic, const bt_vic2_view *view, unsigned cycle);

/* The byte fetched in the first half of the present cycle. */
uint8_t bt_vic2_open_bus(const bt_vic2 *vic, const bt_vic2_view *view);

/* The CPU puts a byte on the chip's bus, where a sprite without DMA picks it up. */
void bt_vic2_note_access(bt_vic2 *vic, uint8_t value);

/* The pixels of the cycle just sequenced. `was_border` is main_border as it was before that. */
void bt_vic2_shift_pixels(bt_vic2 *vic, const bt_vic2_view *view, bool was_border);

/* Draws cycles `from` to `to` of the present line in the border's colour. */
void bt_vic2_draw_border(const bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to);

/* The first cycle from `from` on in which a sprite's shifter may have work, or one past the line.
 * Those in `unseen` do not count. */
unsigned bt_vic2_next_sprite_cycle(const bt_vic2 *vic, unsigned from, unsigned unseen);

/* The sprites that start and end within cycles `from` to `to`, if no pixel there can raise a
 * collision bit; otherwise none. With no picture, they leave nothing but an empty shifter. */
unsigned bt_vic2_unseen_sprites(const bt_vic2 *vic, unsigned from, unsigned to);

/* The first tick at which one of these flags' sources may fire. */
bt_time bt_vic2_next_fire(const bt_vic2 *vic, unsigned sources);

static inline bool spans(unsigned from, unsigned to, unsigned cycle)
{
    return from <= cycle && cycle <= to;
}

/* A register as it was before the last cycle's write. */
static inline unsigned register_before(const bt_vic2 *vic, unsigned reg)
{
    return reg == vic->written ? vic->overwritten : vic->reg[reg];
}

/* The number of the raster line as $D012 shows it in a cycle. Line 0 begins a cycle later than the
 * others. */
static inline unsigned raster_in(const bt_vic2 *vic, unsigned cycle)
{
    return vic->line == 0 && cycle == 1 ? vic->geometry.lines - 1U : vic->line;
}

static inline unsigned compare_line(const bt_vic2 *vic)
{
    return (vic->reg[BT_VIC2_CONTROL_1] & RST8 ? 0x100U : 0) | vic->reg[BT_VIC2_RASTER];
}

/* Sprite fetches run on into the next line, so for them a "late cycle" numbers the first cycles of
 * a line as if they went on from the line before. */
static inline unsigned late_cycle(const bt_vic2 *vic, unsigned cycle)
{
    return cycle < FIRST_BA_CYCLE ? cycle + vic->geometry.line_cycles : cycle;
}

/* The first of the two cycles in which a sprite's DMA can start. */
static inline unsigned dma_start_cycle(const bt_vic2 *vic)
{
    return vic->geometry.sprite_cycle - (unsigned)BA_NOTICE_CYCLES;
}

/* X / 8 of a cycle's pixels. */
static inline unsigned x_group(const bt_vic2 *vic, unsigned cycle)
{
    unsigned cycles = vic->geometry.line_cycles;
    unsigned group = (cycle < X_ZERO_CYCLE ? cycle + cycles : cycle) - X_ZERO_CYCLE;
    return group - (cycles == LONGEST_LINE_CYCLES && group > REPEATED_X_GROUP);
}

/* A sprite's X position as the chip uses it. A write to X takes effect a cycle later than other
 * writes. */
static inline unsigned sprite_x(const bt_vic2 *vic, unsigned sprite)
{
    return (register_before(vic, BT_VIC2_SPRITE_X_HIGH) >> sprite & 1) << 8 |
           register_before(vic, BT_VIC2_SPRITE_X + 2 * sprite);
}

/* The enabled sprites whose Y is the present line. Most lines are in none of the registers. */
static inline unsigned sprites_on_line(const bt_vic2 *vic)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    uint64_t places[2];
    memcpy(places, &vic->reg[BT_VIC2_SPRITE_X], sizeof places);
    uint64_t low = places[0] ^ ones * (uint8_t)vic->line;
    uint64_t high = places[1] ^ ones * (uint8_t)vic->line;
    bool has_zero_byte = (((low - ones) & ~low) | ((high - ones) & ~high)) & ones << 7;
    if (!has_zero_byte)
        return 0;
    unsigned found = 0;
    for (unsigned i = 0; i < BT_VIC2_SPRITES; i++)
        found |= vic->reg[BT_VIC2_SPRITE_Y + 2 * i] == (uint8_t)vic->line ? 1U << i : 0;
    return found & vic->reg[BT_VIC2_SPRITE_ENABLE];
}

/* Whether a collision could set a bit that is not yet set. Most programs never read the collision
 * registers, which then soon have every bit that they can. */
static inline bool may_hit_anew(const bt_vic2 *vic, unsigned sprites)
{
    return vic->clearing || (sprites & ~(unsigned)vic->reg[BT_VIC2_HIT_BACKGROUND]) ||
           ((sprites & (sprites - 1)) && (sprites & ~(unsigned)vic->reg[BT_VIC2_HIT_SPRITE]));
}

static inline void set_flag(bt_vic2 *vic, unsigned flag)
{
    vic->reg[BT_VIC2_IRQ_FLAGS] =
        (uint8_t)bt_sources_fire(&vic->events, vic->reg[BT_VIC2_IRQ_FLAGS], flag, 1);
}

static inline bool pulls_irq(const bt_vic2 *vic)
{
    return vic->reg[BT_VIC2_IRQ_FLAGS] & vic->reg[BT_VIC2_IRQ_MASK];
}

#endif
