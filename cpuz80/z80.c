/* The Z80. An opcode is taken apart as 2 bits of `group`, 3 of `y` and 3 of `z`. A fetch takes 4
 * clocks and any other access to memory 3; `idle` adds what an instruction takes beyond those. */
#include <beamtick/z80.h>

enum { CARRY = 0x01, SUBTRACT = 0x02, PARITY = 0x04, HALF = 0x10, ZERO = 0x40, SIGN = 0x80 };
enum { OVERFLOWED = PARITY, SIGN_ZERO_PARITY = SIGN | ZERO | PARITY };
enum { ADD, ADC, SUB, SBC, AND, XOR, OR, CP };
enum { BC, DE, HL, SP_OR_AF };
enum { IN_MEMORY = 6, PREFIX_IX = 0xDD, PREFIX_IY = 0xFD, OPEN_BUS = 0xFF, PORT_CLOCKS = 4 };

/* The CPU during one call of bt_z80_run. */
typedef struct {
    bt_z80 cpu;
    bt_z80_bus bus;
    unsigned h;     /* Z80_H, or the index register that stands in for it in this instruction */
    uint16_t began; /* the address of the opcode */
    bool spins;     /* the instruction has changed nothing, and is also the next */
} core;

#define REGISTER(number) (c->cpu.registers[number])
#define A REGISTER(Z80_A)
#define F REGISTER(Z80_F)

/* ---- The bus ---- */

static inline void idle(core *c, unsigned clocks)
{
    c->cpu.clock += clocks;
}

static inline uint8_t load(core *c, unsigned address)
{
    address &= UINT16_MAX;
    idle(c, 3);
    return address < c->bus.ram_bytes ? c->bus.ram[address]
                                      : c->bus.read(c->bus.context, c->cpu.clock, address);
}

static inline void store(core *c, unsigned address, unsigned value)
{
    address &= UINT16_MAX;
    idle(c, 3);
    if (address < c->bus.ram_bytes)
        c->bus.ram[address] = (uint8_t)value;
    else
        c->bus.write(c->bus.context, c->cpu.clock, address, (uint8_t)value);
}

static uint16_t load_word(core *c, unsigned address)
{
    unsigned low = load(c, address);
    return (uint16_t)(low | (unsigned)load(c, address + 1) << 8);
}

static void store_word(core *c, unsigned address, unsigned value)
{
    store(c, address, value);
    store(c, address + 1, value >> 8);
}

static inline uint8_t next_byte(core *c)
{
    return load(c, c->cpu.pc++);
}

static uint16_t next_word(core *c)
{
    c->cpu.pc += 2;
    return load_word(c, c->cpu.pc - 2U);
}

/* R counts in its low seven bits. */
static inline void refresh(core *c, uint64_t times)
{
    c->cpu.r = (uint8_t)((c->cpu.r & 0x80) | ((c->cpu.r + times) & 0x7F));
}

static inline uint8_t fetch(core *c)
{
    refresh(c, 1);
    idle(c, 1);
    return next_byte(c);
}

static void push(core *c, unsigned value)
{
    idle(c, 1);
    store(c, --c->cpu.sp, value >> 8);
    store(c, --c->cpu.sp, value);
}

static uint16_t pop(core *c)
{
    c->cpu.sp += 2;
    return load_word(c, c->cpu.sp - 2U);
}

/* ---- Operands ---- */

static inline uint16_t pair(const core *c, unsigned number)
{
    unsigned high = number == HL ? c->h : 2 * number;
    return number == SP_OR_AF ? c->cpu.sp : (uint16_t)(REGISTER(high) << 8 | REGISTER(high + 1));
}

static inline void set_pair(core *c, unsigned number, unsigned value)
{
    unsigned high = number == HL ? c->h : 2 * number;
    if (number == SP_OR_AF) {
        c->cpu.sp = (uint16_t)value;
    } else {
        REGISTER(high) = (uint8_t)(value >> 8);
        REGISTER(high + 1) = (uint8_t)value;
    }
}

