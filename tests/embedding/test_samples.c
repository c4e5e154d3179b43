/* The sample at the top of each header, with the names that it takes for granted. */
#include "testing.h"

#include <beamtick/acia.h>
#include <beamtick/check.h>
#include <beamtick/cia.h>
#include <beamtick/frontend.h>
#include <beamtick/glue.h>
#include <beamtick/lspc.h>
#include <beamtick/m6502.h>
#include <beamtick/m68k.h>
#include <beamtick/machine.h>
#include <beamtick/mfp.h>
#include <beamtick/port6510.h>
#include <beamtick/ps1gpu.h>
#include <beamtick/ps1irq.h>
#include <beamtick/r3000.h>
#include <beamtick/rootcounters.h>
#include <beamtick/shifter.h>
#include <beamtick/summary.h>
#include <beamtick/vdp.h>
#include <beamtick/vic2.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- Time and fields ---- */

TEST(clock_and_wave_sample)
{
    bt_time now = 32084988;
#include "samples/clock.inc"
    assert_true(edges == 2457600 && next == now + 14);
#include "samples/wave.inc"
    assert_int_equal(ended, 200);
#include "samples/refresh.inc"
    assert_int_equal(cartridge.period_clocks, 128);
}

TEST(field_sample)
{
    typedef struct {
        uint32_t count;
        uint8_t index;
        uint16_t palette[16];
    } my_chip;
#include "samples/field.inc"
    assert_true(fields[1].most == 15 && fields[2].size == 2 && fields[2].count == 16);
}

/* ---- Chips ---- */

TEST(acia_sample)
{
    bt_acia acia;
    bt_time now = 0, later = 100000;
#include "samples/acia.inc"
    assert_true(irq);
}

TEST(cia_and_port_sample)
{
#include "samples/cia.inc"
    assert_true(bt_cia_irq(&cia));
#include "samples/port6510.inc"
    assert_int_equal(bank, 0);
}

TEST(mfp_and_glue_sample)
{
    bt_mfp mfp;
    bt_glue glue;
    bt_time now = 0;
    int vector = -1;
#include "samples/mfp.inc"
    assert_int_equal(vector, BT_MFP_TIMER_A);
#include "samples/glue.inc"
    assert_false(bt_glue_outputs(&glue) & 1 << BT_GLUE_VBL);
}

TEST(shifter_sample)
{
    static uint32_t row[1024];
    bt_shifter_line line = {.cycle_pixels = 2};
#include "samples/shifter.inc"
    assert_true(row[2 * 460 - 1] == 0xFF0000 && row[2 * 460 + 1] == 0x0000FF);
}

TEST(lspc_sample)
{
    bt_lspc lspc;
    bt_time now = 0;
#include "samples/lspc.inc"
    assert_in_range(now, 4 * 384, 4 * 390); /* a line of pixels after the write */
}

TEST(playstation_sample)
{
    bt_rootcounters counters;
    bt_ps1gpu gpu;
    bt_wave hblank = {.period = 2153, .width = 400, .count = 1000};
    bt_time now = 0;
#include "samples/rootcounters.inc"
    assert_true(irq);
#include "samples/ps1gpu.inc"
    assert_in_range(now, 0, 33868800 / 59);
}

TEST(ps1irq_sample)
{
    bt_ps1irq irq;
    bt_time now = 0;
#include "samples/ps1irq.inc"
    assert_false(bt_ps1irq_outputs(&irq));
}

TEST(vdp_sample)
{
    static bt_vdp vdp;
    bt_vdp_links links = {0};
    bt_time now = 0, end_of_acknowledge_cycle = 0;
#include "samples/vdp.inc"
    assert_false(bt_vdp_outputs(&vdp) & 1 << BT_VDP_HINT);
}

TEST(vic2_sample)
{
    static const uint8_t memory[4096];
    bt_vic2_view view = {.colours = memory};
    for (size_t i = 0; i < COUNT(view.pages); i++)
        view.pages[i] = memory;
#include "samples/vic2.inc"
    assert_true(bt_vic2_outputs(&vic) & 1 << BT_VIC2_IRQ);
}

/* ---- CPUs, each on a bus that gives zeroes and counts its cycles ---- */

static void count_68000_cycle(void *context, bt_m68k_cycle *cycle)
{
    ++*(unsigned *)context;
    cycle->data = 0;
}

TEST(m68k_sample)
{
    unsigned cycles = 0, *host = &cycles;
    void (*host_cycle)(void *, bt_m68k_cycle *) = count_68000_cycle;
#include "samples/m68k.inc"
    assert_int_equal(cycles, 6 + (2000 - 40) / 4); /* the reset, and then ORI.B after ORI.B */
}

static void host_cycle(void *context, bt_r3000_cycle *cycle)
{
    ++*(unsigned *)context;
    cycle->data = 0;
}

TEST(r3000_sample)
{
    unsigned cycles = 0, *host = &cycles;
#include "samples/r3000.inc"
    assert_in_range(cycles, 100, 2000);
}

static uint8_t read_zero(void *context, bt_time clock, uint16_t address)
{
    (void)clock, (void)address;
    ++*(unsigned *)context;
    return 0;
}

static void drop_write(void *context, bt_time clock, uint16_t address, uint8_t value)
{
    (void)value;
    read_zero(context, clock, address);
}

TEST(m6502_sample)
{
    unsigned cycles = 0, *host = &cycles;
    __typeof__(read_zero) *read = read_zero;
    __typeof__(drop_write) *write = drop_write;
#include "samples/m6502.inc"
    assert_int_equal(cycles, 2000);
}

/* ---- Boards, on the demo: 200 Timer B interrupts and a VBL in each frame ---- */

