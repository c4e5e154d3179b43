/* Each chip, through its descriptor. An input is a configuration and then a list of operations.
 *
 * Two copies get the same operations. One sleeps in between; the other is also run to its events
 * and to points on the way. They must agree in all that they give, and in their state.
 */
#include "fuzz.h"

#include <beamtick/acia.h>
#include <beamtick/cia.h>
#include <beamtick/glue.h>
#include <beamtick/lspc.h>
#include <beamtick/mfp.h>
#include <beamtick/port6510.h>
#include <beamtick/ps1gpu.h>
#include <beamtick/ps1irq.h>
#include <beamtick/rootcounters.h>
#include <beamtick/shifter.h>
#include <beamtick/vdp.h>
#include <beamtick/vic2.h>

#include <stdlib.h>
#include <string.h>

typedef union {
    bt_acia_config acia;
    bt_cia_config cia;
    bt_glue_config glue;
    bt_lspc_config lspc;
    bt_mfp_config mfp;
    bt_port6510_config port6510;
    bt_ps1gpu_config ps1gpu;
    bt_rootcounters_config rootcounters;
    bt_vdp_config vdp;
    bt_vic2_board_config vic2;
} any_config;

typedef struct {
    const bt_chip_type *type;
    unsigned registers; /* how many numbers are of interest; others are tried too */
    unsigned step_bits; /* of the longest sleep: few, if it catches up by frames or by edges */
} subject;

static const subject subjects[] = {
    {&bt_acia_type, 2, 50},   {&bt_cia_type, 16, 20},          {&bt_glue_type, 16, 24},
    {&bt_lspc_type, 8, 28},   {&bt_mfp_type, 24, 18},          {&bt_port6510_type, 2, 50},
    {&bt_ps1gpu_type, 2, 26}, {&bt_ps1irq_type, 2, 50},        {&bt_shifter_type, 32, 50},
    {&bt_vdp_type, 8, 21},    {&bt_rootcounters_type, 12, 24}, {&bt_vic2_type, 66, 16},
};

/* ---- Configurations ---- */

