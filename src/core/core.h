/* The inside of a board, shared by the files of the core. docs/architecture.md has their jobs. */
#ifndef BT_CORE_H
#define BT_CORE_H

#include "../../common/bytes.h"
#include "../../common/numbers.h"
#include "ports/port.h"

#include <beamtick/frontend.h>
#include <beamtick/state.h>

enum {
    MOST_CHIPS = 24,
    MOST_MEMORIES = 16,
    MOST_ALLOCATIONS = 96,
    MOST_REGIONS = 64,
    MOST_WIRES = 32,
    MOST_PINS = 32,
    WIRE_CAPACITY = 16,
    MOST_NESTED_INTERRUPTS = 32,
    MOST_FIRMWARE_REGIONS = 4,
    IRQ_LEVELS = 8,
    PART_NAME_BYTES = 80
};

/* ---- Chips and wires ---- */

typedef struct {
    const bt_chip_type *type;
    const char *name;
    void *state;
    uint8_t *power_on; /* a copy of the state, from just after `init` */
    bt_chip_id id;
    uint32_t wave_wires;   /* a bit for each wire that starts at one of its waves */
    uint32_t levels;       /* of its outputs, as last sent */
    uint32_t wired_levels; /* a bit for each of those outputs that has a wire */
    uint32_t wires_from[MOST_PINS];
    bool is_passive; /* nothing that it does is of concern to the scheduler */
    unsigned first_source;
    uint32_t firmware_sources; /* a bit for each that firmware has enabled */

    /* For masters.c. */
    bool is_master;            /* the board stalls the CPU while the chip holds the bus */
    bool stops_cpu;            /* it is a master, or has stopping outputs */
    uint32_t stopping_outputs; /* a bit for each that leads to a master or to the reset line */
    bt_time next_stop, held_until;
} board_chip;

typedef struct {
    bt_time tick;
    bt_wave wave;
} wire_change;

enum { TO_CPU = -1, TO_BANK = -2, TO_RESET = -3 };

typedef struct {
    bt_chip_id from, to; /* `to` may be one of the above */
    unsigned output, input;
    uint32_t bit; /* its own, in a set of wires */
    bool active_low;
    bool passes_waves; /* the input takes descriptions, and has no other wire */
    bt_irq irq;        /* its delay_ticks serves all wires */
    bt_wave sent, delivered;
    bool level;         /* at the far end, unless it passes waves */
    unsigned requester; /* for the trace: the source that last raised it */
    uint8_t in_flight;
    bt_time edge_due; /* the next edge of `delivered`, if it must be delivered edge by edge */
    wire_change changes[WIRE_CAPACITY];
} board_wire;

/* The wires to the CPU's inputs. */
typedef struct {
    uint32_t wires[IRQ_LEVELS]; /* for each level, a bit for each of its wires */
    uint32_t asserted_wires;
    unsigned levels; /* a bit for each level that has an asserted wire */
} board_requests;

/* ---- The schedule ---- */

/* What can be due, in the order in which things on one tick are done. */
enum {
    FIRST_WIRE_TASK = 0,
    FIRST_CHIP_TASK = FIRST_WIRE_TASK + MOST_WIRES,
    SCRIPT_TASK = FIRST_CHIP_TASK + MOST_CHIPS,
    DRAW_TASK,
    TASKS
};

typedef struct {
    bt_time next;  /* when the first task is due */
    bt_time until; /* where the host's run ends */
    bt_time end;   /* where the CPU stops next: there, at the frame's end, or for a master */
    bt_time told;  /* the earlier of `next` and `end`, as the CPU last heard it */
    unsigned next_task;
    uint64_t due_tasks; /* a bit for each whose time is not BT_NEVER */
    bt_time due[TASKS];
    /* What the CPU must not run past: a bit for each chip with stops_cpu, and for each task that
     * brings such a chip an input. */
    uint32_t stopping_chips;
    uint64_t stopping_tasks;
} board_schedule;

