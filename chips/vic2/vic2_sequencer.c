/* All of the VIC-II that is not pixels. It runs a span of cycles of one line at once. No register
 * changes within a span, so each duty is done once, if its cycle is in the span. The cycle after a
 * write is always a span of its own. */
#include "vic2.h"

enum { BANK_BYTES = 0x4000, IDLE_ADDRESS = 0x3FFF, ECM_ADDRESS_MASK = 0x39FF, VC_MASK = 0x3FF };
enum { REFRESH_PAGE = 0x3F00, REFRESH_CYCLES = 5, SPRITE_POINTERS = 0x3F8, FLOATING = 0xFF };

static uint8_t fetch(const bt_vic2 *vic, const bt_vic2_view *view, unsigned address)
{
    return view->pages[vic->bank * 4U + (address >> 12)][address & 0xFFF];
}

static unsigned matrix_address(const bt_vic2 *vic)
{
    return (vic->reg[BT_VIC2_MEMORY] & 0xF0U) << 6;
}

static unsigned characters_address(const bt_vic2 *vic)
{
    return (vic->reg[BT_VIC2_MEMORY] & 0x0EU) << 10;
}

static unsigned bitmap_address(const bt_vic2 *vic)
{
    return (vic->reg[BT_VIC2_MEMORY] & 0x08U) << 10;
}

void bt_vic2_fetches(const bt_vic2 *vic, bt_vic2_range ranges[2])
{
    uint32_t bank = vic->bank * (uint32_t)BANK_BYTES;
    unsigned control = vic->reg[BT_VIC2_CONTROL_1];
    uint32_t idle = control & ECM ? ECM_ADDRESS_MASK : IDLE_ADDRESS;
    ranges[0] = control & BMM ? (bt_vic2_range){bank + bitmap_address(vic), 0x2000}
                              : (bt_vic2_range){bank + characters_address(vic), 0x800};
    ranges[1] = (bt_vic2_range){bank + idle, BANK_BYTES - idle};
}

/* ---- What is looked at in every cycle ---- */

static bool is_bad_line(const bt_vic2 *vic)
{
    return vic->allows_bad_lines && spans(FIRST_BAD_LINE, LAST_BAD_LINE, vic->line) &&
           ((vic->line ^ vic->reg[BT_VIC2_CONTROL_1]) & YSCROLL) == 0;
}

static void check_bottom(bt_vic2 *vic)
{
    if (vic->line == (vic->reg[BT_VIC2_CONTROL_1] & RSEL ? 251 : 247))
        vic->vertical_border_is_due = true;
}

static void check_line(bt_vic2 *vic, unsigned from, unsigned to)
{
    unsigned control = vic->reg[BT_VIC2_CONTROL_1];
    bool matches = raster_in(vic, to) == compare_line(vic);
    if (matches && !vic->raster_matches)
        set_flag(vic, FLAG_RASTER);
    vic->raster_matches = matches;

    if (control & DEN && vic->line == (control & RSEL ? 51 : 55))
        vic->vertical_border = vic->vertical_border_is_due = false;
    check_bottom(vic);
    if (from == 1) {
        vic->vertical_border = vic->vertical_border_is_due;
        vic->bad_since = 0;
    }

    /* A write in the last cycle of the first bad line is still in time. */
    if (control & DEN &&
        (vic->line == FIRST_BAD_LINE || (vic->line == FIRST_BAD_LINE + 1 && from == 1)))
        vic->allows_bad_lines = true;
    if (!is_bad_line(vic)) {
        vic->bad_since = 0;
    } else if (!vic->bad_since) {
        vic->bad_since = (uint8_t)from;
        vic->is_idle = false;
    }
}

INLINE void check_sides(bt_vic2 *vic, unsigned from, unsigned to)
{
    bool is_wide = vic->reg[BT_VIC2_CONTROL_2] & CSEL;
    if (spans(from, to, is_wide ? FIRST_OPEN_CYCLE : LAST_OPENING_CYCLE)) {
        check_bottom(vic);
        vic->vertical_border = vic->vertical_border_is_due;
        vic->main_border &= vic->vertical_border;
    }
    if (spans(from, to, is_wide ? 57 : 56))
        vic->main_border = true;
}

/* ---- The light pen. Probe: lightpen. ---- */

static void latch_pen(bt_vic2 *vic, unsigned cycle, unsigned x, bool is_held)
{
    unsigned raster = raster_in(vic, cycle);
    if (!vic->pen_is_spent && (raster != vic->geometry.lines - 1U || cycle == 1)) {
        vic->reg[BT_VIC2_PEN_X] = (uint8_t)x;
        vic->reg[BT_VIC2_PEN_Y] = (uint8_t)raster;
        if (is_held || !vic->geometry.flags_only_held_pen)
            set_flag(vic, FLAG_PEN);
    }
    vic->pen_is_spent = true;
}

