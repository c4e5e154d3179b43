/* The chip keeps a plan of the present line, and amends the part still to come when the mode
 * changes. Lines between those on which something happens are skipped in one step. */
#include <beamtick/glue.h>

#include "../common/numbers.h"
#include "descriptor.h"

/* An ST powers on in one of four "wake-up states", which shift GLUE against the CPU. This is state
 * 3, in which the chip acts one cycle after the number by which programmers know each moment. */
#define MOMENT(cycle) ((cycle) + 1)

typedef struct {
    uint16_t line_cycles, frame_lines;
    uint16_t on_cycle, off_cycle;
    uint16_t on_line, off_line;
} geometry;

static const geometry at_50hz = {512, 313, MOMENT(56), MOMENT(376), 63, 263};
static const geometry at_60hz = {508, 263, MOMENT(52), MOMENT(372), 34, 234};
static const geometry at_71hz = {224, 501, MOMENT(4), MOMENT(164), 34, 434};

enum {
    LINE_LENGTH_CYCLE = MOMENT(54),
    VERTICAL_CYCLE = MOMENT(502), /* decides vertical enable for the next line */
    HSYNC_LEAD_CYCLES = 50,       /* sync ends DE at the latest, this long before the line's end */
    VSYNC_LINES = 3,              /* sync ends DE at the latest, this long before the frame's end */
    VBL_CYCLE = 64,
    RELOAD_CYCLE = 56,
    NO_CYCLE = UINT16_MAX,
    WORD_CYCLES = 4,
    COUNTER_LAG_CYCLES = 7, /* the counter passes a word this long after DE has paid for it */
    ADDRESS_MASK = 0x3FFFFF,
    MODE_BITS = 0x03
};

static const geometry *colour_mode(const bt_glue *glue)
{
    return glue->sync & BT_GLUE_SYNC_50HZ ? &at_50hz : &at_60hz;
}

static const geometry *mode(const bt_glue *glue)
{
    return glue->resolution & BT_GLUE_RESOLUTION_MONO ? &at_71hz : colour_mode(glue);
}

static bt_time ticks(const bt_glue *glue, bt_time cycles)
{
    return cycles * glue->cycle_ticks;
}

static bt_time line_end(const bt_glue *glue)
{
    return glue->line.start + ticks(glue, glue->line.cycles);
}

static unsigned cycle_at(const bt_glue *glue, bt_time tick)
{
    return tick > glue->line.start ? (uint32_t)(tick - glue->line.start) / glue->cycle_ticks : 0;
}

static bt_time frame_end(const bt_glue *glue)
{
    unsigned lines_left = glue->line.frame_lines - glue->line.number - 1U;
    return line_end(glue) + ticks(glue, (bt_time)lines_left * mode(glue)->line_cycles);
}

static unsigned vsync_line(const bt_glue *glue)
{
    return glue->line.frame_lines - VSYNC_LINES;
}

static bool has_display(const bt_glue_line *line)
{
    return line->displayed && line->on < line->off;
}

unsigned bt_glue_words_fetched(const bt_glue_line *line, unsigned cycle)
{
    unsigned first = line->on + (unsigned)COUNTER_LAG_CYCLES;
    if (!has_display(line) || cycle < first)
        return 0;
    unsigned all = ((unsigned)line->off - line->on + WORD_CYCLES - 1) / WORD_CYCLES;
    return (unsigned)smaller((cycle - first) / WORD_CYCLES, all);
}

/* Decides, by the present mode, all that comes after `cycle` in this line. Probe: borders. */
static void plan_line(bt_glue *glue, unsigned cycle)
{
    const geometry *g = mode(glue);
    bt_glue_line *line = &glue->line;
    if (line->number == 0 && cycle < MOMENT(VBL_CYCLE))
        line->frame_lines = g->frame_lines;
    if (cycle < line->on)
        line->on = cycle < g->on_cycle ? g->on_cycle : NO_CYCLE;
    if (cycle < LINE_LENGTH_CYCLE) /* a short line must have begun as one */
        line->cycles = (line->on == at_71hz.on_cycle ? g : colour_mode(glue))->line_cycles;
    if (cycle < line->off) {
        unsigned hsync = MOMENT(line->cycles - HSYNC_LEAD_CYCLES);
        line->off = (uint16_t)(cycle < g->off_cycle ? smaller(g->off_cycle, hsync) : hsync);
    }
    if (cycle < smaller(VERTICAL_CYCLE, line->cycles - 1U)) {
        unsigned next = line->number + 1U;
        glue->next_displayed = (line->displayed || next == g->on_line) && next != g->off_line &&
                               next < vsync_line(glue);
    }
}