typedef struct {
    const bt_pin_change *first, *next, *end;
    bt_time floor; /* `now` as the frame began: the CPU may have seen the chips up to then */
} board_script;

/* ---- The map ---- */

typedef struct {
    const char *name; /* or NULL */
    uint8_t *bytes;
    size_t size;
} board_memory;

typedef enum { TO_MEMORY, TO_CHIP, TO_HANDLER, TO_NOTHING, TO_HOLE } region_target;

typedef struct {
    bt_region range;
    region_target target;
    int id; /* of the memory or chip */
    bt_write_handler *handler;
    void *context;
} board_region;

/* One bus cycle: one or two bytes of which that at the even address is the high one, or on a long
 * bus up to four of one aligned long. */
typedef struct {
    uint32_t address;
    unsigned bytes;
    bool write, supervisor;
    /* For bt_core_plain_memory: wait_clocks are no obstacle; nor are taps. */
    bool pages_can_wait, ignores_taps;
} bus_access;

/* Where an access leads. The latest are kept, since programs use the same few again and again. */
typedef struct {
    uint64_t key; /* 0 if there is none */
    bus_access access;
    const board_region *region; /* NULL if nobody answers */
    board_chip *chip;           /* or NULL */
    uint8_t *memory;            /* its bytes, if they are in a row; or NULL */
    bool is_plain_word;         /* a read of two such bytes on a 16-bit bus, with no tap on them */
    bool can_stall;
    /* All that it takes is a call for register `reg`, which is in these bits of the bus. */
    bool is_one_register;
    bool is_direct; /* it is one register, and has no tap on it */
    uint8_t shift;
    unsigned reg;
    uint32_t mask;
} bus_route;

/* Untapped memory that a master has lately used. */
typedef struct {
    uint32_t first, count;
    uint8_t *bytes;
} bus_span;

/* To find regions quickly, the address space is cut into 1 << BUCKET_BITS equal buckets. */
enum { ROUTE_BITS = 6, BUCKET_BITS = 10 };

typedef struct {
    bus_route routes[1 << ROUTE_BITS];
    /* The same for masters: one of each for reads, and one for writes. */
    bus_route master_routes[2];
    bus_span spans[2];
    bus_span code; /* where the last instruction that was traced lay */
    board_region regions[MOST_REGIONS];
    int region_count;
    /* These have a bit for each region. */
    uint64_t chip_regions;
    uint64_t buckets[1 << BUCKET_BITS]; /* those that reach into the bucket */
    uint64_t absent[BT_BANKS];          /* those that the bank lacks */
} board_map;

/* ---- Observers ---- */

/* The kinds of tap that only the core makes. */
enum {
    TAP_EXECUTE = 1 << 8, /* has no call: the run loop looks for it before each instruction */
    TAP_OVERHEAR = 1 << 9 /* is called as a write is made: see BT_EAVESDROPS */
};

/* Room for the host's taps, and for those behind breakpoints, traced ranges, guards and regions. */
enum { MOST_TAPS = 160 };

typedef struct {
    bt_tap list[MOST_TAPS]; /* `kinds` is 0 in a free one */
    int count;              /* none beyond this is in use */
    int public_count;
} board_taps;

typedef struct {
    unsigned kinds;
    bt_listener *hear; /* NULL in a free one */
    void *context;
} board_listener;

/* An interrupt whose return has not been seen. */
typedef struct {
    bt_event event;
    uint32_t frame; /* where the CPU keeps its way back */
    bool started;
    uint32_t dispatch_steps; /* for how many more instructions its firmware is followed */
} return_frame;

