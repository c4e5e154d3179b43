/* A timer that refreshes dynamic memory, and holds up the bus cycle that gets in its way.
 *
 * The timer opens a window. The first cycle to its memory that starts in the window waits, and
 * closes it. A window that nobody meets costs nothing. All times are CPU clocks.
 *
 *     bt_refresh cartridge = {.period_clocks = 128, .window_clocks = 16, .wait_clocks = 2};
 *
 * No wait may be longer than 6 clocks, and no window open less than 64 after the one before.
 */
#ifndef BEAMTICK_REFRESH_H
#define BEAMTICK_REFRESH_H

#include <stdbool.h>
#include <stdint.h>

enum { BT_REFRESH_TIMERS = 2, BT_REFRESH_MOST_WAIT = 6, BT_REFRESH_LEAST_PERIOD = 64 };

typedef struct {
    uint16_t period_clocks; /* from one window to the next; 0 if there is no such timer */
    uint8_t window_clocks;
    uint8_t wait_clocks;
    /* The end of the window, in which the refresh has begun by itself: a cycle waits for it. */
    uint8_t forced_clocks;
    /* If not 0, the next window opens this long after a cycle that has waited wait_clocks. */
    uint16_t restart_clocks;
    bool opens_evenly; /* the first clock of a window counts only if its number is even */
    bool any_cycle;    /* a cycle to elsewhere closes the window too, with no wait */
    bool pauses;       /* the timer stands still while a chip holds the bus */
} bt_refresh;

static inline bool bt_refresh_is_valid(const bt_refresh *refresh)
{
    return !refresh->period_clocks ||
           (refresh->period_clocks >= BT_REFRESH_LEAST_PERIOD + refresh->window_clocks &&
            (!refresh->restart_clocks || refresh->restart_clocks >= BT_REFRESH_LEAST_PERIOD) &&
            refresh->wait_clocks <= BT_REFRESH_MOST_WAIT &&
            refresh->forced_clocks <= BT_REFRESH_MOST_WAIT);
}

#endif
