| DMA from the 68000's bus freezes the CPU: for how long, and what becomes of the interrupts.
        .include "common.i"
        .equ h40_vram_blank,  RES+0     | lines taken by 20 lines' worth of words: 102 a line
        .equ h40_cram_blank,  RES+2     | 198
        .equ h40_vram_drawing, RES+4    | 9
        .equ h32_vram_blank,  RES+6     | 83
        .equ h32_cram_blank,  RES+8     | 161
        .equ h32_cram_drawing, RES+10   | 16
        .equ late_hint_line,  RES+12    | R = 0, and a transfer from line 50 to line 60
        .equ hints_in_frame,  RES+14    | the ten requests inside it become one
        .equ late_order,      RES+16    | a transfer across line 224: level 6, then level 4
        .equ before_handler,  RES+18    | instructions between MOVE.L #imm,(An) and that handler
        .equ before_handler_w, RES+20   | the same after MOVE.W Dn,(An)

        .macro  SET words
        move.l  #0x93009400+(((\words)&255)<<16)+((\words)>>8),(a6)
        move.l  #0x95009600,(a6)
        REG     23,0
        .endm

        .macro  TIME line, words, command, result
        SET     \words
        LINE    \line
        DELAY   15
        move.l  #\command,(a6)
        move.b  (a4),d1
        sub.b   #\line,d1
        BYTE    d1,\result
        .endm

        START
        LINE    0xF4
        REG     1,0x14
        TIME    10,20*102,0x40000080,h40_vram_blank
        TIME    40,20*198,0xC0000080,h40_cram_blank
        REG     1,0x54
        TIME    70,20*9+4,0x40000080,h40_vram_drawing
        REG     12,0x00
        TIME    100,20*16+4,0xC0000080,h32_cram_drawing
        REG     1,0x14
        TIME    130,20*83,0x40000080,h32_vram_blank
        TIME    160,20*161,0xC0000080,h32_cram_blank
        REG     12,0x81
        REG     10,0
        LINE    0xF4
        bsr     begin
        SET     10*9+4
        LINE    50
        move.l  #0x40000080,(a6)
        bsr     finish
        move.w  d0,hints_in_frame
        BYTE    LOG+51,late_hint_line

        .macro  LATE line, result, first, second
        SET     100
        move.w  #0x80,d4
        LINE    \line
        bsr     flush
        lea     hint(pc),a3
        lea     vint(pc),a2
        moveq   #0,d1
        moveq   #0,d2
        move.l  #0x80148174,(a6)
        move.w  #0x2000,sr
        \first
        \second
        .rept   4
        addq.w  #1,d1
        .endr
        DELAY   20
        move.w  #0x2700,sr
        move.w  d3,\result
        .endm

        REG     10,220
        LINE    0xF4
        LATE    0xD8,before_handler,"move.l #0x40000080,(a6)"
        move.w  d2,late_order
        LATE    0xD8,before_handler_w,"move.w #0x4000,(a6)","move.w d4,(a6)"
        DONE

hint:   lsl.w   #4,d2
        addq.w  #4,d2
        rte
vint:   move.w  d1,d3
        lsl.w   #4,d2
        addq.w  #6,d2
        rte
