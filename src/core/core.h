/* The inside of a board, shared by the files of the core. */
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
    BUCKET_BITS = 10 /* the address space is cut into this many bits' worth, to find regions */
};

typedef struct {
    const bt_chip_type *type;
    const char *name;
    void *state;
    const uint8_t *power_on; /* a copy of the state, from just after `init` */
    bt_chip_id id;
    uint32_t wave_wires;   /* a bit for each wire that starts at one of its waves */
    uint32_t levels;       /* of its outputs, as last sent */
    uint32_t wired_levels; /* a bit for each of those outputs that has a wire */
    uint32_t wires_from[MOST_PINS];
    bool is_passive; /* nothing that it does is of concern to the scheduler */
    unsigned first_source;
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
    /* For bt_core_plain_memory: wait_clocks are no obstacle; nor is anyone who watches. */
    bool pages_can_wait, ignores_watchers;
} bus_access;

/* Where an access leads. The latest are kept, since programs use the same few again and again. */
typedef struct {
    uint64_t key; /* 0 if there is none */
    bus_access access;
    const board_region *region; /* NULL if nobody answers */
    board_chip *chip;           /* or NULL */
    uint8_t *memory;            /* its bytes, if they are in a row and nobody overhears; or NULL */
    bool is_plain_word;         /* a read of those on a 16-bit bus, of which nobody need hear */
    bool can_stall;
    /* All that it takes is a call for `reg`, which is in these bits of the bus. */
    bool is_direct;
    uint8_t shift;
    unsigned reg;
    uint32_t mask;
} bus_route;

enum { ROUTE_BITS = 6 };

typedef struct {
    bt_event event;
    uint32_t frame; /* where the CPU keeps its way back */
    bool started;
} open_interrupt;

typedef struct {
    uint32_t address, count;
    unsigned kinds;
} breakpoint;

/* What can be due, in the order in which things on one tick are done. */
enum {
    FIRST_WIRE_TASK = 0,
    FIRST_CHIP_TASK = FIRST_WIRE_TASK + MOST_WIRES,
    SCRIPT_TASK = FIRST_CHIP_TASK + MOST_CHIPS,
    DRAW_TASK,
    TASKS
};

typedef struct {
    const char *name; /* or NULL */
    uint8_t *bytes;
    size_t size;
} board_memory;

typedef struct part_list part_list;

struct bt_board {
    bt_board_config config;
    void *port;

    bt_time time;       /* that the host has run to */
    bt_time now;        /* that events have been handled to: a little later, where an access is */
    bt_time next;       /* the first event to come */
    bt_time until, end; /* of the host's run, and of the part of it in this frame */
    bt_time told;       /* the CPU, of `next` or `end` */
    bt_time due[TASKS];
    uint64_t due_tasks; /* a bit for each whose time is not BT_NEVER */
    unsigned next_task;
    uint64_t frame;
    bt_time frame_start, frame_end;
    bt_time reset_at;
    uint32_t reset_chips; /* a bit for each whose output can reset the board */
    bt_chip_id beam_chip;
    bt_status status;
    uint8_t exit_status;
    char message[160];
    char label[BT_LABEL_BYTES];
    const bt_pin_change *script, *script_next, *script_end;
    bt_time script_floor; /* `now` as the frame began: the CPU may have seen the chips up to then */

    board_chip chips[MOST_CHIPS];
    int chip_count;
    unsigned source_count;
    uint8_t source_owners[BT_MOST_SOURCES];
    board_wire wires[MOST_WIRES];
    int wire_count;
    uint32_t asserted_irqs; /* a bit for each wire */
    unsigned requested_levels;
    uint32_t irq_wires[IRQ_LEVELS];

