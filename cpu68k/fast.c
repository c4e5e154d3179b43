/* The fast path: one handler for each shape in opcodes.h. Each handler ends in a call to the next
 * instruction's, and such a run of calls is a chain.
 *
 * A handler keeps the clock and the PC in arguments and reads instruction words straight from
 * memory. That equals the prefetch queue as long as nothing writes near the PC, so such a write is
 * left to the careful path, as are devices, odd addresses, exceptions and changes of mode.
 *
 * A handler does not poll for interrupts; it only notes the clock of its poll. A chain ends with
 * the first instruction whose poll might see one, and bt_m68k_run_fast makes that poll afterwards.
 *
 * Handlers do not wait for refresh on each bus cycle. They list the cycles that an instruction
 * makes, and its waits are added afterwards if a refresh fell among them: see refresh.h.
 */
#include "interrupts.h"
#include "refresh.h"
#include "steps.h"

enum {
    /* An upper bound on the clocks of one instruction with fixed timing (MOVE.L between two
     * absolute addresses is 36), and of any instruction (DIVS is 170), when no slot is missed. */
    SHORT_INSTRUCTION_CLOCKS = 40,
    LONG_INSTRUCTION_CLOCKS = 176,
    /* An instruction can miss a slot at its start, and each of the three times that it idles. */
    SLOT_WAIT_CLOCKS = 4 * 3,
    /* A board has slots or refresh, never both. A long instruction may wait three times this. */
    MOST_WAIT_CLOCKS =
        SLOT_WAIT_CLOCKS > (int)MOST_REFRESH_CLOCKS ? SLOT_WAIT_CLOCKS : MOST_REFRESH_CLOCKS,
    /* The longest instruction and the two words that it prefetches. */
    CODE_REACH_BYTES = 14,
    /* A chain returns this often, so the stack stays small where tail calls are not optimised. */
    CHAIN_CLOCKS = 2048
};

/* Some memory takes a cycle only every second or fourth clock, in a slot. Handlers count one clock
 * behind the CPU, so that waiting for a slot is a single OR with the page's slot_mask. */
struct execution {
    bt_m68k *cpu;
    bt_m68k_registers *regs;
    unsigned opcode;
    unsigned operation, size, mode, to;
    uintptr_t pc; /* where the host has the word that is in IRC */
    bt_time clock, poll_clock;
    bool in_code_slot; /* the last step was a fetch, so the next fetch cannot wait */
    bool abandoned;    /* the careful path must run this instruction, from its start */
    bool ends_chain;
    bool stays_in_code_page; /* a jump has found that its target is in the code page */
    struct {
        const bt_m68k_page *page;
        uint8_t *bytes;
    } modified; /* where a read with TO_MODIFY has found that its write may go */
    cycle_list cycles;
    struct {
        uintptr_t pc;
        bt_time clock;
    } start; /* of the instruction */
    struct {
        unsigned index;
        uint32_t amount;
    } last_step, earlier_step; /* what step_register has added, for `abandon` to take off */
};

#include "instructions/all.h"

/* Undoes the instruction. The rest of its steps work on registers that are thrown away. */
INLINE void abandon(execution *x)
{
    x->regs->r[x->last_step.index] -= x->last_step.amount;
    x->regs->r[x->earlier_step.index] -= x->earlier_step.amount;
    x->regs = &x->cpu->discarded;
    x->abandoned = true;
}

INLINE uint16_t code_word(uintptr_t pc)
{
    return load_word((const uint8_t *)pc); /* NOLINT(performance-no-int-to-ptr) */
}

/* Makes `page`, which holds `address`, the code page: the one that handlers fetch from with no
 * look at the page table. The host has the code of a guest's address at that plus `code_bias`. */
INLINE void set_code_page(bt_m68k *cpu, const bt_m68k_page *page, uint32_t address)
{
    uintptr_t first = (uintptr_t)page->read;
    cpu->fast.code_bias = first - (address & ~(uint32_t)PAGE_OFFSET_MASK);
    cpu->fast.code_first = first;
    cpu->fast.code_last = first + (BT_M68K_PAGE_BYTES - CODE_REACH_BYTES);
    cpu->fast.code_slot_mask = page->slot_mask;
}

