/* Where a root counter's targets fall, if it counts a quick source such as the dot clock.
 *
 * After reaching its target a counter is held at 0, and an edge that comes meanwhile is lost.
 * Whether one does depends on the target's lead: how early in its CPU cycle the edge that reached
 * the target came. Each loss moves all later targets, so there is no formula.
 *
 * A lap is the way from a target at one place in the line until a target next falls on that place.
 * It is the same over a whole range of leads, so each lap is walked once and then looked up. Once a
 * lead comes round again, everything repeats.
 */
#ifndef BT_ROOTCOUNTERS_LOSSES_H
#define BT_ROOTCOUNTERS_LOSSES_H

#include "../../common/numbers.h"

#include <beamtick/wave.h>

#include <string.h>

enum { HOLD_CYCLES = 2 /* at 0, after the target */ };

/* The edges that come through the gate, numbered from 1. A moment is an edge of the source's clock.
 * Leads are in a unit of which both a moment and a cycle are whole numbers. */
typedef struct {
    bt_wave source; /* in moments */
    uint64_t moment_units, cycle_units;
    uint64_t before; /* the source's edges before the first line */
    uint64_t line_edges,
        open;        /* in each line; and how many of them, from its first, come through */
    bool restarts;   /* each line starts from 0 */
    uint32_t period; /* in edges, if none is lost */
    uint64_t last;
} edge_train;

typedef struct {
    uint32_t least_lead, most_lead;
    uint64_t edges, targets;
} lap;

static uint64_t source_edge(const edge_train *train, uint64_t edge)
{
    uint64_t shut = train->line_edges - train->open;
    return train->before + edge + (shut ? (edge - 1) / train->open * shut : 0);
}

static bt_time moment_of(const edge_train *train, uint64_t edge)
{
    return bt_wave_edge(&train->source, source_edge(train, edge) - 1, true);
}

static uint64_t lead_at(const edge_train *train, bt_time moment)
{
    uint64_t late = moment % train->cycle_units * train->moment_units % train->cycle_units;
    return late ? train->cycle_units - late : 0;
}

/* By how much a lead could be less or more, and lose the same edges. */
typedef struct {
    uint64_t less, more;
} margins;

/* The last edge that is lost after a target at `edge`, or that one itself. Narrows `*m`. */
static uint64_t last_lost(const edge_train *train, uint64_t edge, margins *m)
{
    bt_time moment = moment_of(train, edge);
    uint64_t lead = lead_at(train, moment);
    uint64_t hold = lead + HOLD_CYCLES * train->cycle_units;
    m->less = smaller(m->less, lead);
    m->more = smaller(m->more, train->cycle_units - 1 - lead);
    for (; edge < train->last; edge++) {
        uint64_t gap = (moment_of(train, edge + 1) - moment) * train->moment_units;
        if (gap > hold) {
            m->more = smaller(m->more, gap - hold - 1);
            break;
        }
        m->less = smaller(m->less, hold - gap);
    }
    return edge;
}

/* Goes on from the target at `from` until one falls on the same place in a line, but for
 * `most_targets` at most, and not past the last edge. */
static lap walk(const edge_train *train, uint64_t from, uint64_t lead, uint64_t most_targets)
{
    margins m = {lead, train->cycle_units - 1 - lead};
    uint64_t edge = from;
    uint64_t targets = 0;
    do {
        uint64_t next = last_lost(train, edge, &m) + train->period;
        if (train->restarts) {
            uint64_t line_end = (edge + train->open - 1) / train->open * train->open;
            next = next > line_end ? line_end + train->period : next;
        }
        if (next > train->last)
            break;
        edge = next;
    } while (++targets < most_targets && (edge - from) % train->open);
    return (lap){(uint32_t)(lead - m.less), (uint32_t)(lead + m.more), edge - from, targets};
}

/* The laps from one place, in order of lead. There is about one for each dot of a line. */
enum { MOST_LAPS = 1024 };
typedef struct {
    size_t count;
    lap laps[MOST_LAPS];
} lap_table;

static lap lap_from(const edge_train *train, lap_table *known, uint64_t edge, uint64_t lead,
                    uint64_t most_targets)
{
    lap *at = known->laps;
    lap *end = at + known->count;
    for (size_t count = known->count; count; count /= 2)
        if (at[count / 2].most_lead < lead)
            at += count-- / 2 + 1;
    bool found = at < end && at->least_lead <= lead;
    if (found && at->edges <= train->last - edge)
        return *at;
    lap fresh = walk(train, edge, lead, most_targets);
    if (!found && known->count < MOST_LAPS) {
        memmove(at + 1, at, (size_t)(end - at) * sizeof *at);
        *at = fresh;
        known->count++;
    }
    return fresh;
}

/* Moves `*edge` from one target on to the last, and returns how many it has passed. */
static uint64_t follow_targets(const edge_train *train, uint64_t *edge)
{
    struct {
        uint64_t lead, edge, targets;
    } mark = {0}; /* moved on whenever `laps` is a power of 2, as in Brent's search for a cycle */
    lap_table known;
    known.count = 0;
    uint64_t targets = 0;
    uint64_t laps = 0;
    for (uint64_t most_targets = train->open; train->last - *edge >= train->period;) {
        uint64_t lead = lead_at(train, moment_of(train, *edge));
        if (laps && lead == mark.lead) {
            uint64_t rounds = (train->last - *edge) / (*edge - mark.edge);
            targets += rounds * (targets - mark.targets);
            *edge += rounds * (*edge - mark.edge);
        }
        if ((laps & (laps - 1)) == 0) {
            mark.lead = lead;
            mark.edge = *edge;
            mark.targets = targets;
        }
        lap next = lap_from(train, &known, *edge, lead, most_targets);
        if (next.targets == 0)
            break;
        *edge += next.edges;
        targets += next.targets;
        laps++;
        if (next.edges % train->open) { /* no target may ever fall there again: start from here */
            known.count = 0;
            laps = 0;
            most_targets *= 2;
        }
    }
    return targets;
}

#endif
