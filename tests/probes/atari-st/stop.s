| STOP: where handlers start after it, what it stacks, and that it is privileged.
	.include "common.inc"
	.macro	wake sr,count
	lea	log,a4
	moveq	#\count-1,d4
1:	stop	#\sr
	dbra	d4,1b
	move.w	#0x2700,sr
	.endm

main:	timer_b	1,stamp_tb
	move.b	#0x40,VR.w
	bsr.w	beamsync
	wake	0x2500,10
	entries	10,1,1,192-512
	put	timer_b_entry_earliest,d0,460
	put	timer_b_entry_latest,d1,460

	bsr.w	fresh
	bsr.w	beamsync
	move.w	#0x2100,sr		| takes the HBL that was latched
	nops	2
	move.l	#stamp_hbl,V_HBL.w
	wake	0x2100,10
	entries	10,1,1,64
	put	hbl_entry_earliest,d0,56
	put	hbl_entry_latest,d1,64

	bsr.w	fresh			| an HBL is waiting, so this STOP does not last a line
	move.l	#note_frame,V_HBL.w
	bsr.w	beamsync
	stop	#0x2104
after:	lea	VMID.w,a0
	movep.w	0(a0),d0
	cmp.w	#160,d0
	sls	d0
	move.w	#0x2700,sr
	putb	waiting_request_ends_it_at_once,d0,0xff
	put	stacked_sr,v0,0x2104
	move.l	v2,d0
	sub.l	#after,d0
	put	stacked_pc_past_next_instruction,d0,0

	move.l	#1f,0x20.w
	move.w	#0x0700,sr
2:	stop	#0x2700
1:	move.l	2(sp),d0
	sub.l	#2b,d0
	put	user_stop_stacks_own_address,d0,0
	finish

note_frame:
	move.w	(sp),v0
	move.l	2(sp),v2
	rte
stamp_tb:
	delay	192
	move.b	VLOW.w,(a4)+
	rte
stamp_hbl:
	delay	64
	move.b	VLOW.w,(a4)+
	rte