INLINE void idle(execution *x, unsigned clocks)
{
    list_idle_clocks(&x->cycles, clocks);
    x->clock += clocks;
    x->in_code_slot = false;
}

INLINE void poll_interrupts(execution *x)
{
    x->poll_clock = x->clock;
}

INLINE uint16_t queued_word(const execution *x)
{
    return code_word(x->pc);
}

INLINE uint32_t queued_address(const execution *x)
{
    return (uint32_t)(x->pc - x->cpu->fast.code_bias);
}

INLINE void spend_fetch(execution *x)
{
    if (!x->in_code_slot)
        x->clock |= x->cpu->fast.code_slot_mask;
    x->clock += BUS_CLOCKS;
    x->in_code_slot = true;
    list_fetch(&x->cycles);
}

INLINE void prefetch(execution *x)
{
    spend_fetch(x);
    x->pc += 2;
}

INLINE uint16_t extension_word(execution *x)
{
    uint16_t word = queued_word(x);
    prefetch(x);
    return word;
}

INLINE bool is_in_code_page(const bt_m68k *cpu, uintptr_t pc)
{
    return pc >= cpu->fast.code_first && pc <= cpu->fast.code_last;
}

/* For a jump out of the code page. `start.pc` is a host's address, so it must move with the bias in
 * order to stand for the same address of the guest. */
INLINE void change_code_page(execution *x, uint32_t target)
{
    bt_m68k *cpu = x->cpu;
    const bt_m68k_page *page = page_of(cpu->fast.pages, target);
    if (!(target & 1) && page->read && (target & PAGE_OFFSET_MASK) <= BT_M68K_PAGE_BYTES - LONG &&
        is_refreshed_like_code(cpu, page)) {
        x->start.pc -= cpu->fast.code_bias;
        set_code_page(cpu, page, target);
        x->start.pc += cpu->fast.code_bias;
    } else {
        abandon(x);
    }
    x->pc = cpu->fast.code_bias + target;
}

/* `pc` is where the host has the target, if that is in the code page. */
INLINE void jump_to_host(execution *x, uintptr_t pc, bool is_odd)
{
    x->pc = pc;
    x->stays_in_code_page = LIKELY(!is_odd) && LIKELY(is_in_code_page(x->cpu, pc));
    if (!x->stays_in_code_page)
        change_code_page(x, queued_address(x));
    x->in_code_slot = false;
    spend_fetch(x);
}

INLINE void jump(execution *x, uint32_t target)
{
    jump_to_host(x, x->cpu->fast.code_bias + target, target & 1);
}

INLINE void jump_by(execution *x, int32_t bytes)
{
    jump_to_host(x, x->pc + (uintptr_t)(intptr_t)bytes, bytes & 1);
}

/* Whether an access is even, unless it is a byte, and stays within one page. */
INLINE bool is_simple(uint32_t address, uint32_t bytes)
{
    return (bytes == BYTE || !(address & 1)) &&
           (bytes <= WORD || (address & PAGE_OFFSET_MASK) + bytes <= BT_M68K_PAGE_BYTES);
}

/* Whether a write could reach a word that this instruction fetches. */
INLINE bool is_near_code(const execution *x, const uint8_t *bytes, unsigned margin)
{
    uintptr_t first = x->pc - CODE_REACH_BYTES - margin;
    return (uintptr_t)bytes - first < 2 * (uintptr_t)(CODE_REACH_BYTES + margin);
}

INLINE bool is_writable(const execution *x, const bt_m68k_page *page, uint32_t offset,
                        unsigned margin)
{
    return page->write && !is_near_code(x, page->write + offset, margin);
}

INLINE void spend_access(execution *x, const bt_m68k_page *page, unsigned size, unsigned how)
{
    list_access(&x->cycles, page, size, how & IN_BLOCK);
    if ((how & POLL_AT_LAST_WORD) && size != LONG)
        poll_interrupts(x);
    idle(x, 0);
    x->clock = (x->clock | page->slot_mask) + BUS_CLOCKS;
    if ((how & POLL_AT_LAST_WORD) && size == LONG)
        poll_interrupts(x);
    if (size == LONG)
        x->clock += BUS_CLOCKS;
}

