/* The steps that instructions are made of. All are inlined into the handlers of execute.c. */
#ifndef BT_R3000_STEPS_H
#define BT_R3000_STEPS_H

#include "bus.h"

/* A bit above those of the shadow, so that one test finds all that is out of the ordinary: the next
 * instruction is not the one that follows, but that at `cpu->next_pc`. */
enum { JUMPS = 0x100 };

/* What handlers keep in the host's registers. `now` and `clock` move on when an instruction ends.
 */
typedef struct {
    bt_r3000 *cpu;
    const bt_r3000_decoded *now;
    bt_time clock;
    unsigned shadow;
    bt_time deadline;
    bool may_call; /* if not, a step that needs a call returns NEEDS_MORE */
} execution;

#define RS (s->cpu->r[s->now->rs])
#define RT (s->cpu->r[s->now->rt])
#define CONSTANT (s->now->constant)
#define ADDRESS (RS + CONSTANT)

/* Brings PC and the clock up to date in the CPU, for a call that may look at them. */
INLINE bt_r3000 *shown(const execution *s)
{
    s->cpu->pc = s->now->address;
    s->cpu->clock = s->clock;
    return s->cpu;
}

INLINE uint32_t next_pc(const execution *s)
{
    return LIKELY(!(s->shadow & JUMPS)) ? s->now->address + 4 : s->cpu->next_pc;
}

INLINE outcome result(execution *s, uint32_t value)
{
    s->cpu->r[s->now->rd] = value;
    return NO_EXCEPTION;
}

INLINE outcome result_unless_overflow(execution *s, int64_t value)
{
    return value == (int32_t)value ? result(s, (uint32_t)value) : OVERFLOW;
}

/* ---- The end of an instruction ---- */

/* A load sets its register as its delay slot ends, unless the slot has written that register. */
INLINE void complete_load(execution *s, unsigned written)
{
    bt_r3000 *cpu = s->cpu;
    if (cpu->load.target != written) {
        cpu->r[cpu->load.target] = cpu->load.value;
        cpu->r[0] = 0;
    }
}

INLINE void pass_clock(execution *s)
{
    s->clock++;
    if (LIKELY(s->shadow == 0))
        return;
    if (s->shadow & SHADOW_DELAY_SLOT) {
        complete_load(s, s->now->rd);
        s->shadow &= SHADOW_OVERLAP;
    }
    if (UNLIKELY(s->now->uses & s->cpu->load.target_bit)) {
        s->shadow = 0;
    } else {
        s->clock -= s->shadow & SHADOW_FREE;
        s->shadow >>= 1;
    }
}

INLINE outcome delayed_result(execution *s, uint32_t value, uint32_t waits)
{
    if (s->shadow & SHADOW_DELAY_SLOT)
        complete_load(s, s->now->rt);
    s->cpu->load.target = s->now->rt;
    s->cpu->load.target_bit = UINT32_C(1) << s->now->rt;
    s->cpu->load.value = value;
    s->clock += 1 + (bt_time)waits;
    return waits ? LOADED_SLOWLY : LOADED;
}

/* ---- Branches. For one in the delay slot of another, `next_pc` is the other's target. ---- */

INLINE outcome branch_to(execution *s, uint32_t target, bool taken)
{
    bt_r3000 *cpu = s->cpu;
    cpu->branch.slot = next_pc(s);
    cpu->branch.target = target;
    cpu->branch.taken = taken;
    if (!taken) {
        cpu->branch.after = cpu->branch.slot + 4;
        return NO_EXCEPTION;
    }
    cpu->branch.after = target;
    return BRANCHED;
}

INLINE outcome branch_if(execution *s, bool taken)
{
    return branch_to(s, next_pc(s) + (CONSTANT << 2), taken);
}

INLINE outcome and_link(execution *s, outcome branched)
{
    result(s, next_pc(s) + 4);
    return branched;
}

/* ---- The multiplier ---- */

INLINE outcome start_multiplier(execution *s, uint32_t hi, uint32_t lo, unsigned clocks)
{
    s->cpu->hi = hi;
    s->cpu->lo = lo;
    s->cpu->product_ready = s->clock + 1 + clocks;
    return NO_EXCEPTION;
}

INLINE outcome multiply(execution *s, uint64_t product, uint32_t magnitude)
{
    unsigned clocks = magnitude < 0x800 ? 6 : magnitude < 0x100000 ? 9 : 13;
    return start_multiplier(s, (uint32_t)(product >> 32), (uint32_t)product, clocks);
}

INLINE outcome divide(execution *s, int64_t dividend, int64_t divisor)
{
    enum { CLOCKS = 36 };
    if (divisor == 0)
        return start_multiplier(s, (uint32_t)dividend, dividend < 0 ? 1 : UINT32_MAX, CLOCKS);
    return start_multiplier(s, (uint32_t)(dividend % divisor), (uint32_t)(dividend / divisor),
                            CLOCKS);
}

INLINE outcome result_when_ready(execution *s, uint32_t value)
{
    if (s->clock < s->cpu->product_ready) {
        s->clock = s->cpu->product_ready;
        if (s->clock >= bt_earlier(s->cpu->until, s->cpu->sync_at))
            return MUST_WAIT;
    }
    return result(s, value);
}

