/* The I/O chip's three serial ports. Each receives on its TR pin: a start bit, eight bits from the
 * lowest up, and a stop bit. A byte that is written for sending is kept, and goes nowhere. */
#include "megadrive.h"

enum { PORTS = 3 };
enum { TX_DATA, RX_DATA, CONTROL, PORT_REGISTERS };
enum { READY = 0x02, FRAMING_ERROR = 0x04, INTERRUPT = 0x08, RECEIVE = 0x20, RATE_SHIFT = 6 };
enum { FLAGS = READY | FRAMING_ERROR, WRITABLE = 0xF8 };

/* A bit lasts for 16 looks at the line. At 4800 baud they are 100 or 99 CPU clocks apart. */
enum { BIT_LOOKS = 16, NTSC_LOOK_TICKS = 100 * 7, PAL_LOOK_TICKS = 99 * 7 };
enum { HUNTING, START_BIT, STOP_BIT = START_BIT + 9 };

typedef struct {
    bt_time due[PORTS]; /* the next look that matters, or BT_NEVER */
    uint8_t registers[PORTS * PORT_REGISTERS];
    uint8_t steps[PORTS], shifters[PORTS];
    bool low[PORTS];
    bool pal;
} serial;

static unsigned control_of(const serial *s, unsigned port)
{
    return s->registers[port * PORT_REGISTERS + CONTROL];
}

static void look_again(serial *s, unsigned port, bt_time now, unsigned looks)
{
    static const uint8_t dividers[] = {1, 2, 4, 16};
    bt_time ticks = (bt_time)(s->pal ? PAL_LOOK_TICKS : NTSC_LOOK_TICKS) *
                    dividers[control_of(s, port) >> RATE_SHIFT];
    s->due[port] = (now / ticks + looks) * ticks;
}

/* Waits for a start bit. */
static void hunt(serial *s, unsigned port, bt_time now)
{
    s->steps[port] = HUNTING;
    s->due[port] = BT_NEVER;
    if (s->low[port] && (control_of(s, port) & RECEIVE))
        look_again(s, port, now, 1);
}

static void look(serial *s, unsigned port, bt_time now)
{
    unsigned step = s->steps[port]++;
    bool low = s->low[port];
    if (step >= STOP_BIT) {
        uint8_t *registers = &s->registers[(size_t)port * PORT_REGISTERS];
        registers[RX_DATA] = s->shifters[port];
        registers[CONTROL] = (registers[CONTROL] & WRITABLE) | READY | (low ? FRAMING_ERROR : 0);
        hunt(s, port, now);
    } else if (step <= START_BIT && !low) {
        hunt(s, port, now);
    } else {
        s->shifters[port] = (uint8_t)(s->shifters[port] >> 1 | !low << 7);
        look_again(s, port, now, step == HUNTING ? BIT_LOOKS / 2 : BIT_LOOKS);
    }
}

/* Each look at the line is an event of the chip, so a run never has more than one to make for a
 * port. */
static void serial_run(void *chip, bt_time until)
{
    serial *s = chip;
    for (unsigned port = 0; port < PORTS; port++)
        if (s->due[port] <= until)
            look(s, port, until);
}

static bt_time serial_next_event(const void *chip)
{
    const bt_time *due = ((const serial *)chip)->due;
    return bt_earlier(due[0], bt_earlier(due[1], due[2]));
}

static void serial_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    serial *s = chip;
    if (pin >= PORTS)
        return;
    serial_run(s, now);
    s->low[pin] = !level;
    if (s->steps[pin] == HUNTING)
        hunt(s, pin, now);
}

/* Each register is on both halves of the bus. */
static uint32_t serial_peek(const void *chip, bt_time now, unsigned reg)
{
    (void)now;
    return reg < PORTS * PORT_REGISTERS ? ((const serial *)chip)->registers[reg] * 0x0101U : 0;
}

static uint32_t serial_read(void *chip, bt_time now, unsigned reg)
{
    if (reg < PORTS * PORT_REGISTERS && reg % PORT_REGISTERS == RX_DATA)
        ((serial *)chip)->registers[reg - RX_DATA + CONTROL] &= WRITABLE;
    return serial_peek(chip, now, reg);
}

static void serial_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    serial *s = chip;
    unsigned port = reg / PORT_REGISTERS;
    if (port >= PORTS)
        return;
    if (reg % PORT_REGISTERS == TX_DATA) {
        s->registers[reg] = (uint8_t)value;
    } else if (reg % PORT_REGISTERS == CONTROL) {
        s->registers[reg] = (uint8_t)((s->registers[reg] & FLAGS) | (value & WRITABLE));
        if (s->steps[port] == HUNTING || !(value & RECEIVE))
            hunt(s, port, now);
    }
}

static uint32_t serial_outputs(const void *chip)
{
    for (unsigned port = 0; port < PORTS; port++)
        if ((control_of(chip, port) & (READY | INTERRUPT)) == (READY | INTERRUPT))
            return 1 << MD_SERIAL_HL;
    return 0;
}

static void serial_init(void *chip, const void *config)
{
    *(serial *)chip = (serial){.due = {BT_NEVER, BT_NEVER, BT_NEVER}, .pal = *(const bool *)config};
}

static const bt_field fields[] = {
    BT_ARRAY(serial, due),      BT_ARRAY(serial, registers), BT_ARRAY_TO(serial, steps, STOP_BIT),
    BT_ARRAY(serial, shifters), BT_ARRAY(serial, low),       {0},
};

static const char *const register_names[] = {"TXDATA1", "RXDATA1", "SCTRL1",  "TXDATA2", "RXDATA2",
                                             "SCTRL2",  "TXDATA3", "RXDATA3", "SCTRL3"};

const bt_chip_type bt_md_serial = {
    .name = "serial",
    .size = sizeof(serial),
    .fields = fields,
    .register_names = register_names,
    .register_count = PORTS * PORT_REGISTERS,
    .init = serial_init,
    .run = serial_run,
    .next_event = serial_next_event,
    .peek = serial_peek,
    .read = serial_read,
    .write = serial_write,
    .set_pin = serial_set_pin,
    .outputs = serial_outputs,
};
