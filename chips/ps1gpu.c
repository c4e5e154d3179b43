#include <beamtick/ps1gpu.h>

#include "../common/numbers.h"
#include "descriptor.h"

/* The bits of the display mode, which the command GP1($08) sets. */
enum {
    MODE_WIDTH = 0x03,
    MODE_480_LINES = 0x04,
    MODE_PAL = 0x08,
    MODE_INTERLACED = 0x20,
    MODE_368_WIDE = 0x40,
    MODE_REVERSE = 0x80
};

/* ---- The raster ---- */

typedef struct {
    uint16_t line_half_clocks, lines, lines_in_long_field;
} standard;

static const standard ntsc = {6825, 263, 263};
static const standard pal = {6810, 314, 313};

static const standard *standard_of(const bt_ps1gpu *gpu)
{
    return gpu->mode & MODE_PAL ? &pal : &ntsc;
}

static uint16_t field_lines(const bt_ps1gpu *gpu, bool odd_field)
{
    const standard *s = standard_of(gpu);
    return gpu->mode & MODE_INTERLACED ? s->lines_in_long_field - odd_field : s->lines;
}

static bt_time start_of_line(const bt_ps1gpu *gpu, unsigned line)
{
    return gpu->line_start + (line - gpu->line) * (bt_time)gpu->raster.line_half_clocks;
}

/* The beam has passed `lines` more starts of lines. */
static void pass_lines(bt_ps1gpu *gpu, uint64_t lines)
{
    bt_ps1gpu_raster *raster = &gpu->raster;
    uint64_t line = gpu->line + lines;
    gpu->line_start += lines * raster->line_half_clocks;
    while (line >= raster->lines) {
        unsigned two_fields = (unsigned)field_lines(gpu, false) + field_lines(gpu, true);
        line -= raster->lines;
        gpu->frame += 1 + line / two_fields * 2;
        line %= two_fields;
        gpu->odd_field = !gpu->odd_field;
        raster->lines = field_lines(gpu, gpu->odd_field);
        gpu->frame_start = gpu->line_start - line * raster->line_half_clocks;
    }
    gpu->line = (uint16_t)line;
    gpu->in_vblank = line < raster->y1 || line >= raster->y2;
    gpu->past_picture = line >= raster->y2 && raster->y1 < raster->y2;
}

void bt_ps1gpu_run(bt_ps1gpu *gpu, bt_time until)
{
    gpu->now = bt_later(gpu->now, until);
    bt_time into_line = bt_clocks_at(gpu->half_clock, gpu->now) - gpu->line_start;
    if (into_line >= gpu->raster.line_half_clocks)
        pass_lines(gpu, into_line / gpu->raster.line_half_clocks);
}

bt_time bt_ps1gpu_next_event(const bt_ps1gpu *gpu)
{
    const bt_ps1gpu_raster *raster = &gpu->raster;
    bt_ps1gpu settled = *gpu;
    pass_lines(&settled, 0);
    unsigned line = gpu->line + 1U; /* where a new range shows */
    if (bt_ps1gpu_outputs(&settled) == bt_ps1gpu_outputs(gpu)) {
        line = gpu->line < raster->y1   ? raster->y1
               : gpu->line < raster->y2 ? raster->y2
                                        : UINT16_MAX;
        line = (unsigned)smaller(line, raster->lines);
    }
    return bt_tick_of(gpu->half_clock, start_of_line(gpu, line));
}

/* The dot clock's divider starts over on each line, and the last dot takes what remains of the
 * line. Only PAL's 320-wide line rounds its count of dots up. Probe: dotclock. */
static bt_wave dot_clock(const bt_ps1gpu *gpu)
{
    static const uint8_t dot_clocks[] = {10, 8, 5, 4};
    unsigned clocks = gpu->mode & MODE_368_WIDE ? 7 : dot_clocks[gpu->mode & MODE_WIDTH];
    bool rounds_up = clocks == 8 && (gpu->mode & MODE_PAL);
    return (bt_wave){.first = gpu->line_start,
                     .period = 2 * (bt_time)clocks,
                     .width = clocks,
                     .count = BT_ENDLESS,
                     .clock = gpu->half_clock,
                     .burst = gpu->raster.line_half_clocks / (2 * clocks) + rounds_up,
                     .burst_period = gpu->raster.line_half_clocks};
}

