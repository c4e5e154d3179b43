| The host's port, for the ST's firmware: see host_calls.h. Each request takes a word.
	.equ	HOST_PRINT,0xfefff0
	.equ	HOST_EXIT,0xfefff2
	.equ	HOST_MISSING,0xfefff4	| the trap's number; d0 the function, a0 the caller
	.equ	HOST_EXCEPTION,0xfefff6	| the vector's number; a0 the place

| A handler for any exception. The top byte of its vector, and so of the PC, must be the vector's
| number.
	.macro	report_exception
	bsr.w	1f
1:	moveq	#0,d0
	move.b	(sp),d0
	move.l	4+2(sp),a0
	cmp.w	#3,d0
	bhi.s	2f
	move.l	4+10(sp),a0		| the longer frame of a bus or address error
2:	move.w	d0,HOST_EXCEPTION
	.endm
