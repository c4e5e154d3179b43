/* The libretro core. That interface passes no context, so the core's state is a global. */
#include "../../../common/numbers.h"
#include "input.h"

#include <beamtick/machine.h>
#include <beamtick/overlay.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_HZ = 48000, MOST_SAMPLES = 4096, MOST_PIXELS_ACROSS = 2048 };

static struct {
    retro_environment_t environment;
    retro_video_refresh_t show;
    retro_audio_sample_batch_t play;
    retro_input_poll_t poll;
    retro_input_state_t is_down;
} frontend;

static struct {
    bt_board *board;
    const bt_picture *picture;
    void *first_state;
    input_map input;
    bool has_told_of_stop;
    bt_overlay *overlay;
    uint32_t shown_width, shown_height;
    bt_time frame_ticks;   /* as the frontend was told */
    unsigned other_frames; /* in a row, whose length was not near that */
    uint64_t sample_remainder;
} game;

static void tell(enum retro_log_level level, const char *text)
{
    enum { SHOWN_FRAMES = 300 };
    struct retro_log_callback logger;
    if (frontend.environment(RETRO_ENVIRONMENT_GET_LOG_INTERFACE, &logger))
        logger.log(level, "%s\n", text);
    frontend.environment(RETRO_ENVIRONMENT_SET_MESSAGE,
                         &(struct retro_message){text, SHOWN_FRAMES});
}

/* ---- Options ---- */

static const char *option(const char *key)
{
    struct retro_variable variable = {.key = key};
    bool known = frontend.environment(RETRO_ENVIRONMENT_GET_VARIABLE, &variable);
    return known && variable.value ? variable.value : "";
}

static void read_overlay_option(void)
{
    bool has_marks = strcmp(option("beamtick_overlay"), "enabled") == 0;
    bt_board_listen(game.board, has_marks ? BT_OVERLAY_EVENTS : 0, bt_overlay_add, game.overlay);
}

void retro_set_environment(retro_environment_t environment)
{
    static char machines[512];
    static struct retro_variable options[] = {
        {"beamtick_machine", machines},
        {"beamtick_overlay", "Mark interrupts on the picture; disabled|enabled"},
        {0}};
    size_t used = (size_t)snprintf(machines, sizeof machines, "Machine (on loading); auto");
    for (size_t i = 0; bt_machine_at(i) && used < sizeof machines; i++)
        if (strncmp(bt_machine_at(i)->name, "bare", 4) != 0)
            used += (size_t)snprintf(machines + used, sizeof machines - used, "|%s",
                                     bt_machine_at(i)->name);
    frontend.environment = environment;
    environment(RETRO_ENVIRONMENT_SET_VARIABLES, options);
}

/* ---- Loading ---- */

static const char *open_board(const struct retro_game_info *info, char error[BT_ERROR_BYTES])
{
    bt_setup setup = {.program = {info->data, info->size, info->path}};
    const bt_machine *machine = bt_machine_find(option("beamtick_machine"));
    if (!machine)
        machine = bt_machine_for(&setup.program);
    if (!machine)
        return "this file does not say which machine it is for; set the core's Machine option";
    game.board = bt_machine_open(machine, &setup, error);
    if (!game.board)
        return error;
    game.picture = bt_board_draw(game.board);
    if (!game.picture)
        return "this machine has no picture";
    game.first_state = malloc(bt_board_state_size(game.board));
    game.overlay = bt_overlay_create();
    if (!game.first_state || !game.overlay)
        return "out of memory";
    retro_serialize(game.first_state, retro_serialize_size());
    return NULL;
}

/* A program may start in mid-frame, so the second frame is the one to go by. */
static void measure_frame(void)
{
    enum { USUAL_HZ = 50 };
    bt_board_run(game.board, BT_NEVER, bt_board_frames(game.board) + 1);
    bt_time start = bt_board_time(game.board);
    bool is_whole =
        bt_board_run(game.board, BT_NEVER, bt_board_frames(game.board) + 1) == BT_RUNNING;
    game.frame_ticks = is_whole ? bt_board_time(game.board) - start
                                : bt_board_configuration(game.board)->ticks_per_second / USUAL_HZ;
    retro_reset();
}

bool retro_load_game(const struct retro_game_info *info)
{
    char error[BT_ERROR_BYTES];
    enum retro_pixel_format format = RETRO_PIXEL_FORMAT_XRGB8888;
    const char *failure = !info || !info->data ? "there is no program to run"
                          : !frontend.environment(RETRO_ENVIRONMENT_SET_PIXEL_FORMAT, &format)
                              ? "the frontend cannot show 32-bit pixels"
                              : open_board(info, error);
    if (failure) {
        tell(RETRO_LOG_ERROR, failure);
        retro_unload_game();
        return false;
    }
    measure_frame();
    bind_buttons(&game.input, game.board, frontend.environment);
    read_overlay_option();
    return true;
}

void retro_unload_game(void)
{
    bt_board_destroy(game.board);
    free(game.first_state);
    bt_overlay_destroy(game.overlay);
    memset(&game, 0, sizeof game);
}

/* ---- Running ---- */

void retro_get_system_av_info(struct retro_system_av_info *info)
{
    uint32_t zoom = bt_overlay_zoom(game.picture);
    *info = (struct retro_system_av_info){
        .geometry = {.base_width = game.picture->width * zoom,
                     .base_height = game.picture->height * game.picture->line_pixels * zoom,
                     .max_width = MOST_PIXELS_ACROSS,
                     .max_height = MOST_PIXELS_ACROSS},
        .timing = {.fps = bt_board_configuration(game.board)->ticks_per_second /
                          (double)game.frame_ticks,
                   .sample_rate = SAMPLE_HZ}};
}

