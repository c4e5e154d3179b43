/* Where a root counter's targets fall, if its source is so quick that the hold after a target may
 * or may not catch an edge.
 *
 * Whether it does depends on the target's `slack`: how early in its cycle that edge comes. Each
 * loss moves all later targets, so there is no formula. But the way from one place in the line
 * until a target next falls there, a leap, is the same over a whole range of slacks. So each leap
 * is walked once and then looked up; and once a slack comes round again, everything repeats.
 */
#ifndef BT_ROOTCOUNTERS_LOSSES_H
#define BT_ROOTCOUNTERS_LOSSES_H

#include <beamtick/wave.h>

#include <string.h>

enum { HOLD_CYCLES = 2 /* at 0, after the target */ };

/* The edges that come through the gate, numbered from 1. A moment is an edge of the source's clock.
 * Slacks are in a unit of which both a moment and a cycle are whole numbers. */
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
    uint32_t least_slack, most_slack;
    uint64_t edges, targets;
} leap;

static uint64_t source_edge(const edge_train *train, uint64_t edge)
{
    uint64_t shut = train->line_edges - train->open;
    return train->before + edge + (shut ? (edge - 1) / train->open * shut : 0);
}

static bt_time moment_of(const edge_train *train, uint64_t edge)
{
    return bt_wave_edge(&train->source, source_edge(train, edge) - 1, true);
}

static uint64_t slack_at(const edge_train *train, bt_time moment)
{
    uint64_t late = moment % train->cycle_units * train->moment_units % train->cycle_units;
    return late ? train->cycle_units - late : 0;
}

/* By how much a slack could be less or more, and lose the same edges. */
typedef struct {
    uint64_t less, more;
} margins;

/* The last edge that is lost after a target at `edge`, or that one itself. Narrows `*m`. */
static uint64_t last_lost(const edge_train *train, uint64_t edge, margins *m)
{
    bt_time moment = moment_of(train, edge);
    uint64_t slack = slack_at(train, moment);
    uint64_t hold = slack + HOLD_CYCLES * train->cycle_units;
    m->less = bt_earlier(m->less, slack);
    m->more = bt_earlier(m->more, train->cycle_units - 1 - slack);
    for (; edge < train->last; edge++) {
        uint64_t gap = (moment_of(train, edge + 1) - moment) * train->moment_units;
        if (gap > hold) {
            m->more = bt_earlier(m->more, gap - hold - 1);
            break;
        }
        m->less = bt_earlier(m->less, hold - gap);
    }
    return edge;
}

/* Goes on from the target at `from` until one falls on the same place in a line, but for
 * `most_targets` at most, and not past the last edge. */
static leap walk(const edge_train *train, uint64_t from, uint64_t slack, uint64_t most_targets)
{
    margins m = {slack, train->cycle_units - 1 - slack};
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
    return (leap){(uint32_t)(slack - m.less), (uint32_t)(slack + m.more), edge - from, targets};
}

/* The leaps from one place, in order of slack. There is about one for each dot of a line. */
enum { MOST_LEAPS = 1024 };
typedef struct {
    size_t count;
    leap leaps[MOST_LEAPS];
} atlas;

static leap leap_from(const edge_train *train, atlas *known, uint64_t edge, uint64_t slack,
                      uint64_t most_targets)
{
    leap *at = known->leaps;
    leap *end = at + known->count;
    for (size_t count = known->count; count; count /= 2)
        if (at[count / 2].most_slack < slack)
            at += count-- / 2 + 1;
    bool found = at < end && at->least_slack <= slack;
    if (found && at->edges <= train->last - edge)
        return *at;
    leap fresh = walk(train, edge, slack, most_targets);
    if (!found && known->count < MOST_LEAPS) {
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
        uint64_t slack, edge, targets;
    } mark = {0}; /* moved on whenever `leaps` is a power of 2, as in Brent's search for a cycle */
    atlas known;
    known.count = 0;
    uint64_t targets = 0;
    uint64_t leaps = 0;
    for (uint64_t patience = train->open; train->last - *edge >= train->period;) {
        uint64_t slack = slack_at(train, moment_of(train, *edge));
        if (leaps && slack == mark.slack) {
            uint64_t rounds = (train->last - *edge) / (*edge - mark.edge);
            targets += rounds * (targets - mark.targets);
            *edge += rounds * (*edge - mark.edge);
        }
        if ((leaps & (leaps - 1)) == 0) {
            mark.slack = slack;
            mark.edge = *edge;
            mark.targets = targets;
        }
        leap next = leap_from(train, &known, *edge, slack, patience);
        if (next.targets == 0)
            break;
        *edge += next.edges;
        targets += next.targets;
        leaps++;
        if (next.edges % train->open) { /* no target may ever fall there again: start from here */
            known.count = 0;
            leaps = 0;
            patience *= 2;
        }
    }
    return targets;
}

#endif
