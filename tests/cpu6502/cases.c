#include "cases.h"

#include "testing.h"

#include <beamtick/m6502.h>

#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum { MOST_CYCLES = 256, MOST_SHOWN = 10 };
enum { BY_CYCLE = 1, MAPPED = 2, WAYS = 4 };

typedef struct {
    uint16_t address;
    uint8_t value;
    bool write, sync;
} bus_cycle;

static struct {
    bt_m6502 cpu;
    bt_m6502_map map;
    uint8_t ram[0x10000];
    bus_cycle cycles[MOST_CYCLES];
    const json_t *changes;
    size_t changes_made;
    unsigned pins;
} rig;

static unsigned item(const json_t *array, size_t index)
{
    return (unsigned)json_integer_value(json_array_get(array, index));
}

static unsigned member(const json_t *object, const char *name)
{
    return (unsigned)json_integer_value(json_object_get(object, name));
}

static bool item_is(const json_t *array, size_t index, const char *text)
{
    return strcmp(json_string_value(json_array_get(array, index)), text) == 0;
}

static void record(bt_time clock, uint16_t address, bool write)
{
    assert_in_range(clock, 0, MOST_CYCLES - 1);
    rig.cycles[clock] =
        (bus_cycle){address, rig.ram[address], write, bt_m6502_fetches_opcode(&rig.cpu)};
}

static void on_held_read(void *context, bt_time clock, uint16_t address)
{
    (void)context;
    record(clock, address, false);
}

static uint8_t on_read(void *context, bt_time clock, uint16_t address)
{
    on_held_read(context, clock, address);
    return rig.ram[address];
}

static void on_write(void *context, bt_time clock, uint16_t address, uint8_t value)
{
    (void)context;
    rig.ram[address] = value;
    record(clock, address, true);
}

static void on_sync(void *context, bt_time clock)
{
    (void)context;
    for (const json_t *change; (change = json_array_get(rig.changes, rig.changes_made));
         rig.changes_made++) {
        if (item(change, 0) > clock) {
            bt_m6502_sync_at(&rig.cpu, item(change, 0));
            return;
        }
        unsigned pin = item_is(change, 1, "irq")   ? BT_M6502_IRQ
                       : item_is(change, 1, "nmi") ? BT_M6502_NMI
                       : item_is(change, 1, "rdy") ? BT_M6502_RDY
                                                   : BT_M6502_RES;
        rig.pins = item(change, 2) ? rig.pins & ~pin : rig.pins | pin;
        bt_m6502_set_pins(&rig.cpu, rig.pins);
    }
}

static void begin(const json_t *test, bool mapped)
{
    const json_t *initial = json_object_get(test, "initial");
    const json_t *ram = json_object_get(initial, "ram");
    for (size_t i = 0; i < json_array_size(ram); i++)
        rig.ram[item(json_array_get(ram, i), 0)] = (uint8_t)item(json_array_get(ram, i), 1);
    bt_m6502_init(&rig.cpu, &(bt_m6502_config){.read = on_read,
                                               .write = on_write,
                                               .held_read = mapped ? NULL : on_held_read,
                                               .sync = on_sync});
    bt_m6502_set_map(&rig.cpu, mapped ? &rig.map : NULL);
    bt_m6502_set(&rig.cpu, &(bt_m6502_registers){
                               (uint16_t)member(initial, "pc"), (uint8_t)member(initial, "a"),
                               (uint8_t)member(initial, "x"), (uint8_t)member(initial, "y"),
                               (uint8_t)member(initial, "s"), (uint8_t)member(initial, "p")});
    rig.changes = json_object_get(test, "pins");
    rig.changes_made = rig.pins = 0;
    bt_m6502_sync_at(&rig.cpu, 0);
}

