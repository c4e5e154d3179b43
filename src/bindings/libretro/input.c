#include "input.h"

#include <string.h>

typedef struct {
    const char *name;
    unsigned id;
} named_id;

/* clang-format off */
#define PAD(name, id) {name, RETRO_DEVICE_ID_JOYPAD_##id}
#define KEY(name, id) {name, RETROK_##id}

static const named_id pad_buttons[] = {
    PAD("up", UP), PAD("down", DOWN), PAD("left", LEFT), PAD("right", RIGHT),
    PAD("start", START), PAD("select", SELECT), PAD("fire", B),
    PAD("a", B), PAD("b", A), PAD("c", Y), PAD("d", X),
    PAD("cross", B), PAD("circle", A), PAD("square", Y), PAD("triangle", X),
    PAD("l1", L), PAD("r1", R), PAD("l2", L2), PAD("r2", R2), {0}};

/* The Mega Drive's three buttons lie in a row. */
static const named_id row_of_three[] = {PAD("a", Y), PAD("b", B), PAD("c", A), {0}};

static const named_id coins[] = {PAD("coin1", L), PAD("coin2", R), PAD("service", L3), {0}};

/* A key whose name is one character has that as its code. */
static const named_id keys[] = {
    KEY("space", SPACE), KEY("return", RETURN), KEY("escape", ESCAPE), KEY("tab", TAB),
    KEY("backspace", BACKSPACE), KEY("del", DELETE), KEY("insert", INSERT), KEY("home", HOME),
    KEY("help", PAGEUP), KEY("undo", PAGEDOWN), KEY("caps-lock", CAPSLOCK),
    KEY("up", UP), KEY("down", DOWN), KEY("left", LEFT), KEY("right", RIGHT),
    KEY("shift", LSHIFT), KEY("right-shift", RSHIFT), KEY("ctrl", LCTRL), KEY("alt", LALT),
    KEY("f1", F1), KEY("f2", F2), KEY("f3", F3), KEY("f4", F4), KEY("f5", F5),
    KEY("f6", F6), KEY("f7", F7), KEY("f8", F8), KEY("f9", F9), KEY("f10", F10),
    KEY("keypad0", KP0), KEY("keypad1", KP1), KEY("keypad2", KP2), KEY("keypad3", KP3),
    KEY("keypad4", KP4), KEY("keypad5", KP5), KEY("keypad6", KP6), KEY("keypad7", KP7),
    KEY("keypad8", KP8), KEY("keypad9", KP9), KEY("keypad.", KP_PERIOD), KEY("enter", KP_ENTER),
    KEY("keypad+", KP_PLUS), KEY("keypad-", KP_MINUS), KEY("keypad*", KP_MULTIPLY),
    KEY("keypad/", KP_DIVIDE),
    /* The C64's, some of whose signs need shift on a PC. */
    KEY("stop", ESCAPE), KEY("commodore", LALT), KEY("restore", PAGEUP),
    KEY("pound", BACKSLASH), KEY("left-arrow", BACKQUOTE), KEY("up-arrow", PAGEDOWN),
    KEY("@", LEFTBRACKET), KEY("*", RIGHTBRACKET), KEY(":", QUOTE), KEY("+", INSERT), {0}};
/* clang-format on */

static bool look_up(const named_id *table, const char *name, unsigned *id)
{
    while (table->name && strcmp(table->name, name) != 0)
        table++;
    *id = table->id;
    return table->name;
}

static bool bind_button(binding *b, const bt_board *board)
{
    enum { PORT_DIGIT = 3, PREFIX_LENGTH = 5 }; /* of "pad1-" */
    const char *name = b->button->name;
    bool is_stick = strncmp(name, "joy", PORT_DIGIT) == 0;
    b->device = RETRO_DEVICE_JOYPAD;
    if (is_stick || strncmp(name, "pad", PORT_DIGIT) == 0) {
        /* One player on a C64 uses its second port. */
        bool swapped = is_stick && bt_board_find_button(board, "joy2-fire");
        b->port = (name[PORT_DIGIT] == '2') != swapped;
        return (!bt_board_find_button(board, "pad1-d") &&
                look_up(row_of_three, name + PREFIX_LENGTH, &b->id)) ||
               look_up(pad_buttons, name + PREFIX_LENGTH, &b->id);
    }
    if (look_up(coins, name, &b->id))
        return true;
    b->device = RETRO_DEVICE_KEYBOARD;
    if (look_up(keys, name, &b->id))
        return true;
    b->id = (unsigned char)name[0];
    return !name[1];
}

void bind_buttons(input_map *map, const bt_board *board, retro_environment_t environment)
{
    struct retro_input_descriptor descriptors[BT_MOST_BUTTONS + 1] = {0};
    size_t described = 0;
    map->count = 0;
    for (size_t i = 0; bt_board_button_at(board, i); i++) {
        binding b = {.button = bt_board_button_at(board, i)};
        if (!bind_button(&b, board))
            continue;
        map->bindings[map->count++] = b;
        if (b.device == RETRO_DEVICE_JOYPAD)
            descriptors[described++] =
                (struct retro_input_descriptor){b.port, b.device, 0, b.id, b.button->name};
    }
    environment(RETRO_ENVIRONMENT_SET_INPUT_DESCRIPTORS, descriptors);
}

void press_buttons(const input_map *map, bt_board *board, retro_input_state_t is_down)
{
    for (const binding *b = map->bindings; b < map->bindings + map->count; b++)
        bt_board_set_pin(board, b->button->chip, b->button->input,
                         !is_down(b->port, b->device, 0, b->id));
}
