| The stand-in TOS: the interrupt handlers and calls that small programs rely on. It does not
| boot; tos.c sets the machine up. `./dev assemble` turns this file into tos.inc.
|
| A call's code finds its arguments at (a0). It may change d0-d2 and a0-a2, and returns d0.

	.include "host_port.s"

| For tos.c.
	.globl	low_memory,LOW_MEMORY_BYTES,phystop,membot,memtop,sshiftmd,v_bas_ad,run,blocks
	.globl	HOST_PRINT,HOST_EXIT,HOST_MISSING,HOST_EXCEPTION

| TOS's documented variables.
	.equ	etv_timer,0x400
	.equ	phystop,0x42e
	.equ	membot,0x432
	.equ	memtop,0x436
	.equ	timr_ms,0x442
	.equ	sshiftmd,0x44c
	.equ	v_bas_ad,0x44e
	.equ	vblsem,0x452
	.equ	nvbls,0x454
	.equ	vblqueue,0x456
	.equ	colorptr,0x45a
	.equ	screenpt,0x45e
	.equ	vbclock,0x462
	.equ	frclock,0x466
	.equ	hz_200,0x4ba
	.equ	vbl_list,0x4ce

| Our own variables.
	.equ	run,0x900		| the program's basepage
	.equ	timer_phase,0x904
	.equ	seed,0x908
	.equ	keyboard_vectors,0x910
	.equ	joyvec,keyboard_vectors+24
	.equ	joystick_packet,0x940	| a header, which is 0 unless its state is awaited; two states
	.equ	shift_keys,0x943
	.equ	key_head,0x944
	.equ	key_tail,0x946
	.equ	keys,0x950		| a ring of scan codes, each with its character
	.equ	KEY_BYTES,32
	.equ	blocks,0xa00		| memory in use: pairs of start and end, 0 and 0 if spare
	.equ	BLOCK_COUNT,64
	.equ	line_a_variables,0x1000

	.equ	BASE_HIGH,0xffff8201
	.equ	BASE_MIDDLE,0xffff8203
	.equ	PALETTE,0xffff8240
	.equ	RESOLUTION,0xffff8260
	.equ	YM_SELECT,0xffff8800
	.equ	YM_DATA,0xffff8802
	.equ	IERB,0xfffffa09
	.equ	ISRA,0xfffffa0f
	.equ	ISRB,0xfffffa11
	.equ	TACR,0xfffffa19
	.equ	TCDCR,0xfffffa1d
	.equ	TADR,0xfffffa1f
	.equ	IER_TO_ISR,8
	.equ	IER_TO_IMR,12
	.equ	KEYBOARD_STATUS,0xfffffc00
	.equ	KEYBOARD_DATA,0xfffffc02

	.equ	EINVFN,-32
	.equ	EIMBA,-40
	.equ	EGSBF,-67

	.text
header:	bra.s	reboot
	.word	0x0104			| version
	.long	reboot,header
	.org	0x28
	.long	run
	.org	0x34

reboot:	clr.w	HOST_EXIT

| ---- Exceptions ----

unhandled:
	report_exception

hbl:	move.w	d0,-(sp)		| a program that runs with mask 0 gets mask 3
	move.w	2(sp),d0
	and.w	#0x0700,d0
	bne.s	1f
	or.w	#0x0300,2(sp)
1:	move.w	(sp)+,d0
ignore:	rte

vbl:	addq.l	#1,frclock.w
	subq.w	#1,vblsem.w
	bmi.s	5f
	movem.l	d0-d7/a0-a6,-(sp)
	addq.l	#1,vbclock.w
	move.l	colorptr.w,d0
	beq.s	2f
	move.l	d0,a0
	lea	PALETTE.w,a1
	moveq	#16-1,d0
1:	move.w	(a0)+,(a1)+
	dbra	d0,1b
	clr.l	colorptr.w
