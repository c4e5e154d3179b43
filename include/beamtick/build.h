/* Building a board: one CPU, memory, chips and wires, run by one master clock. board.h, which
 * includes this header, has the calls that run and observe it.
 *
 *     bt_board *board = bt_board_create(&(bt_board_config){
 *         .cpu = &bt_board_m68k, .ticks_per_second = 8000000, .cpu_ticks = 1});
 *     bt_memory_id ram = bt_board_add_memory(board, 0x10000);
 *     bt_board_map_memory(board, ram, &(bt_region){.last = 0xFFFF});
 *     memcpy(bt_board_memory(board, ram), program, sizeof program);
 *     bt_chip_id mfp = bt_board_add_chip(board, "mfp", &bt_mfp_type, &mfp_config);
 *     bt_board_map_chip(board, mfp, &(bt_region){0xFFFA00, 0xFFFA2F, .flags = BT_ODD_BYTES});
 *     bt_board_wire_irq(board, mfp, BT_MFP_IRQ, &(bt_irq){.level = 6, .vectored = true});
 *     bt_board_run(board, 8000000, BT_NEVER);
 *     bt_board_destroy(board);
 *
 * A call that builds the board and fails (no memory, a full table, a bad argument) stops it with
 * BT_MISBUILT, and later ones do nothing: check bt_board_status once, at the end. The calls that
 * return a bool or a tap may also come later. From the first bt_board_run on, and on a built-in
 * machine, a bad one of those changes nothing, and returns false or -1.
 *
 * A chip sees an access on the tick on which its bus cycle ends, unless the CPU's note below names
 * another. Things due on one tick happen in this order: the wires' deliveries as they were wired,
 * the chips' events as the chips were added, and last the CPU's access. Give any loop of wires a
 * delay.
 */
#ifndef BEAMTICK_BUILD_H
#define BEAMTICK_BUILD_H

#include <beamtick/chip.h>
#include <beamtick/refresh.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct bt_board bt_board;
typedef int bt_chip_id;
typedef int bt_memory_id;
typedef int bt_tap_id;

/* ---- The board and its parts ---- */

typedef struct bt_cpu_type bt_cpu_type;

/* bt_board_cpu is then a bt_m68k. */
extern const bt_cpu_type bt_board_m68k;

/* bt_board_cpu is then a bt_m6502. Its inputs are wired as the levels below. It has no acknowledge
 * and no bus error: where nobody answers, it reads what was last on the bus. A chip sees an access
 * as its cycle starts, and what a chip does on that tick is on the pins in that cycle. */
extern const bt_cpu_type bt_board_m6502;
enum { BT_LEVEL_IRQ = 1, BT_LEVEL_NMI, BT_LEVEL_RDY, BT_LEVEL_RES };

/* bt_board_cpu is then a bt_z80. Its inputs INT, NMI, BUSREQ and RESET are wired as the same four
 * levels. An I/O port's address is BT_IO_SPACE plus all 16 bits of its number. Where nobody
 * answers, it reads $FF.  */
extern const bt_cpu_type bt_board_z80;
enum { BT_IO_SPACE = 0x10000 };

/* As timeout_clocks: the CPU would wait for ever, so the run stops with BT_CRASHED. */
#define BT_NO_TIMEOUT UINT32_MAX

/* bt_board_cpu is then a bt_r3000. Addresses are its physical ones, of 29 bits. Levels 1 to 6 are
 * its six inputs, and it has no acknowledge. A chip sees an access in its last clock. */
extern const bt_cpu_type bt_board_r3000;

/* timeout_clocks, irq_lead_clocks and all from e_phase_clocks on are read by the 68000 alone. No
 * further setting of one CPU or machine belongs here, or in bt_region: give it to a chip. */
