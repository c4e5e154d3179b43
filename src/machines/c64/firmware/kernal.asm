; The stand-in for the C64's KERNAL and BASIC. Each well-known entry point is at its usual address,
; and uses the usual variables. roms.c fills the gaps between them, and serves the requests.

exported .block
; The host's port: see host_calls.h. A read will do for a request, so it works in any bank.
host_print    = $de00           ; the character in A
host_brk      = $de01
host_find_sys = $de02           ; sets sys_address
; The gaps are filled with $DE, which from any address is DEC $DEDE,X.
host_gap      = $dede
sys_address   = $14
        .bend

sys_address = exported.sys_address
string      = $22
text_start  = $2b
number      = $62
io_status   = $90
stop_key    = $91
in_device   = $99
out_device  = $9a
jiffies     = $a0               ; high byte first
device      = $ba
last_key    = $c5
key_count   = $c6
reverse     = $c7
key         = $cb
cursor_off  = $cc
blink_count = $cd
blink_phase = $cf
row_start   = $d1
column      = $d3
row         = $d6
character   = $d7
other_row   = $ac
row_colours = $f3
key_buffer  = $0277
text_colour = $0286
screen_page = $0288
shift_keys  = $028d
is_pal      = $02a6
irq_vector  = $0314
brk_vector  = $0316
nmi_vector  = $0318
out_vector  = $0326
stop_vector = $0328
key_vector  = $032a

COLUMNS = 40
ROWS    = 25
NO_KEY  = 64
SCREEN  = 3                     ; as a device
PRINTER = 4

put     .macro where, what
        lda #\what
        sta \where
        .endm

entry   .macro address, routine
        * = \address
        jmp \routine
        .endm

returns .macro address
        * = \address
        rts
        .endm

save    .macro
        pha
        txa
        pha
        tya
        pha
        .endm

restore .macro
        pla
        tay
        pla
        tax
        pla
        .endm

        .include "characters.asm"

; ---- BASIC ----

        * = $a000
        .word start_basic, ready
        * = $a394               ; not in the KERNAL's ROM, which may be a user's
start_basic
        #put text_start, $01
        #put text_start+1, $08
        jmp ready
        * = $a474
ready   ldx #$f8
        txs
-       cli
        jmp -
        #returns $a533          ; link the lines
        #returns $a659          ; CLR
        * = $a7ae               ; RUN
        cmp exported.host_find_sys
        ldx #$f8
        txs
        jsr +
        jmp ready
+       jmp (sys_address)

        * = $ab1e               ; prints the string at A and Y
        sta string
        sty string+1
        ldy #0
-       lda (string),y
        beq +
        jsr $ffd2
        iny
        bne -
+       rts

        * = $bdcd               ; prints X and A in decimal
        stx number
        sta number+1
        lda #0
        pha                     ; the digits are stacked on a zero
_digit  lda #0
        ldx #16
-       asl number
        rol number+1
        rol a
        cmp #10
        bcc +
        sbc #10
        inc number
+       dex
        bne -
        ora #'0'
        pha
        lda number
        ora number+1
        bne _digit
-       pla
        beq +
        jsr $ffd2
        jmp -
+       rts

; These five bytes are here for two of Lorenz's test programs, mmufetch and mmu. To test the banking,
; the first switches the ROMs in under its own feet, where the originals have an RTS, and the second
; reads the KERNAL's first byte. docs/accuracy.md says so beside the score.
        #returns $a4e1
        #returns $b82a
        #returns $ea79
        #returns $fd27
        * = $e000
        .byte $85

; ---- Interrupts. Stable rasters count on the cycles of these paths. ----

        * = $ff48               ; 29 cycles to an IRQ's vector, and 28 to BRK's
irq     #save
        tsx
        lda $0104,x
        and #$10
        beq +
        jmp (brk_vector)
+       jmp (irq_vector)

        * = $ea31
