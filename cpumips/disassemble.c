/* An instruction as text, read off the tables that the core runs from. */
#include "../common/text.h"
#include "gte.h"

#define AS_SPELLING(name, form, text) {#name, text},
static const struct {
    const char *name, *operands;
} spellings[] = {OPERATIONS(AS_SPELLING)};

#define AS_COMMAND_NAME(name, number, clocks) [number] = #name,
static const char *const gte_command_names[GTE_COMMAND_NUMBERS] = {GTE_COMMANDS(AS_COMMAND_NAME)};

enum { RS_FIELD = 31 << 21, RT_FIELD = 31 << 16, RD_FIELD = 31 << 11 };

/* Assemblers have other names for some operations, where the bits in `mask` are `match`. */
static const struct {
    operation operation;
    uint32_t mask, match;
    const char *name, *operands;
} aliases[] = {
    {OP_ADDU, RT_FIELD, 0, "move", "d, s"},
    {OP_OR, RT_FIELD, 0, "move", "d, s"},
    {OP_NOR, RT_FIELD, 0, "not", "d, s"},
    {OP_SUB, RS_FIELD, 0, "neg", "d, t"},
    {OP_SUBU, RS_FIELD, 0, "negu", "d, t"},
    {OP_JALR, RD_FIELD, 0, "jr", "s"},
    {OP_JALR, RD_FIELD, LINK_REGISTER << 11, "jalr", "s"},
    {OP_BEQ, RS_FIELD | RT_FIELD, 0, "b", "b"},
    {OP_BEQ, RT_FIELD, 0, "beqz", "s, b"},
    {OP_BNE, RT_FIELD, 0, "bnez", "s, b"},
    {OP_BGEZ, RS_FIELD | RT_FIELD, 17 << 16, "bal", "b"},
    {OP_BGEZ, RT_FIELD, 17 << 16, "bgezal", "s, b"},
    {OP_BLTZ, RT_FIELD, 16 << 16, "bltzal", "s, b"},
};

/* A single digit is written as it is, and any other number in hexadecimal. */
static void write_number(text_buffer *text, int64_t number)
{
    unsigned long size = (unsigned long)(number < 0 ? -number : number);
    add_text(text, size < 10 ? "%s%lu" : "%s0x%lx", number < 0 ? "-" : "", size);
}

static void write_register(text_buffer *text, uint32_t field)
{
    static const char names[][5] = {"zero", "at", "v0", "v1", "a0", "a1", "a2", "a3",
                                    "t0",   "t1", "t2", "t3", "t4", "t5", "t6", "t7",
                                    "s0",   "s1", "s2", "s3", "s4", "s5", "s6", "s7",
                                    "t8",   "t9", "k0", "k1", "gp", "sp", "fp", "ra"};
    add_text(text, "$%s", names[field % 32]);
}

/* Writes what a letter stands for: operations.h has the list. Any other stands for itself. */
static void write_operand(text_buffer *text, char letter, uint32_t opcode, uint32_t address)
{
    int32_t offset = (int16_t)opcode;
    uint32_t slot = address + 4, code = opcode >> 6 & 0xFFFFF;
    switch (letter) {
    case 'd':
    case 's':
    case 't':
        write_register(text, opcode >> (letter == 'd' ? 11 : letter == 't' ? 16 : 21));
        break;
    case '0':
        write_register(text, 0);
        break;
    case 'D':
    case 'T':
        add_text(text, "$%u", (unsigned)(opcode >> (letter == 'D' ? 11 : 16) & 31));
        break;
    case 'a':
        write_number(text, code % 32);
        break;
    case 'i':
        write_number(text, offset);
        break;
    case 'u':
        write_number(text, (uint16_t)opcode);
        break;
    case 'm':
        if (offset)
            write_number(text, offset);
        add_text(text, "(");
        write_register(text, opcode >> 21);
        add_text(text, ")");
        break;
    case 'b':
        write_number(text, (uint32_t)(slot + (uint32_t)offset * 4));
        break;
    case 'j':
        write_number(text, (slot >> 28 << 28) | (opcode << 6 >> 4));
        break;
    case 'c':
        write_number(text, code);
        break;
    case 'k': /* two codes of ten bits */
        write_number(text, code >> 10);
        if (code % 1024) {
            add_text(text, ", ");
            write_number(text, code % 1024);
        }
        break;
    default:
        add_text(text, "%c", letter);
    }
}

static void write_data_word(text_buffer *text, uint32_t opcode)
{
    add_text(text, ".word 0x%08lx", (unsigned long)opcode);
}

/* Writes the name of a COPz, and returns its operands. */
static const char *write_coprocessor_name(text_buffer *text, uint32_t opcode)
{
    enum { BRANCH = 8, COMMAND_BITS = 0x1FFFFFF };
    static const char *const moves[BRANCH] = {
        [MOVE_FROM] = "mfc", [CONTROL_FROM] = "cfc", [MOVE_TO] = "mtc", [CONTROL_TO] = "ctc"};
    unsigned kind = kind_of(opcode), number = coprocessor_of(opcode);
    const char *gte_name = gte_command_names[opcode % GTE_COMMAND_NUMBERS];
    if (kind < BRANCH && moves[kind]) {
        add_text(text, "%s%u", moves[kind], number);
        return "t, D";
    }
    if (kind == BRANCH) {
        add_text(text, "bc%u%c", number, opcode >> 16 & 1 ? 't' : 'f');
        return "b";
    }
    if (is_rfe(opcode))
        add_text(text, "rfe");
    else if (is_command(opcode, GTE) && gte_name)
        add_text(text, "%s 0x%07lx", gte_name, (unsigned long)(opcode & COMMAND_BITS));
    else if (kind >= COMMAND)
        add_text(text, "cop%u 0x%07lx", number, (unsigned long)(opcode & COMMAND_BITS));
    else
        write_data_word(text, opcode);
    return "";
}

/* Writes an instruction's name, and returns its operands. */
static const char *write_name(text_buffer *text, uint32_t opcode)
{
    operation op = bt_r3000_operation_of(opcode);
    if (op == OP_RESERVED) {
        write_data_word(text, opcode);
        return "";
    }
    if (op == OP_COP)
        return write_coprocessor_name(text, opcode);
    for (size_t i = 0; i < sizeof aliases / sizeof aliases[0]; i++) {
        if (aliases[i].operation == op && (opcode & aliases[i].mask) == aliases[i].match) {
            add_text(text, "%s", aliases[i].name);
            return aliases[i].operands;
        }
    }
    for (const char *capital = spellings[op].name; *capital; capital++)
        add_text(text, "%c", *capital - 'A' + 'a');
    if (op == OP_LWC || op == OP_SWC)
        add_text(text, "%u", coprocessor_of(opcode));
    bool lacks_code = (op == OP_SYSCALL || op == OP_BREAK) && opcode >> 6 == 0;
    return lacks_code ? "" : spellings[op].operands;
}

unsigned bt_r3000_disassemble(const uint8_t bytes[4], uint32_t address, char *text, size_t size)
{
    uint32_t opcode = load_little_endian(bytes, 4);
    text_buffer buffer = open_text(text, size);
    const char *operands = write_name(&buffer, opcode);
    if (*operands)
        add_text(&buffer, " ");
    for (; *operands; operands++)
        write_operand(&buffer, *operands, opcode, address);
    return 4;
}
