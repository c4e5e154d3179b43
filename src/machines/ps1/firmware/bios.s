# The stand-in BIOS: a kernel for the first 64 KB of RAM. It keeps the tables and blocks that
# programs reach into where a console has them. bios.c serves its requests to the host.
#
# A call has its number in t1, and may change at, v0-v1, a0-a3 and t0-t9.

        .equ IO, 0xBF801000
        .equ I_STAT, 0x070
        .equ I_MASK, 0x074
        .equ COUNT, 0x100
        .equ MODE, 0x104
        .equ TARGET, 0x108
        .equ GP0, 0x810
        .equ GP1, 0x814
        .equ CACHE_CONTROL, 0xFFFE0130

        .include "host_port.s"

# For bios.c.
        .globl  rom_stub, rom_stub_end, program_returns
        .globl  HOST_PRINT, HOST_PUTS, HOST_PRINTF, HOST_EXIT, HOST_MISSING, HOST_EXCEPTION
        .globl  HOST_IN_ROM, HOST_PAD

        .equ CRITICAL_BITS, 0x404       # SR bits 10 and 0, as they stand inside an exception
        .equ COUNTER_CLASS, 0xF2000000
        .equ EXCEPTION_CLASS, 0xF0000010

        .equ THREAD_REGISTERS, 0x08
        .equ THREAD_EPC, 0x88
        .equ THREAD_HI, 0x8C
        .equ THREAD_LO, 0x90
        .equ THREAD_SR, 0x94
        .equ THREAD_CAUSE, 0x98
        .equ THREAD_BYTES, 0xC0

        .equ EVENT_CLASS, 0
        .equ EVENT_STATUS, 4
        .equ EVENT_SPEC, 8
        .equ EVENT_MODE, 12
        .equ EVENT_FUNCTION, 16
        .equ EVENT_BYTES, 28
        .equ EVENTS, 16
        .equ DISABLED, 0x1000           # statuses; 0 is free
        .equ ENABLED, 0x2000
        .equ READY, 0x4000
        .equ CALLS_BACK, 0x1000         # modes
        .equ GETS_READY, 0x2000

        .equ LINK_NEXT, 0               # an element of a chain of interrupt handlers
        .equ LINK_HANDLER, 4
        .equ LINK_VERIFIER, 8
        .equ PRIORITIES, 4

        .equ A_CALLS, 0xC0
        .equ B_CALLS, 0x60
        .equ C_CALLS, 0x20
        .equ EXCEPTION_STACK, 0x8000

        .macro load reg, variable, index=$zero
        lw      \reg, %lo(\variable)(\index)
        .endm
        .macro save reg, variable, index=$zero
        sw      \reg, %lo(\variable)(\index)
        .endm
        .macro point reg, place, index=$zero
        addiu   \reg, \index, %lo(\place)
        .endm
        .macro return value
        li      $v0, \value
        jr      $ra
        .endm
        .macro each_saved operation     # all but k0, which holds the thread
        .set    noat
        .irp    n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,27,28,29,30,31
        \operation $\n, THREAD_REGISTERS + 4 * \n($k0)
        .endr
        .set    at
        .endm
        .macro each_in_jump_buffer operation
        .set    offset, 0
        .irp    reg, ra, sp, fp, s0, s1, s2, s3, s4, s5, s6, s7, gp
        \operation $\reg, offset($a0)
        .set    offset, offset + 4
        .endr
        .endm

# A table of calls lists those that exist, in order.
        .macro table default
        .set    filled, 0
        .set    lacking, \default
        .endm
        .macro fill_to number
        .rept   \number - filled
        .word   call_is_missing + lacking
        .endr
        .endm
        .macro call number, routine
        fill_to \number
        .word   \routine
        .set    filled, \number + 1
        .endm

        .text
        .org    0x40                    # bios.c copies this to the ROM's two vectors
rom_stub:
        sw      $zero, HOST_IN_ROM
1:      b       1b
rom_stub_end:

        .org    0x50
