/* A plain run comes here four times for each interrupt, so the usual path is kept short. */
#include "../../common/compiler.h"
#include "../../common/numbers.h"
#include "../trace/tracker.h"
#include "parts.h"
#include "spread.h"

#include <stdlib.h>
#include <string.h>

enum { BUCKETS = 256 };

typedef struct handler_record {
    bt_handler_row row;
    handler_spell spell;
    struct handler_record *next; /* in its bucket */
} handler_record;

/* An interrupt that has reached its vector, and whose return has not been seen. */
typedef struct {
    bt_time began; /* its entry; later events name it by this */
    unsigned source;
    bool has_fired, is_first, is_in_firmware;
    bool fired_in_handler;
    bt_moment fired, started;
    bt_time vectored;
    uint32_t address;
    uint64_t losses;
    bt_handler_row *row; /* once it has been counted in one */
} open_interrupt;

struct bt_table {
    bt_range frames;
    open_interrupt open[MOST_OPEN]; /* the outermost first */
    int open_count;
    bt_range last_handling; /* in ticks, from the entry to the return of the last that returned */
    bt_summary summary;
    bt_source_row sources[BT_MOST_SOURCES];
    uint64_t settled_losses[BT_MOST_SOURCES]; /* of the summary's, those of earlier requests */
    part_finder parts;
    handler_record *buckets[BUCKETS];
    size_t handler_count;
    const bt_handler_row *in_order[BT_MOST_HANDLERS];
    handler_record handlers[BT_MOST_HANDLERS];
};

bt_table *bt_table_create(const bt_range *frames)
{
    bt_table *table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    table->frames = frames ? *frames : (bt_range){0, UINT64_MAX};
    table->last_handling.first = BT_NEVER;
    return table;
}

void bt_table_destroy(bt_table *table)
{
    free(table);
}

/* ---- Counting ---- */

/* Returns NULL if the handler is new and there is no room. */
static handler_record *find_handler(bt_table *table, const open_interrupt *open)
{
    handler_record **link = &table->buckets[open->address / 2 % BUCKETS];
    while (*link && ((*link)->row.address != open->address || (*link)->row.source != open->source))
        link = &(*link)->next;
    if (LIKELY(*link) || table->handler_count == BT_MOST_HANDLERS)
        return *link;
    const bt_source_summary *source = &table->summary.sources[open->source];
    *link = &table->handlers[table->handler_count++];
    (*link)->row = (bt_handler_row){.source = open->source,
                                    .chip = source->chip,
                                    .name = source->name,
                                    .address = open->address,
                                    .is_firmware = open->is_in_firmware,
                                    .frames = {open->started.beam.frame, 0}};
    return *link;
}

static OUT_OF_LINE bool count_if_stale(bt_table *table, const open_interrupt *open)
{
    if (open->has_fired &&
        !is_stale(open->fired, open->started, open->fired_in_handler || open->is_in_firmware))
        return false;
    bt_source_row *source = &table->sources[open->source];
    source->had_stale_request = true;
    source->stale_ticks = open->has_fired ? open->started.tick - open->fired.tick : 0;
    return true;
}

/* Counts an interrupt, once it is known which handler it has. */
static void count(bt_table *table, open_interrupt *open)
{
    bt_beam beam = open->started.beam;
    if (!bt_range_holds(table->frames, beam.frame) ||
        (UNLIKELY(open->is_first) && count_if_stale(table, open)))
        return;
    bt_source_row *source = &table->sources[open->source];
    source->taken++;
    source->lost += open->losses;
    widen(&source->vector_latency_ticks, open->vectored - open->fired.tick);
    handler_record *handler = find_handler(table, open);
    if (!handler)
        return;
    bt_handler_row *row = open->row = &handler->row;
    if (beam.frame > row->frames.last || row->taken == 0) {
        row->frames.last = beam.frame;
        bt_parts_enter_frame(&table->parts, &handler->spell, beam.frame);
    }
    handler->spell.in_last_frame++;
    row->taken++;
    widen(&row->handler_latency_ticks, open->started.tick - open->fired.tick);
    widen(&row->dots, beam.dot);
    mark_line(row->lines, beam.line);
}

/* One that is still in firmware as it ends has the firmware for its handler. */
static void end_interrupt(bt_table *table, open_interrupt *open)
{
    if (open->is_in_firmware)
        count(table, open);
}