system_irq
        jsr step_clock
        jsr blink
        jsr scan_keys
        jmp $ea7e
        * = $ea7e               ; 26 cycles, and 22 from $EA81
        lda $dc0d
        #restore
        rti

        * = $fe43               ; 7 cycles
nmi     sei
        jmp (nmi_vector)
system_nmi
        #save
        #put $dd0d, $7f
        bit $dd0d
        jmp $febc
        * = $fe66
system_brk
        cmp exported.host_brk
        * = $febc
        #restore
        rti

; ---- Starting up ----

        #entry $e394, start_basic

        * = $fce2
reset   sei
        cld
        ldx #$ff
        txs
        jsr init_io
        jsr init_memory
        jsr init_vectors
        jsr init_video
        jmp ($a000)

        * = $f000
init_memory
        lda #0
        tax
-       cpx #2                  ; spare the port
        bcc +
        sta $00,x
+       sta $0200,x
        sta $0300,x
        inx
        bne -
        #put screen_page, $04
        rts

init_vectors
        ldx #5
-       lda _interrupts,x
        sta irq_vector,x
        lda _channels,x
        sta out_vector,x
        dex
        bpl -
        rts
_interrupts
        .word system_irq, system_brk, system_nmi
_channels
        .word put_character, test_stop, get_key

init_io lda #$7f
        sta $dc0d
        sta $dd0d
        sta $dc00
        lda #$08
        .for register in [$dc0e, $dc0f, $dd0e, $dd0f]
        sta register
        .next
        lda #0
        sta $dc03
        sta $dd03
        sta $d418
        #put $dc02, $ff
        #put $dd00, $17
        #put $dd02, $3f
        #put $01, $37
        #put $00, $2f
start_timer                     ; 60 Hz with either crystal
        lda is_pal
        and #1
        tax
        lda _low,x
        sta $dc04
        lda _high,x
        sta $dc05
        #put $dc0d, $81
        #put $dc0e, $11
        rts
_low    .byte <$4295, <$4025
_high   .byte >$4295, >$4025

init_video                      ; only PAL has a line 272
        jsr init_screen
        #put is_pal, 0
-       bit $d011
        bmi -
-       bit $d011
        bpl -
-       lda $d012
        bit $d011
        bpl start_timer
        cmp #<272
        bne -
        #put is_pal, 1
        bne start_timer

init_vic
        ldx #$2e
-       lda #0
        cpx #$11
        bcc +
        lda vic_from_d011-$11,x
+       sta $d000,x
        dex
        bpl -
clear_channels
        #put in_device, 0
        #put out_device, SCREEN
        clc
        rts

; ---- The clock and the keyboard ----

step_clock                      ; a day has $4F1A00 jiffies
        inc jiffies+2
        bne +
        inc jiffies+1
        bne +
        inc jiffies
+       lda jiffies+1
        cmp #$1a
        lda jiffies
        sbc #$4f
        bcc +
        lda #0
        tax
        tay
        jsr set_time
+       lda $dc01               ; the port is left on the STOP key's row
        sta stop_key
        rts

set_time
        sta jiffies+2
        stx jiffies+1
        sty jiffies
        rts

get_time
        php
        sei
        lda jiffies+2
        ldx jiffies+1
        ldy jiffies
        plp
        rts

test_stop
        lda stop_key
        cmp #$7f
        rts

scan_keys                       ; a key counts once for each press; nothing repeats
        #put key, NO_KEY
        #put shift_keys, 0
        sta $dc00
        ldx $dc01
        inx
        beq _done
        ldy #0
        lda #$fe
_row    sta $dc00
        pha
        lda $dc01
        ldx #8
_column lsr a
        bcs _next
        pha
        lda _petscii,y
        cmp #3                  ; 1 is SHIFT, and 2 another modifier
        bcc +
        sty key
        lda #0
+       ora shift_keys
        sta shift_keys
        pla
