| A vertical stretch: an H-int on every line scrolls plane A, so that the wall is twice as tall
| from line 64 to line 127, and four times from there down.
	.include "start.i"

main:	set	10,0
	set	0,0x14
	set	1,0x54
1:	stop	#0x2000
	bra.s	1b

| The scroll of this line was latched just before the interrupt, so the handler sets the next one's.
hint:	moveq	#0,d0
	move.b	4(a6),d0		| the V counter
	addq.w	#1,d0
	move.w	d0,d1			| the line of the wall to show
	cmp.w	#224,d0			| past the last line: back to 0 for the first
	bcc.s	2f
	cmp.w	#64,d0
	bcs.s	2f
	cmp.w	#128,d0
	bcs.s	1f
	lsr.w	#1,d1
	add.w	#64,d1
1:	lsr.w	#1,d1
	add.w	#32,d1
2:	sub.w	d0,d1
	move.l	#VSRAM,(a6)
	move.w	d1,(a5)
	rte

vint:	rte
