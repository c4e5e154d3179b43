/* What a board asks of the R3000A besides running: a look at it, a new start for its clock, and a
 * stall for another master. */
#include "playstation.h"

#include <string.h>

#define START UINT32_C(0x80000100)
#define BREAK MIPS_R(0x0D, 0, 0, 0)

enum { MEMORY_BYTES = 0x1000, CACHE_ON = 1 << 11, SR_INPUT_0 = 0x401 };

typedef struct {
    bt_r3000 cpu;
    uint8_t memory[MEMORY_BYTES];
    bt_r3000_page pages[BT_R3000_PAGES];
    uint64_t seed;
    bt_time master_comes;
} host;

static host one, other;

static void on_cycle(void *context, bt_r3000_cycle *cycle)
{
    (void)context;
    cycle->error = true;
}

static void on_sync(void *context, bt_time clock)
{
    host *h = context;
    for (; h->master_comes <= clock; h->master_comes += 1 + random_below(&h->seed, 150))
        bt_r3000_stall(&h->cpu, random_below(&h->seed, 20));
    bt_r3000_sync_at(&h->cpu, h->master_comes);
}

static void put(host *h, uint32_t address, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < 4 * count; i++)
        h->memory[address % MEMORY_BYTES + i] = (uint8_t)(words[i / 4] >> i % 4 * 8);
}

static void start(host *h, const uint32_t *code, size_t count, bool cached)
{
    memset(h->memory, 0, sizeof h->memory);
    put(h, START, code, count);
    h->pages[0] = h->pages[START >> BT_R3000_PAGE_BITS] =
        (bt_r3000_page){h->memory, MEMORY_BYTES, MEMORY_BYTES, .waits = 6};
    bt_r3000_init(&h->cpu, &(bt_r3000_config){h, on_cycle, h->pages, on_sync, NULL});
    bt_r3000_set(&h->cpu, BT_R3000_CACHE_CONTROL, cached ? CACHE_ON : 0);
    bt_r3000_set(&h->cpu, BT_R3000_SR, SR_INPUT_0);
    bt_r3000_set(&h->cpu, BT_R3000_PC, START);
}

static bt_look step(void)
{
    do
        bt_r3000_step(&one.cpu);
    while (!bt_r3000_look(&one.cpu).starts_instruction);
    return bt_r3000_look(&one.cpu);
}

TEST(a_look_follows_an_interrupt_to_the_rfe_in_its_last_delay_slot)
{
    for (int cached = 0; cached < 2; cached++) {
        start(&one, WORDS(NOP, SYSCALL), cached);
        put(&one, PS1_VECTOR, WORDS(MFC(0, K0, COP0_EPC), NOP, JR(K0), RFE));
        bt_r3000_set_interrupts(&one.cpu, 1);
        assert_true(bt_r3000_look(&one.cpu).is_interrupted);
        bt_look look = step();
        assert_true(look.starts_handler && look.address == PS1_VECTOR && !look.is_interrupted);
        bt_r3000_set_interrupts(&one.cpu, 0);
        assert_false(step().starts_handler);
        assert_false(step().returns);
        assert_true(step().returns);
        look = step();
        assert_true(look.address == START && !look.returns && !look.traps);
        assert_true(step().traps);
    }
}

TEST(a_look_sees_the_cache_where_memory_has_changed_behind_it)
{
    for (int cached = 0; cached < 2; cached++) {
        start(&one, WORDS(NOP, RFE), cached);
        step();
        put(&one, START + 4, WORDS(BREAK));
        assert_int_equal(bt_r3000_look(&one.cpu).returns, cached);
        assert_int_equal(bt_r3000_look(&one.cpu).traps, !cached);
    }
}

/* It waits for the divider, for the write queue, and for the geometry coprocessor. */
static void start_busy_loop(host *h, bool cached)
{
    start(h,
          WORDS(ADDIU(T0, T0, 1), DIVU(T0, T0), COP(2, 0x01), SW(T0, 0x800, ZERO),
                SW(T0, 0x804, ZERO), LW(T1, 0x800, ZERO), MFC(2, T3, 0), MFLO(T2), ADDU(A0, A0, T1),
                BEQ(0, 0, -10), NOP),
          cached);
    bt_r3000_set(&h->cpu, BT_R3000_SR, 1 << 30);
}

static void assert_same_place(bt_time origin)
{
    assert_int_equal(bt_r3000_clock(&one.cpu) + origin, bt_r3000_clock(&other.cpu));
    assert_int_equal(bt_r3000_get(&one.cpu, BT_R3000_PC), bt_r3000_get(&other.cpu, BT_R3000_PC));
    assert_int_equal(bt_r3000_get(&one.cpu, BT_R3000_R0 + T0),
                     bt_r3000_get(&other.cpu, BT_R3000_R0 + T0));
    assert_true(bt_r3000_get(&one.cpu, BT_R3000_R0 + T0) > 1);
}

TEST(a_restarted_clock_changes_nothing_but_the_numbers_of_clocks)
{
    for (bt_time clock = 0; clock < 200; clock++) {
        start_busy_loop(&one, true);
        start_busy_loop(&other, true);
        bt_r3000_run(&one.cpu, clock);
        bt_time origin = bt_r3000_clock(&one.cpu);
        bt_r3000_restart_clock(&one.cpu);
        bt_r3000_run(&one.cpu, 500);
        bt_r3000_run(&other.cpu, origin + 500);
        assert_same_place(origin);
    }
}

TEST(a_stall_from_sync_is_the_same_as_one_between_runs)
{
    for (uint64_t round = 0; round < 300; round++) {
        bt_time end = 2000 + round;
        for (host **h = (host *[]){&one, &other, NULL}; *h; h++) {
            start_busy_loop(*h, round % 4);
            (*h)->master_comes = (*h)->seed = round;
        }
        bt_r3000_sync_at(&one.cpu, one.master_comes);
        bt_r3000_run(&one.cpu, end);
        on_sync(&one, end);
        for (bt_time clock = 0; clock <= end; clock++) {
            bt_r3000_sync_at(&other.cpu, BT_NEVER);
            bt_r3000_run(&other.cpu, clock);
            on_sync(&other, clock);
        }
        assert_same_place(0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_look_follows_an_interrupt_to_the_rfe_in_its_last_delay_slot),
        cmocka_unit_test(a_look_sees_the_cache_where_memory_has_changed_behind_it),
        cmocka_unit_test(a_restarted_clock_changes_nothing_but_the_numbers_of_clocks),
        cmocka_unit_test(a_stall_from_sync_is_the_same_as_one_between_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
