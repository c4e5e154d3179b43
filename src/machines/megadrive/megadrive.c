/* The Mega Drive's schematic. docs/megadrive.md gives the source of each figure. */
#include "megadrive.h"

#include <beamtick/vdp.h>

enum { OPTION_E_PHASE, OPTION_REGION, OPTION_TMSS };
enum { REGION_AUTO, REGION_JAPAN, REGION_OVERSEAS };

static const bt_machine_option options[] = {
    [OPTION_E_PHASE] = BT_E_PHASE_OPTION,
    [OPTION_REGION] = {"region", "auto|japan|overseas",
                       "what the version register says; auto follows the cartridge", false},
    [OPTION_TMSS] = {"tmss", "off|on", "on locks the VDP until the program writes SEGA", false},
    {0},
};

enum {
    NTSC_HZ = 53693175,
    PAL_HZ = 53203424,
    RAM_BYTES = 0x10000,
    PAGE_BYTES = 1 << BT_VDP_PAGE_BITS,
    EVERY_BIT = 0xFFFF
};

enum { CARTRIDGE_TIMER, RAM_TIMER };

/* Probe: bus_refresh. */
static const bt_refresh cartridge_refresh = {.period_clocks = 128,
                                             .window_clocks = 18,
                                             .wait_clocks = 2,
                                             .forced_clocks = 2,
                                             .any_cycle = true};
static const bt_refresh ram_refresh = {.period_clocks = 133,
                                       .window_clocks = 20,
                                       .wait_clocks = 3,
                                       .forced_clocks = 5,
                                       .restart_clocks = 116,
                                       .opens_evenly = true,
                                       .pauses = true};

/* The bits of a bank's number, and the banks that have each. */
enum { GRANTED_BIT, UNLOCKED_BIT };
enum { WHEN_GRANTED = 1 << 1 | 1 << 3, WHEN_UNLOCKED = 1 << 2 | 1 << 3 };

typedef struct {
    bt_board *board;
    bt_chip_id vdp, io, serial, arbiter, z80;
    bt_vdp_links links;
    bt_picture picture;
    bt_vdp_screen screen;
} machine;

static void add_chips(machine *md, uint8_t version)
{
    bt_board *board = md->board;
    bt_vdp_config vdp = {.pal = version & MD_VERSION_PAL, .links = &md->links};
    md->vdp = bt_board_add_chip(board, "vdp", &bt_vdp_type, &vdp);
    md->io = bt_board_add_chip(board, "io", &bt_md_io, &version);
    bt_board_add_buttons(board, md->io, 0, bt_md_button_names, MD_BUTTONS);
    md->serial = bt_board_add_chip(board, "serial", &bt_md_serial, &vdp.pal);
    md->arbiter = bt_board_add_chip(board, "arbiter", &bt_md_arbiter, NULL);
    md->z80 = bt_md_mount_sound(board);
}

/* VPA comes together with AS, so entry takes 49 to 58 clocks. Probes: hint_entry, wrong_ack. */
static void wire_request(const machine *md, bt_vdp_pin output, unsigned level)
{
    bt_board_wire_irq(md->board, md->vdp, output,
                      &(bt_irq){.level = level, .wait_clocks = -1, .acknowledged_late = true});
}

static void add_wires(const machine *md)
{
    wire_request(md, BT_VDP_EXTERNAL, 2);
    wire_request(md, BT_VDP_HINT, 4);
    wire_request(md, BT_VDP_VINT, 6);
    bt_board *board = md->board;
    bt_board_wire(board, md->io, MD_IO_HL, md->vdp, BT_VDP_HL, &(bt_wire){.active_low = true});
    bt_board_wire(board, md->serial, MD_SERIAL_HL, md->vdp, BT_VDP_HL,
                  &(bt_wire){.active_low = true});
    bt_board_wire(board, md->vdp, BT_VDP_Z80_INT, md->z80, MD_SOUND_INTERRUPT, NULL);
    bt_board_wire(board, md->arbiter, MD_ARBITER_Z80_RUNS, md->vdp, BT_VDP_Z80_LISTENS, NULL);
    bt_board_wire(board, md->arbiter, MD_ARBITER_Z80_RUNS, md->z80, MD_SOUND_HOLD,
                  &(bt_wire){.active_low = true});
    bt_board_wire(board, md->arbiter, MD_ARBITER_Z80_RESET, md->z80, MD_SOUND_RESET, NULL);
    bt_board_wire_bank(board, md->arbiter, MD_ARBITER_GRANTED, GRANTED_BIT);
}

