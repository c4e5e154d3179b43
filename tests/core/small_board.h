/* A board with any of the four CPUs, whose program does the same on each, for ever: it reads the
 * byte at INPUT, writes one more to OUTPUT, and counts that turn in the byte at TURNS. */
#ifndef BT_TEST_SMALL_BOARD_H
#define BT_TEST_SMALL_BOARD_H

#include "testing.h"

#include <beamtick/frontend.h>
#include <beamtick/state.h>

enum { TURNS = 0x1000, INPUT = 0x4000, OUTPUT = 0x4001, SMALL_RAM_BYTES = 0x4000 };

typedef enum { M68K, M6502, Z80, R3000, CPU_KINDS } cpu_kind;

/* It has RAM, as memory 0, below INPUT. The test is to map something at INPUT and OUTPUT. */
bt_board *small_board(cpu_kind kind, uint32_t ticks_per_second, uint32_t cpu_ticks);

/* Maps a further memory there, and returns its bytes. */
uint8_t *add_shared_memory(bt_board *board);

/* What a tap or a listener has heard, up to the size of its list. */
enum { MOST_HEARD = 4096 };

typedef struct {
    bt_access list[MOST_HEARD];
    size_t count;
} heard_accesses;

typedef struct {
    bt_event list[MOST_HEARD];
    size_t count;
} heard_events;

void hear_access(void *heard, const bt_access *access);
void hear_event(void *heard, const bt_event *event);

/* Hands a saved state from one board to the other. Returns the error, or "". */
const char *hand_over(bt_board *from, bt_board *to);

/* Runs a board that `make` has built to `ticks` in one piece. Then runs two more in short slices,
 * and hands the state to and fro between them. The state must come out the same. */
void assert_relay_changes_nothing(bt_board *(*make)(void), bt_time ticks);

#endif
