/* One cycle at a time: the pins, the callbacks, and the sequences that depend on them.
 *
 * An instruction runs up to its next bus step, describes that in the core, and returns. When the
 * step has been carried out, it is resumed behind it. */
#include "core.h"

/* The steps of an instruction are the cases of a switch on how many it has done. So
 *
 *     STEPS
 *     {
 *         STEP(2, POLLS, c->pc, c->data);
 *         op(c, 0);
 *     }
 *     return true;
 *
 * expands to this, where the first call leaves at `return false` and the second enters at case 2:
 *
 *     switch (c->step)
 *     case 1: {
 *         c->cycle = POLLS; c->data = c->data; c->bus_address = c->pc;
 *         return false;
 *     case 2:;
 *         op(c, 0);
 *     }
 *     return true;
 */
#define STEPS \
    (void)map; \
    switch (c->step) \
    case 1:
#define STEPS_AFTER(done) \
    (void)map; \
    switch (c->step - (done)) \
    case 0:
#define STEP(n, kind, address, value) \
    c->cycle = (uint8_t)(kind); \
    c->data = (uint8_t)(value); \
    c->bus_address = (uint16_t)(address); \
    return false; \
    case n:

#include "instructions.h"

enum { NMI_VECTOR = 0xFFFA, RESET_VECTOR = 0xFFFC, IRQ_VECTOR = 0xFFFE };

static void notify(const bt_m6502 *cpu, bt_time clock, bt_m6502_notice what)
{
    if (cpu->config.notice)
        cpu->config.notice(cpu->config.context, clock, what);
}

static void clear_signals(bt_m6502 *cpu, unsigned signals)
{
    cpu->signals &= (uint16_t)~signals;
}

/* ---- Instructions that have to do with the pins ---- */

/* An NMI that has fallen by now takes over the vector, whatever began the entry. */
static uint16_t choose_vector(const bt_m6502 *cpu)
{
    if (cpu->entry == ENTRY_RESET)
        return RESET_VECTOR;
    return cpu->signals & NMI_PENDING ? NMI_VECTOR : IRQ_VECTOR;
}

/* An NMI's entry swallows every fall so far. In any other, a fall since the vector was chosen
 * counts only if the line is still low in the next cycle. */
static void settle_nmi(bt_m6502 *cpu, uint16_t vector)
{
    if (vector == IRQ_VECTOR && cpu->signals & NMI_PENDING)
        clear_signals(cpu, SEEN_NMI);
    clear_signals(cpu, NMI_PENDING);
}

/* BRK, IRQ, NMI and reset. A reset reads where the others write. */
static OUT_OF_LINE bool enter(bt_m6502 *cpu, core *c, const bt_m6502_map *map)
{
    bool is_brk = cpu->entry == ENTRY_BRK;
    unsigned stacking = cpu->entry == ENTRY_RESET ? 0 : WRITES;
    bool is_noticed = c->address == NMI_VECTOR || cpu->entry == ENTRY_INTERRUPT;
    STEPS
    {
        if (cpu->entry != ENTRY_RESET)
            notify(cpu, cpu->clock, BT_M6502_ENTRY_BEGINS);
        READ(2, 0, c->pc);
        c->pc += is_brk;
        STEP(3, stacking, STACK_PAGE | c->s--, c->pc >> 8);
        STEP(4, stacking, STACK_PAGE | c->s--, c->pc);
        c->address = choose_vector(cpu);
        STEP(5, stacking, STACK_PAGE | c->s--, status_of(c) | (is_brk ? FLAG_B : 0));
        if (is_noticed)
            notify(cpu, cpu->clock,
                   c->address == NMI_VECTOR ? BT_M6502_TAKES_NMI : BT_M6502_TAKES_IRQ);
        c->i = 1;
        READ(6, 0, c->address);
        settle_nmi(cpu, c->address);
        c->pc = c->data;
        READ(7, REPEATS_POLL, c->address + 1);
        c->pc = word_of(c->pc, c->data);
    }
    cpu->signals |= is_noticed ? HANDLER_IS_NEXT : 0;
    cpu->entry = ENTRY_BRK;
    return true;
}

