/* Exception entry. Only the careful path includes this. */
#include "operands.h"

/* The acknowledge cycle. Returns the vector number. */
static unsigned acknowledge(execution *x, unsigned level);

/* The frame that every exception pushes: SR, then PC. */
enum { FRAME_SR = 0, FRAME_PC_HIGH = 2, FRAME_PC_LOW = 4, FRAME_BYTES = 6 };

/* Returns SR as it was. */
static uint16_t enter_supervisor(execution *x)
{
    uint16_t status = get_sr(x->regs);
    set_system_byte(x->regs, (status & SR_MASK) | SR_S);
    return status;
}

/* The frame is written in two parts, since an interrupt is acknowledged in between. */
static void begin_frame(execution *x, uint32_t pc)
{
    write_data(x, x->regs->r[SP] - FRAME_BYTES + FRAME_PC_LOW, WORD, pc, PLAIN);
}

static void end_frame(execution *x, uint16_t status, uint32_t pc)
{
    x->regs->r[SP] -= FRAME_BYTES;
    write_data(x, x->regs->r[SP] + FRAME_SR, WORD, status, PLAIN);
    write_data(x, x->regs->r[SP] + FRAME_PC_HIGH, WORD, pc >> 16, PLAIN);
}

/* The last fetch polls, so a higher level can get in before the handler's first instruction. */
static void start_handler(execution *x, uint32_t address)
{
    jump(x, address);
    idle(x, 2);
    poll_and_prefetch(x);
}

static void follow_vector(execution *x, unsigned vector)
{
    start_handler(x, read_data(x, vector * LONG, LONG, PLAIN));
}

static void enter_exception(execution *x, unsigned vector, uint32_t return_address)
{
    uint16_t status = enter_supervisor(x);
    begin_frame(x, return_address);
    end_frame(x, status, return_address);
    follow_vector(x, vector);
}

INLINE void take_trap(execution *x, unsigned vector, uint32_t return_address)
{
    enter_exception(x, vector, return_address);
}

/* An exception in place of the instruction in IR. */
static void reject_opcode(execution *x, unsigned vector)
{
    x->rejected = true;
    idle(x, 4);
    enter_exception(x, vector, queued_address(x) - 2);
}

static void undefined_opcode(execution *x)
{
    unsigned line = x->opcode >> 12;
    reject_opcode(x, line == 0xA ? VECTOR_LINE_A : line == 0xF ? VECTOR_LINE_F : VECTOR_ILLEGAL);
}

static void enter_privilege_violation(execution *x)
{
    reject_opcode(x, VECTOR_PRIVILEGE);
}

static void enter_trace(execution *x)
{
    reject_opcode(x, VECTOR_TRACE);
}

/* An entry acknowledges the level that the poll saw, whatever IPL has done since. */
static void enter_interrupt(execution *x)
{
    uint32_t pc = queued_address(x) - 2;
    unsigned level = x->cpu->entry_level;
    uint16_t status = enter_supervisor(x);
    set_system_byte(x->regs, SR_S | level << SR_MASK_SHIFT);
    idle(x, 6);
    begin_frame(x, pc);
    unsigned vector = acknowledge(x, level);
    idle(x, 4);
    end_frame(x, status, pc);
    follow_vector(x, vector);
}

/* Bus and address errors add the access and the opcode to the frame. */
static void enter_fault(execution *x)
{
    enum { STATUS = 0, ADDRESS_HIGH = 2, ADDRESS_LOW = 4, OPCODE = 6, EXTRA_BYTES = 8 };
    const bt_m68k *cpu = x->cpu;
    uint16_t status = enter_supervisor(x);
    idle(x, 8);
    begin_frame(x, cpu->fault.pc);
    end_frame(x, status, cpu->fault.pc);
    uint32_t frame = x->regs->r[SP] -= EXTRA_BYTES;
    write_data(x, frame + OPCODE, WORD, cpu->fault.opcode, PLAIN);
    write_data(x, frame + ADDRESS_LOW, WORD, cpu->fault.address, PLAIN);
    write_data(x, frame + STATUS, WORD, cpu->fault.status, PLAIN);
    write_data(x, frame + ADDRESS_HIGH, WORD, cpu->fault.address >> 16, PLAIN);
    follow_vector(x, cpu->fault.vector);
}

/* A reset takes 40 clocks. It reads SSP and PC from program space. */
static void enter_reset(execution *x)
{
    set_system_byte(x->regs, SR_S | SR_MASK);
    idle(x, 14);
    uint32_t stack = read_data(x, 0, LONG, IN_PROGRAM_SPACE);
    x->regs->r[SP] = stack;
    start_handler(x, read_data(x, LONG, LONG, IN_PROGRAM_SPACE));
}

static void fill_queue(execution *x)
{
    jump(x, queued_address(x) - 2);
    poll_and_prefetch(x);
}
