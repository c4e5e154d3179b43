/* The arguments of the commands that run a program. */
#ifndef BT_CLI_ARGUMENTS_H
#define BT_CLI_ARGUMENTS_H

#include "cli.h"

#include <beamtick/check.h>

enum { MOST_DUMPS = 64, MOST_PRESSES = 256, PRESS_NAME_BYTES = 32, MOST_NAMES = 8 };

typedef enum { RUN, EXPLAIN, CHECK, SWEEP } command_kind;

typedef struct {
    uint32_t address, length;
} address_range;

typedef struct {
    command_kind command;
    const char *machine, *program, *firmware, *trace, *picture, *report, *save, *resume;
    bt_setup setup;                 /* without its files */
    uint64_t frames, cycles, slice; /* BT_NEVER if not given */
    uint64_t delay;
    bt_range during; /* all frames, unless `has_during` */
    bool has_during;
    address_range dumps[MOST_DUMPS];
    size_t dump_count;
    bt_press presses[MOST_PRESSES];
    char press_names[MOST_PRESSES][PRESS_NAME_BYTES];
    /* Each up to its first NULL. */
    const char *watches[MOST_NAMES + 1], *symbol_files[MOST_NAMES + 1], *sources[MOST_NAMES + 1];
    uint64_t symbols_at;
    bool has_symbols_at;
    bool json, no_summary, help;

    uint64_t worst, at_frame, at_line; /* explain; the last two are BT_NEVER if not given */
    bt_limits limits;                  /* check, and for jitter sweep; without frames and sources */
    bool has_limits, no_diagnoses;
    bt_range phases; /* sweep */
    uint64_t jobs, shard, shards;
} run_arguments;

/* `words` starts with the command's name. Complains if they are bad. `explain`, and a run
 * whose name was left out, need not say how long to run. */
bool parse_run_arguments(command_kind command, int count, char **words, run_arguments *arguments);
void print_usage(void);

/* Reads a number that is followed by `terminator`. Returns what comes after that, or NULL. */
const char *scan_number(const char *text, char terminator, uint64_t *number);
bool has_extension(const char *path, const char *extension);

#endif
