/* Each instruction once, as the machine cycles of Zilog's manual. M1 is the fetch of the opcode,
 * which has been made when an instruction's function is called; prefixes are not counted.
 *
 * A function returns true when the instruction has ended. If the deadline comes first, it notes
 * how many cycles are done and returns false. It is then called again, and skips those. So
 *
 *     M(2, cpu->data = load(cpu, address));
 *
 * expands to
 *
 *     if (now.done < 2) {
 *         if (must_pause(cpu, 2))
 *             return false;
 *         cpu->data = load(cpu, address);
 *     }
 *
 * Whatever changes the CPU must therefore stand inside an M, and whatever one cycle leaves for the
 * next must be in the CPU, never in a local variable.
 */
#ifndef BT_Z80_INSTRUCTIONS_H
#define BT_Z80_INSTRUCTIONS_H

#include "alu.h"
#include "cycles.h"

/* The instruction in hand. For the common case these are constants, and compile to nothing. */
typedef struct {
    uint8_t opcode;
    uint8_t done;  /* machine cycles that an earlier call has carried out */
    uint8_t h;     /* REG_H, or the index register that a prefix has put in HL's place */
    uint8_t q;     /* bt_z80.q as the last instruction left it */
    bool is_entry; /* the instruction comes from an interrupting device, in mode 0 */
} progress;

INLINE bool must_pause(bt_z80 *cpu, unsigned cycle)
{
    if (cycle == 1 || LIKELY(cpu->clock < cpu->deadline))
        return false;
    cpu->step = (uint8_t)(cycle - 1);
    return true;
}

#define INSTRUCTION(name) INLINE bool name(bt_z80 *cpu, progress now)

#define M(cycle, ...) \
    do { \
        if (now.done < (cycle)) { \
            if (must_pause(cpu, cycle)) \
                return false; \
            __VA_ARGS__; \
        } \
    } while (0)

#define A (cpu->registers[REG_A])
#define B (cpu->registers[REG_B])
#define BC pair_at(cpu, REG_B)
#define HL pair_at(cpu, now.h)
#define Y y_of(now.opcode)
#define Z z_of(now.opcode)

/* ---- Operands ---- */

/* A register by its number in an opcode. After an index prefix, H and L are the index's halves. */
INLINE uint8_t *named(bt_z80 *cpu, progress now, unsigned number)
{
    return &cpu->registers[number / 2 == PAIR_HL ? now.h + number % 2 : number];
}

/* BC, DE, HL or SP, as the opcode says. */
INLINE uint16_t named_pair(const bt_z80 *cpu, progress now)
{
    unsigned pair = pair_of(now.opcode);
    return pair == PAIR_SP_OR_AF ? cpu->sp : pair_at(cpu, pair == PAIR_HL ? now.h : 2 * pair);
}

INLINE void set_named_pair(bt_z80 *cpu, progress now, unsigned value)
{
    unsigned pair = pair_of(now.opcode);
    if (pair == PAIR_SP_OR_AF)
        cpu->sp = (uint16_t)value;
    else
        set_pair_at(cpu, pair == PAIR_HL ? now.h : 2 * pair, value);
}

/* A half of BC, DE, HL or AF, as the opcode of a PUSH or POP says. */
INLINE uint8_t *stacked_half(bt_z80 *cpu, progress now, bool is_high)
{
    unsigned pair = pair_of(now.opcode);
    if (pair == PAIR_SP_OR_AF)
        return &cpu->registers[is_high ? REG_A : REG_F];
    return named(cpu, now, 2 * pair + !is_high);
}

/* In a row of opcodes that come in twos, such as INC BC and DEC BC: whether this is the second. */
INLINE bool is_second(progress now)
{
    return Y % 2;
}

INLINE uint8_t next_byte(bt_z80 *cpu, progress now)
{
    if (now.is_entry)
        return call_host(cpu, BT_Z80_ACKNOWLEDGE, MEMORY_CLOCKS, cpu->pc, OPEN_BUS);
    return load(cpu, cpu->pc++);
}