_next   iny
        dex
        bne _column
        pla
        sec
        rol a
        bcs _row
_done   #put $dc00, $7f
        ldy key
        cpy last_key
        sty last_key
        beq _out
        ldx key_count
        cpx #10
        bcs _out
        cpy #NO_KEY
        beq _out
        lda shift_keys
        lsr a
        lda _petscii,y
        bcc _store
        eor #$80                ; shifted, but for digits and signs
        cmp #$80 + '!'
        bcc _store
        cmp #$80 + '@'
        bcs _store
        eor #$90
_store  sta key_buffer,x
        inc key_count
_out    rts
_petscii
        .text 20, 13, 29, 136, 133, 134, 135, 17, "3WA4ZSE", 1, "5RD6CFTX7YG8BHUV9IJ0MKON+PL-.:@,"
        .text 92, "*;", 19, 1, "=^/1_", 2, "2 ", 2, "Q", 3

get_key lda key_count
        beq _none
        php
        sei
        ldy key_buffer
        ldx #0
-       lda key_buffer+1,x
        sta key_buffer,x
        inx
        cpx key_count
        bcc -
        dec key_count
        plp
        tya
_none   clc
        rts

; ---- Files. There is one at a time, and only the screen and a printer take it. ----

set_file
        stx device
        rts

open    lda device
        cmp #SCREEN
        beq succeed
        cmp #PRINTER
        beq succeed
        lda #5                  ; device not present
        sec
        rts

open_output
        jsr open
        bcs +
        sta out_device
succeed clc
+       rts

get_status
        lda io_status
        rts

; ---- The screen ----

init_screen
        jsr init_vic
        #put key_count, 0
init_editor
        #put text_colour, 14
        sta cursor_off
        sta blink_count
clear   #put row, ROWS - 1
-       jsr clear_row
        dec row
        bpl -
home    #put row, 0
        sta column
find_row                        ; keeps X
        ldy row
        lda row_offsets_low,y
        sta row_start
        sta row_colours
        lda row_offsets_high,y
        ora screen_page
        sta row_start+1
        and #$03
        ora #$d8
        sta row_colours+1
        rts
row_offsets_low
        .byte <(range(ROWS) * COLUMNS)
row_offsets_high
        .byte >(range(ROWS) * COLUMNS)

clear_row
        jsr find_row
        ldy #COLUMNS - 1
-       lda #' '
        sta (row_start),y
        lda text_colour
        sta (row_colours),y
        dey
        bpl -
        rts

screen_size
        ldx #COLUMNS
        ldy #ROWS
        rts

io_base ldx #<$dc00
        ldy #>$dc00
        rts

plot    bcs +
        stx row
        sty column
        jsr find_row
+       ldx row
        ldy column
        rts

blink   lda cursor_off
        bne +
        dec blink_count
        bne +
        #put blink_count, 20
        ldy column
        lda (row_start),y
        eor #$80
        sta (row_start),y
        lda blink_phase
        eor #1
        sta blink_phase
+       rts

put_character
        cmp exported.host_print
        pha
        lda out_device
        cmp #SCREEN
        bne +
        pla
        jmp show_character
+       pla
        clc
        rts

show_character
        sta character
        #save
        jsr show
        #restore
        clc
        cli
        rts

show    lda character
        and #$60
        beq control
        lda character           ; PETSCII's groups of 32, as screen codes
        .rept 5
        lsr a
        .next
        tax
        lda character
        and #$1f
        ora code_groups,x
        ora reverse
        ldy column
        sta (row_start),y
        lda text_colour
        sta (row_colours),y
right   inc column
        lda column
        cmp #COLUMNS
        bcs wrap
        rts

new_line
        #put reverse, 0
wrap    #put column, 0
down    inc row
        lda row
        cmp #ROWS
        bcc +
        jmp scroll
+       jmp find_row

left    dec column
        bpl +
        #put column, COLUMNS - 1
up      dec row
        bpl +
        inc row