INLINE uint32_t read_data(execution *x, uint32_t address, unsigned size, unsigned how)
{
    /* A read to modify keeps further from the code than its write must, since the PC moves on. */
    enum { MODIFY_MARGIN_BYTES = 4 };
    const bt_m68k_page *page = page_of(x->cpu->fast.pages, address);
    uint32_t offset = address & PAGE_OFFSET_MASK;
    bool can_read = how & IN_BLOCK ? !x->abandoned /* expect_reads has checked the whole block */
                                   : is_simple(address, size) && page->read &&
                                         can_list_access(&x->cycles, page, false);
    if (UNLIKELY(!can_read ||
                 ((how & TO_MODIFY) && !is_writable(x, page, offset, MODIFY_MARGIN_BYTES)))) {
        abandon(x);
        return 0;
    }
    if (how & TO_MODIFY) {
        x->modified.page = page;
        x->modified.bytes = page->write + offset;
    }
    spend_access(x, page, size, how);
    return load_big_endian(page->read + offset, size);
}

INLINE void write_data(execution *x, uint32_t address, unsigned size, uint32_t value, unsigned how)
{
    const bt_m68k_page *page = page_of(x->cpu->fast.pages, address);
    uint32_t offset = address & PAGE_OFFSET_MASK;
    bool is_checked = (how & TO_MODIFY) && x->modified.page;
    if (UNLIKELY(x->abandoned ||
                 (!is_checked && (!is_simple(address, size) || !is_writable(x, page, offset, 0) ||
                                  !can_list_access(&x->cycles, page, how & IN_BLOCK))))) {
        abandon(x);
        return;
    }
    spend_access(x, is_checked ? x->modified.page : page, size, how);
    if (!is_dropped(x->cpu, how))
        store_big_endian(is_checked ? x->modified.bytes : page->write + offset, size, value);
}

INLINE void step_register(execution *x, unsigned index, uint32_t amount)
{
    x->earlier_step = x->last_step;
    x->last_step.index = index;
    x->last_step.amount = amount;
    x->regs->r[index] += amount;
}

INLINE void expect_long_instruction(execution *x)
{
    if (UNLIKELY(x->clock + LONG_INSTRUCTION_CLOCKS + (bt_time)3 * MOST_WAIT_CLOCKS >=
                 x->cpu->until))
        abandon(x);
}

INLINE void expect_reads(execution *x, uint32_t address, uint32_t bytes)
{
    if (UNLIKELY(!is_simple(address, bytes) || !page_of(x->cpu->fast.pages, address)->read))
        abandon(x);
}

/* A new interrupt mask ends the chain, since it may let in a level that was already there. */
INLINE void expect_system_byte(execution *x, uint32_t status)
{
    if (UNLIKELY((status & (SR_T | SR_S)) != SR_S))
        abandon(x);
    x->cpu->fast.end = 0;
    x->ends_chain = true;
}

INLINE bool is_given_up(const execution *x)
{
    return UNLIKELY(x->abandoned);
}

INLINE bool faults_show(const execution *x)
{
    (void)x;
    return false;
}

INLINE void latch_pc(execution *x, uint32_t pc)
{
    (void)x, (void)pc;
}

INLINE void latch_next_opcode(execution *x)
{
    (void)x;
}

INLINE void take_trap(execution *x, unsigned vector, uint32_t return_address)
{
    (void)vector, (void)return_address;
    abandon(x);
}

INLINE bool require_supervisor(execution *x)
{
    if (UNLIKELY(!(x->regs->sr & SR_S)))
        abandon(x);
    return !x->abandoned;
}

INLINE void pulse_reset(execution *x)
{
    abandon(x);
}

INLINE void stop_after_this(execution *x)
{
    abandon(x);
}

INLINE void note_return(execution *x, uint32_t frame)
{
    if (!x->abandoned)
        set_returned(x->cpu, frame);
}

/* `address` is where the host has the opcode. */
typedef void handler(bt_m68k *cpu, uintptr_t address, bt_time clock, unsigned opcode);

static handler *const handlers[SHAPE_COUNT];

static OUT_OF_LINE void end_chain(bt_m68k *cpu, uintptr_t address, bt_time clock,
                                  bt_time poll_clock)
{
    bt_m68k_registers *regs = &cpu->registers;
    regs->fetch_address = (uint32_t)(address - cpu->fast.code_bias) + 4;
    cpu->clock = clock + 1;
    cpu->fast.poll_clock = poll_clock + 1;
}

