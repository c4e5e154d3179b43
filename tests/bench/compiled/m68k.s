| Starts work.c on bare68k.
        .globl  results
        .equ    results, 0xF00

        .long   0x10000, start
        .org    0x1000
start:  jsr     begin
1:      jsr     play_round
        bra.s   1b
