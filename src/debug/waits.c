/* A wait is endless only if all of these hold. Each is an experiment on a twin of the board.
 *
 * 1. The CPU is in a loop that gets nowhere: two turns in a row start with the same registers, and
 *    make the same accesses with the same values. A loop that counts towards a time-out fails this.
 * 2. It leaves the loop if what is not modelled reads otherwise. A loop that idles, and only
 *    happens to read such a register, fails this.
 * 3. Some seconds later it is in the same loop, whose code no handler has changed meanwhile.
 * 4. It does not leave if anything else that may change reads otherwise: a chip's register or, if
 *    interrupts go on, a variable. A loop that also waits for a key, for the beam or for a handler
 *    fails this.
 */
#include "waits.h"

#include "../core/taps.h"
#include "history.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_STEPS = 256, /* in one turn */
    MOST_ACCESSES = 1024,
    MOST_ATTEMPTS = 16, /* at something that an interrupt may spoil */
    LOOK_AHEAD_SECONDS = 5,
    PATIENCE_PER_SECOND = 20, /* the CPU must be back in its loop within 50 ms */
    STACK_BYTES = 256
};

typedef struct {
    uint32_t address, value;
    uint32_t bytes, is_write;
    uint32_t step; /* of the turn */
} loop_access;

typedef struct {
    uint32_t address, bytes;
    uint32_t stack;
} loop_step;

/* One turn of a loop. All is of 32 bits, so that two can be compared as bytes. */
typedef struct {
    uint32_t step_count, access_count;
    loop_step steps[MOST_STEPS];
    loop_access accesses[MOST_ACCESSES];
} loop_turn;

typedef struct {
    const bt_board *board;
    bt_board *twin;
    unsigned stack_register;
    bt_stop start; /* only for its registers, with which each turn starts */
    loop_turn loop, again;
    loop_turn *recorded; /* or NULL */
    const bt_unmodelled *awaited;
    /* Reads like this one have these bits of the bus inverted. */
    const loop_access *altered;
    uint32_t inverted_bits;
    bool has_polled, was_interrupted, has_changed_code;
} experiment;

/* ---- Hearing the twin ---- */

static bus_access on_bus(const loop_access *access)
{
    return (bus_access){access->address, access->bytes, access->is_write, .supervisor = true};
}

/* As bt_core_find_unmodelled, for a read. `applies` is asked of the board that has really run. */
static const bt_unmodelled *unmodelled_at(const experiment *e, const loop_access *access,
                                          const bt_unmodelled *last)
{
    bus_access read = on_bus(access);
    while (!access->is_write && (last = bt_core_find_unmodelled(e->twin, &read, last)))
        if (!last->applies || last->applies(e->board))
            return last;
    return NULL;
}

static void hear_access(void *context, const bt_access *heard)
{
    experiment *e = context;
    loop_access access = {heard->address, heard->value, heard->bytes, heard->write, 0};
    e->has_polled |= unmodelled_at(e, &access, NULL) != NULL;
    if (e->altered && !heard->write && heard->address == e->altered->address && !e->was_interrupted)
        bt_core_invert_read(heard, e->inverted_bits);
    loop_turn *turn = e->recorded;
    if (turn && turn->access_count < MOST_ACCESSES) {
        access.step = turn->step_count - 1;
        turn->accesses[turn->access_count++] = access;
    }
}

static void hear_interrupt(void *context, const bt_event *event)
{
    (void)event;
    ((experiment *)context)->was_interrupted = true;
}

static bt_tap_id tap_everything(experiment *e)
{
    return bt_board_add_tap(e->twin, &(bt_tap){0, UINT32_MAX, BT_TAP_READ | BT_TAP_WRITE,
                                               .call = hear_access, .context = e});
}

/* ---- Stepping ---- */

static bt_time end_of_patience(const bt_board *twin)
{
    return twin->time + twin->config.ticks_per_second / PATIENCE_PER_SECOND;
}

/* Returns false if no further instruction starts by `until`. */
static bool step(bt_board *twin, bt_time until)
{
    return bt_board_step(twin, until) == BT_RUNNING && bt_board_paused(twin).why;
}

/* The Z80's R counts every instruction. The others are the R3000A's, which an interrupt changes. */
static const char *const counters[] = {"r", NULL};
static const char *const counters_and_scratch[] = {"r", "k0", "k1", "epc", "cause", NULL};

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(name, *names) != 0)
        names++;
    return *names;
}

static bool is_at_start(const experiment *e, const char *const *ignored_registers)
{
    const bt_cpu_type *cpu = e->twin->config.cpu;
    for (unsigned i = 0; i < cpu->register_count; i++)
        if (cpu->get(e->twin->port, i) != e->start.registers[i] &&
            !is_among(cpu->register_names[i], ignored_registers))
            return false;
    return true;
}

