/* Runs a program for 50 frames on the machine that it is for, and prints the state's hash. */
#include <beamtick/machine.h>

#include <inttypes.h>
#include <stdio.h>

int main(int count, char **words)
{
    static uint8_t bytes[1 << 22];
    FILE *file = count == 2 ? fopen(words[1], "rb") : NULL;
    if (!file) {
        fputs("give the path of a program\n", stderr);
        return 2;
    }
    bt_file program = {bytes, fread(bytes, 1, sizeof bytes, file), words[1]};
    fclose(file);

    char error[BT_ERROR_BYTES];
    bt_board *board =
        bt_machine_open(bt_machine_for(&program), &(bt_setup){.program = program}, error);
    if (!board) {
        fprintf(stderr, "%s\n", error);
        return 2;
    }
    bt_board_run(board, BT_NEVER, 50);
    printf("%016" PRIx64 "\n", bt_board_state_hash(board));
    bt_board_destroy(board);
    return 0;
}
