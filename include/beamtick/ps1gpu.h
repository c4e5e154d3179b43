/* The PlayStation's GPU, as far as it times the raster and answers a program.
 *
 * Pins: dot clock, hblank, vblank, and the two requests IRQ0 and IRQ1 out.
 * Clock: the console's video clock, as a ratio of the host's ticks. Tick 0 begins line 0 of a
 * field, and a line begins with hsync. Each field counts as a frame.
 *
 *     bt_ps1gpu_init(&gpu, &(bt_ps1gpu_config){.clock = BT_PS1GPU_NTSC_CLOCK});
 *     bt_ps1gpu_write(&gpu, now, BT_PS1GPU_GP1, 0x08000001);
 *     bt_rootcounters_set_wave(&counters, now, BT_ROOTCOUNTERS_HBLANK,
 *                              bt_ps1gpu_wave(&gpu, BT_PS1GPU_HBLANK));
 *     while (!(bt_ps1gpu_outputs(&gpu) & 1 << BT_PS1GPU_IRQ0))
 *         bt_ps1gpu_run(&gpu, now = bt_ps1gpu_next_event(&gpu));
 *
 * Not modelled: drawing, and the time that it takes. Commands are taken apart only to find where
 * each ends, and VRAM reads as 0.
 */
#ifndef BEAMTICK_PS1GPU_H
#define BEAMTICK_PS1GPU_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Offsets from $1F801810, divided by 4. They read as GPUREAD and GPUSTAT. */
enum { BT_PS1GPU_GP0, BT_PS1GPU_GP1 };

/* Each is high when active. The first two are waves. */
typedef enum {
    BT_PS1GPU_DOT_CLOCK,
    BT_PS1GPU_HBLANK,
    BT_PS1GPU_VBLANK,
    BT_PS1GPU_IRQ0, /* from the line at which vblank begins to the end of the field */
    BT_PS1GPU_IRQ1  /* from GP0($1F) to GP1($02) */
} bt_ps1gpu_pin;

/* The video clocks of the two kinds of console, where a tick is a clock of the console's CPU. */
/* clang-format off */
#define BT_PS1GPU_NTSC_CLOCK {715909, 451584}
#define BT_PS1GPU_PAL_CLOCK {709379, 451584}
/* clang-format on */

/* A bt_beam's dot is this many video clocks, whatever the width of the picture. */
enum { BT_PS1GPU_BEAM_DOT_CLOCKS = 4 };

typedef struct {
    bt_ratio clock; /* `clocks` must be below 2^31 */
} bt_ps1gpu_config;

/* The raster that the registers describe. Public. */
typedef struct {
    uint16_t line_half_clocks, lines; /* of this field */
    uint16_t x1, x2;                  /* video clocks: hblank is outside x1 <= x < x2 */
    uint16_t y1, y2;                  /* lines: vblank is outside y1 <= y < y2 */
} bt_ps1gpu_raster;

/* Private. */
typedef struct {
    bt_ratio half_clock; /* a line may last a half video clock more than a whole number */
    bt_time now;
    uint64_t frame;
    bt_time line_start, frame_start; /* in half clocks */
    uint16_t line;
    bt_ps1gpu_raster raster;
    bool odd_field, in_vblank, past_picture;
    uint8_t mode, direction;
    bool display_off, irq1, odd_start;
    uint32_t settings[6]; /* GP0($E1) to GP0($E6) */
    uint32_t latch;       /* GPUREAD */
    uint8_t command;
    uint8_t phase;
    uint32_t words_to_take, words_to_give;
    bt_wave waves[2];
} bt_ps1gpu;

extern const bt_chip_type bt_ps1gpu_type;

/* The registers are as after GP1($00). */
void bt_ps1gpu_init(bt_ps1gpu *gpu, const bt_ps1gpu_config *config);
void bt_ps1gpu_run(bt_ps1gpu *gpu, bt_time until);

/* When vblank or IRQ0 may next change. The waves change only with a write. */
bt_time bt_ps1gpu_next_event(const bt_ps1gpu *gpu);

/* Only the lowest bit of `reg` counts. */
uint32_t bt_ps1gpu_read(bt_ps1gpu *gpu, bt_time now, unsigned reg);
uint32_t bt_ps1gpu_peek(const bt_ps1gpu *gpu, bt_time now, unsigned reg);
void bt_ps1gpu_write(bt_ps1gpu *gpu, bt_time now, unsigned reg, uint32_t value);

/* A bit for each pin that is no wave. */
uint32_t bt_ps1gpu_outputs(const bt_ps1gpu *gpu);

/* The dot clock or hblank, until the next write. */
const bt_wave *bt_ps1gpu_wave(const bt_ps1gpu *gpu, bt_ps1gpu_pin pin);

bt_beam bt_ps1gpu_beam(const bt_ps1gpu *gpu, bt_time now);
const bt_ps1gpu_raster *bt_ps1gpu_present_raster(const bt_ps1gpu *gpu);

#ifdef __cplusplus
}
#endif

#endif
