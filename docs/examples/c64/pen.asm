; Notes where the light pen sees the beam. Try --press pen:100:30@10.
        .include "start.inc"
        sei
        #put cia1_icr, $7f      ; the pen shares its line with the keyboard, so no more scanning
        bit cia1_icr
        #vector irq_vector, handler
        #put vic_flags, $0f
        #put vic_mask, 8
        cli
        rts

handler #put vic_flags, 8
        inc count
        lda $d013               ; X / 2
        sta count+1
        lda $d014
        sta count+2
        jmp leave
