/* The Mega Drive's VDP in mode 5: counters, interrupts, ports, FIFO, DMA and picture.
 *
 * Pins: three interrupt requests, the Z80's interrupt and the 68000's bus request out; HL in.
 * Clock: a tick is one master clock, 3420 to a line. A line begins when the V counter steps, and a
 * frame with line 0. A dot is a pixel, counted from that step. Tick 0 begins a frame.
 *
 *     bt_vdp_init(&vdp, &(bt_vdp_config){.pal = false});
 *     now += bt_vdp_stall(&vdp, now, BT_VDP_CONTROL, true);
 *     bt_vdp_write(&vdp, now, BT_VDP_CONTROL, 0x8014);
 *     bt_vdp_run_with(&vdp, bt_vdp_next_event(&vdp), &links);
 *     if (bt_vdp_outputs(&vdp) & 1 << BT_VDP_HINT)
 *         bt_vdp_acknowledge(&vdp, end_of_acknowledge_cycle);
 *
 * An access's `now` is 17 ticks after /AS falls, plus its wait states: that is when a read takes
 * its value. Writes act a little later, which the chip sees to.
 *
 * Not modelled: mode 4, the test register, the PSG, and the exact course of the H counter when
 * the width changes outside the first 256 pixels.
 */
#ifndef BEAMTICK_VDP_H
#define BEAMTICK_VDP_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Ports are words, numbered from $C00000. Each is repeated up to the next. */
enum { BT_VDP_DATA = 0, BT_VDP_CONTROL = 2, BT_VDP_HV = 4, BT_VDP_PORTS = 8 };

/* What the control port reads as. */
enum {
    BT_VDP_STATUS_PAL = 1 << 0,
    BT_VDP_STATUS_DMA = 1 << 1,
    BT_VDP_STATUS_HBLANK = 1 << 2,
    BT_VDP_STATUS_VBLANK = 1 << 3,
    BT_VDP_STATUS_ODD = 1 << 4,
    BT_VDP_STATUS_COLLISION = 1 << 5,
    BT_VDP_STATUS_OVERFLOW = 1 << 6,
    BT_VDP_STATUS_VINT = 1 << 7,
    BT_VDP_STATUS_FULL = 1 << 8,
    BT_VDP_STATUS_EMPTY = 1 << 9,
    BT_VDP_STATUS_FLOATING = 0xFC00 /* read as 0 here, and as the open bus on a console */
};

typedef enum {
    /* Outputs and interrupt sources, for levels 2, 4 and 6. */
    BT_VDP_EXTERNAL,
    BT_VDP_HINT,
    BT_VDP_VINT,
    /* An output: a pulse from the V-int to near the end of its line, whatever is enabled. */
    BT_VDP_Z80_INT,
    /* An input, high at first. */
    BT_VDP_HL,
    /* An input that the real chip lacks, low at first. While it is low, BT_VDP_Z80_INT stays 0 and
     * makes no events. */
    BT_VDP_Z80_LISTENS
} bt_vdp_pin;

enum {
    BT_VDP_REGISTERS = 24,
    BT_VDP_FIFO_WORDS = 4,
    BT_VDP_VRAM_BYTES = 0x10000,
    BT_VDP_COLOURS = 64,
    BT_VDP_VSRAM_WORDS = 40,
    BT_VDP_SPRITES = 80,
    BT_VDP_MOST_LINES = 512,
    BT_VDP_MOST_WIDTH = 320,
    BT_VDP_MOST_HEIGHT = 240,
    /* A line's picture ends after the next line has begun, so a row runs on for 30 dots. */
    BT_VDP_ROW_DOTS = 450,
    BT_VDP_PAGE_BITS = 16,
    BT_VDP_PAGES = 256
};

/* Private. */
typedef struct {
    uint64_t frame;
    unsigned number, v;
    unsigned dot, fetch_dot, fetches; /* how far drawing and fetching have got */
    bool begun, wide, shown, blanked, is_fetched_ahead, has_sprites, sprites_ran_out;
    uint16_t hscroll[2], vscroll[2];
} bt_vdp_row;

/* The raster, with blanking at half brightness. All zero to begin with. */
typedef struct {
    uint32_t pixels[BT_VDP_MOST_LINES][BT_VDP_ROW_DOTS]; /* 0xRRGGBB */
    uint32_t width, height;                              /* in use, or 0 */

    /* Private. */
    bt_vdp_row row;
    uint16_t next_vscroll[2];
    uint32_t frame_width;
    uint8_t planes[2][16 + BT_VDP_MOST_WIDTH + 16], sprites[BT_VDP_MOST_WIDTH];
    uint8_t merged[BT_VDP_MOST_WIDTH];
    uint16_t cram[BT_VDP_COLOURS];     /* as `inks` has it */
    uint32_t inks[3 * BT_VDP_COLOURS]; /* each colour, in each light */
} bt_vdp_screen;

/* What the chip reads and writes outside itself. */
typedef struct {
    /* The 68000's memory as DMA sees it, 64 KB each in the guest's order. NULL reads as ones. */
    const uint8_t *pages[BT_VDP_PAGES];
    bt_vdp_screen *screen; /* NULL for no picture */
} bt_vdp_links;

typedef struct {
    bool pal;
    /* For bt_vdp_type alone, which runs the chip with them. May be NULL; must outlive the board. */
    const bt_vdp_links *links;
} bt_vdp_config;

