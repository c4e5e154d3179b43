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
    s->now = &s->cpu->decoded[word_index(s->pc)];
    return LIKELY(s->clock < s->cpu->deadline) && LIKELY(s->now->address == s->pc);
}

#define AS_CASE(name, form) \
    case OP_##name: \
        done = do_##name(s); \
        if (!LIKELY(retire(s, done))) \
            return done; \
        break;

STEP outcome run_stretch(stretch *s)
{
    outcome done;
    do {
        switch ((operation)s->now->operation) {
            OPERATIONS(AS_CASE)
        }
    } while (find_next(s));
    return NO_EXCEPTION;
}

outcome bt_r3000_execute(bt_r3000 *cpu, const bt_r3000_decoded *first)
{
    stretch s = {cpu, first, cpu->pc, cpu->next_pc, cpu->clock, cpu->load.shadow};
    outcome done = run_stretch(&s);
    shown(&s)->next_pc = s.next_pc;
    cpu->load.shadow = (uint8_t)s.shadow;
    return done;
}
