/* The Atari ST's schematic. docs/atari-st.md gives the source of each figure. */
#include "st.h"

#include <beamtick/acia.h>
#include <beamtick/glue.h>
#include <beamtick/m68k.h>
#include <beamtick/mfp.h>
#include <beamtick/shifter.h>

#include <string.h>

enum { OPTION_MEMORY, OPTION_MONITOR, OPTION_REGION, OPTION_E_PHASE, OPTION_TIMER_PHASE };

static const bt_machine_option options[] = {
    [OPTION_MEMORY] = {"memory", "1024|512|2048|4096", "RAM in KB", false},
    [OPTION_MONITOR] = {"monitor", "colour|mono", "mono starts at 71 Hz, in high resolution",
                        false},
    [OPTION_REGION] = {"region", "pal|ntsc", "the crystal, and whether TOS starts at 50 or 60 Hz",
                       false},
    [OPTION_E_PHASE] = {"e-phase", "0|2|4|6|8", "cycles by which the E clock is late", true},
    [OPTION_TIMER_PHASE] = {"timer-phase", "0|1|2", "cycles by which the MFP's crystal is early",
                            true},
    {0},
};

enum {
    PAL_HZ = 32084988,
    NTSC_HZ = 32042400,
    MFP_XTAL_HZ = 2457600,
    MFP_CLK_TICKS = 2 * ST_CYCLE_TICKS,
    RAM_SLOT_CLOCKS = 4,
    RAM_SPACE_BYTES = 0x400000,
    LATE_ROM_ADDRESS = 0xE00000,
    LATE_ROM_BYTES = 0x40000,
    COLOUR_MONITOR = 1 << BT_MFP_I7,
    EVERY_BIT = 0xFFFF
};

static const bt_region empty_cartridge_port = {0xFA0000, 0xFBFFFF, .flags = BT_READ_ONLY};

static void add_chips(st_machine *st, uint32_t master_hz, bool stand_in, unsigned timer_phase)
{
    bt_board *board = st->board;
    bt_glue_config glue = {.cycle_ticks = ST_CYCLE_TICKS};
    if (stand_in) {
        glue.sync = st->ntsc ? 0 : BT_GLUE_SYNC_50HZ;
        glue.resolution = st->mono ? BT_GLUE_RESOLUTION_MONO : 0;
        glue.base = st->ram_bytes - ST_SCREEN_BYTES;
    }
    /* The printer is not busy, and nothing else pulls its input low. */
    bt_mfp_config mfp = {.xtal = {MFP_XTAL_HZ, master_hz},
                         .xtal_lead_ticks = timer_phase * ST_CYCLE_TICKS,
                         .clk_ticks = MFP_CLK_TICKS,
                         .input_levels =
                             (uint8_t) ~(1 << BT_MFP_I0 | (st->mono ? COLOUR_MONITOR : 0))};
    bt_acia_config acia = {.clock_ticks = ST_ACIA_CLOCK_TICKS};
    st->glue = bt_board_add_chip(board, "glue", &bt_glue_type, &glue);
    st->shifter = bt_board_add_chip(board, "shifter", &bt_shifter_type, NULL);
    st->mfp = bt_board_add_chip(board, "mfp", &bt_mfp_type, &mfp);
    bt_board_mark_firmware_source(board, st->mfp, BT_MFP_TIMER_C);
    bt_board_mark_firmware_source(board, st->mfp, BT_MFP_GPIP4);
    st->keyboard = bt_st_add_keyboard(board);
    st->midi = bt_board_add_chip(board, "midi", &bt_acia_type, &acia);
}

static void add_wires(const st_machine *st)
{
    /* Timer B counts 24 cycles after DE's usual number, which is one before the chip's pin. */
    const bt_wire to_timer_b = {.delay_ticks = 23 * ST_CYCLE_TICKS};
    const bt_wire open_drain = {.active_low = true};
    bt_board *board = st->board;
    bt_board_wire(board, st->glue, BT_GLUE_DISPLAY_ENABLE, st->mfp, BT_MFP_TBI, &to_timer_b);
    bt_board_wire(board, st->keyboard, BT_ACIA_IRQ, st->mfp, BT_MFP_I4, &open_drain);
    bt_board_wire(board, st->midi, BT_ACIA_IRQ, st->mfp, BT_MFP_I4, &open_drain);
    bt_board_wire_irq(board, st->glue, BT_GLUE_HBL, &(bt_irq){.level = 2});
    bt_board_wire_irq(board, st->glue, BT_GLUE_VBL, &(bt_irq){.level = 4});
    bt_board_wire_irq(
        board, st->mfp, BT_MFP_IRQ,
        &(bt_irq){
            .level = 6, .vectored = true, .delay_ticks = 4 * ST_CYCLE_TICKS, .wait_clocks = 8});
}

