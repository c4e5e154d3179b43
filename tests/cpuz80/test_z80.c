/* The Z80 alone. Clocks and results are those of Zilog's Z80 CPU User Manual. */
#include "testing.h"

#include <beamtick/z80.h>

#include <string.h>

enum { C = 0x01, N = 0x02, PV = 0x04, H = 0x10, Z = 0x40, S = 0x80, DOCUMENTED = 0xD7 };

static bt_z80 cpu;
static uint8_t memory[0x10000];
static const bt_z80_bus bus = {.ram = memory, .ram_bytes = sizeof memory};

static void start(const char *code, size_t size)
{
    memset(memory, 0, sizeof memory);
    memcpy(memory, code, size);
    cpu = (bt_z80){0};
    bt_z80_reset(&cpu);
    cpu.registers[Z80_A] = cpu.registers[Z80_F] = 0;
}

#define CODE(text) text, sizeof(text) - 1

static bt_time step(bool interrupt)
{
    bt_time began = cpu.clock;
    do
        bt_z80_run(&cpu, &bus, cpu.clock + 1, interrupt);
    while (cpu.prefix);
    return cpu.clock - began;
}

static bt_time clocks_of(const char *code, size_t size)
{
    start(code, size);
    return step(false);
}

/* All flags and B are 0: so NZ, NC, PO and P hold, and DJNZ jumps. Prefixes are left out. */
TEST(each_plain_opcode_takes_its_clocks)
{
    /* clang-format off */
    static const uint8_t first[] = {
         4, 10,  7,  6,  4,  4,  7,  4,    4, 11,  7,  6,  4,  4,  7,  4,
        13, 10,  7,  6,  4,  4,  7,  4,   12, 11,  7,  6,  4,  4,  7,  4,
        12, 10, 16,  6,  4,  4,  7,  4,    7, 11, 16,  6,  4,  4,  7,  4,
        12, 10, 13,  6, 11, 11, 10,  4,    7, 11, 13,  6,  4,  4,  7,  4};
    static const uint8_t last[] = {
        11, 10, 10, 10, 17, 11,  7, 11,    5, 10, 10,  0, 10, 17,  7, 11,
        11, 10, 10, 11, 17, 11,  7, 11,    5,  4, 10, 11, 10,  0,  7, 11,
        11, 10, 10, 19, 17, 11,  7, 11,    5,  4, 10,  4, 10,  0,  7, 11,
        11, 10, 10,  4, 17, 11,  7, 11,    5,  6, 10,  4, 10,  0,  7, 11};
    /* clang-format on */
    for (unsigned opcode = 0; opcode < 256; opcode++) {
        bool in_memory = opcode != 0x76 && (opcode % 8 == 6 || opcode / 8 == 0x70 / 8);
        unsigned clocks = opcode < 0x40    ? first[opcode]
                          : opcode >= 0xC0 ? last[opcode - 0xC0]
                                           : 4 + 3U * in_memory;
        if (clocks)
            assert_int_equal(clocks_of((char[]){(char)opcode}, 1), clocks);
    }
}

