/* MOS 6526 and 8521 CIA: two timers, a time-of-day clock, a serial register, two ports, and the
 * interrupt register with its races.
 *
 * Pins: PA0-7, PB0-7, CNT and SP, which both sides may pull low; FLAG and TOD in; IRQ and PC out.
 * Clock: one cycle of phi2 every `cycle_ticks`. The chip steps first in a cycle, so a read sees
 * that cycle's events, and a write or a pin's change acts from the next.
 *
 *     bt_cia cia;
 *     bt_cia_init(&cia, &(bt_cia_config){.model = BT_CIA_6526, .mains = {50, 985248}});
 *     bt_cia_write(&cia, 10, BT_CIA_ICR, 0x81);
 *     bt_cia_write(&cia, 20, BT_CIA_CRA, 0x11);
 *     while (!bt_cia_irq(&cia)) bt_cia_run(&cia, bt_cia_next_event(&cia));
 *
 * Not modelled: the strength of the drivers. On any line, low wins.
 */
#ifndef BEAMTICK_CIA_H
#define BEAMTICK_CIA_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* clang-format off */
enum {
    BT_CIA_PRA, BT_CIA_PRB, BT_CIA_DDRA, BT_CIA_DDRB, BT_CIA_TA_LO, BT_CIA_TA_HI, BT_CIA_TB_LO,
    BT_CIA_TB_HI, BT_CIA_TOD_10THS, BT_CIA_TOD_SEC, BT_CIA_TOD_MIN, BT_CIA_TOD_HR, BT_CIA_SDR,
    BT_CIA_ICR, BT_CIA_CRA, BT_CIA_CRB, BT_CIA_REGISTERS
};
/* clang-format on */

/* Inputs, which start high, and bits of the outputs. A port's output is the level on its line. */
enum {
    BT_CIA_PA0 = 0, /* to PA0 + 7 */
    BT_CIA_PB0 = 8,
    BT_CIA_CNT = 16,
    BT_CIA_SP,
    BT_CIA_FLAG, /* input only */
    BT_CIA_IRQ,  /* output only; 1 when asserted */
    BT_CIA_PC,   /* output only; low in the cycle after an access to port B */
    /* Input SWITCH + 8a + b is a key between lines PAa and PBb. It is closed while that is low. */
    BT_CIA_SWITCH = 32
};

typedef enum {
    BT_CIA_6526,
    BT_CIA_8521,     /* interrupts a cycle sooner; often marked 6526A */
    BT_CIA_6526_4485 /* that week's batch, whose serial register differs when it is turned round */
} bt_cia_model;

typedef struct bt_cia bt_cia;

typedef struct {
    bt_cia_model model;
    uint32_t cycle_ticks; /* 0 means 1 */
    bt_ratio mains;       /* pulses on TOD against ticks; {0} for none */
    bool has_pc;          /* PC is wired to something. If not, it stays high and makes no events. */
    const bt_cia *like;   /* one whose state it starts in, in place of a reset; or NULL */
} bt_cia_config;

/* Private. */
typedef struct {
    uint16_t counter, latch;
    uint8_t control;
    uint8_t stages;
    bool toggle;
} bt_cia_timer;

/* Private. Tenths are in the lowest byte. */
typedef struct {
    uint32_t time, alarm, frozen_time;
    uint8_t divider;
    bool is_running, is_frozen;
    bt_time next_pulse; /* its cycle, or BT_NEVER while stopped */
} bt_cia_clock;

/* Private. In the delays, bit n is for n cycles ago. */
typedef struct {
    uint8_t data, shifter, edges_left, bits_in;
    uint8_t writes, underflows, finishes, cnt_lows;
    bool is_waiting, was_cut, cnt_low, sp_low;
} bt_cia_serial;

/* Private. */
struct bt_cia {
    bt_cia_config config;
    bt_time now; /* a cycle */
    bt_cia_timer timers[2];
    bt_cia_clock clock;
    bt_cia_serial serial;
    uint8_t cra; /* its bits that are not timer A's */
    uint8_t flags, mask;
    uint8_t raised;       /* flags that the next cycle sets */
    uint8_t icr_reads;    /* bit n: ICR was read n cycles ago */
    uint8_t prb_accesses; /* bit n: port B was read or written n cycles ago */
    uint8_t last_read;    /* what a second read still finds */
    bool irq_is_due, irq, cnt_was_low;
    uint16_t port, direction;
    uint32_t pulled_low;
    uint64_t switches;
    bt_source_events events;
};

/* Its sources are the ICR's bits: timer-a, timer-b, alarm, serial, flag. */
extern const bt_chip_type bt_cia_type;

void bt_cia_init(bt_cia *cia, const bt_cia_config *config);
void bt_cia_reset(bt_cia *cia, bt_time now);

/* Only the low four bits of `reg` count. */
uint8_t bt_cia_read(bt_cia *cia, bt_time now, unsigned reg);
uint8_t bt_cia_peek(const bt_cia *cia, bt_time now, unsigned reg);
void bt_cia_write(bt_cia *cia, bt_time now, unsigned reg, uint8_t value);

/* A number that names no input is ignored. */
void bt_cia_set_pin(bt_cia *cia, bt_time now, unsigned pin, bool level);

void bt_cia_run(bt_cia *cia, bt_time until);

/* No output changes before this tick, unless the chip is accessed. May be BT_NEVER. */
bt_time bt_cia_next_event(const bt_cia *cia);

uint32_t bt_cia_outputs(const bt_cia *cia);
bool bt_cia_irq(const bt_cia *cia);

#ifdef __cplusplus
}
#endif

#endif
