/* Motorola 68000: every bus cycle and every interrupt poll on its true clock.
 *
 * Pins: the 24-bit bus with function codes, DTACK, VPA and BERR; IPL0-2; RESET; E.
 * Clock: all times are counts of CPU clocks.
 *
 *     bt_m68k cpu;
 *     bt_m68k_init(&cpu, &(bt_m68k_config){.context = host, .cycle = host_cycle});
 *     bt_m68k_run(&cpu, 1000); // stops on clock 1000, inside an instruction if need be
 *     bt_m68k_set_ipl(&cpu, 1000, 4);
 *     bt_m68k_run(&cpu, 2000);
 *
 * A bus cycle is carried out whole on its first clock. The registers change when the last bus
 * cycle of an instruction has begun; until then they read as they were before it.
 *
 * Not modelled: the arbitration pins (see bt_m68k_yield_bus), HALT as an input, and bus retry.
 */
#ifndef BEAMTICK_M68K_H
#define BEAMTICK_M68K_H

#include <beamtick/clock.h>
#include <beamtick/field.h>
#include <beamtick/look.h>
#include <beamtick/refresh.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    BT_M68K_ADDRESS_MASK = 0xFFFFFF,
    BT_M68K_PAGE_BITS = 11,
    BT_M68K_PAGE_BYTES = 1 << BT_M68K_PAGE_BITS,
    BT_M68K_PAGES = (BT_M68K_ADDRESS_MASK + 1) >> BT_M68K_PAGE_BITS,
    BT_M68K_MAX_STEPS = 48
};

/* Plain memory, which the CPU reaches with no callback. Bytes are in the guest's order. */
typedef struct {
    const uint8_t *read; /* the page's first byte, or NULL to send reads to `cycle` */
    uint8_t *write;      /* the same pointer, or NULL to send writes to `cycle` */
    uintptr_t slot_mask; /* 0, 1 or 3: a cycle waits for a clock that has none of these bits */
    uintptr_t refresh;   /* a bit for each timer that refreshes the page */
} bt_m68k_page;

/* Bits of a function code. All three together mark an interrupt acknowledge. */
enum {
    BT_M68K_FC_DATA = 1,
    BT_M68K_FC_PROGRAM = 2,
    BT_M68K_FC_SUPERVISOR = 4,
    BT_M68K_FC_ACKNOWLEDGE = 7
};

typedef enum { BT_M68K_DTACK, BT_M68K_VPA, BT_M68K_BERR } bt_m68k_answer;

/* One bus cycle. The host fills in the last three fields where their defaults do not suit. */
typedef struct {
    bt_time start;
    uint32_t address; /* even; bits 3-1 hold the level in an acknowledge */
    uint8_t function_code;
    bool write;
    bool upper, lower;     /* UDS and LDS. A byte is written on both halves of `data`. */
    bool locked;           /* one half of TAS */
    int8_t other_half;     /* in the first cycle of a long operand, 2 or -2: where the next goes */
    uint16_t data;         /* a read finds the last prefetched word here, as on an open bus */
    bt_m68k_answer answer; /* VPA in an acknowledge asks for the autovector */
    int32_t waits;         /* clocks by which the answer is late. -1: VPA or BERR comes with AS. */
} bt_m68k_cycle;

typedef enum {
    BT_M68K_INSTRUCTION,
    BT_M68K_INTERRUPT, /* interrupt entry */
    BT_M68K_TRACE,     /* trace entry */
    BT_M68K_PRIVILEGE, /* entry of the privilege violation after a STOP that cleared S */
    BT_M68K_FAULT,     /* bus error or address error entry */
    BT_M68K_RESET,
    BT_M68K_JUMP, /* filling the prefetch queue for bt_m68k_jump */
    BT_M68K_STOPPED,
    BT_M68K_HALTED /* double fault */
} bt_m68k_activity;

typedef enum {
    BT_M68K_ENTRY_BEGINS,   /* an interrupt entry starts */
    BT_M68K_HANDLER_BEGINS, /* the first instruction after an interrupt entry or an RTE starts */
    BT_M68K_RETURNED,       /* an RTE has ended */
    BT_M68K_RESET_PULSE     /* the RESET instruction drives its pin */
} bt_m68k_notice;

