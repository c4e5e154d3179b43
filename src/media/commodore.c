/* The files in a .p00, which wraps one; in a .t64 tape archive; and on a .d64, .d71 or .d81 disk
 * image. */
#include "images.h"

enum { NAME_BYTES = 16, SHIFTED_SPACE = 0xA0, ADDRESS_BYTES = 2 };

static image_file file_named(const uint8_t *petscii, const uint8_t *entry, size_t size)
{
    image_file file = {.size = size, .entry = entry};
    size_t length = NAME_BYTES;
    while (length && (petscii[length - 1] == SHIFTED_SPACE || petscii[length - 1] <= ' '))
        length--;
    for (size_t i = 0; i < length; i++) {
        uint8_t plain = petscii[i] & 0x7F;
        file.path[i] = (char)(plain >= ' ' && plain <= '~' ? plain : '?');
    }
    return file;
}

/* ---- .p00 ---- */

enum { P00_NAME_AT = 8, P00_HEADER_BYTES = 26 };

static bool is_p00(const bt_file *image)
{
    return STARTS_WITH(image, "C64File\0");
}

static bool open_p00(file_reader *r, bt_file *image)
{
    return image->size > P00_HEADER_BYTES ||
           bt_refuse_file(r, image, "truncated: a .p00 has 26 bytes of header, then a .prg");
}

static void list_p00(const bt_file *image, image_visit *visit, void *visitor)
{
    image_file file = file_named(image->bytes + P00_NAME_AT, image->bytes + P00_HEADER_BYTES,
                                 image->size - P00_HEADER_BYTES);
    visit(visitor, &file);
}

static const char *read_p00(const bt_file *image, const image_file *file, size_t offset,
                            uint8_t *bytes, size_t count)
{
    (void)image;
    memcpy(bytes, file->entry + offset, count);
    return NULL;
}

/* ---- .t64 ---- */

enum { T64_ENTRY_COUNT_AT = 0x22, T64_ENTRIES_AT = 0x40, T64_ENTRY_BYTES = 32 };
enum { T64_KIND, T64_START = 2, T64_END = 4, T64_OFFSET = 8, T64_NAME = 16, T64_NORMAL_FILE = 1 };

/* An early converter wrote this end address for every file. Others wrote 0, or the start. */
enum { T64_FALSE_END = 0xC3C6 };

static bool is_t64(const bt_file *image)
{
    return STARTS_WITH(image, "C64 tape image") || STARTS_WITH(image, "C64S tape");
}

static bool open_t64(file_reader *r, bt_file *image)
{
    return image->size >= T64_ENTRIES_AT + T64_ENTRY_BYTES ||
           bt_refuse_file(r, image, "truncated: this .t64 ends before its directory");
}

/* The bytes after a file's load address, or -1 if the image does not hold them. A file ends at its
 * end address, or where the next one begins. */
static int32_t t64_size(const bt_file *image, const uint8_t *entry, const uint8_t *entries_end)
{
    size_t offset = load_little_endian(entry + T64_OFFSET, 4);
    uint64_t limit = image->size;
    for (const uint8_t *e = image->bytes + T64_ENTRIES_AT; e < entries_end; e += T64_ENTRY_BYTES)
        if (e[T64_KIND] && load_little_endian(e + T64_OFFSET, 4) > offset)
            limit = smaller(limit, load_little_endian(e + T64_OFFSET, 4));
    uint32_t end = load_little_endian(entry + T64_END, 2);
    uint32_t start = load_little_endian(entry + T64_START, 2);
    bool is_false_end = end <= start || end == T64_FALSE_END;
    size_t size = (end > start ? end : UINT16_MAX + 1) - start;
    if (offset >= limit || (size > image->size - offset && !is_false_end))
        return -1;
    return (int32_t)smaller(size, limit - offset);
}

