/* Random programs under random pins come to the same state however they are run: whole or in
 * slices, in the map or through callbacks, with pins set between runs or from `sync`, and across
 * saved states. */
#include "testing.h"

#include <beamtick/z80.h>

#include <string.h>

enum { CLOCKS = 6000, EVENTS = 60, DEVICES = 0xC000 };

typedef struct {
    bt_time clock;
    unsigned pins, yields;
} event;

typedef struct {
    bt_z80 cpu;
    bt_z80_map map;
    uint8_t memory[0x10000];
    event events[EVENTS + 1];
    const event *next;
    uint64_t heard; /* a hash of the notices, and of the cycles that always go to the host */
} machine;

static void hear(machine *m, uint64_t number)
{
    m->heard = (m->heard ^ number) * UINT64_C(0x100000001B3);
}

static void on_cycle(void *context, bt_z80_cycle *cycle)
{
    machine *m = context;
    if (cycle->access == BT_Z80_WRITE)
        m->memory[cycle->address] = cycle->data;
    else if (cycle->access != BT_Z80_OUT)
        cycle->data = m->memory[cycle->address];
    if (cycle->address >= DEVICES || cycle->access >= BT_Z80_IN) {
        cycle->waits = cycle->address % 3;
        hear(m, cycle->start << 32 | (uint64_t)cycle->address << 16 | cycle->access << 8 |
                    cycle->data);
    }
}

static void on_notice(void *context, bt_time clock, bt_z80_notice what, uint16_t frame)
{
    hear(context, clock << 32 | (uint64_t)frame << 16 | what);
}

static void report_events(machine *m, bt_time clock)
{
    for (; m->next->clock <= clock; m->next++) {
        bt_z80_set_pins(&m->cpu, m->next->clock, m->next->pins);
        if (m->next->yields)
            bt_z80_yield_bus(&m->cpu, m->next->clock + m->next->yields);
    }
}

static void on_sync(void *context, bt_time clock)
{
    machine *m = context;
    report_events(m, clock);
    bt_z80_sync_at(&m->cpu, m->next->clock);
}

static void power_on(machine *m, bool has_map)
{
    bt_z80_init(&m->cpu, &(bt_z80_config){m, on_cycle, on_sync, on_notice});
    bt_z80_set_map(&m->cpu, has_map ? &m->map : NULL);
}

static void build(machine *m, uint64_t seed, bool has_map)
{
    static const uint8_t often[] = {0xFB, 0xFB, 0xED, 0xDD, 0xFD, 0xCB,
                                    0x5E, 0x4D, 0xB0, 0x18, 0xFE};
    static const unsigned pins[] = {0,
                                    0,
                                    0,
                                    0,
                                    BT_Z80_INT,
                                    BT_Z80_INT,
                                    BT_Z80_INT,
                                    BT_Z80_NMI,
                                    BT_Z80_BUSREQ,
                                    BT_Z80_BUSREQ | BT_Z80_INT,
                                    BT_Z80_RESET};
    memset(m, 0, sizeof *m);
    for (size_t i = 0; i < sizeof m->memory; i++)
        m->memory[i] =
            random_below(&seed, 3) ? (uint8_t)random_below(&seed, 256) : RANDOM_OF(&seed, often);
    for (size_t page = 0; page < DEVICES / BT_Z80_PAGE_BYTES; page++)
        m->map.read[page] = m->map.write[page] = m->memory + page * BT_Z80_PAGE_BYTES;
    bt_time clock = 0;
    for (event *e = m->events; e < m->events + EVENTS; e++) {
        e->clock = clock += 1 + random_below(&seed, random_below(&seed, 2) ? 4 : 170);
        e->pins = RANDOM_OF(&seed, pins);
        e->yields = random_below(&seed, 8) ? 0 : random_below(&seed, 40);
    }
    m->events[EVENTS].clock = BT_NEVER;
    m->next = m->events;
    power_on(m, has_map);
}

static void pass_through_a_state(machine *m, bool has_map)
{
    bt_z80 saved = m->cpu;
    power_on(m, has_map);
    for (const bt_field *f = bt_z80_fields; f->name; f++)
        memcpy((char *)&m->cpu + f->offset, (char *)&saved + f->offset, f->size * f->count);
    assert_true(bt_z80_resume(&m->cpu));
}

static void run_in_slices(machine *m, uint64_t seed, unsigned longest, bool has_map)
{
    for (bt_time clock = 0; clock < CLOCKS;) {
        clock = bt_earlier(clock + 1 + random_below(&seed, longest), m->next->clock);
        clock = bt_earlier(clock, CLOCKS);
        bt_z80_run(&m->cpu, clock);
        report_events(m, clock);
        pass_through_a_state(m, has_map);
    }
}

TEST(every_way_to_run_gives_the_same_state)
{
    static machine whole, sliced;
    for (uint64_t seed = 0; seed < 600; seed++) {
        bool has_map = seed % 2;
        build(&whole, seed, true);
        bt_z80_sync_at(&whole.cpu, whole.next->clock);
        bt_z80_run(&whole.cpu, CLOCKS);
        build(&sliced, seed, has_map);
        run_in_slices(&sliced, seed, seed % 3 ? 50 : 1, has_map);
        assert_int_equal(whole.heard, sliced.heard);
        assert_memory_equal(whole.memory, sliced.memory, sizeof whole.memory);
        for (const bt_field *f = bt_z80_fields; f->name; f++)
            if (memcmp((char *)&whole.cpu + f->offset, (char *)&sliced.cpu + f->offset,
                       f->size * f->count) != 0)
                fail_msg("seed %u: %s differs", (unsigned)seed, f->name);
    }
}

/* Small numbers are the likeliest to pass for a position. */
TEST(a_state_of_random_fields_is_refused_or_runs_to_the_end)
{
    static machine m;
    unsigned accepted = 0;
    build(&m, 1, true);
    for (uint64_t round = 0, seed = 1; round < 20000; round++) {
        power_on(&m, true);
        for (const bt_field *f = bt_z80_fields; f->name; f++)
            if (f->size == 1 && random_below(&seed, 2))
                ((uint8_t *)&m.cpu)[f->offset] =
                    (uint8_t)random_below(&seed, f->most ? f->most + 1 : 256);
        if (!bt_z80_resume(&m.cpu))
            continue;
        accepted++;
        bt_z80_run(&m.cpu, 100);
        assert_in_range(bt_z80_look(&m.cpu).clock, 100, 110);
    }
    assert_in_range(accepted, 1000, 19000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_to_run_gives_the_same_state),
        cmocka_unit_test(a_state_of_random_fields_is_refused_or_runs_to_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
