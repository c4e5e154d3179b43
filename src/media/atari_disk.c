/* Takes a program out of an ST's floppy image: a .st, which is the sectors of a FAT12 disk, or a
 * .msa, which packs them track by track. With no name given it is the only program on the disk, or
 * the only one in its AUTO folder. */
#include "images.h"

enum { SECTOR_BYTES = 512, MOST_TRACKS = 86, MOST_TRACK_SECTORS = 40 };

/* ---- .st ---- */

enum {
    BOOT_SECTOR_BYTES = 11,
    BOOT_CLUSTER_SECTORS = 13,
    BOOT_RESERVED_SECTORS = 14,
    BOOT_FATS = 16,
    BOOT_ROOT_ENTRIES = 17,
    BOOT_FAT_SECTORS = 22
};
enum {
    ENTRY_EXTENSION = 8,
    ENTRY_FLAGS = 11,
    ENTRY_CLUSTER = 26,
    ENTRY_SIZE = 28,
    ENTRY_BYTES = 32
};
enum { DELETED = 0xE5, IS_LABEL = 0x08, IS_FOLDER = 0x10, FIRST_CLUSTER = 2, LAST_CLUSTER = 0xFEF };
enum { PROGRAM_MAGIC = 0x601A, MOST_FOLDERS = 256, PATH_BYTES = 128 };

typedef struct {
    const bt_file *file;
    size_t fat, root, data, cluster_bytes;
} disk;

static disk lay_out(const bt_file *file)
{
    const uint8_t *boot = file->bytes;
    disk d = {.file = file, .cluster_bytes = (size_t)boot[BOOT_CLUSTER_SECTORS] * SECTOR_BYTES};
    d.fat = bt_later(load_little_endian(boot + BOOT_RESERVED_SECTORS, 2), 1) * SECTOR_BYTES;
    d.root = d.fat + (size_t)boot[BOOT_FATS] * boot[BOOT_FAT_SECTORS] * SECTOR_BYTES;
    d.data = d.root + (size_t)load_little_endian(boot + BOOT_ROOT_ENTRIES, 2) * ENTRY_BYTES;
    return d;
}

static bool is_st(const bt_file *file)
{
    if (file->size < SECTOR_BYTES)
        return false;
    const uint8_t *boot = file->bytes;
    disk d = lay_out(file);
    return load_little_endian(boot + BOOT_SECTOR_BYTES, 2) == SECTOR_BYTES &&
           boot[BOOT_CLUSTER_SECTORS] - 1U < 8 && boot[BOOT_FATS] - 1U < 2 && d.root > d.fat &&
           d.data > d.root && d.data % SECTOR_BYTES == 0 && d.data <= file->size;
}

/* NULL if the image does not hold it, as for the mark that ends a chain. */
static const uint8_t *cluster_at(const disk *d, unsigned cluster)
{
    size_t at = d->data + (cluster - FIRST_CLUSTER) % LAST_CLUSTER * d->cluster_bytes;
    bool fits = at + d->cluster_bytes <= d->file->size;
    return cluster >= FIRST_CLUSTER && cluster <= LAST_CLUSTER && fits ? d->file->bytes + at : NULL;
}

static unsigned next_cluster(const disk *d, unsigned cluster)
{
    size_t at = d->fat + cluster * 3 / 2;
    return at + 2 > d->root ? 0
                            : load_little_endian(d->file->bytes + at, 2) >> cluster % 2 * 4 & 0xFFF;
}

typedef struct {
    char path[PATH_BYTES]; /* "" for the root, and otherwise with a slash at its end */
    unsigned cluster;
} folder;

typedef struct {
    disk disk;
    const char *wanted;
    folder folders[MOST_FOLDERS];
    size_t folder_count;
    member_list programs;
    /* Of those that fit the name, and of those that fit it best: whole paths, or those in AUTO. */
    const uint8_t *found[2];
    size_t counts[2];
} search;

static size_t append_name(char *path, size_t length, const uint8_t *name, size_t count)
{
    while (count && name[count - 1] == ' ')
        count--;
    for (size_t i = 0; i < count; i++)
        path[length++] = (char)(name[i] >= ' ' && name[i] <= '~' ? name[i] : '?');
    return length;
}

