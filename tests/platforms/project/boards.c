/* usage: boards (FILE OUT)...
 *
 * Each FILE is a program or a state, and has a thread of its own. That saves the board as OUT, in
 * mid-frame, and runs on to frame 50, drawing and listening. The hashes are then printed in order.
 */
#include <beamtick/machine.h>
#include <beamtick/summary.h>

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_BOARDS = 16, MOST_BYTES = 1 << 23, FRAMES = 50, SAVED_FRAME = 45, SAVED_CLOCK = 4321 };

typedef struct {
    const char *in, *out;
    pthread_t thread;
    uint8_t bytes[MOST_BYTES];
    bt_summary summary;
    uint64_t hash;
} task;

static void require(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "failed: %s\n", what);
        exit(1);
    }
}

static void *run(void *argument)
{
    task *t = argument;
    FILE *file = fopen(t->in, "rb");
    require(file, t->in);
    bt_file input = {t->bytes, fread(t->bytes, 1, MOST_BYTES, file), t->in};
    fclose(file);
    char label[BT_LABEL_BYTES], error[BT_ERROR_BYTES];
    bool is_state = bt_state_label(input.bytes, input.size, label, error);
    bt_setup setup = is_state ? (bt_setup){.state = input} : (bt_setup){.program = input};
    bt_board *board = bt_machine_open(bt_machine_for(&input), &setup, error);
    require(board, error);
    if (!is_state) {
        bt_board_run(board, BT_NEVER, SAVED_FRAME);
        bt_time ticks = (bt_time)SAVED_CLOCK * bt_board_configuration(board)->cpu_ticks;
        bt_board_run(board, bt_board_time(board) + ticks, BT_NEVER);
    }
    file = fopen(t->out, "wb");
    require(file && bt_board_save(board, t->bytes, MOST_BYTES) &&
                fwrite(t->bytes, bt_board_state_size(board), 1, file) && !fclose(file),
            t->out);
    bt_board_draw(board);
    bt_board_listen(board, BT_SUMMARY_EVENTS, bt_summary_add, &t->summary);
    bt_board_run(board, BT_NEVER, FRAMES);
    t->hash = bt_board_state_hash(board);
    bt_board_destroy(board);
    return NULL;
}

int main(int count, char **words)
{
    int boards = count / 2;
    task *tasks = calloc(MOST_BOARDS, sizeof *tasks);
    require(tasks && count % 2 && boards <= MOST_BOARDS, "the arguments");
    for (int i = 0; i < boards; i++) {
        tasks[i].in = words[1 + 2 * i];
        tasks[i].out = words[2 + 2 * i];
        require(!pthread_create(&tasks[i].thread, NULL, run, &tasks[i]), "a thread");
    }
    for (int i = 0; i < boards; i++) {
        pthread_join(tasks[i].thread, NULL);
        printf("%016" PRIx64 "\n", tasks[i].hash);
    }
    free(tasks);
    return 0;
}
