/* The CIA's serial register. Tests: VICE's CIA/shiftregister. Probe: cia_timers. */
#ifndef BT_CHIPS_CIA_SERIAL_H
#define BT_CHIPS_CIA_SERIAL_H

#include <beamtick/cia.h>

enum { SERIAL_EDGES = 16, SERIAL_BITS = 8 };

/* Bits of the delays: how long after its cause each thing happens. */
enum {
    WRITE_ARRIVES = 1 << 2,
    UNDERFLOW_SHIFTS = 1 << 1,
    FINISH_SETS_FLAG = 1 << 3,
    SERIAL_DELAY_BITS = 0x1F
};

static inline bool serial_is_busy(const bt_cia_serial *serial)
{
    return serial->writes | serial->underflows | serial->finishes | serial->cnt_lows;
}

static inline void serial_age(uint8_t *delay, bool now)
{
    *delay = (uint8_t)((*delay << 1 | now) & SERIAL_DELAY_BITS);
}

/* A bit goes out as CNT falls. The last fall ends the byte, and a waiting one follows at once. */
static inline void serial_toggle_cnt(bt_cia_serial *serial)
{
    if (serial->edges_left == 0)
        return;
    serial->cnt_low = --serial->edges_left & 1;
    if (serial->cnt_low) {
        serial->sp_low = !(serial->shifter & 0x80);
        serial->shifter = (uint8_t)(serial->shifter << 1);
    }
    serial->finishes |= serial->edges_left == 1;
}

/* One cycle. Returns whether it sets the flag. Underflows in every cycle look like a single one. */
static inline bool serial_tick(bt_cia_serial *serial, bool a_underflows)
{
    serial_age(&serial->writes, false);
    serial_age(&serial->finishes, false);
    serial->is_waiting |= !!(serial->writes & WRITE_ARRIVES);
    if (serial->is_waiting && serial->edges_left <= 1) {
        serial->is_waiting = false;
        serial->shifter = serial->data;
        serial->edges_left += SERIAL_EDGES;
    }
    serial_age(&serial->underflows, a_underflows && serial->edges_left);
    if ((serial->underflows & (UNDERFLOW_SHIFTS | UNDERFLOW_SHIFTS << 1)) == UNDERFLOW_SHIFTS)
        serial_toggle_cnt(serial);
    serial_age(&serial->cnt_lows, serial->cnt_low);
    return serial->finishes & FINISH_SETS_FLAG;
}

/* CNT rises while the register is an input. Returns whether that completes a byte. */
static inline bool serial_shift_in(bt_cia_serial *serial, bool level)
{
    serial->shifter = (uint8_t)(serial->shifter << 1 | level);
    serial->bits_in = (uint8_t)((serial->bits_in + 1) % SERIAL_BITS);
    if (serial->bits_in == 0)
        serial->data = serial->shifter;
    return serial->bits_in == 0;
}

/* A change of direction drops the byte. If output was cut off with CNT low or about to fall, the
 * flag is set when output is next turned on. Tests: cia-sdr-icr. */
static inline void serial_turn(bt_cia_serial *serial, bool to_output, bt_cia_model model)
{
    bool is_cut = serial->cnt_lows & (model == BT_CIA_6526_4485 ? 0x0E : 0x0C) ||
                  ((serial->cnt_lows & 0x03) == 0x01 && serial->edges_left != 1);
    uint8_t finishes = serial->finishes | (to_output && serial->was_cut);
    *serial = (bt_cia_serial){
        .data = serial->data, .finishes = finishes, .was_cut = !to_output && is_cut};
}

#endif
