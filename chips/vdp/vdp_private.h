/* What the VDP's files share: its registers, and the shape of a line.
 *
 *     vdp.c          the ports, the interrupts, and the order of events
 *     vdp_raster.c   the V counter and the line counter
 *     vdp_slots.c    the FIFO, reads and DMA, one access slot at a time
 *     vdp_cells.h    a row of a cell, for planes and sprites alike
 *     vdp_sprites.c  a line of sprites, for the status flags and for the picture
 *     vdp_picture.c  the planes, and the pixels as they leave the chip
 *     vdp_type.c     the descriptor
 */
#ifndef BT_VDP_PRIVATE_H
#define BT_VDP_PRIVATE_H

#include "../../common/bytes.h"

#include <beamtick/vdp.h>

enum {
    MODE1 = 0x00,
    MODE2 = 0x01,
    PLANE_A_TABLE = 0x02,
    WINDOW_TABLE = 0x03,
    PLANE_B_TABLE = 0x04,
    SPRITE_TABLE = 0x05,
    BACKDROP = 0x07,
    HINT_INTERVAL = 0x0A,
    MODE3 = 0x0B,
    MODE4 = 0x0C,
    HSCROLL_TABLE = 0x0D,
    INCREMENT = 0x0F,
    PLANE_SIZE = 0x10,
    WINDOW_X = 0x11,
    WINDOW_Y = 0x12,
    DMA_LENGTH = 0x13, /* low, high */
    DMA_SOURCE = 0x15, /* low, middle */
    DMA_MODE = 0x17
};

enum { MODE1_LATCH = 0x02, MODE1_HINT = 0x10, MODE1_BLANK_COLUMN = 0x20 };
enum { MODE2_V30 = 0x08, MODE2_DMA = 0x10, MODE2_VINT = 0x20, MODE2_DISPLAY = 0x40 };
enum { MODE2_128K = 0x80 };
enum { MODE3_HSCROLL = 0x03, MODE3_COLUMNS = 0x04, MODE3_EXTERNAL = 0x08 };
enum { MODE4_H40 = 0x01, MODE4_INTERLACE = 0x02, MODE4_DOUBLE = 0x04, MODE4_SHADOW = 0x08 };
enum { MODE4_EXTERNAL_CLOCK = 0x80 };

/* CD5-CD0 of a command. */
enum {
    CODE_READ_VRAM = 0x0,
    CODE_WRITE_VRAM = 0x1,
    CODE_WRITE_CRAM = 0x3,
    CODE_READ_VSRAM = 0x4,
    CODE_WRITE_VSRAM = 0x5,
    CODE_READ_CRAM = 0x8,
    CODE_READ_BYTE = 0xC,
    CODE_TARGET = 0x0F,
    CODE_DMA = 0x20
};

enum { DMA_NONE, DMA_BUS, DMA_ARMED, DMA_FILL, DMA_COPY_READ, DMA_COPY_WRITE };

enum { ADDRESS_MASK = 0x1FFFF, LOW_ADDRESS_BITS = 14, LOW_ADDRESS = (1 << LOW_ADDRESS_BITS) - 1 };

enum { COUNTER_VALUES = 0x200 };

/* ---- A line ---- */

static inline bool is_wide(const bt_vdp_logic *logic)
{
    return logic->geometry.wide;
}

/* The external pixel clock of H40 slows down during sync, from H = $1CD. */
enum { SLOW_FIRST_DOT = 39, SLOW_DOTS = 34, SLOW_TICKS = 60 };

/* The ticks from the start of a line to that of a dot, which may lie a little beyond the line. */
static inline unsigned offset_of_dot(const bt_vdp_logic *logic, unsigned dot)
{
    static const uint8_t delays[SLOW_DOTS] = {0,  1,  3,  5,  7,  9,  11, 13, 15, 15, 17, 19,
                                              21, 23, 25, 27, 29, 30, 31, 33, 35, 37, 39, 41,
                                              43, 45, 45, 47, 49, 51, 53, 55, 57, 59};
    unsigned offset = dot * logic->geometry.dot_ticks;
    if (dot >= SLOW_FIRST_DOT + SLOW_DOTS)
        return offset + logic->geometry.slow_ticks;
    return dot > SLOW_FIRST_DOT && logic->geometry.slow_ticks
               ? offset + delays[dot - SLOW_FIRST_DOT]
               : offset;
}

static inline bt_time tick_of_dot(const bt_vdp_logic *logic, unsigned dot)
{
    return logic->line_start + offset_of_dot(logic, dot);
}

static inline unsigned dot_at(const bt_vdp_logic *logic, bt_time tick)
{
    unsigned offset = (unsigned)(tick - logic->line_start);
    if (!is_wide(logic))
        return offset / 10;
    if (!logic->geometry.slow_ticks || offset < SLOW_FIRST_DOT * 8)
        return offset / 8;
    if (offset >= (SLOW_FIRST_DOT + SLOW_DOTS) * 8 + SLOW_TICKS)
        return (offset - SLOW_TICKS) / 8;
    unsigned dot = SLOW_FIRST_DOT + (offset - SLOW_FIRST_DOT * 8) / 10;
    return dot + (offset >= offset_of_dot(logic, dot + 1));
}