/* The wave's pulses are the visible parts of lines, and the horizontal blank is the time between
 * them. */
static bt_wave hblank(const bt_ps1gpu *gpu)
{
    bt_time line = gpu->raster.line_half_clocks;
    bt_time start = 2 * (bt_time)gpu->raster.x1;
    bt_time end = smaller(2 * (bt_time)gpu->raster.x2, line);
    if (start >= end || end - start == line)
        return bt_wave_steady(start >= end);
    return (bt_wave){.first = gpu->line_start + start,
                     .period = line,
                     .width = end - start,
                     .count = BT_ENDLESS,
                     .rest = true,
                     .clock = gpu->half_clock};
}

/* A line or a field that is already too long for the new mode ends as soon as it can. */
static void describe_raster(bt_ps1gpu *gpu)
{
    bt_time now = bt_clocks_at(gpu->half_clock, gpu->now);
    gpu->raster.line_half_clocks = standard_of(gpu)->line_half_clocks;
    gpu->raster.lines = (uint16_t)larger(field_lines(gpu, gpu->odd_field), gpu->line + 1U);
    if (now - gpu->line_start >= gpu->raster.line_half_clocks)
        gpu->line_start = now + 1 - gpu->raster.line_half_clocks;
    gpu->waves[BT_PS1GPU_DOT_CLOCK] = dot_clock(gpu);
    gpu->waves[BT_PS1GPU_HBLANK] = hblank(gpu);
}

const bt_wave *bt_ps1gpu_wave(const bt_ps1gpu *gpu, bt_ps1gpu_pin pin)
{
    return &gpu->waves[pin == BT_PS1GPU_HBLANK];
}

const bt_ps1gpu_raster *bt_ps1gpu_present_raster(const bt_ps1gpu *gpu)
{
    return &gpu->raster;
}

uint32_t bt_ps1gpu_outputs(const bt_ps1gpu *gpu)
{
    return (uint32_t)(gpu->in_vblank << BT_PS1GPU_VBLANK | gpu->past_picture << BT_PS1GPU_IRQ0 |
                      gpu->irq1 << BT_PS1GPU_IRQ1);
}

/* A tick that the chip has already passed is counted back from its present line. */
bt_beam bt_ps1gpu_beam(const bt_ps1gpu *gpu, bt_time now)
{
    bt_time moment = bt_clocks_at(gpu->half_clock, now);
    bt_time length = gpu->raster.line_half_clocks;
    bt_beam beam = {gpu->frame, gpu->line, 0};
    bt_time start = gpu->line_start;
    if (moment < start) {
        bt_time back = (start - moment + length - 1) / length;
        start -= back * length;
        if (back > beam.line && beam.frame)
            beam = (bt_beam){beam.frame - 1, beam.line + field_lines(gpu, !gpu->odd_field), 0};
        beam.line -= (uint32_t)smaller(back, beam.line);
    } else if (moment < start_of_line(gpu, gpu->raster.lines)) {
        beam.line += (uint32_t)((moment - start) / length);
        start = start_of_line(gpu, beam.line);
    } else {
        bt_ps1gpu later = *gpu;
        bt_ps1gpu_run(&later, now);
        beam = (bt_beam){later.frame, later.line, 0};
        start = later.line_start;
    }
    beam.dot = (uint32_t)(moment - start) / (2 * BT_PS1GPU_BEAM_DOT_CLOCKS);
    return beam;
}

/* ---- GP0: where each command ends ---- */

typedef enum { PARAMETERS, PIXELS, VERTICES } phase;

/* The top three bits of a command. */
enum { MISCELLANY, POLYGON, LINE, RECTANGLE, VRAM_TO_VRAM, CPU_TO_VRAM, VRAM_TO_CPU, SETTING };

