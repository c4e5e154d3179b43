/* Fuzz targets. Each takes any bytes, and aborts if the library breaks a promise. docs/testing.md
 * says how to run them. */
#ifndef BT_FUZZ_H
#define BT_FUZZ_H

#include <beamtick/machine.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* What is left of an input. */
typedef struct {
    const uint8_t *bytes;
    size_t size;
} fuzz_input;

/* Removes `count` bytes from the front or the back, as a number. A spent input gives zeros. */
uint64_t take(fuzz_input *input, unsigned count);
uint64_t take_last(fuzz_input *input, unsigned count);

#define REQUIRE(promise) ((promise) ? (void)0 : report_broken(#promise, __FILE__, __LINE__))
_Noreturn void report_broken(const char *promise, const char *file, int line);

/* Targets that share their code, and their folder of the corpus. One is named "family/member". */
typedef struct {
    const char *name;
    const char *(*member)(size_t index); /* from 0; NULL after the last */
    void (*run)(size_t member, fuzz_input input);
} fuzz_family;

extern const fuzz_family chip_family, machine_family, file_family, label_family, state_family;
extern const fuzz_family medium_family;

/* Up to a NULL. */
extern const fuzz_family *const fuzz_families[];

/* ---- machines.c ---- */

/* The boards in turn, up to a NULL; and one of a board's machines, such as its PAL one. */
const char *board_name(size_t index);
const bt_machine *choose_variant(size_t board, uint64_t choice);

/* Sets the machine's first options as `choices` says. The texts go in `texts`. */
enum { OPTION_BYTES = 48 };
void choose_options(const bt_machine *machine, uint64_t choices, bt_setup *setup,
                    char texts[BT_MOST_OPTIONS][OPTION_BYTES]);

/* A board that runs `input`: as a file if it is one that the machine takes, and otherwise as code,
 * with the address registers on the hardware and handlers that skip a faulty instruction. */
bt_board *open_with_code(const bt_machine *machine, uint64_t choices, fuzz_input input);

#endif
