/* A list of the bus cycles that one instruction has made: when each started, counted from the start
 * of the instruction, and which refresh timers belong to its memory. From such a list, refresh.h
 * works out the instruction's waits after it has run.
 *
 * Keeping a list costs a handler next to nothing. Most instructions always make the same cycles, so
 * the compiler knows all of the list but the pages, and packs it only where a refresh is due. */
#ifndef BT_M68K_CYCLE_LIST_H
#define BT_M68K_CYCLE_LIST_H

#include "core.h"

/* Only cycles in the first LISTED_CLOCKS of an instruction are listed one by one. Two kinds of
 * instruction make later ones, and the list then says which kind of ending it has. */
enum { LISTED_CLOCKS = 48 };
enum {
    ALL_LISTED,
    LATE_PREFETCH,      /* a division: idle clocks, and then the prefetch */
    BLOCK_THEN_PREFETCH /* MOVEM: data cycles with no gap between them, and then the prefetch */
};

/* The list as two numbers, which fit in a host's registers. A cycle always starts in an even clock
 * n of its instruction, and has bits n and n + 1 of each number. */
typedef struct {
    /* Bit n is set for each cycle, and bit n + 1 too for a fetch. Above those come the ending and
     * the instruction's length in clocks. */
    uint64_t cycles;
    /* For each data cycle, a bit for each timer of its memory. Above those, the same for a block.
     */
    uint64_t data_timers;
} packed_cycles;

enum { A_CYCLE = 1, A_FETCH = 3, TIMER_MASK = 3, ENDING_MASK = 3, LENGTH_SHIFT = 56 };
#define EVEN_CLOCKS UINT64_C(0x555555555555)

_Static_assert(BT_REFRESH_TIMERS == 2, "a cycle has a bit for each timer");

/* All zeros is the empty list. */
typedef struct {
    uint64_t starts; /* as in packed_cycles.cycles */
    unsigned clocks, ending;
    unsigned accesses; /* to data; it stops counting at 2 */
    struct {
        const bt_m68k_page *page;
        uint64_t starts;
    } first, others; /* the first access to data, and all that follow it */
    uintptr_t block_timers;
} cycle_list;

INLINE void list_idle_clocks(cycle_list *list, unsigned clocks)
{
    list->clocks += clocks;
}

/* Returns bit n for the cycle, or 0 if it belongs to the ending. */
INLINE uint64_t list_cycle(cycle_list *list, unsigned kind)
{
    if (list->ending == ALL_LISTED && list->clocks >= LISTED_CLOCKS)
        list->ending = LATE_PREFETCH;
    uint64_t bit = list->ending == ALL_LISTED ? UINT64_C(1) << list->clocks : 0;
    list->starts |= bit * kind;
    list->clocks += BUS_CLOCKS;
    return bit;
}

INLINE void list_fetch(cycle_list *list)
{
    list_cycle(list, A_FETCH);
}

/* A list has room for two sets of timers, or for one in a block. An instruction whose data lies in
 * more kinds of memory than that must be run one cycle at a time. */
INLINE bool can_list_access(const cycle_list *list, const bt_m68k_page *page, bool in_block)
{
    if (in_block)
        return LIKELY(page->refresh == list->block_timers) || list->ending != BLOCK_THEN_PREFETCH;
    return list->accesses < 2 || page->refresh == list->others.page->refresh;
}

INLINE void list_access(cycle_list *list, const bt_m68k_page *page, unsigned size, bool in_block)
{
    if (in_block) {
        list->ending = BLOCK_THEN_PREFETCH;
        list->block_timers = page->refresh;
    }
    uint64_t bits = list_cycle(list, A_CYCLE);
    if (size == LONG)
        bits |= list_cycle(list, A_CYCLE);
    if (in_block)
        return;
    if (list->accesses == 0) {
        list->first.page = page;
        list->first.starts = bits;
    } else {
        list->others.page = list->accesses == 1 ? page : list->others.page;
        list->others.starts |= bits;
    }
    list->accesses += list->accesses < 2;
}

INLINE bool has_data_cycles(const cycle_list *list)
{
    return list->accesses > 0 || list->ending == BLOCK_THEN_PREFETCH;
}

INLINE packed_cycles pack_cycles(const cycle_list *list)
{
    return (packed_cycles){
        .cycles = list->starts | (uint64_t)list->ending << LISTED_CLOCKS |
                  (uint64_t)list->clocks << LENGTH_SHIFT,
        .data_timers = (list->accesses > 0 ? list->first.page->refresh * list->first.starts : 0) +
                       (list->accesses > 1 ? list->others.page->refresh * list->others.starts : 0) +
                       ((uint64_t)list->block_timers << LISTED_CLOCKS)};
}

INLINE unsigned ending_of(packed_cycles packed)
{
    return packed.cycles >> LISTED_CLOCKS & ENDING_MASK;
}

INLINE bt_time length_of(packed_cycles packed)
{
    return packed.cycles >> LENGTH_SHIFT;
}

/* The same as `data_timers`, for the fetches too, which go to memory that has `code_timers`. */
INLINE uint64_t timers_of_cycles(packed_cycles packed, uintptr_t code_timers)
{
    return packed.data_timers + (packed.cycles >> 1 & EVEN_CLOCKS) * code_timers;
}

#endif
