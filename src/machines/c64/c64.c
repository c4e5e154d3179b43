/* The Commodore 64's schematic. docs/c64.md gives the source of each figure. */
#include "c64.h"

#include <beamtick/port6510.h>

#include <stdio.h>

enum { OPTION_VIC, OPTION_CIA, OPTION_D7FF };

/* clang-format off */
#define OPTIONS(vics) (const bt_machine_option[]){ \
    [OPTION_VIC] = {"vic", vics, "the VIC-II", false}, \
    [OPTION_CIA] = {"cia", "6526|8521|6526-4485", "both CIAs", true}, \
    [OPTION_D7FF] = {"d7ff", "sid|exit", "whether a write to $D7FF ends the run with that status", false}, \
    {0}}
/* clang-format on */

typedef struct {
    uint32_t crystal_hz, divider, mains_hz;
} clocks;

static const clocks pal = {17734475, 18, 50};
static const clocks ntsc = {14318181, 14, 60};

static void add_chips(c64_machine *c64, bt_vic2_model vic, bt_cia_model cias, const clocks *clock)
{
    /* The banking lines and the cassette's switch are pulled up, and its motor's line down. */
    const bt_port6510_config port = {.pulled_up = 0x17, .pulled_down = 0x20, .fade_ticks = 350000};
    const bt_cia_config cia = {.model = cias,
                               .mains = {clock->mains_hz * clock->divider, clock->crystal_hz}};
    bt_board *board = c64->board;
    c64->vic = bt_c64_add_vic(c64, &(bt_vic2_config){.model = vic});
    c64->cia1 = bt_board_add_chip(board, "cia1", &bt_cia_type, &cia);
    bt_board_mark_firmware_source(board, c64->cia1, 0); /* timer A */
    c64->cia2 = bt_board_add_chip(board, "cia2", &bt_cia_type, &cia);
    c64->port = bt_board_add_chip(board, "port", &bt_port6510_type, &port);
    c64->restore = bt_board_add_chip(board, "restore", &bt_c64_restore, NULL);
}

static void add_wires(const c64_machine *c64)
{
    const bt_wire inverted = {.active_low = true};
    bt_board *board = c64->board;
    bt_board_wire_irq(board, c64->vic, BT_VIC2_IRQ, &(bt_irq){.level = BT_LEVEL_IRQ});
    bt_board_wire_irq(board, c64->cia1, BT_CIA_IRQ, &(bt_irq){.level = BT_LEVEL_IRQ});
    bt_board_wire_irq(board, c64->cia2, BT_CIA_IRQ, &(bt_irq){.level = BT_LEVEL_NMI});
    bt_board_wire_irq(board, c64->restore, 0, &(bt_irq){.level = BT_LEVEL_NMI});
    bt_board_wire_irq(board, c64->vic, BT_VIC2_BA, &(bt_irq){.level = BT_LEVEL_RDY});
    bt_board_wire(board, c64->cia1, BT_CIA_PB0 + 4, c64->vic, BT_VIC2_LP, NULL);
    bt_board_wire(board, c64->cia2, BT_CIA_PA0, c64->vic, BT_VIC2_VA14, &inverted);
    bt_board_wire(board, c64->cia2, BT_CIA_PA0 + 1, c64->vic, BT_VIC2_VA15, &inverted);
    /* The serial bus's CLK and DATA, with nothing else on it. They make a loop, so need a delay. */
    const bt_wire serial = {.active_low = true, .delay_ticks = 1};
    bt_board_wire(board, c64->cia2, BT_CIA_PA0 + 4, c64->cia2, BT_CIA_PA0 + 6, &serial);
    bt_board_wire(board, c64->cia2, BT_CIA_PA0 + 5, c64->cia2, BT_CIA_PA0 + 7, &serial);
    for (unsigned pin = 0; pin < 3; pin++)
        bt_board_wire_bank(board, c64->port, pin, pin);
}

/* The 6510 keeps a write to its port to itself. The RAM takes what the VIC left on the bus. */
static void write_beneath_port(void *context, bt_time now, unsigned address, uint32_t value)
{
    c64_machine *c64 = context;
    (void)value;
    bt_board_catch_up(c64->board, c64->vic, now);
    c64->ram[address] =
        bt_vic2_peek(bt_board_chip(c64->board, c64->vic), &c64->view, now, BT_VIC2_OPEN_BUS);
}

static void exit_with(void *context, bt_time now, unsigned reg, uint32_t value)
{
    char message[40];
    (void)now, (void)reg;
    snprintf(message, sizeof message, "the program wrote $%02X to $D7FF", (unsigned)value);
    bt_board_exit(context, (uint8_t)value, message);
}

