/* Refresh timers and a yielded bus. Random code runs from pages, and beside it through a host whose
 * timers tick on every clock. */
#include "testing.h"

#include <beamtick/m68k.h>

#include <string.h>

/* Pages take turns to have no timer, either one, or both. The memory repeats. */
enum { MEMORY_BYTES = 0x8000, KINDS = 4, CODE = 0x400 };

typedef struct {
    bt_m68k cpu;
    uint8_t memory[MEMORY_BYTES];
    bt_m68k_page pages[BT_M68K_PAGES];
    bt_time request, ticked, last_start, yield_clocks;
    int countdowns[BT_REFRESH_TIMERS]; /* to the next window; in one, 0 and below */
    unsigned waited;
} rig;

static rig paged, ticking;

static const bt_refresh timers[][BT_REFRESH_TIMERS] = {
    {{.period_clocks = 128,
      .window_clocks = 18,
      .wait_clocks = 2,
      .forced_clocks = 2,
      .any_cycle = true},
     {.period_clocks = 133,
      .window_clocks = 20,
      .wait_clocks = 3,
      .forced_clocks = 5,
      .restart_clocks = 116,
      .opens_evenly = true,
      .pauses = true}},
    {{.period_clocks = 71, .window_clocks = 7, .wait_clocks = 6},
     {.period_clocks = 90,
      .window_clocks = 26,
      .wait_clocks = 5,
      .forced_clocks = 6,
      .restart_clocks = 64,
      .any_cycle = true}},
    {{0}, {.period_clocks = 100, .window_clocks = 3, .wait_clocks = 1}},
};

static unsigned timers_at(uint32_t address)
{
    return address / BT_M68K_PAGE_BYTES / 2 % KINDS;
}

static unsigned naive_wait(rig *r, bt_time clock, unsigned own)
{
    const bt_refresh *refresh = paged.cpu.config.refresh;
    unsigned wait = 0;
    for (unsigned t = 0; t < BT_REFRESH_TIMERS; t++) {
        int *countdown = &r->countdowns[t];
        if (!refresh[t].period_clocks)
            continue;
        for (bt_time tick = r->ticked; tick < clock; tick++)
            if (--*countdown == -refresh[t].window_clocks)
                *countdown += refresh[t].period_clocks;
        bool is_own = own >> t & 1;
        if (*countdown > 0 || !(is_own || refresh[t].any_cycle) ||
            (*countdown == 0 && refresh[t].opens_evenly && clock % 2))
            continue;
        int left = refresh[t].window_clocks + *countdown;
        bool forced = left <= refresh[t].forced_clocks;
        if (is_own)
            wait += forced ? (unsigned)left : refresh[t].wait_clocks;
        *countdown += refresh[t].period_clocks;
        if (is_own && !forced && refresh[t].restart_clocks)
            *countdown = refresh[t].restart_clocks;
    }
    r->ticked = clock;
    return wait;
}

static void on_cycle(void *context, bt_m68k_cycle *cycle)
{
    rig *r = context;
    bool acknowledge = cycle->function_code == BT_M68K_FC_ACKNOWLEDGE;
    r->last_start = cycle->start;
    if (r == &ticking)
        cycle->waits =
            (int32_t)naive_wait(r, cycle->start, acknowledge ? 0 : timers_at(cycle->address));
    r->waited += (unsigned)cycle->waits;
    uint8_t *bytes = &r->memory[cycle->address % MEMORY_BYTES];
    if (acknowledge) {
        cycle->answer = BT_M68K_VPA;
    } else if (!cycle->write) {
        cycle->data = (uint16_t)(bytes[0] << 8 | bytes[1]);
    } else {
        bytes[0] = cycle->upper ? (uint8_t)(cycle->data >> 8) : bytes[0];
        bytes[1] = cycle->lower ? (uint8_t)cycle->data : bytes[1];
        if (r->yield_clocks)
            bt_m68k_yield_bus(&r->cpu, cycle->start + 4, cycle->start + 4 + r->yield_clocks);
    }
}

static void on_sync(void *context, bt_time clock)
{
    rig *r = context;
    (void)clock;
    bt_m68k_set_ipl(&r->cpu, r->request, 3);
    bt_m68k_sync_at(&r->cpu, BT_NEVER);
}

static void set_up(rig *r, const bt_refresh *refresh)
{
    bt_m68k_config config = {.context = r, .cycle = on_cycle, .sync = on_sync};
    if (r == &paged) {
        config.user_pages = config.supervisor_pages = r->pages;
        memcpy(config.refresh, refresh, sizeof config.refresh);
    }
    bt_m68k_init(&r->cpu, &config);
    for (uint32_t page = 0; page < BT_M68K_PAGES; page++) {
        uint8_t *bytes = &r->memory[page * BT_M68K_PAGE_BYTES % MEMORY_BYTES];
        r->pages[page] = (bt_m68k_page){bytes, bytes, 0, timers_at(page * BT_M68K_PAGE_BYTES)};
    }
    r->ticked = r->yield_clocks = r->waited = 0;
    for (unsigned t = 0; t < BT_REFRESH_TIMERS; t++)
        r->countdowns[t] = refresh[t].period_clocks;
}

