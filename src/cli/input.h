/* Reading the user's files: input.c and archives.c. */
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
} input_file;

/* These read all of FILE, FILE:MEMBER or "-", and unpack it; or complain. NULL gives no file. Free
 * it either way. `machine`, which may be NULL, helps to choose among an archive's files. */
bool read_program(const char *text, const bt_machine *machine, input_file *input);
bool read_file(const char *text, input_file *input);
/* A folder gives the files in it, joined in the order of their names. */
bool read_file_or_folder(const char *text, input_file *input);
void free_file(input_file *input);

bool is_archive(const bt_file *file);

/* Replaces an archive with a file from inside it, or complains. `budget` counts bytes down. */
bool unpack(input_file *input, const bt_machine *machine, uint64_t *budget);

/* What a machine is opened with. */
typedef struct {
    input_file program, firmware, state;
} machine_files;

/* Reads the files at these paths, of which any may be NULL, and puts them in `setup`; or complains.
 * Start from all zeroes, and free them either way, once the boards that use them are gone. */
bool read_machine_files(const char *program, const char *firmware, const char *state,
                        const bt_machine *machine, machine_files *files, bt_setup *setup);
void free_machine_files(machine_files *files);

#endif
