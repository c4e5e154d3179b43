/* Each machine, running any bytes as code. An input's last bytes choose the options and the run.
 *
 * It runs twice: bare and in one piece; then in slices, with any of a picture, a listener and the
 * analysis. Both must end in the same state.
 */
#include "fuzz.h"

#include <beamtick/analysis.h>
#include <beamtick/m68k.h>
#include <beamtick/r3000.h>
#include <beamtick/summary.h>

#include <stdio.h>
#include <string.h>

/* ---- Code as a file ---- */

enum { MOST_CODE_BYTES = 0x1000, CODE_AT = 0x200, IMAGE_BYTES = CODE_AT + MOST_CODE_BYTES + 0x20 };

typedef struct {
    const char *name; /* how the names of its machines start */
    uint32_t base;    /* of the image */
    uint32_t hardware[8];
} target;

static const target targets[] = {
    {"atari-st",
     0x10000,
     {0xFFFA01, 0xFFFA19, 0xFF8200, 0xFF8240, 0xFF8260, 0xFFFC00, 0xF8000, 0x8000}},
    {"megadrive",
     0,
     {0xC00000, 0xC00004, 0xC00008, 0xA10000, 0xA11100, 0xA00000, 0xFF0000, 0xFFFE00}},
    {"neogeo",
     0xC00000,
     {0x3C0000, 0x3C0006, 0x3A0001, 0x300001, 0x401FFE, 0x2FFFF0, 0xFF0004, 0x10F300}},
    {"bare68k", 0, {0x1000, 0x2000, 0x3001, 0xFFFFFE, 0, CODE_AT, 0x8000, 0x10000}},
    {"ps1",
     0x9FC00000,
     {0x1F801070, 0x1F801080, 0x1F8010A0, 0x1F8010E0, 0x1F801100, 0x1F801810, 0x1F800000,
      0x80010000}},
    {"c64", 0x1000, {0}},
    {"bare6502", 0x1000, {0}},
};

static void store(uint8_t *bytes, unsigned size, uint32_t value, bool big_endian)
{
    for (unsigned i = 0; i < size; i++)
        bytes[big_endian ? size - 1 - i : i] = (uint8_t)(value >> 8 * i);
}

/* Vectors, a handler that skips a word and one that only returns, and the code in a loop. */
static void frame_for_m68k(uint8_t *image, size_t end, const target *t)
{
    enum { FAULT = 0x180, SKIP = FAULT + 2, RETURN = SKIP + 4, FIRST_INTERRUPT = 24 };
    enum { NOP = 0x4E71, JUMP = 0x4EF9, LONGEST_WORDS = 5 };
    static const uint8_t handlers[] = {0x50, 0x8F,             /* addq.l #8,sp */
                                       0x54, 0xAF, 0x00, 0x02, /* addq.l #2,2(sp) */
                                       0x4E, 0x73};            /* rte */
    for (size_t vector = 2; vector < FAULT / 4; vector++) {
        uint32_t handler = vector < 4 ? FAULT : vector < FIRST_INTERRUPT ? SKIP : RETURN;
        store(image + 4 * vector, 4, t->base + handler, true);
    }
    store(image, 4, t->hardware[7], true);
    store(image + 4, 4, t->base + CODE_AT, true);
    memcpy(image + FAULT, handlers, sizeof handlers);
    end += end % 2;
    for (unsigned i = 0; i < LONGEST_WORDS; i++, end += 2)
        store(image + end, 2, NOP, true);
    store(image + end, 2, JUMP, true);
    store(image + end + 2, 4, t->base + CODE_AT, true);
}

static void frame_for_r3000(uint8_t *image, size_t end, const target *t)
{
    enum { HANDLER = 0x180, JUMP = 0x08000000 };
    static const uint32_t handler[] = {0x401A7000 /* mfc0 k0,EPC */, 0, 0x275A0004 /* addiu k0,4 */,
                                       0x03400008 /* jr k0 */, 0x42000010 /* rfe */};
    for (size_t i = 0; i < COUNT(handler); i++)
        store(image + HANDLER + 4 * i, 4, handler[i], false);
    store(image + (end + 7) / 4 * 4, 4, JUMP | ((t->base + CODE_AT) & 0x0FFFFFFF) >> 2, false);
}

