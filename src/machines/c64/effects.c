/* What a write to the VIC-II will do, for the diagnoses. Two copies of the chip draw on from the
 * write, of which only one is given it, until their pixels differ. */
#include "c64.h"

#include <string.h>

enum {
    CYCLE_PIXELS = 8,
    RASTER_BIT_8 = 0x80, /* in BT_VIC2_CONTROL_1 */
    /* The cycles that an ordinary monitor shows. */
    FIRST_SEEN_DOT = 13,
    LAST_SEEN_DOT = 59
};

typedef struct {
    const c64_machine *c64;
    uint32_t pixels[2][BT_VIC2_MOST_LINES * BT_VIC2_STRIDE];
} trial;

static bool is_seen(const bt_vic2_geometry *geometry, bt_beam beam)
{
    bool is_pal = geometry->lines == BT_VIC2_MOST_LINES;
    return beam.dot >= FIRST_SEEN_DOT && beam.dot <= LAST_SEEN_DOT &&
           (is_pal ? beam.line >= 16 && beam.line <= 287 : beam.line <= 12 || beam.line >= 41);
}

static bt_effect_kind kind_of(unsigned reg)
{
    if (reg == BT_VIC2_BORDER)
        return BT_SHOWS_IN_BORDER;
    if (reg > BT_VIC2_BORDER && reg < BT_VIC2_REGISTERS)
        return BT_SHOWS_IN_PICTURE;
    bool is_mode = reg == BT_VIC2_CONTROL_1 || reg == BT_VIC2_CONTROL_2 || reg == BT_VIC2_MEMORY;
    return is_mode ? BT_SHOWS_AS_MODE : BT_NO_EFFECT;
}

/* A write acts from the next cycle. One that shows in that cycle is said to show at once. */
static bool find_difference(trial *t, bt_vic2 vics[2], bt_time now, bt_beam *place)
{
    bt_vic2_view views[2] = {t->c64->view, t->c64->view};
    bt_time cycle_ticks = vics[0].cycle_ticks;
    bt_beam before = bt_vic2_beam(&vics[0], now);
    for (unsigned left = 2U * vics[0].geometry.line_cycles - before.dot; left > 1; left--) {
        now += cycle_ticks;
        for (int i = 0; i < 2; i++) {
            views[i].pixels = t->pixels[i];
            bt_vic2_run(&vics[i], &views[i], now);
        }
        bt_beam beam = bt_vic2_beam(&vics[0], now);
        size_t at = (size_t)beam.line * BT_VIC2_STRIDE + (size_t)beam.dot * CYCLE_PIXELS;
        if (is_seen(&vics[0].geometry, beam) &&
            memcmp(&t->pixels[0][at], &t->pixels[1][at], CYCLE_PIXELS * sizeof(uint32_t)) != 0) {
            *place = before;
            return true;
        }
        before = beam;
    }
    return false;
}

static unsigned compare_line(const bt_vic2 *vic)
{
    return (unsigned)(vic->reg[BT_VIC2_CONTROL_1] & RASTER_BIT_8) << 1 | vic->reg[BT_VIC2_RASTER];
}

static bt_write_effect find_effect(void *context, bt_time now, bt_chip_id chip, unsigned reg,
                                   uint32_t value)
{
    trial *t = context;
    bt_write_effect effect = {.kind = BT_NO_EFFECT};
    if (chip != t->c64->vic || (kind_of(reg) == BT_NO_EFFECT && reg != BT_VIC2_RASTER))
        return effect;
    bt_vic2_view unseen = t->c64->view;
    unseen.pixels = NULL;
    bt_vic2 vics[2] = {*(const bt_vic2 *)bt_board_chip(t->c64->board, chip)};
    bt_vic2_run(&vics[0], &unseen, now);
    vics[1] = vics[0];
    bt_vic2_write(&vics[1], &unseen, now, reg, (uint8_t)value);
    if (reg == BT_VIC2_RASTER || compare_line(&vics[0]) != compare_line(&vics[1])) {
        effect.compared_source = "raster";
        effect.compare_line = compare_line(&vics[1]);
    }
    if (reg != BT_VIC2_RASTER && vics[0].reg[reg] != vics[1].reg[reg] &&
        find_difference(t, vics, now, &effect.shows_at))
        effect.kind = kind_of(reg);
    return effect;
}

void bt_c64_describe_effects(const c64_machine *c64)
{
    trial *t = bt_board_allocate(c64->board, sizeof *t);
    if (!t)
        return;
    t->c64 = c64;
    bt_board_describe_effects(c64->board, find_effect, t);
}