static bool cycles_match(const json_t *test)
{
    const json_t *cycles = json_object_get(test, "cycles");
    const json_t *syncs = json_object_get(test, "sync");
    const json_t *loose = json_object_get(json_object_get(test, "loose"), "cycles");
    for (size_t i = 0, next_sync = 0; i < json_array_size(cycles); i++) {
        const json_t *wanted = json_array_get(cycles, i);
        const bus_cycle *made = &rig.cycles[i];
        bool sync = item(syncs, next_sync) == i;
        next_sync += sync;
        if (made->write != item_is(wanted, 2, "write"))
            return false;
        if (loose && i >= item(loose, 0) && i <= item(loose, 1))
            continue;
        if (made->address != item(wanted, 0) || made->value != item(wanted, 1) ||
            made->sync != sync)
            return false;
    }
    return true;
}

static bool is_loose(const json_t *test, const char *name)
{
    const json_t *names = json_object_get(json_object_get(test, "loose"), "registers");
    for (size_t i = 0; i < json_array_size(names); i++)
        if (item_is(names, i, name))
            return true;
    return false;
}

static bool state_matches(const json_t *test)
{
    static const char *const names[] = {"pc", "a", "x", "y", "s", "p"};
    const json_t *final = json_object_get(test, "final");
    const json_t *ram = json_object_get(final, "ram");
    bt_m6502_registers r = bt_m6502_get(&rig.cpu);
    const unsigned values[] = {r.pc, r.a, r.x, r.y, r.s, r.p};
    for (size_t i = 0; i < COUNT(names); i++)
        if (values[i] != member(final, names[i]) && !is_loose(test, names[i]))
            return false;
    for (size_t i = 0; i < json_array_size(ram); i++)
        if (rig.ram[item(json_array_get(ram, i), 0)] != item(json_array_get(ram, i), 1))
            return false;
    return true;
}

static bool same_fields(const bt_m6502 *a, const bt_m6502 *b)
{
    for (const bt_field *field = bt_m6502_fields; field->name; field++)
        if (memcmp((const char *)a + field->offset, (const char *)b + field->offset, field->size) !=
            0)
            return false;
    return true;
}

/* A case is too short for the fast path. So it is run on into whatever follows, and must end as it
 * does a cycle at a time. */
static bool fast_path_agrees(const json_t *test, bt_time length)
{
    static uint8_t before[sizeof rig.ram];
    static uint8_t after[sizeof rig.ram];
    bt_time end = length + 8;
    memcpy(before, rig.ram, sizeof before);
    begin(test, true);
    bt_m6502_run(&rig.cpu, end);
    bt_m6502 whole = rig.cpu;
    memcpy(after, rig.ram, sizeof after);
    memcpy(rig.ram, before, sizeof before);
    begin(test, true);
    for (bt_time clock = 1; clock <= end; clock++)
        bt_m6502_run(&rig.cpu, clock);
    return same_fields(&whole, &rig.cpu) && memcmp(after, rig.ram, sizeof after) == 0;
}

static bool case_matches(const json_t *test)
{
    bt_time length = json_array_size(json_object_get(test, "cycles"));
    for (unsigned way = 0; way < WAYS; way++) {
        begin(test, way & MAPPED);
        for (bt_time clock = way & BY_CYCLE ? 1 : length; clock <= length; clock++)
            bt_m6502_run(&rig.cpu, clock);
        if (!state_matches(test) || (!(way & MAPPED) && !cycles_match(test)))
            return false;
    }
    return fast_path_agrees(test, length);
}

unsigned run_cases(const char *path)
{
    static char line[1 << 16];
    for (size_t page = 0; page < BT_M6502_PAGES; page++)
        rig.map.read[page] = rig.map.write[page] = rig.ram + page * BT_M6502_PAGE_BYTES;
    rig.map.zero_page = rig.ram;
    rig.map.zero_page_bytes = BT_M6502_PAGE_BYTES;
    gzFile file = gzopen(path, "rb");
    assert_non_null(file);
    unsigned count = 0;
    unsigned failed = 0;
    for (; gzgets(file, line, sizeof line); count++) {
        json_t *test = json_loads(line, 0, NULL);
        assert_non_null(test);
        if (!case_matches(test) && failed++ < MOST_SHOWN)
            printf("%s differs\n", json_string_value(json_object_get(test, "name")));
        json_decref(test);
    }
    gzclose(file);
    assert_int_equal(failed, 0);
    return count;
}