/* clang-format off */

/* A cartridge leaves out the address lines that it does not need, and so repeats. */
static void map_memory(machine *md, const md_cartridge *cartridge, machine_order *order)
{
    bt_board *board = md->board;
    uint32_t rom_bytes = PAGE_BYTES;
    while (rom_bytes < larger(cartridge->size, order->cartridge_bytes))
        rom_bytes *= 2;
    order->cartridge_bytes = rom_bytes;
    bt_memory_id rom = bt_board_add_named_memory(board, "cartridge", rom_bytes);
    bt_memory_id ram = bt_board_add_named_memory(board, "ram", RAM_BYTES);
    bt_board_map_memory(board, rom, &(bt_region){0x000000, 0x3FFFFF, .flags = BT_READ_ONLY,
                                                 .period = rom_bytes, .refresh = 1 << CARTRIDGE_TIMER});
    bt_board_map_nothing(board,     &(bt_region){0x000000, 0x7FFFFF, .floating_bits = EVERY_BIT,
                                                 .refresh = 1 << CARTRIDGE_TIMER});
    bt_board_map_memory(board, ram, &(bt_region){MD_RAM_ADDRESS, 0xFFFFFF, .period = RAM_BYTES,
                                                 .refresh = 1 << RAM_TIMER});
    if (bt_board_status(board) != BT_RUNNING)
        return;
    bt_md_copy_cartridge(cartridge, bt_board_memory(board, rom), rom_bytes);
    for (uint32_t page = 0; page < MD_CARTRIDGE_BYTES / PAGE_BYTES; page++)
        md->links.pages[page] = bt_board_memory(board, rom) + page * PAGE_BYTES % rom_bytes;
    for (uint32_t page = MD_RAM_ADDRESS / PAGE_BYTES; page < BT_VDP_PAGES; page++)
        md->links.pages[page] = bt_board_memory(board, ram);
}

static void map_vdp(const machine *md, uint32_t banks)
{
    bt_board *board = md->board;
    bt_board_map_chip(board, md->vdp, &(bt_region){0xC00004, 0xC00007, .flags = BT_WORDS, .banks = banks,
                                                   .offset = BT_VDP_CONTROL,
                                                   .floating_bits = BT_VDP_STATUS_FLOATING});
    bt_board_map_chip(board, md->vdp, &(bt_region){0xC00000, 0xC0000F, .flags = BT_WORDS, .banks = banks});
    bt_board_map_nothing(board,       &(bt_region){0xC00010, 0xC00017, .flags = BT_WRITE_ONLY, /* PSG */
                                                   .banks = banks});
    bt_board_map_nothing(board,       &(bt_region){0xC00018, 0xC0001F, .floating_bits = EVERY_BIT,
                                                   .banks = banks});
}

