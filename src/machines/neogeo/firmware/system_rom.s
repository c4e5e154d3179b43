| The stand-in system ROM: it starts a cartridge, and has the entries that homebrew calls.
| `./dev assemble` turns this file into system_rom.inc.

| For system_rom.c.
	.globl	HOST_STOP,kind,faults

| The host's port: see host_calls.h. It takes the offset of an entry that cannot go on, with the
| address that led there in a0.
	.equ	HOST_STOP,0xcffffe

	.equ	PAD_1,0x300000
	.equ	PAD_2,0x340000
	.equ	STATUS,0x380000
	.equ	WATCHDOG,0x300001
	.equ	CARTRIDGE_VECTORS,0x3a0013
	.equ	CARTRIDGE_FIX,0x3a001b
	.equ	IRQACK,0x3c000c

	.equ	USER,0x122
	.equ	STACK,0x10f300		| the system's RAM runs from here to the top
	.equ	system_mode,0x10fd80
	.equ	system_kind,0x10fd82
	.equ	pad_1,0x10fd94		| status, previous, current, change, repeat, timer
	.equ	pad_2,0x10fd9a
	.equ	start_buttons,0x10fdac	| current, change
	.equ	user_request,0x10fdae
	.equ	user_mode,0x10fdaf

| Entries are 6 bytes apart, and the assembler would shorten a JMP or a JSR.
	.macro	entry code,opcode=0x4ef9
	.word	\opcode
	.long	\code
	.endm

	.macro	stop_here count,code
	.rept	\count
	entry	\code,0x4eb9
	.endr
	.endm

	.text
start:	.long	STACK,reset_entry,faults,faults+6,faults+12
	.rept	19
	.long	faults+18
	.endr
	.long	faults+42
	.rept	7
	.long	ignore			| the levels differ between systems, so this serves all
	.endr

	.org	0x400
kind:	.byte	0,0			| arcade or home, and the country: the host fills these in
reset_entry:
	entry	reset
faults:	stop_here 2,long_fault		| $408: bus error, address error
	stop_here 6,fault		| $414
	entry	vblank			| $438
	entry	timer			| $43e
	entry	system_return		| $444
	entry	read_pads		| $44a
	.rept	8
	entry	return			| $450: credits, calendar, card
	.endr
	stop_here 11,missing		| $480
	.rept	4
	entry	return			| $4c2: clear the fix layer and sprites, print, set up pads
	.endr
	stop_here 32,missing		| $4da: a CD system's calls

reset:	move.w	#0x2700,sr
	lea	STACK,sp
	move.w	#7,IRQACK
	move.b	d0,WATCHDOG
	move.l	sp,a0
	moveq	#0,d0
	move.w	#(0x110000-STACK)/4-1,d1
1:	move.l	d0,(a0)+
	dbra	d1,1b
	move.w	kind(pc),system_kind
	bra.s	enter			| request 0: the one-time set-up

| USER leaves by a jump, and is then entered again to play.
system_return:
	move.w	#0x2700,sr
	move.b	#2,user_request
	move.b	#1,user_mode
	bset	#7,system_mode
enter:	lea	STACK,sp
	move.b	d0,CARTRIDGE_VECTORS
	move.b	d0,CARTRIDGE_FIX
	move.b	d0,WATCHDOG
	jmp	USER

vblank:	move.w	#4,IRQACK
	move.b	d0,WATCHDOG
	rte
timer:	move.w	#2,IRQACK
	rte
ignore:	move.w	#7,IRQACK
	move.b	d0,WATCHDOG
	rte
return:	rts

| A button that is held does not repeat.
read_pads:
	movem.l	d0-d1/a0,-(sp)
	move.b	PAD_1,d0
	lea	pad_1,a0
	bsr.s	1f
	move.b	PAD_2,d0
	lea	pad_2,a0
	bsr.s	1f
	move.b	STATUS,d0
	or.b	#0xf0,d0
	lea	start_buttons,a0
	bsr.s	2f
	movem.l	(sp)+,d0-d1/a0
	rts
1:	move.b	#1,(a0)+
	move.b	1(a0),(a0)+
	bsr.s	2f
	move.b	d1,(a0)
	rts
2:	move.b	(a0),d1
	or.b	d0,d1
	not.b	d0
	not.b	d1
	move.b	d0,(a0)+
	move.b	d1,(a0)+
	rts

| Each of these is called from its entry, so the top of the stack says which that was.
long_fault:
	move.l	4+10(sp),a0
	bra.s	1f
fault:	move.l	4+2(sp),a0
	bra.s	1f
missing:
	move.l	4(sp),a0
1:	move.l	(sp),d0
	subq.w	#6,d0
	move.w	d0,HOST_STOP
