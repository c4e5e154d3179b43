/* The Atari ST's GLUE, as far as it times the raster, with the video counter that it clocks.
 *
 * Pins: HBL, VBL and display enable (DE) out.
 * Clock: a cycle is one clock of the ST's CPU. Times are the host's ticks. Line 0 is the one in
 * which VBL is raised, and cycle 0 is where HBL is raised. Tick 0 begins a frame.
 *
 *     bt_glue_init(&glue, &(bt_glue_config){.cycle_ticks = 4, .sync = BT_GLUE_SYNC_50HZ});
 *     bt_glue_run(&glue, bt_glue_next_event(&glue));
 *     bt_mfp_set_wave(&mfp, now, BT_MFP_TBI, bt_glue_display_enable(&glue));
 *     if (bt_glue_outputs(&glue) & 1 << BT_GLUE_VBL)
 *         bt_glue_acknowledge(&glue, now, BT_GLUE_VBL);
 *
 * The chip compares its counters with constants that the mode selects, at fixed moments, so a
 * switch at the right moment opens a border. This is wake-up state 3, in which each moment falls
 * one cycle after its usual number: DE lasts from cycle 57 to cycle 377, and a write at 376 is in
 * time.
 *
 * Not modelled: the other wake-up states; switches that suppress sync or blanking.
 */
#ifndef BEAMTICK_GLUE_H
#define BEAMTICK_GLUE_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* All but the last are offsets from $FF8200. The chip sees writes to the Shifter's $FF8260. */
enum {
    BT_GLUE_BASE_HIGH = 0x1,
    BT_GLUE_BASE_MIDDLE = 0x3,
    BT_GLUE_COUNTER_HIGH = 0x5,
    BT_GLUE_COUNTER_MIDDLE = 0x7,
    BT_GLUE_COUNTER_LOW = 0x9,
    BT_GLUE_SYNC = 0xA,
    BT_GLUE_RESOLUTION = 0xE
};

enum { BT_GLUE_SYNC_50HZ = 0x02, BT_GLUE_RESOLUTION_MONO = 0x02 };

/* The first two are also the chip's interrupt sources. */
typedef enum { BT_GLUE_HBL, BT_GLUE_VBL, BT_GLUE_DISPLAY_ENABLE } bt_glue_pin;

typedef struct {
    uint32_t cycle_ticks; /* 0 counts as 1 */
    /* The registers at tick 0. The real chip starts with all three 0. */
    uint8_t sync, resolution;
    uint32_t base;
} bt_glue_config;

/* A line, as it will run unless the mode changes. Public. */
typedef struct {
    bt_time start;    /* tick */
    uint32_t address; /* of its first word */
    uint16_t number;
    uint16_t frame_lines;
    uint16_t cycles;
    uint16_t on, off; /* the cycles at which horizontal enable changes; on > off if it never does */
    bool displayed;   /* vertical enable */
} bt_glue_line;

/* Private. */
typedef struct {
    uint32_t cycle_ticks;
    bt_time now, frame_start;
    uint64_t frame;
    bt_glue_line line;
    uint16_t last_number, last_cycles; /* of the line before */
    bool next_displayed;
    bool switched; /* the mode has changed in this line */
    uint8_t sync, resolution, requests;
    uint32_t base;
    bt_wave display_enable;
    bt_source_events events;
} bt_glue;

extern const bt_chip_type bt_glue_type;

void bt_glue_init(bt_glue *glue, const bt_glue_config *config);

/* Selects 60 Hz and low resolution. The beam runs on. */
void bt_glue_reset(bt_glue *glue, bt_time now);
void bt_glue_run(bt_glue *glue, bt_time until);

/* When a request may next be raised, or the description of DE change. */
bt_time bt_glue_next_event(const bt_glue *glue);

/* Numbers that name no register read as 0xFF and take no writes. */
uint8_t bt_glue_read(bt_glue *glue, bt_time now, unsigned reg);
uint8_t bt_glue_peek(const bt_glue *glue, bt_time now, unsigned reg);
void bt_glue_write(bt_glue *glue, bt_time now, unsigned reg, uint8_t value);

/* A bit for each of HBL and VBL. A request stands until it is acknowledged. */
uint32_t bt_glue_outputs(const bt_glue *glue);
void bt_glue_acknowledge(bt_glue *glue, bt_time now, bt_glue_pin pin);

/* DE, until the next event or write. */
const bt_wave *bt_glue_display_enable(const bt_glue *glue);

/* A dot is a cycle. `now` may lie up to a line before the tick that the chip has run to. */
bt_beam bt_glue_beam(const bt_glue *glue, bt_time now);

/* The line that the chip has run to, and how many words of a line the counter has passed by one
 * of its cycles. */
const bt_glue_line *bt_glue_present_line(const bt_glue *glue);
unsigned bt_glue_words_fetched(const bt_glue_line *line, unsigned cycle);

#ifdef __cplusplus
}
#endif

#endif
