/* The careful path: one step at a time, through the host where no page serves.
 *
 * When the run ends before a step, the instruction is cut: the registers go back to what they were
 * before it, and only the log of its reads is kept. The next run goes through the same text again,
 * taking the steps already done from the log. A position inside an instruction is thus a count of
 * steps.
 */
#include "interrupts.h"
#include "refresh.h"
#include "steps.h"

/* The fields of the first word of a bus error or address error frame. The rest comes from IR. */
enum { FAULT_NOT_INSTRUCTION = 0x08, FAULT_READ = 0x10, FAULT_FIELDS = 0x1F };

struct execution {
    bt_m68k *cpu;
    bt_m68k_registers *regs;
    unsigned opcode;
    unsigned operation, size, mode, to;
    enum { REPLAYING, LIVE, CUT, FAULTED } state;
    unsigned steps;
    uint32_t latched_pc;
    uint16_t latched_opcode;
    bool rejected; /* the opcode was not executed, so it is not traced */
    bool stops;
};

#include "exceptions.h"
#include "instructions/all.h"

/* The rest of the steps do nothing, and the instruction works on registers that are thrown away. */
static void give_up(execution *x, unsigned state)
{
    x->state = state;
    x->regs = &x->cpu->discarded;
}

/* Whether the next step is to be carried out now. If not, `*logged` stands for its result. */
INLINE bool step_is_due(execution *x, uint16_t *logged)
{
    bt_m68k *cpu = x->cpu;
    *logged = 0;
    if (UNLIKELY(x->state != LIVE)) {
        if (x->state != REPLAYING)
            return false;
        if (x->steps < cpu->cut.steps) {
            *logged = cpu->cut.log[x->steps++];
            return false;
        }
        x->state = LIVE;
    }
    if (UNLIKELY(cpu->clock >= cpu->until)) {
        give_up(x, CUT);
        return false;
    }
    return true;
}

/* Waits for another master to give the bus back, and returns false if the run ends first. The host
 * is brought up to date, as that master may have read memory that the CPU is about to change. */
static bool regain_bus(execution *x)
{
    bt_m68k *cpu = x->cpu;
    do {
        cpu->clock = bt_later(cpu->clock, cpu->bus_returns);
        if (cpu->clock >= cpu->until) {
            give_up(x, CUT);
            return false;
        }
        cpu->bus_returns = 0;
        if (cpu->clock > cpu->sync_at)
            cpu->config.sync(cpu->config.context, cpu->clock - 1);
    } while (cpu->bus_returns); /* the host has let a further master in */
    return true;
}

INLINE bool cycle_is_due(execution *x, uint16_t *logged)
{
    return step_is_due(x, logged) && (!UNLIKELY(x->cpu->bus_returns) || regain_bus(x));
}

INLINE uint16_t log_step(execution *x, uint16_t result)
{
    return x->cpu->cut.log[x->steps++] = result;
}

static uint8_t function_code(const execution *x, unsigned how)
{
    return (x->regs->sr & SR_S ? BT_M68K_FC_SUPERVISOR : 0) |
           (how & IN_PROGRAM_SPACE ? BT_M68K_FC_PROGRAM : BT_M68K_FC_DATA);
}

static void raise_fault(execution *x, unsigned vector, uint32_t address, bool write, unsigned how)
{
    bt_m68k *cpu = x->cpu;
    bool in_instruction = cpu->activity == BT_M68K_INSTRUCTION && !x->rejected;
    cpu->fault.vector = (uint8_t)vector;
    cpu->fault.address = address;
    cpu->fault.pc = x->latched_pc;
    cpu->fault.opcode = x->latched_opcode;
    cpu->fault.status =
        (uint16_t)((x->latched_opcode & ~FAULT_FIELDS) | function_code(x, how) |
                   (write ? 0 : FAULT_READ) | (in_instruction ? 0 : FAULT_NOT_INSTRUCTION));
    give_up(x, FAULTED);
}

/* A cycle that ends in BERR is followed by two clocks that others lack. */
INLINE void ask_host(bt_m68k *cpu, bt_m68k_cycle *cycle)
{
    cycle->start = cpu->clock;
    cpu->host_call = IN_CYCLE;
    cpu->config.cycle(cpu->config.context, cycle);
    cpu->host_call = AFTER_CYCLE;
    if (cycle->answer == BT_M68K_DTACK && cycle->waits >= 0)
        cpu->clock += BUS_CLOCKS + (bt_time)cycle->waits;
    else
        cpu->clock = bt_m68k_cycle_end(cpu, cycle) + (cycle->answer == BT_M68K_BERR ? 2 : 0);
    cpu->cycle_ends = cpu->clock;
}