TEST(so_does_each_kind_with_a_prefix)
{
    static const struct {
        char code[5];
        unsigned clocks;
    } cases[] = {
        {"\xCB\x00", 8},          {"\xCB\x06", 15},         {"\xCB\x46", 12}, {"\xCB\xC6", 15},
        {"\xDD\xCB\x01\x46", 20}, {"\xFD\xCB\x01\x86", 23}, {"\xDD\x09", 15}, {"\xDD\x21", 14},
        {"\xDD\x22", 20},         {"\xDD\x34", 23},         {"\xDD\x36", 19}, {"\xFD\x46", 19},
        {"\xFD\x70", 19},         {"\xFD\x86", 19},         {"\xFD\xE3", 23}, {"\xFD\xE9", 8},
        {"\xED\x40", 12},         {"\xED\x41", 12},         {"\xED\x42", 15}, {"\xED\x43", 20},
        {"\xED\x44", 8},          {"\xED\x4D", 14},         {"\xED\x56", 8},  {"\xED\x57", 9},
        {"\xED\x6F", 18},         {"\xED\xA0", 16},         {"\xED\xA1", 16}, {"\xED\xA2", 16},
        {"\xED\xA3", 16},         {"\xED\xB0", 21},         {"\xED\xB9", 21}, {"\xED\xBA", 21},
        {"\xED\xB3", 21}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_int_equal(clocks_of(cases[i].code, 4), cases[i].clocks);
}

TEST(programs_leave_the_manuals_results_in_a_and_f)
{
    static const struct {
        const char *code;
        size_t size;
        unsigned a, f;
    } cases[] = {
        {CODE("\x3E\x7F\xC6\x01"), 0x80, S | H | PV},            /* LD A,$7F; ADD A,1 */
        {CODE("\x3E\x16\x37\xDE\x05"), 0x10, N},                 /* LD A,$16; SCF; SBC A,5 */
        {CODE("\x3E\x10\xFE\x21"), 0x10, S | H | N | C},         /* LD A,$10; CP $21 */
        {CODE("\x3E\xC3\xE6\x7B"), 0x43, H},                     /* LD A,$C3; AND $7B */
        {CODE("\x3E\x96\xEE\x5D\xF6\x04"), 0xCF, S | PV},        /* LD A,$96; XOR $5D; OR 4 */
        {CODE("\x3E\x15\xC6\x27\x27"), 0x42, H | PV},            /* LD A,$15; ADD A,$27; DAA */
        {CODE("\x3E\x98\xED\x44"), 0x68, H | N | C},             /* LD A,$98; NEG */
        {CODE("\x37\x3F\x2F"), 0xFF, H | N},                     /* SCF; CCF; CPL */
        {CODE("\x37\x3D\x3C"), 0x00, Z | H | C},                 /* SCF; DEC A; INC A */
        {CODE("\x3E\x88\x07\x1F"), 0x88, C},                     /* LD A,$88; RLCA; RRA */
        {CODE("\x3E\xB8\xCB\x2F\xCB\x3F"), 0x6E, 0},             /* LD A,$B8; SRA A; SRL A */
        {CODE("\xCB\xE7\xCB\xC7\xCB\x87\xCB\x67"), 0x10, H},     /* SET 4; SET 0; RES 0; BIT 4 */
        {CODE("\x26\x40\x36\x31\x3E\x7A\xED\x6F"), 0x73, 0},     /* (HL) = $31; LD A,$7A; RLD */
        {CODE("\x26\x40\x29\xED\x6A\x7C"), 0x00, Z | PV | C},    /* $4000; ADD HL,HL; ADC HL,HL */
        {CODE("\x06\x05\x3C\x10\xFD"), 0x05, 0},                 /* LD B,5; INC A; DJNZ */
        {CODE("\xCD\x05\x00\x3C\x76\x3C\xC8\x3C\xC9"), 0x03, 0}, /* CALL; RET Z; RET */
        {CODE("\x01\xD7\x12\xD9\x0C\xD9\xC5\xF1"), 0x12, 0xD7},  /* EXX twice; PUSH BC; POP AF */
        {CODE("\x3C\x08\x3D\x08"), 0x01, 0},                     /* INC A; EX AF,AF'; DEC A; back */
        {CODE("\xDD\x21\x02\x00\xDD\x66\xFF\x7C"), 0x21, 0},     /* LD IX,2; LD H,(IX-1); LD A,H */
        {CODE("\x16\x40\x0E\x03\xED\xB0\x1B\x1A"), 0x0E, 0},     /* LDIR of 3; DEC DE; LD A,(DE) */
        {CODE("\x0E\x09\x3E\x3E\xED\xB1\x7D"), 0x03, Z | PV | N}, /* CPIR for $3E; LD A,L */
        {CODE("\xFB\xED\x5F"), 0x03, PV},                         /* EI; LD A,R */
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        start(cases[i].code, cases[i].size);
        memory[cases[i].size] = 0x76; /* HALT */
        bt_z80_run(&cpu, &bus, 1000, false);
        assert_true(cpu.halted);
        assert_int_equal(cpu.registers[Z80_A], cases[i].a);
        assert_int_equal(cpu.registers[Z80_F] & DOCUMENTED, cases[i].f);
    }
}

TEST(an_interrupt_waits_for_the_instruction_after_ei_and_ends_a_halt)
{
    static const unsigned modes[][3] = {{0x46, 13, 0x38}, {0x56, 13, 0x38}, {0x5E, 19, 0x1234}};
    for (size_t i = 0; i < COUNT(modes); i++) {
        start((char[]){'\xED', (char)modes[i][0], '\xFB', '\x76'}, 4); /* IM; EI; HALT */
        memory[0xFF] = 0x34;
        memory[0x100] = 0x12;
        for (unsigned instruction = 0; instruction < 3; instruction++)
            step(true);
        assert_true(cpu.halted);
        assert_int_equal(step(true), modes[i][1]);
        assert_int_equal(cpu.pc, modes[i][2]);
        assert_int_equal(memory[cpu.sp], 4);
        assert_false(cpu.iff1 || cpu.halted);
    }
}

TEST(halts_and_jumps_to_themselves_pass_a_year_at_once)
{
    const bt_time year = UINT64_C(113000000000000);
    static const unsigned loops[][3] = {
        {0x76, 0, 4}, {0xE9, 0, 4}, {0xC3, 0, 10}, {0x18, 0xFE, 12}};
    for (size_t i = 0; i < COUNT(loops); i++) {
        start((char[]){(char)loops[i][0], (char)loops[i][1]}, 2);
        bt_z80_run(&cpu, &bus, (year + 5) * loops[i][2] - 1, true);
        assert_int_equal(cpu.clock, (year + 5) * loops[i][2]);
        assert_int_equal(cpu.r, (year + 5) % 128);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_plain_opcode_takes_its_clocks),
        cmocka_unit_test(so_does_each_kind_with_a_prefix),
        cmocka_unit_test(programs_leave_the_manuals_results_in_a_and_f),
        cmocka_unit_test(an_interrupt_waits_for_the_instruction_after_ei_and_ends_a_halt),
        cmocka_unit_test(halts_and_jumps_to_themselves_pass_a_year_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