/* The first line after this one on which vertical enable changes, or the counter is reloaded, or a
 * frame starts. Holds for a line that has one mode throughout. */
static unsigned next_special_line(const bt_glue *glue, unsigned after)
{
    const unsigned candidates[] = {mode(glue)->on_line, mode(glue)->off_line, vsync_line(glue)};
    unsigned next = glue->line.frame_lines;
    for (unsigned i = 0; i < sizeof candidates / sizeof candidates[0]; i++)
        if (candidates[i] > after && candidates[i] < next)
            next = candidates[i];
    return next;
}

/* Sets the wave that describes DE (display enable): for the present line alone if the mode has
 * changed in it, and otherwise for the rest of the frame. */
static void describe_display_enable(bt_glue *glue)
{
    const geometry *g = mode(glue);
    const bt_glue_line *line = &glue->line;
    unsigned first = line->displayed ? line->number : g->on_line;
    unsigned count = has_display(line);
    if (!glue->switched && (line->displayed || first > line->number)) {
        unsigned end = first < g->off_line ? g->off_line : line->frame_lines;
        count = (unsigned)smaller(end, vsync_line(glue)) - first;
    }
    glue->display_enable = bt_wave_steady(false);
    if (count == 0)
        return;
    bt_time cycles_ahead = (bt_time)(first - line->number) * line->cycles + line->on;
    glue->display_enable = (bt_wave){.first = line->start + ticks(glue, cycles_ahead),
                                     .period = ticks(glue, line->cycles),
                                     .width = ticks(glue, line->off - line->on),
                                     .count = count};
}

static void request(bt_glue *glue, bt_glue_pin pin, uint64_t times)
{
    glue->requests = (uint8_t)bt_sources_fire(&glue->events, glue->requests, 1U << pin, times);
}

/* Moves on by `lines` that are all like the present one. */
static void pass_lines(bt_glue *glue, unsigned lines)
{
    bt_glue_line *line = &glue->line;
    if (lines == 0)
        return;
    glue->last_number = (uint16_t)(line->number + lines - 1);
    glue->last_cycles = line->cycles;
    line->address += lines * 2 * bt_glue_words_fetched(line, NO_CYCLE);
    line->address &= ADDRESS_MASK;
    line->start += ticks(glue, (bt_time)lines * line->cycles);
    line->number = (uint16_t)(line->number + lines);
    request(glue, BT_GLUE_HBL, lines);
}

static void begin_line(bt_glue *glue)
{
    bt_glue_line *line = &glue->line;
    bool redescribe = glue->switched || line->number == line->frame_lines;
    if (line->number == line->frame_lines) {
        line->number = 0;
        glue->frame++;
        glue->frame_start = line->start;
    }
    line->displayed = glue->next_displayed;
    line->on = line->off = NO_CYCLE;
    glue->switched = false;
    plan_line(glue, 0);
    if (redescribe)
        describe_display_enable(glue);
}

static bool passes(const bt_glue *glue, unsigned cycle, bt_time until)
{
    bt_time tick = glue->line.start + ticks(glue, cycle);
    return glue->now < tick && tick <= until;
}

/* Carries out what happens inside the present line, up to `until`. A monochrome frame reloads the
 * video counter at VBL. */
static void run_within_line(bt_glue *glue, bt_time until)
{
    bool mono = glue->line.frame_lines == at_71hz.frame_lines;
    bool vbl = glue->line.number == 0 && passes(glue, VBL_CYCLE, until);
    if (vbl)
        request(glue, BT_GLUE_VBL, 1);
    if (mono ? vbl : glue->line.number == vsync_line(glue) && passes(glue, RELOAD_CYCLE, until))
        glue->line.address = glue->base;
}