INLINE uint16_t host_cycle(execution *x, uint32_t address, unsigned size, bool write, uint16_t data,
                           unsigned how)
{
    bool odd = address & 1;
    if (UNLIKELY(odd && size == WORD)) {
        x->cpu->clock += BUS_CLOCKS; /* a dead cycle: AS is never asserted */
        raise_fault(x, VECTOR_ADDRESS_ERROR, address, write, how);
        return log_step(x, 0);
    }
    static const int8_t other_half[] = {[FIRST_OF_LONG] = WORD,
                                        [FIRST_OF_LONG | LOW_WORD_FIRST] = -WORD};
    bt_m68k_cycle cycle = {.address = address & BT_M68K_ADDRESS_MASK & ~UINT32_C(1),
                           .function_code = function_code(x, write ? PLAIN : how),
                           .write = write,
                           .upper = !odd,
                           .lower = odd || size == WORD,
                           .locked = how & LOCKED,
                           .other_half = other_half[how & (FIRST_OF_LONG | LOW_WORD_FIRST)],
                           .data = !write         ? x->regs->irc
                                   : size == WORD ? data
                                                  : (uint16_t)((uint8_t)data * 0x0101)};
    ask_host(x->cpu, &cycle);
    if (UNLIKELY(cycle.answer == BT_M68K_BERR))
        raise_fault(x, VECTOR_BUS_ERROR, address, write, how);
    return log_step(x, write          ? 0
                       : size == WORD ? cycle.data
                       : odd          ? (uint8_t)cycle.data
                                      : cycle.data >> 8);
}

static OUT_OF_LINE uint16_t host_read(execution *x, uint32_t address, unsigned size, unsigned how)
{
    return host_cycle(x, address, size, false, 0, how);
}

static OUT_OF_LINE uint16_t host_write(execution *x, uint32_t address, unsigned size, uint16_t data,
                                       unsigned how)
{
    return host_cycle(x, address, size, true, data, how);
}

/* The page that can carry out a cycle, or NULL. */
INLINE const bt_m68k_page *serving_page(const bt_m68k *cpu, uint32_t address, unsigned size,
                                        bool write)
{
    const bt_m68k_page *pages = pages_in_use(cpu);
    const bt_m68k_page *page = pages ? page_of(pages, address) : NULL;
    return !page || !(write ? page->write : page->read) || (size == WORD && (address & 1)) ? NULL
                                                                                           : page;
}

INLINE uint16_t page_cycle(bt_m68k *cpu, const bt_m68k_page *page, uint32_t address, unsigned size,
                           bool write, uint16_t data, unsigned how)
{
    uint32_t offset = address & PAGE_OFFSET_MASK;
    cpu->cycle_ends = cpu->clock = ((cpu->clock - 1) | page->slot_mask) + 1 + BUS_CLOCKS;
    if (!write)
        return size == WORD ? load_word(page->read + offset) : page->read[offset];
    if (size == WORD)
        store_big_endian(page->write + offset, WORD, data);
    else if (!is_dropped(cpu, how))
        page->write[offset] = (uint8_t)data;
    return 0;
}

/* A cycle that may be replayed, cut, held up by another master, or meet a refresh. */
INLINE uint16_t eventful_cycle(execution *x, uint32_t address, unsigned size, bool write,
                               uint16_t data, unsigned how)
{
    bt_m68k *cpu = x->cpu;
    uint16_t result;
    if (!cycle_is_due(x, &result))
        return result;
    bt_time start = cpu->clock;
    const bt_m68k_page *page = serving_page(cpu, address, size, write);
    if (page) {
        cpu->clock += refresh_wait(cpu, start, (unsigned)page->refresh);
        result = log_step(x, page_cycle(cpu, page, address, size, write, data, how));
    } else {
        result = write ? host_write(x, address, size, data, how) : host_read(x, address, size, how);
        if (size == BYTE || !(address & 1))
            bt_m68k_refresh_wait(cpu, start, 0);
    }
    set_plain_until(cpu, next_refresh(cpu));
    return result;
}

static OUT_OF_LINE uint16_t eventful_read(execution *x, uint32_t address, unsigned size,
                                          unsigned how)
{
    return eventful_cycle(x, address, size, false, 0, how);
}

static OUT_OF_LINE uint16_t eventful_write(execution *x, uint32_t address, unsigned size,
                                           uint16_t data, unsigned how)
{
    return eventful_cycle(x, address, size, true, data, how);
}

