#include "recording.h"

#include "picture.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* ---- Listening ---- */

/* Only plain text gets through, so that a guest cannot drive the terminal. */
static void print_guest_character(void *context, const bt_event *event)
{
    recording *r = context;
    unsigned character = event->value;
    char text[8];
    if (character == '\r')
        return;
    bool plain = character == '\n' || character == '\t' || (character >= ' ' && character <= '~');
    size_t length = (size_t)snprintf(text, sizeof text, plain ? "%c" : "\\x%02x", character);
    if (!r->j->arguments.json) {
        clear_progress();
        if (!r->console_error && fputs(text, stdout) == EOF)
            r->console_error = errno;
        r->console_line_is_open = character != '\n';
    } else if (r->console_length + length <= MOST_CONSOLE_BYTES) {
        memcpy(r->console + r->console_length, text, length);
        r->console_length += length;
    }
}

static void on_interrupt(void *context, const bt_interrupt *interrupt)
{
    recording *r = context;
    if (r->check)
        bt_check_interrupt(r->check, interrupt);
    if (r->explainer)
        bt_explainer_add(r->explainer, interrupt);
    if (r->report)
        add_interrupt_to_report(r->report, interrupt);
}

/* Returns false if there is no memory. A board that has just been opened has room for all of these
 * listeners. */
static bool add_listeners(recording *r)
{
    const run_arguments *a = &r->j->arguments;
    bt_board *board = r->j->board;
    if ((a->picture || a->report) && !(r->overlay = bt_overlay_create()))
        return false;
    if ((r->check || r->explainer || a->report) &&
        !(r->analysis = bt_analysis_create(on_interrupt, r)))
        return false;
    bt_range frames = {larger(a->during.first, r->j->first_frame), a->during.last};
    bool sources[BT_MOST_SOURCES];
    if (r->analysis && select_sources(r->j, sources))
        bt_analysis_look_at(r->analysis, &frames, sources);
    if (!a->no_summary && !(r->table = bt_table_create(&frames)))
        return false;
    if (r->table)
        bt_board_add_listener(board, BT_TABLE_EVENTS, bt_table_add, r->table);
    if (r->overlay && (!a->no_summary || a->report)) /* without marks, it only chooses colours */
        bt_board_add_listener(board, a->no_summary ? 1 << BT_EVENT_TAKEN : BT_OVERLAY_EVENTS,
                              bt_overlay_add, r->overlay);
    if (r->analysis)
        bt_board_add_listener(board, BT_ANALYSIS_EVENTS, bt_analysis_add, r->analysis);
    if (r->check)
        bt_board_add_listener(board, BT_ALL_EVENTS, bt_check_add, r->check);
    bt_board_add_listener(board, 1 << BT_EVENT_OUTPUT, print_guest_character, r);
    if (a->report && !(r->report = open_html_report(r->j)))
        return false;
    return !a->trace || begin_trace(&r->trace, r->j);
}

static bool prepare(recording *r)
{
    const run_arguments *a = &r->j->arguments;
    if ((a->picture || a->report) && !(r->picture = bt_board_draw(r->j->board)))
        return complain("%s: %s has no video", a->picture ? "--picture" : "--report",
                        r->j->machine->name);
    return open_output(&r->trace.file, a->trace) && open_output(&r->picture_file, a->picture) &&
           open_output(&r->report_file, a->report) && open_output(&r->state_file, a->save) &&
           (add_listeners(r) || complain("out of memory"));
}

/* ---- Running ---- */

static bt_time to_ticks(const job *j, uint64_t clocks)
{
    return clocks == BT_NEVER ? BT_NEVER : clocks * bt_board_configuration(j->board)->cpu_ticks;
}

static bool is_cut_short(const recording *r)
{
    return stop_signal || r->trace.error || r->console_error;
}

static void note_progress(const job *j)
{
    const run_arguments *a = &j->arguments;
    if (a->frames != BT_NEVER)
        show_progress(bt_board_frames(j->board) - j->first_frame, a->frames, "frames");
    else
        show_progress(to_cpu_clocks(j, bt_board_time(j->board) - j->first_tick), a->cycles,
                      "clocks");
}

/* Whether the run ends within about two frames. */
static bool ends_soon(const job *j, bt_time end)
{
    enum { LAST_FRAMES = 2 };
    return j->arguments.frames - (bt_board_frames(j->board) - j->first_frame) <= LAST_FRAMES ||
           end - bt_board_time(j->board) <=
               LAST_FRAMES * bt_board_configuration(j->board)->frame_ticks;
}

