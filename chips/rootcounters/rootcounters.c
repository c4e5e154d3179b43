#include <beamtick/rootcounters.h>

#include "../descriptor.h"
#include "rootcounters_losses.h"

enum {
    COUNTERS = 3,
    MODE_WRITABLE = 0x3FF,
    MODE_FLAGS = BT_ROOTCOUNTER_REACHED_TARGET | BT_ROOTCOUNTER_REACHED_FFFF,
    MODE_IRQS = BT_ROOTCOUNTER_IRQ_AT_TARGET | BT_ROOTCOUNTER_IRQ_AT_FFFF,
    WRAP = 0x10000
};

typedef enum {
    PAUSE_IN_BLANK,
    RESET_AFTER_BLANK,
    ONLY_IN_BLANK,
    START_AFTER_BLANK,
    FREE,
    STOPPED
} sync_mode;

/* A counter, with what its mode selects. */
typedef struct {
    bt_rootcounter *counter;
    uint32_t cycle_ticks;
    const bt_wave *source; /* NULL for the system clock */
    unsigned divider_bits; /* of the system clock */
    sync_mode sync;
    const bt_wave *blank; /* NULL if it has no effect */
} wiring;

static wiring wiring_of(const bt_rootcounters *chip, unsigned number, bt_rootcounter *counter)
{
    unsigned mode = counter->mode;
    wiring w = {.counter = counter, .cycle_ticks = chip->cycle_ticks, .sync = FREE};
    if ((mode & BT_ROOTCOUNTER_SYNC) && !counter->released)
        w.sync = (sync_mode)(mode >> BT_ROOTCOUNTER_SYNC_MODE_SHIFT & 3);
    if (number == 2) {
        w.divider_bits = mode & BT_ROOTCOUNTER_DIVIDE_BY_8 ? 3 : 0;
        w.sync = w.sync == PAUSE_IN_BLANK || w.sync == START_AFTER_BLANK ? STOPPED : FREE;
        return w;
    }
    if (mode & BT_ROOTCOUNTER_VIDEO_SOURCE)
        w.source = &chip->inputs[BT_ROOTCOUNTERS_DOT_CLOCK + number];
    if (w.sync != FREE)
        w.blank = &chip->inputs[BT_ROOTCOUNTERS_HBLANK + number];
    return w;
}

static bool gate_is_open(const wiring *w, bool in_blank)
{
    return w->sync == FREE || w->sync == RESET_AFTER_BLANK ||
           w->sync == (in_blank ? ONLY_IN_BLANK : PAUSE_IN_BLANK);
}

/* ---- Time, and the edges of the source, which are numbered from 1 ---- */

static bt_time cycle_at(uint32_t cycle_ticks, bt_time tick)
{
    return cycle_ticks == 1 ? tick : tick / cycle_ticks;
}

/* The first cycle that sees what happens at `tick`. */
static bt_time cycle_after(const wiring *w, bt_time tick)
{
    return tick == BT_NEVER || tick == 0 ? tick : cycle_at(w->cycle_ticks, tick - 1) + 1;
}

static uint64_t edges_by(const wiring *w, bt_time cycle)
{
    return w->source ? bt_wave_edges(w->source, cycle * w->cycle_ticks, true)
                     : cycle >> w->divider_bits;
}

static bt_time cycle_of_edge(const wiring *w, uint64_t edge)
{
    return w->source ? cycle_after(w, bt_wave_edge(w->source, edge - 1, true))
                     : edge << w->divider_bits;
}

static bool counts_every_cycle(const wiring *w)
{
    return !w->source && !w->divider_bits;
}

static bt_ratio clock_of(const bt_wave *wave)
{
    return wave->clock.clocks ? wave->clock : (bt_ratio){1, 1};
}

/* A copy of a wave whose times count the edges of its own clock, and not the board's ticks. Such an
 * edge is called a moment in this file. */
static bt_wave unclocked(const bt_wave *wave)
{
    bt_wave copy = *wave;
    copy.clock = (bt_ratio){0, 0};
    return copy;
}

/* After reaching its target, a counter is held at 0 for HOLD_CYCLES. Returns whether an edge of the
 * source falls in that hold, and so is lost, at some targets and not at others. */
