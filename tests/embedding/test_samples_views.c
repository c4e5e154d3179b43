/* The samples in the headers that show a run to its user, on the demo: it takes 200 Timer B
 * interrupts and a VBL in each frame. */
#include "testing.h"

#include <beamtick/explain.h>
#include <beamtick/overlay.h>
#include <beamtick/postmortem.h>
#include <beamtick/sweep.h>
#include <beamtick/table.h>
#include <beamtick/writer.h>

#include <stdio.h>
#include <string.h>

static bt_board *open_my_board(void)
{
    static uint8_t bytes[4096];
    FILE *file = fopen(SOURCE_DIR "/docs/examples/atari-st/bars.prg", "rb");
    assert_non_null(file);
    bt_setup setup = {.program = {bytes, fread(bytes, 1, sizeof bytes, file), NULL}};
    fclose(file);
    char error[BT_ERROR_BYTES];
    return bt_machine_open(bt_machine_find("atari-st"), &setup, error);
}

static bt_board *open_twin(void *count)
{
    ++*(int *)count;
    return open_my_board();
}

TEST(postmortem_sample)
{
    bt_board *board = open_my_board();
    int twins = 0;
    void *context = &twins;
#include "samples/postmortem.inc"
    assert_null(stop);
    assert_int_equal(twins, 0);
    bt_board_destroy(board);
}

TEST(symbols_sample)
{
    const char *labels = "al C:080d .start\n";
#include "samples/symbols.inc"
    assert_null(problem);
    assert_string_equal(place, "$0810 (start+3)");
}

TEST(explain_sample)
{
    bt_board *board = open_my_board();
    unsigned explained = 0;
#define puts(text) (explained += strstr(text, "clocks late") != NULL)
#include "samples/explain.inc"
#undef puts
    assert_int_equal(explained, 2);
}

/* The firmware takes the first VBL, before the program has set its own vector. */
TEST(table_sample)
{
    bt_board *board = open_my_board();
    unsigned handlers = 0;
#define printf(format, address) (handlers += (address) != 0)
#include "samples/table.inc"
#undef printf
    assert_int_equal(handlers, 3);
}

static unsigned green_pixels;

static void show(const bt_picture *picture)
{
    for (size_t i = 0; i < (size_t)picture->stride * picture->height; i++)
        green_pixels += picture->pixels[i] == 0x30FF30;
}

/* The VBL is the second busiest source, so its marks are in a green that an ST cannot show. They
 * are 2 rows high, and 2 and 6 pixels wide. */
TEST(overlay_sample)
{
    bt_board *board = open_my_board();
#include "samples/overlay.inc"
    assert_int_equal(green_pixels, 2 * (2 + 6));
}

TEST(sweep_sample)
{
#include "samples/sweep.inc"
    assert_true(landings.count >= 200);
    assert_false(is_stable);
}

static bool write_text(void *context, const char *text, size_t length)
{
    return fwrite(text, 1, length, context) == length;
}

TEST(writer_sample)
{
    bt_board *board = open_my_board();
    FILE *file = tmpfile();
    assert_non_null(file);
#include "samples/writer.inc"
    assert_true(is_whole);
    assert_int_equal(fseek(file, 0, SEEK_SET), 0);
    unsigned handlers = 0;
    for (char line[200]; fgets(line, sizeof line, file);)
        handlers += strncmp(line, "handler,", strlen("handler,")) == 0;
    assert_int_equal(handlers, 50 * 201);
    fclose(file);
    bt_board_destroy(board);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(postmortem_sample), cmocka_unit_test(symbols_sample),
        cmocka_unit_test(explain_sample),    cmocka_unit_test(overlay_sample),
        cmocka_unit_test(sweep_sample),      cmocka_unit_test(writer_sample),
        cmocka_unit_test(table_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
