/* The Z80's instructions. Clocks and results are those of Zilog's Z80 CPU User Manual. */
#include "rig.h"

static bt_time clocks_of(const char *code, size_t size)
{
    start(code, size, IN_MAP);
    return step();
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

TEST(each_kind_of_prefixed_opcode_takes_its_clocks)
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

static void run_to_halt(const char *code, size_t size)
{
    start(code, size, IN_MAP);
    rig.memory[size] = HALT;
    bt_z80_run(&rig.cpu, 1000);
    assert_false(bt_z80_look(&rig.cpu).starts_instruction);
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
        run_to_halt(cases[i].code, cases[i].size);
        assert_int_equal(get(BT_Z80_AF) & (0xFF00 | DOCUMENTED), cases[i].a << 8 | cases[i].f);
    }
}

/* By the rules in Sean Young's "The Undocumented Z80 Documented", and for SCF by Patrik Rak's. */
TEST(undocumented_opcodes_and_flags_follow_the_published_rules)
{
    static const struct {
        const char *code;
        size_t size;
        unsigned a, f;
    } cases[] = {
        {CODE("\x3E\x20\xC6\x08"), 0x28, X | Y},         /* a sum shows its own bits */
        {CODE("\x3E\x38\xFE\x28"), 0x38, X | Y | N},     /* CP shows its operand's */
        {CODE("\x3E\x14\xCB\x37"), 0x29, X | Y},         /* SLL A shifts in a 1 */
        {CODE("\x21\x00\x14\x29"), 0x00, X | Y},         /* ADD HL,HL: the high byte's */
        {CODE("\xDD\x26\x41\xDD\x24\xDD\x7C"), 0x42, 0}, /* LD IXH; INC IXH; LD A,IXH */
        {CODE("\xDD\xCB\x70\xDF"), 0x08, 0},             /* SET 3,(IX+$70),A */
        {CODE("\x3A\xFF\x27\xCB\x4E"), 0x00, X | Y | H}, /* BIT 1,(HL) shows WZ, $2800 */
        {CODE("\x3E\x0A\x26\x40\x54\x0E\x01\xED\xA0"), 0x0A, X | Y}, /* LDI: bits 3, 1 of A + 0 */
        {CODE("\x0E\x28\xC5\xF1\x37"), 0x00, X | Y | C}, /* SCF after POP AF keeps them */
        {CODE("\xFE\x28\x37"), 0x00, S | C},             /* SCF after CP does not */
        {CODE("\x3E\x01\xED\x54\xED\x00"), 0xFF, S | X | Y | H | N | C}, /* another NEG; nothing */
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        run_to_halt(cases[i].code, cases[i].size);
        assert_int_equal(get(BT_Z80_AF), cases[i].a << 8 | cases[i].f);
    }
}

/* Each bus cycle is a letter for its kind, its first clock, and its address. The clocks follow from
 * the manual's T states for each M cycle. SP is $FFFF, and the other pairs are 0. */
TEST(bus_cycles_start_on_the_manuals_clocks)
{
    static const struct {
        char code[5];
        const char *cycles;
    } cases[] = {
        {"\x34", "F0:0 R4:0 W8:0"},                                 /* INC (HL) */
        {"\xC5", "F0:0 W5:fffe W8:fffd"},                           /* PUSH BC */
        {"\xC0", "F0:0 R5:ffff R8:0"},                              /* RET NZ */
        {"\xCD\x34\x12", "F0:0 R4:1 R7:2 W11:fffe W14:fffd"},       /* CALL */
        {"\xE3", "F0:0 R4:ffff R7:0 W11:0 W14:ffff"},               /* EX (SP),HL */
        {"\x10\x05", "F0:0 R5:1"},                                  /* DJNZ */
        {"\x22\x34\x12", "F0:0 R4:1 R7:2 W10:1234 W13:1235"},       /* LD (nn),HL */
        {"\xD3\x7F", "F0:0 R4:1 O7:7f"},                            /* OUT (n),A */
        {"\xDD\x7E\xFE", "F0:0 F4:1 R8:2 R16:fffe"},                /* LD A,(IX-2) */
        {"\xDD\x36\x20\x01", "F0:0 F4:1 R8:2 R11:3 W16:20"},        /* LD (IX+$20),1 */
        {"\xFD\xCB\x20\xC6", "F0:0 F4:1 R8:2 R11:3 R16:20 W20:20"}, /* SET 0,(IY+$20) */
        {"\xED\x6F", "F0:0 F4:1 R8:0 W15:0"},                       /* RLD */
        {"\xED\xB0", "F0:0 F4:1 R8:0 W11:0"},                       /* LDIR */
        {"\xED\xA2", "F0:0 F4:1 I9:0 W13:0"},                       /* INI */
        {"\xED\xA3", "F0:0 F4:1 R9:0 O12:ff00"},                    /* OUTI */
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        start(cases[i].code, 4, BY_CALLBACK);
        step();
        assert_string_equal(rig.log + 1, cases[i].cycles);
    }
}

TEST(halts_and_jumps_to_themselves_pass_a_year_at_once)
{
    const bt_time year = UINT64_C(113000000000000);
    static const unsigned loops[][3] = {
        {0x76, 0, 4}, {0xE9, 0, 4}, {0xC3, 0, 10}, {0x18, 0xFE, 12}};
    for (size_t i = 0; i < COUNT(loops); i++) {
        start((char[]){(char)loops[i][0], (char)loops[i][1]}, 2, IN_MAP);
        bt_z80_set_pins(&rig.cpu, 0, BT_Z80_INT);
        bt_z80_run(&rig.cpu, (year + 5) * loops[i][2] - 1);
        assert_int_equal(bt_z80_look(&rig.cpu).clock, (year + 5) * loops[i][2]);
        assert_int_equal(get(BT_Z80_R), (year + 5) % 128);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_plain_opcode_takes_its_clocks),
        cmocka_unit_test(each_kind_of_prefixed_opcode_takes_its_clocks),
        cmocka_unit_test(programs_leave_the_manuals_results_in_a_and_f),
        cmocka_unit_test(undocumented_opcodes_and_flags_follow_the_published_rules),
        cmocka_unit_test(bus_cycles_start_on_the_manuals_clocks),
        cmocka_unit_test(halts_and_jumps_to_themselves_pass_a_year_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
