/* The host's side of the stand-in system ROM, whose 68000 code is in system_rom.s. */
#include "../neogeo.h"

#include <string.h>

#include "system_rom.inc"

enum { ARCADE = 0x80, USA = 1, EUROPE = 2, ENTRY_BYTES = 6, JSR_BYTES = 6 };

static void report_stop(const host_call *call)
{
    static const char *const exceptions[] = {
        "bus error", "address error",      "illegal instruction",     "exception",
        "trace",     "line A or F opcode", "uninitialised interrupt", "spurious interrupt"};
    uint32_t place = bt_host_register(call, "a0");
    uint32_t entry = NEO_SYSTEM_ROM + call->value;
    const char *exception = NAME_IN(exceptions, (entry - SYSTEM_ROM_FAULTS) / ENTRY_BYTES, NULL);
    if (exception)
        bt_host_fault(call, place, "%s near", exception);
    else
        bt_host_lacks(call, place - JSR_BYTES, "the routine at $%06X", (unsigned)entry);
}

bt_memory_id bt_neo_add_stand_in(bt_board *board, uint32_t bytes, neo_system system, bool pal)
{
    static const host_request requests[] = {{SYSTEM_ROM_HOST_STOP, report_stop}, {0}};
    static const host_port port = {"system ROM",   6, requests, SYSTEM_ROM_HOST_STOP + 1,
                                   BT_TAP_WRITTEN, 0};
    bt_memory_id memory = bt_board_add_named_memory(board, "system", bytes);
    uint8_t *rom = bt_board_memory(board, memory);
    if (!rom)
        return -1;
    memcpy(rom, system_rom_image, sizeof system_rom_image);
    uint8_t *kind = rom + (SYSTEM_ROM_KIND - NEO_SYSTEM_ROM);
    kind[0] = system == NEO_MVS ? ARCADE : 0;
    kind[1] = pal ? EUROPE : USA;
    bt_add_host_port(board, &port, NULL);
    return memory;
}