2:	move.l	screenpt.w,d0
	beq.s	3f
	move.l	d0,v_bas_ad.w
	bsr.w	set_base
3:	move.w	nvbls.w,d7
	move.l	vblqueue.w,a0
	bra.s	4f
1:	move.l	(a0)+,d0
	beq.s	4f
	movem.l	d7/a0,-(sp)
	move.l	d0,a0
	jsr	(a0)
	movem.l	(sp)+,d7/a0
4:	dbra	d7,1b
	movem.l	(sp)+,d0-d7/a0-a6
5:	addq.w	#1,vblsem.w
	rte

timer_c:
	addq.l	#1,hz_200.w
	add.b	#0x40,timer_phase.w	| carries every fourth time
	bcc.s	1f
	movem.l	d0-d7/a0-a6,-(sp)
	move.w	timr_ms.w,-(sp)
	move.l	etv_timer.w,a0
	jsr	(a0)
	addq.l	#2,sp
	movem.l	(sp)+,d0-d7/a0-a6
1:	move.b	#~0x20,ISRB.w
	rte

acia:	movem.l	d0-d3/a0-a3,-(sp)
	moveq	#0,d0
	btst	#0,KEYBOARD_STATUS.w
	beq.s	1f
	move.b	KEYBOARD_DATA.w,d0
	bsr.w	from_keyboard
1:	movem.l	(sp)+,d0-d3/a0-a3
	move.b	#~0x40,ISRB.w
	rte

usart:	move.b	#~0x1e,ISRA.w
	rte

| There is no mouse pointer to show or hide, and nothing to draw with.
line_a:	move.l	2(sp),a0
	move.w	(a0),d0
	addq.l	#2,2(sp)
	cmp.w	#0xa009,d0
	beq.w	ignore
	cmp.w	#0xa00a,d0
	beq.w	ignore
	cmp.w	#0xa000,d0
	bne.s	1f
	lea	line_a_variables.w,a0
	move.l	a0,d0
	rte
1:	clr.w	HOST_MISSING

gem:	moveq	#2,d2
	bra.s	missing

| ---- Traps ----

	.macro	call number,code
	.word	\number,\code-header
	.endm

gemdos:	lea	gemdos_calls(pc),a1
	bra.s	dispatch
bios:	lea	bios_calls(pc),a1
	bra.s	dispatch
xbios:	lea	xbios_calls(pc),a1
dispatch:
	move.w	(a1)+,d2		| the trap's number
	lea	6(sp),a0
	btst	#5,(sp)
	bne.s	1f
	move.l	usp,a0
1:	move.w	(a0)+,d0
2:	move.w	(a1)+,d1
	bmi.s	missing
	move.w	(a1)+,a2
	cmp.w	d0,d1
	bne.s	2b
	add.l	#header,a2
	jsr	(a2)
	rte
missing:
	move.l	2(sp),a0
	subq.l	#2,a0
	move.w	d2,HOST_MISSING

gemdos_calls:
	.word	1
	call	0x20,Super
	call	0x00,Pterm0
	call	0x01,Cconin
	call	0x02,Cconout
	call	0x06,Crawio
	call	0x07,wait_for_key	| Crawcin
	call	0x08,wait_for_key	| Cnecin
	call	0x09,Cconws
	call	0x0b,has_key		| Cconis
	call	0x10,yes		| Cconos
	call	0x19,no			| Dgetdrv
	call	0x30,Sversion
	call	0x31,Ptermres
	call	0x40,Fwrite
	call	0x44,unknown		| Mxalloc, for which programs test
	call	0x48,Malloc
	call	0x49,Mfree
	call	0x4a,Mshrink
	call	0x4c,Pterm
	.word	-1

bios_calls:
	.word	13
	call	1,Bconstat
	call	2,Bconin
	call	3,Bconout
	call	5,Setexc
	call	6,Tickcal
	call	8,yes			| Bcostat
	call	11,Kbshift
	.word	-1

