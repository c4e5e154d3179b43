/* An analysis in words: why an interrupt was late, with the names and the instructions that are to
 * blame, and what went wrong. It serves a board of your own as it does the built-in machines.
 *
 *     bt_explainer *explainer = bt_explainer_create(board, &(bt_explainer_config){.worst = 1});
 *     bt_analysis *analysis = bt_analysis_create(bt_explainer_add, explainer);
 *     bt_board_add_listener(board, BT_ANALYSIS_EVENTS, bt_analysis_add, analysis);
 *     bool crashed = bt_board_run(board, BT_NEVER, 50) == BT_CRASHED;
 *     bt_analysis_finish(analysis, bt_board_time(board), bt_board_frames(board), crashed);
 *     char text[BT_TEXT_BYTES];
 *     for (size_t i = 0; bt_explainer_interrupt(explainer, i); i++)
 *         puts(bt_explanation_text(bt_explainer_interrupt(explainer, i), text));
 *     for (size_t i = 0; bt_analysis_finding(analysis, i); i++)
 *         puts(bt_finding_text(bt_analysis_finding(analysis, i), NULL, text));
 *     bt_board_destroy(board);
 *     bt_analysis_destroy(analysis);
 *     bt_explainer_destroy(explainer);
 *
 * Wherever a call takes symbols, they may be NULL for none.
 */
#ifndef BEAMTICK_EXPLAIN_H
#define BEAMTICK_EXPLAIN_H

#include <beamtick/board.h>
#include <beamtick/check.h>
#include <beamtick/symbols.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- One interrupt, and one finding ---- */

enum { BT_CAUSE_BYTES = 200, BT_TEXT_BYTES = 2400 };

typedef struct {
    bt_cause cause;
    uint64_t clocks;
    char text[BT_CAUSE_BYTES];         /* such as "masked by sei at $0810 (start+3)" */
    const bt_source_line *source_line; /* of that instruction, in the symbols; or NULL */
} bt_explained_cause;

/* All clocks are the CPU's. tracker.h describes the two latencies. */
typedef struct {
    bt_interrupt interrupt;
    uint64_t vector_latency_clocks, handler_latency_clocks;
    uint64_t length_clocks;                    /* from the handler's start to its end */
    char handler[BT_PLACE_BYTES];              /* its address and name */
    const bt_source_line *handler_source_line; /* in the symbols; or NULL */
    size_t cause_count;
    bt_explained_cause causes[BT_CAUSES]; /* their clocks add up to the handler latency */
} bt_explanation;

/* It names the instructions that ran, even if they have been overwritten since. */
void bt_explain(const bt_board *board, const bt_symbols *symbols, const bt_interrupt *interrupt,
                bt_explanation *explanation);

/* These write a few lines, as `beamtick explain` prints them, with no newline after the last. They
 * return `text`. */
const char *bt_explanation_text(const bt_explanation *explanation, char text[BT_TEXT_BYTES]);
const char *bt_finding_text(const bt_finding *finding, const bt_symbols *symbols,
                            char text[BT_TEXT_BYTES]);

/* ---- A whole run ---- */

enum { BT_MOST_WORST = 16, BT_MOST_IN_ONE_LINE = 256 };

/* The symbols must outlive the explainer. The rest is copied. */
typedef struct {
    const bt_symbols *symbols;
    const bool *sources;    /* BT_MOST_SOURCES flags that say which to look at; NULL for all */
    const bt_range *frames; /* in which a handler must start to be looked at; NULL for all */
    size_t worst; /* explains so many of each source, those with the greatest handler latency */
    /* If not NULL, it explains instead those that fired or started in this frame and line. */
    const bt_beam *line;
} bt_explainer_config;

/* What a source's handlers cost. */
typedef struct {
    const char *chip, *name;
    uint64_t handled;
    uint64_t shortest_clocks, longest_clocks;
    /* Of the time that was looked at, from 0 to 1. Entries count, and nested handlers do not. */
    double share;
} bt_load;

typedef struct bt_explainer bt_explainer;

/* Call it just before the run. Returns NULL if there is no memory. */
bt_explainer *bt_explainer_create(const bt_board *board, const bt_explainer_config *config);
void bt_explainer_destroy(bt_explainer *explainer);

/* A bt_interrupt_listener, whose context is a bt_explainer. */
void bt_explainer_add(void *explainer, const bt_interrupt *interrupt);

/* The explanations in turn, from 0; NULL after the last. They are in order of source and then the
 * worst first, or for one line in the order in which they ended. */
const bt_explanation *bt_explainer_interrupt(const bt_explainer *explainer, size_t index);

/* A source's stale request, which is never among the worst; or NULL. */
const bt_explanation *bt_explainer_stale(const bt_explainer *explainer, unsigned source);

/* A source's load, up to the board's present time. Returns false if no handler of it was seen. */
bool bt_explainer_load(const bt_explainer *explainer, unsigned source, bt_load *load);

#ifdef __cplusplus
}
#endif

#endif