static void frame_for_m6502(uint8_t *image, size_t end, const target *t)
{
    enum { NOP = 0xEA, JUMP = 0x4C };
    memcpy(image + end, (const uint8_t[]){NOP, NOP, JUMP}, 3);
    store(image + end + 3, 2, t->base + CODE_AT, false);
}

static bool is(const target *t, const char *name)
{
    return strcmp(t->name, name) == 0;
}

/* Sets the file and the addresses with which the machine takes the image. */
static void present(uint8_t *image, size_t end, const target *t, bt_setup *setup)
{
    enum { SIGNATURE_AT = 0x100 };
    static const uint8_t st_program[] = {0x60, 0x1A, 0, 0, 0, 2, [27] = 1, 0x4E, 0x71};
    bt_file file = {image, IMAGE_BYTES, NULL};
    if (is(t, "c64") || is(t, "bare6502")) {
        frame_for_m6502(image, end, t);
        setup->has_load_address = setup->has_start_address = true;
        setup->load_address = t->base + (is(t, "c64") ? 2 : 0);
        setup->start_address = t->base + CODE_AT;
    } else if (is(t, "ps1")) {
        frame_for_r3000(image, end, t);
    } else {
        frame_for_m68k(image, end, t);
        memcpy(image + SIGNATURE_AT, is(t, "neogeo") ? "NEO-GEO" : "SEGA MD", sizeof "NEO-GEO");
        setup->has_load_address = is(t, "bare68k");
    }
    if (is(t, "ps1") || is(t, "neogeo"))
        setup->firmware = file;
    if (!is(t, "ps1"))
        setup->program = is(t, "atari-st") ? (bt_file){st_program, sizeof st_program, NULL} : file;
}

static void start(bt_board *board, const uint8_t *image, const target *t)
{
    enum { SUPERVISOR = 0x2000, VECTOR_BYTES = 0x180, RESET_BYTES = 8 };
    void *cpu = bt_board_cpu(board);
    if (is(t, "atari-st")) {
        uint8_t *ram = bt_board_memory(board, 0);
        memcpy(ram + RESET_BYTES, image + RESET_BYTES, VECTOR_BYTES - RESET_BYTES);
        memcpy(ram + t->base, image, IMAGE_BYTES);
    }
    if (is(t, "ps1")) {
        for (unsigned i = 1; i < 32; i++)
            bt_r3000_set(cpu, (bt_r3000_register)(BT_R3000_R0 + i), t->hardware[i % 8]);
        bt_r3000_set(cpu, BT_R3000_PC, t->base + CODE_AT);
    } else if (t->hardware[0]) {
        bt_m68k_set(cpu, BT_M68K_SR, SUPERVISOR);
        for (unsigned i = 0; i < 8; i++)
            bt_m68k_set(cpu, (bt_m68k_register)(BT_M68K_A0 + i), t->hardware[i]);
        bt_m68k_jump(cpu, t->base + CODE_AT);
    }
}

void choose_options(const bt_machine *machine, uint64_t choices, bt_setup *setup,
                    char texts[BT_MOST_OPTIONS][OPTION_BYTES])
{
    for (size_t i = 0; i < BT_MOST_OPTIONS && machine->options[i].name; i++) {
        const char *values = machine->options[i].values;
        uint64_t count = 1;
        for (const char *c = values; *c; c++)
            count += *c == '|';
        for (uint64_t skipped = choices % count; skipped; skipped--)
            values += strcspn(values, "|") + 1;
        choices /= count;
        snprintf(texts[i], OPTION_BYTES, "%s=%.*s", machine->options[i].name,
                 (int)strcspn(values, "|"), values);
        setup->options[i] = texts[i];
    }
}

static bool is_variant(const bt_machine *machine, const target *t)
{
    return strncmp(machine->name, t->name, strlen(t->name)) == 0;
}

const char *board_name(size_t index)
{
    return index < COUNT(targets) ? targets[index].name : NULL;
}

const bt_machine *choose_variant(size_t board, uint64_t choice)
{
    for (size_t i = 0;; i = bt_machine_at(i + 1) ? i + 1 : 0)
        if (is_variant(bt_machine_at(i), &targets[board]) && choice-- == 0)
            return bt_machine_at(i);
}

