| The examples of Sega Retro's page on interrupts, run as they are written.
        .include "common.i"
        .equ r10_count,       RES+0     | reload $10: floor(225/17)
        .equ r10_line1,       RES+2     | V = R
        .equ r10_line2,       RES+4     | 17 lines on, not 16
        .equ r10_last,        RES+6     | 13*17 - 1
        .equ r0f_count,       RES+8     | reload $0F is the real "every 16 lines"
        .equ r0f_line1,       RES+10
        .equ r0f_line2,       RES+12
        .equ change_count,    RES+14    | $10, changed to $20 on line 24
        .equ change_line2,    RES+16    | the running count is not disturbed
        .equ change_line3,    RES+18    | then gaps of 33
        .equ change_line4,    RES+20
        .equ cram_above,      RES+22    | colour 1 read on line 100; the split is on 111
        .equ cram_below,      RES+24    | and on line 120
        .equ vsram_below,     RES+26    | VSRAM word 0 on line 120
        START
        LINE    0xF4
        REG     10,0x10
        bsr     begin
        bsr     finish
        move.w  d0,r10_count
        BYTE    LOG,r10_line1
        BYTE    LOG+1,r10_line2
        move.w  d1,r10_last

        REG     10,0x0F
        bsr     begin
        bsr     finish
        move.w  d0,r0f_count
        BYTE    LOG,r0f_line1
        BYTE    LOG+1,r0f_line2

        REG     10,0x10
        bsr     begin
        LINE    24
        REG     10,0x20
        bsr     finish
        move.w  d0,change_count
        BYTE    LOG+1,change_line2
        BYTE    LOG+2,change_line3
        BYTE    LOG+3,change_line4

        move.l  #0xC0020000,(a6)
        move.w  #0x0246,(a5)
        move.l  #0x40000010,(a6)
        move.w  #0,(a5)
        REG     10,111
        bsr     begin
        lea     water(pc),a3
        LINE    100
        bsr.s   colour
        move.w  d0,cram_above
        LINE    120
        bsr.s   colour
        move.w  d0,cram_below
        move.l  #0x00000010,(a6)
        move.w  (a5),d0
        and.w   #0x03FF,d0
        move.w  d0,vsram_below
        DONE

colour: move.l  #0x00020020,(a6)
        move.w  (a5),d0
        and.w   #0x0EEE,d0
        rts
water:  move.l  #0xC0020000,(a6)
        move.w  #0x0E82,(a5)
        move.l  #0x40000010,(a6)
        move.w  #0x0123,(a5)
        rte
