/* The VIC-II's registers and pins, and how it gets through time. */
#include "vic2.h"

enum { REGISTER_SPACE = 0x40, COLOUR_RAM_BYTES = 0x400, CRUNCH_CYCLE = 15, IRQ_BIT = 0x80 };

static const bt_vic2_geometry geometries[] = {
    [BT_VIC2_6569] = {.lines = 312, .line_cycles = 63, .sprite_cycle = 58, .display_cycle = 58},
    [BT_VIC2_8565] = {312, 63, 58, 58, .is_hmos = true},
    [BT_VIC2_6567R8] = {263, 65, 59, 59, .is_hmos = false},
    [BT_VIC2_8562] = {263, 65, 59, 59, .is_hmos = true},
    [BT_VIC2_6567R56A] = {262, 64, 59, 58, .is_hmos = false},
    [BT_VIC2_6569R1] = {312, 63, 58, 58, .flags_only_held_pen = true},
};

const bt_vic2_geometry *bt_vic2_geometry_of(bt_vic2_model model)
{
    return &geometries[(unsigned)model <= BT_VIC2_6569R1 ? model : BT_VIC2_6569];
}

void bt_vic2_init(bt_vic2 *vic, const bt_vic2_config *config)
{
    *vic = (bt_vic2){.geometry = *bt_vic2_geometry_of(config->model),
                     .cycle_ticks = (uint32_t)larger(config->cycle_ticks, 1),
                     .cycle = 1,
                     .written = NOT_WRITTEN,
                     .is_idle = true,
                     .main_border = true,
                     .vertical_border = true,
                     .vertical_border_is_due = true,
                     .sprites = {.advancing = UINT8_MAX}};
    if (config->registers)
        memcpy(vic->reg, config->registers, sizeof vic->reg);
    vic->reg[BT_VIC2_IRQ_MASK] &= FLAGS;
    vic->reg[BT_VIC2_IRQ_FLAGS] &= FLAGS;
    vic->raster_matches = compare_line(vic) == raster_in(vic, 1);
    vic->reg[BT_VIC2_IRQ_FLAGS] |= vic->raster_matches ? FLAG_RASTER : 0;
}

/* ---- Time ---- */

/* Whether the next cycle differs from those that follow it. */
static bool is_unsettled(const bt_vic2 *vic)
{
    return vic->written != NOT_WRITTEN || vic->clearing || vic->pen_is_due ||
           vic->vertical_border != vic->vertical_border_is_due;
}

/* The first cycle from `from` on in which the border may not cover everything. */
static unsigned next_open_cycle(const bt_vic2 *vic, unsigned from)
{
    if (!vic->main_border)
        return from;
    if (from > LAST_OPENING_CYCLE || (from > 1 && vic->vertical_border))
        return vic->geometry.line_cycles + 1U;
    return (unsigned)larger(from, FIRST_OPEN_CYCLE);
}

static void run_to_cycle(bt_vic2 *vic, const bt_vic2_view *view, bt_time until)
{
    while (vic->now < until) {
        unsigned from = vic->cycle + 1U;
        if (from > vic->geometry.line_cycles) {
            from = 1;
            vic->line = vic->line + 1 == vic->geometry.lines ? 0 : vic->line + 1;
        }
        unsigned last = from - 1 + (unsigned)smaller(until - vic->now, LONGEST_LINE_CYCLES);
        unsigned end = from;
        unsigned unseen = 0;
        if (!vic->sprites.shifting && !is_unsettled(vic)) {
            if (vic->sprites.armed && !view->pixels)
                unseen = bt_vic2_unseen_sprites(vic, from, last);
            end = bt_vic2_next_sprite_cycle(vic, from, unseen);
            if (view->pixels)
                end = (unsigned)smaller(end, next_open_cycle(vic, from));
        }
        if (end > from) {
            unsigned to = (unsigned)smaller(end - 1, last);
            bt_vic2_sequence(vic, view, from, to, unseen);
            if (view->pixels)
                bt_vic2_draw_border(vic, view, from, to);
        } else {
            bool was_border = vic->main_border;
            bt_vic2_sequence_cycle(vic, view, from);
            bt_vic2_shift_pixels(vic, view, was_border);
            vic->written = NOT_WRITTEN;
            vic->overwritten = vic->clearing = 0;
            vic->pen_is_due = false;
        }
    }
}

