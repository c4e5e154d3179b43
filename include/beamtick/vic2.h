/* MOS VIC-II: the raster, its four interrupts, the bus that it steals, and the picture.
 *
 * Pins: IRQ and BA out; LP in; and the two address lines that choose its 16 KB of memory.
 * Clock: one cycle, of eight pixels, every `cycle_ticks`. Tick 0 is cycle 1 of line 0. The chip
 * steps first in a cycle, so a read sees that cycle's events, and a write acts from the next.
 *
 *     bt_vic2 vic;
 *     bt_vic2_init(&vic, &(bt_vic2_config){.model = BT_VIC2_6569});
 *     bt_vic2_write(&vic, &view, 10, BT_VIC2_RASTER, 100);
 *     bt_vic2_write(&vic, &view, 20, BT_VIC2_IRQ_FLAGS, 1);
 *     bt_vic2_write(&vic, &view, 30, BT_VIC2_IRQ_MASK, 1);
 *     bt_vic2_run(&vic, &view, bt_vic2_next_event(&vic));
 *
 * The chip fetches from memory as it catches up. So run it at each of its events, and before each
 * write to the addresses that bt_vic2_fetches names. It works out pixels only under sprites, unless
 * it is given somewhere to draw.
 *
 * Not modelled: the 6572; the colour that a matrix fetch takes from the CPU's bus when it comes
 * before AEC (it is 15); the pairing of multicolour pixels in the character in which MCM is set;
 * the memory corruption that a late bad line can cause.
 */
#ifndef BEAMTICK_VIC2_H
#define BEAMTICK_VIC2_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    BT_VIC2_SPRITE_X = 0x00, /* X and Y of each sprite in turn */
    BT_VIC2_SPRITE_Y = 0x01,
    BT_VIC2_SPRITE_X_HIGH = 0x10,
    BT_VIC2_CONTROL_1,
    BT_VIC2_RASTER,
    BT_VIC2_PEN_X,
    BT_VIC2_PEN_Y,
    BT_VIC2_SPRITE_ENABLE,
    BT_VIC2_CONTROL_2,
    BT_VIC2_SPRITE_Y_EXPAND,
    BT_VIC2_MEMORY,
    BT_VIC2_IRQ_FLAGS,
    BT_VIC2_IRQ_MASK,
    BT_VIC2_SPRITE_BEHIND,
    BT_VIC2_SPRITE_MULTICOLOUR,
    BT_VIC2_SPRITE_X_EXPAND,
    BT_VIC2_HIT_SPRITE,
    BT_VIC2_HIT_BACKGROUND,
    BT_VIC2_BORDER,
    BT_VIC2_BACKGROUND,           /* four of them */
    BT_VIC2_SHARED_COLOUR = 0x25, /* two */
    BT_VIC2_SPRITE_COLOUR = 0x27, /* eight */
    BT_VIC2_REGISTERS = 0x2F,     /* the rest, up to 63, read $FF */
    /* These are to be read only, by a CPU that shares the chip's bus. The first is the byte that
     * the chip fetched in this cycle. The 1024 others are colour RAM, with that byte's upper
     * nibble. */
    BT_VIC2_OPEN_BUS = 0x40,
    BT_VIC2_COLOUR_RAM = 0x400
};

/* Bits of the outputs, each 1 while its pin is low. */
enum { BT_VIC2_IRQ, BT_VIC2_BA };

/* Inputs. LP starts high, and the others low. */
enum { BT_VIC2_LP, BT_VIC2_VA14, BT_VIC2_VA15 };

typedef enum {
    BT_VIC2_6569,
    BT_VIC2_8565,
    BT_VIC2_6567R8,
    BT_VIC2_8562,
    BT_VIC2_6567R56A,
    BT_VIC2_6569R1 /* the first, with a fault in its light pen */
} bt_vic2_model;

enum {
    BT_VIC2_COLUMNS = 40,
    BT_VIC2_SPRITES = 8,
    BT_VIC2_MOST_LINES = 312,
    BT_VIC2_STRIDE = 65 * 8
};

typedef struct {
    uint16_t lines;
    uint8_t line_cycles;
    uint8_t sprite_cycle;     /* in which sprite 0's pointer is fetched */
    uint8_t display_cycle;    /* in which sprites are turned on and off */
    bool is_hmos;             /* the later chips, whose registers reach the pixels at other times */
    bool flags_only_held_pen; /* the pen's flag is set only if LP is low as the frame begins */
} bt_vic2_geometry;

