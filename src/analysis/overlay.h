/* A board's picture with a mark for each interrupt that was taken: a thin one where its source
 * fired, and a thick one where its handler started. The command and the libretro core share it. */
#ifndef BT_OVERLAY_H
#define BT_OVERLAY_H

#include <beamtick/board.h>
#include <beamtick/summary.h>

enum { MOST_MARKS = 16384, MARK_EVENTS = 1 << BT_EVENT_FIRED | 1 << BT_EVENT_HANDLER };

typedef struct {
    bt_beam beam;
    uint8_t source;
    bool is_handler;
} mark;

/* The latest interrupts. */
typedef struct {
    mark ring[MOST_MARKS];
    uint64_t count;
} mark_list;

void add_mark(mark_list *marks, const bt_event *event);

/* The name of the colour in which a source is marked. */
const char *mark_colour_name(const bt_summary *summary, unsigned source);

/* Start from all zeroes, and free `pixels` at the end. */
typedef struct {
    uint32_t *pixels; /* 0xRRGGBB */
    uint32_t width, height;
} canvas;

/* Where a dot is a single pixel, marks would hide too much. Such a picture is shown doubled. */
static inline uint32_t zoom_of(const bt_picture *picture)
{
    return picture->dot_pixels == 1 && picture->line_pixels == 1 ? 2 : 1;
}

/* Sizes the canvas and copies the picture to it, as it is or as it is shown: zoomed, and with
 * square pixels. False if there is no memory. */
bool paint_picture(canvas *c, const bt_picture *picture, bool as_shown);

/* On a picture as it is shown. `end` is where the beam has got to. */
void paint_marks(const canvas *c, const bt_picture *picture, bt_beam end, const mark_list *marks,
                 const bt_summary *summary);

#endif
