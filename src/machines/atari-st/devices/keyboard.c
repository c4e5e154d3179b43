/* The keyboard's ACIA, with what the keyboard sends it: scan codes, and the joystick's events. */
#include "../st.h"

#include <beamtick/acia.h>

enum {
    /* Input n is the key with scan code n. The joystick's lines follow, as the bits of its byte. */
    JOYSTICK = 0x80,
    INPUTS = JOYSTICK + 8,
    BREAK_CODE = 0x80,
    JOYSTICK_1_EVENT = 0xFF,
    QUEUE_BYTES = 32,
    CHARACTER_TICKS = 10 * 64 * ST_ACIA_CLOCK_TICKS,
    /* A program that leaves the status unread for this long, 50 ms, awaits no answer. */
    PAUSE_TICKS = 40 * CHARACTER_TICKS
};

/* The commands that the keyboard has been sent. It obeys none, so this is no part of the state: it
 * only tells a program that waits for an answer from one that waits for a key. */
typedef struct {
    uint8_t command, parameters_left;
    bt_time awaited_until; /* or 0 if no answer is owed */
} commands;

typedef struct {
    bt_acia acia;
    uint8_t down[INPUTS / 8];
    uint8_t queue[QUEUE_BYTES], oldest, waiting;
    bt_time arrives; /* the oldest, or 0 if there is none */
    commands heard;
} keyboard;

/* The commands are those of Atari's "Intelligent Keyboard (ikbd) Protocol". */
static void hear_command_byte(commands *heard, bt_time now, uint8_t byte)
{
    enum { READ_MOUSE = 0x0D, READ_JOYSTICKS = 0x16, READ_CLOCK = 0x1C, LOAD = 0x20, READ_MEMORY };
    enum { RESET = 0x80, FIRST_INQUIRY = 0x87, LAST_INQUIRY = 0x9A };
    static const uint8_t parameters[UINT8_MAX + 1] = {
        [0x07] = 1, [0x09] = 4, [0x0A] = 2, [0x0B] = 2,        [0x0C] = 2, [0x0E] = 5, [0x17] = 1,
        [0x19] = 6, [0x1B] = 6, [LOAD] = 3, [READ_MEMORY] = 2, [0x22] = 2, [RESET] = 1};
    if (!heard->parameters_left)
        *heard = (commands){byte, parameters[byte], 0};
    else if (--heard->parameters_left == 0 && heard->command == LOAD)
        *heard = (commands){.parameters_left = byte};
    unsigned c = heard->command;
    if (!heard->parameters_left &&
        (c == READ_MOUSE || c == READ_JOYSTICKS || c == READ_CLOCK || c == READ_MEMORY ||
         c == RESET || (c >= FIRST_INQUIRY && c <= LAST_INQUIRY)))
        heard->awaited_until = now + PAUSE_TICKS;
}

static void init(void *chip, const void *config)
{
    bt_acia_init(chip, config);
}

static void run(void *chip, bt_time until)
{
    keyboard *k = chip;
    while (k->waiting && k->arrives <= until) {
        bt_acia_receive(&k->acia, k->arrives, k->queue[k->oldest]);
        k->oldest = (k->oldest + 1U) % QUEUE_BYTES;
        k->arrives = --k->waiting ? k->arrives + CHARACTER_TICKS : 0;
    }
    bt_acia_run(&k->acia, until);
}

static void restart_clock(void *chip, bt_time now)
{
    keyboard *k = chip;
    bt_acia_type.restart_clock(&k->acia, now);
    if (k->waiting)
        k->arrives -= now;
    k->heard = (commands){0};
}

static bool resume(void *chip, bt_time now)
{
    (void)now;
    ((keyboard *)chip)->heard = (commands){0};
    return true;
}

static bt_time next_event(const void *chip)
{
    const keyboard *k = chip;
    return bt_earlier(bt_acia_next_event(&k->acia), k->waiting ? k->arrives : BT_NEVER);
}

/* Each byte's arrival is an event, so the ACIA is never behind the queue. */
static uint32_t peek(const void *chip, bt_time now, unsigned reg)
{
    return bt_acia_peek(chip, now, reg);
}

static uint32_t read(void *chip, bt_time now, unsigned reg)
{
    commands *heard = &((keyboard *)chip)->heard;
    bool polls_on = reg != BT_ACIA_DATA && now < heard->awaited_until;
    heard->awaited_until = polls_on ? now + PAUSE_TICKS : 0;
    return bt_acia_read(chip, now, reg);
}