typedef struct {
    bt_vic2_model model;
    uint32_t cycle_ticks;     /* 0 means 1 */
    const uint8_t *registers; /* BT_VIC2_REGISTERS to start with, or NULL for zeros */
} bt_vic2_config;

/* What the chip reads, and where it draws. */
typedef struct {
    const uint8_t *pages[16]; /* 4 KB each */
    const uint8_t *colours;   /* 1024 nibbles; the upper four bits are ignored */
    /* NULL, or a row of BT_VIC2_STRIDE for each line, as 0xRRGGBB. A row starts with cycle 1. */
    uint32_t *pixels;
} bt_vic2_view;

/* Private. A column on its way to the screen. */
typedef struct {
    uint8_t bits, code, colour, scroll;
} bt_vic2_cell;

/* Private. The sets have a bit for each sprite. */
typedef struct {
    uint8_t dma, advancing, displayed, armed, shifting, x_phase, pair_phase;
    bool is_late; /* sprite 0 began its DMA too late for its first byte */
    uint8_t mc[BT_VIC2_SPRITES], mc_base[BT_VIC2_SPRITES], pixel[BT_VIC2_SPRITES];
    uint32_t fetched[BT_VIC2_SPRITES], shifter[BT_VIC2_SPRITES];
} bt_vic2_sprites;

/* Private. */
typedef struct {
    bt_vic2_geometry geometry;
    uint32_t cycle_ticks;
    bt_time now; /* a cycle */
    uint16_t line;
    uint8_t cycle;
    uint8_t reg[BT_VIC2_REGISTERS];
    uint8_t written, overwritten; /* the register changed in this cycle, and what it held */
    uint8_t clearing;             /* the collision registers read in this cycle */
    uint8_t bank;
    bool pen_is_low, pen_is_due, pen_is_spent, raster_matches;
    bool allows_bad_lines, is_idle;
    uint8_t bad_since; /* the cycle from which this line has been bad, or 0 */
    uint16_t vc, vc_base;
    uint8_t rc, vmli, graphics;
    bool main_border, vertical_border, vertical_border_is_due;
    uint8_t codes[BT_VIC2_COLUMNS], colours[BT_VIC2_COLUMNS];
    bt_vic2_cell cells[4], last_cell;
    bt_vic2_sprites sprites;
    bt_source_events events;
} bt_vic2;

const bt_vic2_geometry *bt_vic2_geometry_of(bt_vic2_model model);

void bt_vic2_init(bt_vic2 *vic, const bt_vic2_config *config);

uint8_t bt_vic2_read(bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned reg);
uint8_t bt_vic2_peek(const bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned reg);
void bt_vic2_write(bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned reg,
                   uint8_t value);
void bt_vic2_set_pin(bt_vic2 *vic, const bt_vic2_view *view, bt_time now, unsigned pin, bool level);
void bt_vic2_run(bt_vic2 *vic, const bt_vic2_view *view, bt_time until);

/* No output changes before this tick, unless the chip is accessed. May be BT_NEVER. */
bt_time bt_vic2_next_event(const bt_vic2 *vic);

uint32_t bt_vic2_outputs(const bt_vic2 *vic);

/* The tick at which BA will rise, unless the chip is written to; or 0 if it is high. */
bt_time bt_vic2_holds_bus(const bt_vic2 *vic);

/* A dot is a cycle, from 0. */
bt_beam bt_vic2_beam(const bt_vic2 *vic, bt_time now);

typedef struct {
    uint32_t address, count;
} bt_vic2_range;

/* What the chip may fetch while the CPU has the bus too, until its next write or pin change: its
 * characters or bitmap, and its idle bytes. */
void bt_vic2_fetches(const bt_vic2 *vic, bt_vic2_range ranges[2]);

/* ---- On a board ---- */

typedef struct {
    bt_vic2_config chip;
    const bt_vic2_view *view; /* must last as long as the board */
    /* Is told when bt_vic2_fetches may have changed, so that it can guard them. May be NULL. */
    void (*fetches_moved)(void *context, const bt_vic2 *vic);
    void *context;
} bt_vic2_board_config;

/* Takes a bt_vic2_board_config, and bt_board_chip is a bt_vic2. Its sources are raster,
 * sprite-bg, sprites and pen. */
extern const bt_chip_type bt_vic2_type;

#ifdef __cplusplus
}
#endif

#endif
