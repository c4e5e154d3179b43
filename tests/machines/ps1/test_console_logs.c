/* The cases of platforms/ps1/hardware/expected.json, which restates the logs that ps1-tests took on
 * real consoles. Its README says what each kind of case means. */
#include "playstation.h"
#include "public_data.h"

#include <beamtick/ps1gpu.h>
#include <beamtick/ps1irq.h>
#include <beamtick/rootcounters.h>

#include <jansson.h>
#include <string.h>

enum { LINE_CYCLES = 2173, PICTURE_CYCLES = 40 * LINE_CYCLES };

static json_t *expected;

static json_int_t number(const json_t *object, const char *key)
{
    assert_true(json_is_integer(json_object_get(object, key)));
    return json_integer_value(json_object_get(object, key));
}

static json_int_t element(const json_t *test, const char *key, size_t index)
{
    return json_integer_value(json_array_get(json_object_get(test, key), index));
}

static const char *text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static bool in_range(const json_t *test, json_int_t value)
{
    return value >= number(test, "min") && value <= number(test, "max");
}

/* ---- The GPU and the counters of a PAL console, on their own ---- */

typedef struct {
    bt_ps1gpu gpu;
    bt_rootcounters counters;
    unsigned count; /* the register of the case's counter */
} rig;

static void run(rig *r, bt_time until)
{
    for (bt_time at; (at = bt_ps1gpu_next_event(&r->gpu)) <= until;) {
        bt_ps1gpu_run(&r->gpu, at);
        bt_rootcounters_set_pin(&r->counters, at, BT_ROOTCOUNTERS_VBLANK,
                                bt_ps1gpu_outputs(&r->gpu) >> BT_PS1GPU_VBLANK & 1);
    }
}

static rig open_rig(const json_t *test)
{
    rig r = {.count = 4 * (unsigned)number(test, "counter")};
    bt_ps1gpu_init(&r.gpu, &(bt_ps1gpu_config){.clock = BT_PS1GPU_PAL_CLOCK});
    bt_rootcounters_init(&r.counters, NULL);
    if (json_object_get(test, "target"))
        bt_rootcounters_write(&r.counters, 0, r.count + BT_ROOTCOUNTER_TARGET,
                              (uint16_t)number(test, "target"));
    if (!text(test, "video"))
        return r;
    const json_t *v = json_object_get(json_object_get(expected, "video"), text(test, "video"));
    const json_int_t commands[] = {0x08000000 | number(v, "gp1_08"),
                                   0x06000000 | number(v, "x2") << 12 | number(v, "x1"),
                                   0x07000000 | number(v, "y2") << 10 | number(v, "y1")};
    for (unsigned i = 0; i < COUNT(commands); i++)
        bt_ps1gpu_write(&r.gpu, 0, BT_PS1GPU_GP1, (uint32_t)commands[i]);
    bt_rootcounters_set_wave(&r.counters, 0, BT_ROOTCOUNTERS_DOT_CLOCK,
                             bt_ps1gpu_wave(&r.gpu, BT_PS1GPU_DOT_CLOCK));
    bt_rootcounters_set_wave(&r.counters, 0, BT_ROOTCOUNTERS_HBLANK,
                             bt_ps1gpu_wave(&r.gpu, BT_PS1GPU_HBLANK));
    return r;
}

static void arm(rig *r, bt_time now, json_int_t mode)
{
    run(r, now);
    bt_rootcounters_write(&r->counters, now, r->count + BT_ROOTCOUNTER_MODE, (uint16_t)mode);
}

static uint16_t read_at(rig *r, bt_time now, unsigned reg)
{
    run(r, now);
    return bt_rootcounters_read(&r->counters, now, r->count + reg);
}

static json_int_t gain(rig *r, bt_time from, bt_time to)
{
    json_int_t total = 0;
    for (uint16_t last = read_at(r, from, 0); from < to;) {
        from = bt_earlier(from + 60000, to);
        total += (uint16_t)(read_at(r, from, 0) - last);
        last = read_at(r, from, 0);
    }
    return total;
}

/* A case's range is that of ten readings. That of this one is too narrow for a window in which a
 * line starts, as docs/accuracy.md works out. Those windows have a test of their own, below. */
static const char short_dot_case[] = "c0_dot_1011_cycles";

enum { PHASES = 2 * LINE_CYCLES };

static json_int_t gain_at_phase(const json_t *test, rig r, bt_time phase)
{
    bt_time at = PICTURE_CYCLES + phase;
    arm(&r, at - 100, number(test, "mode"));
    return gain(&r, at, at + (bt_time)number(test, "cycles"));
}

static bool spans_lines(const json_t *test, const rig *r, bt_time phase)
{
    bt_time at = PICTURE_CYCLES + phase;
    return bt_ps1gpu_beam(&r->gpu, at).line !=
           bt_ps1gpu_beam(&r->gpu, at + (bt_time)number(test, "cycles")).line;
}

