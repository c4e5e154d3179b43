/* Each CPU mounted on a board with each CPU. The two programs pass a number to and fro. */
#include "small_board.h"

#include <string.h>

enum { MAIN_HZ = 7000000, MAIN_TICKS = 2, SECOND_HZ = 5000000, SECOND_TICKS = 3 };
enum { REQUEST_TICKS = 6, HOLD_TICKS = 20, END = 30000 };

static cpu_kind main_kind, second_kind;
static bt_connector_config connection;
static bt_board *second;
static heard_accesses heard;
static heard_events events;

/* The second CPU's INPUT is the main one's OUTPUT, and the other way round. */
static uint32_t crossed(void *context, unsigned reg, bool write)
{
    (void)context, (void)write;
    return INPUT + (reg ^ 1);
}

static void prepare_second(void)
{
    second = small_board(second_kind, SECOND_HZ, SECOND_TICKS);
    bt_chip_id out = bt_board_add_chip(second, "out", &bt_connector_type, &connection);
    bt_board_map_chip(second, out, &(bt_region){.first = INPUT, .last = OUTPUT});
}

static bt_board *mount_second(void)
{
    bt_board *board = small_board(main_kind, MAIN_HZ, MAIN_TICKS);
    add_shared_memory(board);
    bt_board_mount(board, "second", second);
    heard.count = events.count = 0;
    return board;
}

static bt_board *build(void)
{
    prepare_second();
    return mount_second();
}

/* Sets the next pair of CPUs, and whether they wait for each other. Returns false after the last.
 */
static bool choose(unsigned number)
{
    bool waits = number % 2;
    main_kind = number / 2 % CPU_KINDS;
    second_kind = number / 2 / CPU_KINDS;
    connection = (bt_connector_config){crossed, NULL, waits * REQUEST_TICKS, waits * HOLD_TICKS};
    return second_kind < CPU_KINDS;
}

/* The second CPU runs ahead on a guess at what it will read, which is wrong whenever the main one
 * writes meanwhile. */
TEST(each_cpu_reads_what_the_other_wrote_last)
{
    for (unsigned number = 0; choose(number); number++) {
        bt_board *board = build();
        bt_board_add_tap(board, &(bt_tap){INPUT, 2, BT_TAP_READ | BT_TAP_WRITE | BT_TAP_MASTERS, 0,
                                          hear_access, &heard});
        assert_int_equal(bt_board_run(board, END, BT_NEVER), BT_RUNNING);
        uint8_t memory[2] = {0};
        uint8_t last_read[2] = {0};
        for (const bt_access *a = heard.list; a < heard.list + heard.count; a++) {
            bool is_second = a->master == 0;
            assert_int_equal(a->address - INPUT, a->write ^ is_second);
            if (a->write)
                assert_int_equal(memory[a->address - INPUT] = (uint8_t)a->value,
                                 (uint8_t)(last_read[is_second] + 1));
            else
                assert_int_equal(last_read[is_second] = (uint8_t)a->value,
                                 memory[a->address - INPUT]);
        }
        assert_true(heard.count > 300);
        assert_int_not_equal(memory[0] | memory[1], 0);
        bt_board_destroy(board);
    }
}

TEST(a_second_cpu_that_never_waits_keeps_the_time_that_it_has_alone)
{
    for (unsigned number = 0; choose(number); number += 2) {
        bt_board *alone = small_board(second_kind, SECOND_HZ, SECOND_TICKS);
        bt_board_map_nothing(alone, &(bt_region){.first = INPUT, .last = OUTPUT});
        bt_board *board = build();
        for (bt_time tick = 7; tick < END; tick += 371) {
            bt_board_run(board, tick, BT_NEVER);
            bt_board_run(alone, tick * SECOND_HZ / MAIN_HZ, BT_NEVER);
            assert_int_equal(bt_board_peek_register(board, 0, TURNS),
                             bt_board_memory(alone, 0)[TURNS]);
        }
        assert_int_not_equal(bt_board_memory(alone, 0)[TURNS], 0);
        bt_board_destroy(alone);
        bt_board_destroy(board);
    }
}

TEST(each_access_that_takes_the_bus_is_reported_as_a_theft)
{
    for (unsigned number = 1; choose(number); number += 2) {
        bt_board *board = build();
        bt_board_add_tap(board, &(bt_tap){INPUT, 2, BT_TAP_READ | BT_TAP_WRITE | BT_TAP_MASTERS, 0,
                                          hear_access, &heard});
        bt_board_listen(board, 1 << BT_EVENT_STOLEN, hear_event, &events);
        bt_board_run(board, END, BT_NEVER);
        size_t crossings = 0;
        for (size_t i = 0; i < heard.count; i++)
            crossings += heard.list[i].master == 0;
        assert_true(crossings > 100);
        assert_in_range(events.count, crossings - 1, crossings);
        for (size_t i = 0; i < events.count; i++) {
            assert_string_equal(events.list[i].chip, "second");
            assert_true(events.list[i].value >= HOLD_TICKS);
        }
        bt_board_destroy(board);
    }
}

TEST(slices_and_saved_states_change_nothing)
{
    for (unsigned number = 0; choose(number); number++)
        assert_relay_changes_nothing(build, 6000);
}

static bt_board *build_with_second_as_memory(void)
{
    prepare_second();
    bt_board *board = small_board(main_kind, MAIN_HZ, MAIN_TICKS);
    bt_chip_id mount = bt_board_mount(board, "second", second);
    bt_board_map_chip(board, mount, &(bt_region){.first = INPUT, .last = OUTPUT, .offset = TURNS});
    return board;
}