program_returns:
        move    $a0, $v0
        j       exit

        .org    0x80
        j       exception
        .org    0xA0
        j       a_call
        .org    0xB0
        j       b_call
        .org    0xC0
        j       c_call

        .org    0x100                   # the table of tables: an address and a size for each
        .word   chains, 8 * PRIORITIES
        .word   present_thread, 4
        .word   thread, THREAD_BYTES
        .org    0x120
        .word   events, EVENTS * EVENT_BYTES

        .org    0x200
a_table:
        table   0
        call    0x03, write
        call    0x06, exit
        call    0x0E, abs
        call    0x0F, abs
        call    0x13, setjmp
        call    0x14, longjmp
        call    0x17, strcmp
        call    0x19, strcpy
        call    0x1B, strlen
        call    0x27, bcopy
        call    0x28, bzero
        call    0x2A, memcpy
        call    0x2B, memset
        call    0x2F, rand
        call    0x30, srand
        call    0x39, nothing           # InitHeap
        call    0x3A, exit
        call    0x3C, putchar
        call    0x3E, puts
        call    0x3F, printf
        call    0x40, unresolved_exception
        call    0x44, flush_cache
        call    0x48, send_gp1
        call    0x49, send_gp0
        call    0x4D, gpu_status
        call    0x56, nothing           # _96_remove: there are no CD handlers
        call    0x72, nothing
        fill_to A_CALLS
b_table:
        table   8
        call    0x02, set_counter
        call    0x03, get_counter
        call    0x04, unmask_counter
        call    0x05, mask_counter
        call    0x06, restart_counter
        call    0x07, deliver_event
        call    0x08, open_event
        call    0x09, close_event
        call    0x0A, wait_event
        call    0x0B, test_event
        call    0x0C, enable_event
        call    0x0D, disable_event
        call    0x12, init_pads
        call    0x13, start_pads
        call    0x14, stop_pads
        call    0x17, return_from_exception
        call    0x18, unhook
        call    0x19, hook
        call    0x20, undeliver_event
        call    0x35, write
        call    0x38, exit
        call    0x3D, putchar
        call    0x3F, puts
        call    0x56, get_c_table
        call    0x57, get_b_table
        call    0x5B, change_clear_pad
        fill_to B_CALLS
c_table:
        table   16
        call    0x02, add_to_chain
        call    0x03, remove_from_chain
        call    0x0A, change_clear_counter
        fill_to C_CALLS

# ---- Calls ----

        .macro dispatch table, count, default
        sltiu   $t0, $t1, \count
        beqz    $t0, call_is_missing + \default
        sll     $t0, $t1, 2
        load    $t0, \table, $t0
        jr      $t0
        .endm

a_call: dispatch a_table, A_CALLS, 0
b_call: dispatch b_table, B_CALLS, 8
c_call: dispatch c_table, C_CALLS, 16

        .set    noreorder
call_is_missing:                        # an entry of 8 bytes for each table
        .irp    vector, 0xA0, 0xB0, 0xC0
        b       1f
        li      $t0, \vector
        .endr
        .set    reorder
1:      sw      $t0, HOST_MISSING
stopped:
        b       stopped

exit:   sw      $a0, HOST_EXIT
        b       stopped

nothing:
        return  0

get_b_table:
        point   $v0, b_table
        jr      $ra
get_c_table:
        point   $v0, c_table
        jr      $ra

# ---- Exceptions ----

exception:
        load    $k0, present_thread
        each_saved sw
        mfhi    $t0
        mflo    $t1
        mfc0    $t2, $12
        mfc0    $s0, $13
        mfc0    $s1, $14
        sw      $t0, THREAD_HI($k0)
        sw      $t1, THREAD_LO($k0)
        sw      $t2, THREAD_SR($k0)
        sw      $s0, THREAD_CAUSE($k0)
        sw      $s1, THREAD_EPC($k0)
        li      $sp, EXCEPTION_STACK - 16
        andi    $t0, $s0, 0x7C
        bnez    $t0, 1f
        lw      $t0, 0($s1)             # an interrupt: a GTE command at EPC has already run
        srl     $t0, 25
        xori    $t0, 0x25
        bnez    $t0, walk_chains
        addiu   $s1, 4
        sw      $s1, THREAD_EPC($k0)
        b       walk_chains
