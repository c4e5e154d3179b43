/* `beamtick explain`: the worst interrupts or those of one line, each source's load, and what went
 * wrong. */
#include "cli.h"

enum { MOST_AT_ONE_LINE = 256 };

typedef struct {
    const job *j;
    bool selected[BT_MOST_SOURCES];
    json_t *at_line;
    struct {
        const char *chip, *name;
        json_t *worst; /* the latest first */
        uint64_t count;
        bt_range lengths;
        bt_time own_ticks;
    } sources[BT_MOST_SOURCES];
} explainer;

static bool is_at(const run_arguments *a, bt_moment moment)
{
    return moment.beam.frame == a->at_frame && moment.beam.line == a->at_line;
}

/* It is put in words now, while its code is still in memory. */
static void keep_if_worst(const explainer *e, json_t *worst, const bt_interrupt *interrupt)
{
    long long latency =
        (long long)to_cpu_clocks(e->j, interrupt->started.tick - interrupt->fired.tick);
    size_t place = json_array_size(worst);
    while (place && number_in(json_array_get(worst, place - 1), "latency") < latency)
        place--;
    if (place >= e->j->arguments.worst)
        return;
    json_array_insert_new(worst, place, explain_interrupt(e->j, interrupt));
    json_array_remove(worst, e->j->arguments.worst);
}

static void on_interrupt(void *context, const bt_interrupt *interrupt)
{
    explainer *e = context;
    const run_arguments *a = &e->j->arguments;
    unsigned i = interrupt->source;
    if (!e->selected[i])
        return;
    uint64_t length = to_cpu_clocks(e->j, interrupt->ended.tick - interrupt->started.tick);
    if (e->sources[i].count++ == 0) {
        e->sources[i].chip = interrupt->chip;
        e->sources[i].name = interrupt->name;
        e->sources[i].worst = json_array();
        e->sources[i].lengths = (bt_range){length, length};
    }
    bt_range *lengths = &e->sources[i].lengths;
    if (interrupt->returned)
        *lengths = (bt_range){bt_earlier(lengths->first, length), bt_later(lengths->last, length)};
    e->sources[i].own_ticks += interrupt->own_ticks;
    if (a->at_frame == BT_NEVER)
        keep_if_worst(e, e->sources[i].worst, interrupt);
    else if ((is_at(a, interrupt->fired) || is_at(a, interrupt->started)) &&
             json_array_size(e->at_line) < MOST_AT_ONE_LINE)
        json_array_append_new(e->at_line, explain_interrupt(e->j, interrupt));
}

/* Of the frames that were looked at, taking them all to be of one length. */
static double share_of_time(const job *j, bt_time ticks)
{
    uint64_t frames = bt_board_frames(j->board);
    bt_range during = j->arguments.during;
    double last = (double)bt_earlier(during.last, frames - 1);
    double first = (double)bt_later(during.first, j->first_frame);
    double looked_at =
        frames > j->first_frame ? (last + 1 - first) / (double)(frames - j->first_frame) : 1;
    double whole = (double)(bt_board_time(j->board) - j->first_tick) * looked_at;
    return whole > 0 ? (double)ticks / whole : 0;
}

static void print_loads(const json_t *loads)
{
    if (json_array_size(loads))
        printf("%-20s %10s %22s %14s\n", "source", "handled", "handler (CPU clocks)",
               "share of frame");
    else
        puts("No handler ran.");
    for (size_t i = 0; i < json_array_size(loads); i++) {
        const json_t *load = json_array_get(loads, i);
        char name[64];
        char lengths[64];
        snprintf(name, sizeof name, "%s.%s", text_in(load, "chip"), text_in(load, "source"));
        snprintf(lengths, sizeof lengths, "%lld to %lld", number_in(load, "shortest"),
                 number_in(load, "longest"));
        printf("%-20s %10lld %22s %13.1f%%\n", name, number_in(load, "handled"), lengths,
               100 * json_real_value(json_object_get(load, "share")));
    }
}

static void print_explanation(const job *j, const json_t *report)
{
    const json_t *interrupts = json_object_get(report, "interrupts");
    const json_t *findings = json_object_get(report, "diagnoses");
    print_loads(json_object_get(report, "loads"));
    for (size_t i = 0; i < json_array_size(interrupts); i++)
        print_interrupt(json_array_get(interrupts, i));
    if (j->arguments.at_frame != BT_NEVER && json_array_size(interrupts) == 0)
        puts("\nNo interrupt fired or started in that line.");
    print_findings(findings);
    if (json_array_size(findings) == 0)
        puts("\nNo diagnoses.");
    print_dumps(j);
}

int explain_command(job *j)
{
    explainer e = {.j = j, .at_line = json_array()};
    j->on_interrupt = on_interrupt;
    j->own = &e;
    json_t *report = NULL;
    bool ran = select_sources(j, e.selected) && run_job(j);
    json_t *loads = json_array();
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        if (e.sources[i].count)
            json_array_append_new(loads,
                                  json_pack("{s:s, s:s, s:I, s:I, s:I, s:f}", "chip",
                                            e.sources[i].chip, "source", e.sources[i].name,
                                            "handled", (json_int_t)e.sources[i].count, "shortest",
                                            (json_int_t)e.sources[i].lengths.first, "longest",
                                            (json_int_t)e.sources[i].lengths.last, "share",
                                            share_of_time(j, e.sources[i].own_ticks)));
        json_array_extend(e.at_line, e.sources[i].worst);
        json_decref(e.sources[i].worst);
    }
    if (ran)
        report = json_report(j);
    json_object_set_new(report, "loads", loads);
    json_object_set_new(report, "interrupts", e.at_line);
    if (!ran)
        return EXIT_BAD_INPUT;
    json_object_set_new(report, "diagnoses", explain_findings(j));
    if (j->arguments.json || !report)
        return print_json(report) ? guest_status(j) : EXIT_BAD_INPUT;
    print_explanation(j, report);
    json_decref(report);
    return guest_status(j);
}
