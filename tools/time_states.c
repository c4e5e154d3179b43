/* For the benchmark: saves or restores a busy C64 so many times. */
#include <beamtick/machine.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **words)
{
    static uint8_t program[1 << 16];
    static uint8_t state[1 << 18];
    char error[BT_ERROR_BYTES] = "usage: time_states FILE.prg save|restore TIMES";
    FILE *stream = count == 4 ? fopen(words[1], "rb") : NULL;
    bt_board *board = NULL;
    if (stream) {
        bt_setup setup = {
            .program = {program, fread(program, 1, sizeof program, stream), words[1]}};
        fclose(stream);
        board = bt_machine_open(bt_machine_find("c64"), &setup, error);
    }
    bool works = board && bt_board_run(board, 100003, BT_NEVER) == BT_RUNNING &&
                 bt_board_save(board, state, sizeof state);
    size_t size = works ? bt_board_state_size(board) : 0;
    for (long left = works ? strtol(words[3], NULL, 10) : 0; works && left > 0; left--)
        works = strcmp(words[2], "save") == 0 ? bt_board_save(board, state, size)
                                              : bt_board_restore(board, state, size, error);
    if (!works)
        fprintf(stderr, "%s\n", error);
    bt_board_destroy(board);
    return !works;
}
