/* What the files of the PlayStation share. */
#ifndef BT_PS1_H
#define BT_PS1_H

#include "../maker.h"

enum {
    PS1_RAM_BYTES = 0x200000,
    PS1_KERNEL_BYTES = 0x10000,
    PS1_ROM_ADDRESS = 0x1FC00000,
    PS1_ROM_BYTES = 0x80000,
    PS1_IO_WAIT_CLOCKS = 4
};

/* An address of the CPU's, as the board knows it. */
#define PS1_PHYSICAL(address) ((address)&0x1FFFFFFFU)

typedef struct {
    bt_board *board;
    uint8_t *ram, *rom;
    uint8_t *kernel; /* the first 64 KB of RAM, as they were before the program was loaded */
    bt_chip_id gpu, counters, irq, dma, pads;
} ps1_machine;

static inline uint32_t load_word(const uint8_t *bytes)
{
    return load_little_endian(bytes, 4);
}

static inline void store_word(uint8_t *bytes, uint32_t value)
{
    store_little_endian(bytes, 4, value);
}

/* dma.c: the DMA controller, which moves words between RAM and the GPU. Its registers are longs. */
bt_chip_id bt_ps1_add_dma(ps1_machine *ps1);
enum { PS1_DMA_IRQ };

/* pads.c: the port's registers are words. A pad's answer is its kind, $5A and its buttons, from the
 * low byte up. */
bt_chip_id bt_ps1_add_pads(bt_board *board);
uint32_t bt_ps1_pad_answer(const void *chip, unsigned slot);
enum { PS1_PADS_IRQ };

/* beam_map.c */
void bt_ps1_add_display(const ps1_machine *ps1);

/* program.c */
extern const file_forms bt_ps1_forms;
bool bt_ps1_is_ntsc_program(const bt_file *file);
bool bt_ps1_is_pal_program(const bt_file *file);

/* With a kernel in RAM: loads the order's program, and sets the CPU to call it. */
bool bt_ps1_start_program(machine_order *order, const ps1_machine *ps1, uint32_t return_address);

/* Whether the code at a physical address is still as it was before the program was loaded. */
bool bt_ps1_is_firmware(void *context, uint32_t address);

/* bios.c: the requests of host_port.s, which must be mapped before the ROM; and the stand-in. */
void bt_ps1_add_host_port(ps1_machine *ps1);
void bt_ps1_fit_stand_in(const ps1_machine *ps1);
bool bt_ps1_start_stand_in(machine_order *order, const ps1_machine *ps1);

/* launcher.c: for a program under a user's ROM. The first must come before the expansion port is
 * mapped, and the second boots the finished board. */
void bt_ps1_add_launcher(machine_order *order, const ps1_machine *ps1);
bool bt_ps1_launch(machine_order *order, const ps1_machine *ps1);

/* call_names.c: the name of a kernel call, or "function". `table` is $A0, $B0 or $C0. */
const char *bt_ps1_call_name(uint32_t table, uint32_t number);

/* printing.c: each prints for the guest, whose arguments are in the CPU, and returns how many
 * characters that was. */
uint32_t bt_ps1_printf(bt_board *board, bt_time now);
uint32_t bt_ps1_puts(bt_board *board, bt_time now);

enum { PS1_V0 = 2, PS1_A0 = 4, PS1_A1, PS1_T1 = 9, PS1_GP = 28, PS1_SP, PS1_FP, PS1_RA };

#endif
