/* The trace: one stream of typed events, in order of time, from which every report is made.
 *
 *     static void print(void *context, const bt_event *event) { ... }
 *     bt_board_listen(board, BT_INTERRUPT_EVENTS, print, NULL);
 *
 * Listening never changes what a board does, and the stream does not depend on how a run is sliced.
 */
#ifndef BEAMTICK_TRACE_H
#define BEAMTICK_TRACE_H

#include <beamtick/chip.h>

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
    BT_EVENT_KINDS
} bt_event_kind;

/* Sets of kinds have bit `kind` for each. */
enum { BT_INTERRUPT_EVENTS = (1 << BT_EVENT_WRITE) - 1, BT_ALL_EVENTS = (1 << BT_EVENT_KINDS) - 1 };

/* Sources are numbered from 0 in each board. This one stands for an interrupt that nobody owns. */
enum { BT_SOURCE_SPURIOUS = 0, BT_MOST_SOURCES = 128 };

/* Fields that a kind does not mention are 0 or NULL. Names last as long as the board. */
typedef struct {
    bt_event_kind kind;
    bt_time tick;
    bt_beam beam;
    const char *chip; /* all but OUTPUT: the chip's name on its board */
    const char *name; /* all but OUTPUT and STOLEN: of the source, or of the register */
    unsigned source;  /* all but WRITE, OUTPUT and STOLEN */
    unsigned level;   /* TAKEN, HANDLER, RETURNED */
    unsigned vector;  /* TAKEN, HANDLER, RETURNED */
    /* TAKEN: of the instruction that must wait. HANDLER: of the handler. RETURNED: where the CPU
     * goes on. WRITE: of the register. */
    uint32_t address;
    uint32_t value; /* WRITE, OUTPUT. STOLEN: for how many ticks. */
    bt_time began;  /* TAKEN, HANDLER, RETURNED: when the CPU began to enter this interrupt */
} bt_event;

typedef void bt_listener(void *context, const bt_event *event);

/* "fired", "lost" and so on. */
const char *bt_event_kind_name(bt_event_kind kind);

#endif
