#include "polls.h"

#include "../core/core.h"

/* A read repeats a recent one if it comes soon after, and finds the same in the CPU's registers. */
enum { MOST_READS = 256, ENOUGH_REPEATS = 8, MOST_CLOCKS_APART = 1024 };

static uint64_t hash_registers(const bt_board *board)
{
    const bt_cpu_type *cpu = board->config.cpu;
    uint64_t hash = 0;
    for (unsigned i = 0; i < cpu->register_count; i++) {
        const char *name = cpu->register_names[i];
        bool counts_instructions = name[0] == 'r' && !name[1]; /* the Z80's R */
        if (!counts_instructions)
            hash = (hash + cpu->get(board->port, i)) * UINT64_C(0x9E3779B97F4A7C15);
    }
    return hash;
}

static void hear_read(void *context, const bt_access *read)
{
    poll_finder *f = context;
    if (f->reads && f->recent[(f->reads - 1) % RECENT_READS].tick == read->tick)
        return; /* several taps may hear one read */
    uint64_t registers = hash_registers(f->board);
    bt_time soon = (bt_time)MOST_CLOCKS_APART * f->board->config.cpu_ticks;
    bool repeats = false;
    for (unsigned i = 0; i < RECENT_READS && i < f->reads; i++)
        repeats |= f->recent[i].registers == registers && read->tick - f->recent[i].tick <= soon;
    f->recent[f->reads % RECENT_READS].registers = registers;
    f->recent[f->reads++ % RECENT_READS].tick = read->tick;
    f->repeats += repeats;
    f->has_found = f->repeats >= ENOUGH_REPEATS;
    if (f->has_found || f->reads == MOST_READS)
        bt_debug_stop_finding_polls(f);
}

/* What does not answer cannot be polled. If it is in some banks only, it may answer later. */
void bt_debug_find_polls(poll_finder *finder, bt_board *board)
{
    finder->board = board;
    for (const bt_unmodelled *u = board->unmodelled; u && u->part; u++) {
        bus_access read = {.address = u->first, .bytes = 1, .supervisor = true};
        bt_tap tap = {u->first, u->last - u->first + 1, BT_TAP_READ, u->banks, hear_read, finder};
        bt_tap_id id =
            u->banks || bt_core_decode(board, &read) ? bt_board_add_tap(board, &tap) : -1;
        if (id >= 0)
            finder->taps[finder->tap_count++] = id;
    }
}

void bt_debug_stop_finding_polls(poll_finder *finder)
{
    while (finder->tap_count)
        bt_board_remove_tap(finder->board, finder->taps[--finder->tap_count]);
}
