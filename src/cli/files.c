/* Reading input files, and writing output files without harm to what was there. */
#include "cli.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_INPUT_MEGABYTES = 64, MOST_INPUT_BYTES = MOST_INPUT_MEGABYTES << 20 };

/* Returns 0 or an errno. The size need not be known, so pipes work too. */
static int read_stream(FILE *stream, uint8_t **bytes, size_t *size)
{
    for (size_t room = 1 << 16;; room = bt_earlier(2 * room, MOST_INPUT_BYTES + 1)) {
        uint8_t *larger = realloc(*bytes, room);
        if (!larger)
            return ENOMEM;
        *bytes = larger;
        *size += fread(*bytes + *size, 1, room - *size, stream);
        if (ferror(stream))
            return errno;
        if (*size > MOST_INPUT_BYTES)
            return EFBIG;
        if (*size < room)
            return 0;
    }
}

bool read_file(const char *path, bt_file *file)
{
    *file = (bt_file){.name = path};
    if (!path)
        return true;
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return complain("%s: %s", path, strerror(errno));
    uint8_t *bytes = NULL;
    int error = read_stream(stream, &bytes, &file->size);
    fclose(stream);
    file->bytes = bytes;
    if (error == EFBIG)
        return complain("%s: larger than %d MB, so no program or ROM", path, MOST_INPUT_MEGABYTES);
    return error == 0 || complain("%s: %s", path, strerror(error));
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static bool append_file(bt_file *whole, const char *folder, const char *name)
{
    char path[4096];
    bt_file part;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    bool fine = read_file(path, &part) &&
                (whole->size + part.size <= MOST_INPUT_BYTES ||
                 complain("%s: larger than %d MB, so no ROM", folder, MOST_INPUT_MEGABYTES));
    uint8_t *bytes = fine ? realloc((void *)whole->bytes, whole->size + part.size + 1) : NULL;
    if (bytes && part.bytes) {
        memcpy(bytes + whole->size, part.bytes, part.size);
        whole->size += part.size;
    }
    whole->bytes = bytes ? bytes : whole->bytes;
    free_file(&part);
    return fine && (bytes || complain("out of memory"));
}

bool read_file_or_folder(const char *path, bt_file *file)
{
    struct dirent **entries;
    int count = path ? scandir(path, &entries, is_visible, alphasort) : -1;
    if (count < 0)
        return read_file(path, file);
    *file = (bt_file){.name = path};
    bool fine = count > 0 || complain("%s: the folder is empty", path);
    for (int i = 0; i < count; i++) {
        fine = fine && append_file(file, path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return fine;
}

void free_file(bt_file *file)
{
    free((void *)file->bytes);
    file->bytes = NULL;
}

/* Beside the file that it will replace, with that file's permissions or the usual ones. */
static FILE *open_draft(output_file *file, const struct stat *existing)
{
    static const char suffix[] = ".draft-XXXXXX";
    file->target = existing ? realpath(file->path, NULL) : strdup(file->path);
    size_t size = file->target ? strlen(file->target) + sizeof suffix : 0;
    char *name = size ? malloc(size) : NULL;
    if (!name)
        return NULL;
    snprintf(name, size, "%s%s", file->target, suffix);
    int descriptor = mkstemp(name);
    if (descriptor < 0) {
        free(name);
        return NULL;
    }
    file->draft = name;
    mode_t mask = umask(0);
    umask(mask);
    fchmod(descriptor, existing ? existing->st_mode & 0777 : 0666 & ~mask);
    return fdopen(descriptor, "wb");
}

bool open_output(output_file *file, const char *path)
{
    *file = (output_file){.path = path};
    if (!path)
        return true;
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    file->stream = exists && !S_ISREG(existing.st_mode)
                       ? fopen(path, "wb")
                       : open_draft(file, exists ? &existing : NULL);
    return file->stream || complain("%s: cannot write: %s", path, strerror(errno));
}

bool finish_output(output_file *file, bool written)
{
    if (!file->stream)
        return true;
    written = written && !ferror(file->stream);
    int error = written ? 0 : errno;
    if (fclose(file->stream) != 0 && written)
        error = errno, written = false;
    file->stream = NULL;
    if (written && file->draft && rename(file->draft, file->target) != 0)
        error = errno, written = false;
    if (!written)
        return complain("%s: cannot write: %s", file->path, strerror(error));
    free(file->draft);
    file->draft = NULL;
    return true;
}

void discard_output(output_file *file)
{
    if (file->stream)
        fclose(file->stream);
    if (file->draft)
        unlink(file->draft);
    free(file->draft);
    free(file->target);
    *file = (output_file){0};
}
