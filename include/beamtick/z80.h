/* Zilog Z80 (NMOS): every machine cycle and every interrupt sample on its true clock, with the
 * undocumented opcodes and flags.
 *
 * Pins: the 16-bit bus with M1, MREQ, IORQ and WAIT; INT, NMI, RESET, BUSREQ and BUSACK.
 * Clock: all times are counts of CPU clocks, which Zilog calls T-states.
 *
 *     bt_z80 cpu;
 *     bt_z80_init(&cpu, &(bt_z80_config){.context = host, .cycle = host_cycle});
 *     bt_z80_run(&cpu, 1000); // stops on clock 1000, inside an instruction if need be
 *     bt_z80_set_pins(&cpu, 1000, BT_Z80_INT);
 *     bt_z80_run(&cpu, 2000);
 *
 * An instruction is one to six machine cycles. Each is carried out whole on its first clock, and
 * samples the inputs in its last.
 *
 * Not modelled: the address on the bus during a refresh or an internal cycle, and a reset that
 * breaks off a machine cycle (it acts when that has ended).
 */
#ifndef BEAMTICK_Z80_H
#define BEAMTICK_Z80_H

#include <beamtick/clock.h>
#include <beamtick/field.h>
#include <beamtick/look.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_Z80_PAGE_BYTES = 256, BT_Z80_PAGES = 256 };

/* The inputs that are low. */
enum { BT_Z80_INT = 1, BT_Z80_NMI = 2, BT_Z80_BUSREQ = 4, BT_Z80_RESET = 8 };

/* Plain memory, which the CPU reaches with no callback and no wait state. */
typedef struct {
    const uint8_t *read[BT_Z80_PAGES]; /* a page's first byte, or NULL for the callback */
    uint8_t *write[BT_Z80_PAGES];
} bt_z80_map;

typedef enum {
    BT_Z80_FETCH, /* M1, of 4 clocks: reads an opcode or a prefix */
    BT_Z80_READ,  /* 3 clocks */
    BT_Z80_WRITE, /* 3 clocks */
    BT_Z80_IN,    /* 4 clocks */
    BT_Z80_OUT,   /* 4 clocks */
    /* 6 clocks: reads INT's vector, or in mode 0 an opcode. Each operand of that opcode is read
     * by a further acknowledge, of 3 clocks. */
    BT_Z80_ACKNOWLEDGE
} bt_z80_access;

/* One bus cycle. The host fills in the last two fields where their defaults do not suit. */
typedef struct {
    bt_time start; /* T1 */
    bt_z80_access access;
    uint16_t address;
    uint8_t data;   /* a read finds $FF here */
    uint32_t waits; /* clocks for which WAIT is low */
} bt_z80_cycle;

typedef enum {
    BT_Z80_ENTRY_BEGINS, /* INT is taken: its acknowledge starts */
    BT_Z80_NMI_ENTRY_BEGINS,
    BT_Z80_HANDLER_BEGINS, /* the first opcode after either entry is fetched */
    BT_Z80_RETURNED        /* RETI or RETN has ended, or a RET that took the latest entry's frame */
} bt_z80_notice;

typedef struct {
    void *context;
    /* Carries out each bus cycle that the map does not cover. Required. */
    void (*cycle)(void *context, bt_z80_cycle *cycle);
    /* Asks the host to report all changes of pins up to `clock`: see bt_z80_sync_at. May be NULL.
     */
    void (*sync)(void *context, bt_time clock);
    /* May be NULL. `frame` is where on the stack the return address goes, is, or was. */
    void (*notice)(void *context, bt_time clock, bt_z80_notice what, uint16_t frame);
} bt_z80_config;

typedef enum {
    BT_Z80_BC,
    BT_Z80_DE,
    BT_Z80_HL,
    BT_Z80_AF,
    BT_Z80_IX,
    BT_Z80_IY,
    BT_Z80_OTHER_BC, /* BC' */
    BT_Z80_OTHER_DE,
    BT_Z80_OTHER_HL,
    BT_Z80_OTHER_AF,
    BT_Z80_SP,
    BT_Z80_PC,
    BT_Z80_I,
    BT_Z80_R,
    BT_Z80_IM,
    BT_Z80_IFF1,
    BT_Z80_IFF2,
    /* What no instruction names, though a program can tell it from the flags or from an entry. */
    BT_Z80_WZ,           /* the address latch, also known as MEMPTR */
    BT_Z80_Q,            /* F if the last instruction worked out flags, or else 0 */
    BT_Z80_AFTER_EI,     /* 1 if the last instruction was EI */
    BT_Z80_AFTER_LD_A_IR /* 1 if it was LD A,I or LD A,R */
} bt_z80_register;

