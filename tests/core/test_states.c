/* Saved states that are not as they were saved. Each machine's slicing test has those that are. */
#include "forging.h"
#include "slicing.h"
#include "testing.h"

#include "../../src/core/state/state.h"

#include <stdlib.h>

enum { SLACK_BYTES = 1 << 20 };

static struct {
    bt_board *board;
    uint8_t *bytes;
    size_t size;
} saved;

static bt_board *open_machine(const char *machine, const char *path, const char *option)
{
    char error[BT_ERROR_BYTES];
    bt_setup setup = {.program = repository_file(path), .options = {option}};
    bt_board *board = bt_machine_open(bt_machine_find(machine), &setup, error);
    assert_string_equal(error, "");
    return board;
}

static int clean_up(void **state)
{
    (void)state;
    bt_board_destroy(saved.board);
    free(saved.bytes);
    saved.board = NULL;
    saved.bytes = NULL;
    return 0;
}

static void save(bt_board *board, bt_time tick)
{
    clean_up(NULL);
    bt_board_run(saved.board = board, tick, BT_NEVER);
    saved.size = bt_board_state_size(board);
    saved.bytes = calloc(saved.size + SLACK_BYTES, 1);
    assert_false(bt_board_save(board, saved.bytes, saved.size - 1));
    assert_true(bt_board_save(board, saved.bytes, saved.size));
}

static bt_board *open_c64(void)
{
    return open_machine("c64", "tests/bench/c64.prg", NULL);
}

/* The board must also go on as one that was never offered the state. */
static void assert_refused(const char *reason, size_t size)
{
    char error[BT_ERROR_BYTES];
    bt_board *boards[] = {open_c64(), open_c64()};
    for (size_t i = 0; i < 2; i++)
        bt_board_run(boards[i], 30011, BT_NEVER);
    assert_false(bt_board_restore(boards[0], saved.bytes, size, error));
    if (!strstr(error, reason))
        fail_msg("'%s' lacks '%s'", error, reason);
    for (size_t i = 0; i < 2; i++)
        bt_board_run(boards[i], 70000, BT_NEVER);
    assert_int_equal(bt_board_state_hash(boards[0]), bt_board_state_hash(boards[1]));
    bt_board_destroy(boards[0]);
    bt_board_destroy(boards[1]);
}

static state_record find(const char *part_name, const char *field_name)
{
    state_record found = record_at(saved.bytes + STATE_HEADER_BYTES);
    while (strcmp(found.name, part_name) != 0)
        found = record_at(found.end);
    for (uint8_t *at = found.numbers; field_name && strcmp(found.name, field_name) != 0;
         at = found.end)
        found = record_at(at);
    return found;
}

/* The values are those of xxhsum. */
TEST(the_checksum_is_xxh64)
{
    static const char text[] = "Nobody inspects the spammish repetition";
    assert_int_equal(bt_core_checksum((const uint8_t *)"", 0), 0xEF46DB3751D8E999);
    assert_int_equal(bt_core_checksum((const uint8_t *)"abc", 3), 0x44BC2CF5AD770999);
    assert_int_equal(bt_core_checksum((const uint8_t *)text, strlen(text)), 0xFBCEA83C8A378BF1);
    assert_int_equal(bt_core_checksum((const uint8_t *)text, 31), 0xC1A0E0AE86E1D78C);
}

TEST(a_truncated_damaged_or_newer_state_is_refused_with_the_reason)
{
    save(open_c64(), 50000);
    assert_refused("no saved state", 0);
    assert_refused("truncated", 5);
    assert_refused("truncated", saved.size - 1);
    assert_refused("damaged", saved.size + 1);
    uint64_t seed = 1;
    for (int i = 0; i < 8; i++) {
        uint8_t *byte =
            saved.bytes + STATE_HEADER_BYTES + random_below(&seed, saved.size - STATE_HEADER_BYTES);
        *byte ^= (uint8_t)(1U << i);
        assert_refused("checksum", saved.size);
        *byte ^= (uint8_t)(1U << i);
    }
    saved.bytes[8]++;
    seal_state(saved.bytes, saved.size);
    assert_refused("version 3", saved.size);
    saved.bytes[0] = 'b';
    assert_refused("no saved state", saved.size);
}