static void map_peripherals(const machine *md)
{
    enum { ALL_BUT_BIT_8 = 0xFEFF };
    bt_board *board = md->board;
    bt_chip_id z80_bus = bt_board_add_chip(board, "z80-bus", &bt_md_sound_bus,
                                           &(md_sound_bus_config){board, md->z80});
    bt_board_map_chip(board, z80_bus,     &(bt_region){0xA00000, 0xA0FFFF, .period = 0x8000,
                                                       .wait_clocks = 1, .banks = WHEN_GRANTED});
    bt_board_map_nothing(board,           &(bt_region){0xA00000, 0xA0FFFF, .wait_clocks = 1,
                                                       .floating_bits = EVERY_BIT});
    bt_board_map_chip(board, md->io,      &(bt_region){0xA10000, 0xA1000D, .flags = BT_WORDS});
    bt_board_map_chip(board, md->serial,  &(bt_region){0xA1000E, 0xA1001F, .flags = BT_WORDS});
    bt_board_map_chip(board, md->arbiter, &(bt_region){0xA11100, 0xA111FF, .flags = BT_EVEN_BYTES, .period = 2,
                                                       .floating_bits = ALL_BUT_BIT_8});
    bt_board_map_chip(board, md->arbiter, &(bt_region){0xA11200, 0xA112FF, .flags = BT_EVEN_BYTES, .period = 2,
                                                       .offset = MD_ARBITER_RESET, .floating_bits = EVERY_BIT});
    /* The rest of the arbiter's registers, those of a Mega-CD and a cartridge, and TMSS. */
    bt_board_map_nothing(board,           &(bt_region){0xA11000, 0xA113FF, .floating_bits = EVERY_BIT});
    bt_board_map_nothing(board,           &(bt_region){0xA12000, 0xA120FF, .floating_bits = EVERY_BIT});
    bt_board_map_nothing(board,           &(bt_region){0xA13000, 0xA130FF, .floating_bits = EVERY_BIT});
    bt_board_map_nothing(board,           &(bt_region){0xA14000, 0xA141FF, .floating_bits = EVERY_BIT});
}

static const bt_unmodelled unmodelled[] = {
    {0xC00100, 0xDFFFFF, "perhaps a mirror of a port", "the VDP's mirroring", .bits = 0},
    {0xA15100, 0xA153FF, "a 32X register",             "the 32X",             .bits = 0},
    {0}};

/* clang-format on */

static void add_tmss(bt_board *board)
{
    bt_chip_id tmss = bt_board_add_chip(board, "tmss", &bt_md_tmss, NULL);
    bt_board_map_chip(board, tmss, &(bt_region){0xA14000, 0xA14003, .flags = BT_WRITE_ONLY});
    bt_board_wire_bank(board, tmss, MD_TMSS_OPEN, UNLOCKED_BIT);
}

/* The VDP draws as it runs, once it is linked to a screen. */
static void begin_drawing(void *context, bt_time now)
{
    machine *md = context;
    md->links.screen = NULL;
    bt_board_catch_up(md->board, md->vdp, now);
    md->screen.row = (bt_vdp_row){0};
    md->links.screen = &md->screen;
}

static bt_time draw(void *context, bt_time now)
{
    machine *md = context;
    bt_board_catch_up(md->board, md->vdp, now);
    md->picture = (bt_picture){.pixels = &md->screen.pixels[0][0],
                               .stride = BT_VDP_ROW_DOTS,
                               .width = (uint32_t)larger(md->screen.width, 1),
                               .height = (uint32_t)larger(md->screen.height, 1),
                               .dot_pixels = 1,
                               .line_pixels = 1};
    return BT_NEVER;
}

static unsigned describe_write(void *context, bt_time now, bt_chip_id chip, unsigned reg)
{
    machine *md = context;
    const bt_vdp *vdp = bt_board_chip(md->board, md->vdp);
    unsigned flags = chip == md->vdp && bt_vdp_writes_colour(vdp, reg) ? BT_COLOUR : 0;
    if (bt_vdp_peek(vdp, now, BT_VDP_CONTROL) & (BT_VDP_STATUS_HBLANK | BT_VDP_STATUS_VBLANK))
        return flags | BT_IN_BLANKING;
    return flags | bt_vdp_is_within_width(vdp, bt_vdp_beam(vdp, now).dot) * BT_IN_PICTURE;
}