/* Private. */
typedef struct {
    bt_time clock; /* of the next machine cycle */
    bt_time deadline, until, sync_at;
    bt_time bus_returns;   /* no machine cycle starts before this */
    uint8_t registers[12]; /* B, C, D, E, H, L, F, A, then IX and IY with their high bytes first */
    uint8_t alternates[8];
    uint8_t q;
    bool just_enabled, just_restored, just_read_iff2; /* after EI, RETN, and LD A,I */
    uint16_t sp, pc, wz;
    uint8_t i, r, mode;
    bool iff1, iff2, halted;
    uint8_t prefix; /* $CB, $DD, $ED or $FD from its fetch to the instruction's end, or else 0 */
    uint8_t opcode;
    uint8_t step;          /* machine cycles done, from the opcode's fetch on */
    uint8_t data, operand; /* bytes that an instruction keeps from one cycle for a later one */
    uint8_t entry;         /* which kind of interrupt is being entered, or 0 */
    uint8_t pins, sampled; /* the inputs now, and in the last clock of the last machine cycle */
    bool handler_is_next, has_returned;
    bool has_frame; /* the latest entry's return address is still at `frame` */
    uint16_t frame;
    const bt_z80_map *map;
    bt_z80_config config;
} bt_z80;

extern const bt_field bt_z80_fields[];

/* Powers the CPU on, with no map. It fetches from address 0 in clock 0. */
void bt_z80_init(bt_z80 *cpu, const bt_z80_config *config);

/* After the fields have been set from a saved state, each within its limit: returns false if they
 * contradict each other. */
bool bt_z80_resume(bt_z80 *cpu);

/* The host owns the map. It may change or replace it between runs and in any callback. */
void bt_z80_set_map(bt_z80 *cpu, const bt_z80_map *map);

/* Carries out every machine cycle that starts before clock `until`. A HALT, or a jump to itself,
 * takes no time to run if the map covers it. Nor does a CPU that is held by BUSREQ or RESET. */
void bt_z80_run(bt_z80 *cpu, bt_time until);

/* From a callback: moves the end of the present run. */
void bt_z80_run_until(bt_z80 *cpu, bt_time until);

/* Says which inputs are low from `clock` on. Report changes in order of time, each before the CPU
 * runs past it or from a callback, and none beyond the start of the CPU's next machine cycle. What
 * is reported for clock 0 has held since before power-on. */
void bt_z80_set_pins(bt_z80 *cpu, bt_time clock, unsigned low);

/* Lets a host work out the pins lazily: the CPU calls `sync` once, before the first machine cycle
 * that starts in `clock` or later. The host should then name the next such clock. */
void bt_z80_sync_at(bt_z80 *cpu, bt_time clock);

/* Between runs or from any callback: another master has the bus, and no further machine cycle
 * starts before clock `until`. This stands in for BUSREQ where the end is known in advance. */
void bt_z80_yield_bus(bt_z80 *cpu, bt_time until);

/* Between runs: the last machine cycle lasts so much longer, as if WAIT had been low. */
void bt_z80_delay(bt_z80 *cpu, uint32_t clocks);

/* Whether BUSACK is low in `clock`, which is where the last run ended. */
bool bt_z80_grants_bus(const bt_z80 *cpu, bt_time clock);

/* Inside an instruction, the registers are as far as it has got. Unknown ones read as 0. */
uint16_t bt_z80_get(const bt_z80 *cpu, bt_z80_register which);

/* Between runs. Setting PC drops any instruction, entry or HALT in progress. */
void bt_z80_set(bt_z80 *cpu, bt_z80_register which, uint16_t value);

/* All of it holds in `sync` and `notice` too. A plain RET counts as a return if it takes the latest
 * entry's frame. */
bt_look bt_z80_look(const bt_z80 *cpu);

/* Between runs: the first clock of the next machine cycle becomes clock 0. Every time that the CPU
 * holds moves with it, so nothing changes that a program can see. */
void bt_z80_restart_clock(bt_z80 *cpu);

/* Writes the instruction that `bytes` begin, if they are at `address`, in Zilog's syntax. Returns
 * its length. */
unsigned bt_z80_disassemble(const uint8_t bytes[4], uint16_t address, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
