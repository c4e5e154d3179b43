/* What the summary and the table both do with their figures. */
#ifndef BT_ANALYSIS_SPREAD_H
#define BT_ANALYSIS_SPREAD_H

#include <beamtick/summary.h>

static inline void widen(bt_spread *spread, uint64_t value)
{
    if (spread->count == 0 || value < spread->least)
        spread->least = value;
    if (value > spread->most)
        spread->most = value;
    spread->count++;
}

static inline void mark_line(uint8_t lines[BT_SUMMARY_LINES / 8], uint32_t line)
{
    if (line < BT_SUMMARY_LINES)
        lines[line / 8] |= (uint8_t)(1U << line % 8);
}

#endif
