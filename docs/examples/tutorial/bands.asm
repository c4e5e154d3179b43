; The tutorial's program: a blue band across the border, with music. It has two faults.
; Assemble it with -D MENDS=0; each step up to 2 mends one.
        .include "../c64/start.inc"
FIRST   = 24                    ; lines
SECOND  = 44
beat    = $fb

        sei
        #put cia1_icr, $7f
        bit cia1_icr
        #put vic_control, $1b
        #put vic_raster, FIRST
        #put vic_flags, 1
unpack  ldy #0                  ; this stands for a decruncher
-       dex
        bne -
        dey
        bne -
        #vector irq_vector, top
        #put vic_mask, 1
        cli
scroll  inc $0400,x
        bmi scroll
        inx
        jmp scroll

edge    .macro colour
        .if MENDS >= 2
        .fill 11, $ea           ; NOPs, until the beam has left the screen
        .endif
        #put border, \colour
        .endm

next    .macro handler, line
        #vector irq_vector, \handler
        #put vic_raster, \line
        #put vic_flags, 1
        .endm

top     #edge 6
        .if MENDS < 1
        jsr music
        .endif
        #next bottom, SECOND
        jmp leave

bottom  #edge 14
        #next top, FIRST
        .if MENDS >= 1
        jsr music
        .endif
        jmp leave

music   inc beat                ; each fourth call starts a note, which takes some 50 lines
        lda beat
        and #3
        bne +
        ldx #240
-       lda $d41b
        sta $d401
        dex
        bne -
+       rts
