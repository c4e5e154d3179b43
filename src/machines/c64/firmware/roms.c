/* The C64's ROMs: a user's, or the stand-in of kernal.asm with the requests that it makes. */
#include "../c64.h"

#include <beamtick/m6502.h>

#include <string.h>

/* The image is in pieces, each after its length and its address, up to a length of 0. */
#include "kernal.inc"

enum { BASIC = 0xA000, CHARACTERS = 0xD000, KERNAL = 0xE000, CHROUT = 0xFFD2, STACK = 0x100 };
enum { BASIC_START = 0x0801, LONGEST_LINE_BYTES = 256 };
enum { GAP = KERNAL_HOST_GAP >> 8, REQUEST_BYTES = 3 };

/* ---- Requests ---- */

/* The address of the instruction that makes the request; or 0 if that is none of the stand-in's,
 * since a program's own accesses to the port must do nothing. */
static unsigned requester(const host_call *call, unsigned request)
{
    const c64_machine *c64 = call->machine;
    unsigned address = (uint16_t)(bt_host_register(call, "pc") - REQUEST_BYTES);
    bool is_in_kernal = address - KERNAL <= C64_LARGE_ROM_BYTES - REQUEST_BYTES;
    bool is_in_basic = address - BASIC <= C64_LARGE_ROM_BYTES - REQUEST_BYTES;
    if (!is_in_basic && !(is_in_kernal && c64->has_stand_in_kernal))
        return 0;
    const uint8_t *rom = c64->roms + (is_in_basic ? C64_BASIC_OFFSET + address - BASIC
                                                  : C64_KERNAL_OFFSET + address - KERNAL);
    uint8_t seen[REQUEST_BYTES];
    bt_board_peek(c64->board, address, seen, sizeof seen);
    bool is_request =
        request == KERNAL_HOST_GAP ? rom[0] == GAP : load_little_endian(rom + 1, 2) == request;
    return is_request && memcmp(seen, rom, sizeof seen) == 0 ? address : 0;
}

static unsigned stacked_word(const host_call *call, unsigned depth)
{
    const c64_machine *c64 = call->machine;
    unsigned s = bt_host_register(call, "s") + depth;
    return c64->ram[STACK + (uint8_t)(s + 1)] | (unsigned)c64->ram[STACK + (uint8_t)(s + 2)] << 8;
}

static void report_gap(const host_call *call)
{
    enum { JUMP_TABLE = 0xFF81, JSR_BYTES = 2 };
    static const char *const names[] = {"CINT",   "IOINIT", "RAMTAS", "RESTOR", "VECTOR", "SETMSG",
                                        "SECOND", "TKSA",   "MEMTOP", "MEMBOT", "SCNKEY", "SETTMO",
                                        "ACPTR",  "CIOUT",  "UNTLK",  "UNLSN",  "LISTEN", "TALK",
                                        "READST", "SETLFS", "SETNAM", "OPEN",   "CLOSE",  "CHKIN",
                                        "CHKOUT", "CLRCHN", "CHRIN",  "CHROUT", "LOAD",   "SAVE"};
    unsigned address = requester(call, KERNAL_HOST_GAP);
    unsigned entry = (address - JUMP_TABLE) % 3 ? UINT16_MAX : (address - JUMP_TABLE) / 3;
    if (address)
        bt_host_lacks(call, stacked_word(call, 0) - JSR_BYTES, "%s at $%04X",
                      NAME_IN(names, entry, "the routine"), address);
}

static void report_brk(const host_call *call)
{
    enum { Y_X_A_AND_P = 4, BRK_BYTES = 2 };
    if (requester(call, KERNAL_HOST_BRK))
        bt_host_fault(call, stacked_word(call, Y_X_A_AND_P) - BRK_BYTES, "BRK at");
}

static void find_sys(const host_call *call)
{
    const c64_machine *c64 = call->machine;
    if (!requester(call, KERNAL_HOST_FIND_SYS))
        return;
    int32_t address = bt_c64_find_sys(c64->ram + BASIC_START, LONGEST_LINE_BYTES);
    if (address < 0)
        bt_board_stop(c64->board, BT_CRASHED,
                      "the stand-in ROM runs no BASIC but a SYS line; give --firmware");
    store_little_endian(c64->ram + KERNAL_SYS_ADDRESS, 2, (uint32_t)address);
}

