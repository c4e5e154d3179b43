/* One of the CIA's timers: its pipeline cycle by cycle, and in closed form once that has settled.
 * Tests: VICE's Lorenz cia1ta, cia1tb123, loadth, oneshot and flipos. Probe: cia_timers. */
#ifndef BT_CHIPS_CIA_TIMER_H
#define BT_CHIPS_CIA_TIMER_H

#include <beamtick/cia.h>

/* CRA and CRB. Timer A's `control` lacks CRA's bits 6 and 7. */
enum {
    CR_START = 0x01,
    CR_PBON = 0x02,
    CR_TOGGLE = 0x04,
    CR_ONE_SHOT = 0x08,
    CR_LOAD = 0x10,
    CR_COUNTS_CNT = 0x20,
    CRB_COUNTS_A = 0x40
};

enum {
    STAGE_ARMED = 1 << 0, /* the next cycle counts */
    STAGE_COUNT = 1 << 1, /* the next cycle decrements */
    STAGE_PULSE = 1 << 2, /* CNT or timer A has given one */
    STAGE_ONE_SHOT = 1 << 3,
    STAGE_LOAD_WRITTEN = 1 << 4,
    STAGE_LOAD_DUE = 1 << 5,
    STAGE_LOADING = 1 << 6,
    STAGE_UNDERFLOW = 1 << 7
};

static inline bool timer_counts_cycles(const bt_cia_timer *timer)
{
    return (timer->control & (CR_START | CR_COUNTS_CNT | CRB_COUNTS_A)) == CR_START;
}

/* The stages of the timer's pipeline that stay set for as long as the control register is
 * unchanged. */
static inline unsigned timer_standing_stages(const bt_cia_timer *timer)
{
    return (timer_counts_cycles(timer) ? STAGE_ARMED : 0U) |
           (timer->control & CR_ONE_SHOT ? STAGE_ONE_SHOT : 0U);
}

/* Whether the last write to the timer has worked its way through the pipeline. */
static inline bool timer_is_settled(const bt_cia_timer *timer)
{
    return (timer->stages & (STAGE_ARMED | STAGE_ONE_SHOT | STAGE_LOAD_WRITTEN | STAGE_LOAD_DUE)) ==
           timer_standing_stages(timer);
}

/* One cycle. Returns whether the timer underflows in it. */
static inline bool timer_tick(bt_cia_timer *timer)
{
    unsigned before = timer->stages;
    unsigned stages = timer_standing_stages(timer);
    if (before & STAGE_COUNT && timer->counter)
        timer->counter--;
    if (before & STAGE_ARMED || (before & STAGE_PULSE && timer->control & CR_START))
        stages |= STAGE_COUNT;
    if (before & STAGE_LOAD_WRITTEN)
        stages |= STAGE_LOAD_DUE;
    bool underflows = stages & STAGE_COUNT && timer->counter == 0;
    if (underflows) {
        stages |= STAGE_UNDERFLOW;
        timer->toggle = !timer->toggle;
        if ((before | stages) & STAGE_ONE_SHOT) {
            timer->control &= (uint8_t)~CR_START;
            stages &= ~(unsigned)STAGE_ARMED;
        }
    }
    if (underflows || before & STAGE_LOAD_DUE) {
        timer->counter = timer->latch;
        stages = (stages | STAGE_LOADING) & ~(unsigned)STAGE_COUNT;
    }
    timer->stages = (uint8_t)stages;
    return underflows;
}

/* Which pulse, from 1, will be the next to make a settled timer underflow. A pulse is one of
 * whatever the timer counts; it decrements the counter or, at 0, reloads it. */
static inline uint32_t timer_pulses_to_underflow(const bt_cia_timer *timer)
{
    return timer->counter + (timer->stages & STAGE_COUNT ? 0U : 1U);
}

/* Has a settled timer count pulses in closed form, leaving none in its pipeline. Returns the number
 * of underflows. */
static inline uint64_t timer_count(bt_cia_timer *timer, uint64_t pulses)
{
    uint32_t first = timer_pulses_to_underflow(timer);
    timer->stages = (uint8_t)timer_standing_stages(timer);
    if (pulses < first) {
        timer->counter = (uint16_t)(first - 1 - pulses);
        return 0;
    }
    uint32_t period = timer->latch + 1U;
    uint64_t underflows = 1 + (pulses - first) / period;
    timer->counter = (uint16_t)(timer->latch - (pulses - first) % period);
    timer->toggle ^= underflows & 1;
    return underflows;
}

static inline void timer_write_latch(bt_cia_timer *timer, bool is_high, uint8_t value)
{
    timer->latch = (uint16_t)(is_high ? (timer->latch & 0x00FF) | value << 8
                                      : (timer->latch & 0xFF00) | value);
    if (timer->stages & STAGE_LOADING)
        timer->counter = timer->latch;
    else if (is_high && !(timer->control & CR_START))
        timer->stages |= STAGE_LOAD_WRITTEN;
}

static inline void timer_write_control(bt_cia_timer *timer, uint8_t value)
{
    if (value & ~timer->control & CR_START)
        timer->toggle = true;
    if (value & CR_LOAD)
        timer->stages |= STAGE_LOAD_WRITTEN;
    timer->control = value & (uint8_t)~CR_LOAD;
}

/* The level that the timer gives on its port pin, PB6 or PB7. */
static inline bool timer_output(const bt_cia_timer *timer)
{
    return timer->control & CR_TOGGLE ? timer->toggle : timer->stages & STAGE_UNDERFLOW;
}

#endif
