/* Runs instructions from the cache. Each has a handler that ends in a call to the next one's, and
 * such a run of calls is a chain.
 *
 * A handler calls nothing else, and so saves no registers. An instruction that needs more is handed
 * to run_in_full. */
#include "instructions.h"

/* An instruction may follow a branch, or be in the shadow of a load (see core.h). To spare each
 * handler those tests, it is compiled once for each usual value of `shadow` below, and once more
 * for any value. For ADDU,
 *
 *     CASES(AS_HANDLER, ADDU)
 *
 * expands to seven functions, of which the second is:
 *
 *     static outcome in_slot_ADDU(bt_r3000 *cpu, const bt_r3000_decoded *now, int64_t late)
 *     {
 *         execution s = {cpu, now, cpu->deadline + (bt_time)late, JUMPS, cpu->deadline, false};
 *         return follow(&s, do_ADDU(&s));
 *     }
 *
 * The last three cases are the second, third and fourth instructions after a slow load. */
/* clang-format off */
#define CASES(X, name) \
    X(name, plain, 0) \
    X(name, in_slot, JUMPS) \
    X(name, after_quick_load, SHADOW_DELAY_SLOT) \
    X(name, after_load, SHADOW_DELAY_SLOT | SHADOW_OVERLAP) \
    X(name, second, SHADOW_OVERLAP >> 1) \
    X(name, third, SHADOW_OVERLAP >> 2) \
    X(name, fourth, SHADOW_OVERLAP >> 3)
/* clang-format on */

#define AS_CASE_NAME(name, case_, value) CASE_##case_,
enum { CASES(AS_CASE_NAME, ) CASE_any, CASE_COUNT };

/* `late` is the clock less the deadline, so one host instruction both counts and tests it. */
typedef outcome handler(bt_r3000 *cpu, const bt_r3000_decoded *now, int64_t late);

static handler *const handlers[CASE_COUNT][OPERATION_COUNT];

/* Ends an instruction whose work is done, and moves to the next. */
INLINE void retire(execution *s, outcome done)
{
    bt_r3000 *cpu = s->cpu;
    bool jumps = s->shadow & JUMPS;
    s->shadow &= ~(unsigned)JUMPS;
    if (done == LOADED || done == LOADED_SLOWLY)
        s->shadow = SHADOW_DELAY_SLOT | (done == LOADED_SLOWLY ? SHADOW_OVERLAP : 0);
    else
        pass_clock(s);
    if (!jumps) {
        s->now++;
    } else {
        /* This is decoded[word_index(next_pc)], in the form that compiles to the least code. */
        size_t offset = (cpu->next_pc & (4 * BT_R3000_CACHE_WORDS - 4)) * (sizeof *s->now / 4);
        s->now = (const void *)((const char *)cpu->decoded + offset);
        if (UNLIKELY(s->now->address != cpu->next_pc)) {
            cpu->unready.address = cpu->next_pc;
            s->now = &cpu->unready;
        }
    }
    if (done == BRANCHED) {
        cpu->next_pc = cpu->branch.target;
        s->shadow |= JUMPS;
    }
}

static OUT_OF_LINE outcome end_chain(bt_r3000 *cpu, const bt_r3000_decoded *now, int64_t late,
                                     unsigned shadow, outcome why)
{
    execution s = {cpu, now, cpu->deadline + (bt_time)late, shadow, 0, false};
    shown(&s)->next_pc = next_pc(&s);
    cpu->load.shadow = (uint8_t)shadow;
    return why == NOT_READY ? NO_EXCEPTION : why;
}

INLINE int64_t lateness(const execution *s)
{
    return (int64_t)(s->clock - s->deadline);
}

