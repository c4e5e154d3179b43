/* The CIA's time-of-day clock. Tests: VICE's CIA/tod. Probe: tod_alarm. */
#ifndef BT_CHIPS_CIA_CLOCK_H
#define BT_CHIPS_CIA_CLOCK_H

#include <beamtick/cia.h>

enum { CLOCK_TENTHS, CLOCK_HOURS = 3, CLOCK_PM = 0x80, CLOCK_AFTER_RESET = 0x01000000 };

enum { CLOCK_TENTHS_A_DAY = 864000 };

/* The bits that the tenths, seconds, minutes and hours have, from the low byte up. */
#define CLOCK_BITS UINT32_C(0x9F7F7F0F)

static inline uint32_t clock_with_byte(uint32_t time, unsigned index, unsigned value)
{
    return (time & ~(UINT32_C(0xFF) << 8 * index)) | (uint32_t)value << 8 * index;
}

static inline unsigned clock_next_hour(unsigned hours)
{
    unsigned pm = hours & CLOCK_PM;
    switch (hours ^ pm) {
    case 0x09:
        return pm | 0x10;
    case 0x11:
        return (pm ^ CLOCK_PM) | 0x12;
    case 0x12:
        return pm | 0x01;
    default:
        return (hours & 0xF0) | ((hours + 1) & 0x0F);
    }
}

/* A digit carries only from its exact limit. Above that it counts in binary, and just wraps. */
static inline uint32_t clock_next_tenth(uint32_t time)
{
    static const struct {
        uint8_t shift, bits, limit;
    } digits[] = {{0, 0xF, 9}, {8, 0xF, 9}, {12, 0x7, 5}, {16, 0xF, 9}, {20, 0x7, 5}};
    for (size_t i = 0; i < sizeof digits / sizeof digits[0]; i++) {
        uint32_t digit = time >> digits[i].shift & digits[i].bits;
        time ^= digit << digits[i].shift;
        if (digit != digits[i].limit)
            return time | ((digit + 1) & digits[i].bits) << digits[i].shift;
    }
    return clock_with_byte(time, CLOCK_HOURS, clock_next_hour(time >> 8 * CLOCK_HOURS));
}

/* A pulse of the mains. Returns whether the alarm rings. The divider is a ring of six, which 50 Hz
 * cuts short only if it is set as the fifth pulse comes. */
static inline bool clock_pulse(bt_cia_clock *clock, bool is_50_hz)
{
    if (++clock->divider != (is_50_hz ? 5 : 6)) {
        clock->divider %= 6;
        return false;
    }
    clock->divider = 0;
    clock->time = clock_next_tenth(clock->time);
    return clock->time == clock->alarm;
}

static inline uint8_t clock_peek(const bt_cia_clock *clock, unsigned index)
{
    return (uint8_t)((clock->is_frozen ? clock->frozen_time : clock->time) >> 8 * index);
}

static inline void clock_note_read(bt_cia_clock *clock, unsigned index)
{
    if (index == CLOCK_HOURS && !clock->is_frozen)
        clock->frozen_time = clock->time;
    if (index == CLOCK_HOURS || index == CLOCK_TENTHS)
        clock->is_frozen = index == CLOCK_HOURS;
}

/* Returns whether the write makes the time and the alarm equal. */
static inline bool clock_write(bt_cia_clock *clock, bool to_alarm, unsigned index, unsigned value)
{
    bool were_equal = clock->time == clock->alarm;
    value &= CLOCK_BITS >> 8 * index & UINT8_MAX;
    if (to_alarm) {
        clock->alarm = clock_with_byte(clock->alarm, index, value);
    } else {
        if (index == CLOCK_HOURS && (value | CLOCK_PM) == (0x12 | CLOCK_PM))
            value ^= CLOCK_PM;
        if (index == CLOCK_TENTHS && !clock->is_running)
            clock->divider = 0;
        if (index == CLOCK_TENTHS || index == CLOCK_HOURS)
            clock->is_running = index == CLOCK_TENTHS;
        clock->time = clock_with_byte(clock->time, index, value);
    }
    return !were_equal && clock->time == clock->alarm;
}

#endif
