#include "../../common/numbers.h"

#include <beamtick/sweep.h>

#include <stdio.h>
#include <string.h>

/* ---- The plan ---- */

static uint64_t count_phases(const bt_sweep *sweep)
{
    return sweep->phases.last - sweep->phases.first + 1;
}

static uint64_t count_values(const bt_machine_option *option)
{
    uint64_t count = 1;
    for (const char *c = option->values; *c; c++)
        count += *c == '|';
    return count;
}

static bool is_given(const bt_sweep *sweep, const bt_machine_option *option)
{
    size_t length = strlen(option->name);
    for (size_t i = 0; i < sweep->fixed_count; i++)
        if (strcspn(sweep->setup.options[i], "=") == length &&
            strncmp(sweep->setup.options[i], option->name, length) == 0)
            return true;
    return false;
}

void bt_sweep_plan(bt_sweep *sweep, const bt_machine *machine, const bt_setup *setup)
{
    sweep->setup = setup ? *setup : (bt_setup){0};
    sweep->fixed_count = sweep->varied_count = 0;
    while (sweep->fixed_count < BT_MOST_OPTIONS && sweep->setup.options[sweep->fixed_count])
        sweep->fixed_count++;
    sweep->runs = count_phases(sweep);
    if (!machine || sweep->setup.state.bytes)
        return;
    for (const bt_machine_option *option = machine->options; option->name; option++) {
        if (option->varies && !is_given(sweep, option) &&
            sweep->fixed_count + sweep->varied_count < BT_MOST_OPTIONS) {
            sweep->varied[sweep->varied_count++] = option;
            sweep->runs *= count_values(option);
        }
    }
}

/* A run's number counts through the phases first, and then through each option's values. */
static uint32_t delay_of(const bt_sweep *sweep, uint64_t run)
{
    return (uint32_t)(sweep->phases.first + run % count_phases(sweep));
}

void bt_sweep_variation(const bt_sweep *sweep, uint64_t run, bt_variation *variation)
{
    variation->delay_clocks = delay_of(sweep, run);
    variation->setup = sweep->setup;
    variation->option_count = sweep->varied_count;
    run /= count_phases(sweep);
    for (size_t i = 0; i < sweep->varied_count; i++) {
        const bt_machine_option *option = sweep->varied[i];
        const char *value = option->values;
        for (uint64_t skip = run % count_values(option); skip; skip--)
            value = strchr(value, '|') + 1;
        run /= count_values(option);
        snprintf(variation->options[i], BT_OPTION_BYTES, "%s=%.*s", option->name,
                 (int)strcspn(value, "|"), value);
        variation->setup.options[sweep->fixed_count + i] = variation->options[i];
    }
}

/* ---- Running ---- */

bt_status bt_sweep_run(const bt_sweep *sweep, uint64_t run, bt_board *board, bt_landings *landings)
{
    if (delay_of(sweep, run))
        bt_board_delay_cpu(board, delay_of(sweep, run));
    bt_landing_watch watch = {.landings = landings, .run = run, .frames = sweep->frames};
    bt_listener_id listener =
        bt_board_add_listener(board, 1 << BT_EVENT_WRITE, bt_landing_watch_add, &watch);
    if (listener < 0)
        return BT_MISBUILT;
    uint64_t length = larger(sweep->length, sweep->frames.last + 1);
    while (bt_board_frames(board) < length && bt_board_status(board) == BT_RUNNING &&
           !(sweep->should_stop && sweep->should_stop(sweep->context)))
        bt_board_run(board, BT_NEVER, bt_board_frames(board) + 1);
    bt_board_remove_listener(board, listener);
    return bt_board_status(board);
}

void bt_landings_merge(bt_landings *landings, const bt_landings *more)
{
    for (size_t i = 0; i < more->count; i++)
        bt_landings_add(landings, &more->list[i]);
    landings->overflowed |= more->overflowed;
}

/* ---- The verdict ---- */

bool bt_sweep_next_write(const bt_sweep *sweep, const bt_landings *landings, bt_swept_write *write)
{
    const bt_landing *first = write->first ? write->first + write->count : landings->list;
    const bt_landing *end = landings->list + landings->count;
    if (first == end)
        return false;
    *write = (bt_swept_write){
        .first = first, .frames = (sweep->frames.last - sweep->frames.first + 1) * sweep->runs};
    while (first + write->count < end && first[write->count].ordinal == first->ordinal)
        write->seen += first[write->count++].count;
    const bt_landing *last = &first[write->count - 1];
    bool is_regular = last->line == first->line && write->seen == write->frames;
    write->jitter = is_regular ? last->dot - first->dot : BT_UNSTABLE;
    return true;
}

uint64_t bt_sweep_jitter(const bt_sweep *sweep, const bt_landings *landings)
{
    uint64_t most = landings->count && !landings->overflowed ? 0 : BT_UNSTABLE;
    for (bt_swept_write write = {0}; bt_sweep_next_write(sweep, landings, &write);)
        most = larger(most, write.jitter);
    return most;
}
