/* The device through which firmware of our own asks the host for what guest code cannot do: to
 * print, to end the run, or to say why the guest cannot go on.
 *
 * Firmware makes a call by an access to one of the addresses of its port. Its source defines those,
 * and `./dev assemble` hands them on to C in the .inc file. Saved states hold the firmware that
 * they were made with, so an address that has been released keeps its meaning for ever.
 */
#ifndef BT_HOST_CALLS_H
#define BT_HOST_CALLS_H

#include "../../common/compiler.h"

#include <beamtick/frontend.h>

typedef struct host_port host_port;

typedef struct {
    const host_port *port;
    bt_board *board;
    void *machine; /* as given to bt_add_host_port */
    bt_time now;
    uint32_t value; /* that was written; a word of 16 bits has its sign extended */
} host_call;

typedef struct {
    uint32_t address;
    void (*serve)(const host_call *call);
} host_request;

struct host_port {
    const char *firmware; /* for messages: "TOS" in "the stand-in TOS" */
    int address_digits;   /* for messages */
    /* In order, up to one with no `serve`. Each has the addresses up to that of the next. */
    const host_request *requests;
    uint32_t last_address;
    unsigned kinds; /* BT_TAP_WRITTEN, BT_TAP_READ or both */
    uint32_t banks; /* a bit for each bank in which it listens; 0 for all */
};

/* The port only listens, so the machine must map something that answers at its addresses. */
void bt_add_host_port(bt_board *board, const host_port *port, void *machine);

/* ---- Requests that are the same for all firmware ---- */

/* The value is a character. */
void bt_host_print(const host_call *call);

/* The value is the program's exit code. */
void bt_host_exit(const host_call *call);

/* ---- For a firmware's own requests: each stops the run, with `format` naming the cause ---- */

/* The program has made a call that the stand-in lacks. */
LIKE_PRINTF(3) void bt_host_lacks(const host_call *call, uint32_t caller, const char *format, ...);

/* An exception has come to the firmware's own vector. The text ends in "at" or "near". */
LIKE_PRINTF(3) void bt_host_fault(const host_call *call, uint32_t address, const char *format, ...);

/* A register of the CPU, by the name that bt_board_cpu_register gives it. */
uint32_t bt_host_register(const host_call *call, const char *name);

/* The entry for `number` in an array of names, which may have gaps. */
#define NAME_IN(names, number, otherwise) \
    ((number) < sizeof(names) / sizeof(names)[0] && (names)[number] ? (names)[number] : (otherwise))

#endif