/* At the start of a frame: skips all but the last of the whole frames before `until`. */
static void pass_frames(bt_glue *glue, bt_time until)
{
    bt_time frame_ticks = frame_end(glue) - glue->line.start;
    uint64_t frames = (until - glue->line.start) / frame_ticks;
    if (frames < 2)
        return;
    frames--;
    glue->frame += frames;
    glue->frame_start = glue->line.start += frames * frame_ticks;
    request(glue, BT_GLUE_VBL, frames);
    describe_display_enable(glue);
}

/* At the start of a line: skips the whole lines before `until` on which nothing special happens. */
static void pass_plain_lines(bt_glue *glue, bt_time until)
{
    unsigned number = glue->line.number;
    if (number == 0) {
        pass_frames(glue, until);
    } else if (number != vsync_line(glue)) {
        bt_time lines = (until - glue->line.start) / ticks(glue, glue->line.cycles);
        pass_lines(glue, (unsigned)smaller(lines, next_special_line(glue, number) - number - 1));
        plan_line(glue, 0);
    }
}

void bt_glue_run(bt_glue *glue, bt_time until)
{
    run_within_line(glue, until);
    while (until >= line_end(glue)) {
        pass_lines(glue, 1);
        begin_line(glue);
        if (until >= line_end(glue))
            pass_plain_lines(glue, until);
        run_within_line(glue, until);
    }
    glue->now = bt_later(glue->now, until);
}

void bt_glue_init(bt_glue *glue, const bt_glue_config *config)
{
    *glue = (bt_glue){.cycle_ticks = config->cycle_ticks ? config->cycle_ticks : 1,
                      .sync = config->sync & MODE_BITS,
                      .resolution = config->resolution & MODE_BITS,
                      .base = config->base & ADDRESS_MASK & ~(uint32_t)UINT8_MAX};
    glue->line = (bt_glue_line){.address = glue->base, .on = NO_CYCLE, .off = NO_CYCLE};
    plan_line(glue, 0);
    describe_display_enable(glue);
}

void bt_glue_reset(bt_glue *glue, bt_time now)
{
    bt_glue_write(glue, now, BT_GLUE_SYNC, 0);
    bt_glue_write(glue, now, BT_GLUE_RESOLUTION, 0);
}

static bt_time next_request(const bt_glue *glue, unsigned pins)
{
    bt_time vbl = glue->frame_start + ticks(glue, VBL_CYCLE);
    bt_time next = pins & 1 << BT_GLUE_HBL ? line_end(glue) : frame_end(glue);
    return pins & 1 << BT_GLUE_VBL && glue->now < vbl ? vbl : next;
}

bt_time bt_glue_next_event(const bt_glue *glue)
{
    return next_request(glue, ~(unsigned)glue->requests | (glue->switched ? 1 << BT_GLUE_HBL : 0));
}

/* Each byte of the video counter is read as it stands; nothing is latched. Probe: beam_position. */
uint8_t bt_glue_read(bt_glue *glue, bt_time now, unsigned reg)
{
    bt_glue_run(glue, now);
    unsigned words = bt_glue_words_fetched(&glue->line, cycle_at(glue, glue->now));
    uint32_t counter = (glue->line.address + 2 * words) & ADDRESS_MASK;
    switch (reg) {
    case BT_GLUE_BASE_HIGH:
        return (uint8_t)(glue->base >> 16);
    case BT_GLUE_BASE_MIDDLE:
        return (uint8_t)(glue->base >> 8);
    case BT_GLUE_COUNTER_HIGH:
        return (uint8_t)(counter >> 16);
    case BT_GLUE_COUNTER_MIDDLE:
        return (uint8_t)(counter >> 8);
    case BT_GLUE_COUNTER_LOW:
        return (uint8_t)counter;
    case BT_GLUE_SYNC:
        return (uint8_t)(glue->sync | ~MODE_BITS);
    case BT_GLUE_RESOLUTION:
        return (uint8_t)(glue->resolution | ~MODE_BITS);
    default:
        return UINT8_MAX;
    }
}

uint8_t bt_glue_peek(const bt_glue *glue, bt_time now, unsigned reg)
{
    bt_glue copy = *glue;
    return bt_glue_read(&copy, now, reg);
}