typedef struct {
    const bt_cpu_type *cpu;
    uint32_t ticks_per_second;
    uint32_t cpu_ticks; /* in one CPU clock */
    /* An access or an acknowledge that nobody answers ends in a bus error after this long. */
    uint32_t timeout_clocks;
    /* The CPU sees requests this much earlier than the chips make them. It is for machines whose
     * traditional cycle numbers are offset from the pins; at most 6. */
    uint32_t irq_lead_clocks;
    /* The length of a frame of one line, if no chip makes a raster. 0: a fiftieth of a second. */
    bt_time frame_ticks;
    uint32_t e_phase_clocks; /* puts a 68000's E clock so much later */
    /* For a 68000. A board with refresh timers can have no slot_clocks. */
    bt_refresh refresh[BT_REFRESH_TIMERS];
    bool drops_locked_writes; /* TAS changes nothing but the flags */
} bt_board_config;

/* Returns NULL if there is no memory. */
bt_board *bt_board_create(const bt_board_config *config);
void bt_board_destroy(bt_board *board);

/* Zeroed storage that goes with the board, for a machine's own use. It is no part of the state. */
void *bt_board_allocate(bt_board *board, size_t size);

/* Zeroed guest memory. Its bytes are the host's to read and write between runs. */
bt_memory_id bt_board_add_memory(bt_board *board, size_t size);
uint8_t *bt_board_memory(bt_board *board, bt_memory_id memory);

/* The same with a name, by which saved states know it. That must outlive the board, and start with
 * no digit. States from before it had a name know it by its id, so add new memories last. */
bt_memory_id bt_board_add_named_memory(bt_board *board, const char *name, size_t size);

/* The memory of that name, or -1. */
bt_memory_id bt_board_find_memory(const bt_board *board, const char *name);

/* `name` must outlive the board. The first chip that makes a raster gives the board its beam. */
bt_chip_id bt_board_add_chip(bt_board *board, const char *name, const bt_chip_type *type,
                             const void *config);

/* The chip's own struct, to look at. It may be behind the board's time. NULL for a bad id. */
const void *bt_board_chip(const bt_board *board, bt_chip_id chip);

/* The chip of that name, or -1. */
bt_chip_id bt_board_find_chip(const bt_board *board, const char *name);

/* ---- The map ---- */

enum {
    /* Where a chip's registers are. With none of these, there is one byte at every address. */
    BT_EVEN_BYTES = 1 << 0,
    BT_ODD_BYTES = 1 << 1,
    BT_WORDS = 1 << 2,
    /* Accesses that the region leaves to later ones. */
    BT_READ_ONLY = 1 << 3,
    BT_WRITE_ONLY = 1 << 4,
    BT_SUPERVISOR_ONLY = 1 << 5,
    /* The chip takes writes, and a later region answers them. */
    BT_EAVESDROPS = 1 << 6,
    /* The 68000 meets its E clock, as for a 6800 peripheral. */
    BT_SYNCHRONOUS = 1 << 7,
    /* A write changes the picture: see bt_display. */
    BT_SHOWN = 1 << 8,
    /* On a 32-bit bus: a register in every four bytes, which takes all of the bus on any write. */
    BT_LONGS = 1 << 14,
    /* The R3000A reaches this memory as its data cache: by cached loads and stores alone. */
    BT_SCRATCHPAD = 1 << 15
};

/* A range of addresses. Of those that cover an access, the first mapped answers. */
typedef struct {
    uint32_t first, last;
    unsigned flags;
    uint32_t period;        /* the contents repeat every this many bytes; 0 if they do not */
    uint32_t offset;        /* the byte of the memory, or the register, that `first` reaches */
    uint32_t slot_clocks;   /* 2 or 4: a bus cycle waits for a CPU clock that is a multiple of it */
    uint32_t wait_clocks;   /* added to each bus cycle; on a 68000, after the chip has seen it */
    uint8_t early_clocks;   /* on a 68000: the chip sees an access so much earlier, at most 3 */
    uint16_t floating_bits; /* read as whatever was last on the bus */
    /* On a 32-bit bus, if not 0: an access is split into parts of this many bytes, and each after
     * the first takes `part_clocks` more. */
    uint8_t part_bytes, part_clocks;
    uint32_t banks;  /* a bit for each bank in which the region is there; 0 for all */
    uint8_t refresh; /* a bit for each of the board's refresh timers that holds it up */
} bt_region;