typedef struct {
    unsigned kinds;                                  /* that anybody listens to */
    board_listener listeners[BT_MOST_LISTENERS + 1]; /* the first is bt_board_listen's */
    int listener_count;
    board_listener hearers[BT_EVENT_KINDS]; /* whom to call for each kind */
    uint32_t tallied_chips; /* a bit for each that is not woken for its frequent losses */
    return_frame frames[MOST_NESTED_INTERRUPTS];
    int frame_count;
    bt_event instruction; /* held back, since it may prove to be the start of an entry */
    bool holds_instruction, awaits_handler;
    bool has_read_chip; /* since the last instruction began */
    bt_event_details details;
} board_trace;

typedef struct {
    bt_region regions[MOST_FIRMWARE_REGIONS];
    int count;
    bt_firmware_test *test;
    void *context;
} board_firmware;

typedef struct {
    int breakpoint_count;
    unsigned goal; /* BT_ON_STEP, BT_ON_INTERRUPT or 0 */
    bt_pause hit;  /* an access, for which the board will pause before the next instruction */
    bt_pause last;
    bool has_paused_here;
} board_pauses;

/* The taps behind bt_board_guard and bt_board_watch. */
typedef struct {
    bt_board *board;
    bt_chip_id chip;
    bt_tap_id tap;
    bool exists;
} standing_tap;

typedef struct part_list part_list;

/* ---- The board ---- */

struct bt_board {
    bt_board_config config;
    void *port;

    /* Emulated state, and what follows from it. A snapshot copies all from here to `trace`. */
    bt_time time; /* that the host has run to */
    bt_time now;  /* that events have been handled to: a little later, where an access is */
    uint64_t frame;
    bt_time frame_start, frame_end;
    bt_time reset_at;
    unsigned bank;
    unsigned saved_bank; /* stands for `bank` in a state, so a refused one leaves the map alone */
    bt_status status;
    uint8_t exit_status;
    char message[160];
    board_schedule schedule;
    board_requests requests;

    board_trace trace;
    board_pauses pauses;
    bool drawing;
    bool is_in_master; /* the access under way is a chip's, and not the CPU's */

    board_chip chips[MOST_CHIPS];
    board_wire wires[MOST_WIRES];
    board_memory memories[MOST_MEMORIES];
    int chip_count, wire_count, memory_count;
    bt_chip_id beam_chip;
    unsigned source_count;
    uint8_t source_owners[BT_MOST_SOURCES];
    board_map map;
    board_taps taps;
    standing_tap guards[BT_GUARDS], watch;
    board_firmware firmware;
    const bt_unmodelled *unmodelled; /* or NULL */
    bus_access unanswered;           /* the CPU's last such access, for a report of a crash */
    bt_display display;
    struct {
        bt_effect_finder *find;
        void *context;
    } effects;
    board_script script;
    bt_button buttons[BT_MOST_BUTTONS];
    size_t button_count;

    char label[BT_LABEL_BYTES];
    bt_board *next_mounted; /* a chain of the second boards that go with the main one */
    part_list *parts;
    uint8_t *cpu_power_on;
    bool is_built;          /* it has been told to run, if only for no time, or been restored */
    bool has_left_power_on; /* it has run beyond tick 0, or been restored */
    void *allocations[MOST_ALLOCATIONS];
    int allocation_count;
};

static inline uint32_t last_address(const bt_board *board)
{
    return UINT32_MAX >> (32 - board->config.cpu->address_bits);
}

static inline bt_time cpu_clock(const bt_board *board)
{
    return board->config.cpu->look(board->port).next.clock;
}

static inline uint32_t output_levels(const board_chip *chip)
{
    return chip->type->outputs ? chip->type->outputs(chip->state) : 0;
}

/* ---- board.c ---- */

/* For a call that builds: whether it may go on. If `condition` is false, the board is misbuilt. */
bool bt_core_require(bt_board *board, bool condition, const char *problem);

/* The same for a call that may also come later. Once the board is built, that is only refused. */
bool bt_core_accept(bt_board *board, bool condition, const char *problem);
bool bt_core_is_chip(const bt_board *board, bt_chip_id chip);

/* ---- scheduler.c ---- */

