| A water line: one H-int changes the palette, and the V-int changes it back.
	.include "start.i"

	.equ	WATER_LINE,140

main:	set	10,WATER_LINE		| the first H-int comes on line R; the second would be past 224
	set	0,0x14
	set	1,0x74
1:	stop	#0x2000
	bra.s	1b

| Four words fill the FIFO. They leave it in the slots at H = $003, $013, $023 and $043, so the last
| two make CRAM dots in the picture.
hint:	move.l	#CRAM,(a6)
	move.l	#0x06200a64,(a5)
	move.l	#0x08420c84,(a5)
	rte

vint:	move.l	#CRAM,(a6)
	move.l	daylight(pc),(a5)
	move.l	daylight+4(pc),(a5)
	rte