static bool loses_edges_at_times(const wiring *w)
{
    const bt_wave *wave = w->source;
    if (!wave->count || !(w->counter->mode & BT_ROOTCOUNTER_RESET_AT_TARGET))
        return false;
    bt_time gap = wave->period;
    if (wave->burst)
        gap = smaller(gap, wave->burst_period - (wave->burst - 1) * wave->period);
    return gap <= bt_clocks_at(clock_of(wave), (HOLD_CYCLES + 1) * (bt_time)w->cycle_ticks);
}

/* ---- Counting, with no regard to time ---- */

typedef struct {
    uint64_t events; /* that are enabled to interrupt */
    bool ends_in_event, ends_in_reset;
} tally;

/* Where it resets the count, a target of 0 is met by each edge that would leave 0. Probe:
 * irq_modes. */
static uint32_t edges_to_target(const bt_rootcounter *c, uint16_t from)
{
    bool held_at_0 = c->target == 0 && (c->mode & BT_ROOTCOUNTER_RESET_AT_TARGET);
    return (uint16_t)(c->target + held_at_0 - from - 1) + 1U;
}

static uint32_t edges_to_ffff(uint16_t from)
{
    return (uint16_t)(UINT16_MAX - from - 1) + 1U;
}

static uint64_t passes(uint64_t edges, uint32_t first)
{
    return edges < first ? 0 : (edges - first) / WRAP + 1;
}

static tally count_edges(const wiring *w, uint64_t edges)
{
    bt_rootcounter *c = w->counter;
    uint64_t swallowed = smaller(edges, c->swallow);
    c->swallow -= (uint8_t)swallowed;
    edges -= swallowed;
    uint32_t to_target = edges_to_target(c, c->count);
    uint32_t to_ffff = edges_to_ffff(c->count);
    uint64_t targets = passes(edges, to_target);
    uint64_t ffffs = passes(edges, to_ffff);
    bool at_target = targets && (edges - to_target) % WRAP == 0;
    bool resets = targets && (c->mode & BT_ROOTCOUNTER_RESET_AT_TARGET);
    c->count += (uint16_t)edges;
    if (!targets && !ffffs)
        return (tally){0};
    if (resets) {
        /* The period is T + 2 on the system clock, and T on a slower one. Probe: target_period. */
        unsigned lost = counts_every_cycle(w) ? HOLD_CYCLES : 0;
        uint32_t period = edges_to_target(c, 0) + lost;
        uint64_t past = (edges - to_target) % period;
        targets = (edges - to_target) / period + 1;
        ffffs = c->target == UINT16_MAX ? targets : to_ffff < to_target;
        at_target = past == 0;
        c->count = (uint16_t)(past > lost ? past - lost : 0);
        c->swallow = (uint8_t)(past < lost ? lost - past : 0);
    }
    c->mode |=
        (targets ? BT_ROOTCOUNTER_REACHED_TARGET : 0) | (ffffs ? BT_ROOTCOUNTER_REACHED_FFFF : 0);
    bool on_target = c->mode & BT_ROOTCOUNTER_IRQ_AT_TARGET;
    bool on_ffff = c->mode & BT_ROOTCOUNTER_IRQ_AT_FFFF;
    if (c->target == UINT16_MAX) { /* one edge is one event */
        on_target |= on_ffff;
        on_ffff = false;
    }
    return (tally){.events = on_target * targets + on_ffff * ffffs,
                   .ends_in_event = (on_target && at_target) || (on_ffff && c->count == UINT16_MAX),
                   .ends_in_reset = resets && at_target};
}

/* The counter's interrupt condition has come true `events` times. Returns whether the last of them
 * makes a pulse on its output. */
static bool fire(bt_rootcounter *c, uint64_t events)
{
    if (events == 0 || c->spent)
        return false;
    c->spent = !(c->mode & BT_ROOTCOUNTER_REPEAT);
    if (!(c->mode & BT_ROOTCOUNTER_TOGGLE))
        return !c->spent || events == 1;
    c->requesting ^= c->spent || events % 2;
    return false;
}

/* ---- Counting in time ---- */

/* Ends those parts of a counter's state that last for only one cycle. */
static void end_cycle(bt_rootcounter *c)
{
    if (c->clearing)
        c->count = 0;
    c->clearing = false;
    c->requesting &= (c->mode & BT_ROOTCOUNTER_TOGGLE) != 0;
}

static void move_to(bt_rootcounter *c, bt_time cycle)
{
    if (cycle > c->cycle)
        end_cycle(c);
    c->cycle = cycle;
}

