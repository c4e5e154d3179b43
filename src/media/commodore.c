/* Takes a .prg out of a .p00 file, a .t64 tape archive or a .d64 disk image. With no name given it
 * is the first, which is the one that LOAD "*" gives. */
#include "images.h"

enum { NAME_BYTES = 16, SHIFTED_SPACE = 0xA0, ADDRESS_BYTES = 2 };

/* Adds a PETSCII name to the list. Returns whether it is the file to take. */
static bool is_wanted(const unwrapping *u, const uint8_t *petscii, member_list *list)
{
    char name[NAME_BYTES + 1] = "";
    size_t length = NAME_BYTES;
    while (length && (petscii[length - 1] == SHIFTED_SPACE || petscii[length - 1] <= ' '))
        length--;
    for (size_t i = 0; i < length; i++) {
        uint8_t plain = petscii[i] & 0x7F;
        name[i] = (char)(plain >= ' ' && plain <= '~' ? plain : '?');
    }
    bt_list_member(list, name);
    return !u->setup.member || bt_is_member(name, u->setup.member);
}

/* ---- .p00 ---- */

enum { P00_NAME_AT = 8, P00_HEADER_BYTES = 26 };

static bool is_p00(const bt_file *file)
{
    return STARTS_WITH(file, "C64File\0");
}

static bool open_p00(unwrapping *u)
{
    bt_file *file = &u->setup.program;
    member_list list = {0};
    if (file->size <= P00_HEADER_BYTES)
        return bt_refuse(u->order, file, "truncated: a .p00 has 26 bytes of header, then a .prg");
    if (!is_wanted(u, file->bytes + P00_NAME_AT, &list))
        return bt_refuse_members(u, &list);
    file->bytes += P00_HEADER_BYTES;
    file->size -= P00_HEADER_BYTES;
    return true;
}

/* ---- .t64 ---- */

enum { T64_ENTRY_COUNT_AT = 0x22, T64_ENTRIES_AT = 0x40, T64_ENTRY_BYTES = 32 };
enum { T64_KIND, T64_START = 2, T64_END = 4, T64_OFFSET = 8, T64_NAME = 16, T64_NORMAL_FILE = 1 };

/* An early converter wrote this end address for every file. */
enum { T64_FALSE_END = 0xC3C6 };

static bool is_t64(const bt_file *file)
{
    return STARTS_WITH(file, "C64 tape image") || STARTS_WITH(file, "C64S tape");
}

static bool open_t64(unwrapping *u)
{
    bt_file *file = &u->setup.program;
    if (file->size < T64_ENTRIES_AT + T64_ENTRY_BYTES)
        return bt_refuse(u->order, file, "truncated: this .t64 ends before its directory");
    size_t count = bt_earlier(bt_later(load_little_endian(file->bytes + T64_ENTRY_COUNT_AT, 2), 1),
                              (file->size - T64_ENTRIES_AT) / T64_ENTRY_BYTES);
    const uint8_t *first = file->bytes + T64_ENTRIES_AT;
    const uint8_t *last = first + (count - 1) * T64_ENTRY_BYTES;
    const uint8_t *entry = first;
    member_list list = {0};
    for (; entry[T64_KIND] != T64_NORMAL_FILE || !is_wanted(u, entry + T64_NAME, &list);
         entry += T64_ENTRY_BYTES)
        if (entry == last)
            return bt_refuse_members(u, &list);

    size_t offset = load_little_endian(entry + T64_OFFSET, 4);
    size_t limit = file->size;
    for (const uint8_t *other = first; other <= last; other += T64_ENTRY_BYTES)
        if (other[T64_KIND] && load_little_endian(other + T64_OFFSET, 4) > offset)
            limit = bt_earlier(limit, load_little_endian(other + T64_OFFSET, 4));
    uint32_t end = load_little_endian(entry + T64_END, 2);
    size_t size = (uint16_t)(end - load_little_endian(entry + T64_START, 2));
    if (offset >= limit || (size > file->size - offset && end != T64_FALSE_END))
        return bt_refuse(u->order, file, "truncated: the program runs past the end of this .t64");
    size = bt_earlier(size, limit - offset);
    uint8_t *bytes = bt_unwrap_buffer(u, ADDRESS_BYTES + size);
    if (!bytes)
        return false;
    memcpy(bytes, entry + T64_START, ADDRESS_BYTES);
    memcpy(bytes + ADDRESS_BYTES, file->bytes + offset, size);
    *file = (bt_file){bytes, ADDRESS_BYTES + size, file->name};
    return true;
}

