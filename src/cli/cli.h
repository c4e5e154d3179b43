/* What the files of the command share. */
#ifndef BT_CLI_H
#define BT_CLI_H

#include "../../common/bytes.h"
#include "../../common/numbers.h"
#include "../analysis/overlay.h"
#include "../debug/symbols.h"
#include "input.h"

#include <beamtick/check.h>
#include <beamtick/machine.h>
#include <beamtick/summary.h>

#include <jansson.h>
#include <signal.h>
#include <stdio.h>

enum { EXIT_FINE = 0, EXIT_CHECK_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_GUEST_CRASHED = 3 };

/* ---- terminal.c ---- */

enum { LINE_BYTES = 1024, SUGGESTION_BYTES = 40 };

/* Copies text that came from a file or a guest, with '?' for whatever could drive a terminal. */
const char *harmless(const char *text, char copy[LINE_BYTES]);

/* Prints one harmless line to standard error. Returns false. */
LIKE_PRINTF(1) bool complain(const char *format, ...);

/* The nearest name to what was typed, up to any '='. Set `typed`, and zero the rest. */
typedef struct {
    const char *typed;
    size_t distance;
    char text[2 * SUGGESTION_BYTES]; /* "did you mean ...?", or "" if none is near */
} suggestion;

void weigh_name(suggestion *s, const char *prefix, const char *name);
const char *suggest(const suggestion *s, const char *otherwise);

/* A line on standard error, if that is a terminal and the work is taking a while. */
void show_progress(uint64_t done, uint64_t whole, const char *unit);
void clear_progress(void);

/* ---- arguments.c ---- */

enum {
    MOST_DUMPS = 64,
    MOST_PRESSES = 256,
    PRESS_NAME_BYTES = 32,
    MOST_NAMES = 8,
    MOST_WORST = 16
};

typedef enum { RUN, EXPLAIN, CHECK, SWEEP } command_kind;

typedef struct {
    uint32_t address, length;
} dump_range;

typedef struct {
    command_kind command;
    const char *machine, *program, *firmware, *trace, *picture, *report, *save, *resume;
    bt_setup setup;                 /* without its files */
    uint64_t frames, cycles, slice; /* BT_NEVER if not given */
    uint64_t delay;
    bt_range during;
    dump_range dumps[MOST_DUMPS];
    size_t dump_count;
    bt_press presses[MOST_PRESSES];
    char press_names[MOST_PRESSES][PRESS_NAME_BYTES];
    /* Each up to its first NULL. */
    const char *watches[MOST_NAMES + 1], *symbol_files[MOST_NAMES + 1], *sources[MOST_NAMES + 1];
    uint64_t symbols_at;
    bool json, no_summary, help;

    uint64_t worst, at_frame, at_line; /* explain; the last two are BT_NEVER if not given */
    bt_limits limits;                  /* check, and for jitter sweep; without frames and sources */
    bool has_limits, no_diagnoses;
    bt_range phases; /* sweep */
    uint64_t jobs, shard, shards;
} run_arguments;

/* `words` starts with the command's name. Complains if they are bad. */
bool parse_run_arguments(command_kind command, int count, char **words, run_arguments *arguments);
void print_usage(void);

/* Reads a number that is followed by `terminator`. Returns what comes after that, or NULL. */
const char *scan_number(const char *text, char terminator, uint64_t *number);
bool has_extension(const char *path, const char *extension);

/* ---- output.c ---- */

/* Written under another name, so that what was at `path` stays until the new file is whole. */
typedef struct {
    const char *path;
    char *target, *draft; /* NULL for a pipe or a device, which is written in place */
    FILE *stream;
    bool replaces;
} output_file;

/* These two complain on failure. A NULL path gives no stream, and finishing that succeeds.
 * `written` says whether the writer was content; if not, errno says why. */
bool open_output(output_file *file, const char *path);
bool finish_output(output_file *file, bool written);
void discard_output(output_file *file);

/* Keeps a file of records that was cut short: at its path, or if something is there beside that, as
 * NAME.partial.EXTENSION. Unless it is whole, `end` replaces all from its last `separator` on. */
bool keep_part(output_file *file, bool is_whole, const char *separator, const char *end,
               char kept[PATH_BYTES]);

/* ---- trace_file.c ---- */

typedef struct trace_format trace_format;

typedef struct {
    const trace_format *format;
    FILE *stream;
    const bt_board *board;
    bt_time last_time;
    unsigned requests[8]; /* for each level, how many wires */
    bool in_service[BT_MOST_SOURCES];
} trace_writer;

/* The format that a file's name asks for, or NULL. */
const trace_format *find_trace_format(const char *path);

/* These return false if they could not write. */
bool begin_trace(trace_writer *writer, const char *machine);
bool write_trace_event(trace_writer *writer, const bt_event *event);
bool end_trace(trace_writer *writer);

