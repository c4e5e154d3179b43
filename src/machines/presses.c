/* Turns a setup's presses into a script of pin changes. */
#include "maker.h"

#include <stdlib.h>

enum { MOST_CHANGES = 1 << 18 };

#define MOST_FRAMES (UINT64_C(1) << 40)

static bool plan(machine_order *order, const bt_press *press, pulse_train *train)
{
    if (!press->name || press->frame > MOST_FRAMES || press->frames > MOST_FRAMES || !press->frames)
        return bt_refuse(order, NULL, "a press needs a name, and from 1 to 2^40 frames");
    const bt_machine_maker *maker = order->machine->maker;
    const bt_button *button = bt_board_find_button(order->board, press->name);
    if (button) {
        bt_pin_change down = {.frame = press->frame, .chip = button->chip, .input = button->input};
        *train = (pulse_train){down, down, 1};
        train->up.frame += press->frames;
        train->up.level = true;
        return true;
    }
    if (maker->plan_press)
        return maker->plan_press(order, press, train);
    return bt_refuse_press(order, press, "");
}

bool bt_refuse_press(machine_order *order, const bt_press *press, const char *others)
{
    const bt_board *board = order->board;
    size_t count = 0;
    while (bt_board_button_at(board, count))
        count++;
    if (count == 0)
        return bt_refuse(order, NULL, "%s has no keys to press", order->machine->name);
    return bt_refuse(order, NULL, "%s has no key '%.40s'; it has %s, %s, %s%s and more",
                     order->machine->name, press->name, bt_board_button_at(board, 0)->name,
                     bt_board_button_at(board, count / 2)->name,
                     bt_board_button_at(board, count - 1)->name, others);
}

/* On one tick, what is let go comes before what is pressed. */
static int compare_changes(const void *left, const void *right)
{
    const bt_pin_change *a = left;
    const bt_pin_change *b = right;
    if (a->frame != b->frame)
        return a->frame < b->frame ? -1 : 1;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    if (a->level != b->level)
        return a->level ? -1 : 1;
    return a->chip != b->chip ? a->chip - b->chip : (int)a->input - (int)b->input;
}

bool bt_script_presses(machine_order *order)
{
    const bt_setup *setup = order->setup;
    pulse_train train = {0};
    uint64_t count = 0;
    for (size_t i = 0; i < setup->press_count; i++) {
        if (!plan(order, &setup->presses[i], &train))
            return false;
        if ((count += 2 * train.pulses) > MOST_CHANGES)
            return bt_refuse(order, NULL, "more than %d presses and frames of the light pen",
                             MOST_CHANGES / 2);
    }
    bt_pin_change *changes = bt_board_allocate(order->board, (size_t)count * sizeof *changes);
    if (!changes)
        return false;
    bt_pin_change *next = changes;
    for (size_t i = 0; i < setup->press_count; i++) {
        plan(order, &setup->presses[i], &train);
        for (; train.pulses; train.pulses--, train.down.frame++, train.up.frame++) {
            *next++ = train.down;
            *next++ = train.up;
        }
    }
    qsort(changes, (size_t)count, sizeof *changes, compare_changes);
    bt_board_script(order->board, changes, (size_t)count);
    return true;
}
