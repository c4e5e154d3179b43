/* Each loader and each image format. An input is a file, but for its last byte, which chooses the
 * machine's variant, the addresses and the member. Mutation keeps near the seeds of each target. */
#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    const char *boards; /* digits: see board_name */
} forms[] = {{"atari-st", "0"}, {"megadrive", "1"}, {"neogeo", "2"}, {"ps1", "4"},
             {"c64", "5"},      {"bare", "36"},     {"elf", "01234"}};

/* A .d64 is mostly empty, so an input may stand for one: its sectors are then those from the
 * directory's track on. */
enum { DIRECTORY_AT = 0x16500, D64_BYTES = 174848 };

static void check_error(const char *error)
{
    REQUIRE(*error);
    for (; *error; error++)
        REQUIRE(*error >= ' ' && *error <= '~');
}

static void run(size_t member, fuzz_input input)
{
    enum { AS_FIRMWARE = 1, WITH_ADDRESS, WITH_MEMBER, AS_D64, BRIEF_TICKS = 2000 };
    unsigned bits = (unsigned)take_last(&input, 1);
    unsigned way = bits % 8;
    const char *boards = forms[member].boards;
    const bt_machine *machine =
        choose_variant((size_t)(boards[bits / 8 % strlen(boards)] - '0'), bits >> 6);
    bt_setup setup = {.member = way == WITH_MEMBER ? "A" : NULL};
    if (way == WITH_ADDRESS) {
        setup.has_load_address = setup.has_start_address = true;
        setup.load_address = (uint32_t)take_last(&input, 4);
        setup.start_address = (uint32_t)take_last(&input, 4);
    }
    size_t gap = way == AS_D64 ? DIRECTORY_AT : 0;
    size_t size = bt_later(gap + input.size, gap ? D64_BYTES : 0);
    uint8_t *bytes = calloc(bt_later(size, 1), 1);
    REQUIRE(bytes);
    if (input.size)
        memcpy(bytes + gap, input.bytes, input.size);
    bt_file file = {bytes, size, "file"};
    *(way == AS_FIRMWARE ? &setup.firmware : &setup.program) = file;

    char error[BT_ERROR_BYTES];
    bt_machine_for(&file);
    bt_board *board = bt_machine_open(machine, &setup, error);
    free(bytes);
    if (board)
        REQUIRE(bt_board_run(board, BRIEF_TICKS, BT_NEVER) != BT_MISBUILT);
    else
        check_error(error);
    bt_board_destroy(board);
}

static const char *member_name(size_t index)
{
    return index < COUNT(forms) ? forms[index].name : NULL;
}

const fuzz_family file_family = {"file", member_name, run};