/* Requests the interrupt and starts the hold, if what has been counted calls for them. Its last
 * edge came in `cycle`. */
static void take_effect(const wiring *w, tally counted, bt_time cycle)
{
    bt_rootcounter *c = w->counter;
    c->cycle = cycle;
    c->requesting |= fire(c, counted.events) && counted.ends_in_event;
    if (counted.ends_in_reset) {
        c->count = c->target;
        c->clearing = true;
        c->hold_until = counts_every_cycle(w) ? 0 : cycle + HOLD_CYCLES;
    }
}

/* All of the source's edges, up to `last`. */
static edge_train train_of(const wiring *w, uint64_t last)
{
    bt_ratio clock = clock_of(w->source);
    uint64_t line_edges = larger(w->source->burst, 1);
    return (edge_train){.source = unclocked(w->source),
                        .moment_units = clock.ticks,
                        .cycle_units = (uint64_t)clock.clocks * w->cycle_ticks,
                        .line_edges = line_edges,
                        .open = line_edges,
                        .period = edges_to_target(w->counter, 0),
                        .last = last};
}

/* Whether the clocks' ratio is simple enough for rootcounters_losses.h, whose numbers would
 * otherwise overflow. If not, the counter goes from one target to the next. */
static bool has_small_units(const wiring *w)
{
    return (uint64_t)clock_of(w->source).clocks * w->cycle_ticks <= UINT32_MAX;
}

/* The edges after `edge`, up to `last`, come through the gate. */
static void let_in(const wiring *w, uint64_t edge, uint64_t last)
{
    bt_rootcounter *c = w->counter;
    while (edge < last) {
        if (c->hold_until)
            edge = larger(edge, edges_by(w, c->hold_until));
        if (edge >= last)
            return;
        end_cycle(c);
        uint64_t edges = last - edge;
        bool loses = edges > 1 && w->source && loses_edges_at_times(w);
        if (loses)
            edges = smaller(edges, edges_to_target(c, c->count));
        edge += edges;
        tally counted = count_edges(w, edges);
        if (loses && counted.ends_in_reset && has_small_units(w)) {
            edge_train train = train_of(w, last);
            counted.events += follow_targets(&train, &edge) * counted.ends_in_event;
        }
        if (counted.ends_in_event || counted.ends_in_reset)
            take_effect(w, counted, cycle_of_edge(w, edge));
        else
            fire(c, counted.events);
    }
}

static void set_count(bt_rootcounter *c, uint16_t count, bt_time hold_until)
{
    c->count = count;
    c->hold_until = hold_until;
    c->clearing = false;
    c->swallow = 0;
}

/* A counter that is synchronised to a blank is reset or released as the blank ends, not as it
 * begins. Probes: sync_counter0, sync_counter1. */
static void end_blank(wiring *w)
{
    if (w->sync == START_AFTER_BLANK) {
        w->counter->released = true;
        w->sync = FREE;
        w->blank = NULL;
    } else if (w->sync != PAUSE_IN_BLANK) {
        set_count(w->counter, 0, 0);
    }
}

/* ---- Gating by a wave. A `moment` counts the edges of the blank's clock. ---- */

static bool shares_clock(const bt_wave *a, const bt_wave *b)
{
    return a->clock.clocks == b->clock.clocks && a->clock.ticks == b->clock.ticks;
}

static bt_time cycle_of_moment(const wiring *w, bt_time moment)
{
    return cycle_after(w, bt_tick_of(clock_of(w->blank), moment));
}

/* Two signals from one clock keep their order, even within a cycle. */
static uint64_t edges_by_moment(const wiring *w, bt_time moment)
{
    if (!w->source || !shares_clock(w->source, w->blank))
        return edges_by(w, cycle_of_moment(w, moment));
    bt_wave source = unclocked(w->source);
    return bt_wave_edges(&source, moment, true);
}

/* Whether from `moment` on all lines have the same edges, or cycles to within one. */
static bool lines_are_alike(const wiring *w, bt_time moment)
{
    const bt_wave *source = w->source;
    if (w->blank->count != BT_ENDLESS || w->blank->burst || moment < w->blank->first)
        return false;
    return !source || !source->count ||
           (source->count == BT_ENDLESS && source->first <= moment &&
            shares_clock(source, w->blank) &&
            w->blank->period % (source->burst ? source->burst_period : source->period) == 0);
}

