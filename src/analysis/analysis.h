/* The inside of an analysis. Its tracker follows each interrupt; causes.c gives each tick of the
 * interrupt's wait a cause, and diagnoses.c judges what went wrong. */
#ifndef BT_ANALYSIS_PRIVATE_H
#define BT_ANALYSIS_PRIVATE_H

#include "../trace/tracker.h"

#include <beamtick/analysis.h>

/* The causes that can hold before the CPU begins an entry. */
enum { WAITING_CAUSES = BT_INSTRUCTION + 1 };

/* A source that the CPU has taken this often is in use. Firmware may take one before the program
 * has had time to turn it off. */
enum { IN_USE_AFTER = 2 };

/* For each level, the ticks so far that a source on it would have waited for each cause. What a
 * source has waited for is then a difference, whatever its level proves to be. */
typedef struct {
    bt_time ticks[LEVELS][WAITING_CAUSES];
} wait_totals;

/* What the analysis adds to one of the tracker's open interrupts. */
typedef struct {
    bt_interrupt record; /* the causes and who is to blame; the rest is filled in as it ends */
    wait_totals at_entry;
    bt_time acknowledge_ends;
    bt_time ticks_at_vector[BT_CAUSES]; /* the causes, should it never leave the firmware */

    /* For diagnoses.c. */
    bool has_broken_picture, has_fired_again;
} interrupt_notes;

/* What the analysis adds to one of the tracker's sources. */
typedef struct {
    wait_totals at_firing;

    /* For diagnoses.c. */
    uint64_t taken, repeats, unconfirmed_losses;
    bt_moment last_taken, first_loss;
    uint32_t address_at_loss, handler;
    bt_finding findings[BT_DIAGNOSES];
} source_notes;

typedef struct {
    bt_time tick, ticks;
    uint32_t address;
} past_instruction;

struct bt_analysis {
    bt_interrupt_listener *listener;
    void *context;
    bt_moment now;
    const bt_event *event; /* the one that is being added */
    wait_totals totals;
    bt_time stolen_until;
    const char *thief, *behind_chip, *behind_name;

    unsigned masked_levels, main_masked_levels, known_maskers; /* a bit for each level */
    uint32_t maskers[LEVELS];
    bool has_main_instruction;
    uint32_t main_address;
    past_instruction instruction, instruction_before;

    interrupt_tracker tracker;
    interrupt_notes notes[MOST_OPEN]; /* by slot */
    source_notes sources[BT_MOST_SOURCES];

    /* For diagnoses.c. */
    uint64_t main_frame, returns_since_main;
    const bt_finding *findings[BT_MOST_SOURCES * BT_DIAGNOSES];
    size_t finding_count;
};

/* Sees each event before the tracker does. */
void bt_diagnose_event(bt_analysis *analysis, const bt_event *event);
void bt_diagnose_end(bt_analysis *analysis, uint64_t frames, bool crashed);

#endif
