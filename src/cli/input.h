/* Reading the user's files: input.c, archives.c and folder.c. */
#ifndef BT_CLI_INPUT_H
#define BT_CLI_INPUT_H

#include <beamtick/machine.h>

enum { PATH_BYTES = 4096 };

enum {
    MOST_INPUT_MEGABYTES = 64,
    MOST_INPUT_BYTES = MOST_INPUT_MEGABYTES << 20,
    MOST_UNPACKED_BYTES = 256 << 20
};

typedef struct {
    bt_file file;
    const char *member; /* what is left of FILE:MEMBER once the archives are open; or NULL */
    char name[PATH_BYTES];
    /* Where the files beside it are: in a folder of the archive that it came from, which is "" or
     * ends with a slash; or else in a folder of the host's, which is "" if there is none. */
    bt_file archive;
    char folder[PATH_BYTES];
} input_file;

/* These read all of FILE, FILE:MEMBER or "-", and unpack it; or complain. NULL gives no file. Free
 * it either way. `machine`, which may be NULL, helps to choose among an archive's files. */
bool read_program(const char *text, const bt_machine *machine, input_file *input);
bool read_file(const char *text, input_file *input);
/* A folder gives the files in it, joined in the order of their names. */
bool read_file_or_folder(const char *text, input_file *input);
void free_file(input_file *input);

/* How often those have read the file at this path, by whatever name or as an archive. */
size_t times_read(const char *path);

bool is_archive(const bt_file *file);

/* Replaces an archive with a file from inside it, or complains. `budget` counts bytes down. */
bool unpack(input_file *input, const bt_machine *machine, uint64_t *budget);

/* The files that are beside `input` in its archive. They are unpacked when they are first asked
 * for, from any thread. If there is no memory, the medium has no context. */
bt_medium open_archive_medium(const input_file *input);
void close_archive_medium(bt_medium *medium);

/* The files in and below a folder, whose name must outlive the medium. */
bt_medium folder_medium(char *root);

/* As scandir, for the names that start with no dot, in the order of their bytes. */
struct dirent;
int scan_folder(const char *path, struct dirent ***entries);

/* What a machine is opened with. It must stay where it is. */
typedef struct {
    input_file program, firmware, state;
    bt_medium medium;
} machine_files;

/* Reads the files at these paths, of which any may be NULL, and puts them in `setup`; or complains.
 * Start from all zeroes, and free them either way, once the boards that use them are gone. */
bool read_machine_files(const char *program, const char *firmware, const char *state,
                        const bt_machine *machine, machine_files *files, bt_setup *setup);
void free_machine_files(machine_files *files);

#endif