/* clang-format off */

/* The first 8 bytes read as the ROM's; whoever maps the ROM copies them there. */
static void map_memory(const st_machine *st, bt_memory_id ram)
{
    bt_board *board = st->board;
    bt_board_map_hole(board,        &(bt_region){0x000000, 0x000007, .flags = BT_WRITE_ONLY});
    bt_board_map_memory(board, ram, &(bt_region){0x000000, 0x0007FF, .flags = BT_SUPERVISOR_ONLY,
                                                 .slot_clocks = RAM_SLOT_CLOCKS});
    bt_board_map_memory(board, ram, &(bt_region){0x000800, st->ram_bytes - 1, .offset = 0x800,
                                                 .slot_clocks = RAM_SLOT_CLOCKS});
    if (st->ram_bytes < RAM_SPACE_BYTES)
        bt_board_map_nothing(board, &(bt_region){st->ram_bytes, RAM_SPACE_BYTES - 1,
                                                 .slot_clocks = RAM_SLOT_CLOCKS,
                                                 .floating_bits = EVERY_BIT});
}

static void map_registers(const st_machine *st)
{
    enum {
        IO = BT_SUPERVISOR_ONLY,
        VIDEO = IO | BT_SHOWN,
        ACIA = IO | BT_SYNCHRONOUS
    };
    bt_board *board = st->board;
    bt_chip_id mmu = bt_board_add_chip(board, "mmu", &bt_st_latch, NULL);
    bt_chip_id ym = bt_board_add_chip(board, "ym2149", &bt_st_ym2149, NULL);

    bt_board_map_chip(board, st->shifter,  &(bt_region){0xFF8240, 0xFF825F, .flags = VIDEO | BT_WORDS,
                                                        .slot_clocks = RAM_SLOT_CLOCKS,
                                                        .floating_bits = BT_SHIFTER_FLOATING_BITS});
    bt_board_map_chip(board, st->glue,     &(bt_region){0xFF8260, 0xFF8260, .flags = IO | BT_EAVESDROPS,
                                                        .offset = BT_GLUE_RESOLUTION});
    bt_board_map_chip(board, st->shifter,  &(bt_region){0xFF8260, 0xFF827F, .flags = VIDEO | BT_WORDS,
                                                        .offset = BT_SHIFTER_RESOLUTION,
                                                        .slot_clocks = RAM_SLOT_CLOCKS});
    bt_board_map_chip(board, st->glue,     &(bt_region){0xFF8201, 0xFF820D, .flags = VIDEO,
                                                        .offset = BT_GLUE_BASE_HIGH});
    bt_board_map_chip(board, mmu,          &(bt_region){0xFF8001, 0xFF8001, .flags = IO});
    bt_board_map_nothing(board,            &(bt_region){0xFF8604, 0xFF860D, .flags = IO}); /* disk */
    bt_board_map_chip(board, ym,           &(bt_region){0xFF8800, 0xFF88FF, .flags = IO | BT_WORDS,
                                                        .period = 4});
    bt_board_map_chip(board, st->mfp,      &(bt_region){0xFFFA01, 0xFFFA3F, .flags = IO | BT_ODD_BYTES,
                                                        .wait_clocks = 4});
    bt_board_map_chip(board, st->keyboard, &(bt_region){0xFFFC00, 0xFFFC03, .flags = ACIA | BT_EVEN_BYTES});
    bt_board_map_chip(board, st->midi,     &(bt_region){0xFFFC04, 0xFFFC07, .flags = ACIA | BT_EVEN_BYTES});
    bt_board_map_nothing(board,            &(bt_region){0xFFFC00, 0xFFFC07, .flags = ACIA});
}

