/* The libretro core, loaded as a frontend loads it, beside a board that is driven directly. */
#include "testing.h"

#include <beamtick/frontend.h>
#include <beamtick/machine.h>

#include <dlfcn.h>
#include <libretro.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *core;
#define CALL(name) (__extension__(__typeof__(name) *) dlsym(core, #name))

static struct {
    const char *machine, *overlay;
    unsigned port, device, id; /* what is down */
    char message[BT_ERROR_BYTES];
    unsigned long frame_sum;
    size_t samples;
} frontend;

static uint8_t program[1 << 20];
static size_t program_size;

static bool environment(unsigned command, void *data)
{
    struct retro_variable *variable = data;
    if (command == RETRO_ENVIRONMENT_GET_VARIABLE)
        variable->value = strstr(variable->key, "overlay") ? frontend.overlay : frontend.machine;
    if (command == RETRO_ENVIRONMENT_GET_VARIABLE_UPDATE)
        *(bool *)data = true;
    if (command == RETRO_ENVIRONMENT_SET_MESSAGE)
        snprintf(frontend.message, sizeof frontend.message, "%s",
                 ((struct retro_message *)data)->msg);
    return command != RETRO_ENVIRONMENT_GET_LOG_INTERFACE;
}

static unsigned long sum_of(const uint32_t *pixels, unsigned width, unsigned height, size_t stride,
                            unsigned across, unsigned down)
{
    unsigned long sum = 0;
    for (size_t y = 0; y < (size_t)height * down; y++)
        for (size_t x = 0; x < (size_t)width * across; x++)
            sum = sum * 31 + pixels[y / down * stride + x / across];
    return sum;
}

/* A dot of a single pixel is doubled. */
static unsigned long sum_as_shown(const bt_picture *p)
{
    unsigned zoom = p->dot_pixels * p->line_pixels == 1 ? 2 : 1;
    return sum_of(p->pixels, p->width, p->height, p->stride, zoom, zoom * p->line_pixels);
}

static void show(const void *pixels, unsigned width, unsigned height, size_t pitch)
{
    frontend.frame_sum = sum_of(pixels, width, height, pitch / 4, 1, 1);
}

static size_t play(const int16_t *samples, size_t count)
{
    (void)samples;
    frontend.samples += count;
    return count;
}

static void poll(void)
{
}

static int16_t is_down(unsigned port, unsigned device, unsigned index, unsigned id)
{
    return (int16_t)(port == frontend.port && device == frontend.device && !index &&
                     id == frontend.id);
}

static bool load(const char *path, const char *machine)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    program_size = fread(program, 1, sizeof program, file);
    fclose(file);
    memset(&frontend, 0, sizeof frontend);
    frontend.machine = machine;
    return CALL(retro_load_game)(&(struct retro_game_info){path, program, program_size, NULL});
}

static void run_both(bt_board *board, unsigned frames)
{
    bt_board_run(board, BT_NEVER, bt_board_frames(board) + frames);
    while (frames--)
        CALL(retro_run)();
}

static void assert_same_state(bt_board *board)
{
    static uint8_t ours[1 << 23], theirs[1 << 23];
    size_t size = CALL(retro_serialize_size)();
    assert_true(bt_board_save(board, ours, sizeof ours) && CALL(retro_serialize)(theirs, size));
    assert_int_equal(size, bt_board_state_size(board));
    assert_true(memcmp(ours, theirs, size) == 0);
}

#define EXAMPLE(name) SOURCE_DIR "/docs/examples/" name
#define PAD(port, id) port, RETRO_DEVICE_JOYPAD, RETRO_DEVICE_ID_JOYPAD_##id
#define KEY(id) 0, RETRO_DEVICE_KEYBOARD, RETROK_##id