void bt_vic2_run(bt_vic2 *vic, const bt_vic2_view *view, bt_time until)
{
    run_to_cycle(vic, view, vic->cycle_ticks == 1 ? until : until / vic->cycle_ticks);
}

static bt_time frame_ticks(const bt_vic2 *vic)
{
    return (bt_time)vic->geometry.lines * vic->geometry.line_cycles * vic->cycle_ticks;
}

bt_beam bt_vic2_beam(const bt_vic2 *vic, bt_time now)
{
    uint32_t cycles = (uint32_t)(now % frame_ticks(vic) / vic->cycle_ticks);
    return (bt_beam){now / frame_ticks(vic), cycles / vic->geometry.line_cycles,
                     cycles % vic->geometry.line_cycles};
}

/* ---- Registers and pins ---- */

static uint8_t register_value(const bt_vic2 *vic, unsigned reg)
{
    unsigned raster = raster_in(vic, vic->cycle);
    switch (reg) {
    case BT_VIC2_CONTROL_1:
        return (uint8_t)((vic->reg[reg] & (RST8 - 1)) | (raster >> 1 & RST8));
    case BT_VIC2_RASTER:
        return (uint8_t)raster;
    case BT_VIC2_CONTROL_2:
        return vic->reg[reg] | 0xC0;
    case BT_VIC2_MEMORY:
        return vic->reg[reg] | 0x01;
    case BT_VIC2_IRQ_FLAGS:
        return vic->reg[reg] | 0x70 | (pulls_irq(vic) ? IRQ_BIT : 0);
    case BT_VIC2_IRQ_MASK:
        return vic->reg[reg] | 0xF0;
    default:
        return reg >= BT_VIC2_REGISTERS ? 0xFF : vic->reg[reg] | (reg >= BT_VIC2_BORDER ? 0xF0 : 0);
    }
}

uint8_t bt_vic2_read(bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned reg)
{
    bt_vic2_run(vic, view, now);
    if (reg >= BT_VIC2_COLOUR_RAM)
        return (bt_vic2_open_bus(vic, view) & 0xF0) |
               (view->colours[reg % COLOUR_RAM_BYTES] & 0x0F);
    if (reg >= REGISTER_SPACE)
        return bt_vic2_open_bus(vic, view);
    uint8_t value = register_value(vic, reg);
    if (reg == BT_VIC2_HIT_SPRITE || reg == BT_VIC2_HIT_BACKGROUND)
        vic->clearing |= reg == BT_VIC2_HIT_SPRITE ? FLAG_HIT_SPRITE : FLAG_HIT_BACKGROUND;
    bt_vic2_note_access(vic, value);
    return value;
}

uint8_t bt_vic2_peek(const bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned reg)
{
    bt_vic2 copy = *vic;
    bt_vic2_view undrawn = *view;
    undrawn.pixels = NULL;
    return bt_vic2_read(&copy, &undrawn, now, reg);
}

/* A sprite that is not expanded advances on every line. If that begins just as its counter is to be
 * copied, the two counters get mixed: the "crunch". */
static void unexpand_sprites(bt_vic2 *vic, unsigned expanded)
{
    bt_vic2_sprites *sprites = &vic->sprites;
    unsigned freed = ~(expanded | sprites->advancing) & UINT8_MAX;
    sprites->advancing |= (uint8_t)freed;
    for (; freed && vic->cycle == CRUNCH_CYCLE; freed &= freed - 1) {
        uint8_t *mc = &sprites->mc[lowest_bit(freed)];
        uint8_t base = sprites->mc_base[lowest_bit(freed)];
        *mc = (*mc & base & 0x2A) | ((*mc | base) & 0x15);
    }
}

