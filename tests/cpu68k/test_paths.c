/* The fast path against the careful one, on random code: with slots, devices, writes into the
 * prefetch queue, interrupts, and runs of any length. */
#include "testing.h"

#include <beamtick/m68k.h>

#include <string.h>

/* Memory repeats, so that random addresses often reach the code. */
enum { RAM_PAGES = 4, RAM_BYTES = RAM_PAGES * BT_M68K_PAGE_BYTES, IPL_CLOCKS = 333 };

typedef struct {
    bt_m68k cpu;
    uint8_t ram[RAM_BYTES];
    bt_m68k_page pages[BT_M68K_PAGES];
    uint64_t ipl_seed, device_log;
    bt_time next_ipl;
} host;

static host careful, fast;

static bool is_device(uint32_t page)
{
    return page % 16 == 13;
}

static unsigned slot_mask_of(uint32_t page)
{
    return page % 8 < 6 ? 3 : 0;
}

static void on_cycle(void *context, bt_m68k_cycle *cycle)
{
    host *h = context;
    uint32_t page = cycle->address >> BT_M68K_PAGE_BITS;
    uint8_t *word = &h->ram[cycle->address % RAM_BYTES];
    if (cycle->function_code == BT_M68K_FC_ACKNOWLEDGE) {
        cycle->answer = BT_M68K_VPA;
        return;
    }
    cycle->waits = (int32_t)(-cycle->start & slot_mask_of(page));
    if (is_device(page))
        h->device_log = h->device_log * 31 + cycle->start + cycle->address + cycle->data;
    if (!cycle->write)
        cycle->data = (uint16_t)(word[0] << 8 | word[1]);
    if (cycle->write && cycle->upper)
        word[0] = (uint8_t)(cycle->data >> 8);
    if (cycle->write && cycle->lower)
        word[1] = (uint8_t)cycle->data;
}

static void on_sync(void *context, bt_time clock)
{
    host *h = context;
    for (; h->next_ipl <= clock; h->next_ipl += 1 + random_below(&h->ipl_seed, IPL_CLOCKS))
        bt_m68k_set_ipl(&h->cpu, h->next_ipl, random_below(&h->ipl_seed, 8));
    bt_m68k_sync_at(&h->cpu, h->next_ipl);
}

static void fill_with_code(host *h, uint64_t seed)
{
    for (unsigned i = 0; i < RAM_BYTES; i += 2) {
        static const uint16_t common[] = {0x3000, 0x2000, 0x1000, 0xD000, 0x5000, 0x4000, 0x4E40,
                                          0x6000, 0xE000, 0x0000, 0xB000, 0xC000, 0x8000, 0x4800};
        unsigned line = RANDOM_OF(&seed, common);
        unsigned word = line | random_below(&seed, line == 0x4E40 ? 0x40 : 0x1000);
        bool is_even = i < 0x100 || line == 0x6000 || random_below(&seed, 2);
        h->ram[i] = (uint8_t)(word >> 8);
        h->ram[i + 1] = (uint8_t)(is_even ? word & ~1U : word);
    }
}

static void power_on(host *h, uint64_t seed, bool paged)
{
    for (uint32_t page = 0; page < BT_M68K_PAGES && !h->pages[0].slot_mask; page++) {
        uint32_t last = BT_M68K_PAGES - 1 - page;
        uint8_t *bytes =
            is_device(last) ? NULL : h->ram + (size_t)(last % RAM_PAGES) * BT_M68K_PAGE_BYTES;
        h->pages[last] =
            (bt_m68k_page){.read = bytes, .write = bytes, .slot_mask = slot_mask_of(last)};
    }
    fill_with_code(h, seed);
    h->ipl_seed = seed;
    h->next_ipl = h->device_log = 0;
    bt_m68k_init(&h->cpu, &(bt_m68k_config){.context = h,
                                            .cycle = on_cycle,
                                            .sync = on_sync,
                                            .user_pages = paged ? h->pages : NULL,
                                            .supervisor_pages = paged ? h->pages : NULL});
    bt_m68k_sync_at(&h->cpu, 0);
    uint32_t start = 2 * random_below(&seed, 0x8000);
    for (unsigned i = 0; i <= BT_M68K_SSP; i++) /* many of them point near the code */
        bt_m68k_set(&h->cpu, (bt_m68k_register)i,
                    i % 3 ? start + 2 * random_below(&seed, 32)
                          : 2 * random_below(&seed, 1U << 31));
    bt_m68k_set(&h->cpu, BT_M68K_SR, 0x2000 | random_below(&seed, 0x800));
    bt_m68k_jump(&h->cpu, start);
}

static void assert_same_state(uint64_t seed)
{
    for (const bt_field *field = bt_m68k_fields; field->name; field++)
        if (memcmp((char *)&careful.cpu + field->offset, (char *)&fast.cpu + field->offset,
                   field->size * field->count) != 0)
            fail_msg("seed %u: %s differs", (unsigned)seed, field->name);
    assert_int_equal(careful.device_log, fast.device_log);
    assert_true(memcmp(careful.ram, fast.ram, RAM_BYTES) == 0);
}

TEST(both_paths_reach_the_same_state_however_the_run_is_cut)
{
    enum { CLOCKS = 1500, ROUNDS = 20000 };
    static const unsigned slices[] = {3, 100, 400, CLOCKS};
    unsigned ran_fast = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        uint64_t seed = round;
        power_on(&careful, round, false);
        power_on(&fast, round, true);
        bt_m68k_run(&careful.cpu, CLOCKS);
        for (bt_time until = 0; until < CLOCKS;) {
            until = bt_earlier(until + random_below(&seed, RANDOM_OF(&seed, slices)), CLOCKS);
            bt_m68k_run(&fast.cpu, until);
        }
        assert_same_state(round);
        ran_fast += fast.cpu.fast.poll_clock != 0;
    }
    assert_true(ran_fast > ROUNDS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_paths_reach_the_same_state_however_the_run_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
