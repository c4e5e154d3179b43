/* The DMA controller. A transfer moves all its words as it starts, and then keeps the CPU off the
 * bus for a clock each before it ends. Only the GPU's channel and the ordering table's move any. */
#include "ps1.h"

enum { CHANNELS = 7, GPU = 2, ORDERING_TABLE = 6 };

/* A channel has four register numbers. */
enum { MADR, BCR, CHCR, DPCR = 4 * CHANNELS, DICR, REGISTERS };

enum { GP0_ADDRESS = 0x1F801810, GP1_ADDRESS = 0x1F801814 };

enum {
    ADDRESS_BITS = 0xFFFFFF,
    END_OF_LIST = 0x800000,
    CHCR_FROM_RAM = 1 << 0,
    CHCR_BACKWARDS = 1 << 1,
    CHCR_SYNC_SHIFT = 9,
    CHCR_BUSY = 1 << 24,
    CHCR_TRIGGER = 1 << 28,
    CHCR_WRITABLE = 0x71770703,
    CHCR_WRITABLE_FOR_TABLE = 0x51000000,
    DPCR_AT_RESET = 0x07654321,
    DPCR_ENABLE = 8, /* in each channel's four bits */
    DICR_FORCE = 1 << 15,
    DICR_ENABLES_SHIFT = 16,
    DICR_MASTER = 1 << 23,
    DICR_WRITABLE = 0x00FF803F,
    DICR_FLAGS_SHIFT = 24,
    DICR_FLAGS = 0x7F000000,
    /* No list that ends is longer, unless its packets overlap. */
    MOST_WORDS = PS1_RAM_BYTES / 4
};

enum { AT_ONCE, IN_BLOCKS, LINKED_LIST };

typedef struct {
    uint32_t registers[REGISTERS];
    bt_time ends_at; /* it has the bus until then */
    uint8_t running; /* a bit for each channel that is done then */
    const ps1_machine *ps1;
} dma;

/* ---- The transfers ---- */

typedef struct {
    const ps1_machine *ps1;
    bt_time now;
    uint32_t address;
    uint32_t words; /* moved so far */
} transfer;

static void write_to(const transfer *t, uint32_t address, uint32_t word)
{
    bt_board_master_write(t->ps1->board, t->ps1->dma, t->now, address, 4, word);
}

/* The controller reaches RAM alone. */
static uint32_t next_address(transfer *t, bool backwards)
{
    uint32_t address = t->address % PS1_RAM_BYTES & ~UINT32_C(3);
    t->address = (backwards ? t->address - 4 : t->address + 4) & ADDRESS_BITS;
    t->words++;
    return address;
}

static uint32_t next_word(transfer *t, bool backwards)
{
    return bt_board_master_read(t->ps1->board, t->ps1->dma, t->now, next_address(t, backwards), 4);
}

static void send_to_gpu(transfer *t, uint32_t words, bool backwards)
{
    for (; words; words--)
        write_to(t, GP0_ADDRESS, next_word(t, backwards));
}

/* Returns false for a list that goes round in a circle. */
static bool send_list(transfer *t)
{
    while (!(t->address & END_OF_LIST) && t->words < MOST_WORDS) {
        uint32_t header = next_word(t, false);
        send_to_gpu(t, header >> 24, false);
        t->address = header & ADDRESS_BITS;
    }
    return t->address & END_OF_LIST;
}

static void clear_ordering_table(transfer *t, uint32_t words)
{
    for (; words; words--) {
        uint32_t entry = next_address(t, true);
        write_to(t, entry, words > 1 ? t->address & ~UINT32_C(3) : ADDRESS_BITS);
    }
}

/* The GPU has no picture to give, and is told that its command is done with. */
static void take_from_gpu(transfer *t, uint32_t words, bool backwards)
{
    enum { RESET_COMMANDS = 0x01000000 };
    for (; words; words--)
        write_to(t, next_address(t, backwards), 0);
    write_to(t, GP1_ADDRESS, RESET_COMMANDS);
}

/* A size of 0 stands for $10000. */
static uint32_t words_in(uint32_t bcr, unsigned sync)
{
    uint64_t size = (uint16_t)(bcr - 1) + 1U;
    uint64_t blocks = sync == IN_BLOCKS ? (uint16_t)((bcr >> 16) - 1) + 1U : 1;
    return (uint32_t)smaller(size * blocks, MOST_WORDS);
}

static void start(dma *d, bt_time now, unsigned channel)
{
    uint32_t *registers = &d->registers[(size_t)4 * channel];
    unsigned sync = registers[CHCR] >> CHCR_SYNC_SHIFT & 3;
    bool backwards = registers[CHCR] & CHCR_BACKWARDS;
    uint32_t words = words_in(registers[BCR], sync);
    transfer t = {d->ps1, now, registers[MADR], 0};
    bool ends = true;
    if (channel == ORDERING_TABLE)
        clear_ordering_table(&t, words);
    else if (channel == GPU && sync == LINKED_LIST)
        ends = send_list(&t);
    else if (channel == GPU)
        (registers[CHCR] & CHCR_FROM_RAM ? send_to_gpu : take_from_gpu)(&t, words, backwards);
    if (sync != AT_ONCE)
        registers[MADR] = t.address;
    if (sync == IN_BLOCKS)
        registers[BCR] = (uint16_t)registers[BCR];
    if (ends)
        d->running |= (uint8_t)(1U << channel);
    d->ends_at = bt_later(d->ends_at, now) + t.words + 1;
}

