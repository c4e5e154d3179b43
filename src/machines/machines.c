/* The list of built-in machines, and what opening any of them involves. */
#include "maker.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const bt_machine *const machines[] = {
    &bt_atari_st, &bt_megadrive, &bt_megadrive_pal, &bt_neogeo,   &bt_neogeo_pal, &bt_neogeo_cd,
    &bt_ps1,      &bt_ps1_pal,   &bt_c64,           &bt_c64_ntsc, &bt_bare68k,    &bt_bare6502,
};

const bt_machine *bt_machine_at(size_t index)
{
    return index < sizeof machines / sizeof machines[0] ? machines[index] : NULL;
}

const bt_machine *bt_machine_find(const char *name)
{
    for (size_t i = 0; bt_machine_at(i); i++)
        if (strcmp(machines[i]->name, name) == 0)
            return machines[i];
    return NULL;
}

const bt_machine *bt_machine_for(const bt_file *program)
{
    for (size_t i = 0; bt_machine_at(i); i++)
        if (machines[i]->maker->recognises && machines[i]->maker->recognises(program))
            return machines[i];
    return NULL;
}

bool bt_refuse(machine_order *order, const bt_file *file, const char *format, ...)
{
    enum { MOST_NAME_BYTES = 70 }; /* of a long path, the end says most */
    int used = 0;
    if (file && file->name) {
        size_t length = strlen(file->name);
        size_t cut = length > MOST_NAME_BYTES ? length - MOST_NAME_BYTES : 0;
        used = snprintf(order->error, BT_ERROR_BYTES, "%s%s: ", cut ? "..." : "", file->name + cut);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(order->error + used, (size_t)(BT_ERROR_BYTES - used), format, arguments);
    va_end(arguments);
    return false;
}

/* Which of "a|b|c" `value` is, or -1. */
static int find_value(const char *values, const char *value)
{
    for (int index = 0; *values; index++) {
        size_t length = strcspn(values, "|");
        if (length == strlen(value) && strncmp(values, value, length) == 0)
            return index;
        values += length + (values[length] == '|');
    }
    return -1;
}

static bool choose(machine_order *order, const char *text)
{
    const bt_machine_option *options = order->machine->options;
    size_t length = strcspn(text, "=");
    for (size_t i = 0; options[i].name; i++) {
        if (strlen(options[i].name) != length || strncmp(options[i].name, text, length) != 0)
            continue;
        int choice = text[length] ? find_value(options[i].values, text + length + 1) : -1;
        if (choice < 0)
            return bt_refuse(order, NULL, "%.60s: write %s=%s", text, options[i].name,
                             options[i].values);
        order->choices[i] = (unsigned)choice;
        return true;
    }
    return bt_refuse(order, NULL, "%s has no option '%.*s'", order->machine->name,
                     (int)bt_earlier(length, 60), text);
}

static bool make(machine_order *order)
{
    const bt_setup *setup = order->setup;
    if (!order->machine)
        return bt_refuse(order, NULL, "no such machine");
    for (size_t i = 0; i < BT_MOST_OPTIONS && setup->options[i]; i++)
        if (!choose(order, setup->options[i]))
            return false;
    if (!setup->program.bytes && !setup->firmware.bytes)
        return bt_refuse(order, NULL, "%s needs a program or firmware to run",
                         order->machine->name);
    if (setup->press_count && !order->machine->maker->takes_presses)
        return bt_refuse(order, NULL, "%s has no keys to press", order->machine->name);
    const bt_file *const files[] = {&setup->program, &setup->firmware};
    for (size_t i = 0; i < 2; i++)
        if (files[i]->bytes && files[i]->size == 0)
            return bt_refuse(order, files[i], "the file is empty");

    bool made = order->machine->maker->make(order);
    if (order->board && bt_board_status(order->board) == BT_MISBUILT)
        return bt_refuse(order, NULL, "%s", bt_board_message(order->board));
    return made;
}

bt_board *bt_machine_open(const bt_machine *machine, const bt_setup *setup,
                          char error[BT_ERROR_BYTES])
{
    machine_order order = {.machine = machine, .setup = setup, .error = error};
    /* Stands if a maker fails for want of a board. */
    snprintf(error, BT_ERROR_BYTES, "out of memory");
    if (!make(&order)) {
        bt_board_destroy(order.board);
        return NULL;
    }
    error[0] = '\0';
    return order.board;
}