xbios_calls:
	.word	14
	call	37,Vsync
	call	38,Supexec
	call	0,no			| Initmous
	call	2,Physbase
	call	3,Logbase
	call	4,Getrez
	call	5,Setscreen
	call	6,Setpalette
	call	7,Setcolor
	call	13,Mfpint
	call	17,Random
	call	21,no			| Cursconf
	call	25,Ikbdws
	call	26,Jdisint
	call	27,Jenabint
	call	28,Giaccess
	call	31,Xbtimer
	call	32,no			| Dosound
	call	34,Kbdvbase
	.word	-1

no:	moveq	#0,d0
return:	rts
yes:	moveq	#-1,d0
	rts
unknown:
	moveq	#EINVFN,d0
	rts

| ---- Processes and modes ----

Pterm0:	clr.w	HOST_EXIT
Ptermres:
	addq.l	#4,a0
Pterm:	move.w	(a0),HOST_EXIT

Sversion:
	move.l	#0x1500,d0
	rts

| In both directions the caller goes on with the stack that it called with.
Super:	move.l	(a0),d1
	moveq	#1,d0
	cmp.l	d0,d1
	bne.s	1f
	btst	#5,4(sp)
	beq.s	no
	bra.s	yes
1:	addq.l	#4,sp			| our return address
	move.w	(sp)+,d2
	move.l	(sp)+,a1
	move.l	sp,d0
	subq.l	#2,a0			| the caller's stack
	bchg	#13,d2
	beq.s	2f
	move.l	a0,usp
2:	tst.l	d1
	bne.s	3f
	move.l	a0,d1
3:	move.l	d1,sp
	move.l	a1,-(sp)
	move.w	d2,-(sp)
	rte

Supexec:
	move.l	(a0),a0
	jmp	(a0)

Setexc:	move.w	(a0)+,a1
	add.w	a1,a1
	add.w	a1,a1
	move.l	(a1),d0
	move.l	(a0),d1
	bmi.s	1f
	move.l	d1,(a1)
1:	rts

Tickcal:
	moveq	#0,d0
	move.w	timr_ms.w,d0
	rts

Random:	move.w	seed.w,d1		| seed = seed * 3141592621 + 1
	mulu	#3141592621&0xffff,d1
	move.w	seed+2.w,d0
	move.w	d0,d2
	mulu	#3141592621>>16,d2
	add.w	d2,d1
	swap	d1
	clr.w	d1
	mulu	#3141592621&0xffff,d0
	add.l	d1,d0
	addq.l	#1,d0
	move.l	d0,seed.w
	lsr.l	#8,d0
	rts

| ---- Console and keyboard ----

| Takes the byte in d0, which the keyboard has sent. A joystick's event goes to joyvec, a shift key
| changes shift_keys, and any other key that goes down is put in the ring.
from_keyboard:
	lea	joystick_packet.w,a0
	tst.b	(a0)
	beq.s	1f
	move.b	d0,2(a0)
	move.l	joyvec.w,d1
	beq.s	2f
	move.l	d1,a1
	pea	(a0)
	jsr	(a1)
	addq.l	#4,sp
2:	clr.b	joystick_packet.w
	rts
1:	cmp.b	#0xff,d0
	bne.s	1f
	move.b	d0,(a0)
	rts
1:	moveq	#0x7f,d1
	and.b	d0,d1
	moveq	#4-1,d2
1:	cmp.b	modifiers(pc,d2.w),d1
	dbeq	d2,1b
	bne.s	1f
	bclr	d2,shift_keys.w
	tst.b	d0
	bmi.s	2f
	bset	d2,shift_keys.w
2:	rts
modifiers:
	.byte	0x36,0x2a,0x1d,0x38
1:	tst.b	d0
	bmi.s	2b
	lsl.w	#8,d0
	cmp.b	#characters_end-characters,d1
	bcc.s	2f
	moveq	#3,d2
	and.b	shift_keys.w,d2
	beq.s	1f
	add.w	#characters_end-characters,d1
