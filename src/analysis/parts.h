/* Finds the parts of a program: the stretches of frames that have one pattern of interrupts. */
#ifndef BT_ANALYSIS_PARTS_H
#define BT_ANALYSIS_PARTS_H

#include <beamtick/table.h>

/* A handler's present spell of running regularly. It starts from all zeroes. */
typedef struct {
    bt_range frames;
    uint64_t in_last_frame; /* how often it has run in frames.last */
    uint64_t usual_rate;    /* in a frame */
    uint64_t unusual_since; /* a frame */
    unsigned unusual_frames;
} handler_spell;

/* Start from all zeroes. */
typedef struct {
    uint64_t changes[BT_MOST_PARTS - 1]; /* the frames in which the pattern changes, in order */
    size_t change_count;
    bt_range parts[BT_MOST_PARTS];
    size_t part_count;
} part_finder;

/* A handler runs for the first time in `frame`. Count that and each later time in in_last_frame. */
void bt_parts_enter_frame(part_finder *finder, handler_spell *spell, uint64_t frame);

/* Call the first for each handler, and then the second. `frames` are all that were looked at. */
void bt_parts_end_spell(part_finder *finder, const handler_spell *spell, bt_range frames);
void bt_parts_finish(part_finder *finder, bt_range frames);

#endif
