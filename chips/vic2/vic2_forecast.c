/* When the VIC-II may next steal the bus or interrupt. A forecast may be early, and never late.
 * Distances are in cycles from the present one. */
#include "vic2.h"

/* The distance to a cycle of a line, when the beam next gets there. */
static bt_time distance_to(const bt_vic2 *vic, unsigned line, unsigned cycle)
{
    int cycles = vic->geometry.line_cycles;
    int distance = ((int)line - vic->line) * cycles + (int)cycle - vic->cycle;
    return (bt_time)(distance > 0 ? distance : distance + vic->geometry.lines * cycles);
}

static bt_time tick_at(const bt_vic2 *vic, bt_time distance)
{
    return distance == BT_NEVER ? BT_NEVER : (vic->now + distance) * vic->cycle_ticks;
}

/* ---- BA ---- */

/* The cycles in which BA is low, from bit 0 for FIRST_BA_CYCLE to the end of sprite 7's fetch in
 * the next line. A sprite takes five cycles, and each is two after the one before. */
static uint64_t ba_pattern(const bt_vic2 *vic, bool is_bad_line, uint64_t dma)
{
    const uint64_t bad_line = (UINT64_C(2) << (LAST_MATRIX_CYCLE - FIRST_BA_CYCLE)) - 1;
    dma = (dma | dma << 4) & 0x0F0F;
    dma = (dma | dma << 2) & 0x3333;
    dma = (dma | dma << 1) & 0x5555;
    dma |= dma << 1;
    dma |= dma << 2 | dma << 3;
    return (is_bad_line ? bad_line : 0) | dma << (dma_start_cycle(vic) - FIRST_BA_CYCLE);
}

/* A pattern of BA without the cycles that are before the present one. */
static uint64_t from_now(const bt_vic2 *vic, uint64_t pattern)
{
    unsigned position = late_cycle(vic, vic->cycle) - FIRST_BA_CYCLE;
    return position < 64 ? pattern >> position : 0;
}

static inline bool pulls_ba(const bt_vic2 *vic)
{
    if (spans(FIRST_BA_CYCLE, LAST_MATRIX_CYCLE, vic->cycle))
        return vic->bad_since;
    return from_now(vic, ba_pattern(vic, vic->bad_since, vic->sprites.dma)) & 1;
}

uint32_t bt_vic2_outputs(const bt_vic2 *vic)
{
    return (uint32_t)pulls_irq(vic) << BT_VIC2_IRQ | (uint32_t)pulls_ba(vic) << BT_VIC2_BA;
}

/* The sprites whose DMA may end in SPRITE_ADVANCE_CYCLE, with at most `bytes` fetched till then. */
static unsigned sprites_ending(const bt_vic2_sprites *sprites, unsigned bytes)
{
    unsigned ending = 0;
    for (unsigned rest = sprites->dma & sprites->advancing; rest; rest &= rest - 1)
        ending |= sprites->mc[lowest_bit(rest)] + bytes >= LAST_MC ? rest & -rest : 0;
    return ending;
}

/* The sprites whose bytes will be fetched at the end of the present pattern. */
static unsigned coming_dma(const bt_vic2 *vic)
{
    const bt_vic2_sprites *sprites = &vic->sprites;
    unsigned dma = sprites->dma;
    if (!spans(FIRST_BA_CYCLE, dma_start_cycle(vic), vic->cycle))
        return dma;
    if (vic->cycle < SPRITE_ADVANCE_CYCLE)
        dma ^= sprites_ending(sprites, 0);
    return dma | sprites_on_line(vic);
}

/* The line in which the next pattern of BA begins. It may be one past the last. */
static unsigned coming_line(const bt_vic2 *vic)
{
    return vic->cycle < FIRST_BA_CYCLE ? vic->line : vic->line + 1U;
}