/* One bus cycle, of a byte or a word. */
INLINE uint16_t bus_cycle(execution *x, uint32_t address, unsigned size, bool write, uint16_t data,
                          unsigned how)
{
    bt_m68k *cpu = x->cpu;
    if (UNLIKELY(x->state != LIVE || cpu->clock >= cpu->plain_until))
        return write ? eventful_write(x, address, size, data, how)
                     : eventful_read(x, address, size, how);
    const bt_m68k_page *page = serving_page(cpu, address, size, write);
    if (page)
        return log_step(x, page_cycle(cpu, page, address, size, write, data, how));
    return write ? host_write(x, address, size, data, how) : host_read(x, address, size, how);
}

static OUT_OF_LINE uint16_t fetch_cycle(execution *x, uint32_t address)
{
    return bus_cycle(x, address, WORD, false, 0, IN_PROGRAM_SPACE);
}

static OUT_OF_LINE uint16_t read_cycle(execution *x, uint32_t address, unsigned size, unsigned how)
{
    return bus_cycle(x, address, size, false, 0, how);
}

static OUT_OF_LINE uint16_t write_cycle(execution *x, uint32_t address, unsigned size,
                                        uint32_t data, unsigned how)
{
    return bus_cycle(x, address, size, true, (uint16_t)data, how);
}

INLINE void idle(execution *x, unsigned clocks)
{
    if (x->state == LIVE)
        x->cpu->clock += clocks;
}

INLINE void poll_interrupts(execution *x)
{
    uint16_t unused;
    if (!step_is_due(x, &unused))
        return;
    poll_at(x->cpu, x->cpu->clock);
    log_step(x, 0);
}

INLINE uint16_t queued_word(const execution *x)
{
    return x->regs->irc;
}

INLINE uint32_t queued_address(const execution *x)
{
    return x->regs->fetch_address - 2;
}

INLINE void jump(execution *x, uint32_t target)
{
    uint16_t word = fetch_cycle(x, target);
    x->regs->irc = word;
    x->regs->fetch_address = target + 2;
}

INLINE void jump_by(execution *x, int32_t bytes)
{
    jump(x, queued_address(x) + (uint32_t)bytes);
}

INLINE uint16_t extension_word(execution *x)
{
    uint16_t word = x->regs->irc;
    jump(x, x->regs->fetch_address);
    return word;
}

INLINE void prefetch(execution *x)
{
    uint16_t opcode = extension_word(x);
    x->regs->ir = opcode;
    latch_pc(x, queued_address(x));
}

INLINE uint32_t read_data(execution *x, uint32_t address, unsigned size, unsigned how)
{
    bool reversed = size == LONG && (how & LOW_WORD_FIRST);
    uint32_t first =
        size == LONG ? read_cycle(x, address + (reversed ? 2 : 0), WORD, how | FIRST_OF_LONG) : 0;
    if (how & POLL_AT_LAST_WORD)
        poll_interrupts(x);
    if (size != LONG)
        return read_cycle(x, address, size, how);
    uint32_t second = read_cycle(x, address + (reversed ? 0 : 2), WORD, how);
    return reversed ? second << 16 | first : first << 16 | second;
}

INLINE void write_data(execution *x, uint32_t address, unsigned size, uint32_t value, unsigned how)
{
    bool reversed = how & LOW_WORD_FIRST;
    if (size == LONG)
        write_cycle(x, address + (reversed ? 2 : 0), WORD, reversed ? value : value >> 16,
                    how | FIRST_OF_LONG);
    if (how & POLL_AT_LAST_WORD)
        poll_interrupts(x);
    if (size == LONG)
        write_cycle(x, address + (reversed ? 0 : 2), WORD, reversed ? value >> 16 : value, how);
    else
        write_cycle(x, address, size, value, how);
}

INLINE void step_register(execution *x, unsigned index, uint32_t amount)
{
    x->regs->r[index] += amount;
}

INLINE void expect_long_instruction(execution *x)
{
    (void)x;
}

INLINE void expect_reads(execution *x, uint32_t address, uint32_t bytes)
{
    (void)x, (void)address, (void)bytes;
}

INLINE bool is_given_up(const execution *x)
{
    return x->state == CUT || x->state == FAULTED;
}

INLINE bool faults_show(const execution *x)
{
    (void)x;
    return true;
}

INLINE void latch_pc(execution *x, uint32_t pc)
{
    x->latched_pc = pc;
}

