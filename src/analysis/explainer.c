/* Picks the interrupts of a run that are worth explaining, and adds up each source's load. */
#include "../../common/numbers.h"

#include <beamtick/explain.h>

#include <stdlib.h>
#include <string.h>

typedef struct {
    bool is_selected;
    bt_load load; /* without its share */
    bt_time own_ticks;
    bt_explanation *worst; /* its part of the explainer's `kept`, the worst first */
    size_t worst_count;
    bt_explanation *stale; /* its place in `kept`, or NULL */
} source_record;

struct bt_explainer {
    const bt_board *board;
    const bt_symbols *symbols;
    bt_range frames;
    bool is_for_one_line;
    bt_beam line;
    size_t most_worst;
    bt_time first_tick;
    uint64_t first_frame;
    source_record sources[BT_MOST_SOURCES];
    size_t in_line_count;
    bt_explanation *next_stale;
    bt_explanation kept[]; /* those of the one line, or a part for each source and then the stale */
};

static unsigned count_sources(const bt_board *board)
{
    const char *chip;
    const char *name;
    unsigned count = 0;
    while (count < BT_MOST_SOURCES && bt_board_source(board, count, &chip, &name))
        count++;
    return count;
}

bt_explainer *bt_explainer_create(const bt_board *board, const bt_explainer_config *config)
{
    unsigned source_count = count_sources(board);
    size_t most_worst = config->line ? 0 : (size_t)smaller(config->worst, BT_MOST_WORST);
    size_t room = config->line ? BT_MOST_IN_ONE_LINE : source_count * (most_worst + 1);
    bt_explainer *e = calloc(1, sizeof *e + room * sizeof e->kept[0]);
    if (!e)
        return NULL;
    e->board = board;
    e->symbols = config->symbols;
    e->frames = config->frames ? *config->frames : (bt_range){0, UINT64_MAX};
    e->is_for_one_line = config->line != NULL;
    e->line = config->line ? *config->line : (bt_beam){0};
    e->most_worst = most_worst;
    e->next_stale = e->kept + source_count * most_worst;
    e->first_tick = bt_board_time(board);
    e->first_frame = bt_board_frames(board);
    for (unsigned i = 0; i < source_count; i++) {
        e->sources[i].is_selected = !config->sources || config->sources[i];
        e->sources[i].worst = e->kept + i * most_worst;
    }
    return e;
}

void bt_explainer_destroy(bt_explainer *explainer)
{
    free(explainer);
}

static bool is_in_line(const bt_explainer *e, bt_moment moment)
{
    return moment.beam.frame == e->line.frame && moment.beam.line == e->line.line;
}

/* Of two interrupts that are equally late, the earlier one ranks first. */
static void keep_if_worst(const bt_explainer *e, source_record *source,
                          const bt_interrupt *interrupt)
{
    uint64_t clocks = bt_handler_latency(interrupt) / bt_board_configuration(e->board)->cpu_ticks;
    size_t rank = source->worst_count;
    while (rank && source->worst[rank - 1].handler_latency_clocks < clocks)
        rank--;
    if (rank >= e->most_worst)
        return;
    source->worst_count += source->worst_count < e->most_worst;
    memmove(&source->worst[rank + 1], &source->worst[rank],
            (source->worst_count - rank - 1) * sizeof *source->worst);
    bt_explain(e->board, e->symbols, interrupt, &source->worst[rank]);
}

/* A handler that has not returned has no known length. It counts only if it is the first. */
static void add_to_load(const bt_explainer *e, source_record *source, const bt_interrupt *interrupt)
{
    bt_load *load = &source->load;
    uint64_t clocks = (interrupt->ended.tick - interrupt->started.tick) /
                      bt_board_configuration(e->board)->cpu_ticks;
    if (load->handled == 0) {
        *load = (bt_load){interrupt->chip, interrupt->name, 0, clocks, clocks, 0};
    } else if (interrupt->returned) {
        load->shortest_clocks = smaller(load->shortest_clocks, clocks);
        load->longest_clocks = larger(load->longest_clocks, clocks);
    }
    load->handled++;
    source->own_ticks += interrupt->own_ticks;
}

void bt_explainer_add(void *explainer, const bt_interrupt *interrupt)
{
    bt_explainer *e = explainer;
    source_record *source = &e->sources[interrupt->source % BT_MOST_SOURCES];
    if (!source->is_selected || !bt_range_holds(e->frames, interrupt->started.beam.frame))
        return;
    add_to_load(e, source, interrupt);
    if (!e->is_for_one_line && interrupt->is_stale && !source->stale)
        bt_explain(e->board, e->symbols, interrupt, source->stale = e->next_stale++);
    else if (!e->is_for_one_line)
        keep_if_worst(e, source, interrupt);
    else if ((is_in_line(e, interrupt->fired) || is_in_line(e, interrupt->started)) &&
             e->in_line_count < BT_MOST_IN_ONE_LINE)
        bt_explain(e->board, e->symbols, interrupt, &e->kept[e->in_line_count++]);
}

const bt_explanation *bt_explainer_interrupt(const bt_explainer *explainer, size_t index)
{
    if (explainer->is_for_one_line)
        return index < explainer->in_line_count ? &explainer->kept[index] : NULL;
    for (unsigned i = 0; i < BT_MOST_SOURCES; i++) {
        const source_record *source = &explainer->sources[i];
        if (index < source->worst_count)
            return &source->worst[index];
        index -= source->worst_count;
    }
    return NULL;
}

const bt_explanation *bt_explainer_stale(const bt_explainer *explainer, unsigned source)
{
    return source < BT_MOST_SOURCES ? explainer->sources[source].stale : NULL;
}

/* The length of the frames that were looked at, taking all the run's frames to be equally long. */
static double ticks_looked_at(const bt_explainer *e)
{
    uint64_t frames = bt_board_frames(e->board);
    double last = (double)smaller(e->frames.last, frames - 1);
    double first = (double)larger(e->frames.first, e->first_frame);
    double part =
        frames > e->first_frame ? (last + 1 - first) / (double)(frames - e->first_frame) : 1;
    return (double)(bt_board_time(e->board) - e->first_tick) * part;
}

bool bt_explainer_load(const bt_explainer *explainer, unsigned source, bt_load *load)
{
    if (source >= BT_MOST_SOURCES || !explainer->sources[source].load.handled)
        return false;
    double ticks = ticks_looked_at(explainer);
    *load = explainer->sources[source].load;
    load->share = ticks > 0 ? (double)explainer->sources[source].own_ticks / ticks : 0;
    return true;
}
