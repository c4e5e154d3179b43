; Starts work.c on bare6502, from $0400.
        .import _begin, _play_round
        .export _results := $0200
        .exportzp sp := $00, sreg := $02, regsave := $04, regbank := $08
        .exportzp ptr1 := $10, ptr2 := $12, ptr3 := $14, ptr4 := $16
        .exportzp tmp1 := $18, tmp2 := $19, tmp3 := $1A, tmp4 := $1B

        ldx     #$FF
        txs
        jsr     _begin
again:  jsr     _play_round
        jmp     again
