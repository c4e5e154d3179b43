/* The loop that runs instructions from the cache. */
#include "instructions.h"

/* Ends the instruction, if its work is done. */
STEP bool retire(stretch *s, outcome done)
{
    if (done != NO_EXCEPTION && done != LOADED && done != BRANCHED)
        return false;
    if (done != LOADED)
        pass_clock(s);
    if (done != BRANCHED) {
        s->pc = s->next_pc;
        s->next_pc += 4;
    }
    return true;
}

STEP bool find_next(stretch *s)
{
    /* This is decoded[word_index(pc)], in the form that compiles to the least code. */
    size_t offset = (s->pc & (4 * BT_R3000_CACHE_WORDS - 4)) * (sizeof *s->now / 4);
    s->now = (const void *)((const char *)s->cpu->decoded + offset);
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

#define AS_LABEL(name, form) \
    name: \
    done = do_##name(&s); \
    if (!LIKELY(retire(&s, done))) \
        goto broken_off; \
    if (!find_next(&s)) \
        goto ended; \
    DISPATCH();

outcome bt_r3000_execute(bt_r3000 *cpu, const bt_r3000_decoded *first)
{
    stretch s = {cpu,
                 first,
                 cpu->pc,
                 cpu->next_pc,
                 cpu->clock,
                 cpu->load.shadow,
                 UINT32_C(1) << cpu->load.target};
    outcome done;
    DISPATCHER;
    DISPATCH();
    OPERATIONS(AS_LABEL)
ended:
    done = NO_EXCEPTION;
broken_off:
    shown(&s)->next_pc = s.next_pc;
    cpu->load.shadow = (uint8_t)s.shadow;
    return done;
}
