/* What every file of the command may use: its exit statuses, and how it speaks to the user. */
#ifndef BT_CLI_H
#define BT_CLI_H

#include "../../common/bytes.h"
#include "../../common/compiler.h"
#include "../../common/numbers.h"
#include "input.h"

#include <signal.h>
#include <stdio.h>

enum { EXIT_FINE = 0, EXIT_CHECK_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_GUEST_CRASHED = 3 };

/* Set by a signal that is to end the command. */
extern volatile sig_atomic_t stop_signal;

/* ---- terminal.c ---- */

enum { LINE_BYTES = 1024, SUGGESTION_BYTES = 40 };

/* Copies text that came from a file or a guest, with '?' for whatever could drive a terminal. */
const char *harmless(const char *text, char copy[LINE_BYTES]);

/* Prints one harmless line to standard error. Returns false. */
LIKE_PRINTF(1) bool complain(const char *format, ...);

/* The nearest name to what was typed, up to any '='. Set `typed`, and zero the rest. */
typedef struct {
    const char *typed;
    size_t distance;
    char text[2 * SUGGESTION_BYTES]; /* "did you mean ...?", or "" if none is near */
} suggestion;

void weigh_name(suggestion *s, const char *prefix, const char *name);
const char *suggest(const suggestion *s, const char *otherwise);

/* A line on standard error, if that is a terminal and the work is taking a while. */
void show_progress(uint64_t done, uint64_t whole, const char *unit);
void clear_progress(void);

#endif
