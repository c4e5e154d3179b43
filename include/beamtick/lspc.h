/* The Neo Geo's LSPC2-A2, as far as it keeps time: the raster counter, the 32-bit timer, the three
 * interrupt flags, the animation counter, and the ports to VRAM.
 *
 * Pins: a request for each of vertical blank, timer and reset out.
 * Clock: pixels, 384 to a line. Times are the host's ticks. Tick 0 is x = 0 of line 0, where the
 * raster counter steps to $100.
 *
 *     bt_lspc_init(&lspc, &(bt_lspc_config){.pixel_ticks = 4});
 *     bt_lspc_write(&lspc, now, BT_LSPC_MODE, BT_LSPC_TIMER_ENABLE | BT_LSPC_LOAD_ON_WRITE);
 *     bt_lspc_write(&lspc, now, BT_LSPC_TIMER_HIGH, 0);
 *     bt_lspc_write(&lspc, now + 8, BT_LSPC_TIMER_LOW, 383);
 *     while (!(bt_lspc_outputs(&lspc) & 1 << BT_LSPC_TIMER))
 *         bt_lspc_run(&lspc, now = bt_lspc_next_event(&lspc));
 *
 * A read's `now` is the start of its strobe, and a write's is the end.
 *
 * Not modelled: sprites and the fix layer; the time that a VRAM access takes; the long first frame
 * after power-on.
 */
#ifndef BEAMTICK_LSPC_H
#define BEAMTICK_LSPC_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Words, from $3C0000. Reading the upper four gives the lower four. */
enum {
    BT_LSPC_VRAM_ADDRESS,
    BT_LSPC_VRAM_DATA,
    BT_LSPC_VRAM_MODULO,
    BT_LSPC_MODE,
    BT_LSPC_TIMER_HIGH,
    BT_LSPC_TIMER_LOW,
    BT_LSPC_IRQ_ACK,
    BT_LSPC_TIMER_STOP,
    BT_LSPC_REGISTERS
};

/* Bits of the mode register. Its high byte is the animation speed. */
enum {
    BT_LSPC_TIMER_ENABLE = 0x10,
    BT_LSPC_LOAD_ON_WRITE = 0x20,
    BT_LSPC_LOAD_AT_VBLANK = 0x40,
    BT_LSPC_LOAD_AT_ZERO = 0x80
};

/* The outputs, the interrupt sources, and the bits of IRQ_ACK. */
typedef enum { BT_LSPC_RESET, BT_LSPC_TIMER, BT_LSPC_VBLANK } bt_lspc_pin;

enum { BT_LSPC_LINE_PIXELS = 384, BT_LSPC_VRAM_WORDS = 0x8800 };

typedef struct {
    uint32_t pixel_ticks; /* at least 2, since the outputs change in mid-pixel */
    bool pal;
} bt_lspc_config;

/* Private. */
typedef struct {
    bt_lspc_config config;
    bt_time now;
    uint64_t pixel;                   /* the last one that has begun */
    uint64_t next_frame, next_vblank; /* derived: their first pixels */
    uint32_t counter, reload;
    uint16_t mode;
    bool timer_stop, running, zero;
    uint8_t low_writes; /* bit n: TIMER_LOW was written n pixels ago */
    uint8_t flags, late_flags, pins;
    uint8_t animation, animation_divider;
    uint16_t vram_address, vram_modulo;
    bt_source_events events;
    uint16_t vram[BT_LSPC_VRAM_WORDS];
} bt_lspc;

extern const bt_chip_type bt_lspc_type;

/* The chip starts as after a reset, with that request pending. */
void bt_lspc_init(bt_lspc *lspc, const bt_lspc_config *config);

/* The beam runs on. */
void bt_lspc_reset(bt_lspc *lspc, bt_time now);

/* One step for any time, or a few for each frame while the frame loads or stops the timer. */
void bt_lspc_run(bt_lspc *lspc, bt_time until);

/* When an output may next change, or BT_NEVER. */
bt_time bt_lspc_next_event(const bt_lspc *lspc);

/* Only the low three bits of `reg` count. */
uint16_t bt_lspc_read(bt_lspc *lspc, bt_time now, unsigned reg);
uint16_t bt_lspc_peek(const bt_lspc *lspc, bt_time now, unsigned reg);
void bt_lspc_write(bt_lspc *lspc, bt_time now, unsigned reg, uint16_t value);

/* A bit for each bt_lspc_pin. A request stands until IRQ_ACK clears it. */
uint32_t bt_lspc_outputs(const bt_lspc *lspc);

/* A dot is a pixel. */
bt_beam bt_lspc_beam(const bt_lspc *lspc, bt_time now);

#ifdef __cplusplus
}
#endif

#endif
