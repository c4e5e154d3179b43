# A PS-EXE's header and the names that the examples use. Link at 8000F800h, so that the image is at
# 80010000h. A program defines `start`, and ends with `end_of_program`.

        .equ IO, 0xBF801000             # s7 holds this
        .equ I_STAT, 0x070
        .equ I_MASK, 0x074
        .equ COUNTER1, 0x110
        .equ COUNTER2, 0x120
        .equ MODE, 4
        .equ TARGET, 8
        .equ GP1, 0x814

        .macro set register, value
        li      $t0, \value
        sw      $t0, \register($s7)
        .endm

        .macro bios table, number
        li      $t1, \number
        li      $t2, \table
        jalr    $t2
        .endm

        .macro end_of_program
        .balign 0x800
image_end:
        .endm

        .text
        .ascii  "PS-X EXE"
        .org    0x10
        .word   start, 0, image, image_end - image
        .org    0x800
image:
