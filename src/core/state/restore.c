/* Reads a saved state, trusting none of it. The fields go straight into the board's parts, and a
 * copy of those is put back if any finds fault. Memory is written last, once nothing can fail. */
#include "state.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

LIKE_PRINTF(2) static bool refuse(char *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error, BT_ERROR_BYTES, format, arguments);
    va_end(arguments);
    return false;
}

/* ---- Records ---- */

typedef struct {
    const uint8_t *name, *numbers;
    size_t name_length, size, count;
} record;

/* Records that are known to be whole. */
typedef struct {
    const uint8_t *first, *next, *end;
    size_t count;
} record_list;

/* Returns the end of the record, or NULL if it is not whole. */
static const uint8_t *read_record(const uint8_t *at, const uint8_t *end, record *found)
{
    if (end - at < RECORD_OVERHEAD_BYTES || end - at < RECORD_OVERHEAD_BYTES + at[0])
        return NULL;
    found->name_length = at[0];
    found->name = at + 1;
    at += 1 + found->name_length;
    size_t size = found->size = at[0];
    found->count = load_little_endian(at + 1, 4);
    found->numbers = at + 1 + COUNT_BYTES;
    bool fits = (uint64_t)found->count * size <= (uint64_t)(end - found->numbers);
    return fits && (size == 1 || size == 2 || size == 4 || size == 8)
               ? found->numbers + found->count * size
               : NULL;
}

static bool open_list(const uint8_t *bytes, size_t size, record_list *list)
{
    *list = (record_list){bytes, bytes, bytes + size, 0};
    record found;
    for (; bytes && bytes < list->end; list->count++)
        bytes = read_record(bytes, list->end, &found);
    return bytes;
}

/* The search goes on from the last one's end, so records that are in order are found at once. */
static bool find_record(record_list *list, const char *name, record *found)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < list->count; i++) {
        list->next =
            read_record(list->next == list->end ? list->first : list->next, list->end, found);
        if (!list->next)
            return false;
        if (found->name_length == length && memcmp(found->name, name, length) == 0)
            return true;
    }
    return false;
}

/* ---- The outside of a state ---- */

bool bt_core_is_printable(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (text[i] < ' ' || text[i] > '~')
            return false;
    return true;
}

static bool check_envelope(const uint8_t *bytes, size_t size, char *error)
{
    if (size == 0 || memcmp(bytes, STATE_MAGIC, (size_t)bt_earlier(size, VERSION_AT)) != 0)
        return refuse(error, "this is no saved state: it does not begin with 'BTSTATE'");
    if (size < HEADER_BYTES + CHECKSUM_BYTES)
        return refuse(error, "the state is truncated: it ends inside its header");
    unsigned long version = load_little_endian(bytes + VERSION_AT, 4);
    unsigned long long length = load_little(bytes + LENGTH_AT, 8);
    if (version > STATE_VERSION)
        return refuse(error,
                      "the state has format version %lu, and this release reads up to %d; "
                      "use a newer one",
                      version, STATE_VERSION);
    if (size != length)
        return refuse(error, "the state is %s: it has %llu bytes, and its header says %llu",
                      size < length ? "truncated" : "damaged", (unsigned long long)size, length);
    size -= CHECKSUM_BYTES;
    if (version == 0 || bt_core_checksum(bytes, size) != load_little(bytes + size, CHECKSUM_BYTES))
        return refuse(error, "the state is damaged: its checksum is wrong");
    return true;
}

static bool open_state(const uint8_t *bytes, size_t size, record_list *list, char *label,
                       char *error)
{
    record found;
    if (!check_envelope(bytes, size, error))
        return false;
    if (!open_list(bytes + HEADER_BYTES, size - HEADER_BYTES - CHECKSUM_BYTES, list))
        return refuse(error, "the state is damaged: a record is not whole");
    if (!find_record(list, LABEL_NAME, &found) || found.size != 1 ||
        found.count >= BT_LABEL_BYTES ||
        !bt_core_is_printable((const char *)found.numbers, found.count))
        return refuse(error, "the state is damaged: it has no label");
    memcpy(label, found.numbers, found.count);
    label[found.count] = '\0';
    return true;
}

