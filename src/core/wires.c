/* Wires from a chip's output to another chip's input or to the CPU, each with a delay. A level
 * travels as a steady wave, so one queue serves both. */
#include "core.h"

#include <string.h>

enum { BANK_BITS = 5 };

static bool same_wave(const bt_wave *a, const bt_wave *b)
{
    return a->rest == b->rest && a->count == b->count && a->first == b->first &&
           a->period == b->period && a->width == b->width && a->burst == b->burst &&
           a->burst_period == b->burst_period && a->clock.clocks == b->clock.clocks &&
           a->clock.ticks == b->clock.ticks;
}

static bool shares_input(const board_wire *a, const board_wire *b)
{
    return a->to == b->to && a->input == b->input;
}

static void update_due(bt_board *board, const board_wire *wire)
{
    set_due(board, FIRST_WIRE_TASK + lowest_bit(wire->bit),
            bt_earlier(wire->edge_due, wire->in_flight ? wire->changes[0].tick : BT_NEVER));
}

static OUT_OF_LINE void trace_and_set_requests(bt_board *board, board_wire *wire, bt_time tick)
{
    bt_core_trace_request(board, wire, tick);
    board->config.cpu->set_requests(board->port, tick, board->requests.levels);
}

static inline void set_irq_level(bt_board *board, board_wire *wire, bt_time tick)
{
    if (wire->level == !!(board->requests.asserted_wires & wire->bit))
        return;
    board->requests.asserted_wires ^= wire->bit;
    unsigned level = wire->irq.level;
    if (board->requests.asserted_wires & board->requests.wires[level])
        board->requests.levels |= 1U << level;
    else
        board->requests.levels &= ~(1U << level);
    if (UNLIKELY(bt_core_traces(board, 1 << BT_EVENT_REQUEST | 1 << BT_EVENT_STOLEN)))
        trace_and_set_requests(board, wire, tick);
    else
        board->config.cpu->set_requests(board->port, tick, board->requests.levels);
}

static void set_bank_bit(bt_board *board, const board_wire *wire)
{
    unsigned bit = 1U << wire->input;
    bt_board_select_bank(board, wire->level ? board->bank | bit : board->bank & ~bit);
}

static void set_input_level(const bt_board *board, const board_wire *wire, bt_time tick)
{
    bool any = false;
    for (int i = 0; i < board->wire_count; i++)
        any |= shares_input(&board->wires[i], wire) && board->wires[i].level;
    const board_chip *chip = &board->chips[wire->to];
    chip->type->set_pin(chip->state, tick, wire->input, any != wire->active_low);
}

unsigned bt_board_requests(const bt_board *board, unsigned level)
{
    unsigned count = 0;
    uint32_t wires = level < IRQ_LEVELS ? board->requests.wires[level] : 0;
    for (wires &= board->requests.asserted_wires; wires; wires &= wires - 1)
        count++;
    return count;
}

bt_chip_id bt_core_deliver(bt_board *board, board_wire *wire, bt_time tick)
{
    if (wire->in_flight && wire->changes[0].tick <= tick) {
        wire->delivered = wire->changes[0].wave;
        if (--wire->in_flight)
            memmove(wire->changes, wire->changes + 1, wire->in_flight * sizeof wire->changes[0]);
    }
    if (wire->passes_waves) {
        bt_wave wave = wire->delivered;
        wave.rest ^= wire->active_low;
        board->chips[wire->to].type->set_wave(board->chips[wire->to].state, tick, wire->input,
                                              &wave);
    } else {
        bool steady = wire->delivered.count == 0;
        wire->level = steady ? wire->delivered.rest : bt_wave_level(&wire->delivered, tick);
        wire->edge_due = steady ? BT_NEVER : bt_wave_next_edge(&wire->delivered, tick);
        if (wire->to == TO_CPU)
            set_irq_level(board, wire, tick);
        else if (wire->to == TO_BANK)
            set_bank_bit(board, wire);
        else if (wire->to == TO_RESET && wire->level)
            bt_core_stop_cpu_by(board, board->reset_at = bt_earlier(board->reset_at, tick));
        else if (wire->to != TO_RESET)
            set_input_level(board, wire, tick);
    }
    update_due(board, wire);
    return wire->to;
}

static wire_change *send(bt_board *board, board_wire *wire, bt_time tick)
{
    if (wire->in_flight == WIRE_CAPACITY)
        wire->in_flight--;
    wire_change *change = &wire->changes[wire->in_flight++];
    change->tick = tick;
    update_due(board, wire);
    return change;
}

