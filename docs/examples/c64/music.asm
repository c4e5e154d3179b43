; Calls a music player once a frame. The SID is silent here, but --trace shows each write to it.
        .include "start.inc"
        sei
        jsr init
        #put cia1_icr, $7f
        bit cia1_icr
        #vector irq_vector, handler
        #put vic_control, $1b
        #put vic_raster, 251
        #put vic_flags, 1
        sta vic_mask
        cli
        rts

handler #put vic_flags, 1
        jsr play
        inc count
        jmp system_irq          ; keeps the keyboard working

init    #put $d418, 15          ; volume
        #put $d405, $09         ; attack and decay
        rts

play    lda count               ; a note every 8 frames
        and #7
        beq note
        #put $d404, $20         ; sawtooth, gate off
        rts
note    lda count
        lsr a
        lsr a
        lsr a
        and #3
        tax
        lda low,x
        sta $d400
        lda high,x
        sta $d401
        #put $d404, $21
        rts

NOTES   = [4455, 5613, 6675, 8910] ; C, E, G and C on PAL
low     .byte <NOTES
high    .byte >NOTES