bool bt_state_label(const void *bytes, size_t size, char label[BT_LABEL_BYTES],
                    char error[BT_ERROR_BYTES])
{
    record_list list;
    return open_state(bytes, size, &list, label, error);
}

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

/* A number may have been saved with another size. Returns false for one that is too large. */
static bool load_field(const board_part *part, const bt_field *field, const record *saved)
{
    const size_t size = field->size;
    const size_t saved_size = saved->size;
    const uint64_t most = field->most ? field->most : UINT64_MAX >> (64 - 8 * size);
    const uint8_t *at = saved->numbers;
    if (size == 1 && saved_size == 1 && !field->most && part->repeats == 1) {
        memcpy(field_in(part, field, 0), at, field->count);
        return true;
    }
    for (size_t repeat = 0; repeat < part->repeats; repeat++) {
        uint8_t *member = field_in(part, field, repeat);
        for (size_t i = field->count; i; i--, member += size, at += saved_size) {
            uint64_t number = load_little(at, saved_size);
            if (number > most)
                return false;
            store_member(member, size, number);
        }
    }
    return true;
}

/* A memory is only checked, and `*contents` is set to its bytes. */
static bool load_part(const board_part *part, record_list *parts, const uint8_t **contents,
                      char *error)
{
    record saved;
    record_list fields;
    size_t count = 0;
    while (part->fields[count].name)
        count++;
    if (!find_record(parts, part->name, &saved))
        return refuse(error, "the state is of another kind of board: it has no %s", part->name);
    if (saved.size != 1 || !open_list(saved.numbers, saved.count, &fields) || fields.count != count)
        return refuse(error, "the state is of another kind of board: its %s differs", part->name);
    for (const bt_field *field = part->fields; field->name; field++) {
        if (!find_record(&fields, field->name, &saved) ||
            saved.count != field->count * part->repeats || (part->is_memory && saved.size != 1))
            return refuse(error, "the state is of another kind of board: its %s differs in %s",
                          part->name, field->name);
        if (part->is_memory)
            *contents = saved.numbers;
        else if (!load_field(part, field, &saved))
            return refuse(error, "the state is damaged: in its %s, %s is out of range", part->name,
                          field->name);
    }
    return true;
}

/* ---- What the fields must agree on ---- */

static bool is_close_after(bt_time later, bt_time earlier)
{
    return later - earlier <= UINT32_MAX;
}

/* A board that has stopped never runs again, so its CPU may be anywhere. */
static bool clocks_agree(const bt_board *board)
{
    const bt_cpu_type *cpu = board->config.cpu;
    bt_time clock = *(const bt_time *)(const void *)((char *)board->port + cpu->clock_offset);
    return is_close_after(board->now, board->time) &&
           (board->status != BT_RUNNING || (clock <= 2 * BT_LATEST / board->config.cpu_ticks &&
                                            clock * board->config.cpu_ticks >= board->time)) &&
           (board->reset_at == BT_NEVER || (cpu->reset && board->reset_at > board->time));
}

static bool frames_agree(const bt_board *board)
{
    if (board->frame_start > board->time)
        return false;
    if (board->beam_chip < 0)
        return board->frame == board->time / board->config.frame_ticks;
    return bt_core_beam_at(board, board->now).frame - board->frame <= 1 &&
           (board->status != BT_RUNNING || bt_core_frame_end(board) > board->time);
}

static bool wire_is_sound(const bt_board *board, const board_wire *wire)
{
    bool sound = bt_wave_is_valid(&wire->sent) && bt_wave_is_valid(&wire->delivered) &&
                 (wire->irq.delay_ticks || !wire->in_flight);
    for (unsigned i = 0; wire->irq.delay_ticks && i < WIRE_CAPACITY; i++)
        sound &= bt_wave_is_valid(&wire->changes[i].wave) &&
                 (i >= wire->in_flight || wire->changes[i].tick > board->time);
    return sound;
}

/* Has each part work out what follows from its fields. Returns the name of one that cannot. */
static const char *resume_parts(bt_board *board)
{
    const bt_cpu_type *cpu = board->config.cpu;
    const char *faulty = cpu->resume && !cpu->resume(board->port) ? "cpu" : NULL;
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        if (chip->type->resume && !chip->type->resume(chip->state, board->now))
            faulty = chip->name;
    return faulty;
}

static bool resume(bt_board *board, char *error)
{
    const char *message_end = memchr(board->message, '\0', sizeof board->message);
    if (!message_end ||
        !bt_core_is_printable(board->message, (size_t)(message_end - board->message)))
        return refuse(error, "the state is damaged: its message is no text");
    if (!clocks_agree(board))
        return refuse(error, "the state is damaged: its clocks disagree");
    for (const board_wire *wire = board->wires; wire < board->wires + board->wire_count; wire++)
        if (!wire_is_sound(board, wire))
            return refuse(error, "the state is damaged: no wire from %s can be as it says",
                          board->chips[wire->from].name);
    const char *faulty = resume_parts(board);
    if (faulty)
        return refuse(error, "the state is damaged: no %s can be as it says", faulty);
    return frames_agree(board) || refuse(error, "the state is damaged: its frames disagree");
}

/* ---- Restoring ---- */

/* From a part's start to the end of its last field. */
static size_t extent_of(const board_part *part)
{
    size_t extent = 0;
    for (const bt_field *field = part->fields; field->name && !part->is_memory; field++)
        extent = (size_t)bt_later(extent, field->offset + field->size * field->count);
    return extent + (part->repeats - 1) * part->stride;
}

/* Returns NULL if there is no memory. */
static uint8_t *back_up(const part_list *list, size_t *extents)
{
    size_t size = 0;
    for (size_t i = 0; i < list->count; i++)
        size += extents[i] = extent_of(&list->parts[i]);
    uint8_t *backup = size ? malloc(size) : NULL;
    for (size_t i = 0, at = 0; backup && i < list->count; at += extents[i++])
        memcpy(backup + at, list->parts[i].bytes, extents[i]);
    return backup;
}

static bool load_board(bt_board *board, const part_list *list, record_list *parts, char *error)
{
    const uint8_t *contents[MOST_PARTS] = {0};
    unsigned old_bank = board->bank;
    for (size_t i = 0; i < list->count; i++)
        if (!load_part(&list->parts[i], parts, &contents[i], error))
            return false;
    unsigned bank = board->bank;
    board->bank = old_bank; /* as the CPU's map still has it */
    if (!resume(board, error))
        return false;
    for (size_t i = 0; i < list->count; i++)
        if (contents[i])
            memcpy(list->parts[i].bytes, contents[i], list->parts[i].whole[0].count);
    bt_board_select_bank(board, bank);
    bt_core_resume(board);
    return true;
}

bool bt_board_restore(bt_board *board, const void *bytes, size_t size, char error[BT_ERROR_BYTES])
{
    record_list parts = {0};
    char label[BT_LABEL_BYTES];
    if (board->status == BT_MISBUILT)
        return refuse(error, "the board is misbuilt: %s", board->message);
    if (!open_state(bytes, size, &parts, label, error))
        return false;
    if (strcmp(label, board->label) != 0)
        return refuse(error, "the state is of another machine: '%.70s', not '%.70s'", label,
                      board->label);
    part_list list;
    bt_core_list_parts(board, &list);
    if (parts.count != list.count + 1)
        return refuse(error, "the state is of another kind of board: it has %u parts, not %u",
                      (unsigned)parts.count - 1, (unsigned)list.count);

    size_t extents[MOST_PARTS];
    bt_core_settle(board);
    uint8_t *backup = back_up(&list, extents);
    if (!backup)
        return refuse(error, "out of memory");
    error[0] = '\0';
    bool loaded = load_board(board, &list, &parts, error);
    for (size_t i = 0, at = 0; !loaded && i < list.count; at += extents[i++])
        memcpy(list.parts[i].bytes, backup + at, extents[i]);
    if (!loaded)
        resume_parts(board);
    free(backup);
    return loaded;
}
