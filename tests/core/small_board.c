#include "small_board.h"

#include "playstation.h"

#include <stdlib.h>
#include <string.h>

/* clang-format off */
static const uint8_t m68k_code[] = {
    0, 0, 0x20, 0, 0, 0, 0, 8, /* the reset vectors */
    0x10, 0x38, 0x40, 0x00,    /* move.b INPUT,d0 */
    0x52, 0x00,                /* addq.b #1,d0 */
    0x11, 0xC0, 0x40, 0x01,    /* move.b d0,OUTPUT */
    0x52, 0x38, 0x10, 0x00,    /* addq.b #1,TURNS */
    0x60, 0xF0};               /* bra.s to the start */

static const uint8_t m6502_code[] = {
    0xAD, 0x00, 0x40,          /* lda INPUT */
    0x18, 0x69, 0x01,          /* clc; adc #1 */
    0x8D, 0x01, 0x40,          /* sta OUTPUT */
    0xEE, 0x00, 0x10,          /* inc TURNS */
    0x4C, 0x00, 0x00};         /* jmp 0, where the reset vector leads too */

static const uint8_t z80_code[] = {
    0x3A, 0x00, 0x40,          /* ld a,(INPUT) */
    0x3C,                      /* inc a */
    0x32, 0x01, 0x40,          /* ld (OUTPUT),a */
    0x21, 0x00, 0x10, 0x34,    /* ld hl,TURNS; inc (hl) */
    0xC3, 0x00, 0x00};         /* jp 0 */

static const uint32_t r3000_code[] = {
    LBU(T0, INPUT, ZERO), NOP, ADDIU(T0, T0, 1), SB(T0, OUTPUT, ZERO),
    LBU(T1, TURNS, ZERO), NOP, ADDIU(T1, T1, 1), SB(T1, TURNS, ZERO),
    BEQ(ZERO, ZERO, -9), NOP};
/* clang-format on */

static const struct {
    const bt_cpu_type *cpu;
    const uint8_t *code;
    size_t size;
    uint32_t mirror; /* of the RAM, for a CPU that starts from a high address */
} kinds[] = {
    [M68K] = {&bt_board_m68k, m68k_code, sizeof m68k_code, 0},
    [M6502] = {&bt_board_m6502, m6502_code, sizeof m6502_code, 0xC000},
    [Z80] = {&bt_board_z80, z80_code, sizeof z80_code, 0},
    [R3000] = {&bt_board_r3000, NULL, sizeof r3000_code, 0x1FC00000},
};

bt_board *small_board(cpu_kind kind, uint32_t ticks_per_second, uint32_t cpu_ticks)
{
    bt_board *board = bt_board_create(&(bt_board_config){
        .cpu = kinds[kind].cpu, .ticks_per_second = ticks_per_second, .cpu_ticks = cpu_ticks});
    bt_memory_id ram = bt_board_add_memory(board, SMALL_RAM_BYTES);
    uint32_t mirror = kinds[kind].mirror;
    bt_board_map_memory(board, ram, &(bt_region){.last = SMALL_RAM_BYTES - 1});
    if (mirror)
        bt_board_map_memory(board, ram,
                            &(bt_region){.first = mirror, .last = mirror + SMALL_RAM_BYTES - 1});
    for (size_t i = 0; i < kinds[kind].size; i++)
        bt_board_memory(board, ram)[i] =
            kind == R3000 ? (uint8_t)(r3000_code[i / 4] >> i % 4 * 8) : kinds[kind].code[i];
    return board;
}

uint8_t *add_shared_memory(bt_board *board)
{
    bt_memory_id shared = bt_board_add_named_memory(board, "shared", SMALL_RAM_BYTES);
    bt_board_map_memory(board, shared,
                        &(bt_region){.first = INPUT, .last = INPUT + SMALL_RAM_BYTES - 1});
    return bt_board_memory(board, shared);
}

void hear_access(void *heard, const bt_access *access)
{
    heard_accesses *accesses = heard;
    if (accesses->count < MOST_HEARD)
        accesses->list[accesses->count++] = *access;
}

void hear_event(void *heard, const bt_event *event)
{
    heard_events *events = heard;
    if (events->count < MOST_HEARD)
        events->list[events->count++] = *event;
}

const char *hand_over(bt_board *from, bt_board *to)
{
    static char error[BT_ERROR_BYTES];
    size_t size = bt_board_state_size(from);
    void *saved = malloc(size);
    assert_true(bt_board_save(from, saved, size));
    bool is_restored = bt_board_restore(to, saved, size, error);
    free(saved);
    assert_int_equal(is_restored, !error[0]);
    return error;
}

void assert_relay_changes_nothing(bt_board *(*make)(void), bt_time ticks)
{
    bt_board *whole = make();
    bt_board *boards[] = {make(), make()};
    assert_int_equal(bt_board_run(whole, ticks, BT_NEVER), BT_RUNNING);
    uint64_t seed = ticks;
    for (unsigned turn = 0; bt_board_time(boards[0]) < ticks; turn++) {
        bt_board *from = boards[turn % 2];
        for (unsigned i = 0; i < 8; i++)
            bt_board_run(from, bt_earlier(bt_board_time(from) + random_below(&seed, 12), ticks),
                         BT_NEVER);
        assert_string_equal(hand_over(from, boards[!(turn % 2)]), "");
    }
    assert_int_equal(bt_board_state_hash(boards[0]), bt_board_state_hash(whole));
    bt_board_destroy(whole);
    bt_board_destroy(boards[0]);
    bt_board_destroy(boards[1]);
}
