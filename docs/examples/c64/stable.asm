; A stable raster on PAL. The first interrupt comes with up to 6 cycles of jitter. It lets a second
; come among NOPs, which leaves 1. A look at the line counter, just as it steps, removes that.
        .include "start.inc"
LINE    = 36                    ; no bad line or sprite may come near
stack   = $fb
        sei
        #put cia1_icr, $7f
        bit cia1_icr
        #vector irq_vector, first
        #put vic_control, $1b
        #put vic_raster, LINE
        #put vic_flags, 1
        sta vic_mask
        cli
        ldx #0
-       inc $0400,x             ; slow and uneven, for plenty of jitter
        bmi -
        inx
        jmp -

        .align $100             ; a branch across a page would take a cycle more
first   #vector irq_vector, second
        #put vic_raster, LINE + 2
        #put vic_flags, 1
        tsx
        stx stack
        cli
        .fill 40, $ea           ; NOP

second  ldx stack               ; starts in cycle 39 or 40; drop this interrupt's frame
        txs
        .fill 6, $ea
        lda vic_raster
        cmp vic_raster          ; reads in cycle 63, or in cycle 1 of the next line
        beq +                   ; 3 cycles if early, and 2 if late
+       .fill 8, $ea            ; now in cycle 4
        ldy #8
-       sty border              ; 63 cycles a turn, so the edges are upright
        .fill 12, $ea
        #put border, 14
        .fill 12, $ea
        dey
        bne -
        inc count
        #vector irq_vector, first
        #put vic_raster, LINE
        #put vic_flags, 1
        jmp leave
