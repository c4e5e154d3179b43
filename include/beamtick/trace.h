/* The trace: one stream of typed events, in order of time, from which every report is made.
 *
 *     bt_board_listen(board, BT_INTERRUPT_EVENTS, on_event, context);
 *     bt_board_run(board, BT_NEVER, 50); // calls on_event(context, event) for each
 *
 * Listening never changes what a board does, and the stream does not depend on how a run is sliced.
 */
#ifndef BEAMTICK_TRACE_H
#define BEAMTICK_TRACE_H

#include <beamtick/build.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    BT_EVENT_FIRED,        /* a source has become pending */
    BT_EVENT_LOST,         /* it has fired again while still pending */
    BT_EVENT_TAKEN,        /* the CPU asks who is interrupting it */
    BT_EVENT_HANDLER,      /* the handler's first instruction starts */
    BT_EVENT_ACKNOWLEDGED, /* the chip is done with the source: out of service, or cleared */
    BT_EVENT_RETURNED,     /* the handler's return has ended */
    BT_EVENT_WRITE,        /* the CPU writes a chip's register */
    BT_EVENT_OUTPUT,       /* the guest prints a character through the stand-in firmware */
    BT_EVENT_STOLEN,       /* a chip takes the bus from the CPU */
    BT_EVENT_REQUEST,      /* a wire to one of the CPU's inputs changes */
    BT_EVENT_ENTRY,       /* the CPU begins an entry; TAKEN follows, unless it proves to be a BRK */
    BT_EVENT_INSTRUCTION, /* an instruction starts */
    /* For one who listens to FIRED and not to LOST: `value` were lost since the last such event.
     * This costs less. Its ticks depend on the slices, but the total after any run does not. */
    BT_EVENT_LOSSES,
    /* For one who also listens to HANDLER: firmware at the vector has led on to the program's own
     * handler, whose first instruction starts. The board runs such firmware one step at a time. */
    BT_EVENT_DISPATCHED,
    BT_EVENT_KINDS
} bt_event_kind;

/* Sets of kinds have bit `kind` for each. To hear of each instruction, a board must run one step at
 * a time, so those kinds are not among "all". */
enum {
    BT_INTERRUPT_EVENTS = (1 << BT_EVENT_WRITE) - 1,
    BT_ALL_EVENTS = (1 << BT_EVENT_ENTRY) - 1,
    BT_STEP_EVENTS = 1 << BT_EVENT_ENTRY | 1 << BT_EVENT_INSTRUCTION
};

/* An event's flags. */
enum {
    BT_WAS_ENABLED = 1 << 0,   /* FIRED: the source fires only while software has it enabled */
    BT_HAS_NO_ENABLE = 1 << 1, /* FIRED: nothing but the CPU's mask keeps the source out */
    BT_WATCHED = 1 << 2,       /* WRITE: see bt_board_trace_writes */
    BT_COLOUR = 1 << 3,        /* WRITE: to a colour */
    BT_IN_BLANKING = 1 << 4,   /* WRITE */
    BT_IN_PICTURE = 1 << 5,    /* WRITE: neither in blanking nor in the border */
    BT_IN_FIRMWARE = 1 << 6,   /* INSTRUCTION, HANDLER. FIRED: firmware has enabled the source */
    BT_IN_NOTHING = 1 << 7, /* INSTRUCTION: a handler's first, and its memory is blank or absent */
    BT_RETURNS = 1 << 8,    /* INSTRUCTION: RTE, RTI or RFE */
    BT_TRAPS = 1 << 9,      /* INSTRUCTION: it calls through an exception */
    BT_HOLDS_BUS = 1 << 10  /* REQUEST: the input stalls the CPU, and is no interrupt */
};

/* Sources are numbered from 0 in each board. This one stands for an interrupt that nobody owns. */
enum { BT_SOURCE_SPURIOUS = 0, BT_MOST_SOURCES = 128 };

enum { BT_CODE_BYTES = 10, BT_MOST_WORKING_REGISTERS = 32 };

/* What an event tells besides, on a board that is reporting each instruction. */
typedef struct {
    uint8_t code[BT_CODE_BYTES]; /* INSTRUCTION: the bytes from its address on, as it starts */
    bool follows_chip_read;      /* and whether a chip has been read since the last one started */
    /* HANDLER, RETURNED: the registers that a handler has to keep for the code that it interrupts.
     */
    unsigned register_count;
    uint32_t registers[BT_MOST_WORKING_REGISTERS];
    const char *register_names[BT_MOST_WORKING_REGISTERS];
    uint32_t status;        /* and the one that holds the CPU's flags */
    bt_write_effect effect; /* WRITE, if it is made during an interrupt */
} bt_event_details;

/* clang-format off */
/* Names last as long as the board. What is not listed for a kind is 0 or NULL.
 *
 * kind          chip, name    source  level   vector, began  address        value
 * FIRED, LOST   the source    yes
 * ACKNOWLEDGED  the source    yes
 * LOSSES        the source    yes                                           how many
 * TAKEN         the source    yes     yes     yes            who must wait  the cycle's ticks
 * HANDLER       the source    yes     yes     yes            the handler
 * DISPATCHED    the source    yes     yes     yes            the handler
 * RETURNED      the source    yes     yes     yes            where to
 * WRITE         the register                                 yes            yes
 * OUTPUT                                                                    the character
 * STOLEN        the chip                                                    ticks
 * REQUEST       the source    yes     yes                                   1 or 0
 * INSTRUCTION                         below                  yes            stack pointer
 */
/* clang-format on */
typedef struct {
    bt_event_kind kind;
    unsigned flags;
    bt_time tick;
    bt_beam beam;
    const char *chip, *name;
    unsigned source;
    unsigned level; /* INSTRUCTION: a bit for each level that is masked as it starts */
    unsigned vector;
    uint32_t address, value;
    bt_time began;                   /* when the CPU began to enter this interrupt */
    const bt_event_details *details; /* or NULL; they last only until the listener returns */
} bt_event;

typedef void bt_listener(void *context, const bt_event *event);

/* "fired", "lost" and so on. */
const char *bt_event_kind_name(bt_event_kind kind);

#ifdef __cplusplus
}
#endif

#endif
