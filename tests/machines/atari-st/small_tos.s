| The least of a TOS that can start a cartridge and a program. It has no file system: a test's
| program reads the disk through the vectors at $472 and $476.
	.equ	BASEPAGE,0x9000
	.equ	TOP,0x60000
	.equ	parent_stack,0x600
	.equ	current_drive,0x604
	.equ	current_folder,0x608
	.equ	run,0x60c		| the basepage of the running program

	.text
	.long	0x4000,reset
	.org	0x28
	.long	run
reset:	move.l	#gemdos,0x84.w
	move.l	#return,0xb4.w
	move.b	#2,0xffff820a.w
	moveq	#-1,d0			| some frames go by
1:	dbra	d0,1b
	cmp.l	#0xabcdef42,0xfa0000
	bne.s	.
	btst	#3,0xfa0008
	beq.s	.
	move.l	0xfa0008,a0
	jsr	(a0)
	bra.s	.

gemdos:	lea	6(sp),a0
	btst	#5,(sp)
	bne.s	1f
	move.l	usp,a0
1:	move.w	(a0)+,d0
	cmp.w	#0x4b,d0
	beq.s	Pexec
	cmp.w	#0x4c,d0
	beq.s	Pterm
	cmp.w	#0x0e,d0
	bne.s	1f
	move.w	(a0),current_drive.w
1:	cmp.w	#0x3b,d0
	bne.s	return
	move.l	(a0),current_folder.w
return:	rte

Pterm:	move.w	(a0),d0
	move.l	parent_stack.w,sp
	rte

| The program runs in supervisor mode, to be able to look at TOS's variables.
Pexec:	cmp.w	#5,(a0)
	bne.s	1f
	move.l	#BASEPAGE,d0
	move.l	d0,BASEPAGE
	move.l	#TOP,BASEPAGE+4
	rte
1:	move.l	sp,parent_stack.w
	move.l	6(a0),a0
	move.l	a0,run.w
	move.l	8(a0),a0
	jmp	(a0)
