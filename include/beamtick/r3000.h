/* The PlayStation's R3000A: MIPS I with both delay slots, COP0, the instruction cache, the write
 * queue and the multiplier's stalls. It is little-endian and has no TLB.
 *
 * Pins: a 32-bit bus with a bus error; six interrupt inputs.
 * Clock: all times are counts of CPU clocks.
 *
 *     bt_r3000 cpu;
 *     bt_r3000_init(&cpu, &(bt_r3000_config){.context = host, .cycle = host_cycle});
 *     bt_r3000_run(&cpu, 1000); // stops on clock 1000, inside an instruction if need be
 *     bt_r3000_set_interrupts(&cpu, 1 << 0);
 *     bt_r3000_run(&cpu, 2000);
 *
 * An instruction has up to three steps: its fetch, if that misses the cache; a wait for the write
 * queue, the multiplier or the geometry coprocessor; and its work, with any load or store. Each is
 * carried out whole on its first clock. docs/r3000.md gives what each costs, and how sure that is.
 *
 * Not modelled: the geometry coprocessor's arithmetic, hardware breakpoints, and swapped caches.
 */
#ifndef BEAMTICK_R3000_H
#define BEAMTICK_R3000_H

#include <beamtick/clock.h>
#include <beamtick/field.h>
#include <beamtick/look.h>

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    BT_R3000_PAGE_BITS = 16,
    BT_R3000_PAGE_BYTES = 1 << BT_R3000_PAGE_BITS,
    BT_R3000_PAGES = 1 << (32 - BT_R3000_PAGE_BITS),
    BT_R3000_CACHE_WORDS = 1024,
    BT_R3000_QUEUE_ENTRIES = 4
};

/* Plain memory, which the CPU reaches with no callback. Bytes are in the guest's order. */
typedef struct {
    uint8_t *bytes;
    uint32_t readable, writable; /* so many bytes from the page's start: multiples of 16 */
    uint16_t waits;              /* a load takes one clock and this many more */
    bool scratchpad;             /* no instruction is fetched from it, and no store queued */
    /* For a host that watches accesses: the memory has so many bytes, if that is more than
     * `readable`. Loads and stores beyond the counts go to `cycle`, and take the same time. */
    uint32_t size;
} bt_r3000_page;

/* One access, of 1 to 4 bytes within an aligned word. The host fills in the last three fields. */
typedef struct {
    bt_time start;
    uint32_t address; /* as the program gave it, with its segment's bits */
    uint8_t bytes;
    bool write, fetch;
    /* The whole bus, on which the byte at `address` is in lane `address % 4`. The other lanes of a
     * store hold the rest of the source register. */
    uint32_t data;
    uint32_t waits; /* a load from this address takes one clock and this many more */
    bool error;
} bt_r3000_cycle;

typedef enum {
    BT_R3000_ENTRY_BEGINS,   /* an interrupt is taken; EPC and CAUSE are set */
    BT_R3000_HANDLER_BEGINS, /* the fetch from the vector starts, after an interrupt */
    BT_R3000_RETURNED        /* an RFE has ended, of whatever exception */
} bt_r3000_notice;

typedef struct {
    void *context;
    /* Carries out each access that no page covers. Required. */
    void (*cycle)(void *context, bt_r3000_cycle *cycle);
    /* A table of BT_R3000_PAGES entries by the program's address, or NULL. The host owns it and may
     * change entries between runs and inside any callback. */
    const bt_r3000_page *pages;
    /* Asks the host to report its interrupts as of `clock`: see bt_r3000_sync_at. May be NULL. */
    void (*sync)(void *context, bt_time clock);
    /* May be NULL. `depth` counts exceptions less RFEs: a return has that of its entry. */
    void (*notice)(void *context, bt_time clock, bt_r3000_notice what, uint32_t depth);
} bt_r3000_config;

typedef enum {
    BT_R3000_R0 = 0,    /* to R0 + 31 */
    BT_R3000_COP0 = 32, /* to COP0 + 15 */
    BT_R3000_TAR = BT_R3000_COP0 + 6,
    BT_R3000_BAD_ADDRESS = BT_R3000_COP0 + 8,
    BT_R3000_SR = BT_R3000_COP0 + 12,
    BT_R3000_CAUSE,
    BT_R3000_EPC,
    BT_R3000_PRID,
    BT_R3000_HI,
    BT_R3000_LO,
    BT_R3000_PC,           /* the instruction that is under way, or next */
    BT_R3000_CACHE_CONTROL /* also at address $FFFE0130 */
} bt_r3000_register;

/* What the last instruction has left for the one at PC. Members that do not apply are 0. */
typedef struct {
    bool in_branch_slot, branch_taken;
    uint32_t branch_target;
    bool in_load_slot;
    uint8_t load_register;
    uint32_t load_value;
} bt_r3000_slots;

/* Private. An instruction, taken apart. */
typedef struct {
    uint32_t address;
    uint8_t operation, rs, rt, rd;
    uint32_t constant;
    uint32_t uses; /* a bit for each general register that it reads or writes */
} bt_r3000_decoded;