/* M2 and M3: the address nn, into WZ. */
INSTRUCTION(read_address)
{
    M(2, cpu->data = next_byte(cpu, now));
    M(3, cpu->wz = word_of(next_byte(cpu, now), cpu->data));
    return true;
}

INLINE bool is_indexed(progress now)
{
    return now.h != REG_H;
}

/* M2 and M3 of an instruction on (IX+d), which leave that address in WZ. (HL) needs neither. */
INSTRUCTION(find_operand)
{
    if (is_indexed(now)) {
        M(2, cpu->wz = displaced(HL, next_byte(cpu, now)));
        M(3, idle(cpu, 5));
    }
    return true;
}

INLINE uint16_t operand_address(const bt_z80 *cpu, progress now)
{
    return is_indexed(now) ? cpu->wz : HL;
}

/* The number of the machine cycle that first reaches (HL) or (IX+d). */
INLINE unsigned operand_cycle(progress now)
{
    return is_indexed(now) ? 4 : 2;
}

/* ---- Loads of 8 bits. Beside (IX+d), H and L are themselves ---- */

INSTRUCTION(ld_r_r)
{
    M(1, *named(cpu, now, Y) = *named(cpu, now, Z));
    return true;
}

INSTRUCTION(ld_r_n)
{
    M(2, *named(cpu, now, Y) = next_byte(cpu, now));
    return true;
}

INSTRUCTION(ld_r_memory)
{
    if (!find_operand(cpu, now))
        return false;
    M(operand_cycle(now), cpu->registers[Y] = load(cpu, operand_address(cpu, now)));
    return true;
}

INSTRUCTION(ld_memory_r)
{
    if (!find_operand(cpu, now))
        return false;
    M(operand_cycle(now), store(cpu, operand_address(cpu, now), cpu->registers[Z]));
    return true;
}

INSTRUCTION(ld_memory_n)
{
    if (is_indexed(now)) {
        M(2, cpu->wz = displaced(HL, next_byte(cpu, now)));
        M(3, {
            cpu->data = next_byte(cpu, now);
            idle(cpu, 2);
        });
        M(4, store(cpu, cpu->wz, cpu->data));
    } else {
        M(2, cpu->data = next_byte(cpu, now));
        M(3, store(cpu, HL, cpu->data));
    }
    return true;
}

/* The cycle of LD (rr),A or LD (nn),A, or of their opposites. */
INLINE void move_a(bt_z80 *cpu, progress now, uint16_t address)
{
    if (is_second(now)) {
        A = load(cpu, address);
        cpu->wz = (uint16_t)(address + 1);
    } else {
        store(cpu, address, A);
        cpu->wz = word_of(A, address + 1U);
    }
}

INSTRUCTION(ld_a_indirect)
{
    M(2, move_a(cpu, now, named_pair(cpu, now)));
    return true;
}

INSTRUCTION(ld_a_direct)
{
    if (!read_address(cpu, now))
        return false;
    M(4, move_a(cpu, now, cpu->wz));
    return true;
}

INSTRUCTION(ld_ir_a)
{
    M(1, {
        idle(cpu, 1);
        *(is_second(now) ? &cpu->r : &cpu->i) = A;
    });
    return true;
}

INSTRUCTION(ld_a_ir)
{
    M(1, {
        idle(cpu, 1);
        A = is_second(now) ? cpu->r : cpu->i;
        set_flags(cpu, FLAG_C, flags_for(A) | (cpu->iff2 ? FLAG_PV : 0));
        cpu->just_read_iff2 = true;
    });
    return true;
}

/* ---- Loads of 16 bits, and exchanges ---- */

INSTRUCTION(ld_rr_nn)
{
    M(2, cpu->data = next_byte(cpu, now));
    M(3, set_named_pair(cpu, now, word_of(next_byte(cpu, now), cpu->data)));
    return true;
}

