COLOUR0	equ $ffff8240
INSIDE	equ 12
	section data,data
table	dc.w INSIDE
	section text,code
start	pea main(pc)
main	lea vbl(pc),a0
.loop	bra.s .loop
vbl	addq.w #1,COLOUR0.w
a_label_of_many_letters
	rte
	section bss,bss
buffer	ds.b 4
