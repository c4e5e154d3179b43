/* The inside of an analysis. Its tracker follows each interrupt; causes.c gives each tick of the
 * interrupt's wait a cause, and the rules of rules.h judge what went wrong. */
#ifndef BT_ANALYSIS_PRIVATE_H
#define BT_ANALYSIS_PRIVATE_H

#include "rules.h"

/* The causes that can hold before the CPU begins an entry. */
enum { WAITING_CAUSES = BT_INSTRUCTION + 1 };

/* Any further chips that steal the bus share the last place. */
enum { MOST_THIEVES = 4 };

/* For each level, the ticks so far that a source on it would have waited for each cause. What a
 * source has waited for is then a difference, whatever its level proves to be. */
typedef struct {
    bt_time ticks[LEVELS][WAITING_CAUSES];
    bt_time thefts[MOST_THIEVES]; /* for which each chip has had the bus */
} wait_totals;

/* What the analysis adds to one of the tracker's open interrupts. */
typedef struct {
    bt_interrupt record; /* the causes and who is to blame; the rest is filled in as it ends */
    wait_totals at_entry;
    bt_time thefts_at_firing[MOST_THIEVES];
    bt_time acknowledge_ends;
    bt_time ticks_at_vector[BT_CAUSES]; /* the causes, should it never leave the firmware */

    /* For the rules. */
    bt_time period; /* from its firing to the next, if that has come while it ran; or 0 */
    bool has_set_compare, has_registers;
    uint64_t blank_since; /* if it began in blank memory: the count of instructions then */
    uint32_t interrupted; /* the address of the instruction that must wait */
    uint32_t registers[BT_MOST_WORKING_REGISTERS]; /* as it found them */
    uint32_t left_by_handlers; /* a bit for each of those that an earlier handler had left so */
} interrupt_notes;

/* What the analysis adds to one of the tracker's sources. */
typedef struct {
    wait_totals at_firing;
    unsigned request_level;
    bt_finding tallies[BT_DIAGNOSES][VERDICTS];
} source_notes;

typedef struct {
    bt_time tick, ticks;
    uint32_t address;
    bool has_code;
    uint8_t code[BT_CODE_BYTES];
} past_instruction;

typedef struct {
    const bt_finding *items[3 * BT_MOST_SOURCES];
    size_t count;
} finding_list;

struct bt_analysis {
    bt_interrupt_listener *listener;
    void *context;
    bt_moment now;
    const bt_event *event; /* the one that is being added */
    wait_totals totals;
    bt_time stolen_until;
    const char *thieves[MOST_THIEVES];
    unsigned thief; /* the one that has the bus, or had it last */
    const char *behind_chip, *behind_name;

    unsigned masked_levels, main_masked_levels, known_maskers; /* a bit for each level */
    past_instruction maskers[LEVELS];
    bool has_main_instruction;
    past_instruction main_instruction, instruction, instruction_before;

    interrupt_tracker tracker;
    interrupt_notes notes[MOST_OPEN]; /* by slot */
    source_notes sources[BT_MOST_SOURCES];

    /* For the diagnoses. */
    bt_range frames;
    bool is_looked_at[BT_MOST_SOURCES];
    bool has_judged_end;
    uint64_t last_chip_frame; /* in which the main program read or wrote a chip, plus 1 */
    request_rules requests;
    handler_rules handlers;
    picture_rules picture;
    finding_list told[VERDICTS];
};

/* Sees each event before the tracker does. */
void bt_diagnose_event(bt_analysis *analysis, const bt_event *event);
/* Sees each interrupt that had reached its vector, as it ends. */
void bt_diagnose_interrupt(bt_analysis *analysis, const tracked_interrupt *ended);
void bt_diagnose_end(bt_analysis *analysis, uint64_t frames, bool crashed);

#endif
