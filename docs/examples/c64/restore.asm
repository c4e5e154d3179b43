; Catches the RESTORE key. On an NMI the KERNAL saves nothing. Try --press restore@10.
        .include "start.inc"
        #vector nmi_vector, handler
        rts

handler inc count
        inc border
        rti
