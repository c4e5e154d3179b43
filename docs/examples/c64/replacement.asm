; Takes the IRQ with the KERNAL banked out, which saves its 29 cycles. The handler must then save
; what it uses, acknowledge the CIA, and end with RTI.
        .include "start.inc"
        sei
        #vector $fffe, handler  ; these go to the RAM beneath the ROM
        #vector $fffa, return
        #put $01, $35
        cli
        jmp *

handler pha
        inc count
        lda cia1_icr
        pla
return  rti
