/* The Neo Geo's LSPC. In each pixel, things happen in this order: the timer's counter ticks; flags
 * are set; an acknowledge clears them; half a pixel on, the outputs follow the flags; other writes
 * land. docs/neogeo.md has the rules and their source.
 */
#include <beamtick/lspc.h>

#include "../common/compiler.h"
#include "descriptor.h"

#include <string.h>

typedef struct {
    uint32_t lines, vblank_line;
} geometry;

static const geometry ntsc = {264, 240};
static const geometry pal = {312, 256};

enum {
    LINE = BT_LSPC_LINE_PIXELS,
    VBLANK_LOAD_X = 272,
    PAL_STOP_LINE = 264, /* raster $0D0: from here to the frame's end */
    RASTER_AT_LINE_0 = 0x100,
    RASTER_LIMIT = 0x200,
    LOAD_DELAY_PIXELS = 2,
    MODE_RESET_BITS = 0x00F8,
    MODE_SPEED_SHIFT = 8,
    MODE_RASTER_SHIFT = 7,
    MODE_PAL = 0x08,
    ANIMATION_MASK = 0x07,
    ALL_FLAGS = 0x07,
    FAST_VRAM = 0x8000,
    FAST_VRAM_MASK = 0x87FF
};

static const geometry *geometry_of(const bt_lspc *lspc)
{
    return lspc->config.pal ? &pal : &ntsc;
}

static uint64_t frame_pixels(const bt_lspc *lspc)
{
    return (uint64_t)geometry_of(lspc)->lines * LINE;
}

/* Each length of frame has its own division, so that the compiler sees a constant divisor. */
static uint64_t frames_in(const bt_lspc *lspc, uint64_t pixels)
{
    return lspc->config.pal ? pixels / ((uint64_t)pal.lines * LINE)
                            : pixels / ((uint64_t)ntsc.lines * LINE);
}

static uint32_t place_in_frame(const bt_lspc *lspc, uint64_t pixel)
{
    return (uint32_t)(pixel - frames_in(lspc, pixel) * frame_pixels(lspc));
}

static uint32_t vblank_place(const bt_lspc *lspc)
{
    return geometry_of(lspc)->vblank_line * LINE;
}

/* The first pixel after the present one that has this place in its frame. */
static uint64_t next_pixel_at(const bt_lspc *lspc, uint32_t place)
{
    uint32_t here = place_in_frame(lspc, lspc->pixel);
    return lspc->pixel - here + place + (place > here ? 0 : frame_pixels(lspc));
}

/* How many pixels after the present one, up to `last`, have this place in their frame. */
static uint64_t passes(const bt_lspc *lspc, uint32_t place, uint64_t last)
{
    uint64_t first = next_pixel_at(lspc, place);
    return last < first ? 0 : frames_in(lspc, last - first) + 1;
}

static void raise_flag(bt_lspc *lspc, bt_lspc_pin pin, uint64_t times)
{
    lspc->flags = (uint8_t)bt_sources_fire(&lspc->events, lspc->flags, 1U << pin, times);
}

/* ---- The timer ---- */

static bool can_stop(const bt_lspc *lspc)
{
    return lspc->config.pal && lspc->timer_stop;
}

static bool should_run(const bt_lspc *lspc)
{
    return !can_stop(lspc) || place_in_frame(lspc, lspc->pixel) < PAL_STOP_LINE * LINE;
}

/* The ticks from one zero to the next. Without a load at zero, the counter wraps. */
static uint64_t period(const bt_lspc *lspc)
{
    return (uint64_t)(lspc->mode & BT_LSPC_LOAD_AT_ZERO ? lspc->reload : UINT32_MAX) + 1;
}

