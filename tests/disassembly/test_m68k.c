/* The 68000's disassembler, against Capstone 4.0.2. Where that is wrong, the expected texts follow
 * Motorola's encodings. */
#include "peer.h"

#include <beamtick/m68k.h>

#include <stdlib.h>
#include <string.h>

enum { WORDS = 5, BYTES = 2 * WORDS, ADDRESS = 0x10000, LONGEST_TEXT = 64 };

/* In an index word, the 68000 ignores bits 10-8. Capstone reads them as a 68020 does. */
enum { IGNORED_INDEX_BITS = 0x0700 };

static void put_words(uint8_t bytes[BYTES], const uint16_t words[WORDS])
{
    for (size_t i = 0; i < BYTES; i++)
        bytes[i] = (uint8_t)(words[i / 2] >> (i % 2 ? 0 : 8));
}

static disassembly ours_of(const uint16_t words[WORDS])
{
    uint8_t bytes[BYTES];
    disassembly ours;
    put_words(bytes, words);
    ours.length = bt_m68k_disassemble(bytes, ADDRESS, ours.text, sizeof ours.text);
    return ours;
}

static disassembly peers_of(const uint16_t words[WORDS])
{
    uint8_t bytes[BYTES];
    put_words(bytes, words);
    return ask_peer(bytes, BYTES, ADDRESS);
}

/* Capstone's faults. Each concerns the opcodes that equal the example's in the bits of `mask`, and
 * of those only the ones whose text has `mark` in it, as Capstone writes it. */
static const struct {
    const char *fault;
    uint16_t mask;
    const char *mark;
    uint16_t example[WORDS];
    unsigned length;
    const char *text;
} faults[] = {
    /* clang-format off */
    {"knows the 68020's CAS2",             0xFDFF, "cas2",    {0x0CFC}, 2, "dc.w $cfc"},
    {"knows the 68020's BFTST",            0xFFC0, "bftst",   {0xE8C0}, 2, "dc.w $e8c0"},
    {"gives MOVE16's length to dc.w",      0xFFC0, "dc.w",    {0xF600}, 2, "dc.w $f600"},
    {"refuses a branch by -1",             0xF0FF, "dc.w",    {0x66FF}, 2, "bne.b $10001"},
    {"gives ILLEGAL an operand",           0xFFFF, "illegal", {0x4AFC}, 2, "illegal"},
    {"takes SBCD in memory for UNPK",      0xF1F8, "sbcd",    {0x8509}, 2, "sbcd.b -(a1), -(a2)"},
    {"takes ROXR.B Dx for ROXR.L #",       0xF1F8, "roxr.l",  {0xE431}, 2, "roxr.b d2, d1"},
    {"reads a long for BTST Dn,#",         0xF1FF, "btst",    {0x033C, 0x55}, 4, "btst.l d1, #$55"},
    {"reads a byte for MOVE #,CCR",        0xFFFF, "ccr",     {0x44FC, 0x1234}, 4, "move.w #$1234, ccr"},
    {"takes BTST's PC 2 too low",          0xFFFE, "(pc",     {0x083A, 1, 0x10}, 6, "btst.b #$1, $10014(pc)"},
    {"takes MOVEM's PC 2 too low",         0xFFBE, "(pc",     {0x4CBA, 3, 0x10}, 6, "movem.w $10014(pc), d0-d1"},
    {"drops a space in 0(PC,Xn)",          0x003F, "(pc,d",   {0x303B, 0x1000}, 4, "move.w $10002(pc, d1.w), d0"},
    {"drops a space in 0(PC,Xn)",          0x003F, "(pc,a",   {0x303B, 0x9800}, 4, "move.w $10002(pc, a1.l), d0"},
    /* clang-format on */
};

static bool is_known_fault(uint16_t opcode, const char *peers_text)
{
    for (size_t i = 0; i < COUNT(faults); i++)
        if (!((opcode ^ faults[i].example[0]) & faults[i].mask) &&
            strstr(peers_text, faults[i].mark))
            return true;
    return false;
}

/* Capstone refuses a bit's number, or a byte for CCR, if the unused half of its word is not 0. */
static bool ignores_high_byte(uint16_t opcode)
{
    return opcode >> 8 == 0x08 || opcode == 0x003C || opcode == 0x023C || opcode == 0x0A3C;
}

