; An NMI every 10,000 cycles from CIA 2, which SEI cannot hold off.
        .include "start.inc"
        #put cia1_icr, $7f      ; the system IRQ would wait for ever behind the SEI below
        #vector nmi_vector, handler
        #vector $dd04, 9999
        #put cia2_icr, $81
        #put $dd0e, $11
        sei
        jmp *

handler inc count
        bit cia2_icr            ; without this the line stays low, and no NMI ever comes again
        rti
