/* The VDP's V counter and line counter. Every rule is a test for equality at one moment, so a
 * change of mode can step over it. */
#include "vdp_private.h"

enum { LAST_V = COUNTER_VALUES - 1, VINT_H = 1 };

#define H40 \
    .dots = 420, .dot_ticks = 8, .first_h = 0x14A, .jump_dot = 35, .zero_dot = 90, \
    .hblank_on = 28, .hblank_off = 101, .wide = true

/* H40 needs the external pixel clock to make a line of the right length. */
static const bt_vdp_geometry h32 = {.ticks = 3420,
                                    .dots = 342,
                                    .dot_ticks = 10,
                                    .first_h = 0x10A,
                                    .jump_dot = 30,
                                    .zero_dot = 76,
                                    .hblank_on = 28,
                                    .hblank_off = 86};
static const bt_vdp_geometry h40 = {H40, .ticks = 3420, .slow_ticks = SLOW_TICKS};
static const bt_vdp_geometry h40_fast = {H40, .ticks = 3360};

typedef struct {
    unsigned from, to;
} v_jump;

/* Probe: counter_jumps. */
static v_jump jump_of(const bt_vdp_logic *logic, bool interlaced, bool odd)
{
    static const v_jump jumps[2][2] = {{{0x0EA, 0x1E5}, {LAST_V, COUNTER_VALUES}},
                                       {{0x102, 0x1CA}, {0x10A, 0x1D2}}};
    v_jump jump = jumps[logic->pal][picture_height(logic) == BT_VDP_MOST_HEIGHT];
    if (jump.from == LAST_V)
        return jump;
    return (v_jump){jump.from - (logic->pal && interlaced), jump.to - odd};
}

static bool interlace_is_set(const bt_vdp_logic *logic)
{
    return logic->registers[MODE4] & MODE4_INTERLACE;
}

/* When the V-int comes: in this line or a later one, unless the V counter is past its line. */
static bt_time vint_tick(const bt_vdp_logic *logic)
{
    if (logic->v > picture_height(logic))
        return BT_NEVER;
    const bt_vdp_geometry *geometry = &logic->geometry;
    bt_time tick = tick_of_dot(logic, geometry->zero_dot + VINT_H) +
                   (bt_time)(picture_height(logic) - logic->v) * geometry->ticks;
    return tick > logic->now ? tick : BT_NEVER;
}

static void find_next_step(bt_vdp_logic *logic)
{
    logic->raster_due = line_end(logic);
    if (logic->v == picture_height(logic))
        logic->raster_due = bt_earlier(logic->raster_due, vint_tick(logic));
}

static void find_frame_end(bt_vdp_logic *logic)
{
    bool toggles = vint_tick(logic) != BT_NEVER;
    v_jump jump = jump_of(logic, toggles ? interlace_is_set(logic) : logic->interlace,
                          interlace_is_set(logic) && logic->odd != toggles);
    unsigned lines = COUNTER_VALUES - logic->v;
    if (logic->v <= jump.from)
        lines -= jump.to - jump.from - 1;
    logic->frame_end = logic->line_start + (bt_time)lines * logic->geometry.ticks;
}

/* The line that is ending decides: outside vblank the counter ticks, and fires on finding 0. In
 * vblank it follows the register. Probes: hint_count, wiki_examples. */
static void count_line(bt_vdp_logic *logic)
{
    bool fires = !logic->vblank && logic->line_counter == 0;
    if (fires)
        fire(logic, BT_VDP_HINT);
    logic->reloaded = fires || logic->vblank;
    logic->line_counter =
        logic->reloaded ? logic->registers[HINT_INTERVAL] : (uint8_t)(logic->line_counter - 1);
}

static void begin_line(bt_vdp_logic *logic)
{
    count_line(logic);
    unsigned next = logic->v + 1U;
    if (next > picture_height(logic)) {
        v_jump jump = jump_of(logic, logic->interlace, logic->odd);
        next = logic->v == jump.from ? jump.to : next;
    }
    logic->v = next % COUNTER_VALUES;
    logic->was_vblank = logic->vblank;
    logic->vblank = logic->v == picture_height(logic) || (logic->vblank && logic->v != LAST_V);
    logic->line_start = logic->now;
    logic->vint_in_line = false;
    logic->line++;
    if (logic->v == 0) {
        logic->last_frame_lines = logic->line;
        logic->line = 0;
        logic->frame++;
        logic->frame_start = logic->now;
        find_frame_end(logic);
    }
}

static void begin_vint(bt_vdp_logic *logic)
{
    fire(logic, BT_VDP_VINT);
    logic->vint_in_line = true;
    bool interlaced = interlace_is_set(logic);
    logic->odd = interlaced && !logic->odd;
    logic->interlace = interlaced ? logic->registers[MODE4] & (MODE4_INTERLACE | MODE4_DOUBLE) : 0;
}

bool bt_vdp_step_raster(bt_vdp_logic *logic)
{
    bool line_ends = logic->now == line_end(logic);
    if (line_ends)
        begin_line(logic);
    else
        begin_vint(logic);
    find_next_step(logic);
    return line_ends;
}

/* The H counter runs on at the new pace. Where the other width has no such value, or has it on the
 * other side of the V step, the nearest one on this side stands in. */
static void change_geometry(bt_vdp_logic *logic, const bt_vdp_geometry *next)
{
    const bt_vdp_geometry old = logic->geometry;
    unsigned dot = dot_at(logic, logic->now);
    logic->geometry = *next;
    if (dot >= old.jump_dot)
        dot =
            (unsigned)bt_later(dot + next->zero_dot, old.zero_dot + next->jump_dot) - old.zero_dot;
    else
        dot = (unsigned)bt_earlier(dot, next->jump_dot - 1U);
    logic->line_start =
        logic->now - offset_of_dot(logic, (unsigned)bt_earlier(dot, next->dots - 1U));
}

void bt_vdp_retime(bt_vdp_logic *logic)
{
    unsigned mode = logic->registers[MODE4];
    const bt_vdp_geometry *geometry = !(mode & MODE4_H40)           ? &h32
                                      : mode & MODE4_EXTERNAL_CLOCK ? &h40
                                                                    : &h40_fast;
    if (!logic->geometry.dots)
        logic->geometry = *geometry;
    if (geometry->wide != logic->geometry.wide ||
        geometry->slow_ticks != logic->geometry.slow_ticks)
        change_geometry(logic, geometry);
    logic->odd &= interlace_is_set(logic);
    find_next_step(logic);
    find_frame_end(logic);
}

uint16_t bt_vdp_counters(const bt_vdp_logic *logic)
{
    unsigned v = is_doubled(logic) ? logic->v * 2U : logic->v;
    if (logic->interlace)
        v = (v & ~1U) | (v >> 8 & 1);
    return (uint16_t)(v << 8 | h_of_dot(logic, dot_at(logic, logic->now)) >> 1);
}

/* An interrupt in the next frame is not worked out: the end of this frame is returned for it. */
bt_time bt_vdp_next_fire(const bt_vdp_logic *logic, unsigned sources)
{
    bt_time next = logic->frame_end;
    if ((sources & 1 << BT_VDP_HINT) && !logic->vblank)
        next = bt_earlier(next,
                          line_end(logic) + (bt_time)logic->line_counter * logic->geometry.ticks);
    if (sources & 1 << BT_VDP_VINT)
        next = bt_earlier(next, vint_tick(logic));
    return sources & (1 << BT_VDP_HINT | 1 << BT_VDP_VINT) ? next : BT_NEVER;
}