static const bt_unmodelled unmodelled[] = {
    {0xFFFA01, 0xFFFA01, "GPIP bit 5",          "the disk controller", .bits = 1 << BT_MFP_I5},
    {0xFF8604, 0xFF8605, "the FDC's register",  "the disk controller", .bits = 0},
    {0xFF8606, 0xFF860D, "a disk DMA register", "the disk controller", .bits = 0},
    {0xFFFC00, 0xFFFC00, "the ACIA's RDRF",     "the keyboard processor's answer to a command",
     .bits = BT_ACIA_RECEIVE_FULL, .applies = bt_st_keyboard_owes_answer},
    {0xFF8900, 0xFF8925, "a DMA sound register", "the STE",            .bits = 0},
    {0xFF9200, 0xFF9223, "a joypad register",   "the STE",             .bits = 0},
    {0xFF8A00, 0xFF8A3D, "a blitter register",  "the blitter",         .bits = 0},
    {0}};

/* clang-format on */

/* A user's TOS boots from reset. */
static bool fit_firmware(machine_order *order, const st_machine *st)
{
    const bt_file *rom = &order->setup->firmware;
    if (rom->size != ST_ROM_BYTES && rom->size != LATE_ROM_BYTES)
        return bt_refuse(order, rom, "an ST's ROM has 192 KB or 256 KB, not %zu bytes", rom->size);
    uint32_t address = rom->size == ST_ROM_BYTES ? ST_ROM_ADDRESS : LATE_ROM_ADDRESS;
    bt_memory_id memory = bt_board_add_named_memory(st->board, "rom", rom->size);
    bt_board_map_memory(
        st->board, memory,
        &(bt_region){address, address + (uint32_t)rom->size - 1, .flags = BT_READ_ONLY});
    if (memory < 0)
        return false;
    memcpy(bt_board_memory(st->board, memory), rom->bytes, rom->size);
    memcpy(st->ram, rom->bytes, ST_RESET_VECTOR_BYTES);
    return true;
}

static bool make(machine_order *order)
{
    static const uint32_t ram_kilobytes[] = {1024, 512, 2048, 4096};
    bool stand_in = !order->setup->firmware.bytes;
    st_machine st = {.ram_bytes = ram_kilobytes[order->choices[OPTION_MEMORY]] * 1024,
                     .mono = order->choices[OPTION_MONITOR],
                     .ntsc = order->choices[OPTION_REGION]};
    uint32_t master_hz = st.ntsc ? NTSC_HZ : PAL_HZ;
    /* The ST's usual cycle numbers say when an exception can start, which is 6 clocks after the
     * 68000 last looks at IPL. Probes: beam_position, jitter. */
    st.board = order->board =
        bt_board_create(&(bt_board_config){.cpu = &bt_board_m68k,
                                           .ticks_per_second = master_hz,
                                           .cpu_ticks = ST_CYCLE_TICKS,
                                           .timeout_clocks = 65,
                                           .irq_lead_clocks = 6,
                                           .e_phase_clocks = 2 * order->choices[OPTION_E_PHASE]});
    if (!st.board)
        return false;
    bt_memory_id ram = bt_board_add_named_memory(st.board, "ram", st.ram_bytes);
    st.ram = bt_board_memory(st.board, ram);
    add_chips(&st, master_hz, stand_in, order->choices[OPTION_TIMER_PHASE]);
    add_wires(&st);
    map_memory(&st, ram);
    map_registers(&st);
    bt_board_mark_unmodelled(st.board, unmodelled);
    bt_st_add_display(&st);
    bt_board_mark_firmware(st.board, &(bt_region){.first = LATE_ROM_ADDRESS,
                                                  .last = ST_ROM_ADDRESS + ST_ROM_BYTES - 1});
    if (bt_board_status(st.board) != BT_RUNNING || (!stand_in && !fit_firmware(order, &st)))
        return false;
    bool has_launcher = !stand_in && (order->setup->program.bytes || order->cartridge_bytes);
    const st_launcher *launcher = has_launcher ? bt_st_add_launcher(order) : NULL;
    bt_board_map_nothing(st.board, &empty_cartridge_port);
    if (stand_in)
        return bt_st_start_stand_in(order, &st);
    return bt_board_status(st.board) == BT_RUNNING &&
           (!order->setup->program.bytes || bt_st_launch(order, &st, launcher));
}

const bt_machine bt_atari_st = {
    .name = "atari-st",
    .about = "Atari ST: 68000, GLUE, Shifter and MFP 68901; runs a .prg or .tos",
    .options = options,
    .kin = &bt_atari_st,
    .maker = &(const bt_machine_maker){.recognises = bt_st_is_program,
                                       .forms = &bt_st_forms,
                                       .make = make,
                                       .find_program = bt_st_find_program},
};