/* clang-format off */
static void map(c64_machine *c64, bool exits_on_d7ff, bt_memory_id ram, bt_memory_id colours,
                bt_memory_id roms)
{
    enum { IO = C64_WITH_IO, ROM = BT_READ_ONLY };
    bt_board *board = c64->board;
    bt_chip_id sid = bt_board_add_chip(board, "sid", &bt_c64_sid, NULL);
    if (exits_on_d7ff)
        bt_board_map_handler(board, exit_with, board, &(bt_region){0xD7FF, 0xD7FF, BT_EAVESDROPS, .banks = IO});
    bt_board_map_handler(board, write_beneath_port, c64, &(bt_region){0x0000, 0x0001, .flags = BT_EAVESDROPS});

    bt_board_map_chip(board, c64->port, &(bt_region){0x0000, 0x0001, .flags = 0});
    bt_board_map_memory(board, roms,    &(bt_region){0xA000, 0xBFFF, ROM, .banks = C64_WITH_BASIC,
                                                     .offset = C64_BASIC_OFFSET});
    bt_board_map_memory(board, roms,    &(bt_region){0xD000, 0xDFFF, ROM, .banks = C64_WITH_CHARACTERS,
                                                     .offset = C64_CHARACTERS_OFFSET});
    bt_board_map_chip(board, c64->vic,  &(bt_region){0xD000, 0xD3FF, .banks = IO, .period = 64});
    bt_board_map_chip(board, sid,       &(bt_region){0xD400, 0xD7FF, .banks = IO, .period = 32});
    bt_board_map_memory(board, colours, &(bt_region){0xD800, 0xDBFF, BT_WRITE_ONLY, .banks = IO});
    bt_board_map_chip(board, c64->vic,  &(bt_region){0xD800, 0xDBFF, .banks = IO,
                                                     .offset = BT_VIC2_COLOUR_RAM});
    bt_board_map_chip(board, c64->cia1, &(bt_region){0xDC00, 0xDCFF, .banks = IO, .period = 16});
    bt_board_map_chip(board, c64->cia2, &(bt_region){0xDD00, 0xDDFF, .banks = IO, .period = 16});
    bt_board_map_chip(board, c64->vic,  &(bt_region){0xDE00, 0xDFFF, .banks = IO, .period = 1,
                                                     .offset = BT_VIC2_OPEN_BUS});
    bt_board_map_memory(board, roms,    &(bt_region){0xE000, 0xFFFF, ROM, .banks = C64_WITH_KERNAL,
                                                     .offset = C64_KERNAL_OFFSET});
    bt_board_map_memory(board, ram,     &(bt_region){0x0000, 0xFFFF, .flags = 0});
}

static const bt_unmodelled unmodelled[] = {
    {0xD41B, 0xD41B, "OSC3", "the SID's oscillator", .banks = C64_WITH_IO},
    {0xD41C, 0xD41C, "ENV3", "the SID's envelope",   .banks = C64_WITH_IO},
    {0xDD00, 0xDD00, "CLK and DATA in CIA 2's PRA", "a drive on the serial bus", .bits = 0xC0,
     .banks = C64_WITH_IO},
    {0}};
/* clang-format on */

static bool make(machine_order *order)
{
    static const bt_vic2_model pal_vics[] = {BT_VIC2_6569, BT_VIC2_8565, BT_VIC2_6569R1};
    static const bt_vic2_model ntsc_vics[] = {BT_VIC2_6567R8, BT_VIC2_6567R56A, BT_VIC2_8562};
    static const bt_cia_model cias[] = {BT_CIA_6526, BT_CIA_8521, BT_CIA_6526_4485};
    bool is_pal = order->machine == &bt_c64;
    const clocks *clock = is_pal ? &pal : &ntsc;
    bt_vic2_model vic = (is_pal ? pal_vics : ntsc_vics)[order->choices[OPTION_VIC]];
    bt_board *board = order->board =
        bt_board_create(&(bt_board_config){.cpu = &bt_board_m6502,
                                           .ticks_per_second = clock->crystal_hz / clock->divider,
                                           .cpu_ticks = 1});
    if (!board)
        return false;
    c64_machine *c64 = bt_board_allocate(board, sizeof *c64);
    bt_memory_id ram = bt_board_add_named_memory(board, "ram", C64_RAM_BYTES);
    bt_memory_id colours = bt_board_add_named_memory(board, "colours", C64_COLOUR_BYTES);
    bt_memory_id roms = bt_board_add_named_memory(board, "rom", C64_ROM_BYTES);
    if (bt_board_status(board) != BT_RUNNING)
        return false;
    c64->board = board;
    c64->geometry = bt_vic2_geometry_of(vic);
    c64->ram = bt_board_memory(board, ram);
    c64->colours = bt_board_memory(board, colours);
    c64->roms = bt_board_memory(board, roms);
    add_chips(c64, vic, cias[order->choices[OPTION_CIA]], clock);
    add_wires(c64);
    bt_c64_add_buttons(c64);
    bt_board_mark_firmware(board, &(bt_region){0xE000, 0xFFFF, .banks = C64_WITH_KERNAL});
    bt_board_mark_firmware(board, &(bt_region){0xA000, 0xBFFF, .banks = C64_WITH_BASIC});
    bt_board_mark_unmodelled(board, unmodelled);
    map(c64, order->choices[OPTION_D7FF], ram, colours, roms);
    return bt_c64_fit_roms(order, c64) && bt_board_status(board) == BT_RUNNING &&
           (!order->setup->program.bytes || bt_c64_start_program(order, c64));
}

const bt_machine bt_c64 = {
    .name = "c64",
    .about = "Commodore 64, PAL: 6510, VIC-II and two CIAs; runs a .prg",
    .options = OPTIONS("6569|8565|6569r1"),
    .kin = &bt_c64,
    .maker = &(const bt_machine_maker){.recognises = bt_c64_is_program,
                                       .forms = &bt_c64_forms,
                                       .make = make,
                                       .plan_press = bt_c64_plan_pen},
};

const bt_machine bt_c64_ntsc = {
    .name = "c64-ntsc",
    .about = "Commodore 64, NTSC",
    .options = OPTIONS("6567r8|6567r56a|8562"),
    .kin = &bt_c64,
    .maker = &(const bt_machine_maker){.make = make, .plan_press = bt_c64_plan_pen},
};
