/* The stand-in BIOS's printf and puts, which the host does for it. */
#include "../ps1.h"

#include <beamtick/r3000.h>

#include <string.h>

/* No call reads more of one string, or prints more in all. */
enum { MOST_CHARACTERS = 4096 };

typedef struct {
    bt_board *board;
    bt_time now;
    uint32_t printed;
    unsigned arguments; /* taken so far */
} printer;

typedef struct {
    bool left, zeroes, prefixed, is_short, has_precision;
    char sign;
    uint32_t width, precision;
} conversion;

static uint8_t byte_at(const printer *p, uint32_t address)
{
    uint8_t byte;
    return bt_board_peek(p->board, address, &byte, 1) ? byte : 0;
}

/* The first four are in registers, and have room on the stack all the same. */
static uint32_t next_argument(printer *p)
{
    enum { IN_REGISTERS = 4 };
    const bt_r3000 *cpu = bt_board_cpu(p->board);
    unsigned index = p->arguments++;
    if (index < IN_REGISTERS)
        return bt_r3000_get(cpu, BT_R3000_R0 + PS1_A0 + index);
    uint8_t bytes[4];
    bt_board_peek(p->board, bt_r3000_get(cpu, BT_R3000_R0 + PS1_SP) + 4 * index, bytes, 4);
    return load_word(bytes);
}

static void put(printer *p, unsigned character, uint64_t times)
{
    for (; times && p->printed < MOST_CHARACTERS; times--, p->printed++)
        bt_board_output(p->board, p->now, (uint8_t)character);
}

static void put_text(printer *p, const char *text)
{
    for (; *text; text++)
        put(p, (uint8_t)*text, 1);
}

static uint64_t lack(uint64_t wanted, uint64_t length)
{
    return wanted > length ? wanted - length : 0;
}

static void put_string(printer *p, const conversion *c, uint32_t address)
{
    uint32_t most =
        (uint32_t)smaller(c->has_precision ? c->precision : UINT32_MAX, MOST_CHARACTERS);
    uint32_t length = 0;
    while (length < most && byte_at(p, address + length))
        length++;
    put(p, ' ', c->left ? 0 : lack(c->width, length));
    for (uint32_t i = 0; i < length; i++)
        put(p, byte_at(p, address + i), 1);
    put(p, ' ', c->left ? lack(c->width, length) : 0);
}

static void put_number(printer *p, const conversion *c, const char *prefix, const char *digits,
                       uint32_t value)
{
    char text[12] = "";
    char *first = text + sizeof text - 1;
    uint32_t base = (uint32_t)strlen(digits);
    do
        *--first = digits[value % base];
    while (value /= base);
    uint64_t length = strlen(prefix) + strlen(first);
    uint64_t zeroes = c->has_precision        ? lack(c->precision, strlen(first))
                      : c->zeroes && !c->left ? lack(c->width, length)
                                              : 0;
    uint64_t spaces = lack(c->width, length + zeroes);
    put(p, ' ', c->left ? 0 : spaces);
    put_text(p, prefix);
    put(p, '0', zeroes);
    put_text(p, first);
    put(p, ' ', c->left ? spaces : 0);
}

static void convert(printer *p, const conversion *c, uint8_t letter)
{
    if (!strchr("cdiDuUoOxXps", letter)) {
        put(p, letter, 1);
        return;
    }
    uint32_t value = next_argument(p);
    uint32_t low = c->is_short ? (uint16_t)value : value;
    if (letter == 's') {
        put_string(p, c, value);
    } else if (letter == 'c') {
        put(p, ' ', c->left ? 0 : lack(c->width, 1));
        put(p, value, 1);
        put(p, ' ', c->left ? lack(c->width, 1) : 0);
    } else if (strchr("diD", letter)) {
        int64_t number = c->is_short ? (int16_t)value : (int32_t)value;
        put_number(p, c, number < 0 ? "-" : (const char[]){c->sign, 0}, "0123456789",
                   (uint32_t)(number < 0 ? -number : number));
    } else if (strchr("uU", letter)) {
        put_number(p, c, "", "0123456789", low);
    } else if (strchr("oO", letter)) {
        put_number(p, c, c->prefixed && low ? "0" : "", "01234567", low);
    } else if (letter == 'X') {
        put_number(p, c, c->prefixed && low ? "0X" : "", "0123456789ABCDEF", low);
    } else {
        put_number(p, c, c->prefixed && low ? "0x" : "", "0123456789abcdef", low);
    }
}

/* Returns false if `character` is no flag, size or part of a number. They may come in any order, as
 * in "%2-d". */
static bool modify(printer *p, conversion *c, uint8_t character)
{
    uint32_t *number = c->has_precision ? &c->precision : &c->width;
    if (character == '0' && !c->has_precision && !c->width) {
        c->zeroes = true;
    } else if (character >= '0' && character <= '9') {
        *number = (uint32_t)smaller(*number * UINT64_C(10) + character - '0', MOST_CHARACTERS);
    } else if (character == '*') {
        int64_t given = (int32_t)next_argument(p);
        c->left |= given < 0 && !c->has_precision;
        *number = (uint32_t)(given < 0 ? -given : given);
    } else if (character == '+' || character == ' ') {
        c->sign = (char)(c->sign == '+' ? '+' : character);
    } else {
        c->left |= character == '-';
        c->prefixed |= character == '#';
        c->is_short |= character == 'h';
        c->has_precision |= character == '.';
        return strchr("-#h.lL", character);
    }
    return true;
}

uint32_t bt_ps1_printf(bt_board *board, bt_time now)
{
    printer p = {.board = board, .now = now};
    uint32_t format = next_argument(&p);
    conversion c = {0};
    bool converting = false;
    for (uint32_t i = 0; i < MOST_CHARACTERS && p.printed < MOST_CHARACTERS; i++) {
        uint8_t character = byte_at(&p, format + i);
        if (character == '\0')
            break;
        if (!converting) {
            converting = character == '%';
            put(&p, character, !converting);
            c = (conversion){0};
        } else if (!modify(&p, &c, character)) {
            convert(&p, &c, character);
            converting = false;
        }
    }
    return p.printed;
}

uint32_t bt_ps1_puts(bt_board *board, bt_time now)
{
    printer p = {.board = board, .now = now};
    put_string(&p, &(conversion){0}, next_argument(&p));
    return p.printed;
}
