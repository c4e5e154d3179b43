/* `beamtick run`: opens a machine, runs it, and hands its trace to whatever was asked for. */
#include "cli.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CONSOLE_BYTES = 1 << 20 };

typedef struct {
    run_arguments arguments;
    const bt_machine *machine;
    bt_board *board;
    const bt_picture *picture;
    output_file trace_file, picture_file;
    int trace_error;
    bt_summary summary;
    mark_list marks;
    bool console_line_is_open;
    size_t console_length;
    char console[MOST_CONSOLE_BYTES + 1];
} job;

static volatile sig_atomic_t stop_signal;

static void on_signal(int number)
{
    stop_signal = number;
}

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

static void on_event(void *context, const bt_event *event)
{
    job *j = context;
    bt_summary_add(&j->summary, event);
    if (event->kind == BT_EVENT_OUTPUT)
        print_guest_character(j, event->value);
    if (j->picture)
        add_mark(&j->marks, event);
    if (j->trace_file.stream && !j->trace_error && !write_trace_event(j->trace_file.stream, event))
        j->trace_error = errno ? errno : EIO;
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

static bool open_machine(job *j)
{
    bt_setup setup = j->arguments.setup;
    if (read_file(j->arguments.program, &setup.program) &&
        read_file_or_folder(j->arguments.firmware, &setup.firmware))
        j->machine = choose_machine(j->arguments.machine, &setup.program);
    char error[BT_ERROR_BYTES];
    if (j->machine && !(j->board = bt_machine_open(j->machine, &setup, error)))
        complain("%s", error);
    free_file(&setup.program);
    free_file(&setup.firmware);
    return j->board;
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

static bool attach_observers(job *j)
{
    const run_arguments *a = &j->arguments;
    if (a->picture && !(j->picture = bt_board_draw(j->board)))
        return complain("--picture: %s has no video", j->machine->name);
    if (!open_output(&j->trace_file, a->trace) || !open_output(&j->picture_file, a->picture))
        return false;
    if (a->trace && !write_trace_header(j->trace_file.stream, j->machine->name,
                                        bt_board_configuration(j->board)))
        j->trace_error = errno;
    unsigned kinds = 1 << BT_EVENT_OUTPUT;
    if (a->picture || !a->no_summary)
        kinds |= BT_SUMMARY_EVENTS;
    bt_board_listen(j->board, a->trace ? BT_ALL_EVENTS : kinds, on_event, j);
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
    while (!stop_signal && !j->trace_error) {
        bt_time time = bt_board_time(j->board);
        uint64_t frame = bt_board_frames(j->board);
        if (time >= end || frame >= j->arguments.frames)
            break;
        if (time >= until)
            until = slice < end - time ? time + slice : end;
        if (bt_board_run(j->board, until, frame + 1) != BT_RUNNING)
            break;
    }
}

static bool finish_files(job *j)
{
    errno = j->trace_error;
    return finish_output(&j->trace_file, !j->trace_error) &&
           finish_output(&j->picture_file,
                         j->picture &&
                             write_picture(j->picture_file.stream, j->picture,
                                           bt_board_beam(j->board), &j->marks, &j->summary));
}

static int do_job(job *j)
{
    if (!open_machine(j) || !check_dumps(j) || !attach_observers(j))
        return EXIT_BAD_INPUT;
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    run_board(j);
    if (j->console_line_is_open)
        putchar('\n');
    if (stop_signal || !finish_files(j))
        return EXIT_BAD_INPUT;

    run_result result = {&j->arguments, j->machine, j->board, &j->summary, j->console};
    if (!j->arguments.json)
        print_text_report(&result);
    else if (!print_json_report(&result))
        return EXIT_BAD_INPUT;
    if (bt_board_status(j->board) != BT_CRASHED)
        return bt_board_exit_status(j->board);
    fflush(stdout);
    complain("%s", bt_board_message(j->board));
    return EXIT_GUEST_CRASHED;
}

int run_command(int count, char **words)
{
    static job j;
    if (!parse_run_arguments(count, words, &j.arguments))
        return EXIT_BAD_INPUT;
    if (j.arguments.help) {
        print_usage();
        return EXIT_FINE;
    }
    int status = do_job(&j);
    discard_output(&j.trace_file);
    discard_output(&j.picture_file);
    bt_board_destroy(j.board);
    if (stop_signal) {
        signal(stop_signal, SIG_DFL);
        raise(stop_signal);
    }
    return status;
}