/* Goes a frame at a time at most, to notice a signal or a failed write. */
static void run_board(recording *r)
{
    const job *j = r->j;
    const run_arguments *a = &j->arguments;
    bt_time end = a->cycles == BT_NEVER ? BT_NEVER : j->first_tick + to_ticks(j, a->cycles);
    bt_time slice = to_ticks(j, a->slice);
    bt_time until = 0;
    bt_time frame_start = j->first_tick;
    while (!is_cut_short(r)) {
        bt_time time = bt_board_time(j->board);
        uint64_t frame = bt_board_frames(j->board);
        if (time >= end || frame - j->first_frame >= a->frames)
            break;
        if (time >= until)
            until = slice < end - time ? time + slice : end;
        if (time == frame_start)
            bt_postmortem_follow(j->postmortem, ends_soon(j, end));
        bt_status status = bt_board_run(j->board, until, frame + 1);
        bool is_last = status != BT_RUNNING || bt_board_time(j->board) >= end;
        if (r->report && (is_last || bt_board_frames(j->board) > frame))
            add_frame_to_report(r->report, r->picture, frame,
                                bt_board_time(j->board) - frame_start);
        if (bt_board_frames(j->board) > frame) {
            frame_start = bt_board_time(j->board);
            if (!r->console_line_is_open)
                note_progress(j);
        }
        if (status != BT_RUNNING)
            break;
    }
    clear_progress();
}

/* ---- The files ---- */

static bool write_state(bt_board *board, FILE *stream)
{
    size_t size = bt_board_state_size(board);
    void *state = malloc(size);
    bool written =
        state && bt_board_save(board, state, size) && fwrite(state, size, 1, stream) == 1;
    free(state);
    return written;
}

static bool write_picture(const recording *r, FILE *stream)
{
    const bt_picture *shown = bt_overlay_paint(r->overlay, r->picture, bt_board_beam(r->j->board));
    return shown && write_png(stream, shown);
}

static bool finish_files(recording *r)
{
    FILE *state = r->state_file.stream;
    FILE *picture = r->picture_file.stream;
    FILE *report = r->report_file.stream;
    return finish_output(&r->trace.file, true) &&
           finish_output(&r->state_file, state && write_state(r->j->board, state)) &&
           finish_output(&r->picture_file, picture && write_picture(r, picture)) &&
           finish_output(&r->report_file,
                         report && write_html_report(r->report, r->analysis, r->overlay, report));
}

/* Says why the run was cut short. Of its files, only the trace is worth having in part. */
static bool give_up(recording *r)
{
    char kept[PATH_BYTES];
    char cause[LINE_BYTES] = "interrupted";
    if (!stop_signal && r->trace.error)
        snprintf(cause, sizeof cause, "%s: cannot write: %s", r->trace.file.path,
                 strerror(r->trace.error));
    else if (!stop_signal)
        snprintf(cause, sizeof cause, "cannot write to standard output: %s",
                 strerror(r->console_error));
    clearerr(stdout);
    bool is_kept = keep_partial_trace(&r->trace, kept);
    return complain("%s; stopped after %llu frames%s%s", cause,
                    (unsigned long long)bt_board_frames(r->j->board),
                    is_kept ? ", and the trace so far is in " : "", is_kept ? kept : "");
}

static bool finish(recording *r)
{
    const bt_board *board = r->j->board;
    if (r->table)
        bt_table_finish(r->table, bt_board_frames(board));
    if (r->analysis)
        bt_analysis_finish(r->analysis, bt_board_time(board), bt_board_frames(board),
                           bt_board_status(board) == BT_CRASHED);
    if (r->console_line_is_open && !r->console_error)
        putchar('\n');
    end_trace(&r->trace);
    return is_cut_short(r) ? give_up(r) : finish_files(r);
}

recording *record_run(const job *j, bt_check *check, bt_explainer *explainer)
{
    recording *r = calloc(1, sizeof *r);
    if (!r) {
        complain("out of memory");
        return NULL;
    }
    r->j = j;
    r->check = check;
    r->explainer = explainer;
    if (prepare(r)) {
        run_board(r);
        if (finish(r))
            return r;
    }
    close_recording(r);
    return NULL;
}

void close_recording(recording *r)
{
    if (!r)
        return;
    discard_output(&r->trace.file);
    discard_output(&r->picture_file);
    discard_output(&r->report_file);
    discard_output(&r->state_file);
    close_html_report(r->report);
    bt_table_destroy(r->table);
    bt_analysis_destroy(r->analysis);
    bt_overlay_destroy(r->overlay);
    free(r);
}