typedef struct {
    void *context;
    /* Carries out each bus cycle that no page covers. Required. */
    void (*cycle)(void *context, bt_m68k_cycle *cycle);
    /* Tables of BT_M68K_PAGES entries, or NULL. The host owns them and may change entries
     * between runs and inside any callback. Code in pages runs many times as fast. */
    const bt_m68k_page *user_pages;
    const bt_m68k_page *supervisor_pages;
    /* Asks the host to report all IPL changes up to `clock`: see bt_m68k_sync_at. May be NULL. */
    void (*sync)(void *context, bt_time clock);
    /* May be NULL. `frame` is the address of the stack frame that an RTE took, else 0. */
    void (*notice)(void *context, bt_time clock, bt_m68k_notice what, uint32_t frame);
    /* E falls in this clock (0 to 9) and in every tenth one after it. */
    unsigned e_fall;
    /* Each must be valid, and first opens its window after one period. If there is any, no page
     * may have a slot_mask. */
    bt_refresh refresh[BT_REFRESH_TIMERS];
    bool drops_locked_writes; /* the write of TAS takes its time, and changes no page */
} bt_m68k_config;

typedef enum {
    BT_M68K_D0 = 0, /* to D0 + 7 */
    BT_M68K_A0 = 8, /* to A0 + 7, the stack pointer in use */
    BT_M68K_USP = 16,
    BT_M68K_SSP,
    BT_M68K_SR,
    BT_M68K_PC, /* the address of the instruction in IR */
    BT_M68K_IR, /* the prefetch queue: an opcode, and the word after it */
    BT_M68K_IRC,
    BT_M68K_FAULT_ADDRESS /* of the access that made the last bus error or address error */
} bt_m68k_register;

/* Private. What an instruction may change. */
typedef struct {
    uint32_t r[16]; /* D0-D7, A0-A7 */
    int64_t nz;     /* N: negative. Z: the low 32 bits are 0. */
    uint8_t v, c, x;
    uint16_t sr; /* the flags in it are brought up to date when a run ends */
    uint16_t ir, irc;
    uint32_t other_sp;
    uint32_t fetch_address;
} bt_m68k_registers;

/* Private. */
typedef struct {
    bt_m68k_registers registers;
    bt_time clock;       /* of the next step */
    bt_time until;       /* where the CPU next stops: the earlier of run_ends and master_stop */
    bt_time plain_until; /* no cycle before this meets `until`, a master or a refresh */
    bt_time sync_at;
    bt_time began;                            /* the first clock of the present activity */
    bt_time cycle_ends;                       /* see bt_m68k_bus_free */
    bt_time bus_returns;                      /* or 0, if the CPU has the bus */
    bt_time refresh_opens[BT_REFRESH_TIMERS]; /* where each timer's next window opens */
    uint8_t activity;
    uint8_t host_call;
    uint8_t polled_level; /* what the last poll let in, or 0 */
    uint8_t entry_level;  /* of the interrupt being entered */
    bool handler_is_next;
    bool has_returned;
    uint32_t return_frame;
    struct {
        bool active;
        uint8_t steps; /* bus cycles and polls done */
        uint16_t log[BT_M68K_MAX_STEPS];
    } cut;
    struct {
        bt_time changed_at;
        uint32_t history; /* a level in each 4 bits, from changed_at backwards */
        bool level7_edge;
    } ipl;
    struct {
        uint32_t address, pc;
        uint16_t status, opcode;
        uint8_t vector;
    } fault;
    struct {
        const bt_m68k_page *pages;
        bt_time end, deadlines[2], poll_clock;
        uintptr_t code_bias, code_first, code_last, code_slot_mask;
        uint32_t device_code[32]; /* where instructions lately needed the host */
        bool abandoned;
    } fast;
    struct {
        uintptr_t code_timers; /* a bit for each timer of the memory that code is fetched from */
        bt_time ignores_fetches[BT_REFRESH_TIMERS]; /* all but endless if so, and otherwise 0 */
        uint8_t any_cycle_timers;                   /* a bit for each timer with any_cycle */
    } refresh;
    bt_m68k_registers discarded; /* what the rest of an instruction works on once it is given up */
    bt_time run_ends, bus_sync_at;
    struct {
        bt_time from, until; /* 0 if there is none */
    } coming_master;
    bt_time master_stop; /* the earlier of bus_sync_at and coming_master.from */
    bt_m68k_config config;
} bt_m68k;

extern const bt_field bt_m68k_fields[];

