/* A board put together through the public API: a 68000, RAM, and chips of the test's own. */
#include "testing.h"

#include <beamtick/board.h>
#include <beamtick/m68k.h>
#include <beamtick/mfp.h>

#include <string.h>

enum {
    CPU_TICKS = 3,
    CODE = 0x400,
    HANDLER = 0x800,
    STACK = 0x2000,
    ALARMS = 0x10000,
    TIMEOUT = 20
};

/* An alarm rings at a set tick, until it is acknowledged or written to. */
typedef struct {
    bt_time at;
    int vector;
    bool ringing;
    bt_time last_write, input_changed;
    bool input;
    bt_source_events events;
} alarm;

static void alarm_init(void *chip, const void *config)
{
    *(alarm *)chip = *(const alarm *)config;
}

static void alarm_run(void *chip, bt_time until)
{
    alarm *a = chip;
    if (a->at <= until) {
        a->ringing = bt_sources_fire(&a->events, a->ringing, 1, 1);
        a->at = BT_NEVER;
    }
}

static bt_time alarm_next_event(const void *chip)
{
    return ((const alarm *)chip)->at;
}

static uint32_t alarm_outputs(const void *chip)
{
    return ((const alarm *)chip)->ringing;
}

static void alarm_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)reg, (void)value;
    ((alarm *)chip)->last_write = now;
    ((alarm *)chip)->ringing = false;
}

static void alarm_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    alarm *a = chip;
    (void)pin;
    if (level != a->input)
        a->input_changed = now;
    a->input = level;
}

static int alarm_acknowledge(void *chip, bt_time now, unsigned pin)
{
    (void)now, (void)pin;
    ((alarm *)chip)->ringing = false;
    return ((alarm *)chip)->vector;
}

static int alarm_requester(const void *chip, unsigned pin)
{
    (void)chip, (void)pin;
    return 0;
}

static const bt_chip_type alarm_type = {
    .name = "alarm",
    .size = sizeof(alarm),
    .fields = (const bt_field[]){BT_FIELD(alarm, at), BT_FIELD(alarm, ringing), {0}},
    .source_names = (const char *const[]){"bell"},
    .source_count = 1,
    .init = alarm_init,
    .run = alarm_run,
    .next_event = alarm_next_event,
    .write = alarm_write,
    .set_pin = alarm_set_pin,
    .outputs = alarm_outputs,
    .acknowledge = alarm_acknowledge,
    .requester = alarm_requester,
    .events_offset = offsetof(alarm, events),
};

static bt_board *board;
static bt_memory_id ram;
static bt_event events[64];
static size_t event_count;

static void record(void *context, const bt_event *event)
{
    (void)context;
    if (event_count < COUNT(events))
        events[event_count++] = *event;
}

/* The `index`th event of a kind. */
static const bt_event *event_of(bt_event_kind kind, unsigned index)
{
    for (size_t i = 0; i < event_count; i++)
        if (events[i].kind == kind && index-- == 0)
            return &events[i];
    fail_msg("too few %s events", bt_event_kind_name(kind));
    return events;
}

static void put_words(uint32_t address, const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < 2 * count; i++)
        bt_board_memory(board, ram)[address + i] =
            (uint8_t)(i % 2 ? words[i / 2] : words[i / 2] >> 8);
}

#define PUT(address, ...) \
    put_words(address, (const uint16_t[]){__VA_ARGS__}, COUNT(((const uint16_t[]){__VA_ARGS__})))

enum { STOP = 0x4E72, BRA_BACK_6 = 0x60FA, RTE = 0x4E73, MOVE_B_D0_TO = 0x13C0 };

/* The program's first instruction starts at clock 8. Every vector leads to an RTE. */
static int build(void **state)
{
    (void)state;
    board = bt_board_create(&(bt_board_config){.cpu = &bt_board_m68k,
                                               .ticks_per_second = 3000000,
                                               .cpu_ticks = CPU_TICKS,
                                               .timeout_clocks = TIMEOUT});
    ram = bt_board_add_memory(board, STACK);
    bt_board_map_memory(board, ram, &(bt_region){.last = 0xFFFF, .period = STACK});
    for (uint32_t vector = 0; vector < 256; vector++)
        PUT(4 * vector, 0, HANDLER);
    PUT(HANDLER, RTE);
    PUT(CODE, STOP, 0x2000, BRA_BACK_6);
    bt_m68k_set(bt_board_cpu(board), BT_M68K_SSP, STACK);
    bt_m68k_jump(bt_board_cpu(board), CODE);
    event_count = 0;
    bt_board_listen(board, BT_ALL_EVENTS, record, NULL);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    bt_board_destroy(board);
    return 0;
}

