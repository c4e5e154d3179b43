/* The PlayStation's three root counters.
 *
 * Pins: dot clock, hblank and vblank in; an interrupt request from each counter out.
 * Clock: a cycle is one of the system clock. Times are the host's ticks.
 *
 *     bt_rootcounters_init(&counters, &(bt_rootcounters_config){.cycle_ticks = 1});
 *     bt_rootcounters_set_wave(&counters, now, BT_ROOTCOUNTERS_HBLANK, &hblank);
 *     bt_rootcounters_write(&counters, now, BT_ROOTCOUNTER(1, TARGET), 100);
 *     bt_rootcounters_write(&counters, now, BT_ROOTCOUNTER(1, MODE), 0x158);
 *     bt_rootcounters_run(&counters, bt_rootcounters_next_event(&counters));
 *     bool irq = bt_rootcounters_outputs(&counters) & 1 << 1;
 *
 * A counter counts rising edges, at most one in a cycle. An edge that comes together with a change
 * of the blank meets the gate as it was before. Catching up takes the same time however long the
 * chip has slept. A source whose edges can be less than three cycles apart (the dot clock at 640
 * wide) may lose one at each return to 0. There the time grows with the sleep until the losses
 * repeat, up to about 0.1 s, and the call takes 25 KB of stack.
 *
 * Not modelled: the wrong value that a read can give when it races a dot or an hblank.
 */
#ifndef BEAMTICK_ROOTCOUNTERS_H
#define BEAMTICK_ROOTCOUNTERS_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Register numbers are offsets from $1F801100, divided by 4. */
enum { BT_ROOTCOUNTER_COUNT, BT_ROOTCOUNTER_MODE, BT_ROOTCOUNTER_TARGET };

#define BT_ROOTCOUNTER(number, reg) (4 * (number) + BT_ROOTCOUNTER_##reg)

/* The mode register. */
enum {
    BT_ROOTCOUNTER_SYNC = 1 << 0,
    BT_ROOTCOUNTER_SYNC_MODE_SHIFT = 1, /* two bits */
    BT_ROOTCOUNTER_RESET_AT_TARGET = 1 << 3,
    BT_ROOTCOUNTER_IRQ_AT_TARGET = 1 << 4,
    BT_ROOTCOUNTER_IRQ_AT_FFFF = 1 << 5,
    BT_ROOTCOUNTER_REPEAT = 1 << 6,
    BT_ROOTCOUNTER_TOGGLE = 1 << 7,
    BT_ROOTCOUNTER_VIDEO_SOURCE = 1 << 8, /* dots for counter 0, hblanks for counter 1 */
    BT_ROOTCOUNTER_DIVIDE_BY_8 = 1 << 9,  /* for counter 2 */
    BT_ROOTCOUNTER_NO_IRQ = 1 << 10,
    BT_ROOTCOUNTER_REACHED_TARGET = 1 << 11,
    BT_ROOTCOUNTER_REACHED_FFFF = 1 << 12
};

/* Inputs, each high when active. Output n is the request of counter n. */
typedef enum {
    BT_ROOTCOUNTERS_DOT_CLOCK,
    BT_ROOTCOUNTERS_HBLANK,
    BT_ROOTCOUNTERS_VBLANK
} bt_rootcounters_pin;

typedef struct {
    uint32_t cycle_ticks; /* 0 counts as 1 */
} bt_rootcounters_config;

/* Private. Times are cycles. */
typedef struct {
    bt_time cycle;      /* that it has run to */
    bt_time hold_until; /* the last in which edges are lost, or 0 */
    uint16_t count, mode, target;
    uint8_t swallow;  /* edges of the system clock that are still to be lost */
    bool clearing;    /* the count shows the target, and is 0 in the next cycle */
    bool requesting;  /* in pulse mode, for this cycle alone */
    bool spent;       /* a one-shot has fired */
    bool released;    /* in sync mode 3, a blank has ended */
    bt_time wakes_at; /* derived */
} bt_rootcounter;

/* Private. */
typedef struct {
    uint32_t cycle_ticks;
    bt_time now;
    bt_rootcounter counters[3];
    bt_wave inputs[3];
} bt_rootcounters;

extern const bt_chip_type bt_rootcounters_type;

/* All counts, modes and targets are 0, and all inputs low. `config` may be NULL. */
void bt_rootcounters_init(bt_rootcounters *chip, const bt_rootcounters_config *config);
void bt_rootcounters_run(bt_rootcounters *chip, bt_time until);

/* When a request may next change. */
bt_time bt_rootcounters_next_event(const bt_rootcounters *chip);

/* Numbers that name no register read as 0 and take no writes. */
uint16_t bt_rootcounters_read(bt_rootcounters *chip, bt_time now, unsigned reg);
uint16_t bt_rootcounters_peek(const bt_rootcounters *chip, bt_time now, unsigned reg);
void bt_rootcounters_write(bt_rootcounters *chip, bt_time now, unsigned reg, uint16_t value);

/* Either call replaces what the other has set. A jump in the level counts as an edge. */
void bt_rootcounters_set_pin(bt_rootcounters *chip, bt_time now, bt_rootcounters_pin pin,
                             bool level);
void bt_rootcounters_set_wave(bt_rootcounters *chip, bt_time now, bt_rootcounters_pin pin,
                              const bt_wave *wave);

/* A bit for each counter, 1 while bit 10 of its mode is 0. A pulse lasts one cycle. */
uint32_t bt_rootcounters_outputs(const bt_rootcounters *chip);

#ifdef __cplusplus
}
#endif

#endif