1:      xori    $t0, 8 << 2
        beqz    $t0, system_call

# Each verifier is called, and its handler too if it does not return 0. Any may end the exception.
walk_chains:
        move    $s2, $zero
1:      load    $s3, chains, $s2
        beqz    $s3, 4f
2:      lw      $t0, LINK_VERIFIER($s3)
        beqz    $t0, 3f
        jalr    $t0
        lw      $t0, LINK_HANDLER($s3)
        beqz    $v0, 3f
        beqz    $t0, 3f
        move    $a0, $v0
        jalr    $t0
3:      lw      $s3, LINK_NEXT($s3)
        bnez    $s3, 2b
4:      addiu   $s2, 8
        bne     $s2, 8 * PRIORITIES, 1b
        load    $a0, hooked
        li      $a1, 1
        bnez    $a0, longjmp

return_from_exception:
        load    $k0, present_thread
        lw      $t0, THREAD_HI($k0)
        lw      $t1, THREAD_LO($k0)
        lw      $t2, THREAD_SR($k0)
        mthi    $t0
        mtlo    $t1
        mtc0    $t2, $12
        each_saved lw
        lw      $k0, THREAD_EPC($k0)
        .set    noreorder
        nop
        jr      $k0
        rfe
        .set    reorder

hook:   save    $a0, hooked
        jr      $ra
unhook: save    $zero, hooked
        return  0

# k0 is the thread, s1 its EPC and t2 its SR.
system_call:
        addiu   $s1, 4
        sw      $s1, THREAD_EPC($k0)
        beqz    $a0, return_from_exception
        ori     $t0, $t2, CRITICAL_BITS
        beq     $a0, 2, 1f
        bne     $a0, 1, 2f
        seq     $v0, $t0, $t2           # EnterCriticalSection
        sw      $v0, THREAD_REGISTERS + 4 * 2($k0)
        xori    $t0, CRITICAL_BITS
1:      sw      $t0, THREAD_SR($k0)
        b       return_from_exception
2:      li      $a0, EXCEPTION_CLASS
        li      $a1, 0x4000
        jal     deliver_event
        b       return_from_exception

# The last verifier of priority 0. A program that replaces A(40h) can go on after a fault.
verify_fault:
        load    $t0, present_thread
        lw      $v0, THREAD_CAUSE($t0)
        andi    $v0, 0x7C
        jr      $ra
handle_fault:
        li      $a0, EXCEPTION_CLASS
        li      $a1, 0x1000
        jal     deliver_event
        load    $t0, a_table + 4 * 0x40
        jalr    $t0
        b       return_from_exception

unresolved_exception:
        mfc0    $t0, $13
        sw      $t0, HOST_EXCEPTION
        b       stopped

# a0 = priority, a1 = element. The newest comes first.
add_to_chain:
        andi    $a0, PRIORITIES - 1
        sll     $a0, 3
        load    $t0, chains, $a0
        sw      $t0, LINK_NEXT($a1)
        save    $a1, chains, $a0
        return  0

remove_from_chain:
        andi    $a0, PRIORITIES - 1
        sll     $a0, 3
        point   $v0, chains, $a0
1:      move    $t0, $v0
        lw      $v0, LINK_NEXT($t0)
        beqz    $v0, 2f
        bne     $v0, $a1, 1b
        lw      $t1, LINK_NEXT($v0)
        sw      $t1, LINK_NEXT($t0)
2:      jr      $ra

# ---- Root counters. Number 3 is vblank. ----

# The verifier of priority 1: delivers the event of each counter that is requesting. The first that
# the kernel is to acknowledge ends the exception.
verify_counters:
        addiu   $sp, -32
        sw      $ra, 16($sp)
        sw      $s0, 20($sp)
        li      $s0, 4 * 3