static void begin_frame(bt_vic2 *vic)
{
    vic->vc = vic->vc_base = 0;
    vic->allows_bad_lines = vic->pen_is_spent = false;
    if (vic->pen_is_low)
        latch_pen(vic, 2, vic->geometry.line_cycles == LONGEST_LINE_CYCLES ? 0xD5 : 0xD1, true);
}

/* ---- Characters and bitmaps ---- */

/* Fetches the cells of columns `first` to `end` - 1, which count from the counters as they are, and
 * keeps them from `cells[slot]` on. The vertical border lets nothing through.
 *
 * A bad line that starts in idle state upsets that cycle's address. Test: VICE's vsp-tester. */
INLINE void fetch_cells(bt_vic2 *vic, const bt_vic2_view *view, unsigned first, unsigned end,
                        bt_time slot, bool is_idle, bool is_shut)
{
    unsigned before = register_before(vic, BT_VIC2_CONTROL_1);
    unsigned control =
        vic->geometry.is_hmos ? before : vic->reg[BT_VIC2_CONTROL_1] | (before & BMM);
    unsigned mask = control & ECM ? ECM_ADDRESS_MASK : BANK_BYTES - 1;
    unsigned base = !is_idle
                        ? (control & BMM ? bitmap_address(vic) : characters_address(vic)) | vic->rc
                    : !is_bad_line(vic)     ? IDLE_ADDRESS
                    : vic->geometry.is_hmos ? 0x3807
                                            : 0x38FF;
    bt_vic2_cell cell = {.scroll = vic->reg[BT_VIC2_CONTROL_2] & XSCROLL};
    for (unsigned column = first; is_shut && column < end; column++)
        vic->cells[slot++ % 4] = vic->last_cell;
    for (unsigned column = is_shut ? end - 1 : first; column < end; column++) {
        unsigned index = 0;
        if (!is_idle) {
            cell.code = vic->codes[vic->vmli + column];
            cell.colour = vic->colours[vic->vmli + column];
            index = control & BMM ? (vic->vc + column) & VC_MASK : cell.code;
        }
        cell.bits = fetch(vic, view, (base | index << 3) & mask);
        if (!is_shut)
            vic->cells[slot++ % 4] = cell;
    }
    vic->graphics = cell.bits;
    cell.bits = 0;
    if (!is_shut)
        vic->last_cell = cell;
}

/* Fetches from the video matrix, in a bad line. Each such fetch comes after its cycle's graphics
 * fetch. Until AEC falls, the bus is still the CPU's. */
static void fetch_matrix(bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to,
                         bool is_idle)
{
    unsigned first_graphics = (unsigned)larger(from, FIRST_GRAPHICS_CYCLE);
    unsigned aec = vic->bad_since + (unsigned)BA_NOTICE_CYCLES;
    unsigned base = matrix_address(vic);
    const uint8_t *matrix = view->pages[vic->bank * 4U + (base >> 12)] + (base & 0xFFF);
    to = (unsigned)smaller(to, LAST_MATRIX_CYCLE);
    for (unsigned cycle = (unsigned)larger(from, FIRST_MATRIX_CYCLE); cycle <= to; cycle++) {
        unsigned column = is_idle ? 0 : cycle + 1 - first_graphics;
        unsigned vc = (vic->vc + column) & VC_MASK;
        vic->codes[vic->vmli + column] = cycle < aec ? FLOATING : matrix[vc];
        vic->colours[vic->vmli + column] = (cycle < aec ? FLOATING : view->colours[vc]) & 0x0F;
    }
}

/* Only the last four cycles' cells can still reach the screen, so no others are fetched. */
INLINE void run_graphics(bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to,
                         bool is_idle, bool is_shut)
{
    unsigned first = (unsigned)larger(from, FIRST_GRAPHICS_CYCLE);
    unsigned last = (unsigned)smaller(to, LAST_GRAPHICS_CYCLE);
    unsigned first_kept = to - from > 3 ? to - 3 : from;
    if (vic->bad_since)
        fetch_matrix(vic, view, from, to, is_idle);
    bt_time line_start = vic->now - to;
    unsigned cycle = first_kept;
    for (; cycle <= to && cycle < first; cycle++)
        vic->cells[(line_start + cycle) % 4] = vic->last_cell;
    if (first <= last) {
        unsigned wanted = cycle < last ? cycle : last;
        fetch_cells(vic, view, wanted - first, last + 1 - first, line_start + wanted, is_idle,
                    is_shut);
    }
    for (cycle = (unsigned)larger(cycle, last + 1); cycle <= to; cycle++)
        vic->cells[(line_start + cycle) % 4] = vic->last_cell;
    if (first <= last && !is_idle) {
        vic->vc = (vic->vc + last + 1 - first) & VC_MASK;
        vic->vmli = (uint8_t)(vic->vmli + last + 1 - first);
    }
}