void bt_glue_write(bt_glue *glue, bt_time now, unsigned reg, uint8_t value)
{
    bt_glue_run(glue, now);
    uint8_t sync = glue->sync;
    const geometry *before = mode(glue);
    if (reg == BT_GLUE_BASE_HIGH)
        glue->base = ((uint32_t)value << 16 | (glue->base & 0x00FF00)) & ADDRESS_MASK;
    else if (reg == BT_GLUE_BASE_MIDDLE)
        glue->base = (glue->base & 0xFF0000) | (uint32_t)value << 8;
    else if (reg == BT_GLUE_SYNC)
        glue->sync = value & MODE_BITS;
    else if (reg == BT_GLUE_RESOLUTION)
        glue->resolution = value & MODE_BITS;
    if (mode(glue) != before || glue->sync != sync) {
        glue->switched = true;
        plan_line(glue, cycle_at(glue, glue->now));
        describe_display_enable(glue);
    }
}

uint32_t bt_glue_outputs(const bt_glue *glue)
{
    return glue->requests;
}

void bt_glue_acknowledge(bt_glue *glue, bt_time now, bt_glue_pin pin)
{
    bt_glue_run(glue, now);
    uint8_t served = glue->requests & (pin == BT_GLUE_HBL   ? 1 << BT_GLUE_HBL
                                       : pin == BT_GLUE_VBL ? 1 << BT_GLUE_VBL
                                                            : 0);
    glue->events.acknowledged |= served;
    glue->requests ^= served;
}

const bt_wave *bt_glue_display_enable(const bt_glue *glue)
{
    return &glue->display_enable;
}

static bt_beam beam_within_line(const bt_glue *glue, bt_time now)
{
    return (bt_beam){glue->frame, glue->line.number, cycle_at(glue, now)};
}

bt_beam bt_glue_beam(const bt_glue *glue, bt_time now)
{
    if (now < glue->line.start) {
        bt_time back = (glue->line.start - now - 1) / glue->cycle_ticks + 1;
        return (bt_beam){glue->frame - (glue->line.number == 0), glue->last_number,
                         (uint32_t)(glue->last_cycles - smaller(back, glue->last_cycles))};
    }
    if (now < line_end(glue))
        return beam_within_line(glue, now);
    if (!glue->switched && now < frame_end(glue)) {
        uint32_t cycles = (uint32_t)((now - glue->line.start) / glue->cycle_ticks);
        return (bt_beam){glue->frame, glue->line.number + cycles / glue->line.cycles,
                         cycles % glue->line.cycles};
    }
    bt_glue ahead = *glue;
    bt_glue_run(&ahead, now);
    return beam_within_line(&ahead, now);
}

const bt_glue_line *bt_glue_present_line(const bt_glue *glue)
{
    return &glue->line;
}

/* ---- The descriptor ---- */

ADAPT_CHIP(glue, uint8_t)

static bool is_of_some_mode(const bt_glue_line *line)
{
    const geometry *const modes[] = {&at_50hz, &at_60hz, &at_71hz};
    bool has_lines = false;
    bool has_cycles = false;
    bool has_on = line->on == NO_CYCLE;
    for (size_t i = 0; i < sizeof modes / sizeof modes[0]; i++) {
        has_lines |= line->frame_lines == modes[i]->frame_lines;
        has_cycles |= line->cycles == modes[i]->line_cycles;
        has_on |= line->on == modes[i]->on_cycle;
    }
    return has_lines && has_cycles && has_on && line->number < line->frame_lines &&
           line->off <= MOMENT(at_50hz.line_cycles - HSYNC_LEAD_CYCLES);
}

/* In a state that is restored, a line in which the mode has not changed must be as that mode plans
 * it. */
static bool type_resume(void *chip, bt_time now)
{
    const bt_glue *glue = chip;
    bt_glue planned = *glue;
    planned.line.on = planned.line.off = NO_CYCLE;
    plan_line(&planned, 0);
    return glue->now == now && glue->line.start <= now && now < line_end(glue) &&
           is_of_some_mode(&glue->line) && bt_wave_is_valid(&glue->display_enable) &&
           (glue->switched ||
            (planned.line.on == glue->line.on && planned.line.off == glue->line.off &&
             planned.line.cycles == glue->line.cycles));
}

