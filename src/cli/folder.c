/* A folder of the host's as a guest's medium. Only plain files and folders count: no link is
 * followed, and names that start with a dot are not seen, so nothing outside can be reached. */
#include "cli.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_ENTRIES = 10000, MOST_FOLDERS = 1000 };

/* Opens `path` below `root` a part at a time, as O_NOFOLLOW heeds only the last. Or returns -1. */
static int open_below(const char *root, const char *path)
{
    int file = open(root, O_RDONLY | O_DIRECTORY);
    while (file >= 0 && *path) {
        char part[PATH_BYTES];
        size_t length = strcspn(path, "/");
        snprintf(part, sizeof part, "%.*s", (int)length, path);
        path += length + (path[length] == '/');
        int folder = file;
        file = *part == '.' ? -1 : openat(folder, part, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
        close(folder);
    }
    return file;
}

static bool read_below(void *root, const char *path, uint64_t offset, uint8_t *bytes, size_t count)
{
    struct stat status;
    int file = open_below(root, path);
    if (file < 0)
        return false;
    bool is_read = fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
                   pread(file, bytes, count, (off_t)offset) == (ssize_t)count;
    close(file);
    return is_read;
}

typedef struct {
    const char *root;
    bt_file_visit *visit;
    void *visitor;
    char *folders[MOST_FOLDERS]; /* found so far, each with a slash at its end */
    size_t folder_count, entry_count;
    bool is_done;
} listing;

static void list_entry(listing *l, const char *folder, const char *name)
{
    char path[PATH_BYTES];
    struct stat status;
    l->is_done = ++l->entry_count == MOST_ENTRIES;
    if (snprintf(path, sizeof path, "%s/%s%s", l->root, folder, name) >= PATH_BYTES - 1 ||
        lstat(path, &status) != 0)
        return;
    char *inner = path + strlen(l->root) + 1;
    if (S_ISREG(status.st_mode))
        l->is_done |= !l->visit(l->visitor, inner, (uint64_t)status.st_size);
    if (S_ISDIR(status.st_mode) && l->folder_count < MOST_FOLDERS) {
        memcpy(inner + strlen(inner), "/", sizeof "/");
        l->folders[l->folder_count] = strdup(inner);
        l->folder_count += l->folders[l->folder_count] != NULL;
    }
}

static void list_folder(listing *l, const char *folder)
{
    char path[2 * PATH_BYTES];
    struct dirent **entries;
    snprintf(path, sizeof path, "%s/%s", l->root, folder);
    int count = scan_folder(path, &entries);
    for (int i = 0; i < count; i++) {
        if (!l->is_done)
            list_entry(l, folder, entries[i]->d_name);
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
}

/* The nearest files come first, since a guest may have room for only some. */
static void list_below(void *root, bt_file_visit *visit, void *visitor)
{
    listing l = {.root = root, .visit = visit, .visitor = visitor};
    list_folder(&l, "");
    for (size_t i = 0; i < l.folder_count; i++) {
        if (!l.is_done)
            list_folder(&l, l.folders[i]);
        free(l.folders[i]);
    }
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int compare_names(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

int scan_folder(const char *path, struct dirent ***entries)
{
    return scandir(path, entries, is_visible, compare_names);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): a context is not const */
bt_medium folder_medium(char *root)
{
    return (bt_medium){root, list_below, read_below};
}
