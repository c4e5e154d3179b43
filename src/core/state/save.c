/* Writes a saved state. */
#include "state.h"

void bt_board_set_label(bt_board *board, const char *label)
{
    size_t length = strlen(label);
    if (bt_core_require(board, length < sizeof board->label && bt_core_is_printable(label, length),
                        "a label is too long, or is not printable ASCII"))
        memcpy(board->label, label, length + 1);
}

static size_t record_bytes(const char *name, size_t content_bytes)
{
    return RECORD_OVERHEAD_BYTES + strlen(name) + content_bytes;
}

static size_t state_bytes(const bt_board *board, const part_list *list)
{
    size_t size = HEADER_BYTES + record_bytes(LABEL_NAME, strlen(board->label)) + CHECKSUM_BYTES;
    for (const board_part *part = list->parts; part < list->parts + list->count; part++) {
        char room[FIELD_NAME_BYTES];
        size += part->is_mounted ? 0 : record_bytes(part->name, 0);
        for (const bt_field *field = part->fields; field->name; field++)
            size += record_bytes(saved_name(part, field->name, room),
                                 field->size * field->count * part->repeats);
    }
    return size;
}

size_t bt_board_state_size(const bt_board *board)
{
    if (board->status == BT_MISBUILT)
        return 0;
    return state_bytes(board, bt_core_parts(board));
}

/* Each of these returns the end of what it has written. */

static uint8_t *put_number(uint8_t *at, uint64_t number, size_t size)
{
    for (; size; size--, number >>= 8)
        *at++ = (uint8_t)number;
    return at;
}

static uint8_t *put_bytes(uint8_t *at, const void *bytes, size_t size)
{
    memcpy(at, bytes, size);
    return at + size;
}

static uint8_t *begin_record(uint8_t *at, const char *name, size_t size, size_t count)
{
    size_t length = strlen(name);
    at = put_bytes(put_number(at, length, 1), name, length);
    return put_number(put_number(at, size, 1), count, COUNT_BYTES);
}

static uint8_t *put_field(uint8_t *at, const board_part *part, const bt_field *field)
{
    const size_t size = field->size;
    char room[FIELD_NAME_BYTES];
    at = begin_record(at, saved_name(part, field->name, room), size, field->count * part->repeats);
    for (size_t repeat = 0; repeat < part->repeats; repeat++) {
        const uint8_t *member = field_in(part, field, repeat);
        const uint8_t *end = member + field->count * size;
        if (size == 1)
            at = put_bytes(at, member, field->count);
        for (; size > 1 && member < end; member += size)
            at = put_number(at, load_member(member, size), size);
    }
    return at;
}

static uint8_t *put_parts(uint8_t *at, const part_list *list)
{
    uint8_t *content = at;
    for (const board_part *part = list->parts; part < list->parts + list->count; part++) {
        if (!part->is_mounted)
            content = at = begin_record(at, part->name, 1, 0);
        for (const bt_field *field = part->fields; field->name; field++)
            at = put_field(at, part, field);
        put_number(content - COUNT_BYTES, (size_t)(at - content), COUNT_BYTES);
    }
    return at;
}

bool bt_board_save(bt_board *board, void *buffer, size_t size)
{
    if (board->status == BT_MISBUILT)
        return false;
    const part_list *list = bt_core_parts(board);
    size_t length = state_bytes(board, list);
    if (size < length)
        return false;
    bt_core_settle(board);
    uint8_t *at = put_bytes(buffer, STATE_MAGIC, VERSION_AT);
    at = put_number(at, STATE_VERSION, LENGTH_AT - VERSION_AT);
    at = put_number(at, length, HEADER_BYTES - LENGTH_AT);
    at = begin_record(at, LABEL_NAME, 1, strlen(board->label));
    at = put_bytes(at, board->label, strlen(board->label));
    at = put_parts(at, list);
    put_number(at, bt_core_checksum(buffer, length - CHECKSUM_BYTES), CHECKSUM_BYTES);
    return true;
}
