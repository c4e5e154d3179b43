/* The Neo Geo's small chips. */
#include "../neogeo.h"

#include <beamtick/lspc.h>

/* ---- Two latches: the system's, which takes a bit's number and value from the address, and a
 * cartridge's, which holds a byte ---- */

typedef struct {
    uint8_t bits;
} latch;

static void latch_reset(void *chip, bt_time now)
{
    (void)now;
    ((latch *)chip)->bits = 0;
}

static void latch_write_bit(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    latch *l = chip;
    (void)now, (void)value;
    l->bits = (uint8_t)((l->bits & ~(1U << reg % 8)) | reg / 8 << reg % 8);
}

static void latch_write_byte(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now, (void)reg;
    ((latch *)chip)->bits = (uint8_t)value;
}

static uint32_t latch_outputs(const void *chip)
{
    return ((const latch *)chip)->bits;
}

static const bt_field latch_fields[] = {BT_FIELD(latch, bits), {0}};

const bt_chip_type bt_neo_latch = {
    .name = "system latch",
    .size = sizeof(latch),
    .fields = latch_fields,
    .register_names =
        (const char *const[]){"NOSHADOW", "SWPBIOS", "CRDUNLOCK1", "CRDLOCK2", "CRDREGSEL",
                              "BRDFIX", "SRAMLOCK", "PALBANK1", "SHADOW", "SWPROM", "CRDLOCK1",
                              "CRDUNLOCK2", "CRDNORMAL", "CRTFIX", "SRAMUNLOCK", "PALBANK0"},
    .register_count = 16,
    .reset = latch_reset,
    .write = latch_write_bit,
    .outputs = latch_outputs,
};

const bt_chip_type bt_neo_bank_latch = {
    .name = "bank latch",
    .size = sizeof(latch),
    .fields = latch_fields,
    .register_names = (const char *const[]){"BANK"},
    .register_count = 1,
    .reset = latch_reset,
    .write = latch_write_byte,
    .outputs = latch_outputs,
};

/* ---- The watchdog. It is a source, so that the table and the trace show when it bit ---- */

enum { WATCHDOG_TICKS = 3244030 };

typedef struct {
    bt_time kicked_at;
    bool biting;
    bt_source_events events;
} watchdog;

static bt_time watchdog_next_event(const void *chip)
{
    const watchdog *w = chip;
    return w->biting ? BT_NEVER : w->kicked_at + WATCHDOG_TICKS;
}

static void watchdog_run(void *chip, bt_time until)
{
    watchdog *w = chip;
    if (until >= watchdog_next_event(w))
        w->biting = bt_sources_fire(&w->events, 0, 1, 1);
}

static void watchdog_kick(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)reg, (void)value;
    ((watchdog *)chip)->kicked_at = now;
}

static void watchdog_reset(void *chip, bt_time now)
{
    *(watchdog *)chip = (watchdog){.kicked_at = now};
}

static uint32_t watchdog_outputs(const void *chip)
{
    return ((const watchdog *)chip)->biting;
}

const bt_chip_type bt_neo_watchdog = {
    .name = "watchdog",
    .size = sizeof(watchdog),
    .fields = (const bt_field[]){BT_FIELD(watchdog, kicked_at), BT_FIELD(watchdog, biting), {0}},
    .register_names = (const char *const[]){"KICK"},
    .register_count = 1,
    .source_names = (const char *const[]){"bite"},
    .source_count = 1,
    .reset = watchdog_reset,
    .run = watchdog_run,
    .next_event = watchdog_next_event,
    .write = watchdog_kick,
    .outputs = watchdog_outputs,
    .events_offset = offsetof(watchdog, events),
};

/* ---- Two banks of palette. A byte written lands in both halves of its colour ---- */

enum { COLOURS = 0x1000, BACKDROP = COLOURS - 1, COLOUR_DARK = 0x8000 };

typedef struct {
    uint16_t colours[2 * COLOURS];
    bool bank, shadow;
} palette;

static size_t colour_index(const palette *p, unsigned reg)
{
    return (p->bank ? COLOURS : 0) + reg % COLOURS;
}

static uint32_t palette_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now;
    return ((const palette *)chip)->colours[colour_index(chip, reg)];
}

static void palette_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    ((palette *)chip)->colours[colour_index(chip, reg)] = (uint16_t)value;
}

static void palette_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    palette *p = chip;
    (void)now;
    *(pin == PALETTE_BANK ? &p->bank : &p->shadow) = level;
}

/* Each of red, green and blue has four bits, a fifth below them, and the dark bit below that. */
uint32_t bt_neo_backdrop(const void *chip)
{
    const palette *p = chip;
    unsigned colour = p->colours[colour_index(p, BACKDROP)];
    uint32_t rgb = 0;
    for (unsigned i = 0; i < 3; i++) {
        unsigned level =
            (colour >> 4 * i & 0xF) << 2 | (colour >> (12 + i) & 1) << 1 | !(colour & COLOUR_DARK);
        rgb |= (level << 2 | level >> 4) >> p->shadow << 8 * i;
    }
    return rgb;
}

static const char *const colour_names[COLOURS] = {[BACKDROP] = "BACKDROP"};

const bt_chip_type bt_neo_palette = {
    .name = "palette",
    .size = sizeof(palette),
    .fields =
        (const bt_field[]){
            BT_ARRAY(palette, colours), BT_FIELD(palette, bank), BT_FIELD(palette, shadow), {0}},
    .register_names = colour_names,
    .register_count = COLOURS,
    .peek = palette_peek,
    .write = palette_write,
    .set_pin = palette_set_pin,
};

/* ---- The controls: a byte of inputs for each register. Their configuration is a bool, whether the
 * machine is an MVS, which the top bit of the status tells ---- */

typedef struct {
    uint8_t low[CONTROLS_REGISTERS];
} controls;

static void controls_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    uint8_t *low = &((controls *)chip)->low[pin / 8 % CONTROLS_REGISTERS];
    (void)now;
    *low = (uint8_t)((*low & ~(1U << pin % 8)) | (unsigned)!level << pin % 8);
}

static void controls_init(void *chip, const void *is_mvs)
{
    controls_set_pin(chip, 0, 8 * CONTROLS_STATUS + 7, *(const bool *)is_mvs);
}

static uint32_t controls_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now;
    return (uint8_t) ~((const controls *)chip)->low[reg % CONTROLS_REGISTERS];
}

static const bt_chip_type controls_type = {
    .name = "controls",
    .size = sizeof(controls),
    .fields = (const bt_field[]){BT_ARRAY(controls, low), {0}},
    .init = controls_init,
    .peek = controls_peek,
    .set_pin = controls_set_pin,
};

#define PAD(p) p "up", p "down", p "left", p "right", p "a", p "b", p "c", p "d"

bt_chip_id bt_neo_add_controls(bt_board *board, bool is_mvs)
{
    static const char *const names[] = {PAD("pad1-"),
                                        PAD("pad2-"),
                                        "pad1-start",
                                        "pad1-select",
                                        "pad2-start",
                                        "pad2-select",
                                        [8 * CONTROLS_COINS] = "coin1",
                                        "coin2",
                                        "service"};
    bt_chip_id chip = bt_board_add_chip(board, "controls", &controls_type, &is_mvs);
    bt_board_add_buttons(board, chip, 0, names,
                         is_mvs ? sizeof names / sizeof names[0] : (size_t)8 * CONTROLS_COINS);
    return chip;
}