INSTRUCTION(ld_rr_direct)
{
    if (!read_address(cpu, now))
        return false;
    M(4, cpu->data = load(cpu, cpu->wz++));
    M(5, set_named_pair(cpu, now, word_of(load(cpu, cpu->wz), cpu->data)));
    return true;
}

INSTRUCTION(ld_direct_rr)
{
    if (!read_address(cpu, now))
        return false;
    M(4, store(cpu, cpu->wz++, named_pair(cpu, now)));
    M(5, store(cpu, cpu->wz, named_pair(cpu, now) >> 8));
    return true;
}

INSTRUCTION(ld_sp_hl)
{
    M(1, {
        idle(cpu, 2);
        cpu->sp = HL;
    });
    return true;
}

INSTRUCTION(push)
{
    M(1, idle(cpu, 1));
    M(2, store(cpu, --cpu->sp, *stacked_half(cpu, now, true)));
    M(3, store(cpu, --cpu->sp, *stacked_half(cpu, now, false)));
    return true;
}

INSTRUCTION(pop)
{
    M(2, *stacked_half(cpu, now, false) = load(cpu, cpu->sp++));
    M(3, *stacked_half(cpu, now, true) = load(cpu, cpu->sp++));
    return true;
}

INLINE void swap_bytes(uint8_t *these, uint8_t *those, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        uint8_t kept = these[i];
        these[i] = those[i];
        those[i] = kept;
    }
}

INSTRUCTION(ex_af)
{
    M(1, swap_bytes(&cpu->registers[REG_F], &cpu->alternates[REG_F], 2));
    return true;
}

INSTRUCTION(exx)
{
    M(1, swap_bytes(cpu->registers, cpu->alternates, REG_F));
    return true;
}

INSTRUCTION(ex_de_hl)
{
    M(1, swap_bytes(&cpu->registers[REG_D], &cpu->registers[REG_H], 2));
    return true;
}

INSTRUCTION(ex_stack_hl)
{
    M(2, cpu->data = load(cpu, cpu->sp));
    M(3, {
        cpu->wz = word_of(load(cpu, cpu->sp + 1U), cpu->data);
        idle(cpu, 1);
    });
    M(4, store(cpu, cpu->sp + 1U, HL >> 8));
    M(5, {
        store(cpu, cpu->sp, HL);
        idle(cpu, 2);
        set_pair_at(cpu, now.h, cpu->wz);
    });
    return true;
}

/* ---- Arithmetic ---- */

INSTRUCTION(alu_r)
{
    M(1, accumulate(cpu, Y, *named(cpu, now, Z)));
    return true;
}

INSTRUCTION(alu_n)
{
    M(2, accumulate(cpu, Y, next_byte(cpu, now)));
    return true;
}

INSTRUCTION(alu_memory)
{
    if (!find_operand(cpu, now))
        return false;
    M(operand_cycle(now), accumulate(cpu, Y, load(cpu, operand_address(cpu, now))));
    return true;
}

INSTRUCTION(inc_dec_r)
{
    M(1, *named(cpu, now, Y) = counted(cpu, Z % 2, *named(cpu, now, Y)));
    return true;
}

INSTRUCTION(inc_dec_memory)
{
    if (!find_operand(cpu, now))
        return false;
    M(operand_cycle(now), {
        cpu->data = load(cpu, operand_address(cpu, now));
        idle(cpu, 1);
    });
    M(operand_cycle(now) + 1,
      store(cpu, operand_address(cpu, now), counted(cpu, Z % 2, cpu->data)));
    return true;
}

INSTRUCTION(inc_dec_rr)
{
    M(1, {
        idle(cpu, 2);
        set_named_pair(cpu, now, named_pair(cpu, now) + (is_second(now) ? ~0U : 1U));
    });
    return true;
}

