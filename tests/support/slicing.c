#include "slicing.h"

#include "testing.h"

#include <beamtick/frontend.h>

#include <stdio.h>
#include <stdlib.h>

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

bt_board *open_program(const char *path)
{
    char error[BT_ERROR_BYTES];
    bt_setup setup = {.program = repository_file(path)};
    bt_board *board = bt_machine_open(bt_machine_for(&setup.program), &setup, error);
    assert_string_equal(error, "");
    return board;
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

/* The board that is left behind runs on, so that nothing in it is right when it takes over. */
static uint64_t run_in_relay(const char *machine, const bt_setup *setup, bt_time ticks,
                             uint64_t *seed)
{
    enum { HANDOVERS = 40 };
    char error[BT_ERROR_BYTES];
    bt_board *boards[2] = {bt_machine_open(bt_machine_find(machine), setup, error)};
    size_t size = bt_board_state_size(boards[0]);
    uint8_t *saved = malloc(size);
    for (unsigned turn = 0; turn < HANDOVERS; turn++) {
        bt_board *from = boards[turn % 2];
        bt_board **to = &boards[!(turn % 2)];
        bt_time stride = turn % 3 ? 2 * ticks / HANDOVERS : 50;
        bt_board_run(from, bt_earlier(bt_board_time(from) + random_below(seed, stride), ticks),
                     BT_NEVER);
        assert_true(bt_board_save(from, saved, size));
        if (*to)
            bt_board_restore(*to, saved, size, error);
        else
            *to = bt_machine_open(NULL,
                                  &(bt_setup){.state = {saved, size, NULL},
                                              .presses = setup->presses,
                                              .press_count = setup->press_count},
                                  error);
        assert_string_equal(error, "");
        assert_int_equal(bt_board_state_hash(*to), bt_board_state_hash(from));
        bt_board_draw(boards[1]);
        bt_board_run(from, bt_board_time(from) + random_below(seed, stride), BT_NEVER);
    }
    bt_board_run(boards[0], ticks, BT_NEVER);
    uint64_t hash = bt_board_state_hash(boards[0]);
    bt_board_destroy(boards[0]);
    bt_board_destroy(boards[1]);
    free(saved);
    return hash;
}

/* Short stretches are stepped through, with every access watched. */
static uint64_t run_with_pauses(const char *machine, const bt_setup *setup, bt_time ticks,
                                uint64_t *seed)
{
    enum { STRETCHES = 10, STEPS = 100 };
    char error[BT_ERROR_BYTES];
    bt_board *board = bt_machine_open(bt_machine_find(machine), setup, error);
    for (unsigned stretch = 1; stretch <= STRETCHES; stretch++) {
        bt_board_set_breakpoint(board, 0, UINT32_MAX, BT_ON_READ | BT_ON_WRITE);
        for (unsigned i = 0; i < STEPS; i++)
            bt_board_step(board, bt_earlier(bt_board_time(board) + 1000, ticks));
        bt_board_set_breakpoint(board, 0, 0, 0);
        bt_board_run(board, ticks * stretch / STRETCHES - random_below(seed, ticks / STRETCHES),
                     BT_NEVER);
    }
    bt_board_run(board, ticks, BT_NEVER);
    uint64_t hash = bt_board_state_hash(board);
    bt_board_destroy(board);
    return hash;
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
    assert_int_equal(run_with_pauses(machine, setup, ticks, &seed), whole.state);
    assert_int_equal(run_in_relay(machine, setup, ticks, &seed), whole.state);
}
