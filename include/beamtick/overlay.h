/* A board's picture with a mark for each interrupt that was taken: a thin one where its source
 * fired, and a thick one where the instruction at its vector started.
 *
 *     const bt_picture *picture = bt_board_draw(board);
 *     bt_overlay *overlay = bt_overlay_create();
 *     bt_board_add_listener(board, BT_OVERLAY_EVENTS, bt_overlay_add, overlay);
 *     bt_board_run(board, BT_NEVER, 50);
 *     show(bt_overlay_paint(overlay, picture, bt_board_beam(board)));
 *     bt_board_destroy(board);
 *     bt_overlay_destroy(overlay);
 */
#ifndef BEAMTICK_OVERLAY_H
#define BEAMTICK_OVERLAY_H

#include <beamtick/board.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_OVERLAY_EVENTS = 1 << BT_EVENT_FIRED | 1 << BT_EVENT_TAKEN | 1 << BT_EVENT_HANDLER };

typedef struct bt_overlay bt_overlay;

/* Returns NULL if there is no memory. */
bt_overlay *bt_overlay_create(void);
void bt_overlay_destroy(bt_overlay *overlay);

/* A bt_listener, whose context is a bt_overlay. It keeps the latest 16,384 marks. */
void bt_overlay_add(void *overlay, const bt_event *event);

/* Forgets the marks so far, as is needed when a state is restored. The sources keep their colours.
 */
void bt_overlay_clear(bt_overlay *overlay);

/* Where a dot is a single pixel, marks would hide too much. Such a picture is shown doubled. */
static inline uint32_t bt_overlay_zoom(const bt_picture *picture)
{
    return picture->dot_pixels == 1 && picture->line_pixels == 1 ? 2 : 1;
}

/* Makes a copy of `picture` as it is to be shown: zoomed, with square pixels, and marked. `beam` is
 * how far it has been drawn. The copy has several rows for a line, lasts until the next call, and
 * is NULL if there is no memory. */
const bt_picture *bt_overlay_paint(bt_overlay *overlay, const bt_picture *picture, bt_beam beam);

/* The colour of a source's marks, such as "green"; or NULL if it has not been taken. */
const char *bt_overlay_colour(const bt_overlay *overlay, unsigned source);

/* The same as 0xRRGGBB, for another view that is to agree with the picture. */
uint32_t bt_overlay_rgb(const bt_overlay *overlay, unsigned source);

#ifdef __cplusplus
}
#endif

#endif