unsigned retro_get_region(void)
{
    enum { BETWEEN_HZ = 55 };
    return game.frame_ticks * BETWEEN_HZ > bt_board_configuration(game.board)->ticks_per_second
               ? RETRO_REGION_PAL
               : RETRO_REGION_NTSC;
}

/* A change of rate makes a frontend start its drivers again, so it must first have lasted. */
static void follow_frame_rate(bt_time ticks)
{
    enum { NEAR_PARTS = 50, SETTLING_FRAMES = 30 };
    bt_time difference = bt_later(ticks, game.frame_ticks) - bt_earlier(ticks, game.frame_ticks);
    game.other_frames = difference > game.frame_ticks / NEAR_PARTS ? game.other_frames + 1 : 0;
    if (game.other_frames < SETTLING_FRAMES)
        return;
    game.frame_ticks = ticks;
    struct retro_system_av_info info;
    retro_get_system_av_info(&info);
    frontend.environment(RETRO_ENVIRONMENT_SET_SYSTEM_AV_INFO, &info);
}

static void show_frame(void)
{
    const bt_picture *shown =
        bt_overlay_paint(game.overlay, game.picture, bt_board_beam(game.board));
    if (!shown)
        return;
    if (shown->width != game.shown_width || shown->height != game.shown_height) {
        struct retro_system_av_info info;
        retro_get_system_av_info(&info);
        frontend.environment(RETRO_ENVIRONMENT_SET_GEOMETRY, &info.geometry);
        game.shown_width = shown->width;
        game.shown_height = shown->height;
    }
    frontend.show(shown->pixels, shown->width, shown->height,
                  shown->stride * sizeof *shown->pixels);
}

/* A frontend may pace itself by the sound. */
static void play_silence(void)
{
    static const int16_t silence[2 * MOST_SAMPLES];
    uint32_t ticks_per_second = bt_board_configuration(game.board)->ticks_per_second;
    uint64_t due = game.sample_remainder + game.frame_ticks * SAMPLE_HZ;
    game.sample_remainder = due % ticks_per_second;
    frontend.play(silence, (size_t)smaller(due / ticks_per_second, MOST_SAMPLES));
}

void retro_run(void)
{
    bool changed = false;
    if (frontend.environment(RETRO_ENVIRONMENT_GET_VARIABLE_UPDATE, &changed) && changed)
        read_overlay_option();
    frontend.poll();
    press_buttons(&game.input, game.board, frontend.is_down);
    bt_overlay_clear(game.overlay);
    bt_time start = bt_board_time(game.board);
    bt_status status = bt_board_run(game.board, BT_NEVER, bt_board_frames(game.board) + 1);
    if (status == BT_RUNNING)
        follow_frame_rate(bt_board_time(game.board) - start);
    else if (!game.has_told_of_stop)
        tell(status == BT_EXITED ? RETRO_LOG_INFO : RETRO_LOG_ERROR, bt_board_message(game.board));
    game.has_told_of_stop = status != BT_RUNNING;
    show_frame();
    play_silence();
}

/* ---- States ---- */

size_t retro_serialize_size(void)
{
    return game.board ? bt_board_state_size(game.board) : 0;
}

bool retro_serialize(void *data, size_t size)
{
    return game.board && bt_board_save(game.board, data, size);
}

bool retro_unserialize(const void *data, size_t size)
{
    char error[BT_ERROR_BYTES] = "no program is loaded";
    /* A frontend may hand back a buffer that was larger than the state. */
    if (game.board &&
        bt_board_restore(game.board, data, (size_t)smaller(size, retro_serialize_size()), error))
        return true;
    if (game.board && size > retro_serialize_size() &&
        bt_board_restore(game.board, data, size, error))
        return true;
    tell(RETRO_LOG_ERROR, error);
    return false;
}

void retro_reset(void)
{
    retro_unserialize(game.first_state, retro_serialize_size());
}

/* ---- The rest of the interface ---- */

unsigned retro_api_version(void)
{
    return RETRO_API_VERSION;
}

void retro_get_system_info(struct retro_system_info *info)
{
    *info = (struct retro_system_info){
        .library_name = "Beamtick",
        .library_version = BEAMTICK_VERSION,
        .valid_extensions =
            "prg|tos|ttp|st|msa|bin|md|gen|smd|neo|p1|rom|p00|t64|d64|exe|psexe|elf"};
}

void retro_set_video_refresh(retro_video_refresh_t show)
{
    frontend.show = show;
}

void retro_set_audio_sample_batch(retro_audio_sample_batch_t play)
{
    frontend.play = play;
}

void retro_set_input_poll(retro_input_poll_t poll)
{
    frontend.poll = poll;
}

void retro_set_input_state(retro_input_state_t is_down)
{
    frontend.is_down = is_down;
}

/* Every core must have these, though this one has no use for them. */
/* clang-format off */
void retro_init(void) {}
void retro_deinit(void) {}
void retro_set_audio_sample(retro_audio_sample_t play) { (void)play; }
void retro_set_controller_port_device(unsigned port, unsigned device) { (void)port, (void)device; }
void retro_cheat_reset(void) {}
void retro_cheat_set(unsigned index, bool on, const char *code) { (void)index, (void)on, (void)code; }
void *retro_get_memory_data(unsigned id) { return (void)id, NULL; }
size_t retro_get_memory_size(unsigned id) { return (void)id, 0; }
bool retro_load_game_special(unsigned type, const struct retro_game_info *info, size_t count)
{
    return (void)type, (void)info, (void)count, false;
}
/* clang-format on */
