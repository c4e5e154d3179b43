/* Totals for each interrupt source, made from a trace in constant memory.
 *
 *     static bt_summary summary;
 *     bt_board_listen(board, BT_SUMMARY_EVENTS, bt_summary_add, &summary);
 *     bt_board_run(board, BT_NEVER, 50);
 *     printf("%g\n", bt_summary_per_frame(&summary.sources[1], bt_board_frames(board)));
 */
#ifndef BEAMTICK_SUMMARY_H
#define BEAMTICK_SUMMARY_H

#include <beamtick/tracker.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    BT_SUMMARY_EVENTS =
        1 << BT_EVENT_FIRED | 1 << BT_EVENT_LOSSES | 1 << BT_EVENT_TAKEN | 1 << BT_EVENT_HANDLER,
    BT_SUMMARY_LINES = 1024
};

/* Holds nothing until `count` is above 0. */
typedef struct {
    uint64_t count, least, most;
} bt_spread;

typedef struct {
    const char *chip, *name; /* NULL if the source has done nothing */
    uint64_t fired;          /* those that were lost included */
    uint64_t lost, taken;
    bt_spread latency_ticks; /* the vector latency: see tracker.h */
    bt_spread dots;          /* at which the instruction at the vector started */

    /* Private. */
    uint8_t lines[BT_SUMMARY_LINES / 8];
    bt_source_state state;
    uint64_t last_frame, taken_in_last_frame;
} bt_source_summary;

/* Start from all zeroes. */
typedef struct {
    bt_source_summary sources[BT_MOST_SOURCES];
} bt_summary;

/* A bt_listener, whose context is a bt_summary. It takes LOST as well as LOSSES. */
void bt_summary_add(void *summary, const bt_event *event);

/* The mean number taken in the run's `frames` whole frames; or the total, if there are none. */
double bt_summary_per_frame(const bt_source_summary *source, uint64_t frames);

/* Whether the instruction at the source's vector has ever started on this line. */
bool bt_summary_hit_line(const bt_source_summary *source, unsigned line);

#ifdef __cplusplus
}
#endif

#endif
