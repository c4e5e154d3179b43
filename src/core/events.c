/* Makes the trace's events from what the chips, the wires, the bus and the CPU's port report. */
#include "taps.h"

#include <string.h>

const char *bt_event_kind_name(bt_event_kind kind)
{
    static const char *const names[BT_EVENT_KINDS] = {
        "fired",  "lost",   "taken",   "handler", "acknowledged", "returned", "write",
        "output", "stolen", "request", "entry",   "instruction",  "losses",   "dispatched"};
    return kind < BT_EVENT_KINDS ? names[kind] : "";
}

void bt_board_output(bt_board *board, bt_time now, uint8_t character)
{
    bt_core_emit(board, &(bt_event){.kind = BT_EVENT_OUTPUT, .tick = now, .value = character});
}

/* ---- Sources ---- */

static bt_source_events *events_of(const board_chip *chip)
{
    return (void *)((char *)chip->state + chip->type->events_offset);
}

static bt_source_events take_events(const board_chip *chip)
{
    bt_source_events events = *events_of(chip);
    *events_of(chip) = (bt_source_events){0};
    return events;
}

void bt_core_forget_source_events(const board_chip *chip)
{
    if (chip->type->source_count)
        take_events(chip);
}

static unsigned source_flags(const board_chip *chip, unsigned source)
{
    const bt_chip_type *type = chip->type;
    return (chip->firmware_sources >> source & 1) * BT_IN_FIRMWARE |
           (type->enabled_sources >> source & 1) * BT_WAS_ENABLED |
           (type->unmaskable_sources >> source & 1) * BT_HAS_NO_ENABLE;
}

static void emit_for_sources(bt_board *board, const board_chip *chip, bt_event_kind kind,
                             uint32_t sources, bt_time tick, uint32_t value)
{
    for (; sources; sources &= sources - 1) {
        unsigned source = lowest_bit(sources);
        if (source < chip->type->source_count)
            bt_core_emit(
                board, &(bt_event){.kind = kind,
                                   .flags = kind == BT_EVENT_FIRED ? source_flags(chip, source) : 0,
                                   .tick = tick,
                                   .chip = chip->name,
                                   .name = chip->type->source_names[source],
                                   .source = chip->first_source + source,
                                   .value = value});
    }
}

/* A chip counts its losses all together. It is woken for each loss of a source other than its
 * frequent one, so those that are left over are the frequent source's. */
static void emit_losses(bt_board *board, const board_chip *chip, bt_source_events events,
                        bt_time tick)
{
    uint32_t frequent = chip->type->next_rare_fire ? UINT32_C(1) << chip->type->frequent_source : 0;
    for (uint32_t rest = events.lost & ~frequent; rest; rest &= rest - 1)
        events.losses--;
    emit_for_sources(board, chip, BT_EVENT_LOSSES, events.lost & ~frequent, tick, 1);
    emit_for_sources(board, chip, BT_EVENT_LOSSES, events.lost & frequent, tick, events.losses);
}

static OUT_OF_LINE void emit_source_events(bt_board *board, const board_chip *chip, bt_time tick)
{
    bt_source_events events = take_events(chip);
    emit_for_sources(board, chip, BT_EVENT_FIRED, events.fired, tick, 0);
    if (events.lost && bt_core_traces(board, 1 << BT_EVENT_LOST))
        emit_for_sources(board, chip, BT_EVENT_LOST, events.lost, tick, 0);
    if (events.lost && bt_core_traces(board, 1 << BT_EVENT_LOSSES))
        emit_losses(board, chip, events, tick);
    if (events.acknowledged && bt_core_traces(board, 1 << BT_EVENT_ACKNOWLEDGED))
        emit_for_sources(board, chip, BT_EVENT_ACKNOWLEDGED, events.acknowledged, tick, 0);
}

bt_time bt_core_trace_sources(bt_board *board, const board_chip *chip, bt_time tick)
{
    const bt_chip_type *type = chip->type;
    const bt_source_events *events = events_of(chip);
    if (events->fired || events->lost ||
        (events->acknowledged && bt_core_traces(board, 1 << BT_EVENT_ACKNOWLEDGED)))
        emit_source_events(board, chip, tick);
    if (board->trace.tallied_chips >> chip->id & 1)
        return type->next_rare_fire(chip->state);
    return type->next_fire ? type->next_fire(chip->state) : BT_NEVER;
}

