/* An instruction as text, read off the table that the core runs from. */
#include "../common/text.h"
#include "alu.h"

/* The text of each instruction in opcodes.h. A % and a letter stand for:
 *
 *   %o     the operation or condition         %e  the operand in the mode field
 *   %O     the same, but "ra" for always      %t  the operand that the shape's `to` names
 *   %s     the size                           %p  d16(An), with An in bits 2-0
 *   %B     l for BTST, b for the other three  %i  a constant from the extension words
 *   %D %A  the register in bits 2-0           %q  a constant of 1 to 8, from bits 11-9
 *   %d %a  the register in bits 11-9          %m  a constant from the opcode's low byte
 *   %c     CCR or SR, by the size             %v  a trap's number
 *   %l     a list of registers                %r  a branch's target
 *   %x     the opcode itself
 */
/* clang-format off */
#define TEXTS(X) \
    X(undefined_opcode,    "dc.w %x") \
    X(immediate,           "%oi.%s %i, %e") \
    X(cmpi,                "%oi.%s %i, %e") \
    X(logic_to_status,     "%oi.%s %i, %c") \
    X(bit_by_register,     "%o.%B %d, %e") \
    X(bit_by_constant,     "%o.b %i, %e") \
    X(movep_load,          "movep.%s %p, %d") \
    X(movep_store,         "movep.%s %d, %p") \
    X(move,                "move.%s %e, %t") \
    X(movea,               "movea.%s %e, %a") \
    X(moveq,               "moveq %m, %d") \
    X(movem_store,         "movem.%s %l, %e") \
    X(movem_push,          "movem.%s %l, %e") \
    X(movem_load,          "movem.%s %e, %l") \
    X(move_from_sr,        "move.w sr, %e") \
    X(move_to_ccr,         "move.w %e, ccr") \
    X(move_to_sr,          "move.w %e, sr") \
    X(move_to_usp,         "move %A, usp") \
    X(move_from_usp,       "move usp, %A") \
    X(exg,                 "exg.l %t, %e") \
    X(lea,                 "lea.l %e, %a") \
    X(pea,                 "pea.l %e") \
    X(swap,                "swap %D") \
    X(ext,                 "ext.%s %D") \
    X(unary,               "%o.%s %e") \
    X(tst,                 "tst.%s %e") \
    X(tas,                 "tas.b %e") \
    X(to_register,         "%o.%s %e, %d") \
    X(to_address_register, "%oa.%s %e, %a") \
    X(from_register,       "%o.%s %d, %e") \
    X(quick,               "%oq.%s %q, %e") \
    X(quick_address,       "%oq.%s %q, %e") \
    X(extend_registers,    "%o.%s %D, %d") \
    X(extend_memory,       "%o.%s -(%A), -(%a)") \
    X(cmpm,                "cmpm.%s (%A)+, (%a)+") \
    X(mulu,                "mulu.w %e, %d") \
    X(muls,                "muls.w %e, %d") \
    X(divu,                "divu.w %e, %d") \
    X(divs,                "divs.w %e, %d") \
    X(shift_by_constant,   "%o.%s %q, %D") \
    X(shift_by_register,   "%o.%s %d, %D") \
    X(shift_memory,        "%o.w %e") \
    X(scc,                 "s%o.b %e") \
    X(dbcc,                "db%O %D, %r") \
    X(bcc,                 "b%O.%s %r") \
    X(bsr,                 "bsr.%s %r") \
    X(jmp,                 "jmp %e") \
    X(jsr,                 "jsr %e") \
    X(link_frame,          "link.w %A, %i") \
    X(unlink_frame,        "unlk %A") \
    X(chk,                 "chk.w %e, %d") \
    X(trap,                "trap %v") \
    X(stop,                "stop %i") \
    X(trapv, "trapv") X(reset, "reset") X(nop, "nop") X(rte, "rte") X(rts, "rts") X(rtr, "rtr")

static const char operation_names[][5] = {
    "t", "f", "hi", "ls", "cc", "cs", "ne", "eq", "vc", "vs", "pl", "mi", "ge", "lt", "gt", "le",
    [ADD] = "add", "sub", "cmp", "and", "or", "eor", "addx", "subx", "abcd", "sbcd",
    [CLR] = "clr", "neg", "negx", "not", "nbcd",
    [ASL] = "asl", "asr", "lsl", "lsr", "rol", "ror", "roxl", "roxr",
    [BTST] = "btst", "bchg", "bclr", "bset"};
/* clang-format on */

#define AS_NUMBER(instruction, text) TEXT_##instruction,
#define AS_TEXT(instruction, text) text,
enum { TEXTS(AS_NUMBER) };
static const char *const texts[] = {TEXTS(AS_TEXT)};

typedef struct {
    uint8_t text, operation, size, mode, to;
} written_shape;