/* Private. */
typedef struct {
    uint32_t r[33]; /* the last takes what is written to r0 */
    uint32_t pc, next_pc, hi, lo;
    uint32_t cop0[16], gte[64];
    bt_time clock; /* of the next step */
    bt_time until, sync_at, deadline;
    bt_time product_ready, gte_ready;
    struct {
        uint32_t slot, after; /* `pc` and `next_pc` while its slot runs */
        uint32_t target;
        bool taken;
    } branch; /* the last one */
    struct {
        uint32_t value;
        uint32_t target_bit; /* derived */
        uint8_t target;
        uint8_t shadow; /* a bit for each instruction to come that it affects */
    } load;             /* the last one */
    struct {
        bt_time done[BT_R3000_QUEUE_ENTRIES], empty_at;
        uint32_t addresses[BT_R3000_QUEUE_ENTRIES];
        uint8_t oldest;
    } queue;
    struct {
        uint32_t control;
        uint32_t tags[BT_R3000_CACHE_WORDS / 4]; /* with a valid bit for each word */
        uint32_t words[BT_R3000_CACHE_WORDS];
    } cache;
    bool fetched; /* the instruction at `pc` is under way, and is `opcode` */
    uint32_t opcode;
    uint32_t depth;
    uint8_t notices;
    unsigned other_shadow; /* from one handler to the next */
    uint32_t quick_limit;  /* derived: KSEG1, or 0 while pages are not all that an access needs */
    bt_r3000_decoded decoded[BT_R3000_CACHE_WORDS + 1]; /* derived; the last is never ready */
    bt_r3000_decoded unready; /* stands for the target of a jump that is not among those */
    bt_r3000_config config;
} bt_r3000;

extern const bt_field bt_r3000_fields[];

/* Powers the CPU on at clock 0, at $BFC00000, with the cache off. */
void bt_r3000_init(bt_r3000 *cpu, const bt_r3000_config *config);

/* After the fields have been set from a saved state, each within its limit: works out what follows
 * from them. */
void bt_r3000_resume(bt_r3000 *cpu);

/* Carries out every step that starts before clock `until`. */
void bt_r3000_run(bt_r3000 *cpu, bt_time until);

/* Carries out the next step alone. In the shadow of a load, that may take no time. */
void bt_r3000_step(bt_r3000 *cpu);

/* From a callback: moves the end of the present run. */
void bt_r3000_run_until(bt_r3000 *cpu, bt_time until);

/* The first clock of the next step; during `cycle`, of that step. */
bt_time bt_r3000_clock(const bt_r3000 *cpu);

/* The last clock of an access, given its waits. A queued store reaches its device at once. */
bt_time bt_r3000_cycle_end(const bt_r3000_cycle *cycle);

/* A bit for each of the six inputs, which are CAUSE bits 10 to 15. They are levels, and the CPU
 * looks at them before each instruction. */
void bt_r3000_set_interrupts(bt_r3000 *cpu, unsigned inputs);

/* Lets a host work out its interrupts lazily: the CPU calls `sync` before any step that
 * starts in `clock` or later. The host should then name the next such clock, or BT_NEVER. */
void bt_r3000_sync_at(bt_r3000 *cpu, bt_time clock);

/* Between runs, from `sync` or from `cycle`: another master has the bus, and the next step starts
 * so much later. For a master that comes in clock n, either end the run at n or have `sync` called
 * there: both give the same result. */
void bt_r3000_stall(bt_r3000 *cpu, uint32_t clocks);

/* All of it holds in `sync` too, and the clock and the address in `cycle`. The return is RFE, which
 * comes in the delay slot of a handler's last jump; the traps are SYSCALL and BREAK. The
 * instruction is read as a fetch would read it: from the cache if that holds it, or else from its
 * page. */
bt_look bt_r3000_look(const bt_r3000 *cpu);

/* Between runs: the first clock of the next step becomes clock 0. Every time that the CPU holds
 * moves with it, so nothing changes that a program can see. */
void bt_r3000_restart_clock(bt_r3000 *cpu);

/* A load that is still in its delay slot does not show. Unknown registers read as 0. */
uint32_t bt_r3000_get(const bt_r3000 *cpu, bt_r3000_register which);

/* Between runs; or from `cycle`, for a general register. Setting PC drops the instruction under
 * way, and any branch whose slot it is in. */
void bt_r3000_set(bt_r3000 *cpu, bt_r3000_register which, uint32_t value);

/* Between runs. Set PC first. */
bt_r3000_slots bt_r3000_get_slots(const bt_r3000 *cpu);
void bt_r3000_set_slots(bt_r3000 *cpu, const bt_r3000_slots *slots);

/* Writes the instruction in `bytes`, if they are at `address`, as "lw $v0, 0x10($a0)". Returns its
 * length, which is 4. No text is longer than 31 characters. */
unsigned bt_r3000_disassemble(const uint8_t bytes[4], uint32_t address, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
