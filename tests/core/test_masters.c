/* A chip that takes the bus, on a board with each CPU. */
#include "small_board.h"

enum { HZ = 3000000, CPU_TICKS = 3, HOLD_CLOCKS = 100, HOLD_TICKS = HOLD_CLOCKS * CPU_TICKS };
enum { SOURCE = 0x3000, TARGET = 0x3002, END = 4000 };

/* Every `period` ticks from `next` on, it takes the bus and copies a word. */
typedef struct {
    bt_time next, held_until, period;
    bt_board *board;
} copier;

static void copier_init(void *chip, const void *config)
{
    *(copier *)chip = *(const copier *)config;
}

static void copier_run(void *chip, bt_time until)
{
    for (copier *c = chip; c->next <= until; c->next += c->period) {
        uint32_t word = bt_board_master_read(c->board, 0, c->next, SOURCE, 2);
        bt_board_master_write(c->board, 0, c->next, TARGET, 2, word);
        c->held_until = c->next + HOLD_TICKS;
    }
}

static bt_time copier_next_event(const void *chip)
{
    return ((const copier *)chip)->next;
}

static bt_time copier_holds_bus(const void *chip)
{
    return ((const copier *)chip)->held_until;
}

static const bt_chip_type copier_type = {
    .name = "copier",
    .size = sizeof(copier),
    .fields = (const bt_field[]){BT_FIELD(copier, next), BT_FIELD(copier, held_until), {0}},
    .init = copier_init,
    .run = copier_run,
    .next_event = copier_next_event,
    .holds_bus = copier_holds_bus,
};

static cpu_kind kind;
static heard_accesses heard;
static heard_events events;

static bt_board *build(bt_time first, bt_time period)
{
    bt_board *board = small_board(kind, HZ, CPU_TICKS);
    add_shared_memory(board);
    bt_board_add_chip(board, "dma", &copier_type, &(copier){first, 0, period, board});
    heard.count = events.count = 0;
    return board;
}

/* Returns the tick of the tenth write to OUTPUT. */
static bt_time run_with_theft_at(bt_time tick)
{
    bt_board *board = build(tick, HZ);
    bt_board_add_tap(board, &(bt_tap){OUTPUT, 1, BT_TAP_WRITE, 0, hear_access, &heard});
    bt_board_add_listener(board, 1 << BT_EVENT_STOLEN, hear_event, &events);
    assert_int_equal(bt_board_run(board, END, BT_NEVER), BT_RUNNING);
    bt_board_destroy(board);
    assert_true(heard.count >= 10);
    return heard.list[9].tick;
}

/* A 68000 or a Z80 ends its bus cycle, and what it does without the bus, in the master's time. */
TEST(the_cpu_is_held_up_for_as_long_as_the_master_has_the_bus_and_the_theft_is_reported)
{
    static const bt_time most_clocks_saved[] = {[M68K] = 5, [M6502] = 0, [Z80] = 3, [R3000] = 0};
    for (kind = 0; kind < CPU_KINDS; kind++) {
        bt_time undisturbed = run_with_theft_at(HZ);
        assert_int_equal(events.count, 0);
        for (bt_time tick = 120; tick < 240; tick += CPU_TICKS) {
            assert_in_range(run_with_theft_at(tick) - undisturbed,
                            HOLD_TICKS - most_clocks_saved[kind] * CPU_TICKS, HOLD_TICKS);
            assert_int_equal(events.count, 1);
            assert_string_equal(events.list[0].chip, "dma");
            assert_int_equal(events.list[0].tick, tick);
            assert_int_equal(events.list[0].value, HOLD_TICKS);
        }
    }
}

TEST(a_master_goes_through_the_map_and_is_heard_only_by_taps_that_ask_for_it)
{
    static heard_accesses cpu_only;
    for (kind = 0; kind < CPU_KINDS; kind++) {
        bt_board *board = build(600, HZ);
        bt_board_poke(board, SOURCE, (const uint8_t[]){0x12, 0x34}, 2);
        bt_tap tap = {SOURCE, 4, BT_TAP_READ | BT_TAP_WRITE, 0, hear_access, &cpu_only};
        bt_board_add_tap(board, &tap);
        tap.kinds |= BT_TAP_MASTERS;
        tap.context = &heard;
        bt_board_add_tap(board, &tap);
        bt_board_run(board, END, BT_NEVER);
        assert_memory_equal(bt_board_memory(board, 0) + TARGET, "\x12\x34", 2);
        assert_int_equal(cpu_only.count, 0);
        assert_int_equal(heard.count, 2);
        for (unsigned i = 0; i < 2; i++) {
            assert_int_equal(heard.list[i].address, i ? TARGET : SOURCE);
            assert_int_equal(heard.list[i].write, i);
            assert_int_equal(heard.list[i].master, 0);
            assert_int_equal(heard.list[i].tick, 600);
            assert_int_equal(heard.list[i].value, kind == R3000 ? 0x3412 : 0x1234);
        }
        bt_board_destroy(board);
    }
}

static bt_board *build_with_many_thefts(void)
{
    return build(100, 431);
}

TEST(slices_and_saved_states_change_no_theft)
{
    for (kind = 0; kind < CPU_KINDS; kind++)
        assert_relay_changes_nothing(build_with_many_thefts, 20000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            the_cpu_is_held_up_for_as_long_as_the_master_has_the_bus_and_the_theft_is_reported),
        cmocka_unit_test(a_master_goes_through_the_map_and_is_heard_only_by_taps_that_ask_for_it),
        cmocka_unit_test(slices_and_saved_states_change_no_theft),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