/* Sends a level as a steady wave. On a wire that carries levels, all of a wave's fields but the
 * level stay 0, so only that is set. */
static inline void send_level(bt_board *board, board_wire *wire, bool level, bt_time tick)
{
    wire->sent.rest = level;
    if (wire->to == TO_CPU && !wire->irq.delay_ticks && !wire->in_flight) { /* no need to queue */
        wire->level = wire->delivered.rest = level;
        set_irq_level(board, wire, tick);
        return;
    }
    send(board, wire, tick)->wave.rest = level;
}

static void send_wave(bt_board *board, board_wire *wire, const bt_wave *wave, bt_time tick)
{
    wire->sent = *wave;
    wire_change *change = send(board, wire, tick);
    change->wave = *wave;
    bt_time delay = wire->irq.delay_ticks;
    if (wave->count)
        change->wave.first += wave->clock.clocks ? bt_clocks_at(wave->clock, delay) : delay;
}

static bool carries_wave(const board_chip *chip, const board_wire *wire)
{
    return chip->type->wave_outputs >> wire->output & 1;
}

void bt_core_drive_waves(bt_board *board, const board_chip *chip, bt_time tick)
{
    for (uint32_t rest = chip->wave_wires; rest; rest &= rest - 1) {
        board_wire *wire = &board->wires[lowest_bit(rest)];
        const bt_wave *wave = chip->type->wave(chip->state, wire->output);
        if (!same_wave(wave, &wire->sent))
            send_wave(board, wire, wave, tick + wire->irq.delay_ticks);
    }
}

static OUT_OF_LINE void drive_level(bt_board *board, board_wire *wire, uint32_t levels,
                                    bt_time tick)
{
    bool level = levels >> wire->output & 1;
    if (level != wire->sent.rest)
        send_level(board, wire, level, tick + wire->irq.delay_ticks);
}

static OUT_OF_LINE void drive_each_level(bt_board *board, uint32_t wires, uint32_t levels,
                                         bt_time tick)
{
    for (; wires; wires &= wires - 1)
        drive_level(board, &board->wires[lowest_bit(wires)], levels, tick);
}

void bt_core_drive_levels(bt_board *board, board_chip *chip, uint32_t levels, bt_time tick)
{
    uint32_t wires = 0;
    for (uint32_t changed = levels ^ chip->levels; changed; changed &= changed - 1)
        wires |= chip->wires_from[lowest_bit(changed)];
    chip->levels = levels;
    if (LIKELY(wires && !(wires & (wires - 1))))
        drive_level(board, &board->wires[lowest_bit(wires)], levels, tick);
    else
        drive_each_level(board, wires, levels, tick);
}

/* Sends the output's present state, with no delay. */
static void send_at_once(bt_board *board, board_wire *wire)
{
    const board_chip *chip = &board->chips[wire->from];
    wire->edge_due = BT_NEVER;
    wire->in_flight = 0;
    if (carries_wave(chip, wire))
        send_wave(board, wire, chip->type->wave(chip->state, wire->output), board->now);
    else
        send_level(board, wire, output_levels(chip) >> wire->output & 1, board->now);
}

void bt_core_resume_wires(bt_board *board, uint32_t new_wires)
{
    board->requests.asserted_wires = board->requests.levels = 0;
    for (int i = 0; i < board->wire_count; i++) {
        board_wire *wire = &board->wires[i];
        bool is_asserted = wire->to == TO_CPU && wire->level;
        board->requests.asserted_wires |= (uint32_t)is_asserted << i;
        board->requests.levels |= (unsigned)is_asserted << wire->irq.level;
        wire->requester = is_asserted ? bt_core_source_behind(board, wire) : BT_SOURCE_SPURIOUS;
        wire->edge_due =
            wire->passes_waves ? BT_NEVER : bt_wave_next_edge(&wire->delivered, board->now);
        update_due(board, wire);
    }
    for (; new_wires; new_wires &= new_wires - 1) {
        board_wire *wire = &board->wires[lowest_bit(new_wires)];
        memset(wire->changes, 0, sizeof wire->changes);
        send_at_once(board, wire);
    }
    for (board_chip *chip = board->chips; chip < board->chips + board->chip_count; chip++)
        chip->levels = ~output_levels(chip); /* so that each wire is compared with its output */
}

