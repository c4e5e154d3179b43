/* Limits on a run, and the positions at which its watched writes land. Both read a trace and
 * nothing else.
 *
 *     bt_check check;
 *     bt_check_init(&check, &limits);
 *     bt_board_listen(board, BT_ALL_EVENTS, bt_check_add, &check);
 *     bt_board_run(board, BT_NEVER, 50);
 *     bt_check_pass_time(&check, bt_board_time(board));
 *     if (!bt_check_finish(&check, bt_board_frames(board)))
 *         puts(check.offence);
 *
 * The limits on lines, latency and jitter also need an analysis of the run, which is made with
 * bt_analysis_create(bt_check_interrupt, &check) and finished before the check is.
 */
#ifndef BEAMTICK_CHECK_H
#define BEAMTICK_CHECK_H

#include <beamtick/analysis.h>

#ifdef __cplusplus
extern "C" {
#endif

/* For no limit, give a range from 0 to UINT64_MAX, or UINT64_MAX. */
typedef struct {
    uint32_t cpu_ticks;
    bt_range frames; /* that are checked */
    bool sources[BT_MOST_SOURCES];
    bt_range count; /* taken in each whole frame, of those sources together */
    bt_range lines; /* on which a handler starts */
    /* Of the handler latency, for each interrupt that waits during those frames. */
    uint64_t most_latency_clocks, most_jitter_clocks;
    /* With either of these, there must be at least one watched write. */
    bool writes_in_blanking;
    bool writes_on_one_dot;
    uint64_t dot; /* that one, or UINT64_MAX for whichever the first lands on */
} bt_limits;

typedef struct {
    char offence[200]; /* the earliest, or "" */

    /* Private. */
    bt_limits limits;
    bt_time offence_tick, now;
    uint64_t frame, taken, writes, interrupts;
    bt_range latencies[BT_MOST_SOURCES];
    bt_source_state states[BT_MOST_SOURCES];
} bt_check;

void bt_check_init(bt_check *check, const bt_limits *limits);

/* A bt_listener and a bt_interrupt_listener, whose context is a bt_check. */
void bt_check_add(void *context, const bt_event *event);
void bt_check_interrupt(void *context, const bt_interrupt *interrupt);

/* Says that the run has reached `tick`. Otherwise the check takes it to end at its last event. */
void bt_check_pass_time(bt_check *check, bt_time tick);

/* Ends a run of `frames` whole frames. An enabled source that is still waiting for its handler is
 * held to the limits on latency and jitter. Returns whether all limits were kept. A limit that had
 * nothing to judge counts as broken. */
bool bt_check_finish(bt_check *check, uint64_t frames);

/* ---- Landings: the lines and dots at which watched writes are made ---- */

enum { BT_MOST_LANDINGS = 1 << 16 };

/* A position at which the `ordinal`th watched write of a frame, from 0, has landed. */
typedef struct {
    uint32_t ordinal, line, dot;
    uint64_t count;
    uint64_t run; /* the lowest-numbered run that showed it */
} bt_landing;

/* Start from all zeroes. Adding the same landings in any order gives the same list. */
typedef struct {
    bt_landing list[BT_MOST_LANDINGS]; /* in order of ordinal, line and dot */
    size_t count;
    bool overflowed;
} bt_landings;

void bt_landings_add(bt_landings *landings, const bt_landing *landing);

/* Gathers one run's landings. Set the first three members, and zero the rest. */
typedef struct {
    bt_landings *landings;
    uint64_t run;
    bt_range frames;
    uint64_t frame;
    uint32_t ordinal;
} bt_landing_watch;

/* A bt_listener for BT_EVENT_WRITE, whose context is a bt_landing_watch. */
void bt_landing_watch_add(void *context, const bt_event *event);

#ifdef __cplusplus
}
#endif

#endif