static void start_row(bt_vic2 *vic)
{
    vic->vc = vic->vc_base;
    vic->vmli = 0;
    if (vic->bad_since)
        vic->rc = 0;
}

static void end_row(bt_vic2 *vic)
{
    if (vic->rc == 7) {
        vic->vc_base = vic->vc;
        vic->is_idle = !vic->bad_since;
    }
    if (!vic->is_idle)
        vic->rc = (vic->rc + 1) & 7;
}

/* ---- Sprites. Probe: dma_steal. ---- */

static void advance_sprites(bt_vic2_sprites *sprites)
{
    for (unsigned rest = sprites->advancing & sprites->dma; rest; rest &= rest - 1) {
        unsigned i = lowest_bit(rest);
        sprites->mc_base[i] = sprites->mc[i];
        if (sprites->mc[i] == LAST_MC)
            sprites->dma ^= (uint8_t)(1U << i);
    }
}

static void start_dma(bt_vic2 *vic, unsigned from)
{
    bt_vic2_sprites *sprites = &vic->sprites;
    unsigned starting = sprites_on_line(vic) & ~(unsigned)sprites->dma;
    sprites->is_late |= starting & 1 && from > dma_start_cycle(vic);
    sprites->dma |= (uint8_t)starting;
    sprites->advancing |= (uint8_t)starting;
    for (; starting; starting &= starting - 1)
        sprites->mc_base[lowest_bit(starting)] = 0;
}

static void control_sprites(bt_vic2 *vic, unsigned from, unsigned to)
{
    bt_vic2_sprites *sprites = &vic->sprites;
    unsigned start = dma_start_cycle(vic);
    if (from <= SPRITE_EXPAND_CYCLE && to >= start)
        start_dma(vic, from);
    if (spans(from, to, SPRITE_EXPAND_CYCLE))
        sprites->advancing ^= sprites->dma & vic->reg[BT_VIC2_SPRITE_Y_EXPAND];
    if (start == SPRITE_EXPAND_CYCLE && from == start + 1)
        start_dma(vic, from);
    if (spans(from, to, vic->geometry.display_cycle)) {
        memcpy(sprites->mc, sprites->mc_base, sizeof sprites->mc);
        if (sprites->dma)
            sprites->displayed |= (uint8_t)sprites_on_line(vic);
        sprites->displayed &= sprites->dma;
    }
}

static uint8_t fetch_pointer(const bt_vic2 *vic, const bt_vic2_view *view, unsigned sprite)
{
    return fetch(vic, view, matrix_address(vic) + SPRITE_POINTERS + sprite);
}

/* The CPU is halted during a sprite's fetch, so all three bytes can be taken at once. */
static uint32_t fetch_sprite(bt_vic2 *vic, const bt_vic2_view *view, unsigned sprite)
{
    bt_vic2_sprites *sprites = &vic->sprites;
    unsigned base = (unsigned)fetch_pointer(vic, view, sprite) << 6;
    uint32_t data = 0;
    for (int i = 0; i < 3; i++) {
        data = data << 8 | fetch(vic, view, base | sprites->mc[sprite]);
        sprites->mc[sprite] = (sprites->mc[sprite] + 1) & LAST_MC;
    }
    if (sprite == 0 && sprites->is_late) {
        data |= (uint32_t)FLOATING << 16;
        sprites->is_late = false;
    }
    return data;
}

/* `from` and `to` are numbered as late_cycle does. Without DMA a sprite gets what is on the bus.
 * Its shifter is loaded two cycles after the pointer's fetch. */
INLINE void fetch_sprites(bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to)
{
    bt_vic2_sprites *sprites = &vic->sprites;
    const uint32_t floating = (uint32_t)FLOATING << 16 | FLOATING;
    uint32_t idle = (uint32_t)fetch(vic, view, IDLE_ADDRESS) << 8;
    unsigned first = vic->geometry.sprite_cycle;
    unsigned i = from > first ? (from - first - 1) / 2 : 0;
    for (unsigned cycle = first + 2 * i; i < BT_VIC2_SPRITES && cycle <= to; i++, cycle += 2) {
        if (!(sprites->dma >> i & 1) && cycle >= from && cycle + 2 <= to) { /* the usual case */
            sprites->fetched[i] = sprites->shifter[i] = floating | idle;
            continue;
        }
        uint32_t data = sprites->fetched[i];
        if (!(sprites->dma >> i & 1))
            data = (cycle >= from ? floating : data) | (spans(from, to, cycle + 1) ? idle : 0);
        else if (cycle >= from)
            data = fetch_sprite(vic, view, i);
        sprites->fetched[i] = data;
        if (cycle + 2 <= to)
            sprites->shifter[i] = data;
    }
}