/* A new wire carries its output's present state at once. */
static void add_wire(bt_board *board, const board_wire *plan)
{
    if (!bt_core_require(board, board->wire_count < MOST_WIRES, "too many wires") ||
        !bt_core_require(board, bt_core_is_chip(board, plan->from) && plan->output < MOST_PINS,
                         "a wire starts at no chip's output"))
        return;
    board_chip *chip = &board->chips[plan->from];
    board_wire *wire = &board->wires[board->wire_count];
    *wire = *plan;
    wire->bit = UINT32_C(1) << board->wire_count++;
    if (carries_wave(chip, wire)) {
        chip->wave_wires |= wire->bit;
    } else {
        chip->wired_levels |= UINT32_C(1) << wire->output;
        chip->wires_from[wire->output] |= wire->bit;
    }
    if (wire->to == TO_CPU)
        board->requests.wires[wire->irq.level] |= wire->bit;
    chip->levels = output_levels(chip) & chip->wired_levels;
    chip->is_passive = false;
    bt_core_forget_parts(board);
    bt_core_find_masters(board);
    send_at_once(board, wire);
    bt_core_reschedule(board);
    bt_core_advance(board, board->now);
}

void bt_board_wire(bt_board *board, bt_chip_id from, unsigned output, bt_chip_id to, unsigned input,
                   const bt_wire *wire)
{
    if (!bt_core_require(board,
                         bt_core_is_chip(board, to) && input < MOST_PINS &&
                             board->chips[to].type->set_pin,
                         "a wire ends at no chip's input"))
        return;
    board_wire plan = {.from = from,
                       .output = output,
                       .to = to,
                       .input = input,
                       .active_low = wire && wire->active_low,
                       .passes_waves = board->chips[to].type->wave_inputs >> input & 1,
                       .irq = {.delay_ticks = wire ? wire->delay_ticks : 0}};
    for (board_wire *other = board->wires; other < board->wires + board->wire_count; other++) {
        if (shares_input(other, &plan)) {
            plan.passes_waves = other->passes_waves = false;
            other->edge_due = board->now;
            update_due(board, other);
        }
    }
    add_wire(board, &plan);
}

void bt_board_wire_irq(bt_board *board, bt_chip_id from, unsigned output, const bt_irq *irq)
{
    if (bt_core_require(board, irq->level > 0 && irq->level < IRQ_LEVELS,
                        "no such interrupt level"))
        add_wire(board, &(board_wire){.from = from, .output = output, .to = TO_CPU, .irq = *irq});
}

void bt_board_wire_bank(bt_board *board, bt_chip_id from, unsigned output, unsigned bit)
{
    if (bt_core_require(board, bit < BANK_BITS, "no such bit in a bank's number"))
        add_wire(board, &(board_wire){.from = from, .output = output, .to = TO_BANK, .input = bit});
}

void bt_board_wire_reset(bt_board *board, bt_chip_id from, unsigned output)
{
    if (bt_core_require(board, board->port && board->config.cpu->reset,
                        "this CPU has no wired reset"))
        add_wire(board, &(board_wire){.from = from, .output = output, .to = TO_RESET});
}

unsigned bt_core_source_behind(const bt_board *board, const board_wire *wire)
{
    const board_chip *chip = &board->chips[wire->from];
    int source = chip->type->requester ? chip->type->requester(chip->state, wire->output) : -1;
    bool known = source >= 0 && (unsigned)source < chip->type->source_count;
    return known ? chip->first_source + (unsigned)source : BT_SOURCE_SPURIOUS;
}

/* A chip that has withdrawn its request does not answer. The logic that asks for an autovector
 * looks at the level alone, and so it still does. */
irq_answer bt_core_find_requester(bt_board *board, unsigned level, bt_time tick)
{
    irq_answer answer = {NULL, BT_SOURCE_SPURIOUS};
    bt_core_advance(board, tick);
    for (uint32_t rest = board->requests.wires[level]; rest; rest &= rest - 1) {
        const board_wire *wire = &board->wires[lowest_bit(rest)];
        const board_chip *chip = &board->chips[wire->from];
        if (chip->type->run)
            chip->type->run(chip->state, tick);
        if (wire->sent.count ? bt_wave_level(&wire->sent, tick) : wire->sent.rest)
            return (irq_answer){wire, bt_core_traces(board, BT_INTERRUPT_EVENTS)
                                          ? bt_core_source_behind(board, wire)
                                          : BT_SOURCE_SPURIOUS};
        if (!wire->irq.vectored && !answer.wire)
            answer.wire = wire;
    }
    return answer;
}

int bt_core_acknowledge(bt_board *board, const board_wire *wire, bt_time tick)
{
    const board_chip *chip = &board->chips[wire->from];
    return chip->type->acknowledge ? chip->type->acknowledge(chip->state, tick, wire->output) : -1;
}
