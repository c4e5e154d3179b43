/* The VDP's descriptor. It keeps the links beside the chip, and runs the chip with them. */
#include "vdp_private.h"

typedef struct {
    bt_vdp vdp;
    const bt_vdp_links *links;
} linked_vdp;

/* The VDP itself makes the 68000's clock, of 7 ticks, and a bus cycle takes 4 of those. */
enum { CYCLE_TICKS = 4 * 7 };

static void type_init(void *chip, const void *config)
{
    bt_vdp_init(chip, config);
    ((linked_vdp *)chip)->links = ((const bt_vdp_config *)config)->links;
}

static void type_run(void *chip, bt_time until)
{
    bt_vdp_run_with(chip, until, ((linked_vdp *)chip)->links);
}

/* Runs the chip up to an access. No access changes the picture at once, so drawing can wait. */
static void run_to_access(void *chip, bt_time now)
{
    linked_vdp *linked = chip;
    if (now >= linked->vdp.logic.wake)
        bt_vdp_take_events(chip, now, linked->links);
    else
        linked->vdp.logic.now = bt_later(linked->vdp.logic.now, now);
}

static bool type_resume(void *chip, bt_time now)
{
    return bt_vdp_resume(chip, now);
}

static bt_time type_next_event(const void *chip)
{
    return bt_vdp_next_event(chip);
}

/* During a DMA the answer can depend on words that are yet to be read, so a copy of the chip is run
 * ahead with the memory. */
static uint32_t type_peek(const void *chip, bt_time now, unsigned reg)
{
    const linked_vdp *linked = chip;
    if (linked->vdp.logic.dma != DMA_BUS || !linked->links)
        return bt_vdp_peek(chip, now, reg);
    bt_vdp ahead = linked->vdp;
    bt_vdp_links without_screen = *linked->links;
    without_screen.screen = NULL;
    bt_vdp_run_with(&ahead, now, &without_screen);
    return bt_vdp_peek(&ahead, now, reg);
}

static uint32_t type_read(void *chip, bt_time now, unsigned reg)
{
    run_to_access(chip, now);
    return bt_vdp_read(chip, now, reg);
}

static void type_write(void *chip, bt_time now, unsigned reg, uint32_t value)
{
    run_to_access(chip, now);
    bt_vdp_write(chip, now, reg, (uint16_t)value);
}

static bool type_write_is_quiet(const void *chip, unsigned reg, uint32_t value)
{
    return bt_vdp_write_is_quiet(chip, reg, (uint16_t)value);
}

static bt_time type_stall(void *chip, bt_time now, unsigned reg, bool write)
{
    return bt_vdp_stall(chip, now + CYCLE_TICKS, reg, write);
}

static bt_time type_holds_bus(const void *chip)
{
    return bt_vdp_bus_free(chip);
}

/* Only a write makes the chip take the bus. A write that has yet to act may move an edge. */
static bt_time type_next_change(const void *chip, uint32_t outputs)
{
    const bt_vdp_logic *logic = &((const bt_vdp *)chip)->logic;
    if (outputs & ~(1U << BT_VDP_Z80_INT))
        return bt_vdp_next_event(chip);
    if (!outputs || !logic->z80_listens)
        return BT_NEVER;
    return logic->setting.tick == BT_NEVER ? bt_vdp_next_z80_edge(logic) : bt_vdp_next_event(chip);
}

static void type_set_pin(void *chip, bt_time now, unsigned pin, bool level)
{
    run_to_access(chip, now);
    bt_vdp_set_pin(chip, now, (bt_vdp_pin)pin, level);
}

static uint32_t type_outputs(const void *chip)
{
    return bt_vdp_outputs(chip);
}

static int type_acknowledge(void *chip, bt_time now, unsigned pin)
{
    (void)pin;
    run_to_access(chip, now);
    bt_vdp_acknowledge(chip, now);
    return -1;
}

static int type_requester(const void *chip, unsigned pin)
{
    (void)chip;
    return pin <= BT_VDP_VINT ? (int)pin : -1;
}

static bt_time type_next_fire(const void *chip)
{
    const bt_vdp_logic *logic = &((const bt_vdp *)chip)->logic;
    return bt_vdp_next_fire(logic, 1 << BT_VDP_HINT | 1 << BT_VDP_VINT);
}