/* ---- .d64 ---- */

enum { SECTOR_BYTES = 256, LINK_BYTES = 2, MOST_TRACKS = 42, MOST_SECTORS = 802 };
enum { DIRECTORY_TRACK = 18, BAM_FORMAT = 2, BAM_DOS_TYPE = 0xA5 };
enum { ENTRY_BYTES = 32, ENTRY_TYPE = 2, ENTRY_LINK = 3, ENTRY_NAME = 5 };
enum { TYPE_BITS = 0x87, CLOSED_PRG = 0x82 };

static unsigned sectors_in(unsigned track)
{
    return track <= 17 ? 21 : track <= 24 ? 19 : track <= 30 ? 18 : 17;
}

/* The sector that a track and a number lead to, or NULL if the image has none such. */
static const uint8_t *follow(const bt_file *disk, const uint8_t link[LINK_BYTES])
{
    size_t index = link[1];
    if (link[0] == 0 || link[0] > MOST_TRACKS || index >= sectors_in(link[0]))
        return NULL;
    for (unsigned track = 1; track < link[0]; track++)
        index += sectors_in(track);
    return (index + 1) * SECTOR_BYTES <= disk->size ? disk->bytes + index * SECTOR_BYTES : NULL;
}

/* It has no signature. Demos write over the DOS type, so the sizes of 35, 40 and 42 tracks, with
 * and without error bytes, count too. */
static bool is_d64(const bt_file *file)
{
    static const size_t sizes[] = {174848, 175531, 196608, 197376, 205312, 206114};
    const uint8_t *bam = follow(file, (const uint8_t[]){DIRECTORY_TRACK, 0});
    if (!bam || bam[0] != DIRECTORY_TRACK)
        return false;
    int signs = (bam[BAM_FORMAT] == 'A') + (memcmp(bam + BAM_DOS_TYPE, "2A", 2) == 0);
    for (size_t i = 0; i < sizeof sizes / sizeof sizes[0]; i++)
        signs += file->size == sizes[i];
    return signs >= 2 || file->size == sizes[0];
}

/* The last sector of a file has track 0, and for its number the place of its last byte. */
static bool read_chain(unwrapping *u, const uint8_t *link)
{
    bt_file *file = &u->setup.program;
    uint8_t *bytes = bt_unwrap_buffer(u, (size_t)MOST_SECTORS * SECTOR_BYTES);
    size_t size = 0;
    for (unsigned count = 0; bytes && (link[0] || count == 0); count++) {
        const uint8_t *sector = follow(file, link);
        if (!sector || count == MOST_SECTORS)
            return bt_refuse(u->order, file, "damaged or truncated: the program's sectors %s",
                             sector ? "form a loop" : "lead off the disk");
        size_t used =
            (sector[0] ? SECTOR_BYTES : bt_later(sector[1] + 1U, LINK_BYTES)) - LINK_BYTES;
        memcpy(bytes + size, sector + LINK_BYTES, used);
        size += used;
        link = sector;
    }
    *file = (bt_file){bytes, size, file->name};
    return bytes;
}

static bool open_d64(unwrapping *u)
{
    member_list list = {0};
    const uint8_t *sector = follow(&u->setup.program, (const uint8_t[]){DIRECTORY_TRACK, 1});
    for (unsigned count = 0; sector && count < MOST_SECTORS; count++) {
        for (const uint8_t *entry = sector; entry < sector + SECTOR_BYTES; entry += ENTRY_BYTES)
            if ((entry[ENTRY_TYPE] & TYPE_BITS) == CLOSED_PRG &&
                is_wanted(u, entry + ENTRY_NAME, &list))
                return read_chain(u, entry + ENTRY_LINK);
        sector = follow(&u->setup.program, sector);
    }
    return bt_refuse_members(u, &list);
}

const image_format bt_p00_format = {&bt_c64, is_p00, open_p00};
const image_format bt_t64_format = {&bt_c64, is_t64, open_t64};
const image_format bt_d64_format = {&bt_c64, is_d64, open_d64};