enum {
    FILL = 0x02,
    REQUEST_IRQ = 0x1F,
    FIRST_SETTING = 0xE1,
    DRAW_MODE = 0, /* among the settings */
    MASK_SETTING = 5,
    TEXTURED = 0x04,
    MORE_VERTICES = 0x08, /* a quadrangle, or a line with any number */
    SHADED = 0x10,
    RECTANGLE_SIZE = 0x18,
    ARGUMENT = 0xFFFFFF
};

static uint32_t parameter_words(unsigned command)
{
    unsigned textured = (command & TEXTURED) != 0;
    unsigned shaded = (command & SHADED) != 0;
    switch (command >> 5) {
    case POLYGON:
        return (command & MORE_VERTICES ? 4 : 3) * (1 + textured + shaded) - shaded;
    case LINE:
        return 2 + shaded;
    case RECTANGLE:
        return 1 + textured + !(command & RECTANGLE_SIZE);
    case VRAM_TO_VRAM:
        return 3;
    case CPU_TO_VRAM:
    case VRAM_TO_CPU:
        return 2;
    default:
        return command == FILL ? 2 : 0;
    }
}

static void begin_command(bt_ps1gpu *gpu, uint32_t word)
{
    unsigned command = word >> 24;
    gpu->command = (uint8_t)command;
    gpu->words_to_take = parameter_words(command);
    gpu->irq1 |= command == REQUEST_IRQ;
    if (command - FIRST_SETTING <= MASK_SETTING)
        gpu->settings[command - FIRST_SETTING] = word & ARGUMENT;
}

static void end_parameters(bt_ps1gpu *gpu, uint32_t last)
{
    enum { VRAM_WIDTH = 1024, VRAM_HEIGHT = 512 };
    uint32_t pixels = ((last - 1) % VRAM_WIDTH + 1) * (((last >> 16) - 1) % VRAM_HEIGHT + 1);
    if (gpu->command >> 5 == CPU_TO_VRAM) {
        gpu->phase = PIXELS;
        gpu->words_to_take = (pixels + 1) / 2;
    } else if (gpu->command >> 5 == VRAM_TO_CPU) {
        gpu->words_to_give = (pixels + 1) / 2;
    } else if (gpu->command >> 5 == LINE && (gpu->command & MORE_VERTICES)) {
        gpu->phase = VERTICES;
    }
}

static void write_gp0(bt_ps1gpu *gpu, uint32_t word)
{
    const uint32_t terminator = 0x50005000;
    const uint32_t terminator_bits = 0xF000F000;
    if (gpu->words_to_take) {
        if (--gpu->words_to_take == 0 && gpu->phase == PARAMETERS)
            end_parameters(gpu, word);
        else if (gpu->words_to_take == 0 && gpu->phase == PIXELS)
            gpu->phase = PARAMETERS;
    } else if (gpu->phase == PARAMETERS) {
        begin_command(gpu, word);
    } else if ((word & terminator_bits) == terminator) {
        gpu->phase = PARAMETERS;
    } else {
        gpu->words_to_take = (gpu->command & SHADED) != 0;
    }
}

/* ---- GP1 ---- */

enum {
    RESET,
    RESET_COMMANDS,
    ACKNOWLEDGE,
    DISPLAY_OFF,
    DMA_DIRECTION,
    DISPLAY_START,
    X_RANGE,
    Y_RANGE,
    DISPLAY_MODE,
    FIRST_QUERY = 0x10,
    LAST_QUERY = 0x1F
};

static void reset_commands(bt_ps1gpu *gpu)
{
    gpu->phase = PARAMETERS;
    gpu->words_to_take = gpu->words_to_give = 0;
}

static void reset(bt_ps1gpu *gpu)
{
    reset_commands(gpu);
    gpu->raster = (bt_ps1gpu_raster){.x1 = 0x200, .x2 = 0xC00, .y1 = 16, .y2 = 256};
    gpu->mode = gpu->direction = 0;
    gpu->irq1 = gpu->odd_start = false;
    gpu->display_off = true;
    for (unsigned i = 0; i <= MASK_SETTING; i++)
        gpu->settings[i] = 0;
    describe_raster(gpu);
}

