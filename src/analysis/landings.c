#include "../../common/numbers.h"

#include <beamtick/check.h>

#include <string.h>

static int compare(const bt_landing *a, const bt_landing *b)
{
    if (a->ordinal != b->ordinal)
        return a->ordinal < b->ordinal ? -1 : 1;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    return a->dot < b->dot ? -1 : a->dot > b->dot;
}

void bt_landings_add(bt_landings *landings, const bt_landing *landing)
{
    size_t low = 0;
    for (size_t high = landings->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (compare(&landings->list[middle], landing) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    bt_landing *place = &landings->list[low];
    if (low < landings->count && compare(place, landing) == 0) {
        place->count += landing->count;
        place->run = smaller(place->run, landing->run);
    } else if (landings->count == BT_MOST_LANDINGS) {
        landings->overflowed = true;
    } else {
        memmove(place + 1, place, (landings->count++ - low) * sizeof *place);
        *place = *landing;
    }
}

void bt_landing_watch_add(void *context, const bt_event *event)
{
    bt_landing_watch *watch = context;
    if (event->kind != BT_EVENT_WRITE || !(event->flags & BT_WATCHED) ||
        !bt_range_holds(watch->frames, event->beam.frame))
        return;
    if (event->beam.frame != watch->frame)
        watch->ordinal = 0;
    watch->frame = event->beam.frame;
    bt_landings_add(watch->landings, &(bt_landing){watch->ordinal++, event->beam.line,
                                                   event->beam.dot, 1, watch->run});
}