/* The main CPU copies the second one's count of turns, plus one, to the byte after it. The second
 * CPU's own accesses come round to the mount, where they find nothing. */
TEST(the_mounts_registers_are_the_bytes_on_the_second_bus)
{
    for (unsigned number = 0; choose(number); number += 2) {
        bt_board *board = build_with_second_as_memory();
        bt_board_run(board, END, BT_NEVER);
        uint32_t turns = bt_board_peek_register(board, 0, TURNS);
        assert_int_not_equal(turns, 0);
        assert_in_range((uint8_t)(turns + 1 - bt_board_peek_register(board, 0, TURNS + 1)), 0, 5);
        bt_board_destroy(board);
        assert_relay_changes_nothing(build_with_second_as_memory, 3000);
    }
}

/* A latch has one output, which is the low bit of the last byte written, and notes when its one
 * input last rose. */
typedef struct {
    bt_time rose;
    bool input, output;
} latch;

static void latch_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now, (void)reg;
    ((latch *)chip)->output = value & 1;
}

static uint32_t latch_outputs(const void *chip)
{
    return ((const latch *)chip)->output;
}

static void latch_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    latch *l = chip;
    (void)pin;
    l->rose = level && !l->input ? now : l->rose;
    l->input = level;
}

static const bt_chip_type latch_type = {.name = "latch",
                                        .size = sizeof(latch),
                                        .write = latch_write,
                                        .outputs = latch_outputs,
                                        .set_pin = latch_set_pin};

/* The second 6502 is held by RDY until tick 700, which is its clock 167. It stops in the first
 * cycle of its reset, which has 7. Its first store, of 1, is then the twelfth cycle of its program.
 */
TEST(pins_lead_both_ways_on_their_ticks)
{
    enum { READY = 3, DONE = 5, STORE_CLOCK = 167 + 7 + 11 };
    second = small_board(M6502, SECOND_HZ, SECOND_TICKS);
    bt_chip_id out = bt_board_add_chip(second, "out", &bt_connector_type, NULL);
    bt_chip_id sender = bt_board_add_chip(second, "sender", &latch_type, NULL);
    bt_board_map_chip(second, sender, &(bt_region){.first = OUTPUT, .last = OUTPUT});
    add_shared_memory(second);
    bt_board_wire(second, sender, 0, out, DONE, NULL);
    bt_board_wire_irq(second, out, READY, &(bt_irq){.level = BT_LEVEL_RDY});
    main_kind = M68K;
    bt_board *board = mount_second();
    bt_chip_id receiver = bt_board_add_chip(board, "receiver", &latch_type, NULL);
    bt_board_wire(board, 0, DONE, receiver, 0, NULL);
    bt_board_set_pin(board, 0, READY, true);
    bt_board_run(board, 700, BT_NEVER);
    bt_board_set_pin(board, 0, READY, false);
    bt_board_run(board, END, BT_NEVER);
    assert_int_equal(((const latch *)bt_board_chip(board, receiver))->rose,
                     (bt_time)STORE_CLOCK * SECOND_TICKS * MAIN_HZ / SECOND_HZ);
    bt_board_destroy(board);
}

TEST(a_second_cpu_that_halts_stops_the_run_when_the_main_one_gets_there)
{
    enum { JAM = 0x02, JMP_ADDRESS = 12, JAM_CLOCK = 7 + 18 };
    choose(2 * CPU_KINDS * M6502);
    prepare_second();
    bt_board_memory(second, 0)[JMP_ADDRESS] = JAM;
    bt_board *board = mount_second();
    bt_time jam_tick = (bt_time)JAM_CLOCK * SECOND_TICKS * MAIN_HZ / SECOND_HZ;
    assert_int_equal(bt_board_run(board, jam_tick, BT_NEVER), BT_RUNNING);
    assert_int_equal(bt_board_run(board, END, BT_NEVER), BT_CRASHED);
    assert_string_equal(bt_board_message(board),
                        "second: JAM: the 6502 has halted on opcode $02 at $000C");
    assert_in_range(bt_board_time(board), jam_tick, jam_tick + 20);
    bt_board_destroy(board);
}

static void assert_misbuilt(const char *reason)
{
    bt_board *board = mount_second();
    assert_int_equal(bt_board_status(board), BT_MISBUILT);
    assert_non_null(strstr(bt_board_message(board), reason));
    bt_board_destroy(board);
}

TEST(a_board_that_cannot_be_mounted_is_refused_with_the_reason)
{
    choose(0);
    second = small_board(Z80, SECOND_HZ, 1);
    assert_misbuilt("needs a connector");
    prepare_second();
    bt_board_run(second, 1, BT_NEVER);
    assert_misbuilt("before either has run");
    second = build();
    bt_board_add_chip(second, "out", &bt_connector_type, NULL);
    assert_misbuilt("a mount of its own");
    second = NULL;
    assert_misbuilt("out of memory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_cpu_reads_what_the_other_wrote_last),
        cmocka_unit_test(a_second_cpu_that_never_waits_keeps_the_time_that_it_has_alone),
        cmocka_unit_test(each_access_that_takes_the_bus_is_reported_as_a_theft),
        cmocka_unit_test(slices_and_saved_states_change_nothing),
        cmocka_unit_test(the_mounts_registers_are_the_bytes_on_the_second_bus),
        cmocka_unit_test(pins_lead_both_ways_on_their_ticks),
        cmocka_unit_test(a_second_cpu_that_halts_stops_the_run_when_the_main_one_gets_there),
        cmocka_unit_test(a_board_that_cannot_be_mounted_is_refused_with_the_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
