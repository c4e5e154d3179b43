# The least of a boot ROM that calls a shell. Its kernel has AddDrv, a write to that one device, and
# whatever a program puts in the table of A calls. Other calls just return.
        .equ A_TABLE, 0x200
        .equ DEVICE, 0x600
        .equ FILE, 0x610

        .text
        la      $t0, vectors
        .irp    at, 0, 4, 8, 12, 16, 20, 24, 28
        lw      $t1, \at($t0)
        sw      $t1, 0xA0 + \at($zero)
        .endr
        li      $sp, 0x801FFF00
        li      $t0, 100000             # some frames go by
1:      addiu   $t0, -1
        bnez    $t0, 1b
        li      $t0, 0x80030000
        jalr    $t0

vectors:
        la      $t0, a_call
        jr      $t0
        .org    vectors + 16
        la      $t0, b_call
        jr      $t0
        .org    vectors + 32

a_call: sll     $t0, $t1, 2
        lw      $t0, A_TABLE($t0)
        beqz    $t0, return
        jr      $t0

b_call: beq     $t1, 0x35, write
        bne     $t1, 0x47, return
        sw      $a0, DEVICE($zero)
return: jr      $ra

write:  sw      $a1, FILE + 0x08($zero)
        sw      $a2, FILE + 0x0C($zero)
        li      $a0, FILE
        li      $a1, 2
        lw      $t0, DEVICE($zero)
        lw      $t0, 0x18($t0)
        jr      $t0
