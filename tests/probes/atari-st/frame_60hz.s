| Shape of a 60 Hz frame, and its bottom border.
	.include "common.inc"
	.macro	hz60
	bsr.w	fresh
	clr.b	SYNC.w
	bsr.w	vsync
	.endm

main:	hz60
	timer_b	1,raster
	move.w	#0x2100,sr
	bsr.w	next_vbl
	clr.w	hbls
	clr.w	ticks
	bsr.w	next_vbl
	move.w	hbls,d0
	put	hbl_per_frame,d0,263
	put	timer_b_per_frame,ticks,200
	put	line_of_first_timer_b,v0,34
	put	line_of_last_timer_b,v1,233

	hz60				| the same spot 10 lines and one frame later
	bsr.w	beamsync
	lea	VMID.w,a0
	movep.w	0(a0),d2
	delay	10*508-16
	movep.w	0(a0),d3
	delay	253*508-16
	movep.w	0(a0),d4
	sub.w	d2,d3
	sub.w	d2,d4
	put	bytes_in_5080_cycles,d3,1600
	put	bytes_moved_after_133604_cycles,d4,0

	hz60
	timer_b	1,stamp
	lea	log,a4
	moveq	#1,d5
	bsr.w	beamsync
	move.w	#0x2500,sr
	bsr.w	sled
	entries	1,1,1,256-508,60
	put	timer_b_entry_cycle,d0,456

	hz60
	clr.b	TBDR.w
	move.b	#8,TBCR.w
	lea	SYNC.w,a2
	moveq	#2,d3
	bsr.w	beamsync		| line 34, cycle 140
	delay	199*508+440-140-4
	move.b	d3,(a2)			| 50 Hz from cycle 440 of line 233 to cycle 16 of the next
	delay	72
	clr.b	(a2)
	delay	27*508
	moveq	#0,d0
	sub.b	TBDR.w,d0
	put	events_with_bottom_open,d0,226
	finish

raster:	tst.w	ticks
	bne.s	1f
	move.w	hbls,v0
1:	move.w	hbls,v1
	bra.w	count_tick
stamp:	stamper	256
