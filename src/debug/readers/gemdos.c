/* The symbol table in an Atari ST program: DRI's, with GST's long names, or the a.out table that
 * the MiNT binutils write. Labels come out as distances from the start of the text. */
#include "reader.h"

#include "../../../common/bytes.h"

enum { TEXT_AT = 2, DATA_AT = 6, BSS_AT = 10, TABLE_AT = 14, FLAVOUR_AT = 18, HEADER_BYTES = 28 };

typedef struct {
    uint64_t text_bytes, data_bytes, bss_bytes;
    const uint8_t *table;
    size_t table_bytes;
} program;

static field text_at(const uint8_t *bytes, size_t most)
{
    const uint8_t *end = memchr(bytes, 0, most);
    return (field){(const char *)bytes, end ? (size_t)(end - bytes) : most, 0};
}

static void refuse_table(reader *r)
{
    bt_labels_refuse(r, "this is %s, but its symbol table is damaged, or of an unknown kind",
                     r->format);
}

/* ---- DRI and GST. An entry has 8 bytes of name, a type and a value. A long name goes on in the
 * whole of the next entry ---- */

enum { ENTRY_BYTES = 14, NAME_BYTES = 8, TYPE_AT = 8, VALUE_AT = 10 };
enum {
    EQUATED = 0x4000,
    REGISTER = 0x1000,
    EXTERNAL = 0x0800,
    IN_DATA = 0x0400,
    IN_TEXT = 0x0200,
    IN_BSS = 0x0100,
    OBJECT_FILE = 0x0080,
    LONG_NAME = 0x0048
};

static unsigned type_of(const uint8_t *entry)
{
    return load_big_endian(entry + TYPE_AT, 2);
}

static size_t bytes_of(const uint8_t *entry)
{
    return (type_of(entry) & LONG_NAME) == LONG_NAME ? 2 * ENTRY_BYTES : ENTRY_BYTES;
}

/* Some linkers count data and bss from the start of the text, and some from their own starts. A
 * value that is too small for the first way shows the second. */
static bool counts_from_each_section(const program *p)
{
    for (size_t at = 0; at < p->table_bytes; at += bytes_of(p->table + at)) {
        unsigned type = type_of(p->table + at) & (EQUATED | IN_DATA | IN_TEXT | IN_BSS);
        uint32_t value = load_big_endian(p->table + at + VALUE_AT, 4);
        if ((type == IN_DATA && value < p->text_bytes) ||
            (type == IN_BSS && value < p->text_bytes + p->data_bytes))
            return true;
    }
    return false;
}

static void read_dri(reader *r, const program *p)
{
    if (p->table_bytes % ENTRY_BYTES) {
        refuse_table(r);
        return;
    }
    bool is_by_section = counts_from_each_section(p);
    for (size_t at = 0; at < p->table_bytes; at += bytes_of(p->table + at)) {
        const uint8_t *entry = p->table + at;
        char room[MOST_NAME_BYTES];
        field name = text_at(entry, NAME_BYTES);
        if (at + bytes_of(entry) > p->table_bytes || (*entry && *entry < ' ')) {
            refuse_table(r);
            return;
        }
        if (bytes_of(entry) > ENTRY_BYTES && name.length == NAME_BYTES)
            name = bt_labels_join(room, name, "", text_at(entry + ENTRY_BYTES, ENTRY_BYTES));
        unsigned type = type_of(entry);
        uint64_t value = load_big_endian(entry + VALUE_AT, 4);
        bool is_in_program = type & (IN_TEXT | IN_DATA | IN_BSS);
        if (is_by_section && type & (IN_DATA | IN_BSS))
            value += p->text_bytes + (type & IN_BSS ? p->data_bytes : 0);
        if (type & (REGISTER | EXTERNAL | OBJECT_FILE))
            continue;
        if (type & EQUATED)
            bt_labels_add(r, name, (uint32_t)(value + (is_in_program ? r->offset : 0)), EQUATE);
        else if (is_in_program && value <= p->text_bytes + p->data_bytes + p->bss_bytes)
            bt_labels_add(r, name, value, LABEL);
    }
}

/* ---- MiNT. A second header starts the text. The table has its entries, and then their names ----
 */

enum { ENTRIES_BYTES_AT = 52, TABLE_FORMAT_AT = 80, MINT_HEADER_BYTES = 256 };
enum { NLIST_BYTES = 12, NLIST_TYPE_AT = 4, NLIST_VALUE_AT = 8 };
enum { N_EXT = 1, N_ABS = 2, N_TEXT = 4, N_DATA = 6, N_BSS = 8 };

static bool has_a_out_table(const reader *r)
{
    return r->size >= MINT_HEADER_BYTES && memcmp(r->bytes + FLAVOUR_AT, "MiNT", 4) == 0 &&
           load_big_endian(r->bytes + HEADER_BYTES + 2, 4) == 0x001A4EFB && /* its first jump */
           load_big_endian(r->bytes + TABLE_FORMAT_AT, 4) == 0;
}

static void read_a_out(reader *r, const program *p)
{
    size_t entries_bytes = load_big_endian(r->bytes + ENTRIES_BYTES_AT, 4);
    for (size_t at = 0; at + NLIST_BYTES <= entries_bytes; at += NLIST_BYTES) {
        uint64_t name_at = entries_bytes;
        if (entries_bytes <= p->table_bytes)
            name_at += load_big_endian(p->table + at, 4);
        if (name_at >= p->table_bytes) {
            refuse_table(r);
            return;
        }
        size_t room = p->table_bytes - (size_t)name_at;
        field name = text_at(p->table + name_at, room < MOST_NAME_BYTES ? room : MOST_NAME_BYTES);
        unsigned type = p->table[at + NLIST_TYPE_AT] & ~(unsigned)N_EXT;
        bool is_object_file = name.length > 2 && memcmp(name.text + name.length - 2, ".o", 2) == 0;
        if (!is_object_file && (type == N_ABS || type == N_TEXT || type == N_DATA || type == N_BSS))
            bt_labels_add(r, name, load_big_endian(p->table + at + NLIST_VALUE_AT, 4),
                          type == N_ABS ? EQUATE : LABEL);
    }
}

void bt_read_gemdos(reader *r)
{
    if (r->size < HEADER_BYTES) {
        bt_labels_refuse_as_truncated(r);
        return;
    }
    program p = {.text_bytes = load_big_endian(r->bytes + TEXT_AT, 4),
                 .data_bytes = load_big_endian(r->bytes + DATA_AT, 4),
                 .bss_bytes = load_big_endian(r->bytes + BSS_AT, 4),
                 .table_bytes = load_big_endian(r->bytes + TABLE_AT, 4)};
    uint64_t table_at = HEADER_BYTES + p.text_bytes + p.data_bytes;
    if (table_at + p.table_bytes > r->size) {
        bt_labels_refuse_as_truncated(r);
        return;
    }
    p.table = r->bytes + table_at;
    if (memcmp(r->bytes + FLAVOUR_AT, "ELF", 3) == 0)
        bt_labels_refuse(r, "no symbols: this is %s with an ELF inside; give the output of nm",
                         r->format);
    else if (has_a_out_table(r))
        read_a_out(r, &p);
    else
        read_dri(r, &p);
}
