/* Beamtick's 68000 behind the calls of Musashi, for programs that were written for that core.
 *
 *     m68k_init();
 *     m68k_set_cpu_type(M68K_CPU_TYPE_68000);
 *     m68k_pulse_reset();
 *     m68k_set_irq(4);
 *     int clocks = m68k_execute(1000);
 *
 * Names and numbers are Musashi's, so a program may keep that m68k.h and only relink. Prefetch,
 * address errors and trace are always on, and a callback is on once it is set. If a program names
 * its callbacks in m68kconf.h, give that file's path to CMake as BEAMTICK_MUSASHI_CONFIG.
 * Like Musashi, and unlike the rest of Beamtick, it keeps the present CPU in a global.
 *
 * Not offered: later CPUs, separate reads of program space, the disassembler (m68kdasm.c links
 * beside this), and the callbacks for PC changes, traps and illegal instructions.
 */
#ifndef BEAMTICK_MUSASHI_M68K_H
#define BEAMTICK_MUSASHI_M68K_H

#ifdef __cplusplus
extern "C" {
#endif

/* clang-format off */
enum {
    M68K_IRQ_NONE, M68K_IRQ_1, M68K_IRQ_2, M68K_IRQ_3,
    M68K_IRQ_4, M68K_IRQ_5, M68K_IRQ_6, M68K_IRQ_7
};

enum { M68K_CPU_TYPE_INVALID, M68K_CPU_TYPE_68000 };

/* Those from MSP to CAAR belong to later CPUs, and read as 0. */
typedef enum {
    M68K_REG_D0, M68K_REG_D1, M68K_REG_D2, M68K_REG_D3,
    M68K_REG_D4, M68K_REG_D5, M68K_REG_D6, M68K_REG_D7,
    M68K_REG_A0, M68K_REG_A1, M68K_REG_A2, M68K_REG_A3,
    M68K_REG_A4, M68K_REG_A5, M68K_REG_A6, M68K_REG_A7,
    M68K_REG_PC, M68K_REG_SR, M68K_REG_SP, M68K_REG_USP, M68K_REG_ISP,
    M68K_REG_MSP, M68K_REG_SFC, M68K_REG_DFC, M68K_REG_VBR, M68K_REG_CACR, M68K_REG_CAAR,
    M68K_REG_PREF_ADDR, M68K_REG_PREF_DATA,
    M68K_REG_PPC, M68K_REG_IR, /* the address and opcode of the latest instruction to begin */
    M68K_REG_CPU_TYPE
} m68k_register_t;
/* clang-format on */

/* ---- The host defines these ---- */

/* A long is read on the first of its two bus cycles, and written on the second. */
unsigned int m68k_read_memory_8(unsigned int address);
unsigned int m68k_read_memory_16(unsigned int address);
unsigned int m68k_read_memory_32(unsigned int address);
void m68k_write_memory_8(unsigned int address, unsigned int value);
void m68k_write_memory_16(unsigned int address, unsigned int value);
void m68k_write_memory_32(unsigned int address, unsigned int value);

/* ---- Callbacks. NULL removes one, and m68k_init all of them ---- */

#define M68K_INT_ACK_AUTOVECTOR 0xFFFFFFFF
#define M68K_INT_ACK_SPURIOUS 0xFFFFFFFE

/* It returns a vector, or one of the above. Without it, each interrupt is autovectored and clears
 * the request. An autovector waits for the E clock, as on the chip. */
void m68k_set_int_ack_callback(int (*callback)(int level));
void m68k_set_reset_instr_callback(void (*callback)(void));
/* It returns whether TAS may write. */
void m68k_set_tas_instr_callback(int (*callback)(void));
/* Before each access. */
void m68k_set_fc_callback(void (*callback)(unsigned int function_code));
/* Before each instruction. This makes a run several times slower. */
void m68k_set_instr_hook_callback(void (*callback)(unsigned int pc));

/* ---- Running ---- */

void m68k_init(void);

/* Does nothing: the CPU is a 68000, as M68K_REG_CPU_TYPE goes on saying. */
void m68k_set_cpu_type(unsigned int type);

/* Reads the two vectors at once. The reset's 40 clocks count in the next m68k_execute. */
void m68k_pulse_reset(void);

/* Stops the CPU until the next reset. */
void m68k_pulse_halt(void);

/* From a memory callback: that access ends in a bus error. */
void m68k_pulse_bus_error(void);

/* Runs for at least `clocks`, to the end of an instruction. Returns how many it took. */
int m68k_execute(int clocks);

/* From a callback. They count to the first clock of its bus cycle, not of its instruction. */
int m68k_cycles_run(void);
int m68k_cycles_remaining(void);
void m68k_modify_timeslice(int clocks);
void m68k_end_timeslice(void);

/* The pins change on the present clock, and the CPU samples them as the chip does. So a request
 * made between runs is taken after one more instruction, or two if the first is short. */
void m68k_set_irq(unsigned int level);

/* In place of m68k_set_irq: a line for each level, of which the highest counts. */
void m68k_set_virq(unsigned int level, unsigned int active);
unsigned int m68k_get_virq(unsigned int level);

/* ---- Registers and contexts ---- */

/* `saved` is a context, or NULL for the present one. */
unsigned int m68k_get_reg(void *saved, m68k_register_t reg);

/* From a memory callback, it takes effect as the instruction ends. Setting PC takes no clocks. */
void m68k_set_reg(m68k_register_t reg, unsigned int value);

/* A context holds the callbacks too, so it is good only within one process. */
unsigned int m68k_context_size(void);
unsigned int m68k_get_context(void *saved);
void m68k_set_context(void *saved);

#ifdef __cplusplus
}
#endif

#endif