static unsigned displaced(unsigned address, unsigned displacement)
{
    return (address + (displacement ^ 0x80) - 0x80) & UINT16_MAX;
}

/* (HL), or (IX+d), which takes `adding_clocks` more. Beside it, H and L are themselves again. */
static unsigned memory_address(core *c, unsigned adding_clocks)
{
    unsigned address = pair(c, HL);
    if (c->h == Z80_H)
        return address;
    c->h = Z80_H;
    idle(c, adding_clocks);
    return displaced(address, next_byte(c));
}

static inline uint8_t *register_of(core *c, unsigned number)
{
    return &REGISTER(number / 2 == HL ? c->h + number % 2 : number);
}

static inline uint8_t operand(core *c, unsigned number)
{
    return number == IN_MEMORY ? load(c, memory_address(c, 5)) : *register_of(c, number);
}

static void swap(uint8_t *these, uint8_t *those, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        uint8_t kept = these[i];
        these[i] = those[i];
        those[i] = kept;
    }
}

/* ---- Arithmetic ---- */

static inline void set_flags(core *c, unsigned kept, unsigned flags)
{
    F = (uint8_t)((F & kept) | (flags & ~kept));
}

static inline unsigned sign_zero(unsigned byte)
{
    return (byte & SIGN) | (byte ? 0 : ZERO);
}

static inline unsigned sign_zero_parity(unsigned byte)
{
    enum { EVEN_NIBBLES = 0x9669 };
    return sign_zero(byte) | (EVEN_NIBBLES >> ((byte ^ byte >> 4) & 0xF) & 1) * PARITY;
}

/* ADD, ADC, SUB, SBC or CP in 8 or 16 bits. The flags in `kept` stay as they are. */
static inline unsigned sum(core *c, unsigned operation, unsigned a, unsigned b, unsigned bits,
                           unsigned kept)
{
    unsigned carry = operation == ADC || operation == SBC ? F & CARRY : 0;
    unsigned whole = operation >= SUB ? a - b - carry : a + b + carry;
    unsigned result = whole & ((1U << bits) - 1);
    unsigned carries = (a ^ b ^ whole) >> (bits - 8); /* into each bit of the top byte, and out */
    set_flags(c, kept,
              (result >> (bits - 8) & SIGN) | (result ? 0 : ZERO) | (carries & HALF) |
                  ((carries >> 7 ^ carries >> 8) & 1) * OVERFLOWED |
                  (operation >= SUB ? SUBTRACT : 0) | (carries >> 8 & CARRY));
    return result;
}

static void accumulate(core *c, unsigned operation, uint8_t value)
{
    if (operation == CP) {
        sum(c, CP, A, value, 8, 0);
    } else if (operation < AND) {
        A = (uint8_t)sum(c, operation, A, value, 8, 0);
    } else {
        A = (uint8_t)(operation == AND ? A & value : operation == XOR ? A ^ value : A | value);
        set_flags(c, 0, sign_zero_parity(A) | (operation == AND ? HALF : 0));
    }
}

/* RLC, RRC, RL, RR, SLA, SRA, SLL and SRL. */
static uint8_t shift(core *c, unsigned kind, unsigned value, unsigned kept)
{
    bool right = kind % 2;
    unsigned out = right ? value & 1 : value >> 7;
    unsigned in[] = {out, out, F & CARRY, F & CARRY, 0, value >> 7, 1, 0};
    uint8_t result = (uint8_t)(right ? value >> 1 | in[kind] << 7 : value << 1 | in[kind]);
    set_flags(c, kept, sign_zero_parity(result) | out);
    return result;
}