static void write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    if (reg == BT_ACIA_DATA)
        hear_command_byte(&((keyboard *)chip)->heard, now, (uint8_t)value);
    bt_acia_write(chip, now, reg, (uint8_t)value);
}

static uint32_t outputs(const void *chip)
{
    return bt_acia_outputs(chip);
}

static void send(keyboard *k, bt_time now, unsigned byte)
{
    if (k->waiting == 0)
        k->arrives = now + CHARACTER_TICKS;
    k->queue[(k->oldest + k->waiting++) % QUEUE_BYTES] = (uint8_t)byte;
}

/* A change that finds the queue full is lost. */
static void set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    keyboard *k = chip;
    if (pin >= INPUTS || level != (k->down[pin / 8] >> pin % 8 & 1))
        return;
    k->down[pin / 8] ^= (uint8_t)(1U << pin % 8);
    if (k->waiting + 2 > QUEUE_BYTES)
        return;
    if (pin >= JOYSTICK)
        send(k, now, JOYSTICK_1_EVENT);
    send(k, now, pin >= JOYSTICK ? k->down[JOYSTICK / 8] : pin | (level ? BREAK_CODE : 0));
}

static const bt_field fields[] = {
    BT_FIELD(keyboard, acia.now),
    BT_FIELD(keyboard, acia.load_at),
    BT_FIELD(keyboard, acia.line_free),
    BT_FIELD(keyboard, acia.control),
    BT_FIELD(keyboard, acia.receive_status),
    BT_FIELD(keyboard, acia.received),
    BT_ARRAY(keyboard, down),
    BT_ARRAY(keyboard, queue),
    BT_FIELD_TO(keyboard, oldest, QUEUE_BYTES - 1),
    BT_FIELD_TO(keyboard, waiting, QUEUE_BYTES),
    BT_FIELD(keyboard, arrives),
    {0},
};

static const bt_chip_type keyboard_type = {
    .name = "keyboard",
    .size = sizeof(keyboard),
    .fields = fields,
    .register_names = (const char *const[]){"CONTROL", "DATA"},
    .register_count = 2,
    .init = init,
    .run = run,
    .resume = resume,
    .restart_clock = restart_clock,
    .next_event = next_event,
    .peek = peek,
    .read = read,
    .write = write,
    .set_pin = set_pin,
    .outputs = outputs,
};

/* clang-format off */
static const char *const names[INPUTS] = {
    [0x01] = "escape", "1", "2", "3", "4", "5", "6", "7", "8", "9", "0", "-", "=", "backspace",
    [0x0F] = "tab", "q", "w", "e", "r", "t", "y", "u", "i", "o", "p", "[", "]", "return",
    [0x1D] = "ctrl", "a", "s", "d", "f", "g", "h", "j", "k", "l", ";", "'", "`",
    [0x2A] = "shift", "\\", "z", "x", "c", "v", "b", "n", "m", ",", ".", "/", "right-shift",
    [0x38] = "alt", "space", "caps-lock",
    [0x3B] = "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f10",
    [0x47] = "home", "up", [0x4B] = "left", [0x4D] = "right", [0x50] = "down",
    [0x52] = "insert", "del", [0x61] = "undo", "help",
    [0x4A] = "keypad-", [0x4E] = "keypad+", [0x63] = "keypad(", "keypad)", "keypad/", "keypad*",
    [0x67] = "keypad7", "keypad8", "keypad9", "keypad4", "keypad5", "keypad6",
    [0x6D] = "keypad1", "keypad2", "keypad3", "keypad0", "keypad.", "enter",
    [JOYSTICK] = "joy1-up", "joy1-down", "joy1-left", "joy1-right", [JOYSTICK + 7] = "joy1-fire",
};
/* clang-format on */

bt_chip_id bt_st_add_keyboard(bt_board *board)
{
    bt_chip_id chip = bt_board_add_chip(board, "keyboard", &keyboard_type,
                                        &(bt_acia_config){.clock_ticks = ST_ACIA_CLOCK_TICKS});
    bt_board_add_buttons(board, chip, 0, names, INPUTS);
    return chip;
}

bool bt_st_keyboard_owes_answer(const bt_board *board)
{
    const keyboard *k = bt_board_chip(board, bt_board_find_chip(board, "keyboard"));
    return k->heard.awaited_until > bt_board_time(board);
}