/* ---- Loads and stores. Cached addresses in pages are quick; bt_r3000_access does all. ---- */

INLINE outcome misaligned(execution *s, outcome error)
{
    s->cpu->cop0[BAD_ADDRESS] = ADDRESS;
    return error;
}

/* Sets `*value` to the bytes, as a number, and `*waits`. */
INLINE outcome read_memory(execution *s, uint32_t address, unsigned bytes, uint32_t *value,
                           uint32_t *waits)
{
    if (LIKELY(address < s->cpu->quick_limit)) {
        const bt_r3000_page *page = &s->cpu->config.pages[address >> BT_R3000_PAGE_BITS];
        uint32_t offset = address % BT_R3000_PAGE_BYTES;
        if (LIKELY(offset < page->readable && !is_queued(s->cpu, s->clock, address))) {
            *value = load_little_endian(page->bytes + offset, bytes);
            *waits = page->waits;
            return NO_EXCEPTION;
        }
    }
    if (!s->may_call)
        return NEEDS_MORE;
    bt_r3000_cycle cycle = {.address = address, .bytes = (uint8_t)bytes};
    outcome done = bt_r3000_access(shown(s), &cycle);
    s->clock = s->cpu->clock;
    *value = cycle.data >> address % 4 * 8 & UINT32_MAX >> (32 - 8 * bytes);
    *waits = cycle.waits;
    return done;
}

/* `sign` is the bit to extend, or 0. */
INLINE outcome load(execution *s, unsigned bytes, uint32_t sign)
{
    uint32_t value;
    uint32_t waits;
    if (!LIKELY(ADDRESS % bytes == 0))
        return misaligned(s, LOAD_ADDRESS_ERROR);
    outcome done = read_memory(s, ADDRESS, bytes, &value, &waits);
    return done == NO_EXCEPTION ? delayed_result(s, (value ^ sign) - sign, waits) : done;
}

/* Replaces `bytes` bytes of rt from bit `shift` up. LWL and LWR see the new value of a
 * load to rt, even in its delay slot. */
INLINE outcome load_part(execution *s, uint32_t address, unsigned bytes, unsigned shift)
{
    uint32_t value;
    uint32_t waits;
    outcome done = read_memory(s, address, bytes, &value, &waits);
    if (done != NO_EXCEPTION)
        return done;
    bool forwarded = (s->shadow & SHADOW_DELAY_SLOT) && s->cpu->load.target == s->now->rt;
    uint32_t kept =
        (forwarded ? s->cpu->load.value : RT) & ~(UINT32_MAX >> (32 - 8 * bytes) << shift);
    return delayed_result(s, kept | value << shift, waits);
}

INLINE outcome write_memory(execution *s, uint32_t address, unsigned bytes, uint32_t value)
{
    if (LIKELY(address < s->cpu->quick_limit)) {
        const bt_r3000_page *page = &s->cpu->config.pages[address >> BT_R3000_PAGE_BITS];
        uint32_t offset = address % BT_R3000_PAGE_BYTES;
        if (LIKELY(offset < page->writable && queue_has_room_at(s->cpu) <= s->clock)) {
            if (!page->scratchpad)
                enqueue(s->cpu, s->clock, address, page->waits);
            store_little_endian(page->bytes + offset, bytes, value);
            return NO_EXCEPTION;
        }
    }
    if (!s->may_call)
        return NEEDS_MORE;
    bt_r3000_cycle cycle = {.address = address,
                            .bytes = (uint8_t)bytes,
                            .write = true,
                            .data = value << address % 4 * 8};
    outcome done = bt_r3000_access(shown(s), &cycle);
    s->clock = s->cpu->clock + cycle.waits;
    return done;
}

INLINE outcome store(execution *s, unsigned bytes)
{
    if (!LIKELY(ADDRESS % bytes == 0))
        return misaligned(s, STORE_ADDRESS_ERROR);
    return write_memory(s, ADDRESS, bytes, RT);
}

/* ---- Coprocessors ---- */

INLINE outcome operate(execution *s)
{
    if (!s->may_call)
        return NEEDS_MORE;
    uint32_t value = RT;
    bool loads = false;
    outcome done = bt_r3000_operate(shown(s), CONSTANT, &value, &loads);
    s->clock = s->cpu->clock;
    return done == NO_EXCEPTION && loads ? delayed_result(s, value, 0) : done;
}

/* LWCz and SWCz. To the instructions after it, an LWCz is like a load to r0: decode.c sets rt so.
 */
INLINE outcome transfer(execution *s, bool write)
{
    if (!s->may_call)
        return NEEDS_MORE;
    uint32_t offset = (uint32_t)(int16_t)CONSTANT;
    bt_r3000_cycle cycle = {.address = RS + offset, .bytes = 4, .write = write};
    outcome done = bt_r3000_transfer(shown(s), CONSTANT, &cycle);
    s->clock = s->cpu->clock;
    if (done == NO_EXCEPTION && !write)
        return delayed_result(s, 0, cycle.waits);
    s->clock += cycle.waits;
    return done;
}

#endif
