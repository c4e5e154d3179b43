#include "parts.h"

#include <string.h>

enum {
    LEAST_FRAMES = 4,    /* for which a spell, a new rate or a part must last */
    MOST_IDLE_FRAMES = 8 /* that a handler may miss in a row, and still run regularly */
};

/* If there are too many changes, the earliest are kept. */
static void add_change(part_finder *finder, uint64_t frame)
{
    enum { ROOM = BT_MOST_PARTS - 1 };
    size_t place = 0;
    while (place < finder->change_count && finder->changes[place] < frame)
        place++;
    if (place == ROOM || (place < finder->change_count && finder->changes[place] == frame))
        return;
    finder->change_count += finder->change_count < ROOM;
    memmove(&finder->changes[place + 1], &finder->changes[place],
            (finder->change_count - place - 1) * sizeof finder->changes[0]);
    finder->changes[place] = frame;
}

/* The first frame of a spell may be only partly used, so the second sets the usual rate. */
static void weigh_rate(part_finder *finder, handler_spell *spell)
{
    uint64_t rate = spell->in_last_frame;
    if (spell->frames.last <= spell->frames.first + 1 || !spell->usual_rate)
        spell->usual_rate = rate;
    if (rate <= 2 * spell->usual_rate + 1 && spell->usual_rate <= 2 * rate + 1) {
        spell->unusual_frames = 0;
    } else if (spell->unusual_frames++ == 0) {
        spell->unusual_since = spell->frames.last;
    } else if (spell->unusual_frames == LEAST_FRAMES) {
        add_change(finder, spell->unusual_since);
        spell->usual_rate = rate;
        spell->unusual_frames = 0;
    }
}

void bt_parts_end_spell(part_finder *finder, const handler_spell *spell, bt_range frames)
{
    if (spell->frames.last - spell->frames.first + 1 < LEAST_FRAMES)
        return;
    add_change(finder, spell->frames.first);
    if (spell->frames.last + MOST_IDLE_FRAMES < frames.last)
        add_change(finder, spell->frames.last + 1);
}

void bt_parts_enter_frame(part_finder *finder, handler_spell *spell, uint64_t frame)
{
    if (spell->in_last_frame && frame <= spell->frames.last + MOST_IDLE_FRAMES + 1) {
        weigh_rate(finder, spell);
        spell->frames.last = frame;
        spell->in_last_frame = 0;
    } else {
        bt_parts_end_spell(finder, spell, (bt_range){0, frame});
        *spell = (handler_spell){.frames = {frame, frame}};
    }
}

void bt_parts_finish(part_finder *finder, bt_range frames)
{
    uint64_t first = frames.first;
    finder->part_count = 0;
    for (size_t i = 0; i <= finder->change_count; i++) {
        uint64_t end = i < finder->change_count ? finder->changes[i] : frames.last + 1;
        if (end >= first + LEAST_FRAMES)
            finder->parts[finder->part_count++] = (bt_range){first, end - 1};
        first = end;
    }
}