INLINE bool sum_into_hl(bt_z80 *cpu, progress now, unsigned operation, unsigned kept)
{
    M(2, {
        idle(cpu, 4);
        cpu->wz = (uint16_t)(HL + 1);
    });
    M(3, {
        idle(cpu, 3);
        set_pair_at(cpu, now.h, sum(cpu, operation, HL, named_pair(cpu, now), 16, kept));
    });
    return true;
}

INSTRUCTION(add_hl)
{
    return sum_into_hl(cpu, now, ALU_ADD, FLAGS_SZP);
}

INSTRUCTION(sbc_adc_hl)
{
    return sum_into_hl(cpu, now, is_second(now) ? ALU_ADC : ALU_SBC, 0);
}

INSTRUCTION(daa)
{
    M(1, A = decimal_adjusted(cpu, A));
    return true;
}

INSTRUCTION(cpl)
{
    M(1, {
        A = (uint8_t)~A;
        set_flags(cpu, FLAGS_SZP | FLAG_C, FLAG_H | FLAG_N | (A & FLAGS_XY));
    });
    return true;
}

INSTRUCTION(neg)
{
    M(1, A = (uint8_t)sum(cpu, ALU_SUB, 0, A, 8, 0));
    return true;
}

/* X and Y come from A, ORed with their old values unless the last instruction worked out flags. */
INSTRUCTION(scf_ccf)
{
    unsigned xy = ((now.q ^ flags_of(cpu)) | A) & FLAGS_XY;
    bool clears = is_second(now) && flags_of(cpu) & FLAG_C;
    M(1, set_flags(cpu, FLAGS_SZP, xy | (clears ? FLAG_H : FLAG_C)));
    return true;
}

/* ---- Shifts and bits ---- */

INSTRUCTION(rotate_a)
{
    M(1, A = shifted(cpu, Y, A, FLAGS_SZP));
    return true;
}

INSTRUCTION(rrd_rld)
{
    bool left = is_second(now);
    M(2, {
        cpu->data = load(cpu, HL);
        cpu->wz = (uint16_t)(HL + 1);
    });
    M(3, idle(cpu, 4));
    M(4, {
        unsigned value = cpu->data;
        store(cpu, HL, left ? value << 4 | (A & 0xFU) : (unsigned)A << 4 | value >> 4);
        A = (uint8_t)((A & 0xF0U) | (left ? value >> 4 : value & 0xF));
        set_flags(cpu, FLAG_C, logic_flags(A));
    });
    return true;
}

INSTRUCTION(bits_r)
{
    uint8_t *value = &cpu->registers[Z];
    M(1, *value = operate_on_bits(cpu, now.opcode, *value, *value));
    return true;
}

/* BIT shows WZ's high byte in X and Y. After an index prefix, the others also copy their result to
 * the register that the opcode names. */
INLINE bool bits_in_memory(bt_z80 *cpu, progress now, unsigned opcode)
{
    M(operand_cycle(now), {
        uint8_t value = load(cpu, operand_address(cpu, now));
        idle(cpu, 1);
        cpu->data = operate_on_bits(cpu, opcode, value, cpu->wz >> 8);
    });
    if (opcode >> 6 == BITS_TEST)
        return true;
    M(operand_cycle(now) + 1, {
        store(cpu, operand_address(cpu, now), cpu->data);
        if (z_of(opcode) != IN_MEMORY)
            cpu->registers[z_of(opcode)] = cpu->data;
    });
    return true;
}

INSTRUCTION(bits_memory)
{
    return bits_in_memory(cpu, now, now.opcode);
}

/* ---- Prefixes ---- */

/* A prefix never ends an instruction, so no interrupt comes between it and the next fetch. It
 * leaves Q alone, as in the cases dd 37 and dd 3f of SingleStepTests. */
INSTRUCTION(take_prefix)
{
    cpu->prefix = now.opcode;
    cpu->q = now.q;
    cpu->step = 0;
    return false;
}

