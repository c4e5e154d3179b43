/* The host's side of the stand-in BIOS, whose MIPS code is in bios.s: it sets the machine up as the
 * kernel leaves it, and serves the stand-in's requests to print, read a pad and end the run. */
#include "../ps1.h"

#include <beamtick/ps1gpu.h>
#include <beamtick/r3000.h>

#include <stdio.h>
#include <string.h>

static const uint8_t image[] = {
#include "bios.inc"
};

/* These agree with bios.s. */
enum {
    IMAGE_ROM_STUB = 0x40,
    ROM_STUB_BYTES = 0x10,
    IMAGE_RETURN = 0x50, /* a program returns here */
    HOST_PORT = PS1_ROM_ADDRESS + PS1_ROM_BYTES - 0x20
};

enum {
    HOST_PUTCHAR,
    HOST_PUTS,
    HOST_PRINTF,
    HOST_EXIT,
    HOST_MISSING,
    HOST_EXCEPTION,
    HOST_ROM,
    HOST_PAD,
    HOST_REQUESTS
};

/* ---- Requests from the stand-in ---- */

static const char *exception_name(uint32_t cause)
{
    static const char *const names[32] = {[4] = "address error on a load or fetch",
                                          "address error on a store",
                                          "bus error on a fetch",
                                          "bus error on a load or store",
                                          "syscall",
                                          "break",
                                          "reserved instruction",
                                          "unusable coprocessor",
                                          "overflow"};
    const char *name = names[cause >> 2 & 31];
    return name ? name : "exception";
}

static void end_run(bt_board *board, unsigned request, uint32_t value)
{
    enum { CALL_BYTES = 8 };
    const bt_r3000 *cpu = bt_board_cpu(board);
    unsigned number = bt_r3000_get(cpu, BT_R3000_R0 + PS1_T1);
    unsigned caller = bt_r3000_get(cpu, BT_R3000_R0 + PS1_RA) - CALL_BYTES;
    unsigned epc = bt_r3000_get(cpu, BT_R3000_EPC);
    char message[BT_ERROR_BYTES];
    if (request == HOST_EXIT)
        snprintf(message, sizeof message, "the program ended with code %d", (int)(int32_t)value);
    else if (request == HOST_MISSING)
        snprintf(message, sizeof message, "the stand-in BIOS lacks %s, %X($%02X), called at $%08X",
                 bt_ps1_call_name(value, number), (unsigned)value >> 4, number, caller);
    else if (request == HOST_EXCEPTION)
        snprintf(message, sizeof message, "%s at $%08X, and the program has no handler for it",
                 exception_name(value), epc);
    else
        snprintf(message, sizeof message,
                 "the program has entered the boot ROM, where the stand-in BIOS has no code "
                 "(EPC is $%08X)",
                 epc);
    bt_board_stop(board, request == HOST_EXIT ? BT_EXITED : BT_CRASHED, message);
}

/* A buffer is a status of 0, the pad's kind, and its buttons. `request` has the slot in its top
 * bit, which an address in RAM can do without. */
static void fill_pad_buffer(const ps1_machine *ps1, uint32_t request)
{
    uint32_t answer = bt_ps1_pad_answer(bt_board_chip(ps1->board, ps1->pads), request >> 31);
    const uint8_t bytes[] = {0, (uint8_t)answer, (uint8_t)(answer >> 16), (uint8_t)(answer >> 24)};
    for (uint32_t i = 0; i < sizeof bytes; i++)
        ps1->ram[(request + i) % PS1_RAM_BYTES] = bytes[i];
}

static void serve(void *context, bt_time now, unsigned request, uint32_t value)
{
    enum { CALL_CLOCKS = 1000, CHARACTER_CLOCKS = 20 };
    const ps1_machine *ps1 = context;
    bt_board *board = ps1->board;
    if (request == HOST_PAD) {
        fill_pad_buffer(ps1, value);
    } else if (request == HOST_PUTCHAR) {
        bt_board_output(board, now, (uint8_t)value);
    } else if (request == HOST_PUTS || request == HOST_PRINTF) {
        uint32_t printed = (request == HOST_PUTS ? bt_ps1_puts : bt_ps1_printf)(board, now);
        bt_r3000_set(bt_board_cpu(board), BT_R3000_R0 + PS1_V0, printed);
        bt_r3000_stall(bt_board_cpu(board), CALL_CLOCKS + printed * CHARACTER_CLOCKS);
    } else {
        end_run(board, request, value);
    }
}

void bt_ps1_map_host_port(ps1_machine *ps1)
{
    bt_board_map_handler(ps1->board, serve, ps1,
                         &(bt_region){HOST_PORT, HOST_PORT + 4 * HOST_REQUESTS - 1,
                                      .flags = BT_LONGS | BT_WRITE_ONLY});
}

/* ---- The state that the kernel leaves ---- */

bool bt_ps1_start_stand_in(machine_order *order, const ps1_machine *ps1)
{
    enum {
        BOOT_VECTOR = 0x180,
        CACHE_ON = 0x1E988,
        GP1_PAL_MODE = 0x08000008,
        GP1_PAL_LINES = 0x07000000 | 307 << 10 | 19
    };
    if (!bt_ps1_load_program(order, ps1))
        return false;
    memcpy(ps1->ram, image, sizeof image);
    memcpy(ps1->rom, image + IMAGE_ROM_STUB, ROM_STUB_BYTES);
    memcpy(ps1->rom + BOOT_VECTOR, image + IMAGE_ROM_STUB, ROM_STUB_BYTES);
    /* Libraries tell a PAL console by the mode that its kernel leaves. */
    if (order->machine == &bt_ps1_pal) {
        bt_board_write_register(ps1->board, ps1->gpu, BT_PS1GPU_GP1, GP1_PAL_MODE);
        bt_board_write_register(ps1->board, ps1->gpu, BT_PS1GPU_GP1, GP1_PAL_LINES);
    }
    bt_r3000 *cpu = bt_board_cpu(ps1->board);
    bt_r3000_set(cpu, BT_R3000_CACHE_CONTROL, CACHE_ON);
    bt_r3000_set(cpu, BT_R3000_SR, 0);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_A0, 1);
    bt_r3000_set(cpu, BT_R3000_R0 + PS1_RA, IMAGE_RETURN);
    return true;
}