/* Random words, but few of those that trap at once. */
static void scramble(uint64_t *seed)
{
    for (unsigned at = 0; at < MEMORY_BYTES; at += 2) {
        uint32_t word = random_below(seed, 0x10000);
        if (word >> 12 == 0xA || word >> 12 == 0xF)
            word = (word & 0x4BF) | 0x4880; /* MOVEM */
        if (at < CODE || random_below(seed, 2))
            word &= ~1U;
        paged.memory[at] = (uint8_t)(word >> 8);
        paged.memory[at + 1] = (uint8_t)word;
    }
    memcpy(ticking.memory, paged.memory, MEMORY_BYTES);
}

static void set_both(bt_m68k_register which, uint32_t value)
{
    bt_m68k_set(&paged.cpu, which, value);
    bt_m68k_set(&ticking.cpu, which, value);
}

TEST(random_code_waits_as_if_the_timers_ticked_on_every_clock)
{
    enum { ROUNDS = 60, RUNS = 600 };
    uint64_t seed = 1;
    for (unsigned round = 0; round < ROUNDS; round++) {
        set_up(&paged, timers[round % COUNT(timers)]);
        set_up(&ticking, timers[round % COUNT(timers)]);
        scramble(&seed);
        for (unsigned run = 0; run < RUNS; run++) {
            set_both(BT_M68K_SR, 0x2000);
            for (unsigned n = 0; n < 16; n++) /* often at the edge of a page */
                set_both(BT_M68K_D0 + n,
                         random_below(&seed, 2)
                             ? random_below(&seed, 1 << 30) * 2
                             : random_below(&seed, 64) * 0x1000 + random_below(&seed, 16) * 2 - 16);
            uint32_t address = random_below(&seed, MEMORY_BYTES / 2) * 2;
            bt_m68k_jump(&paged.cpu, address);
            bt_m68k_jump(&ticking.cpu, address);
            bt_time request = paged.cpu.clock + random_below(&seed, 150);
            bt_time end = request + 400;
            for (rig **r = (rig *[]){&paged, &ticking, NULL}; *r; r++) {
                bt_m68k_set_ipl(&(*r)->cpu, (*r)->cpu.clock, 0);
                bt_m68k_sync_at(&(*r)->cpu, (*r)->request = request);
                bt_m68k_run(&(*r)->cpu, end);
            }
            assert_int_equal(paged.cpu.clock, ticking.cpu.clock);
            assert_int_equal(paged.cpu.began, ticking.cpu.began);
            for (bt_m68k_register which = BT_M68K_D0; which <= BT_M68K_IRC; which++)
                assert_int_equal(bt_m68k_get(&paged.cpu, which), bt_m68k_get(&ticking.cpu, which));
        }
        assert_true(ticking.waited > RUNS / 20);
    }
}

/* MOVE.W D0,(A0), then its prefetch. The write is the third cycle. */
static void start_a_write(bt_time yield_clocks)
{
    set_up(&paged, timers[0]);
    memset(paged.pages, 0, sizeof paged.pages);
    memcpy(paged.memory + CODE, (uint8_t[]){0x30, 0x80, 0x4E, 0x71}, 4);
    paged.yield_clocks = yield_clocks;
    bt_m68k_jump(&paged.cpu, CODE);
}

TEST(no_cycle_starts_while_the_bus_is_yielded)
{
    start_a_write(1000);
    bt_m68k_run(&paged.cpu, 1012);
    assert_int_equal(paged.last_start, 8);
    bt_m68k_run(&paged.cpu, 1013);
    assert_int_equal(paged.last_start, 1012);
}

TEST(only_a_timer_that_pauses_stands_still_while_the_bus_is_yielded)
{
    start_a_write(1000);
    bt_m68k_run(&paged.cpu, 20);
    assert_int_equal(bt_m68k_refresh_wait(&paged.cpu, 1023, 3), 0);
    assert_int_equal(bt_m68k_refresh_wait(&paged.cpu, 1024, 3), 2);
    assert_int_equal(bt_m68k_refresh_wait(&paged.cpu, 1132, 3), 0);
    assert_int_equal(bt_m68k_refresh_wait(&paged.cpu, 1134, 3), 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_code_waits_as_if_the_timers_ticked_on_every_clock),
        cmocka_unit_test(no_cycle_starts_while_the_bus_is_yielded),
        cmocka_unit_test(only_a_timer_that_pauses_stands_still_while_the_bus_is_yielded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