void bt_vic2_write(bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned reg, uint8_t value)
{
    bt_vic2_run(vic, view, now);
    if (reg < REGISTER_SPACE)
        bt_vic2_note_access(vic, value);
    if (reg >= BT_VIC2_REGISTERS || reg == BT_VIC2_PEN_X || reg == BT_VIC2_PEN_Y ||
        reg == BT_VIC2_HIT_SPRITE || reg == BT_VIC2_HIT_BACKGROUND)
        return;
    if (reg == BT_VIC2_IRQ_FLAGS) {
        vic->events.acknowledged |= vic->reg[reg] & value;
        vic->reg[reg] &= (uint8_t)~value;
    } else if (reg == BT_VIC2_IRQ_MASK) {
        vic->reg[reg] = value & FLAGS;
    } else if (value != vic->reg[reg] || reg >= BT_VIC2_BORDER) {
        if (reg == BT_VIC2_SPRITE_Y_EXPAND)
            unexpand_sprites(vic, value);
        /* A host may write twice in a cycle. What CONTROL_1 sets off must not be forgotten. */
        if (vic->written != BT_VIC2_CONTROL_1) {
            vic->written = (uint8_t)reg;
            vic->overwritten = vic->reg[reg];
        }
        vic->reg[reg] = value;
    }
}

void bt_vic2_set_pin(bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned pin, bool level)
{
    bt_vic2_run(vic, view, now);
    if (pin == BT_VIC2_LP) {
        vic->pen_is_due |= !level && !vic->pen_is_low;
        vic->pen_is_low = !level;
    } else if (pin == BT_VIC2_VA14 || pin == BT_VIC2_VA15) {
        unsigned bit = pin == BT_VIC2_VA14 ? 1 : 2;
        vic->bank = (uint8_t)(level ? vic->bank | bit : vic->bank & ~bit);
    }
}

/* ---- The descriptor ---- */

typedef struct {
    bt_vic2 vic;
    bt_vic2_board_config config;
} fitted_vic;

static void tell_of_fetches(const fitted_vic *fitted)
{
    if (fitted->config.fetches_moved)
        fitted->config.fetches_moved(fitted->config.context, &fitted->vic);
}

static const bt_vic2_view *view_of(const void *chip)
{
    return ((const fitted_vic *)chip)->config.view;
}

static void type_init(void *chip, const void *config)
{
    fitted_vic *fitted = chip;
    fitted->config = *(const bt_vic2_board_config *)config;
    bt_vic2_init(chip, &fitted->config.chip);
}

static void type_run(void *chip, bt_time until)
{
    bt_vic2_run(chip, view_of(chip), until);
}

/* VMLI has stepped at most once in each cycle of this row that fetches graphics. */
static bool type_resume(void *chip, bt_time now)
{
    const bt_vic2 *vic = chip;
    bt_beam beam = bt_vic2_beam(vic, now);
    unsigned steps = vic->cycle < ROW_START_CYCLE
                         ? BT_VIC2_COLUMNS
                         : (unsigned)larger(vic->cycle, FIRST_MATRIX_CYCLE) - FIRST_MATRIX_CYCLE;
    tell_of_fetches(chip);
    return vic->now == now / vic->cycle_ticks && vic->line == beam.line &&
           vic->cycle == beam.dot + 1 && vic->vmli <= steps;
}

/* The chip starts a frame as at power-on, but with the registers and inputs that it has. */
static void type_restart_clock(void *chip, bt_time now)
{
    fitted_vic *fitted = chip;
    const bt_vic2 before = fitted->vic;
    (void)now;
    bt_vic2_init(chip,
                 &(bt_vic2_config){fitted->config.chip.model, before.cycle_ticks, before.reg});
    fitted->vic.bank = before.bank;
    fitted->vic.pen_is_low = before.pen_is_low;
}

static bt_time type_next_event(const void *chip)
{
    return bt_vic2_next_event(chip);
}

static uint32_t type_peek(const void *chip, bt_time now, unsigned reg)
{
    return bt_vic2_peek(chip, view_of(chip), now, reg);
}

static uint32_t type_read(void *chip, bt_time now, unsigned reg)
{
    return bt_vic2_read(chip, view_of(chip), now, reg);
}

static void type_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    bt_vic2_write(chip, view_of(chip), now, reg, (uint8_t)value);
    if (reg == BT_VIC2_CONTROL_1 || reg == BT_VIC2_MEMORY)
        tell_of_fetches(chip);
}

static void type_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    bt_vic2_set_pin(chip, view_of(chip), now, pin, level);
    tell_of_fetches(chip);
}

static uint32_t type_outputs(const void *chip)
{
    return bt_vic2_outputs(chip);
}

static bt_time type_holds_bus(const void *chip)
{
    return bt_vic2_holds_bus(chip);
}

