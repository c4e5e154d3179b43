/* One instruction of each form, as the MOS programming manual writes it. */
#include "testing.h"

#include <beamtick/m6502.h>

TEST(each_form_has_its_text_and_its_length)
{
    static const struct {
        uint8_t opcode;
        unsigned length;
        const char *text;
    } cases[] = {{0xA9, 2, "lda #$fe"},    {0xA5, 2, "lda $fe"},     {0xB5, 2, "lda $fe,x"},
                 {0xB6, 2, "ldx $fe,y"},   {0xEE, 3, "inc $12fe"},   {0x9D, 3, "sta $12fe,x"},
                 {0xB9, 3, "lda $12fe,y"}, {0xA1, 2, "lda ($fe,x)"}, {0x91, 2, "sta ($fe),y"},
                 {0x4C, 3, "jmp $12fe"},   {0x6C, 3, "jmp ($12fe)"}, {0x20, 3, "jsr $12fe"},
                 {0xD0, 2, "bne $0800"},   {0x0A, 1, "asl"},         {0x60, 1, "rts"},
                 {0x58, 1, "cli"},         {0x78, 1, "sei"},         {0x68, 1, "pla"},
                 {0x00, 1, "brk"},         {0x40, 1, "rti"},         {0x02, 1, "jam"},
                 {0x48, 1, "pha"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        char text[32];
        const uint8_t bytes[] = {cases[i].opcode, 0xFE, 0x12};
        assert_int_equal(bt_m6502_disassemble(bytes, 0x800, text, sizeof text), cases[i].length);
        assert_string_equal(text, cases[i].text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_has_its_text_and_its_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
