/* A state of release 0.1.0 holds the stand-in of its time, whose requests must still reach the
 * host. Each case puts a few instructions in such a state, which call the firmware. */
#include "testing.h"

#include <beamtick/frontend.h>
#include <beamtick/machine.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { MOST_STATE_BYTES = 4 << 20, CONSOLE_BYTES = 16 };

static void note_output(void *context, const bt_event *event)
{
    char *console = context;
    assert_true(strlen(console) + 1 < CONSOLE_BYTES);
    console[strlen(console)] = (char)event->value;
}

static bt_board *open_sample(const char *name)
{
    char text[1024];
    uint8_t *bytes = malloc(MOST_STATE_BYTES);
    snprintf(text, sizeof text, SOURCE_DIR "/tests/%s.state.gz", name);
    gzFile file = gzopen(text, "rb");
    assert_true(file && bytes);
    size_t size = (size_t)gzread(file, bytes, MOST_STATE_BYTES);
    gzclose(file);
    bt_board *board = bt_machine_open(NULL, &(bt_setup){.state = {bytes, size, name}}, text);
    free(bytes);
    assert_non_null(board);
    return board;
}

typedef struct {
    const char *sample;
    uint32_t address;
    unsigned unit_bytes;
    bool is_big_endian;
} place;

static void check(const place *p, const uint32_t *code, size_t count, const char *console,
                  const char *message)
{
    char printed[CONSOLE_BYTES] = "";
    bt_board *board = open_sample(p->sample);
    for (size_t i = 0; i < count * p->unit_bytes; i++) {
        size_t byte = p->is_big_endian ? ~i % p->unit_bytes : i % p->unit_bytes;
        bt_board_poke(board, p->address + (uint32_t)i,
                      &(uint8_t){(uint8_t)(code[i / p->unit_bytes] >> 8 * byte)}, 1);
    }
    bt_board_step(board, BT_NEVER);
    bt_board_set_cpu(board, "pc", p->address);
    bt_board_listen(board, 1 << BT_EVENT_OUTPUT, note_output, printed);
    bt_board_run(board, BT_NEVER, bt_board_frames(board) + 2);
    assert_string_equal(printed, console);
    if (!strstr(bt_board_message(board), message))
        fail_msg("'%s' lacks '%s'", bt_board_message(board), message);
    bt_board_destroy(board);
}

#define CHECK(place, console, message, ...) \
    check(place, (const uint32_t[]){__VA_ARGS__}, COUNT(((const uint32_t[]){__VA_ARGS__})), \
          console, message)

TEST(the_st_prints_exits_and_names_what_stops_it)
{
    enum { PUSH = 0x3F3C, GEMDOS = 0x4E41, DIVU_BY_ZERO = 0x80FC };
    const place st = {"formats/state-1/atari-st.jitter", 0x60000, 2, true};
    CHECK(&st, "A", "ended with code -2", PUSH, 'A', PUSH, 0x02, GEMDOS, PUSH, 0xFFFE, PUSH, 0x4C,
          GEMDOS);
    CHECK(&st, "", "lacks GEMDOS Fopen ($3D), called at $060004", PUSH, 0x3D, GEMDOS);
    CHECK(&st, "", "division by zero (vector 5) near $060004", DIVU_BY_ZERO, 0);
}

TEST(the_neo_geo_names_a_missing_call)
{
    enum { JSR = 0x4EB9 };
    const place neo = {"machines/neogeo/ground", 0x108000, 2, true};
    CHECK(&neo, "", "lacks the routine at $C00552, called at $108000", JSR, 0x00C0, 0x0552);
}

#define LOAD(reg, value) (0x34000000U | (reg) << 16 | (value))
#define A_CALL(number) LOAD(T2, 0xA0), 0x0140F809 /* jalr t2 */, LOAD(T1, number)

TEST(the_playstation_prints_exits_and_names_what_stops_it)
{
    enum { A0 = 4, T1 = 9, T2, TEXT = 0xF000 };
    const place ps1 = {"formats/state-1/ps1.sync_counter1", 0xA0000000 + TEXT, 4, false};
    CHECK(&ps1, "%%%A", "ended with code 7", 0x00002525 /* "%%", and as code harmless */,
          LOAD(A0, TEXT), A_CALL(0x3E), LOAD(A0, TEXT), A_CALL(0x3F), LOAD(A0, 'A'), A_CALL(0x3C),
          LOAD(A0, 7), A_CALL(0x06));
    CHECK(&ps1, "", "lacks malloc, A($33), called at $A000F004", A_CALL(0x33));
    CHECK(&ps1, "", "the program has no handler for it", A_CALL(0x40));
    CHECK(&ps1, "", "has entered the boot ROM", 0x3C08BFC0 /* lui t0 */, 0x01000008 /* jr t0 */, 0);
}

#define WITH_ROMS 0x78 /* SEI */, LDA, 0x37, 0x85 /* STA */, 0x01

TEST(the_c64_prints_and_names_what_stops_it)
{
    enum { BRK, LDA = 0xA9, JSR = 0x20 };
    const place c64 = {"formats/state-1/c64.dma_steal", 0x9000, 1, false};
    CHECK(&c64, "A", "lacks LOAD at $FFD5, called at $900A", WITH_ROMS, LDA, 'A', JSR, 0xD2, 0xFF,
          JSR, 0xD5, 0xFF);
    CHECK(&c64, "", "BRK at $9005", WITH_ROMS, BRK);
    CHECK(&c64, "", "runs no BASIC but a SYS line", WITH_ROMS, 0x8D /* STA */, 0x05, 0x08, JSR,
          0xAE, 0xA7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_st_prints_exits_and_names_what_stops_it),
        cmocka_unit_test(the_playstation_prints_exits_and_names_what_stops_it),
        cmocka_unit_test(the_c64_prints_and_names_what_stops_it),
        cmocka_unit_test(the_neo_geo_names_a_missing_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