static bool is_ready_to_start(const dma *d, unsigned channel)
{
    uint32_t chcr = d->registers[4 * channel + CHCR];
    return (chcr & CHCR_BUSY) && (channel != ORDERING_TABLE || (chcr & CHCR_TRIGGER)) &&
           !(d->running >> channel & 1) && (d->registers[DPCR] >> 4 * channel & DPCR_ENABLE);
}

/* ---- The chip ---- */

static void init(void *chip, const void *config)
{
    *(dma *)chip =
        (dma){.registers = {[4 * ORDERING_TABLE + CHCR] = CHCR_BACKWARDS, [DPCR] = DPCR_AT_RESET},
              .ps1 = config};
}

static void run(void *chip, bt_time until)
{
    dma *d = chip;
    if (until < d->ends_at)
        return;
    for (unsigned channel = 0; channel < CHANNELS; channel++)
        if (d->running >> channel & 1)
            d->registers[4 * channel + CHCR] &= ~(uint32_t)(CHCR_BUSY | CHCR_TRIGGER);
    d->registers[DICR] |= (d->running & d->registers[DICR] >> DICR_ENABLES_SHIFT)
                          << DICR_FLAGS_SHIFT;
    d->running = 0;
}

static bt_time next_event(const void *chip)
{
    const dma *d = chip;
    return d->running ? d->ends_at : BT_NEVER;
}

static uint32_t outputs(const void *chip)
{
    uint32_t dicr = ((const dma *)chip)->registers[DICR];
    bool enabled_flag =
        dicr >> DICR_FLAGS_SHIFT & dicr >> DICR_ENABLES_SHIFT & ((1 << CHANNELS) - 1);
    return (dicr & DICR_FORCE) || ((dicr & DICR_MASTER) && enabled_flag) ? 1 << PS1_DMA_IRQ : 0;
}

static uint32_t peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now; /* the end of a transfer is an event, so the chip is never behind */
    return reg >= REGISTERS
               ? 0
               : ((const dma *)chip)->registers[reg] | (reg == DICR ? outputs(chip) << 31 : 0);
}

static void write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    dma *d = chip;
    if (reg == DICR) {
        d->registers[reg] = (value & DICR_WRITABLE) | (d->registers[reg] & ~value & DICR_FLAGS);
    } else if (reg == DPCR || (reg < DPCR && reg % 4 == BCR)) {
        d->registers[reg] = value;
    } else if (reg == 4 * ORDERING_TABLE + CHCR) {
        d->registers[reg] = (value & CHCR_WRITABLE_FOR_TABLE) | CHCR_BACKWARDS;
    } else if (reg < DPCR && reg % 4 <= CHCR) {
        d->registers[reg] = value & (reg % 4 == MADR ? ADDRESS_BITS : CHCR_WRITABLE);
    }
    for (unsigned channel = 0; channel < CHANNELS; channel++)
        if ((reg == DPCR || reg == 4 * channel + CHCR) && is_ready_to_start(d, channel))
            start(d, now, channel);
}

static bt_time holds_bus(const void *chip)
{
    return ((const dma *)chip)->ends_at;
}

/* A transfer that is under way ends at once. */
static void restart_clock(void *chip, bt_time now)
{
    dma *d = chip;
    run(d, bt_later(now, d->ends_at));
    d->ends_at = 0;
}

static const bt_field fields[] = {
    BT_ARRAY(dma, registers), BT_FIELD_TO(dma, ends_at, BT_LATEST), BT_FIELD(dma, running), {0}};

static const char *const register_names[REGISTERS] = {[4 * GPU] = "D2_MADR",
                                                      "D2_BCR",
                                                      "D2_CHCR",
                                                      [4 * ORDERING_TABLE] = "D6_MADR",
                                                      "D6_BCR",
                                                      "D6_CHCR",
                                                      [DPCR] = "DPCR",
                                                      "DICR"};

static const bt_chip_type dma_type = {
    .name = "dma",
    .size = sizeof(dma),
    .fields = fields,
    .register_names = register_names,
    .register_count = REGISTERS,
    .init = init,
    .run = run,
    .next_event = next_event,
    .peek = peek,
    .write = write,
    .holds_bus = holds_bus,
    .outputs = outputs,
    .restart_clock = restart_clock,
};

bt_chip_id bt_ps1_add_dma(ps1_machine *ps1)
{
    return bt_board_add_chip(ps1->board, "dma", &dma_type, ps1);
}