static bool rti(bt_m6502 *cpu, core *c, const bt_m6502_map *map)
{
    STEPS
    {
        READ(2, 0, c->pc);
        READ(3, 0, STACK_PAGE | c->s);
        PULL(4, 0);
        set_status(c, c->data);
        PULL(5, 0);
        c->address = c->data;
        PULL(6, POLLS);
        c->pc = word_of(c->address, c->data);
    }
    cpu->signals |= HAS_RETURNED;
    return true;
}

static OUT_OF_LINE bool jam(const bt_m6502 *cpu, core *c, const bt_m6502_map *map)
{
    STEPS
    {
        READ(2, 0, c->pc);
        notify(cpu, cpu->clock, BT_M6502_JAMMED);
        READ(3, 0, IRQ_VECTOR + 1);
        READ(4, 0, IRQ_VECTOR);
        READ(5, 0, IRQ_VECTOR);
        READ(6, 0, IRQ_VECTOR + 1);
        c->step--; /* the last step is repeated for ever */
    }
    return false;
}

/* ---- A cycle ---- */

INLINE void end_cycle(bt_m6502 *cpu, bool has_ended)
{
    if (has_ended)
        begin_instruction(&cpu->core);
    cpu->core.held = false;
    cpu->clock++;
}

/* Each step of each opcode has a small function that goes on from it. As the step is a constant
 * there, the compiler keeps only one case of the instruction's switch. For LDA #,
 *
 *     RESUMER(0xA9, 2, immediate(c, map, op_lda))
 *
 * expands to this, once the test of `done` is worked out:
 *
 *     static void resume_0xA9_2(bt_m6502 *cpu, uint8_t data)
 *     {
 *         core *c = &cpu->core;
 *         const bt_m6502_map *map = NULL;
 *         c->data = data;
 *         c->step = 2;
 *         end_cycle(cpu, immediate(c, map, op_lda));
 *     }
 */
typedef void resumer(bt_m6502 *cpu, uint8_t data);

#define RESUMER(number, done, call) \
    static void resume_##number##_##done(bt_m6502 *cpu, uint8_t data) \
    { \
        core *c = &cpu->core; \
        const bt_m6502_map *map = NULL; \
        c->data = data; \
        c->step = done; \
        if ((done) == 1) { \
            c->opcode = number; \
            c->pc++; \
        } \
        end_cycle(cpu, call); \
    }
/* clang-format off */
#define OPCODE(n, call) \
    RESUMER(n, 1, call) RESUMER(n, 2, call) RESUMER(n, 3, call) RESUMER(n, 4, call) \
    RESUMER(n, 5, call) RESUMER(n, 6, call) RESUMER(n, 7, call) RESUMER(n, 8, call)
#define JAM(n) OPCODE(n, jam(cpu, c, map))
#include "opcodes.h"
OPCODE(0x00, enter(cpu, c, map))
OPCODE(0x40, rti(cpu, c, map))
JAM(0x02) JAM(0x12) JAM(0x22) JAM(0x32) JAM(0x42) JAM(0x52)
JAM(0x62) JAM(0x72) JAM(0x92) JAM(0xB2) JAM(0xD2) JAM(0xF2)