/* The first pixel that needs a step of its own: it may load the counter, or stop or start it. */
static inline uint64_t next_special_pixel(const bt_lspc *lspc)
{
    if (lspc->low_writes || lspc->running != should_run(lspc))
        return lspc->pixel + 1;
    uint64_t next = BT_NEVER;
    if (lspc->mode & BT_LSPC_LOAD_AT_VBLANK)
        next = next_pixel_at(lspc, vblank_place(lspc) + VBLANK_LOAD_X);
    if (can_stop(lspc))
        next = bt_earlier(next, next_pixel_at(lspc, lspc->running ? PAL_STOP_LINE * LINE : 0));
    return next;
}

/* The timer's flag is set only as the counter becomes zero, so a counter that stays at zero does
 * not set it again. Probe: flood. */
static inline void count_down(bt_lspc *lspc, uint64_t ticks)
{
    bool continues_zero = lspc->zero && lspc->counter == 0;
    lspc->zero = false;
    if (!lspc->running)
        return;
    if (ticks <= lspc->counter) {
        lspc->counter -= (uint32_t)ticks;
        return;
    }
    uint64_t since_first_zero = ticks - lspc->counter - 1;
    uint64_t repeats = since_first_zero < period(lspc) ? 0 : since_first_zero / period(lspc);
    uint64_t since_last_zero = since_first_zero - repeats * period(lspc);
    lspc->counter = (uint32_t)(period(lspc) - 1 - since_last_zero);
    lspc->zero = since_last_zero == 0;
    if (lspc->mode & BT_LSPC_TIMER_ENABLE)
        raise_flag(lspc, BT_LSPC_TIMER, !continues_zero + (period(lspc) > 1 ? repeats : 0));
}

/* A load uses the mode bits and the reload value as they are when it happens, not as they were when
 * TIMER_LOW was written. */
static void load_if_due(bt_lspc *lspc)
{
    bool written = lspc->low_writes >> (LOAD_DELAY_PIXELS - 1) & 1;
    bool at_vblank = place_in_frame(lspc, lspc->pixel) == vblank_place(lspc) + VBLANK_LOAD_X;
    lspc->low_writes = (uint8_t)((unsigned)lspc->low_writes << 1 & ((1U << LOAD_DELAY_PIXELS) - 1));
    if ((written && (lspc->mode & BT_LSPC_LOAD_ON_WRITE)) ||
        (at_vblank && (lspc->mode & BT_LSPC_LOAD_AT_VBLANK)))
        lspc->counter = lspc->reload;
}

/* The first pixel in which the timer's flag may be set, or BT_NEVER. */
static uint64_t next_timer_pixel(const bt_lspc *lspc)
{
    if (!(lspc->mode & BT_LSPC_TIMER_ENABLE))
        return BT_NEVER;
    uint64_t ticks = (uint64_t)lspc->counter + 1;
    if (lspc->zero && lspc->counter == 0)
        ticks = period(lspc) > 1 ? 1 + period(lspc) : 0;
    return bt_earlier(next_special_pixel(lspc),
                      ticks && lspc->running ? lspc->pixel + ticks : BT_NEVER);
}

/* ---- The frame ---- */

/* The animation counter and its divider, as one number: the counter is in the high byte. They step
 * as line 0 begins. */
static unsigned animation_at(const bt_lspc *lspc, uint64_t pixel)
{
    uint64_t frames = passes(lspc, 0, pixel);
    if (frames <= lspc->animation_divider)
        return (unsigned)lspc->animation << 8 | (unsigned)(lspc->animation_divider - frames);
    unsigned speed = lspc->mode >> MODE_SPEED_SHIFT;
    frames -= lspc->animation_divider + 1U;
    return (unsigned)((lspc->animation + 1 + frames / (speed + 1)) & ANIMATION_MASK) << 8 |
           (unsigned)(speed - frames % (speed + 1));
}

static void find_landmarks(bt_lspc *lspc)
{
    lspc->next_frame = next_pixel_at(lspc, 0);
    lspc->next_vblank = next_pixel_at(lspc, vblank_place(lspc));
}