static void adjust_decimal(core *c)
{
    bool carry = (F & CARRY) || A > 0x99;
    unsigned correction = ((F & HALF) || (A & 0xF) > 9 ? 0x06U : 0) | (carry ? 0x60U : 0);
    uint8_t result = (uint8_t)(F & SUBTRACT ? A - correction : A + correction);
    set_flags(c, SUBTRACT, sign_zero_parity(result) | ((A ^ result) & HALF) | carry);
    A = result;
}

/* ---- Jumps ---- */

/* NZ, Z, NC, C, PO, PE, P and M. */
static bool holds(const core *c, unsigned condition)
{
    static const uint8_t flags[] = {ZERO, CARRY, PARITY, SIGN};
    return ((F & flags[condition / 2]) != 0) == condition % 2;
}

static void jump_if(core *c, bool taken, unsigned target)
{
    c->spins = taken && target == c->began && c->h == Z80_H;
    if (taken)
        c->cpu.pc = (uint16_t)target;
}

static void branch_if(core *c, bool taken)
{
    unsigned displacement = next_byte(c);
    idle(c, taken ? 5 : 0);
    jump_if(c, taken, displaced(c->cpu.pc, displacement));
}

static void call_if(core *c, bool taken, unsigned target)
{
    if (taken) {
        push(c, c->cpu.pc);
        c->cpu.pc = (uint16_t)target;
    }
}

/* ---- After $CB: shifts, BIT, RES and SET ---- */

static void run_bits(core *c)
{
    enum { SHIFT, BIT, RES, SET };
    bool indexed = c->h != Z80_H;
    unsigned address = memory_address(c, 2);
    unsigned opcode = indexed ? next_byte(c) : fetch(c);
    unsigned group = opcode >> 6, y = opcode >> 3 & 7, z = opcode & 7;
    bool in_memory = indexed || z == IN_MEMORY;
    unsigned value = in_memory ? load(c, address) : REGISTER(z);
    idle(c, in_memory);
    if (group == BIT) {
        set_flags(c, CARRY, sign_zero_parity(value & 1U << y) | HALF);
        return;
    }
    value = group == SHIFT ? shift(c, y, value, 0)
            : group == SET ? value | 1U << y
                           : value & ~(1U << y);
    if (in_memory)
        store(c, address, value);
    if (z != IN_MEMORY)
        REGISTER(z) = (uint8_t)value;
}

/* ---- After $ED ---- */

/* LDI, CPI, INI and OUTI, and their forms that go down or repeat. */
static void run_block(core *c, unsigned kind, bool down, bool repeats)
{
    enum { LOAD, COMPARE, INPUT };
    unsigned step = down ? UINT16_MAX : 1;
    unsigned address = pair(c, HL);
    set_pair(c, HL, address + step);
    bool more;
    if (kind >= INPUT) {
        idle(c, 1 + PORT_CLOCKS);
        if (kind == INPUT)
            store(c, address, OPEN_BUS);
        else
            load(c, address);
        more = --REGISTER(Z80_B);
        set_flags(c, CARRY, sign_zero(REGISTER(Z80_B)) | SUBTRACT);
    } else {
        set_pair(c, BC, pair(c, BC) - 1U);
        more = pair(c, BC);
        set_flags(c, SIGN | ZERO | CARRY, more ? PARITY : 0);
        if (kind == LOAD) {
            store(c, pair(c, DE), load(c, address));
            set_pair(c, DE, pair(c, DE) + step);
        } else {
            more &= sum(c, CP, A, load(c, address), 8, CARRY | PARITY) != 0;
        }
        idle(c, kind == LOAD ? 2 : 5);
    }
    if (repeats && more) {
        idle(c, 5);
        c->cpu.pc -= 2;
    }
}

static void rotate_digits(core *c, bool left)
{
    unsigned value = load(c, pair(c, HL));
    unsigned digit = A & 0xFU;
    idle(c, 4);
    store(c, pair(c, HL), left ? value << 4 | digit : digit << 4 | value >> 4);
    A = (uint8_t)((A & 0xF0U) | (left ? value >> 4 : value & 0xF));
    set_flags(c, CARRY, sign_zero_parity(A));
}

