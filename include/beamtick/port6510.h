/* The 6510's port: a direction register at address 0 and a data register at 1.
 *
 * Pins: P0 to P5, as outputs. Bits 6 and 7 have none. Clock: none, but a floating bit fades.
 *
 *     bt_port6510 port;
 *     bt_port6510_init(&port, &(bt_port6510_config){.pulled_up = 0x17, .pulled_down = 0x20});
 *     bt_port6510_write(&port, 10, BT_PORT6510_DIRECTION, 0x2F);
 *     unsigned bank = bt_port6510_outputs(&port) & 7;
 *
 * Not modelled: anything that drives a pin from outside, other than a resistor.
 */
#ifndef BEAMTICK_PORT6510_H
#define BEAMTICK_PORT6510_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_PORT6510_DIRECTION, BT_PORT6510_DATA };

/* An input that is pulled neither way keeps the level to which it was last driven. */
typedef struct {
    uint8_t pulled_up, pulled_down;
    bt_time fade_ticks; /* after which bits 6 and 7, as inputs, read 0 */
} bt_port6510_config;

/* Private. */
typedef struct {
    bt_port6510_config config;
    uint8_t direction, data, charge;
    bt_time released[2]; /* when bits 6 and 7 were last driven */
} bt_port6510;

extern const bt_chip_type bt_port6510_type;

void bt_port6510_init(bt_port6510 *port, const bt_port6510_config *config);

/* Only the lowest bit of `reg` counts. Reading has no side effect. */
uint8_t bt_port6510_peek(const bt_port6510 *port, bt_time now, unsigned reg);
void bt_port6510_write(bt_port6510 *port, bt_time now, unsigned reg, uint8_t value);

uint32_t bt_port6510_outputs(const bt_port6510 *port);

#ifdef __cplusplus
}
#endif

#endif
