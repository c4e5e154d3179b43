| On which cycle an access to the MFP meets Timer B's count at cycle 400. Its four wait states
| come after its date.
	.include "common.inc"
	.macro	at date,register
	lea	\register\().w,a2
	bsr.w	beamsync
	delay	\date-144-4
	.endm
	.macro	read name,date,register,data,want
	bsr.w	fresh
	timer_b	\data,count_tick
	at	\date,\register
	move.b	(a2),d0
	putb	\name,d0,\want
	.endm
	.macro	enable name,date,want
	bsr.w	fresh
	timer_b	1,count_tick
	clr.b	IERA.w
	moveq	#1,d2
	at	\date,IERA
	move.b	d2,(a2)
	nops	8
	putb	\name,IPRA.w,\want
	.endm

main:	read	counter_at_396,396,TBDR,9,9
	read	counter_at_400,400,TBDR,9,8
	read	pending_at_396,396,IPRA,1,0
	read	pending_at_400,400,IPRA,1,1
	enable	pending_if_enabled_at_396,396,1
	enable	pending_if_enabled_at_404,404,0
	finish