/* Ends the chain before the instruction at `address`, which the careful path must run. */
static OUT_OF_LINE void fast_undefined(bt_m68k *cpu, uintptr_t address, bt_time clock,
                                       unsigned opcode)
{
    (void)opcode;
    cpu->fast.abandoned = true;
    end_chain(cpu, address, clock, clock);
}

INLINE void dispatch(bt_m68k *cpu, uintptr_t address, bt_time clock)
{
    unsigned opcode = code_word(address);
    handlers[bt_m68k_shape_of_opcode[opcode]](cpu, address, clock, opcode);
}

/* A handler tests one deadline: the end of the chain or the next refresh, whichever is first. */
INLINE void set_deadlines(bt_m68k *cpu)
{
    cpu->fast.deadlines[false] = bt_earlier(cpu->fast.end, refresh_deadline(cpu, false));
    cpu->fast.deadlines[true] = bt_earlier(cpu->fast.end, refresh_deadline(cpu, true));
}

/* Adds the waits of the instruction that has just run, and goes on with the chain if it may. */
INLINE void go_on(bt_m68k *cpu, uintptr_t next, bt_time clock, bt_time poll_clock,
                  refresh_waits waits)
{
    clock += waits.all;
    cpu->plain_until = bt_earlier(cpu->until, next_refresh(cpu));
    if (UNLIKELY(clock >= cpu->fast.end || next > cpu->fast.code_last)) {
        end_chain(cpu, next, clock, poll_clock + waits.before_poll);
    } else {
        set_deadlines(cpu);
        dispatch(cpu, next, clock);
    }
}

static OUT_OF_LINE void add_any_waits(bt_m68k *cpu, uintptr_t next, bt_time clock,
                                      bt_time poll_clock, packed_cycles cycles)
{
    go_on(cpu, next, clock, poll_clock,
          bt_m68k_refresh_waits_of(cpu, clock + 1, poll_clock + 1, cycles));
}

static OUT_OF_LINE void add_waits(bt_m68k *cpu, uintptr_t next, bt_time clock, bt_time poll_clock,
                                  packed_cycles cycles)
{
    refresh_waits waits;
    if (LIKELY(find_usual_waits(cpu, clock + 1, poll_clock + 1, cycles, &waits)))
        go_on(cpu, next, clock, poll_clock, waits);
    else
        add_any_waits(cpu, next, clock, poll_clock, cycles);
}

/* A handler has passed its deadline or left the code page, or wants the chain to end. */
static OUT_OF_LINE void meet_deadline(bt_m68k *cpu, uintptr_t next, bt_time clock,
                                      bt_time poll_clock, packed_cycles cycles)
{
    if (clock < cpu->plain_until)
        end_chain(cpu, next, clock, poll_clock);
    else
        add_waits(cpu, next, clock, poll_clock, cycles);
}

INLINE void finish(const execution *x)
{
    bt_m68k *cpu = x->cpu;
    uintptr_t next = x->pc - 2;
    if (UNLIKELY(x->abandoned))
        fast_undefined(cpu, x->start.pc, x->start.clock, x->opcode);
    else if (UNLIKELY(x->ends_chain ||
                      x->clock >= cpu->fast.deadlines[has_data_cycles(&x->cycles)] ||
                      (!x->stays_in_code_page && next > cpu->fast.code_last)))
        meet_deadline(cpu, next, x->clock, x->poll_clock, pack_cycles(&x->cycles));
    else
        dispatch(cpu, next, x->clock);
}

#define SHAPE(instruction, operation_, size_, mode_, to_, bits, high, low) \
    static void SHAPE_NAME(fast, instruction, operation_, size_, mode_, \
                           to_)(bt_m68k * cpu, uintptr_t address, bt_time clock, unsigned opcode) \
    { \
        execution x = {.cpu = cpu, \
                       .regs = &cpu->registers, \
                       .opcode = opcode, \
                       .operation = (operation_), \
                       .size = (size_), \
                       .mode = (mode_), \
                       .to = (to_), \
                       .pc = address + 2, \
                       .clock = clock, \
                       .start = {address, clock}}; \
        instruction(&x); \
        finish(&x); \
    }
ALL_SHAPES
#undef SHAPE

