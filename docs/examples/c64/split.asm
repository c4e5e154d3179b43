; Splits the screen in two colours, with a raster interrupt at each edge.
        .include "start.inc"
        sei
        #put cia1_icr, $7f      ; mask the CIA,
        bit cia1_icr            ; and drop a request that it may have made since the SEI
        #vector irq_vector, handler
        #put vic_control, $1b   ; bit 7 is bit 8 of the line
        #put vic_raster, 100
        #put vic_flags, 1       ; the flag is set already
        sta vic_mask
        cli
        rts

handler #put vic_flags, 1
        inc count
        lda count
        and #1
        tax
        lda colours,x
        sta border
        sta background
        lda next_lines,x
        sta vic_raster
        jmp leave

colours .byte 6, 2
next_lines
        .byte 100, 200
