; CIA 1's time of day on 50 Hz mains: stop and start, the noon flip, the alarm IRQ, the read latch and the length of a tenth.
        .virtual $c000
hours_last_tenths   .byte ?     ; 0: writing the hours last leaves the clock stopped
hour_12_reads       .byte ?     ; $92: writing 12 flips PM
alarm_icr           .byte ?     ; $84: bit 2
alarm_hours         .byte ?     ; $92: from 11:59:59.8 AM to the alarm at 12:00:00.1 PM
alarm_minutes       .byte ?     ; 0
alarm_seconds       .byte ?     ; 0
alarm_tenths        .byte ?     ; 1
alarm_irqs          .byte ?     ; 1
latched_tenths      .byte ?     ; 1: frozen by reading hours, 12 frames earlier
released_tenths     .byte ?     ; 3: it went on counting
match_by_write      .byte ?     ; $04: a stopped clock set to the alarm time, masked
tenth_cycles_50hz   .dword ?    ; 98525+-60: 985248 / 10; frames would give 98280
tenth_cycles_60hz   .dword ?    ; 118230+-60: six 50 Hz pulses
done                .byte ?     ; $a5
        .endv
        .include "common.inc"

set     .macro h, m, s
        #put $dc0b, \h
        #put $dc0a, \m
        #put $dc09, \s
        .endm

handler pha
        #copy $dc0d, alarm_icr
        #copy $dc0b, alarm_hours
        #copy $dc0a, alarm_minutes
        #copy $dc09, alarm_seconds
        #copy $dc08, alarm_tenths
        inc alarm_irqs
        pla
        rti

tick    lda $dc08
-       cmp $dc08
        beq -
        rts

; Time one tenth with CIA 2's timers chained; A's period is 65536.
tenth   .macro cra, to
        #put $dc0e, \cra
        #put $dd0f, 0
        #put $dd04, $ff
        sta $dd05
        sta $dd06
        sta $dd07
        #put $dd0f, $41
        jsr tick
        #put $dd0e, 1
        jsr tick
        #put $dd0e, 0
        .for i := 0, i < 4, i += 1
        lda $dd04 + i
        eor #$ff
        sta \to + i
        .next
        .endm

main    jsr bare
        #put $dc0e, $80
        #put $dc08, 0
        #put $dc09, $30
        #put $dc0a, $45
        #put $dc0b, $12
        ldx #15
        jsr frames
        #copy $dc0b, hour_12_reads
        #copy $dc08, hours_last_tenths

        #put $dc0f, $80
        #set $92, 0, 0
        #put $dc08, 1
        #put $dc0f, 0
        #set $11, $59, $59
        #put $dc08, 8
        #vector $fffe, handler
        bit $dc0d
        #put $dc0d, $84
        cli
        ldx #25
        jsr frames
        sei
        #put $dc0d, $7f

        #set 3, 0, 0
        #put $dc08, 0
        jsr tick
        bit $dc0b
        .rept 16
        #lines 234              ; 16 x 234 lines = 12 frames = 0.24 s
        .next
        #copy $dc08, latched_tenths
        #copy $dc08, released_tenths

        #set 5, 0, 0
        #put $dc08, 0
        #put $dc0b, 4           ; stopped at 4:00:00.0
        #put $dc0f, $80
        #set 5, 0, 0
        #put $dc08, 0
        #put $dc0f, 0
        bit $dc0d
        #put $dc0b, 5
        #wait 20
        #copy $dc0d, match_by_write

        #put $dc08, 0
        #tenth $80, tenth_cycles_50hz
        #tenth $00, tenth_cycles_60hz
        jmp finish