#define SHAPE(instruction, operation, size, mode, to, bits, high, low) \
    SHAPE_NAME(fast, instruction, operation, size, mode, to),
static handler *const handlers[SHAPE_COUNT] = {fast_undefined, ALL_SHAPES};
#undef SHAPE

/* Whether page `b` goes on in the host's memory where page `a` ends. */
static bool continues(const bt_m68k_page *a, const bt_m68k_page *b)
{
    return a->read && (uintptr_t)b->read == (uintptr_t)a->read + BT_M68K_PAGE_BYTES &&
           a->slot_mask == b->slot_mask;
}

/* Sets the code page for the instruction at `address`. If that may reach beyond its page, the next
 * page is joined on. Returns false if the code is not all in plain memory. */
INLINE bool find_code(bt_m68k *cpu, uint32_t address)
{
    const bt_m68k_page *pages = cpu->fast.pages;
    const bt_m68k_page *page = page_of(pages, address);
    if (UNLIKELY(!page->read))
        return false;
    if (UNLIKELY(!is_refreshed_like_code(cpu, page)))
        refresh_code_like(cpu, page);
    set_code_page(cpu, page, address);
    if (LIKELY(cpu->fast.code_bias + address <= cpu->fast.code_last))
        return true;
    cpu->fast.code_last += BT_M68K_PAGE_BYTES;
    return page < pages + BT_M68K_PAGES - 1 && continues(page, page + 1) &&
           is_refreshed_like_code(cpu, page + 1);
}

/* A word that a handler has already found to be in plain memory. */
static uint16_t fetched_word(const bt_m68k *cpu, uint32_t address)
{
    return load_word(page_of(cpu->fast.pages, address)->read + (address & PAGE_OFFSET_MASK));
}

/* Sets the clock at which the chain must end. Returns false if the run ends too soon for any chain.
 *
 * No interrupt can be seen until quiet_until. Every poll is followed by a bus cycle, so an
 * instruction may end up to UNSEEN_CLOCKS after that, and still have polled too early to see one.
 */
INLINE bool plan_chain(bt_m68k *cpu)
{
    enum { MARGIN_CLOCKS = SHORT_INSTRUCTION_CLOCKS + MOST_WAIT_CLOCKS };
    enum { UNSEEN_CLOCKS = SAMPLE_CLOCKS + BUS_CLOCKS - 1 };
    if (UNLIKELY(cpu->clock + MARGIN_CLOCKS >= cpu->until))
        return false;
    bt_time deadline = bt_earlier(cpu->until - MARGIN_CLOCKS, cpu->clock + CHAIN_CLOCKS);
    bt_time quiet = bt_earlier(quiet_until(cpu), deadline);
    cpu->fast.end = quiet ? bt_earlier(quiet + UNSEEN_CLOCKS, deadline) : 0;
    cpu->fast.deadlines[false] = cpu->fast.deadlines[true] = cpu->fast.end;
    if (deadline > cpu->plain_until)
        set_deadlines(cpu);
    return true;
}

bool bt_m68k_run_fast(bt_m68k *cpu)
{
    bt_m68k_registers *regs = &cpu->registers;
    uint32_t address = regs->fetch_address - 4;
    cpu->fast.pages = pages_in_use(cpu);
    if (UNLIKELY(!cpu->fast.pages || (regs->sr & SR_T) || (address & 1) || cpu->bus_returns) ||
        !find_code(cpu, address))
        return false;
    uintptr_t pc = cpu->fast.code_bias + address;
    if (UNLIKELY(regs->ir != code_word(pc) || regs->irc != code_word(pc + WORD)) ||
        !plan_chain(cpu))
        return false;
    cpu->fast.abandoned = false;
    dispatch(cpu, pc, cpu->clock - 1);
    address = regs->fetch_address - 4;
    if (cpu->fast.abandoned) { /* perhaps after a jump that has changed the code page */
        regs->ir = fetched_word(cpu, address);
        regs->irc = fetched_word(cpu, address + WORD);
        return false;
    }
    regs->ir = code_word(cpu->fast.code_bias + address);
    regs->irc = code_word(cpu->fast.code_bias + address + WORD);
    poll_at(cpu, cpu->fast.poll_clock);
    if (cpu->polled_level)
        cpu->activity = BT_M68K_INTERRUPT;
    return true;
}
