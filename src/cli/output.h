/* Writing output files without harm to what was there. */
#ifndef BT_CLI_OUTPUT_H
#define BT_CLI_OUTPUT_H

#include "cli.h"

/* Written under another name, so that what was at `path` stays until the new file is whole. */
typedef struct {
    const char *path;
    char *target, *draft; /* NULL for a pipe or a device, which is written in place */
    FILE *stream;
    bool replaces;
} output_file;

/* Whether writing to one path would replace what is written to the other. Either may be NULL. */
bool is_same_place(const char *a, const char *b);

/* These two complain on failure. A NULL path gives no stream, and finishing that succeeds.
 * `written` says whether the writer was content; if not, errno says why. */
bool open_output(output_file *file, const char *path);
bool finish_output(output_file *file, bool written);
void discard_output(output_file *file);

/* Keeps a file of records that was cut short: at its path, or if something is there beside that, as
 * NAME.partial.EXTENSION. Unless it is whole, `end` replaces all from its last `separator` on. */
bool keep_part(output_file *file, bool is_whole, const char *separator, const char *end,
               char kept[PATH_BYTES]);

#endif
