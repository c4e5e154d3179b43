/* Why each interrupt was late, and what went wrong. An analysis reads a trace and nothing else, in
 * constant memory. explain.h puts its results into words.
 *
 *     bt_analysis *analysis = bt_analysis_create(on_interrupt, NULL);
 *     bt_board_listen(board, BT_ANALYSIS_EVENTS, bt_analysis_add, analysis);
 *     bool crashed = bt_board_run(board, BT_NEVER, 50) == BT_CRASHED;
 *     bt_analysis_finish(analysis, bt_board_time(board), bt_board_frames(board), crashed);
 *     for (size_t i = 0; bt_analysis_finding(analysis, i); i++)
 *         show(bt_analysis_finding(analysis, i));
 *     bt_analysis_destroy(analysis);
 */
#ifndef BEAMTICK_ANALYSIS_H
#define BEAMTICK_ANALYSIS_H

#include <beamtick/tracker.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BT_ANALYSIS_EVENTS = BT_ALL_EVENTS | BT_STEP_EVENTS };

/* Why a clock of the handler latency was spent. Where several hold at once, the first counts. */
typedef enum {
    BT_BEHIND_HANDLER, /* another interrupt's entry or handler, or a source in service */
    BT_MASKED,         /* by the CPU, outside any handler */
    BT_IN_CHIP,        /* the chip holds it back, or its request is on the way */
    BT_BUS_STOLEN,
    BT_INSTRUCTION, /* the one in progress, and the next if that one had already polled */
    BT_ACKNOWLEDGE, /* that bus cycle, with its wait for the E clock */
    BT_ENTRY,       /* the rest of the CPU's entry sequence */
    BT_DISPATCH,    /* firmware between the vector and the handler */
    BT_CAUSES
} bt_cause;

/* "masked" and so on. */
const char *bt_cause_name(bt_cause cause);

typedef struct {
    unsigned source;
    const char *chip, *name;
    /* If the source is taken again without having fired again, `fired` is when the entry began. */
    bt_moment fired, entered;
    bt_moment started; /* the handler's first instruction outside firmware, if it has one */
    bt_moment ended;
    bt_time cause_ticks[BT_CAUSES]; /* they add up to the handler latency */
    bt_time own_ticks;              /* from `entered` to `ended`, less the interrupts in between */
    bool returned; /* if not, it ended when its stack frame was dropped, or with the run */
    uint32_t handler;
    uint32_t instruction; /* the longest of those that it waited for */
    bool has_masker;
    uint32_t masker;                       /* the instruction that set the mask */
    const char *behind_chip, *behind_name; /* the last that it waited behind, or NULL */
    const char *thief;                     /* the chip that stole the bus for longest, or NULL */
    bt_moment vectored; /* the first instruction at the vector, be it firmware or not */
    bool is_stale;      /* see tracker.h */
    bool has_other_thieves;
    /* The bytes of `instruction` and `masker` as they ran, if the trace had them. */
    bool has_code;
    uint8_t instruction_code[BT_CODE_BYTES], masker_code[BT_CODE_BYTES];
} bt_interrupt;

/* The two latencies that tracker.h describes, in ticks. */
static inline bt_time bt_vector_latency(const bt_interrupt *interrupt)
{
    return interrupt->vectored.tick - interrupt->fired.tick;
}

static inline bt_time bt_handler_latency(const bt_interrupt *interrupt)
{
    return interrupt->started.tick - interrupt->fired.tick;
}

/* Called as each interrupt ends. */
typedef void bt_interrupt_listener(void *context, const bt_interrupt *interrupt);

typedef enum {
    BT_LOST_INTERRUPT,
    BT_NEVER_ACKNOWLEDGED,
    BT_FLOOD,
    BT_OVERRUN,
    BT_REENTRY,
    BT_MASKED_FOR_GOOD,
    BT_STUCK_IN_SERVICE,
    BT_EMPTY_VECTOR,
    BT_UNBALANCED_STACK,
    BT_COLOUR_IN_PICTURE,
    BT_MISSED_LINE,
    BT_BORDER_BREAK,
    BT_REGISTERS_CHANGED,
    BT_TREMBLING_SPLIT,
    BT_DIAGNOSES
} bt_diagnosis;

/* A name such as "lost", and a sentence for each of the cause and the usual mend. */
typedef struct {
    const char *name, *cause, *mend;
} bt_diagnosis_text;

const bt_diagnosis_text *bt_describe_diagnosis(bt_diagnosis diagnosis);

/* There is one finding for each diagnosis and source. Its moment and address are those of the first
 * time that the fault happened. */
typedef struct {
    bt_diagnosis diagnosis;
    unsigned source;
    const char *chip, *name;
    uint64_t count;
    bt_moment moment;
    uint32_t address; /* of the instruction that is to blame, or that was running */
    char detail[100]; /* a sentence on that first time, without its full stop; or "" */
    const char *note; /* for a note: a sentence that says what the program does. Otherwise NULL. */
} bt_finding;

typedef struct bt_analysis bt_analysis;

/* `listener` may be NULL. Returns NULL if there is no memory. */
bt_analysis *bt_analysis_create(bt_interrupt_listener *listener, void *context);
void bt_analysis_destroy(bt_analysis *analysis);

/* Before the run: has the findings and notes cover only these frames, and the sources that these
 * BT_MOST_SOURCES flags pick. NULL stands for all. The listener still hears every interrupt. */
void bt_analysis_look_at(bt_analysis *analysis, const bt_range *frames, const bool *sources);

/* A bt_listener, whose context is a bt_analysis. It must hear the run from its start. */
void bt_analysis_add(void *analysis, const bt_event *event);

/* Ends the interrupts that are still open, and makes the diagnoses that need the whole run. */
void bt_analysis_finish(bt_analysis *analysis, bt_time tick, uint64_t frames, bool crashed);

/* Once the analysis is finished: the findings in order of time, from 0; NULL after the last. */
const bt_finding *bt_analysis_finding(const bt_analysis *analysis, size_t index);

/* Likewise for notes. A note tells of what looks like a fault, and is most likely meant. */
const bt_finding *bt_analysis_note(const bt_analysis *analysis, size_t index);

#ifdef __cplusplus
}
#endif

#endif
