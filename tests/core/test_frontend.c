/* Pauses, registers, pokes and buttons. Times are from the CPUs' manuals. Each machine's slicing
 * test shows that pausing changes nothing. */
#include "slicing.h"
#include "testing.h"

#include <beamtick/frontend.h>

static bt_board *board;

static int clean_up(void **state)
{
    (void)state;
    bt_board_destroy(board);
    return 0;
}

static void open_setup(const char *machine, const bt_setup *setup)
{
    char error[BT_ERROR_BYTES];
    bt_board_destroy(board);
    board = bt_machine_open(bt_machine_find(machine), setup, error);
    assert_string_equal(error, "");
}

static void open_file(const char *machine, const char *path)
{
    open_setup(machine, &(bt_setup){.program = repository_file(path)});
}

#define OPEN_AT_1000(machine, ...) \
    open_setup(machine, &(bt_setup){.program = {(const uint8_t[]){__VA_ARGS__}, \
                                                sizeof(const uint8_t[]){__VA_ARGS__}, NULL}, \
                                    .has_load_address = true, \
                                    .load_address = 0x1000})

/* 1000 moveq #5,d0; 1002 move.w d0,$2000.w; 1006 add.w $2000.w,d0; 100A bra.s 1002 */
#define OPEN_68000() \
    OPEN_AT_1000("bare68k", 0x70, 5, 0x31, 0xC0, 0x20, 0, 0xD0, 0x78, 0x20, 0, 0x60, 0xF6)

/* 1000 lda #5; 1002 sta $20; 1004 adc $20; 1006 jmp $1002 */
#define OPEN_6502() OPEN_AT_1000("bare6502", 0xA9, 5, 0x85, 0x20, 0x65, 0x20, 0x4C, 0x02, 0x10)

static uint32_t get(const char *name)
{
    uint32_t value = 0;
    assert_true(bt_board_get_cpu(board, name, &value));
    return value;
}

static void assert_paused(unsigned why, uint32_t address, uint32_t pc, bt_time time)
{
    assert_int_equal(bt_board_paused(board).why, why);
    assert_int_equal(bt_board_paused(board).address, address);
    assert_int_equal(get("pc"), pc);
    assert_int_equal(bt_board_time(board), time);
}

TEST(a_step_ends_where_the_next_instruction_starts)
{
    static const uint32_t m68k[][2] = {
        {0x1000, 8}, {0x1002, 12}, {0x1006, 24}, {0x100A, 36}, {0x1002, 46}};
    static const uint32_t m6502[][2] = {{0x1002, 2}, {0x1004, 5}, {0x1006, 8}, {0x1002, 11}};
    OPEN_68000();
    for (size_t i = 0; i < COUNT(m68k); i++) {
        bt_board_step(board, BT_NEVER);
        assert_paused(BT_ON_STEP, m68k[i][0], m68k[i][0], m68k[i][1]);
    }
    assert_int_equal(get("d0"), 10);
    OPEN_6502();
    for (size_t i = 0; i < COUNT(m6502); i++) {
        bt_board_step(board, BT_NEVER);
        assert_paused(BT_ON_STEP, m6502[i][0], m6502[i][0], m6502[i][1]);
    }
    bt_board_step(board, 12);
    assert_int_equal(bt_board_paused(board).why, 0);
    assert_int_equal(bt_board_time(board), 12);
}

TEST(a_breakpoint_pauses_before_its_instruction_each_time_round)
{
    OPEN_68000();
    assert_true(bt_board_set_breakpoint(board, 0x1006, 1, BT_ON_EXECUTE));
    for (bt_time time = 24; time < 100; time += 34) {
        assert_int_equal(bt_board_run(board, 1000, BT_NEVER), BT_RUNNING);
        assert_paused(BT_ON_EXECUTE, 0x1006, 0x1006, time);
    }
    bt_board_set_breakpoint(board, 0x1006, 1, 0);
    bt_board_run(board, 1000, BT_NEVER);
    assert_int_equal(bt_board_paused(board).why, 0);
    assert_int_equal(bt_board_time(board), 1000);
    OPEN_6502();
    bt_board_set_breakpoint(board, 0x1000, 1, BT_ON_EXECUTE);
    bt_board_run(board, 1000, BT_NEVER);
    assert_paused(BT_ON_EXECUTE, 0x1000, 0x1000, 0);
    for (uint32_t i = 1; i <= BT_MOST_BREAKPOINTS; i++)
        assert_int_equal(bt_board_set_breakpoint(board, i, 1, BT_ON_READ), i < BT_MOST_BREAKPOINTS);
}

