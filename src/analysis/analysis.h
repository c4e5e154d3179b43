/* The inside of an analysis: timeline.c follows each interrupt, and diagnoses.c judges. */
#ifndef BT_ANALYSIS_PRIVATE_H
#define BT_ANALYSIS_PRIVATE_H

#include <beamtick/analysis.h>

enum { LEVELS = 8, MOST_OPEN = 32, WAITING_CAUSES = BT_INSTRUCTION + 1 };

/* For each level, the ticks so far that a source on it would have waited for each cause. What a
 * source has waited for is then a difference, whatever its level proves to be. */
typedef struct {
    bt_time ticks[LEVELS][WAITING_CAUSES];
} wait_totals;

typedef enum { ENTERING, DISPATCHING, RUNNING } interrupt_phase;

typedef struct {
    bt_interrupt record;
    interrupt_phase phase;
    bool is_taken;
    wait_totals at_entry;
    bt_time acknowledge_ends;
    bt_time before_dispatch[BT_CAUSES]; /* the causes, should it never leave the firmware */
    bool has_stack;
    bool has_broken_picture;
    bool has_fetched_handler; /* outside firmware, while still entering */
    uint32_t stack;           /* at the first instruction */
    unsigned open_traps;
    unsigned unwound_for; /* instructions since its frame was dropped; 0 while that stands */
    bool has_fired_again;
} open_interrupt;

typedef struct {
    const char *chip, *name;
    unsigned flags, level;
    bool is_pending;    /* has fired, and been neither taken nor cleared */
    bool is_in_service; /* taken, and not acknowledged */
    bool is_requested;
    bt_moment fired;
    wait_totals at_firing;

    /* For diagnoses.c. */
    uint64_t taken, repeats, unconfirmed_losses;
    bt_moment last_taken, first_loss;
    uint32_t address_at_loss, handler;
    bool was_lost_in_service;
    bt_finding findings[BT_DIAGNOSES];
} source_state;

typedef struct {
    bt_time tick, ticks;
    uint32_t address;
} past_instruction;

struct bt_analysis {
    bt_interrupt_listener *listener;
    void *context;
    bt_moment now;
    wait_totals totals;
    unsigned requests[LEVELS], in_service[LEVELS]; /* how many of each */
    bt_time stolen_until;
    const char *thief, *behind_chip, *behind_name;

    unsigned masked_levels, main_masked_levels, known_maskers; /* a bit for each level */
    uint32_t maskers[LEVELS];
    bool has_main_instruction;
    uint32_t main_address;
    past_instruction instruction, instruction_before;

    open_interrupt open[MOST_OPEN];
    int open_count;
    source_state sources[BT_MOST_SOURCES];

    /* For diagnoses.c. */
    uint64_t main_frame, returns_since_main;
    const bt_finding *findings[BT_MOST_SOURCES * BT_DIAGNOSES];
    size_t finding_count;
};

/* The innermost interrupt whose frame still stands, or NULL. */
open_interrupt *bt_analysis_innermost(bt_analysis *analysis);

/* Sees each event before the timeline does. */
void bt_diagnose_event(bt_analysis *analysis, const bt_event *event);
void bt_diagnose_end(bt_analysis *analysis, uint64_t frames, bool crashed);

#endif
