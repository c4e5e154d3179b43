/* The host's side of the stand-in TOS, whose 68000 code is in tos.s: it sets the machine up as TOS
 * leaves it, and serves the stand-in's requests to print and to end the run. */
#include "../st.h"

#include <beamtick/acia.h>
#include <beamtick/glue.h>
#include <beamtick/m68k.h>
#include <beamtick/mfp.h>
#include <beamtick/shifter.h>

#include <stdio.h>
#include <string.h>

static const uint8_t image[] = {
#include "tos.inc"
};

/* These agree with tos.s. */
enum {
    IMAGE_LOW_MEMORY =
        0x30, /* holds the address of the first contents of the vectors and variables */
    LOW_MEMORY_BYTES = 0x500,
    HOST_PORT = ST_ROM_ADDRESS + ST_ROM_BYTES - 0x10,
    PHYSTOP = 0x42E,
    MEMBOT = 0x432,
    MEMTOP = 0x436,
    SSHIFTMD = 0x44C,
    V_BAS_AD = 0x44E,
    RUN = 0x900,
    BLOCKS = 0xA00,
    SUPERVISOR_STACK = 0x4000,
    DEFAULT_BASEPAGE = 0x10000
};

enum { HOST_PRINT, HOST_EXIT, HOST_MISSING, HOST_EXCEPTION, HOST_REQUESTS };

/* ---- Requests from the stand-in ---- */

/* clang-format off */
static const char *const gemdos_names[] = {
    [0x03] = "Cauxin", "Cauxout", "Cprnout", [0x0A] = "Cconrs", [0x0E] = "Dsetdrv",
    [0x11] = "Cprnos", "Cauxis", "Cauxos", "Maddalt", [0x1A] = "Fsetdta",
    [0x2A] = "Tgetdate", "Tsetdate", "Tgettime", "Tsettime", [0x2F] = "Fgetdta", [0x36] = "Dfree",
    [0x39] = "Dcreate", "Ddelete", "Dsetpath", "Fcreate", "Fopen", "Fclose", "Fread", "Fwrite",
    "Fdelete", "Fseek", "Fattrib", "Mxalloc", "Fdup", "Fforce", "Dgetpath", [0x4B] = "Pexec",
    [0x4E] = "Fsfirst", "Fsnext", [0x56] = "Frename", "Fdatime"};

static const char *const bios_names[] = {
    "Getmpb", [4] = "Rwabs", [7] = "Getbpb", [9] = "Mediach", "Drvmap"};

static const char *const xbios_names[] = {
    [1] = "Ssbrk", [8] = "Floprd", "Flopwr", "Flopfmt", "Dbmsg", "Midiws",
    [14] = "Iorec", "Rsconf", "Keytbl", [18] = "Protobt", "Flopver", "Scrdmp",
    [22] = "Settime", "Gettime", "Bioskeys", [29] = "Offgibit", "Ongibit",
    [33] = "Setprt", [35] = "Kbrate", "Prtblk", [39] = "Puntaes", [41] = "Floprate", "DMAread",
    "DMAwrite", "Bconmap", [64] = "Blitmode", [80] = "EsetShift", "EgetShift", "EsetBank",
    "EsetColor", "EsetPalette", "EgetPalette", "EsetGray", "EsetSmear", "VsetMode", "VgetMonitor"};

static const char *const exception_names[] = {
    [2] = "bus error", "address error", "illegal instruction", "division by zero", "CHK", "TRAPV",
    "privilege violation", "trace", "line A", "line F"};
/* clang-format on */

#define NAME_IN(names, number, otherwise) \
    ((number) < sizeof(names) / sizeof(names)[0] && (names)[number] ? (names)[number] : (otherwise))

static void describe_missing_call(char *message, size_t size, unsigned trap, unsigned function,
                                  unsigned caller)
{
    enum { GEMDOS = 1, GEM = 2, BIOS = 13, XBIOS = 14 };
    const char *system = trap == GEMDOS  ? "GEMDOS"
                         : trap == GEM   ? "GEM"
                         : trap == BIOS  ? "BIOS"
                         : trap == XBIOS ? "XBIOS"
                                         : "line A";
    const char *name = trap == GEMDOS  ? NAME_IN(gemdos_names, function, "function")
                       : trap == BIOS  ? NAME_IN(bios_names, function, "function")
                       : trap == XBIOS ? NAME_IN(xbios_names, function, "function")
                                       : "function";
    snprintf(message, size, "the stand-in TOS lacks %s %s ($%02X), called at $%06X", system, name,
             function, caller);
}

/* D0 and A0 carry what does not fit in the word written. */
static void serve(void *context, bt_time now, unsigned request, uint32_t value)
{
    bt_board *board = context;
    unsigned d0 = bt_m68k_get(bt_board_cpu(board), BT_M68K_D0) & UINT16_MAX;
    unsigned a0 = bt_m68k_get(bt_board_cpu(board), BT_M68K_A0) & BT_M68K_ADDRESS_MASK;
    char message[BT_ERROR_BYTES];
    if (request == HOST_PRINT) {
        bt_board_output(board, now, (uint8_t)value);
        return;
    }
    if (request == HOST_EXIT)
        snprintf(message, sizeof message, "the program ended with code %d", (int16_t)value);
    else if (request == HOST_MISSING)
        describe_missing_call(message, sizeof message, value, d0, a0);
    else
        snprintf(message, sizeof message,
                 "%s (vector %u) near $%06X, and the program has no handler for it",
                 NAME_IN(exception_names, value, "exception"), (unsigned)value, a0);
    bt_board_stop(board, request == HOST_EXIT ? BT_EXITED : BT_CRASHED, message);
}

