/* What a board asks of the 68000 besides running: a look at it, a new start for its clock, and the
 * bus for another master. Clocks are those of Motorola's MC68000 User's Manual. */
#include "testing.h"

#include <beamtick/m68k.h>

#include <string.h>

enum { CODE = 0x400, HANDLER = 0x600, NOP = 0x4E71, RTE = 0x4E73, MEMORY_BYTES = 0x1000 };

typedef enum { BETWEEN_RUNS, FROM_SYNC, IN_ADVANCE } telling;

typedef struct {
    bt_m68k cpu;
    uint8_t memory[MEMORY_BYTES];
    bt_m68k_page pages[BT_M68K_PAGES];
    bt_time last_start;
    uint64_t seed;
    bt_time from, until; /* the next master's */
} host;

static host one, other;

static void on_cycle(void *context, bt_m68k_cycle *cycle)
{
    host *h = context;
    uint8_t *bytes = &h->memory[cycle->address % MEMORY_BYTES];
    h->last_start = cycle->start;
    if (cycle->function_code == BT_M68K_FC_ACKNOWLEDGE) {
        cycle->data = 64;
        return;
    }
    cycle->waits = (int32_t)bt_m68k_refresh_wait(&h->cpu, cycle->start, 3);
    if (!cycle->write)
        cycle->data = (uint16_t)(bytes[0] << 8 | bytes[1]);
    if (cycle->write && cycle->upper)
        bytes[0] = (uint8_t)(cycle->data >> 8);
    if (cycle->write && cycle->lower)
        bytes[1] = (uint8_t)cycle->data;
}

static void plan_master(host *h)
{
    h->from = h->until + 1 + random_below(&h->seed, 600);
    h->until = h->from + 1 + random_below(&h->seed, 30);
}

static void on_sync(void *context, bt_time clock)
{
    host *h = context;
    assert_int_equal(clock, h->from);
    bt_m68k_yield_bus(&h->cpu, h->from, h->until);
    plan_master(h);
    bt_m68k_sync_bus_at(&h->cpu, h->from);
}

static void put(host *h, unsigned address, const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        h->memory[address + 2 * i] = (uint8_t)(words[i] >> 8);
        h->memory[address + 2 * i + 1] = (uint8_t)words[i];
    }
}

#define WORDS(...) (const uint16_t[]){__VA_ARGS__}, COUNT(((const uint16_t[]){__VA_ARGS__}))

/* The first instruction starts in clock 40, with interrupts let in. */
static void start(host *h, const uint16_t *code, size_t count, bool paged, bool refreshed)
{
    bt_m68k_config config = {.context = h, .cycle = on_cycle, .sync = on_sync};
    memset(h->memory, 0, sizeof h->memory);
    put(h, 0, WORDS(0, MEMORY_BYTES, 0, CODE));
    put(h, 64 * 4, WORDS(0, HANDLER));
    put(h, HANDLER, WORDS(RTE));
    put(h, CODE, code, count);
    for (size_t page = 0; page < MEMORY_BYTES / BT_M68K_PAGE_BYTES; page++) {
        uint8_t *bytes = h->memory + page * BT_M68K_PAGE_BYTES;
        h->pages[page] = (bt_m68k_page){bytes, bytes, 0, refreshed ? 3 : 0};
    }
    config.supervisor_pages = paged ? h->pages : NULL;
    if (refreshed) {
        config.refresh[0] = (bt_refresh){128, 18, 2, .any_cycle = true};
        config.refresh[1] = (bt_refresh){133, 20, 3, .restart_clocks = 116, .pauses = true};
    }
    bt_m68k_init(&h->cpu, &config);
    bt_m68k_run(&h->cpu, 40);
    bt_m68k_set(&h->cpu, BT_M68K_SR, 0x2000);
}

static bt_look look_at(bt_time clock)
{
    bt_m68k_run(&one.cpu, clock);
    return bt_m68k_look(&one.cpu);
}

TEST(a_look_follows_an_interrupt_from_its_entry_to_its_return)
{
    start(&one, WORDS(NOP, 0x3010 /* MOVE.W (A0),D0 */, 0x4E41 /* TRAP #1 */), false, false);
    bt_look look = look_at(40);
    assert_true(look.clock == 40 && look.address == CODE && look.starts_instruction);
    assert_false(look.is_interrupted || look.starts_handler || look.returns || look.traps);
    assert_false(look_at(45).starts_instruction);
    bt_m68k_set_ipl(&one.cpu, 45, 1);
    look = look_at(52);
    assert_true(look.starts_instruction && look.is_interrupted && look.traps);
    assert_false(look_at(53).starts_instruction);
    bt_m68k_set_ipl(&one.cpu, 53, 0);
    look = look_at(52 + 44);
    assert_true(look.address == HANDLER && look.starts_handler && look.returns);
    look = look_at(52 + 44 + 20);
    assert_true(look.address == CODE + 4 && look.starts_instruction && !look.starts_handler);
}

TEST(a_reset_takes_40_clocks_after_any_delay)
{
    start(&one, WORDS(NOP, NOP), false, false);
    look_at(44);
    bt_m68k_reset(&one.cpu);
    bt_m68k_delay(&one.cpu, 7);
    bt_look look = look_at(44 + 7 + 40);
    assert_true(look.clock == 44 + 7 + 40 && look.address == CODE && look.starts_instruction);
}

