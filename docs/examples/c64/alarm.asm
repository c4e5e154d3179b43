; Sets the time of day to 11:59:59.0 AM, and an alarm for noon.
        .include "start.inc"
        sei
        #put cia1_icr, $7f
        #vector irq_vector, handler
        lda $02a6               ; 1 on PAL, where the mains have 50 Hz
        beq +
        lda $dc0e
        ora #$80
        sta $dc0e
+       #put $dc0f, $80         ; writes go to the alarm
        #put $dc0b, $92
        #put $dc0a, 0
        sta $dc09
        sta $dc08
        sta $dc0f               ; and now to the time
        #put $dc0b, $11         ; the hours stop the clock,
        #put $dc0a, $59
        sta $dc09
        #put $dc08, 0           ; and the tenths start it
        bit cia1_icr
        #put cia1_icr, $84
        cli
        rts

handler inc count
        #put border, 2
        jmp leave_cia
