/* One instruction as text: by Capstone, or for the 6502 from the core's own table. */
#include "cli.h"

#include <beamtick/m6502.h>

#include <string.h>

#ifdef HAVE_CAPSTONE
#include <capstone/capstone.h>

static void ask_capstone(bool is_mips, const uint8_t *bytes, size_t count, uint32_t address,
                         char *text)
{
    csh handle;
    cs_insn *found;
    if (cs_open(is_mips ? CS_ARCH_MIPS : CS_ARCH_M68K,
                is_mips ? CS_MODE_MIPS32 : CS_MODE_M68K_000 | CS_MODE_BIG_ENDIAN,
                &handle) != CS_ERR_OK)
        return;
    if (cs_disasm(handle, bytes, count, address, 1, &found) == 1) {
        snprintf(text, INSTRUCTION_BYTES, "%.15s%s%.60s", found->mnemonic,
                 *found->op_str ? " " : "", found->op_str);
        cs_free(found, 1);
    }
    cs_close(&handle);
}
#endif

void disassemble(const bt_board *board, uint32_t address, char text[INSTRUCTION_BYTES])
{
    uint8_t bytes[12];
    const char *cpu = bt_board_cpu_name(board);
    snprintf(text, INSTRUCTION_BYTES, "?");
    if (!bt_board_peek(board, address, bytes, sizeof bytes))
        return;
    if (strcmp(cpu, "6502") == 0)
        bt_m6502_disassemble(bytes, (uint16_t)address, text, INSTRUCTION_BYTES);
#ifdef HAVE_CAPSTONE
    else
        ask_capstone(strcmp(cpu, "68000") != 0, bytes, sizeof bytes, address, text);
#endif
}
