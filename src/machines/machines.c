/* The list of built-in machines, and what opening any of them involves. */
#include "maker.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CARTRIDGE_WORD "cartridge="
#define FIRMWARE_WORD "firmware="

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

/* A label begins with its machine's name. Cuts that off, and returns the rest. */
static char *after_first_word(char *label)
{
    label += strcspn(label, " ");
    if (*label)
        *label++ = '\0';
    return label;
}

const bt_machine *bt_machine_for(const bt_file *program)
{
    char label[BT_LABEL_BYTES];
    char error[BT_ERROR_BYTES];
    if (bt_state_label(program->bytes, program->size, label, error)) {
        after_first_word(label);
        return bt_machine_find(label);
    }
    machine_order order = {.setup = &(bt_setup){.program = *program}, .reader.error = error};
    const bt_machine *machine = bt_recognise(&order);
    bt_free_buffers(&order.reader);
    return machine;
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
                     (int)smaller(length, 60), text);
}

/* The machine's name, and all else that the board's shape depends on and that is not as usual. */
static void set_label(const machine_order *order)
{
    char label[BT_LABEL_BYTES + BT_ERROR_BYTES];
    const bt_machine_option *options = order->machine->options;
    int used = sprintf(label, "%s", order->machine->name);
    for (size_t i = 0; options[i].name; i++) {
        const char *value = options[i].values;
        for (unsigned choice = order->choices[i]; choice; choice--)
            value += strcspn(value, "|") + 1;
        if (order->choices[i])
            used +=
                sprintf(label + used, " %s=%.*s", options[i].name, (int)strcspn(value, "|"), value);
    }
    if (order->cartridge_bytes)
        used +=
            sprintf(label + used, " " CARTRIDGE_WORD "%lu", (unsigned long)order->cartridge_bytes);
    if (order->setup->firmware.bytes)
        sprintf(label + used, " " FIRMWARE_WORD "%lu", (unsigned long)order->setup->firmware.size);
    bt_board_set_label(order->board, label);
}

static bool make(machine_order *order)
{
    const bt_setup *setup = order->setup;
    for (size_t i = 0; i < BT_MOST_OPTIONS && setup->options[i]; i++)
        if (!choose(order, setup->options[i]))
            return false;
    if (!setup->program.bytes && !setup->firmware.bytes && !order->resumes)
        return bt_refuse(order, NULL, "%s needs a program or firmware to run",
                         order->machine->name);
    const bt_file *const files[] = {&setup->program, &setup->firmware};
    for (size_t i = 0; i < 2; i++)
        if (files[i]->bytes && files[i]->size == 0)
            return bt_refuse(order, files[i], "the file is empty");

    bool made = order->machine->maker->make(order) && bt_script_presses(order);
    if (made)
        set_label(order);
    if (order->board && bt_board_status(order->board) == BT_MISBUILT)
        return bt_refuse(order, NULL, "%s", bt_board_message(order->board));
    return made;
}

static bool start(machine_order *order)
{
    const bt_setup *setup = order->setup;
    if (!order->machine)
        return (!setup->program.bytes || bt_recognise(order)) &&
               bt_refuse(order, NULL, "no such machine");
    return bt_unwrap(order) && make(order);
}

/* ---- From a saved state ---- */

static uint32_t size_after(const char *word, const char *start)
{
    enum { MOST_ROM_BYTES = 1 << 24 };
    unsigned long size =
        strncmp(word, start, strlen(start)) ? 0 : strtoul(word + strlen(start), NULL, 10);
    return size <= MOST_ROM_BYTES ? (uint32_t)size : 0;
}

/* Sets the order's machine, choices and sizes. Returns false if it knows no such thing. */
static bool follow_label(machine_order *order, char *label, size_t *firmware_bytes)
{
    char *rest = after_first_word(label);
    order->machine = bt_machine_find(label);
    while (order->machine && *rest) {
        char *word = rest;
        rest = after_first_word(word);
        if (size_after(word, CARTRIDGE_WORD))
            order->cartridge_bytes = size_after(word, CARTRIDGE_WORD);
        else if (size_after(word, FIRMWARE_WORD))
            *firmware_bytes = size_after(word, FIRMWARE_WORD);
        else if (!choose(order, word))
            return false;
    }
    return order->machine;
}

static bool resume(machine_order *order)
{
    bt_setup *setup = order->setup;
    const bt_machine *wanted = order->machine;
    const bt_file *state = &setup->state;
    char label[BT_LABEL_BYTES];
    char words[BT_LABEL_BYTES];
    char reason[BT_ERROR_BYTES];
    bt_setup blank = {
        .presses = setup->presses, .press_count = setup->press_count, .medium = setup->medium};
    memcpy(blank.options, setup->options, sizeof blank.options);
    if (!bt_state_label(state->bytes, state->size, label, reason))
        return bt_refuse(order, state, "%s", reason);
    if (!follow_label(order, memcpy(words, label, sizeof words), &blank.firmware.size))
        return bt_refuse(order, state, "the state is of '%.70s', which is no built-in machine",
                         label);
    if (wanted && wanted != order->machine)
        return bt_refuse(order, state, "the state is of another machine: %s, not %s",
                         order->machine->name, wanted->name);

    uint8_t *zeros = blank.firmware.size ? calloc(blank.firmware.size, 1) : NULL;
    blank.firmware.bytes = zeros;
    blank.firmware.name = state->name;
    order->setup = &blank;
    order->resumes = true;
    bt_reopen_image(order, &setup->program);
    bool made = (zeros || !blank.firmware.size) && make(order);
    order->setup = setup;
    free(zeros);
    return made && (bt_board_restore(order->board, state->bytes, state->size, reason) ||
                    bt_refuse(order, state, "%s", reason));
}

bt_board *bt_machine_open(const bt_machine *machine, const bt_setup *setup,
                          char error[BT_ERROR_BYTES])
{
    bt_setup copy = *setup;
    machine_order order = {.machine = machine, .setup = &copy, .reader.error = error};
    /* Stands if a maker fails for want of a board. */
    snprintf(error, BT_ERROR_BYTES, "out of memory");
    bool is_open = setup->state.bytes ? resume(&order) : start(&order);
    bt_free_buffers(&order.reader);
    if (!is_open) {
        bt_board_destroy(order.board);
        return NULL;
    }
    error[0] = '\0';
    bt_board_run(order.board, 0, 0); /* ends the building, so that a bad call is only refused */
    return order.board;
}

size_t bt_machine_extract(const bt_machine *machine, const bt_setup *setup, uint8_t *bytes,
                          size_t room)
{
    char error[BT_ERROR_BYTES];
    bt_setup copy = *setup;
    machine_order order = {.machine = machine, .setup = &copy, .reader.error = error};
    size_t size = copy.program.bytes && bt_unwrap(&order) ? copy.program.size : 0;
    if (size && size <= room)
        memcpy(bytes, copy.program.bytes, size);
    bt_free_buffers(&order.reader);
    return size;
}

uint32_t bt_machine_program_address(const bt_machine *machine, const bt_board *board)
{
    return machine->maker->find_program ? machine->maker->find_program(board) : 0;
}
