#include "slicing.h"

#include "testing.h"

#include <stdio.h>

typedef struct {
    uint64_t state, trace, picture;
    bt_time last_tick;
} outcome;

bt_file repository_file(const char *path)
{
    static uint8_t bytes[1 << 20];
    char whole_path[4096];
    snprintf(whole_path, sizeof whole_path, "%s/%s", SOURCE_DIR, path);
    FILE *stream = fopen(whole_path, "rb");
    assert_non_null(stream);
    size_t size = fread(bytes, 1, sizeof bytes, stream);
    fclose(stream);
    return (bt_file){bytes, size, path};
}

static void digest(uint64_t *sum, uint64_t number)
{
    *sum = (*sum ^ number) * UINT64_C(0x100000001B3) + 1;
}

static void digest_event(void *context, const bt_event *event)
{
    outcome *o = context;
    const uint64_t numbers[] = {event->kind,      event->tick,     event->beam.frame,
                                event->beam.line, event->beam.dot, event->source,
                                event->address,   event->value,    event->began};
    for (size_t i = 0; i < COUNT(numbers); i++)
        digest(&o->trace, numbers[i]);
    assert_true(event->tick >= o->last_tick);
    o->last_tick = event->tick;
}

/* `seed` is NULL for a run in one piece. */
static outcome run(const char *machine, const bt_setup *setup, bt_time ticks, bool listens,
                   bool draws, uint64_t *seed)
{
    static const unsigned slice_ticks[] = {3, 10, 10, 100, 100, 1000, 5000, 40000};
    char error[BT_ERROR_BYTES];
    outcome result = {0};
    bt_board *board = bt_machine_open(bt_machine_find(machine), setup, error);
    assert_string_equal(error, "");
    bt_board_listen(board, listens ? BT_ALL_EVENTS : 0, digest_event, &result);
    const bt_picture *picture = draws ? bt_board_draw(board) : NULL;
    for (bt_time until = 0; until < ticks;) {
        until = seed ? bt_earlier(until + random_below(seed, RANDOM_OF(seed, slice_ticks)), ticks)
                     : ticks;
        bt_board_run(board, until, BT_NEVER);
    }
    result.state = bt_board_state_hash(board);
    for (uint32_t y = 0; picture && y < picture->height; y++)
        for (uint32_t x = 0; x < picture->width; x++)
            digest(&result.picture, picture->pixels[y * picture->stride + x]);
    bt_board_destroy(board);
    return result;
}

void assert_slicing_changes_nothing(const char *machine, const bt_setup *setup, bt_time ticks,
                                    uint64_t seed)
{
    outcome whole = run(machine, setup, ticks, true, true, NULL);
    assert_int_equal(run(machine, setup, ticks, false, false, NULL).state, whole.state);
    outcome listened = run(machine, setup, ticks, true, false, &seed);
    assert_int_equal(listened.state, whole.state);
    assert_int_equal(listened.trace, whole.trace);
    outcome drawn = run(machine, setup, ticks, false, true, &seed);
    assert_int_equal(drawn.state, whole.state);
    assert_int_equal(drawn.picture, whole.picture);
}
