/* An instruction as text, read off the tables that the core runs from. */
#include "../common/text.h"
#include "core.h"
#include "opcodes.h"

#include <stdlib.h>

#define TEXT(number, text, function) [number] = (text),
static const char *const plain_texts[256] = {PLAIN_OPCODES(TEXT)};
static const char *const bit_texts[256] = {BIT_OPCODES(TEXT)};
static const char *const extended_texts[256] = {EXTENDED_OPCODES(TEXT)};

typedef struct {
    const uint8_t *bytes;
    unsigned length; /* of what has been read of them */
    uint16_t address;
    uint8_t opcode;
    const char *index; /* "ix" or "iy" after that prefix, or else NULL */
    char number[16];   /* the last operand that had to be put together */
} reading;

static const char *hexadecimal(reading *r, unsigned value, int digits)
{
    snprintf(r->number, sizeof r->number, "$%0*x", digits, value);
    return r->number;
}

static const char *register_name(reading *r, unsigned number, bool may_be_half)
{
    static const char *const names[] = {"b", "c", "d", "e", "h", "l", "(hl)", "a"};
    if (!r->index || !may_be_half || number / 2 != PAIR_HL)
        return names[number];
    snprintf(r->number, sizeof r->number, "%s%s", r->index, names[number]);
    return r->number;
}

static const char *pair_name(const reading *r, unsigned pair, const char *fourth)
{
    return (const char *const[]){"bc", "de", r->index ? r->index : "hl", fourth}[pair];
}

static const char *memory_operand(reading *r)
{
    if (!r->index)
        return "(hl)";
    int displacement = (int16_t)displaced(0, r->bytes[r->length++]);
    snprintf(r->number, sizeof r->number, "(%s%c$%02x)", r->index, displacement < 0 ? '-' : '+',
             (uint8_t)abs(displacement));
    return r->number;
}

/* What % and `letter` stand for: opcodes.h has the list. */
static const char *expand(reading *r, char letter)
{
    static const char *const digits[] = {"0", "1", "2", "3", "4", "5", "6", "7"};
    static const char *const conditions[] = {"nz", "z", "nc", "c", "po", "pe", "p", "m"};
    static const char *const shifts[] = {"rlc", "rrc", "rl", "rr", "sla", "sra", "sll", "srl"};
    static const char *const operations[] = {"add a,", "adc a,", "sub ", "sbc a,",
                                             "and ",   "xor ",   "or ",  "cp "};
    unsigned y = y_of(r->opcode);
    const uint8_t *next = r->bytes + r->length;
    switch (letter) {
    case 'y':
    case 'Y':
        return register_name(r, y, letter == 'y');
    case 'z':
    case 'Z':
        return register_name(r, z_of(r->opcode), letter == 'z');
    case 'm':
        return memory_operand(r);
    case 'h':
        return pair_name(r, PAIR_HL, NULL);
    case 'p':
    case 'q':
        return pair_name(r, pair_of(r->opcode), letter == 'p' ? "sp" : "af");
    case 'n':
        r->length++;
        return hexadecimal(r, next[0], 2);
    case 'w':
        r->length += 2;
        return hexadecimal(r, word_of(next[1], next[0]), 4);
    case 'e':
        r->length++;
        return hexadecimal(r, displaced(r->address + r->length, next[0]), 4);
    case 'c':
        return conditions[y];
    case 'j':
        return conditions[y % 4];
    case 'a':
        return operations[y];
    case 's':
        return shifts[y];
    case 't':
        return hexadecimal(r, 8 * y, 2);
    case 'i':
        return digits[interrupt_mode_of(r->opcode)];
    default:
        return digits[y];
    }
}

static void write_form(reading *r, const char *form, text_buffer *text)
{
    for (; *form; form++) {
        if (*form == '%')
            add_text(text, "%s", expand(r, *++form));
        else
            add_text(text, "%c", *form);
    }
}

/* $DD $CB d opcode works on (IX+d) whatever field Z says, and copies its result to that register.
 */
static void write_indexed_bits(reading *r, text_buffer *text)
{
    enum { FIELD_Z = 7, TOP_BITS = 0xC0, BIT = 0x40 };
    r->opcode = r->bytes[3];
    write_form(r, bit_texts[(r->opcode & ~FIELD_Z) | IN_MEMORY], text);
    if (z_of(r->opcode) != IN_MEMORY && (r->opcode & TOP_BITS) != BIT)
        write_form(r, ",%Z", text);
    r->length++;
}

/* An index prefix before another prefix does nothing, and nor does an unknown opcode after $ED. */
unsigned bt_z80_disassemble(const uint8_t bytes[4], uint16_t address, char *text, size_t size)
{
    reading r = {.bytes = bytes, .address = address, .length = 2, .opcode = bytes[1]};
    text_buffer buffer = open_text(text, size);
    const char *form;
    if (bytes[0] == PREFIX_IX || bytes[0] == PREFIX_IY) {
        r.index = bytes[0] == PREFIX_IX ? "ix" : "iy";
        if (r.opcode == PREFIX_BITS) {
            write_indexed_bits(&r, &buffer);
            return r.length;
        }
        form = plain_texts[r.opcode];
        r.length = form ? 2 : 1;
    } else if (bytes[0] == PREFIX_BITS || bytes[0] == PREFIX_EXTENDED) {
        form = (bytes[0] == PREFIX_BITS ? bit_texts : extended_texts)[r.opcode];
    } else {
        r.length = 1;
        r.opcode = bytes[0];
        form = plain_texts[r.opcode];
    }
    write_form(&r, form ? form : "nop", &buffer);
    return r.length;
}
