; IRQ handlers through the KERNAL's $0314 vector with $EA31 and $EA81 as exits.
        .virtual $c000
system_irqs         .byte ?     ; 119: 100 frames / 16422 cycles, so 60 Hz on PAL too
system_jiffies      .byte ?     ; 119
timer_irqs          .byte ?     ; 195: latch $274E, 100 frames / 10063 cycles
timer_jiffies       .byte ?     ; 195
raster_irqs         .byte ?     ; 50: one a frame
raster_jiffies      .byte ?     ; 0: $EA81 does no housekeeping
raster_line         .byte ?     ; 100
raster_d019         .byte ?     ; $f1
stack_bytes         .byte ?     ; 6: address, status, A, X, Y
kept_a              .byte ?     ; $11
kept_x              .byte ?     ; $22
kept_y              .byte ?     ; $33
done                .byte ?     ; $a5
        .endv
        .include "common.inc"

chain   inc count               ; "chain to default"
        jmp $ea31

raster  #copy $d012, raster_line
        #copy $d019, raster_d019
        sta $d019
        tsx
        stx tmp2
        #put $d020, 2
        inc count
        ldy #0
        jmp $ea81               ; not a bare RTI

; Restart timer A with a frame, count for n frames; stores IRQs and jiffies.
run     .macro n, to
        #put tmp, \n
        #put count, 0
        sta $a0
        sta $a1
        sta $a2
        jsr frame
        #put $dc0e, $11
        bit $dc0d
        #put $d019, $0f
        tsx
        stx seen
        lda #$11
        ldx #$22
        ldy #$33
        cli
-       bit $d011
        bpl -
-       bit $d011
        bmi -
        dec tmp
        bne --
        sei
        sta kept_a
        stx kept_x
        sty kept_y
        #copy count, \to
        #copy $a2, \to+1
        .endm

main    sei
        jsr clear
        #vector $0314, chain
        #run 100, system_irqs

        #put $dc04, $4e
        #put $dc05, $27
        #put $dc0d, $81
        #run 100, timer_irqs

        #vector $0314, raster
        #put $d011, $1b
        #put $d012, 100
        #put $dc0d, $7f
        #put $d01a, 1
        #run 50, raster_irqs
        sec
        lda seen
        sbc tmp2
        sta stack_bytes
        jmp finish