/* PETSCII's letters, shifted or not, become capitals. Its controls and graphics are dropped. */
static void print_petscii(const host_call *call)
{
    unsigned character = bt_host_register(call, "a");
    unsigned unshifted = character & 0x7F;
    if (unshifted == '\r')
        bt_board_output(call->board, call->now, '\n');
    else if (character >= ' ' && character <= '_')
        bt_board_output(call->board, call->now, (uint8_t)character);
    else if ((unshifted >= 'A' && unshifted <= 'Z') || (character >= 'a' && character <= 'z'))
        bt_board_output(call->board, call->now, (uint8_t)(unshifted & ~0x20U));
}

static void print(const host_call *call)
{
    if (requester(call, KERNAL_HOST_PRINT))
        print_petscii(call);
}

/* A user's KERNAL makes no requests, but whatever is printed passes CHROUT's JMP. The CPU reads
 * the last byte of that only to carry it out, unless a program reads the ROM as data. */
static void overhear_chrout(const host_call *call)
{
    if (bt_host_register(call, "pc") - (CHROUT + 1) < REQUEST_BYTES)
        print_petscii(call);
}

/* The stand-in of release 0.1.0, which saved states hold, makes its requests by writing. */
static void add_host_ports(c64_machine *c64)
{
    static const host_request requests[] = {{KERNAL_HOST_PRINT, print},
                                            {KERNAL_HOST_BRK, report_brk},
                                            {KERNAL_HOST_FIND_SYS, find_sys},
                                            {KERNAL_HOST_FIND_SYS + 1, report_gap},
                                            {0}};
    static const host_port port = {
        "ROM",          4, requests, KERNAL_HOST_GAP + UINT8_MAX, BT_TAP_READ | BT_TAP_WRITTEN,
        C64_WITH_KERNAL};
    static const host_request overheard[] = {{CHROUT + 2, overhear_chrout}, {0}};
    static const host_port chrout = {"ROM", 4, overheard, CHROUT + 2, BT_TAP_READ, C64_WITH_KERNAL};
    if (c64->has_stand_in_basic)
        bt_add_host_port(c64->board, &port, c64);
    if (!c64->has_stand_in_kernal)
        bt_add_host_port(c64->board, &chrout, c64);
}

/* ---- Filling the ROMs ---- */

static void fit_stand_in(uint8_t *roms)
{
    enum { HALF_SET_BYTES = 0x400 };
    uint8_t *characters = roms + C64_CHARACTERS_OFFSET;
    memset(roms, GAP, C64_ROM_BYTES);
    for (const uint8_t *piece = kernal_image; piece[0] | piece[1];) {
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

/* A file holds the characters or not, and none, one or two of the large ROMs. BASIC comes first,
 * and only with a KERNAL. The characters may come before the KERNAL or after it. */
bool bt_c64_fit_roms(machine_order *order, c64_machine *c64)
{
    const bt_file *file = &order->setup->firmware;
    size_t size = file->bytes ? file->size : 0;
    if (size > C64_ROM_BYTES || size % C64_CHARACTERS_BYTES)
        return bt_refuse(order, file,
                         "%zu bytes is neither a KERNAL (8 KB), BASIC and KERNAL (16 KB), the "
                         "characters (4 KB), nor either with the characters",
                         size);
    fit_stand_in(c64->roms);
    c64->has_stand_in_kernal = size < C64_LARGE_ROM_BYTES;
    c64->has_stand_in_basic = size < (size_t)2 * C64_LARGE_ROM_BYTES;
    add_host_ports(c64);
    if (!file->bytes)
        return true;
    size_t at = 0;
    if (!c64->has_stand_in_basic) {
        memcpy(c64->roms + C64_BASIC_OFFSET, file->bytes, C64_LARGE_ROM_BYTES);
        at = C64_LARGE_ROM_BYTES;
    }
    bool has_characters = size % C64_LARGE_ROM_BYTES;
    bool ends_in_characters = has_characters && !c64->has_stand_in_kernal &&
                              ends_like_kernal(file->bytes + at + C64_LARGE_ROM_BYTES);
    if (has_characters)
        memcpy(c64->roms + C64_CHARACTERS_OFFSET,
               file->bytes + (ends_in_characters ? size - C64_CHARACTERS_BYTES : at),
               C64_CHARACTERS_BYTES);
    if (!c64->has_stand_in_kernal)
        memcpy(c64->roms + C64_KERNAL_OFFSET,
               file->bytes + (ends_in_characters ? at : size - C64_LARGE_ROM_BYTES),
               C64_LARGE_ROM_BYTES);
    return true;
}