static const uint8_t *t64_entries_end(const bt_file *image)
{
    uint64_t count = larger(load_little_endian(image->bytes + T64_ENTRY_COUNT_AT, 2), 1);
    uint64_t room = smaller((image->size - T64_ENTRIES_AT) / T64_ENTRY_BYTES, MOST_IMAGE_FILES);
    return image->bytes + T64_ENTRIES_AT + smaller(count, room) * T64_ENTRY_BYTES;
}

static void list_t64(const bt_file *image, image_visit *visit, void *visitor)
{
    const uint8_t *end = t64_entries_end(image);
    for (const uint8_t *e = image->bytes + T64_ENTRIES_AT; e < end; e += T64_ENTRY_BYTES) {
        if (e[T64_KIND] != T64_NORMAL_FILE)
            continue;
        int32_t size = t64_size(image, e, end);
        image_file file = file_named(e + T64_NAME, e, size < 0 ? 0 : ADDRESS_BYTES + (size_t)size);
        if (!visit(visitor, &file))
            return;
    }
}

/* The directory has a file's first two bytes, its load address. */
static const char *read_t64(const bt_file *image, const image_file *file, size_t offset,
                            uint8_t *bytes, size_t count)
{
    if (file->size < ADDRESS_BYTES)
        return "truncated: the file runs past the end of this .t64";
    const uint8_t *rest = image->bytes + load_little_endian(file->entry + T64_OFFSET, 4);
    for (size_t at = offset; at < offset + count; at++)
        *bytes++ = at < ADDRESS_BYTES ? file->entry[T64_START + at] : rest[at - ADDRESS_BYTES];
    return NULL;
}

/* ---- .d64, .d71 and .d81: the disks of the 1541, 1571 and 1581 drives ---- */

enum { SECTOR_BYTES = 256, LINK_BYTES = 2, MOST_SECTORS = 3200 };
enum { ENTRY_BYTES = 32, ENTRY_TYPE = 2, ENTRY_LINK = 3, ENTRY_NAME = 5 };
enum { TYPE_BITS = 0x87, CLOSED_DEL = 0x80, CLOSED_PRG = 0x82 };
enum { HEADER_FORMAT = 2 };

typedef struct {
    unsigned tracks;
    unsigned side_tracks;   /* the tracks of a second side are numbered on from here */
    unsigned track_sectors; /* or 0, if the outer tracks have more than the inner ones */
    uint8_t directory[LINK_BYTES];
    /* What the first sector of the directory's track holds. */
    uint8_t format;
    const char *dos_type;
    size_t dos_type_at;
} disk_shape;

static const disk_shape d64 = {42, 42, 0, {18, 1}, 'A', "2A", 0xA5};
static const disk_shape d71 = {70, 35, 0, {18, 1}, 'A', "2A", 0xA5};
static const disk_shape d81 = {80, 80, 40, {40, 3}, 'D', "3D", 0x19};

/* A .d64 of 35, 40 or 42 tracks, a .d71 or a .d81; with an error byte for each sector, or none. */
static bool is_usual_size(size_t size)
{
    static const size_t sectors[] = {683, 768, 802, 1366, 3200};
    for (size_t i = 0; i < sizeof sectors / sizeof sectors[0]; i++)
        if (size == sectors[i] * SECTOR_BYTES || size == sectors[i] * (SECTOR_BYTES + 1))
            return true;
    return false;
}

/* An image may also have been cut short, or padded by a file transfer. */
static const disk_shape *shape_of(const bt_file *disk)
{
    enum { MOST_D64_BYTES = 256 << 10, MOST_D71_BYTES = 384 << 10 };
    return disk->size <= MOST_D64_BYTES ? &d64 : disk->size <= MOST_D71_BYTES ? &d71 : &d81;
}

static unsigned sectors_in(const disk_shape *shape, unsigned track)
{
    track = (track - 1) % shape->side_tracks + 1;
    if (shape->track_sectors)
        return shape->track_sectors;
    return track <= 17 ? 21 : track <= 24 ? 19 : track <= 30 ? 18 : 17;
}

