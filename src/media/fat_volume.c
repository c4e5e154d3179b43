/* A FAT16 disk that is made up from a medium's files. */
#include "fat_volume.h"

#include "reading.h"

enum {
    CLUSTER_BYTES = VOLUME_CLUSTER_SECTORS * FAT_SECTOR_BYTES,
    FREE_CLUSTERS = 512,
    END_OF_CHAIN = 0xFFFF,
    FIRST_OF_JANUARY_1980 = 0x0021,
    NAME_BYTES = ENTRY_FLAGS,
    ROOT_CLUSTER = 0 /* as an entry ".." has it */
};

static unsigned get(const uint8_t number[2])
{
    return load_little_endian(number, 2);
}

static void set(uint8_t number[2], size_t value)
{
    store_little_endian(number, 2, (uint32_t)value);
}

/* ---- Sectors ---- */

/* Where a sector is kept, from 1; or 0. The second FAT is the first again. */
static const uint8_t *place_of(const fat_volume *v, unsigned sector)
{
    bool is_in_second_fat = sector >= VOLUME_FAT + VOLUME_FAT_SECTORS && sector < VOLUME_ROOT;
    return v->places[is_in_second_fat ? sector - VOLUME_FAT_SECTORS : sector];
}

static bool is_kept(const fat_volume *v, unsigned sector)
{
    return sector < VOLUME_MOST_SECTORS && get(place_of(v, sector)) - 1 < VOLUME_MOST_KEPT_SECTORS;
}

/* The sector's bytes, to change; or NULL if there is no room. */
static uint8_t *keep(fat_volume *v, unsigned sector)
{
    if (!is_kept(v, sector)) {
        unsigned count = get(v->kept_count);
        if (sector >= VOLUME_MOST_SECTORS || count >= VOLUME_MOST_KEPT_SECTORS)
            return NULL;
        set(v->kept_count, count + 1);
        set((uint8_t *)place_of(v, sector), count + 1);
    }
    return v->kept[get(place_of(v, sector)) - 1];
}

bool bt_write_volume(fat_volume *volume, unsigned sector, const uint8_t bytes[FAT_SECTOR_BYTES])
{
    uint8_t *kept = keep(volume, sector);
    if (kept)
        memcpy(kept, bytes, FAT_SECTOR_BYTES);
    return kept;
}

static unsigned first_sector_of(unsigned cluster)
{
    return VOLUME_DATA + (cluster - FAT_FIRST_CLUSTER) * VOLUME_CLUSTER_SECTORS;
}

/* Whether a path keeps the promise of media.h, and fits in a volume_file. */
static bool is_safe_path(const char *path)
{
    size_t start = 0;
    size_t dots = 0;
    for (size_t i = 0; i < VOLUME_PATH_BYTES; i++) {
        dots += path[i] == '.';
        if (path[i] != '/' && path[i] != '\\' && path[i] != '\0')
            continue;
        if (path[i] == '\\' || dots == i - start)
            return false;
        if (path[i] == '\0')
            return true;
        start = i + 1;
        dots = 0;
    }
    return false;
}

const volume_file *bt_read_volume(const fat_volume *volume, const bt_medium *medium,
                                  unsigned sector, uint8_t bytes[FAT_SECTOR_BYTES])
{
    if (is_kept(volume, sector)) {
        memcpy(bytes, volume->kept[get(place_of(volume, sector)) - 1], FAT_SECTOR_BYTES);
        return NULL;
    }
    memset(bytes, 0, FAT_SECTOR_BYTES);
    for (size_t i = 0; i < smaller(get(volume->file_count), VOLUME_MOST_FILES); i++) {
        const volume_file *file = &volume->files[i];
        unsigned first = first_sector_of(get(file->first_cluster));
        uint64_t offset = (uint64_t)(sector - first) * FAT_SECTOR_BYTES;
        uint32_t size = load_little_endian(file->size, 4);
        if (sector < first || offset >= size)
            continue;
        size_t count = (size_t)smaller(size - offset, FAT_SECTOR_BYTES);
        bool is_read = medium && is_safe_path(file->path) &&
                       medium->read(medium->context, file->path, offset, bytes, count);
        return is_read ? NULL : file;
    }
    return NULL;
}

/* ---- Making the directories ---- */

typedef struct {
    fat_volume *volume;
    unsigned next_cluster;
} builder;

/* Room for this much more, beside what the guest is to have for itself. */
static bool has_room(const builder *b, uint64_t clusters, size_t kept_sectors)
{
    enum { SPARE_SECTORS = FREE_CLUSTERS * VOLUME_CLUSTER_SECTORS + VOLUME_FAT_SECTORS };
    return b->next_cluster + clusters + FREE_CLUSTERS <= VOLUME_MOST_CLUSTERS &&
           get(b->volume->kept_count) + kept_sectors + SPARE_SECTORS <= VOLUME_MOST_KEPT_SECTORS;
}

static uint8_t *link_of(const builder *b, unsigned cluster)
{
    return keep(b->volume, VOLUME_FAT + 2 * cluster / FAT_SECTOR_BYTES) +
           2 * cluster % FAT_SECTOR_BYTES;
}

/* Returns the first cluster, or 0 for an empty chain. */
static unsigned add_chain(builder *b, unsigned clusters)
{
    unsigned first = clusters ? b->next_cluster : 0;
    for (; clusters; clusters--, b->next_cluster++)
        set(link_of(b, b->next_cluster), clusters > 1 ? b->next_cluster + 1 : END_OF_CHAIN);
    return first;
}

