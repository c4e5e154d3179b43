; NMI, BRK and music handlers through the KERNAL's $0318, $0316 and $0314 vectors, with and without a read of $DD0D.
        .virtual $c000
nmis_with_read      .byte ?     ; 99: 50 frames / 9852 cycles, with I set
nmi_stack_bytes     .byte ?     ; 3: the KERNAL pushes no registers
nmi_icr             .byte ?     ; $81
nmis_beside_music   .byte ?     ; 99
music_calls         .byte ?     ; 59: 50 frames / 16422 cycles, not one a frame
nmis_without_read   .byte ?     ; 1
brks                .byte ?     ; 1: through $0316
brk_status          .byte ?     ; $34: B, bit 5 and I in the stacked status
irqs_from_brk       .byte ?     ; 0
done                .byte ?     ; $a5
        .endv
        .include "common.inc"

nmi     pha
        txa
        pha
        tya
        pha
        tsx
        stx tmp2
        #copy $dd0d, nmi_icr
        inc count
        pla
        tay
        pla
        tax
        pla
        rti

as_is   inc count
        rti

music   jsr play
        jmp $ea31
play    inc music_calls
        rts

break   tsx
        lda $0104,x
        and #$34
        sta brk_status
        inc brks
        jmp $ea81

stray   inc irqs_from_brk
        jmp $ea81

run     .macro opcode, to       ; 50 frames under SEI or CLI
        #put count, 0
        #put tmp, 50
        jsr frame
        #put $dd0e, $11
        sta $dc0e
        bit $dc0d
        tsx
        stx seen
        .byte \opcode
-       bit $d011
        bpl -
-       bit $d011
        bmi -
        dec tmp
        bne --
        sei
        #put $dd0e, 0
        #copy count, \to
        .endm
SEI     = $78
CLI     = $58

main    sei
        jsr clear
        #vector $0318, nmi
        #vector $0314, music
        #put $dd0e, 0
        #put $dd04, <9851
        #put $dd05, >9851
        bit $dd0d
        #put $dd0d, $81
        #run SEI, nmis_with_read
        sec
        lda seen
        sbc tmp2
        sbc #3                  ; the handler's own three
        sta nmi_stack_bytes
        #run CLI, nmis_beside_music

        #vector $0318, as_is
        #run SEI, nmis_without_read

        #vector $0316, break
        #vector $0314, stray
        brk
        nop
        jmp finish
