# A raster interrupt on a chosen line, in every frame.
#
# The PlayStation has no line compare. Counter 1 stands in for one: it counts hblanks, and sync
# mode 1 zeroes it where vblank ends. So it reaches a target of N in the hblank that comes just
# before line N of the picture.

        .include "ps1.inc"
        .equ LINE, 100                  # of the picture, which is the beam's line 116
        .equ COUNTER1_BIT, 0x20

start:  li      $s7, IO
        la      $t0, vector             # this program takes the exception vector for itself
        lw      $t1, 0($t0)
        sw      $t1, 0x80($zero)
        sw      $zero, 0x84($zero)
        bios    0xA0, 0x44              # FlushCache

        set     GP1, 0x08000001         # NTSC, 320 wide
        set     GP1, 0x06000000 | 3160 << 12 | 600
        set     GP1, 0x07000000 | 256 << 10 | 16
        set     GP1, 0x03000000         # display on
        set     COUNTER1 + TARGET, LINE
        set     COUNTER1 + MODE, 0x153  # hblanks, repeat, interrupt at the target, sync mode 1
        set     I_STAT, 0
        set     I_MASK, COUNTER1_BIT
        li      $t0, 0x401
        mtc0    $t0, $12

1:      divu    $zero, $s0, $s7         # the main loop's stalls are what makes the handler late
        mflo    $t0
        b       1b

        .set    noreorder
vector: j       handler

handler:
        li      $k0, ~COUNTER1_BIT      # a 0 acknowledges
        sw      $k0, I_STAT($s7)
        addiu   $s0, 1                  # here a game would change the display's start
        mfc0    $k0, $14
        nop
        jr      $k0
        rfe

        end_of_program
