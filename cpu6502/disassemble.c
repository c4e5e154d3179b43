/* An instruction as text, read off the table that the core runs from. */
#include <beamtick/m6502.h>

#include <stdio.h>
#include <string.h>

/* Each entry is the source text of its call, such as "absolute(c, map, LOAD, op_ora)". */
static const char *const calls[256] = {
#define OPCODE(number, call) [number] = #call,
#include "opcodes.h"
#undef OPCODE
};

typedef struct {
    const char *call, *before, *after;
    unsigned bytes;
} operand_form;

static const operand_form forms[] = {{"zero_page_indexed(c, map, c->x", "$", ",x", 1},
                                     {"zero_page_indexed", "$", ",y", 1},
                                     {"absolute_indexed(c, map, c->x", "$", ",x", 2},
                                     {"absolute_indexed", "$", ",y", 2},
                                     {"zero_page", "$", "", 1},
                                     {"absolute", "$", "", 2},
                                     {"indirect_x", "($", ",x)", 1},
                                     {"indirect_y", "($", "),y", 1},
                                     {"immediate", "#$", "", 1},
                                     {"jsr", "$", "", 2},
                                     {"jump(c, map, false", "$", "", 2},
                                     {"jump", "($", ")", 2},
                                     {"branch", "$", "", 1},
                                     {"", "", "", 0}};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Three letters, with no end mark. */
static const char *mnemonic(uint8_t opcode)
{
    enum { BRK = 0x00, RTI = 0x40, PHA = 0x48, CLI = 0x58, PLA = 0x68, CONDITION_SHIFT = 5 };
    static const char *const branches[] = {"bpl", "bmi", "bvc", "bvs", "bcc", "bcs", "bne", "beq"};
    const char *call = calls[opcode];
    if (!call)
        return opcode == BRK ? "brk" : opcode == RTI ? "rti" : "jam";
    if (starts_with(call, "branch"))
        return branches[opcode >> CONDITION_SHIFT];
    if (opcode == PHA || opcode == PLA)
        return opcode == PHA ? "pha" : "pla";
    if (starts_with(call, "mask"))
        return opcode == CLI ? "cli" : "sei";
    const char *operation = strstr(call, "op_");
    return operation ? operation + strlen("op_") : starts_with(call, "jump") ? "jmp" : call;
}

unsigned bt_m6502_disassemble(const uint8_t bytes[3], uint16_t address, char *text, size_t size)
{
    const operand_form *form = forms;
    while (!starts_with(calls[bytes[0]] ? calls[bytes[0]] : "", form->call))
        form++;
    bool is_branch = strcmp(form->call, "branch") == 0;
    unsigned operand = is_branch ? (uint16_t)(address + 2 + (int8_t)bytes[1])
                                 : bytes[1] | (form->bytes == 2 ? (unsigned)bytes[2] << 8 : 0);
    if (form->bytes)
        snprintf(text, size, "%.3s %s%0*x%s", mnemonic(bytes[0]), form->before,
                 is_branch || form->bytes == 2 ? 4 : 2, operand, form->after);
    else
        snprintf(text, size, "%.3s", mnemonic(bytes[0]));
    return 1 + form->bytes;
}
