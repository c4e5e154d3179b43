/* The Mega Drive's chips that do no more than a program needs to start, and to raise level 2. */
#include "megadrive.h"

/* ---- The I/O chip, with an idle three-button pad in each of the first two ports ---- */

enum {
    PORTS = 3,
    IO_VERSION = 0,
    IO_DATA = 1,
    IO_CONTROL = IO_DATA + PORTS,
    IO_REGISTERS = IO_CONTROL + PORTS
};
enum { PINS = 0x7F, PIN_TH = 0x40, PINS_LEFT_RIGHT = 0x0C, CONTROL_TH_INTERRUPT = 0x80 };

typedef struct {
    uint8_t registers[IO_REGISTERS];
} io_chip;

static void io_init(void *chip, const void *config)
{
    ((io_chip *)chip)->registers[IO_VERSION] = *(const uint8_t *)config;
}

/* Inputs are pulled up. A pad grounds left and right while TH is low. */
static unsigned port_levels(const io_chip *io, unsigned port)
{
    unsigned inputs = ~(unsigned)io->registers[IO_CONTROL + port] & PINS;
    unsigned levels = io->registers[IO_DATA + port] | inputs;
    return levels & PIN_TH || port == PORTS - 1 ? levels : levels & ~(inputs & PINS_LEFT_RIGHT);
}

/* Each register is on both halves of the bus. */
static uint32_t io_peek(const void *chip, bt_time now, unsigned reg)
{
    const io_chip *io = chip;
    (void)now;
    return (reg - IO_DATA < PORTS ? port_levels(io, reg - IO_DATA) : io->registers[reg]) * 0x0101;
}

static void io_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    (void)now;
    if (reg != IO_VERSION && reg < IO_REGISTERS)
        ((io_chip *)chip)->registers[reg] = (uint8_t)value;
}

/* A TH that is driven low counts too. Probe: hv_latch. */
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
    .fields = (const bt_field[]){BT_ARRAY(io_chip, registers), {0}},
    .register_names =
        (const char *const[]){NULL, "DATA1", "DATA2", "DATA3", "CTRL1", "CTRL2", "CTRL3"},
    .register_count = IO_REGISTERS,
    .init = io_init,
    .peek = io_peek,
    .write = io_write,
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
