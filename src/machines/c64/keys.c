/* Turns presses of the C64's keys, joysticks and light pen into a script of pin changes. */
#include "c64.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CHANGES = 1 << 18, PEN_PIN = BT_CIA_PB0 + 4, PEN_PULSE_CYCLES = 8 };

#define MOST_FRAMES (UINT64_C(1) << 40)

/* clang-format off */

/* A row for each line of CIA 1's port A, and a column for each of port B. */
static const char *const keys[] = {
    "del",   "return",     "right", "f7",   "f1",          "f3",        "f5",       "down",
    "3",     "w",          "a",     "4",    "z",           "s",         "e",        "shift",
    "5",     "r",          "d",     "6",    "c",           "f",         "t",        "x",
    "7",     "y",          "g",     "8",    "b",           "h",         "u",        "v",
    "9",     "i",          "j",     "0",    "m",           "k",         "o",        "n",
    "+",     "p",          "l",     "-",    ".",           ":",         "@",        ",",
    "pound", "*",          ";",     "home", "right-shift", "=",         "up-arrow", "/",
    "1",     "left-arrow", "ctrl",  "2",    "space",       "commodore", "q",        "stop",
};

static const char *const joysticks[] = {
    [BT_CIA_PA0] = "joy2-up", "joy2-down", "joy2-left", "joy2-right", "joy2-fire",
    [BT_CIA_PB0] = "joy1-up", "joy1-down", "joy1-left", "joy1-right", "joy1-fire",
};

/* clang-format on */

/* A key goes down once. The pen gives a pulse in each frame, as the beam passes it. */
typedef struct {
    bt_pin_change down;
    bt_time ticks;
    uint64_t pulses;
} pulse_train;

static bt_time frame_ticks(const c64_machine *c64)
{
    return (bt_time)c64->geometry->lines * c64->geometry->line_cycles;
}

static int find_name(const char *const *names, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (names[i] && strcmp(names[i], name) == 0)
            return (int)i;
    return -1;
}

/* "pen:LINE:CYCLE" names the cycle that the VIC latches, which is one after the pin falls. */
static bool plan_pen(const c64_machine *c64, const bt_press *press, pulse_train *train)
{
    char *end;
    unsigned long line = strtoul(press->name + strlen("pen:"), &end, 10);
    unsigned long cycle = *end == ':' ? strtoul(end + 1, &end, 10) : 0;
    if (*end || line >= c64->geometry->lines || cycle < 1 || cycle > c64->geometry->line_cycles)
        return false;
    train->down.tick =
        bt_later(train->down.tick + line * c64->geometry->line_cycles + cycle, 2) - 2;
    train->down.input = PEN_PIN;
    train->ticks = PEN_PULSE_CYCLES;
    train->pulses = press->frames;
    return true;
}

static bool plan(machine_order *order, const c64_machine *c64, const bt_press *press,
                 pulse_train *train)
{
    if (!press->name || press->frame > MOST_FRAMES || press->frames > MOST_FRAMES || !press->frames)
        return bt_refuse(order, NULL, "a press needs a name, and from 1 to 2^40 frames");
    *train = (pulse_train){.down = {.tick = press->frame * frame_ticks(c64), .chip = c64->cia1},
                           .ticks = press->frames * frame_ticks(c64),
                           .pulses = 1};
    int key = find_name(keys, sizeof keys / sizeof keys[0], press->name);
    int line = find_name(joysticks, sizeof joysticks / sizeof joysticks[0], press->name);
    if (key >= 0 || line >= 0)
        train->down.input = (unsigned)(key >= 0 ? BT_CIA_SWITCH + key : line);
    else if (strcmp(press->name, "restore") == 0)
        train->down.chip = c64->restore;
    else if (strncmp(press->name, "pen:", strlen("pen:")) != 0)
        return bt_refuse(
            order, NULL,
            "the C64 has no key '%.40s'; try a, space, restore, joy2-fire or pen:100:30",
            press->name);
    else if (!plan_pen(c64, press, train))
        return bt_refuse(order, NULL, "%.40s: write pen:LINE:CYCLE, with 0-%u and 1-%u",
                         press->name, c64->geometry->lines - 1U, c64->geometry->line_cycles);
    return true;
}

/* By time. On one tick releases come first, so that a key that is pressed again stays down. */
static int compare_changes(const void *left, const void *right)
{
    const bt_pin_change *a = left;
    const bt_pin_change *b = right;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    if (a->level != b->level)
        return a->level ? -1 : 1;
    return a->chip != b->chip ? a->chip - b->chip : (int)a->input - (int)b->input;
}

bool bt_c64_script_presses(machine_order *order, const c64_machine *c64)
{
    const bt_setup *setup = order->setup;
    pulse_train train = {0};
    uint64_t count = 0;
    for (size_t i = 0; i < setup->press_count; i++) {
        if (!plan(order, c64, &setup->presses[i], &train))
            return false;
        if ((count += 2 * train.pulses) > MOST_CHANGES)
            return bt_refuse(order, NULL, "more than %d presses and frames of the light pen",
                             MOST_CHANGES / 2);
    }
    bt_pin_change *changes = bt_board_allocate(c64->board, count * sizeof *changes);
    if (!changes)
        return false;
    bt_pin_change *next = changes;
    for (size_t i = 0; i < setup->press_count; i++) {
        plan(order, c64, &setup->presses[i], &train);
        for (; train.pulses; train.pulses--, train.down.tick += frame_ticks(c64)) {
            *next++ = train.down;
            *next++ = (bt_pin_change){train.down.tick + train.ticks, train.down.chip,
                                      train.down.input, true};
        }
    }
    qsort(changes, count, sizeof *changes, compare_changes);
    bt_board_script(c64->board, changes, count);
    return true;
}