static bt_file demo(void)
{
    static uint8_t bytes[4096];
    FILE *file = fopen(SOURCE_DIR "/docs/examples/atari-st/bars.prg", "rb");
    assert_non_null(file);
    bt_file program = {bytes, fread(bytes, 1, sizeof bytes, file), NULL};
    fclose(file);
    return program;
}

static bt_board *open_demo(void)
{
    char error[BT_ERROR_BYTES];
    return bt_machine_open(bt_machine_find("atari-st"), &(bt_setup){.program = demo()}, error);
}

static unsigned frames_at_the_end;

static void note_and_destroy(bt_board *board)
{
    assert_int_equal(bt_board_status(board), BT_RUNNING);
    frames_at_the_end = (unsigned)bt_board_frames(board);
    bt_board_destroy(board);
}
#define bt_board_destroy note_and_destroy

TEST(build_sample)
{
    static const uint8_t program[] = {[7] = 8, 0x60, 0xFE}; /* the vectors, and bra * */
    bt_mfp_config mfp_config = {.xtal = {2457600, 8000000}};
#include "samples/build.inc"
    assert_int_equal(frames_at_the_end, 50);
}

TEST(machine_sample)
{
    const uint8_t *bytes = demo().bytes;
    size_t size = demo().size;
    frames_at_the_end = 0;
#include "samples/machine.inc"
    assert_int_equal(frames_at_the_end, 50);
}

static void saved_state(void **unused)
{
    (void)unused;
    bt_board *board = open_demo();
    char error[BT_ERROR_BYTES];
#include "samples/state.inc"
    free(state);
    assert_int_equal(bt_board_frames(board), 0);
    bt_board_destroy(board);
}

TEST(frontend_sample)
{
    bt_board *board = open_demo();
#include "samples/frontend.inc"
    assert_int_equal(bt_board_paused(board).address, 0xFF8240);
    bt_board_destroy(board);
}

static void on_event(void *context, const bt_event *event)
{
    *(unsigned *)context += event->kind == BT_EVENT_HANDLER;
}

TEST(trace_sample)
{
    bt_board *board = open_demo();
    unsigned handlers = 0, *context = &handlers;
#include "samples/trace.inc"
    assert_int_equal(handlers, 50 * 201);
    bt_board_destroy(board);
}

TEST(board_sample)
{
    bt_board *board = open_demo();
    unsigned handlers = 0, *context = &handlers;
#include "samples/board.inc"
    assert_int_equal(handlers, 50 * 201);
    bt_board_destroy(board);
}

TEST(summary_sample)
{
    bt_board *board = open_demo();
#include "samples/summary.inc"
    uint64_t taken = 0;
    for (size_t i = 0; i < BT_MOST_SOURCES; i++)
        taken += summary.sources[i].taken;
    assert_int_equal(taken, 50 * 201);
    bt_board_destroy(board);
}

static unsigned interrupts, findings;

static void on_interrupt(void *context, const bt_interrupt *interrupt)
{
    (void)context, (void)interrupt;
    interrupts++;
}

static void show(const bt_finding *finding)
{
    findings += finding != NULL;
}

static void list_files(void *context, bt_file_visit *visit, void *visitor)
{
    visit(visitor, context, 0);
}

/* A ROM of zeros starts no program. tests/machines has ROMs that do. */
TEST(media_sample)
{
    static const uint8_t rom[0x30000], bytes[] = {0x60, 0x1A};
    const bt_file tos = {rom, sizeof rom, NULL};
    const size_t size = sizeof bytes;
    char error[BT_ERROR_BYTES], context[] = "empty";
    bool (*read_file)(void *, const char *, uint64_t, uint8_t *, size_t) = NULL;
#include "samples/media.inc"
    assert_true(!board && strstr(error, "does not boot"));
}

TEST(analysis_sample)
{
    bt_board *board = open_demo();
#include "samples/analysis.inc"
    assert_true(interrupts == 50 * 201 && findings == 0);
    bt_board_destroy(board);
}

TEST(check_sample)
{
    bt_board *board = open_demo();
    bt_range any = {0, UINT64_MAX};
    bt_limits limits = {.cpu_ticks = 4,
                        .frames = any,
                        .count = any,
                        .lines = any,
                        .most_latency_clocks = UINT64_MAX,
                        .most_jitter_clocks = UINT64_MAX,
                        .writes_on_one_dot = true,
                        .dot = UINT64_MAX};
    bt_board_trace_writes(board, 0xFF8240, 2);
#include "samples/check.inc"
    assert_non_null(strstr(check.offence, "dot"));
    bt_board_destroy(board);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_state),         cmocka_unit_test(clock_and_wave_sample),
        cmocka_unit_test(field_sample),        cmocka_unit_test(acia_sample),
        cmocka_unit_test(cia_and_port_sample), cmocka_unit_test(mfp_and_glue_sample),
        cmocka_unit_test(shifter_sample),      cmocka_unit_test(lspc_sample),
        cmocka_unit_test(playstation_sample),  cmocka_unit_test(ps1irq_sample),
        cmocka_unit_test(vdp_sample),          cmocka_unit_test(vic2_sample),
        cmocka_unit_test(m68k_sample),         cmocka_unit_test(r3000_sample),
        cmocka_unit_test(m6502_sample),        cmocka_unit_test(build_sample),
        cmocka_unit_test(board_sample),        cmocka_unit_test(machine_sample),
        cmocka_unit_test(frontend_sample),     cmocka_unit_test(trace_sample),
        cmocka_unit_test(summary_sample),      cmocka_unit_test(analysis_sample),
        cmocka_unit_test(check_sample),        cmocka_unit_test(media_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
