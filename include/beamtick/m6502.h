/* NMOS 6502: all 256 opcodes, with every bus cycle and every interrupt poll on its true clock. It
 * is also the 6510's core; port6510.h has that chip's port.
 *
 * Pins: the 16-bit bus with R/W and SYNC; IRQ, NMI, RDY and RES.
 * Clock: all times are counts of cycles. Each cycle is one bus access.
 *
 *     bt_m6502 cpu;
 *     bt_m6502_init(&cpu, &(bt_m6502_config){.context = host, .read = read, .write = write});
 *     bt_m6502_run(&cpu, 1000); // stops before cycle 1000, inside an instruction if need be
 *     bt_m6502_set_pins(&cpu, BT_M6502_IRQ);
 *     bt_m6502_run(&cpu, 2000);
 *
 * Not modelled: the SO pin, and the junk that a reset leaves on the bus and in the registers when
 * it breaks off an instruction.
 */
#ifndef BEAMTICK_M6502_H
#define BEAMTICK_M6502_H

#include <beamtick/clock.h>
#include <beamtick/field.h>
#include <beamtick/look.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_M6502_PAGE_BYTES = 256, BT_M6502_PAGES = 256 };

/* The inputs that are low. */
enum { BT_M6502_IRQ = 1, BT_M6502_NMI = 2, BT_M6502_RDY = 4, BT_M6502_RES = 8 };

/* Plain memory, which the CPU reaches with no callback. Code in it runs many times as fast. */
typedef struct {
    const uint8_t *read[BT_M6502_PAGES]; /* a page's first byte, or NULL for the callback */
    uint8_t *write[BT_M6502_PAGES];
    /* Page 0 is RAM in this many of its last bytes: 256, or 254 on a 6510, whose entries above are
     * then NULL. `zero_page` is where address 0 would be. */
    unsigned zero_page_bytes;
    uint8_t *zero_page;
} bt_m6502_map;

typedef enum {
    BT_M6502_ENTRY_BEGINS, /* the first cycle of an IRQ's or NMI's entry, or of a BRK */
    BT_M6502_TAKES_IRQ,    /* the vector is chosen */
    BT_M6502_TAKES_NMI,
    BT_M6502_HANDLER_BEGINS, /* the first opcode after either is fetched */
    BT_M6502_RETURNED,       /* the first opcode after an RTI is fetched */
    BT_M6502_JAMMED          /* only a reset ends this */
} bt_m6502_notice;

typedef struct {
    void *context;
    /* Carry out each cycle that the map does not cover. Required. */
    uint8_t (*read)(void *context, bt_time clock, uint16_t address);
    void (*write)(void *context, bt_time clock, uint16_t address, uint8_t value);
    /* Gets each read that RDY makes the CPU repeat. If NULL, a stall takes no time to run. */
    void (*held_read)(void *context, bt_time clock, uint16_t address);
    /* Asks the host to set the pins for cycle `clock`: see bt_m6502_sync_at. May be NULL. */
    void (*sync)(void *context, bt_time clock);
    /* May be NULL. `clock` is that of a cycle that has begun. */
    void (*notice)(void *context, bt_time clock, bt_m6502_notice what);
} bt_m6502_config;

/* P has bit 5 set and bit 4 clear. Inside an instruction, they are as far as it has got. */
typedef struct {
    uint16_t pc;
    uint8_t a, x, y, s, p;
} bt_m6502_registers;

/* Private. What an instruction works on. The three addresses lie apart, or a compiler would join
 * their stores, and the next cycle's loads would wait for that. */
typedef struct {
    uint16_t pc;
    uint8_t a, x, y, s;
    uint16_t bus_address;
    uint8_t n, z; /* N is bit 7 of the one; Z is set if the other is 0 */
    uint8_t c, v, d, i;
    uint16_t address;
    uint8_t opcode;
    uint8_t step; /* bus steps done, the opcode's fetch among them */
    uint8_t data, cycle;
    bool held; /* RDY made the last step wait */
} bt_m6502_core;