static void answer_query(bt_ps1gpu *gpu, unsigned query)
{
    enum { TEXTURE_WINDOW = 2, DRAWING_OFFSET = 5, VERSION = 7, REVISION = 2 };
    if (query >= TEXTURE_WINDOW && query <= DRAWING_OFFSET)
        gpu->latch = gpu->settings[query - 1] & (query == DRAWING_OFFSET ? 0x3FFFFF : 0xFFFFF);
    else if (query == VERSION)
        gpu->latch = REVISION;
}

static void write_gp1(bt_ps1gpu *gpu, uint32_t word)
{
    enum { X_BITS = 12, Y_BITS = 10 };
    unsigned command = word >> 24 & 0x3F;
    switch (command) {
    case RESET:
        reset(gpu);
        break;
    case RESET_COMMANDS:
        reset_commands(gpu);
        break;
    case ACKNOWLEDGE:
        gpu->irq1 = false;
        break;
    case DISPLAY_OFF:
        gpu->display_off = word & 1;
        break;
    case DMA_DIRECTION:
        gpu->direction = word & 3;
        break;
    case DISPLAY_START:
        gpu->odd_start = word >> Y_BITS & 1;
        break;
    case X_RANGE:
        gpu->raster.x1 = word % (1 << X_BITS);
        gpu->raster.x2 = (word >> X_BITS) % (1 << X_BITS);
        describe_raster(gpu);
        break;
    case Y_RANGE:
        gpu->raster.y1 = word % (1 << Y_BITS);
        gpu->raster.y2 = (word >> Y_BITS) % (1 << Y_BITS);
        break;
    case DISPLAY_MODE:
        gpu->mode = (uint8_t)word;
        describe_raster(gpu);
        break;
    default:
        if (command >= FIRST_QUERY && command <= LAST_QUERY)
            answer_query(gpu, word % 16);
    }
}

/* ---- GPUSTAT ---- */

static bool shows_odd_line(const bt_ps1gpu *gpu)
{
    enum { MODE_480I = MODE_480_LINES | MODE_INTERLACED };
    bool odd =
        (gpu->mode & MODE_480I) == MODE_480I ? gpu->odd_field : (gpu->line ^ gpu->raster.y1) & 1;
    return !gpu->in_vblank && odd != gpu->odd_start;
}

static uint32_t bit(bool value, unsigned number)
{
    return (uint32_t)value << number;
}

/* GPUSTAT. Drawing is not modelled, so the chip is always ready for a command (bit 26) and for a
 * block (bit 28). */
static uint32_t status(const bt_ps1gpu *gpu)
{
    enum { DRAW_MODE_BITS = 0x7FF, MASK_BITS = 3, MODE_BITS = 0x3F, TO_CPU = 3 };
    bool can_give = gpu->words_to_give > 0;
    return (gpu->settings[DRAW_MODE] & DRAW_MODE_BITS) |
           (gpu->settings[MASK_SETTING] & MASK_BITS) << 11 |
           bit(!(gpu->mode & MODE_INTERLACED) || gpu->odd_field, 13) |
           bit(gpu->mode & MODE_REVERSE, 14) | bit(gpu->mode & MODE_368_WIDE, 16) |
           (uint32_t)(gpu->mode & MODE_BITS) << 17 | bit(gpu->display_off, 23) |
           bit(gpu->irq1, 24) | bit(gpu->direction == TO_CPU ? can_give : gpu->direction, 25) |
           bit(true, 26) | bit(can_give, 27) | bit(true, 28) | (uint32_t)gpu->direction << 29 |
           bit(shows_odd_line(gpu), 31);
}

/* ---- From outside ---- */

void bt_ps1gpu_init(bt_ps1gpu *gpu, const bt_ps1gpu_config *config)
{
    *gpu = (bt_ps1gpu){.half_clock = {2 * config->clock.clocks, config->clock.ticks}};
    reset(gpu);
    pass_lines(gpu, 0);
}

