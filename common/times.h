/* For a CPU whose clock is started again from 0. */
#ifndef BT_COMMON_TIMES_H
#define BT_COMMON_TIMES_H

#include <beamtick/clock.h>

/* A time as it reads once `origin` is time 0. An earlier one becomes 0, and BT_NEVER stays. */
static inline bt_time counted_from(bt_time origin, bt_time time)
{
    return time == BT_NEVER ? BT_NEVER : bt_later(time, origin) - origin;
}

#endif
