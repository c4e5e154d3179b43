/* The Neo Geo's schematic. docs/neogeo.md gives the source of each figure. */
#include "neogeo.h"

#include <beamtick/lspc.h>

enum {
    MVS_HZ = 24000000,
    AES_HZ = 24167829,
    VECTOR_BYTES = 0x80,
    RAM_BYTES = 0x10000,
    CD_RAM_BYTES = 2 * NEO_MEGABYTE,
    SYSTEM_ROM_BYTES = 0x20000,
    CD_SYSTEM_ROM_BYTES = 0x80000,
    EVERY_BIT = 0xFFFF
};

/* The bits of the board's bank number. */
enum { BANK_CARTRIDGE_VECTORS, BANK_BACKUP_WRITABLE, BANK_PROGRAM };

enum { OPTION_E_PHASE, OPTION_SYSTEM, OPTION_WATCHDOG, OPTION_WAITS };

static const bt_machine_option cartridge_options[] = {
    [OPTION_E_PHASE] = BT_E_PHASE_OPTION,
    [OPTION_SYSTEM] = {"system", "mvs|aes", "arcade or home: the crystal, and backup RAM", false},
    [OPTION_WATCHDOG] = {"watchdog", "on|off", "resets the machine 8 frames after the last kick",
                         false},
    [OPTION_WAITS] = {"waits", "0|1", "the cartridge's strap for wait states", false},
    {0},
};

typedef struct {
    bt_board *board;
    neo_system system;
    bool pal;
    bt_chip_id lspc, latch, palette;
} neo_machine;

/* The banks in which the `width` bits from `bit` up have this value. */
static uint32_t banks_where(unsigned bit, unsigned width, unsigned value)
{
    uint32_t banks = 0;
    for (unsigned bank = 0; bank < BT_BANKS; bank++)
        banks |= (uint32_t)((bank >> bit & ((1U << width) - 1)) == value) << bank;
    return banks;
}

static void add_lspc(neo_machine *neo)
{
    bt_board *board = neo->board;
    bt_lspc_config config = {.pixel_ticks = NEO_PIXEL_TICKS, .pal = neo->pal};
    if (neo->system != NEO_CD) {
        neo->lspc = bt_board_add_chip(board, "lspc", &bt_lspc_type, &config);
        bt_board_wire_irq(board, neo->lspc, BT_LSPC_VBLANK, &(bt_irq){.level = 1});
        bt_board_wire_irq(board, neo->lspc, BT_LSPC_TIMER, &(bt_irq){.level = 2});
        bt_board_wire_irq(board, neo->lspc, BT_LSPC_RESET, &(bt_irq){.level = 3});
        return;
    }
    neo->lspc = bt_board_add_chip(board, "lspc", bt_neo_make_cd_lspc(board), &config);
    bt_board_wire_irq(board, neo->lspc, BT_LSPC_VBLANK, &(bt_irq){.level = 1, .vectored = true});
    bt_board_wire_irq(board, neo->lspc, BT_LSPC_TIMER, &(bt_irq){.level = 3, .vectored = true});
    bt_board_map_chip(board, neo->lspc,
                      &(bt_region){0xFF0004, 0xFF0005, .flags = BT_WORDS, .offset = NEO_CD_MASK});
}

/* clang-format off */

/* Only the upper data strobe selects the LSPC. A read counts as that starts, a write as it ends. */
static void map_chips(neo_machine *neo)
{
    enum { LSPC = BT_WORDS | BT_EVEN_BYTES };
    const bt_region lspc_writes = {0x3C0000, 0x3DFFFF, .flags = LSPC | BT_WRITE_ONLY, .period = 16,
                                   .early_clocks = 1};
    bt_board *board = neo->board;
    neo->latch = bt_board_add_chip(board, "latch", &bt_neo_latch, NULL);
    neo->palette = bt_board_add_chip(board, "palette", &bt_neo_palette, NULL);

    bt_board_map_chip(board, neo->lspc,    &lspc_writes);
    bt_board_map_chip(board, neo->lspc,    &(bt_region){0x3C0000, 0x3DFFFF, .flags = LSPC | BT_READ_ONLY,
                                                        .period = 8, .early_clocks = 3});
    bt_board_map_chip(board, neo->latch,   &(bt_region){0x3A0000, 0x3BFFFF, .period = 0x20,
                                                        .flags = BT_ODD_BYTES | BT_WRITE_ONLY | BT_SHOWN});
    bt_board_map_chip(board, neo->palette, &(bt_region){0x400000, 0x7FFFFF, .flags = BT_WORDS | BT_SHOWN,
                                                        .period = 0x2000});
    bt_board_wire_bank(board, neo->latch, LATCH_CARTRIDGE_VECTORS, BANK_CARTRIDGE_VECTORS);
    bt_board_wire(board, neo->latch, LATCH_PALETTE_BANK, neo->palette, PALETTE_BANK, NULL);
    bt_board_wire(board, neo->latch, LATCH_SHADOW, neo->palette, PALETTE_SHADOW, NULL);
    bt_neo_add_display(board, neo->palette, neo->pal, lspc_writes);
}

