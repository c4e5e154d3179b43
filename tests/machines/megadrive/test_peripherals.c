/* The serial ports and the FM timers, by the figures in docs/megadrive.md. */
#include "../../../src/machines/megadrive/megadrive.h"
#include "testing.h"

#include <beamtick/vdp.h>

#include <stdlib.h>
#include <string.h>

static bt_board *board;
static bt_time taken;

static void note_entry(void *context, const bt_event *event)
{
    (void)context;
    taken = event->tick;
}

static void put(const char *chip, unsigned reg, unsigned value)
{
    bt_board_write_register(board, bt_board_find_chip(board, chip), reg, value);
}

static unsigned peek(uint32_t address)
{
    uint8_t byte;
    bt_board_peek(board, address, &byte, 1);
    return byte;
}

static void pass(bt_time ticks)
{
    assert_int_equal(bt_board_run(board, bt_board_time(board) + ticks, BT_NEVER), BT_RUNNING);
}

/* The program stops. Its level 2 handler copies the port's control, data and control to $FF0000. */
static void start(const char *machine, unsigned port)
{
    uint8_t rom[0x200] = {0, 0xFF, 0xFE, 0, 0, 0, 0x01, 0, [0x6A] = 0x01, 0x06};
    const uint16_t code[] = {0x4E72, 0x2000, 0x60FA,                      /* STOP #$2000; BRA.S */
                             0x41F9, 0x00FF, 0x0000,                      /* LEA $FF0000,A0 */
                             0x43F9, 0x00A1, (uint16_t)(0x13 + 6 * port), /* LEA control,A1 */
                             0x10D1, 0x10E9, 0xFFFE, /* MOVE.B (A1),(A0)+; MOVE.B -2(A1),(A0)+ */
                             0x10D1, 0x4E73};        /* MOVE.B (A1),(A0)+; RTE */
    for (size_t i = 0; i < COUNT(code); i++)
        store_big_endian(&rom[0x100 + 2 * i], 2, code[i]);
    char error[BT_ERROR_BYTES];
    bt_board_destroy(board);
    board = bt_machine_open(bt_machine_find(machine),
                            &(bt_setup){.program = {rom, sizeof rom, NULL}}, error);
    bt_board_listen(board, 1 << BT_EVENT_TAKEN, note_entry, NULL);
    put("vdp", BT_VDP_CONTROL, 0x8B08);
    taken = 0;
    pass(5000);
}

static void hold_line(unsigned port, bool level, bt_time ticks)
{
    bt_board_set_pin(board, bt_board_find_chip(board, "serial"), port, level);
    pass(ticks);
}

/* `bits` has the stop bit in bit 8. */
static void send(unsigned port, unsigned bits, bt_time bit_ticks)
{
    for (unsigned bit = 0; bit < 10; bit++)
        hold_line(port, bits << 1 >> bit & 1, bit_ticks);
    hold_line(port, true, bit_ticks);
}

TEST(a_byte_received_raises_level_2_in_the_middle_of_its_stop_bit)
{
    static const unsigned bauds[] = {4800, 2400, 1200, 300};
    for (unsigned i = 0; i < 2 * COUNT(bauds); i++) {
        unsigned port = i % 3, rate = i / 2, control = rate << 6 | 0x28;
        start(i % 2 ? "megadrive-pal" : "megadrive", port);
        uint32_t hz = bt_board_configuration(board)->ticks_per_second;
        assert_int_equal(hz, i % 2 ? 53203424 : 53693175);
        put("serial", 3 * port + 2, control);
        bt_time began = bt_board_time(board), bit = hz / bauds[rate];
        send(port, 0x135 + i, bit);
        assert_in_range(taken - began, bit * 95 / 10, bit * 96 / 10);
        assert_int_equal(peek(0xFF0000), control | 0x02);
        assert_int_equal(peek(0xFF0001), 0x35 + i);
        assert_int_equal(peek(0xFF0002), control);
        send(port, 0x1C0, bit);
        assert_int_equal(peek(0xFF0001), 0xC0);
    }
}

enum { BIT = 16 * 100 * 7, CONTROL = 0xA10013, DATA = 0xA10011 };

TEST(it_latches_the_hv_counter_and_can_wait_for_its_enable)
{
    start("megadrive", 0);
    put("vdp", BT_VDP_CONTROL, 0x8006);
    put("serial", 2, 0x20);
    send(0, 0x1A5, BIT);
    assert_int_equal(peek(CONTROL), 0x22);
    assert_int_equal(peek(DATA), 0xA5);
    assert_int_equal(taken, 0);
    assert_int_equal(peek(0xC00008), 5000 / 3420);
    unsigned line = bt_board_beam(board).line;
    put("serial", 2, 0x28);
    pass(BIT);
    assert_int_equal(peek(0xFF0001), 0xA5);
    assert_int_equal(peek(0xC00008), line);
}

