| Colour bars: Timer B interrupts at the end of each of the 200 display lines, and its handler sets
| the next line's two colours. It takes over the machine, and never returns.

	.equ	VBL_VECTOR,0x70
	.equ	TIMER_B_VECTOR,0x120
	.equ	COLOUR0,0xffff8240
	.equ	IERA,0xfffffa07
	.equ	IERB,0xfffffa09
	.equ	IMRA,0xfffffa13
	.equ	VR,0xfffffa17
	.equ	TBCR,0xfffffa1b
	.equ	TBDR,0xfffffa21
	.equ	TIMER_B,0x01		| its bit in IERA and IMRA
	.equ	EVENT_COUNT,8

	.text
	move.w	#2,-(sp)		| Physbase
	trap	#14
	move.l	d0,a5
	pea	main(pc)
	move.w	#38,-(sp)		| Supexec
	trap	#14

main:	move.w	#0x2700,sr
	clr.b	IERB.w			| TOS's 200 Hz timer would make Timer B late
	move.l	#vbl,VBL_VECTOR.w
	move.l	#raster,TIMER_B_VECTOR.w
	lea	colours(pc),a6		| a6 belongs to the handlers
	move.b	#0x40,VR.w		| automatic end of interrupt
	move.b	#1,TBDR.w		| every line
	move.b	#TIMER_B,IERA.w
	move.b	#TIMER_B,IMRA.w
	move.b	#EVENT_COUNT,TBCR.w
	move.w	#0x2300,sr
	bsr.s	draw_name

| An interrupt waits for the instruction under way, and this shift takes 8 to 38 clocks. That is
| where the jitter comes from: with STOP in its place there is none.
work:	addq.w	#1,d0
	and.w	#15,d0
	lsl.l	d0,d1
	bra.s	work

raster:	move.l	(a6)+,COLOUR0.w
	rte

vbl:	lea	colours(pc),a6
	move.l	(a6)+,COLOUR0.w
	rte

| Each character of the name is a block of 8 by 8 pixels in plane 0.
draw_name:
	lea	72*160+8(a5),a5
	lea	name(pc),a0
	moveq	#7-1,d0
1:	moveq	#8-1,d1
2:	move.l	a5,a1
	move.l	a0,a2
	moveq	#36/2-1,d2
3:	cmp.b	#'#',(a2)+
	seq	(a1)+
	cmp.b	#'#',(a2)+
	seq	(a1)
	addq.l	#7,a1
	dbra	d2,3b
	lea	160(a5),a5
	dbra	d1,2b
	move.l	a2,a0
	dbra	d0,1b
	rts

name:	.ascii	"###  ####  ##  #   # ### #  ### #  #"
	.ascii	"#  # #    #  # ## ##  #  # #    #  #"
	.ascii	"#  # #    #  # # # #  #  # #    # # "
	.ascii	"###  ###  #### # # #  #  # #    ##  "
	.ascii	"#  # #    #  # #   #  #  # #    # # "
	.ascii	"#  # #    #  # #   #  #  # #    #  #"
	.ascii	"###  #### #  # #   #  #  #  ### #  #"

| A colour for the background and one for the name, for each line and for the bottom border.
	.macro	bar step
	.irp	level,1,2,3,4,5,6,7,7,6,5,4,3,2,1
	.word	\level*\step,0x777,\level*\step,0x777
	.endr
	.endm

colours:
	.word	0x012,0x777,0x012,0x777
	.irp	step,0x100,0x110,0x010,0x001,0x011,0x101,0x100
	bar	\step
	.endr
	.rept	3
	.word	0x012,0x777
	.endr