/* Powers the CPU on at clock 0. It begins by reading the reset vectors. */
void bt_m68k_init(bt_m68k *cpu, const bt_m68k_config *config);

/* After the fields have been set from a saved state, each within its limit: works out what follows
 * from them. Returns false if they contradict each other. */
bool bt_m68k_resume(bt_m68k *cpu);

/* Carries out every step that starts before clock `until`. */
void bt_m68k_run(bt_m68k *cpu, bt_time until);

/* From a callback: moves the end of the present run. */
void bt_m68k_run_until(bt_m68k *cpu, bt_time until);

/* IPL is `level` (0 to 7) from `clock` on. Report changes in order of time, each before the CPU
 * runs past it or from the `sync` callback, and none beyond the CPU's next step. */
void bt_m68k_set_ipl(bt_m68k *cpu, bt_time clock, unsigned level);

/* Lets a host work out IPL lazily: the CPU calls `sync` before it samples IPL in `clock` or later.
 * The host should then name the next such clock, or BT_NEVER. */
void bt_m68k_sync_at(bt_m68k *cpu, bt_time clock);

/* From `cycle`: the wait of a cycle that starts in `clock`, to memory that `timers` refresh (a bit
 * for each). The host adds it to `waits`. For other cycles there is no need to call this. */
unsigned bt_m68k_refresh_wait(bt_m68k *cpu, bt_time clock, unsigned timers);

/* Another master has the bus from clock `from`, and no cycle starts from then until clock `until`.
 * The CPU goes on with what needs no bus, and calls `sync` on its return.
 *
 * From `cycle`, it holds for every cycle after that one. Otherwise call it in time: between runs
 * that have not gone past `from`, or from the `sync` that bt_m68k_sync_bus_at has asked for. Two
 * spans that are both still to come are joined into one. */
void bt_m68k_yield_bus(bt_m68k *cpu, bt_time from, bt_time until);

/* Between runs: if the last run ended inside a bus cycle, the clock after that cycle's last, when
 * another master can have the bus. Otherwise 0. From `cycle`: no later than that cycle's start. */
bt_time bt_m68k_bus_free(const bt_m68k *cpu);

/* For a master that may take the bus in `clock`: the CPU calls `sync` once, with that clock, before
 * any step that starts in it or later. This costs as much as ending a run there. */
void bt_m68k_sync_bus_at(bt_m68k *cpu, bt_time clock);

/* Between runs: the next step starts so much later, whether or not it needs the bus. */
void bt_m68k_delay(bt_m68k *cpu, uint32_t clocks);

/* The clock after the last one of `cycle`, given its answer and waits. */
bt_time bt_m68k_cycle_end(const bt_m68k *cpu, const bt_m68k_cycle *cycle);

uint32_t bt_m68k_get(const bt_m68k *cpu, bt_m68k_register which);

/* Call between runs. Setting PC leaves the prefetch queue alone: see bt_m68k_jump. */
void bt_m68k_set(bt_m68k *cpu, bt_m68k_register which, uint32_t value);

/* Between runs: drops what the CPU was doing and goes on at `address`, after 8 clocks of fetching.
 */
void bt_m68k_jump(bt_m68k *cpu, uint32_t address);

/* Between runs: drops what the CPU was doing and takes the instruction in IR next. */
void bt_m68k_restart(bt_m68k *cpu);

/* Between runs: drops what the CPU was doing and reads the reset vectors, as at power-on. */
void bt_m68k_reset(bt_m68k *cpu);

/* What the CPU is in the middle of or does next, and in `*start` the first clock of that. */
bt_m68k_activity bt_m68k_doing(const bt_m68k *cpu, bt_time *start);

/* The clock holds in `cycle` too, and the address in `notice`. The return is RTE; the traps are
 * TRAP and the opcodes of line A. */
bt_look bt_m68k_look(const bt_m68k *cpu);

/* Between runs: the first clock of the next step becomes clock 0. Every time that the CPU holds
 * moves with it, but a refresh window that is open opens anew. E and the slots of pages go by a
 * clock's number, so they may change their phase. */
void bt_m68k_restart_clock(bt_m68k *cpu);

/* Writes the instruction that `bytes` begin, if they are at `address`, as "move.w $10(a0), d0".
 * Returns its length, and reads no byte beyond that. No text is longer than 64 characters. */
unsigned bt_m68k_disassemble(const uint8_t bytes[10], uint32_t address, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
