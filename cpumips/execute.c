/* The loop that runs instructions from the cache. */
#include "instructions.h"

/* Ends an instruction whose work is done, and moves to the next. */
INLINE void retire(stretch *s, outcome done)
{
    bt_r3000 *cpu = s->cpu;
    if (LIKELY(s->shadow < JUMPS)) {
        if (done != LOADED)
            pass_clock(s);
        s->pc += 4;
        s->now++;
    } else {
        s->shadow -= JUMPS;
        if (done != LOADED)
            pass_clock(s);
        s->pc = cpu->next_pc;
        /* This is decoded[word_index(pc)], in the form that compiles to the least code. */
        size_t offset = (s->pc & (4 * BT_R3000_CACHE_WORDS - 4)) * (sizeof *s->now / 4);
        s->now = (const void *)((const char *)cpu->decoded + offset);
    }
    if (done == BRANCHED) {
        cpu->next_pc = cpu->branch.after;
        s->shadow |= JUMPS;
    }
}

INLINE bool can_go_on(const stretch *s)
{
    return LIKELY(s->clock < s->cpu->deadline) && LIKELY(s->now->address == s->pc);
}

/* Where labels have addresses, each instruction jumps to the next by itself, which is faster. */
#ifdef __GNUC__
#define AS_ADDRESS(name, form) __extension__ &&name, /* NOLINT(bugprone-macro-parentheses) */
#define DISPATCHER static const void *const labels[] = {OPERATIONS(AS_ADDRESS)}
#define DISPATCH() __extension__({ goto *labels[s.now->operation]; })
#else
#define AS_CASE(name, form) \
    case OP_##name: \
        goto name;
#define DISPATCHER \
    dispatch: \
    switch (s.now->operation) { \
        OPERATIONS(AS_CASE) \
    }
#define DISPATCH() goto dispatch
#endif

#define GO_ON(done) \
    do { \
        retire(&s, done); \
        if (!can_go_on(&s)) \
            goto ended; \
        DISPATCH(); \
    } while (0)

/* The first two cases differ in what the compiler knows of them. */
#define AS_LABEL(name, form) \
    name: \
    done = do_##name(&s); \
    if (LIKELY(done == NO_EXCEPTION && s.shadow == 0)) \
        GO_ON(NO_EXCEPTION); \
    if (LIKELY(done == NO_EXCEPTION)) \
        GO_ON(NO_EXCEPTION); \
    if (done == LOADED) \
        GO_ON(LOADED); \
    if (done == BRANCHED) \
        GO_ON(BRANCHED); \
    goto broken_off;

/* NOLINTNEXTLINE(readability-function-size): the operations share one frame, and its registers */
outcome bt_r3000_execute(bt_r3000 *cpu, const bt_r3000_decoded *first)
{
    stretch s = {cpu,
                 first,
                 cpu->pc,
                 cpu->clock,
                 cpu->load.shadow | (cpu->next_pc != cpu->pc + 4 ? JUMPS : 0U),
                 UINT32_C(1) << cpu->load.target};
    outcome done;
    DISPATCHER;
    DISPATCH();
    OPERATIONS(AS_LABEL)
ended:
    done = NO_EXCEPTION;
broken_off:
    shown(&s)->next_pc = next_pc(&s);
    cpu->load.shadow = (uint8_t)s.shadow;
    return done;
}