static const struct {
    const char *machine, *path;
    unsigned hz;
    const char *button;
    unsigned port, device, id;
} cases[] = {
    {"atari-st", EXAMPLE("atari-st/bars.prg"), 50, "joy1-fire", PAD(0, B)},
    {"atari-st", EXAMPLE("atari-st/bars.prg"), 50, "q", KEY(q)},
    {"c64", EXAMPLE("c64/stable.prg"), 50, "joy2-left", PAD(0, LEFT)},
    {"c64", EXAMPLE("c64/stable.prg"), 50, "stop", KEY(ESCAPE)},
    {"megadrive", EXAMPLE("megadrive/water.bin"), 60, "pad2-c", PAD(1, A)},
    {"neogeo", EXAMPLE("neogeo/ground.bin"), 59, "pad1-c", PAD(0, Y)},
    {"ps1", EXAMPLE("ps1/raster.exe"), 60, "pad1-cross", PAD(0, B)},
};

static void compare(size_t n, bt_board *board)
{
    const bt_picture *p = bt_board_draw(board);
    struct retro_system_av_info info;
    CALL(retro_get_system_av_info)(&info);
    assert_float_equal(info.timing.fps, cases[n].hz, 0.5);
    run_both(board, 10);
    assert_in_range(frontend.samples, 48000 * 10 / info.timing.fps - 1,
                    48000 * 10 / info.timing.fps + 1);

    /* Run ahead with a button down, take that back, and go on without it. */
    size_t size = CALL(retro_serialize_size)();
    uint8_t *before = calloc(size + 64, 1);
    char error[BT_ERROR_BYTES];
    assert_true(CALL(retro_serialize)(before, size + 64));
    frontend.port = cases[n].port, frontend.device = cases[n].device, frontend.id = cases[n].id;
    assert_true(bt_board_press(board, cases[n].button, true));
    run_both(board, 2);
    assert_same_state(board);
    assert_false(CALL(retro_unserialize)(before, size - 1));
    assert_true(frontend.message[0]);
    assert_true(CALL(retro_unserialize)(before, size + 64) &&
                bt_board_restore(board, before, size, error));
    free(before);
    frontend.device = RETRO_DEVICE_NONE;
    run_both(board, 1);
    assert_int_equal(frontend.frame_sum, sum_as_shown(p));

    frontend.overlay = "enabled";
    run_both(board, 1);
    assert_int_not_equal(frontend.frame_sum, sum_as_shown(p));
    assert_same_state(board);
}

static bt_board *open_board(size_t n)
{
    char error[BT_ERROR_BYTES];
    return bt_machine_open(bt_machine_find(cases[n].machine),
                           &(bt_setup){.program = {program, program_size, NULL}}, error);
}

TEST(the_core_does_what_a_board_does)
{
    for (size_t n = 0; n < COUNT(cases); n++) {
        assert_true(load(cases[n].path, "auto"));
        bt_board *board = open_board(n), *fresh = open_board(n);
        compare(n, board);
        CALL(retro_reset)();
        assert_same_state(fresh);
        bt_board_destroy(board);
        bt_board_destroy(fresh);
        CALL(retro_unload_game)();
    }
}

TEST(an_option_chooses_the_machine)
{
    assert_true(load(EXAMPLE("c64/stable.prg"), "c64-ntsc"));
    assert_int_equal(CALL(retro_get_region)(), RETRO_REGION_NTSC);
    CALL(retro_unload_game)();
}

TEST(bad_content_is_refused_with_its_cause)
{
    assert_false(load(SOURCE_DIR "/LICENSE", "auto"));
    assert_non_null(strstr(frontend.message, "Machine option"));
    assert_false(load(SOURCE_DIR "/LICENSE", "ps1"));
    assert_non_null(strstr(frontend.message, "LICENSE"));
    assert_false(CALL(retro_load_game)(NULL));
}

int main(void)
{
    core = dlopen(CORE, RTLD_NOW);
    if (!core || dlsym(core, "bt_board_run") || CALL(retro_api_version)() != RETRO_API_VERSION)
        return 1;
    CALL(retro_set_environment)(environment);
    CALL(retro_set_video_refresh)(show);
    CALL(retro_set_audio_sample_batch)(play);
    CALL(retro_set_input_poll)(poll);
    CALL(retro_set_input_state)(is_down);
    CALL(retro_init)();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_core_does_what_a_board_does),
        cmocka_unit_test(an_option_chooses_the_machine),
        cmocka_unit_test(bad_content_is_refused_with_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
