	cpu 68000
	supmode on
COLOUR0	equ $ffff8240
INSIDE	equ 12
text	equ "a | b"
start:	pea main(pc)
main:	lea vbl(pc),a0
.loop:	bra.s .loop
vbl:	addq.w #1,COLOUR0.w
	section ending
done:	rte
	endsection
	shared start,vbl,COLOUR0
