/* The host's side of the stand-in BIOS, whose MIPS code is in bios.s: it sets the machine up as the
 * kernel leaves it, and serves the stand-in's requests to print, read a pad and end the run. */
#include "../ps1.h"

#include <beamtick/r3000.h>

#include <stdio.h>
#include <string.h>

#include "bios.inc"

/* ---- Requests from the stand-in ---- */

static void report_exception(const host_call *call)
{
    static const char *const names[] = {[4] = "address error on a load or fetch",
                                        "address error on a store",
                                        "bus error on a fetch",
                                        "bus error on a load or store",
                                        "syscall",
                                        "break",
                                        "reserved instruction",
                                        "unusable coprocessor",
                                        "overflow"};
    uint32_t code = call->value >> 2 & 31;
    bt_host_fault(call, bt_host_register(call, "epc"), "%s at", NAME_IN(names, code, "exception"));
}

static void report_missing_call(const host_call *call)
{
    enum { CALL_BYTES = 8 };
    unsigned number = bt_host_register(call, "t1");
    bt_host_lacks(call, bt_host_register(call, "ra") - CALL_BYTES, "%s, %X($%02X)",
                  bt_ps1_call_name(call->value, number), (unsigned)call->value >> 4, number);
}

static void report_entry_to_rom(const host_call *call)
{
    char message[BT_ERROR_BYTES];
    snprintf(message, sizeof message,
             "the program has entered the boot ROM, where the stand-in BIOS has no code "
             "(EPC is $%08X)",
             (unsigned)bt_host_register(call, "epc"));
    bt_board_stop(call->board, BT_CRASHED, message);
}

/* A buffer is a status of 0, the pad's kind, and its buttons. */
static void fill_pad_buffer(const host_call *call)
{
    const ps1_machine *ps1 = call->machine;
    uint32_t answer = bt_ps1_pad_answer(bt_board_chip(ps1->board, ps1->pads), call->value >> 31);
    const uint8_t bytes[] = {0, (uint8_t)answer, (uint8_t)(answer >> 16), (uint8_t)(answer >> 24)};
    for (uint32_t i = 0; i < sizeof bytes; i++)
        ps1->ram[(call->value + i) % PS1_RAM_BYTES] = bytes[i];
}

/* The guest pays for the time that a kernel might have taken. */
static void finish_printing(const host_call *call, uint32_t printed)
{
    enum { CALL_CLOCKS = 1000, CHARACTER_CLOCKS = 20 };
    bt_r3000_set(bt_board_cpu(call->board), BT_R3000_R0 + PS1_V0, printed);
    bt_r3000_stall(bt_board_cpu(call->board), CALL_CLOCKS + printed * CHARACTER_CLOCKS);
}

static void print_string(const host_call *call)
{
    finish_printing(call, bt_ps1_puts(call->board, call->now));
}

static void print_formatted(const host_call *call)
{
    finish_printing(call, bt_ps1_printf(call->board, call->now));
}

void bt_ps1_add_host_port(ps1_machine *ps1)
{
    static const host_request requests[] = {{PS1_PHYSICAL(BIOS_HOST_PRINT), bt_host_print},
                                            {PS1_PHYSICAL(BIOS_HOST_PUTS), print_string},
                                            {PS1_PHYSICAL(BIOS_HOST_PRINTF), print_formatted},
                                            {PS1_PHYSICAL(BIOS_HOST_EXIT), bt_host_exit},
                                            {PS1_PHYSICAL(BIOS_HOST_MISSING), report_missing_call},
                                            {PS1_PHYSICAL(BIOS_HOST_EXCEPTION), report_exception},
                                            {PS1_PHYSICAL(BIOS_HOST_IN_ROM), report_entry_to_rom},
                                            {PS1_PHYSICAL(BIOS_HOST_PAD), fill_pad_buffer},
                                            {0}};
    static const host_port port = {"BIOS",         8, requests, PS1_PHYSICAL(BIOS_HOST_PAD) + 3,
                                   BT_TAP_WRITTEN, 0};
    bt_board_map_nothing(
        ps1->board, &(bt_region){requests[0].address, port.last_address, .flags = BT_WRITE_ONLY});
    bt_add_host_port(ps1->board, &port, ps1);
}

/* ---- The state that the kernel leaves ---- */

void bt_ps1_fit_stand_in(const ps1_machine *ps1)
{
    enum { BOOT_VECTOR = 0x180, STUB_BYTES = BIOS_ROM_STUB_END - BIOS_ROM_STUB };
    memcpy(ps1->ram, bios_image, sizeof bios_image);
    memcpy(ps1->kernel, bios_image, sizeof bios_image);
    memcpy(ps1->rom, bios_image + BIOS_ROM_STUB, STUB_BYTES);
    memcpy(ps1->rom + BOOT_VECTOR, bios_image + BIOS_ROM_STUB, STUB_BYTES);
}

bool bt_ps1_start_stand_in(machine_order *order, const ps1_machine *ps1)
{
    enum { CACHE_ON = 0x1E988 };
    bt_r3000 *cpu = bt_board_cpu(ps1->board);
    bt_r3000_set(cpu, BT_R3000_CACHE_CONTROL, CACHE_ON);
    bt_r3000_set(cpu, BT_R3000_SR, 0);
    return bt_ps1_start_program(order, ps1, BIOS_PROGRAM_RETURNS);
}