/* Follow this with bt_core_reschedule, unless an event is being handled. */
static inline void set_due(bt_board *board, unsigned task, bt_time tick)
{
    board->schedule.due[task] = tick;
    if (tick == BT_NEVER)
        board->schedule.due_tasks &= ~(UINT64_C(1) << task);
    else
        board->schedule.due_tasks |= UINT64_C(1) << task;
}

/* Tells the CPU how far it may run without asking. The end of the run counts as an event, so that
 * the board's `now` comes out the same whether or not an observer has added events of its own. */
static inline void bt_core_tell_cpu(bt_board *board)
{
    bt_time quiet = bt_earlier(board->schedule.next, board->schedule.end);
    if (quiet != board->schedule.told)
        board->config.cpu->quiet_until(board->port, board->schedule.told = quiet);
}

/* Finds the next event again, and tells the CPU. */
void bt_core_reschedule(bt_board *board);

/* Both handle every event up to `tick`, inclusive. The first is only for when one is due. */
void bt_core_handle_events(bt_board *board, bt_time tick);

static inline void bt_core_advance(bt_board *board, bt_time tick)
{
    board->now = bt_later(board->now, tick);
    if (board->schedule.next <= tick)
        bt_core_handle_events(board, tick);
}

/* Follows any call that may have changed a chip: reports its events, drives its wires, and handles
 * whatever that sets off on the same tick. */
void bt_core_chip_changed(bt_board *board, board_chip *chip, bt_time tick);

/* The same after a write or a reset, which may have changed the length of the frame too. */
void bt_core_chip_reprogrammed(bt_board *board, board_chip *chip, bt_time tick);

/* Brings every chip up to the board's `now`. */
void bt_core_run_chips(bt_board *board);

/* The CPU pulses the reset line. */
void bt_core_reset_chips(bt_board *board, bt_time tick);

/* The fields have been set anew: finds all that is due, and starts the observers afresh.
 * `new_wires` has a bit for each wire that is to carry its output's state, as if just added. */
void bt_core_resume(bt_board *board, uint32_t new_wires);

/* ---- run.c ---- */

/* Makes the CPU stop at `tick`, if it would run further. */
void bt_core_stop_cpu_by(bt_board *board, bt_time tick);

/* When the present frame ends, unless a write changes that. */
bt_time bt_core_frame_end(const bt_board *board);
bt_beam bt_core_beam_at(const bt_board *board, bt_time tick);

/* ---- wires.c ---- */

/* These send what has changed at a chip's outputs on its way. `levels` are the new ones. */
void bt_core_drive_levels(bt_board *board, board_chip *chip, uint32_t levels, bt_time tick);
void bt_core_drive_waves(bt_board *board, const board_chip *chip, bt_time tick);

/* Delivers what is due on a wire. Returns the chip that it has changed, or -1. */
bt_chip_id bt_core_deliver(bt_board *board, board_wire *wire, bt_time tick);

/* The wires' share of bt_core_resume. */
void bt_core_resume_wires(bt_board *board, uint32_t new_wires);

typedef struct {
    const board_wire *wire; /* that answers, or NULL */
    unsigned source;        /* only while interrupts are traced */
} irq_answer;

/* The source behind the request that a wire to the CPU carries. */
unsigned bt_core_source_behind(const bt_board *board, const board_wire *wire);

/* Who would answer an acknowledge of `level` at `tick`. Then the acknowledge itself, which returns
 * the chip's vector or -1, and must be followed by bt_core_chip_changed. */
irq_answer bt_core_find_requester(bt_board *board, unsigned level, bt_time tick);
int bt_core_acknowledge(bt_board *board, const board_wire *wire, bt_time tick);

/* ---- masters.c ---- */

/* Follows a new chip or wire: finds the masters, and all that the CPU must not run past. */
void bt_core_find_masters(bt_board *board);

/* A master now names another tick at which it gives the bus back. Stalls the CPU until then. */
void bt_core_yield_to_master(bt_board *board, board_chip *chip, bt_time tick, bt_time until);

