/* A Z80 with 64 KB of RAM, and a log of what its callbacks hear. */
#ifndef BT_Z80_RIG_H
#define BT_Z80_RIG_H

#include "testing.h"

#include <beamtick/z80.h>

enum { C = 0x01, N = 0x02, PV = 0x04, X = 0x08, H = 0x10, Y = 0x20, Z = 0x40, S = 0x80 };
enum { DOCUMENTED = 0xD7, HALT = 0x76 };

#define CODE(text) text, sizeof(text) - 1

typedef enum { IN_MAP, BY_CALLBACK } reach;

typedef struct {
    bt_z80 cpu;
    bt_z80_map map;
    uint8_t memory[0x10000];
    const char *vectors; /* what each acknowledge reads in turn */
    uint32_t waits;      /* of each cycle that goes to the callback */
    /* " F4:1a" for a fetch from $1A in clock 4, and likewise R, W, I, O and A. Notices are
     * " entry4:fffd", and likewise nmi, handler and return, with their frames. */
    char log[1024];
} z80_rig;

extern z80_rig rig;

/* Powers on, with the code at address 0, zeros after it, and AF 0. */
void start(const char *code, size_t size, reach memory);

/* Runs one instruction or entry, and returns its clocks. */
bt_time step(void);

uint16_t get(bt_z80_register which);

#endif
