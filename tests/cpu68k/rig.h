/* A 68000 on 16 MB of RAM, with a scripted interrupt source and a record of its bus cycles. */
#ifndef BT_TEST_RIG_H
#define BT_TEST_RIG_H

#include <beamtick/m68k.h>

enum { RIG_MOST_WORDS = 256, RIG_MOST_CYCLES = 256, RIG_MOST_CHANGES = 16 };

/* In the order of the public vectors. */
enum { STATE_USP = 15, STATE_SSP, STATE_SR, STATE_PC, STATE_IR, STATE_IRC, STATE_REGISTERS };

typedef struct {
    uint32_t registers[STATE_REGISTERS]; /* PC is the next fetch address */
    unsigned byte_count;
    struct {
        uint32_t address;
        uint8_t value;
    } bytes[2 * RIG_MOST_WORDS];
} rig_state;

typedef enum {
    RIG_WHOLE,    /* every cycle through the callback, in one run */
    RIG_BY_CLOCK, /* the same, one clock a run */
    RIG_PAGED     /* memory as pages, so on the fast path where that can be; records nothing */
} rig_way;

typedef struct {
    bt_m68k_answer answer;
    int at; /* the clock of the cycle in which the answer comes */
    uint8_t vector;
} rig_answer;

/* Clocks count from the first instruction. */
typedef struct {
    int waits;
    unsigned e_fall;
    unsigned change_count;
    struct {
        int clock;
        unsigned level;
    } changes[RIG_MOST_CHANGES];
    rig_answer acknowledges[RIG_MOST_CHANGES];
    bool has_bus_error;
    uint32_t bus_error_address;
    int bus_error_at;
} rig_script;

typedef struct {
    bt_m68k cpu;
    rig_script script;
    bt_time end;
    unsigned changes_made, acknowledges_made;
    bool ran_fast, is_one_stop;
    unsigned cycle_count;
    struct {
        bt_m68k_cycle bus;
        unsigned length;
    } cycles[RIG_MOST_CYCLES];
    unsigned start_count; /* kept by RIG_BY_CLOCK alone */
    struct {
        unsigned clock;
        bt_m68k_activity activity;
    } starts[RIG_MOST_CYCLES];
} rig;

/* Runs from `initial` for `clocks`. */
void rig_run(rig *r, const rig_state *initial, const rig_script *script, rig_way way,
             unsigned clocks);

/* What the CPU begins on the clock where the run ended; -1 if it begins nothing there. */
int rig_next_activity(const rig *r);

/* Prints what differs from `final`, if anything. */
bool rig_ended_in(const rig *r, const rig_state *final);

/* Zeroes the bytes that `state` lists. */
void rig_clear(const rig_state *state);

uint32_t rig_peek(uint32_t address, unsigned size);
void rig_add_word(rig_state *state, uint32_t address, uint16_t word);

#endif