TEST(a_watchpoint_pauses_after_the_instruction_that_made_the_access)
{
    OPEN_68000();
    bt_board_set_breakpoint(board, 0x2001, 1, BT_ON_READ | BT_ON_WRITE);
    bt_board_run(board, 1000, BT_NEVER);
    assert_paused(BT_ON_WRITE, 0x2000, 0x1006, 24);
    bt_board_run(board, 1000, BT_NEVER);
    assert_paused(BT_ON_READ, 0x2000, 0x100A, 36);
    OPEN_6502();
    bt_board_set_breakpoint(board, 0x20, 1, BT_ON_READ);
    bt_board_run(board, 1000, BT_NEVER);
    assert_paused(BT_ON_READ, 0x20, 0x1006, 8);
}

TEST(an_r3000a_steps_through_instructions_that_take_no_time)
{
    enum { LW_T0_0_SP = 0x8F, ADDIU_T1 = 0x25, COUNT = 6, START = 0x80000 };
    uint8_t code[4 * (COUNT + 2)] = {0, 0, 0xA8, LW_T0_0_SP};
    for (size_t i = 1; i < COUNT; i++)
        code[4 * i] = 1, code[4 * i + 2] = 0x29, code[4 * i + 3] = ADDIU_T1;
    code[4 * COUNT + 1] = 0, code[4 * COUNT + 2] = 2, code[4 * COUNT + 3] = 0x08; /* j START */
    open_file("ps1", "tests/bench/ps1.exe");
    assert_int_equal(bt_board_poke(board, START, code, sizeof code), sizeof code);
    assert_true(bt_board_set_cpu(board, "pc", 0x80000000 + START));
    unsigned timeless = 0;
    for (uint32_t i = 1; i <= 3 * (COUNT + 2); i++) {
        bt_time before = bt_board_time(board);
        bt_board_step(board, BT_NEVER);
        assert_int_equal(get("pc"), 0x80000000 + START + 4 * (i % (COUNT + 2)));
        timeless += bt_board_time(board) == before;
    }
    assert_true(timeless > 0);
    assert_int_equal(get("t1"), 3 * (COUNT - 1));
    bt_board_set_breakpoint(board, get("sp") | 0xA0000000, 4, BT_ON_READ);
    bt_board_run(board, BT_NEVER, 1);
    assert_int_equal(bt_board_paused(board).address, get("sp") & 0x1FFFFFFF);
    assert_int_equal(get("pc"), 0x80000004 + START);
}

static const char *const workloads[][2] = {{"atari-st", "tests/bench/atari-st.prg"},
                                           {"megadrive", "tests/bench/megadrive.bin"},
                                           {"neogeo", "docs/examples/neogeo/ground.bin"},
                                           {"c64", "tests/bench/c64.prg"},
                                           {"ps1", "tests/bench/ps1.exe"}};

enum { HANDLERS = 30 };

typedef struct {
    bt_event events[HANDLERS];
    size_t count;
} handlers;

static void note_handler(void *context, const bt_event *event)
{
    handlers *seen = context;
    if (seen->count < HANDLERS)
        seen->events[seen->count++] = *event;
}

TEST(a_run_to_an_interrupt_ends_where_the_trace_says_that_its_handler_starts)
{
    for (size_t w = 0; w < COUNT(workloads); w++) {
        handlers seen = {0};
        open_file(workloads[w][0], workloads[w][1]);
        bt_board_listen(board, 1 << BT_EVENT_HANDLER, note_handler, &seen);
        bt_board_run(board, BT_NEVER, 20);
        assert_int_equal(seen.count, HANDLERS);
        open_file(workloads[w][0], workloads[w][1]);
        for (const bt_event *event = seen.events; event < seen.events + HANDLERS; event++) {
            bt_board_run_to_interrupt(board, BT_NEVER);
            assert_paused(BT_ON_INTERRUPT, event->address, event->address, event->tick);
        }
    }
}

TEST(a_run_to_the_beam_ends_on_the_first_tick_of_that_dot)
{
    static const uint32_t places[][3] = {
        {0, 100, 20}, {0, 100, 21}, {1, 100, 21}, {2, 0, 0}, {2, 250, 60}};
    for (size_t w = 0; w < COUNT(workloads); w++) {
        bt_time ticks[COUNT(places)];
        open_file(workloads[w][0], workloads[w][1]);
        for (size_t i = 0; i < COUNT(places); i++) {
            bt_board_run_to_beam(board, places[i][1], places[i][2]);
            bt_beam beam = bt_board_beam(board);
            assert_int_equal(beam.frame, places[i][0]);
            assert_int_equal(beam.line, places[i][1]);
            assert_int_equal(beam.dot, places[i][2]);
            ticks[i] = bt_board_time(board);
        }
        bt_board_run_to_beam(board, 9999, 0);
        assert_int_equal(bt_board_frames(board), 3);
        assert_int_equal(bt_board_beam(board).line, 0);
        open_file(workloads[w][0], workloads[w][1]);
        for (size_t i = 0; i < COUNT(places); i++) {
            bt_board_run(board, ticks[i] - 1, BT_NEVER);
            assert_int_not_equal(bt_board_beam(board).dot, places[i][2]);
        }
    }
}

