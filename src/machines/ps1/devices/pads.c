/* The pad port, with a digital pad in each slot and no memory card. Source: psx-spx. */
#include "../ps1.h"

enum { DATA, STAT = 2, MODE = 4, CTRL, BAUD = 7, REGISTERS };

enum { STAT_CAN_SEND = 0x01, STAT_HAS_BYTE = 0x02, STAT_SENT = 0x04, STAT_ACK = 0x80 };
enum { STAT_IRQ = 0x200 };
enum { CTRL_SELECT = 0x02, CTRL_ACKNOWLEDGE = 0x10, CTRL_RESET = 0x40 };
enum { CTRL_IRQ_ON_ACK = 0x1000, CTRL_SLOT_2 = 0x2000, MODE_BITS = 0x13F };

enum { SLOTS = 2, PAD_BUTTONS = 16, NO_ANSWER = 0xFF, DIGITAL_PAD = 0x41 };

/* From a byte's last bit to the pad's pulse, and its length. These vary between pads. */
enum { ACK_DELAY_CLOCKS = 340, ACK_CLOCKS = 100 };

/* The length of an exchange with a pad. After the last byte, or a wrong one, the pad waits to be
 * deselected. */
enum { EXCHANGE_BYTES = 5 };

typedef struct {
    uint16_t pressed[SLOTS];
    uint16_t mode, ctrl, baud;
    uint8_t position, answer;
    bool has_byte, irq;
    bt_time sent_at; /* when the byte that is under way ends, or 0 */
    bt_time ack_at;  /* when the last pulse begins, or 0 */
    bool ack_is_due;
} pad_port;

static void run(void *chip, bt_time until)
{
    pad_port *port = chip;
    if (port->sent_at && port->sent_at <= until) {
        port->sent_at = 0;
        port->has_byte = true;
    }
    if (port->ack_is_due && port->ack_at <= until) {
        port->ack_is_due = false;
        port->irq |= !!(port->ctrl & CTRL_IRQ_ON_ACK);
    }
}

/* A pad's pulse that has begun ends at once. */
static void restart_clock(void *chip, bt_time now)
{
    pad_port *port = chip;
    port->sent_at -= bt_earlier(port->sent_at, now);
    port->ack_at -= bt_earlier(port->ack_at, now);
}

static bt_time next_event(const void *chip)
{
    const pad_port *port = chip;
    return port->sent_at ? port->sent_at : port->ack_is_due ? port->ack_at : BT_NEVER;
}

static uint32_t peek(const void *chip, bt_time now, unsigned reg)
{
    const pad_port *port = chip;
    switch (reg) {
    case DATA:
        return port->has_byte ? port->answer : NO_ANSWER;
    case STAT:
        return STAT_CAN_SEND | (port->has_byte ? STAT_HAS_BYTE : 0U) |
               (port->sent_at ? 0U : STAT_SENT) |
               (port->ack_at && now - port->ack_at < ACK_CLOCKS ? STAT_ACK : 0U) |
               (port->irq ? STAT_IRQ : 0U);
    case MODE:
        return port->mode;
    case CTRL:
        return port->ctrl;
    default:
        return reg == BAUD ? port->baud : 0;
    }
}

static uint32_t read(void *chip, bt_time now, unsigned reg)
{
    uint32_t value = peek(chip, now, reg);
    ((pad_port *)chip)->has_byte &= reg != DATA;
    return value;
}

uint32_t bt_ps1_pad_answer(const void *chip, unsigned slot)
{
    enum { MARK = 0x5A };
    return DIGITAL_PAD | MARK << 8 | ~(uint32_t)((const pad_port *)chip)->pressed[slot] << 16;
}

