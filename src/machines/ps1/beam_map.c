/* The picture: where the beam is blanked and where it is not, with a grid of lines to count by. */
#include "ps1.h"

#include <beamtick/frontend.h>
#include <beamtick/ps1gpu.h>
#include <beamtick/rootcounters.h>

enum {
    DOT_HALF_CLOCKS = 2 * BT_PS1GPU_BEAM_DOT_CLOCKS,
    MOST_DOTS = 854,
    MOST_LINES = 314,
    GRID_LINES = 20,
    GRID_DOTS = 100,
    GRID_SHADE = 0x101010,
    PICTURE_COLOUR = 0x284068,
    ONE_BLANK_COLOUR = 0x282828,
    BOTH_BLANKS_COLOUR = 0x141414
};

typedef struct {
    const bt_ps1gpu *gpu;
    const bt_board *board;
    bt_chip_id counters;
    bt_ps1gpu_raster raster; /* as it was at `beam` */
    bt_beam beam;
    uint64_t changed_in; /* the last frame in which the ranges did */
    bt_picture picture;
    uint32_t pixels[MOST_LINES * MOST_DOTS];
} beam_map;

static unsigned blanks_at(const bt_ps1gpu_raster *raster, uint32_t line, uint32_t dot)
{
    uint32_t x = dot * BT_PS1GPU_BEAM_DOT_CLOCKS;
    return (unsigned)(x < raster->x1 || x >= raster->x2) +
           (line < raster->y1 || line >= raster->y2);
}

static uint32_t colour_at(const bt_ps1gpu_raster *raster, uint32_t line, uint32_t dot)
{
    static const uint32_t colours[] = {PICTURE_COLOUR, ONE_BLANK_COLOUR, BOTH_BLANKS_COLOUR};
    return colours[blanks_at(raster, line, dot)] +
           (line % GRID_LINES && dot % GRID_DOTS ? 0 : GRID_SHADE);
}

static void paint_to(beam_map *map, uint32_t line, uint32_t dot)
{
    if (map->beam.frame > map->changed_in + 1)
        return;
    uint32_t end = (uint32_t)smaller(line * MOST_DOTS + dot, (uint64_t)MOST_LINES * MOST_DOTS);
    for (uint32_t at = map->beam.line * MOST_DOTS + map->beam.dot; at < end; at++)
        map->pixels[at] = colour_at(&map->raster, at / MOST_DOTS, at % MOST_DOTS);
}

static void begin(void *context, bt_time now)
{
    beam_map *map = context;
    map->raster = *bt_ps1gpu_present_raster(map->gpu);
    map->beam = (bt_beam){0};
    paint_to(map, MOST_LINES, 0);
    map->beam = bt_ps1gpu_beam(map->gpu, now);
    map->changed_in = map->beam.frame;
}

static bool same_ranges(const bt_ps1gpu_raster *a, const bt_ps1gpu_raster *b)
{
    return a->x1 == b->x1 && a->x2 == b->x2 && a->y1 == b->y1 && a->y2 == b->y2;
}

static bt_time draw(void *context, bt_time now)
{
    beam_map *map = context;
    bt_beam beam = bt_ps1gpu_beam(map->gpu, now);
    if (beam.frame > map->beam.frame) {
        if (beam.frame > map->beam.frame + 1)
            map->beam.line = map->beam.dot = 0;
        paint_to(map, MOST_LINES, 0);
        map->beam = (bt_beam){.frame = beam.frame};
    }
    if (beam.frame == map->beam.frame &&
        beam.line * MOST_DOTS + beam.dot >= map->beam.line * MOST_DOTS + map->beam.dot) {
        paint_to(map, beam.line, beam.dot);
        map->beam = beam;
    }
    if (!same_ranges(&map->raster, bt_ps1gpu_present_raster(map->gpu)))
        map->changed_in = beam.frame;
    map->raster = *bt_ps1gpu_present_raster(map->gpu);
    /* The short field of an interlaced frame is given the height of the long one. */
    map->picture.height = map->raster.lines | (map->raster.lines < MOST_LINES);
    map->picture.width = (map->raster.line_half_clocks + DOT_HALF_CLOCKS - 1U) / DOT_HALF_CLOCKS;
    return BT_NEVER;
}

/* No write counts as a change of colour: the PlayStation has no colour registers. */
static unsigned describe_write(void *context, bt_time now, bt_chip_id chip, unsigned reg)
{
    const beam_map *map = context;
    bt_beam beam = bt_ps1gpu_beam(map->gpu, now);
    (void)chip, (void)reg;
    return blanks_at(bt_ps1gpu_present_raster(map->gpu), beam.line, beam.dot) ? BT_IN_BLANKING
                                                                              : BT_IN_PICTURE;
}

/* While counter 1 counts lines, its target is a compare line. */
static bt_write_effect find_effect(void *context, bt_time now, bt_chip_id chip, unsigned reg,
                                   uint32_t value)
{
    const beam_map *map = context;
    bt_write_effect effect = {.kind = BT_NO_EFFECT};
    if (chip != map->counters || reg != BT_ROOTCOUNTER(1, TARGET) ||
        !(bt_board_peek_register(map->board, chip, BT_ROOTCOUNTER(1, MODE)) &
          BT_ROOTCOUNTER_VIDEO_SOURCE))
        return effect;
    uint32_t count = bt_board_peek_register(map->board, chip, BT_ROOTCOUNTER(1, COUNT));
    uint32_t line = bt_ps1gpu_beam(map->gpu, now).line + (uint16_t)value;
    if (line >= count) {
        effect.compared_source = "counter1";
        effect.compare_line = line - count;
    }
    return effect;
}

void bt_ps1_add_display(const ps1_machine *ps1)
{
    beam_map *map = bt_board_allocate(ps1->board, sizeof *map);
    if (!map)
        return;
    map->gpu = bt_board_chip(ps1->board, ps1->gpu);
    map->board = ps1->board;
    map->counters = ps1->counters;
    map->picture =
        (bt_picture){.pixels = map->pixels, .stride = MOST_DOTS, .dot_pixels = 1, .line_pixels = 2};
    bt_board_set_display(ps1->board,
                         &(bt_display){map, begin, draw, &map->picture, describe_write});
    bt_board_describe_effects(ps1->board, find_effect, map);
}
