/* The R3000A's disassembler, against Capstone 4.0.2. That knows MIPS32 and not MIPS I, so it
 *
 * - refuses a word whose unused fields are not 0, or finds a later instruction in them;
 * - finds later instructions among the reserved opcodes, and in place of COP1, COP3 and LWC0;
 * - names the registers of COP0 and COP2 as if they were the CPU's, and adds a `sel` operand;
 * - knows neither RFE, CFC2, CTC2 nor the geometry commands.
 *
 * There the expected texts follow the MIPS I instruction set.
 */
#include "peer.h"

#include <beamtick/r3000.h>

#include <stdio.h>
#include <string.h>

enum { RS = 31 << 21, RT = 31 << 16, RD = 31 << 11, SHIFT = 31 << 6, LONGEST_TEXT = 31 };
enum { SPECIAL = 0, REGIMM = 1, BLEZ = 6, BGTZ = 7, LUI = 15, COP0 = 16, LWC2 = 50, SWC2 = 58 };

static disassembly ours_of(uint32_t word, uint32_t address)
{
    uint8_t bytes[] = {(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16),
                       (uint8_t)(word >> 24)};
    disassembly ours;
    ours.length = bt_r3000_disassemble(bytes, address, ours.text, sizeof ours.text);
    return ours;
}

static disassembly peers_of(uint32_t word, uint32_t address)
{
    uint8_t bytes[] = {(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16),
                       (uint8_t)(word >> 24)};
    return ask_peer(bytes, sizeof bytes, address);
}

static uint32_t unused_fields_of_special(unsigned function)
{
    /* clang-format off */
    switch (function) {
    case 0x00: case 0x02: case 0x03: return RS;                    /* shifts by a constant */
    case 0x08: case 0x11: case 0x13: return RT | RD | SHIFT;       /* JR, MTHI, MTLO */
    case 0x09:                       return RT | SHIFT;            /* JALR */
    case 0x0C: case 0x0D:            return 0;                     /* SYSCALL, BREAK */
    case 0x10: case 0x12:            return RS | RT | SHIFT;       /* MFHI, MFLO */
    case 0x18: case 0x19: case 0x1A: case 0x1B: return RD | SHIFT; /* products and quotients */
    default:                         return SHIFT;
    }
    /* clang-format on */
}

/* The word that an assembler writes for the same instruction. */
static uint32_t as_assembled(uint32_t word)
{
    enum { LINK_BITS = 30 << 16, LINKS = 16 << 16 };
    switch (word >> 26) {
    case SPECIAL:
        return word & ~unused_fields_of_special(word % 64);
    case REGIMM:
        return (word & LINK_BITS) == LINKS ? word : word & ~(uint32_t)LINK_BITS;
    case BLEZ:
    case BGTZ:
        return word & ~(uint32_t)RT;
    case LUI:
        return word & ~(uint32_t)RS;
    default:
        return word;
    }
}

static bool is_of_mips_1(const char *text)
{
    static const char names[] =
        " add addi addiu addu and andi b bal beq beqz bgez bgezal bgtz blez bltz bltzal bne bnez"
        " break div divu j jal jalr jr lb lbu lh lhu lui lw lwc2 lwl lwr mfhi mflo move mthi mtlo"
        " mult multu neg negu nop nor not or ori sb sh sll sllv slt slti sltiu sltu sra srav srl"
        " srlv sub subu sw swc2 swl swr syscall xor xori ";
    char name[sizeof(disassembly)];
    snprintf(name, sizeof name, " %.*s ", (int)strcspn(text, " "), text);
    return strstr(names, name);
}

static void compare(uint32_t word, uint32_t address)
{
    disassembly ours = ours_of(word, address);
    assert_int_equal(ours.length, 4);
    assert_in_range(strlen(ours.text), 1, LONGEST_TEXT);
    unsigned opcode = word >> 26;
    bool is_for_coprocessor = (opcode & 0x1C) == COP0 || (opcode & 0x34) == 0x30;
    bool shifts_nothing = word && !(word & ~(uint32_t)(RS | SHIFT)); /* NOP, SSNOP, EHB or PAUSE */
    if ((is_for_coprocessor && opcode != LWC2 && opcode != SWC2) || shifts_nothing)
        return;
    disassembly peers = peers_of(as_assembled(word), address);
    if (is_of_mips_1(peers.text) ? strcmp(ours.text, peers.text) != 0
                                 : strncmp(ours.text, ".word 0x", 8) != 0)
        fail_msg("%08X: \"%s\", but Capstone has \"%s\"", word, ours.text, peers.text);
}

/* Each of the four middle fields is in turn 0, 31 and two others, as aliases depend on those. */
TEST(every_opcode_and_function_reads_as_in_capstone_with_any_fields)
{
    uint64_t seed = 3000;
    for (uint32_t both = 0; both < 64 * 64; both++) {
        for (unsigned choices = 0; choices < 4 * 4 * 4 * 4; choices++) {
            uint32_t word = both / 64 << 26 | both % 64;
            for (unsigned field = 0; field < 4; field++) {
                unsigned choice = choices >> 2 * field & 3;
                word |= (choice < 2 ? 31 * choice : random_below(&seed, 32)) << (6 + 5 * field);
            }
            compare(word, choices % 3 ? 0x80010000 : 0xBFC40000);
        }
    }
}

TEST(where_capstone_is_wrong_the_text_is_that_of_mips_1)
{
    static const struct {
        uint32_t word;
        const char *text;
    } cases[] = {
        {0x401A7000, "mfc0 $k0, $14"},
        {0x40886000, "mtc0 $t0, $12"},
        {0x42000010, "rfe"},
        {0x48024800, "mfc2 $v0, $9"},
        {0x4842F800, "cfc2 $v0, $31"},
        {0x48844000, "mtc2 $a0, $8"},
        {0x48C40000, "ctc2 $a0, $0"},
        {0x4A180001, "rtps 0x0180001"},
        {0x4B400006, "nclip 0x1400006"},
        {0x4A000002, "cop2 0x0000002"},
        {0x46000001, "cop1 0x0000001"},
        {0x4100FFFF, "bc0f 0x80010000"},
        {0x49010001, "bc2t 0x80010008"},
        {0xC0810010, "lwc0 $1, 0x10($a0)"},
        {0xEC81FFFC, "swc3 $1, -4($a0)"},
        {0x00000040, "sll $zero, $zero, 1"},
        {0x40200000, ".word 0x40200000"},
        {0x50000001, ".word 0x50000001"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        disassembly ours = ours_of(cases[i].word, 0x80010000);
        assert_string_equal(ours.text, cases[i].text);
    }
}

int main(void)
{
    const struct CMUnitTest alone[] = {
        cmocka_unit_test(where_capstone_is_wrong_the_text_is_that_of_mips_1),
    };
    const struct CMUnitTest with_peer[] = {
        cmocka_unit_test(every_opcode_and_function_reads_as_in_capstone_with_any_fields),
    };
    int failures = cmocka_run_group_tests(alone, NULL, NULL);
    if (!open_peer(PEER_MIPS))
        return failures ? failures : EXIT_SKIPPED;
    failures += cmocka_run_group_tests(with_peer, NULL, NULL);
    close_peer();
    return failures;
}
