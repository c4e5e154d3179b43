	processor 6502
border	= $d020
text	= "hello"
sum	eqm 5+3
	org $0801
start	subroutine
	sei
.loop	inc border
	bne .loop
irq	lda #1
	rti
