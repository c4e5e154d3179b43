/* Runs the cases of a vector file on the 6502. vectors/README.md gives the format. */
#ifndef BT_TESTS_CPU6502_CASES_H
#define BT_TESTS_CPU6502_CASES_H

/* Runs each case four ways: on callbacks and on mapped memory, whole and a cycle at a time. Fails
 * the test if any differs from the file or from the others. Returns the number of cases. */
unsigned run_cases(const char *path);

#endif
