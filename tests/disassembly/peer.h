/* Capstone, as a second opinion on the text of an instruction. */
#ifndef BT_TESTS_DISASSEMBLY_PEER_H
#define BT_TESTS_DISASSEMBLY_PEER_H

#include "testing.h"

typedef struct {
    char text[200];
    unsigned length;
} disassembly;

typedef enum { PEER_68000, PEER_MIPS } peer_cpu;

/* Returns false, and says so, if the tests were built without Capstone. */
bool open_peer(peer_cpu cpu);
void close_peer(void);

/* The text is empty and the length 0 if Capstone refuses the bytes. */
disassembly ask_peer(const uint8_t *bytes, size_t count, uint32_t address);

#endif
