#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Finds the folder in which a file that does not exist yet would be made. Returns its name there.
 */
static const char *find_folder(const char *path, struct stat *folder)
{
    char start[PATH_BYTES];
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    snprintf(start, sizeof start, "%.*s.", (int)(name - path), path);
    return stat(start, folder) == 0 ? name : NULL;
}

bool is_same_place(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (!a || !b)
        return false;
    if (stat(a, &first) != 0 || stat(b, &second) != 0) {
        const char *a_name = find_folder(a, &first);
        const char *b_name = find_folder(b, &second);
        if (!a_name || !b_name || strcmp(a_name, b_name) != 0)
            return false;
    } else if (!S_ISREG(first.st_mode)) {
        return false;
    }
    return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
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
    file->replaces = exists;
    if (exists && !S_ISREG(existing.st_mode))
        file->stream = fopen(path, "wb");
    else if (!exists || access(path, W_OK) == 0)
        file->stream = open_draft(file, exists ? &existing : NULL);
    return file->stream || complain("%s: cannot write: %s", path, strerror(errno));
}

bool finish_output(output_file *file, bool written)
{
    if (!file->stream)
        return true;
    written = written && fflush(file->stream) == 0 && !ferror(file->stream) &&
              (!file->draft || !file->replaces || fsync(fileno(file->stream)) == 0);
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

/* The size of the draft up to the last `separator` that leaves room for `end`; or 0. */
static off_t last_record_end(int descriptor, const char *separator, const char *end)
{
    char tail[4096];
    off_t size = lseek(descriptor, 0, SEEK_END);
    off_t first = size > (off_t)sizeof tail ? size - (off_t)sizeof tail : 0;
    ssize_t at = pread(descriptor, tail, sizeof tail, first);
    for (at -= (ssize_t)larger(strlen(separator), strlen(end)); at > 0; at--)
        if (memcmp(tail + at, separator, strlen(separator)) == 0)
            return first + at;
    return 0;
}

bool keep_part(output_file *file, bool is_whole, const char *separator, const char *end,
               char kept[PATH_BYTES])
{
    if (file->stream)
        is_whole &= fclose(file->stream) == 0;
    file->stream = NULL;
    int descriptor = file->draft ? open(file->draft, O_RDWR) : -1;
    if (descriptor < 0)
        return false;
    off_t size = is_whole ? 0 : last_record_end(descriptor, separator, end);
    is_whole |= size > 0 && pwrite(descriptor, end, strlen(end), size) == (ssize_t)strlen(end) &&
                ftruncate(descriptor, size + (off_t)strlen(end)) == 0;
    close(descriptor);
    const char *extension = strrchr(file->path, '.');
    snprintf(kept, PATH_BYTES, "%.*s%s%s", (int)(extension - file->path), file->path,
             file->replaces ? ".partial" : "", extension);
    return is_whole && !times_read(kept) && rename(file->draft, kept) == 0;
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