static void send(pad_port *port, bt_time now, unsigned byte)
{
    static const uint8_t factors[] = {1, 1, 16, 64};
    static const uint8_t request[] = {0x01, 0x42};
    unsigned at = port->position;
    bool is_heard = (port->ctrl & CTRL_SELECT) && at < EXCHANGE_BYTES;
    uint32_t answers = bt_ps1_pad_answer(port, !!(port->ctrl & CTRL_SLOT_2));
    port->answer = is_heard && at ? (uint8_t)(answers >> 8 * (at - 1)) : NO_ANSWER;
    bool is_understood = is_heard && (at >= sizeof request || byte == request[at]);
    if (is_heard)
        port->position = (uint8_t)(is_understood ? at + 1 : EXCHANGE_BYTES);
    port->has_byte = false;
    port->sent_at =
        now + 8 * bt_later((bt_time)port->baud * factors[port->mode & 3] & ~UINT64_C(1), 1);
    port->ack_is_due = is_understood && port->position < EXCHANGE_BYTES;
    port->ack_at = port->ack_is_due ? port->sent_at + ACK_DELAY_CLOCKS : 0;
}

static void write_ctrl(pad_port *port, uint32_t value)
{
    if (value & CTRL_RESET) {
        *port = (pad_port){.pressed = {port->pressed[0], port->pressed[1]}, .baud = port->baud};
        return;
    }
    if ((port->ctrl ^ value) & (CTRL_SELECT | CTRL_SLOT_2))
        port->position = 0;
    port->irq &= !(value & CTRL_ACKNOWLEDGE);
    port->ctrl = (uint16_t)(value & ~(uint32_t)CTRL_ACKNOWLEDGE);
}

static void write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    pad_port *port = chip;
    if (reg == DATA)
        send(port, now, (uint8_t)value);
    else if (reg == MODE)
        port->mode = value & MODE_BITS;
    else if (reg == CTRL)
        write_ctrl(port, value);
    else if (reg == BAUD)
        port->baud = (uint16_t)value;
}

static void set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    uint16_t *pressed = &((pad_port *)chip)->pressed[pin / PAD_BUTTONS % SLOTS];
    unsigned bit = 1U << pin % PAD_BUTTONS;
    (void)now;
    *pressed = (uint16_t)(level ? *pressed & ~bit : *pressed | bit);
}

static uint32_t outputs(const void *chip)
{
    return (uint32_t)((const pad_port *)chip)->irq << PS1_PADS_IRQ;
}

#define FIELD(member) BT_FIELD(pad_port, member)

static const bt_field fields[] = {
    BT_ARRAY(pad_port, pressed),
    FIELD(mode),
    FIELD(ctrl),
    FIELD(baud),
    FIELD(position),
    FIELD(answer),
    FIELD(has_byte),
    FIELD(irq),
    FIELD(sent_at),
    FIELD(ack_at),
    FIELD(ack_is_due),
    {0},
};

static const char *const register_names[REGISTERS] = {
    [DATA] = "JOY_DATA", [MODE] = "JOY_MODE", [CTRL] = "JOY_CTRL", [BAUD] = "JOY_BAUD"};

static const bt_chip_type pad_port_type = {
    .name = "pad port",
    .size = sizeof(pad_port),
    .fields = fields,
    .register_names = register_names,
    .register_count = REGISTERS,
    .run = run,
    .restart_clock = restart_clock,
    .next_event = next_event,
    .peek = peek,
    .read = read,
    .reads_are_quiet = true,
    .write = write,
    .set_pin = set_pin,
    .outputs = outputs,
};

#define PAD(p) \
    p "select", NULL, NULL, p "start", p "up", p "right", p "down", p "left", p "l2", p "r2", \
        p "l1", p "r1", p "triangle", p "circle", p "cross", p "square"

bt_chip_id bt_ps1_add_pads(bt_board *board)
{
    static const char *const names[] = {PAD("pad1-"), PAD("pad2-")};
    bt_chip_id chip = bt_board_add_chip(board, "pads", &pad_port_type, NULL);
    bt_board_add_buttons(board, chip, 0, names, sizeof names / sizeof names[0]);
    return chip;
}