static void add_controls(const neo_machine *neo)
{
    enum { EVEN = BT_EVEN_BYTES | BT_READ_ONLY, ODD = BT_ODD_BYTES | BT_READ_ONLY };
    bt_board *board = neo->board;
    bt_chip_id chip = bt_neo_add_controls(board, neo->system == NEO_MVS);
    bt_board_map_chip(board, chip, &(bt_region){0x300000, 0x31FFFF, EVEN, .period = 2, .offset = CONTROLS_PAD_1});
    bt_board_map_chip(board, chip, &(bt_region){0x320000, 0x33FFFF, ODD, .period = 2, .offset = CONTROLS_COINS});
    bt_board_map_chip(board, chip, &(bt_region){0x340000, 0x35FFFF, EVEN, .period = 2, .offset = CONTROLS_PAD_2});
    bt_board_map_chip(board, chip, &(bt_region){0x380000, 0x39FFFF, EVEN, .period = 2, .offset = CONTROLS_STATUS});
}

static void add_watchdog(bt_board *board)
{
    bt_chip_id watchdog = bt_board_add_chip(board, "watchdog", &bt_neo_watchdog, NULL);
    bt_board_map_chip(board, watchdog, &(bt_region){0x300000, 0x31FFFF, .period = 2,
                                                    .flags = BT_ODD_BYTES | BT_WRITE_ONLY});
    bt_board_wire_reset(board, watchdog, 0);
}

static void map_system_rom(bt_board *board, bt_memory_id rom, uint32_t bytes)
{
    bt_board_map_memory(board, rom, &(bt_region){0x000000, VECTOR_BYTES - 1, .flags = BT_READ_ONLY,
                                                 .banks = banks_where(BANK_CARTRIDGE_VECTORS, 1, 0)});
    bt_board_map_memory(board, rom, &(bt_region){0xC00000, 0xCFFFFF, .flags = BT_READ_ONLY,
                                                 .period = bytes});
}

/* A write to the second megabyte picks which of the ROM's further ones is there. */
static void map_cartridge(bt_board *board, bt_memory_id rom, uint32_t bytes, uint32_t waits)
{
    bt_board_map_memory(board, rom, &(bt_region){0x000000, 0x0FFFFF, .flags = BT_READ_ONLY,
                                                 .period = (uint32_t)smaller(bytes, NEO_MEGABYTE),
                                                 .wait_clocks = waits});
    if (bytes <= NEO_MEGABYTE)
        return;
    bt_chip_id latch = bt_board_add_chip(board, "cartridge", &bt_neo_bank_latch, NULL);
    bt_board_map_chip(board, latch, &(bt_region){0x200000, 0x2FFFFF, .period = 2,
                                                 .flags = BT_ODD_BYTES | BT_WRITE_ONLY});
    for (unsigned bit = 0; 1U << bit < NEO_PROGRAM_BANKS; bit++)
        bt_board_wire_bank(board, latch, bit, BANK_PROGRAM + bit);
    for (unsigned bank = 0; bank < NEO_PROGRAM_BANKS; bank++)
        bt_board_map_memory(board, rom, &(bt_region){0x200000, 0x2FFFFF, .flags = BT_READ_ONLY,
                                                     .offset = (1 + bank % (bytes / NEO_MEGABYTE - 1)) * NEO_MEGABYTE,
                                                     .wait_clocks = waits,
                                                     .banks = banks_where(BANK_PROGRAM, 3, bank)});
}

static void map_ram(const neo_machine *neo)
{
    bt_board *board = neo->board;
    bt_board_map_memory(board, bt_board_add_named_memory(board, "ram", RAM_BYTES),
                        &(bt_region){0x100000, 0x1FFFFF, .period = RAM_BYTES});
    if (neo->system != NEO_MVS)
        return;
    bt_memory_id backup = bt_board_add_named_memory(board, "backup", RAM_BYTES);
    bt_board_map_memory(board, backup, &(bt_region){0xD00000, 0xDFFFFF, .period = RAM_BYTES,
                                                    .banks = banks_where(BANK_BACKUP_WRITABLE, 1, 1)});
    bt_board_map_memory(board, backup, &(bt_region){0xD00000, 0xDFFFFF, .period = RAM_BYTES,
                                                    .flags = BT_READ_ONLY});
    bt_board_wire_bank(board, neo->latch, LATCH_BACKUP_WRITABLE, BANK_BACKUP_WRITABLE);
}

