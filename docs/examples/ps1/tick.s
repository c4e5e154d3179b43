# A steady 1 kHz tick from counter 2, through the BIOS's events. It prints a line each second.
#
# On the system clock a period is the target plus 2. A millisecond is 33,868.8 clocks, so four
# periods of 33,869 and one of 33,868 keep exact time. Writing the target leaves the count alone.

        .include "ps1.inc"
        .equ LONG_PERIOD, 33869

start:  li      $s7, IO
        li      $a0, 0xF2000002         # counter 2
        li      $a1, 2                  # has interrupted:
        li      $a2, 0x1000             # call
        la      $a3, tick               # this
        bios    0xB0, 0x08              # OpenEvent
        move    $a0, $v0
        bios    0xB0, 0x0C              # EnableEvent

        set     COUNTER2 + TARGET, LONG_PERIOD - 2
        set     COUNTER2 + MODE, 0x058  # system clock, repeat, interrupt and reset at the target
        li      $a0, 2
        bios    0xB0, 0x04              # StartRCnt
        li      $a0, 2
        syscall                         # ExitCriticalSection

        move    $s0, $zero
1:      addiu   $s0, 1000
2:      lw      $t0, ticks
        bltu    $t0, $s0, 2b
        la      $a0, message
        move    $a1, $s0
        bios    0xA0, 0x3F              # printf
        b       1b

tick:   lw      $t0, ticks              # the BIOS has saved the registers, and will acknowledge
        addiu   $t0, 1
        sw      $t0, ticks
        li      $t1, 5
        divu    $zero, $t0, $t1
        mfhi    $t0
        sltu    $t0, $zero, $t0
        ori     $t1, $zero, LONG_PERIOD - 3
        addu    $t0, $t1
        sw      $t0, IO + COUNTER2 + TARGET
        jr      $ra

ticks:  .word   0
message:
        .asciz  "%d ms\n"

        end_of_program