1:      li      $t0, IO
        lw      $t1, I_STAT($t0)
        lw      $t2, I_MASK($t0)
        load    $t3, counter_bits, $s0
        and     $t1, $t2
        and     $t1, $t3
        beqz    $t1, 2f
        srl     $a0, $s0, 2
        or      $a0, COUNTER_CLASS
        li      $a1, 2
        jal     deliver_event
        load    $t0, clears_counter, $s0
        load    $a0, counter_bits, $s0
        beqz    $t0, 2f
        jal     acknowledge
        b       return_from_exception
2:      addiu   $s0, -4
        bgez    $s0, 1b
        lw      $ra, 16($sp)
        lw      $s0, 20($sp)
        addiu   $sp, 32
        return  0

acknowledge:
        not     $a0
        sw      $a0, IO + I_STAT
        jr      $ra

        .macro find_counter             # t0 = IO + 16 * number, or the call returns 0
        andi    $a0, 0xFFFF
        bgeu    $a0, 3, nothing
        sll     $t0, $a0, 4
        addu    $t0, IO
        .endm

# a1 = target; a2 = flags: 1000h to interrupt, 10h to pause in the blank, 1 for the system clock
set_counter:
        find_counter
        sw      $zero, MODE($t0)
        sw      $a1, TARGET($t0)
        srl     $t1, $a2, 4
        andi    $t1, 0x01
        srl     $t2, $a2, 8
        andi    $t2, 0x10
        or      $t1, $t2
        andi    $t2, $a2, 1
        sll     $t2, 8
        or      $t1, $t2
        xori    $t1, 0x148
        sw      $t1, MODE($t0)
        return  1

get_counter:
        find_counter
        lhu     $v0, COUNT($t0)
        jr      $ra

restart_counter:
        find_counter
        sw      $zero, COUNT($t0)
        return  1

        .macro find_mask                # t0 = IO, t1 = the counter's bit, t2 = I_MASK with it set
        andi    $a0, 3
        sll     $t1, $a0, 2
        load    $t1, counter_bits, $t1
        li      $t0, IO
        lw      $t2, I_MASK($t0)
        or      $t2, $t1
        .endm

unmask_counter:
        find_mask
        sw      $t2, I_MASK($t0)
        sltiu   $v0, $a0, 3
        jr      $ra

mask_counter:
        find_mask
        xor     $t2, $t1
        sw      $t2, I_MASK($t0)
        return  1

change_clear_counter:
        andi    $a0, 3
        sll     $a0, 2
        load    $v0, clears_counter, $a0
        save    $a1, clears_counter, $a0
        jr      $ra

# ---- Pads. The host fills their buffers at each vblank, with no exchange on the port. ----

init_pads:
        save    $a0, pad_buffers
        save    $a2, pad_buffers + 4
        li      $t0, 0xFF
        beqz    $a0, 1f
        sb      $t0, 0($a0)
1:      beqz    $a2, 2f
        sb      $t0, 0($a2)
2:      return  1

start_pads:
        li      $v0, 1
        save    $v0, pads_started
        save    $v0, clears_pad
        save    $zero, clears_counter + 4 * 3
        li      $a0, 3
        find_mask
        sw      $t2, I_MASK($t0)
        mfc0    $t0, $12
        ori     $t0, 0x401
        mtc0    $t0, $12
        jr      $ra

stop_pads:
        li      $v0, 1
        save    $zero, pads_started
        save    $v0, clears_counter + 4 * 3
        jr      $ra

change_clear_pad:
        load    $v0, clears_pad
        save    $a0, clears_pad
        jr      $ra

verify_pads:                            # returns vblank's bit, if it is to be acknowledged
        load    $v0, pads_started
        beqz    $v0, nothing
        lw      $t0, IO + I_STAT
        and     $v0, $t0
        beqz    $v0, nothing
        load    $t0, pad_buffers
        beqz    $t0, 1f
        sll     $t0, 1
        srl     $t0, 1
        sw      $t0, HOST_PAD