#define SHAPE(instruction, operation, size, mode, to, bits, high, low) \
    {TEXT_##instruction, operation, size, mode, to},
static const written_shape written_shapes[SHAPE_COUNT] = {{.text = TEXT_undefined_opcode},
                                                          ALL_SHAPES};
#undef SHAPE

typedef struct {
    const uint8_t *bytes;
    unsigned length; /* of what has been read of them */
    uint32_t address;
    unsigned opcode;
    written_shape shape;
    text_buffer text;
} reading;

static uint32_t read_extension(reading *r, unsigned size)
{
    unsigned bytes = size == LONG ? LONG : WORD;
    r->length += bytes;
    return clip(load_big_endian(r->bytes + r->length - bytes, bytes), size);
}

static void write_number(reading *r, const char *before, uint32_t number)
{
    add_text(&r->text, "%s$%lx", before, (unsigned long)number);
}

/* D0 to D7 are 0 to 7, and A0 to A7 follow. */
static void write_register(reading *r, unsigned number)
{
    add_text(&r->text, "%c%u", number < A0 ? 'd' : 'a', number % 8);
}

/* d16(An) and d8(An,Xn), and the same from PC, which are written with the address that they give.
 */
static void write_displaced(reading *r, unsigned mode, unsigned n)
{
    bool is_from_pc = mode == PC_DISPLACED || mode == PC_INDEXED;
    bool has_index = mode == INDEXED || mode == PC_INDEXED;
    uint32_t pc = r->address + r->length;
    uint32_t word = read_extension(r, WORD);
    int32_t displacement = to_signed(word, has_index ? BYTE : WORD);
    if (is_from_pc)
        write_number(r, "", pc + (uint32_t)displacement);
    else if (displacement < 0)
        write_number(r, "-", (uint32_t)-displacement);
    else if (displacement || !has_index)
        write_number(r, "", (uint32_t)displacement);
    add_text(&r->text, is_from_pc ? "(pc" : "(a%u", n);
    if (has_index) {
        add_text(&r->text, ", ");
        write_register(r, word >> INDEX_REGISTER_SHIFT);
        add_text(&r->text, word & INDEX_IS_LONG ? ".l" : ".w");
    }
    add_text(&r->text, ")");
}

static void write_operand(reading *r, unsigned mode, unsigned n)
{
    if (mode == DATA_REGISTER || mode == ADDRESS_REGISTER) {
        write_register(r, mode == ADDRESS_REGISTER ? A0 + n : n);
    } else if (mode == IMMEDIATE) {
        write_number(r, "#", read_extension(r, r->shape.size));
    } else if (mode <= PREDECREMENT) {
        add_text(&r->text, "%s(a%u)%s", mode == PREDECREMENT ? "-" : "", n,
                 mode == POSTINCREMENT ? "+" : "");
    } else if (mode == ABSOLUTE_WORD || mode == ABSOLUTE_LONG) {
        write_number(r, "", read_extension(r, mode == ABSOLUTE_LONG ? LONG : WORD));
        add_text(&r->text, mode == ABSOLUTE_LONG ? ".l" : ".w");
    } else {
        write_displaced(r, mode, n);
    }
}

/* The list is the word after the opcode. With -(An) it runs from A7 down to D0. */
static void write_register_list(reading *r)
{
    uint32_t word = load_word(r->bytes + WORD), list = 0;
    for (unsigned n = 0; n <= SP; n++)
        list |= (word >> (r->shape.mode == PREDECREMENT ? SP - n : n) & 1) << n;
    if (!list)
        write_number(r, "#", 0);
    while (list) {
        unsigned first = lowest_bit(list), last = first;
        while (last % 8 != 7 && list >> (last + 1) & 1)
            last++;
        write_register(r, first);
        if (last > first) {
            add_text(&r->text, "-");
            write_register(r, last);
        }
        list &= UINT32_MAX << (last + 1);
        add_text(&r->text, "%s", list ? "/" : "");
    }
}

static void write_target(reading *r)
{
    uint32_t field = r->shape.size == BYTE ? r->opcode : read_extension(r, WORD);
    write_number(r, "", r->address + WORD + sign_extend(field, r->shape.size));
}

/* Writes what % and `letter` stand for. */
static void expand(reading *r, char letter)
{
    written_shape shape = r->shape;
    unsigned low = r->opcode & 7, high = r->opcode >> 9 & 7;
    bool is_always = shape.operation == (shape.text == TEXT_dbcc ? F : T);
    switch (letter) {
    case 'o':
    case 'O':
        add_text(&r->text, "%s",
                 letter == 'O' && is_always ? "ra" : operation_names[shape.operation]);
        break;
    case 's':
        add_text(&r->text, shape.size == BYTE ? "b" : shape.size == WORD ? "w" : "l");
        break;
    case 'B':
        add_text(&r->text, shape.operation == BTST ? "l" : "b");
        break;
    case 'D':
    case 'A':
        write_register(r, letter == 'A' ? A0 + low : low);
        break;
    case 'd':
    case 'a':
        write_register(r, letter == 'a' ? A0 + high : high);
        break;
    case 'c':
        add_text(&r->text, shape.size == BYTE ? "ccr" : "sr");
        break;
    case 'e':
        write_operand(r, shape.mode, low);
        break;
    case 't':
        write_operand(r, shape.to, high);
        break;
    case 'p':
        write_operand(r, DISPLACED, low);
        break;
    case 'i':
        write_operand(r, IMMEDIATE, 0);
        break;
    case 'r':
        write_target(r);
        break;
    case 'l':
        write_register_list(r);
        break;
    case 'q':
        write_number(r, "#", high ? high : 8);
        break;
    case 'm':
        write_number(r, "#", clip(r->opcode, BYTE));
        break;
    case 'v':
        write_number(r, "#", r->opcode % 16);
        break;
    default:
        write_number(r, "", r->opcode);
    }
}

unsigned bt_m68k_disassemble(const uint8_t bytes[10], uint32_t address, char *text, size_t size)
{
    enum { ILLEGAL = 0x4AFC }; /* the one undefined opcode that has a name */
    reading r = {.bytes = bytes, .address = address, .opcode = load_word(bytes)};
    r.shape = written_shapes[bt_m68k_shape_of_opcode[r.opcode]];
    r.text = open_text(text, size);
    const char *form = r.opcode == ILLEGAL ? "illegal" : texts[r.shape.text];
    r.length = strstr(form, "%l") ? 2 * WORD : WORD; /* a list comes before any other extension */
    for (; *form; form++) {
        if (*form == '%')
            expand(&r, *++form);
        else
            add_text(&r.text, "%c", *form);
    }
    return r.length;
}
