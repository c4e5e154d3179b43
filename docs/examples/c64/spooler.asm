; Prints in the background, a byte in each interrupt. CHROUT is not re-entrant, so the handler
; stays out while the main program says that it is in there. The printer is the command's output.
        .include "start.inc"
out_device = $9a
next    = $fb
is_busy = $fd
PRINTER = 4
        sei
        #vector next, text
        #put is_busy, 0
        #vector irq_vector, handler
        cli
        rts

handler lda is_busy
        bne done
        lda next                ; compare both bytes of the pointer
        cmp #<text_end
        lda next+1
        sbc #>text_end
        bcs done
        bit cia1_icr            ; CHROUT may clear I, so acknowledge first
        inc is_busy
        lda out_device
        pha
        #put out_device, PRINTER
        ldy #0
        lda (next),y
        jsr chrout
        sei
        pla
        sta out_device
        dec is_busy
        inc count
        inc next
        bne done
        inc next+1
done    jmp system_irq

text    .text "PRINTED IN THE BACKGROUND", 13
text_end
