/* The host's side of the stand-in TOS, whose 68000 code is in tos.s: it sets the machine up as TOS
 * leaves it, and serves the stand-in's requests to print and to end the run. */
#include "../st.h"

#include <beamtick/acia.h>
#include <beamtick/glue.h>
#include <beamtick/m68k.h>
#include <beamtick/mfp.h>
#include <beamtick/shifter.h>

#include <string.h>

#include "tos.inc"

enum { SUPERVISOR_STACK = 0x4000, DEFAULT_BASEPAGE = 0x10000 };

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

static void report_missing_call(const host_call *call)
{
    enum { GEMDOS = 1, GEM = 2, BIOS = 13, XBIOS = 14 };
    uint32_t trap = call->value;
    unsigned function = bt_host_register(call, "d0") & UINT16_MAX;
    const char *system = trap == GEMDOS  ? "GEMDOS"
                         : trap == GEM   ? "GEM"
                         : trap == BIOS  ? "BIOS"
                         : trap == XBIOS ? "XBIOS"
                                         : "line A";
    const char *name = trap == GEMDOS  ? NAME_IN(gemdos_names, function, "function")
                       : trap == BIOS  ? NAME_IN(bios_names, function, "function")
                       : trap == XBIOS ? NAME_IN(xbios_names, function, "function")
                                       : "function";
    bt_host_lacks(call, bt_host_register(call, "a0"), "%s %s ($%02X)", system, name, function);
}

static void report_exception(const host_call *call)
{
    bt_host_fault(call, bt_host_register(call, "a0"), "%s (vector %u) near",
                  NAME_IN(exception_names, call->value, "exception"), (unsigned)call->value);
}

void bt_st_add_host_port(bt_board *board)
{
    static const host_request requests[] = {{TOS_HOST_PRINT, bt_host_print},
                                            {TOS_HOST_EXIT, bt_host_exit},
                                            {TOS_HOST_MISSING, report_missing_call},
                                            {TOS_HOST_EXCEPTION, report_exception},
                                            {0}};
    static const host_port port = {"TOS", 6, requests, TOS_HOST_EXCEPTION + 1, BT_TAP_WRITTEN, 0};
    bt_board_map_nothing(board, &(bt_region){requests[0].address, port.last_address,
                                             .flags = BT_WRITE_ONLY | BT_SUPERVISOR_ONLY});
    bt_add_host_port(board, &port, NULL);
}

/* ---- The state that TOS leaves ---- */

static bool map_rom(const st_machine *st)
{
    bt_memory_id memory = bt_board_add_named_memory(st->board, "rom", ST_ROM_BYTES);
    bt_st_add_host_port(st->board);
    bt_board_map_memory(
        st->board, memory,
        &(bt_region){ST_ROM_ADDRESS, ST_ROM_ADDRESS + ST_ROM_BYTES - 1, .flags = BT_READ_ONLY});
    if (memory >= 0)
        memcpy(bt_board_memory(st->board, memory), tos_image, sizeof tos_image);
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
                            (uint32_t)st->ram[TOS_SSHIFTMD] << 8);
    bt_board_write_register(st->board, st->keyboard, BT_ACIA_CONTROL, KEYBOARD_7812_BAUD);
    bt_board_write_register(st->board, st->midi, BT_ACIA_CONTROL, MIDI_31250_BAUD);
}

static void set_up_memory(const st_machine *st, uint32_t basepage, uint32_t screen)
{
    /* An unused part of the basepage serves as an empty environment. */
    enum { P_LOWTPA, P_HITPA = 4, P_DTA = 32, P_ENV = 44, P_UNUSED = 0x7C, P_CMDLIN = 0x80 };
    const uint32_t longs[][2] = {{TOS_PHYSTOP, st->ram_bytes},
                                 {TOS_MEMBOT, basepage},
                                 {TOS_MEMTOP, screen},
                                 {TOS_V_BAS_AD, screen},
                                 {TOS_RUN, basepage},
                                 {TOS_BLOCKS, basepage},
                                 {TOS_BLOCKS + 4, screen},
                                 {basepage + P_LOWTPA, basepage},
                                 {basepage + P_HITPA, screen},
                                 {basepage + P_DTA, basepage + P_CMDLIN},
                                 {basepage + P_ENV, basepage + P_UNUSED}};
    memcpy(st->ram, tos_image + (TOS_LOW_MEMORY - ST_ROM_ADDRESS), TOS_LOW_MEMORY_BYTES);
    memcpy(st->ram, tos_image, ST_RESET_VECTOR_BYTES);
    for (size_t i = 0; i < sizeof longs / sizeof longs[0]; i++)
        store_big_endian(st->ram + longs[i][0], 4, longs[i][1]);
    st->ram[TOS_SSHIFTMD] = st->mono ? BT_GLUE_RESOLUTION_MONO : 0;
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
    uint32_t text = DEFAULT_BASEPAGE + ST_BASEPAGE_BYTES;
    if (!bt_st_place_program(order, SUPERVISOR_STACK + ST_BASEPAGE_BYTES, screen, &text))
        return false;
    uint32_t basepage = text - ST_BASEPAGE_BYTES;
    if (!bt_st_load_program(order, st->ram, basepage, text, screen) || !map_rom(st))
        return false;
    set_up_memory(st, basepage, screen);
    set_up_chips(st);
    set_up_cpu(st, basepage, screen - 8, setup->has_start_address ? setup->start_address : text);
    return true;
}