/* Memory is fastest in whole, aligned pages of the CPU, with no wait_clocks. */
void bt_board_map_memory(bt_board *board, bt_memory_id memory, const bt_region *region);
void bt_board_map_chip(bt_board *board, bt_chip_id chip, const bt_region *region);

/* Answers, but with nothing there: reads give ones, and writes are dropped. */
void bt_board_map_nothing(bt_board *board, const bt_region *region);

/* Does not answer, whatever is mapped later. */
void bt_board_map_hole(bt_board *board, const bt_region *region);

/* Hands writes to the machine's own code, numbered as a chip's registers would be. */
typedef void bt_write_handler(void *context, bt_time now, unsigned reg, uint32_t value);
void bt_board_map_handler(bt_board *board, bt_write_handler *handler, void *context,
                          const bt_region *region);

/* Switches the map to another of its banks, from the next access on. A board starts in bank 0. */
enum { BT_BANKS = 32 };
bool bt_board_select_bank(bt_board *board, unsigned bank);

/* ---- Taps: hearing of accesses ---- */

typedef struct {
    /* The board has been brought up to this tick: the one that a chip is given for the access, or
     * for memory the start of the bus cycle. */
    bt_time tick;
    uint32_t address, value;
    unsigned bytes;
    bool write;
    bt_chip_id master; /* that makes the access, or -1 for the CPU */
} bt_access;

enum {
    /* After a read. A fetch is one too, except on the R3000A. */
    BT_TAP_READ = 1 << 0,
    BT_TAP_WRITE = 1 << 1,   /* just before a write */
    BT_TAP_WRITTEN = 1 << 2, /* just after it */
    BT_TAP_MASTERS = 1 << 3, /* also for the accesses of chips that have taken the bus */
    /* The tap is off, and costs nothing, until the board draws. With no `call`, it calls the
     * display's `draw`. */
    BT_TAP_FOR_PICTURE = 1 << 4
};

/* It may peek, catch a chip up, move or remove a tap, print for the guest or stop the board. */
typedef void bt_tap_call(void *context, const bt_access *access);

/* Mirrors of the addresses do not count. Accesses to a CPU page that has a tap are slow. */
typedef struct {
    uint32_t address, count;
    unsigned kinds;
    uint32_t banks; /* a bit for each bank in which it is there; 0 for all */
    bt_tap_call *call;
    void *context;
} bt_tap;

/* A tap is no part of the state. One with a `count` of 0 hears nothing until it is moved. */
enum { BT_MOST_TAPS = 64 };
bt_tap_id bt_board_add_tap(bt_board *board, const bt_tap *tap);
bool bt_board_move_tap(bt_board *board, bt_tap_id tap, uint32_t address, uint32_t count);
bool bt_board_remove_tap(bt_board *board, bt_tap_id tap);

/* A tap that runs a chip up to each write to these addresses, just before the write. A call
 * replaces the last one with the same `guard`, and may come from inside the chip. */
enum { BT_GUARDS = 2 };
bool bt_board_guard(bt_board *board, unsigned guard, bt_chip_id chip, uint32_t address,
                    uint32_t count);

/* ---- Bus masters ---- */

/* For a chip that has taken the bus (see `holds_bus` in chip.h), from one of its own functions: an
 * access through the map, which takes no time. It is of 1 or 2 aligned bytes, or 4 on a 32-bit bus.
 * Where nobody answers, a read gives ones and a write is dropped. */
uint32_t bt_board_master_read(bt_board *board, bt_chip_id master, bt_time now, uint32_t address,
                              unsigned bytes);
