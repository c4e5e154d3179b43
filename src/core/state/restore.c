/* Reads a saved state into a board, which may have gained parts and fields since it was saved.
 *
 * The fields go straight into the board's parts, and a copy of those is put back if any is at
 * fault. Memories, and the parts that the state lacks, are set last, once nothing can fail. */
#include "state.h"

#include <stdio.h>
#include <stdlib.h>

#define OTHER_BOARD "the state is of another kind of board: "

typedef struct {
    const part_list *list;
    record_list parts;
    bool is_missing[MOST_PARTS];
    struct {
        const uint8_t *bytes;
        size_t size;
    } memories[MOST_PARTS];
    char *error;
} restoring;

/* ---- Fields ---- */

static void store_member(uint8_t *at, size_t size, uint64_t number)
{
    if (size == 2)
        *(uint16_t *)(void *)at = (uint16_t)number;
    else if (size == 4)
        *(uint32_t *)(void *)at = (uint32_t)number;
    else if (size == 8)
        *(uint64_t *)(void *)at = number;
    else
        *at = (uint8_t)number;
}

/* Sets a field's numbers, from the `first` on, as they were at power-on. */
static void reset_field(const board_part *part, const bt_field *field, size_t first)
{
    size_t skipped = first * field->size;
    size_t size = field->count * field->size - skipped;
    for (size_t repeat = 0; repeat < part->repeats; repeat++) {
        uint8_t *at = field_in(part, field, repeat) + skipped;
        if (part->power_on)
            memcpy(at, part->power_on + (at - part->bytes), size);
        else
            memset(at, 0, size);
    }
}

/* A number may have been saved with another size, and an array with fewer numbers. Returns false
 * for a number that is too large. */
static bool load_field(const board_part *part, const bt_field *field, const saved_record *saved)
{
    const size_t size = field->size;
    const size_t saved_size = saved->size;
    const size_t count = part->repeats == 1 ? saved->count : field->count;
    const uint64_t most = field->most ? field->most : UINT64_MAX >> (64 - 8 * size);
    const uint8_t *at = saved->numbers;
    if (count < field->count)
        reset_field(part, field, count);
    if (size == 1 && saved_size == 1 && !field->most && part->repeats == 1) {
        memcpy(field_in(part, field, 0), at, count);
        return true;
    }
    for (size_t repeat = 0; repeat < part->repeats; repeat++) {
        uint8_t *member = field_in(part, field, repeat);
        for (size_t i = count; i; i--, member += size, at += saved_size) {
            uint64_t number = load_little(at, saved_size);
            if (number > most)
                return false;
            store_member(member, size, number);
        }
    }
    return true;
}

/* The bytes of a chip that lists no fields mean nothing in a struct of another size. */
static bool fits(const board_part *part, const bt_field *field, const saved_record *saved)
{
    if (part->kind == MEMORY_PART)
        return saved->size == 1 && saved->count <= field->count;
    if (part->repeats > 1 || part->fields == part->whole)
        return saved->count == field->count * part->repeats;
    return saved->count <= field->count;
}

/* ---- Parts ---- */

typedef struct {
    const board_part *part;
    record_list *fields;
    bool has_any; /* the chip has found something of its own there */
} saved_part;

/* A chip of a second board may once have been a share of a chip of the main one. */
static bool get_saved_number(void *context, const char *name, size_t index, uint64_t *number)
{
    saved_part *old = context;
    char room[FIELD_NAME_BYTES];
    saved_record saved;
    bool is_found = bt_core_find_record(old->fields, saved_name(old->part, name, room), &saved) ||
                    bt_core_find_record(old->fields, name, &saved);
    if (!is_found || index >= saved.count)
        return false;
    *number = load_little(saved.numbers + index * saved.size, saved.size);
    return old->has_any = true;
}

static bool is_within_limits(const board_part *part)
{
    for (const bt_field *field = part->fields; field->name; field++)
        for (size_t i = 0; field->most && i < field->count; i++)
            if (load_member(field_in(part, field, 0) + i * field->size, field->size) > field->most)
                return false;
    return true;
}

static bool upgrade(restoring *r, size_t index, record_list *fields)
{
    const board_part *part = &r->list->parts[index];
    const bt_chip_type *type =
        part->kind == CHIP_PART ? part->board->chips[part->index].type : NULL;
    if (!type || !type->upgrade)
        return true;
    saved_part old = {part, fields, false};
    type->upgrade(part->bytes, &(bt_saved_fields){get_saved_number, &old});
    r->is_missing[index] &= !old.has_any;
    return is_within_limits(part) ||
           bt_core_refuse_state(r->error, "the state is damaged: its %s is out of range",
                                part->name);
}