/* After an index prefix, $CB is followed by d, and then by the opcode as a plain operand. */
INSTRUCTION(take_bits_prefix)
{
    if (!is_indexed(now))
        return take_prefix(cpu, now);
    M(2, cpu->wz = displaced(HL, next_byte(cpu, now)));
    M(3, {
        cpu->operand = next_byte(cpu, now);
        idle(cpu, 2);
    });
    return bits_in_memory(cpu, now, cpu->operand);
}

/* ---- Jumps ---- */

static OUT_OF_LINE void skip_turns(bt_z80 *cpu, unsigned bytes, unsigned clocks)
{
    const uint8_t *const *pages = cpu->map->read;
    if (cpu->clock >= cpu->deadline || !pages[cpu->pc / BT_Z80_PAGE_BYTES] ||
        !pages[(uint16_t)(cpu->pc + bytes - 1) / BT_Z80_PAGE_BYTES])
        return;
    uint64_t turns = (cpu->deadline - cpu->clock) / clocks;
    count_refreshes(cpu, turns);
    cpu->clock += turns * clocks;
}

/* A jump to itself changes nothing but R, so all its turns up to the deadline are made at once.
 * One that has paused is not trusted, since the host may have written over it meanwhile. */
INLINE void jump(bt_z80 *cpu, progress now, uint16_t target, unsigned bytes, unsigned clocks)
{
    bool is_to_itself = (uint16_t)(target + bytes) == cpu->pc;
    cpu->pc = target;
    if (UNLIKELY(is_to_itself) && !now.done && !is_indexed(now) && !now.is_entry)
        skip_turns(cpu, bytes, clocks);
}

INSTRUCTION(jp)
{
    if (!read_address(cpu, now))
        return false;
    jump(cpu, now, cpu->wz, 3, 10);
    return true;
}

INSTRUCTION(jp_if)
{
    return condition_holds(cpu, Y) ? jp(cpu, now) : read_address(cpu, now);
}

INSTRUCTION(jp_hl)
{
    M(1, jump(cpu, now, HL, 1, 4));
    return true;
}

INSTRUCTION(jr)
{
    M(2, cpu->data = next_byte(cpu, now));
    M(3, {
        idle(cpu, 5);
        cpu->wz = displaced(cpu->pc, cpu->data);
        jump(cpu, now, cpu->wz, 2, 12);
    });
    return true;
}

INSTRUCTION(jr_if)
{
    if (condition_holds(cpu, Y % 4))
        return jr(cpu, now);
    M(2, next_byte(cpu, now));
    return true;
}

INSTRUCTION(djnz)
{
    M(1, {
        idle(cpu, 1);
        B--;
    });
    M(2, cpu->data = next_byte(cpu, now));
    if (B) {
        M(3, {
            idle(cpu, 5);
            cpu->pc = cpu->wz = displaced(cpu->pc, cpu->data);
        });
    }
    return true;
}

/* Two cycles, from number `first`: pushes PC, and goes on at WZ. */
INLINE bool call_wz(bt_z80 *cpu, progress now, unsigned first)
{
    M(first, store(cpu, --cpu->sp, cpu->pc >> 8));
    M(first + 1, {
        store(cpu, --cpu->sp, cpu->pc);
        cpu->pc = cpu->wz;
    });
    return true;
}

INSTRUCTION(call)
{
    M(2, cpu->data = next_byte(cpu, now));
    M(3, {
        cpu->wz = word_of(next_byte(cpu, now), cpu->data);
        idle(cpu, 1);
    });
    return call_wz(cpu, now, 4);
}

INSTRUCTION(call_if)
{
    return condition_holds(cpu, Y) ? call(cpu, now) : read_address(cpu, now);
}

INSTRUCTION(rst)
{
    M(1, {
        idle(cpu, 1);
        cpu->wz = (uint16_t)(8 * Y);
    });
    return call_wz(cpu, now, 2);
}

