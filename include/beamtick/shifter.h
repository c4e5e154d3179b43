/* The Atari ST's Shifter: the palette, the resolution, and the pixels that they make of bit planes.
 *
 * Pins: none. Clock: none; it draws the cycles that it is asked for with the registers as they are,
 * so draw up to a write before making it.
 *
 *     bt_shifter shifter = {0};
 *     bt_shifter_write(&shifter, 0, 0x700);
 *     bt_shifter_draw(&shifter, &line, 0, 460, row);
 *     bt_shifter_write(&shifter, 0, 0x007);
 *     bt_shifter_draw(&shifter, &line, 460, 512, row);
 *
 * Not modelled: the load registers, so no pixel shifts by resolution switches and no displaced
 * planes.
 */
#ifndef BEAMTICK_SHIFTER_H
#define BEAMTICK_SHIFTER_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Registers are words, from $FF8240: 16 colours, then the resolution in bits 9-8. */
enum { BT_SHIFTER_COLOURS = 16, BT_SHIFTER_RESOLUTION = 16 };

/* The bits of a colour that the chip leaves floating when it is read. */
enum { BT_SHIFTER_FLOATING_BITS = 0x0888 };

/* Private. All zero at power-on. */
typedef struct {
    uint16_t palette[BT_SHIFTER_COLOURS];
    uint8_t resolution;
} bt_shifter;

typedef struct {
    const uint8_t *bytes; /* what the line has fetched */
    unsigned words;
    unsigned first_cycle;  /* of its first pixel */
    unsigned cycle_pixels; /* 2 for a colour monitor, 4 for a monochrome one */
} bt_shifter_line;

extern const bt_chip_type bt_shifter_type;

/* Numbers that name no register read as 0xFFFF and take no writes. */
uint16_t bt_shifter_peek(const bt_shifter *shifter, unsigned reg);
void bt_shifter_write(bt_shifter *shifter, unsigned reg, uint16_t value);

/* Draws cycles `from` to `to` - 1 as 0xRRGGBB. Cycle 0 is at the start of `row`. */
void bt_shifter_draw(const bt_shifter *shifter, const bt_shifter_line *line, unsigned from,
                     unsigned to, uint32_t *row);

#ifdef __cplusplus
}
#endif

#endif
