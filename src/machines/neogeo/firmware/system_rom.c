/* The host's side of the stand-in system ROM, whose 68000 code is in system_rom.s. */
#include "../neogeo.h"

#include <beamtick/m68k.h>

#include <stdio.h>
#include <string.h>

static const uint8_t image[] = {
#include "system_rom.inc"
};

/* These agree with system_rom.s. */
enum { HOST_PORT = 0xCFFFFE, SYSTEM_BYTE = 0x400, COUNTRY_BYTE = 0x401 };

enum { ARCADE = 0x80, USA = 1, EUROPE = 2, FIRST_EXCEPTION_ENTRY = 0x408, ENTRY_BYTES = 6 };

/* The word written says which entry was reached, and A0 from where. */
static void report(void *context, bt_time now, unsigned reg, uint32_t entry)
{
    static const char *const exceptions[] = {
        "bus error", "address error",      "illegal instruction",     "exception",
        "trace",     "line A or F opcode", "uninitialised interrupt", "spurious interrupt"};
    bt_board *board = context;
    unsigned place = bt_m68k_get(bt_board_cpu(board), BT_M68K_A0) & BT_M68K_ADDRESS_MASK;
    unsigned slot = (entry - FIRST_EXCEPTION_ENTRY) / ENTRY_BYTES;
    char message[BT_ERROR_BYTES];
    (void)now, (void)reg;
    if (slot < sizeof exceptions / sizeof exceptions[0])
        snprintf(message, sizeof message, "%s near $%06X, and the program has no handler for it",
                 exceptions[slot], place);
    else
        snprintf(message, sizeof message,
                 "the stand-in system ROM lacks the call at $%06X, made from $%06X",
                 (unsigned)(NEO_SYSTEM_ROM + entry), place);
    bt_board_stop(board, BT_CRASHED, message);
}

bt_memory_id bt_neo_add_stand_in(bt_board *board, uint32_t bytes, neo_system system, bool pal)
{
    bt_memory_id memory = bt_board_add_named_memory(board, "system", bytes);
    uint8_t *rom = bt_board_memory(board, memory);
    if (!rom)
        return -1;
    memcpy(rom, image, sizeof image);
    rom[SYSTEM_BYTE] = system == NEO_MVS ? ARCADE : 0;
    rom[COUNTRY_BYTE] = pal ? EUROPE : USA;
    bt_board_map_handler(board, report, board,
                         &(bt_region){HOST_PORT, HOST_PORT + 1, .flags = BT_WORDS | BT_WRITE_ONLY});
    return memory;
}
