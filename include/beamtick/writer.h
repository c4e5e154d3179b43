/* Writes a board's trace as text, in any of the four formats that docs/command.md describes.
 *
 *     bt_writer *writer = bt_writer_open(board, "my-machine", BT_CSV, write_text, file);
 *     bt_listener_id id = bt_board_add_listener(board, BT_ALL_EVENTS, bt_writer_add, writer);
 *     bt_board_run(board, BT_NEVER, 50);
 *     bt_board_remove_listener(board, id);
 *     bool is_whole = bt_writer_close(writer);
 *
 * The text does not depend on the locale.
 */
#ifndef BEAMTICK_WRITER_H
#define BEAMTICK_WRITER_H

#include <beamtick/board.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { BT_JSON_LINES, BT_CSV, BT_VCD, BT_PERFETTO } bt_trace_format;

/* Takes the next piece of text, which has no NUL at its end. Returns false if it could not, and is
 * then not called again. */
typedef bool bt_text_sink(void *context, const char *text, size_t length);

typedef struct bt_writer bt_writer;

/* Writes the trace's header, which names the `machine`. Returns NULL if there is no memory, or no
 * such format. */
bt_writer *bt_writer_open(const bt_board *board, const char *machine, bt_trace_format format,
                          bt_text_sink *sink, void *context);

/* Before the first event: writes only those of these frames. Still give it the earlier ones, from
 * which it learns how things stand as the first frame begins. */
void bt_writer_keep_to(bt_writer *writer, uint64_t first_frame, uint64_t last_frame);

/* A bt_listener, whose context is a bt_writer. It writes the kinds in BT_ALL_EVENTS, and the sink
 * has all of an event's text when it returns. Perfetto's slice for a handler comes at its end. */
void bt_writer_add(void *writer, const bt_event *event);

/* Writes the trace's end, and frees the writer. Returns whether the sink has taken everything. */
bool bt_writer_close(bt_writer *writer);

#ifdef __cplusplus
}
#endif

#endif