INLINE void note_return(bt_z80 *cpu)
{
    cpu->has_returned = true;
    ask_for_attention(cpu);
}

/* Where no daisy chain listens for RETI, most handlers end with EI and a plain RET. */
INSTRUCTION(ret)
{
    M(2, cpu->data = load(cpu, cpu->sp++));
    M(3, {
        cpu->pc = cpu->wz = word_of(load(cpu, cpu->sp++), cpu->data);
        if (UNLIKELY(cpu->sp == (uint16_t)(cpu->frame + 2)) && cpu->has_frame) {
            cpu->has_frame = false;
            note_return(cpu);
        }
    });
    return true;
}

INSTRUCTION(ret_if)
{
    M(1, idle(cpu, 1));
    return !condition_holds(cpu, Y) || ret(cpu, now);
}

/* IFF1 is restored too late for the sample of INT at the end of this instruction. */
INSTRUCTION(retn_reti)
{
    if (!ret(cpu, now))
        return false;
    cpu->just_restored = cpu->iff2 && !cpu->iff1;
    cpu->iff1 = cpu->iff2;
    note_return(cpu);
    return true;
}

/* ---- Input and output ---- */

INSTRUCTION(in_a_n)
{
    M(2, cpu->wz = word_of(A, next_byte(cpu, now)));
    M(3, A = input(cpu, cpu->wz++));
    return true;
}

INSTRUCTION(out_n_a)
{
    M(2, cpu->wz = word_of(A, next_byte(cpu, now)));
    M(3, {
        output(cpu, cpu->wz, A);
        cpu->wz = word_of(A, cpu->wz + 1U);
    });
    return true;
}

/* IN r,(C). The opcode that would name (HL) sets the flags alone. */
INSTRUCTION(in_r_c)
{
    M(2, {
        uint8_t value = input(cpu, BC);
        cpu->wz = (uint16_t)(BC + 1);
        set_flags(cpu, FLAG_C, logic_flags(value));
        if (Y != IN_MEMORY)
            cpu->registers[Y] = value;
    });
    return true;
}

/* OUT (C),r. The opcode that would name (HL) writes 0. */
INSTRUCTION(out_c_r)
{
    M(2, {
        output(cpu, BC, Y == IN_MEMORY ? 0 : cpu->registers[Y]);
        cpu->wz = (uint16_t)(BC + 1);
    });
    return true;
}

/* ---- Blocks. Each comes in four forms: up or down, once or repeated ---- */

INLINE unsigned block_step(progress now)
{
    return is_second(now) ? ~0U : 1U;
}

/* Returns the pair's old value. */
INLINE uint16_t step_pair(bt_z80 *cpu, unsigned place, unsigned step)
{
    uint16_t old = pair_at(cpu, place);
    set_pair_at(cpu, place, old + step);
    return old;
}

/* M4 of a repeated form that has more to do: it goes back to its own prefix. X and Y then come from
 * PC's high byte, which a handler can see. */
INLINE bool repeat_block(bt_z80 *cpu, progress now, bool has_more, bool is_io)
{
    enum { REPEATS = 0x10 };
    if (!(now.opcode & REPEATS) || !has_more)
        return true;
    M(4, {
        idle(cpu, 5);
        cpu->pc -= 2;
        cpu->wz = (uint16_t)(cpu->pc + 1);
        set_flags(cpu, ~(unsigned)FLAGS_XY, cpu->pc >> 8);
        if (is_io)
            set_repeated_io_flags(cpu);
    });
    return true;
}

INSTRUCTION(block_load)
{
    M(2, cpu->data = load(cpu, step_pair(cpu, REG_H, block_step(now))));
    M(3, {
        store(cpu, step_pair(cpu, REG_D, block_step(now)), cpu->data);
        idle(cpu, 2);
        step_pair(cpu, REG_B, ~0U);
        set_flags(cpu, FLAG_S | FLAG_Z | FLAG_C,
                  (BC ? FLAG_PV : 0) | block_xy((unsigned)A + cpu->data));
    });
    return repeat_block(cpu, now, BC, false);
}

