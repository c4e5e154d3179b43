/* The result of a sweep, whether it has just been run or is merged from shards. */
#ifndef BT_CLI_SWEEP_REPORT_H
#define BT_CLI_SWEEP_REPORT_H

#include <beamtick/sweep.h>

#include <jansson.h>

enum { SWEEP_FORMAT_VERSION = 1, ARGUMENTS_BYTES = (BT_MOST_OPTIONS + 1) * (BT_OPTION_BYTES + 16) };

typedef struct {
    const bt_sweep *sweep;
    const bt_landings *landings;
    const char *machine;
    uint64_t shard, shards;
    json_t *header; /* of a shard's file: all that must be the same in the shards of one sweep */
    /* What to add to `beamtick run` to repeat one of the runs. It may be written in `text`. */
    const char *(*arguments_of)(const void *context, uint64_t run, char text[ARGUMENTS_BYTES]);
    const void *context;
} sweep_result;

/* Prints the result, and returns the exit status. */
int report_sweep(const sweep_result *result, bool as_json, uint64_t jitter_limit);

#endif
