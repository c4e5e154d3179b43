| A still picture with everything in it: random cells, scrolling by the line, a window, and more
| sprites than a line can hold. MODE4 is to be defined.
        .include "common.i"
        .macro  RANDOM command, words, mask
        move.l  #\command,(a6)
        move.w  #\words-1,d6
.Lr\@:  bsr     random
        and.w   #\mask,d0
        move.w  d0,(a5)
        dbra    d6,.Lr\@
        .endm

        START
        move.l  #0x81148C00+MODE4,(a6)
        moveq   #1,d5
        RANDOM  0x40000000,0x100,0xFFFF | cells
        RANDOM  0x42000000,0x100,0x0F0F
        RANDOM  0x40000003,0x800,0xF81F | plane A, and the window
        RANDOM  0x60000003,0x800,0xF81F | plane B
        RANDOM  0x5C000003,448,0x3FF
        RANDOM  0xC0000000,64,0xEEE
        RANDOM  0x40000010,40,0x3FF
        move.l  #0x58000003,(a6)
        moveq   #1,d6
1:      bsr.s   random
        and.w   #0x7F,d0
        add.w   #120,d0
        move.w  d0,(a5)
        bsr.s   random
        and.w   #0x0F00,d0
        add.w   d6,d0
        move.w  d0,(a5)
        bsr.s   random
        and.w   #0xF80F,d0
        move.w  d0,(a5)
        bsr.s   random
        and.w   #0x1FF,d0
        move.w  d0,(a5)
        addq.w  #1,d6
        cmp.w   #81,d6
        bne.s   1b
        move.l  #0x83308705,(a6)
        move.l  #0x918C929A,(a6)
        move.l  #0x8B038154,(a6)
        bra.s   .

random: mulu    #25173,d5
        add.w   #13849,d5
        move.l  d5,d0
        lsr.l   #7,d0
        rts