static void move_i_or_r(core *c, uint8_t *special, bool to_a)
{
    idle(c, 1);
    if (to_a) {
        A = *special;
        set_flags(c, CARRY, sign_zero(A) | (c->cpu.iff2 ? PARITY : 0));
    } else {
        *special = A;
    }
}

static void run_extended(core *c)
{
    unsigned opcode = fetch(c);
    unsigned group = opcode >> 6, y = opcode >> 3 & 7, z = opcode & 7;
    c->h = Z80_H;
    if (group == 2 && y >= 4 && z < 4)
        run_block(c, z, y & 1, y & 2);
    if (group != 1)
        return;
    switch (z) {
    case 0: /* IN r,(C) */
        idle(c, PORT_CLOCKS);
        set_flags(c, CARRY, sign_zero_parity(OPEN_BUS));
        if (y != IN_MEMORY)
            REGISTER(y) = OPEN_BUS;
        break;
    case 1: /* OUT (C),r */
        idle(c, PORT_CLOCKS);
        break;
    case 2: /* SBC HL,rr; ADC HL,rr */
        idle(c, 7);
        set_pair(c, HL, sum(c, y % 2 ? ADC : SBC, pair(c, HL), pair(c, y / 2), 16, 0));
        break;
    case 3: /* LD (nn),rr; LD rr,(nn) */
        if (y % 2)
            set_pair(c, y / 2, load_word(c, next_word(c)));
        else
            store_word(c, next_word(c), pair(c, y / 2));
        break;
    case 4: /* NEG */
        A = (uint8_t)sum(c, SUB, 0, A, 8, 0);
        break;
    case 5: /* RETN; RETI */
        c->cpu.iff1 = c->cpu.iff2;
        c->cpu.pc = pop(c);
        break;
    case 6: /* IM */
        c->cpu.mode = (uint8_t)(y % 4 ? y % 4 - 1 : 0);
        break;
    default: /* LD I,A; LD R,A; LD A,I; LD A,R; RRD; RLD */
        if (y < 4)
            move_i_or_r(c, y % 2 ? &c->cpu.r : &c->cpu.i, y & 2);
        else if (y < 6)
            rotate_digits(c, y % 2);
    }
}

/* ---- Without those prefixes ---- */

/* NOP, EX AF,AF', DJNZ, JR, and JR on four conditions. */
static void run_relative(core *c, unsigned y)
{
    if (y == 1) {
        swap(&F, &c->cpu.alternates[Z80_F], 2);
    } else if (y == 2) {
        idle(c, 1);
        branch_if(c, --REGISTER(Z80_B));
        c->spins = false;
    } else if (y) {
        branch_if(c, y == 3 || holds(c, y - 4));
    }
}

/* LD between A and (BC) or (DE), between HL and (nn), and between A and (nn). */
static void run_indirect(core *c, unsigned number, bool loads)
{
    unsigned address = number < HL ? pair(c, number) : next_word(c);
    if (number == HL && loads)
        set_pair(c, HL, load_word(c, address));
    else if (number == HL)
        store_word(c, address, pair(c, HL));
    else if (loads)
        A = load(c, address);
    else
        store(c, address, A);
}

static void count(core *c, unsigned number, unsigned operation)
{
    if (number == IN_MEMORY) {
        unsigned address = memory_address(c, 5);
        idle(c, 1);
        store(c, address, sum(c, operation, load(c, address), 1, 8, CARRY));
    } else {
        uint8_t *value = register_of(c, number);
        *value = (uint8_t)sum(c, operation, *value, 1, 8, CARRY);
    }
}