#define AS_DISPATCH(name, case_, value) \
    if (s->shadow == (value)) \
        return handlers[CASE_##case_][s->now->operation](s->cpu, s->now, lateness(s));

/* Calls the next handler. The caller mostly knows the shadow, so its tests compile to nothing. */
INLINE outcome dispatch(const execution *s)
{
    CASES(AS_DISPATCH, )
    s->cpu->other_shadow = s->shadow;
    return handlers[CASE_any][s->now->operation](s->cpu, s->now, lateness(s));
}

INLINE outcome pause_here(const execution *s)
{
    return end_chain(s->cpu, s->now, lateness(s), s->shadow, NO_EXCEPTION);
}

/* Ends an instruction and goes on to the next. A NOP in a delay slot is passed with no call. */
INLINE outcome go_on(execution *s, outcome done)
{
    retire(s, done);
    if (UNLIKELY(lateness(s) >= 0))
        return pause_here(s);
    if (done == NO_EXCEPTION || s->now->operation != OP_NOP)
        return dispatch(s);
    retire(s, NO_EXCEPTION);
    return UNLIKELY(lateness(s) >= 0) ? pause_here(s) : dispatch(s);
}

#define AS_CASE(name, form, text) \
    case OP_##name: \
        return do_##name(s);

static outcome do_any(execution *s)
{
    switch (s->now->operation) {
        OPERATIONS(AS_CASE)
    default:
        return RESERVED_INSTRUCTION;
    }
}

/* Runs an instruction that may call the host. As the host may move the deadline, the chain ends. */
static OUT_OF_LINE outcome run_in_full(bt_r3000 *cpu, const bt_r3000_decoded *now, int64_t late,
                                       unsigned shadow)
{
    execution s = {cpu, now, cpu->deadline + (bt_time)late, shadow, 0, true};
    outcome done = do_any(&s);
    if (done == NO_EXCEPTION || done == LOADED || done == LOADED_SLOWLY) {
        retire(&s, done);
        done = NO_EXCEPTION;
    }
    s.deadline = cpu->deadline;
    return end_chain(cpu, s.now, lateness(&s), s.shadow, done);
}

/* Acts on the outcome of an instruction. Each usual outcome has its own copy of go_on, in which it
 * is a constant. */
INLINE outcome follow(execution *s, outcome done)
{
    if (done == NO_EXCEPTION)
        return go_on(s, NO_EXCEPTION);
    if (LIKELY(done == LOADED_SLOWLY))
        return go_on(s, LOADED_SLOWLY);
    if (done == LOADED)
        return go_on(s, LOADED);
    if (done == BRANCHED)
        return go_on(s, BRANCHED);
    if (done == NEEDS_MORE)
        return run_in_full(s->cpu, s->now, lateness(s), s->shadow);
    return end_chain(s->cpu, s->now, lateness(s), s->shadow, done);
}

#define AS_HANDLER(name, case_, value) \
    static outcome case_##_##name(bt_r3000 *cpu, const bt_r3000_decoded *now, int64_t late) \
    { \
        execution s = {cpu, now, cpu->deadline + (bt_time)late, value, cpu->deadline, false}; \
        return follow(&s, do_##name(&s)); \
    }
#define AS_HANDLERS(name, form, text) \
    CASES(AS_HANDLER, name) AS_HANDLER(name, any, cpu->other_shadow)
OPERATIONS(AS_HANDLERS)

#define AS_ENTRY(name, case_, value) [CASE_##case_][OP_##name] = case_##_##name,
#define AS_ENTRIES(name, form, text) CASES(AS_ENTRY, name) AS_ENTRY(name, any, )
static handler *const handlers[CASE_COUNT][OPERATION_COUNT] = {OPERATIONS(AS_ENTRIES)};

outcome bt_r3000_execute(bt_r3000 *cpu, const bt_r3000_decoded *first)
{
    cpu->load.target_bit = UINT32_C(1) << cpu->load.target;
    unsigned jumps = cpu->next_pc != cpu->pc + 4 ? JUMPS : 0U;
    return dispatch(
        &(execution){cpu, first, cpu->clock, cpu->load.shadow | jumps, cpu->deadline, false});
}
