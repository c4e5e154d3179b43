/* A 6502 on a board: its pins and trace, banks, guards and wait states. */
#include "testing.h"

#include <beamtick/board.h>
#include <beamtick/m6502.h>

#include <string.h>

enum { START = 0x0400, HANDLER = 0x0500, LATCH = 0x8000, WINDOW = 0x9000, RESULTS = 0x10 };

/* A register whose bits are its outputs. It notes what it finds in memory each time that it runs.
 */
typedef struct {
    uint8_t value, found;
    bt_time ran_to;
    const uint8_t *fetches;
} latch;

static void latch_init(void *chip, const void *config)
{
    ((latch *)chip)->fetches = config;
}

static void latch_run(void *chip, bt_time until)
{
    latch *l = chip;
    l->ran_to = until;
    l->found = *l->fetches;
}

static void latch_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now, (void)reg;
    ((latch *)chip)->value = (uint8_t)value;
}

static void latch_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    latch_write(chip, now, pin, level);
}

/* Register 1 never answers. */
static bt_time latch_stall(void *chip, bt_time now, unsigned reg, bool write)
{
    (void)chip, (void)now, (void)write;
    return reg == 1 ? BT_NEVER : 0;
}

static uint32_t latch_outputs(const void *chip)
{
    return ((const latch *)chip)->value;
}

static const bt_chip_type latch_type = {.name = "latch",
                                        .size = sizeof(latch),
                                        .init = latch_init,
                                        .run = latch_run,
                                        .write = latch_write,
                                        .stall = latch_stall,
                                        .set_pin = latch_set_pin,
                                        .outputs = latch_outputs};

static struct {
    bt_board *board;
    bt_memory_id memory;
    uint8_t *ram;
    bt_chip_id latch;
    bt_event events[8];
    size_t event_count;
} rig;

static void on_event(void *context, const bt_event *event)
{
    (void)context;
    if (rig.event_count < COUNT(rig.events))
        rig.events[rig.event_count++] = *event;
}

/* RAM below the latch. The program is followed by NOPs. */
static void build(const uint8_t *program, size_t size, uint32_t cpu_ticks)
{
    bt_board_destroy(rig.board);
    rig.board = bt_board_create(&(bt_board_config){
        .cpu = &bt_board_m6502, .ticks_per_second = 1000000, .cpu_ticks = cpu_ticks});
    rig.memory = bt_board_add_memory(rig.board, 0x10000);
    rig.ram = bt_board_memory(rig.board, rig.memory);
    rig.latch = bt_board_add_chip(rig.board, "latch", &latch_type, rig.ram + 0x2000);
    rig.event_count = 0;
    bt_board_map_memory(rig.board, rig.memory, &(bt_region){.first = 0, .last = LATCH - 1});
    bt_board_map_memory(rig.board, rig.memory, &(bt_region){0xFF00, 0xFFFF, .offset = 0xFF00});
    bt_board_map_chip(rig.board, rig.latch, &(bt_region){.first = LATCH, .last = LATCH + 1});
    memset(rig.ram + START, 0xEA, HANDLER - START);
    memcpy(rig.ram + START, program, size);
    rig.ram[HANDLER] = 0x40; /* RTI */
    rig.ram[0xFFFB] = rig.ram[0xFFFF] = HANDLER >> 8;
    bt_m6502_set(bt_board_cpu(rig.board), &(bt_m6502_registers){.pc = START, .s = 0xFF});
    bt_board_listen(rig.board, BT_INTERRUPT_EVENTS, on_event, NULL);
}

#define BUILD(cpu_ticks, ...) \
    build((const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}), cpu_ticks)
#define PUT(address, value) 0xA9, value, 0x8D, (address) % 256, (address) / 256
#define COPY(from, to) 0xAD, (from) % 256, (from) / 256, 0x85, to

static void run(bt_time until)
{
    assert_int_equal(bt_board_run(rig.board, until, BT_NEVER), BT_RUNNING);
}

/* The write is in cycle 5, so the line is low in 6, the first of a NOP. The entry takes 8 to 14. */
TEST(an_nmi_is_traced_from_its_entry_to_its_return_at_any_clock_ratio)
{
    for (uint32_t ticks = 1; ticks <= 3; ticks++) {
        BUILD(ticks, PUT(LATCH, 1));
        bt_board_wire_irq(rig.board, rig.latch, 0, &(bt_irq){.level = BT_LEVEL_NMI});
        run((bt_time)100 * ticks);
        assert_int_equal(rig.event_count, 3);
        assert_int_equal(rig.events[0].kind, BT_EVENT_TAKEN);
        assert_int_equal(rig.events[0].began, 8 * ticks);
        assert_int_equal(rig.events[0].level, BT_LEVEL_NMI);
        assert_int_equal(rig.events[1].tick, 15 * ticks);
        assert_int_equal(rig.events[1].address, HANDLER);
        assert_int_equal(rig.events[2].kind, BT_EVENT_RETURNED);
        assert_int_equal(rig.events[2].tick, 21 * ticks);
        assert_int_equal(rig.events[2].address, START + 6);
    }
}

TEST(rdy_holds_the_cpu_at_its_next_read)
{
    BUILD(1, PUT(LATCH, 1));
    bt_board_wire_irq(rig.board, rig.latch, 0, &(bt_irq){.level = BT_LEVEL_RDY});
    run(1000000);
    assert_int_equal(bt_m6502_get(bt_board_cpu(rig.board)).pc, START + 5);
    bt_board_write_register(rig.board, rig.latch, 0, 0);
    run(1000004);
    assert_int_equal(bt_m6502_get(bt_board_cpu(rig.board)).pc, START + 7);
}