static void run_on_accumulator(core *c, unsigned y)
{
    enum { DAA = 4, CPL, SCF, CCF };
    if (y < DAA) {
        A = shift(c, y, A, SIGN_ZERO_PARITY);
    } else if (y == DAA) {
        adjust_decimal(c);
    } else if (y == CPL) {
        A = (uint8_t)~A;
        F |= HALF | SUBTRACT;
    } else {
        set_flags(c, SIGN_ZERO_PARITY, y == CCF && (F & CARRY) ? HALF : CARRY);
    }
}

static void run_first_group(core *c, unsigned y, unsigned z)
{
    switch (z) {
    case 0:
        run_relative(c, y);
        break;
    case 1: /* LD rr,nn; ADD HL,rr */
        if (y % 2) {
            idle(c, 7);
            set_pair(c, HL, sum(c, ADD, pair(c, HL), pair(c, y / 2), 16, SIGN_ZERO_PARITY));
        } else {
            set_pair(c, y / 2, next_word(c));
        }
        break;
    case 2:
        run_indirect(c, y / 2, y % 2);
        break;
    case 3: /* INC rr; DEC rr */
        idle(c, 2);
        set_pair(c, y / 2, pair(c, y / 2) + (y % 2 ? UINT16_MAX : 1U));
        break;
    case 4: /* INC r */
    case 5: /* DEC r */
        count(c, y, z == 4 ? ADD : SUB);
        break;
    case 6: /* LD r,n */
        if (y == IN_MEMORY) {
            unsigned address = memory_address(c, 2);
            store(c, address, next_byte(c));
        } else {
            *register_of(c, y) = next_byte(c);
        }
        break;
    default:
        run_on_accumulator(c, y);
    }
}

/* LD r,r', with HALT in the place of LD (HL),(HL). */
static void run_move(core *c, unsigned to, unsigned from)
{
    if (to != IN_MEMORY) {
        uint8_t value = operand(c, from);
        *register_of(c, to) = value;
    } else if (from != IN_MEMORY) {
        store(c, memory_address(c, 5), REGISTER(from));
    } else {
        c->cpu.halted = true;
    }
}

static void exchange_with_stack(core *c)
{
    unsigned value = pop(c);
    push(c, pair(c, HL));
    idle(c, 2);
    set_pair(c, HL, value);
}

static void pop_af(core *c)
{
    F = load(c, c->cpu.sp++);
    A = load(c, c->cpu.sp++);
}

/* The opcodes from $C0 up that belong to no row of their own. */
static void run_single(core *c, unsigned opcode)
{
    switch (opcode) {
    case 0xC3: /* JP nn */
        jump_if(c, true, next_word(c));
        break;
    case 0xC9: /* RET */
        c->cpu.pc = pop(c);
        break;
    case 0xCB:
        run_bits(c);
        break;
    case 0xCD: /* CALL nn */
        call_if(c, true, next_word(c));
        break;
    case 0xD3: /* OUT (n),A */
    case 0xDB: /* IN A,(n) */
        next_byte(c);
        idle(c, PORT_CLOCKS);
        A = opcode == 0xDB ? OPEN_BUS : A;
        break;
    case 0xD9: /* EXX */
        swap(c->cpu.registers, c->cpu.alternates, Z80_F);
        break;
    case 0xE3: /* EX (SP),HL */
        exchange_with_stack(c);
        break;
    case 0xE9: /* JP (HL) */
        jump_if(c, true, pair(c, HL));
        break;
    case 0xEB: /* EX DE,HL */
        swap(&REGISTER(Z80_D), &REGISTER(Z80_H), 2);
        break;
    case 0xED:
        run_extended(c);
        break;
    case 0xF3: /* DI */
    case 0xFB: /* EI */
        c->cpu.iff1 = c->cpu.iff2 = c->cpu.just_enabled = opcode == 0xFB;
        break;
    case 0xF9: /* LD SP,HL */
        idle(c, 2);
        c->cpu.sp = pair(c, HL);
        break;
    default: /* PREFIX_IX or PREFIX_IY */
        c->cpu.prefix = (uint8_t)opcode;
    }
}