/* See keep_part. */
bool keep_partial_trace(const trace_writer *writer, output_file *file, bool is_whole,
                        char kept[PATH_BYTES]);

json_t *event_to_json(const bt_event *event);

/* ---- disassemble.c ---- */

enum { INSTRUCTION_BYTES = 80 };

/* The instruction that is at `address` now, or "?". */
void disassemble(const bt_board *board, uint32_t address, char text[INSTRUCTION_BYTES]);

/* ---- picture.c ---- */

bool write_picture(FILE *stream, const bt_picture *picture, bt_beam end, const mark_list *marks,
                   const bt_summary *summary);

/* The bare picture as a PNG, which the caller frees; or NULL. */
uint8_t *picture_to_png(const bt_picture *picture, size_t *size);

/* ---- opening.c, job.c: what the commands that run one board have in common ---- */

enum { MOST_CONSOLE_BYTES = 1 << 20 };

typedef struct job job;
typedef struct html_report html_report;

struct job {
    run_arguments arguments;
    const bt_machine *machine;
    machine_files files;
    bt_setup setup;
    symbol_table symbols;
    dump_range watches[MOST_NAMES];
    size_t watch_count;
    bt_board *board;
    bt_time first_tick; /* these two are 0 unless a state was resumed */
    uint64_t first_frame;
    const bt_picture *picture;
    output_file trace_file, picture_file, report_file, state_file;
    trace_writer trace;
    int trace_error, console_error;
    bt_summary summary;
    mark_list marks;
    bt_analysis *analysis; /* NULL unless it is needed */
    html_report *report;
    bool console_line_is_open;
    size_t console_length;
    char console[MOST_CONSOLE_BYTES + 1];

    /* The command's own ears, which may be NULL. Their context is `own`. */
    bt_listener *on_event;
    bt_interrupt_listener *on_interrupt;
    void *own;
};

/* Set by a signal that is to end the command. */
extern volatile sig_atomic_t stop_signal;

/* Reads the files, and opens the board. These and the next two complain on failure. */
bool open_job(job *j);

/* A further board, with other options. */
bt_board *open_board(const job *j, const bt_setup *setup, uint64_t delay);

/* Runs the board with all that was asked for listening, and writes the files. */
bool run_job(job *j);

/* Sets a flag for each source that --source names, or for all if there is none. */
bool select_sources(const job *j, bool selected[BT_MOST_SOURCES]);

/* The exit status for a run that has ended; says so if the guest crashed. */
int guest_status(const job *j);
void close_job(job *j);

static inline uint64_t to_cpu_clocks(const job *j, bt_time ticks)
{
    return ticks / bt_board_configuration(j->board)->cpu_ticks;
}

/* ---- text_report.c, json_report.c ---- */

/* Finds the first run of lines hit at or after `*first`. Returns false if there is none. */
bool next_line_range(const bt_source_summary *source, unsigned *first, unsigned *last);

/* Over the whole frames of this run. */
double taken_per_frame(const job *j, const bt_source_summary *source);

void print_text_report(const job *j);

/* What `run` reports. A command may add to it. */
json_t *json_report(const job *j);

/* Prints and frees the report, or complains. */
bool print_json(json_t *report);

void print_dumps(const job *j);

static inline long long number_in(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static inline const char *text_in(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* ---- explanation.c ---- */

/* An interrupt with its causes, and the findings, with names and instructions filled in. */
json_t *explain_interrupt(const job *j, const bt_interrupt *interrupt);
json_t *explain_findings(const job *j);
void print_interrupt(const json_t *interrupt);
void print_findings(const json_t *findings);

/* ---- html_report.c ---- */

html_report *open_html_report(const job *j);
void add_event_to_report(html_report *report, const bt_event *event);
void add_interrupt_to_report(html_report *report, const bt_interrupt *interrupt);

/* The board's picture holds this frame, or as much of it as there will be: so many ticks. */
void add_frame_to_report(html_report *report, uint64_t number, bt_time ticks);
bool write_html_report(html_report *report, FILE *stream);
void close_html_report(html_report *report);

/* ---- sweep_report.c ---- */

enum { SWEEP_FORMAT_VERSION = 1 };

typedef struct {
    json_t *sweep; /* what was swept */
    uint64_t shard, shards;
    bt_landings *landings;
    json_t *arguments; /* for each run that a landing names: see name_run */
} sweep_result;

/* Takes over `text`. */
void name_run(json_t *arguments, uint64_t run, json_t *text);

/* Prints the result, frees its JSON, and returns the exit status. */
int report_sweep(sweep_result *result, bool json, uint64_t jitter_limit);

/* ---- The commands. Each returns the exit status ---- */

int run_command(job *j);
int explain_command(job *j);
int check_command(job *j);
int sweep_command(job *j);
int merge_command(int count, char **words);

#endif