static inline void bt_core_follow_master(bt_board *board, board_chip *chip, bt_time tick)
{
    bt_time until = chip->type->holds_bus(chip->state);
    if (UNLIKELY(until != chip->held_until))
        bt_core_yield_to_master(board, chip, tick, until);
}

/* Follows a change to a chip that has stops_cpu, once its wires have been driven. */
void bt_core_find_chips_stop(bt_board *board, board_chip *chip, bt_time tick);

/* The first tick that the CPU must not run past for a master or a reset; or BT_NEVER. */
bt_time bt_core_next_stop(const bt_board *board);

/* The tick from which no master has the bus, as far as is known. It may be in the past. */
bt_time bt_core_bus_free(const bt_board *board);

/* ---- mount.c ---- */

/* The second board that a chip stands for, or NULL if it is no mount. */
bt_board *bt_core_mounted_board(const board_chip *chip);

/* Puts a mount's board at the main one's `now`. The first runs it there. The second only sets its
 * time, for a state that has none for it. */
void bt_core_settle_mount(const board_chip *chip);
void bt_core_start_mount_now(const board_chip *chip);

/* ---- map.c ---- */

/* Whether a range that may be empty meets one that is not. */
static inline bool ranges_overlap(uint32_t address, uint32_t count, uint32_t other,
                                  uint32_t other_count)
{
    return count && (other - address < count || address - other < other_count);
}

/* The region that answers, or NULL. */
const board_region *bt_core_decode(const bt_board *board, const bus_access *access);

/* Follows a change to the map, or to who must hear of accesses. */
void bt_core_forget_routes(bt_board *board);

static inline void bt_core_forget_spans(bt_board *board)
{
    board->map.spans[0].count = board->map.spans[1].count = board->map.code.count = 0;
}

/* If one memory region serves all of `count` bytes for such an access with no callback needed,
 * returns that region and sets `*bytes`. Otherwise NULL. */
const board_region *bt_core_plain_memory(const bt_board *board, const bus_access *access,
                                         uint32_t count, uint8_t **bytes);

/* Whether a memory is mapped, and only to be read. */
bool bt_core_is_rom(const bt_board *board, bt_memory_id memory);

/* ---- taps.c ---- */

/* These are for the core's own taps, which do not count against BT_MOST_TAPS. */
bt_tap_id bt_core_add_tap(bt_board *board, const bt_tap *tap);
void bt_core_remove_tap(bt_board *board, bt_tap_id id);

/* The kinds of tap that are on any of these addresses, in the present bank. */
unsigned bt_core_taps_on(const bt_board *board, uint32_t address, uint32_t count);

/* Has the CPU's pages made again under each tap that one of these banks has and the other lacks. */
void bt_core_switch_taps(bt_board *board, unsigned bank, unsigned other_bank);

/* The board has begun to draw, so the picture's taps now count. */
void bt_core_start_picture_taps(bt_board *board);

/* ---- unmodelled.c ---- */

/* The first thing that is not modelled and that an access reaches, or NULL. The search starts
 * after `last`, unless that is NULL. */
const bt_unmodelled *bt_core_find_unmodelled(const bt_board *board, const bus_access *access,
                                             const bt_unmodelled *last);

/* Its bits in the byte at `address`. */
uint8_t bt_core_unmodelled_bits(const bt_board *board, const bt_unmodelled *u, uint32_t address);

/* ---- listeners.c ---- */

static inline bool bt_core_traces(const bt_board *board, unsigned kinds)
{
    return board->trace.kinds & kinds;
}

/* Fills in the beam, and hands the event to each listener that wants its kind. */
void bt_core_emit(bt_board *board, bt_event *event);

/* The same for an event that has its beam. */
void bt_core_tell_listeners(const bt_board *board, const bt_event *event);

/* Forgets the interrupts that are open, and what has happened to the chips' sources. */
void bt_core_restart_trace(bt_board *board);

