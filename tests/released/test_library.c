/* A C program that was written against version 0.1.0. Each number is what that version gave. */
#include "testing.h"

#include <beamtick/analysis.h>
#include <beamtick/cia.h>
#include <beamtick/frontend.h>
#include <beamtick/m6502.h>
#include <beamtick/m68k.h>
#include <beamtick/machine.h>
#include <beamtick/mfp.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t ram[1 << 16];

/* The bytes last until the next call. */
static bt_file load_workload(const char *name)
{
    static uint8_t bytes[1 << 20];
    char path[4096];
    snprintf(path, sizeof path, SOURCE_DIR "/tests/bench/%s", name);
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    bt_file file = {.bytes = bytes, .size = fread(bytes, 1, sizeof bytes, stream), .name = name};
    fclose(stream);
    return file;
}

/* ---- Machines ---- */

static void count_handler(void *count, const bt_event *event)
{
    *(unsigned *)count += event->kind == BT_EVENT_HANDLER;
}

typedef struct {
    unsigned right, wrong;
} sums;

static void add_up_causes(void *context, const bt_interrupt *interrupt)
{
    sums *found = context;
    bt_time sum = 0;
    for (int cause = 0; cause < BT_CAUSES; cause++)
        sum += interrupt->cause_ticks[cause];
    if (sum == interrupt->started.tick - interrupt->fired.tick)
        found->right++;
    else
        found->wrong++;
}

/* From a state of frame 20, this board and a new one must both reach the hash of frame 30. */
static void go_on_from(bt_board *board, const uint8_t *state, size_t size, uint64_t hash)
{
    char error[BT_ERROR_BYTES];
    assert_false(bt_board_restore(board, state, size - 1, error));
    assert_true(bt_board_restore(board, state, size, error));
    uint32_t pc = 0;
    bt_board_run_to_interrupt(board, BT_NEVER);
    assert_true(bt_board_get_cpu(board, "pc", &pc));
    assert_int_equal(bt_board_paused(board).why, BT_ON_INTERRUPT);
    bt_board_run(board, BT_NEVER, 30);
    assert_int_equal(bt_board_state_hash(board), hash);

    bt_board *twin =
        bt_machine_open(NULL, &(bt_setup){.state = {.bytes = state, .size = size}}, error);
    assert_non_null(twin);
    assert_int_equal(bt_board_run(twin, BT_NEVER, 30), BT_RUNNING);
    assert_int_equal(bt_board_state_hash(twin), hash);
    bt_board_destroy(twin);
}

/* So many `handlers` start in frames 20 to 29, give or take one at each end. */
static void try_machine(const char *name, const bt_setup *setup, unsigned handlers)
{
    char error[BT_ERROR_BYTES];
    bt_board *board = bt_machine_open(bt_machine_find(name), setup, error);
    assert_non_null(board);
    sums found = {0};
    bt_analysis *analysis = bt_analysis_create(add_up_causes, &found);
    bt_board_listen(board, BT_ANALYSIS_EVENTS, bt_analysis_add, analysis);
    assert_int_equal(bt_board_run(board, BT_NEVER, 20), BT_RUNNING);
    bt_analysis_finish(analysis, bt_board_time(board), bt_board_frames(board), false);
    assert_true(found.right > 0);
    assert_int_equal(found.wrong, 0);

    size_t size = bt_board_state_size(board);
    uint8_t *saved = malloc(size);
    assert_true(saved && bt_board_save(board, saved, size));
    unsigned heard = 0;
    bt_board_listen(board, BT_INTERRUPT_EVENTS, count_handler, &heard);
    bt_analysis_destroy(analysis);
    assert_true(bt_board_draw(board)->width > 0);
    bt_board_run(board, BT_NEVER, 30);
    assert_in_range(heard, handlers - 2, handlers + 2);

    go_on_from(board, saved, size, bt_board_state_hash(board));
    bt_board_destroy(board);
    free(saved);
}

TEST(an_atari_st_is_analysed_saved_and_restored)
{
    try_machine("atari-st", &(bt_setup){.program = load_workload("atari-st.prg")}, 2010);
}

TEST(a_neo_geo_is_analysed_saved_and_restored)
{
    try_machine("neogeo", &(bt_setup){.firmware = load_workload("neogeo.bin")}, 2650);
}

TEST(a_mega_drive_is_analysed_saved_and_restored)
{
    try_machine("megadrive", &(bt_setup){.program = load_workload("megadrive.bin")}, 2260);
}

TEST(a_c64_is_analysed_saved_and_restored)
{
    try_machine("c64", &(bt_setup){.program = load_workload("c64.prg")}, 425);
}

TEST(a_playstation_is_analysed_saved_and_restored)
{
    try_machine("ps1", &(bt_setup){.program = load_workload("ps1.exe")}, 2640);
}

TEST(an_unknown_machine_is_not_found)
{
    assert_null(bt_machine_find("no-such-machine"));
}

