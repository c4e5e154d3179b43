/* The 6510's I/O port. It is checked by VICE's test programs Lorenz cpuport and CPU/cpuport. */
#include <beamtick/port6510.h>

enum { PINS = 0x3F, FIRST_FADING_BIT = 6, FADING_BITS = 2 };

void bt_port6510_init(bt_port6510 *port, const bt_port6510_config *config)
{
    *port = (bt_port6510){.config = *config};
}

static unsigned levels(const bt_port6510 *port)
{
    unsigned resting =
        (port->charge | port->config.pulled_up) & ~(unsigned)port->config.pulled_down;
    return (port->data & port->direction) | (resting & ~(unsigned)port->direction);
}

uint8_t bt_port6510_peek(const bt_port6510 *port, bt_time now, unsigned reg)
{
    if ((reg & 1) == BT_PORT6510_DIRECTION)
        return port->direction;
    unsigned faded = 0;
    for (unsigned i = 0; i < FADING_BITS; i++)
        if (now > port->released[i] + port->config.fade_ticks)
            faded |= 1U << (FIRST_FADING_BIT + i);
    return (uint8_t)(levels(port) & (port->direction | ~faded));
}

void bt_port6510_write(bt_port6510 *port, bt_time now, unsigned reg, uint8_t value)
{
    for (unsigned i = 0; i < FADING_BITS; i++)
        if (port->direction >> (FIRST_FADING_BIT + i) & 1)
            port->released[i] = now;
    *((reg & 1) == BT_PORT6510_DIRECTION ? &port->direction : &port->data) = value;
    port->charge = (uint8_t)((port->data & port->direction) | (port->charge & ~port->direction));
}

uint32_t bt_port6510_outputs(const bt_port6510 *port)
{
    return levels(port) & PINS;
}

/* ---- The descriptor ---- */

static void type_init(void *chip, const void *config)
{
    bt_port6510_init(chip, config);
}

static void type_reset(void *chip, bt_time now)
{
    bt_port6510_write(chip, now, BT_PORT6510_DIRECTION, 0);
    bt_port6510_write(chip, now, BT_PORT6510_DATA, 0);
}

/* A bit that has faded stays 0. One that has not starts to fade anew. */
static void type_restart_clock(void *chip, bt_time now)
{
    bt_port6510 *port = chip;
    port->charge &= (uint8_t)(bt_port6510_peek(port, now, BT_PORT6510_DATA) | PINS);
    port->released[0] = port->released[1] = 0;
}

static uint32_t type_peek(const void *chip, bt_time now, unsigned reg)
{
    return bt_port6510_peek(chip, now, reg);
}

static void type_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    bt_port6510_write(chip, now, reg, (uint8_t)value);
}

static uint32_t type_outputs(const void *chip)
{
    return bt_port6510_outputs(chip);
}

static const bt_field fields[] = {
    BT_FIELD(bt_port6510, direction),
    BT_FIELD(bt_port6510, data),
    BT_FIELD(bt_port6510, charge),
    BT_ARRAY(bt_port6510, released),
    {0},
};

static const char *const register_names[] = {"DIRECTION", "DATA"};

const bt_chip_type bt_port6510_type = {
    .name = "port6510",
    .size = sizeof(bt_port6510),
    .fields = fields,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .init = type_init,
    .reset = type_reset,
    .restart_clock = type_restart_clock,
    .peek = type_peek,
    .write = type_write,
    .outputs = type_outputs,
};