/* What the video chips read: the same noise on every page. */
static const uint8_t *noise(void)
{
    static uint8_t bytes[1 << BT_VDP_PAGE_BITS];
    for (size_t i = bytes[1] ? sizeof bytes : 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(i * UINT32_C(2654435761) >> 19);
    return bytes;
}

static const bt_vdp_links *vdp_links(bool draws)
{
    static bt_vdp_screen screen;
    static bt_vdp_links links[2];
    for (size_t page = 0; page < BT_VDP_PAGES / 2; page++)
        links[draws].pages[page] = noise();
    if (draws)
        links[draws].screen = memset(&screen, 0, sizeof screen);
    return &links[draws];
}

static const bt_vic2_view *vic2_view(bool draws)
{
    static uint32_t pixels[BT_VIC2_MOST_LINES * BT_VIC2_STRIDE];
    static bt_vic2_view views[2];
    for (size_t page = 0; page < COUNT(views[0].pages); page++)
        views[draws].pages[page] = noise() + (page << 12);
    views[draws].colours = noise();
    views[draws].pixels = draws ? pixels : NULL;
    return &views[draws];
}

static any_config configure(const bt_chip_type *type, uint32_t bits, bool is_restless)
{
    uint8_t a = (uint8_t)bits;
    uint8_t b = (uint8_t)(bits >> 8);
    uint8_t c = (uint8_t)(bits >> 16);
    uint32_t ticks = bits >> 24 & 7;
    bool flag = bits >> 27 & 1;
    bool draws = is_restless && bits >> 28 == 1;
    any_config config;
    memset(&config, 0, sizeof config);
    if (type == &bt_acia_type)
        config.acia.clock_ticks = ticks;
    else if (type == &bt_cia_type)
        config.cia = (bt_cia_config){(bt_cia_model)(a % 3), ticks, {b % 2, 40U + c}, flag, NULL};
    else if (type == &bt_glue_type)
        config.glue = (bt_glue_config){ticks, a, b, (uint32_t)c << 16};
    else if (type == &bt_lspc_type)
        config.lspc = (bt_lspc_config){2 + ticks, flag};
    else if (type == &bt_mfp_type)
        config.mfp = (bt_mfp_config){
            {2457600, flag ? 32084988 : 2457600}, a, ticks, b, is_restless ? 15 : c & 15};
    else if (type == &bt_port6510_type)
        config.port6510 = (bt_port6510_config){a, (uint8_t)(b & ~a), c};
    else if (type == &bt_ps1gpu_type)
        config.ps1gpu.clock = flag ? (bt_ratio)BT_PS1GPU_PAL_CLOCK : (bt_ratio)BT_PS1GPU_NTSC_CLOCK;
    else if (type == &bt_rootcounters_type)
        config.rootcounters.cycle_ticks = ticks;
    else if (type == &bt_vdp_type)
        config.vdp = (bt_vdp_config){flag, vdp_links(draws)};
    else if (type == &bt_vic2_type)
        config.vic2 = (bt_vic2_board_config){
            .chip = {(bt_vic2_model)(a % (BT_VIC2_6569R1 + 1)), ticks, flag ? noise() + b : NULL},
            .view = vic2_view(draws)};
    return config;
}

/* ---- Operations ---- */

typedef struct {
    const subject *subject;
    const bt_chip_type *type;
    void *sleeper, *restless;
    bt_time now;
    fuzz_input input;
} pair;

static uint32_t level_outputs(const bt_chip_type *type, const void *chip)
{
    return type->outputs ? type->outputs(chip) & ~type->wave_outputs : 0;
}

static bt_time next_event(const bt_chip_type *type, const void *chip)
{
    return type->next_event ? type->next_event(chip) : BT_NEVER;
}

/* No output may change before the event that was announced. */
static void pass_time(pair *p, bt_time ticks)
{
    enum { MOST_EVENTS = 6 };
    const bt_chip_type *type = p->type;
    bt_time at = p->now;
    p->now += ticks;
    if (!type->run)
        return;
    for (unsigned i = 0; i < MOST_EVENTS && at < p->now; i++) {
        bt_time event = next_event(type, p->restless);
        uint32_t outputs = level_outputs(type, p->restless);
        REQUIRE(event > at);
        type->run(p->restless, bt_earlier(event - 1, at + (p->now - at) / 2));
        type->run(p->restless, bt_earlier(event - 1, p->now));
        REQUIRE(level_outputs(type, p->restless) == outputs);
        at = bt_earlier(event, p->now);
        type->run(p->restless, at);
    }
    type->run(p->restless, p->now);
}

static void sleep_long(pair *p)
{
    unsigned bits = 1 + (unsigned)take(&p->input, 1) % p->subject->step_bits;
    pass_time(p, take(&p->input, (bits + 7) / 8) & ((UINT64_C(1) << bits) - 1));
}

static void sleep_to_event(pair *p)
{
    bt_time ticks = next_event(p->type, p->restless) - p->now;
    if (ticks >> p->subject->step_bits == 0)
        pass_time(p, ticks);
}

static unsigned take_register(pair *p)
{
    enum { STRAY = 0xFF };
    unsigned number = (unsigned)take(&p->input, 1);
    return number == STRAY ? (unsigned)take(&p->input, 2) : number % p->subject->registers;
}

static void write_register(pair *p, unsigned value_bytes)
{
    unsigned reg = take_register(p);
    uint32_t value = (uint32_t)take(&p->input, value_bytes);
    p->type->write(p->sleeper, p->now, reg, value);
    p->type->write(p->restless, p->now, reg, value);
}

static void peek_register(pair *p)
{
    unsigned reg = take_register(p);
    REQUIRE(p->type->peek(p->sleeper, p->now, reg) == p->type->peek(p->restless, p->now, reg));
}

static void read_register(pair *p)
{
    unsigned reg = take_register(p);
    if (p->type->read)
        REQUIRE(p->type->read(p->sleeper, p->now, reg) == p->type->read(p->restless, p->now, reg));
}

static void set_pin(pair *p)
{
    unsigned byte = (unsigned)take(&p->input, 1);
    if (!p->type->set_pin)
        return;
    p->type->set_pin(p->sleeper, p->now, byte >> 1, byte & 1);
    p->type->set_pin(p->restless, p->now, byte >> 1, byte & 1);
}

static void set_wave(pair *p)
{
    static const bt_ratio clocks[] = {{0, 0}, {1, 3}, {11, 7}, BT_PS1GPU_NTSC_CLOCK};
    unsigned form = (unsigned)take(&p->input, 1);
    unsigned pin = form & 15;
    if (!(p->type->wave_inputs >> pin & 1))
        return;
    bt_wave wave = {.rest = form >> 4 & 1, .clock = clocks[form >> 6]};
    bt_time now = wave.clock.clocks ? bt_clocks_at(wave.clock, p->now) : p->now;
    wave.first = bt_later(now, 1000) - 1000 + take(&p->input, 2);
    wave.period = 2 + take(&p->input, 2);
    wave.width = 1 + take(&p->input, 2) % (wave.period - 1);
    wave.count = take(&p->input, 1);
    wave.count = wave.count > 200 ? BT_ENDLESS : wave.count;
    if (form >> 5 & 1) {
        wave.burst = 1 + (uint32_t)take(&p->input, 1);
        wave.burst_period = wave.burst * (uint32_t)wave.period + (uint32_t)take(&p->input, 1);
    }
    p->type->set_wave(p->sleeper, p->now, pin, &wave);
    p->type->set_wave(p->restless, p->now, pin, &wave);
}

static void acknowledge(pair *p)
{
    unsigned pin = (unsigned)take(&p->input, 1) % 32;
    if (p->type->acknowledge)
        REQUIRE(p->type->acknowledge(p->sleeper, p->now, pin) ==
                p->type->acknowledge(p->restless, p->now, pin));
}

static void reset(pair *p)
{
    if (!p->type->reset)
        return;
    p->type->reset(p->sleeper, p->now);
    p->type->reset(p->restless, p->now);
}

/* What a board asks besides. None of it may change the chip. */
static void ask(pair *p)
{
    const bt_chip_type *type = p->type;
    unsigned reg = take_register(p);
    if (type->next_fire)
        REQUIRE(type->next_fire(p->restless) > p->now);
    if (type->holds_bus)
        type->holds_bus(p->restless);
    if (type->write_is_quiet)
        type->write_is_quiet(p->restless, reg, (uint32_t)take(&p->input, 2));
    if (type->requester && level_outputs(type, p->restless) >> reg % 32 & 1)
        REQUIRE(type->requester(p->restless, reg % 32) < (int)type->source_count);
    if (type->beam)
        REQUIRE(type->frame_end(p->restless, type->beam(p->restless, p->now).frame) > p->now);
}

static void operate(pair *p)
{
    unsigned byte = (unsigned)take(&p->input, 1);
    unsigned operation = byte % 16;
    pass_time(p, byte / 16);
    if (operation < 7)
        write_register(p, operation < 4 ? 1 : operation < 6 ? 2 : 4);
    else
        (void (*const[])(pair *)){sleep_long,    sleep_to_event, peek_register,
                                  read_register, set_pin,        set_wave,
                                  acknowledge,   reset,          ask}[operation - 7](p);
}

static void compare_states(const pair *p)
{
    const bt_chip_type *type = p->type;
    if (type->run) {
        type->run(p->sleeper, p->now);
        type->run(p->restless, p->now);
    }
    REQUIRE(level_outputs(type, p->sleeper) == level_outputs(type, p->restless));
    for (const bt_field *field = type->fields; field->name; field++)
        if (memcmp((char *)p->sleeper + field->offset, (char *)p->restless + field->offset,
                   field->size * field->count) != 0)
            report_broken(field->name, type->name, 0);
}

static void run(size_t member, fuzz_input input)
{
    const bt_chip_type *type = subjects[member].type;
    uint32_t bits = (uint32_t)take(&input, 4);
    pair p = {&subjects[member], type, calloc(1, type->size), calloc(1, type->size), 0, input};
    REQUIRE(p.sleeper && p.restless);
    if (type->init) {
        const any_config configs[] = {configure(type, bits, false), configure(type, bits, true)};
        type->init(p.sleeper, &configs[0]);
        type->init(p.restless, &configs[1]);
    }
    while (p.input.size)
        operate(&p);
    compare_states(&p);
    free(p.sleeper);
    free(p.restless);
}

static const char *member_name(size_t index)
{
    return index < COUNT(subjects) ? subjects[index].type->name : NULL;
}

const fuzz_family chip_family = {"chip", member_name, run};
