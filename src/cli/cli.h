/* What the files of the command share. */
#ifndef BT_CLI_H
#define BT_CLI_H

#include <beamtick/machine.h>
#include <beamtick/summary.h>

#include <jansson.h>
#include <stdio.h>

enum { EXIT_FINE = 0, EXIT_BAD_INPUT = 2, EXIT_GUEST_CRASHED = 3 };

/* Prints one line to standard error. Returns false. */
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

/* ---- arguments.c ---- */

enum { MOST_DUMPS = 64, MOST_PRESSES = 256, PRESS_NAME_BYTES = 32 };

typedef struct {
    uint32_t address, length;
} dump_range;

typedef struct {
    const char *machine, *program, *firmware, *trace, *picture;
    bt_setup setup;                 /* without its files */
    uint64_t frames, cycles, slice; /* BT_NEVER if not given */
    dump_range dumps[MOST_DUMPS];
    size_t dump_count;
    bt_press presses[MOST_PRESSES];
    char press_names[MOST_PRESSES][PRESS_NAME_BYTES];
    bool json, no_summary, help;
} run_arguments;

/* `words` starts with "run". Complains if they are bad. */
bool parse_run_arguments(int count, char **words, run_arguments *arguments);
void print_usage(void);

/* ---- files.c ---- */

/* Reads all of a file, or complains. Free the bytes with free_file. A NULL path gives no file. */
bool read_file(const char *path, bt_file *file);
/* Likewise. A folder gives the files in it, joined in the order of their names. */
bool read_file_or_folder(const char *path, bt_file *file);
void free_file(bt_file *file);

/* Written under another name, so that what was at `path` stays until the new file is whole. */
typedef struct {
    const char *path;
    char *target, *draft; /* NULL for a pipe or a device, which is written in place */
    FILE *stream;
} output_file;

/* These two complain on failure. A NULL path gives no stream, and finishing that succeeds.
 * `written` says whether the writer was content; if not, errno says why. */
bool open_output(output_file *file, const char *path);
bool finish_output(output_file *file, bool written);
void discard_output(output_file *file);

/* ---- trace_file.c ---- */

bool write_trace_header(FILE *stream, const char *machine, const bt_board_config *config);
bool write_trace_event(FILE *stream, const bt_event *event);

/* ---- picture.c ---- */

enum { MOST_MARKS = 16384, MARK_EVENTS = 1 << BT_EVENT_FIRED | 1 << BT_EVENT_HANDLER };

typedef struct {
    bt_beam beam;
    uint8_t source;
    bool is_handler;
} mark;

/* The latest interrupts. */
typedef struct {
    mark ring[MOST_MARKS];
    uint64_t count;
} mark_list;

void add_mark(mark_list *marks, const bt_event *event);

/* The name of the colour in which a source is marked. */
const char *mark_colour_name(const bt_summary *summary, unsigned source);

bool write_picture(FILE *stream, const bt_picture *picture, bt_beam end, const mark_list *marks,
                   const bt_summary *summary);

/* ---- text_report.c, json_report.c ---- */

typedef struct {
    const run_arguments *arguments;
    const bt_machine *machine;
    bt_board *board;
    const bt_summary *summary;
    const char *console;
} run_result;

static inline uint64_t to_cpu_clocks(const run_result *result, bt_time ticks)
{
    return ticks / bt_board_configuration(result->board)->cpu_ticks;
}

/* Finds the first run of lines hit at or after `*first`. Returns false if there is none. */
bool next_line_range(const bt_source_summary *source, unsigned *first, unsigned *last);

void print_text_report(const run_result *result);
bool print_json_report(const run_result *result);

/* ---- run.c ---- */

/* Returns the exit status. */
int run_command(int count, char **words);

#endif