1:      load    $t0, pad_buffers + 4
        beqz    $t0, 1f
        or      $t0, 0x80000000
        sw      $t0, HOST_PAD
1:      load    $t0, clears_pad
        beqz    $t0, nothing
        jr      $ra

# ---- Events ----

        .macro find_event               # t0 = the block of descriptor a0, t1 = its status
        andi    $t0, $a0, EVENTS - 1
        sll     $t1, $t0, 3
        subu    $t0, $t1, $t0
        sll     $t0, 2
        point   $t0, events, $t0
        lw      $t1, EVENT_STATUS($t0)
        .endm

# a0 = class, a1 = spec, a2 = mode, a3 = function
open_event:
        point   $t0, events
        li      $v0, 0xF1000000
1:      lw      $t1, EVENT_STATUS($t0)
        beqz    $t1, 2f
        addiu   $v0, 1
        addiu   $t0, EVENT_BYTES
        bne     $v0, 0xF1000000 + EVENTS, 1b
        return  -1
2:      sw      $a0, EVENT_CLASS($t0)
        sw      $a1, EVENT_SPEC($t0)
        sw      $a2, EVENT_MODE($t0)
        sw      $a3, EVENT_FUNCTION($t0)
        li      $t1, DISABLED
        sw      $t1, EVENT_STATUS($t0)
        jr      $ra

close_event:
        move    $t2, $zero
        b       set_status
disable_event:
        li      $t2, DISABLED
        b       set_status
enable_event:
        li      $t2, ENABLED
set_status:
        find_event
        beqz    $t1, 1f
        sw      $t2, EVENT_STATUS($t0)
1:      return  1

wait_event:
        find_event
        beq     $t1, ENABLED, wait_event
test_event:
        find_event
        beq     $t1, READY, enable_event
        return  0

        .macro skip_unless_matching block, class, spec, status
        lw      $t1, EVENT_STATUS(\block)
        bne     $t1, \status, 2f
        lw      $t1, EVENT_CLASS(\block)
        lw      $t2, EVENT_SPEC(\block)
        bne     $t1, \class, 2f
        bne     $t2, \spec, 2f
        .endm

# a0 = class, a1 = spec
deliver_event:
        addiu   $sp, -32
        sw      $ra, 16($sp)
        sw      $s0, 20($sp)
        sw      $s1, 24($sp)
        sw      $s2, 28($sp)
        move    $s1, $a0
        move    $s2, $a1
        point   $s0, events
1:      skip_unless_matching $s0, $s1, $s2, ENABLED
        lw      $t1, EVENT_MODE($s0)
        lw      $t0, EVENT_FUNCTION($s0)
        beq     $t1, GETS_READY, 3f
        bne     $t1, CALLS_BACK, 2f
        beqz    $t0, 2f
        jalr    $t0
        b       2f
3:      li      $t1, READY
        sw      $t1, EVENT_STATUS($s0)
2:      addiu   $s0, EVENT_BYTES
        point   $t1, events_end
        bne     $s0, $t1, 1b
        lw      $ra, 16($sp)
        lw      $s0, 20($sp)
        lw      $s1, 24($sp)
        lw      $s2, 28($sp)
        addiu   $sp, 32
        jr      $ra

undeliver_event:
        point   $t0, events
1:      skip_unless_matching $t0, $a0, $a1, READY
        li      $t1, ENABLED
        sw      $t1, EVENT_STATUS($t0)
2:      addiu   $t0, EVENT_BYTES
        point   $t1, events_end
        bne     $t0, $t1, 1b
        jr      $ra

# ---- Text. The host sets v0 for the first two. ----

printf: sw      $zero, HOST_PRINTF
        jr      $ra
puts:   sw      $zero, HOST_PUTS
        jr      $ra
putchar:
        sw      $a0, HOST_PRINT
        move    $v0, $a0
        jr      $ra

