#include "peer.h"

#include <stdio.h>

#ifdef HAVE_CAPSTONE
#include <capstone/capstone.h>

static csh handle;

bool open_peer(peer_cpu cpu)
{
    if (cpu == PEER_MIPS)
        return cs_open(CS_ARCH_MIPS, CS_MODE_MIPS32, &handle) == CS_ERR_OK;
    return cs_open(CS_ARCH_M68K, CS_MODE_M68K_000 | CS_MODE_BIG_ENDIAN, &handle) == CS_ERR_OK;
}

void close_peer(void)
{
    cs_close(&handle);
}

disassembly ask_peer(const uint8_t *bytes, size_t count, uint32_t address)
{
    disassembly answer = {0};
    cs_insn *found;
    if (cs_disasm(handle, bytes, count, address, 1, &found) == 1) {
        snprintf(answer.text, sizeof answer.text, "%s%s%s", found->mnemonic,
                 *found->op_str ? " " : "", found->op_str);
        answer.length = found->size;
        cs_free(found, 1);
    }
    return answer;
}

#else

bool open_peer(peer_cpu cpu)
{
    (void)cpu;
    puts("Capstone was not found when the tests were built.");
    return false;
}

void close_peer(void)
{
}

disassembly ask_peer(const uint8_t *bytes, size_t count, uint32_t address)
{
    (void)bytes, (void)count, (void)address;
    return (disassembly){0};
}

#endif
