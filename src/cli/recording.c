/* Runs a job's board, and hands its trace to whatever was asked for. */
#include "cli.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Only plain text gets through, so that a guest cannot drive the terminal. */
static void print_guest_character(job *j, unsigned character)
{
    char text[8];
    if (character == '\r')
        return;
    bool plain = character == '\n' || character == '\t' || (character >= ' ' && character <= '~');
    size_t length = (size_t)snprintf(text, sizeof text, plain ? "%c" : "\\x%02x", character);
    if (!j->arguments.json) {
        clear_progress();
        if (!j->console_error && fputs(text, stdout) == EOF)
            j->console_error = errno;
        j->console_line_is_open = character != '\n';
    } else if (j->console_length + length <= MOST_CONSOLE_BYTES) {
        memcpy(j->console + j->console_length, text, length);
        j->console_length += length;
    }
}

/* For a run that has no use for events but the table and the guest's text. */
static void on_plain_event(void *context, const bt_event *event)
{
    job *j = context;
    if (event->kind == BT_EVENT_OUTPUT)
        print_guest_character(j, event->value);
    else
        bt_summary_add(&j->summary, event);
}

static void on_event(void *context, const bt_event *event)
{
    job *j = context;
    bt_summary_add(&j->summary, event);
    if (event->kind == BT_EVENT_OUTPUT)
        print_guest_character(j, event->value);
    if (j->picture && !j->arguments.no_summary)
        add_mark(&j->marks, event);
    if (j->analysis)
        bt_analysis_add(j->analysis, event);
    if (j->on_event)
        j->on_event(j->own, event);
    if (!(BT_ALL_EVENTS >> event->kind & 1) ||
        !bt_range_holds(j->arguments.during, event->beam.frame))
        return;
    if (j->report)
        add_event_to_report(j->report, event);
    if (j->trace.stream && !j->trace_error && !write_trace_event(&j->trace, event))
        j->trace_error = errno ? errno : EIO;
}

static void on_interrupt(void *context, const bt_interrupt *interrupt)
{
    job *j = context;
    if (!bt_range_holds(j->arguments.during, interrupt->started.beam.frame))
        return;
    if (j->on_interrupt)
        j->on_interrupt(j->own, interrupt);
    if (j->report)
        add_interrupt_to_report(j->report, interrupt);
}

static bool is_called(const char *chip, const char *name, const char *wanted)
{
    size_t length = strlen(chip);
    bool has_chip = strncmp(wanted, chip, length) == 0 && wanted[length] == '.';
    return strcmp(has_chip ? wanted + length + 1 : wanted, name) == 0;
}

bool select_sources(const job *j, bool selected[BT_MOST_SOURCES])
{
    const char *const *wanted = j->arguments.sources;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++)
        selected[i] = !*wanted;
    for (; *wanted; wanted++) {
        char known[800] = "";
        suggestion s = {.typed = strchr(*wanted, '.') ? strchr(*wanted, '.') + 1 : *wanted};
        bool found = false;
        const char *chip;
        const char *name;
        for (unsigned i = 0; bt_board_source(j->board, i, &chip, &name); i++) {
            snprintf(known + strlen(known), sizeof known - strlen(known), " %s.%s", chip, name);
            weigh_name(&s, "", name);
            if (is_called(chip, name, *wanted))
                found = selected[i] = true;
        }
        if (!found)
            return complain("--source: %s has no '%s'; it has%s%s%s", j->machine->name, *wanted,
                            known, *s.text ? "; " : "", s.text);
    }
    return true;
}

static bool attach_observers(job *j)
{
    const run_arguments *a = &j->arguments;
    if (a->picture || a->report)
        j->picture = bt_board_draw(j->board);
    if ((a->picture || a->report) && !j->picture)
        return complain("%s: %s has no video", a->picture ? "--picture" : "--report",
                        j->machine->name);
    if (!open_output(&j->trace_file, a->trace) || !open_output(&j->picture_file, a->picture) ||
        !open_output(&j->report_file, a->report) || !open_output(&j->state_file, a->save))
        return false;
    if (((j->on_interrupt || a->report) && !(j->analysis = bt_analysis_create(on_interrupt, j))) ||
        (a->report && !(j->report = open_html_report(j))))
        return complain("out of memory");
    if (a->trace) {
        j->trace = (trace_writer){.format = find_trace_format(a->trace),
                                  .stream = j->trace_file.stream,
                                  .board = j->board};
        j->trace_error = begin_trace(&j->trace, j->machine->name) ? 0 : errno;
    }
    unsigned kinds = 1 << BT_EVENT_OUTPUT;
    if (j->analysis)
        kinds = BT_ANALYSIS_EVENTS;
    else if (a->trace || j->on_event)
        kinds = BT_ALL_EVENTS;
    else if (!a->no_summary)
        kinds |= BT_SUMMARY_EVENTS;
    bool is_plain = !j->picture && !j->on_event && !(kinds & 1 << BT_EVENT_LOST);
    bt_board_listen(j->board, kinds, is_plain ? on_plain_event : on_event, j);
    return true;
}