TEST(the_address_of_a_fault_can_be_read)
{
    start(&one, WORDS(0x3038, 0x0123 /* MOVE.W $123,D0 */), false, false);
    look_at(60);
    assert_int_equal(bt_m68k_get(&one.cpu, BT_M68K_FAULT_ADDRESS), 0x123);
}

/* ADDQ.W #1,D1; MOVE.L D1,$800; MULU D1,D2; MOVEM.L D0-D7,$800; ADD.W $802,D3; BRA to the start */
#define BUSY_LOOP \
    WORDS(0x5241, 0x21C1, 0x0800, 0xC4C1, 0x48F8, 0x00FF, 0x0800, 0xD678, 0x0802, 0x60EC)

static void assert_same_registers(void)
{
    for (bt_m68k_register which = BT_M68K_D0; which <= BT_M68K_IRC; which++)
        assert_int_equal(bt_m68k_get(&one.cpu, which), bt_m68k_get(&other.cpu, which));
}

TEST(a_restarted_clock_changes_nothing_but_the_numbers_of_clocks)
{
    for (bt_time clock = 40; clock < 400; clock++) {
        for (host **h = (host *[]){&one, &other, NULL}; *h; h++) {
            start(*h, BUSY_LOOP, true, clock < 80); /* before any refresh is due */
            bt_m68k_run(&(*h)->cpu, clock);
            bt_m68k_set_ipl(&(*h)->cpu, clock, clock % 2);
            bt_m68k_yield_bus(&(*h)->cpu, clock, clock + clock % 3 * 10);
        }
        bt_time origin = bt_m68k_look(&one.cpu).clock;
        bt_m68k_restart_clock(&one.cpu);
        assert_int_equal(bt_m68k_look(&one.cpu).clock, 0);
        bt_m68k_run(&one.cpu, 1000);
        bt_m68k_run(&other.cpu, origin + 1000);
        assert_int_equal(bt_m68k_look(&one.cpu).clock + origin, bt_m68k_look(&other.cpu).clock);
        assert_same_registers();
    }
}

TEST(a_cycle_that_starts_before_a_master_comes_is_made_and_the_next_waits)
{
    for (bt_time from = 41; from <= 48; from++) {
        start(&one, WORDS(NOP, NOP, NOP, NOP), false, false);
        bt_m68k_yield_bus(&one.cpu, from, 100);
        bt_m68k_run(&one.cpu, 100);
        assert_int_equal(one.last_start, from <= 44 ? 40 : 44);
        bt_m68k_run(&one.cpu, 101);
        assert_int_equal(one.last_start, 100);
    }
}

enum { CLOCKS = 20000 };

static void run_with_masters(host *h, telling way, uint64_t seed, unsigned longest_slice)
{
    h->seed = seed;
    h->until = 40;
    plan_master(h);
    bt_m68k_sync_bus_at(&h->cpu, way == FROM_SYNC ? h->from : BT_NEVER);
    for (bt_time clock = 40, told = 0; clock < CLOCKS;) {
        if (way == IN_ADVANCE && told != h->from)
            bt_m68k_yield_bus(&h->cpu, told = h->from, h->until);
        clock = bt_earlier(clock + 1 + random_below(&seed, longest_slice), CLOCKS);
        clock = bt_earlier(clock, way == FROM_SYNC ? BT_NEVER : h->from);
        bt_m68k_run(&h->cpu, clock);
        if (way == BETWEEN_RUNS && clock == h->from)
            bt_m68k_yield_bus(&h->cpu, h->from, h->until);
        if (way != FROM_SYNC && clock == h->from)
            plan_master(h);
    }
}

TEST(masters_cost_the_same_however_they_are_told_on_either_path_and_in_any_slices)
{
    for (unsigned round = 0; round < 180; round++) {
        start(&one, BUSY_LOOP, false, true);
        run_with_masters(&one, BETWEEN_RUNS, round, 1);
        start(&other, BUSY_LOOP, round % 2, true);
        run_with_masters(&other, (telling)(round % 3), round, round % 5 ? CLOCKS : 20);
        assert_int_equal(bt_m68k_look(&one.cpu).clock, bt_m68k_look(&other.cpu).clock);
        assert_same_registers();
        start(&other, BUSY_LOOP, true, true);
        bt_m68k_run(&other.cpu, CLOCKS);
        assert_true(bt_m68k_get(&other.cpu, BT_M68K_D0 + 1) >
                    bt_m68k_get(&one.cpu, BT_M68K_D0 + 1));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_look_follows_an_interrupt_from_its_entry_to_its_return),
        cmocka_unit_test(a_reset_takes_40_clocks_after_any_delay),
        cmocka_unit_test(the_address_of_a_fault_can_be_read),
        cmocka_unit_test(a_restarted_clock_changes_nothing_but_the_numbers_of_clocks),
        cmocka_unit_test(a_cycle_that_starts_before_a_master_comes_is_made_and_the_next_waits),
        cmocka_unit_test(
            masters_cost_the_same_however_they_are_told_on_either_path_and_in_any_slices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
