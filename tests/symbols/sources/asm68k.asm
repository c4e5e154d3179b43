COLOUR0	equ $ffff8240
INSIDE	equ 12
	xdef start,vbl,COLOUR0
	section code
leave	macro
unused:	nop
	endm
start:	pea main(pc)
main	lea vbl(pc),a0
@loop:	bra.s @loop
; Each frame gets the next colour
  vbl:	addq.w #1,COLOUR0.w
saved	reg d0-d3
	rte
