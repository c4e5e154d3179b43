/* The frontend's pads and keyboard, as a board's buttons. */
#ifndef BT_LIBRETRO_INPUT_H
#define BT_LIBRETRO_INPUT_H

#include <beamtick/frontend.h>

#include <libretro.h>

typedef struct {
    const bt_button *button;
    unsigned port, device, id;
} binding;

/* A button has one binding at most. */
typedef struct {
    binding bindings[BT_MOST_BUTTONS];
    size_t count;
} input_map;

/* Binds each button that has a counterpart, and tells the frontend the pads' names for them. */
void bind_buttons(input_map *map, const bt_board *board, retro_environment_t environment);

/* Sets every bound button, so that nothing depends on what a restored state had down. */
void press_buttons(const input_map *map, bt_board *board, retro_input_state_t is_down);

#endif