/* Sets `*lacking` to the name of a field that the state lacks, if there is one. A part of which it
 * has none is missing. A memory's bytes are only found. */
static bool load_fields(restoring *r, size_t index, record_list *fields, const char **lacking)
{
    const board_part *part = &r->list->parts[index];
    r->is_missing[index] = part->fields->name;
    for (const bt_field *field = part->fields; field->name; field++) {
        char room[FIELD_NAME_BYTES];
        saved_record saved;
        bool is_found = bt_core_find_record(fields, saved_name(part, field->name, room), &saved);
        r->is_missing[index] &= !is_found;
        if (!is_found) {
            *lacking = field->name;
            if (part->kind != MEMORY_PART)
                reset_field(part, field, 0);
        } else if (!fits(part, field, &saved)) {
            return bt_core_refuse_state(r->error, OTHER_BOARD "its %s differs in %s", part->name,
                                        field->name);
        } else if (part->kind == MEMORY_PART) {
            r->memories[index].bytes = saved.numbers;
            r->memories[index].size = saved.count;
        } else if (!load_field(part, field, &saved)) {
            return bt_core_refuse_state(r->error,
                                        "the state is damaged: in its %s, %s is out of range",
                                        part->name, field->name);
        }
    }
    return upgrade(r, index, fields);
}

/* A state that was saved before a memory had a name knows it by its number. */
static bool find_part(restoring *r, const board_part *part, saved_record *saved)
{
    char name[PART_NAME_BYTES];
    if (bt_core_find_record(&r->parts, part->name, saved))
        return true;
    snprintf(name, sizeof name, "memory %d", part->index);
    return part->kind == MEMORY_PART && bt_core_find_record(&r->parts, name, saved);
}

/* Without these, a state does not say what the time or the frame is. */
static bool is_required(const board_part *part)
{
    return part->kind == BOARD_PART || part->kind == CPU_PART ||
           (part->kind == CHIP_PART && part->index == part->board->beam_chip);
}

static bool starts_with(const saved_record *saved, const char *text)
{
    return saved->name_length >= strlen(text) && memcmp(saved->name, text, strlen(text)) == 0;
}

/* Finds a record that the board has no place for. Those of wires do not count: a wire only repeats
 * a chip's output, so nothing is lost with one that the board no longer has. */
static bool find_unplaced(record_list *list, saved_record *other)
{
    while (bt_core_find_other_record(list, other))
        if (!starts_with(other, "wire ") && !starts_with(other, "on wire "))
            return true;
    return false;
}

/* Loads a part, and those of a second board that share its record: all from `first` to `end`. */
static bool load_record(restoring *r, size_t first, size_t end)
{
    const board_part *part = &r->list->parts[first];
    saved_record saved;
    if (!find_part(r, part, &saved))
        saved = (saved_record){.numbers = r->parts.end, .size = 1};
    record_list fields;
    const char *lacking = NULL;
    bool is_whole = saved.size == 1 && bt_core_open_records(saved.numbers, saved.count, &fields);
    for (size_t i = first; is_whole && i < end; i++)
        if (!load_fields(r, i, &fields, &lacking))
            return false;
    if (!is_whole || find_unplaced(&fields, &saved))
        return bt_core_refuse_state(r->error, OTHER_BOARD "its %s differs%s%s", part->name,
                                    lacking ? " in " : "", lacking ? lacking : "");
    if (r->is_missing[first] && is_required(part))
        return bt_core_refuse_state(r->error, OTHER_BOARD "it has no %s", part->name);
    if (end > first + 1) { /* a mount, and then its board's time */
        if (r->is_missing[first + 1])
            bt_core_start_mount_now(&part->board->chips[part->index]);
        r->is_missing[first] = r->is_missing[first + 1] = false;
    }
    return true;
}

static bool has_room_for_all(restoring *r)
{
    saved_record other;
    if (!find_unplaced(&r->parts, &other))
        return true;
    const char *name = (const char *)other.name;
    if (!bt_core_is_printable(name, other.name_length))
        return bt_core_refuse_state(r->error, "the state is damaged: a name is no text");
    return bt_core_refuse_state(r->error, OTHER_BOARD "it has a %.*s, and this one has none",
                                (int)smaller(other.name_length, PART_NAME_BYTES), name);
}

