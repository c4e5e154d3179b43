/* Taps and listeners, and what a running board does with a bad call. */
#include "slicing.h"
#include "small_board.h"

enum { HZ = 1000000 };

static heard_accesses heard;

static bt_board *build(cpu_kind kind)
{
    bt_board *board = small_board(kind, HZ, 1);
    add_shared_memory(board)[0] = 41;
    heard.count = 0;
    return board;
}

static void run_on(bt_board *board)
{
    assert_int_equal(bt_board_run(board, bt_board_time(board) + 1000, BT_NEVER), BT_RUNNING);
}

/* The clocks are the sums of those in the three CPUs' manuals. */
TEST(a_tap_hears_each_access_of_its_kinds_on_its_clock)
{
    static const bt_time turn_clocks[] = {[M68K] = 54, [M6502] = 21, [Z80] = 61};
    for (cpu_kind kind = 0; kind < CPU_KINDS; kind++) {
        bt_board *board = build(kind);
        bt_board_add_tap(board,
                         &(bt_tap){INPUT, 2, BT_TAP_READ | BT_TAP_WRITE, 0, hear_access, &heard});
        run_on(board);
        assert_true(heard.count > 20);
        for (size_t i = 0; i < heard.count; i++) {
            const bt_access *access = &heard.list[i];
            assert_int_equal(access->write, i % 2);
            assert_int_equal(access->address, INPUT + i % 2);
            assert_int_equal(access->value, 41 + i % 2);
            assert_int_equal(access->bytes, 1);
            assert_int_equal(access->master, -1);
            if (i >= 2 && kind != R3000)
                assert_int_equal(access->tick - access[-2].tick, turn_clocks[kind]);
        }
        bt_board_destroy(board);
    }
}

static bt_board *peeked_board;

static void note_what_memory_holds(void *context, const bt_access *access)
{
    uint8_t *held = context;
    if (*held == UINT8_MAX)
        bt_board_peek(peeked_board, access->address, held, 1);
}

TEST(one_kind_of_tap_comes_before_a_write_and_another_after)
{
    for (cpu_kind kind = 0; kind < CPU_KINDS; kind++) {
        uint8_t before = UINT8_MAX;
        uint8_t after = UINT8_MAX;
        bt_board *board = peeked_board = build(kind);
        bt_board_add_tap(board,
                         &(bt_tap){OUTPUT, 1, BT_TAP_WRITTEN, 0, note_what_memory_holds, &after});
        bt_board_add_tap(board,
                         &(bt_tap){OUTPUT, 1, BT_TAP_WRITE, 0, note_what_memory_holds, &before});
        run_on(board);
        assert_int_equal(before, 0);
        assert_int_equal(after, 42);
        bt_board_destroy(board);
    }
}

/* Whether the tap hears anything in a further run, and if so only of that address. */
static bool hears_only(bt_board *board, uint32_t address)
{
    heard.count = 0;
    run_on(board);
    for (size_t i = 0; i < heard.count; i++)
        assert_int_equal(heard.list[i].address, address);
    return heard.count;
}

TEST(a_tap_can_be_moved_kept_to_a_bank_and_removed_and_changes_no_state)
{
    for (cpu_kind kind = 0; kind < CPU_KINDS; kind++) {
        bt_board *board = build(kind);
        bt_tap_id tap = bt_board_add_tap(
            board, &(bt_tap){OUTPUT, 1, BT_TAP_WRITE, 1 << 0, hear_access, &heard});
        assert_true(hears_only(board, OUTPUT));
        assert_true(bt_board_move_tap(board, tap, TURNS, 1));
        assert_true(hears_only(board, TURNS));
        bt_board_select_bank(board, 1);
        assert_false(hears_only(board, TURNS));
        bt_board_select_bank(board, 0);
        assert_true(hears_only(board, TURNS));
        assert_true(bt_board_remove_tap(board, tap));
        assert_false(hears_only(board, TURNS));
        bt_board *untapped = build(kind);
        bt_board_run(untapped, bt_board_time(board), BT_NEVER);
        assert_int_equal(bt_board_state_hash(board), bt_board_state_hash(untapped));
        bt_board_destroy(untapped);
        bt_board_destroy(board);
    }
}

static void assert_same_events(const heard_events *a, const heard_events *b)
{
    assert_true(a->count > 0);
    assert_int_equal(a->count, b->count);
    for (size_t i = 0; i < a->count; i++) {
        assert_int_equal(a->list[i].kind, b->list[i].kind);
        assert_int_equal(a->list[i].tick, b->list[i].tick);
        assert_int_equal(a->list[i].source, b->list[i].source);
    }
}