#define ONE(n) \
    {resume_##n##_1, resume_##n##_2, resume_##n##_3, resume_##n##_4, \
     resume_##n##_5, resume_##n##_6, resume_##n##_7, resume_##n##_8}
#define SIXTEEN(n) \
    ONE(n##0), ONE(n##1), ONE(n##2), ONE(n##3), ONE(n##4), ONE(n##5), ONE(n##6), ONE(n##7), \
    ONE(n##8), ONE(n##9), ONE(n##A), ONE(n##B), ONE(n##C), ONE(n##D), ONE(n##E), ONE(n##F)
static resumer *const resumers[256][LONGEST_INSTRUCTION_CYCLES] = {
    SIXTEEN(0x0), SIXTEEN(0x1), SIXTEEN(0x2), SIXTEEN(0x3), SIXTEEN(0x4), SIXTEEN(0x5),
    SIXTEEN(0x6), SIXTEEN(0x7), SIXTEEN(0x8), SIXTEEN(0x9), SIXTEEN(0xA), SIXTEEN(0xB),
    SIXTEEN(0xC), SIXTEEN(0xD), SIXTEEN(0xE), SIXTEEN(0xF)};
/* clang-format on */

/* Returns false if the map does not cover the step. */
INLINE bool access_memory(const bt_m6502 *cpu, core *c)
{
    const bt_m6502_map *map = cpu->map;
    uint16_t address = c->bus_address;
    if (c->cycle & WRITES) {
        uint8_t *page = map->write[address >> 8];
        page = LIKELY(page) ? page : ram_in_zero_page(map, address);
        if (page)
            page[address & 0xFF] = c->data;
        return page;
    }
    const uint8_t *page = page_to_read(map, address);
    if (page)
        c->data = page[address & 0xFF];
    return page;
}

static void call_host(const bt_m6502 *cpu, core *c)
{
    if (c->cycle & WRITES)
        cpu->config.write(cpu->config.context, cpu->clock, c->bus_address, c->data);
    else
        c->data = cpu->config.read(cpu->config.context, cpu->clock, c->bus_address);
}

/* A poll sees the pins of the cycle before, and cannot be undone. */
static void poll_and_sample(bt_m6502 *cpu, const core *c)
{
    unsigned signals = cpu->signals;
    if (c->cycle & (c->held ? POLLS | REPEATS_POLL : POLLS) &&
        (signals & NMI_PENDING || (signals & SEEN_IRQ && !c->i)))
        signals |= INTERRUPTED;
    if (signals & BT_M6502_NMI && !(signals & SEEN_NMI))
        signals |= NMI_PENDING;
    cpu->signals =
        (uint16_t)((signals & ~(unsigned)(SEEN | RESETTING)) | (signals & PINS) << SEEN_SHIFT |
                   (signals & SEEN_RES ? RESETTING : 0));
}

static bt_time deadline_of(const bt_m6502 *cpu)
{
    return bt_earlier(cpu->until, cpu->sync_clock);
}

/* RDY is low in a read, so the CPU repeats it. If one repeat has changed no signal, no later one
 * will until the pins change, and the clock can go straight to the deadline. */
static void hold(bt_m6502 *cpu, core *c, bool is_settled)
{
    if (cpu->config.held_read)
        cpu->config.held_read(cpu->config.context, cpu->clock, c->bus_address);
    else if (is_settled && c->held)
        cpu->clock = bt_later(deadline_of(cpu), cpu->clock + 1) - 1;
    c->held = true;
    if (c->cycle & REPEATS_AT_ADDRESS)
        c->bus_address = c->address;
    if (c->cycle & (REPEATS_WITH_I_CLEAR | REPEATS_WITH_I_SET))
        c->i = !!(c->cycle & REPEATS_WITH_I_SET);
}

static void hold_in_reset(bt_m6502 *cpu, core *c)
{
    begin_instruction(c);
    if (!access_memory(cpu, c))
        call_host(cpu, c);
    clear_signals(cpu, INTERRUPTED | HANDLER_IS_NEXT | HAS_RETURNED);
    cpu->signals |= RESET_IS_NEXT;
}

/* Returns whether the cycle goes on to carry out its step. */
static bool attend_to_signals(bt_m6502 *cpu, core *c)
{
    unsigned before = cpu->signals;
    if (before & WAITING) {
        if (--cpu->waits == 0)
            clear_signals(cpu, WAITING);
        return false;
    }
    poll_and_sample(cpu, c);
    if (before & RESETTING) {
        hold_in_reset(cpu, c);
        return false;
    }
    if (before & BT_M6502_RDY && !(c->cycle & WRITES)) {
        hold(cpu, c, cpu->signals == before);
        return false;
    }
    if (before & (HANDLER_IS_NEXT | HAS_RETURNED)) {
        clear_signals(cpu, HANDLER_IS_NEXT | HAS_RETURNED);
        notify(cpu, cpu->clock,
               before & HAS_RETURNED ? BT_M6502_RETURNED : BT_M6502_HANDLER_BEGINS);
    }
    return true;
}

/* Whether the pins can do nothing for as long as they and I stay as they are. */
static bool is_calm(const bt_m6502 *cpu)
{
    unsigned signals = cpu->signals;
    if ((signals & (BT_M6502_NMI | SEEN_NMI)) == (BT_M6502_NMI | SEEN_NMI))
        signals ^= BT_M6502_NMI | SEEN_NMI;
    return signals == 0 || (signals == (BT_M6502_IRQ | SEEN_IRQ) && cpu->core.i);
}

/* Goes on from a step that has been carried out. An entry fetches an opcode like any instruction,
 * and runs BRK in its place. */
INLINE void end_step(bt_m6502 *cpu, unsigned signals, uint8_t data)
{
    core *c = &cpu->core;
    if (UNLIKELY(signals & (INTERRUPTED | RESET_IS_NEXT)) && c->step == 0) {
        cpu->entry = signals & RESET_IS_NEXT ? ENTRY_RESET : ENTRY_INTERRUPT;
        clear_signals(cpu, INTERRUPTED | RESET_IS_NEXT);
        c->pc--;
        resumers[OPCODE_BRK][0](cpu, data);
        return;
    }
    /* The opcode is 0 until it has been fetched. A branch here would be hard to predict. */
    unsigned opcode = c->opcode | (data & -(unsigned)(c->step == 0));
    resumers[opcode][c->step % LONGEST_INSTRUCTION_CYCLES](cpu, data);
}

static OUT_OF_LINE void run_cycles(bt_m6502 *cpu)
{
    core *c = &cpu->core;
    while (cpu->clock < cpu->until) {
        if (cpu->clock >= cpu->sync_clock) {
            cpu->sync_clock = BT_NEVER;
            cpu->config.sync(cpu->config.context, cpu->clock);
        }
        if (c->step == 0 && cpu->clock + LONGEST_INSTRUCTION_CYCLES < deadline_of(cpu) &&
            is_calm(cpu) && cpu->map->read[c->pc >> 8])
            bt_m6502_run_fast(cpu, deadline_of(cpu));
        if (cpu->signals && !attend_to_signals(cpu, c)) {
            cpu->clock++;
            continue;
        }
        if (!access_memory(cpu, c))
            call_host(cpu, c);
        end_step(cpu, cpu->signals, c->data);
    }
}

/* Many hosts ask for one cycle at a time. If it is in plain memory and no pin is low, it is carried
 * out here, with none of the tests of run_cycles. */
void bt_m6502_run(bt_m6502 *cpu, bt_time until)
{
    const core *c = &cpu->core;
    size_t address = c->bus_address;
    if (LIKELY(until == cpu->clock + 1 && until <= cpu->sync_clock && !cpu->signals)) {
        if (UNLIKELY(c->cycle & WRITES)) {
            if (access_memory(cpu, &cpu->core)) {
                end_step(cpu, 0, c->data);
                return;
            }
        } else if (LIKELY(cpu->map->read[address >> 8])) {
            end_step(cpu, 0, cpu->map->read[address >> 8][address & 0xFF]);
            return;
        }
    }
    cpu->until = until;
    run_cycles(cpu);
}
