/* The files on an ST's floppy image: a .st, which is the sectors of a FAT12 disk, or a .msa, which
 * packs them track by track. */
#include "fat.h"
#include "images.h"

enum { MOST_TRACKS = 86, MOST_TRACK_SECTORS = 40 };

/* ---- .st ---- */

enum {
    BOOT_SECTOR_BYTES = 11,
    BOOT_CLUSTER_SECTORS = 13,
    BOOT_RESERVED_SECTORS = 14,
    BOOT_FATS = 16,
    BOOT_ROOT_ENTRIES = 17,
    BOOT_FAT_SECTORS = 22
};
enum { DELETED = 0xE5, LAST_CLUSTER = 0xFEF, MOST_DEPTH = 16 };

typedef struct {
    const bt_file *file;
    size_t fat, root, data, cluster_bytes;
} disk;

static disk lay_out(const bt_file *file)
{
    const uint8_t *boot = file->bytes;
    disk d = {.file = file, .cluster_bytes = (size_t)boot[BOOT_CLUSTER_SECTORS] * FAT_SECTOR_BYTES};
    d.fat = larger(load_little_endian(boot + BOOT_RESERVED_SECTORS, 2), 1) * FAT_SECTOR_BYTES;
    d.root = d.fat + (size_t)boot[BOOT_FATS] * boot[BOOT_FAT_SECTORS] * FAT_SECTOR_BYTES;
    d.data = d.root + (size_t)load_little_endian(boot + BOOT_ROOT_ENTRIES, 2) * ENTRY_BYTES;
    return d;
}

static bool is_st(const bt_file *file)
{
    if (file->size < FAT_SECTOR_BYTES)
        return false;
    const uint8_t *boot = file->bytes;
    disk d = lay_out(file);
    return load_little_endian(boot + BOOT_SECTOR_BYTES, 2) == FAT_SECTOR_BYTES &&
           boot[BOOT_CLUSTER_SECTORS] - 1U < 8 && boot[BOOT_FATS] - 1U < 2 && d.root > d.fat &&
           d.data > d.root && d.data % FAT_SECTOR_BYTES == 0 && d.data <= file->size;
}

/* NULL if the image does not hold it, as for the mark that ends a chain. */
static const uint8_t *cluster_at(const disk *d, unsigned cluster)
{
    size_t at = d->data + (cluster - FAT_FIRST_CLUSTER) % LAST_CLUSTER * d->cluster_bytes;
    bool fits = at + d->cluster_bytes <= d->file->size;
    return cluster >= FAT_FIRST_CLUSTER && cluster <= LAST_CLUSTER && fits ? d->file->bytes + at
                                                                           : NULL;
}

static unsigned next_cluster(const disk *d, unsigned cluster)
{
    size_t at = d->fat + cluster * 3 / 2;
    return at + 2 > d->root ? 0
                            : load_little_endian(d->file->bytes + at, 2) >> cluster % 2 * 4 & 0xFFF;
}

/* A folder that is being walked. */
typedef struct {
    const uint8_t *entry, *end; /* what is left of its present cluster */
    unsigned cluster;           /* 0 for the root */
    size_t path_length;
} folder;

static size_t append_name(char *path, size_t length, const uint8_t *name, size_t count)
{
    while (count && name[count - 1] == ' ')
        count--;
    for (size_t i = 0; i < count; i++)
        path[length++] = (char)(name[i] >= ' ' && name[i] <= '~' ? name[i] : '?');
    return length;
}

/* Returns the path's new length. */
static size_t append_entry(char *path, size_t length, const uint8_t *entry)
{
    length = append_name(path, length, entry, ENTRY_EXTENSION);
    if (entry[ENTRY_EXTENSION] != ' ') {
        path[length] = '.';
        length = append_name(path, length + 1, entry + ENTRY_EXTENSION, 3);
    }
    path[length] = '\0';
    return length;
}

/* A damaged disk's chains and folders may loop, so a listing enters only so many clusters. */
static void enter_cluster(const disk *d, folder *f, unsigned cluster, unsigned *budget)
{
    f->cluster = cluster;
    f->entry = *budget ? cluster_at(d, cluster) : NULL;
    f->end = f->entry ? f->entry + d->cluster_bytes : NULL;
    *budget -= f->entry != NULL;
}

/* The folder's next file or folder, or NULL at its end. */
static const uint8_t *next_entry(const disk *d, folder *f, unsigned *budget)
{
    for (;;) {
        if (f->entry && f->entry == f->end && f->cluster)
            enter_cluster(d, f, next_cluster(d, f->cluster), budget);
        const uint8_t *entry = f->entry;
        if (entry == f->end || entry[0] == 0)
            return NULL;
        f->entry += ENTRY_BYTES;
        if (entry[0] != DELETED && entry[0] != '.' && !(entry[ENTRY_FLAGS] & IS_LABEL))
            return entry;
    }
}

