/* The C64's ROMs: a user's, or the stand-in of kernal.asm with the services that it asks for. */
#include "../c64.h"

#include <beamtick/m6502.h>

#include <stdio.h>
#include <string.h>

enum { BASIC = 0xA000, CHARACTERS = 0xD000, KERNAL = 0xE000, STACK = 0x100 };

/* The stand-in writes to these, where nothing else answers. */
enum { SERVICES = 0xDE00, SERVICE_PRINT = 0, SERVICE_BRK, SERVICE_FIND_SYS, SERVICES_END = 0xDFFF };
enum { SYS_ADDRESS = 0x14, BASIC_START = 0x0801, LONGEST_LINE_BYTES = 256 };

/* Fills the gaps. From any address it reads DEC $DEDE,X, which writes among the services. */
enum { GAP = 0xDE, GAP_INSTRUCTION_BYTES = 3 };

/* Pieces, each after its length and its address, up to a length of 0. */
static const uint8_t stand_in[] = {
#include "kernal.inc"
};

/* ---- Services ---- */

static unsigned stacked_word(const c64_machine *c64, unsigned depth)
{
    unsigned s = bt_m6502_get(bt_board_cpu(c64->board)).s + depth;
    return c64->ram[STACK + (uint8_t)(s + 1)] | (unsigned)c64->ram[STACK + (uint8_t)(s + 2)] << 8;
}

static void stop_at_gap(const c64_machine *c64, unsigned address)
{
    enum { JUMP_TABLE = 0xFF81, JSR_BYTES = 2 };
    static const char *const names[] = {"CINT",   "IOINIT", "RAMTAS", "RESTOR", "VECTOR", "SETMSG",
                                        "SECOND", "TKSA",   "MEMTOP", "MEMBOT", "SCNKEY", "SETTMO",
                                        "ACPTR",  "CIOUT",  "UNTLK",  "UNLSN",  "LISTEN", "TALK",
                                        "READST", "SETLFS", "SETNAM", "OPEN",   "CLOSE",  "CHKIN",
                                        "CHKOUT", "CLRCHN", "CHRIN",  "CHROUT", "LOAD",   "SAVE"};
    unsigned entry = (address - JUMP_TABLE) / 3;
    bool is_named = entry < sizeof names / sizeof names[0] && address == JUMP_TABLE + 3 * entry;
    char message[120];
    snprintf(message, sizeof message,
             "the stand-in ROM has no %s at $%04X, called from $%04X; give --firmware",
             is_named ? names[entry] : "routine", address,
             (uint16_t)(stacked_word(c64, 0) - JSR_BYTES));
    bt_board_stop(c64->board, BT_CRASHED, message);
}

static void stop_at_brk(const c64_machine *c64)
{
    enum { Y_X_A_AND_P = 4, BRK_BYTES = 2 };
    char message[80];
    snprintf(message, sizeof message, "BRK at $%04X, with no handler at $0316",
             (uint16_t)(stacked_word(c64, Y_X_A_AND_P) - BRK_BYTES));
    bt_board_stop(c64->board, BT_CRASHED, message);
}

static void find_sys(const c64_machine *c64)
{
    int32_t address = bt_c64_find_sys(c64->ram + BASIC_START, LONGEST_LINE_BYTES);
    if (address < 0)
        bt_board_stop(c64->board, BT_CRASHED,
                      "the stand-in ROM runs no BASIC but a SYS line; give --firmware");
    c64->ram[SYS_ADDRESS] = (uint8_t)address;
    c64->ram[SYS_ADDRESS + 1] = (uint8_t)((uint32_t)address >> 8);
}

/* PETSCII's letters, shifted or not, become capitals. Its controls and graphics are dropped. */
static void print(const c64_machine *c64, bt_time now, unsigned character)
{
    unsigned unshifted = character & 0x7F;
    if (unshifted == '\r')
        bt_board_output(c64->board, now, '\n');
    else if (character >= ' ' && character <= '_')
        bt_board_output(c64->board, now, (uint8_t)character);
    else if ((unshifted >= 'A' && unshifted <= 'Z') || (character >= 'a' && character <= 'z'))
        bt_board_output(c64->board, now, (uint8_t)(unshifted & ~0x20U));
}