/* ---- Lone chips ---- */

/* The period is 100 counts of 200 crystal clocks, at two ticks each. */
TEST(a_lone_mfp_gives_the_vector_of_timer_a)
{
    static const uint8_t writes[][2] = {{BT_MFP_VR, 0x40},
                                        {BT_MFP_IERA, 0x20},
                                        {BT_MFP_IMRA, 0x20},
                                        {BT_MFP_TADR, 100},
                                        {BT_MFP_TACR, 7}};
    bt_mfp mfp;
    bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = {1, 2}});
    for (size_t i = 0; i < COUNT(writes); i++)
        bt_mfp_write(&mfp, 0, writes[i][0], writes[i][1]);
    unsigned taken = 0;
    for (bt_time now; (now = bt_mfp_next_event(&mfp)) < 420000;) {
        bt_mfp_run(&mfp, now);
        if (bt_mfp_irq(&mfp))
            taken += bt_mfp_acknowledge(&mfp, now) == 0x4D;
    }
    assert_int_equal(taken, 10);
}

TEST(a_lone_cia_with_a_latch_of_999_has_a_period_of_1000)
{
    bt_cia cia;
    bt_cia_init(&cia, &(bt_cia_config){.model = BT_CIA_6526});
    bt_cia_write(&cia, 1, BT_CIA_TA_LO, 0xE7);
    bt_cia_write(&cia, 2, BT_CIA_TA_HI, 3);
    bt_cia_write(&cia, 3, BT_CIA_ICR, 0x81);
    bt_cia_write(&cia, 10, BT_CIA_CRA, 0x11);
    unsigned taken = 0;
    for (bt_time now; (now = bt_cia_next_event(&cia)) < 10500;) {
        bt_cia_run(&cia, now);
        if (bt_cia_irq(&cia))
            taken += bt_cia_read(&cia, now + 8, BT_CIA_ICR) == 0x81;
    }
    assert_int_equal(taken, 10);
}

/* ---- Lone CPUs ---- */

static void load_ram(const char *name, size_t address)
{
    bt_file file = load_workload(name);
    memset(ram, 0, sizeof ram);
    memcpy(ram + address, file.bytes, bt_earlier(file.size, sizeof ram - address));
}

static void bus_68000(void *memory, bt_m68k_cycle *cycle)
{
    uint8_t *at = (uint8_t *)memory + (cycle->address & 0xFFFE);
    if (!cycle->write)
        cycle->data = (uint16_t)(at[0] << 8 | at[1]);
    if (cycle->write && cycle->upper)
        at[0] = (uint8_t)(cycle->data >> 8);
    if (cycle->write && cycle->lower)
        at[1] = (uint8_t)cycle->data;
}

TEST(a_lone_68000_counts_its_rounds_and_finds_its_crc)
{
    load_ram("mix68k.bin", 0);
    bt_m68k cpu;
    bt_m68k_init(&cpu, &(bt_m68k_config){.context = ram, .cycle = bus_68000});
    bt_m68k_run(&cpu, 10000000);
    assert_int_equal(ram[0xF03], 37);
    assert_int_equal(ram[0xF04] << 8 | ram[0xF05], 0x63D8);
}

static uint8_t read_6502(void *memory, bt_time clock, uint16_t address)
{
    (void)clock;
    return ((uint8_t *)memory)[address];
}

static void write_6502(void *memory, bt_time clock, uint16_t address, uint8_t value)
{
    (void)clock;
    ((uint8_t *)memory)[address] = value;
}

TEST(a_lone_6502_counts_its_rounds)
{
    load_ram("mix6502.bin", 0x400);
    bt_m6502 cpu;
    bt_m6502_init(&cpu, &(bt_m6502_config){.context = ram, .read = read_6502, .write = write_6502});
    bt_m6502_set(&cpu, &(bt_m6502_registers){.pc = 0x400, .s = 0xFD, .p = 0x24});
    bt_m6502_run(&cpu, 3000000);
    assert_int_equal(ram[0xF0], 29);
    assert_int_equal(bt_m6502_clock(&cpu), 3000000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_atari_st_is_analysed_saved_and_restored),
        cmocka_unit_test(a_neo_geo_is_analysed_saved_and_restored),
        cmocka_unit_test(a_mega_drive_is_analysed_saved_and_restored),
        cmocka_unit_test(a_c64_is_analysed_saved_and_restored),
        cmocka_unit_test(a_playstation_is_analysed_saved_and_restored),
        cmocka_unit_test(an_unknown_machine_is_not_found),
        cmocka_unit_test(a_lone_mfp_gives_the_vector_of_timer_a),
        cmocka_unit_test(a_lone_cia_with_a_latch_of_999_has_a_period_of_1000),
        cmocka_unit_test(a_lone_68000_counts_its_rounds_and_finds_its_crc),
        cmocka_unit_test(a_lone_6502_counts_its_rounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