static void type_reset(void *chip, bt_time now)
{
    bt_glue_reset(chip, now);
}

static void type_restart_clock(void *chip, bt_time now)
{
    bt_glue *glue = chip;
    uint8_t requests = glue->requests;
    (void)now;
    bt_glue_init(glue,
                 &(bt_glue_config){glue->cycle_ticks, glue->sync, glue->resolution, glue->base});
    glue->requests = requests;
}

static const bt_wave *type_wave(const void *chip, unsigned pin)
{
    (void)pin;
    return bt_glue_display_enable(chip);
}

static int type_acknowledge(void *chip, bt_time now, unsigned pin)
{
    bt_glue_acknowledge(chip, now, (bt_glue_pin)pin);
    return -1;
}

static int type_requester(const void *chip, unsigned pin)
{
    return bt_glue_outputs(chip) >> pin & 1 ? (int)pin : -1;
}

static bt_time type_next_fire(const void *chip)
{
    return next_request(chip, 1 << BT_GLUE_HBL | 1 << BT_GLUE_VBL);
}

static bt_time type_next_rare_fire(const void *chip)
{
    return next_request(chip, ~bt_glue_outputs(chip) | 1 << BT_GLUE_VBL);
}

static bt_beam type_beam(const void *chip, bt_time now)
{
    return bt_glue_beam(chip, now);
}

static bt_time type_frame_end(const void *chip, uint64_t frame)
{
    const bt_glue *glue = chip;
    return frame < glue->frame ? glue->frame_start : frame_end(glue);
}

static const bt_field fields[] = {
    BT_FIELD(bt_glue, now),
    BT_FIELD(bt_glue, frame),
    BT_FIELD_TO(bt_glue, frame_start, BT_LATEST),
    BT_FIELD(bt_glue, line.start),
    BT_FIELD(bt_glue, line.address),
    BT_FIELD(bt_glue, line.number),
    BT_FIELD(bt_glue, line.frame_lines),
    BT_FIELD(bt_glue, line.cycles),
    BT_FIELD(bt_glue, line.on),
    BT_FIELD(bt_glue, line.off),
    BT_FIELD(bt_glue, line.displayed),
    BT_FIELD(bt_glue, last_number),
    BT_FIELD(bt_glue, last_cycles),
    BT_FIELD(bt_glue, next_displayed),
    BT_FIELD(bt_glue, switched),
    BT_FIELD(bt_glue, sync),
    BT_FIELD(bt_glue, resolution),
    BT_FIELD(bt_glue, requests),
    BT_FIELD(bt_glue, base),
    BT_WAVE_FIELDS(bt_glue, display_enable),
    {0},
};

static const char *const register_names[] = {
    [BT_GLUE_BASE_HIGH] = "BASE_HIGH",       [BT_GLUE_BASE_MIDDLE] = "BASE_MIDDLE",
    [BT_GLUE_COUNTER_HIGH] = "COUNTER_HIGH", [BT_GLUE_COUNTER_MIDDLE] = "COUNTER_MIDDLE",
    [BT_GLUE_COUNTER_LOW] = "COUNTER_LOW",   [BT_GLUE_SYNC] = "SYNC",
    [BT_GLUE_RESOLUTION] = "RESOLUTION"};

static const char *const source_names[] = {"hbl", "vbl"};

const bt_chip_type bt_glue_type = {
    ADAPTED_CHIP(glue),
    .source_names = source_names,
    .source_count = sizeof source_names / sizeof source_names[0],
    .unmaskable_sources = 1 << BT_GLUE_HBL | 1 << BT_GLUE_VBL,
    .reset = type_reset,
    .resume = type_resume,
    .restart_clock = type_restart_clock,
    .reads_are_quiet = true,
    .wave = type_wave,
    .wave_outputs = 1 << BT_GLUE_DISPLAY_ENABLE,
    .acknowledge = type_acknowledge,
    .requester = type_requester,
    .next_fire = type_next_fire,
    .next_rare_fire = type_next_rare_fire,
    .frequent_source = BT_GLUE_HBL,
    .events_offset = offsetof(bt_glue, events),
    .beam = type_beam,
    .frame_end = type_frame_end,
};