static bt_chip_id add_alarm(const char *name, bt_time clock, int vector)
{
    alarm config = {.at = clock == BT_NEVER ? clock : clock * CPU_TICKS, .vector = vector};
    return bt_board_add_chip(board, name, &alarm_type, &config);
}

static const alarm *alarm_of(bt_chip_id chip)
{
    return bt_board_chip(board, chip);
}

static bt_status run_to_clock(bt_time clock)
{
    return bt_board_run(board, clock * CPU_TICKS, BT_NEVER);
}

/* STOP polls at multiples of 4 and sees what stood 2 clocks before; entry starts 4 later. */
TEST(a_vectored_interrupt_goes_through_its_events_on_the_manuals_clocks)
{
    bt_board_wire_irq(board, add_alarm("a", 102, 70), 0, &(bt_irq){.level = 3, .vectored = true});
    run_to_clock(400);
    assert_int_equal(event_count, 6);
    assert_int_equal(event_of(BT_EVENT_FIRED, 0)->tick, 102 * CPU_TICKS);
    assert_int_equal(event_of(BT_EVENT_REQUEST, 0)->tick, 102 * CPU_TICKS);
    assert_int_equal(event_of(BT_EVENT_REQUEST, 1)->value, 0);
    const bt_event *taken = event_of(BT_EVENT_TAKEN, 0);
    assert_int_equal(taken->began, 108 * CPU_TICKS);
    assert_int_equal(taken->tick, 118 * CPU_TICKS);
    assert_int_equal(taken->vector, 70);
    assert_int_equal(taken->address, CODE + 4);
    assert_string_equal(taken->name, "bell");
    assert_int_equal(event_of(BT_EVENT_HANDLER, 0)->tick, (108 + 44) * CPU_TICKS);
    assert_int_equal(event_of(BT_EVENT_HANDLER, 0)->address, HANDLER);
    assert_int_equal(event_of(BT_EVENT_RETURNED, 0)->tick, (108 + 44 + 20) * CPU_TICKS);
}

TEST(chips_that_share_a_line_are_all_served_in_the_order_of_wiring)
{
    bt_chip_id second = add_alarm("second", 100, 81);
    bt_board_wire_irq(board, add_alarm("first", 101, 80), 0,
                      &(bt_irq){.level = 2, .vectored = true});
    bt_board_wire_irq(board, second, 0, &(bt_irq){.level = 2, .vectored = true});
    run_to_clock(400);
    assert_string_equal(event_of(BT_EVENT_TAKEN, 0)->chip, "first");
    assert_int_equal(event_of(BT_EVENT_TAKEN, 1)->vector, 81);
    assert_int_equal(event_of(BT_EVENT_TAKEN, 1)->began, event_of(BT_EVENT_RETURNED, 0)->tick);
}

TEST(a_higher_level_during_entry_runs_first_and_the_lower_handler_starts_after_it)
{
    bt_board_wire_irq(board, add_alarm("low", 100, -1), 0, &(bt_irq){.level = 1});
    bt_board_wire_irq(board, add_alarm("high", 120, -1), 0, &(bt_irq){.level = 7});
    run_to_clock(500);
    assert_int_equal(event_of(BT_EVENT_TAKEN, 0)->vector, 25);
    assert_int_equal(event_of(BT_EVENT_HANDLER, 0)->vector, 31);
    assert_string_equal(event_of(BT_EVENT_HANDLER, 1)->chip, "low");
    assert_int_equal(event_of(BT_EVENT_HANDLER, 1)->tick, event_of(BT_EVENT_RETURNED, 0)->tick);
}

TEST(a_chip_that_gives_no_vector_leaves_the_interrupt_spurious_after_the_time_out)
{
    bt_board_wire_irq(board, add_alarm("a", 102, -1), 0, &(bt_irq){.level = 3, .vectored = true});
    run_to_clock(400);
    assert_int_equal(event_of(BT_EVENT_HANDLER, 0)->vector, 24);
    assert_int_equal(event_of(BT_EVENT_HANDLER, 0)->tick, (108 + 42 + TIMEOUT) * CPU_TICKS);
}

