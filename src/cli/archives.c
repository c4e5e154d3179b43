/* Takes a file out of an archive, one layer at a time, with libarchive; and serves the files beside
 * it to the guest. Nothing is written to disk. */
#include "cli.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#ifdef HAVE_ARCHIVE
#include <archive.h>
#include <archive_entry.h>
#include <zlib.h>
#define FILTER(name) ARCHIVE_FILTER_##name
#else
#define FILTER(name) 0
#endif

typedef struct {
    const char *name;
    size_t at;
    const char *magic;
    int filter; /* for what packs one nameless file */
} archive_kind;

/* libarchive's own guesses would take some ROMs for archives. */
static const archive_kind *find_kind(const bt_file *file)
{
    static const archive_kind kinds[] = {
        {"zip", 0, "PK\3\4", 0},
        {"zip", 0, "PK\5\6", 0},
        {"7z", 0, "7z\xBC\xAF\x27\x1C", 0},
        {"rar", 0, "Rar!\x1A\7", 0},
        {"lha", 2, "-lh5-", 0},
        {"lha", 2, "-lh0-", 0},
        {"tar", 257, "ustar", 0},
        {"gzip", 0, "\x1F\x8B\x08", FILTER(GZIP)},
        {"bzip2", 4, "1AY&SY", FILTER(BZIP2)},
        {"xz", 0, "\3757zXZ", FILTER(XZ)},
    };
    for (size_t i = 0; file->bytes && i < sizeof kinds / sizeof kinds[0]; i++)
        if (file->size >= kinds[i].at + strlen(kinds[i].magic) &&
            memcmp(file->bytes + kinds[i].at, kinds[i].magic, strlen(kinds[i].magic)) == 0)
            return &kinds[i];
    return NULL;
}

bool is_archive(const bt_file *file)
{
    return find_kind(file);
}

#ifndef HAVE_ARCHIVE

/* NOLINTNEXTLINE(readability-non-const-parameter) */
bool unpack(input_file *input, const bt_machine *machine, uint64_t *budget)
{
    (void)machine, (void)budget;
    return complain("%s: this is a %s archive, and this build has no libarchive; unpack it first",
                    input->name, find_kind(&input->file)->name);
}

bt_medium open_archive_medium(const input_file *input)
{
    (void)input;
    return (bt_medium){0};
}

void close_archive_medium(bt_medium *medium)
{
    (void)medium;
}

#else

enum { MOST_MEMBERS = 10000, NAMES_BYTES = 300 };

typedef struct {
    input_file *input;
    const archive_kind *kind;
    uint64_t *budget;
    struct archive *archive;
    struct archive_entry *entry;
    size_t entries;
    bool failed; /* and has complained */
} reader;

static bool fail(reader *r)
{
    const char *reason = r->archive ? archive_error_string(r->archive) : "out of memory";
    r->failed = true;
    if (r->entry && archive_entry_is_encrypted(r->entry))
        return complain("%s: this %s archive has a password; unpack it first", r->input->name,
                        r->kind->name);
    if (reason && strstr(reason, "nsupported ZIP compression"))
        return complain("%s: this zip archive is packed with %s, which cannot be read here; unpack "
                        "it first, with unzip or 7-Zip",
                        r->input->name, strstr(reason, "64") ? "Deflate64" : "a rare method");
    return complain("%s: this %s archive is damaged, truncated or of a rare kind: %s",
                    r->input->name, r->kind->name, reason ? reason : "it ends too soon");
}

static bool begin_with(reader *r, const char *options)
{
    archive_read_free(r->archive);
    r->entries = 0;
    r->entry = NULL;
    if (!(r->archive = archive_read_new()))
        return fail(r);
    if (r->kind->filter) {
        archive_read_support_format_raw(r->archive);
        archive_read_support_format_empty(r->archive);
        if (archive_read_append_filter(r->archive, r->kind->filter) != ARCHIVE_OK)
            return fail(r);
    } else {
        archive_read_support_format_zip(r->archive);
        archive_read_support_format_7zip(r->archive);
        archive_read_support_format_rar(r->archive);
        archive_read_support_format_rar5(r->archive);
        archive_read_support_format_lha(r->archive);
        archive_read_support_format_tar(r->archive);
        archive_read_set_options(r->archive, options);
    }
    const bt_file *file = &r->input->file;
    return archive_read_open_memory(r->archive, file->bytes, file->size) == ARCHIVE_OK || fail(r);
}

