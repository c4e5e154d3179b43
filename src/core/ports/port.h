/* A CPU port is the adapter between a board and one kind of CPU core. It is no I/O port. */
#ifndef BT_CORE_PORT_H
#define BT_CORE_PORT_H

#include <beamtick/board.h>
#include <beamtick/look.h>

/* A CPU between runs, as the trace and the breakpoints see it. */
typedef struct {
    bt_look next;
    uint32_t stack;
    unsigned masked_levels;
} cpu_view;

/* How the board drives one kind of CPU. Times are ticks. `port` is `size` zeroed bytes, which begin
 * with the CPU's own struct. */
struct bt_cpu_type {
    const char *name;
    size_t size, core_size; /* of the port, and of the CPU's own struct */
    const bt_field *fields;
    unsigned holding_levels; /* a bit for each input that stalls it */
    /* In a bus cycle only the clock holds: it is that on which the CPU's present step began. */
    cpu_view (*look)(const void *port);
    const char *const *register_names;
    unsigned register_count;
    unsigned status_register;
    uint32_t working_registers; /* a bit for each that an interrupt's handler has to keep */
    uint32_t (*get)(const void *port, unsigned index);
    void (*set)(void *port, unsigned index, uint32_t value);
    /* As bt_m68k_disassemble. `bytes` has BT_CODE_BYTES. */
    unsigned (*disassemble)(const uint8_t *bytes, uint32_t address, char *text, size_t size);
    unsigned address_bits;
    bool long_bus; /* four bytes wide, the byte at the lowest address being the low one */
    /* These say what is wrong with the settings that only this CPU reads, or return NULL. Either
     * may itself be NULL. */
    const char *(*check)(const bt_board_config *config);
    const char *(*check_region)(const bt_board_config *config, const bt_region *region);
    void (*init)(void *port, bt_board *board);
    /* As a chip's. Then, if the whole state is sound, the second finds what the trace needs to know
     * of the past. Either may be NULL. */
    bool (*resume)(void *port);
    void (*resume_trace)(void *port);
    void (*run)(void *port, bt_time until);
    /* For a CPU with steps that take no time: carries out the next alone. Otherwise NULL. */
    void (*step)(void *port);
    /* From inside `run`: moves its end. */
    void (*run_until)(void *port, bt_time until);
    /* Nothing happens on the board before `tick`. The CPU must call bt_core_advance before it looks
     * at its interrupt inputs as of that tick or later. */
    void (*quiet_until)(void *port, bt_time tick);
    /* `levels` has a bit for each level that is requested from `tick` on. */
    void (*set_requests)(void *port, bt_time tick, unsigned levels);
    /* A master has the bus from one tick to the other. The CPU has stopped at `from`, or is in a
     * bus cycle that a chip sees then or later. */
    void (*yield_bus)(void *port, bt_time from, bt_time until);
    /* At a master's event: the tick on which a bus cycle that the CPU is still in will end, or any
     * earlier tick if there is none. May be NULL. */
    bt_time (*cycle_end)(const void *port);
    /* Between runs: the next step starts so many of the CPU's clocks later. */
    void (*delay)(void *port, uint32_t clocks);
    /* What answers at these addresses has changed. */
    void (*remap)(void *port, uint32_t first, uint32_t last);
    /* The board is in another bank. If NULL, `remap` is told of each region that came or went. */
    void (*switch_bank)(void *port);
    /* Between runs: the CPU starts again as at power-on. May be NULL. */
    void (*reset)(void *port);
    /* Between instructions: the CPU's next clock is to be clock 0. */
    void (*restart_clock)(void *port);
};

/* The first CPU clock that starts at or after `tick`. */
static inline bt_time first_clock_from(bt_time tick, bt_time clock_ticks)
{
    return clock_ticks == 1 || tick == 0 ? tick : (tick - 1) / clock_ticks + 1;
}

/* How many CPU clocks start from one tick to just before the other. */
static inline uint32_t clocks_between(bt_time from, bt_time until, bt_time clock_ticks)
{
    return (uint32_t)(first_clock_from(until, clock_ticks) - first_clock_from(from, clock_ticks));
}

#endif
