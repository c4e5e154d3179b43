| Switches that shorten a line or take its picture away, by the bytes that a frame then fetches.
	.include "common.inc"
	.macro	switch name,reg,to,from,first,second,want
	bsr.w	fresh
	lea	\reg\().w,a2
	moveq	#\to,d2
	moveq	#\from,d3
	bsr.w	beamsync		| line 63, cycle 144
	delay	2*512-144+\first-4
	move.b	d2,(a2)
	delay	\second-\first-8
	move.b	d3,(a2)
	delay	230*512
	lea	VMID.w,a0
	movep.w	0(a0),d0
	put	\name,d0,\want
	.endm

main:	switch	hz60_at_372,SYNC,0,2,364,380,32000-2
	switch	hz60_at_52,SYNC,0,2,44,60,32000+2
	switch	hz60_at_56_only,SYNC,0,2,56,64,32000-160
	switch	hz60_undone_by_52,SYNC,0,2,40,52,32000
	switch	mono_at_164,SHIFT,2,0,160,172,32000-106
	switch	mono_undone_by_164,SHIFT,2,0,156,164,32000
	switch	mono_too_late_for_4,SHIFT,2,0,8,16,32000
	finish