/* A zip need not say how its names are spelled. They are in UTF-8 if they can be, and otherwise in
 * code page 437, as Windows and DOS write them. */
static bool begin(reader *r)
{
    static const char utf_8[] = "zip:hdrcharset=UTF-8";
    int status = ARCHIVE_OK;
    if (strcmp(r->kind->name, "zip") == 0 && begin_with(r, utf_8))
        for (size_t i = 0; status == ARCHIVE_OK && i < MOST_MEMBERS; i++)
            status = archive_read_next_header(r->archive, &r->entry);
    return !r->failed && begin_with(r, status == ARCHIVE_WARN ? "zip:hdrcharset=CP437" : utf_8);
}

static const char *entry_name(const reader *r)
{
    const char *name = archive_entry_pathname(r->entry);
    name = name ? name : archive_entry_pathname_utf8(r->entry);
    return !name ? "?" : strncmp(name, "./", 2) == 0 ? name + 2 : name;
}

static const char *last_part(const char *name)
{
    const char *slash = strrchr(name, '/');
    return slash ? slash + 1 : name;
}

static bool spend(reader *r, uint64_t bytes)
{
    r->failed = bytes > *r->budget;
    *r->budget -= r->failed ? 0 : bytes;
    return !r->failed ||
           complain("%s: it unpacks to more than %d MB in all; unpack the one file first",
                    r->input->name, MOST_UNPACKED_BYTES >> 20);
}

static uint64_t stated_size(const reader *r)
{
    return archive_entry_size(r->entry) > 0 ? (uint64_t)archive_entry_size(r->entry) : 0;
}

/* Goes to the next file. Folders, links and the hidden files that a Mac adds do not count. */
static bool next(reader *r)
{
    while (!r->failed) {
        int status = archive_read_next_header(r->archive, &r->entry);
        if (status == ARCHIVE_EOF)
            return false;
        if (status < ARCHIVE_WARN)
            return r->entry = NULL, fail(r);
        if (++r->entries > MOST_MEMBERS)
            r->failed = !complain("%s: it holds more than %d files; unpack the one first",
                                  r->input->name, MOST_MEMBERS);
        /* To pass a file of a solid archive is to unpack it. */
        else if (strcmp(r->kind->name, "zip") != 0 && !spend(r, stated_size(r)))
            return false;
        else if (archive_entry_filetype(r->entry) == AE_IFREG && *last_part(entry_name(r)) != '.')
            return true;
    }
    return false;
}

/* The caller frees the bytes, whatever happens. */
static bool read_entry(reader *r, bt_file *file)
{
    *file = (bt_file){.name = r->input->name};
    for (size_t room = 0; stated_size(r) <= MOST_INPUT_BYTES && file->size <= MOST_INPUT_BYTES;) {
        if (file->size == room) {
            room = smaller(2 * room + (1 << 16), MOST_INPUT_BYTES + 1);
            uint8_t *larger = realloc((void *)file->bytes, room);
            if (!larger)
                return r->failed = true, complain("%s: out of memory", r->input->name);
            file->bytes = larger;
        }
        la_ssize_t count =
            archive_read_data(r->archive, (uint8_t *)file->bytes + file->size, room - file->size);
        if (count <= 0)
            return count == 0 || fail(r);
        if (!spend(r, (uint64_t)count))
            return false;
        file->size += (size_t)count;
    }
    r->failed = true;
    return complain("%s: it unpacks to a file larger than %d MB, so no program or ROM",
                    r->input->name, MOST_INPUT_MEGABYTES);
}

/* ---- Choosing ---- */

/* How well a file fits. The best must be the only one of its rank. */
enum {
    UNFIT,
    ANY_FILE,
    INNER_ARCHIVE,
    ANY_PROGRAM,
    FITS_MACHINE,
    NAMED_BY_END,
    NAMED,
    NAMED_EXACTLY
};

/* The member may go on after a colon, with a name inside this file. */
static bool is_named(const char *member, const char *name,
                     int (*compare)(const char *, const char *, size_t))
{
    size_t length = strlen(name);
    return compare(member, name, length) == 0 && (member[length] == '\0' || member[length] == ':');
}