TEST(another_machines_state_is_refused)
{
    char error[BT_ERROR_BYTES];
    save(open_machine("c64", "tests/bench/c64.prg", "cia=8521"), 100);
    assert_refused("'c64 cia=8521', not 'c64'", saved.size);
    save(open_machine("neogeo", "docs/examples/neogeo/ground.bin", NULL), 100);
    assert_refused("another machine", saved.size);
    bt_setup setup = {.state = {saved.bytes, saved.size, "x.state"}};
    assert_ptr_equal(bt_machine_for(&setup.state), bt_machine_find("neogeo"));
    assert_null(bt_machine_open(bt_machine_find("neogeo-pal"), &setup, error));
    assert_string_equal(error, "x.state: the state is of another machine: neogeo, not neogeo-pal");
    setup.options[0] = "system=aes";
    assert_null(bt_machine_open(NULL, &setup, error));
    assert_non_null(strstr(error, "system=aes"));
}

TEST(absurd_contents_under_a_valid_checksum_are_refused)
{
    static const struct {
        const char *part, *field;
        uint64_t value;
        const char *reason;
    } cases[] = {{"board", "bank", 32, "bank is out of range"},
                 {"board", "time", 1 << 30, "clocks disagree"},
                 {"board", "frame", 9, "frames disagree"},
                 {"board", "message", 0x1B, "no text"},
                 {"cpu", "core.held", 2, "core.held is out of range"},
                 {"chip vic", "line", 312, "no vic can be"},
                 {"chip cia2", "now", 0, "no cia2 can be"},
                 {"wire vic.0 cpu.1", "sent.count", 1, "no wire from vic"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        save(open_c64(), 50000);
        put_little(find("chip vic", "bank").numbers, 1, 2); /* which moves the guards */
        state_record field = find(cases[i].part, cases[i].field);
        put_little(field.numbers, field.size, cases[i].value);
        seal_state(saved.bytes, saved.size);
        assert_refused(cases[i].reason, saved.size);
    }
    save(open_c64(), 50000);
    find("chip sid", "bus").start[1] = 'B';
    seal_state(saved.bytes, saved.size);
    assert_refused("chip sid differs in bus", saved.size);
    find("memory rom", NULL).numbers[-1] = 0x80;
    seal_state(saved.bytes, saved.size);
    assert_refused("not whole", saved.size);
}

/* The records from `at` to `end`, last first. Returns how many there are. */
static size_t in_reverse(uint8_t *at, const uint8_t *end, state_record *records, size_t room)
{
    size_t count = 0;
    for (; at < end && count < room; at = records[0].end, count++) {
        memmove(records + 1, records, count * sizeof *records);
        records[0] = record_at(at);
    }
    return count;
}

/* Returns the end of the copy, whose numbers have `size` bytes. */
static uint8_t *copy_record(uint8_t *out, const state_record *record, size_t size)
{
    size_t head = (size_t)(record->numbers - record->start);
    out = (uint8_t *)memcpy(out, record->start, head) + head;
    out[-5] = (uint8_t)size;
    for (size_t i = 0; i < record->count; i++, out += size)
        put_little(out, size, get_little(record->numbers + i * record->size, record->size));
    return out;
}

static uint8_t *turn_round(uint8_t *out)
{
    static state_record parts[64];
    static state_record fields[128];
    size_t count = in_reverse(saved.bytes + STATE_HEADER_BYTES,
                              saved.bytes + saved.size - STATE_CHECKSUM_BYTES, parts, COUNT(parts));
    for (const state_record *part = parts; part < parts + count; part++) {
        uint8_t *end = copy_record(out, part, 1);
        uint8_t *content = end - part->count;
        if (strcmp(part->name, "label") != 0 && part->name[0] != 'm') {
            end = content;
            for (size_t i = 0, all = in_reverse(part->numbers, part->end, fields, COUNT(fields));
                 i < all; i++)
                end = copy_record(end, &fields[i], 8);
            put_little(content - 4, 4, (size_t)(end - content));
        }
        out = end;
    }
    return out;
}

TEST(neither_the_order_of_records_nor_the_size_of_numbers_matters)
{
    char error[BT_ERROR_BYTES];
    save(open_c64(), 54321);
    uint8_t *other = saved.bytes + saved.size;
    memcpy(other, saved.bytes, STATE_HEADER_BYTES);
    uint8_t *end = turn_round(other + STATE_HEADER_BYTES);
    size_t size = (size_t)(end - other) + STATE_CHECKSUM_BYTES;
    assert_true(size > saved.size);
    seal_state(other, size);
    bt_board *board = bt_machine_open(NULL, &(bt_setup){.state = {other, size, NULL}}, error);
    assert_string_equal(error, "");
    assert_int_equal(bt_board_state_hash(board), bt_board_state_hash(saved.board));
    bt_board_destroy(board);
}

TEST(a_board_that_has_stopped_is_saved_as_stopped_and_an_earlier_state_revives_it)
{
    char error[BT_ERROR_BYTES];
    save(open_c64(), 100);
    uint8_t *later = saved.bytes + saved.size;
    bt_board_exit(saved.board, 7, "done");
    assert_true(bt_board_save(saved.board, later, saved.size));
    assert_true(bt_board_restore(saved.board, saved.bytes, saved.size, error));
    assert_int_equal(bt_board_run(saved.board, 200, BT_NEVER), BT_RUNNING);
    assert_int_equal(bt_board_time(saved.board), 200);
    assert_string_equal(bt_board_message(saved.board), "");
    assert_true(bt_board_restore(saved.board, later, saved.size, error));
    assert_int_equal(bt_board_run(saved.board, 200, BT_NEVER), BT_EXITED);
    assert_int_equal(bt_board_exit_status(saved.board), 7);
    assert_string_equal(bt_board_message(saved.board), "done");
}

static void write_byte(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    ((uint8_t *)chip)[reg] = (uint8_t)value;
}

TEST(a_chip_with_no_field_list_is_saved_as_its_bytes)
{
    static const bt_chip_type type = {.name = "bytes", .size = 4, .write = write_byte};
    char error[BT_ERROR_BYTES];
    bt_board *board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_m6502, .ticks_per_second = 1000, .cpu_ticks = 1});
    bt_chip_id chip = bt_board_add_chip(board, "mine", &type, NULL);
    bt_board_write_register(board, chip, 3, 42);
    save(board, 0);
    bt_board_write_register(board, chip, 3, 43);
    assert_true(bt_board_restore(board, saved.bytes, saved.size, error));
    assert_int_equal(((const uint8_t *)bt_board_chip(board, chip))[3], 42);
    assert_null(
        bt_machine_open(NULL, &(bt_setup){.state = {saved.bytes, saved.size, NULL}}, error));
    assert_non_null(strstr(error, "no built-in machine"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_checksum_is_xxh64),
        cmocka_unit_test(a_truncated_damaged_or_newer_state_is_refused_with_the_reason),
        cmocka_unit_test(another_machines_state_is_refused),
        cmocka_unit_test(absurd_contents_under_a_valid_checksum_are_refused),
        cmocka_unit_test(neither_the_order_of_records_nor_the_size_of_numbers_matters),
        cmocka_unit_test(
            a_board_that_has_stopped_is_saved_as_stopped_and_an_earlier_state_revives_it),
        cmocka_unit_test(a_chip_with_no_field_list_is_saved_as_its_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, clean_up);
}