static void list_st(const bt_file *image, image_visit *visit, void *visitor)
{
    const disk d = lay_out(image);
    folder folders[MOST_DEPTH] = {{image->bytes + d.root, image->bytes + d.data, 0, 0}};
    unsigned budget = LAST_CLUSTER;
    image_file file = {0};
    for (size_t depth = 1; depth;) {
        folder *f = &folders[depth - 1];
        if (!(file.entry = next_entry(&d, f, &budget))) {
            depth--;
            continue;
        }
        size_t length = append_entry(file.path, f->path_length, file.entry);
        file.size = load_little_endian(file.entry + ENTRY_SIZE, 4);
        if (!(file.entry[ENTRY_FLAGS] & IS_FOLDER)) {
            if (!visit(visitor, &file))
                return;
        } else if (depth < MOST_DEPTH && length + sizeof "/FILENAME.EXT" <= IMAGE_PATH_BYTES) {
            file.path[length] = '/';
            folders[depth].path_length = length + 1;
            enter_cluster(&d, &folders[depth++], load_little_endian(file.entry + ENTRY_CLUSTER, 2),
                          &budget);
        }
    }
}

static const char *read_st(const bt_file *image, const image_file *file, size_t offset,
                           uint8_t *bytes, size_t count)
{
    const disk d = lay_out(image);
    unsigned cluster = load_little_endian(file->entry + ENTRY_CLUSTER, 2);
    for (size_t at = 0; count; at += d.cluster_bytes, cluster = next_cluster(&d, cluster)) {
        const uint8_t *contents = cluster_at(&d, cluster);
        if (!contents || at > image->size)
            return "damaged or truncated: the file's clusters lead off the disk";
        if (offset - at >= d.cluster_bytes)
            continue;
        size_t part = (size_t)smaller(count, d.cluster_bytes - (offset - at));
        memcpy(bytes, contents + (offset - at), part);
        bytes += part;
        offset += part;
        count -= part;
    }
    return NULL;
}

/* ---- .msa ---- */

enum { MSA_MAGIC, MSA_SECTORS, MSA_LAST_SIDE, MSA_FIRST_TRACK, MSA_LAST_TRACK, MSA_WORDS };
enum { RUN_MARK = 0xE5, RUN_BYTES = 4 }; /* the mark, a byte, and how often it is repeated */

static size_t msa_word(const bt_file *file, size_t index)
{
    return load_big_endian(file->bytes + 2 * index, 2);
}

static bool is_msa(const bt_file *file)
{
    return file->size >= (size_t)2 * MSA_WORDS && msa_word(file, MSA_MAGIC) == 0x0E0F &&
           msa_word(file, MSA_SECTORS) - 1 < MOST_TRACK_SECTORS &&
           msa_word(file, MSA_LAST_SIDE) < 2 && msa_word(file, MSA_LAST_TRACK) < MOST_TRACKS &&
           msa_word(file, MSA_FIRST_TRACK) <= msa_word(file, MSA_LAST_TRACK);
}

/* A track that takes all of its bytes is not packed. */
static bool unpack_track(const uint8_t *packed, size_t size, uint8_t *track, size_t track_bytes)
{
    size_t done = 0;
    for (size_t at = 0; at < size;) {
        bool is_run = size != track_bytes && packed[at] == RUN_MARK;
        if (is_run && size - at < RUN_BYTES)
            return false;
        size_t count = is_run ? load_big_endian(packed + at + 2, 2) : 1;
        if (count > track_bytes - done)
            return false;
        memset(track + done, packed[at + is_run], count);
        done += count;
        at += is_run ? RUN_BYTES : 1;
    }
    return done == track_bytes;
}

static bool open_msa(file_reader *r, bt_file *file)
{
    size_t track_bytes = msa_word(file, MSA_SECTORS) * FAT_SECTOR_BYTES;
    size_t sides = msa_word(file, MSA_LAST_SIDE) + 1;
    size_t tracks = (msa_word(file, MSA_LAST_TRACK) + 1) * sides;
    uint8_t *bytes = bt_add_buffer(r, tracks * track_bytes);
    if (!bytes)
        return false;
    size_t at = (size_t)2 * MSA_WORDS;
    for (size_t track = msa_word(file, MSA_FIRST_TRACK) * sides; track < tracks; track++) {
        size_t size = at + 2 <= file->size ? load_big_endian(file->bytes + at, 2) : 0;
        if (at + 2 + size > file->size)
            return bt_refuse_file(r, file, "truncated: this .msa ends in track %zu", track / sides);
        if (!unpack_track(file->bytes + at + 2, size, bytes + track * track_bytes, track_bytes))
            return bt_refuse_file(r, file, "damaged: track %zu of this .msa does not unpack",
                                  track / sides);
        at += 2 + size;
    }
    *file = (bt_file){bytes, tracks * track_bytes, file->name};
    return is_st(file) || bt_refuse_file(r, file, "this disk has no files; it would need a drive");
}

const image_format bt_st_format = {is_st, NULL, list_st, read_st};
const image_format bt_msa_format = {is_msa, open_msa, list_st, read_st};
