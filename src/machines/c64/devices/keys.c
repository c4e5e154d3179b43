/* The C64's keys, joysticks and light pen. */
#include "../c64.h"

#include <stdlib.h>
#include <string.h>

enum { PEN_PIN = BT_CIA_PB0 + 4, PEN_PULSE_CYCLES = 8 };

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

void bt_c64_add_buttons(const c64_machine *c64)
{
    static const char *const restore[] = {"restore"};
    bt_board *board = c64->board;
    bt_board_add_buttons(board, c64->cia1, 0, joysticks, sizeof joysticks / sizeof joysticks[0]);
    bt_board_add_buttons(board, c64->cia1, BT_CIA_SWITCH, keys, sizeof keys / sizeof keys[0]);
    bt_board_add_buttons(board, c64->restore, 0, restore, 1);
}

static bt_pin_change pen_change(const bt_board *board, bt_time frame_ticks, bt_time tick,
                                bool level)
{
    return (bt_pin_change){tick / frame_ticks, tick % frame_ticks,
                           bt_board_find_chip(board, "cia1"), PEN_PIN, level};
}

/* "pen:LINE:CYCLE" gives a pulse in each frame. It names the cycle that the VIC latches, which is
 * one after the pin falls. */
bool bt_c64_plan_pen(machine_order *order, const bt_press *press, pulse_train *train)
{
    const bt_board *board = order->board;
    const bt_vic2 *vic = bt_board_chip(board, bt_board_find_chip(board, "vic"));
    unsigned lines = vic->geometry.lines;
    unsigned cycles = vic->geometry.line_cycles;
    if (strncmp(press->name, "pen:", strlen("pen:")) != 0)
        return bt_refuse_press(order, press, ", pen:100:30");
    char *end;
    unsigned long line = strtoul(press->name + strlen("pen:"), &end, 10);
    unsigned long cycle = *end == ':' ? strtoul(end + 1, &end, 10) : 0;
    if (*end || line >= lines || cycle < 1 || cycle > cycles)
        return bt_refuse(order, NULL, "%.40s: write pen:LINE:CYCLE, with 0 to %u and 1 to %u",
                         press->name, lines - 1, cycles);
    bt_time frame_ticks = (bt_time)lines * cycles;
    bt_time tick = bt_later(press->frame * frame_ticks + line * cycles + cycle, 2) - 2;
    *train =
        (pulse_train){pen_change(board, frame_ticks, tick, false),
                      pen_change(board, frame_ticks, tick + PEN_PULSE_CYCLES, true), press->frames};
    return true;
}
