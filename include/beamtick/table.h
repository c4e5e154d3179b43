/* The table of `beamtick run`: figures for each handler and each source, over chosen frames and
 * without stale requests. It also finds the parts of a program, from its pattern of interrupts.
 * Unlike an analysis it does not need to hear each instruction, so it slows a run only a little.
 *
 *     bt_table *table = bt_table_create(NULL);
 *     bt_board_listen(board, BT_TABLE_EVENTS, bt_table_add, table);
 *     bt_board_run(board, BT_NEVER, 50);
 *     bt_table_finish(table, bt_board_frames(board));
 *     for (size_t i = 0; bt_table_handler(table, i); i++)
 *         printf("$%X\n", (unsigned)bt_table_handler(table, i)->address);
 *     bt_board_destroy(board);
 *     bt_table_destroy(table);
 *
 * tracker.h describes stale requests and the two latencies.
 */
#ifndef BEAMTICK_TABLE_H
#define BEAMTICK_TABLE_H

#include <beamtick/summary.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    BT_TABLE_EVENTS = BT_SUMMARY_EVENTS | 1 << BT_EVENT_DISPATCHED | 1 << BT_EVENT_RETURNED,
    BT_MOST_HANDLERS = 1024, /* any further ones count only for their sources */
    BT_MOST_PARTS = 64       /* the last of so many runs on to the end */
};

typedef struct {
    uint64_t taken;
    /* A loss counts only if the request that it merged with is taken in the end. So a source that
     * the program does not use loses nothing. */
    uint64_t lost;
    bt_spread vector_latency_ticks;
    bool had_stale_request;
    bt_time stale_ticks; /* its handler latency; 0 if it fired before the trace began */
} bt_source_row;

/* One address at which the handling of one source has started. */
typedef struct {
    unsigned source;
    const char *chip, *name; /* of the source */
    uint32_t address;
    bool is_firmware; /* it never called the program, so `address` is the one at the vector */
    uint64_t taken;
    bt_range frames; /* the first and the last in which it started */
    bt_spread handler_latency_ticks, dots;
    bt_spread length_ticks;              /* of the times that it returned */
    uint8_t lines[BT_SUMMARY_LINES / 8]; /* a bit for each in which it started, from bit 0 up */
} bt_handler_row;

typedef struct bt_table bt_table;

/* It counts the handlers that start in `frames`; NULL stands for all. Returns NULL if there is no
 * memory. */
bt_table *bt_table_create(const bt_range *frames);
void bt_table_destroy(bt_table *table);

/* A bt_listener, whose context is a bt_table. */
void bt_table_add(void *context, const bt_event *event);

/* Ends a run of `frames` whole frames. The calls below are for a table that is finished. */
void bt_table_finish(bt_table *table, uint64_t frames);

/* The totals of the whole run, stale requests and all. */
const bt_summary *bt_table_summary(const bt_table *table);

/* NULL if `source` is not below BT_MOST_SOURCES. */
const bt_source_row *bt_table_source(const bt_table *table, unsigned source);

/* The handlers in turn, from 0; NULL after the last. They are in order of source, and then of when
 * each first ran. */
const bt_handler_row *bt_table_handler(const bt_table *table, size_t index);

/* The frames of each part in turn, from 0; NULL after the last. A part ends where a handler starts
 * or ceases to run regularly, or where its rate more than doubles or halves. Stretches of fewer
 * than 4 frames between two such changes belong to no part. */
const bt_range *bt_table_part(const bt_table *table, size_t index);

#ifdef __cplusplus
}
#endif

#endif