static bool go_to_start(experiment *e)
{
    bt_time until = end_of_patience(e->twin);
    while (step(e->twin, until))
        if (is_at_start(e, counters_and_scratch))
            return true;
    return false;
}

/* Runs on until just after a read of something that is not modelled. */
static bool go_to_poll(experiment *e, bt_time until)
{
    enum { SLICE_CLOCKS = 256 };
    bt_board *twin = e->twin;
    for (e->has_polled = false; !e->has_polled && twin->time < until;)
        if (bt_board_run(twin, twin->time + (bt_time)SLICE_CLOCKS * twin->config.cpu_ticks,
                         BT_NEVER) != BT_RUNNING)
            return false;
    return e->has_polled && step(twin, end_of_patience(twin));
}

/* ---- 1. The loop ---- */

static unsigned find_stack_register(const bt_cpu_type *cpu)
{
    static const char *const names[] = {"a7", "s", "sp", NULL};
    unsigned index = 0;
    while (index + 1 < cpu->register_count && !is_among(cpu->register_names[index], names))
        index++;
    return index;
}

static uint32_t stack_pointer(const experiment *e)
{
    enum { PAGE_OF_6502_STACK = 0x100 };
    uint32_t last = last_address(e->twin);
    uint32_t value = e->twin->config.cpu->get(e->twin->port, e->stack_register);
    return last == UINT16_MAX ? PAGE_OF_6502_STACK + value : value & last;
}

/* A loop may flash the border while it waits. What it writes to a chip, and reads back from there,
 * is no progress unless the loop depends on it, and the last experiment finds that. */
static void forget_values_of_written_registers(const bt_board *twin, loop_turn *turn)
{
    loop_access *end = turn->accesses + turn->access_count;
    for (const loop_access *write = turn->accesses; write < end; write++) {
        bus_access access = on_bus(write);
        const board_region *region = write->is_write ? bt_core_decode(twin, &access) : NULL;
        for (loop_access *a = turn->accesses; region && region->target == TO_CHIP && a < end; a++)
            if (a->address == write->address)
                a->value = 0;
    }
}

/* Takes the present as the start of a turn. Returns false if the CPU is interrupted, or does not
 * come round. */
static bool record_turn(experiment *e, loop_turn *turn)
{
    bt_board *twin = e->twin;
    bool has_come_round = false;
    bt_debug_note_registers(twin, &e->start);
    memset(turn, 0, sizeof *turn);
    e->recorded = turn;
    e->was_interrupted = false;
    while (!has_come_round && turn->step_count < MOST_STEPS) {
        turn->steps[turn->step_count++] =
            (loop_step){.address = next_step(twin).address, .stack = stack_pointer(e)};
        if (!step(twin, end_of_patience(twin)) || e->was_interrupted)
            break;
        has_come_round = is_at_start(e, counters);
    }
    e->recorded = NULL;
    for (loop_step *s = turn->steps; has_come_round && s < turn->steps + turn->step_count; s++) {
        char text[BT_INSTRUCTION_TEXT_BYTES];
        s->bytes = bt_board_disassemble(twin, s->address, text, sizeof text);
    }
    if (has_come_round)
        forget_values_of_written_registers(twin, turn);
    return has_come_round && turn->access_count < MOST_ACCESSES;
}

static bool turns_again(experiment *e)
{
    return record_turn(e, &e->again) && memcmp(&e->loop, &e->again, sizeof e->loop) == 0;
}

static bool find_loop(experiment *e)
{
    enum { COST_OF_A_LOOP_THAT_MOVES_ON = 4 };
    bt_time until = end_of_patience(e->twin);
    for (int attempts = 0; attempts < MOST_ATTEMPTS && go_to_poll(e, until);) {
        if (record_turn(e, &e->loop) && turns_again(e))
            return true;
        attempts += e->was_interrupted ? 1 : COST_OF_A_LOOP_THAT_MOVES_ON;
    }
    return false;
}

/* ---- What the loop depends on ---- */

typedef enum { STAYS, LEAVES, UNSURE } outcome;

/* From the start of a turn. A value may be read in one and tested in the next, so it takes two. */
static outcome try_inverting(experiment *e, const loop_access *read, uint32_t bits)
{
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        bool stays = true;
        e->altered = read;
        e->inverted_bits = bits;
        e->was_interrupted = false;
        for (uint32_t i = 0; stays && i < 2 * e->loop.step_count; i++)
            stays =
                step(e->twin, end_of_patience(e->twin)) && !e->was_interrupted &&
                next_step(e->twin).address == e->loop.steps[(i + 1) % e->loop.step_count].address;
        e->altered = NULL;
        if (!e->was_interrupted)
            return stays ? STAYS : LEAVES;
        if (!go_to_start(e))
            break;
    }
    return UNSURE;
}