uint32_t bt_ps1gpu_read(bt_ps1gpu *gpu, bt_time now, unsigned reg)
{
    bt_ps1gpu_run(gpu, now);
    if (reg % 2 == BT_PS1GPU_GP1)
        return status(gpu);
    if (gpu->words_to_give) {
        gpu->words_to_give--;
        gpu->latch = 0;
    }
    return gpu->latch;
}

uint32_t bt_ps1gpu_peek(const bt_ps1gpu *gpu, bt_time now, unsigned reg)
{
    bt_ps1gpu copy = *gpu;
    return bt_ps1gpu_read(&copy, now, reg);
}

void bt_ps1gpu_write(bt_ps1gpu *gpu, bt_time now, unsigned reg, uint32_t value)
{
    bt_ps1gpu_run(gpu, now);
    if (reg % 2 == BT_PS1GPU_GP0)
        write_gp0(gpu, value);
    else
        write_gp1(gpu, value);
}

/* ---- The descriptor ---- */

ADAPT_CHIP(ps1gpu, uint32_t)

static bool type_resume(void *chip, bt_time now)
{
    const bt_ps1gpu *gpu = chip;
    const bt_ps1gpu_raster *raster = &gpu->raster;
    bt_time moment = bt_clocks_at(gpu->half_clock, now);
    return gpu->now == now && raster->line_half_clocks == standard_of(gpu)->line_half_clocks &&
           gpu->frame_start <= gpu->line_start + raster->line_half_clocks &&
           gpu->line_start <= moment && moment - gpu->line_start < raster->line_half_clocks &&
           gpu->line < raster->lines && raster->lines <= pal.lines &&
           bt_wave_is_valid(&gpu->waves[0]) && bt_wave_is_valid(&gpu->waves[1]);
}

static void type_restart_clock(void *chip, bt_time now)
{
    bt_ps1gpu *gpu = chip;
    (void)now;
    gpu->now = gpu->frame = gpu->line_start = gpu->frame_start = gpu->line = 0;
    gpu->odd_field = false;
    describe_raster(gpu);
    pass_lines(gpu, 0);
}

static const bt_wave *type_wave(const void *chip, unsigned pin)
{
    return bt_ps1gpu_wave(chip, pin);
}

static bt_beam type_beam(const void *chip, bt_time now)
{
    return bt_ps1gpu_beam(chip, now);
}

static bt_time type_frame_end(const void *chip, uint64_t frame)
{
    const bt_ps1gpu *gpu = chip;
    return bt_tick_of(gpu->half_clock, frame < gpu->frame ? gpu->frame_start
                                                          : start_of_line(gpu, gpu->raster.lines));
}

#define FIELD(member) BT_FIELD(bt_ps1gpu, member)

static const bt_field fields[] = {
    FIELD(now),
    FIELD(frame),
    FIELD(line_start),
    FIELD(frame_start),
    FIELD(line),
    FIELD(raster.line_half_clocks),
    FIELD(raster.lines),
    FIELD(raster.x1),
    FIELD(raster.x2),
    FIELD(raster.y1),
    FIELD(raster.y2),
    FIELD(odd_field),
    FIELD(in_vblank),
    FIELD(past_picture),
    FIELD(mode),
    FIELD(direction),
    FIELD(display_off),
    FIELD(irq1),
    FIELD(odd_start),
    BT_ARRAY(bt_ps1gpu, settings),
    FIELD(latch),
    FIELD(command),
    FIELD(phase),
    FIELD(words_to_take),
    FIELD(words_to_give),
    BT_WAVE_FIELDS(bt_ps1gpu, waves[0]),
    BT_WAVE_FIELDS(bt_ps1gpu, waves[1]),
    {0},
};

static const char *const register_names[] = {"GP0", "GP1"};

const bt_chip_type bt_ps1gpu_type = {
    ADAPTED_CHIP(ps1gpu),  .reads_are_quiet = true,
    .wave = type_wave,     .wave_outputs = 1 << BT_PS1GPU_DOT_CLOCK | 1 << BT_PS1GPU_HBLANK,
    .beam = type_beam,     .frame_end = type_frame_end,
    .resume = type_resume, .restart_clock = type_restart_clock,
};