static int rank_by_name(const char *member, const char *name)
{
    return is_named(member, name, strncmp)                  ? NAMED_EXACTLY
           : is_named(member, name, strncasecmp)            ? NAMED
           : is_named(member, last_part(name), strncasecmp) ? NAMED_BY_END
                                                            : UNFIT;
}

static int rank_by_contents(reader *r, const bt_machine *wanted)
{
    bt_file file;
    if (stated_size(r) > MOST_INPUT_BYTES)
        return ANY_FILE;
    bool is_read = read_entry(r, &file);
    const bt_machine *machine = is_read ? bt_machine_for(&file) : NULL;
    int rank = machine ? ANY_PROGRAM : is_read && is_archive(&file) ? INNER_ARCHIVE : ANY_FILE;
    free((void *)file.bytes);
    return machine && wanted && machine->kin == wanted->kin ? FITS_MACHINE : rank;
}

static void list_name(char names[NAMES_BYTES], const char *name)
{
    size_t used = strlen(names);
    if (snprintf(names + used, NAMES_BYTES - used, "%s%s", used ? ", " : "", name) >=
        (int)(NAMES_BYTES - used))
        memcpy(names + NAMES_BYTES - sizeof "...", "...", sizeof "...");
}

/* Returns the number of the entry to take, or complains and returns 0. */
static size_t choose(reader *r, const bt_machine *machine)
{
    const input_file *input = r->input;
    char names[NAMES_BYTES] = "";
    size_t chosen = 0;
    size_t count = 0;
    size_t rivals = 0;
    for (int best = UNFIT; next(r); count++) {
        list_name(names, entry_name(r));
        int rank = input->member ? rank_by_name(input->member, entry_name(r))
                                 : rank_by_contents(r, machine);
        rivals = rank > best ? 0 : rivals + (rank == best);
        chosen = rank > best ? r->entries : chosen;
        best = rank > best ? rank : best;
    }
    if (r->failed || (chosen && !rivals))
        return r->failed ? 0 : chosen;
    if (count == 0)
        complain("%s: this %s archive holds no file", input->name, r->kind->name);
    else if (input->member)
        complain("%s: this %s archive holds %s '%s'; it has %s", input->name, r->kind->name,
                 chosen ? "more than one" : "no", input->member, names);
    else
        complain("%s: this is a %s archive holding %zu files; name one as %s:FILE, of %s",
                 input->name, r->kind->name, count, input->name, names);
    return 0;
}

/* ---- Taking ---- */

/* libarchive does not check a gzip file's checksums, so zlib reads it once more for that. There may
 * be several streams in a row, and then padding. */
