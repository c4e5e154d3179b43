/* What a board can do to its 68000's bus: stall it, take it, refresh it, or leave it hanging. */
#include "testing.h"

#include <beamtick/board.h>
#include <beamtick/m68k.h>

#include <string.h>

enum { CODE = 0x400, DEVICE = 0x4000, RAM_BYTES = 0x2000, HOLD_TICKS = 500 };
enum { PLAIN, TAKES_BUS, REQUESTS, STALLS_WRITES, NEVER_ANSWERS };

typedef struct {
    bt_time written_at, acknowledged_at, holds_until;
    bool requests;
} device;

static void device_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    device *d = chip;
    (void)value;
    d->written_at = now;
    d->requests |= reg == REQUESTS;
    if (reg == TAKES_BUS)
        d->holds_until = now + HOLD_TICKS;
}

static bt_time device_stall(void *chip, bt_time now, unsigned reg, bool write)
{
    (void)chip, (void)now;
    return reg == NEVER_ANSWERS ? BT_NEVER : reg == STALLS_WRITES && write ? 30 : 0;
}

/* Wrong on purpose for the value 1, which shows that the board believes it. */
static bool device_write_is_quiet(const void *chip, unsigned reg, uint32_t value)
{
    (void)chip;
    return reg != REQUESTS || value == 1;
}

static bt_time device_holds_bus(const void *chip)
{
    return ((const device *)chip)->holds_until;
}

static uint32_t device_outputs(const void *chip)
{
    return ((const device *)chip)->requests;
}

static int device_acknowledge(void *chip, bt_time now, unsigned pin)
{
    (void)pin;
    *(device *)chip = (device){.acknowledged_at = now};
    return -1;
}

static const bt_chip_type device_type = {.name = "device",
                                         .size = sizeof(device),
                                         .write = device_write,
                                         .write_is_quiet = device_write_is_quiet,
                                         .stall = device_stall,
                                         .holds_bus = device_holds_bus,
                                         .outputs = device_outputs,
                                         .acknowledge = device_acknowledge};

static bt_board *board;
static bt_event last_event;

static void keep_event(void *context, const bt_event *event)
{
    (void)context;
    last_event = *event;
}

#define STORE(reg) \
    0x31C0, DEVICE + 2 * (reg) /* move.w d0,abs.w: 12 clocks, the write in 4 to 8 \
                                */
#define LOAD(reg) 0x3038, DEVICE + 2 * (reg)
#define RUN(config, ...) \
    run(config, (uint16_t[]){__VA_ARGS__}, sizeof((uint16_t[]){__VA_ARGS__}) / 2)
enum { NOP = 0x4E71, LOOP = 0x60FE, TAS = 0x4AF8 };

static bt_irq irq;

/* The code starts in clock 8. */
static const device *run(bt_board_config config, const uint16_t *code, size_t words)
{
    config.cpu = &bt_board_m68k;
    config.ticks_per_second = 8000000;
    config.cpu_ticks = 1;
    bt_board_destroy(board);
    board = bt_board_create(&config);
    bt_memory_id ram = bt_board_add_memory(board, RAM_BYTES);
    bt_chip_id chip = bt_board_add_chip(board, "device", &device_type, NULL);
    bt_board_map_memory(board, ram, &(bt_region){0, RAM_BYTES - 1, .refresh = 1});
    bt_board_map_chip(board, chip,
                      &(bt_region){DEVICE, DEVICE + 15, .flags = BT_WORDS, .refresh = 2});
    irq.level = 7;
    bt_board_wire_irq(board, chip, 0, &irq);
    if (bt_board_status(board) == BT_MISBUILT)
        return NULL;
    for (size_t i = 0; i < 2 * words; i++)
        bt_board_memory(board, ram)[CODE + i] = (uint8_t)(code[i / 2] >> (i % 2 ? 0 : 8));
    bt_m68k_set(bt_board_cpu(board), BT_M68K_SSP, RAM_BYTES);
    bt_m68k_jump(bt_board_cpu(board), CODE);
    bt_board_listen(board, 1 << BT_EVENT_STOLEN, keep_event, NULL);
    bt_board_run(board, 2000, BT_NEVER);
    return bt_board_chip(board, chip);
}

static const bt_board_config plain = {.timeout_clocks = BT_NO_TIMEOUT};

