; What every example begins with: names, two macros, and a BASIC line that runs the code after it.
irq_vector  = $0314
brk_vector  = $0316
nmi_vector  = $0318
count       = $c000             ; each example counts its interrupts here
vic_control = $d011
vic_raster  = $d012
vic_flags   = $d019
vic_mask    = $d01a
border      = $d020
background  = $d021
cia1_icr    = $dc0d
cia2_icr    = $dd0d
system_irq  = $ea31             ; the clock and the keyboard, then as leave_cia
leave_cia   = $ea7e             ; acknowledges CIA 1, then as leave
leave       = $ea81             ; pulls Y, X and A, and returns from the interrupt
chrout      = $ffd2

put     .macro where, what
        lda #\what
        sta \where
        .endm

vector  .macro where, target
        #put \where, <\target
        #put \where+1, >\target
        .endm

        * = $0801
        .word +, 10
        .null $9e, "2061"
+       .word 0