/* Moves on to the start of pixel `last`, which must not be beyond next_special_pixel. */
static void pass_pixels(bt_lspc *lspc, uint64_t last)
{
    count_down(lspc, last - lspc->pixel);
    if (last < bt_earlier(lspc->next_frame, lspc->next_vblank)) {
        lspc->pixel = last;
        return;
    }
    unsigned animation = animation_at(lspc, last);
    lspc->animation = (uint8_t)(animation >> 8);
    lspc->animation_divider = (uint8_t)animation;
    raise_flag(lspc, BT_LSPC_VBLANK, passes(lspc, vblank_place(lspc), last));
    lspc->pixel = last;
    find_landmarks(lspc);
}

static bt_time start_of(const bt_lspc *lspc, uint64_t pixel)
{
    return pixel == BT_NEVER ? BT_NEVER : pixel * lspc->config.pixel_ticks;
}

static bt_time middle_of(const bt_lspc *lspc, uint64_t pixel)
{
    return pixel == BT_NEVER ? BT_NEVER : start_of(lspc, pixel) + lspc->config.pixel_ticks / 2;
}

/* Runs to tick `until`, which is in pixel `last`, with a stop at each pixel that needs a step of
 * its own. */
static OUT_OF_LINE void run_by_stages(bt_lspc *lspc, bt_time until, uint64_t last)
{
    while (lspc->pixel < last) {
        uint64_t special = next_special_pixel(lspc);
        uint64_t goal = bt_earlier(special, last);
        /* Until the middle of a pixel, the outputs show the flags of the one before. */
        if (goal == last && goal > lspc->pixel + 1 && until < middle_of(lspc, last))
            goal--;
        lspc->pins = lspc->flags & (uint8_t)~lspc->late_flags;
        lspc->late_flags = 0;
        pass_pixels(lspc, goal);
        if (goal == special) {
            load_if_due(lspc);
            lspc->running = should_run(lspc);
        }
    }
    if (until >= middle_of(lspc, last))
        lspc->pins = lspc->flags & (uint8_t)~lspc->late_flags;
}

/* Most runs only count the timer down. The others go to run_by_stages. */
void bt_lspc_run(bt_lspc *lspc, bt_time until)
{
    if (until <= lspc->now)
        return;
    lspc->now = until;
    uint64_t last = until / lspc->config.pixel_ticks;
    uint64_t pixels = last - lspc->pixel;
    if (pixels - 1 >= lspc->counter || last >= bt_earlier(lspc->next_frame, lspc->next_vblank) ||
        lspc->low_writes || lspc->late_flags || !lspc->running || can_stop(lspc) ||
        (lspc->mode & BT_LSPC_LOAD_AT_VBLANK)) {
        run_by_stages(lspc, until, last);
        return;
    }
    lspc->counter -= (uint32_t)pixels;
    lspc->pixel = last;
    lspc->zero = false;
    lspc->pins = lspc->flags;
}

static uint64_t next_flag_pixel(const bt_lspc *lspc, unsigned pins)
{
    return bt_earlier(pins >> BT_LSPC_TIMER & 1 ? next_timer_pixel(lspc) : BT_NEVER,
                      pins >> BT_LSPC_VBLANK & 1 ? lspc->next_vblank : BT_NEVER);
}

/* A flag that is acknowledged and then set late in one pixel takes its pin down for a while. */
bt_time bt_lspc_next_event(const bt_lspc *lspc)
{
    if (lspc->pins != lspc->flags || lspc->late_flags)
        return middle_of(lspc, lspc->pixel + (lspc->now >= middle_of(lspc, lspc->pixel)));
    return middle_of(lspc, next_flag_pixel(lspc, ~(unsigned)lspc->flags));
}

uint32_t bt_lspc_outputs(const bt_lspc *lspc)
{
    return lspc->pins;
}

bt_beam bt_lspc_beam(const bt_lspc *lspc, bt_time now)
{
    uint64_t pixel = now / lspc->config.pixel_ticks;
    uint32_t place = place_in_frame(lspc, pixel);
    return (bt_beam){frames_in(lspc, pixel), place / LINE, place % LINE};
}