TEST(outputs_on_one_input_are_ored_and_arrive_after_their_wires_delay)
{
    bt_chip_id early = add_alarm("early", 50, 0);
    bt_chip_id late = add_alarm("late", 60, 0);
    bt_chip_id sink = add_alarm("sink", BT_NEVER, 0);
    bt_board_wire(board, early, 0, sink, 0, &(bt_wire){.delay_ticks = 5, .active_low = true});
    bt_board_wire(board, late, 0, sink, 0, &(bt_wire){.active_low = true});
    assert_true(alarm_of(sink)->input);
    run_to_clock(100);
    assert_int_equal(alarm_of(sink)->input_changed, 50 * CPU_TICKS + 5);
    bt_board_write_register(board, early, 0, 0);
    run_to_clock(200);
    assert_false(alarm_of(sink)->input);
    bt_board_write_register(board, late, 0, 0);
    assert_true(alarm_of(sink)->input);
}

TEST(things_due_on_one_tick_happen_in_the_order_in_which_the_chips_were_added)
{
    add_alarm("a", 70, 0);
    add_alarm("b", 70, 0);
    run_to_clock(100);
    assert_string_equal(events[0].chip, "a");
    assert_string_equal(events[1].chip, "b");
}

TEST(an_access_waits_for_its_slot_and_its_wait_states_come_after_its_date)
{
    enum { EXG = 0xC141 };
    bt_chip_id chip = add_alarm("a", BT_NEVER, 0);
    bt_board_map_chip(board, chip,
                      &(bt_region){ALARMS, ALARMS, .slot_clocks = 4, .wait_clocks = 8});
    PUT(CODE, EXG, MOVE_B_D0_TO, ALARMS >> 16, 0, MOVE_B_D0_TO, ALARMS >> 16, 0, STOP, 0x2700);
    run_to_clock(30);
    assert_int_equal(alarm_of(chip)->last_write, (8 + 6 + 8 + 2 + 4) * CPU_TICKS);
    run_to_clock(100);
    assert_int_equal(alarm_of(chip)->last_write, (28 + 8 + 4 + 8 + 4) * CPU_TICKS);
}

TEST(an_early_access_is_dated_so_many_clocks_before_its_cycle_ends)
{
    bt_chip_id chip = add_alarm("a", BT_NEVER, 0);
    bt_board_map_chip(board, chip, &(bt_region){ALARMS, ALARMS, .early_clocks = 3});
    PUT(CODE, MOVE_B_D0_TO, ALARMS >> 16, 0, STOP, 0x2700);
    run_to_clock(100);
    assert_int_equal(alarm_of(chip)->last_write, (8 + 8 + 4 - 3) * CPU_TICKS);
}

TEST(an_address_that_nobody_answers_is_a_bus_error)
{
    uint8_t frame[6];
    PUT(CODE, MOVE_B_D0_TO, ALARMS >> 16, 0);
    PUT(HANDLER, STOP, 0x2700);
    assert_int_equal(run_to_clock(200), BT_RUNNING);
    assert_int_equal(bt_board_peek(board, 2 * STACK - 14, frame, sizeof frame), sizeof frame);
    assert_memory_equal(frame, "\x13\xC5\x00\x01\x00\x00", sizeof frame);
    assert_int_equal(bt_board_peek(board, ALARMS - 1, frame, 2), 1);
}

TEST(a_double_fault_stops_the_board_for_good)
{
    bt_m68k_set(bt_board_cpu(board), BT_M68K_SSP, 2 * ALARMS);
    PUT(CODE, 0x4E40);
    assert_int_equal(run_to_clock(1000), BT_CRASHED);
    assert_non_null(strstr(bt_board_message(board), "double fault"));
    bt_time time = bt_board_time(board);
    assert_int_equal(run_to_clock(2000), BT_CRASHED);
    assert_int_equal(bt_board_time(board), time);
}