    board_memory memories[MOST_MEMORIES];
    int memory_count;
    board_region regions[MOST_REGIONS];
    int region_count;
    uint64_t buckets[1 << BUCKET_BITS]; /* a bit for each region that reaches into it */
    uint64_t eavesdroppers;
    bus_route routes[1 << ROUTE_BITS];
    uint64_t absent[BT_BANKS]; /* a bit for each region that a bank lacks */
    unsigned bank;
    unsigned
        saved_bank; /* stands for `bank` in a state, so that a refused one leaves the map alone */
    struct {
        bt_chip_id chip;
        uint32_t address, count;
    } guards[BT_GUARDS];
    void *allocations[MOST_ALLOCATIONS];
    int allocation_count;
    part_list *parts;
    uint8_t *cpu_power_on;
    bool has_left_power_on; /* it has run, or been restored */

    struct {
        unsigned kinds;
        bt_listener *listener;
        void *context;
        uint32_t tallied_chips; /* a bit for each that is not woken for its frequent losses */
        open_interrupt open[MOST_NESTED_INTERRUPTS];
        int open_count;
        bt_event instruction; /* held back, since it may prove to be the start of an entry */
        bool holds_instruction, awaits_handler;
        struct {
            uint32_t address, count;
        } ranges[BT_MOST_TRACED_RANGES];
        int range_count;
        bt_region firmware[MOST_FIRMWARE_REGIONS];
        int firmware_count;
    } trace;

    struct {
        breakpoint points[BT_MOST_BREAKPOINTS];
        int point_count;
        unsigned goal; /* BT_ON_STEP, BT_ON_INTERRUPT or 0 */
        bt_pause hit;  /* an access, for which the board will pause before the next instruction */
        bt_pause last;
        bool has_paused_here;
    } pauses;

    bt_button buttons[BT_MOST_BUTTONS];
    size_t button_count;

    bt_display display;
    bool drawing;
    struct {
        uint32_t address, count;
    } watched;
};

static inline uint32_t last_address(const bt_board *board)
{
    return UINT32_MAX >> (32 - board->config.cpu->address_bits);
}

/* Follow this with bt_core_reschedule, unless an event is being handled. */
static inline void set_due(bt_board *board, unsigned task, bt_time tick)
{
    board->due[task] = tick;
    if (tick == BT_NEVER)
        board->due_tasks &= ~(UINT64_C(1) << task);
    else
        board->due_tasks |= UINT64_C(1) << task;
}

static inline uint32_t output_levels(const board_chip *chip)
{
    return chip->type->outputs ? chip->type->outputs(chip->state) : 0;
}

/* ---- board.c ---- */

/* Whether building may go on. If `condition` is false, it is stopped with `problem`. */
bool bt_core_require(bt_board *board, bool condition, const char *problem);
bool bt_core_is_chip(const bt_board *board, bt_chip_id chip);

/* ---- scheduler.c ---- */

/* Handle every event up to `tick`, inclusive. The first is only for when one is due. */
void bt_core_handle_events(bt_board *board, bt_time tick);

/* The end of the run counts as an event. The board's `now` then comes out the same whether or not
 * an observer has added events of its own. */
static inline void bt_core_tell_cpu(bt_board *board)
{
    bt_time quiet = bt_earlier(board->next, board->end);
    if (quiet != board->told)
        board->config.cpu->quiet_until(board->port, board->told = quiet);
}

static inline void bt_core_advance(bt_board *board, bt_time tick)
{
    board->now = bt_later(board->now, tick);
    if (board->next <= tick)
        bt_core_handle_events(board, tick);
}

/* Follows any call that may have changed a chip: reports its events, drives its wires, and handles
 * whatever that sets off on the same tick. */
void bt_core_chip_changed(bt_board *board, board_chip *chip, bt_time tick);

/* The same after a write or a reset, which may have changed the length of the frame too. */
void bt_core_chip_reprogrammed(bt_board *board, board_chip *chip, bt_time tick);

/* Brings every chip up to the board's `now`. */
void bt_core_run_chips(bt_board *board);

/* A chip resets the board: the run stops at `tick`, and the reset is done there. */
void bt_core_request_reset(bt_board *board, bt_time tick);

/* The CPU pulses the reset line. */
void bt_core_reset_chips(bt_board *board, bt_time tick);

/* The fields have been set anew: finds all that is due, and starts the observers afresh.
 * `new_wires` has a bit for each wire that is to carry its output's present state, as if just
 * added. */