static bool elapsed_holds(const json_t *test)
{
    const rig fresh = open_rig(test);
    bool within_lines_only = strcmp(text(test, "name"), short_dot_case) == 0;
    bool holds = true;
    for (bt_time phase = 0; phase < PHASES; phase++)
        if (!within_lines_only || !spans_lines(test, &fresh, phase))
            holds &= in_range(test, gain_at_phase(test, fresh, phase));
    return holds;
}

static bt_time next_vblank(bt_ps1gpu *gpu)
{
    for (;;) {
        uint32_t before = bt_ps1gpu_outputs(gpu);
        bt_time at = bt_ps1gpu_next_event(gpu);
        bt_ps1gpu_run(gpu, at);
        if ((bt_ps1gpu_outputs(gpu) & ~before) >> BT_PS1GPU_IRQ0 & 1)
            return at;
    }
}

static bool frames_holds(const json_t *test)
{
    rig r = open_rig(test);
    bt_ps1gpu ahead = r.gpu;
    arm(&r, 0, number(test, "mode"));
    bool holds = true;
    bt_time from = next_vblank(&ahead);
    for (unsigned i = 0; i < 20; i++) {
        bt_time to = from;
        for (json_int_t frames = number(test, "frames"); frames; frames--)
            to = next_vblank(&ahead);
        holds &= in_range(test, gain(&r, from, to));
        from = to;
    }
    return holds;
}

static bool trace_fits(const json_t *test, rig r, bt_time now)
{
    for (size_t i = 0; i < json_array_size(json_object_get(test, "values")); i++) {
        if (llabs(read_at(&r, now, 0) - element(test, "values", i)) > number(test, "tolerance"))
            return false;
        now += (bt_time)number(test, "step_cycles");
    }
    return true;
}

static bool trace_holds(const json_t *test)
{
    const rig fresh = open_rig(test);
    for (bt_time at = LINE_CYCLES; at < (bt_time)2 * LINE_CYCLES; at++) {
        rig r = fresh;
        arm(&r, at, number(test, "mode"));
        for (bt_time delay = 230; delay < 270; delay++)
            if (trace_fits(test, r, at + delay))
                return true;
    }
    return false;
}

static bool pause_holds(const json_t *test)
{
    rig paused = open_rig(test);
    rig running = paused;
    arm(&paused, 0, number(test, "mode"));
    arm(&running, 0, number(test, "mode") & ~BT_ROOTCOUNTER_SYNC);
    bool holds = true;
    for (bt_time at = LINE_CYCLES / 2; at < (bt_time)100 * LINE_CYCLES; at += LINE_CYCLES)
        holds &= in_range(test, gain(&running, at, at + LINE_CYCLES) -
                                    gain(&paused, at, at + LINE_CYCLES));
    return holds;
}

static bool histogram_holds(const json_t *test)
{
    enum { PERIODS = 50, START = 100 };
    rig r = open_rig(test);
    arm(&r, 0, number(test, "mode"));
    bool holds = true;
    bt_time now = START;
    for (unsigned period = 0; period < PERIODS; period++) {
        json_int_t seen[16] = {0};
        for (json_int_t i = 0; i < number(test, "period_cycles"); i++)
            seen[bt_earlier(read_at(&r, now++, 0), 15)]++;
        for (size_t value = 0; value < COUNT(seen); value++)
            holds &= seen[value] == element(test, "cycles_at_value", value);
    }
    return holds &&
           (read_at(&r, now, BT_ROOTCOUNTER_MODE) & 0x1800) == number(test, "flags_afterwards");
}

static bool agrees(const json_t *test, const char *key, size_t tick, unsigned value)
{
    return !json_object_get(test, key) || element(test, key, tick) == value;
}

static bool ticks_holds(const json_t *test)
{
    rig r = open_rig(test);
    bt_ps1irq irq;
    bt_ps1irq_init(&irq);
    arm(&r, 0, number(test, "mode"));
    bool holds = !json_object_get(test, "mode_before") ||
                 read_at(&r, 10, BT_ROOTCOUNTER_MODE) == number(test, "mode_before");
    for (size_t i = 0; i < json_array_size(json_object_get(test, "count_after_tick")); i++) {
        bt_time now = 20 * (i + 1);
        bt_rootcounters_set_pin(&r.counters, now, BT_ROOTCOUNTERS_DOT_CLOCK, true);
        bt_ps1irq_set_pin(&irq, now, BT_PS1IRQ_COUNTER0, bt_rootcounters_outputs(&r.counters) & 1);
        unsigned mode = read_at(&r, now + 4, BT_ROOTCOUNTER_MODE);
        holds &=
            agrees(test, "count_after_tick", i, read_at(&r, now + 4, 0)) &&
            agrees(test, "bit10_after_tick", i, mode >> 10 & 1) &&
            agrees(test, "bit11_after_tick", i, mode >> 11 & 1) &&
            agrees(test, "istat_bit4_after_tick", i, bt_ps1irq_peek(&irq, BT_PS1IRQ_STAT) >> 4 & 1);
        bt_rootcounters_set_pin(&r.counters, now + 10, BT_ROOTCOUNTERS_DOT_CLOCK, false);
    }
    return holds;
}

