| A ground in perspective, timed in three stages as Neo Turf Masters does it. This is a cartridge.
|
| A  In vertical blank the counter is loaded with 41,016, which is 106 lines and 313 pixels.
| B  There the ground starts: the handler asks for an interrupt every 768 pixels, or two lines.
| C  After the last of those it puts the next one off, and sets up the load for A again.

	.equ	WATCHDOG,0x300001
	.equ	LSPC,0x3c0000
	.equ	VRAMADDR,0
	.equ	VRAMRW,2
	.equ	MODE,6
	.equ	TIMER,8
	.equ	IRQACK,12
	.equ	BACKDROP,0x401ffe
	.equ	SYSTEM_RETURN,0xc00444
	.equ	user_request,0x10fdae

	.equ	ENABLE,0x10
	.equ	ON_WRITE,0x20
	.equ	AT_VBLANK,0x40
	.equ	AT_ZERO,0x80
	.equ	STRIPS,72		| C must come after raster line $1C6, or 16,383 is too short
	.equ	SKY,0x059e

	.text
	.long	0x10f300,0xc00402
	.org	0x64
	.long	vblank,horizon_or_strip
	.org	0x100
	.ascii	"NEO-GEO"
	.org	0x122
	jmp	user

| The handlers own a5, a6, d0, d1, d6 (strips left) and d7 (the distance travelled).
user:	tst.b	user_request
	bne.s	1f
	jmp	SYSTEM_RETURN
1:	lea	LSPC,a6
	lea	BACKDROP,a5
	moveq	#0,d6
	move.w	#SKY,(a5)
	move.w	#ENABLE+AT_VBLANK,MODE(a6)
	move.l	#41016,TIMER(a6)
2:	stop	#0x2000
	bra.s	2b

vblank:	move.w	#4,IRQACK(a6)
	move.b	d0,WATCHDOG
	move.w	#SKY,(a5)
	addq.w	#1,d7
	rte

horizon_or_strip:
	tst.w	d6
	bne.s	strip
	move.w	#ENABLE+ON_WRITE+AT_ZERO,MODE(a6)
	move.l	#767,TIMER(a6)
	moveq	#STRIPS,d6

| The stripes widen towards the viewer. The division also takes the beam into blanking, where the
| colour can change unseen.
strip:	moveq	#STRIPS+12,d1
	sub.w	d6,d1
	move.l	#1500,d0
	divu	d1,d0
	add.w	d7,d0
	and.w	#8,d0
	lsl.w	#2,d0
	add.w	#0x0281,d0
	move.w	d0,(a5)
	move.w	#0x8400,VRAMADDR(a6)	| a game would move the ground's sprites here
	move.w	d6,VRAMRW(a6)
	move.w	#2,IRQACK(a6)
	subq.w	#1,d6
	bne.s	1f
	move.l	#16383,TIMER(a6)
	move.w	#ENABLE+AT_VBLANK,MODE(a6)	| with ON_WRITE clear, the next write loads nothing
	move.l	#41016,TIMER(a6)
1:	rte
