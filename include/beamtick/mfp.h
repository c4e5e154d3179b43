/* MC68901 multi-function peripheral: four timers, eight I/O pins and 16 interrupt channels.
 *
 * Pins: I0-I7, TAI and TBI in; IRQ, I0-I7 and TAO-TDO out.
 * Clock: XTAL drives the timers and CLK the bus. Times are the host's ticks.
 *
 *     bt_mfp_init(&mfp, &(bt_mfp_config){.xtal = {2457600, 8021247}, .clk_ticks = 2});
 *     bt_mfp_write(&mfp, now, BT_MFP_IERA, 0x20);
 *     bt_mfp_write(&mfp, now, BT_MFP_IMRA, 0x20);
 *     bt_mfp_write(&mfp, now, BT_MFP_TACR, 7);
 *     bt_mfp_run(&mfp, bt_mfp_next_event(&mfp));
 *     if (bt_mfp_irq(&mfp))
 *         vector = bt_mfp_acknowledge(&mfp, now);
 *
 * Not modelled: the USART shifts no bits (its registers answer, and bt_mfp_raise fires its
 * channels); the daisy chain; the sampling of TAI and TBI by XTAL, so even the shortest pulse
 * counts, and at once; the latch between a counter and the data bus.
 */
#ifndef BEAMTICK_MFP_H
#define BEAMTICK_MFP_H

#include <beamtick/chip.h>

#ifdef __cplusplus
extern "C" {
#endif

/* clang-format off */
enum {
    BT_MFP_GPIP, BT_MFP_AER, BT_MFP_DDR,
    BT_MFP_IERA, BT_MFP_IERB, BT_MFP_IPRA, BT_MFP_IPRB, BT_MFP_ISRA, BT_MFP_ISRB,
    BT_MFP_IMRA, BT_MFP_IMRB, BT_MFP_VR,
    BT_MFP_TACR, BT_MFP_TBCR, BT_MFP_TCDCR, BT_MFP_TADR, BT_MFP_TBDR, BT_MFP_TCDR, BT_MFP_TDDR,
    BT_MFP_SCR, BT_MFP_UCR, BT_MFP_RSR, BT_MFP_TSR, BT_MFP_UDR,
    BT_MFP_REGISTERS
};

/* The interrupt channels, from the lowest priority up. */
typedef enum {
    BT_MFP_GPIP0, BT_MFP_GPIP1, BT_MFP_GPIP2, BT_MFP_GPIP3,
    BT_MFP_TIMER_D, BT_MFP_TIMER_C, BT_MFP_GPIP4, BT_MFP_GPIP5,
    BT_MFP_TIMER_B, BT_MFP_TRANSMIT_ERROR, BT_MFP_TRANSMIT_EMPTY, BT_MFP_RECEIVE_ERROR,
    BT_MFP_RECEIVE_FULL, BT_MFP_TIMER_A, BT_MFP_GPIP6, BT_MFP_GPIP7,
    BT_MFP_CHANNELS
} bt_mfp_channel;

typedef enum {
    BT_MFP_I0, BT_MFP_I1, BT_MFP_I2, BT_MFP_I3, BT_MFP_I4, BT_MFP_I5, BT_MFP_I6, BT_MFP_I7,
    BT_MFP_TAI, BT_MFP_TBI,
    BT_MFP_TAO, BT_MFP_TBO, BT_MFP_TCO, BT_MFP_TDO, BT_MFP_IRQ
} bt_mfp_pin;
/* clang-format on */

typedef struct {
    bt_ratio xtal;
    uint32_t xtal_lead_ticks; /* its phase: it has run for so long at tick 0 */
    uint32_t clk_ticks;       /* a time-out shows on the next edge of CLK. 0 counts as 1. */
    uint8_t input_levels;     /* of I0-I7 at power-on */
    /* A bit for each of TAO-TDO, from bit 0, whose changes bt_mfp_next_event is to announce. */
    uint8_t used_timer_outputs;
} bt_mfp_config;

/* Private. */
typedef struct {
    uint8_t control, reload;
    uint8_t count;     /* while XTAL is not being counted */
    uint16_t channels; /* derived: those that it can fire */
    bt_time due;       /* the XTAL edge of the next time-out, or BT_NEVER */
    bt_time wake;      /* derived: the tick at which the timer next needs work */
    bt_time timeout;   /* derived: the tick of its next time-out, as far as is known */
} bt_mfp_timer;

/* Private. */
typedef struct {
    bt_mfp_config config;
    bt_time now, wake;
    bt_mfp_timer timers[4];
    bt_wave timer_inputs[2];
    uint16_t ier, ipr, isr, imr;
    uint8_t timer_outputs, pins, gpip, aer, ddr, vr;
    uint8_t usart[5];
    bt_source_events events;
} bt_mfp;

extern const bt_chip_type bt_mfp_type;

void bt_mfp_init(bt_mfp *mfp, const bt_mfp_config *config);
void bt_mfp_reset(bt_mfp *mfp, bt_time now);
void bt_mfp_run(bt_mfp *mfp, bt_time until);

/* When an output may next change, or BT_NEVER. */
bt_time bt_mfp_next_event(const bt_mfp *mfp);

/* Numbers that name no register read as 0xFF and take no writes. */
uint8_t bt_mfp_read(bt_mfp *mfp, bt_time now, unsigned reg);
uint8_t bt_mfp_peek(const bt_mfp *mfp, bt_time now, unsigned reg);
void bt_mfp_write(bt_mfp *mfp, bt_time now, unsigned reg, uint8_t value);

/* Any input takes a level; TAI and TBI take a wave too. Other pins are ignored. */
void bt_mfp_set_pin(bt_mfp *mfp, bt_time now, bt_mfp_pin pin, bool level);
void bt_mfp_set_wave(bt_mfp *mfp, bt_time now, bt_mfp_pin pin, const bt_wave *wave);

/* Fires a channel as its own hardware would. */
void bt_mfp_raise(bt_mfp *mfp, bt_time now, bt_mfp_channel channel);

/* A bit for each bt_mfp_pin. IRQ is 1 when asserted; an I/O pin that is an input gives its level.
 */
uint32_t bt_mfp_outputs(const bt_mfp *mfp);
bool bt_mfp_irq(const bt_mfp *mfp);

/* The vector, or -1 if no channel asks any longer and so the chip does not answer. */
int bt_mfp_acknowledge(bt_mfp *mfp, bt_time now);

#ifdef __cplusplus
}
#endif

#endif
