| What each kind of access by the Z80 to the 68000's bus costs the two CPUs.
| Each pair of results counts the turns of the 68000's loop and of the Z80's, over 100 lines.
        .include "common.i"
        .include "z80.i"
        .equ    SHARED, 0xFF8000        | the Z80 writes and reads this byte
        .equ    IN_RAM, 0xFF4000

| The Z80 runs the loop `count`, with the four bytes as its first instructions.
        .macro  TRY pair, loop, bank, a, b, c, d
        ZLOAD   code
        ZBANK   \bank
        move.b  #\a,ZRAM+count-code
        move.b  #\b,ZRAM+count-code+1
        move.b  #\c,ZRAM+count-code+2
        move.b  #\d,ZRAM+count-code+3
        moveq   #0,d2
        moveq   #10+110*(\pair%2),d3
1:      cmp.b   (a4),d3
        bne.s   1b
        add.b   #100,d3
        ZFREE
        jsr     \loop
        ZHOLD
        move.w  d2,RES+4*\pair
        ZWORD   0x1000,RES+4*\pair+2
        .endm

        START
        bra     main

code:   .byte   0x21,0x00,0x00          | ld hl,0
count:  .byte   0,0,0,0
        .byte   0x23, 0x22,0x00,0x10    | inc hl; ld ($1000),hl
        .byte   0x32,0x02,0x10          | ld ($1002),a
        .byte   0xC3,count-code,0x00    | jp count
        .even

nops:   addq.w  #1,d2
        .rept   8
        nop
        .endr
        cmp.b   (a4),d3
        bne.s   nops
        rts
nops_end:

products: addq.w #1,d2                  | it leaves the bus alone for most of its time
        moveq   #-1,d4
        mulu    d4,d4
        cmp.b   (a4),d3
        bne.s   products
        rts

main:   lea     nops(pc),a0
        lea     IN_RAM,a1
        moveq   #(nops_end-nops)/2-1,d7
1:      move.w  (a0)+,(a1)+
        dbra    d7,1b

        TRY     0, nops, 0, 0xED,0x5B,0x00,0x80         | ld de,($8000)
        TRY     1, nops, 0, 0x22,0x00,0x80,0            | ld ($8000),hl
        TRY     2, nops, 0, 0x32,0x11,0x7F,0            | ld ($7F11),a: the PSG
        TRY     3, nops, 0, 0x3A,0x08,0x7F,0            | ld a,($7F08): the V counter
        move.b  ZRAM+0x1002,RES+0x21
        TRY     4, products, 0, 0x3A,0x00,0x80,0        | ld a,($8000)
        TRY     5, IN_RAM, 0, 0x3A,0x00,0x80,0
        TRY     6, nops, SHARED, 0x7C,0x32,0x00,0x80    | ld a,h; ld ($8000),a
        move.b  SHARED,RES+0x23
        move.b  #0x5A,SHARED
        TRY     7, nops, SHARED, 0x3A,0x00,0x80,0       | ld a,($8000)
        move.b  ZRAM+0x1002,RES+0x25
        DONE