/* The sum of (a * i + b) / m for i below n, by Euclid's algorithm. */
static uint64_t sum_of_floors(uint64_t n, uint64_t m, uint64_t a, uint64_t b)
{
    uint64_t sum = 0;
    while (n && m) {
        sum += n * (n - 1) / 2 * (a / m) + n * (b / m);
        uint64_t top = a % m * n + b % m;
        uint64_t slope = a % m;
        n = top / m;
        b = top % m;
        a = m;
        m = slope;
    }
    return sum;
}

/* The sum of edges_by_moment at the same place in each of `lines` lines, but for a term that is the
 * same for all places. */
static uint64_t sum_over_lines(const wiring *w, bt_time moment, uint64_t lines)
{
    if (w->source)
        return lines * edges_by_moment(w, moment);
    bt_ratio clock = clock_of(w->blank);
    uint64_t m = (uint64_t)clock.clocks * w->cycle_ticks;
    uint64_t step = w->blank->period % m * clock.ticks % m;
    return lines * (moment / m * clock.ticks) +
           sum_of_floors(lines, m, step, moment % m * clock.ticks + m - 1);
}

/* The moments between which the gate is open, in the line that starts as a blank ends. */
typedef struct {
    bt_time opens, closes;
} window;

static window window_after(const wiring *w, bt_time moment)
{
    bt_time period = w->blank->period;
    bt_time picture = w->blank->rest ? w->blank->width : period - w->blank->width;
    return (window){moment + (w->sync == ONLY_IN_BLANK ? picture : 0),
                    moment + (w->sync == PAUSE_IN_BLANK ? picture : period)};
}

/* Runs `lines` whole lines, in which the count reaches its target and edges may be lost. */
static void skip_lines_with_losses(const wiring *w, window open, uint64_t lines)
{
    bt_rootcounter *c = w->counter;
    edge_train train = train_of(w, 0);
    train.before = edges_by_moment(w, open.opens);
    train.open = edges_by_moment(w, open.closes) - train.before;
    train.line_edges = edges_by_moment(w, open.opens + w->blank->period) - train.before;
    train.restarts = w->sync != PAUSE_IN_BLANK;
    train.last = lines * train.open;
    uint64_t edge = edges_to_target(c, c->count);
    tally first = count_edges(w, edge);
    fire(c, first.events + follow_targets(&train, &edge) * first.ends_in_event);
    if (train.restarts)
        return;
    c->hold_until = cycle_of_edge(w, source_edge(&train, edge)) + HOLD_CYCLES;
    c->count = (uint16_t)(train.last - last_lost(&train, edge, &(margins){0}));
}

/* A blank has just ended at `moment`. Runs whole lines at once, but for the last before `end`, and
 * returns the moment that it has reached. */
static bt_time skip_lines(const wiring *w, bt_time moment, bt_time end)
{
    bt_rootcounter *c = w->counter;
    bool loses = w->source && loses_edges_at_times(w);
    if (!lines_are_alike(w, moment) || (end - moment) / w->blank->period < 3 ||
        (loses && !has_small_units(w)) || c->hold_until >= c->cycle)
        return moment;
    uint64_t lines = (end - moment) / w->blank->period - 1;
    if (!w->source) /* or else sum_of_floors would overflow */
        lines = smaller(lines, INT32_MAX / w->cycle_ticks);
    window open = window_after(w, moment);
    uint64_t edges = sum_over_lines(w, open.closes, lines) - sum_over_lines(w, open.opens, lines);
    end_cycle(c);
    if (loses &&
        edges_to_target(c, c->count) <= (w->sync == PAUSE_IN_BLANK ? edges : edges / lines)) {
        skip_lines_with_losses(w, open, lines);
    } else if (w->sync == PAUSE_IN_BLANK) {
        fire(c, count_edges(w, edges).events);
    } else {
        uint64_t long_lines = edges % lines;
        for (unsigned is_long = 0; is_long <= (long_lines > 0); is_long++) {
            uint64_t events = count_edges(w, edges / lines + is_long).events;
            fire(c, events * (is_long ? long_lines : lines - long_lines));
            set_count(c, 0, 0);
        }
    }
    return moment + lines * w->blank->period;
}

/* Follows the blank from edge to edge, up to `cycle`. Moves `*edge` on, and returns the blank's
 * level at the end. */