TEST(a_port_that_is_off_and_a_glitch_give_nothing_and_a_missing_stop_bit_an_error)
{
    start("megadrive", 0);
    put("serial", 2, 0x0F);
    send(0, 0x155, BIT);
    assert_int_equal(peek(CONTROL), 0x08);
    put("serial", 2, 0x28);
    hold_line(0, false, BIT / 3);
    hold_line(0, true, (bt_time)12 * BIT);
    assert_int_equal(taken, 0);
    send(0, 0x055, BIT);
    assert_int_equal(peek(0xFF0000), 0x2E);
    assert_int_equal(peek(0xFF0002), 0x28);
}

static void set_fm(unsigned number, unsigned value)
{
    put("z80", 0x4000, number);
    pass(100);
    put("z80", 0x4001, value);
}

/* Returns the samples until the status is not 0. */
static unsigned samples_to_flag(void)
{
    unsigned samples = 0;
    for (; !peek(0xA04000) && samples < 5000; samples++)
        pass((bt_time)144 * 7);
    return samples;
}

TEST(the_fm_timers_raise_their_flags_if_enabled_until_cleared_or_reset)
{
    start("megadrive", 0);
    put("arbiter", MD_ARBITER_REQUEST, 1);
    put("arbiter", MD_ARBITER_RESET, 1);
    set_fm(0x24, 0xF0);
    set_fm(0x25, 0x01);
    set_fm(0x26, 0xF6);
    set_fm(0x27, 0x05);
    assert_int_equal(samples_to_flag(), 1024 - 0x3C1);
    assert_int_equal(peek(0xA04000), 1);
    set_fm(0x27, 0x1B);
    assert_in_range(samples_to_flag(), 16 * 9 + 1, 16 * 10);
    assert_int_equal(peek(0xA04000), 2);
    set_fm(0x27, 0x2B);
    assert_int_equal(samples_to_flag(), 16 * 10);
    put("arbiter", MD_ARBITER_RESET, 0);
    put("arbiter", MD_ARBITER_RESET, 1);
    assert_int_equal(samples_to_flag(), 5000);
}

/* For the sanitizers, and for ctest's time limit. */
static void scramble(const bt_chip_type *type, uint8_t *chip, uint64_t *seed)
{
    for (const bt_field *field = type->fields; field->name; field++) {
        unsigned kind = random_below(seed, 4);
        for (size_t i = 0; i < field->count; i++) {
            uint8_t *at = chip + field->offset + i * field->size;
            for (size_t byte = 0; byte < field->size; byte++)
                at[byte] = (uint8_t)(kind < 2 ? 0U - kind : random_below(seed, 256));
            if (field->most) {
                uint16_t value = (uint16_t)random_below(seed, field->most + 1);
                memcpy(at, field->size == 1 ? (void *)&(uint8_t){(uint8_t)value} : &value,
                       field->size);
            }
        }
    }
}

TEST(no_state_makes_a_serial_port_go_astray)
{
    const bt_chip_type *type = &bt_md_serial;
    for (uint64_t round = 0, seed = 0; round < 500; round++) {
        uint8_t *chip = calloc(1, type->size);
        type->init(chip, &(bool){false});
        scramble(type, chip, &seed);
        bt_time now = round % 4 < 2 ? 0 : UINT64_C(1) << 56;
        bool accepted = !type->resume || type->resume(chip, now);
        for (unsigned i = 0; accepted && i < 6; i++) {
            type->run(chip, now += 20000);
            assert_true(!type->next_event || type->next_event(chip) > now);
            type->write(chip, now, random_below(&seed, 2) * 0x4000 + i, type->read(chip, now, i));
            type->set_pin(chip, now, i, random_below(&seed, 2));
        }
        free(chip);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_byte_received_raises_level_2_in_the_middle_of_its_stop_bit),
        cmocka_unit_test(it_latches_the_hv_counter_and_can_wait_for_its_enable),
        cmocka_unit_test(
            a_port_that_is_off_and_a_glitch_give_nothing_and_a_missing_stop_bit_an_error),
        cmocka_unit_test(the_fm_timers_raise_their_flags_if_enabled_until_cleared_or_reset),
        cmocka_unit_test(no_state_makes_a_serial_port_go_astray),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    bt_board_destroy(board);
    return failures;
}