void bt_core_flush_source_events(bt_board *board)
{
    for (const board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        if (chip->type->source_count)
            emit_source_events(board, chip, board->now);
}

void bt_core_report_losses(bt_board *board)
{
    for (uint32_t rest = board->trace.tallied_chips; rest; rest &= rest - 1) {
        const board_chip *chip = &board->chips[lowest_bit(rest)];
        chip->type->run(chip->state, board->now);
        if (events_of(chip)->lost)
            emit_source_events(board, chip, board->now);
    }
}

bool bt_board_source(const bt_board *board, unsigned source, const char **chip, const char **name)
{
    *chip = "cpu";
    *name = "spurious";
    if (source == BT_SOURCE_SPURIOUS || source >= board->source_count)
        return source == BT_SOURCE_SPURIOUS;
    const board_chip *owner = &board->chips[board->source_owners[source]];
    *chip = owner->name;
    *name = owner->type->source_names[source - owner->first_source];
    return true;
}

/* ---- Requests and thefts ---- */

/* A request that falls is named for the source that raised it. The first chip to pull an input that
 * stalls the CPU is reported as a thief. */
void bt_core_trace_request(bt_board *board, board_wire *wire, bt_time tick)
{
    if (wire->level)
        wire->requester = bt_core_source_behind(board, wire);
    bt_event event = {.kind = BT_EVENT_REQUEST,
                      .flags =
                          (board->config.cpu->holding_levels >> wire->irq.level & 1) * BT_HOLDS_BUS,
                      .tick = tick,
                      .source = wire->requester,
                      .level = wire->irq.level,
                      .value = wire->level};
    bt_board_source(board, event.source, &event.chip, &event.name);
    if (event.source == BT_SOURCE_SPURIOUS) {
        event.chip = board->chips[wire->from].name;
        event.name = NULL;
    }
    bt_core_emit(board, &event);
    bool is_first =
        (board->requests.asserted_wires & board->requests.wires[event.level]) == wire->bit;
    if (is_first && (event.flags & BT_HOLDS_BUS)) {
        const board_chip *chip = &board->chips[wire->from];
        bt_time until = chip->type->holds_bus ? chip->type->holds_bus(chip->state) : 0;
        bt_core_trace_theft(board, chip, tick, bt_later(until, tick) - tick);
    }
}

void bt_core_trace_theft(bt_board *board, const board_chip *chip, bt_time tick, bt_time ticks)
{
    if (!bt_core_traces(board, 1 << BT_EVENT_STOLEN))
        return;
    if (tick > board->now)
        bt_core_advance(board, tick);
    bt_core_emit(board, &(bt_event){.kind = BT_EVENT_STOLEN,
                                    .tick = tick,
                                    .chip = chip->name,
                                    .value = (uint32_t)ticks});
}

/* ---- Writes ---- */

/* `chip` is -1 for memory. */
static void emit_write(bt_board *board, bt_event *event, bt_chip_id chip, unsigned reg)
{
    const bt_chip_type *type = chip < 0 ? NULL : board->chips[chip].type;
    event->kind = BT_EVENT_WRITE;
    event->chip = type ? board->chips[chip].name : "memory";
    event->name = type && reg < type->register_count ? type->register_names[reg] : NULL;
    if (board->display.describe_write)
        event->flags |=
            board->display.describe_write(board->display.context, event->tick, chip, reg);
    if (!event->name && !(event->flags & (BT_WATCHED | BT_COLOUR)))
        return;
    if (bt_core_traces(board, BT_STEP_EVENTS))
        event->details = bt_core_detail_write(board, event, chip, reg);
    bt_core_emit(board, event);
}

static bt_tap_call trace_watched_write;

/* The first traced range that has any of these addresses, or NULL. */
static const bt_tap *traced_range_at(const bt_board *board, uint32_t address, uint32_t count)
{
    for (const bt_tap *tap = board->taps.list; tap < board->taps.list + board->taps.count; tap++)
        if (tap->call == trace_watched_write && tap_hears(board, tap, address, count))
            return tap;
    return NULL;
}

/* `context` is the tap itself, so that a write in two ranges is reported once. A write to a chip is
 * reported register by register instead. */
static void trace_watched_write(void *context, const bt_access *access)
{
    const tapped_access *whole = (const tapped_access *)access;
    if (!whole->route->chip &&
        traced_range_at(whole->board, access->address, access->bytes) == context)
        emit_write(whole->board,
                   &(bt_event){.flags = BT_WATCHED,
                               .tick = access->tick,
                               .address = access->address,
                               .value = access->value},
                   -1, 0);
}

bool bt_board_trace_writes(bt_board *board, uint32_t address, uint32_t count)
{
    int ranges = 0;
    for (int i = 0; i < board->taps.count; i++)
        ranges += board->taps.list[i].call == trace_watched_write;
    if (!bt_core_accept(board, ranges < BT_MOST_TRACED_RANGES, "too many traced ranges"))
        return false;
    bt_tap_id id = bt_core_add_tap(
        board, &(bt_tap){address, count, BT_TAP_WRITE, .call = trace_watched_write});
    if (id >= 0)
        board->taps.list[id].context = &board->taps.list[id];
    return id >= 0;
}

void bt_core_trace_register_write(bt_board *board, bt_event *event, unsigned bytes, bt_chip_id chip,
                                  unsigned reg)
{
    event->flags = traced_range_at(board, event->address, bytes) ? BT_WATCHED : 0;
    emit_write(board, event, chip, reg);
}

/* ---- Interrupts. A return names no source, so it is matched to its entry by the frame ---- */

void bt_core_trace_entry(bt_board *board, bt_time tick)
{
    if (!board->trace.holds_instruction && !bt_core_traces(board, BT_STEP_EVENTS))
        return;
    const bt_event *held = &board->trace.instruction;
    if (held->tick == tick && !(held->flags & BT_TRAPS))
        board->trace.holds_instruction = false;
    bt_core_emit(board, &(bt_event){.kind = BT_EVENT_ENTRY, .tick = tick});
}

/* A handler need never return. Its entry goes when its frame is used again, or room runs out. */
void bt_core_trace_taken(bt_board *board, bt_event *event, uint32_t frame)
{
    return_frame *open = board->trace.frames;
    int count = board->trace.frame_count;
    for (int i = 0; i < count; i++)
        if (open[i].frame == frame)
            count = i;
    if (count == MOST_NESTED_INTERRUPTS)
        memmove(open, open + 1, (size_t)--count * sizeof *open);
    event->kind = BT_EVENT_TAKEN;
    bt_board_source(board, event->source, &event->chip, &event->name);
    open[count].event = *event;
    open[count].frame = frame;
    open[count].started = false;
    open[count].dispatch_steps = 0;
    board->trace.frame_count = count + 1;
    bt_core_emit(board, event);
}

static void emit_again(bt_board *board, return_frame *open, bt_event_kind kind, bt_time tick,
                       uint32_t address)
{
    bt_core_advance(board, tick);
    open->event.kind = kind;
    open->event.tick = tick;
    open->event.address = address;
    open->event.value = 0;
    if (UNLIKELY(bt_core_traces(board, BT_STEP_EVENTS)))
        open->event.details = bt_core_detail_registers(board);
    bt_core_emit(board, &open->event);
}

/* Firmware at the vector is run by steps from its next instruction on, to see where it leads. */
void bt_core_trace_handler(bt_board *board, bt_time tick, uint32_t address)
{
    enum { MOST_DISPATCH_INSTRUCTIONS = 20000 };
    if (board->trace.frame_count == 0)
        return;
    return_frame *open = &board->trace.frames[board->trace.frame_count - 1];
    if (open->started)
        return;
    bool is_firmware = board->firmware.count && bt_core_is_firmware(board, address);
    open->event.flags = is_firmware ? BT_IN_FIRMWARE : 0;
    emit_again(board, open, BT_EVENT_HANDLER, tick, address);
    open->event.flags = 0;
    board->trace.awaits_handler = open->started = true;
    if (is_firmware && bt_core_traces(board, 1 << BT_EVENT_DISPATCHED)) {
        open->dispatch_steps = MOST_DISPATCH_INSTRUCTIONS;
        bt_core_stop_cpu_by(board, tick + 1);
    }
}

/* An instruction starts while the innermost interrupt's firmware is being followed. */
void bt_core_trace_dispatch(bt_board *board, bt_time tick, uint32_t address)
{
    return_frame *open = &board->trace.frames[board->trace.frame_count - 1];
    if (bt_core_is_firmware(board, address)) {
        open->dispatch_steps--;
        return;
    }
    open->dispatch_steps = 0;
    emit_again(board, open, BT_EVENT_DISPATCHED, tick, address);
}

void bt_core_trace_return(bt_board *board, bt_time tick, uint32_t address, uint32_t frame)
{
    for (int i = board->trace.frame_count - 1; i >= 0; i--) {
        if (board->trace.frames[i].frame == frame) {
            board->trace.frame_count = i;
            emit_again(board, &board->trace.frames[i], BT_EVENT_RETURNED, tick, address);
            if (bt_core_follows_dispatch(board)) { /* of the interrupt that it had broken into */
                bt_core_trace_dispatch(board, tick, address);
                bt_core_stop_cpu_by(board, tick + 1);
            }
            return;
        }
    }
}