static unsigned lane_of(const bt_board *board, uint32_t address)
{
    return 8 * (board->config.cpu->long_bus ? address & 3 : ~address & 1);
}

static uint32_t modelled_bits(const experiment *e, const loop_access *read, uint32_t address)
{
    uint32_t bits = UINT8_MAX;
    for (const bt_unmodelled *u = NULL; (u = unmodelled_at(e, read, u));)
        bits &= ~(uint32_t)bt_core_unmodelled_bits(e->twin, u, address);
    return bits;
}

/* Tries every other value for each byte of a read, and then inverts all bytes at once. It changes
 * only the bits of `u`; or, if that is NULL, only those that are modelled. */
static outcome try_other_values(experiment *e, const loop_access *read, const bt_unmodelled *u)
{
    uint32_t all = 0;
    for (uint32_t address = read->address; address < read->address + read->bytes; address++) {
        uint32_t mask =
            u ? bt_core_unmodelled_bits(e->twin, u, address) : modelled_bits(e, read, address);
        all |= mask << lane_of(e->twin, address);
        for (uint32_t bits = mask; bits; bits = (bits - 1) & mask) {
            outcome result = try_inverting(e, read, bits << lane_of(e->twin, address));
            if (result != STAYS)
                return result;
        }
    }
    return try_inverting(e, read, all);
}

static bool is_first_read_there(const loop_turn *turn, const loop_access *read)
{
    for (const loop_access *earlier = turn->accesses; earlier < read; earlier++)
        if (!earlier->is_write && earlier->address == read->address)
            return false;
    return !read->is_write;
}

/* ---- 2. The read that it waits on ---- */

/* Sets `awaited` too. */
static const loop_access *find_poll(experiment *e)
{
    const loop_turn *loop = &e->loop;
    for (const loop_access *a = loop->accesses; a < loop->accesses + loop->access_count; a++) {
        while (is_first_read_there(loop, a) && (e->awaited = unmodelled_at(e, a, e->awaited))) {
            outcome result = try_other_values(e, a, e->awaited);
            if (result != STAYS)
                return result == LEAVES ? a : NULL;
        }
    }
    return NULL;
}

/* ---- 3. Some seconds later ---- */

static void hear_write_to_code(void *context, const bt_access *write)
{
    experiment *e = context;
    for (const loop_step *s = e->loop.steps; s < e->loop.steps + e->loop.step_count; s++)
        e->has_changed_code |= ranges_overlap(s->address & last_address(e->twin), s->bytes,
                                              write->address, write->bytes);
}

/* Sets `was_interrupted` if interrupts go on. */
static bool look_ahead(experiment *e)
{
    bt_board *twin = e->twin;
    uint32_t first = UINT32_MAX;
    uint32_t end = 0;
    for (const loop_step *s = e->loop.steps; s < e->loop.steps + e->loop.step_count; s++) {
        first = (uint32_t)smaller(first, s->address & last_address(twin));
        end = (uint32_t)larger(end, (s->address & last_address(twin)) + s->bytes);
    }
    bt_tap_id tap =
        bt_board_add_tap(twin, &(bt_tap){first, end - first, BT_TAP_WRITE | BT_TAP_MASTERS,
                                         .call = hear_write_to_code, .context = e});
    e->was_interrupted = false;
    bt_board_run(twin, twin->time + (bt_time)LOOK_AHEAD_SECONDS * twin->config.ticks_per_second,
                 BT_NEVER);
    return bt_board_remove_tap(twin, tap) && !e->has_changed_code;
}

static bool is_still_in_loop(experiment *e)
{
    for (int attempt = 0; attempt < MOST_ATTEMPTS && go_to_start(e); attempt++)
        if (turns_again(e))
            return true;
    return false;
}

/* ---- 4. Nothing else would end it ---- */

/* A CPU fetches up to two units of its bus beyond an instruction, or at the next one. */
static bool is_fetch(const experiment *e, const loop_access *read)
{
    const loop_step *now = &e->loop.steps[read->step];
    const loop_step *next = &e->loop.steps[(read->step + 1) % e->loop.step_count];
    uint32_t last = last_address(e->twin);
    return ((read->address - now->address) & last) < now->bytes + 2 * read->bytes ||
           ((read->address - next->address) & last) < 2 * read->bytes;
}

/* The 6502's stack has one page. */
static bool is_on_stack(const experiment *e, const loop_access *read)
{
    uint32_t stack = e->loop.steps[read->step].stack;
    return read->address - stack < STACK_BYTES &&
           (last_address(e->twin) > UINT16_MAX || (read->address ^ stack) < STACK_BYTES);
}

/* Compiled code often fetches the address of a device from a variable, on every turn. A 68000 reads
 * that in two halves. */
