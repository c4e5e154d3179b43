/* A regular signal, handed from chip to chip as a description instead of edge by edge.
 *
 * It holds from when it is handed over until the next description replaces it.
 *
 *     bt_wave lines = {.first = 56, .period = 512, .width = 320, .count = 200};
 *     uint64_t ended = bt_wave_edges(&lines, now, false);
 */
#ifndef BEAMTICK_WAVE_H
#define BEAMTICK_WAVE_H

#include <beamtick/clock.h>
#include <beamtick/field.h>

#include <stdbool.h>

#define BT_ENDLESS UINT64_MAX

/* `count` pulses, the first starting at tick `first`. Unless `count` is 0, 0 < width < period. */
typedef struct {
    bt_time first, period, width;
    uint64_t count;
    bool rest; /* the level between pulses */
    /* If it is not all 0, times count the edges of this clock, which need not fall on ticks. */
    bt_ratio clock;
    /* If `burst` is not 0, so many pulses fit in each `burst_period`, and then they start over. */
    uint32_t burst, burst_period;
} bt_wave;

/* NOLINTBEGIN(bugprone-macro-parentheses): `wave` is a member's name */
#define BT_WAVE_FIELDS(type, wave) \
    BT_FIELD(type, wave.first), BT_FIELD(type, wave.period), BT_FIELD(type, wave.width), \
        BT_FIELD(type, wave.count), BT_FIELD(type, wave.rest), BT_FIELD(type, wave.clock.clocks), \
        BT_FIELD(type, wave.clock.ticks), BT_FIELD(type, wave.burst), \
        BT_FIELD(type, wave.burst_period)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline bt_wave bt_wave_steady(bool level)
{
    bt_wave wave = {0, 0, 0, 0, level, {0, 0}, 0, 0};
    return wave;
}

/* For a wave from a saved state: whether it keeps the rules above, and is safe to reckon with. Its
 * clock may be from 65,536 times as slow as the ticks to 16 times as fast. */
static inline bool bt_wave_is_valid(const bt_wave *wave)
{
    uint64_t clocks = wave->clock.clocks;
    uint64_t ticks = wave->clock.ticks;
    if (clocks > 16 * ticks || ticks > 65536 * clocks)
        return false;
    bt_time most = clocks ? bt_clocks_at(wave->clock, 2 * BT_LATEST) : 2 * BT_LATEST;
    if (wave->count == 0)
        return true;
    if (wave->first > most || wave->period > most || !wave->width || wave->width >= wave->period)
        return false;
    return !wave->burst ||
           (wave->width < wave->burst_period &&
            wave->burst - 1 <= (wave->burst_period - wave->width - 1) / wave->period);
}

/* The tick of edge number `index`, from 0, among those that go to `level`; or BT_NEVER. */
static inline bt_time bt_wave_edge(const bt_wave *wave, uint64_t index, bool level)
{
    if (index >= wave->count)
        return BT_NEVER;
    bt_time edge = wave->first + (level == wave->rest ? wave->width : 0);
    if (wave->burst) {
        edge += index / wave->burst * wave->burst_period;
        index %= wave->burst;
    }
    edge += index * wave->period;
    return wave->clock.clocks ? bt_tick_of(wave->clock, edge) : edge;
}

/* How many edges have gone to `level` at or before `tick`. */
static inline uint64_t bt_wave_edges(const bt_wave *wave, bt_time tick, bool level)
{
    bt_time first = wave->first + (level == wave->rest ? wave->width : 0);
    bt_time time = wave->clock.clocks ? bt_clocks_at(wave->clock, tick) : tick;
    if (wave->count == 0 || wave->period == 0 || time < first)
        return 0;
    time -= first;
    uint64_t edges = wave->burst
                         ? time / wave->burst_period * wave->burst +
                               bt_earlier(time % wave->burst_period / wave->period + 1, wave->burst)
                         : time / wave->period + 1;
    return bt_earlier(edges, wave->count);
}

static inline bool bt_wave_level(const bt_wave *wave, bt_time tick)
{
    return wave->rest != (bt_wave_edges(wave, tick, true) != bt_wave_edges(wave, tick, false));
}

/* The first edge of either kind after `tick`, or BT_NEVER. */
static inline bt_time bt_wave_next_edge(const bt_wave *wave, bt_time tick)
{
    bool level = !bt_wave_level(wave, tick);
    return bt_wave_edge(wave, bt_wave_edges(wave, tick, level), level);
}

#endif