/* ---- Registers ---- */

void bt_lspc_init(bt_lspc *lspc, const bt_lspc_config *config)
{
    memset(lspc, 0, sizeof *lspc);
    lspc->config = (bt_lspc_config){(uint32_t)bt_later(config->pixel_ticks, 2), config->pal};
    lspc->reload = UINT32_MAX;
    lspc->running = true;
    find_landmarks(lspc);
    bt_lspc_reset(lspc, 0);
}

void bt_lspc_reset(bt_lspc *lspc, bt_time now)
{
    bt_lspc_run(lspc, now);
    lspc->mode &= (uint16_t)~MODE_RESET_BITS;
    lspc->counter = UINT32_MAX;
    lspc->timer_stop = lspc->zero = false;
    raise_flag(lspc, BT_LSPC_RESET, 1);
    lspc->pins |= 1 << BT_LSPC_RESET;
}

static size_t vram_index(const bt_lspc *lspc)
{
    return lspc->vram_address & FAST_VRAM ? lspc->vram_address & FAST_VRAM_MASK
                                          : lspc->vram_address;
}

uint16_t bt_lspc_peek(const bt_lspc *lspc, bt_time now, unsigned reg)
{
    reg %= BT_LSPC_TIMER_HIGH;
    if (reg != BT_LSPC_MODE)
        return reg == BT_LSPC_VRAM_MODULO ? lspc->vram_modulo : lspc->vram[vram_index(lspc)];
    uint64_t pixel = bt_later(now, lspc->now) / lspc->config.pixel_ticks;
    unsigned raster = RASTER_AT_LINE_0 + place_in_frame(lspc, pixel) / LINE;
    if (raster >= RASTER_LIMIT)
        raster -= geometry_of(lspc)->lines;
    return (uint16_t)(raster << MODE_RASTER_SHIFT | (lspc->config.pal ? MODE_PAL : 0) |
                      animation_at(lspc, pixel) >> 8);
}

uint16_t bt_lspc_read(bt_lspc *lspc, bt_time now, unsigned reg)
{
    return bt_lspc_peek(lspc, now, reg);
}

/* Enabling the timer's interrupt while the counter is at zero also sets its flag, but too late for
 * the output to show it in this pixel. */
static void write_mode(bt_lspc *lspc, uint16_t value)
{
    if (lspc->zero && (value & ~lspc->mode & BT_LSPC_TIMER_ENABLE)) {
        lspc->late_flags |= (uint8_t)(~lspc->flags & 1 << BT_LSPC_TIMER);
        raise_flag(lspc, BT_LSPC_TIMER, 1);
    }
    lspc->mode = value;
}

static void acknowledge(bt_lspc *lspc, unsigned flags)
{
    lspc->events.acknowledged |= lspc->flags & flags;
    lspc->flags &= (uint8_t)~flags;
    lspc->late_flags &= lspc->flags;
    if (lspc->now >= middle_of(lspc, lspc->pixel))
        lspc->pins &= lspc->flags;
}

/* After a write the address moves on, but never from the slow VRAM to the fast one or back. */
static void write_vram(bt_lspc *lspc, uint16_t value)
{
    lspc->vram[vram_index(lspc)] = value;
    lspc->vram_address = (uint16_t)((lspc->vram_address & FAST_VRAM) |
                                    ((lspc->vram_address + lspc->vram_modulo) & (FAST_VRAM - 1)));
}