TEST(a_wired_bank_changes_with_the_next_access_and_an_empty_one_is_open_bus)
{
    BUILD(1, COPY(WINDOW, RESULTS), PUT(LATCH, 1), COPY(WINDOW, RESULTS + 1), PUT(LATCH, 2),
          COPY(WINDOW, RESULTS + 2), PUT(LATCH, 0), COPY(WINDOW, RESULTS + 3));
    for (unsigned bank = 0; bank < 2; bank++) {
        uint32_t offset = 0xA000 + 0x100 * bank;
        rig.ram[offset] = (uint8_t)(11 * (bank + 1));
        bt_board_map_memory(
            rig.board, rig.memory,
            &(bt_region){WINDOW, WINDOW + 0xFF, .offset = offset, .banks = 1U << bank});
        bt_board_wire_bank(rig.board, rig.latch, bank, bank);
    }
    run(100);
    assert_memory_equal(rig.ram + RESULTS, ((uint8_t[]){11, 22, WINDOW >> 8, 11}), 4);
}

TEST(the_bank_is_part_of_the_state_and_must_exist)
{
    BUILD(1, 0xEA);
    uint64_t hash = bt_board_state_hash(rig.board);
    bt_board_select_bank(rig.board, 1);
    assert_int_not_equal(bt_board_state_hash(rig.board), hash);
    bt_board_select_bank(rig.board, BT_BANKS);
    assert_int_equal(bt_board_status(rig.board), BT_MISBUILT);
}

TEST(a_guarded_chip_runs_just_before_a_write_and_not_for_its_neighbour)
{
    BUILD(1, PUT(0x2000, 7), PUT(0x2000, 8), PUT(0x2001, 9));
    bt_board_guard(rig.board, 1, rig.latch, 0x2000, 1);
    run(100);
    const latch *l = bt_board_chip(rig.board, rig.latch);
    assert_int_equal(l->ran_to, 11);
    assert_int_equal(l->found, 7);
    assert_memory_equal(rig.ram + 0x2000, ((uint8_t[]){8, 9}), 2);
}

TEST(wait_clocks_stretch_a_cycle)
{
    BUILD(1, PUT(WINDOW, 1));
    bt_board_map_nothing(rig.board, &(bt_region){WINDOW, WINDOW, .wait_clocks = 10});
    run(6 + 10 + 4);
    assert_int_equal(bt_m6502_get(bt_board_cpu(rig.board)).pc, START + 7);
}

TEST(a_jam_stops_the_board_and_names_its_address)
{
    BUILD(1, 0xEA, 0x12);
    assert_int_equal(bt_board_run(rig.board, 100, BT_NEVER), BT_CRASHED);
    assert_non_null(strstr(bt_board_message(rig.board), "$12 at $0401"));
}

TEST(an_access_that_never_ends_stops_the_board)
{
    BUILD(1, PUT(LATCH + 1, 0));
    assert_int_equal(bt_board_run(rig.board, 100, BT_NEVER), BT_CRASHED);
    assert_non_null(strstr(bt_board_message(rig.board), "$8001"));
}

TEST(a_script_sets_pins_on_their_ticks_and_must_be_in_order)
{
    BUILD(1, 0xEA);
    const bt_pin_change changes[] = {
        {0, 10, rig.latch, 0, true}, {0, 30, rig.latch, 0, false}, {0, 20, rig.latch, 0, true}};
    bt_board_wire_irq(rig.board, rig.latch, 0, &(bt_irq){.level = BT_LEVEL_RDY});
    bt_board_script(rig.board, changes, 2);
    run(40);
    assert_int_equal(bt_m6502_get(bt_board_cpu(rig.board)).pc, START + 10);
    BUILD(1, 0xEA);
    bt_board_script(rig.board, changes, 3);
    assert_int_equal(bt_board_status(rig.board), BT_MISBUILT);
}

TEST(the_first_exit_status_stands)
{
    BUILD(1, 0xEA);
    bt_board_exit(rig.board, 7, "first");
    bt_board_exit(rig.board, 8, "second");
    assert_int_equal(bt_board_status(rig.board), BT_EXITED);
    assert_int_equal(bt_board_exit_status(rig.board), 7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_nmi_is_traced_from_its_entry_to_its_return_at_any_clock_ratio),
        cmocka_unit_test(rdy_holds_the_cpu_at_its_next_read),
        cmocka_unit_test(a_wired_bank_changes_with_the_next_access_and_an_empty_one_is_open_bus),
        cmocka_unit_test(the_bank_is_part_of_the_state_and_must_exist),
        cmocka_unit_test(a_guarded_chip_runs_just_before_a_write_and_not_for_its_neighbour),
        cmocka_unit_test(wait_clocks_stretch_a_cycle),
        cmocka_unit_test(a_jam_stops_the_board_and_names_its_address),
        cmocka_unit_test(an_access_that_never_ends_stops_the_board),
        cmocka_unit_test(a_script_sets_pins_on_their_ticks_and_must_be_in_order),
        cmocka_unit_test(the_first_exit_status_stands),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    bt_board_destroy(rig.board);
    return failed;
}