static bool follow_blank(wiring *w, bt_time cycle, uint64_t *edge)
{
    bt_wave blank = unclocked(w->blank);
    bt_time moment = bt_clocks_at(clock_of(w->blank), w->counter->cycle * w->cycle_ticks);
    bt_time end = bt_clocks_at(clock_of(w->blank), cycle * w->cycle_ticks);
    bool in_blank = bt_wave_level(&blank, moment);
    while (w->blank && (moment = bt_wave_next_edge(&blank, moment)) <= end) {
        uint64_t last = edges_by_moment(w, moment);
        if (gate_is_open(w, in_blank))
            let_in(w, *edge, last);
        *edge = last;
        move_to(w->counter, cycle_of_moment(w, moment));
        in_blank = !in_blank;
        if (!in_blank)
            end_blank(w);
        if (!in_blank && w->blank) {
            moment = skip_lines(w, moment, end);
            *edge = edges_by_moment(w, moment);
        }
    }
    return in_blank;
}

static void run_counter(bt_rootcounters *chip, unsigned number)
{
    bt_rootcounter *c = &chip->counters[number];
    bt_time cycle = cycle_at(chip->cycle_ticks, chip->now);
    if (cycle <= c->cycle)
        return;
    wiring w = wiring_of(chip, number, c);
    uint64_t edge = edges_by(&w, c->cycle);
    bool in_blank = w.blank && follow_blank(&w, cycle, &edge);
    if (gate_is_open(&w, in_blank))
        let_in(&w, edge, edges_by(&w, cycle));
    move_to(c, cycle);
    if (c->hold_until < cycle)
        c->hold_until = 0;
}

/* ---- When a request may next change ---- */

static uint32_t edges_to_event(const bt_rootcounter *c, uint16_t from)
{
    uint32_t to_target = edges_to_target(c, from);
    uint32_t to_ffff = edges_to_ffff(from);
    bool reaches_ffff = to_ffff <= to_target || !(c->mode & BT_ROOTCOUNTER_RESET_AT_TARGET);
    return (uint32_t)smaller(c->mode & BT_ROOTCOUNTER_IRQ_AT_TARGET ? to_target : UINT32_MAX,
                             (c->mode & BT_ROOTCOUNTER_IRQ_AT_FFFF) && reaches_ffff ? to_ffff
                                                                                    : UINT32_MAX);
}

/* For a counter that has no event before the blank next changes: returns a cycle before which it
 * has none at all. */
static bt_time quiet_past_blank(const wiring *w, bt_time change, uint64_t needed)
{
    if (w->sync == START_AFTER_BLANK || !lines_are_alike(w, change))
        return cycle_of_moment(w, change);
    bt_wave blank = unclocked(w->blank);
    bt_time start = bt_wave_level(&blank, change) ? bt_wave_next_edge(&blank, change) : change;
    window open = window_after(w, start);
    uint64_t most = edges_by_moment(w, open.closes) - edges_by_moment(w, open.opens) + !w->source;
    if (w->sync == PAUSE_IN_BLANK) {
        uint64_t lines = most ? (needed - 1) / most : WRAP;
        return cycle_of_moment(w, change + (lines > 1 ? lines - 1 : 0) * blank.period);
    }
    if (most >= edges_to_event(w->counter, 0))
        return cycle_of_moment(w, change);
    return most >= needed ? cycle_of_moment(w, change) : BT_NEVER;
}

static bt_time next_change(const wiring *w)
{
    const bt_rootcounter *c = w->counter;
    if (c->requesting && !(c->mode & BT_ROOTCOUNTER_TOGGLE))
        return c->cycle + 1;
    if (c->spent || !(c->mode & MODE_IRQS) || w->sync == STOPPED)
        return BT_NEVER;
    uint32_t needed = edges_to_event(c, c->clearing ? 0 : c->count);
    uint64_t edge = edges_by(w, bt_later(c->cycle, c->hold_until)) + c->swallow + needed;
    bt_time cycle = needed == UINT32_MAX ? BT_NEVER : cycle_of_edge(w, edge);
    if (!w->blank)
        return cycle;
    bt_wave blank = unclocked(w->blank);
    bt_time moment = bt_clocks_at(clock_of(w->blank), c->cycle * w->cycle_ticks);
    bt_time change = bt_wave_next_edge(&blank, moment);
    if (!gate_is_open(w, bt_wave_level(&blank, moment)))
        cycle = BT_NEVER;
    if (cycle <= cycle_of_moment(w, change))
        return cycle;
    /* The wait for a wave's first pulse may be longer than any line. */
    return moment < blank.first ? cycle_of_moment(w, change) : quiet_past_blank(w, change, needed);
}

