#include <beamtick/acia.h>

#include "descriptor.h"

enum {
    CONTROL_DIVIDE = 0x03, /* both bits: master reset */
    CONTROL_WORD_SHIFT = 2,
    CONTROL_TRANSMIT = 0x60,
    CONTROL_TRANSMIT_IRQ = 0x20,
    CONTROL_RECEIVE_IRQ = 0x80
};

static bool in_reset(const bt_acia *acia)
{
    return (acia->control & CONTROL_DIVIDE) == CONTROL_DIVIDE;
}

static bt_time bit_ticks(const bt_acia *acia)
{
    static const uint8_t dividers[] = {1, 16, 64, 1};
    return (bt_time)acia->clock_ticks * dividers[acia->control & CONTROL_DIVIDE];
}

/* The length of a character in bits: its start, data, parity and stop bits together. */
static unsigned character_bits(const bt_acia *acia)
{
    static const uint8_t bits[] = {11, 11, 10, 10, 11, 10, 11, 11};
    return bits[acia->control >> CONTROL_WORD_SHIFT & 7];
}

static bool interrupts_when_empty(const bt_acia *acia)
{
    return (acia->control & CONTROL_TRANSMIT) == CONTROL_TRANSMIT_IRQ;
}

static uint8_t status(const bt_acia *acia)
{
    if (in_reset(acia))
        return 0;
    bool empty = acia->load_at == BT_NEVER;
    bool requesting = (empty && interrupts_when_empty(acia)) ||
                      (acia->receive_status && (acia->control & CONTROL_RECEIVE_IRQ));
    return (uint8_t)(acia->receive_status | (empty ? BT_ACIA_TRANSMIT_EMPTY : 0) |
                     (requesting ? BT_ACIA_REQUESTING : 0));
}

void bt_acia_init(bt_acia *acia, const bt_acia_config *config)
{
    *acia = (bt_acia){.clock_ticks = config->clock_ticks ? config->clock_ticks : 1,
                      .load_at = BT_NEVER,
                      .control = CONTROL_DIVIDE};
}

void bt_acia_run(bt_acia *acia, bt_time until)
{
    if (acia->load_at <= until) {
        acia->line_free = acia->load_at + character_bits(acia) * bit_ticks(acia);
        acia->load_at = BT_NEVER;
    }
    acia->now = bt_later(acia->now, until);
}

bt_time bt_acia_next_event(const bt_acia *acia)
{
    return interrupts_when_empty(acia) ? acia->load_at : BT_NEVER;
}

uint8_t bt_acia_read(bt_acia *acia, bt_time now, unsigned reg)
{
    bt_acia_run(acia, now);
    if (reg % 2 == BT_ACIA_CONTROL)
        return status(acia);
    acia->receive_status = 0;
    return acia->received;
}

uint8_t bt_acia_peek(const bt_acia *acia, bt_time now, unsigned reg)
{
    bt_acia copy = *acia;
    return bt_acia_read(&copy, now, reg);
}

/* A character waits for the next bit time, and for the one before it to have been sent. */
void bt_acia_write(bt_acia *acia, bt_time now, unsigned reg, uint8_t value)
{
    bt_acia_run(acia, now);
    if (reg % 2 == BT_ACIA_CONTROL) {
        acia->control = value;
    } else {
        bt_time next_bit = (acia->now / bit_ticks(acia) + 1) * bit_ticks(acia);
        acia->load_at = bt_later(next_bit, acia->line_free);
    }
    if (in_reset(acia)) {
        acia->load_at = BT_NEVER;
        acia->line_free = 0;
        acia->receive_status = 0;
    }
}

void bt_acia_receive(bt_acia *acia, bt_time now, uint8_t character)
{
    bt_acia_run(acia, now);
    if (in_reset(acia))
        return;
    if (acia->receive_status) {
        acia->receive_status |= BT_ACIA_OVERRUN;
    } else {
        acia->receive_status = BT_ACIA_RECEIVE_FULL;
        acia->received = character;
    }
}

uint32_t bt_acia_outputs(const bt_acia *acia)
{
    return status(acia) & BT_ACIA_REQUESTING ? 1 << BT_ACIA_IRQ : 0;
}

/* ---- The descriptor ---- */

ADAPT_CHIP(acia, uint8_t)

/* The bit clock starts anew at tick 0. A character that is under way keeps the time it has left. */
static void type_restart_clock(void *chip, bt_time now)
{
    bt_acia *acia = chip;
    acia->now = 0;
    acia->line_free -= bt_earlier(acia->line_free, now);
    if (acia->load_at != BT_NEVER)
        acia->load_at -= now;
}

static const bt_field fields[] = {
    BT_FIELD(bt_acia, now),
    BT_FIELD(bt_acia, load_at),
    BT_FIELD(bt_acia, line_free),
    BT_FIELD(bt_acia, control),
    BT_FIELD(bt_acia, receive_status),
    BT_FIELD(bt_acia, received),
    {0},
};

static const char *const register_names[] = {"CONTROL", "DATA"};

const bt_chip_type bt_acia_type = {ADAPTED_CHIP(acia), .restart_clock = type_restart_clock};
