/* A state that was saved before its board had gained a part, a field or a name. */
#include "slicing.h"
#include "small_board.h"

#include <beamtick/mfp.h>

#include <string.h>

enum { HZ = 1000000, POWER_ON_LIMIT = 7, Z80_TURN_CLOCKS = 61 };

/* The first release of this chip had `count` and `tenths`. The second has `hundredths` for the
 * latter, and also `limit`. */
typedef struct {
    uint8_t count, tenths, limit;
    uint16_t hundredths;
} meter;

static void meter_init(void *chip, const void *config)
{
    (void)config;
    ((meter *)chip)->limit = POWER_ON_LIMIT;
}

static void meter_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now, (void)reg;
    *(meter *)chip = (meter){(uint8_t)value, (uint8_t)value, (uint8_t)value, (uint16_t)value};
}

static void meter_upgrade(void *chip, const bt_saved_fields *saved)
{
    uint64_t tenths;
    if (saved->get(saved->context, "tenths", 0, &tenths))
        ((meter *)chip)->hundredths = (uint16_t)(10 * tenths);
}

static const bt_chip_type old_meter = {
    .name = "meter",
    .size = sizeof(meter),
    .fields = (const bt_field[]){BT_FIELD(meter, count), BT_FIELD(meter, tenths), {0}},
    .write = meter_write,
};

static const bt_chip_type new_meter = {
    .name = "meter",
    .size = sizeof(meter),
    .fields = (const bt_field[]){BT_FIELD(meter, count),
                                 BT_FIELD(meter, limit),
                                 BT_FIELD_TO(meter, hundredths, 999),
                                 {0}},
    .init = meter_init,
    .write = meter_write,
    .upgrade = meter_upgrade,
};

static bt_board *with_meter(const bt_chip_type *type, uint32_t value)
{
    bt_board *board = small_board(M6502, HZ, 1);
    bt_board_write_register(board, bt_board_add_chip(board, "meter", type, NULL), 0, value);
    return board;
}

/* Hands the state over, and destroys both boards. */
static void assert_refused(bt_board *from, bt_board *to, const char *reason)
{
    const char *error = hand_over(from, to);
    if (!strstr(error, reason))
        fail_msg("'%s' lacks '%s'", error, reason);
    bt_board_destroy(from);
    bt_board_destroy(to);
}

TEST(a_new_field_is_as_at_power_on_and_a_chip_converts_its_own_old_ones)
{
    bt_board *old = with_meter(&old_meter, 5);
    bt_board *grown = with_meter(&new_meter, 99);
    assert_string_equal(hand_over(old, grown), "");
    const meter *loaded = bt_board_chip(grown, 0);
    assert_int_equal(loaded->count, 5);
    assert_int_equal(loaded->limit, POWER_ON_LIMIT);
    assert_int_equal(loaded->hundredths, 50);
    bt_board_destroy(old);
    bt_board_destroy(grown);
}

TEST(a_state_is_refused_if_anything_in_it_would_be_lost_or_out_of_range)
{
    bt_chip_type forgetful = new_meter;
    forgetful.upgrade = NULL;
    assert_refused(with_meter(&old_meter, 5), with_meter(&forgetful, 0), "chip meter differs");
    assert_refused(with_meter(&new_meter, 5), with_meter(&old_meter, 0), "chip meter differs");
    assert_refused(with_meter(&old_meter, 100), with_meter(&new_meter, 0), "out of range");
    assert_refused(with_meter(&old_meter, 5), small_board(M6502, HZ, 1), "it has a chip meter");
}

/* Adds memories of the names in a string, each filled with its letter. A dash has no name. */
static bt_board *with_memories(const char *letters, size_t size)
{
    static const char *const names[] = {"a", "b", "c"};
    bt_board *board = small_board(M6502, HZ, 1);
    for (; *letters; letters++) {
        bt_memory_id id = *letters == '-'
                              ? bt_board_add_memory(board, size)
                              : bt_board_add_named_memory(board, names[*letters - 'a'], size);
        memset(bt_board_memory(board, id), *letters + (int)size, size);
    }
    return board;
}