1:	move.b	characters(pc,d1.w),d0
2:	move.w	key_tail.w,d1
	lea	keys.w,a0
	move.w	d0,(a0,d1.w)
	addq.w	#2,d1
	and.w	#KEY_BYTES-2,d1
	cmp.w	key_head.w,d1
	beq.s	1f			| the ring is full
	move.w	d1,key_tail.w
1:	rts

characters:
	.ascii	"\0\0331234567890-=\b\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 "
characters_end:
	.ascii	"\0\033!@#$%^&*()_+\b\tQWERTYUIOP{}\r\0ASDFGHJKL:\"~\0|ZXCVBNM<>?\0\0\0 "
	.even

Kbshift:
	moveq	#0,d0
	move.b	shift_keys.w,d0
	move.w	(a0),d1
	bmi.s	1f
	move.b	d1,shift_keys.w
1:	rts

Bconstat:
	cmp.w	#2,(a0)			| nothing comes from another device than the console
	bne.w	no
has_key:
	move.w	key_head.w,d0
	cmp.w	key_tail.w,d0
	beq.w	no
	bra.w	yes

Bconin:	cmp.w	#2,(a0)
	bne.s	Bconin
wait_for_key:
	move.w	key_head.w,d1
	cmp.w	key_tail.w,d1
	beq.s	wait_for_key
	lea	keys.w,a0
	moveq	#0,d0
	move.b	(a0,d1.w),d0
	swap	d0
	move.b	1(a0,d1.w),d0
	addq.w	#2,d1
	and.w	#KEY_BYTES-2,d1
	move.w	d1,key_head.w
	rts

Cconin:	bsr.s	wait_for_key
	move.w	d0,HOST_PRINT
	rts

Bconout:
	move.w	(a0)+,d0
	subq.w	#2,d0			| the console
	beq.s	Cconout
	subq.w	#2,d0			| the keyboard
	beq.s	1f
	subq.w	#1,d0			| the raw console
	beq.s	Cconout
	rts
1:	addq.l	#1,a0
to_keyboard:
	btst	#1,KEYBOARD_STATUS.w
	beq.s	to_keyboard
	move.b	(a0)+,KEYBOARD_DATA.w
	rts

Crawio:	cmp.w	#0xff,(a0)
	bne.s	Cconout
	bsr.w	has_key
	bne.w	wait_for_key
	rts
Cconout:
	move.w	(a0),HOST_PRINT
	rts

Cconws:	move.l	(a0),a0
	moveq	#0,d0
1:	move.b	(a0)+,d1
	beq.w	return
	move.w	d1,HOST_PRINT
	addq.l	#1,d0
	bra.s	1b

| Only to standard output and standard error.
Fwrite:	move.w	(a0)+,d1
	subq.w	#1,d1
	cmp.w	#1,d1
	bls.s	1f
	addq.l	#4,sp
	bra.w	missing
1:	move.l	(a0)+,d0
	move.l	(a0),a0
	move.l	d0,d2
2:	subq.l	#1,d2
	bmi.w	return
	move.b	(a0)+,d1
	move.w	d1,HOST_PRINT
	bra.s	2b

Ikbdws:	move.w	(a0)+,d0
	move.l	(a0),a0
1:	bsr.s	to_keyboard
	dbra	d0,1b
	rts

Kbdvbase:
	move.l	#keyboard_vectors,d0
	rts

Giaccess:
	move.w	(a0)+,d0
	move.w	(a0),d1
	bclr	#7,d1
	sne	d2
	move.b	d1,YM_SELECT.w
	tst.b	d2
	beq.s	1f
	move.b	d0,YM_DATA.w
1:	moveq	#0,d0
	move.b	YM_SELECT.w,d0
	rts

| ---- Memory ----