static void shorten_part(const char *text, size_t length, uint8_t *part, size_t room)
{
    for (size_t i = 0; i < room; i++) {
        uint8_t c = i < length ? (uint8_t)text[i] : ' ';
        bool is_odd = i < length && (c <= ' ' || c > '~' || strchr(".*?:", c));
        part[i] = is_odd ? '_' : c >= 'a' && c <= 'z' ? (uint8_t)(c - 'a' + 'A') : c;
    }
}

/* Eight capitals and three: what is longer is cut, as TOS cuts a name that a program asks for. */
static void shorten(const char *text, size_t length, uint8_t name[NAME_BYTES])
{
    size_t dot = length;
    for (size_t i = 1; i < length; i++)
        dot = text[i] == '.' ? i : dot;
    size_t extension = (size_t)smaller(dot + 1, length);
    shorten_part(text, dot, name, ENTRY_EXTENSION);
    shorten_part(text + extension, length - extension, name + ENTRY_EXTENSION, 3);
}

/* The folder's entry with this name, or else an unused one. NULL if the root is full. */
static uint8_t *find_entry(builder *b, unsigned cluster, const uint8_t name[NAME_BYTES])
{
    for (;; cluster = get(link_of(b, cluster))) {
        bool is_root = cluster == ROOT_CLUSTER;
        unsigned first = is_root ? VOLUME_ROOT : first_sector_of(cluster);
        unsigned end = first + (is_root ? VOLUME_ROOT_SECTORS : VOLUME_CLUSTER_SECTORS);
        for (unsigned sector = first; sector < end; sector++) {
            uint8_t *entries = keep(b->volume, sector);
            for (uint8_t *entry = entries; entry < entries + FAT_SECTOR_BYTES; entry += ENTRY_BYTES)
                if (entry[0] == 0 || memcmp(entry, name, NAME_BYTES) == 0)
                    return entry;
        }
        if (is_root)
            return NULL;
        if (get(link_of(b, cluster)) == END_OF_CHAIN)
            set(link_of(b, cluster), add_chain(b, 1));
    }
}

static void fill_entry(uint8_t *entry, const void *name, uint8_t flags, unsigned cluster)
{
    memcpy(entry, name, NAME_BYTES);
    entry[ENTRY_FLAGS] = flags;
    set(entry + ENTRY_DATE, FIRST_OF_JANUARY_1980);
    set(entry + ENTRY_CLUSTER, cluster);
}

static void add_folder(builder *b, uint8_t *entry, const uint8_t *name, unsigned parent)
{
    unsigned cluster = add_chain(b, 1);
    uint8_t *entries = keep(b->volume, first_sector_of(cluster));
    fill_entry(entry, name, IS_FOLDER, cluster);
    fill_entry(entries, ".          ", IS_FOLDER, cluster);
    fill_entry(entries + ENTRY_BYTES, "..         ", IS_FOLDER, parent);
}

/* The unused entry for a file, once the folders on its path are there. Otherwise NULL. */
static uint8_t *make_way(builder *b, const char *path, uint8_t name[NAME_BYTES])
{
    for (unsigned folder = ROOT_CLUSTER;;) {
        size_t length = strcspn(path, "/");
        shorten(path, length, name);
        uint8_t *entry = find_entry(b, folder, name);
        if (!entry || !path[length])
            return entry && entry[0] == 0 ? entry : NULL;
        if (entry[0] == 0)
            add_folder(b, entry, name, folder);
        if (entry[ENTRY_FLAGS] != IS_FOLDER)
            return NULL;
        folder = get(entry + ENTRY_CLUSTER);
        path += length + 1;
    }
}

static bool add_file(void *context, const char *path, uint64_t size)
{
    builder *b = context;
    unsigned count = get(b->volume->file_count);
    uint64_t clusters = size / CLUSTER_BYTES + (size % CLUSTER_BYTES != 0);
    uint8_t name[NAME_BYTES];
    /* Each part of a path, of two bytes at least, may need a new folder and a longer old one. */
    bool fits = count < VOLUME_MOST_FILES && is_safe_path(path) &&
                has_room(b, clusters + strlen(path) + 1, strlen(path) + 1);
    uint8_t *entry = fits ? make_way(b, path, name) : NULL;
    if (entry) {
        volume_file *file = &b->volume->files[count++];
        fill_entry(entry, name, 0, add_chain(b, (unsigned)clusters));
        store_little_endian(entry + ENTRY_SIZE, 4, (uint32_t)size);
        memcpy(file->first_cluster, entry + ENTRY_CLUSTER, sizeof file->first_cluster);
        memcpy(file->size, entry + ENTRY_SIZE, sizeof file->size);
        memcpy(file->path, path, strlen(path) + 1);
        set(b->volume->file_count, count);
    }
    return count < VOLUME_MOST_FILES;
}

unsigned bt_mount_volume(fat_volume *volume, const bt_medium *medium)
{
    if (get(volume->cluster_count) == 0) {
        builder b = {volume, FAT_FIRST_CLUSTER};
        memset(volume, 0, sizeof *volume);
        if (medium)
            medium->list(medium->context, add_file, &b);
        set(volume->cluster_count, b.next_cluster + FREE_CLUSTERS);
    }
    return get(volume->cluster_count);
}