static bt_time type_next_rare_fire(const void *chip)
{
    const bt_vdp_logic *logic = &((const bt_vdp *)chip)->logic;
    return bt_vdp_next_fire(logic,
                            (~(unsigned)logic->pending & 1 << BT_VDP_HINT) | 1 << BT_VDP_VINT);
}

static bt_beam type_beam(const void *chip, bt_time now)
{
    return bt_vdp_beam(chip, now);
}

static bt_time type_frame_end(const void *chip, uint64_t frame)
{
    const bt_vdp *vdp = chip;
    return frame < vdp->logic.frame ? vdp->logic.frame_start : bt_vdp_frame_end(vdp);
}

#define LOGIC(member) BT_FIELD(bt_vdp, logic.member)
#define LOGIC_TO(member, most) BT_FIELD_TO(bt_vdp, logic.member, most)
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument names a member */
#define ENTRY_FIELDS(entry) \
    LOGIC(entry.entered), LOGIC(entry.left), LOGIC(entry.address), LOGIC(entry.data), \
        LOGIC(entry.code), LOGIC_TO(entry.slots, 2)
/* NOLINTEND(bugprone-macro-parentheses) */

static const bt_field fields[] = {
    LOGIC(now),
    BT_ARRAY(bt_vdp, logic.registers),
    LOGIC(setting.tick),
    LOGIC_TO(setting.number, BT_VDP_REGISTERS - 1),
    LOGIC(setting.value),
    LOGIC(line_start),
    LOGIC(frame_start),
    LOGIC(frame),
    LOGIC_TO(v, COUNTER_VALUES - 1),
    LOGIC(line),
    LOGIC_TO(last_frame_lines, BT_VDP_MOST_LINES),
    LOGIC(line_counter),
    LOGIC(interlace),
    LOGIC(pal),
    LOGIC(vblank),
    LOGIC(was_vblank),
    LOGIC(odd),
    LOGIC(reloaded),
    LOGIC(pending),
    LOGIC(hl),
    LOGIC(z80_listens),
    LOGIC(vint_in_line),
    LOGIC(latched_hv),
    LOGIC(address),
    LOGIC(code),
    LOGIC(half_written),
    ENTRY_FIELDS(fifo[0]),
    ENTRY_FIELDS(fifo[1]),
    ENTRY_FIELDS(fifo[2]),
    ENTRY_FIELDS(fifo[3]),
    LOGIC_TO(fifo_next, BT_VDP_FIFO_WORDS - 1),
    LOGIC_TO(fifo_count, BT_VDP_FIFO_WORDS),
    ENTRY_FIELDS(fetch),
    LOGIC_TO(dma, DMA_COPY_WRITE),
    LOGIC(copied),
    LOGIC(dma_from),
    LOGIC_TO(bus_returned, BT_LATEST),
    LOGIC(busy_until),
    BT_FIELD(bt_vdp, sprite_flags),
    BT_ARRAY(bt_vdp, sprite_cache),
    BT_ARRAY(bt_vdp, cram),
    BT_ARRAY(bt_vdp, vsram),
    BT_ARRAY(bt_vdp, vram),
    {0},
};

static const char *const register_names[] = {"DATA", "DATA", "CONTROL", "CONTROL"};
static const char *const source_names[] = {"external", "hint", "vint"};

const bt_chip_type bt_vdp_type = {
    .name = "vdp",
    .size = sizeof(linked_vdp),
    .fields = fields,
    .register_names = register_names,
    .register_count = sizeof register_names / sizeof register_names[0],
    .source_names = source_names,
    .source_count = sizeof source_names / sizeof source_names[0],
    .init = type_init,
    .run = type_run,
    .resume = type_resume,
    .next_event = type_next_event,
    .peek = type_peek,
    .read = type_read,
    .reads_are_quiet = true,
    .write = type_write,
    .write_is_quiet = type_write_is_quiet,
    .stall = type_stall,
    .holds_bus = type_holds_bus,
    .next_change = type_next_change,
    .set_pin = type_set_pin,
    .outputs = type_outputs,
    .acknowledge = type_acknowledge,
    .requester = type_requester,
    .next_fire = type_next_fire,
    .next_rare_fire = type_next_rare_fire,
    .frequent_source = BT_VDP_HINT,
    .events_offset = offsetof(bt_vdp, logic.events),
    .beam = type_beam,
    .frame_end = type_frame_end,
};
