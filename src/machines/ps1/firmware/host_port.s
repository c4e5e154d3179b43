# The host's port, for the PlayStation's firmware: see host_calls.h. Each request takes a word.
        .equ HOST_PRINT, 0xBFC7FFE0
        .equ HOST_PUTS, 0xBFC7FFE4      # these two find the call's arguments in the CPU, and set v0
        .equ HOST_PRINTF, 0xBFC7FFE8
        .equ HOST_EXIT, 0xBFC7FFEC
        .equ HOST_MISSING, 0xBFC7FFF0   # the table, $A0 to $C0; t1 the number, ra the caller
        .equ HOST_EXCEPTION, 0xBFC7FFF4 # CAUSE
        .equ HOST_IN_ROM, 0xBFC7FFF8    # the CPU has come to one of the ROM's vectors
        .equ HOST_PAD, 0xBFC7FFFC       # a buffer to fill, with the slot in bit 31