static bt_time distance_to_bad_line(const bt_vic2 *vic)
{
    unsigned control = vic->reg[BT_VIC2_CONTROL_1];
    unsigned line = (unsigned)larger(coming_line(vic), FIRST_BAD_LINE);
    line += (control - line) & YSCROLL;
    if (line <= LAST_BAD_LINE && vic->line >= FIRST_BAD_LINE && vic->allows_bad_lines)
        return distance_to(vic, line, FIRST_BA_CYCLE);
    return control & DEN ? distance_to(vic, FIRST_BAD_LINE + (control & YSCROLL), FIRST_BA_CYCLE)
                         : BT_NEVER;
}

/* To the first cycle in which BA could be low for one of these sprites, when it next starts. */
static bt_time distance_to_sprites(const bt_vic2 *vic, unsigned sprites)
{
    enum { Y_VALUES = 256 };
    unsigned first = vic->cycle < dma_start_cycle(vic) ? vic->line : vic->line + 1U;
    unsigned wait = Y_VALUES;
    unsigned top = Y_VALUES;
    if (!sprites)
        return BT_NEVER;
    for (; sprites; sprites &= sprites - 1) {
        unsigned y = vic->reg[BT_VIC2_SPRITE_Y + 2 * lowest_bit(sprites)];
        wait = (y - first) % Y_VALUES < wait ? (y - first) % Y_VALUES : wait;
        top = y < top ? y : top;
    }
    return distance_to(vic, first + wait < vic->geometry.lines ? first + wait : top,
                       dma_start_cycle(vic));
}

static bt_time distance_to_ba_change(const bt_vic2 *vic)
{
    unsigned dma = coming_dma(vic);
    uint64_t coming = from_now(vic, ba_pattern(vic, vic->bad_since, dma));
    uint64_t changes = (pulls_ba(vic) ? ~coming : coming) & ~UINT64_C(1);
    if (changes)
        return lowest_bit(changes);
    bt_time distance = distance_to_bad_line(vic);
    if (!dma)
        return smaller(distance, distance_to_sprites(vic, vic->reg[BT_VIC2_SPRITE_ENABLE]));
    /* A lower sprite may join those that are running. */
    unsigned first = lowest_bit(dma);
    unsigned line = coming_line(vic);
    for (unsigned i = first; i-- > 0;)
        if (vic->reg[BT_VIC2_SPRITE_Y + 2 * i] == (uint8_t)(line % vic->geometry.lines))
            first = i;
    return smaller(distance, dma_start_cycle(vic) + 2 * first + vic->geometry.line_cycles -
                                 late_cycle(vic, vic->cycle));
}

bt_time bt_vic2_holds_bus(const bt_vic2 *vic)
{
    return pulls_ba(vic) ? tick_at(vic, distance_to_ba_change(vic)) : 0;
}

/* ---- Interrupts ---- */

/* Whether other sprites may be armed after this line's display cycle than are now. */
static bool may_rearm(const bt_vic2 *vic, unsigned from)
{
    enum { ROW_BYTES = 3 };
    const bt_vic2_sprites *sprites = &vic->sprites;
    return sprites->armed != sprites->displayed || sprites->armed & ~sprites->dma ||
           sprites_on_line(vic) ||
           (from <= SPRITE_ADVANCE_CYCLE && sprites_ending(sprites, ROW_BYTES));
}

unsigned bt_vic2_next_sprite_cycle(const bt_vic2 *vic, unsigned from, unsigned unseen)
{
    const bt_vic2_sprites *sprites = &vic->sprites;
    unsigned cycles = vic->geometry.line_cycles;
    unsigned arming = vic->geometry.display_cycle + 1U;
    if (sprites->shifting)
        return from;
    if (!(sprites->armed | sprites->dma | vic->reg[BT_VIC2_SPRITE_ENABLE]))
        return cycles + 1;
    unsigned next = cycles + 1;
    for (unsigned rest = sprites->armed & ~unseen; rest; rest &= rest - 1) {
        unsigned group = sprite_x(vic, lowest_bit(rest)) / 8;
        unsigned cycle = group + X_ZERO_CYCLE;
        if (cycles == LONGEST_LINE_CYCLES)
            cycle += group > REPEATED_X_GROUP || (group == REPEATED_X_GROUP && cycle < from);
        cycle -= cycle > cycles ? cycles : 0;
        if (cycle >= from && cycle < next)
            next = cycle;
    }
    return spans(from, next - 1, arming) && may_rearm(vic, from) ? arming : next;
}

