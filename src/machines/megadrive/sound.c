/* The schematic of the sound board: the Z80 and what is on its bus. It is mounted on the 68000's.
 */
#include "megadrive.h"

enum { Z80_TICKS = 15, RAM_BYTES = 0x2000 };

/* ---- The bank register, which places the Z80's 32 KB window in the 68000's address space ---- */

enum { BANKS = 0x200, WINDOW = 0x8000 };

typedef struct {
    uint16_t number;
} bank_register;

/* The number is shifted in from the top, a bit at a time. */
static void bank_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    bank_register *bank = chip;
    (void)now, (void)reg;
    bank->number = (uint16_t)((bank->number + value % 2 * BANKS) / 2);
}

/* In states of version 1 the sound board is one chip. Its other two fields there say nothing that
 * the wires do not. */
static void bank_upgrade(void *chip, const bt_saved_fields *saved)
{
    uint64_t number;
    if (saved->get(saved->context, "bank", 0, &number))
        ((bank_register *)chip)->number = (uint16_t)smaller(number, BANKS);
    saved->get(saved->context, "pins", 0, &number);
    saved->get(saved->context, "last_access", 0, &number);
}

static const bt_chip_type bank_type = {
    .name = "bank",
    .size = sizeof(bank_register),
    .fields = (const bt_field[]){BT_FIELD_TO(bank_register, number, BANKS - 1), {0}},
    .write = bank_write,
    .upgrade = bank_upgrade,
};

/* The Z80 can write the 68000's RAM, but reads $FF there. */
static uint32_t locate(void *context, unsigned address, bool write)
{
    enum { VDP_ADDRESS = 0xC00000, VDP_BYTES = 0x20, NOBODY = 0x800000 };
    const bank_register *bank = context;
    if (address < WINDOW)
        return VDP_ADDRESS + address % VDP_BYTES;
    uint32_t far = (uint32_t)bank->number * WINDOW + address % WINDOW;
    return far >= MD_RAM_ADDRESS && !write ? NOBODY : far;
}

/* ---- The board ---- */

/* For an access to the 68000's bus, the arbiter asks for that as MREQ falls, and the 68000 starts
 * no cycle from two of its clocks later. The Z80's own cycle of 45 ticks then runs from the grant,
 * and the 68000 takes 17 more to resume. Traced in Nuked-MD. Probe: z80_takes_bus. */
enum { REQUEST_TICKS = 22, HOLD_TICKS = 62 };

/* clang-format off */
static bt_board *make_sound_board(uint32_t master_hz)
{
    bt_board *board = bt_board_create(
        &(bt_board_config){.cpu = &bt_board_z80, .ticks_per_second = master_hz, .cpu_ticks = Z80_TICKS});
    if (!board)
        return NULL;
    bt_memory_id ram = bt_board_add_named_memory(board, "ram", RAM_BYTES);
    bt_chip_id fm = bt_board_add_chip(board, "fm", &bt_md_fm, NULL);
    bt_chip_id bank = bt_board_add_chip(board, "bank", &bank_type, NULL);
    bt_chip_id out = bt_board_add_chip(board, "out", &bt_connector_type,
        &(bt_connector_config){locate, (void *)bt_board_chip(board, bank), REQUEST_TICKS, HOLD_TICKS});

    bt_board_map_memory(board, ram, &(bt_region){0x0000, 0x3FFF, .period = RAM_BYTES});
    bt_board_map_chip(board, fm,    &(bt_region){0x4000, 0x5FFF, .period = 4});
    bt_board_map_chip(board, bank,  &(bt_region){0x6000, 0x60FF, .flags = BT_WRITE_ONLY});
    bt_board_map_chip(board, out,   &(bt_region){0x7F00, 0x7F1F, .offset = 0x7F00}); /* the VDP */
    bt_board_map_chip(board, out,   &(bt_region){WINDOW, 0xFFFF, .offset = WINDOW});

    bt_board_wire_irq(board, out, MD_SOUND_INTERRUPT, &(bt_irq){.level = BT_LEVEL_IRQ});
    bt_board_wire_irq(board, out, MD_SOUND_HOLD,      &(bt_irq){.level = BT_LEVEL_RDY});
    bt_board_wire_irq(board, out, MD_SOUND_RESET,     &(bt_irq){.level = BT_LEVEL_RES});
    bt_board_wire(board, out, MD_SOUND_RESET, fm, MD_FM_RESET, NULL);
    return board;
}
/* clang-format on */

bt_chip_id bt_md_mount_sound(bt_board *board)
{
    return bt_board_mount(board, "z80",
                          make_sound_board(bt_board_configuration(board)->ticks_per_second));
}

/* ---- The 68000's way in ---- */

typedef struct {
    bt_time last_access;
    md_sound_bus_config config;
} sound_bus;

/* The Z80's bus is a byte wide: both halves of a word reach the even address alone. */
static bool is_low_half(sound_bus *bus, bt_time now, unsigned reg)
{
    bool same_cycle = now == bus->last_access;
    bus->last_access = now;
    return same_cycle && (reg & 1);
}

static uint32_t bus_peek(const void *chip, bt_time now, unsigned reg)
{
    const sound_bus *bus = chip;
    (void)now;
    return bt_board_peek_register(bus->config.board, bus->config.sound, reg);
}

/* Nothing on the Z80's bus is changed by being read. */
static uint32_t bus_read(void *chip, bt_time now, unsigned reg)
{
    return bus_peek(chip, now, reg - is_low_half(chip, now, reg));
}

static void bus_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    sound_bus *bus = chip;
    if (!is_low_half(bus, now, reg))
        bt_board_write_register(bus->config.board, bus->config.sound, reg, value);
}

static void bus_init(void *chip, const void *config)
{
    ((sound_bus *)chip)->config = *(const md_sound_bus_config *)config;
}

const bt_chip_type bt_md_sound_bus = {
    .name = "z80-bus",
    .size = sizeof(sound_bus),
    .fields = (const bt_field[]){BT_FIELD(sound_bus, last_access), {0}},
    .init = bus_init,
    .peek = bus_peek,
    .read = bus_read,
    .reads_are_quiet = true,
    .write = bus_write,
};