/* Works out when a counter may next change its output. It must have been run up to the present. */
static void set_alarm(bt_rootcounters *chip, unsigned number)
{
    wiring w = wiring_of(chip, number, &chip->counters[number]);
    w.counter->wakes_at = bt_tick_of((bt_ratio){1, chip->cycle_ticks}, next_change(&w));
}

/* Runs the counters whose output may have changed by `now`. The others may stay behind. */
static void wake(bt_rootcounters *chip, bt_time now)
{
    chip->now = bt_later(chip->now, now);
    for (unsigned number = 0; number < COUNTERS; number++) {
        if (chip->counters[number].wakes_at <= chip->now) {
            run_counter(chip, number);
            set_alarm(chip, number);
        }
    }
}

/* ---- From outside ---- */

void bt_rootcounters_init(bt_rootcounters *chip, const bt_rootcounters_config *config)
{
    *chip =
        (bt_rootcounters){.cycle_ticks = config && config->cycle_ticks ? config->cycle_ticks : 1};
    for (unsigned number = 0; number < COUNTERS; number++)
        chip->counters[number].wakes_at = BT_NEVER;
}

void bt_rootcounters_run(bt_rootcounters *chip, bt_time until)
{
    wake(chip, until);
    for (unsigned number = 0; number < COUNTERS; number++)
        run_counter(chip, number);
}

bt_time bt_rootcounters_next_event(const bt_rootcounters *chip)
{
    const bt_rootcounter *c = chip->counters;
    return bt_earlier(c[0].wakes_at, bt_earlier(c[1].wakes_at, c[2].wakes_at));
}

static bt_rootcounter *counter_with(bt_rootcounters *chip, bt_time now, unsigned reg)
{
    wake(chip, now);
    if (reg / 4 >= COUNTERS || reg % 4 > BT_ROOTCOUNTER_TARGET)
        return NULL;
    run_counter(chip, reg / 4);
    return &chip->counters[reg / 4];
}

uint16_t bt_rootcounters_read(bt_rootcounters *chip, bt_time now, unsigned reg)
{
    bt_rootcounter *c = counter_with(chip, now, reg);
    if (!c)
        return 0;
    if (reg % 4 != BT_ROOTCOUNTER_MODE)
        return reg % 4 == BT_ROOTCOUNTER_COUNT ? c->count : c->target;
    uint16_t mode = c->mode | (c->requesting ? 0 : BT_ROOTCOUNTER_NO_IRQ);
    c->mode &= MODE_WRITABLE;
    return mode;
}

uint16_t bt_rootcounters_peek(const bt_rootcounters *chip, bt_time now, unsigned reg)
{
    bt_rootcounters copy = *chip;
    return bt_rootcounters_read(&copy, now, reg);
}

static bool level_now(const bt_rootcounters *chip, const bt_wave *wave)
{
    return bt_wave_level(wave, chip->now - chip->now % chip->cycle_ticks);
}

/* A count that is written, or zeroed with the mode, stands for two cycles. */
void bt_rootcounters_write(bt_rootcounters *chip, bt_time now, unsigned reg, uint16_t value)
{
    bt_rootcounter *c = counter_with(chip, now, reg);
    if (!c)
        return;
    if (reg % 4 == BT_ROOTCOUNTER_TARGET) {
        c->target = value;
    } else if (reg % 4 == BT_ROOTCOUNTER_MODE) {
        c->mode = (c->mode & MODE_FLAGS) | (value & MODE_WRITABLE);
        c->requesting = c->spent = c->released = false;
        set_count(c, 0, c->cycle + 1);
    } else {
        wiring w = wiring_of(chip, reg / 4, c);
        bool held_at_0 = w.sync == ONLY_IN_BLANK && !level_now(chip, w.blank);
        set_count(c, held_at_0 ? 0 : value, c->cycle + 1);
    }
    set_alarm(chip, reg / 4);
}

static void jump(const bt_rootcounters *chip, wiring *w, const bt_wave *input, bool level)
{
    bt_rootcounter *c = w->counter;
    bool held = c->hold_until && c->hold_until >= c->cycle;
    if (input == w->blank && !level)
        end_blank(w);
    else if (input == w->source && level && !held &&
             gate_is_open(w, w->blank && level_now(chip, w->blank)))
        take_effect(w, count_edges(w, 1), c->cycle);
}