TEST(a_host_can_drive_a_pin_between_runs)
{
    bt_chip_id mfp = bt_board_add_chip(board, "mfp", &bt_mfp_type,
                                       &(bt_mfp_config){.xtal = {1, 1}, .input_levels = 0xFF});
    bt_board_wire_irq(board, mfp, BT_MFP_IRQ, &(bt_irq){.level = 6, .vectored = true});
    bt_board_write_register(board, mfp, BT_MFP_VR, 0x40);
    bt_board_write_register(board, mfp, BT_MFP_IERA, 0x80);
    bt_board_write_register(board, mfp, BT_MFP_IMRA, 0x80);
    run_to_clock(102);
    bt_board_set_pin(board, bt_board_find_chip(board, "mfp"), BT_MFP_I7, false);
    run_to_clock(400);
    assert_string_equal(event_of(BT_EVENT_HANDLER, 0)->name, "gpip7");
    assert_int_equal(event_of(BT_EVENT_HANDLER, 0)->tick, (108 + 44) * CPU_TICKS);
}

TEST(the_hash_sees_memory_registers_and_a_users_chip)
{
    bt_chip_id chip = add_alarm("a", 1, 0);
    run_to_clock(50);
    uint64_t hashes[4] = {bt_board_state_hash(board)};
    assert_int_equal(bt_board_state_hash(board), hashes[0]);
    bt_board_memory(board, ram)[STACK - 1] = 1;
    hashes[1] = bt_board_state_hash(board);
    bt_m68k_set(bt_board_cpu(board), BT_M68K_USP, 2);
    hashes[2] = bt_board_state_hash(board);
    bt_board_write_register(board, chip, 0, 0);
    hashes[3] = bt_board_state_hash(board);
    for (size_t i = 1; i < COUNT(hashes); i++)
        assert_int_not_equal(hashes[i], hashes[i - 1]);
}

TEST(the_first_mistake_in_building_is_kept_and_the_board_does_not_run)
{
    bt_board_map_memory(board, ram, &(bt_region){.first = 0x100000, .last = 0x1FFFFF});
    bt_board_wire_irq(board, 9, 0, &(bt_irq){.level = 8});
    assert_int_equal(bt_board_add_memory(board, 1), -1);
    assert_int_equal(run_to_clock(100), BT_MISBUILT);
    assert_string_equal(bt_board_message(board), "a region is larger than its memory");
    assert_int_equal(bt_board_time(board), 0);
}

TEST(a_board_with_no_cpu_refuses_every_call_without_harm)
{
    bt_board_destroy(board);
    board = bt_board_create(&(bt_board_config){0});
    uint8_t byte;
    bt_board_map_nothing(board, &(bt_region){.last = 1});
    bt_board_wire_irq(board, add_alarm("a", 1, 0), 0, &(bt_irq){.level = 1});
    bt_board_listen(board, BT_ALL_EVENTS, record, NULL);
    assert_int_equal(bt_board_peek(board, 0, &byte, 1), 0);
    assert_int_equal(run_to_clock(100), BT_MISBUILT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(
            a_vectored_interrupt_goes_through_its_events_on_the_manuals_clocks, build, tear_down),
        cmocka_unit_test_setup_teardown(
            chips_that_share_a_line_are_all_served_in_the_order_of_wiring, build, tear_down),
        cmocka_unit_test_setup_teardown(
            a_higher_level_during_entry_runs_first_and_the_lower_handler_starts_after_it, build,
            tear_down),
        cmocka_unit_test_setup_teardown(
            a_chip_that_gives_no_vector_leaves_the_interrupt_spurious_after_the_time_out, build,
            tear_down),
        cmocka_unit_test_setup_teardown(
            outputs_on_one_input_are_ored_and_arrive_after_their_wires_delay, build, tear_down),
        cmocka_unit_test_setup_teardown(
            things_due_on_one_tick_happen_in_the_order_in_which_the_chips_were_added, build,
            tear_down),
        cmocka_unit_test_setup_teardown(
            an_access_waits_for_its_slot_and_its_wait_states_come_after_its_date, build, tear_down),
        cmocka_unit_test_setup_teardown(
            an_early_access_is_dated_so_many_clocks_before_its_cycle_ends, build, tear_down),
        cmocka_unit_test_setup_teardown(an_address_that_nobody_answers_is_a_bus_error, build,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_double_fault_stops_the_board_for_good, build, tear_down),
        cmocka_unit_test_setup_teardown(a_host_can_drive_a_pin_between_runs, build, tear_down),
        cmocka_unit_test_setup_teardown(the_hash_sees_memory_registers_and_a_users_chip, build,
                                        tear_down),
        cmocka_unit_test_setup_teardown(
            the_first_mistake_in_building_is_kept_and_the_board_does_not_run, build, tear_down),
        cmocka_unit_test_setup_teardown(a_board_with_no_cpu_refuses_every_call_without_harm, build,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
