border := $d020
	.word $0801
	.org $0801
start:
	sei
loop:	inc border
	bne loop
irq:
	lda #1
	rti