/* The sector that a track and a number lead to, or NULL if the image has none such. */
static const uint8_t *follow(const bt_file *disk, const uint8_t link[LINK_BYTES])
{
    const disk_shape *shape = shape_of(disk);
    size_t index = link[1];
    if (link[0] == 0 || link[0] > shape->tracks || index >= sectors_in(shape, link[0]))
        return NULL;
    for (unsigned track = 1; track < link[0]; track++)
        index += sectors_in(shape, track);
    return (index + 1) * SECTOR_BYTES <= disk->size ? disk->bytes + index * SECTOR_BYTES : NULL;
}

/* These images have no signature. Demos write over the DOS type, so a usual size counts as a sign
 * too, and that of a plain .d64 is enough by itself. */
static bool is_d64(const bt_file *image)
{
    enum { PLAIN_D64_BYTES = 683 * SECTOR_BYTES };
    const disk_shape *shape = shape_of(image);
    const uint8_t *header = follow(image, (const uint8_t[]){shape->directory[0], 0});
    if (!header || header[0] != shape->directory[0])
        return false;
    int signs = (header[HEADER_FORMAT] == shape->format) +
                (memcmp(header + shape->dos_type_at, shape->dos_type, 2) == 0) +
                is_usual_size(image->size);
    return signs >= 2 || image->size == PLAIN_D64_BYTES;
}

typedef struct {
    size_t offset, count; /* of the bytes to copy */
    uint8_t *bytes;
    size_t size; /* of the file, so far */
} chain_reading;

/* Walks all of a file's sectors. Returns NULL, or what is wrong with them. The last has track 0 in
 * its link, and in place of a sector's number the place of its last byte. */
static const char *read_chain(const bt_file *image, const uint8_t *link, chain_reading *c)
{
    for (unsigned sectors = 0; link[0] || sectors == 0; sectors++) {
        const uint8_t *sector = follow(image, link);
        if (!sector)
            return "damaged or truncated: the file's sectors lead off the disk";
        if (sectors == MOST_SECTORS)
            return "damaged: the file's sectors form a loop";
        size_t used = (sector[0] ? SECTOR_BYTES : larger(sector[1] + 1U, LINK_BYTES)) - LINK_BYTES;
        size_t end = (size_t)smaller(c->size + used, c->offset + c->count);
        for (size_t at = (size_t)larger(c->size, c->offset); at < end; at++)
            c->bytes[at - c->offset] = sector[LINK_BYTES + at - c->size];
        c->size += used;
        link = sector;
    }
    return NULL;
}

static void list_d64(const bt_file *image, image_visit *visit, void *visitor)
{
    const uint8_t *sector = follow(image, shape_of(image)->directory);
    for (unsigned count = 0; sector && count < MOST_SECTORS; count++) {
        for (const uint8_t *entry = sector; entry < sector + SECTOR_BYTES; entry += ENTRY_BYTES) {
            if ((entry[ENTRY_TYPE] & TYPE_BITS) <= CLOSED_DEL)
                continue;
            chain_reading chain = {0};
            bool is_damaged = read_chain(image, entry + ENTRY_LINK, &chain);
            image_file file = file_named(entry + ENTRY_NAME, entry, is_damaged ? 0 : chain.size);
            file.is_data = (entry[ENTRY_TYPE] & TYPE_BITS) != CLOSED_PRG;
            if (!visit(visitor, &file))
                return;
        }
        sector = follow(image, sector);
    }
}

static const char *read_d64(const bt_file *image, const image_file *file, size_t offset,
                            uint8_t *bytes, size_t count)
{
    return read_chain(image, file->entry + ENTRY_LINK, &(chain_reading){offset, count, bytes, 0});
}

const image_format bt_p00_format = {is_p00, open_p00, list_p00, read_p00};
const image_format bt_t64_format = {is_t64, open_t64, list_t64, read_t64};
const image_format bt_d64_format = {is_d64, NULL, list_d64, read_d64};
