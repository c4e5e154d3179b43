; BRK as a system call. The KERNAL sends it to $0316, and it returns past the byte after it.
        .include "start.inc"
pointer = $fb
        #vector brk_vector, handler
        .byte $00, 5            ; BRK, and its argument
        .byte $00, 7
        rts

handler inc count
        tsx                     ; Y, X, A and P lie on top of the return address
        lda $0105,x
        sec
        sbc #1
        sta pointer
        lda $0106,x
        sbc #0
        sta pointer+1
        ldy #0
        lda (pointer),y
        sta border
        jmp leave
