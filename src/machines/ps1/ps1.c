/* The PlayStation's schematic. docs/ps1.md gives the source of each figure. */
#include "ps1.h"

#include <beamtick/ps1gpu.h>
#include <beamtick/ps1irq.h>
#include <beamtick/rootcounters.h>

#include <string.h>

enum { CPU_HZ = 33868800, SCRATCHPAD_BYTES = 0x400, IO_ADDRESS = 0x1F801000, IO_BYTES = 0x1000 };

static void add_chips(ps1_machine *ps1, const bt_ps1gpu_config *video)
{
    ps1->gpu = bt_board_add_chip(ps1->board, "gpu", &bt_ps1gpu_type, video);
    ps1->counters = bt_board_add_chip(ps1->board, "counters", &bt_rootcounters_type, NULL);
    ps1->irq = bt_board_add_chip(ps1->board, "irq", &bt_ps1irq_type, NULL);
    ps1->dma = bt_ps1_add_dma(ps1);
    ps1->pads = bt_ps1_add_pads(ps1->board);
}

/* clang-format off */

static void add_wires(const ps1_machine *ps1)
{
    bt_board *board = ps1->board;
    bt_board_wire(board, ps1->gpu, BT_PS1GPU_DOT_CLOCK, ps1->counters, BT_ROOTCOUNTERS_DOT_CLOCK, NULL);
    bt_board_wire(board, ps1->gpu, BT_PS1GPU_HBLANK,    ps1->counters, BT_ROOTCOUNTERS_HBLANK, NULL);
    bt_board_wire(board, ps1->gpu, BT_PS1GPU_VBLANK,    ps1->counters, BT_ROOTCOUNTERS_VBLANK, NULL);
    bt_board_wire(board, ps1->gpu, BT_PS1GPU_IRQ0,      ps1->irq, BT_PS1IRQ_VBLANK, NULL);
    bt_board_wire(board, ps1->gpu, BT_PS1GPU_IRQ1,      ps1->irq, BT_PS1IRQ_GPU, NULL);
    bt_board_wire(board, ps1->dma, PS1_DMA_IRQ,         ps1->irq, BT_PS1IRQ_DMA, NULL);
    bt_board_wire(board, ps1->pads, PS1_PADS_IRQ,       ps1->irq, BT_PS1IRQ_PAD, NULL);
    for (unsigned n = 0; n < 3; n++)
        bt_board_wire(board, ps1->counters, n, ps1->irq, BT_PS1IRQ_COUNTER0 + n, NULL);
    bt_board_wire_irq(board, ps1->irq, BT_PS1IRQ_REQUEST, &(bt_irq){.level = 1});
}

#define IO .wait_clocks = PS1_IO_WAIT_CLOCKS

/* A bus of `bytes` bytes, whose first part of a load takes `first` clocks and each other `next`. */
#define NARROW(bytes, first, next) .wait_clocks = (first) - 1, .part_bytes = (bytes), .part_clocks = (next)

static void map_chips(ps1_machine *ps1)
{
    bt_board *board = ps1->board;
    bt_board_map_chip(board, ps1->pads,     &(bt_region){0x1F801040, 0x1F80104F, IO, .flags = BT_WORDS});
    bt_board_map_chip(board, ps1->irq,      &(bt_region){0x1F801070, 0x1F801077, IO, .flags = BT_LONGS});
    bt_board_map_chip(board, ps1->counters, &(bt_region){0x1F801100, 0x1F80113F, IO, .flags = BT_LONGS});
    bt_board_map_chip(board, ps1->gpu,      &(bt_region){0x1F801810, 0x1F801817, IO, .flags = BT_LONGS | BT_SHOWN});
    bt_board_map_chip(board, ps1->dma,      &(bt_region){0x1F801080, 0x1F8010FF, IO, .flags = BT_LONGS});
}