void bt_rootcounters_set_wave(bt_rootcounters *chip, bt_time now, bt_rootcounters_pin pin,
                              const bt_wave *wave)
{
    if ((unsigned)pin > BT_ROOTCOUNTERS_VBLANK)
        return;
    bt_rootcounters_run(chip, now);
    bt_wave *input = &chip->inputs[pin];
    bool level = level_now(chip, wave);
    bool jumps = level != level_now(chip, input);
    *input = *wave;
    for (unsigned number = 0; number < 2; number++) {
        wiring w = wiring_of(chip, number, &chip->counters[number]);
        if (jumps)
            jump(chip, &w, input, level);
        set_alarm(chip, number);
    }
}

void bt_rootcounters_set_pin(bt_rootcounters *chip, bt_time now, bt_rootcounters_pin pin,
                             bool level)
{
    bt_wave steady = bt_wave_steady(level);
    bt_rootcounters_set_wave(chip, now, pin, &steady);
}

uint32_t bt_rootcounters_outputs(const bt_rootcounters *chip)
{
    const bt_rootcounter *c = chip->counters;
    return (uint32_t)(c[0].requesting | c[1].requesting << 1 | c[2].requesting << 2);
}

/* ---- The descriptor ---- */

ADAPT_CHIP(rootcounters, uint16_t)

static bool type_resume(void *context, bt_time now)
{
    bt_rootcounters *chip = context;
    bool sound = chip->now == now;
    for (unsigned number = 0; number < COUNTERS; number++) {
        const bt_rootcounter *c = &chip->counters[number];
        sound &= c->cycle == cycle_at(chip->cycle_ticks, now) &&
                 c->hold_until <= c->cycle + HOLD_CYCLES && bt_wave_is_valid(&chip->inputs[number]);
    }
    for (unsigned number = 0; sound && number < COUNTERS; number++)
        set_alarm(chip, number);
    return sound;
}

/* A wave's times mean nothing any longer, so an input stays at its level until it is described
 * again. */
static void type_restart_clock(void *context, bt_time now)
{
    bt_rootcounters *chip = context;
    (void)now;
    for (unsigned number = 0; number < COUNTERS; number++) {
        bt_rootcounter *c = &chip->counters[number];
        c->hold_until -= bt_earlier(c->hold_until, c->cycle);
        c->cycle = 0;
        chip->inputs[number] = bt_wave_steady(level_now(chip, &chip->inputs[number]));
    }
    chip->now = 0;
    for (unsigned number = 0; number < COUNTERS; number++)
        set_alarm(chip, number);
}

static void type_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    bt_rootcounters_set_pin(chip, now, pin, level);
}

static void type_set_wave(void *chip, bt_time now, unsigned pin, const bt_wave *wave)
{
    bt_rootcounters_set_wave(chip, now, pin, wave);
}

#define FIELD(member) BT_FIELD(bt_rootcounters, member)
#define COUNTER_FIELDS(n) \
    FIELD(counters[n].cycle), FIELD(counters[n].hold_until), FIELD(counters[n].count), \
        FIELD(counters[n].mode), FIELD(counters[n].target), FIELD(counters[n].swallow), \
        FIELD(counters[n].clearing), FIELD(counters[n].requesting), FIELD(counters[n].spent), \
        FIELD(counters[n].released), BT_WAVE_FIELDS(bt_rootcounters, inputs[n])

static const bt_field fields[] = {
    FIELD(now), COUNTER_FIELDS(0), COUNTER_FIELDS(1), COUNTER_FIELDS(2), {0},
};

static const char *const register_names[] = {"COUNT0", "MODE0", "TARGET0", NULL,
                                             "COUNT1", "MODE1", "TARGET1", NULL,
                                             "COUNT2", "MODE2", "TARGET2"};

const bt_chip_type bt_rootcounters_type = {
    ADAPTED_CHIP(rootcounters),
    .reads_are_quiet = true,
    .resume = type_resume,
    .restart_clock = type_restart_clock,
    .set_pin = type_set_pin,
    .set_wave = type_set_wave,
    .wave_inputs =
        1 << BT_ROOTCOUNTERS_DOT_CLOCK | 1 << BT_ROOTCOUNTERS_HBLANK | 1 << BT_ROOTCOUNTERS_VBLANK,
};