static void compare(const uint16_t words[WORDS])
{
    disassembly ours = ours_of(words);
    uint16_t plain[WORDS];
    memcpy(plain, words, sizeof plain);
    if (ignores_high_byte(words[0]))
        plain[1] &= 0x00FF;
    disassembly peers = peers_of(plain);
    bool agree = peers.length ? ours.length == peers.length && strcmp(ours.text, peers.text) == 0
                              : ours.length == 2 && strncmp(ours.text, "dc.w $", 6) == 0;
    if (!agree && !is_known_fault(words[0], peers.text))
        fail_msg("%04X %04X %04X: \"%s\" (%u), but Capstone has \"%s\" (%u)", words[0], words[1],
                 words[2], ours.text, ours.length, peers.text, peers.length);
}

static bool has_index(uint16_t opcode)
{
    disassembly peers = peers_of((uint16_t[WORDS]){opcode});
    return strstr(peers.text, "d0.w)");
}

TEST(every_opcode_reads_as_in_capstone_with_any_extension_words)
{
    static const uint16_t edges[] = {0x0000, 0xFFFF, 0x8000, 0x7FFF, 0x0080, 0x007F};
    enum { RANDOM_ROUNDS = 10 };
    uint64_t seed = 68000;
    for (unsigned opcode = 0; opcode <= UINT16_MAX; opcode++) {
        uint16_t ignored = has_index((uint16_t)opcode) ? IGNORED_INDEX_BITS : 0;
        for (size_t round = 0; round < COUNT(edges) + RANDOM_ROUNDS; round++) {
            uint16_t words[WORDS] = {(uint16_t)opcode};
            for (size_t i = 1; i < WORDS; i++) {
                words[i] =
                    round < COUNT(edges) ? edges[round] : (uint16_t)random_below(&seed, 0x10000);
                words[i] &= (uint16_t)~ignored;
            }
            compare(words);
        }
    }
}

TEST(where_capstone_is_wrong_the_text_is_that_of_a_68000)
{
    for (size_t i = 0; i < COUNT(faults); i++) {
        disassembly ours = ours_of(faults[i].example);
        if (ours.length != faults[i].length || strcmp(ours.text, faults[i].text) != 0)
            fail_msg("Capstone %s; we have \"%s\" (%u)", faults[i].fault, ours.text, ours.length);
    }
    disassembly ours = ours_of((uint16_t[WORDS]){0x3031, 0x28FE | IGNORED_INDEX_BITS});
    assert_string_equal(ours.text, "move.w -$2(a1, d2.l), d0");
    assert_int_equal(ours.length, 4);
}

/* The bytes are copied to the very end of a block, so that AddressSanitizer sees a read beyond. */
TEST(the_text_is_short_and_depends_on_no_byte_beyond_the_length)
{
    uint8_t *block = malloc(BYTES);
    assert_non_null(block);
    for (unsigned opcode = 0; opcode <= UINT16_MAX; opcode++) {
        uint8_t bytes[BYTES];
        char text[2 * LONGEST_TEXT], again[2 * LONGEST_TEXT];
        put_words(bytes, (uint16_t[]){(uint16_t)opcode, 0xDBDB, 0xDBDB, 0xDBDB, 0xDBDB});
        unsigned length = bt_m68k_disassemble(bytes, 0xFFFF0000, text, sizeof text);
        assert_in_range(strlen(text), 1, LONGEST_TEXT);
        memset(bytes + length, 0, BYTES - length);
        bt_m68k_disassemble(bytes, 0xFFFF0000, again, sizeof again);
        assert_string_equal(again, text);
        bt_m68k_disassemble(memcpy(block + BYTES - length, bytes, length), 0, again, sizeof again);
    }
    free(block);
}

TEST(a_text_is_cut_where_its_buffer_ends_and_the_length_is_still_right)
{
    const uint8_t bytes[BYTES] = {0x30, 0x28, 0x00, 0x10};
    char text[] = "..........";
    assert_int_equal(bt_m68k_disassemble(bytes, 0, text, 9), 4);
    assert_memory_equal(text, "move.w $\0.", 10);
    assert_int_equal(bt_m68k_disassemble(bytes, 0, NULL, 0), 4);
}

int main(void)
{
    const struct CMUnitTest alone[] = {
        cmocka_unit_test(where_capstone_is_wrong_the_text_is_that_of_a_68000),
        cmocka_unit_test(the_text_is_short_and_depends_on_no_byte_beyond_the_length),
        cmocka_unit_test(a_text_is_cut_where_its_buffer_ends_and_the_length_is_still_right),
    };
    const struct CMUnitTest with_peer[] = {
        cmocka_unit_test(every_opcode_reads_as_in_capstone_with_any_extension_words),
    };
    int failures = cmocka_run_group_tests(alone, NULL, NULL);
    if (!open_peer(PEER_68000))
        return failures ? failures : EXIT_SKIPPED;
    failures += cmocka_run_group_tests(with_peer, NULL, NULL);
    close_peer();
    return failures;
}