/* What is not modelled keeps what is written, but for status registers that read as when idle. */
static void map_bystanders(bt_board *board)
{
    static const struct {
        bt_region region;
        uint32_t idle;
    } parts[] = {
        {{0x1F801000, 0x1F801023, IO}, 0x1F000000},                             /* bus delays */
        {{0x1F801054, 0x1F801057, IO}, 0x00000005},                             /* serial port */
        {{0x1F801800, 0x1F801803, NARROW(1, 10, 6)}, 0x00000018},               /* CD-ROM */
        {{0x1F801820, 0x1F801823, IO}, 0},                                      /* MDEC */
        {{0x1F801824, 0x1F801827, IO}, 0x80040000}};
    bt_memory_id io = bt_board_add_named_memory(board, "io", IO_BYTES);
    for (size_t i = 0; io >= 0 && i < sizeof parts / sizeof parts[0]; i++) {
        bt_region region = parts[i].region;
        region.offset = region.first - IO_ADDRESS;
        region.flags = i ? BT_READ_ONLY : 0;
        store_word(bt_board_memory(board, io) + region.offset, parts[i].idle);
        bt_board_map_memory(board, io, &region);
        bt_board_map_nothing(board, &parts[i].region);
    }
    bt_board_map_memory(board, io, &(bt_region){0x1F801050, 0x1F801063, IO, .offset = 0x050});
    bt_board_map_memory(board, io, &(bt_region){0x1F801C00, 0x1F801FFF, NARROW(2, 20, 18), .offset = 0xC00});
}

static const bt_unmodelled unmodelled[] = {
    {0x1F801070, 0x1F801073, "I_STAT bit 2",    "the CD-ROM drive", .bits = 1 << 2},
    {0x1F801800, 0x1F801800, "HSTS",            "the CD-ROM drive", .bits = 0},
    {0x1F801801, 0x1F801801, "RESULT",          "the CD-ROM drive", .bits = 0},
    {0x1F801803, 0x1F801803, "HINTSTS",         "the CD-ROM drive", .bits = 0},
    {0x1F801070, 0x1F801073, "I_STAT bit 9",    "the SPU",          .bits = 1 << 9},
    {0x1F801D9C, 0x1F801D9F, "ENDX",            "the SPU",          .bits = 0},
    {0x1F801DAE, 0x1F801DAF, "SPUSTAT",         "the SPU",          .bits = 0},
    {0x1F801C00, 0x1F801D7F, "a voice's register", "the SPU",       .bits = 0},
    {0x1F801814, 0x1F801817, "GPUSTAT",         "the GPU's time for drawing", .bits = 1 << 26 | 1 << 28},
    {0x1F801824, 0x1F801827, "MDEC1",           "the MDEC",         .bits = 0},
    {0x1F801054, 0x1F801057, "SIO_STAT",        "the serial port",  .bits = 0},
    {0}};

static void map_expansions(bt_board *board)
{
    bt_board_map_nothing(board, &(bt_region){0x1F000000, 0x1F7FFFFF, NARROW(1, 9, 6)});
    bt_board_map_nothing(board, &(bt_region){0x1F802000, 0x1F803FFF, NARROW(1, 13, 15)});
    bt_board_map_nothing(board, &(bt_region){0x1FA00000, 0x1FBFFFFF, NARROW(2, 8, 4)});
}

static void map_memory(ps1_machine *ps1)
{
    bt_board *board = ps1->board;
    bt_memory_id ram = bt_board_add_named_memory(board, "ram", PS1_RAM_BYTES);
    bt_memory_id rom = bt_board_add_named_memory(board, "rom", PS1_ROM_BYTES);
    bt_memory_id scratchpad = bt_board_add_named_memory(board, "scratchpad", SCRATCHPAD_BYTES);
    ps1->ram = bt_board_memory(board, ram);
    ps1->rom = bt_board_memory(board, rom);
    bt_board_map_memory(board, ram,        &(bt_region){0x00000000, 0x007FFFFF, .wait_clocks = 6, .period = PS1_RAM_BYTES});
    bt_board_map_memory(board, scratchpad, &(bt_region){0x1F800000, 0x1F8003FF, .flags = BT_SCRATCHPAD});
    bt_board_map_memory(board, rom,        &(bt_region){0x1FC00000, 0x1FC7FFFF, NARROW(1, 9, 6), .flags = BT_READ_ONLY});
    bt_board_map_nothing(board,            &(bt_region){0x1FC00000, 0x1FC7FFFF, NARROW(1, 9, 6)});
}

