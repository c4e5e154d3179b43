/* MC6850 ACIA: a serial port, timed to the character.
 *
 * Pins: IRQ out. Clock: the one at its TxCLK pin. Times are the host's ticks.
 *
 *     bt_acia_init(&acia, &(bt_acia_config){.clock_ticks = 64});
 *     bt_acia_write(&acia, now, BT_ACIA_CONTROL, 0x96);
 *     bt_acia_write(&acia, now, BT_ACIA_DATA, 0x12);
 *     bt_acia_receive(&acia, later, 0x39);
 *     bool irq = bt_acia_outputs(&acia) & 1 << BT_ACIA_IRQ;
 *
 * Not modelled: the bits on the line (what is sent goes nowhere), parity and framing errors, the
 * modem pins.
 */
#ifndef BEAMTICK_ACIA_H
#define BEAMTICK_ACIA_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The control register reads as the status. */
enum { BT_ACIA_CONTROL, BT_ACIA_DATA };

enum {
    BT_ACIA_RECEIVE_FULL = 0x01,
    BT_ACIA_TRANSMIT_EMPTY = 0x02,
    BT_ACIA_OVERRUN = 0x20,
    BT_ACIA_REQUESTING = 0x80
};

enum { BT_ACIA_IRQ };

typedef struct {
    uint32_t clock_ticks; /* 0 counts as 1 */
} bt_acia_config;

/* Private. */
typedef struct {
    uint32_t clock_ticks;
    bt_time now;
    bt_time load_at;   /* when the waiting character moves to the shift register, or BT_NEVER */
    bt_time line_free; /* when the shift register will have sent its character */
    uint8_t control, receive_status, received;
} bt_acia;

extern const bt_chip_type bt_acia_type;

/* The chip starts in master reset. */
void bt_acia_init(bt_acia *acia, const bt_acia_config *config);
void bt_acia_run(bt_acia *acia, bt_time until);

/* When IRQ may next change, or BT_NEVER. */
bt_time bt_acia_next_event(const bt_acia *acia);

/* Only bit 0 of `reg` counts. */
uint8_t bt_acia_read(bt_acia *acia, bt_time now, unsigned reg);
uint8_t bt_acia_peek(const bt_acia *acia, bt_time now, unsigned reg);
void bt_acia_write(bt_acia *acia, bt_time now, unsigned reg, uint8_t value);

/* The last bit of a character has come in. */
void bt_acia_receive(bt_acia *acia, bt_time now, uint8_t character);

uint32_t bt_acia_outputs(const bt_acia *acia);

#ifdef __cplusplus
}
#endif

#endif