TEST(a_chip_can_stall_one_kind_of_access)
{
    assert_int_equal(RUN(plain, LOAD(STALLS_WRITES), STORE(PLAIN), LOOP)->written_at, 28);
    assert_int_equal(RUN(plain, STORE(STALLS_WRITES), STORE(PLAIN), LOOP)->written_at, 28 + 30);
}

TEST(a_chip_that_takes_the_bus_holds_the_next_cycle_and_shows_in_the_trace)
{
    assert_int_equal(RUN(plain, STORE(TAKES_BUS), STORE(PLAIN), LOOP)->written_at, 28 + HOLD_TICKS);
    assert_int_equal(last_event.kind, BT_EVENT_STOLEN);
    assert_int_equal(last_event.tick, 16);
    assert_int_equal(last_event.value, HOLD_TICKS);
    assert_string_equal(last_event.chip, "device");
}

TEST(with_no_timeout_an_unanswered_access_stops_the_run)
{
    RUN(plain, STORE(NEVER_ANSWERS), LOOP);
    assert_int_equal(bt_board_status(board), BT_CRASHED);
    assert_non_null(strstr(bt_board_message(board), "write to $004008"));
    RUN(plain, LOAD(100), LOOP);
    assert_non_null(strstr(bt_board_message(board), "read of $0040C8"));
}

/* The acknowledge starts in clock 34, and E falls in 39 and 49. */
TEST(a_chip_can_learn_of_its_acknowledge_as_that_cycle_ends)
{
    irq = (bt_irq){0};
    assert_int_equal(RUN(plain, STORE(REQUESTS), NOP, LOOP)->acknowledged_at, 34);
    irq.acknowledged_late = true;
    assert_int_equal(RUN(plain, STORE(REQUESTS), NOP, LOOP)->acknowledged_at, 50);
}

TEST(after_a_quiet_write_the_board_does_not_look_at_the_outputs)
{
    enum { MOVEQ_1 = 0x7001 };
    assert_true(RUN(plain, MOVEQ_1, STORE(REQUESTS), LOOP)->requests);
    assert_false(RUN(plain, NOP, STORE(REQUESTS), LOOP)->requests);
}

TEST(a_board_can_drop_the_write_of_tas)
{
    for (unsigned drops = 0; drops < 2; drops++) {
        uint8_t byte;
        RUN((bt_board_config){.drops_locked_writes = drops}, TAS, 0x1000, LOOP);
        bt_board_peek(board, 0x1000, &byte, 1);
        assert_int_equal(byte, drops ? 0 : 0x80);
    }
}

TEST(a_refresh_holds_up_only_its_own_regions)
{
#define SIX_STORES \
    STORE(PLAIN), STORE(PLAIN), STORE(PLAIN), STORE(PLAIN), STORE(PLAIN), STORE(PLAIN)
    /* The last write starts in clock 72, between fetches in 68 and 76. */
    for (unsigned timer = 0; timer < BT_REFRESH_TIMERS; timer++) {
        for (uint16_t period = 68; period <= 72; period += 4) {
            bt_board_config config = plain;
            config.refresh[timer] = (bt_refresh){period, .window_clocks = 1, .wait_clocks = 5};
            assert_int_equal(RUN(config, SIX_STORES, LOOP)->written_at,
                             (period == 72) == timer ? 81 : 76);
        }
    }
}

TEST(a_refresh_that_comes_too_often_is_refused)
{
    assert_null(RUN((bt_board_config){.refresh = {{.period_clocks = 10}}}, LOOP));
    assert_non_null(strstr(bt_board_message(board), "refresh"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chip_can_stall_one_kind_of_access),
        cmocka_unit_test(a_chip_that_takes_the_bus_holds_the_next_cycle_and_shows_in_the_trace),
        cmocka_unit_test(with_no_timeout_an_unanswered_access_stops_the_run),
        cmocka_unit_test(a_chip_can_learn_of_its_acknowledge_as_that_cycle_ends),
        cmocka_unit_test(after_a_quiet_write_the_board_does_not_look_at_the_outputs),
        cmocka_unit_test(a_board_can_drop_the_write_of_tas),
        cmocka_unit_test(a_refresh_holds_up_only_its_own_regions),
        cmocka_unit_test(a_refresh_that_comes_too_often_is_refused),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    bt_board_destroy(board);
    return failed;
}