static void run_last_group(core *c, unsigned opcode, unsigned y, unsigned z)
{
    if (z == 0) { /* RET cc */
        idle(c, 1);
        if (holds(c, y))
            c->cpu.pc = pop(c);
    } else if (z == 2) { /* JP cc,nn */
        jump_if(c, holds(c, y), next_word(c));
    } else if (z == 4) { /* CALL cc,nn */
        call_if(c, holds(c, y), next_word(c));
    } else if (z == 6) {
        accumulate(c, y, next_byte(c));
    } else if (z == 7) { /* RST */
        call_if(c, true, 8 * y);
    } else if (z == 3 || y % 2) {
        run_single(c, opcode);
    } else if (z == 5) {
        push(c, y / 2 == SP_OR_AF ? (unsigned)A << 8 | F : pair(c, y / 2));
    } else if (y / 2 == SP_OR_AF) {
        pop_af(c);
    } else {
        set_pair(c, y / 2, pop(c));
    }
}

/* An index prefix is a step of its own, so that no row of them can hold up the host. */
static inline void step(core *c)
{
    unsigned prefix = c->cpu.prefix;
    c->h = prefix == PREFIX_IX ? Z80_IX : prefix == PREFIX_IY ? Z80_IY : Z80_H;
    c->cpu.prefix = 0;
    c->began = c->cpu.pc;
    unsigned opcode = fetch(c);
    unsigned group = opcode >> 6, y = opcode >> 3 & 7, z = opcode & 7;
    if (group == 0)
        run_first_group(c, y, z);
    else if (group == 1)
        run_move(c, y, z);
    else if (group == 2)
        accumulate(c, y, operand(c, z));
    else
        run_last_group(c, opcode, y, z);
}

/* In mode 0 the open bus is RST $38, so that is like mode 1. */
static void take_interrupt(core *c)
{
    enum { ACKNOWLEDGE_CLOCKS = 6, HANDLER = 0x38 };
    c->cpu.iff1 = c->cpu.iff2 = c->cpu.halted = false;
    refresh(c, 1);
    idle(c, ACKNOWLEDGE_CLOCKS);
    call_if(c, true, HANDLER);
    if (c->cpu.mode == 2)
        c->cpu.pc = load_word(c, (unsigned)c->cpu.i << 8 | OPEN_BUS);
}

/* Repeats at once a step of `clocks` that changes nothing but R. */
static void spin(core *c, bt_time clocks, bt_time until)
{
    uint64_t turns = (until - c->cpu.clock - 1) / clocks + 1;
    refresh(c, turns);
    c->cpu.clock += turns * clocks;
}

void bt_z80_run(bt_z80 *cpu, const bt_z80_bus *bus, bt_time until, bool interrupt)
{
    core running = {.cpu = *cpu, .bus = *bus};
    core *c = &running;
    while (c->cpu.clock < until) {
        bt_time start = c->cpu.clock;
        bool wanted = interrupt && c->cpu.iff1;
        bool deferred = c->cpu.just_enabled || c->cpu.prefix;
        c->cpu.just_enabled = c->spins = false;
        if (wanted && (!deferred || c->cpu.halted))
            take_interrupt(c);
        else if (c->cpu.halted)
            spin(c, 4, until);
        else
            step(c);
        if (c->spins && !wanted && c->cpu.clock < until)
            spin(c, c->cpu.clock - start, until);
    }
    *cpu = c->cpu;
}

void bt_z80_reset(bt_z80 *cpu)
{
    cpu->pc = cpu->i = cpu->r = cpu->mode = cpu->prefix = 0;
    cpu->iff1 = cpu->iff2 = cpu->just_enabled = cpu->halted = false;
    cpu->sp = UINT16_MAX;
    cpu->registers[Z80_A] = cpu->registers[Z80_F] = UINT8_MAX;
}