/* To count as unseen, a sprite must keep clear of the sprite fetches at both ends of the line. */
unsigned bt_vic2_unseen_sprites(const bt_vic2 *vic, unsigned from, unsigned to)
{
    enum { NARROW_CYCLES = 5, EXPANDED_CYCLES = 8 };
    unsigned unseen = 0;
    for (unsigned rest = vic->sprites.armed; rest; rest &= rest - 1) {
        unsigned i = lowest_bit(rest);
        unsigned first = sprite_x(vic, i) / 8 + X_ZERO_CYCLE;
        unsigned end =
            first + (vic->reg[BT_VIC2_SPRITE_X_EXPAND] >> i & 1 ? EXPANDED_CYCLES : NARROW_CYCLES);
        if (first < from)
            continue;
        if (end > smaller(to + 1, vic->geometry.sprite_cycle))
            return 0;
        unseen |= 1U << i;
    }
    return may_hit_anew(vic, unseen) ? 0 : unseen;
}

/* A collision cannot be foretold, since it depends on memory. So this is the distance to the next
 * cycle that may have pixels of `least` sprites. */
static bt_time distance_to_hit(const bt_vic2 *vic, unsigned least)
{
    const bt_vic2_sprites *sprites = &vic->sprites;
    unsigned busy = sprites->dma | sprites->armed | sprites->shifting;
    if (!(least > 1 ? busy & (busy - 1) : busy))
        return distance_to_sprites(vic, vic->reg[BT_VIC2_SPRITE_ENABLE] & ~(least > 1 ? busy : 0));
    if (vic->written != NOT_WRITTEN)
        return 1;
    return bt_vic2_next_sprite_cycle(vic, vic->cycle + 1U, 0) - vic->cycle;
}

static bool can_fire(const bt_vic2 *vic, unsigned sources, unsigned flag, unsigned reg)
{
    return sources & flag && (!vic->reg[reg] || vic->clearing & flag);
}

static bt_time distance_to_fire(const bt_vic2 *vic, unsigned sources)
{
    bt_time distance = BT_NEVER;
    unsigned line = compare_line(vic);
    if (sources & FLAG_RASTER && line < vic->geometry.lines) {
        if (!vic->raster_matches && line == raster_in(vic, vic->cycle))
            return 1;
        distance = distance_to(vic, line, line == 0 ? 2 : 1);
    }
    if (sources & FLAG_PEN && vic->pen_is_due)
        return 1;
    if (sources & FLAG_PEN && vic->pen_is_low)
        distance = smaller(distance, distance_to(vic, 0, 2));
    if (can_fire(vic, sources, FLAG_HIT_BACKGROUND, BT_VIC2_HIT_BACKGROUND))
        distance = smaller(distance, distance_to_hit(vic, 1));
    else if (can_fire(vic, sources, FLAG_HIT_SPRITE, BT_VIC2_HIT_SPRITE))
        distance = smaller(distance, distance_to_hit(vic, 2));
    return distance;
}

bt_time bt_vic2_next_fire(const bt_vic2 *vic, unsigned sources)
{
    return tick_at(vic, distance_to_fire(vic, sources));
}

/* A change of CONTROL_1 can make a bad line, and has the next fetch use the old addresses. */
bt_time bt_vic2_next_event(const bt_vic2 *vic)
{
    if (vic->written == BT_VIC2_CONTROL_1)
        return tick_at(vic, 1);
    bt_time distance = distance_to_ba_change(vic);
    if (!pulls_irq(vic))
        distance = smaller(distance, distance_to_fire(vic, vic->reg[BT_VIC2_IRQ_MASK]));
    return tick_at(vic, distance);
}