TEST(each_of_several_listeners_hears_what_it_would_alone)
{
    static const unsigned kinds[] = {BT_INTERRUPT_EVENTS, 1 << BT_EVENT_WRITE, BT_STEP_EVENTS};
    static heard_events together[COUNT(kinds)];
    static heard_events alone[COUNT(kinds)];
    bt_board *board = open_program("docs/examples/atari-st/bars.prg");
    bt_listener_id id = -1;
    for (size_t i = 0; i < COUNT(kinds); i++)
        id = bt_board_add_listener(board, kinds[i], hear_event, &together[i]);
    bt_board_run(board, BT_NEVER, 2);
    for (size_t i = 0; i < COUNT(kinds); i++) {
        bt_board *other = open_program("docs/examples/atari-st/bars.prg");
        bt_board_listen(other, kinds[i], hear_event, &alone[i]);
        bt_board_run(other, BT_NEVER, 2);
        bt_board_destroy(other);
        assert_same_events(&together[i], &alone[i]);
    }
    assert_true(bt_board_remove_listener(board, id));
    assert_false(bt_board_remove_listener(board, id));
    together[0].count = together[2].count = 0;
    bt_board_run(board, BT_NEVER, 3);
    assert_true(together[0].count > 0);
    assert_int_equal(together[2].count, 0);
    bt_board_destroy(board);
}

TEST(the_r3000s_rfe_is_traced_as_a_return)
{
    static heard_events events;
    bt_board *board = open_program("docs/examples/ps1/raster.exe");
    bt_board_run_to_interrupt(board, BT_NEVER);
    bt_board_listen(board, 1 << BT_EVENT_INSTRUCTION, hear_event, &events);
    bt_board_run(board, bt_board_time(board) + 100000, BT_NEVER);
    unsigned returns = 0;
    for (const bt_event *event = events.list; event < events.list + events.count; event++) {
        char text[BT_INSTRUCTION_TEXT_BYTES];
        bt_board_disassemble(board, event->address, text, sizeof text);
        bool is_rfe = text[0] == 'r' && text[1] == 'f';
        assert_int_equal(is_rfe, (event->flags & BT_RETURNS) != 0);
        returns += is_rfe;
    }
    assert_true(returns > 0);
    bt_board_destroy(board);
}

TEST(a_running_board_refuses_a_bad_call_and_goes_on)
{
    enum { NO_CHIP = 99 };
    bt_board *board = open_program("docs/examples/megadrive/water.bin");
    bt_board_run(board, BT_NEVER, 1);
    uint64_t hash = bt_board_state_hash(board);
    assert_false(bt_board_set_pin(board, NO_CHIP, 0, true));
    assert_false(bt_board_write_register(board, NO_CHIP, 0, 0));
    assert_false(bt_board_script(board, &(bt_pin_change){.frame = 5, .chip = NO_CHIP}, 1));
    assert_false(bt_board_select_bank(board, BT_BANKS));
    assert_false(bt_board_move_tap(board, 0, 0, 1));
    assert_int_equal(bt_board_add_tap(board, &(bt_tap){.count = 1}), -1);
    for (unsigned i = 0; i <= BT_MOST_TRACED_RANGES; i++)
        assert_int_equal(bt_board_trace_writes(board, 0xFF0000 + i, 1), i < BT_MOST_TRACED_RANGES);
    for (bt_chip_id chip = 0; bt_board_chip(board, chip); chip++)
        for (unsigned reg = 1; reg; reg *= 2) /* the sanitizers see a read out of bounds */
            bt_board_peek_register(board, chip, reg + 6);
    assert_int_equal(bt_board_state_hash(board), hash);
    assert_string_equal(hand_over(board, board), "");
    assert_int_equal(bt_board_run(board, BT_NEVER, 2), BT_RUNNING);
    bt_board_destroy(board);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tap_hears_each_access_of_its_kinds_on_its_clock),
        cmocka_unit_test(one_kind_of_tap_comes_before_a_write_and_another_after),
        cmocka_unit_test(a_tap_can_be_moved_kept_to_a_bank_and_removed_and_changes_no_state),
        cmocka_unit_test(each_of_several_listeners_hears_what_it_would_alone),
        cmocka_unit_test(the_r3000s_rfe_is_traced_as_a_return),
        cmocka_unit_test(a_running_board_refuses_a_bad_call_and_goes_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
