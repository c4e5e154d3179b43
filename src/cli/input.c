/* Reading input files: from a path, from standard input, or from inside archives. */
#include "cli.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_NESTING = 8 };

/* Returns 0 or an errno. The size need not be known, so pipes work too. */
static int read_stream(FILE *stream, uint8_t **bytes, size_t *size)
{
    for (size_t room = 1 << 16;; room = smaller(2 * room, MOST_INPUT_BYTES + 1)) {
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

/* ---- Which files have been read ---- */

typedef struct {
    dev_t device;
    ino_t inode;
} file_identity;

/* The command reads all of its inputs before it starts any thread. */
static file_identity *files_read;
static size_t files_read_count;

static bool note_reading(FILE *stream)
{
    struct stat status;
    if (fstat(fileno(stream), &status) != 0 || !S_ISREG(status.st_mode))
        return true;
    file_identity *longer = realloc(files_read, (files_read_count + 1) * sizeof *longer);
    if (!longer)
        return false;
    files_read = longer;
    files_read[files_read_count++] = (file_identity){status.st_dev, status.st_ino};
    return true;
}

size_t times_read(const char *path)
{
    struct stat status;
    size_t times = 0;
    for (size_t i = stat(path, &status) == 0 ? 0 : files_read_count; i < files_read_count; i++)
        times += files_read[i].device == status.st_dev && files_read[i].inode == status.st_ino;
    return times;
}

/* ---- Reading ---- */

static bool read_path(input_file *input, const char *path)
{
    bool is_standard = strcmp(path, "-") == 0;
    snprintf(input->name, sizeof input->name, "%s", is_standard ? "standard input" : path);
    if (is_standard && feof(stdin))
        return complain("only one file can come from standard input");
    if (is_standard && isatty(STDIN_FILENO))
        return complain("standard input is a terminal; pipe a file in, or name one");
    FILE *stream = is_standard ? stdin : fopen(path, "rb");
    if (!stream)
        return complain("%s: %s", path, strerror(errno));
    uint8_t *bytes = NULL;
    int error = note_reading(stream) ? read_stream(stream, &bytes, &input->file.size) : ENOMEM;
    if (!is_standard)
        fclose(stream);
    input->file.bytes = bytes;
    if (error == EFBIG)
        return complain("%s: larger than %d MB, so no program or ROM", input->name,
                        MOST_INPUT_MEGABYTES);
    return error == 0 || complain("%s: %s", input->name, strerror(error));
}

/* A path may itself have colons, so it is the longest start of `text` that names a file. */
static const char *split_member(const char *text, char path[PATH_BYTES])
{
    struct stat status;
    snprintf(path, PATH_BYTES, "%s", text);
    for (char *colon; stat(path, &status) != 0; *colon = '\0')
        if (!(colon = strrchr(path, ':')))
            return snprintf(path, PATH_BYTES, "%s", text), NULL;
    return text[strlen(path)] == ':' ? text + strlen(path) + 1 : NULL;
}

/* Standard input and other pipes have no folder. */
static void note_folder(input_file *input, const char *path)
{
    struct stat status;
    bool is_file = strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    char *whole = is_file ? realpath(path, NULL) : NULL;
    if (whole)
        snprintf(input->folder, sizeof input->folder, "%.*s",
                 (int)(strrchr(whole, '/') + 1 - whole), whole);
    free(whole);
}

bool read_program(const char *text, const bt_machine *machine, input_file *input)
{
    char path[PATH_BYTES];
    *input = (input_file){.file.name = input->name};
    if (!text)
        return true;
    input->member = split_member(text, path);
    if (!read_path(input, path))
        return false;
    note_folder(input, path);
    uint64_t budget = MOST_UNPACKED_BYTES;
    for (int depth = 0; is_archive(&input->file); depth++) {
        if (depth == MOST_NESTING)
            return complain("%s: archives are nested more than %d deep", path, MOST_NESTING);
        if (!unpack(input, machine, &budget))
            return false;
    }
    return true;
}

bool read_file(const char *text, input_file *input)
{
    return read_program(text, NULL, input) &&
           (!input->member ||
            complain("%s: this is no archive, so it holds no '%s'", input->name, input->member));
}

static bool append_file(bt_file *whole, const char *folder, const char *name)
{
    char path[PATH_BYTES];
    input_file part;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    bool fine = read_file(path, &part) &&
                (whole->size + part.file.size <= MOST_INPUT_BYTES ||
                 complain("%s: larger than %d MB, so no ROM", folder, MOST_INPUT_MEGABYTES));
    uint8_t *bytes = fine ? realloc((void *)whole->bytes, whole->size + part.file.size + 1) : NULL;
    if (bytes && part.file.bytes) {
        memcpy(bytes + whole->size, part.file.bytes, part.file.size);
        whole->size += part.file.size;
    }
    whole->bytes = bytes ? bytes : whole->bytes;
    free_file(&part);
    return fine && (bytes || complain("out of memory"));
}

bool read_file_or_folder(const char *text, input_file *input)
{
    struct dirent **entries;
    int count = text ? scan_folder(text, &entries) : -1;
    if (count < 0)
        return read_file(text, input);
    *input = (input_file){.file.name = text};
    bool fine = count > 0 || complain("%s: the folder is empty", text);
    for (int i = 0; i < count; i++) {
        fine = fine && append_file(&input->file, text, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return fine;
}

void free_file(input_file *input)
{
    free((void *)input->file.bytes);
    free((void *)input->archive.bytes);
    input->file.bytes = input->archive.bytes = NULL;
}

bool read_machine_files(const char *program, const char *firmware, const char *state,
                        const bt_machine *machine, machine_files *files, bt_setup *setup)
{
    if (!read_program(program, machine, &files->program) ||
        !read_file_or_folder(firmware, &files->firmware) || !read_file(state, &files->state))
        return false;
    setup->program = files->program.file;
    setup->member = files->program.member;
    setup->firmware = files->firmware.file;
    setup->state = files->state.file;
    if (files->program.archive.bytes)
        files->medium = open_archive_medium(&files->program);
    else if (*files->program.folder)
        files->medium = folder_medium(files->program.folder);
    setup->medium = files->medium.context ? &files->medium : NULL;
    return true;
}

void free_machine_files(machine_files *files)
{
    if (files->program.archive.bytes)
        close_archive_medium(&files->medium);
    free_file(&files->program);
    free_file(&files->firmware);
    free_file(&files->state);
}