void bt_lspc_write(bt_lspc *lspc, bt_time now, unsigned reg, uint16_t value)
{
    bt_lspc_run(lspc, now);
    switch (reg % BT_LSPC_REGISTERS) {
    case BT_LSPC_VRAM_ADDRESS:
        lspc->vram_address = value;
        break;
    case BT_LSPC_VRAM_DATA:
        write_vram(lspc, value);
        break;
    case BT_LSPC_VRAM_MODULO:
        lspc->vram_modulo = value;
        break;
    case BT_LSPC_MODE:
        write_mode(lspc, value);
        break;
    case BT_LSPC_TIMER_HIGH:
        lspc->reload = (uint32_t)value << 16 | (uint16_t)lspc->reload;
        break;
    case BT_LSPC_TIMER_LOW:
        lspc->reload = (lspc->reload & ~(uint32_t)UINT16_MAX) | value;
        lspc->low_writes |= 1;
        break;
    case BT_LSPC_IRQ_ACK:
        acknowledge(lspc, value & ALL_FLAGS);
        break;
    default:
        lspc->timer_stop = value & 1;
    }
}

/* ---- The descriptor ---- */

ADAPT_CHIP(lspc, uint16_t)

static void type_reset(void *chip, bt_time now)
{
    bt_lspc_reset(chip, now);
}

static bool type_resume(void *chip, bt_time now)
{
    bt_lspc *lspc = chip;
    find_landmarks(lspc);
    return lspc->now == now && lspc->pixel == now / lspc->config.pixel_ticks;
}

static int type_requester(const void *chip, unsigned pin)
{
    return bt_lspc_outputs(chip) >> pin & 1 ? (int)pin : -1;
}

static bt_time type_next_fire(const void *chip)
{
    return start_of(chip, next_flag_pixel(chip, ALL_FLAGS));
}

static bool type_write_is_quiet(const void *chip, unsigned reg, uint32_t value)
{
    (void)chip, (void)value;
    return reg % BT_LSPC_REGISTERS < BT_LSPC_MODE;
}

static bt_beam type_beam(const void *chip, bt_time now)
{
    return bt_lspc_beam(chip, now);
}

static bt_time type_frame_end(const void *chip, uint64_t frame)
{
    return start_of(chip, (frame + 1) * frame_pixels(chip));
}

static const bt_field fields[] = {
    BT_FIELD(bt_lspc, now),
    BT_FIELD(bt_lspc, pixel),
    BT_FIELD(bt_lspc, counter),
    BT_FIELD(bt_lspc, reload),
    BT_FIELD(bt_lspc, mode),
    BT_FIELD(bt_lspc, timer_stop),
    BT_FIELD(bt_lspc, running),
    BT_FIELD(bt_lspc, zero),
    BT_FIELD(bt_lspc, low_writes),
    BT_FIELD_TO(bt_lspc, flags, ALL_FLAGS),
    BT_FIELD_TO(bt_lspc, late_flags, ALL_FLAGS),
    BT_FIELD_TO(bt_lspc, pins, ALL_FLAGS),
    BT_FIELD(bt_lspc, animation),
    BT_FIELD(bt_lspc, animation_divider),
    BT_FIELD(bt_lspc, vram_address),
    BT_FIELD(bt_lspc, vram_modulo),
    BT_ARRAY(bt_lspc, vram),
    {0},
};

static const char *const register_names[BT_LSPC_REGISTERS] = {
    "VRAMADDR", "VRAMRW", "VRAMMOD", "LSPCMODE", "TIMERHIGH", "TIMERLOW", "IRQACK", "TIMERSTOP"};

static const char *const source_names[] = {"reset", "timer", "vblank"};

const bt_chip_type bt_lspc_type = {
    ADAPTED_CHIP(lspc),
    .source_names = source_names,
    .source_count = sizeof source_names / sizeof source_names[0],
    .enabled_sources = 1 << BT_LSPC_TIMER,
    .unmaskable_sources = 1 << BT_LSPC_RESET | 1 << BT_LSPC_VBLANK,
    .reset = type_reset,
    .resume = type_resume,
    .reads_are_quiet = true,
    .write_is_quiet = type_write_is_quiet,
    .requester = type_requester,
    .next_fire = type_next_fire,
    .events_offset = offsetof(bt_lspc, events),
    .beam = type_beam,
    .frame_end = type_frame_end,
};
