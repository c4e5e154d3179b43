# Starts work.c on the PlayStation, with no interrupts. Linked at 8000F800h.
        .globl  results
        .equ    results, 0x80100000
        .equ    IMAGE_BYTES, 0x1000

        .ascii  "PS-X EXE"
        .org    0x10
        .word   start, 0, start, IMAGE_BYTES
        .org    0x30
        .word   0x801FFF00
        .org    0x800

start:  mtc0    $zero, $12
        addiu   $sp, -16
        jal     begin
1:      jal     play_round
        b       1b
