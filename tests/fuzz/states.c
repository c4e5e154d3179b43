/* Saved states with a valid checksum and any contents.
 *
 * A machine's target edits the fields of a state of its workload one at a time, keeps the edits
 * that are not refused, and runs what comes of them. "records" takes its input as all of a state's
 * body.
 */
#include "../support/forging.h"
#include "fuzz.h"

#include <beamtick/frontend.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const members[][2] = {{"atari-st", "tests/bench/atari-st.prg"},
                                         {"megadrive", "tests/bench/megadrive.bin"},
                                         {"neogeo", "docs/examples/neogeo/ground.bin"},
                                         {"c64", "tests/bench/c64.prg"},
                                         {"ps1", "tests/bench/ps1.exe"},
                                         {"records", NULL},
                                         {NULL, NULL}};

enum { MOST_STATE_BYTES = 3 << 20, MOST_EDITS = 12 };

static void ignore(void *context, const bt_event *event)
{
    (void)context;
    REQUIRE(event->source < BT_MOST_SOURCES);
}

/* Opening takes longer than all else, so the last member's board and first state are kept. */
static struct {
    size_t member, size;
    bt_board *board;
    uint8_t state[MOST_STATE_BYTES];
} kept;

static bt_board *busy_board(size_t member)
{
    char text[4096];
    if (kept.board && kept.member == member) {
        REQUIRE(bt_board_restore(kept.board, kept.state, kept.size, text));
        return kept.board;
    }
    snprintf(text, sizeof text, "%s/%s", SOURCE_DIR, members[member][1]);
    FILE *stream = fopen(text, "rb");
    REQUIRE(stream);
    bt_setup setup = {
        .program = {kept.state, fread(kept.state, 1, sizeof kept.state, stream), NULL}};
    fclose(stream);
    bt_board_destroy(kept.board);
    kept.board = bt_machine_open(bt_machine_find(members[member][0]), &setup, text);
    REQUIRE(kept.board);
    bt_board_run(kept.board, BT_NEVER, 8);
    bt_board_draw(kept.board);
    kept.member = member;
    kept.size = bt_board_state_size(kept.board);
    REQUIRE(bt_board_save(kept.board, kept.state, sizeof kept.state));
    return kept.board;
}

static uint64_t edited(uint64_t number, fuzz_input *input)
{
    unsigned way = (unsigned)take(input, 1);
    uint64_t bit = UINT64_C(1) << way % 64;
    switch (way / 64) {
    case 0:
        return number ^ bit;
    case 1:
        return way % 2 ? number + way % 64 : number - way % 64;
    case 2:
        return bit - 1;
    default:
        return ~take(input, way % 8);
    }
}

static void edit_fields(bt_board *board, fuzz_input *input)
{
    static uint8_t state[MOST_STATE_BYTES];
    static uint8_t *fields[MOST_STATE_FIELDS];
    char error[BT_ERROR_BYTES];
    REQUIRE(bt_board_save(board, state, sizeof state));
    size_t count = list_fields(state, kept.size, fields);
    for (unsigned i = 0; i < MOST_EDITS && input->size; i++) {
        state_record field = record_at(fields[take(input, 2) % count]);
        uint8_t *at = field.numbers + take(input, 1) % field.count * field.size;
        uint64_t number = get_little(at, field.size);
        put_little(at, field.size, edited(number, input));
        seal_state(state, kept.size);
        if (!bt_board_restore(board, state, kept.size, error))
            put_little(at, field.size, number);
    }
}

static void run_records(fuzz_input input)
{
    char error[BT_ERROR_BYTES];
    size_t size = STATE_HEADER_BYTES + input.size + STATE_CHECKSUM_BYTES;
    uint8_t *state = calloc(size, 1);
    REQUIRE(state);
    memcpy(state, "BTSTATE\x1A\1", sizeof "BTSTATE\x1A\1");
    if (input.size)
        memcpy(state + STATE_HEADER_BYTES, input.bytes, input.size);
    seal_state(state, size);
    bt_board_destroy(bt_machine_open(NULL, &(bt_setup){.state = {state, size, NULL}}, error));
    free(state);
}

static void run(size_t member, fuzz_input input)
{
    enum { PART_OF_A_SECOND = 50 };
    if (!members[member][1]) {
        run_records(input);
        return;
    }
    bt_board *board = busy_board(member);
    bt_time span = bt_board_configuration(board)->ticks_per_second / PART_OF_A_SECOND;
    unsigned ways = (unsigned)take(&input, 1);
    bt_board_listen(board, ways & 1 ? BT_ALL_EVENTS : 0, ignore, NULL);
    bt_board_run(board, bt_board_time(board) + span * take(&input, 2) / UINT16_MAX, BT_NEVER);
    edit_fields(board, &input);
    bt_board_step(board, bt_board_time(board) + span);
    bt_board_run(board, BT_NEVER, bt_board_frames(board) + 1 + (ways >> 7));
    REQUIRE(bt_board_status(board) != BT_MISBUILT);
}

static const char *member_name(size_t index)
{
    return members[index][0];
}

const fuzz_family state_family = {"state", member_name, run};
