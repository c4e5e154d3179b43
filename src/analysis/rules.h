/* What the rules behind the diagnoses share. Each rule tallies what it sees, as a fault or as
 * something that programs do on purpose; diagnoses.c then chooses what to tell. */
#ifndef BT_ANALYSIS_RULES_H
#define BT_ANALYSIS_RULES_H

#include "../trace/tracker.h"

#include <beamtick/analysis.h>

typedef enum { FAULT, TRICK, VERDICTS } verdict;

/* Adds to a tally, unless the present frame is not looked at. Returns the finding if this is its
 * first time, for the caller to add a detail to; otherwise NULL. */
bt_finding *bt_tally(bt_analysis *a, unsigned source, bt_diagnosis diagnosis, verdict kind,
                     bt_moment moment, uint32_t address);

/* ---- request_rules.c: requests that are lost, late or never served ---- */

typedef struct {
    uint64_t taken, repeats;
    bt_moment last_taken;
    bool has_own_handler;   /* one outside firmware has run for it */
    bool refired_at_once;   /* after it was last taken */
    uint32_t handler;       /* the last that returned */
    bool was_left_standing; /* by that handler, which acknowledged nothing at all */
    bool handler_is_empty;  /* that one was only a return */
    uint64_t frames_with_repeats, last_frame_with_repeats;

    /* The losses since it was last taken. */
    uint64_t losses, losses_in_handlers;
    bt_moment first_loss;
    uint32_t address_at_loss;
    unsigned source_at_loss; /* whose handler was running, or BT_MOST_SOURCES */

    uint64_t frames_with_losses, last_frame_with_losses;
    unsigned lost_behind;    /* source_at_loss, for the first loss that was a fault */
    bt_time longest_overrun; /* the longest wait behind itself, since it last started on time */
    /* An overrun that counts if the source fires again before the deadline. */
    bt_moment overrun;
    uint32_t overrun_handler;
    bt_time overrun_deadline;
    bt_time flood_ticks; /* in its handlers, since the main program last ran */
} request_history;

typedef struct {
    request_history sources[BT_MOST_SOURCES];
    bt_time last_acknowledge;
    uint64_t main_frame, returns_since_main;
    /* The lowest and highest address that the main program has run in a frame, by frame % 2. */
    bt_range main_addresses[2];
} request_rules;

void bt_judge_requests(bt_analysis *a, const bt_event *event);

/* `frames` is the number of the first that is not looked at. */
void bt_judge_waiting_requests(bt_analysis *a, uint64_t frames);

/* ---- handler_rules.c: what a handler does to the code that it interrupts ---- */

typedef struct {
    bool has_been_left; /* changed by a handler */
    uint32_t left;      /* what the last such handler left in it */
    /* Changes to a value that the interrupted code had put there, and to one that a handler had. */
    uint64_t spoilt, reused;
    uint64_t spoilt_at_work; /* of `spoilt`, those that did not find the main program waiting */
    const char *name;
    /* Of the first time that it was spoilt. */
    unsigned source;
    bt_moment moment;
    uint32_t handler;
    uint64_t work_before;
    uint64_t runs_since; /* of that handler */
    bool is_in_use;      /* the interrupted code has changed it again since */
} register_history;

typedef struct {
    register_history registers[BT_MOST_WORKING_REGISTERS];
    uint64_t instructions;
    unsigned register_count;
    uint32_t last_interrupted; /* in the main program */
    /* How often an interrupt has found that the main program had changed a register or a flag. */
    uint64_t work;
    uint32_t left[BT_MOST_WORKING_REGISTERS]; /* by the last return to the main program */
    uint32_t status[BT_MOST_SOURCES];         /* as each source's last handler found it */
} handler_rules;

void bt_judge_handlers(bt_analysis *a, const bt_event *event);
void bt_judge_vector(bt_analysis *a, const tracked_interrupt *ended);
void bt_judge_registers(bt_analysis *a);

/* ---- picture_rules.c: splits ---- */

/* One of the writes that a handler makes in each frame, as it was last made. */
typedef struct {
    uint32_t instruction, ordinal; /* it is that instruction's so-manyth write of the frame */
    uint32_t made_in_frame;        /* for ordinal 0: how many the instruction has made */
    bool is_used;
    uint32_t address, value;
    bt_beam fired, made;
    uint64_t frame;      /* in which it was made */
    bt_time after_start; /* ticks from the handler's start */
    bt_write_effect effect;
    int last_move; /* -1 or 1, or 0 if it has never moved */
    uint64_t last_move_frame;
} split_write;

/* A compare line that the beam had passed when it was set. */
typedef struct {
    bool is_passed;
    bool may_be_moving; /* the frame's one interrupt may just be moving down the screen */
    uint32_t line, instruction, handler;
    bt_moment set;
} late_compare;

enum { MOST_SPLIT_WRITES = 1 << 13 };

typedef struct {
    split_write writes[MOST_SPLIT_WRITES]; /* by a hash; a newcomer takes the place of the old */
    /* The last that was set; and the one that has just matched, a frame late. */
    late_compare compares[BT_MOST_SOURCES], missed[BT_MOST_SOURCES];
    uint64_t last_fired[BT_MOST_SOURCES][2];        /* frames plus 1, the later first */
    uint64_t last_frame[BT_MOST_SOURCES][VERDICTS]; /* in which a split was tallied, plus 1 */
} picture_rules;

void bt_judge_picture(bt_analysis *a, const bt_event *event);
void bt_judge_compare(bt_analysis *a, const tracked_interrupt *ended);

#endif
