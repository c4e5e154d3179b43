; One sprite moves a pixel a frame into another, and stops at the collision's interrupt.
        .include "start.inc"
SHAPE   = $0340
        sei
        #put cia1_icr, $7f
        bit cia1_icr
        ldx #62
        lda #$ff
-       sta SHAPE,x
        dex
        bpl -
        #put $07f8, SHAPE / 64
        sta $07f9
        #put $d000, 100
        sta $d001
        sta $d003
        #put $d002, 140
        #put $d015, 3
        #vector irq_vector, handler
        bit $d01e               ; there is an interrupt only when this leaves zero
        #put vic_flags, $0f
        #put vic_mask, 4
        cli
-       bit vic_control         ; wait for line 256, then for line 0
        bpl -
-       bit vic_control
        bmi -
        lda count
        bne +
        inc $d000
        jmp --
+       rts

handler #put vic_flags, 4
        inc count
        #put border, 2
        jmp leave               ; $D01E stays unread, so no second one comes
