/* The FM chip's two timers, by which sound drivers keep time. It makes no sound, and is never busy.
 */
#include "megadrive.h"

enum { FM_TIMERS = 2, FM_SAMPLE_TICKS = 144 * 7, FM_TIMER_B_SAMPLES = 16 };
enum { FM_A_HIGH, FM_A_LOW, FM_B, FM_CONTROL, FM_REGISTERS, FM_FIRST_REGISTER = 0x24 };

/* FM_CONTROL has a bit for each timer in each of these places. */
enum { FM_RUN_SHIFT = 0, FM_ENABLE_SHIFT = 2, FM_CLEAR_SHIFT = 4 };

typedef struct {
    uint64_t overflows[FM_TIMERS]; /* the sample of the first that `flags` does not know of */
    uint16_t address;              /* bit 8 selects the second bank */
    uint8_t registers[FM_REGISTERS], flags;
} fm_chip;

static bool fm_has(unsigned control, unsigned shift, unsigned timer)
{
    return control >> (shift + timer) & 1;
}

static unsigned fm_period(const fm_chip *fm, unsigned timer)
{
    const uint8_t *registers = fm->registers;
    return timer ? (256U - registers[FM_B]) * FM_TIMER_B_SAMPLES
                 : 1024U - registers[FM_A_HIGH] * 4U - registers[FM_A_LOW] % 4U;
}

static bool fm_has_overflowed(const fm_chip *fm, unsigned timer, bt_time now)
{
    return fm_has(fm->registers[FM_CONTROL], FM_RUN_SHIFT, timer) &&
           fm->overflows[timer] <= now / FM_SAMPLE_TICKS;
}

static uint8_t fm_status(const fm_chip *fm, bt_time now)
{
    unsigned flags = fm->flags;
    for (unsigned timer = 0; timer < FM_TIMERS; timer++)
        if (fm_has_overflowed(fm, timer, now))
            flags |= fm->registers[FM_CONTROL] >> FM_ENABLE_SHIFT & 1U << timer;
    return (uint8_t)flags;
}

/* Timer B's divider runs freely. */
static void fm_control(fm_chip *fm, uint64_t sample, unsigned control)
{
    unsigned started = control & ~(unsigned)fm->registers[FM_CONTROL];
    fm->flags &= (uint8_t) ~(control >> FM_CLEAR_SHIFT);
    for (unsigned timer = 0; timer < FM_TIMERS; timer++)
        if (fm_has(started, FM_RUN_SHIFT, timer))
            fm->overflows[timer] =
                sample - (timer ? sample % FM_TIMER_B_SAMPLES : 0) + fm_period(fm, timer);
}

/* Even ports take an address, and odd ones data. */
static void fm_write(void *chip, bt_time now, unsigned port, uint32_t bus)
{
    fm_chip *fm = chip;
    uint8_t value = (uint8_t)bus;
    if (port % 2 == 0) {
        fm->address = (uint16_t)((port & 2) << 7 | value);
        return;
    }
    unsigned number = fm->address - (unsigned)FM_FIRST_REGISTER;
    if (number >= FM_REGISTERS)
        return;
    uint64_t sample = now / FM_SAMPLE_TICKS;
    fm->flags = fm_status(fm, now);
    for (unsigned timer = 0; timer < FM_TIMERS; timer++) {
        unsigned period = fm_period(fm, timer);
        if (fm_has_overflowed(fm, timer, now))
            fm->overflows[timer] += ((sample - fm->overflows[timer]) / period + 1) * period;
    }
    if (number == FM_CONTROL)
        fm_control(fm, sample, value);
    fm->registers[number] = value;
}

static uint32_t fm_peek(const void *chip, bt_time now, unsigned port)
{
    (void)port;
    return fm_status(chip, now);
}

static void fm_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    (void)now;
    if (pin == MD_FM_RESET && level)
        *(fm_chip *)chip = (fm_chip){0};
}

const bt_chip_type bt_md_fm = {
    .name = "fm",
    .size = sizeof(fm_chip),
    .fields = (const bt_field[]){BT_ARRAY(fm_chip, overflows),
                                 BT_FIELD(fm_chip, address),
                                 BT_ARRAY(fm_chip, registers),
                                 BT_FIELD(fm_chip, flags),
                                 {0}},
    .peek = fm_peek,
    .write = fm_write,
    .set_pin = fm_set_pin,
};