void bt_board_master_write(bt_board *board, bt_chip_id master, bt_time now, uint32_t address,
                           unsigned bytes, uint32_t value);

/* ---- Wires ---- */

typedef struct {
    uint32_t delay_ticks; /* a wire holds 16 changes at most; a further one replaces the last */
    bool active_low;      /* the input is low while any output wired to it is 1 */
} bt_wire;

/* Several outputs on one input are ORed. `wire` may be NULL. */
void bt_board_wire(bt_board *board, bt_chip_id from, unsigned output, bt_chip_id to, unsigned input,
                   const bt_wire *wire);

typedef struct {
    unsigned level; /* 1 to 7 */
    bool vectored;  /* the chip supplies the vector; otherwise the CPU takes its autovector */
    uint32_t delay_ticks;
    int32_t wait_clocks;    /* added to the acknowledge cycle; -1 if VPA comes together with AS */
    bool acknowledged_late; /* an autovectored chip learns of that cycle as it ends */
} bt_irq;

/* Requests on one level are ORed, and acknowledged in the order in which they were wired. */
void bt_board_wire_irq(bt_board *board, bt_chip_id from, unsigned output, const bt_irq *irq);

/* When the output rises, every chip is reset and the CPU starts again. For a 68000. */
void bt_board_wire_reset(bt_board *board, bt_chip_id from, unsigned output);

/* Makes an output bit `bit` of the bank's number. */
void bt_board_wire_bank(bt_board *board, bt_chip_id from, unsigned output, unsigned bit);

/* ---- A second CPU ---- */

/* A second board's way out, of which it must have one. Its output N is the mount's input N, and its
 * input N the mount's output N. Its registers are the bytes on the main board's bus. The data of an
 * access moves as its cycle first starts, even if that must then wait. Its config may be NULL. */
extern const bt_chip_type bt_connector_type;

typedef struct {
    /* Where on the main board a register leads; it may depend on the second board's chips. If this
     * is NULL, the register's number is the address. */
    uint32_t (*locate)(void *context, unsigned reg, bool write);
    void *context;
    /* These are in the main board's ticks. A cycle of the second CPU asks for the bus so long after
     * its start, and is put off until the bus is granted. The main CPU has it back so long after
     * the new start. If `hold_ticks` is 0, neither CPU waits, as with a memory that has two ports.
     */
    uint32_t request_ticks, hold_ticks;
} bt_connector_config;

/* Mounts a complete board, with any CPU and clock, as a chip. The chip's registers are the bytes on
 * that board's bus. If that board stops, so does the main one.
 *
 * `second` then belongs to `board`, even on failure, and is part of its state. It runs ahead and
 * may go back, so it must have no listener, tap or handler that acts outside it. */
bt_chip_id bt_board_mount(bt_board *board, const char *name, bt_board *second);

/* ---- Firmware ---- */

/* For a machine: code in the region's addresses and banks is firmware. At most 4 regions. */
void bt_board_mark_firmware(bt_board *board, const bt_region *region);

/* For firmware in RAM, which a program may replace: an instruction in those regions is firmware
 * only if `test` says so. It is asked only for the trace, and must change nothing. */
typedef bool bt_firmware_test(void *context, uint32_t address);
void bt_board_test_firmware(bt_board *board, bt_firmware_test *test, void *context);

/* For a machine: its firmware starts a program with this source of the chip enabled. So the source
 * is no sign that the program wants interrupts. */
void bt_board_mark_firmware_source(bt_board *board, bt_chip_id chip, unsigned source);

/* For firmware that boots unseen. Between runs, with an instruction about to start: the present
 * becomes tick 0 and the start of frame 0. Returns false, and changes nothing, if the CPU is
 * elsewhere, or a chip has a `run` and no `restart_clock`. */
bool bt_board_restart_clock(bt_board *board);