/* ---- events.c ---- */

/* Reports, and clears, what has happened to a chip's sources. Returns when there may be more. */
bt_time bt_core_trace_sources(bt_board *board, const board_chip *chip, bt_time tick);

/* These clear what has happened to the sources: of one chip unreported, and of all once reported.
 */
void bt_core_forget_source_events(const board_chip *chip);
void bt_core_flush_source_events(bt_board *board);

/* At the end of a run, for the chips whose losses are only counted. */
void bt_core_report_losses(bt_board *board);

void bt_core_trace_request(bt_board *board, board_wire *wire, bt_time tick);

/* A chip has the bus, or holds up a cycle, for so many ticks from `tick`. */
void bt_core_trace_theft(bt_board *board, const board_chip *chip, bt_time tick, bt_time ticks);

/* `event` has its tick, address and value. `bytes` is the register's size. */
void bt_core_trace_register_write(bt_board *board, bt_event *event, unsigned bytes, bt_chip_id chip,
                                  unsigned reg);

/* What a port reports of an interrupt. `frame` is where the CPU keeps its way back. */
void bt_core_trace_entry(bt_board *board, bt_time tick);
void bt_core_trace_taken(bt_board *board, bt_event *event, uint32_t frame);
void bt_core_trace_handler(bt_board *board, bt_time tick, uint32_t address);
void bt_core_trace_dispatch(bt_board *board, bt_time tick, uint32_t address);
void bt_core_trace_return(bt_board *board, bt_time tick, uint32_t address, uint32_t frame);

/* ---- details.c ---- */

/* Each fills in its part of the board's one set of details, and returns that; the last may return
 * NULL. */
const bt_event_details *bt_core_detail_code(bt_board *board, uint32_t address);
const bt_event_details *bt_core_detail_registers(bt_board *board);
const bt_event_details *bt_core_detail_write(bt_board *board, const bt_event *write,
                                             bt_chip_id chip, unsigned reg);

/* ---- stepper.c ---- */

bool bt_core_is_firmware(const bt_board *board, uint32_t address);

/* Whether the CPU is in firmware that may yet lead on to the program's handler, and a listener
 * wants to hear of that. */
static inline bool bt_core_follows_dispatch(const bt_board *board)
{
    const board_trace *trace = &board->trace;
    return trace->frame_count && trace->frames[trace->frame_count - 1].dispatch_steps;
}

/* Runs the CPU for one step, or to the board's `end`, which it brings forward to where it stops. */
void bt_core_step(bt_board *board);

/* Hands the instruction that is held back to the listeners. */
void bt_core_release_instruction(bt_board *board);

/* ---- pauses.c ---- */

/* Before a step: whether the run is to end there instead. */
bool bt_core_pauses_here(bt_board *board);

/* ---- inputs.c ---- */

/* Sets when the script's next change is due; the second after passing over all up to `now`. */
void bt_core_cue_script(bt_board *board);
void bt_core_wind_script(bt_board *board);

/* Makes the change that is due, and returns its chip. */
bt_chip_id bt_core_play_script(bt_board *board, bt_time tick);

/* ---- display.c ---- */

void bt_core_begin_drawing(bt_board *board);
void bt_core_draw(bt_board *board, bt_time tick);

/* ---- state/parts.c ---- */

/* The first follows the CPU's `init`, and the second any change to the board's set of parts. */
void bt_core_prepare_parts(bt_board *board);
void bt_core_forget_parts(bt_board *board);
bool bt_core_has_room_for_parts(const bt_board *board, const bt_board *second);

/* ---- state/snapshot.c ---- */

typedef struct board_snapshot board_snapshot;

/* For a board that is complete. The snapshot goes with it. NULL if there is no memory. */
board_snapshot *bt_core_prepare_snapshot(bt_board *board);
void bt_core_take_snapshot(board_snapshot *snapshot);
void bt_core_return_to_snapshot(const board_snapshot *snapshot);

#endif
