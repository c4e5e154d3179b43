/* Starts a program under a user's boot ROM. A ROM sets up its kernel and then calls its shell, at
 * an address that is the same in all of them. launcher.s and the program take the shell's place. */
#include "../ps1.h"

#include <string.h>

#include "launcher.inc"

#define SHELL_ADDRESS UINT32_C(0x80030000)

enum { LAUNCHER_BYTES = 0x400, MOST_BOOT_SECONDS = 5 };

_Static_assert(sizeof launcher_image <= LAUNCHER_BYTES, "the launcher fits its memory");

void bt_ps1_add_launcher(machine_order *order, const ps1_machine *ps1)
{
    const uint32_t first = PS1_PHYSICAL(LAUNCHER_START);
    bt_memory_id memory = bt_board_add_named_memory(ps1->board, "launcher", LAUNCHER_BYTES);
    bt_board_map_memory(ps1->board, memory,
                        &(bt_region){.first = first, .last = first + LAUNCHER_BYTES - 1});
    if (memory >= 0)
        memcpy(bt_board_memory(ps1->board, memory), launcher_image, sizeof launcher_image);
    if (!order->resumes)
        order->cartridge_bytes = LAUNCHER_BYTES;
}

bool bt_ps1_launch(machine_order *order, const ps1_machine *ps1)
{
    if (!bt_run_to_address(ps1->board, SHELL_ADDRESS, MOST_BOOT_SECONDS))
        return bt_refuse_boot(order, "it does not call a shell at $80030000 within 5 seconds");
    bt_board_set_cpu(ps1->board, "pc", LAUNCHER_START);
    if (!bt_run_to_address(ps1->board, LAUNCHER_READY, 1))
        return bt_refuse_boot(order, "its kernel does not return from a call");
    return bt_ps1_start_program(order, ps1, LAUNCHER_PROGRAM_RETURNS) && bt_end_boot(order);
}
