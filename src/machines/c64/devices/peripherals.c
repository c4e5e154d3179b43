/* The C64's small parts: a silent SID, and the RESTORE key's monostable. */
#include "../c64.h"

/* ---- The SID keeps what is written, so that it is part of the state and of the trace. ---- */

enum { SID_POT_X = 0x19, SID_POT_Y, SID_OSC_3, SID_ENV_3, SID_REGISTERS = 32 };

typedef struct {
    uint8_t registers[SID_REGISTERS];
    uint8_t bus;
} sid;

/* No paddle is plugged in, and voice 3 stays at rest. The other registers cannot be read: they give
 * the last byte written. */
static uint32_t sid_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now;
    if (reg == SID_POT_X || reg == SID_POT_Y)
        return UINT8_MAX;
    return reg == SID_OSC_3 || reg == SID_ENV_3 ? 0 : ((const sid *)chip)->bus;
}

static void sid_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    sid *s = chip;
    (void)now;
    s->bus = s->registers[reg % SID_REGISTERS] = (uint8_t)value;
}

#define VOICE(n) \
    "FREQ_LO" #n, "FREQ_HI" #n, "PW_LO" #n, "PW_HI" #n, "CONTROL" #n, "ATTACK_DECAY" #n, \
        "SUSTAIN_RELEASE" #n

static const char *const sid_names[] = {VOICE(1), VOICE(2),   VOICE(3),  "FC_LO",
                                        "FC_HI",  "RES_FILT", "MODE_VOL"};

const bt_chip_type bt_c64_sid = {
    .name = "sid",
    .size = sizeof(sid),
    .fields = (const bt_field[]){BT_ARRAY(sid, registers), BT_FIELD(sid, bus), {0}},
    .register_names = sid_names,
    .register_count = sizeof sid_names / sizeof sid_names[0],
    .peek = sid_peek,
    .write = sid_write,
};

/* ---- RESTORE gives a pulse for each press: here of one cycle, as its length is not known ---- */

typedef struct {
    bt_time pulse_end; /* or 0 */
    bool is_down;
    bt_source_events events;
} restore;

static void restore_run(void *chip, bt_time until)
{
    restore *r = chip;
    if (until >= r->pulse_end)
        r->pulse_end = 0;
}

static void restore_restart_clock(void *chip, bt_time now)
{
    restore *r = chip;
    if (r->pulse_end)
        r->pulse_end -= now;
}

static bt_time restore_next_event(const void *chip)
{
    const restore *r = chip;
    return r->pulse_end ? r->pulse_end : BT_NEVER;
}

static void restore_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    restore *r = chip;
    (void)pin;
    if (!level && !r->is_down) {
        r->pulse_end = now + 1;
        bt_sources_fire(&r->events, 0, 1, 1);
    }
    r->is_down = !level;
}

static uint32_t restore_outputs(const void *chip)
{
    return ((const restore *)chip)->pulse_end != 0;
}

static int restore_requester(const void *chip, unsigned pin)
{
    (void)chip, (void)pin;
    return 0;
}

const bt_chip_type bt_c64_restore = {
    .name = "restore",
    .size = sizeof(restore),
    .fields = (const bt_field[]){BT_FIELD(restore, pulse_end), BT_FIELD(restore, is_down), {0}},
    .source_names = (const char *const[]){"key"},
    .source_count = 1,
    .run = restore_run,
    .restart_clock = restore_restart_clock,
    .next_event = restore_next_event,
    .set_pin = restore_set_pin,
    .outputs = restore_outputs,
    .requester = restore_requester,
    .events_offset = offsetof(restore, events),
};