/* Private. */
typedef struct {
    bt_m6502_core core;
    bt_time clock, until, sync_clock;
    uint32_t waits;
    uint16_t signals;
    uint8_t entry;
    const bt_m6502_map *map;
    bt_m6502_config config;
} bt_m6502;

extern const bt_field bt_m6502_fields[];

/* At clock 0, with the seven cycles of a reset to come and no map. */
void bt_m6502_init(bt_m6502 *cpu, const bt_m6502_config *config);

/* The host owns the map. It may change or replace it between runs and in any callback. */
void bt_m6502_set_map(bt_m6502 *cpu, const bt_m6502_map *map);

/* Runs every cycle before `until`. */
void bt_m6502_run(bt_m6502 *cpu, bt_time until);

/* From a callback: moves the end of the run. The cycle in progress is completed. */
void bt_m6502_run_until(bt_m6502 *cpu, bt_time until);

/* Has `sync` called once, before the first cycle at or after `clock`. */
void bt_m6502_sync_at(bt_m6502 *cpu, bt_time clock);

/* Sets which inputs are low. From `read` or `write`, that holds from the next cycle. */
void bt_m6502_set_pins(bt_m6502 *cpu, unsigned low);

/* From `read` or `write`: stretches the cycle, as a board that holds the clock would. Between runs
 * or from `sync`: puts off the next cycle by as much. */
void bt_m6502_stretch(bt_m6502 *cpu, uint32_t clocks);

/* Between runs: the CPU passes over so many cycles, in which it does not even look at its pins. */
void bt_m6502_delay(bt_m6502 *cpu, uint32_t clocks);

/* The cycle in progress, or between runs the next. */
bt_time bt_m6502_clock(const bt_m6502 *cpu);

/* Whether SYNC is high in that cycle: it fetches an opcode. */
bool bt_m6502_fetches_opcode(const bt_m6502 *cpu);

typedef enum {
    BT_M6502_GOES_ON, /* with an instruction, an entry or a stall */
    BT_M6502_STARTS_INSTRUCTION,
    BT_M6502_STARTS_HANDLER, /* the first instruction after an IRQ's or NMI's entry */
    BT_M6502_STARTS_ENTRY    /* or a reset */
} bt_m6502_activity;

/* Between runs: what the next cycle does. */
bt_m6502_activity bt_m6502_doing(const bt_m6502 *cpu);

/* All of it holds in `sync` too, and the clock and the address in any callback. BRK is a trap. */
bt_look bt_m6502_look(const bt_m6502 *cpu);

/* The opcode of the instruction in progress (0 in an entry), and how many of its cycles are done,
 * not counting those that RDY has repeated. Between instructions both are 0. */
uint8_t bt_m6502_opcode(const bt_m6502 *cpu);
unsigned bt_m6502_cycles_done(const bt_m6502 *cpu);

/* Between runs: the next cycle becomes cycle 0. Every time that the CPU holds moves with it, so
 * nothing changes that a program can see. */
void bt_m6502_restart_clock(bt_m6502 *cpu);

/* From `read`: the byte of the cycle before, for an open bus. An opcode's fetch finds 0, BRK. */
uint8_t bt_m6502_data_bus(const bt_m6502 *cpu);

bt_m6502_registers bt_m6502_get(const bt_m6502 *cpu);

/* Between runs: drops any instruction, entry or reset in progress, and goes on at registers->pc. */
void bt_m6502_set(bt_m6502 *cpu, const bt_m6502_registers *registers);

/* Between runs: sets all but PC, and lets whatever is in progress go on. */
void bt_m6502_change(bt_m6502 *cpu, const bt_m6502_registers *registers);

/* Writes the instruction that `bytes` begin, if they are at `address`. Returns its length. */
unsigned bt_m6502_disassemble(const uint8_t bytes[3], uint16_t address, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