/* The stand-in's byte at an address, or -1 if that is not in it. */
static int stand_in_byte(const c64_machine *c64, unsigned address)
{
    uint8_t byte;
    bt_board_peek(c64->board, address, &byte, 1);
    if (address >= KERNAL)
        return c64->has_stand_in_kernal && byte == c64->roms[C64_KERNAL_OFFSET + address - KERNAL]
                   ? byte
                   : -1;
    return address - BASIC < C64_LARGE_ROM_BYTES &&
                   byte == c64->roms[C64_BASIC_OFFSET + address - BASIC]
               ? byte
               : -1;
}

/* A program's own writes here do nothing. */
static void serve(void *context, bt_time now, unsigned service, uint32_t value)
{
    const c64_machine *c64 = context;
    unsigned address =
        (uint16_t)(bt_m6502_get(bt_board_cpu(c64->board)).pc - GAP_INSTRUCTION_BYTES);
    int opcode = stand_in_byte(c64, address);
    if (opcode == GAP)
        stop_at_gap(c64, address);
    else if (opcode >= 0 && service == SERVICE_PRINT)
        print(c64, now, value);
    else if (opcode >= 0 && service == SERVICE_BRK)
        stop_at_brk(c64);
    else if (opcode >= 0 && service == SERVICE_FIND_SYS)
        find_sys(c64);
}

/* ---- Filling the ROMs ---- */

static void fit_stand_in(uint8_t *roms)
{
    enum { HALF_SET_BYTES = 0x400 };
    uint8_t *characters = roms + C64_CHARACTERS_OFFSET;
    memset(roms, GAP, C64_ROM_BYTES);
    for (const uint8_t *piece = stand_in; piece[0] | piece[1];) {
        size_t size = load_little_endian(piece, 2);
        size_t address = piece[2] | (size_t)piece[3] << 8;
        memcpy(address < CHARACTERS ? roms + (address - BASIC)
                                    : characters + (address - CHARACTERS),
               piece + 4, size);
        piece += 4 + size;
    }
    /* The second half of each character set is the first in reverse. */
    for (size_t i = 0; i < C64_CHARACTERS_BYTES; i++)
        if (i & HALF_SET_BYTES)
            characters[i] = (uint8_t)~characters[i - HALF_SET_BYTES];
}

/* Whether the NMI, reset and IRQ vectors at the end of these bytes point into a KERNAL. */
static bool ends_like_kernal(const uint8_t *end)
{
    return end[-1] >= KERNAL >> 8 && end[-3] >= KERNAL >> 8 && end[-5] >= KERNAL >> 8;
}

bool bt_c64_check_firmware(machine_order *order)
{
    const bt_file *file = &order->setup->firmware;
    return !file->bytes || file->size == C64_LARGE_ROM_BYTES ||
           file->size == (size_t)2 * C64_LARGE_ROM_BYTES || file->size == C64_ROM_BYTES ||
           bt_refuse(
               order, file,
               "%zu bytes is neither a KERNAL (8 KB), BASIC and KERNAL (16 KB), nor those and "
               "the characters (20 KB)",
               file->size);
}

void bt_c64_fit_roms(c64_machine *c64, const bt_file *firmware)
{
    const uint8_t *bytes = firmware->bytes;
    size_t size = bytes ? firmware->size : 0;
    fit_stand_in(c64->roms);
    c64->has_stand_in_kernal = size == 0;
    if (size <= C64_LARGE_ROM_BYTES)
        bt_board_map_handler(c64->board, serve, c64,
                             &(bt_region){SERVICES, SERVICES_END, BT_EAVESDROPS,
                                          .banks = C64_WITH_IO & C64_WITH_KERNAL});
    if (size == 0)
        return;
    /* BASIC comes first. The characters may come before the KERNAL or after it. */
    const uint8_t *kernal = bytes + size - C64_LARGE_ROM_BYTES;
    const uint8_t *characters = bytes + (size == C64_ROM_BYTES ? C64_CHARACTERS_OFFSET : 0);
    if (size == C64_ROM_BYTES && ends_like_kernal(characters + C64_LARGE_ROM_BYTES)) {
        kernal = characters;
        characters += C64_LARGE_ROM_BYTES;
    }
    memcpy(c64->roms + C64_KERNAL_OFFSET, kernal, C64_LARGE_ROM_BYTES);
    if (size > C64_LARGE_ROM_BYTES)
        memcpy(c64->roms + C64_BASIC_OFFSET, bytes, C64_LARGE_ROM_BYTES);
    if (size == C64_ROM_BYTES)
        memcpy(c64->roms + C64_CHARACTERS_OFFSET, characters, C64_CHARACTERS_BYTES);
}