/* Private. A word on its way to memory. */
typedef struct {
    bt_time entered; /* 0 if no slot can come too soon for it */
    bt_time left;
    uint32_t address;
    uint16_t data;
    uint8_t code, slots;
} bt_vdp_entry;

/* Private. The shape of a line in one mode. */
typedef struct {
    uint16_t ticks, dots, dot_ticks;
    uint16_t first_h;               /* the H counter in dot 0 */
    uint16_t jump_dot, zero_dot;    /* the first after its jump, and where it is 0 */
    uint16_t hblank_on, hblank_off; /* dots */
    uint16_t slow_ticks;            /* that sync adds */
    bool wide;
} bt_vdp_geometry;

/* Private. All that timing depends on: small, so that a copy can be run ahead. */
typedef struct {
    bt_time now;
    uint8_t registers[BT_VDP_REGISTERS];
    struct {
        bt_time tick;
        uint8_t number, value;
    } setting; /* a register write that has yet to act */

    bt_time line_start, frame_start;
    uint64_t frame;
    uint16_t v, line, last_frame_lines;
    uint8_t line_counter, interlace;
    bool pal, vblank, was_vblank, odd, reloaded;

    uint8_t pending;
    bool hl, z80_listens;
    bool vint_in_line; /* the V-int has fired in this line */
    uint16_t latched_hv;

    uint32_t address;
    uint8_t code;
    bool half_written;
    bt_vdp_entry fifo[BT_VDP_FIFO_WORDS];
    uint8_t fifo_next, fifo_count;
    bt_vdp_entry fetch; /* the word that the next read of the data port gets */
    uint8_t dma;
    uint8_t copied;
    bt_time dma_from, bus_returned, busy_until;

    /* Derived. */
    bt_vdp_geometry geometry;
    uint16_t slot_dot;
    bt_time slot_due, raster_due, wake, frame_end;
    bt_source_events events;
} bt_vdp_logic;

/* The three memories are the host's to look at. The rest is private. */
typedef struct {
    bt_vdp_logic logic;
    uint8_t sprite_flags;
    bool crowds_known;                  /* derived */
    uint8_t crowds[BT_VDP_MOST_HEIGHT]; /* derived: how many sprites each line has */
    uint8_t sprite_cache[BT_VDP_SPRITES * 4];
    uint16_t cram[BT_VDP_COLOURS];
    uint16_t vsram[BT_VDP_VSRAM_WORDS];
    uint8_t vram[BT_VDP_VRAM_BYTES];
} bt_vdp;

/* For a board whose tick is the master clock, and whose CPU runs on the clock that the chip makes
 * for it, of 7 ticks. */
extern const bt_chip_type bt_vdp_type;

void bt_vdp_init(bt_vdp *vdp, const bt_vdp_config *config);

/* Every other function runs the chip with no links. So for a picture, and during DMA from the
 * 68000's bus, first call bt_vdp_run_with for the same tick. `links` may be NULL. */
void bt_vdp_run(bt_vdp *vdp, bt_time until);
void bt_vdp_run_with(bt_vdp *vdp, bt_time until, const bt_vdp_links *links);

/* When an output may next change. */
bt_time bt_vdp_next_event(const bt_vdp *vdp);

/* The ticks by which an access that would be made at `now` is put off, or BT_NEVER if it hangs. A
 * host that does not wait loses the word that it writes, or reads a stale one. */
bt_time bt_vdp_stall(const bt_vdp *vdp, bt_time now, unsigned port, bool write);

/* Numbers that name no port read as 0xFFFF and take no writes. A byte is written on both halves. */
uint16_t bt_vdp_read(bt_vdp *vdp, bt_time now, unsigned port);
uint16_t bt_vdp_peek(const bt_vdp *vdp, bt_time now, unsigned port);
void bt_vdp_write(bt_vdp *vdp, bt_time now, unsigned port, uint16_t value);

/* The tick from which the 68000 may begin a bus cycle again, after the latest DMA; 0 before any. */
bt_time bt_vdp_bus_free(const bt_vdp *vdp);

/* Pins that are no inputs are ignored. */
void bt_vdp_set_pin(bt_vdp *vdp, bt_time now, bt_vdp_pin pin, bool level);

/* A bit for each source that is both pending and enabled, and one for BT_VDP_Z80_INT. */
uint32_t bt_vdp_outputs(const bt_vdp *vdp);

/* An acknowledge cycle ends, of whatever level: the highest request is cleared. */
void bt_vdp_acknowledge(bt_vdp *vdp, bt_time now);

/* `now` may lie up to a line before the tick that the chip has run to. */
bt_beam bt_vdp_beam(const bt_vdp *vdp, bt_time now);

/* Whether a write to `port` would go to CRAM; and whether it would go to VSRAM. */
bool bt_vdp_writes_colour(const bt_vdp *vdp, unsigned port);
bool bt_vdp_writes_scroll(const bt_vdp *vdp, unsigned port);

/* 224 or 240. They are the first lines of the frame. */
unsigned bt_vdp_picture_lines(const bt_vdp *vdp);

/* Whether `dot` is one of a line's 256 or 320 pixels. */
bool bt_vdp_is_within_width(const bt_vdp *vdp, unsigned dot);

/* When the frame that the chip has run to will end, unless the mode changes. */
bt_time bt_vdp_frame_end(const bt_vdp *vdp);

#ifdef __cplusplus
}
#endif

#endif
