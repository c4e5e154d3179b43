	.equ	COLOUR0,0xffff8240
	.equ	INSIDE,12
	.globl	start,vbl,COLOUR0,INSIDE
start:	pea	main(%pc)
main:	lea	vbl(%pc),%a0
loop:	bra.s	loop
vbl:	addq.w	#1,COLOUR0.w
	rte
	.comm	buffer,4