static bool is_sound_gzip(const bt_file *packed)
{
    enum { WITH_GZIP_HEADER = 16 };
    uint8_t dropped[1 << 14];
    z_stream stream = {.next_in = (uint8_t *)packed->bytes, .avail_in = (uInt)packed->size};
    int status = inflateInit2(&stream, MAX_WBITS + WITH_GZIP_HEADER);
    while (status == Z_OK && stream.total_out <= MOST_INPUT_BYTES) {
        stream.next_out = dropped;
        stream.avail_out = sizeof dropped;
        status = inflate(&stream, Z_NO_FLUSH);
        if (status == Z_STREAM_END && stream.avail_in >= 2 &&
            memcmp(stream.next_in, packed->bytes, 2) == 0)
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END;
}

static bool take_packed(reader *r, bt_file *file)
{
    if (!next(r))
        return !r->failed &&
               complain("%s: this %s archive is truncated or empty", r->input->name, r->kind->name);
    return read_entry(r, file) &&
           (r->kind->filter != ARCHIVE_FILTER_GZIP || is_sound_gzip(&r->input->file) ||
            complain("%s: this gzip archive is damaged: its checksum is wrong", r->input->name));
}

static bool take_member(reader *r, const bt_machine *machine, bt_file *file)
{
    input_file *input = r->input;
    size_t chosen = choose(r, machine);
    if (!chosen || !begin(r))
        return false;
    while (next(r) && r->entries < chosen)
        continue;
    if (r->failed || !read_entry(r, file))
        return false;
    const char *name = entry_name(r);
    size_t used = strlen(input->name);
    snprintf(input->name + used, sizeof input->name - used, ":%s", name);
    snprintf(input->folder, sizeof input->folder, "%.*s", (int)(last_part(name) - name), name);
    if (input->member) {
        input->member +=
            strlen(rank_by_name(input->member, name) > NAMED_BY_END ? name : last_part(name));
        input->member = *input->member ? input->member + 1 : NULL;
    }
    return true;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the reader spends it */
bool unpack(input_file *input, const bt_machine *machine, uint64_t *budget)
{
    reader r = {.input = input, .kind = find_kind(&input->file), .budget = budget};
    if (!r.kind)
        return complain("%s: this is no archive", input->name);
    bt_file file = {0};
    bool taken =
        begin(&r) && (r.kind->filter ? take_packed(&r, &file) : take_member(&r, machine, &file));
    archive_read_free(r.archive);
    free((void *)(r.kind->filter ? input->file.bytes : input->archive.bytes));
    if (!r.kind->filter)
        input->archive = input->file;
    input->file = file;
    return taken;
}

/* ---- As a medium ---- */

typedef struct {
    char *path;
    bt_file file; /* has no bytes if it could not be unpacked */
} neighbour;

typedef struct {
    input_file input; /* whose file is the archive */
    pthread_mutex_t lock;
    bool is_unpacked;
    size_t count;
    neighbour files[MOST_MEMBERS];
} neighbours;

/* A file that cannot be unpacked is complained of, and is the last that the guest sees. */
static void unpack_neighbours(neighbours *n)
{
    uint64_t budget = MOST_UNPACKED_BYTES;
    reader r = {.input = &n->input, .kind = find_kind(&n->input.file), .budget = &budget};
    size_t skipped = strlen(n->input.folder);
    for (bool goes_on = r.kind && begin(&r); goes_on && next(&r);) {
        if (strncmp(entry_name(&r), n->input.folder, skipped) != 0 ||
            stated_size(&r) > MOST_INPUT_BYTES)
            continue;
        neighbour *added = &n->files[n->count];
        if (!(added->path = strdup(entry_name(&r) + skipped)))
            break;
        n->count++;
        if ((goes_on = read_entry(&r, &added->file))) {
            void *fitted = realloc((void *)added->file.bytes, added->file.size + 1);
            added->file.bytes = fitted ? fitted : added->file.bytes;
        } else {
            free((void *)added->file.bytes);
            added->file = (bt_file){.size = (size_t)larger(stated_size(&r), 1)};
        }
    }
    archive_read_free(r.archive);
}

static const neighbours *unpacked(neighbours *n)
{
    pthread_mutex_lock(&n->lock);
    if (!n->is_unpacked)
        unpack_neighbours(n);
    n->is_unpacked = true;
    pthread_mutex_unlock(&n->lock);
    return n;
}

static void list_neighbours(void *context, bt_file_visit *visit, void *visitor)
{
    const neighbours *n = unpacked(context);
    for (size_t i = 0; i < n->count && visit(visitor, n->files[i].path, n->files[i].file.size);)
        i++;
}

static bool read_neighbour(void *context, const char *path, uint64_t offset, uint8_t *bytes,
                           size_t count)
{
    const neighbours *n = unpacked(context);
    for (size_t i = 0; i < n->count; i++) {
        const bt_file *file = &n->files[i].file;
        if (strcmp(n->files[i].path, path) == 0)
            return file->bytes && offset + count <= file->size &&
                   memcpy(bytes, file->bytes + offset, count);
    }
    return false;
}

bt_medium open_archive_medium(const input_file *input)
{
    neighbours *n = calloc(1, sizeof *n);
    if (n) {
        n->input = *input;
        n->input.file = input->archive;
        pthread_mutex_init(&n->lock, NULL);
    }
    return (bt_medium){n, list_neighbours, read_neighbour};
}

void close_archive_medium(bt_medium *medium)
{
    neighbours *n = medium->context;
    if (!n)
        return;
    for (size_t i = 0; i < n->count; i++) {
        free(n->files[i].path);
        free((void *)n->files[i].file.bytes);
    }
    pthread_mutex_destroy(&n->lock);
    free(n);
    medium->context = NULL;
}

#endif