INSTRUCTION(block_compare)
{
    M(2, cpu->data = load(cpu, step_pair(cpu, REG_H, block_step(now))));
    M(3, {
        idle(cpu, 5);
        step_pair(cpu, REG_B, ~0U);
        cpu->wz = (uint16_t)(cpu->wz + block_step(now));
        unsigned difference = sum(cpu, ALU_CP, A, cpu->data, 8, FLAG_C);
        set_flags(cpu, ~(unsigned)(FLAG_PV | FLAGS_XY),
                  (BC ? FLAG_PV : 0) | block_xy(difference - !!(flags_of(cpu) & FLAG_H)));
    });
    return repeat_block(cpu, now, BC && !(flags_of(cpu) & FLAG_Z), false);
}

INSTRUCTION(block_in)
{
    M(1, idle(cpu, 1));
    M(2, {
        cpu->data = input(cpu, BC);
        cpu->wz = (uint16_t)(BC + block_step(now));
        B--;
    });
    M(3, {
        store(cpu, step_pair(cpu, REG_H, block_step(now)), cpu->data);
        set_block_io_flags(cpu, cpu->data, (uint8_t)cpu->wz);
    });
    return repeat_block(cpu, now, B, true);
}

INSTRUCTION(block_out)
{
    M(1, {
        idle(cpu, 1);
        B--;
    });
    M(2, cpu->data = load(cpu, step_pair(cpu, REG_H, block_step(now))));
    M(3, {
        output(cpu, BC, cpu->data);
        cpu->wz = (uint16_t)(BC + block_step(now));
        set_block_io_flags(cpu, cpu->data, cpu->registers[REG_L]);
    });
    return repeat_block(cpu, now, B, true);
}

/* ---- Control ---- */

INSTRUCTION(nop)
{
    M(1, idle(cpu, 0));
    return true;
}

INSTRUCTION(halt)
{
    M(1, {
        cpu->halted = true;
        ask_for_attention(cpu);
    });
    return true;
}

INSTRUCTION(di)
{
    M(1, cpu->iff1 = cpu->iff2 = false);
    return true;
}

INSTRUCTION(ei)
{
    M(1, {
        cpu->iff1 = cpu->iff2 = cpu->just_enabled = true;
        if (cpu->pins & BT_Z80_INT)
            ask_for_attention(cpu);
    });
    return true;
}

INSTRUCTION(im)
{
    M(1, cpu->mode = interrupt_mode_of(now.opcode));
    return true;
}

/* ---- Entries of interrupts. Their M1 is an acknowledge, or for NMI a fetch that is ignored.
 * Mode 0 has no entry of its own: it runs the opcode that it was given ---- */

INSTRUCTION(enter_at_fixed_address)
{
    enum { MODE_1_HANDLER = 0x38, NMI_HANDLER = 0x66 };
    M(1, {
        idle(cpu, 1);
        cpu->wz = cpu->entry == ENTRY_NMI ? NMI_HANDLER : MODE_1_HANDLER;
    });
    return call_wz(cpu, now, 2);
}

/* The entry in mode 2. The device's vector is in the place of an opcode, and all its eight bits
 * count. */
INSTRUCTION(enter_by_vector)
{
    M(1, {
        idle(cpu, 1);
        cpu->wz = word_of(cpu->i, now.opcode);
    });
    M(2, store(cpu, --cpu->sp, cpu->pc >> 8));
    M(3, store(cpu, --cpu->sp, cpu->pc));
    M(4, cpu->data = load(cpu, cpu->wz));
    M(5, cpu->pc = cpu->wz = word_of(load(cpu, cpu->wz + 1U), cpu->data));
    return true;
}

#undef A
#undef B
#undef BC
#undef HL
#undef Y
#undef Z

#endif