static inline unsigned h_of_dot(const bt_vdp_logic *logic, unsigned dot)
{
    const bt_vdp_geometry *geometry = &logic->geometry;
    return dot < geometry->jump_dot ? geometry->first_h + dot
                                    : (dot - geometry->zero_dot) % COUNTER_VALUES;
}

static inline bt_time line_end(const bt_vdp_logic *logic)
{
    return logic->line_start + logic->geometry.ticks;
}

static inline unsigned picture_width(const bt_vdp_logic *logic)
{
    return is_wide(logic) ? BT_VDP_MOST_WIDTH : 256;
}

/* The lines of the picture. The V-int comes in the line that has this number. */
static inline unsigned picture_height(const bt_vdp_logic *logic)
{
    return logic->registers[MODE2] & MODE2_V30 ? BT_VDP_MOST_HEIGHT : 224;
}

static inline bool is_drawing(const bt_vdp_logic *logic)
{
    return !logic->vblank && (logic->registers[MODE2] & MODE2_DISPLAY);
}

/* Interlace mode 2: cells are 16 lines high, and each field shows every other one. */
static inline bool is_doubled(const bt_vdp_logic *logic)
{
    return logic->interlace == (MODE4_INTERLACE | MODE4_DOUBLE);
}

static inline void fire(bt_vdp_logic *logic, bt_vdp_pin source)
{
    logic->pending = (uint8_t)bt_sources_fire(&logic->events, logic->pending, 1U << source, 1);
}

static inline void step_address(bt_vdp_logic *logic)
{
    logic->address = (logic->address + logic->registers[INCREMENT]) & ADDRESS_MASK;
}

static inline unsigned vram_word(const bt_vdp *vdp, unsigned address)
{
    const uint8_t *bytes = vdp->vram + (address & (BT_VDP_VRAM_BYTES - 2));
    return (unsigned)bytes[0] << 8 | bytes[1];
}

/* ---- vdp.c ---- */

/* As `resume` in a descriptor. */
bool bt_vdp_resume(bt_vdp *vdp, bt_time now);

/* As bt_vdp_run_with, but draws only as far as the events need. */
void bt_vdp_take_events(bt_vdp *vdp, bt_time until, const bt_vdp_links *links);

/* Whether a write would leave the requests, the next event and the end of the frame alone. */
bool bt_vdp_write_is_quiet(const bt_vdp *vdp, unsigned port, unsigned value);

/* ---- vdp_raster.c ---- */

/* Does what is due at raster_due. Returns whether a line has begun. */
bool bt_vdp_step_raster(bt_vdp_logic *logic);

/* Works out the line's shape and the raster's next event again, after a write to MODE2 or MODE4. */
void bt_vdp_retime(bt_vdp_logic *logic);
uint16_t bt_vdp_counters(const bt_vdp_logic *logic);

/* No source among `sources` fires before this, unless a register or HL changes. */
bt_time bt_vdp_next_fire(const bt_vdp_logic *logic, unsigned sources);

/* When BT_VDP_Z80_INT next changes, unless the mode does. */
bt_time bt_vdp_next_z80_edge(const bt_vdp_logic *logic);

/* ---- vdp_slots.c ---- */

/* The chip's memories and links, or neither in a copy that is being run ahead. */
typedef struct {
    bt_vdp *vdp;
    const bt_vdp_links *links;
    bt_vdp_screen *screen;
} vdp_reach;

/* Finds the first slot, from `dot` on, in which there may be work. */
void bt_vdp_find_slot(bt_vdp_logic *logic, unsigned dot);

/* Does the work of this line's slots up to `until`, inclusive. */
void bt_vdp_use_slots(bt_vdp_logic *logic, bt_time until, const vdp_reach *reach);

/* Adds a word to the FIFO, which has room, and moves the address on. */
void bt_vdp_enter(bt_vdp_logic *logic, bt_time tick, uint16_t data);

/* ---- vdp_sprites.c ---- */

static inline unsigned sprite_table(const bt_vdp_logic *logic)
{
    return (logic->registers[SPRITE_TABLE] & (is_wide(logic) ? 0x7EU : 0x7FU)) << 9;
}

/* Fills in a line of sprites, and returns the status flags that it raises. `*ran_out` says whether
 * the line before used up all its fetches, and then whether this one has. */
unsigned bt_vdp_draw_sprites(const bt_vdp *vdp, unsigned line, uint8_t *pixels, bool *ran_out);

/* Returns false only if the line is known to have no sprites. */
static inline bool bt_vdp_may_have_sprites(const bt_vdp *vdp, unsigned line)
{
    return !vdp->crowds_known || is_doubled(&vdp->logic) || vdp->crowds[line];
}

/* Raises the status flags of the line that has just begun. */
void bt_vdp_check_sprites(bt_vdp *vdp);

/* ---- vdp_picture.c ---- */

/* The least that must be done in each line: finishes the row before, and sets this one up. */
void bt_vdp_begin_row(const bt_vdp *vdp, bt_vdp_screen *screen);

/* Draws the present line up to, but not including, `dot`. */
void bt_vdp_draw(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot);

/* Draws up to where a write to CRAM in the slot at `dot` shows, and there the dot that it makes. */
void bt_vdp_draw_cram_dot(const bt_vdp *vdp, bt_vdp_screen *screen, unsigned dot, unsigned index,
                          unsigned colour);

#endif