/* For a machine's handlers: the guest prints a character. */
void bt_board_output(bt_board *board, bt_time now, uint8_t character);

/* ---- What is left out ---- */

/* A register that reads otherwise than on the hardware, or a part that does not answer at all.
 * postmortem.h names it to a program that waits for it, or crashes on it. */
typedef struct {
    uint32_t first, last; /* mirrors do not count */
    const char *name;     /* the register's, as in its datasheet */
    const char *part;     /* reads well before "is not modelled" */
    uint32_t bits;        /* of a register of up to four bytes; 0 for all */
    uint32_t banks;       /* a bit for each bank in which it is there; 0 for all */
    /* For one that is wrong only at times: whether it is so now. May be NULL. */
    bool (*applies)(const bt_board *board);
} bt_unmodelled;

/* The list ends with an entry that has no `part`, and must outlive the board. It is no part of the
 * state, and costs a run nothing. */
void bt_board_mark_unmodelled(bt_board *board, const bt_unmodelled *list);

/* ---- The picture ---- */

/* The raster, blanking included. What the beam has not reached is left from the frame before. */
typedef struct {
    uint32_t *pixels; /* 0xRRGGBB, a row for each line */
    uint32_t stride, width, height;
    uint32_t dot_pixels;  /* across one dot */
    uint32_t line_pixels; /* the height to give each row, for square pixels */
} bt_picture;

/* How a machine draws. The board calls `draw` from the taps that have BT_TAP_FOR_PICTURE, at the
 * tick that the last call returned, and at the end of a run. It is to bring the picture up to
 * `now`. A BT_SHOWN region has such a tap after each write, so `draw` uses the registers as they
 * were at its last call. `begin` comes before the first call, and again after a state is restored.
 */
typedef struct {
    void *context;
    void (*begin)(void *context, bt_time now);
    bt_time (*draw)(void *context, bt_time now);
    const bt_picture *picture;
    /* For the trace, whether or not it draws: the flags of a write that is about to be made, of
     * BT_COLOUR, BT_IN_BLANKING and BT_IN_PICTURE. `chip` is -1 for memory. May be NULL. */
    unsigned (*describe_write)(void *context, bt_time now, bt_chip_id chip, unsigned reg);
} bt_display;

void bt_board_set_display(bt_board *board, const bt_display *display);

typedef enum {
    BT_NO_EFFECT,        /* it changes no pixel in the rest of this line, or in the next */
    BT_SHOWS_IN_PICTURE, /* it changes a colour */
    BT_SHOWS_IN_BORDER,  /* likewise, and first in the border */
    BT_SHOWS_AS_MODE     /* it changes a mode, a scroll or where the graphics come from */
} bt_effect_kind;

typedef struct {
    bt_effect_kind kind;
    bt_beam
        shows_at; /* the first pixel that it changes; the write's own place, if that is at once */
    /* If it sets the line in which a source is to fire: that source's name, and the line. */
    const char *compared_source;
    uint32_t compare_line;
} bt_write_effect;

/* For a machine, so that the diagnoses can tell which writes matter. `finder` says what a write to
 * a chip's register is about to do, and must change nothing. It is asked only during interrupts,
 * and only while someone listens to each instruction. Without one, they go by `describe_write`. */
typedef bt_write_effect bt_effect_finder(void *context, bt_time now, bt_chip_id chip, unsigned reg,
                                         uint32_t value);
void bt_board_describe_effects(bt_board *board, bt_effect_finder *finder, void *context);

/* Moves a tap that calls `draw` before each write. These writes are slow, so name only what the
 * beam will read before the next `draw`, and some 250 CPU clocks beyond. */
void bt_board_watch(bt_board *board, uint32_t address, uint32_t count);

/* Runs a chip up to the tick that a tap, a handler, `draw` or `begin` was given. */
bool bt_board_catch_up(bt_board *board, bt_chip_id chip, bt_time now);

#ifdef __cplusplus
}
#endif

#endif
