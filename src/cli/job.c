/* Opens a machine, runs it, and hands its trace to whatever was asked for. */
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
        fputs(text, stdout);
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
    if (j->picture)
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

static const bt_machine *choose_machine(const char *name, const bt_file *program)
{
    const bt_machine *machine = name ? bt_machine_find(name) : bt_machine_for(program);
    if (machine)
        return machine;
    if (name)
        complain("no machine '%s'; `beamtick machines` lists them", name);
    else if (program->bytes && program->size == 0)
        complain("%s: the file is empty", program->name);
    else if (program->bytes)
        complain("%s: cannot tell which machine this is for; say so with --machine", program->name);
    else
        complain("say which machine the firmware is for, with --machine");
    return NULL;
}

/* ADDR or a symbol, with :LEN or not. */
static bool add_watch(job *j, const char *text)
{
    char name[PLACE_BYTES];
    uint64_t address;
    uint64_t length = 1;
    const char *colon = strchr(text, ':');
    snprintf(name, sizeof name, "%.*s", (int)strcspn(text, ":"), text);
    const symbol *found = find_symbol(&j->symbols, name);
    if (found)
        address = found->address;
    if ((!found && !scan_number(name, '\0', &address)) || address > UINT32_MAX ||
        (colon && (!scan_number(colon + 1, '\0', &length) || length == 0 || length > UINT16_MAX)))
        return complain("--watch: '%s' is not an address or a known symbol, with a length of up to "
                        "65535 or none",
                        text);
    j->watches[j->watch_count++] = (dump_range){(uint32_t)address, (uint32_t)length};
    return true;
}

bt_board *open_board(const job *j, const bt_setup *setup, uint64_t delay)
{
    char error[BT_ERROR_BYTES];
    bt_board *board = bt_machine_open(j->machine, setup, error);
    if (!board) {
        complain("%s", error);
        return NULL;
    }
    bt_board_delay_cpu(board, (uint32_t)delay);
    for (size_t i = 0; i < j->watch_count; i++)
        bt_board_trace_writes(board, j->watches[i].address, j->watches[i].length);
    return board;
}

static bool check_dumps(const job *j)
{
    for (size_t i = 0; i < j->arguments.dump_count; i++) {
        dump_range range = j->arguments.dumps[i];
        uint32_t at = 0;
        uint8_t byte;
        while (at < range.length && !bt_board_peek(j->board, range.address + at, &byte, 1))
            at++;
        if (at == range.length)
            return complain("--dump: %s has nothing at $%X", j->machine->name, range.address);
    }
    return true;
}

bool open_job(job *j)
{
    const run_arguments *a = &j->arguments;
    j->setup = a->setup;
    for (const char *const *path = a->symbol_files; *path; path++)
        if (!load_symbols(&j->symbols, *path, (uint32_t)a->symbols_at))
            return false;
    for (const char *const *text = a->watches; *text; text++)
        if (!add_watch(j, *text))
            return false;
    return read_file(a->program, &j->setup.program) &&
           read_file_or_folder(a->firmware, &j->setup.firmware) &&
           (j->machine = choose_machine(a->machine, &j->setup.program)) &&
           (j->board = open_board(j, &j->setup, a->delay)) && check_dumps(j);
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
        bool found = false;
        const char *chip;
        const char *name;
        for (unsigned i = 0; bt_board_source(j->board, i, &chip, &name); i++) {
            snprintf(known + strlen(known), sizeof known - strlen(known), " %s.%s", chip, name);
            if (is_called(chip, name, *wanted))
                found = selected[i] = true;
        }
        if (!found)
            return complain("--source: %s has no '%s'; it has%s", j->machine->name, *wanted, known);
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
        !open_output(&j->report_file, a->report))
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
    else if (a->picture || !a->no_summary)
        kinds |= BT_SUMMARY_EVENTS;
    bool is_plain = !j->picture && !j->on_event && !(kinds & 1 << BT_EVENT_LOST);
    bt_board_listen(j->board, kinds, is_plain ? on_plain_event : on_event, j);
    return true;
}

static bt_time to_ticks(const job *j, uint64_t clocks)
{
    return clocks == BT_NEVER ? BT_NEVER : clocks * bt_board_configuration(j->board)->cpu_ticks;
}

/* Goes a frame at a time at most, to notice a signal or a failed write. */
static void run_board(job *j)
{
    bt_time end = to_ticks(j, j->arguments.cycles);
    bt_time slice = to_ticks(j, j->arguments.slice);
    bt_time until = 0;
    bt_time frame_start = 0;
    while (!stop_signal && !j->trace_error) {
        bt_time time = bt_board_time(j->board);
        uint64_t frame = bt_board_frames(j->board);
        if (time >= end || frame >= j->arguments.frames)
            break;
        if (time >= until)
            until = slice < end - time ? time + slice : end;
        bt_status status = bt_board_run(j->board, until, frame + 1);
        bool is_last = status != BT_RUNNING || bt_board_time(j->board) >= end;
        if (j->report && (is_last || bt_board_frames(j->board) > frame) &&
            bt_range_holds(j->arguments.during, frame))
            add_frame_to_report(j->report, frame, bt_board_time(j->board) - frame_start);
        if (bt_board_frames(j->board) > frame)
            frame_start = bt_board_time(j->board);
        if (status != BT_RUNNING)
            break;
    }
}

static bool finish_files(job *j)
{
    errno = j->trace_error;
    return finish_output(&j->trace_file,
                         !j->trace_error && j->trace.stream && end_trace(&j->trace)) &&
           finish_output(&j->picture_file,
                         j->picture_file.stream &&
                             write_picture(j->picture_file.stream, j->picture,
                                           bt_board_beam(j->board), &j->marks, &j->summary)) &&
           finish_output(&j->report_file,
                         j->report && write_html_report(j->report, j->report_file.stream));
}

bool run_job(job *j)
{
    if (!attach_observers(j))
        return false;
    run_board(j);
    if (j->analysis)
        bt_analysis_finish(j->analysis, bt_board_time(j->board), bt_board_frames(j->board),
                           bt_board_status(j->board) == BT_CRASHED);
    if (j->console_line_is_open)
        putchar('\n');
    return !stop_signal && finish_files(j);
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
    close_html_report(j->report);
    bt_analysis_destroy(j->analysis);
    bt_board_destroy(j->board);
    free_symbols(&j->symbols);
    free_file(&j->setup.program);
    free_file(&j->setup.firmware);
}

int run_command(job *j)
{
    if (!run_job(j) || (j->arguments.json && !print_json(json_report(j))))
        return EXIT_BAD_INPUT;
    if (!j->arguments.json)
        print_text_report(j);
    return guest_status(j);
}
