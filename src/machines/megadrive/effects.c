/* What a write to the VDP will do, for the diagnoses. A copy of the chip draws the present row
 * twice, without the write and with it. */
#include "megadrive.h"

#include <beamtick/vdp.h>

#include <stddef.h>
#include <string.h>

enum {
    LINE_TICKS = 3420,
    ROW_FIRST_DOT = 30, /* the dots before it end the row above */
    END_DOT = BT_VDP_ROW_DOTS - ROW_FIRST_DOT,
    MOST_DELAY_DOTS = 40, /* for which a word waits in the FIFO for its slot */
    REGISTER_WRITE_MASK = 0xC000,
    REGISTER_WRITE = 0x8000,
    BACKDROP = 7,
    /* A bit for each register that the picture depends on. */
    SHOWN_REGISTERS = 0xBF | 1 << 11 | 1 << 12 | 1 << 13 | 7 << 16
};

typedef struct {
    bt_board *board;
    bt_chip_id chip;
    const bt_vdp_links *links;
    bt_vdp vdp;
    bt_vdp_screen screens[2];
} trial;

static bt_effect_kind kind_of(const bt_vdp *vdp, unsigned port, uint32_t value)
{
    unsigned number = value >> 8 & 0x1F;
    if (port < BT_VDP_CONTROL)
        return bt_vdp_writes_colour(vdp, port)   ? BT_SHOWS_IN_PICTURE
               : bt_vdp_writes_scroll(vdp, port) ? BT_SHOWS_AS_MODE
                                                 : BT_NO_EFFECT;
    if (port >= BT_VDP_HV || (value & REGISTER_WRITE_MASK) != REGISTER_WRITE ||
        !(SHOWN_REGISTERS >> number & 1))
        return BT_NO_EFFECT;
    return number == BACKDROP ? BT_SHOWS_IN_PICTURE : BT_SHOWS_AS_MODE;
}

/* The trial changes nothing in VRAM that it does not change again, so that is copied only once. */
static void draw_row(trial *t, const bt_vdp *vdp, bt_time now, bool writes, unsigned port,
                     uint32_t value)
{
    bt_vdp_links links = *t->links;
    memcpy(&t->vdp, vdp, writes ? offsetof(bt_vdp, vram) : sizeof *vdp);
    links.screen = NULL;
    bt_vdp_run_with(&t->vdp, now, &links);
    links.screen = &t->screens[writes];
    links.screen->row = (bt_vdp_row){0};
    bt_vdp_run_with(&t->vdp, now, &links);
    if (writes)
        bt_vdp_write(&t->vdp, now, port, (uint16_t)value);
    bt_vdp_run_with(&t->vdp, now + LINE_TICKS + LINE_TICKS / 8, &links);
}

/* Returns END_DOT or more if there is none. */
static unsigned find_difference(const bt_vdp *vdp, const uint32_t *before, const uint32_t *after,
                                unsigned dot)
{
    while (dot < END_DOT && (before[dot] == after[dot] || !bt_vdp_is_within_width(vdp, dot)))
        dot++;
    return dot;
}

static bt_write_effect find_effect(void *context, bt_time now, bt_chip_id chip, unsigned port,
                                   uint32_t value)
{
    trial *t = context;
    const bt_vdp *vdp = bt_board_chip(t->board, t->chip);
    bt_effect_kind kind = chip == t->chip ? kind_of(vdp, port, value) : BT_NO_EFFECT;
    if (kind == BT_NO_EFFECT)
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    bt_beam beam = bt_vdp_beam(vdp, now);
    if (beam.line >= bt_vdp_picture_lines(vdp))
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    draw_row(t, vdp, now, false, port, value);
    draw_row(t, vdp, now, true, port, value);
    const uint32_t *before = t->screens[0].pixels[beam.line];
    const uint32_t *after = t->screens[1].pixels[beam.line];
    unsigned first = beam.dot < ROW_FIRST_DOT ? ROW_FIRST_DOT : beam.dot;
    unsigned dot = find_difference(vdp, before, after, first);
    /* A write to CRAM leaves a dot of its own colour wherever it is made. That one is passed over.
     */
    if (port < BT_VDP_CONTROL && kind == BT_SHOWS_IN_PICTURE && dot < first + MOST_DELAY_DOTS)
        dot = find_difference(vdp, before, after, dot + 1);
    if (dot >= END_DOT)
        return (bt_write_effect){.kind = BT_NO_EFFECT};
    bool is_at_once = dot <= first + MOST_DELAY_DOTS && bt_vdp_is_within_width(vdp, first);
    beam.dot = is_at_once ? beam.dot : dot;
    return (bt_write_effect){.kind = kind, .shows_at = beam};
}

void bt_md_describe_effects(bt_board *board, bt_chip_id vdp, const bt_vdp_links *links)
{
    trial *t = bt_board_allocate(board, sizeof *t);
    if (!t)
        return;
    t->board = board;
    t->chip = vdp;
    t->links = links;
    bt_board_describe_effects(board, find_effect, t);
}