INLINE void latch_next_opcode(execution *x)
{
    x->latched_opcode = x->regs->ir;
}

INLINE bool require_supervisor(execution *x)
{
    if (x->regs->sr & SR_S)
        return true;
    reject_opcode(x, VECTOR_PRIVILEGE);
    return false;
}

INLINE void pulse_reset(execution *x)
{
    uint16_t unused;
    if (!step_is_due(x, &unused))
        return;
    notify(x->cpu, BT_M68K_RESET_PULSE, 0);
    log_step(x, 0);
}

INLINE void stop_after_this(execution *x)
{
    x->regs->fetch_address += 4;
    x->stops = true;
}

INLINE void expect_system_byte(execution *x, uint32_t status)
{
    (void)x, (void)status;
}

INLINE void note_return(execution *x, uint32_t frame)
{
    if (x->state == LIVE)
        set_returned(x->cpu, frame);
}

static unsigned acknowledge(execution *x, unsigned level)
{
    enum { ACKNOWLEDGE_ADDRESS = 0xFFFFF0 };
    uint16_t vector;
    if (!cycle_is_due(x, &vector))
        return vector;
    bt_m68k_cycle cycle = {.address = ACKNOWLEDGE_ADDRESS + 2 * level,
                           .function_code = BT_M68K_FC_ACKNOWLEDGE,
                           .upper = true,
                           .lower = true};
    if (level == NMI_LEVEL)
        end_level7_request(x->cpu);
    bt_m68k_refresh_wait(x->cpu, x->cpu->clock, 0);
    ask_host(x->cpu, &cycle);
    return log_step(x, cycle.answer == BT_M68K_DTACK ? (uint8_t)cycle.data
                       : cycle.answer == BT_M68K_VPA ? (uint16_t)(VECTOR_SPURIOUS + level)
                                                     : VECTOR_SPURIOUS);
}

typedef struct {
    void (*instruction)(execution *x);
    uint8_t operation, size, mode, to;
} shape;

#define SHAPE(instruction, operation, size, mode, to, bits, high, low) \
    {instruction, operation, size, mode, to},
static const shape shapes[SHAPE_COUNT] = {{undefined_opcode, NONE, WORD, NONE, NONE}, ALL_SHAPES};
#undef SHAPE

static void execute_instruction(execution *x)
{
    const shape *form = &shapes[bt_m68k_shape_of_opcode[x->opcode]];
    x->operation = form->operation;
    x->size = form->size;
    x->mode = form->mode;
    x->to = form->to;
    form->instruction(x);
}

static void (*const activities[])(execution *x) = {
    [BT_M68K_INTERRUPT] = enter_interrupt,
    [BT_M68K_TRACE] = enter_trace,
    [BT_M68K_PRIVILEGE] = enter_privilege_violation,
    [BT_M68K_FAULT] = enter_fault,
    [BT_M68K_RESET] = enter_reset,
    [BT_M68K_JUMP] = fill_queue,
};

static bt_m68k_activity next_activity(const execution *x, bool traced)
{
    const bt_m68k *cpu = x->cpu;
    if (x->state == FAULTED)
        return cpu->activity == BT_M68K_FAULT || cpu->activity == BT_M68K_RESET ? BT_M68K_HALTED
                                                                                : BT_M68K_FAULT;
    if (traced && cpu->activity == BT_M68K_INSTRUCTION && !x->rejected)
        return BT_M68K_TRACE;
    if (cpu->polled_level)
        return BT_M68K_INTERRUPT;
    return x->stops ? BT_M68K_STOPPED : BT_M68K_INSTRUCTION;
}

void bt_m68k_run_careful(bt_m68k *cpu)
{
    if (!cpu->cut.active)
        cpu->began = cpu->clock;
    const bt_m68k_registers before = cpu->registers;
    execution x = {.cpu = cpu,
                   .regs = &cpu->registers,
                   .opcode = before.ir,
                   .state = cpu->cut.active ? REPLAYING : LIVE,
                   .latched_pc = before.fetch_address - 2,
                   .latched_opcode = before.ir};
    if (cpu->activity == BT_M68K_INSTRUCTION)
        execute_instruction(&x);
    else
        activities[cpu->activity](&x);

    cpu->cut.active = x.state == CUT;
    cpu->cut.steps = cpu->cut.active ? (uint8_t)x.steps : 0;
    if (cpu->cut.active)
        cpu->registers = before;
    else
        cpu->activity = (uint8_t)next_activity(&x, before.sr & SR_T);
}