| Sets d1 to the free bytes from d0 up to the next block or the top. Uses d2 and a2.
gap:	move.l	memtop.w,d1
	lea	blocks.w,a2
1:	cmp.l	4(a2),d0
	bcc.s	2f			| ends before, or is spare
	move.l	(a2),d2
	cmp.l	d1,d2
	bcc.s	2f
	move.l	d2,d1
2:	addq.l	#8,a2
	cmp.w	#blocks+8*BLOCK_COUNT,a2
	bne.s	1b
	sub.l	d0,d1
	bcc.s	3f
	moveq	#0,d1
3:	rts

| Sets a1 to the block that starts at d0, and Z if there is one.
find_block:
	lea	blocks-8.w,a1
	moveq	#BLOCK_COUNT-1,d1
1:	addq.l	#8,a1
	cmp.l	(a1),d0
	dbeq	d1,1b
	rts

| Free memory can start only at the bottom or where a block ends. -1 asks for the largest piece.
Malloc:	movem.l	d3-d4,-(sp)
	move.l	(a0),d3
	moveq	#0,d4
	move.l	membot.w,d0
	lea	blocks.w,a0
1:	bsr.s	gap
	cmp.l	d3,d1
	bcc.s	4f
	cmp.l	d4,d1
	bls.s	2f
	move.l	d1,d4
2:	cmp.w	#blocks+8*BLOCK_COUNT,a0
	beq.s	3f
	addq.l	#4,a0
	move.l	(a0)+,d0
	beq.s	2b
	bra.s	1b
3:	move.l	d4,d0
	addq.l	#1,d3
	beq.s	6f
	bra.s	5f
4:	move.l	d0,d4
	addq.l	#1,d3
	bclr	#0,d3
	move.l	d3,d0
	beq.s	6f
	moveq	#0,d0
	bsr.s	find_block
	bne.s	5f
	move.l	d4,(a1)+
	move.l	d4,d0
	add.l	d3,d4
	move.l	d4,(a1)
	bra.s	6f
5:	moveq	#0,d0
6:	movem.l	(sp)+,d3-d4
	rts

Mfree:	move.l	(a0),d0
	beq.s	bad_block
	bsr.s	find_block
	bne.s	bad_block
	clr.l	(a1)+
	clr.l	(a1)
	bra.w	no

Mshrink:
	move.l	2(a0),d0
	beq.s	bad_block
	bsr.w	find_block
	bne.s	bad_block
	move.l	4(a1),d1
	sub.l	d0,d1
	cmp.l	6(a0),d1
	bcs.s	1f
	add.l	6(a0),d0
	addq.l	#1,d0
	bclr	#0,d0
	move.l	d0,4(a1)
	bra.w	no
1:	moveq	#EGSBF,d0
	rts
bad_block:
	moveq	#EIMBA,d0
	rts

| ---- The screen ----

Vsync:	move.w	sr,-(sp)
	move.l	frclock.w,d0
	and.w	#~0x0700,sr
	or.w	#0x0300,sr
1:	cmp.l	frclock.w,d0
	beq.s	1b
	move.w	(sp)+,sr
	rts

Physbase:
	moveq	#0,d0
	lea	BASE_HIGH.w,a0
	movep.w	0(a0),d0
	lsl.l	#8,d0
	rts

Logbase:
	move.l	v_bas_ad.w,d0
	rts

Getrez:	moveq	#3,d0
	and.b	RESOLUTION.w,d0
	rts

| Uses a1.
set_base:
	lsr.l	#8,d0
	lea	BASE_HIGH.w,a1
	movep.w	d0,0(a1)
	rts

| A new resolution waits for the vertical blank, and clears the screen.
Setscreen:
	move.l	(a0)+,d0
	bmi.s	1f
	move.l	d0,v_bas_ad.w
1:	move.l	(a0)+,d0
	bmi.s	2f
	bsr.s	set_base