static uint8_t version_of(const machine_order *order, const md_cartridge *cartridge, bool pal)
{
    unsigned region = order->choices[OPTION_REGION];
    bool wants_japan = !pal && (bt_md_regions(cartridge) & (MD_JAPAN | MD_AMERICAS)) == MD_JAPAN;
    bool japan = region == REGION_AUTO ? wants_japan : region == REGION_JAPAN;
    return (uint8_t)(MD_VERSION_NO_EXPANSION | (japan ? 0 : MD_VERSION_OVERSEAS) |
                     (pal ? MD_VERSION_PAL : 0) |
                     (order->choices[OPTION_TMSS] ? MD_VERSION_TMSS : 0));
}

static bool make(machine_order *order, bool pal)
{
    const bt_setup *setup = order->setup;
    if (setup->firmware.bytes)
        return bt_refuse(order, &setup->firmware,
                         "a Mega Drive starts from its cartridge; give that as the program");
    if (setup->has_load_address || setup->has_start_address)
        return bt_refuse(order, &setup->program,
                         "a cartridge lies at 0 and has its own start address");
    md_cartridge cartridge = bt_md_cartridge(&setup->program);
    if (!order->resumes && !bt_md_check_cartridge(order, &cartridge))
        return false;

    /* The VDP sees an access 4 ticks before its bus cycle ends, and the 68000 samples IPL in the
     * middle of a clock. Together that is a lead of one clock. */
    bt_board *board = order->board = bt_board_create(&(bt_board_config){
        .cpu = &bt_board_m68k,
        .ticks_per_second = pal ? PAL_HZ : NTSC_HZ,
        .cpu_ticks = MD_CPU_TICKS,
        .timeout_clocks = BT_NO_TIMEOUT,
        .irq_lead_clocks = 1,
        .e_phase_clocks = order->choices[OPTION_E_PHASE],
        .refresh = {[CARTRIDGE_TIMER] = cartridge_refresh, [RAM_TIMER] = ram_refresh},
        .drops_locked_writes = true});
    machine *md = board ? bt_board_allocate(board, sizeof *md) : NULL;
    if (!md)
        return false;
    md->board = board;
    map_memory(md, &cartridge, order);
    add_chips(md, version_of(order, &cartridge, pal));
    add_wires(md);
    if (order->choices[OPTION_TMSS])
        add_tmss(board);
    map_vdp(md, order->choices[OPTION_TMSS] ? WHEN_UNLOCKED : 0);
    map_peripherals(md);
    bt_board_mark_unmodelled(board, unmodelled);
    bt_board_set_display(board,
                         &(bt_display){md, begin_drawing, draw, &md->picture, describe_write});
    bt_md_describe_effects(board, md->vdp, &md->links);
    return true;
}

static bool make_ntsc(machine_order *order)
{
    return make(order, false);
}

static bool make_pal(machine_order *order)
{
    return make(order, true);
}

/* PAL is chosen only if the header lists no NTSC region. */
static bool is_cartridge_for(const bt_file *file, bool pal)
{
    md_cartridge cartridge = bt_md_cartridge(file);
    unsigned regions = bt_md_regions(&cartridge);
    return bt_md_has_header(&cartridge) &&
           pal == (regions && !(regions & (MD_JAPAN | MD_AMERICAS)));
}

static bool is_for_ntsc(const bt_file *file)
{
    return is_cartridge_for(file, false);
}

static bool is_for_pal(const bt_file *file)
{
    return is_cartridge_for(file, true);
}

const bt_machine bt_megadrive = {
    .name = "megadrive",
    .about = "Mega Drive or Genesis, 60 Hz: 68000 and VDP; runs a .bin, .md, .gen or .smd",
    .options = options,
    .kin = &bt_megadrive,
    .maker = &(const bt_machine_maker){.recognises = is_for_ntsc,
                                       .forms = &bt_cartridge_forms,
                                       .make = make_ntsc},
};

const bt_machine bt_megadrive_pal = {
    .name = "megadrive-pal",
    .about = "the same at 50 Hz",
    .options = options,
    .kin = &bt_megadrive,
    .maker = &(const bt_machine_maker){.recognises = is_for_pal, .make = make_pal},
};