TEST(every_register_can_be_set_and_the_program_goes_on_with_it)
{
    for (size_t w = 2; w < COUNT(workloads); w++) {
        open_file(workloads[w][0], workloads[w][1]);
        for (size_t i = 0; bt_board_cpu_register(board, i); i++) {
            const char *name = bt_board_cpu_register(board, i);
            uint32_t value = name[0] == 'z' ? 0 : name[0] == 'p' && !name[1] ? 0x24 : 4;
            assert_true(bt_board_set_cpu(board, name, value));
            assert_int_equal(get(name), value);
        }
        assert_false(bt_board_set_cpu(board, "q7", 0));
    }
    OPEN_6502();
    bt_board_step(board, BT_NEVER);
    bt_board_set_cpu(board, "a", 20);
    bt_board_run(board, 8, BT_NEVER);
    assert_int_equal(get("a"), 40);
}

TEST(a_poke_changes_rom_and_colour_ram_and_passes_over_chips)
{
    const uint8_t bytes[] = {0x0A, 0x0B};
    uint8_t read[2];
    open_file("c64", "tests/bench/c64.prg");
    assert_int_equal(bt_board_poke(board, 0xE000, bytes, 2), 2);
    bt_board_peek(board, 0xE000, read, 2);
    assert_memory_equal(read, bytes, 2);
    assert_int_equal(bt_board_poke(board, 0xD7FF, bytes, 2), 1);
    bt_board_peek(board, 0xD800, read, 1);
    assert_int_equal(read[0] & 0x0F, 0x0B);
}

static void assert_instruction(uint32_t address, unsigned length, const char *expected)
{
    char text[BT_INSTRUCTION_TEXT_BYTES];
    assert_int_equal(bt_board_disassemble(board, address, text, sizeof text), length);
    assert_string_equal(text, expected);
}

TEST(an_instruction_is_written_as_the_cpu_of_the_board_reads_it)
{
    OPEN_68000();
    assert_instruction(0x1002, 4, "move.w d0, $2000.w");
    assert_instruction(0x100A, 2, "bra.b $1002");
    OPEN_6502();
    assert_instruction(0x1006, 3, "jmp $1002");
    open_file("ps1", "tests/bench/ps1.exe");
    bt_board_poke(board, 0x100000, (const uint8_t[]){0xFF, 0xFF, 0x40, 0x14}, 4);
    assert_instruction(0x80100000, 4, "bnez $v0, 0x80100000");
    assert_instruction(0x10000000, 0, "?");
}

TEST(a_button_is_low_until_it_is_let_go)
{
    enum { PRB = 1 };
    open_file("c64", "tests/bench/c64.prg");
    bt_chip_id cia = bt_board_find_chip(board, "cia1");
    assert_true(bt_board_press(board, "joy1-fire", true));
    assert_int_equal(bt_board_peek_register(board, cia, PRB), 0xEF);
    assert_true(bt_board_press(board, "joy1-fire", false));
    assert_int_equal(bt_board_peek_register(board, cia, PRB), 0xFF);
    assert_false(bt_board_press(board, "banana", true));
    assert_int_equal(bt_board_peek_register(board, -1, 0), UINT32_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_ends_where_the_next_instruction_starts),
        cmocka_unit_test(a_breakpoint_pauses_before_its_instruction_each_time_round),
        cmocka_unit_test(a_watchpoint_pauses_after_the_instruction_that_made_the_access),
        cmocka_unit_test(an_r3000a_steps_through_instructions_that_take_no_time),
        cmocka_unit_test(a_run_to_an_interrupt_ends_where_the_trace_says_that_its_handler_starts),
        cmocka_unit_test(a_run_to_the_beam_ends_on_the_first_tick_of_that_dot),
        cmocka_unit_test(every_register_can_be_set_and_the_program_goes_on_with_it),
        cmocka_unit_test(a_poke_changes_rom_and_colour_ram_and_passes_over_chips),
        cmocka_unit_test(an_instruction_is_written_as_the_cpu_of_the_board_reads_it),
        cmocka_unit_test(a_button_is_low_until_it_is_let_go),
    };
    return cmocka_run_group_tests(tests, NULL, clean_up);
}