static void assert_memory(bt_board *board, const char *name, const uint8_t bytes[2])
{
    assert_memory_equal(bt_board_memory(board, bt_board_find_memory(board, name)), bytes, 2);
}

TEST(a_memory_is_found_by_its_name_or_else_by_its_number_and_may_have_grown)
{
    bt_board *old = with_memories("-b", 1);
    bt_board *grown = with_memories("acb", 2);
    assert_string_equal(hand_over(old, grown), "");
    assert_memory(grown, "a", (const uint8_t[]){'-' + 1, 'a' + 2});
    assert_memory(grown, "b", (const uint8_t[]){'b' + 1, 'b' + 2});
    assert_memory(grown, "c", (const uint8_t[]){'c' + 2, 'c' + 2});
    bt_board_destroy(grown);
    assert_refused(with_memories("-b", 2), old, "differs");
}

/* Adds a chip, a wire, a memory and a second CPU that none of the programs uses. */
static bt_board *open_grown_machine(const char *path)
{
    bt_board *board = open_program(path);
    bt_chip_id mfp =
        bt_board_add_chip(board, "new-timer", &bt_mfp_type, &(bt_mfp_config){.xtal = {1, 16}});
    bt_board_wire_irq(board, mfp, BT_MFP_IRQ, &(bt_irq){.level = 1, .delay_ticks = 4});
    bt_board_add_named_memory(board, "new-ram", 100);
    bt_board *second = small_board(Z80, HZ, 1);
    add_shared_memory(second);
    bt_board_add_chip(second, "out", &bt_connector_type, NULL);
    bt_board_mount(board, "new-cpu", second);
    assert_string_equal(bt_board_message(board), "");
    return board;
}

TEST(each_machine_that_gains_parts_goes_on_from_an_older_state_as_it_would_have)
{
    static const char *const paths[] = {"tests/bench/atari-st.prg", "tests/bench/c64.prg",
                                        "tests/bench/megadrive.bin",
                                        "docs/examples/neogeo/ground.bin", "tests/bench/ps1.exe"};
    static heard_events heard[2];
    for (size_t i = 0; i < COUNT(paths); i++) {
        bt_board *boards[] = {open_program(paths[i]), open_grown_machine(paths[i])};
        bt_board_run(boards[0], BT_NEVER, 3);
        bt_board_run(boards[0], bt_board_time(boards[0]) + 12345, BT_NEVER);
        assert_string_equal(hand_over(boards[0], boards[1]), "");
        bt_chip_id second = bt_board_find_chip(boards[1], "new-cpu");
        assert_int_equal(bt_board_peek_register(boards[1], second, TURNS), 0);
        bt_time millisecond = bt_board_configuration(boards[0])->ticks_per_second / 1000;
        for (size_t b = 0; b < 2; b++)
            bt_board_run(boards[b], bt_board_time(boards[b]) + millisecond, BT_NEVER);
        assert_int_equal(bt_board_peek_register(boards[1], second, TURNS), 1000 / Z80_TURN_CLOCKS);
        for (size_t b = 0; b < 2; b++) {
            heard[b].count = 0;
            bt_board_listen(boards[b], BT_ALL_EVENTS, hear_event, &heard[b]);
            assert_int_equal(bt_board_run(boards[b], BT_NEVER, 5), BT_RUNNING);
        }
        assert_true(heard[0].count > 100);
        assert_int_equal(heard[0].count, heard[1].count);
        for (size_t e = 0; e < heard[0].count; e++)
            assert_int_equal(heard[0].list[e].tick, heard[1].list[e].tick);
        assert_refused(boards[1], boards[0], "and this one has none");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_field_is_as_at_power_on_and_a_chip_converts_its_own_old_ones),
        cmocka_unit_test(a_state_is_refused_if_anything_in_it_would_be_lost_or_out_of_range),
        cmocka_unit_test(a_memory_is_found_by_its_name_or_else_by_its_number_and_may_have_grown),
        cmocka_unit_test(
            each_machine_that_gains_parts_goes_on_from_an_older_state_as_it_would_have),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
