/* `beamtick sweep`: runs a program from every start phase and in each of the machine's variations,
 * and gathers where its watched writes land. */
#include "cli.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OPTION_BYTES = 64, MOST_THREADS = 256 };

typedef struct {
    const job *j;
    const bt_machine_option *varied[BT_MOST_OPTIONS];
    size_t varied_count, fixed_count;
    uint64_t phases, runs;
    bt_range frames;

    pthread_mutex_t lock; /* of all below */
    uint64_t next_run, runs_done;
    bool failed;
    int status;
    bt_landings *landings;
} sweep;

typedef struct {
    bt_setup setup;
    uint64_t delay;
    char options[BT_MOST_OPTIONS][OPTION_BYTES];
} run_plan;

static uint64_t count_values(const char *values)
{
    uint64_t count = 1;
    for (; *values; values++)
        count += *values == '|';
    return count;
}

/* An option that the user has set stays as it is. */
static void find_variations(sweep *s)
{
    const char *const *given = s->j->setup.options;
    while (s->fixed_count < BT_MOST_OPTIONS && given[s->fixed_count])
        s->fixed_count++;
    s->runs = s->phases;
    for (const bt_machine_option *option = s->j->machine->options; option->name; option++) {
        bool varies = option->varies && s->fixed_count + s->varied_count < BT_MOST_OPTIONS;
        for (size_t i = 0; i < s->fixed_count; i++)
            varies &= strcspn(given[i], "=") != strlen(option->name) ||
                      strncmp(given[i], option->name, strlen(option->name)) != 0;
        if (varies) {
            s->varied[s->varied_count++] = option;
            s->runs *= count_values(option->values);
        }
    }
}

static void plan_run(const sweep *s, uint64_t run, run_plan *plan)
{
    plan->setup = s->j->setup;
    plan->delay = s->j->arguments.phases.first + run % s->phases;
    run /= s->phases;
    for (size_t i = 0; i < s->varied_count; i++) {
        const char *value = s->varied[i]->values;
        uint64_t count = count_values(value);
        for (uint64_t skip = run % count; skip; skip--)
            value = strchr(value, '|') + 1;
        run /= count;
        snprintf(plan->options[i], OPTION_BYTES, "%s=%.*s", s->varied[i]->name,
                 (int)strcspn(value, "|"), value);
        plan->setup.options[s->fixed_count + i] = plan->options[i];
    }
}

/* What to add to `beamtick run` for this run. */
static json_t *arguments_of(const sweep *s, uint64_t run)
{
    run_plan plan;
    char text[(BT_MOST_OPTIONS + 1) * (OPTION_BYTES + 16)];
    plan_run(s, run, &plan);
    snprintf(text, sizeof text, "--delay %" PRIu64, plan.delay);
    for (size_t i = 0; i < s->varied_count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), " --option %s", plan.options[i]);
    return json_string(text);
}

static void gather(sweep *s, uint64_t run, const bt_board *board, const bt_landings *found)
{
    if (bt_board_status(board) == BT_CRASHED && !s->failed) {
        json_t *arguments = arguments_of(s, run);
        complain("with %s: %s", json_string_value(arguments), bt_board_message(board));
        json_decref(arguments);
        s->failed = true;
        s->status = EXIT_GUEST_CRASHED;
    }
    for (size_t i = 0; i < found->count; i++)
        bt_landings_add(s->landings, &found->list[i]);
    s->landings->overflowed |= found->overflowed;
    s->runs_done++;
    const run_arguments *a = &s->j->arguments;
    show_progress(s->runs_done, (s->runs + a->shards - a->shard) / a->shards, "runs");
}

static void run_once(const sweep *s, uint64_t run, bt_board *board, bt_landings *found)
{
    const run_arguments *a = &s->j->arguments;
    bt_landing_watch watch = {.landings = found, .run = run, .frames = s->frames};
    found->count = 0;
    bt_board_listen(board, 1 << BT_EVENT_WRITE, bt_landing_watch_add, &watch);
    while (!stop_signal && bt_board_frames(board) < a->frames &&
           bt_board_status(board) == BT_RUNNING)
        bt_board_run(board, BT_NEVER, bt_board_frames(board) + 1);
}

