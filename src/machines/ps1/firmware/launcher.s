# Readies a user's kernel for a program, by the kernel's public calls alone. launcher.c runs it in
# place of the shell. It lies at the end of the expansion port's space, and may write to itself.

        .include "host_port.s"

# For launcher.c.
        .globl  start, ready, program_returns

        .equ A_TABLE, 0x200
        .equ FILE_BUFFER, 0x08          # in a file's control block
        .equ FILE_COUNT, 0x0C
        .equ READING, 1
        .equ WRITING, 2

        .macro kernel table, number
        li      $t1, \number
        li      $t2, \table
        jalr    $t2
        .endm
        .macro replace_a_call number, routine
        la      $t0, \routine
        sw      $t0, A_TABLE + 4 * \number($zero)
        .endm

        .text

# The kernel prints through its device "tty", which on a console drops the text. Ours replaces it.
start:  addiu   $sp, -16
        .irp    file, 0, 1
        li      $a0, \file
        kernel  0xB0, 0x36              # close
        .endr
        la      $a0, device_name
        kernel  0xB0, 0x48              # DelDrv
        la      $a0, device
        kernel  0xB0, 0x47              # AddDrv
        .irp    mode, READING, WRITING
        la      $a0, file_name
        li      $a1, \mode
        kernel  0xB0, 0x32              # open
        .endr
        replace_a_call 0x3A, exit       # _exit, in which exit ends
        replace_a_call 0x40, unresolved_exception
        kernel  0xA0, 0x44              # FlushCache
ready:  b       ready

program_returns:
        move    $a0, $v0
exit:   sw      $a0, HOST_EXIT
stopped:
        b       stopped

unresolved_exception:
        mfc0    $t0, $13
        sw      $t0, HOST_EXCEPTION
        b       stopped

# a0 = the file, a1 = the direction. A kernel ends a line with CR LF or with CR, and the host's
# console takes LF for either. There is never anything to read.
transfer:
        bne     $a1, WRITING, nothing
        lw      $v0, FILE_COUNT($a0)
        lw      $a0, FILE_BUFFER($a0)
        move    $a1, $v0
1:      blez    $a1, 3f
        lbu     $t0, 0($a0)
        addiu   $a0, 1
        addiu   $a1, -1
        lw      $t1, last_character
        sw      $t0, last_character
        beq     $t0, 13, 4f
        bne     $t0, 10, 2f
        beq     $t1, 13, 1b
4:      li      $t0, 10
2:      sw      $t0, HOST_PRINT
        b       1b
3:      jr      $ra

nothing:
        move    $v0, $zero
        jr      $ra

last_character:
        .word   0

# Its name, flags, block size and description; init and open; transfer; and 13 more routines.
device: .word   device_name, 1, 1, device_name, nothing, nothing, transfer
        .rept   13
        .word   nothing
        .endr
device_name:
        .asciz  "tty"
file_name:
        .asciz  "tty00:"