static bt_time to_ticks(const job *j, uint64_t clocks)
{
    return clocks == BT_NEVER ? BT_NEVER : clocks * bt_board_configuration(j->board)->cpu_ticks;
}

static bool is_cut_short(const job *j)
{
    return stop_signal || j->trace_error || j->console_error;
}

static void note_progress(const job *j)
{
    const run_arguments *a = &j->arguments;
    if (j->console_line_is_open)
        return;
    if (a->frames != BT_NEVER)
        show_progress(bt_board_frames(j->board) - j->first_frame, a->frames, "frames");
    else
        show_progress(to_cpu_clocks(j, bt_board_time(j->board) - j->first_tick), a->cycles,
                      "clocks");
}

/* Goes a frame at a time at most, to notice a signal or a failed write. */
static void run_board(job *j)
{
    const run_arguments *a = &j->arguments;
    bt_time end = a->cycles == BT_NEVER ? BT_NEVER : j->first_tick + to_ticks(j, a->cycles);
    bt_time slice = to_ticks(j, a->slice);
    bt_time until = 0;
    bt_time frame_start = j->first_tick;
    while (!is_cut_short(j)) {
        bt_time time = bt_board_time(j->board);
        uint64_t frame = bt_board_frames(j->board);
        if (time >= end || frame - j->first_frame >= a->frames)
            break;
        if (time >= until)
            until = slice < end - time ? time + slice : end;
        bt_status status = bt_board_run(j->board, until, frame + 1);
        bool is_last = status != BT_RUNNING || bt_board_time(j->board) >= end;
        if (j->report && (is_last || bt_board_frames(j->board) > frame) &&
            bt_range_holds(a->during, frame))
            add_frame_to_report(j->report, frame, bt_board_time(j->board) - frame_start);
        if (bt_board_frames(j->board) > frame) {
            frame_start = bt_board_time(j->board);
            note_progress(j);
        }
        if (status != BT_RUNNING)
            break;
    }
    clear_progress();
}

static bool write_state(bt_board *board, FILE *stream)
{
    size_t size = bt_board_state_size(board);
    void *state = malloc(size);
    bool written =
        state && bt_board_save(board, state, size) && fwrite(state, size, 1, stream) == 1;
    free(state);
    return written;
}

static bool finish_files(job *j)
{
    return finish_output(&j->trace_file, true) &&
           finish_output(&j->state_file,
                         j->state_file.stream && write_state(j->board, j->state_file.stream)) &&
           finish_output(&j->picture_file,
                         j->picture_file.stream &&
                             write_picture(j->picture_file.stream, j->picture,
                                           bt_board_beam(j->board), &j->marks, &j->summary)) &&
           finish_output(&j->report_file,
                         j->report && write_html_report(j->report, j->report_file.stream));
}

/* Of the files, only the trace is worth having in part. */
static bool give_up(job *j)
{
    char kept[PATH_BYTES];
    char cause[LINE_BYTES] = "interrupted";
    if (!stop_signal && j->trace_error)
        snprintf(cause, sizeof cause, "%s: cannot write: %s", j->arguments.trace,
                 strerror(j->trace_error));
    else if (!stop_signal)
        snprintf(cause, sizeof cause, "cannot write to standard output: %s",
                 strerror(j->console_error));
    clearerr(stdout);
    bool is_kept =
        j->trace.stream && keep_partial_trace(&j->trace, &j->trace_file, !j->trace_error, kept);
    return complain("%s; stopped after %llu frames%s%s", cause,
                    (unsigned long long)bt_board_frames(j->board),
                    is_kept ? ", and the trace so far is in " : "", is_kept ? kept : "");
}

bool run_job(job *j)
{
    if (!attach_observers(j))
        return false;
    run_board(j);
    if (j->analysis)
        bt_analysis_finish(j->analysis, bt_board_time(j->board), bt_board_frames(j->board),
                           bt_board_status(j->board) == BT_CRASHED);
    if (j->console_line_is_open && !j->console_error)
        putchar('\n');
    if (j->trace.stream && !j->trace_error && !end_trace(&j->trace))
        j->trace_error = errno;
    return is_cut_short(j) ? give_up(j) : finish_files(j);
}

int guest_status(const job *j)
{
    if (bt_board_status(j->board) != BT_CRASHED)
        return bt_board_exit_status(j->board);
    fflush(stdout);
    complain("%s", bt_board_message(j->board));
    return EXIT_GUEST_CRASHED;
}

void close_job(job *j)
{
    discard_output(&j->trace_file);
    discard_output(&j->picture_file);
    discard_output(&j->report_file);
    discard_output(&j->state_file);
    close_html_report(j->report);
    bt_analysis_destroy(j->analysis);
    bt_board_destroy(j->board);
    free_symbols(&j->symbols);
    free_machine_files(&j->files);
}

int run_command(job *j)
{
    if (!run_job(j) || (j->arguments.json && !print_json(json_report(j))))
        return EXIT_BAD_INPUT;
    if (!j->arguments.json)
        print_text_report(j);
    return guest_status(j);
}