2:	move.w	(a0),d1
	bmi.s	4f
	move.b	d1,sshiftmd.w
	bsr.s	Vsync
	move.b	d1,RESOLUTION.w
	move.l	v_bas_ad.w,a1
	moveq	#0,d0
	move.w	#32000/16-1,d1
3:	.rept	4
	move.l	d0,(a1)+
	.endr
	dbra	d1,3b
4:	rts

Setpalette:
	move.l	(a0),colorptr.w
	rts

Setcolor:
	moveq	#15,d1
	and.w	(a0)+,d1
	add.w	d1,d1
	lea	PALETTE.w,a1
	move.l	#0x777,d0
	and.w	0(a1,d1.w),d0
	move.w	(a0),d2
	bmi.s	1f
	move.w	d2,0(a1,d1.w)
1:	rts

| ---- The MFP ----

| Sets a1 to the enable register of channel d0, and d1 to the channel's bit there.
find_channel:
	lea	IERB.w,a1
	btst	#3,d0
	beq.s	1f
	subq.l	#2,a1
1:	moveq	#7,d2
	and.w	d0,d2
	moveq	#1,d1
	lsl.w	d2,d1
	rts

Jdisint:
	move.w	(a0),d0
disable:
	bsr.s	find_channel
	not.b	d1
	and.b	d1,IER_TO_IMR(a1)
	and.b	d1,(a1)
	move.b	d1,IER_TO_ISR(a1)
	rts

Mfpint:	moveq	#15,d0
	and.w	(a0)+,d0
install:
	bsr.s	disable
	move.w	d0,d1
	lsl.w	#2,d1
	lea	0x100.w,a2
	move.l	(a0),0(a2,d1.w)
	bra.s	enable

Jenabint:
	move.w	(a0),d0
enable:	bsr.s	find_channel
	or.b	d1,(a1)
	or.b	d1,IER_TO_IMR(a1)
	rts

| Stops the timer, loads it, starts it, and installs the handler unless that is negative.
Xbtimer:
	moveq	#3,d0
	and.w	(a0)+,d0
	move.w	(a0)+,d1
	move.w	d0,d2
	add.w	d2,d2
	lea	TADR.w,a2
	add.w	d2,a2
	lea	TACR.w,a1
	add.w	d2,a1
	moveq	#0,d2			| the bits of the control register to keep
	cmp.w	#2,d0
	bcs.s	1f
	lea	TCDCR.w,a1
	moveq	#0x70,d2
	cmp.w	#3,d0
	beq.s	1f
	moveq	#0x07,d2
1:	and.b	d2,(a1)
	move.w	(a0)+,d2
	move.b	d2,(a2)
	or.b	d1,(a1)
	move.b	timer_channels(pc,d0.w),d0
	tst.l	(a0)
	bpl.s	install
	rts
timer_channels:
	.byte	13,8,5,4

| ---- What the vectors and variables start as ----

	.macro	vector number,code
	.if	number == \number
	.set	target,\code
	.endif
	.endm

	.macro	variable address,size,value
	.org	low_memory+\address
	.\size	\value
	.endm

	.equ	LOW_MEMORY_BYTES,0x500
low_memory:
	.set	number,0
	.rept	256
	.set	target,unhandled+(number<<24)
	vector	10,line_a
	vector	24,ignore
	vector	26,hbl
	vector	28,vbl
	vector	33,gemdos
	vector	34,gem
	vector	45,bios
	vector	46,xbios
	vector	69,timer_c
	vector	70,acia
	vector	74,usart
	vector	76,usart
	.long	target
	.set	number,number+1
	.endr
	variable etv_timer,long,return
	variable timr_ms,word,20
	variable vblsem,word,1
	variable nvbls,word,8
	variable vblqueue,long,vbl_list
	variable 0x4f2,long,header	| _sysbase
	.org	low_memory+LOW_MEMORY_BYTES