+       jmp find_row

reverse_on
        #put reverse, $80
        rts
reverse_off
        #put reverse, 0
        rts
lower_case
        lda $d018
        ora #$02
        bne +
upper_case
        lda $d018
        and #$fd
+       sta $d018
        rts

control lda character
        ldx #15
-       cmp _colours,x
        bne +
        stx text_colour
+       dex
        bpl -
        ldx #size(_codes) - 1
-       cmp _codes,x
        beq +
        dex
        bpl -
        rts
+       lda _high,x
        pha
        lda _low,x
        pha
        rts
_colours
        .byte $90, $05, $1c, $9f, $9c, $1e, $1f, $9e, $81, $95, $96, $97, $98, $99, $9a, $9b
_codes  .byte $0d, $8d, $93, $13, $11, $91, $1d, $9d, $12, $92, $0e, $8e
_actions = [new_line, new_line, clear, home, down, up, right, left, reverse_on, reverse_off, lower_case, upper_case]
_low    .byte <(_actions - 1)
_high   .byte >(_actions - 1)

scroll  .for byte in [other_row, other_row+1]
        lda byte
        pha
        .next
        #put row, 0
_row    jsr find_row
        jsr _lift
        lda row_colours+1
        sta row_start+1
        jsr _lift
        inc row
        lda row
        cmp #ROWS - 1
        bne _row
        .for byte in [other_row+1, other_row]
        pla
        sta byte
        .next
        jmp clear_row
_lift   clc                     ; copies the next row over the one at row_start
        lda row_start
        adc #COLUMNS
        sta other_row
        lda row_start+1
        adc #0
        sta other_row+1
        ldy #COLUMNS - 1
-       lda (other_row),y
        sta (row_start),y
        dey
        bpl -
        rts

code_groups
        .byte 0, $20, $00, $40, 0, $60, $40, $60
vic_from_d011                   ; the compare line is 311
        .byte $9b, $37, 0, 0, 0, $08, 0, $14, $0f, 0, 0, 0, 0, 0, 0
        .byte 14, 6, 1, 2, 3, 4, 0, 1, 2, 3, 4, 5, 6, 7, 12

; ---- Entry points ----

        #entry $e518, init_screen
        #entry $e536, init_editor
        #entry $e544, clear
        #entry $e566, home
        #entry $e56c, find_row
        #entry $e5a0, init_vic
        #entry $e716, show_character
        #entry $ea87, scan_keys
        #entry $fd15, init_vectors
        #entry $fd50, init_memory
        #entry $fda3, init_io
        #entry $ff5b, init_video

        #entry $ff81, init_video        ; CINT
        #entry $ff84, init_io           ; IOINIT
        #entry $ff87, init_memory       ; RAMTAS
        #entry $ff8a, init_vectors      ; RESTOR
        #returns $ff90                  ; SETMSG
        #entry $ff9f, scan_keys         ; SCNKEY
        #entry $ffb7, get_status        ; READST
        #entry $ffba, set_file          ; SETLFS
        #returns $ffbd                  ; SETNAM
        #entry $ffc0, open              ; OPEN
        #entry $ffc3, succeed           ; CLOSE
        #entry $ffc9, open_output       ; CHKOUT
        #entry $ffcc, clear_channels    ; CLRCHN
        #entry $ffd2, (out_vector)      ; CHROUT
        #entry $ffdb, set_time          ; SETTIM
        #entry $ffde, get_time          ; RDTIM
        #entry $ffe1, (stop_vector)     ; STOP
        #entry $ffe4, (key_vector)      ; GETIN
        #entry $ffe7, clear_channels    ; CLALL
        #entry $ffea, step_clock        ; UDTIM
        #entry $ffed, screen_size       ; SCREEN
        #entry $fff0, plot              ; PLOT
        #entry $fff3, io_base           ; IOBASE

        * = $fffa
        .word nmi, reset, irq