/* ---- Once nothing can fail ---- */

/* Where the state has no bytes for it, a memory is as the board was built. Once the board has run,
 * only a ROM is still so, and any other memory is cleared. */
static void fill_memory(const restoring *r, size_t index)
{
    const board_part *part = &r->list->parts[index];
    size_t saved = r->memories[index].size;
    size_t rest = part->whole[0].count - saved;
    if (saved)
        memcpy(part->bytes, r->memories[index].bytes, saved);
    const bt_board *main = r->list->parts[0].board;
    if (rest && main->has_left_power_on && !bt_core_is_rom(part->board, part->index))
        memset(part->bytes + saved, 0, rest);
}

/* The chip is as if it had been there, and left alone, since power-on. */
static void power_on_chip(const board_part *part)
{
    const bt_chip_type *type = part->board->chips[part->index].type;
    memcpy(part->bytes, part->power_on, type->size);
    if (type->run)
        type->run(part->bytes, part->board->now);
}

static void finish(const restoring *r, bt_board *board)
{
    uint32_t new_wires = 0;
    const board_part *parts = r->list->parts;
    for (size_t i = 0; i < r->list->count; i++)
        if (parts[i].board == board && parts[i].kind == MEMORY_PART)
            fill_memory(r, i);
    for (size_t i = 0; i < r->list->count; i++) {
        if (parts[i].board != board || !r->is_missing[i])
            continue;
        if (parts[i].kind == CHIP_PART)
            power_on_chip(&parts[i]);
        else if (parts[i].kind == WIRE_PART)
            new_wires |= UINT32_C(1) << parts[i].index;
    }
    bt_core_resume(board, new_wires);
}

/* ---- Restoring ---- */

static bool load_board(restoring *r, bt_board *board)
{
    for (size_t first = 0, end = 1; first < r->list->count; first = end++) {
        while (end < r->list->count && r->list->parts[end].is_mounted)
            end++;
        if (!load_record(r, first, end))
            return false;
    }
    if (!has_room_for_all(r) || !bt_core_resume_parts(r->list, r->is_missing, r->error))
        return false;
    for (bt_board *second = board->next_mounted; second; second = second->next_mounted)
        finish(r, second);
    finish(r, board);
    return true;
}

/* Returns NULL if there is no memory. */
static uint8_t *back_up(const part_list *list, size_t *extents)
{
    size_t size = 0;
    for (size_t i = 0; i < list->count; i++) {
        const board_part *part = &list->parts[i];
        size_t extent = bt_core_extent(part->fields) + (part->repeats - 1) * part->stride;
        size += extents[i] = part->kind == MEMORY_PART ? 0 : extent;
    }
    uint8_t *backup = size ? malloc(size) : NULL;
    for (size_t i = 0, at = 0; backup && i < list->count; at += extents[i++])
        memcpy(backup + at, list->parts[i].bytes, extents[i]);
    return backup;
}

static void put_back(const part_list *list, const uint8_t *backup, const size_t *extents)
{
    char unused[BT_ERROR_BYTES];
    for (size_t i = 0, at = 0; i < list->count; at += extents[i++])
        memcpy(list->parts[i].bytes, backup + at, extents[i]);
    bt_core_resume_parts(list, NULL, unused);
}

bool bt_board_restore(bt_board *board, const void *bytes, size_t size, char error[BT_ERROR_BYTES])
{
    restoring r = {.error = error};
    char label[BT_LABEL_BYTES];
    if (board->status == BT_MISBUILT)
        return bt_core_refuse_state(error, "the board is misbuilt: %s", board->message);
    if (!bt_core_open_state(bytes, size, &r.parts, label, error))
        return false;
    if (strcmp(label, board->label) != 0)
        return bt_core_refuse_state(error, "the state is of another machine: '%.70s', not '%.70s'",
                                    label, board->label);
    size_t extents[MOST_PARTS] = {0};
    r.list = bt_core_parts(board);
    bt_core_settle(board);
    uint8_t *backup = back_up(r.list, extents);
    if (!backup)
        return bt_core_refuse_state(error, "out of memory");
    error[0] = '\0';
    bool loaded = load_board(&r, board);
    if (!loaded)
        put_back(r.list, backup, extents);
    free(backup);
    return loaded;
}
