| Wait states that the bus probe leaves out, timed with the video counter.
	.include "common.inc"
	.set	row,0
	.macro	cost name,want,op
	.set	row,row+2
	line	row
	move.b	(a0),d2
	\op
	nop
	move.b	(a0),d0
	bsr.w	elapsed
	put	\name,d0,\want
	.endm

main:	lea	VLOW.w,a0
	lea	0xffff8800.w,a3
	lea	SYNC.w,a1
	lea	COLOR0.w,a2
	lea	0xfa0000,a4
	lea	v0,a6
	moveq	#0,d3
	cost	ym_long,16,"move.l d3,(a3)"
	cost	ym_movep_long,28,"movep.l d3,0(a3)"
	cost	ym_movem_3_longs,40,"movem.l d3-d5,(a3)"
	cost	io_at_4n_plus_2,24,"exg d4,d5; move.b (a1),0(a6,d3.w)"
	cost	rom_at_4n_plus_2,24,"exg d4,d5; move.b (a4),0(a6,d3.w)"
	cost	ram_at_4n_plus_2,28,"exg d4,d5; move.b (a6),0(a6,d3.w)"
	cost	palette_at_4n_plus_2,28,"exg d4,d5; move.b (a2),0(a6,d3.w)"

	moveq	#-1,d4			| the ACIA, at each phase of the E clock
	moveq	#0,d5
	lea	0xfffffc00.w,a3
	move.w	#160*40+8,d6
	moveq	#39,d1
1:	bsr.w	wait_counter
	move.b	(a0),d2
	tst.b	(a3)
	nop
	move.b	(a0),d0
	bsr.s	elapsed
	cmp.w	d4,d0
	bcc.s	2f
	move.w	d0,d4
2:	cmp.w	d5,d0
	bls.s	3f
	move.w	d0,d5
3:	add.w	#320,d6
	dbra	d1,1b
	put	acia_least,d4,16		| 8 + 6, rounded up
	put	acia_most,d5,24
	finish

elapsed:
	sub.b	d2,d0
	and.w	#0xff,d0
	add.w	d0,d0
	sub.w	#12,d0
	rts