static void *work(void *context)
{
    sweep *s = context;
    bt_landings *found = calloc(1, sizeof *found);
    pthread_mutex_lock(&s->lock);
    if (!found)
        s->failed = !complain("out of memory");
    while (found && !s->failed && !stop_signal && s->next_run < s->runs) {
        uint64_t run = s->next_run;
        s->next_run += s->j->arguments.shards;
        pthread_mutex_unlock(&s->lock);
        run_plan plan;
        plan_run(s, run, &plan);
        bt_board *board = open_board(s->j, &plan.setup, plan.delay);
        if (board)
            run_once(s, run, board, found);
        pthread_mutex_lock(&s->lock);
        if (board)
            gather(s, run, board, found);
        s->failed |= !board;
        bt_board_destroy(board);
    }
    pthread_mutex_unlock(&s->lock);
    free(found);
    return NULL;
}

static void run_all(sweep *s)
{
    pthread_t threads[MOST_THREADS];
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    uint64_t wanted =
        s->j->arguments.jobs ? s->j->arguments.jobs : (uint64_t)(cores > 0 ? cores : 1);
    size_t started = 0;
    while (started + 1 < bt_earlier(wanted, MOST_THREADS) &&
           pthread_create(&threads[started], NULL, work, s) == 0)
        started++;
    work(s);
    while (started)
        pthread_join(threads[--started], NULL);
    clear_progress();
}

/* All that must be the same in the shards of one sweep. The hash stands for the files and options.
 */
static json_t *describe_sweep(const sweep *s)
{
    const job *j = s->j;
    json_t *watches = json_array();
    for (size_t i = 0; i < j->watch_count; i++)
        json_array_append_new(watches, json_pack("[I, I]", (json_int_t)j->watches[i].address,
                                                 (json_int_t)j->watches[i].length));
    return json_pack("{s:i, s:s, s:o, s:o, s:[I, I], s:[I, I], s:I}", "version",
                     SWEEP_FORMAT_VERSION, "machine", j->machine->name, "start_hash",
                     json_sprintf("%016" PRIx64, bt_board_state_hash(j->board)), "watches", watches,
                     "frames", (json_int_t)s->frames.first, (json_int_t)s->frames.last, "phases",
                     (json_int_t)j->arguments.phases.first, (json_int_t)j->arguments.phases.last,
                     "runs", (json_int_t)s->runs);
}

int sweep_command(job *j)
{
    static bt_landings landings;
    const run_arguments *a = &j->arguments;
    bool has_during = a->during.first > 0 || a->during.last < UINT64_MAX;
    sweep s = {.j = j,
               .phases = a->phases.last - a->phases.first + 1,
               .frames = {has_during ? a->during.first : a->frames / 2,
                          bt_earlier(a->during.last, a->frames - 1)},
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .next_run = a->shard - 1,
               .status = EXIT_BAD_INPUT,
               .landings = &landings};
    if (a->frames == BT_NEVER || s.frames.first >= a->frames) {
        complain("a sweep needs --frames, with at least one of them to look at");
        return EXIT_BAD_INPUT;
    }
    find_variations(&s);
    run_all(&s);
    if (stop_signal)
        complain("interrupted; a sweep that is not whole has no result");
    if (s.failed || stop_signal)
        return s.status;

    json_t *arguments = json_object();
    for (size_t i = 0; i < landings.count; i++)
        name_run(arguments, landings.list[i].run, arguments_of(&s, landings.list[i].run));
    sweep_result result = {describe_sweep(&s), a->shard, a->shards, &landings, arguments};
    return report_sweep(&result, a->json || a->shards > 1, a->limits.most_jitter_clocks);
}
