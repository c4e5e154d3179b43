/* A board whose main CPU is a Z80, with an MFP in its I/O space. */
#include "small_board.h"

#include <beamtick/mfp.h>

#include <string.h>

enum { MFP_PORT = 0x40, VECTOR_BASE = 0x40, TIMER_A_VECTOR = VECTOR_BASE + 13, HANDLER = 0x200 };
enum { TABLE = 0x0300, PRESCALE = 4, COUNT_VALUE = 100 };

#define OUT(reg, value) 0x3E, (value), 0xD3, MFP_PORT + (reg) /* ld a,value; out (port),a */

static heard_events events;

/* The program starts Timer A and halts. The handler counts in TURNS. */
static bt_board *build(uint8_t mode_opcode, unsigned level)
{
    /* clang-format off */
    const uint8_t code[] = {
        0xC3, 0x80, 0x00,                      /* jp $80 */
        [0x38] = 0xC3, 0x00, HANDLER >> 8,     /* mode 1 */
        [0x66] = 0xC3, 0x00, HANDLER >> 8,     /* NMI */
        [0x80] = 0x31, 0x00, 0x20,             /* ld sp,$2000 */
        0x3E, TABLE >> 8, 0xED, 0x47,          /* ld a,..; ld i,a */
        0x21, 0x00, TURNS >> 8,                /* ld hl,TURNS */
        0xED, mode_opcode,
        OUT(BT_MFP_VR, VECTOR_BASE), OUT(BT_MFP_IERA, 0x20), OUT(BT_MFP_IMRA, 0x20),
        OUT(BT_MFP_TADR, COUNT_VALUE), OUT(BT_MFP_TACR, 1),
        0xFB, 0x76, 0x18, 0xFD,                /* ei; halt; jr to the halt */
        [HANDLER] = 0x34, OUT(BT_MFP_IPRA, 0), /* inc (hl) */
        0xFB, 0xED, 0x4D,                      /* ei; reti */
        [TABLE + TIMER_A_VECTOR] = 0x00, HANDLER >> 8};
    /* clang-format on */
    bt_board *board = small_board(Z80, 4000000, 1);
    memcpy(bt_board_memory(board, 0), code, sizeof code);
    bt_chip_id mfp =
        bt_board_add_chip(board, "mfp", &bt_mfp_type, &(bt_mfp_config){.xtal = {1, 1}});
    bt_board_map_chip(board, mfp,
                      &(bt_region){BT_IO_SPACE + MFP_PORT, BT_IO_SPACE + 0xFFFF, .period = 0x100});
    bt_board_wire_irq(board, mfp, BT_MFP_IRQ, &(bt_irq){.level = level, .vectored = true});
    events.count = 0;
    return board;
}

enum { IM_1 = 0x56, IM_2 = 0x5E };

/* The clocks of each entry are from Zilog's manual. */
TEST(each_kind_of_interrupt_is_traced_from_its_source_to_its_return)
{
    static const struct {
        uint8_t mode_opcode;
        unsigned level, address, entry_clocks;
    } cases[] = {{IM_1, BT_LEVEL_IRQ, 0x38, 13},
                 {IM_2, BT_LEVEL_IRQ, HANDLER, 19},
                 {IM_1, BT_LEVEL_NMI, 0x66, 11}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        bt_board *board = build(cases[i].mode_opcode, cases[i].level);
        bt_board_listen(board, BT_INTERRUPT_EVENTS & ~(1U << BT_EVENT_ACKNOWLEDGED), hear_event,
                        &events);
        assert_int_equal(bt_board_run(board, UINT64_C(11) * PRESCALE * COUNT_VALUE, BT_NEVER),
                         BT_RUNNING);
        assert_int_equal(bt_board_memory(board, 0)[TURNS], 10);
        assert_int_equal(events.count, 4 * 10);
        for (const bt_event *e = events.list; e < events.list + events.count; e += 4) {
            assert_int_equal(e[0].kind, BT_EVENT_FIRED);
            assert_int_equal(e[2].kind, BT_EVENT_HANDLER);
            assert_int_equal(e[3].kind, BT_EVENT_RETURNED);
            assert_string_equal(e[2].name, "timer_a");
            assert_int_equal(e[2].address, cases[i].address);
            assert_int_equal(e[2].tick - e[2].began, cases[i].entry_clocks);
            assert_in_range(e[2].began - e[0].tick, 1, 4); /* a halted Z80 samples every 4 clocks */
        }
        bt_board_destroy(board);
    }
}

static bt_board *build_in_mode_2(void)
{
    return build(IM_2, BT_LEVEL_IRQ);
}

TEST(slices_and_saved_states_change_nothing)
{
    assert_relay_changes_nothing(build_in_mode_2, 10000);
}

TEST(it_can_be_stepped_and_disassembled)
{
    char text[BT_INSTRUCTION_TEXT_BYTES];
    uint32_t pc;
    bt_board *board = build_in_mode_2();
    bt_board_run_to_interrupt(board, BT_NEVER);
    bt_board_step(board, BT_NEVER);
    assert_true(bt_board_get_cpu(board, "pc", &pc));
    assert_int_equal(pc, HANDLER + 1);
    assert_int_equal(bt_board_disassemble(board, HANDLER, text, sizeof text), 1);
    assert_string_equal(text, "inc (hl)");
    bt_board_destroy(board);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_interrupt_is_traced_from_its_source_to_its_return),
        cmocka_unit_test(slices_and_saved_states_change_nothing),
        cmocka_unit_test(it_can_be_stepped_and_disassembled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