static void consider(search *s, const char *folder_path, const uint8_t *entry)
{
    char path[PATH_BYTES] = "";
    size_t start = strlen(folder_path);
    if (start + sizeof "FILENAME.EXT/" > PATH_BYTES)
        return;
    memcpy(path, folder_path, start + 1);
    size_t length = append_name(path, start, entry, ENTRY_EXTENSION);
    if (entry[ENTRY_EXTENSION] != ' ') {
        path[length] = '.';
        length = append_name(path, length + 1, entry + ENTRY_EXTENSION, 3);
    }
    unsigned cluster = load_little_endian(entry + ENTRY_CLUSTER, 2);
    const uint8_t *contents = cluster_at(&s->disk, cluster);
    if (entry[ENTRY_FLAGS] & IS_FOLDER) {
        path[length] = '/';
        if (s->folder_count < MOST_FOLDERS) {
            memcpy(s->folders[s->folder_count].path, path, PATH_BYTES);
            s->folders[s->folder_count++].cluster = cluster;
        }
    } else if (contents && load_big_endian(contents, 2) == PROGRAM_MAGIC) {
        bt_list_member(&s->programs, path);
        const bool fits[] = {!s->wanted || bt_is_member(path + start, s->wanted),
                             s->wanted ? bt_is_member(path, s->wanted)
                                       : strcmp(folder_path, "AUTO/") == 0};
        for (size_t i = 0; i < 2; i++) {
            s->found[i] = fits[i] ? entry : s->found[i];
            s->counts[i] += fits[i];
        }
    }
}

/* Returns false at the entry that ends a folder. */
static bool search_entries(search *s, const char *path, const uint8_t *entries, size_t size)
{
    for (const uint8_t *entry = entries; entry < entries + size; entry += ENTRY_BYTES) {
        if (entry[0] == 0)
            return false;
        if (entry[0] != DELETED && entry[0] != '.' && !(entry[ENTRY_FLAGS] & IS_LABEL))
            consider(s, path, entry);
    }
    return true;
}

static void search_disk(search *s)
{
    const disk *d = &s->disk;
    unsigned budget = LAST_CLUSTER; /* a damaged disk's chains may loop */
    search_entries(s, "", d->file->bytes + d->root, d->data - d->root);
    for (size_t i = 0; i < s->folder_count; i++)
        for (unsigned cluster = s->folders[i].cluster;
             budget && cluster_at(d, cluster) &&
             search_entries(s, s->folders[i].path, cluster_at(d, cluster), d->cluster_bytes);
             budget--)
            cluster = next_cluster(d, cluster);
}

static bool read_entry(unwrapping *u, const disk *d, const uint8_t *entry)
{
    bt_file *file = &u->setup.program;
    size_t size = load_little_endian(entry + ENTRY_SIZE, 4);
    uint8_t *bytes = bt_unwrap_buffer(u, bt_earlier(size, file->size));
    unsigned cluster = load_little_endian(entry + ENTRY_CLUSTER, 2);
    for (size_t done = 0; bytes && done < size; done += d->cluster_bytes) {
        const uint8_t *contents = cluster_at(d, cluster);
        if (!contents || size > file->size)
            return bt_refuse(u->order, file,
                             "damaged or truncated: the program's clusters lead off the disk");
        memcpy(bytes + done, contents, bt_earlier(size - done, d->cluster_bytes));
        cluster = next_cluster(d, cluster);
    }
    *file = (bt_file){bytes, size, file->name};
    return bytes;
}

static bool open_st(unwrapping *u)
{
    search *s = (search *)(void *)bt_unwrap_buffer(u, sizeof *s);
    if (!s)
        return false;
    s->disk = lay_out(&u->setup.program);
    s->wanted = u->setup.member;
    search_disk(s);
    const uint8_t *entry = s->counts[1] == 1 ? s->found[1] : s->counts[0] == 1 ? s->found[0] : NULL;
    return entry ? read_entry(u, &s->disk, entry) : bt_refuse_members(u, &s->programs);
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

static bool open_msa(unwrapping *u)
{
    bt_file *file = &u->setup.program;
    size_t track_bytes = msa_word(file, MSA_SECTORS) * SECTOR_BYTES;
    size_t sides = msa_word(file, MSA_LAST_SIDE) + 1;
    size_t tracks = (msa_word(file, MSA_LAST_TRACK) + 1) * sides;
    uint8_t *bytes = bt_unwrap_buffer(u, tracks * track_bytes);
    if (!bytes)
        return false;
    size_t at = (size_t)2 * MSA_WORDS;
    for (size_t track = msa_word(file, MSA_FIRST_TRACK) * sides; track < tracks; track++) {
        size_t size = at + 2 <= file->size ? load_big_endian(file->bytes + at, 2) : 0;
        if (at + 2 + size > file->size)
            return bt_refuse(u->order, file, "truncated: this .msa ends in track %zu",
                             track / sides);
        if (!unpack_track(file->bytes + at + 2, size, bytes + track * track_bytes, track_bytes))
            return bt_refuse(u->order, file, "damaged: track %zu of this .msa does not unpack",
                             track / sides);
        at += 2 + size;
    }
    *file = (bt_file){bytes, tracks * track_bytes, file->name};
    return is_st(file) ? open_st(u)
                       : bt_refuse(u->order, file, "this disk has no files; it would need a drive");
}

const image_format bt_st_format = {&bt_atari_st, is_st, open_st};
const image_format bt_msa_format = {&bt_atari_st, is_msa, open_msa};
