; Adds a handler to the system's 60 Hz interrupt. The KERNAL has saved A, X and Y already.
        .include "start.inc"
        sei
        #vector irq_vector, handler
        cli
        rts

handler inc count
        inc border
        jmp system_irq
