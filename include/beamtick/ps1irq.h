/* The PlayStation's interrupt controller: I_STAT and I_MASK.
 *
 * Pins: eleven requests in, one out.
 * Clock: none. Times are the host's ticks.
 *
 *     bt_ps1irq_init(&irq);
 *     bt_ps1irq_write(&irq, now, BT_PS1IRQ_MASK, 1 << BT_PS1IRQ_VBLANK);
 *     bt_ps1irq_set_pin(&irq, now, BT_PS1IRQ_VBLANK, true);
 *     if (bt_ps1irq_outputs(&irq))
 *         bt_ps1irq_write(&irq, now + 1, BT_PS1IRQ_STAT, ~(1 << BT_PS1IRQ_VBLANK));
 *
 * A bit of I_STAT is set by the rising edge of its input, masked or not, and cleared by writing 0
 * to it. If both happen on one tick, the edge wins. The output is a level, with no latch.
 *
 * Not modelled: any delay from an input to the output.
 */
#ifndef BEAMTICK_PS1IRQ_H
#define BEAMTICK_PS1IRQ_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Offsets from $1F801070, divided by 4. */
enum { BT_PS1IRQ_STAT, BT_PS1IRQ_MASK };

/* The inputs, which are also the registers' bits and the chip's sources. */
typedef enum {
    BT_PS1IRQ_VBLANK,
    BT_PS1IRQ_GPU,
    BT_PS1IRQ_CDROM,
    BT_PS1IRQ_DMA,
    BT_PS1IRQ_COUNTER0,
    BT_PS1IRQ_COUNTER1,
    BT_PS1IRQ_COUNTER2,
    BT_PS1IRQ_PAD,
    BT_PS1IRQ_SERIAL,
    BT_PS1IRQ_SPU,
    BT_PS1IRQ_LIGHT_PEN
} bt_ps1irq_pin;

/* The output. */
enum { BT_PS1IRQ_REQUEST };

/* Private. */
typedef struct {
    bt_time risen_at;
    uint16_t risen; /* the inputs that rose on that tick */
    uint16_t inputs, stat, mask;
    bt_source_events events;
} bt_ps1irq;

/* It takes no configuration. */
extern const bt_chip_type bt_ps1irq_type;

void bt_ps1irq_init(bt_ps1irq *irq);

/* Reading has no side effect. Numbers that name no register read as 0 and take no writes. */
uint16_t bt_ps1irq_peek(const bt_ps1irq *irq, unsigned reg);
void bt_ps1irq_write(bt_ps1irq *irq, bt_time now, unsigned reg, uint16_t value);
void bt_ps1irq_set_pin(bt_ps1irq *irq, bt_time now, bt_ps1irq_pin pin, bool level);
uint32_t bt_ps1irq_outputs(const bt_ps1irq *irq);

#ifdef __cplusplus
}
#endif

#endif
