/* Crashes and endless waits on boards of one's own, with each of the four CPUs. */
#include "small_board.h"

#include "playstation.h"

#include <beamtick/postmortem.h>

#include <string.h>

enum { HZ = 1000000 };

typedef struct {
    cpu_kind kind;
    bool polls;
    uint32_t unmodelled_bits;
    int twins;
} plan;

static void crash_on_the_last_turn(void *board, bt_time now, unsigned reg, uint32_t value)
{
    (void)now, (void)reg, (void)value;
    if (bt_board_frames(board) >= 2000)
        bt_board_stop(board, BT_CRASHED, "enough");
}

/* Each waits at its start for bit 7 of INPUT to fall. */
static void put_polling_loop(bt_board *board, cpu_kind kind)
{
    const uint32_t r3000[] = {LBU(T0, INPUT, ZERO), NOP, ANDI(T0, T0, 0x80), BNE(T0, ZERO, -4),
                              NOP};
    uint8_t *ram = bt_board_memory(board, 0);
    if (kind == M68K) /* tst.b INPUT; bmi.s */
        memcpy(ram + 8, (const uint8_t[]){0x4A, 0x38, 0x40, 0x00, 0x6B, 0xFA}, 6);
    else if (kind == M6502) /* lda INPUT; bmi */
        memcpy(ram, (const uint8_t[]){0xAD, 0x00, 0x40, 0x30, 0xFB}, 5);
    else if (kind == Z80) /* ld a,(INPUT); rla; jr c */
        memcpy(ram, (const uint8_t[]){0x3A, 0x00, 0x40, 0x17, 0x38, 0xFA}, 6);
    for (size_t i = 0; kind == R3000 && i < sizeof r3000; i++)
        ram[i] = (uint8_t)(r3000[i / 4] >> i % 4 * 8);
}

static bt_board *build(void *context)
{
    static bt_unmodelled unmodelled[2] = {{INPUT, INPUT, "STATUS", "the gadget", .bits = 0}};
    plan *p = context;
    bt_board *board = small_board(p->kind, HZ, 1);
    bt_board_map_handler(board, crash_on_the_last_turn, board,
                         &(bt_region){OUTPUT, OUTPUT, .flags = BT_WRITE_ONLY});
    bt_board_map_nothing(board, &(bt_region){.first = INPUT, .last = OUTPUT});
    unmodelled[0].bits = p->unmodelled_bits;
    bt_board_mark_unmodelled(board, unmodelled);
    if (p->polls)
        put_polling_loop(board, p->kind);
    p->twins++;
    return board;
}

/* Returns whether there is a stop. The board must end as one that nobody has followed. */
static bool run(plan *p, uint64_t frames, bt_stop *copy)
{
    bt_board *unseen = build(p);
    bt_board *board = build(p);
    p->twins = 0;
    bt_postmortem *postmortem = bt_postmortem_create(board, build, p);
    for (uint64_t frame = 0; frame < frames; frame++) {
        bt_postmortem_follow(postmortem, frame == frames - 1);
        bt_board_run(board, BT_NEVER, frame + 1);
    }
    const bt_stop *stop = bt_postmortem_examine(postmortem);
    assert_ptr_equal(bt_postmortem_examine(postmortem), stop);
    *copy = stop ? *stop : (bt_stop){0};
    bt_board_run(unseen, BT_NEVER, frames);
    assert_int_equal(bt_board_state_hash(board), bt_board_state_hash(unseen));
    bt_postmortem_destroy(postmortem);
    bt_board_destroy(board);
    bt_board_destroy(unseen);
    return stop;
}

TEST(the_last_instruction_is_the_write_that_crashed)
{
    static const char *const writes[] = {[M68K] = "move.b d0, $4001.w",
                                         [M6502] = "sta $4001",
                                         [Z80] = "ld ($4001),a",
                                         [R3000] = "sb $t0, 0x4001($zero)"};
    for (cpu_kind kind = 0; kind < CPU_KINDS; kind++) {
        bt_stop stop;
        assert_true(run(&(plan){.kind = kind}, 2001, &stop));
        assert_false(stop.waits);
        assert_string_equal(stop.message, "enough");
        assert_int_equal(stop.instruction_count, BT_LAST_INSTRUCTIONS);
        assert_string_equal(stop.instructions[BT_LAST_INSTRUCTIONS - 1].text, writes[kind]);
    }
}

TEST(a_wait_counts_only_if_its_own_bit_is_not_modelled)
{
    static const size_t lengths[] = {[M68K] = 2, [M6502] = 2, [Z80] = 3, [R3000] = 5};
    for (cpu_kind kind = 0; kind < CPU_KINDS; kind++) {
        bt_stop stop;
        plan p = {.kind = kind, .polls = true, .unmodelled_bits = 0x80};
        assert_true(run(&p, 3, &stop));
        assert_true(stop.waits);
        assert_int_equal(p.twins, 1);
        assert_int_equal(stop.unmodelled_address, INPUT);
        assert_int_equal(stop.instruction_count, lengths[kind]);
        assert_non_null(strstr(stop.message, "4000: the gadget is not modelled"));
        p.unmodelled_bits = 0x7F;
        assert_false(run(&p, 3, &stop));
    }
}

TEST(a_program_that_gets_on_is_left_alone)
{
    for (cpu_kind kind = 0; kind < CPU_KINDS; kind++) {
        bt_stop stop;
        assert_false(run(&(plan){.kind = kind}, 3, &stop));
    }
}

TEST(a_declaration_that_makes_no_sense_is_refused)
{
    static const bt_unmodelled too_wide[] = {{0, 4, "WIDE", "the gadget", .bits = 1}, {0}};
    bt_board *board = small_board(M68K, HZ, 1);
    bt_board_mark_unmodelled(board, too_wide);
    assert_int_equal(bt_board_status(board), BT_MISBUILT);
    bt_board_destroy(board);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_last_instruction_is_the_write_that_crashed),
        cmocka_unit_test(a_wait_counts_only_if_its_own_bit_is_not_modelled),
        cmocka_unit_test(a_program_that_gets_on_is_left_alone),
        cmocka_unit_test(a_declaration_that_makes_no_sense_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
