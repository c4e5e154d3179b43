/* The Z80's disassembler. The texts are as in Zilog's Z80 CPU User Manual. */
#include "rig.h"

#include <string.h>

TEST(each_form_of_operand_is_written_as_zilog_does)
{
    static const struct {
        const char *code;
        size_t size;
        const char *text;
    } cases[] = {
        {CODE("\x08"), "ex af,af'"},
        {CODE("\x10\xFE"), "djnz $1000"},
        {CODE("\x38\x7F"), "jr c,$1081"},
        {CODE("\x31\x34\x12"), "ld sp,$1234"},
        {CODE("\x1A"), "ld a,(de)"},
        {CODE("\x0F"), "rrca"},
        {CODE("\x17"), "rla"},
        {CODE("\x70"), "ld (hl),b"},
        {CODE("\x9B"), "sbc a,e"},
        {CODE("\xD6\x05"), "sub $05"},
        {CODE("\xEC\x00\x80"), "call pe,$8000"},
        {CODE("\xF5"), "push af"},
        {CODE("\xEF"), "rst $28"},
        {CODE("\xDB\xFE"), "in a,($fe)"},
        {CODE("\xCB\x3E"), "srl (hl)"},
        {CODE("\xCB\x7C"), "bit 7,h"},
        {CODE("\xED\x73\x00\x20"), "ld ($2000),sp"},
        {CODE("\xED\x5E"), "im 2"},
        {CODE("\xED\x4D"), "reti"},
        {CODE("\xED\x61"), "out (c),h"},
        {CODE("\xED\xBB"), "otdr"},
        {CODE("\xED\x00"), "nop"},
        {CODE("\xDD\x29"), "add ix,ix"},
        {CODE("\xFD\x36\x80\x07"), "ld (iy-$80),$07"},
        {CODE("\xDD\x66\x01"), "ld h,(ix+$01)"},
        {CODE("\xDD\x65"), "ld ixh,ixl"},
        {CODE("\xFD\xE9"), "jp (iy)"},
        {CODE("\xDD\xEB"), "ex de,hl"},
        {CODE("\xDD\xCB\x02\x46"), "bit 0,(ix+$02)"},
        {CODE("\xFD\xCB\xFF\x94"), "res 2,(iy-$01),h"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        uint8_t bytes[4] = {0};
        char text[32];
        memcpy(bytes, cases[i].code, cases[i].size);
        assert_int_equal(bt_z80_disassemble(bytes, 0x1000, text, sizeof text), cases[i].size);
        assert_string_equal(text, cases[i].text);
    }
}

TEST(the_length_is_the_count_of_bytes_that_the_cpu_reads)
{
    static const uint8_t prefixes[] = {0, 0xCB, 0xED, 0xDD, 0xFD};
    for (unsigned i = 0; i < 256 * COUNT(prefixes); i++) {
        uint8_t both[] = {prefixes[i / 256], (uint8_t)i, 0x40, 0x40, 0x40};
        const uint8_t *bytes = both + !both[0];
        char text[32];
        unsigned length = bt_z80_disassemble(bytes, 0, text, sizeof text);
        if (length == 1 && bytes[0] == both[0] && both[0]) { /* a prefix before another */
            assert_string_equal(text, "nop");
            continue;
        }
        start((const char *)bytes, 4, BY_CALLBACK);
        for (bt_z80_register pair = BT_Z80_BC; pair <= BT_Z80_SP; pair++)
            bt_z80_set(&rig.cpu, pair, 0x8000);
        step();
        unsigned reads = 0; /* at addresses of one digit: all data lies higher */
        for (const char *at = rig.log; (at = strchr(at, ':')); at++)
            reads += at[2] == ' ' || !at[2];
        assert_int_equal(reads, length);
    }
}

TEST(a_text_is_cut_to_its_buffer)
{
    char text[8] = "#######";
    assert_int_equal(bt_z80_disassemble((const uint8_t[]){0x31, 1, 2, 3}, 0, text, 5), 3);
    assert_memory_equal(text, "ld s\0##", sizeof text);
    assert_int_equal(bt_z80_disassemble((const uint8_t[]){0x31, 1, 2, 3}, 0, NULL, 0), 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_of_operand_is_written_as_zilog_does),
        cmocka_unit_test(the_length_is_the_count_of_bytes_that_the_cpu_reads),
        cmocka_unit_test(a_text_is_cut_to_its_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
