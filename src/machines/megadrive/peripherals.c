/* The Mega Drive's chips that do no more than a program needs to start, and to raise level 2. */
#include "megadrive.h"

/* ---- The I/O chip, with a three-button pad in each of the first two ports ---- */

enum {
    PORTS = 3,
    IO_VERSION = 0,
    IO_DATA = 1,
    IO_CONTROL = IO_DATA + PORTS,
    IO_REGISTERS = IO_CONTROL + PORTS
};
enum {
    PINS = 0x7F,
    PIN_TH = 0x40,
    PINS_UP_DOWN = 0x03,
    PINS_LEFT_RIGHT = 0x0C,
    PINS_TL_TR = 0x30,
    CONTROL_TH_INTERRUPT = 0x80
};

typedef struct {
    uint8_t registers[IO_REGISTERS];
    uint8_t buttons[MD_PADS]; /* a bit for each that is down, in the order of their names */
} io_chip;

const char *const bt_md_button_names[MD_BUTTONS] = {
    "pad1-up", "pad1-down", "pad1-left", "pad1-right", "pad1-b", "pad1-c", "pad1-a", "pad1-start",
    "pad2-up", "pad2-down", "pad2-left", "pad2-right", "pad2-b", "pad2-c", "pad2-a", "pad2-start"};

static void io_init(void *chip, const void *config)
{
    ((io_chip *)chip)->registers[IO_VERSION] = *(const uint8_t *)config;
}

static void io_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    (void)now;
    if (pin >= MD_BUTTONS)
        return;
    uint8_t *buttons = &((io_chip *)chip)->buttons[pin / 8];
    *buttons = (uint8_t)(level ? *buttons & ~(1U << pin % 8) : *buttons | 1U << pin % 8);
}

/* While TH is low, a pad has A and Start in the place of B and C, and grounds left and right. */
static unsigned grounded_pins(unsigned buttons, bool th)
{
    return th ? buttons & (PINS_UP_DOWN | PINS_LEFT_RIGHT | PINS_TL_TR)
              : (buttons & PINS_UP_DOWN) | PINS_LEFT_RIGHT | (buttons >> 2 & PINS_TL_TR);
}

/* Inputs are pulled up. */
static unsigned port_levels(const io_chip *io, unsigned port)
{
    unsigned inputs = ~(unsigned)io->registers[IO_CONTROL + port] & PINS;
    unsigned levels = io->registers[IO_DATA + port] | inputs;
    return port < MD_PADS ? levels & ~(inputs & grounded_pins(io->buttons[port], levels & PIN_TH))
                          : levels;
}

/* Each register is on both halves of the bus. */
static uint32_t io_peek(const void *chip, bt_time now, unsigned reg)
{
    const io_chip *io = chip;
    (void)now;
    if (reg >= IO_REGISTERS)
        return UINT16_MAX;
    return (reg - IO_DATA < PORTS ? port_levels(io, reg - IO_DATA) : io->registers[reg]) * 0x0101;
}

static void io_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    if (reg != IO_VERSION && reg < IO_REGISTERS)
        ((io_chip *)chip)->registers[reg] = (uint8_t)value;
}

/* HL goes low while TH is low on a port that enables it, even if the console itself drives TH.
 * Probe: hv_latch. */
static uint32_t io_outputs(const void *chip)
{
    const io_chip *io = chip;
    for (unsigned port = 0; port < PORTS; port++)
        if ((io->registers[IO_CONTROL + port] & CONTROL_TH_INTERRUPT) &&
            !(port_levels(io, port) & PIN_TH))
            return 1 << MD_IO_HL;
    return 0;
}

const bt_chip_type bt_md_io = {
    .name = "io",
    .size = sizeof(io_chip),
    .fields = (const bt_field[]){BT_ARRAY(io_chip, registers), BT_ARRAY(io_chip, buttons), {0}},
    .register_names =
        (const char *const[]){NULL, "DATA1", "DATA2", "DATA3", "CTRL1", "CTRL2", "CTRL3"},
    .register_count = IO_REGISTERS,
    .init = io_init,
    .peek = io_peek,
    .write = io_write,
    .set_pin = io_set_pin,
    .outputs = io_outputs,
};

/* ---- The bus arbiter. A request is granted at once ---- */

typedef struct {
    bool levels[2];
} arbiter;

static uint32_t arbiter_outputs(const void *chip)
{
    const bool *levels = ((const arbiter *)chip)->levels;
    return 1U << (!levels[MD_ARBITER_RESET]    ? MD_ARBITER_Z80_RESET
                  : levels[MD_ARBITER_REQUEST] ? MD_ARBITER_GRANTED
                                               : MD_ARBITER_Z80_RUNS);
}

static uint32_t arbiter_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now, (void)reg;
    return !(arbiter_outputs(chip) & 1 << MD_ARBITER_GRANTED);
}

static void arbiter_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    ((arbiter *)chip)->levels[reg != MD_ARBITER_REQUEST] = value & 1;
}

const bt_chip_type bt_md_arbiter = {
    .name = "arbiter",
    .size = sizeof(arbiter),
    .fields = (const bt_field[]){BT_ARRAY(arbiter, levels), {0}},
    .register_names = (const char *const[]){"BUSREQ", "RESET"},
    .register_count = 2,
    .peek = arbiter_peek,
    .write = arbiter_write,
    .outputs = arbiter_outputs,
};

/* ---- TMSS, without its boot ROM ---- */

typedef struct {
    uint8_t key[4];
} tmss;

static void tmss_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    ((tmss *)chip)->key[reg % 4] = (uint8_t)value;
}

static uint32_t tmss_outputs(const void *chip)
{
    enum { SEGA = 0x53454741 };
    return (uint32_t)(load_big_endian(((const tmss *)chip)->key, 4) == SEGA) << MD_TMSS_OPEN;
}

const bt_chip_type bt_md_tmss = {
    .name = "tmss",
    .size = sizeof(tmss),
    .fields = (const bt_field[]){BT_ARRAY(tmss, key), {0}},
    .write = tmss_write,
    .outputs = tmss_outputs,
};
