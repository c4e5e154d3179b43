/* Files for a guest. A medium is the folder or archive that a program came from: it stays attached
 * while the board runs, so that the program can read the files beside it.
 *
 *     bt_medium folder = {.context = context, .list = list_files, .read = read_file};
 *     bt_board *board = bt_machine_open(
 *         bt_machine_find("atari-st"),
 *         &(bt_setup){.program = {bytes, size}, .firmware = tos, .medium = &folder}, error);
 *
 * A medium is only ever read. What a guest writes stays in the board, and in its saved states. A
 * state does not hold the medium's files, so attach it again to go on from one.
 *
 * A path has '/' between its parts, and none at its start. The library asks for none that has an
 * empty part, "." or "..", whatever a guest does or a state says.
 */
#ifndef BEAMTICK_MEDIA_H
#define BEAMTICK_MEDIA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const uint8_t *bytes; /* NULL if there is no such file. Needed only while the machine opens. */
    size_t size;
    const char *name; /* for error messages; may be NULL */
} bt_file;

/* Hears of one file. Returns false if it wants no more. */
typedef bool bt_file_visit(void *visitor, const char *path, uint64_t size);

/* Its functions are called during bt_board_run, and only once the guest looks for a file. */
typedef struct {
    void *context;
    /* Calls `visit` for each file, those in folders too. For runs to repeat, so must the order. */
    void (*list)(void *context, bt_file_visit *visit, void *visitor);
    /* Copies `count` bytes from `offset` on. Returns false, which stops the run, if it cannot. */
    bool (*read)(void *context, const char *path, uint64_t offset, uint8_t *bytes, size_t count);
} bt_medium;

#ifdef __cplusplus
}
#endif

#endif