/* No switch is set and no card in. Nothing ever raises a bus error. */
static void map_the_rest(bt_board *board)
{
    bt_board_map_nothing(board, &(bt_region){0x300000, 0x39FFFF, .flags = BT_READ_ONLY});
    bt_board_map_nothing(board, &(bt_region){0x800000, 0xBFFFFF, .wait_clocks = 2});
    bt_board_map_nothing(board, &(bt_region){0x000000, 0xFFFFFF, .floating_bits = EVERY_BIT});
}

static const bt_unmodelled unmodelled[] = {
    {0x320000, 0x320000, "REG_SOUND",                   "the sound CPU", .bits = 0},
    {0x320001, 0x320001, "bits 6 and 7 of REG_STATUS_A", "the calendar", .bits = 0xC0},
    {0}};

/* clang-format on */

static bool add_system_rom(machine_order *order, const neo_machine *neo)
{
    uint32_t bytes = neo->system == NEO_CD ? CD_SYSTEM_ROM_BYTES : SYSTEM_ROM_BYTES;
    bt_memory_id rom = order->setup->firmware.bytes
                           ? bt_neo_load_system_rom(order, bytes)
                           : bt_neo_add_stand_in(neo->board, bytes, neo->system, neo->pal);
    if (rom >= 0)
        map_system_rom(neo->board, rom, bytes);
    return rom >= 0;
}

/* A CD system has RAM where a cartridge would be, and the program is put there. */
static bool add_program(machine_order *order, const neo_machine *neo)
{
    uint32_t bytes;
    bt_memory_id memory;
    if (neo->system == NEO_CD) {
        memory = bt_neo_load_program(order, CD_RAM_BYTES, &bytes);
        if (memory >= 0)
            bt_board_map_memory(neo->board, memory, &(bt_region){.last = CD_RAM_BYTES - 1});
    } else {
        memory = bt_neo_load_program(order, 0, &bytes);
        if (memory >= 0)
            map_cartridge(neo->board, memory, order->cartridge_bytes = bytes,
                          order->choices[OPTION_WAITS]);
        map_ram(neo);
    }
    return memory >= 0;
}

static bool make(machine_order *order, bool pal, bool cd)
{
    if (order->setup->has_load_address || order->setup->has_start_address)
        return bt_refuse(order, NULL,
                         "a Neo Geo program is a ROM: it has no load or start address");
    neo_machine neo = {.system = cd ? NEO_CD : (neo_system)order->choices[OPTION_SYSTEM],
                       .pal = pal};
    neo.board = order->board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_m68k,
                           .ticks_per_second = neo.system == NEO_MVS ? MVS_HZ : AES_HZ,
                           .cpu_ticks = NEO_CPU_TICKS,
                           .e_phase_clocks = order->choices[OPTION_E_PHASE]});
    if (!neo.board)
        return false;
    add_lspc(&neo);
    map_chips(&neo);
    add_controls(&neo);
    if (!cd && order->choices[OPTION_WATCHDOG] == 0)
        add_watchdog(neo.board);
    if (!add_system_rom(order, &neo) || !add_program(order, &neo))
        return false;
    map_the_rest(neo.board);
    bt_board_mark_unmodelled(neo.board, unmodelled);
    if (order->setup->program.bytes || order->resumes) /* otherwise the system ROM is the program */
        bt_board_mark_firmware(neo.board, &(bt_region){.first = NEO_SYSTEM_ROM,
                                                       .last = NEO_SYSTEM_ROM + NEO_MEGABYTE - 1});
    return true;
}

static bool make_ntsc(machine_order *order)
{
    return make(order, false, false);
}

static bool make_pal(machine_order *order)
{
    return make(order, true, false);
}

static bool make_cd(machine_order *order)
{
    return make(order, false, true);
}

const bt_machine bt_neogeo = {
    .name = "neogeo",
    .about = "Neo Geo, NTSC: 68000 and LSPC; runs a P-ROM or a .neo",
    .options = cartridge_options,
    .kin = &bt_neogeo,
    .maker = &(const bt_machine_maker){.recognises = bt_neo_is_cartridge,
                                       .forms = &bt_cartridge_forms,
                                       .make = make_ntsc},
};

const bt_machine bt_neogeo_pal = {
    .name = "neogeo-pal",
    .about = "Neo Geo, PAL",
    .options = cartridge_options,
    .kin = &bt_neogeo,
    .maker = &(const bt_machine_maker){.make = make_pal},
};

const bt_machine bt_neogeo_cd = {
    .name = "neogeo-cd",
    .about = "Neo Geo CD, with no drive: the program is put in its RAM",
    .options = (const bt_machine_option[]){{0}},
    .kin = &bt_neogeo,
    .maker = &(const bt_machine_maker){.make = make_cd},
};
