; An interrupt 100 times a second from CIA 1's timer A. The period is the latch + 1.
        .include "start.inc"
        sei
        #vector irq_vector, handler
        ldx $02a6               ; 1 on PAL
        lda low,x
        sta $dc04
        lda high,x
        sta $dc05
        #put cia1_icr, $81
        #put $dc0e, $11         ; load and start
        cli
        rts

handler inc count
        jmp leave_cia

low     .byte <10226, <9851
high    .byte >10226, >9851
