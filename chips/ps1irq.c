#include <beamtick/ps1irq.h>

enum { SOURCES = BT_PS1IRQ_LIGHT_PEN + 1, ALL_SOURCES = (1 << SOURCES) - 1 };

void bt_ps1irq_init(bt_ps1irq *irq)
{
    *irq = (bt_ps1irq){0};
}

uint16_t bt_ps1irq_peek(const bt_ps1irq *irq, unsigned reg)
{
    return reg == BT_PS1IRQ_STAT ? irq->stat : reg == BT_PS1IRQ_MASK ? irq->mask : 0;
}

void bt_ps1irq_write(bt_ps1irq *irq, bt_time now, unsigned reg, uint16_t value)
{
    if (reg == BT_PS1IRQ_STAT) {
        uint16_t kept = value | (now <= irq->risen_at ? irq->risen : 0);
        irq->events.acknowledged |= irq->stat & ~(uint32_t)kept;
        irq->stat &= kept;
    } else if (reg == BT_PS1IRQ_MASK) {
        irq->mask = value & ALL_SOURCES;
    }
}

void bt_ps1irq_set_pin(bt_ps1irq *irq, bt_time now, bt_ps1irq_pin pin, bool level)
{
    uint16_t bit = (unsigned)pin < SOURCES ? (uint16_t)(1U << pin) : 0;
    if (level && (bit & ~irq->inputs)) {
        irq->risen = bit | (now <= irq->risen_at ? irq->risen : 0);
        irq->risen_at = bt_later(irq->risen_at, now);
        irq->stat = (uint16_t)bt_sources_fire(&irq->events, irq->stat, bit, 1);
    }
    irq->inputs = (uint16_t)(level ? irq->inputs | bit : irq->inputs & ~bit);
}

uint32_t bt_ps1irq_outputs(const bt_ps1irq *irq)
{
    return irq->stat & irq->mask ? 1 << BT_PS1IRQ_REQUEST : 0;
}

/* ---- The descriptor ---- */

static uint32_t type_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now;
    return bt_ps1irq_peek(chip, reg);
}

static void type_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    bt_ps1irq_write(chip, now, reg, (uint16_t)value);
}

static void type_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    bt_ps1irq_set_pin(chip, now, pin, level);
}

static void type_restart_clock(void *chip, bt_time now)
{
    bt_ps1irq *irq = chip;
    if (irq->risen_at < now)
        irq->risen = 0;
    irq->risen_at = 0;
}

static uint32_t type_outputs(const void *chip)
{
    return bt_ps1irq_outputs(chip);
}

/* The chip has no priorities. Of several requests, the trace names the lowest bit. */
static int type_requester(const void *chip, unsigned pin)
{
    const bt_ps1irq *irq = chip;
    (void)pin;
    for (int source = 0; source < SOURCES; source++)
        if ((irq->stat & irq->mask) >> source & 1)
            return source;
    return -1;
}

static const bt_field fields[] = {
    BT_FIELD(bt_ps1irq, risen_at), BT_FIELD(bt_ps1irq, risen), BT_FIELD(bt_ps1irq, inputs),
    BT_FIELD(bt_ps1irq, stat),     BT_FIELD(bt_ps1irq, mask),  {0},
};

static const char *const register_names[] = {"I_STAT", "I_MASK"};

static const char *const source_names[SOURCES] = {"vblank",   "gpu",      "cdrom",    "dma",
                                                  "counter0", "counter1", "counter2", "pad",
                                                  "serial",   "spu",      "light_pen"};

const bt_chip_type bt_ps1irq_type = {
    .name = "ps1irq",
    .size = sizeof(bt_ps1irq),
    .fields = fields,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .source_names = source_names,
    .source_count = SOURCES,
    .peek = type_peek,
    .write = type_write,
    .set_pin = type_set_pin,
    .restart_clock = type_restart_clock,
    .outputs = type_outputs,
    .requester = type_requester,
    .events_offset = offsetof(bt_ps1irq, events),
};
