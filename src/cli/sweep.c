/* `beamtick sweep`: shares the runs of a sweep among threads. */
#include "commands.h"
#include "sweep_report.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_THREADS = 256 };

typedef struct {
    const job *j;
    bt_sweep sweep;

    pthread_mutex_t lock; /* guards the members after it */
    uint64_t next_run, runs_done;
    int status;
    bt_landings *landings;
} shared_work;

static const char *arguments_of(const void *sweep, uint64_t run, char text[ARGUMENTS_BYTES])
{
    bt_variation variation;
    bt_sweep_variation(sweep, run, &variation);
    snprintf(text, ARGUMENTS_BYTES, "--delay %" PRIu32, variation.delay_clocks);
    for (size_t i = 0; i < variation.option_count; i++)
        snprintf(text + strlen(text), ARGUMENTS_BYTES - strlen(text), " --option %s",
                 variation.options[i]);
    return text;
}

/* `board` is NULL if it could not be opened. */
static void gather(shared_work *w, uint64_t run, const bt_board *board, const bt_landings *found)
{
    if (w->status != EXIT_FINE)
        return;
    if (!board) {
        w->status = EXIT_BAD_INPUT;
    } else if (bt_board_status(board) == BT_CRASHED) {
        char text[ARGUMENTS_BYTES];
        complain("with %s: %s", arguments_of(&w->sweep, run, text), bt_board_message(board));
        w->status = EXIT_GUEST_CRASHED;
    } else {
        const run_arguments *a = &w->j->arguments;
        bt_landings_merge(w->landings, found);
        show_progress(++w->runs_done, (w->sweep.runs + a->shards - a->shard) / a->shards, "runs");
    }
}

static void *work(void *context)
{
    shared_work *w = context;
    bt_landings *found = calloc(1, sizeof *found);
    pthread_mutex_lock(&w->lock);
    if (!found) {
        complain("out of memory");
        w->status = EXIT_BAD_INPUT;
    }
    while (found && w->status == EXIT_FINE && !stop_signal && w->next_run < w->sweep.runs) {
        uint64_t run = w->next_run;
        w->next_run += w->j->arguments.shards;
        pthread_mutex_unlock(&w->lock);
        bt_variation variation;
        bt_sweep_variation(&w->sweep, run, &variation);
        bt_board *board = open_board(w->j, &variation.setup);
        found->count = 0;
        if (board)
            bt_sweep_run(&w->sweep, run, board, found);
        pthread_mutex_lock(&w->lock);
        gather(w, run, board, found);
        bt_board_destroy(board);
    }
    pthread_mutex_unlock(&w->lock);
    free(found);
    return NULL;
}

static void run_all(shared_work *w)
{
    pthread_t threads[MOST_THREADS];
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    uint64_t wanted =
        w->j->arguments.jobs ? w->j->arguments.jobs : (uint64_t)(cores > 0 ? cores : 1);
    size_t started = 0;
    while (started + 1 < smaller(wanted, MOST_THREADS) &&
           pthread_create(&threads[started], NULL, work, w) == 0)
        started++;
    work(w);
    while (started)
        pthread_join(threads[--started], NULL);
    clear_progress();
}

/* The hash of the board at its start stands for the files and the options. */
static json_t *make_header(const job *j, const bt_sweep *sweep)
{
    json_t *watches = json_array();
    for (size_t i = 0; i < j->watch_count; i++)
        json_array_append_new(watches, json_pack("[I, I]", (json_int_t)j->watches[i].address,
                                                 (json_int_t)j->watches[i].length));
    return json_pack("{s:i, s:s, s:o, s:o, s:[I, I], s:[I, I], s:I}", "version",
                     SWEEP_FORMAT_VERSION, "machine", j->machine->name, "start_hash",
                     json_sprintf("%016" PRIx64, bt_board_state_hash(j->board)), "watches", watches,
                     "frames", (json_int_t)sweep->frames.first, (json_int_t)sweep->frames.last,
                     "phases", (json_int_t)sweep->phases.first, (json_int_t)sweep->phases.last,
                     "runs", (json_int_t)sweep->runs);
}

static int report(const job *j, const bt_sweep *sweep, const bt_landings *landings)
{
    const run_arguments *a = &j->arguments;
    sweep_result result = {.sweep = sweep,
                           .landings = landings,
                           .machine = j->machine->name,
                           .shard = a->shard,
                           .shards = a->shards,
                           .header = make_header(j, sweep),
                           .arguments_of = arguments_of,
                           .context = sweep};
    int status = report_sweep(&result, a->json || a->shards > 1, a->limits.most_jitter_clocks);
    json_decref(result.header);
    return status;
}

static bool is_interrupted(void *unused)
{
    (void)unused;
    return stop_signal;
}

int sweep_command(const job *j)
{
    static bt_landings landings;
    const run_arguments *a = &j->arguments;
    /* A resumed run may start in the middle of its first frame. */
    bt_beam beam = bt_board_beam(j->board);
    uint64_t first_whole = j->first_frame + (j->first_tick && (beam.line || beam.dot));
    uint64_t end = j->first_frame + a->frames;
    bt_range frames = {
        larger(a->has_during ? a->during.first : j->first_frame + a->frames / 2, first_whole),
        smaller(a->during.last, end - 1)};
    if (a->frames == BT_NEVER || frames.first >= end || frames.first > frames.last) {
        complain("a sweep needs --frames, with at least one of them to look at");
        return EXIT_BAD_INPUT;
    }
    shared_work w = {.j = j,
                     .sweep = {.phases = a->phases,
                               .frames = frames,
                               .length = end,
                               .should_stop = is_interrupted},
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .next_run = a->shard - 1,
                     .landings = &landings};
    bt_sweep_plan(&w.sweep, j->machine, &j->setup);
    run_all(&w);
    if (stop_signal) {
        complain("interrupted; a sweep that is not whole has no result");
        return EXIT_BAD_INPUT;
    }
    return w.status == EXIT_FINE ? report(j, &w.sweep, &landings) : w.status;
}
