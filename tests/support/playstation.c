#include "playstation.h"

enum { RAM = 0, RAM_BYTES = 0x200000, CACHE_BYTES = 0x1000 };

static bt_board *board;

bt_board *ps1_open(const char *machine)
{
    static const uint8_t header[0x800] = {'P', 'S', '-',           'X',  ' ',           'E',
                                          'X', 'E', [0x12] = 0x01, 0x80, [0x1A] = 0x01, 0x80};
    char error[BT_ERROR_BYTES];
    bt_board_destroy(board);
    board = bt_machine_open(bt_machine_find(machine),
                            &(bt_setup){.program = {header, sizeof header, NULL}}, error);
    assert_string_equal(error, "");
    return board;
}

bt_board *ps1_board(void)
{
    return board;
}

bt_r3000 *ps1_cpu(void)
{
    return bt_board_cpu(board);
}

int ps1_close(void **state)
{
    (void)state;
    bt_board_destroy(board);
    board = NULL;
    return 0;
}

void ps1_put(uint32_t address, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < 4 * count; i++)
        bt_board_memory(board, RAM)[(address + i) % RAM_BYTES] =
            (uint8_t)(words[i / 4] >> i % 4 * 8);
}

uint32_t ps1_peek(uint32_t address)
{
    uint8_t b[4];
    assert_int_equal(bt_board_peek(board, address, b, 4), 4);
    return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

uint32_t ps1_get(unsigned which)
{
    return bt_r3000_get(ps1_cpu(), which);
}

void ps1_set(unsigned which, uint32_t value)
{
    bt_r3000_set(ps1_cpu(), which, value);
}

static void step(void)
{
    assert_int_equal(bt_board_run(board, bt_r3000_clock(ps1_cpu()) + 1, BT_NEVER), BT_RUNNING);
}

/* An instruction that takes no time runs in the same step as the next, so the address must not be
 * that of one which follows such. */
bt_time ps1_run_to(uint32_t address)
{
    bt_time start = bt_r3000_clock(ps1_cpu());
    for (unsigned steps = 0; ps1_get(BT_R3000_PC) != address; steps++) {
        assert_in_range(steps, 0, 100000);
        step();
    }
    return bt_r3000_clock(ps1_cpu()) - start;
}

enum { TAIL_WORDS = 8 };

/* The tail outlasts a load's shadow, and lets the write queue drain. */
static bt_time run_at(uint32_t address, const uint32_t *words, size_t count)
{
    static const uint32_t tail[TAIL_WORDS] = {NOP};
    ps1_put(address, words, count);
    ps1_put(address + 4 * (uint32_t)count, tail, TAIL_WORDS);
    ps1_set(BT_R3000_PC, address);
    return ps1_run_to(address + 4 * ((uint32_t)count + TAIL_WORDS)) - TAIL_WORDS;
}

/* Running the zeroes that share their lines drives the old words out of the cache. */
static void evict(size_t count)
{
    ps1_set(BT_R3000_PC, PS1_CODE + CACHE_BYTES);
    ps1_run_to(PS1_CODE + CACHE_BYTES + 4 * ((uint32_t)count + 2 * TAIL_WORDS));
}

bt_time ps1_run(const uint32_t *words, size_t count)
{
    evict(count);
    return run_at(PS1_CODE, words, count);
}

bt_time ps1_time(const uint32_t *words, size_t count)
{
    ps1_run(words, count);
    bt_r3000_stall(ps1_cpu(), 100);
    return run_at(PS1_CODE, words, count);
}

void ps1_store(uint32_t address, uint32_t value)
{
    ps1_set(A0, address);
    ps1_set(V0, value);
    ps1_run(WORDS(SW(V0, 0, A0)));
}

uint32_t ps1_load(uint32_t address)
{
    ps1_set(A0, address);
    ps1_run(WORDS(LW(V0, 0, A0)));
    return ps1_get(V0);
}
