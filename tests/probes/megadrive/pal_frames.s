| The V counter and the H-ints of a PAL console: V28, V30, and the two interlaced fields.
        .include "common.i"
        .equ version,         RES+0     | bits 7-5
        .equ v28_lines,       RES+2     | and where the V byte jumps
        .equ v30_lines,       RES+8
        .equ v30_hints,       RES+14
        .equ v30_last_hint,   RES+16
        .equ both_fields,     RES+18    | H-blanks until the V byte has twice come back to $80, interlaced
        .equ pal_flag,        RES+20

        START   region=E
        moveq   #-0x20,d0
        and.b   0xA10001,d0
        BYTE    d0,version
        move.w  (a6),d0
        FLAG    0,pal_flag
        bsr     vscan
        movem.w d0-d2,v28_lines
        REG     1,0x5C
        bsr     vscan
        movem.w d0-d2,v30_lines
        REG     10,0
        LINE    0xF8
        bsr     begin
        REG     1,0x5C
        bsr     finish
        move.w  d0,v30_hints
        move.w  d1,v30_last_hint

        REG     12,0x83
        LINE    0x80
        LINE    0xF8
        LINE    0x80
        moveq   #0,d1
        moveq   #1,d5
1:      bsr.s   line
        cmp.b   #0x82,(a4)
        bne.s   1b
2:      bsr.s   line
        cmp.b   #0x80,(a4)
        bne.s   2b
        dbra    d5,1b
        move.w  d1,both_fields
        DONE

line:   btst    #2,1(a6)
        beq.s   line
        addq.w  #1,d1
        DELAY   12
        rts