static bool points_to_device(const experiment *e, const loop_access *read)
{
    enum { POINTER_BYTES = 4, REACH_BYTES = 0x200 };
    bool is_little = e->twin->config.cpu->long_bus;
    for (uint32_t back = 0; read->bytes > 1 && back < POINTER_BYTES; back += read->bytes) {
        uint8_t bytes[POINTER_BYTES];
        bt_board_peek(e->twin, read->address - back, bytes, sizeof bytes);
        uint32_t pointer = is_little ? load_little_endian(bytes, POINTER_BYTES)
                                     : load_big_endian(bytes, POINTER_BYTES);
        if (((e->awaited->last + REACH_BYTES - pointer) & last_address(e->twin)) < 2 * REACH_BYTES)
            return true;
    }
    return false;
}

static bool may_change(const experiment *e, const loop_access *read, bool interrupts_go_on)
{
    bus_access access = on_bus(read);
    const board_region *region = bt_core_decode(e->twin, &access);
    if (!region)
        return false;
    if (region->target != TO_MEMORY)
        return region->target == TO_CHIP;
    return interrupts_go_on && !bt_core_is_rom(e->twin, region->id) && !is_fetch(e, read) &&
           !is_on_stack(e, read) && !points_to_device(e, read);
}

static bool has_no_other_way_out(experiment *e, bool interrupts_go_on)
{
    const loop_turn *loop = &e->loop;
    for (const loop_access *a = loop->accesses; a < loop->accesses + loop->access_count; a++)
        if (is_first_read_there(loop, a) && may_change(e, a, interrupts_go_on) &&
            try_other_values(e, a, NULL) != STAYS)
            return false;
    return true;
}

/* ---- The verdict ---- */

/* Lists the loop once round, as far as there is room, from the jump back that leads to the poll. */
static bool list_loop(experiment *e, const loop_access *poll, bt_stop *stop)
{
    const loop_step *steps = e->loop.steps;
    uint32_t count = e->loop.step_count;
    uint32_t top = poll->step + count;
    while (poll->step + count - top < BT_LAST_INSTRUCTIONS / 2 &&
           steps[(top - 1) % count].address < steps[top % count].address)
        top--;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && go_to_start(e); attempt++) {
        stop->instruction_count = 0;
        e->was_interrupted = false;
        for (uint32_t i = 0; !e->was_interrupted; i++) {
            if (i >= top % count)
                bt_debug_note_instruction(e->twin, stop);
            if (stop->instruction_count == BT_LAST_INSTRUCTIONS ||
                (stop->instruction_count &&
                 steps[(i + 1) % count].address == stop->instructions[0].address))
                return true;
            if (!step(e->twin, end_of_patience(e->twin)))
                return false;
        }
    }
    return false;
}

static void describe(const experiment *e, const loop_access *poll, bt_stop *stop)
{
    unsigned bits = e->twin->config.cpu->address_bits;
    int digits = bits > 24 ? 8 : bits == 24 ? 6 : 4;
    uint32_t address = e->loop.steps[poll->step].address & UINT32_MAX >> (32 - 4 * digits);
    const bt_unmodelled *u = stop->unmodelled = e->awaited;
    stop->waits = true;
    stop->unmodelled_address = (uint32_t)larger(poll->address, u->first);
    snprintf(stop->message, sizeof stop->message,
             "the program waits for ever at $%0*X, polling %s at $%0*X: %s is not modelled", digits,
             (unsigned)address, u->name, digits, (unsigned)stop->unmodelled_address, u->part);
}

static void run_experiments(experiment *e, const void *state, size_t size, bt_stop *stop)
{
    char error[BT_ERROR_BYTES];
    bt_board *twin = e->twin;
    bt_board_listen(twin, 1 << BT_EVENT_TAKEN, hear_interrupt, e);
    bt_tap_id tap = tap_everything(e);
    if (!bt_board_restore(twin, state, size, error) || !find_loop(e))
        return;
    const loop_access *poll = find_poll(e);
    bt_board_remove_tap(twin, tap);
    if (!poll || !bt_board_restore(twin, state, size, error) || !look_ahead(e))
        return;
    bool interrupts_go_on = e->was_interrupted;
    tap_everything(e);
    if (is_still_in_loop(e) && has_no_other_way_out(e, interrupts_go_on) &&
        list_loop(e, poll, stop))
        describe(e, poll, stop);
}

void bt_debug_find_wait(const bt_board *board, bt_board *twin, const void *state, size_t size,
                        bt_stop *stop)
{
    experiment *e = calloc(1, sizeof *e);
    if (!e)
        return;
    e->board = board;
    e->twin = twin;
    e->stack_register = find_stack_register(twin->config.cpu);
    run_experiments(e, state, size, stop);
    free(e);
}