/* ---- The state that TOS leaves ---- */

static bool map_rom(const st_machine *st)
{
    bt_memory_id memory = bt_board_add_named_memory(st->board, "rom", ST_ROM_BYTES);
    bt_board_map_handler(st->board, serve, st->board,
                         &(bt_region){HOST_PORT, HOST_PORT + 2 * HOST_REQUESTS - 1,
                                      .flags = BT_WORDS | BT_WRITE_ONLY | BT_SUPERVISOR_ONLY});
    bt_board_map_memory(
        st->board, memory,
        &(bt_region){ST_ROM_ADDRESS, ST_ROM_ADDRESS + ST_ROM_BYTES - 1, .flags = BT_READ_ONLY});
    if (memory >= 0)
        memcpy(bt_board_memory(st->board, memory), image, sizeof image);
    return memory >= 0;
}

static void set_up_chips(const st_machine *st)
{
    /* Timer C gives 200 Hz and Timer D the baud rate; the ACIAs and the USART may interrupt. */
    static const uint8_t mfp_writes[][2] = {
        {BT_MFP_VR, 0x48},   {BT_MFP_TCDR, 192},  {BT_MFP_TDDR, 2},    {BT_MFP_TCDCR, 0x51},
        {BT_MFP_IERA, 0x14}, {BT_MFP_IMRA, 0x14}, {BT_MFP_IERB, 0x60}, {BT_MFP_IMRB, 0x60}};
    static const uint16_t palette[BT_SHIFTER_COLOURS] = {0x777, 0x700, 0x070, 0x770, 0x007, 0x707,
                                                         0x077, 0x555, 0x333, 0x733, 0x373, 0x773,
                                                         0x337, 0x737, 0x377, 0x000};
    enum { KEYBOARD_7812_BAUD = 0x96, MIDI_31250_BAUD = 0x95 };
    for (size_t i = 0; i < sizeof mfp_writes / sizeof mfp_writes[0]; i++)
        bt_board_write_register(st->board, st->mfp, mfp_writes[i][0], mfp_writes[i][1]);
    for (unsigned i = 0; i < BT_SHIFTER_COLOURS; i++)
        bt_board_write_register(st->board, st->shifter, i, palette[i]);
    bt_board_write_register(st->board, st->shifter, BT_SHIFTER_RESOLUTION,
                            (uint32_t)st->ram[SSHIFTMD] << 8);
    bt_board_write_register(st->board, st->keyboard, BT_ACIA_CONTROL, KEYBOARD_7812_BAUD);
    bt_board_write_register(st->board, st->midi, BT_ACIA_CONTROL, MIDI_31250_BAUD);
}

static void set_up_memory(const st_machine *st, uint32_t basepage, uint32_t screen)
{
    const uint32_t longs[][2] = {{PHYSTOP, st->ram_bytes}, {MEMBOT, basepage}, {MEMTOP, screen},
                                 {V_BAS_AD, screen},       {RUN, basepage},    {BLOCKS, basepage},
                                 {BLOCKS + 4, screen}};
    memcpy(st->ram, image + (load_big_endian(image + IMAGE_LOW_MEMORY, 4) - ST_ROM_ADDRESS),
           LOW_MEMORY_BYTES);
    memcpy(st->ram, image, ST_RESET_VECTOR_BYTES);
    for (size_t i = 0; i < sizeof longs / sizeof longs[0]; i++)
        store_big_endian(st->ram + longs[i][0], 4, longs[i][1]);
    st->ram[SSHIFTMD] = st->mono ? BT_GLUE_RESOLUTION_MONO : 0;
}

/* The program starts in user mode with mask 3, and finds its basepage at 4(SP). */
static void set_up_cpu(const st_machine *st, uint32_t basepage, uint32_t stack, uint32_t start)
{
    enum { USER_MODE_MASK_3 = 0x0300 };
    bt_m68k *cpu = bt_board_cpu(st->board);
    store_big_endian(st->ram + stack + 4, 4, basepage);
    bt_m68k_set(cpu, BT_M68K_SR, USER_MODE_MASK_3);
    bt_m68k_set(cpu, BT_M68K_SSP, SUPERVISOR_STACK);
    bt_m68k_set(cpu, BT_M68K_USP, stack);
    bt_m68k_jump(cpu, start);
}

bool bt_st_start_stand_in(machine_order *order, const st_machine *st)
{
    if (order->resumes)
        return map_rom(st);
    const bt_setup *setup = order->setup;
    uint32_t screen = st->ram_bytes - ST_SCREEN_BYTES;
    uint32_t text =
        setup->has_load_address ? setup->load_address : DEFAULT_BASEPAGE + ST_BASEPAGE_BYTES;
    if (text % 2 || text < SUPERVISOR_STACK + ST_BASEPAGE_BYTES || text >= screen)
        return bt_refuse(order, NULL, "a program loads at an even address from $%X to $%X",
                         SUPERVISOR_STACK + ST_BASEPAGE_BYTES, (unsigned)screen - 2);
    uint32_t basepage = text - ST_BASEPAGE_BYTES;
    if (!bt_st_load_program(order, st->ram, basepage, screen) || !map_rom(st))
        return false;
    set_up_memory(st, basepage, screen);
    set_up_chips(st);
    set_up_cpu(st, basepage, screen - 8, setup->has_start_address ? setup->start_address : text);
    return true;
}