/* The present cycle's place among the sprite fetches: there are two for each sprite, from 0 in
 * sprite 0's pointer cycle. It is 16 or more outside them. */
static unsigned sprite_slot(const bt_vic2 *vic)
{
    return late_cycle(vic, vic->cycle) - vic->geometry.sprite_cycle;
}

void bt_vic2_note_access(bt_vic2 *vic, uint8_t value)
{
    unsigned slot = sprite_slot(vic);
    if (slot < 2 * BT_VIC2_SPRITES && !(vic->sprites.dma >> slot / 2 & 1)) {
        unsigned shift = slot & 1 ? 0 : 16;
        uint32_t *data = &vic->sprites.fetched[slot / 2];
        *data = (*data & ~(UINT32_C(0xFF) << shift)) | (uint32_t)value << shift;
    }
}

/* What the chip fetches in the first half of each cycle is checked by VICE's test phi1timing. */
uint8_t bt_vic2_open_bus(const bt_vic2 *vic, const bt_vic2_view *view)
{
    unsigned slot = sprite_slot(vic);
    unsigned refresh = vic->cycle - (unsigned)FIRST_REFRESH_CYCLE;
    if (slot < 2 * BT_VIC2_SPRITES && slot % 2 == 0)
        return fetch_pointer(vic, view, slot / 2);
    if (slot < 2 * BT_VIC2_SPRITES && vic->sprites.dma >> slot / 2 & 1)
        return (uint8_t)(vic->sprites.fetched[slot / 2] >> 8);
    if (refresh < REFRESH_CYCLES)
        return fetch(vic, view, REFRESH_PAGE | (~(vic->line * REFRESH_CYCLES + refresh) & 0xFF));
    if (spans(FIRST_GRAPHICS_CYCLE, LAST_GRAPHICS_CYCLE, vic->cycle))
        return vic->graphics;
    return fetch(vic, view, IDLE_ADDRESS);
}

/* ---- A span ---- */

/* A cycle's graphics fetch comes before its look at the registers. That shows only in a span of one
 * cycle, since a longer one changes nothing after cycle 1. */
INLINE void sequence(bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to,
                     unsigned unseen)
{
    unsigned cycles = vic->geometry.line_cycles;
    bool is_early = from < FIRST_GRAPHICS_CYCLE;
    vic->now += to + 1 - from;
    vic->cycle = (uint8_t)to;
    if (is_early) {
        if (vic->line == 0 && spans(from, to, 2))
            begin_frame(vic);
        check_line(vic, from, to);
        if (from < FIRST_BA_CYCLE)
            fetch_sprites(vic, view, from + cycles, to + cycles);
        if (spans(from, to, ROW_START_CYCLE))
            start_row(vic);
    }
    check_sides(vic, from, to);
    bool is_idle = vic->is_idle;
    bool is_shut = vic->vertical_border;
    if (!is_early && vic->written != NOT_WRITTEN)
        check_line(vic, from, to);
    if (vic->pen_is_due)
        latch_pen(vic, to, x_group(vic, to % cycles + 1) * 4 + (vic->geometry.is_hmos ? 1 : 2),
                  false);
    run_graphics(vic, view, from, to, is_idle, is_shut);
    if (spans(from, to, SPRITE_ADVANCE_CYCLE))
        advance_sprites(&vic->sprites);
    for (; unseen; unseen &= unseen - 1)
        vic->sprites.shifter[lowest_bit(unseen)] = 0;
    if (to > LAST_MATRIX_CYCLE) {
        if (spans(from, to, ROW_END_CYCLE))
            end_row(vic);
        control_sprites(vic, from, to);
        fetch_sprites(vic, view, (unsigned)larger(from, FIRST_BA_CYCLE), to);
    }
}

void bt_vic2_sequence(bt_vic2 *vic, const bt_vic2_view *view, unsigned from, unsigned to,
                      unsigned unseen)
{
    sequence(vic, view, from, to, unseen);
}

/* Most single cycles are in the middle of the line, where there is little but graphics to do. */
void bt_vic2_sequence_cycle(bt_vic2 *vic, const bt_vic2_view *view, unsigned cycle)
{
    if (cycle > LAST_OPENING_CYCLE && cycle <= LAST_MATRIX_CYCLE)
        sequence(vic, view, cycle, cycle, 0);
    else
        bt_vic2_sequence(vic, view, cycle, cycle, 0);
}