static int type_requester(const void *chip, unsigned pin)
{
    const bt_vic2 *vic = chip;
    unsigned flags = vic->reg[BT_VIC2_IRQ_FLAGS] & vic->reg[BT_VIC2_IRQ_MASK];
    return pin == BT_VIC2_IRQ && flags ? (int)lowest_bit(flags) : -1;
}

static bt_time type_next_fire(const void *chip)
{
    return bt_vic2_next_fire(chip, FLAGS);
}

static bt_beam type_beam(const void *chip, bt_time now)
{
    return bt_vic2_beam(chip, now);
}

static bt_time type_frame_end(const void *chip, uint64_t frame)
{
    return (frame + 1) * frame_ticks(chip);
}

#define FIELD(member) BT_FIELD(bt_vic2, member)
#define ARRAY(member) BT_ARRAY(bt_vic2, member)
#define FIELD_TO(member, most) BT_FIELD_TO(bt_vic2, member, most)
#define ARRAY_TO(member, most) BT_ARRAY_TO(bt_vic2, member, most)
#define CELL_FIELDS(i) \
    FIELD(cells[i].bits), FIELD(cells[i].code), FIELD_TO(cells[i].colour, 15), \
        FIELD_TO(cells[i].scroll, XSCROLL)

/* clang-format off */
static const bt_field fields[] = {
    FIELD(now), FIELD(line), FIELD(cycle), ARRAY(reg), FIELD(written), FIELD(overwritten),
    FIELD(clearing), FIELD_TO(bank, 3), FIELD(pen_is_low), FIELD(pen_is_due), FIELD(pen_is_spent),
    FIELD(raster_matches), FIELD(allows_bad_lines), FIELD(is_idle), FIELD(bad_since), FIELD(vc),
    FIELD(vc_base), FIELD_TO(rc, 7), FIELD_TO(vmli, BT_VIC2_COLUMNS), FIELD(graphics),
    FIELD(main_border), FIELD(vertical_border), FIELD(vertical_border_is_due), ARRAY(codes),
    ARRAY_TO(colours, 15), CELL_FIELDS(0), CELL_FIELDS(1), CELL_FIELDS(2), CELL_FIELDS(3),
    FIELD(last_cell.code), FIELD_TO(last_cell.colour, 15), FIELD_TO(last_cell.scroll, XSCROLL),
    FIELD(sprites.dma), FIELD(sprites.advancing), FIELD(sprites.displayed),
    FIELD(sprites.armed), FIELD(sprites.shifting), FIELD(sprites.x_phase),
    FIELD(sprites.pair_phase), FIELD(sprites.is_late), ARRAY_TO(sprites.mc, LAST_MC),
    ARRAY_TO(sprites.mc_base, LAST_MC), ARRAY_TO(sprites.pixel, 3), ARRAY(sprites.fetched),
    ARRAY(sprites.shifter), {0},
};

static const char *const register_names[] = {
    "M0X", "M0Y", "M1X", "M1Y", "M2X", "M2Y", "M3X", "M3Y", "M4X", "M4Y", "M5X", "M5Y",
    "M6X", "M6Y", "M7X", "M7Y", "MX8", "CONTROL1", "RASTER", "LPX", "LPY", "ME", "CONTROL2", "MYE",
    "MEMORY", "IRQ_FLAGS", "IRQ_MASK", "MDP", "MMC", "MXE", "MM", "MD", "EC", "B0C", "B1C", "B2C",
    "B3C", "MM0", "MM1", "M0C", "M1C", "M2C", "M3C", "M4C", "M5C", "M6C", "M7C",
};
/* clang-format on */

static const char *const source_names[] = {"raster", "sprite-bg", "sprites", "pen"};

const bt_chip_type bt_vic2_type = {
    .name = "vic2",
    .size = sizeof(fitted_vic),
    .fields = fields,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .source_names = source_names,
    .source_count = sizeof source_names / sizeof source_names[0],
    .init = type_init,
    .run = type_run,
    .resume = type_resume,
    .restart_clock = type_restart_clock,
    .next_event = type_next_event,
    .peek = type_peek,
    .read = type_read,
    .write = type_write,
    .holds_bus = type_holds_bus,
    .set_pin = type_set_pin,
    .outputs = type_outputs,
    .requester = type_requester,
    .next_fire = type_next_fire,
    .events_offset = offsetof(bt_vic2, events),
    .beam = type_beam,
    .frame_end = type_frame_end,
};