void bt_core_resume(bt_board *board, uint32_t new_wires);
bt_time bt_core_frame_end(const bt_board *board);
void bt_core_find_frame_end(bt_board *board);

/* Finds the next event again, and tells the CPU. */
void bt_core_reschedule(bt_board *board);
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

/* ---- tracer.c ---- */

static inline bool bt_core_traces(const bt_board *board, unsigned kinds)
{
    return board->trace.kinds & kinds;
}

/* Fills in the beam, and hands the event to the listener if it wants that kind. */
void bt_core_emit(bt_board *board, bt_event *event);

/* Forgets the interrupts that are open, and what has happened to the chips' sources. */
void bt_core_restart_trace(bt_board *board);

/* Reports, and clears, what has happened to a chip's sources. Returns when there may be more. */
bt_time bt_core_trace_sources(bt_board *board, const board_chip *chip, bt_time tick);

/* At the end of a run, for the chips whose losses are only counted. */
void bt_core_report_losses(bt_board *board);

void bt_core_trace_request(bt_board *board, board_wire *wire, bt_time tick);

/* A chip has the bus, or holds up a cycle, for so many ticks from `tick`. */
void bt_core_trace_theft(bt_board *board, const board_chip *chip, bt_time tick, bt_time ticks);

/* Whether writes to any of these addresses are traced for their address alone. */
bool bt_core_traces_range(const bt_board *board, uint32_t address, uint32_t count);

/* `event` has its tick, address and value. `chip` is -1 for memory. */
void bt_core_trace_write(bt_board *board, bt_event *event, bt_chip_id chip, unsigned reg);

/* The life of an interrupt in the CPU. `frame` is the address at which it keeps its way back. */
void bt_core_trace_entry(bt_board *board, bt_time tick);
void bt_core_trace_taken(bt_board *board, bt_event *event, uint32_t frame);
void bt_core_trace_handler(bt_board *board, bt_time tick, uint32_t address);
void bt_core_trace_return(bt_board *board, bt_time tick, uint32_t address, uint32_t frame);

/* ---- map.c ---- */

/* Whether a range that may be empty meets one that is not. */
static inline bool ranges_overlap(uint32_t address, uint32_t count, uint32_t other,
                                  uint32_t other_count)
{
    return count && (other - address < count || address - other < other_count);
}

/* Tells the CPU that what answers in a range, which may be empty, has changed. */
void bt_core_remap(bt_board *board, uint32_t address, uint32_t count);

/* The region that answers, or NULL. */
const board_region *bt_core_decode(const bt_board *board, const bus_access *access);

/* Follows a change to the map, or to who must hear of accesses. */
void bt_core_forget_routes(bt_board *board);

/* If one memory region serves all of `count` bytes for such an access with no callback needed,
 * returns that region and sets `*bytes`. Otherwise NULL. */
const board_region *bt_core_plain_memory(const bt_board *board, const bus_access *access,
                                         uint32_t count, uint8_t **bytes);

/* Whether a memory is mapped, and only to be read. */
bool bt_core_is_rom(const bt_board *board, bt_memory_id memory);

/* ---- state/parts.c ---- */

/* The first follows the CPU's `init`, and the second any change to the board's set of parts. */
void bt_core_prepare_parts(bt_board *board);
void bt_core_forget_parts(bt_board *board);

/* ---- stepper.c ---- */

/* Runs the CPU for one step, or to the board's `end`, which it brings forward to where it stops. */
void bt_core_step(bt_board *board);

/* Hands the instruction that is held back to the listener. */
void bt_core_release_instruction(bt_board *board);

/* ---- pauses.c ---- */

static inline unsigned breakpoint_kind(const bus_access *access)
{
    return access->write ? BT_ON_WRITE : BT_ON_READ;
}

bool bt_core_breaks_on(const bt_board *board, unsigned kind, uint32_t address, uint32_t count);
void bt_core_note_access(bt_board *board, const bus_access *access);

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
bool bt_core_is_watched(const bt_board *board, uint32_t address, uint32_t count);

#endif