/* ---- The whole board ---- */

static void open_board(const json_t *test)
{
    ps1_open("ps1-pal");
    ps1_set(A0, (uint32_t)strtoul(text(test, "address"), NULL, 0));
}

static bool load_cost_holds(const json_t *test)
{
    enum { TURNS = 100 };
    static const uint32_t loads[] = {LBU(T1, 0, A0), LHU(T1, 0, A0), LW(T1, 0, A0)};
    open_board(test);
    bool holds = true;
    for (size_t i = 0; i < COUNT(loads); i++) {
        bt_time clocks = ps1_time(WORDS(ADDIU(T0, ZERO, TURNS), NOP, ADDIU(T0, T0, -1), loads[i],
                                        BNE(T0, ZERO, -4), NOP));
        holds &= clocks == 1 + TURNS * (4 + (bt_time)element(test, "cycles", i));
    }
    return holds;
}

static bool store_width_holds(const json_t *test)
{
    bool holds = true;
    for (size_t i = 0; i < json_array_size(json_object_get(test, "store_bits")); i++) {
        json_int_t bits = element(test, "store_bits", i);
        open_board(test);
        ps1_set(T0, (uint32_t)number(test, "register_value"));
        uint32_t store = bits == 8 ? SB(T0, 0, A0) : bits == 16 ? SH(T0, 0, A0) : SW(T0, 0, A0);
        ps1_run(WORDS(store, LHU(T1, 0, A0)));
        holds &= ps1_get(T1) == number(test, "low16_read_back");
    }
    return holds;
}

static bool case_holds(const json_t *test)
{
    static const struct {
        const char *kind;
        bool (*holds)(const json_t *test);
    } kinds[] = {{"elapsed", elapsed_holds},     {"frames", frames_holds},
                 {"trace", trace_holds},         {"pause", pause_holds},
                 {"histogram", histogram_holds}, {"ticks", ticks_holds},
                 {"load_cost", load_cost_holds}, {"store_width", store_width_holds}};
    for (size_t i = 0; i < COUNT(kinds); i++)
        if (strcmp(kinds[i].kind, text(test, "kind")) == 0)
            return kinds[i].holds(test);
    return false;
}

TEST(every_case_holds)
{
    const json_t *cases = json_object_get(expected, "cases");
    size_t held = 0;
    for (size_t i = 0; i < json_array_size(cases); i++) {
        if (case_holds(json_array_get(cases, i)))
            held++;
        else
            printf("%s does not hold\n", text(json_array_get(cases, i), "name"));
    }
    printf("%zu of %zu cases hold; %s within a line\n", held, json_array_size(cases),
           short_dot_case);
    assert_true(held > 0);
    assert_int_equal(held, json_array_size(cases));
}

static const json_t *case_named(const char *name)
{
    const json_t *cases = json_object_get(expected, "cases");
    for (size_t i = 0; i < json_array_size(cases); i++)
        if (strcmp(text(json_array_get(cases, i), "name"), name) == 0)
            return json_array_get(cases, i);
    fail_msg("no case %s", name);
    return NULL;
}

/* The console's line has 3412.5 video clocks but 426 dots of 8, so one is longer. Of the 426 runs
 * of 198 dots, 198 have that one and are longer than the window, which gains 197 if it lies inside
 * one. The rest are shorter, and it gains 199 if one lies inside it. */
TEST(windows_of_1011_cycles_gain_what_the_consoles_line_demands)
{
    const json_t *test = case_named(short_dot_case);
    const rig fresh = open_rig(test);
    const float line = 3412.5F, window = 1011.0F * 709379 / 451584;
    const float short_run = 198 * 8, long_run = short_run + line - 426 * 8;
    float shares[3] = {0};
    for (bt_time phase = 0; phase < PHASES; phase++) {
        json_int_t gained = gain_at_phase(test, fresh, phase);
        assert_in_range(gained, 197, 199);
        shares[gained - 197] += 1.0F / PHASES;
    }
    assert_float_equal(shares[0], (198 * (long_run - window) / line), 0.001F);
    assert_float_equal(shares[2], ((426 - 198) * (window - short_run) / line), 0.001F);
}

int main(void)
{
    const char *path = public_data_path("platforms/ps1/hardware/expected.json");
    FILE *file = fopen(path, "r");
    if (!file) {
        printf("nothing at %s\n", path);
        return EXIT_SKIPPED;
    }
    expected = json_loadf(file, 0, NULL);
    fclose(file);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(every_case_holds, ps1_close),
        cmocka_unit_test(windows_of_1011_cycles_gain_what_the_consoles_line_demands)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    json_decref(expected);
    return failed;
}