bt_board *open_with_code(const bt_machine *machine, uint64_t choices, fuzz_input input)
{
    const target *t = targets;
    while (!is_variant(machine, t)) {
        t++;
        REQUIRE(t < targets + COUNT(targets));
    }
    char error[BT_ERROR_BYTES];
    char texts[BT_MOST_OPTIONS][OPTION_BYTES];
    bt_setup setup = {.program = {input.bytes, input.size, NULL}};
    choose_options(machine, choices, &setup, texts);
    bt_board *board =
        bt_machine_for(&setup.program) ? bt_machine_open(machine, &setup, error) : NULL;
    if (board)
        return board;

    uint8_t image[IMAGE_BYTES] = {0};
    size_t size = bt_earlier(input.size, MOST_CODE_BYTES);
    if (size)
        memcpy(image + CODE_AT, input.bytes, size);
    setup.program = (bt_file){0};
    present(image, CODE_AT + size, t, &setup);
    board = bt_machine_open(machine, &setup, error);
    if (!board)
        report_broken(error, machine->name, 0);
    start(board, image, t);
    return board;
}

/* ---- Running ---- */

typedef struct {
    bt_time last_tick;
    bt_summary summary;
    bt_analysis *analysis;
} observers;

static void on_event(void *context, const bt_event *event)
{
    observers *o = context;
    REQUIRE(event->kind < BT_EVENT_KINDS && event->source < BT_MOST_SOURCES);
    REQUIRE(event->tick >= o->last_tick);
    o->last_tick = event->tick;
    bt_summary_add(&o->summary, event);
    if (o->analysis)
        bt_analysis_add(o->analysis, event);
}

enum { DRAWS = 1 << 0, LISTENS = 1 << 1, ANALYSES = 1 << 2 | LISTENS };

static void run_observed(bt_board *board, bt_time end, bt_time slice, unsigned ways)
{
    static observers o;
    memset(&o, 0, sizeof o);
    const bt_picture *picture = ways & DRAWS ? bt_board_draw(board) : NULL;
    if ((ways & ANALYSES) == ANALYSES)
        o.analysis = bt_analysis_create(NULL, NULL);
    if (ways & LISTENS)
        bt_board_listen(board, o.analysis ? BT_ANALYSIS_EVENTS : BT_ALL_EVENTS, on_event, &o);
    for (bt_time until = 0; until < end;) {
        until = bt_earlier(until + slice, end);
        if (bt_board_run(board, until, BT_NEVER) != BT_RUNNING)
            break;
    }
    if (picture) {
        REQUIRE(picture->width && picture->height && picture->width <= picture->stride);
        size_t last = (size_t)(picture->height - 1) * picture->stride + picture->width - 1;
        REQUIRE(picture->pixels[last] >> 24 == 0);
    }
    if (o.analysis)
        bt_analysis_finish(o.analysis, bt_board_time(board), bt_board_frames(board),
                           bt_board_status(board) == BT_CRASHED);
    bt_analysis_destroy(o.analysis);
}

static void run(size_t member, fuzz_input input)
{
    enum { LONGEST_RUNS_A_SECOND = 16 };
    unsigned ways = (unsigned)take_last(&input, 1);
    uint64_t slices = 1 + take_last(&input, 1);
    uint64_t choices = take_last(&input, 2);
    const bt_machine *machine = choose_variant(member, ways >> 3 & 3);
    bt_board *bare = open_with_code(machine, choices, input);
    bt_board *observed = open_with_code(machine, choices, input);
    bt_time end = bt_board_configuration(bare)->ticks_per_second / LONGEST_RUNS_A_SECOND;
    end >>= 7 - (ways >> 5);
    bt_board_run(bare, end, BT_NEVER);
    run_observed(observed, end, end / slices + 1, ways);
    REQUIRE(bt_board_status(bare) == bt_board_status(observed));
    REQUIRE(bt_board_time(bare) == bt_board_time(observed));
    REQUIRE(bt_board_state_hash(bare) == bt_board_state_hash(observed));
    bt_board_destroy(bare);
    bt_board_destroy(observed);
}

const fuzz_family machine_family = {"machine", board_name, run};