/* clang-format on */

/* A user's ROM may come without a program, and then just boots from reset. */
static bool add_firmware(machine_order *order, ps1_machine *ps1, bool has_program)
{
    const bt_file *rom = &order->setup->firmware;
    if (rom->size > PS1_ROM_BYTES)
        return bt_refuse(order, rom, "a PlayStation's ROM has 512 KB at most, not %zu bytes",
                         rom->size);
    bt_board_mark_firmware(ps1->board, &(bt_region){.first = 0x00000000, .last = 0x0000FFFF});
    bt_board_mark_firmware(ps1->board, &(bt_region){.first = 0x1FC00000, .last = 0x1FC7FFFF});
    if (has_program) {
        ps1->kernel = bt_board_memory(
            ps1->board, bt_board_add_named_memory(ps1->board, "kernel", PS1_KERNEL_BYTES));
        bt_board_test_firmware(ps1->board, bt_ps1_is_firmware, ps1);
    }
    if (bt_board_status(ps1->board) != BT_RUNNING)
        return false;
    if (rom->bytes)
        memcpy(ps1->rom, rom->bytes, rom->size);
    else
        bt_ps1_fit_stand_in(ps1);
    return true;
}

static bool make(machine_order *order, const bt_ps1gpu_config *video)
{
    bool stand_in = !order->setup->firmware.bytes;
    bool has_program = stand_in || order->setup->program.bytes || order->cartridge_bytes;
    order->board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_r3000, .ticks_per_second = CPU_HZ, .cpu_ticks = 1});
    ps1_machine *ps1 = order->board ? bt_board_allocate(order->board, sizeof *ps1) : NULL;
    if (!ps1)
        return false;
    ps1->board = order->board;
    add_chips(ps1, video);
    add_wires(ps1);
    map_chips(ps1);
    if (has_program)
        bt_ps1_add_host_port(ps1);
    map_memory(ps1);
    map_bystanders(ps1->board);
    bt_board_mark_unmodelled(ps1->board, unmodelled);
    if (has_program && !stand_in)
        bt_ps1_add_launcher(order, ps1);
    map_expansions(ps1->board);
    bt_ps1_add_display(ps1);
    if (!add_firmware(order, ps1, has_program))
        return false;
    return !order->setup->program.bytes ||
           (stand_in ? bt_ps1_start_stand_in(order, ps1) : bt_ps1_launch(order, ps1));
}

static bool make_ntsc(machine_order *order)
{
    return make(order, &(bt_ps1gpu_config){.clock = BT_PS1GPU_NTSC_CLOCK});
}

static bool make_pal(machine_order *order)
{
    return make(order, &(bt_ps1gpu_config){.clock = BT_PS1GPU_PAL_CLOCK});
}

static const bt_machine_option no_options[] = {{0}};

const bt_machine bt_ps1 = {
    .name = "ps1",
    .about = "PlayStation, NTSC: R3000A, root counters and video timing; runs a PS-EXE",
    .options = no_options,
    .kin = &bt_ps1,
    .maker = &(const bt_machine_maker){.recognises = bt_ps1_is_ntsc_program,
                                       .forms = &bt_ps1_forms,
                                       .make = make_ntsc},
};

const bt_machine bt_ps1_pal = {
    .name = "ps1-pal",
    .about = "PlayStation with a PAL console's video clock",
    .options = no_options,
    .kin = &bt_ps1,
    .maker = &(const bt_machine_maker){.recognises = bt_ps1_is_pal_program, .make = make_pal},
};