# a0 = file, a1 = bytes, a2 = count. Files 0 and 1 are the terminal, and there are no others.
write:  li      $v0, -1
        bgeu    $a0, 2, 2f
        move    $v0, $a2
1:      blez    $a2, 2f
        lbu     $t0, 0($a1)
        sw      $t0, HOST_PRINT
        addiu   $a1, 1
        addiu   $a2, -1
        b       1b
2:      jr      $ra

# ---- The GPU and the cache ----

send_gp0:
        sw      $a0, IO + GP0
        return  0
send_gp1:
        sw      $a0, IO + GP1
        jr      $ra
gpu_status:
        lw      $v0, IO + GP1
        jr      $ra

flush_cache:
        mfc0    $t3, $12
        la      $t0, 1f + 0xA0000000
        jr      $t0
1:      mtc0    $zero, $12
        lw      $t2, CACHE_CONTROL
        li      $t0, 0x804              # stores to the isolated cache set tags
        sw      $t0, CACHE_CONTROL
        li      $t0, 0x10000
        mtc0    $t0, $12
        li      $t0, 0x1000
2:      addiu   $t0, -16
        sw      $zero, 0($t0)
        bnez    $t0, 2b
        mtc0    $zero, $12
        sw      $t2, CACHE_CONTROL
        mtc0    $t3, $12
        jr      $ra

# ---- A little of the C library ----

setjmp: each_in_jump_buffer sw
        return  0
longjmp:
        each_in_jump_buffer lw
        move    $v0, $a1
        jr      $ra

abs:    abs     $v0, $a0
        jr      $ra

srand:  save    $a0, seed
        jr      $ra
rand:   load    $v0, seed
        li      $t0, 1103515245
        multu   $v0, $t0
        mflo    $v0
        addiu   $v0, 12345
        save    $v0, seed
        srl     $v0, 16
        andi    $v0, 0x7FFF
        jr      $ra

strlen: move    $v0, $a0
1:      lbu     $t0, 0($v0)
        beqz    $t0, 2f
        addiu   $v0, 1
        b       1b
2:      subu    $v0, $a0
        jr      $ra

strcmp: lb      $t0, 0($a0)
        lb      $t1, 0($a1)
        addiu   $a0, 1
        addiu   $a1, 1
        subu    $v0, $t0, $t1
        bnez    $v0, 1f
        bnez    $t0, strcmp
1:      jr      $ra

strcpy: move    $v0, $a0
1:      lbu     $t0, 0($a1)
        addiu   $a1, 1
        sb      $t0, 0($a0)
        addiu   $a0, 1
        bnez    $t0, 1b
        jr      $ra

bcopy:  move    $t0, $a0
        move    $a0, $a1
        move    $a1, $t0
memcpy: move    $v0, $a0
1:      blez    $a2, 2f
        lbu     $t0, 0($a1)
        addiu   $a1, 1
        addiu   $a2, -1
        sb      $t0, 0($a0)
        addiu   $a0, 1
        b       1b
2:      jr      $ra

bzero:  move    $a2, $a1
        move    $a1, $zero
memset: move    $v0, $a0
1:      blez    $a2, 2f
        addiu   $a2, -1
        sb      $a1, 0($a0)
        addiu   $a0, 1
        b       1b
2:      jr      $ra

# ---- Variables ----

chains: .word   fault_link, 0, counter_link, 0, pad_link, 0, 0, 0
fault_link:     .word 0, handle_fault, verify_fault, 0
counter_link:   .word 0, 0, verify_counters, 0
pad_link:       .word 0, acknowledge, verify_pads, 0
counter_bits:   .word 0x10, 0x20, 0x40, 0x01
clears_counter: .word 1, 1, 1, 1
clears_pad:     .word 1
pads_started:   .word 0
pad_buffers:    .word 0, 0
hooked:         .word 0
seed:           .word 0
present_thread: .word thread
thread:         .word 0x4000            # in use
        .equ events, thread + THREAD_BYTES
        .equ events_end, events + EVENTS * EVENT_BYTES