/* ---- Events ---- */

/* A handler need never return, so the oldest interrupt goes when room runs out. */
static OUT_OF_LINE void make_room(bt_table *table)
{
    end_interrupt(table, &table->open[0]);
    memmove(table->open, table->open + 1, (size_t)--table->open_count * sizeof table->open[0]);
}

/* A source that is taken again without having fired again counts from the start of its entry. */
static OUT_OF_LINE void on_vector(bt_table *table, const bt_event *event)
{
    const bt_source_summary *source = &table->summary.sources[event->source];
    if (table->open_count == MOST_OPEN)
        make_room(table);
    open_interrupt *open = &table->open[table->open_count++];
    open->began = event->began;
    open->source = event->source;
    open->has_fired = source->state.was_pending;
    open->is_first = source->taken == 1 && event->source != BT_SOURCE_SPURIOUS;
    open->is_in_firmware = event->flags & BT_IN_FIRMWARE;
    open->fired =
        open->has_fired ? source->state.taken_firing : (bt_moment){event->began, event->beam};
    open->fired_in_handler =
        open->is_first && bt_range_holds(table->last_handling, open->fired.tick);
    open->started = moment_of(event);
    open->vectored = event->tick;
    open->address = event->address;
    open->losses = source->lost - table->settled_losses[event->source];
    open->row = NULL;
    table->settled_losses[event->source] = source->lost;
    bt_summary_add(&table->summary, event);
    if (!open->is_in_firmware)
        count(table, open);
}

static int find_open(const bt_table *table, const bt_event *event)
{
    int index = table->open_count - 1;
    while (index >= 0 && table->open[index].began != event->began)
        index--;
    return index;
}

static OUT_OF_LINE void on_dispatched(bt_table *table, const bt_event *event)
{
    int index = find_open(table, event);
    if (index < 0)
        return;
    open_interrupt *open = &table->open[index];
    open->is_in_firmware = false;
    open->started = moment_of(event);
    open->address = event->address;
    count(table, open);
}

/* Interrupts that were entered later than the one that returns end with it. */
static OUT_OF_LINE void on_returned(bt_table *table, const bt_event *event)
{
    int index = find_open(table, event);
    if (index < 0)
        return;
    while (table->open_count > index)
        end_interrupt(table, &table->open[--table->open_count]);
    const open_interrupt *open = &table->open[index];
    if (open->row)
        widen(&open->row->length_ticks, event->tick - open->started.tick);
    table->last_handling = (bt_range){event->began, event->tick - 1};
}

void bt_table_add(void *context, const bt_event *event)
{
    bt_table *table = context;
    if (event->kind == BT_EVENT_RETURNED)
        on_returned(table, event);
    else if (event->kind == BT_EVENT_HANDLER && event->source < BT_MOST_SOURCES)
        on_vector(table, event);
    else if (event->kind == BT_EVENT_DISPATCHED)
        on_dispatched(table, event);
    else
        bt_summary_add(&table->summary, event);
}

/* ---- Results ---- */

void bt_table_finish(bt_table *table, uint64_t frames)
{
    for (int i = 0; i < table->open_count; i++)
        end_interrupt(table, &table->open[i]);
    table->open_count = 0;
    size_t listed = 0;
    for (unsigned source = 0; source < BT_MOST_SOURCES; source++)
        for (size_t i = 0; i < table->handler_count; i++)
            if (table->handlers[i].row.source == source)
                table->in_order[listed++] = &table->handlers[i].row;
    if (frames <= table->frames.first)
        return;
    bt_range seen = {table->frames.first, smaller(table->frames.last, frames - 1)};
    for (size_t i = 0; i < table->handler_count; i++)
        bt_parts_end_spell(&table->parts, &table->handlers[i].spell, seen);
    bt_parts_finish(&table->parts, seen);
}

const bt_summary *bt_table_summary(const bt_table *table)
{
    return &table->summary;
}

const bt_source_row *bt_table_source(const bt_table *table, unsigned source)
{
    return source < BT_MOST_SOURCES ? &table->sources[source] : NULL;
}

const bt_handler_row *bt_table_handler(const bt_table *table, size_t index)
{
    return index < table->handler_count ? table->in_order[index] : NULL;
}

const bt_range *bt_table_part(const bt_table *table, size_t index)
{
    return index < table->parts.part_count ? &table->parts.parts[index] : NULL;
}
