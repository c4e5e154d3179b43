| What the examples share: a cartridge header, the start-up, and a brick wall on plane A.
| Each defines main, hint and vint, which find the VDP's ports at (a5) and (a6).

	.equ	VRAM,0x40000000		| commands to write each memory from its start
	.equ	CRAM,0xc0000000
	.equ	VSRAM,0x40000010
	.equ	PLANE_A,0x40000003	| VRAM $C000

	.macro	set number,value
	move.w	#0x8000+\number*0x100+\value,(a6)
	.endm

	.long	0xfffe00,reset
	.org	0x70
	.long	hint,0,vint
	.org	0x100
	.ascii	"SEGA MEGA DRIVE "
	.org	0x1f0,' '
	.ascii	"JUE             "

reset:	moveq	#0x0f,d0
	and.b	0xa10001,d0
	beq.s	1f
	move.l	#0x53454741,0xa14000	| "SEGA", for a console with TMSS
1:	lea	0xc00000,a5
	lea	4(a5),a6
	lea	registers(pc),a0
	move.w	#0x8000,d0
	moveq	#18,d1
1:	move.b	(a0)+,d0
	move.w	d0,(a6)
	add.w	#0x100,d0
	dbra	d1,1b

	move.l	#0x93ff94ff,(a6)	| clear VRAM with a fill
	move.l	#0x8f019780,(a6)
	move.l	#VRAM+0x80,(a6)
	move.w	#0,(a5)
1:	btst	#1,1(a6)
	bne.s	1b
	set	15,2

	move.l	#VRAM+32*0x10000,(a6)	| cells 1 and 2 are the halves of a brick
	lea	brick(pc),a0
	moveq	#15,d1
1:	move.l	(a0)+,(a5)
	dbra	d1,1b
	move.l	#PLANE_A,(a6)
	move.l	#0x00010002,d0
	moveq	#31,d2
1:	moveq	#31,d1
2:	move.l	d0,(a5)
	dbra	d1,2b
	swap	d0
	dbra	d2,1b
	move.l	#VSRAM,(a6)
	move.l	#0,(a5)
	move.l	#CRAM,(a6)
	movem.l	daylight(pc),d0-d1
	move.l	d0,(a5)
	move.l	d1,(a5)
	bra	main

registers:
	.byte	0x04,0x14,0x30,0x3c,0x07,0x6c,0,0,0,0,0xff,0,0x81,0x37,0,2,0x01,0,0
	.even
daylight:
	.word	0x0422,0x0688,0x024a,0x046e	| backdrop, mortar, brick, its lit edge
brick:	.long	0x11111111,0x13333333,0x13222222,0x13222222,0x13222222,0x13222222,0x13222222,0x13222222
	.long	0x11111111,0x33333333,0x22222222,0x22222222,0x22222222,0x22222222,0x22222222,0x22222222
